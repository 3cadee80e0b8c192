/* Filling in the files of templates/, which hold what a target writes for every scheme. */
#ifndef SG_EMIT_TEMPLATE_H
#define SG_EMIT_TEMPLATE_H

#include "emit/schedule.h"
#include "emit/target.h"

/* Starts as {0}. */
typedef struct {
    struct sg_binding {
        const char *key;
        sg_text value;
    } items[48];
    size_t count;
} sg_bindings;

/* The emptied value of a key, to add to. */
sg_text *sg_bind(sg_bindings *bindings, const char *key);
/* The value of a key that is bound. */
const char *sg_bound(const sg_bindings *bindings, const char *key);
/* Gives the key a value if `holds`, and none otherwise. */
void sg_bind_flag(sg_bindings *bindings, const char *key, bool holds);
/* Binds name, order and slots; the flags sum, joins, processed, gradient, brackets, loops, magnus,
 * any and symmetric; and for step control error_order, noise and halving_gain, with the flags
 * estimate, imaginary and doubling. */
void sg_bind_stepper(sg_bindings *bindings, const sg_checked *scheme, const sg_schedule *schedule);
void sg_bindings_free(sg_bindings *bindings);

/* Copies the template, with each @key@ replaced by its value, which is not read again. Lines
 * between `@if key` and `@end` are kept if that value is not empty, and with `@unless key` if it
 * is. These may nest. */
void sg_fill(sg_text *out, const char *template, const sg_bindings *bindings);

#endif
