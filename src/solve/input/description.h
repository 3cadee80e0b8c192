/* The table that a problem file returns. */
#ifndef SG_SOLVE_INPUT_DESCRIPTION_H
#define SG_SOLVE_INPUT_DESCRIPTION_H

#include "solve/input/input.h"

/* Runs the file, and fills in all of the input that its text alone decides; or reports why not. */
bool sg_description_read(sg_input *input);

#endif
