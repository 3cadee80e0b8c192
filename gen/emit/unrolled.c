/* A function for each run of calls, in any dialect. */
#include "emit/unrolled.h"

#include <stdio.h>

void sg_unrolled_open(sg_unrolled *u, const sg_checked *scheme)
{
    *u = (sg_unrolled){scheme, .schedule = sg_schedule_of(&scheme->form)};
    sg_schedule_fold(&u->schedule, scheme->node);
    u->attempt = sg_attempt_of(scheme, &u->schedule);
    sg_bind_stepper(&u->bindings, scheme, &u->schedule);
}

void sg_unrolled_close(sg_unrolled *u)
{
    sg_bindings_free(&u->bindings);
    sg_attempt_free(&u->attempt);
    sg_schedule_free(&u->schedule);
}

void sg_text_add_time(sg_text *out, int depth)
{
    sg_text_printf(out, "t%.0d", depth);
}

static void add_calls(const sg_unrolled *u, const sg_dialect *in, sg_calls calls, int depth)
{
    for (size_t i = 0; i < calls.count; i++) {
        const sg_call *call = &calls.items[i];
        sg_text_printf(u->out, "%*s", 4 * depth + 4, "");
        if (call->times == 0) {
            in->call(u, call, depth);
            continue;
        }
        in->open_loop(u, call, depth + 1);
        add_calls(u, in, call->body, depth + 1);
        if (in->close_loop)
            sg_text_printf(u->out, "%*s%s", 4 * depth + 4, "", in->close_loop);
    }
}

static void add_function(const sg_unrolled *u, const sg_dialect *in, const char *name,
                         sg_calls calls)
{
    in->open(u, name);
    add_calls(u, in, calls, 0);
    sg_text_add(u->out, in->close);
}

static void add_numbered(const sg_unrolled *u, const sg_dialect *in, const char *stem, size_t index,
                         sg_calls calls)
{
    char name[32];
    snprintf(name, sizeof name, "%s%zu", stem, index);
    add_function(u, in, name, calls);
}

static bool is_weighted(const sg_unrolled *u, size_t term)
{
    return !sg_is_zero(u->scheme->form.terms[term].weight.value);
}

/* Whether a run is all of a term that has its function. */
static bool runs_a_term(const sg_unrolled *u, size_t index)
{
    const sg_action *run = &u->attempt.actions[index];
    return u->scheme->traits.is_sum && is_weighted(u, run->term) &&
           run->end - run->first == u->schedule.terms[run->term].count;
}

static void add_sequences(const sg_unrolled *u, const sg_dialect *in)
{
    const sg_schedule *s = &u->schedule;
    sg_calls step = s->terms[s->main];
    if (s->joins) {
        add_function(u, in, "opening", (sg_calls){step.items, 1});
        add_function(u, in, "inner", (sg_calls){step.items + 1, step.count - 2});
        add_function(u, in, "closing", (sg_calls){step.items + step.count - 1, 1});
        add_function(u, in, "joined", s->joined);
    } else if (!u->scheme->traits.is_sum) {
        add_function(u, in, "inner", step);
    }
    for (size_t t = 0; u->scheme->traits.is_sum && t < s->term_count; t++)
        if (is_weighted(u, t))
            add_numbered(u, in, "term", t, s->terms[t]);
    if (s->before.count > 0) {
        add_function(u, in, "before", s->before);
        add_function(u, in, "after", s->after);
    }
    for (size_t i = 0; i < u->attempt.count; i++)
        if (u->attempt.actions[i].kind == SG_RUN && !runs_a_term(u, i))
            add_numbered(u, in, "run", i, sg_action_calls(&u->attempt.actions[i], s));
}

void sg_unroll(sg_unrolled *u, const sg_dialect *dialect)
{
    u->out = sg_bind(&u->bindings, "sequences");
    add_sequences(u, dialect);
    u->out = sg_bind(&u->bindings, "terms");
    for (size_t t = 0; u->scheme->traits.is_sum && t < u->schedule.term_count; t++)
        if (is_weighted(u, t))
            dialect->term(u, t, u->out->length == 0);
    u->out = sg_bind(&u->bindings, "attempt");
    for (size_t i = 0; i < u->attempt.count; i++) {
        const sg_action *action = &u->attempt.actions[i];
        bool whole = action->kind == SG_RUN && runs_a_term(u, i);
        char name[32];
        snprintf(name, sizeof name, "%s%zu", whole ? "term" : "run", whole ? action->term : i);
        dialect->action(u, action, name);
    }
}
