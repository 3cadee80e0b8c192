/* Chooses the steps of a conservation law, and splits its diffusion and its sources from its flux:
 * by the user's scheme, or by Strang's while they are too stiff to go with it. */
#include "shocks/shock_capturing.h"

#include "core/sweep.h"
#include "shocks/transport.h"

#include <string.h>

enum { STEPS_AT_ONCE = 4, MOST_HALVINGS = 16 };

/* Beside the flux, each of Euler's steps may be this share of the rest's time scale. The rest is
 * split off if that would shorten the flux's own steps by more than the second factor. Only then
 * can a source keep a front thinner than a cell. */
static const double REST_LIMIT = 0.7, WORTH_SPLITTING = 3;

/* A split step moves a wave by about a cell, since a front may be only a few cells wide. */
static const double SPLIT_SHARE = 0.4;

/* Of the tolerance, for the flows of the sources; and the most that is any use beside a shock. */
static const double FLOW_SHARE = 0.05, LOOSEST_FLOW = 1e-4, TIGHTEST_FLOW = 1e-10;

/* A stiff source costs as much as another flow for each so many of its steps at a point. */
static const double STEPS_IN_FLOW = 3;

/* A front is thin if a source leaves this share of a field's range between two neighbours, and has
 * added the second share to do so. A captured shock has about a third. */
static const double THIN_FRONT = 0.5, STEEPENED = 0.01;

typedef struct {
    sg_transport *transport; /* if it has a flux */
    sg_rest rest;            /* if not */
} part;

typedef struct {
    sg_integrator base;
    sg_grid *grid;
    const sg_accuracy *accuracy;
    const sg_shock_split *split;
    sg_faces faces;
    sg_transport whole;
    part part[SG_MAX_TERMS];
    sg_system system;
    sg_context context;
    sg_state *before;
    bool is_surveyed, has_thin_front;
} capturing;

/* In as many steps as stability needs. */
static int transport_flow(capturing *self, sg_transport *own, double *u, const sg_stage *stage)
{
    sg_failure *error = &self->context.error;
    bool with_rest = own != &self->whole;
    int status = sg_survey_transport(own, u, stage->t, error);
    for (double left = stage->dt; !status && left > 0;) {
        double t = stage->t + (stage->dt - left), radius = 0;
        if (with_rest)
            status = (int)sg_measure_stiffness(&own->rest, u, t, &radius, error);
        double rate = 1 / own->longest + radius / (SG_EULER_STEPS_IN_STEP * REST_LIMIT);
        double h = left / fmax(ceil(left * rate - 1e-9), 1);
        if (!status)
            status = h > 1e-6 * stage->dt ? sg_transport_step(own, u, t, h, with_rest, error)
                                          : SG_ETOOLONG;
        left -= h;
    }
    return status;
}

/* The largest difference between neighbours in each field, over its scale. */
static void measure_jumps(const capturing *self, const double *u, double *jump)
{
    const sg_grid *grid = self->grid;
    for (int f = 0; f < grid->fields; f++, u += grid->stride) {
        double most = 0, low = *u, high = *u;
        for (size_t i = 0; i < grid->points; i++)
            low = sg_min(low, u[i]), high = sg_max(high, u[i]);
        for (int d = 0; d < grid->dims; d++) {
            size_t inner = sg_points_between(grid, d), block = inner * grid->shape[d];
            for (size_t first = 0; first < grid->points; first += block)
                for (size_t i = first + inner; i < first + block; i++)
                    most = sg_max(most, fabs(u[i] - u[i - inner]));
        }
        jump[f] = most / fmax(high - low, 1e-3 * fmax(high, -low) + 1e-280);
    }
}

static int run_flow(capturing *self, int index, sg_state *u, const sg_stage *stage)
{
    part *own = &self->part[index];
    if (own->transport)
        return transport_flow(self, own->transport, u->data, stage);
    if (!own->rest.kinetics && !own->rest.evaluator)
        return SG_OK;
    double *start = memcpy(self->whole.kept, u->data, self->grid->doubles * sizeof *start);
    double before[SG_MAX_FIELDS] = {0}, after[SG_MAX_FIELDS] = {0};
    if (own->rest.kinetics)
        measure_jumps(self, u->data, before);
    int status = sg_rest_flow(&own->rest, u, stage, &self->context);
    sg_hold_open_faces(&self->faces, start, u->data);
    double steps = own->rest.kinetics ? self->context.steps_at_a_point : 0;
    self->base.progress.flows[1] += 1 + (long)(steps / STEPS_IN_FLOW);
    if (own->rest.kinetics)
        measure_jumps(self, u->data, after);
    double share =
        fmin(2 * stage->dt / (SPLIT_SHARE * self->whole.longest), 1); /* of a full flow */
    for (int f = 0; f < self->grid->fields; f++)
        self->has_thin_front |=
            after[f] > THIN_FRONT && after[f] > before[f] + STEEPENED * fmax(share, 1e-6);
    return status == SG_BLOWUP ? SG_ETOOLONG : status;
}

SG_DEFINE_FLOWS(run_flow)

static int axpby(void *ctx, double a, const void *x, double b, void *y)
{
    sg_grid *grid = ((capturing *)ctx)->grid;
    grid->kind->axpby(grid, a, (sg_state *)x, b, y);
    return 0;
}

/* The first operator is in the middle, so that a stiff source has the last word. */
static int strang_step(capturing *self, double t, double h)
{
    int status = SG_OK, last = self->split->operators - 1;
    for (int i = -last; !status && i <= last; i++)
        status = run_flow(self, i < 0 ? -i : i, self->base.state,
                          &(sg_stage){.t = i > 0 ? t + h / 2 : t, .dt = i ? h / 2 : h});
    return status;
}

/* After SG_ETOOLONG the state is as it was. */
static int try_step(capturing *self, double h, bool splits)
{
    const sg_stepper *stepper = self->split->stepper;
    sg_state *u = self->base.state;
    double t = self->base.progress.t;
    self->has_thin_front = false;
    if (!splits)
        return sg_transport_step(&self->whole, u->data, t, h, true, &self->context.error);
    axpby(self, 1, u, 0, self->before);
    int status =
        stepper ? stepper->steps(stepper, &self->system, u, t, h, 1) : strang_step(self, t, h);
    if (!status) {
        sg_impose_conditions(&self->faces, u->data, t + h * (1 - 1e-9), true);
        status = sg_survey_transport(&self->whole, u->data, t + h, &self->context.error);
    }
    if (status)
        axpby(self, 1, self->before, 0, u);
    return status;
}

/* Equal steps are the user's, and are cut into stable pieces. */
static int choose_step(capturing *self, double target, bool is_equal, double *h, bool *splits)
{
    const sg_accuracy *accuracy = self->accuracy;
    const double *u = self->base.state->data;
    double t = self->base.progress.t, radius = 0;
    sg_failure *error = &self->context.error;
    int status = self->is_surveyed ? SG_OK : sg_survey_transport(&self->whole, u, t, error);
    if (!status && !self->split->stepper)
        status = (int)sg_measure_stiffness(&self->whole.rest, u, t, &radius, error);
    /* Where nothing moves yet, the steps still shorten with the spacing. */
    double rate = 1 / self->whole.longest + self->grid->cells[0] / (5 * accuracy->span);
    double of_rest = radius / (SG_EULER_STEPS_IN_STEP * REST_LIMIT);
    *splits = self->split->stepper || of_rest > (WORTH_SPLITTING - 1) / self->whole.longest;
    *h = *splits ? SPLIT_SHARE / rate : 1 / (rate + of_rest);
    if (is_equal && self->split->stepper)
        *h = INFINITY;
    else if (accuracy->limiter)
        *h = sg_limit_step(accuracy->limiter, t, *h, SG_EULER_STEPS_IN_STEP);
    *h = (target - t) / fmax(ceil((target - t) / *h - 1e-9), 1);
    return status;
}

static sg_status inadmissible(const capturing *self, sg_failure *error)
{
    double x[SG_MAX_DIMS];
    char place[80];
    sg_grid_position(self->grid, self->whole.worst, x);
    sg_print_place(self->grid->pde, x, place, sizeof place);
    if (self->grid->fields == 1)
        return sg_step_has_vanished(&self->base, self->grid->pde, error);
    return SG_FAIL(error, SG_BLOWUP,
                   "the solution broke down at t = %.9g, near %s: however short the step, a field "
                   "is not finite, a density is negative, or the system is no longer hyperbolic, "
                   "as under a negative pressure",
                   self->base.progress.t, place);
}

static sg_status take_step(capturing *self, double target, bool is_equal, sg_failure *error)
{
    sg_progress *progress = &self->base.progress;
    const sg_accuracy *accuracy = self->accuracy;
    double h, least = INFINITY;
    bool splits;
    int status = choose_step(self, target, is_equal, &h, &splits);
    progress->next_step = h;
    if (!status && !(progress->t + h > progress->t))
        return sg_step_has_vanished(&self->base, self->grid->pde, error);
    if (!status &&
        (double)progress->steps + (target - progress->t) / h > 5 * (double)accuracy->limit)
        return sg_steps_are_too_many(&self->base, accuracy, error);
    for (int f = 0; f < self->grid->fields; f++)
        least = fmin(least, self->faces.scale[f]);
    self->context.accuracy =
        least / accuracy->span *
        fmax(fmin(FLOW_SHARE * accuracy->tolerance, LOOSEST_FLOW), TIGHTEST_FLOW);
    for (int halvings = 0; !status; halvings++, h /= 2, progress->rejected++) {
        status = try_step(self, h, splits);
        if (status != SG_ETOOLONG || halvings == MOST_HALVINGS)
            break;
        splits |= halvings > 0 && self->whole.rest.reads_fields; /* it has turned stiff */
        status = sg_survey_transport(&self->whole, self->base.state->data, progress->t,
                                     &self->context.error);
    }
    self->is_surveyed = !status;
    if (status)
        return status == SG_ETOOLONG
                   ? inadmissible(self, error)
                   : SG_FAIL(error, (sg_status)status, "%s", self->context.error.message);
    progress->t = h == target - progress->t ? target : progress->t + h;
    progress->steps += !is_equal || progress->t == target;
    progress->shocks += self->has_thin_front && (!is_equal || progress->t == target);
    return SG_OK;
}

static sg_status advance(sg_integrator *base, const sg_leg *leg, sg_failure *error)
{
    capturing *self = (capturing *)base;
    sg_progress *progress = &base->progress;
    sg_status status = SG_OK;
    long last = progress->steps + (leg->single ? 1 : STEPS_AT_ONCE);
    while (!status && progress->steps < last && progress->t < leg->target) {
        double share = leg->last ? (double)(progress->steps + 1 - leg->first) /
                                       (double)(leg->last - leg->first)
                                 : 1;
        double target = share < 1 ? leg->from + share * (leg->target - leg->from) : leg->target;
        status = take_step(self, target, leg->last > 0, error);
    }
    progress->flows[0] += self->whole.sweeps;
    self->whole.sweeps = 0;
    for (part *own = self->part; own < self->part + self->split->operators; own++)
        if (own->transport)
            progress->flows[0] += own->transport->sweeps, own->transport->sweeps = 0;
    sg_value_norms(self->grid, base->state->data, base->size);
    return status;
}

static sg_status start(sg_integrator *base, sg_failure *error)
{
    capturing *self = (capturing *)base;
    double t = base->progress.t + 1e-12 * self->accuracy->span;
    int status = sg_survey_transport(&self->whole, base->state->data, t, error);
    sg_impose_conditions(&self->faces, base->state->data, t, true);
    sg_value_norms(self->grid, base->state->data, base->size);
    self->is_surveyed = false;
    return status == SG_ETOOLONG ? inadmissible(self, error) : (sg_status)status;
}

static sg_status make_operator(capturing *self, int index, uint32_t divisors, sg_failure *error)
{
    sg_grid *grid = self->grid;
    part *own = &self->part[index];
    const sg_expr *const *rate = self->split->part[index].rate;
    sg_conservation_law law = sg_law_of(grid->forest, grid->pde, rate);
    if (!law.has_flux)
        return sg_rest_create(&self->faces, rate, divisors, true, &own->rest, error);
    own->transport =
        self->split->is_users ? SG_TAKE(grid->forest->pool, 1, sg_transport) : &self->whole;
    return !own->transport ? SG_NO_MEMORY
           : own->transport == &self->whole
               ? SG_OK
               : sg_transport_create(&self->faces, &law, divisors, self->whole.divergence.cluster,
                                     own->transport, error);
}

static sg_status make_parts(capturing *self, const sg_cluster *cluster, sg_failure *error)
{
    sg_grid *grid = self->grid;
    sg_pool *pool = grid->forest->pool;
    const sg_stepper *stepper = self->split->stepper;
    sg_conservation_law law = sg_law_of(grid->forest, grid->pde, grid->pde->whole.rate);
    sg_faces_create(grid, &law, &self->faces);
    sg_status status =
        sg_transport_create(&self->faces, &law, law.divisors, cluster, &self->whole, error);
    for (int i = 0; !status && i < self->split->operators; i++)
        status = make_operator(self, i, law.divisors, error);
    int spare = stepper ? stepper->scheme.work : 0;
    void **work = SG_TAKE(pool, spare + 1, void *);
    for (int i = 0; work && i < spare; i++)
        work[i] = sg_state_create(pool, grid);
    self->system = (sg_system){.flow = SG_DEFINED_FLOWS, .ctx = self, .axpby = axpby, .work = work};
    self->base.state = sg_state_create(pool, grid);
    self->before = stepper || self->whole.rest.reads_fields ? sg_state_create(pool, grid) : NULL;
    return status || !pool->failed ? status : SG_NO_MEMORY;
}

sg_status sg_shock_capturing_create(sg_grid *grid, const sg_shock_split *split,
                                    const sg_cluster *cluster, const sg_accuracy *accuracy,
                                    sg_integrator **integrator, sg_failure *error)
{
    capturing *self = SG_TAKE(grid->forest->pool, 1, capturing);
    sg_status status = SG_NO_MEMORY;
    if (self) {
        *self = (capturing){{start, advance, .name = "weno"},
                            grid,
                            accuracy,
                            split,
                            .context = {.adaptive = false}};
        *integrator = &self->base;
        status = make_parts(self, cluster, error);
    }
    return (sg_status)sg_cluster_agree(cluster, (int)status);
}
