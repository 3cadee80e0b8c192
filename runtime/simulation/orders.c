/* Between the study's terms and those of grids: a report becomes a finding, and an order a setup.
 */
#include "simulation/simulation.h"

#include <float.h>
#include <string.h>

/* A field has grown back once it has regained this factor. */
static const double MUCH_REGROWTH = 300;

/* The bound on one step at which its estimate is rounding. That of many adds up at random. */
static const double ROUNDING = 10 * DBL_EPSILON;

/* A grid that differs less than this from another has much the same errors. */
static const double NEARLY_AS_FINE = 0.9;

sg_brief sg_brief_of(const sg_plan *plan)
{
    const sg_expr *tree[SG_MAX_OBSERVED];
    int readings = sg_observed_trees(plan->pde, tree);
    sg_brief brief = {plan->settings.tolerance,
                      plan->settings.steps,
                      plan->settings.checks,
                      .has_readings = readings > 0,
                      .strong_order = plan->strong_order,
                      .telling_step = plan->telling_step,
                      .has_stop = plan->pde->stop};
    for (int i = 0; i < readings; i++)
        brief.reads_derivatives |=
            tree[i]->uses & SG_USES_DERIVATIVE &&
            !(tree[i]->uses & (SG_USES_INVERSE | SG_USES_UNKNOWN | SG_USES_SWITCH));
    return brief;
}

static bool has_regrown(const sg_plan *plan, const sg_report *report)
{
    bool regrown = report->regrowth[SG_SELF_DRIVEN] > MUCH_REGROWTH;
    for (int f = 0; f < plan->pde->fields; f++)
        regrown |= report->regrowth[f] > MUCH_REGROWTH && plan->set_of[f] == 1U << f;
    return regrown;
}

static bool can_have(const sg_plan *plan, const sg_report *report, double ratio)
{
    int method = report->setup.method;
    size_t n[SG_MAX_DIMS] = {1, 1, 1};
    for (int d = 0; d < plan->pde->dims; d++)
        n[d] = plan->candidate[method].space->round_resolution(
            plan->pde, d, (size_t)ceil(ratio * (double)report->finest[d]));
    return n[0] && n[1] && n[2] && sg_run_bytes(plan, method, n) <= plan->settings.memory;
}

static double room_in_memory(const sg_plan *plan, const sg_report *report)
{
    double room = 64;
    while (room > 1.1 && !can_have(plan, report, room))
        room /= M_SQRT2;
    return room;
}

/* That of the axis which is most in need. */
static double room_under_limit(const sg_plan *plan, const sg_report *report)
{
    double room = 1, worst = -1;
    for (int d = 0; d < plan->pde->dims; d++) {
        double own = (double)report->finest[d], left = (double)report->setup.limit[d] / own;
        double need = sg_needed_for(report->spectrum.needed[d], report->setup.tail_bound) / own;
        if (need > worst || (need == worst && left > room))
            worst = need, room = left;
    }
    return room;
}

static void describe_grid(const sg_plan *plan, const sg_report *report, sg_finding *f)
{
    int dims = plan->pde->dims;
    f->points = 1;
    for (int d = 0; d < dims; d++) {
        /* A check that reduced its grid has shown all that the one ordered would have. */
        size_t ordered = report->setup.is_check ? report->setup.resolution[d] : 0;
        f->points *= pow(fmax((double)report->finest[d], (double)ordered), 1.0 / dims);
        for (int k = 0; k < SG_TAIL_DIGITS; k++)
            f->needed[k] =
                fmax(f->needed[k], report->spectrum.needed[d][k] / (double)report->finest[d]);
    }
    f->setup_work = sg_setup_work(plan, report->setup.method, report->finest);
    f->exponent += dims > 1 && f->setup_work > 0 ? 2 : 0; /* dense, and stiffer */
    if (!report->setup.is_check) {
        f->room_in_memory = room_in_memory(plan, report);
        f->room = report->setup.limit[0] ? room_under_limit(plan, report) : f->room_in_memory;
    }
    f->grid_order = plan->candidate[report->setup.method].space->order;
    f->is_limited = report->setup.limit[0] > 0;
    f->tail = report->spectrum.tail;
    f->output_tail = report->output_tail;
    f->settled_tail = report->settled_tail;
    f->data_error = report->data_error;
    /* A grid that only shows the result, and does so truly, is as good as any other such. */
    if (plan->candidate[report->setup.method].adapts &&
        fmax(f->tail, f->data_error) < sg_goal(plan))
        f->points = 1;
}

/* A quadrature in a periodic plane has done what its work allows, on any grid. If it misses the
 * tolerance, a warning says so, and no further run would lower a distance that it explains. */
double sg_worst_reading(const sg_plan *plan, const sg_report *report)
{
    const double MISSES = 3, EXPLAINS = 5;
    const sg_pde *pde = plan->pde;
    bool is_final = pde->dims > 1 && sg_pde_is_periodic(pde);
    double worst = 0;
    for (int i = 0; i <= pde->diagnostics + pde->outputs; i++) {
        const sg_reading *r = &report->reading[i];
        double scale = sg_scale_of_reading(r, sg_goal(plan));
        if (!is_final || r->quadrature <= MISSES * sg_goal(plan) * scale ||
            r->difference > EXPLAINS * r->quadrature)
            worst = fmax(worst, r->difference / scale);
    }
    return worst;
}

/* A jump in the data stays thin for a few steps, and a front that is not resolved for good. */
bool sg_has_thin_front(const sg_plan *plan, const sg_report *report)
{
    const long FIRST_STEPS = 2, ONE_IN = 8;
    return plan->candidate[report->setup.method].captures_shocks &&
           report->progress.shocks > FIRST_STEPS + report->progress.steps / ONE_IN;
}

sg_finding sg_finding_of(const sg_plan *plan, const sg_report *report)
{
    const sg_setup *setup = &report->setup;
    const sg_candidate *c = &plan->candidate[setup->method];
    double steps = (double)report->progress.steps, span = report->end - plan->pde->start;
    sg_finding f = {.is_check = setup->is_check,
                    .is_relative = setup->is_relative,
                    .method = setup->method,
                    .successor = sg_successor(plan, setup->method),
                    .yields = c->yields,
                    .gives_way = c->gives_way,
                    .follows_corner = c->adapts && plan->pde->is_degenerate,
                    .is_inherited = report->is_inherited,
                    .is_split = c->has_flows,
                    .is_ordinary = plan->pde->dims == 0,
                    .is_damped = plan->is_damped,
                    .has_switched = !c->has_flows && report->progress.flows[0] > 0,
                    .order = c->order,
                    .tolerance = setup->tolerance,
                    .growth_step = setup->growth_step,
                    .least_tolerance = ROUNDING * sqrt(steps + 1) * sg_goal(plan) / c->bound,
                    .ending = report->ending,
                    .reached =
                        span > 0 ? fmin((report->progress.t - plan->pde->start) / span, 1) : 1,
                    .steps = steps,
                    .work = report->work,
                    .unseen_growth = (double)report->held * setup->growth_step,
                    .growth_at_rest = report->growth_at_rest,
                    .has_thin_front = sg_has_thin_front(plan, report),
                    .reads_decayed = report->reads_decayed,
                    .regrew = has_regrown(plan, report),
                    .readings = report->lacks_readings ? NAN : sg_worst_reading(plan, report),
                    .room = 1,
                    .room_in_memory = 1,
                    .exponent = plan->pde->dims + 1, /* steps shorten with the spacing */
                    .against = (int)report->against - 1,
                    .distance = report->distance};
    if (plan->regrids)
        describe_grid(plan, report, &f);
    return f;
}

static size_t resolution_along(const sg_plan *plan, const sg_order *order, const sg_report *like,
                               int axis)
{
    size_t own = like->finest[axis];
    double needed = sg_needed_for(like->spectrum.needed[axis], order->tail) / (double)own;
    double ratio = fmin(fmax(needed, order->least), order->most);
    /* With room to be rounded down. */
    double seeded = 1.1 * like->seeded[axis] / (double)own;
    if (order->is_check && ratio < seeded) /* it would lose a seed that the answer has */
        ratio = seeded < NEARLY_AS_FINE ? seeded : 1 / NEARLY_AS_FINE;
    if (ratio == 1)
        return own;
    /* So that the output's points stay among its own. */
    if (plan->candidate[order->method].captures_shocks && !order->is_check)
        return own * (size_t)fmax(round(ratio), 2);
    double wanted = ratio * (double)own;
    if (ratio < 1) { /* the efficient size above may still be coarse enough */
        size_t above = plan->candidate[order->method].space->round_resolution(plan->pde, axis,
                                                                              (size_t)ceil(wanted));
        wanted = (double)above <= 1.01 * order->most * (double)own ? (double)above : floor(wanted);
    }
    size_t n = sg_independent_resolution(plan, order->method, axis, wanted, own);
    return n && (n < own) == (ratio < 1) ? n : own;
}

sg_setup sg_setup_for(const sg_plan *plan, const sg_order *order, const sg_report *like, int number)
{
    const double GOLDEN = 0.382; /* so that no two runs have nearly the same phase */
    sg_setup setup = {order->method,          order->is_check,
                      order->is_relative,     order->tolerance,
                      order->growth_step,     fmod(GOLDEN * number, 1),
                      order->steps,           .tail_bound = fmax(order->tail, SG_LEAST_TAIL),
                      .budget = order->budget};
    /* An answer that was ordered to be finer stays so. */
    setup.may_shrink =
        plan->may_reduce && (!like || like->setup.method != setup.method ||
                             (like->setup.may_shrink && (setup.is_check || order->most <= 1)));
    if (!like || !plan->regrids || (like->setup.method != setup.method && !setup.is_check)) {
        sg_first_resolution(plan, setup.method, setup.resolution, setup.limit);
        return setup;
    }
    bool is_limited = like->setup.limit[0] && !order->passes_limit && !setup.is_check;
    for (int d = 0; d < SG_MAX_DIMS; d++) {
        size_t n = d < plan->pde->dims ? resolution_along(plan, order, like, d) : 1;
        size_t limit = is_limited ? like->setup.limit[d] : 0;
        setup.resolution[d] = limit && n > limit ? limit : n;
        setup.limit[d] = setup.is_check && order->budget == 0 ? n : limit;
    }
    return setup;
}

sg_setup sg_first_setup(const sg_plan *plan, int method)
{
    sg_order order = sg_first_order(sg_brief_of(plan));
    order.method = method;
    return sg_setup_for(plan, &order, NULL, 0);
}
