/* What the targets share that write a function for each run of calls, with a line for each call,
 * so that their compilers can inline the flows. */
#ifndef SG_EMIT_UNROLLED_H
#define SG_EMIT_UNROLLED_H

#include "emit/attempt.h"
#include "emit/template.h"

typedef struct sg_unrolled sg_unrolled;

/* `depth` counts the loops around a line. The time in the innermost is t1, t2, ...; or t in none.
 */
typedef struct {
    void (*open)(const sg_unrolled *u, const char *name);
    const char *close;
    void (*call)(const sg_unrolled *u, const sg_call *call, int depth);
    void (*open_loop)(const sg_unrolled *u, const sg_call *loop, int depth);
    const char *close_loop; /* a line, or NULL */
    /* Adds a weighted term, whose function is "term" and its index, to the change of a step. */
    void (*term)(const sg_unrolled *u, size_t index, bool first);
    /* `function` makes the calls, if it is a run. */
    void (*action)(const sg_unrolled *u, const sg_action *action, const char *function);
} sg_dialect;

struct sg_unrolled {
    const sg_checked *scheme;
    sg_schedule schedule;
    sg_attempt attempt;
    sg_bindings bindings; /* those of sg_bind_stepper */
    sg_text *out;
};

void sg_unrolled_open(sg_unrolled *u, const sg_checked *scheme);
/* Binds `sequences`, `terms` and `attempt`. A product's step is the function "inner", between
 * "opening" and "closing" if it joins; "joined" does the work of both. A processor is "before" and
 * "after". */
void sg_unroll(sg_unrolled *u, const sg_dialect *dialect);
void sg_unrolled_close(sg_unrolled *u);

/* The name of the time, within so many loops. */
void sg_text_add_time(sg_text *out, int depth);

#endif
