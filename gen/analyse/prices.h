/* What a flow of each operator costs, as --cost gives it. */
#ifndef SG_ANALYSE_PRICES_H
#define SG_ANALYSE_PRICES_H

#include "scheme/bounds.h"

#include <jansson.h>
#include <stdbool.h>

/* Starts as {0}. An operator that is not named costs 1. */
typedef struct {
    unsigned named;
    double of[SG_MAX_OPERATORS];
} sg_prices;

/* Reads "A=0,B=20". Reports what is wrong, and then gives false. */
bool sg_prices_read_flag(const char *text, sg_prices *prices);

/* Puts the `cost` of some figures, and the scores that hold it, in these prices, if any is named.
 */
void sg_apply_prices(json_t *figures, const sg_prices *prices);

#endif
