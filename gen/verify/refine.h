/* Recovering the digits of a rounded table. */
#ifndef SG_VERIFY_REFINE_H
#define SG_VERIFY_REFINE_H

#include "load/load.h"

/* The digits that the document must be loaded for, to be refined to `digits`. */
int sg_refining_digits(int digits);

/* Moves the rounded coefficients in place, and gives a scheme with no claim the order that it now
 * has. Reports a failure, and gives the exit status. */
int sg_refine(sg_document *document, int digits, double *largest_move);

#endif
