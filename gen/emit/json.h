/* The pieces of JSON that the target shares with `check` and `list`. */
#ifndef SG_EMIT_JSON_H
#define SG_EMIT_JSON_H

#include "scheme/order.h"

#include <jansson.h>

/* Takes the item over, and ends the program if either could not be made. */
void sg_json_append(json_t *array, json_t *item);
void sg_json_set(json_t *object, const char *key, json_t *value);

/* null for what is not finite. */
json_t *sg_json_real(double x);

json_t *sg_json_solvers(const sg_sub_solvers *solvers);
json_t *sg_json_assumptions(const sg_assumptions *assume);

/* As one line. */
void sg_text_add_json(sg_text *out, const json_t *value);

#endif
