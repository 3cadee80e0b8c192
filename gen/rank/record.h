/* What a ranking says of its entrants. */
#ifndef SG_RANK_RECORD_H
#define SG_RANK_RECORD_H

#include "rank/testbed.h"

#include <jansson.h>

/* For an entrant whose steps are `found`. It takes a further run to see the order, and more for a
 * `curve` of work against precision. */
json_t *sg_record_of(sg_entrant *entrant, sg_tariff tariff, sg_trial found, bool curve);

/* Warns if most of these schemes have shown much less than their order. */
void sg_warn_of_lost_order(sg_entrant *const *entrants, size_t count);

/* Warns if it has missed the tolerance with more steps than those `found`. */
void sg_warn_of_resonance(const sg_entrant *entrant, sg_trial found, double tolerance);

#endif
