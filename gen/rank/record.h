/* What a ranking says of its entrants. */
#ifndef SG_RANK_RECORD_H
#define SG_RANK_RECORD_H

#include "rank/testbed.h"

#include <jansson.h>

/* Above this, an error has not begun to fall as a power of the step. */
static const double SG_CONVERGING = 0.03;

/* For an entrant whose steps are `found`. It takes a further run to see the order, and more for a
 * `curve` of work against precision. */
json_t *sg_record_of(sg_entrant *entrant, sg_tariff tariff, sg_trial found, bool curve);

/* Warns if most of these schemes have shown much less than their order. */
void sg_warn_of_lost_order(sg_entrant *const *entrants, size_t count);

#endif
