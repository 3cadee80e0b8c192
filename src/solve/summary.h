/* A run's summary as text. */
#ifndef SG_SOLVE_SUMMARY_H
#define SG_SOLVE_SUMMARY_H

#include "solve/solve.h"
#include "support/text.h"

/* Adds the members of the object that --json prints. */
void sg_summary_json(const sg_layout *layout, const sg_summary *summary, sg_text *object);

/* Adds lines for people. */
void sg_summary_lines(const sg_layout *layout, const sg_summary *summary, sg_text *text);

#endif
