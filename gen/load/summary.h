/* What is said of a checked scheme wherever it is named. */
#ifndef SG_LOAD_SUMMARY_H
#define SG_LOAD_SUMMARY_H

#include "load/checked.h"

/* The letters of the operators that can carry time, with the order kept: "AB", "B" or "". */
void sg_time_carriers(const sg_checked *scheme, char letters[SG_MAX_OPERATORS + 1]);
/* Whether every convention for time keeps the order. */
bool sg_takes_any_clock(const sg_checked *scheme);
/* The same in words, such as "B must carry it; if A does, the order can fall to 4". */
void sg_text_add_time_rule(sg_text *text, const sg_checked *scheme);

/* The most by which a step multiplies a mode that is infinitely stiff in some of the operators with
 * named solvers. It is infinite if one is explicit, and NaN if there are none. */
double sg_stiff_growth(const sg_checked *scheme);

/* Gives NULL, or why the scheme would lose its order as sweeps through more operators. */
const char *sg_obstacle_to_sweeps(const sg_checked *scheme);

/* "order 2, effective order (6,2); 3 A flows and 4 B flows; conditions hold to 60 digits" */
void sg_text_add_summary(sg_text *text, const sg_checked *scheme);

#endif
