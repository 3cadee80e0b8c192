/* Results as text: JSON lines and exit statuses. */
#ifndef SG_COMMON_RESULTS_H
#define SG_COMMON_RESULTS_H

#include "common/digits.h"
#include "support/text.h"

#include <jansson.h>
#include <splitgen/solver.h>
#include <stdbool.h>
#include <stdio.h>

/* Each adds a member to an object from json_object(). A whole number is written as an integer, and
 * one that is not finite as null. */
void sg_json_string(json_t *object, const char *key, const char *value);
void sg_json_number(json_t *object, const char *key, double value);
void sg_json_bool(json_t *object, const char *key, bool value);
/* Gives the new member, an empty object that `object` owns. */
json_t *sg_json_object(json_t *object, const char *key);

/* Both free the object. One gives its text, for the caller to free; the other prints that. */
char *sg_json_line(json_t *object);
void sg_json_print(json_t *object);

/* The exit status that the runtime's status calls for. */
int sg_exit_status(sg_status status);

#endif
