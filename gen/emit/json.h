/* The pieces of JSON that the target shares with `check` and `list`. */
#ifndef SG_EMIT_JSON_H
#define SG_EMIT_JSON_H

#include "scheme/order.h"

#include <jansson.h>

/* Takes the item over, and ends the program if either could not be made. */
void sg_json_append(json_t *array, json_t *item);

json_t *sg_json_assumptions(const sg_assumptions *assume);

#endif
