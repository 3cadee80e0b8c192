/* Each term of weight 0 forks from the weighted term whose start it shares for longest. */
#include "emit/attempt.h"

#include "support/memory.h"

#include <math.h>
#include <stdlib.h>

/* A pair may be typed with "rest" in one member and its rounded value in the other. */
static const long double SAME_IN_DOUBLE = 1e-15L;

typedef struct {
    size_t trunk, shared;
} fork_point;

typedef struct {
    sg_attempt attempt;
    const sg_form *form;
    const sg_schedule *schedule;
    bool is_sum;
    bool holds_value[SG_SECOND_SPARE + 1];
} planner;

static bool within(mpc_srcptr a, mpc_srcptr b, long double radius)
{
    sg_ball gap;
    sg_ball_init(&gap, mpc_get_prec(a));
    mpc_sub(gap.value, a, b, MPC_RNDNN);
    sg_ball_clean(&gap);
    bool near = sg_magnitude(gap.value) <= fminl(radius, SAME_IN_DOUBLE);
    mpc_clear(gap.value);
    return near;
}

static bool same_call(const sg_call *a, const sg_call *b)
{
    const sg_subflow *x = &a->flow, *y = &b->flow;
    long double radius = x->step.radius + y->step.radius;
    bool same =
        a->callback == b->callback && a->sample_count == b->sample_count && a->times == b->times &&
        a->body.count == b->body.count && within(x->step.value, y->step.value, radius) &&
        within(x->gradient.value, y->gradient.value, x->gradient.radius + y->gradient.radius);
    for (size_t k = 0; same && k < a->sample_count; k++)
        same = within(a->samples[k].node, b->samples[k].node, radius) &&
               within(a->samples[k].weight, b->samples[k].weight, radius);
    for (size_t k = 0; same && k < a->body.count; k++)
        same = same_call(&a->body.items[k], &b->body.items[k]);
    return same;
}

static bool is_weighted(const sg_form *form, size_t term)
{
    return !sg_is_zero(form->terms[term].weight.value);
}

static fork_point fork_of(const planner *p, size_t term)
{
    const sg_calls *own = &p->schedule->terms[term];
    fork_point best = {p->schedule->main, 0};
    for (size_t t = 0; t < p->form->count; t++) {
        const sg_calls *trunk = &p->schedule->terms[t];
        size_t n = 0;
        while (is_weighted(p->form, t) && n < own->count && n < trunk->count &&
               same_call(&own->items[n], &trunk->items[n]))
            n++;
        if (n > best.shared)
            best = (fork_point){t, n};
    }
    return best;
}

static sg_action *add(planner *p, sg_action action)
{
    sg_action *added = SG_APPEND(p->attempt.actions, p->attempt.count);
    *added = action;
    mpfr_init2(added->a, p->form->precision);
    mpfr_set_zero(added->a, 1);
    return added;
}

static void run(planner *p, sg_register y, size_t term, size_t first, size_t end)
{
    if (first < end)
        add(p, (sg_action){SG_RUN, y, y, .term = term, .first = first, .end = end});
}

static void copy(planner *p, sg_register x, sg_register y)
{
    mpfr_set_ui(add(p, (sg_action){SG_AXPBY, x, y, .adds = false})->a, 1, MPFR_RNDN);
}

static void add_multiple(planner *p, long a, sg_register x, sg_register y)
{
    mpfr_set_si(add(p, (sg_action){SG_AXPBY, x, y, .adds = true})->a, a, MPFR_RNDN);
}

static void accumulate(planner *p, const sg_ball *weight, sg_register x, sg_register y)
{
    if (sg_is_zero(weight->value))
        return;
    sg_action *action = add(p, (sg_action){SG_AXPBY, x, y, .adds = p->holds_value[y]});
    mpfr_set(action->a, mpc_realref(weight->value), MPFR_RNDN);
    p->holds_value[y] = true;
}

/* A product adds its states to the error as they stand. A sum adds each term's change from the
 * start, as its step does. */
static void finish_fork(planner *p, size_t term, size_t shared, sg_register trunk)
{
    size_t count = p->schedule->terms[term].count;
    sg_register branch = trunk;
    if (p->is_sum || shared < count) {
        branch = p->is_sum ? SG_SECOND_SPARE : SG_SPARE;
        copy(p, trunk, branch);
        run(p, branch, term, shared, count);
    }
    if (p->is_sum)
        add_multiple(p, -1, SG_START, branch);
    accumulate(p, &p->form->terms[term].error_weight, branch, SG_ERROR);
}

static void run_trunk(planner *p, size_t trunk, const fork_point *forks)
{
    sg_register state = p->is_sum ? SG_SPARE : SG_NEXT;
    size_t count = p->schedule->terms[trunk].count, done = 0;
    copy(p, SG_START, state);
    for (size_t shared = 0; shared <= count; shared++)
        for (size_t t = 0; t < p->form->count; t++)
            if (!is_weighted(p->form, t) && p->schedule->terms[t].count > 0 &&
                forks[t].trunk == trunk && forks[t].shared == shared) {
                run(p, state, trunk, done, shared);
                finish_fork(p, t, done = shared, state);
            }
    run(p, state, trunk, done, count);
    if (p->is_sum) {
        add_multiple(p, -1, SG_START, state);
        accumulate(p, &p->form->terms[trunk].weight, state, SG_NEXT);
    }
    accumulate(p, &p->form->terms[trunk].error_weight, state, SG_ERROR);
}

/* The start's own weight makes the error weights sum to 0, however they were typed. */
static void weigh_start(planner *p)
{
    sg_ball weight;
    sg_ball_init(&weight, p->form->precision);
    for (size_t t = 0; t < p->form->count; t++)
        if (p->schedule->terms[t].count > 0)
            sg_ball_add(&weight, -1, &p->form->terms[t].error_weight);
    sg_ball_clean(&weight);
    accumulate(p, &weight, SG_START, SG_ERROR);
    mpc_clear(weight.value);
}

bool sg_has_attempt(const sg_checked *scheme)
{
    return scheme->estimate != SG_BY_DOUBLING && scheme->form.processor.count == 0;
}

sg_attempt sg_attempt_of(const sg_checked *scheme, const sg_schedule *schedule)
{
    planner p = {.form = &scheme->form, .schedule = schedule, .is_sum = scheme->traits.is_sum};
    if (!sg_has_attempt(scheme))
        return p.attempt;
    fork_point *forks = sg_alloc(p.form->count, sizeof *forks);
    for (size_t t = 0; t < p.form->count; t++)
        if (!is_weighted(p.form, t))
            forks[t] = fork_of(&p, t);
    if (!p.is_sum)
        weigh_start(&p);
    for (size_t t = 0; t < p.form->count; t++)
        if (is_weighted(p.form, t))
            run_trunk(&p, t, forks);
    free(forks);
    if (p.is_sum)
        add_multiple(&p, 1, SG_START, SG_NEXT);
    if (scheme->estimate == SG_BY_IMAGINARY)
        copy(&p, SG_NEXT, SG_ERROR);
    add(&p, (sg_action){SG_PROJECT, SG_NEXT, .y = SG_NEXT});
    if (scheme->estimate == SG_BY_IMAGINARY)
        add_multiple(&p, -1, SG_NEXT, SG_ERROR);
    return p.attempt;
}

void sg_attempt_free(sg_attempt *attempt)
{
    for (size_t i = 0; i < attempt->count; i++)
        mpfr_clear(attempt->actions[i].a);
    free(attempt->actions);
    *attempt = (sg_attempt){0};
}

bool sg_action_estimates(const sg_action *action, const sg_form *form)
{
    return action->kind == SG_RUN && !is_weighted(form, action->term);
}

sg_calls sg_action_calls(const sg_action *action, const sg_schedule *schedule)
{
    return (sg_calls){schedule->terms[action->term].items + action->first,
                      action->end - action->first};
}

double sg_estimate_noise(const sg_checked *scheme)
{
    double total = 0;
    for (size_t t = 0; t < scheme->form.count && scheme->estimate != SG_BY_TABLEAU; t++)
        total += (double)sg_magnitude(scheme->form.terms[t].error_weight.value);
    return 2 * total;
}
