/* A run's summary as text. */
#ifndef SG_SOLVE_SUMMARY_H
#define SG_SOLVE_SUMMARY_H

#include "solve/solve.h"
#include "support/text.h"

#include <jansson.h>

/* The object that --json prints, for the caller to free. */
json_t *sg_summary_json(const sg_layout *layout, const sg_summary *summary);

/* Adds lines for people. */
void sg_summary_lines(const sg_layout *layout, const sg_summary *summary, sg_text *text);

#endif
