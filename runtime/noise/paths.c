/* Joins the flows by a scheme, and lays out the steps of a single path. */
#include "noise/paths.h"

#include "features/exact_flow.h"
#include "features/noisy_roots.h"

/* The steps between two looks at the fields have about so many points in all. */
static const double POINTS_IN_ADVANCE = 1 << 16;
static const long MOST_IN_ADVANCE = 128;

/* A step of this share of the run samples a brief event as the limiter asks. Shorter ones sample it
 * more finely in proportion, so that a check sees the error there too. */
static const double LIMITED_SHARE = 1.0 / 16;

/* The first run of a study has 256 steps, or so many in this many radians. */
static const double RADIANS = 256, MOST_RADIANS = 1e8;

/* In an initial layer it has 256 in this many times the layer's age, and so 16 in each octave. */
static const double AGES = 16;

/* Of the time elapsed: a layer's steps are no shorter, or the run would seem to have stalled. */
static const double LEAST_STEP = 0x1p-38;

/* Long steps can all miss the same touch of a boundary, which decides the rest of the path. So
 * where there is one they are shorter by this factor. */
static const double NEAR_BOUNDARY = 64;

static int run_operator(void *ctx, int index, void *u, const sg_stage *stage)
{
    sg_paths *self = ctx;
    sg_noisy_flow *drift = self->drift[index], *diffusion = self->diffusion[index];
    sg_noisy_flow *inner = diffusion ? diffusion : drift, *outer = diffusion ? drift : NULL;
    double t = stage->t, h = stage->dt;
    sg_status status = outer ? outer->run(outer, u, t, h / 2, self->error) : SG_OK;
    if (!status && inner)
        status = inner->run(inner, u, t, h, self->error);
    return (int)(status || !outer ? status : outer->run(outer, u, t + h / 2, h / 2, self->error));
}

SG_DEFINE_FLOWS(run_operator)

sg_status sg_take_equal_steps(sg_paths *self, double t, double h, long steps, sg_failure *error)
{
    self->error = error;
    self->steps += (double)steps;
    if (self->stepper) {
        const sg_system system = {SG_DEFINED_FLOWS, .ctx = self};
        return (sg_status)self->stepper->steps(self->stepper, &system, &self->state, t, h, steps);
    }
    int status = SG_OK;
    for (long i = 0; !status && i < steps; i++)
        status = run_operator(self, 0, &self->state, &(sg_stage){.t = t + (double)i * h, .dt = h});
    return (sg_status)status;
}

sg_status sg_find_turning(sg_paths *self, double t, double *frequency, sg_failure *error)
{
    sg_status status = SG_OK;
    *frequency = 0;
    for (sg_noisy_flow **flow = self->drift; !status && flow < self->drift + SG_MAX_TERMS; flow++)
        if (*flow && (*flow)->turning)
            status = (*flow)->turning(*flow, self->state.values, t, frequency, error);
    return status;
}

static sg_status start(sg_integrator *base, sg_failure *error)
{
    sg_paths *self = (sg_paths *)base;
    sg_grid *grid = self->grid;
    grid->kind->norms(grid, base->state, base->size);
    return self->accuracy->tolerance == 0 /* the steps are the user's */
               ? SG_OK
               : sg_find_initial_layer(self, grid->kind->open(grid, base->state, true),
                                       base->progress.t, error);
}

static long steps_in_advance(const sg_paths *self, const sg_leg *leg)
{
    const size_t *shape = self->grid->shape;
    double fitting = POINTS_IN_ADVANCE / (double)(shape[0] * shape[1] * shape[2]);
    return leg->single ? 1 : (long)fmin(fmax(fitting, 4), (double)MOST_IN_ADVANCE);
}

static double span_in_layer(const sg_paths *self)
{
    double t = self->integrator.progress.t;
    double least = fmax(LEAST_STEP * (t - self->accuracy->start), 64 * DBL_EPSILON * fabs(t));
    return fmax(AGES * fmax(t - self->layer.start, self->layer.width),
                least / self->accuracy->tolerance);
}

/* Steps end on the ends of the tree's own intervals, or on the target. Gives where these do. */
static double plan_steps(const sg_paths *self, const sg_leg *leg, double span, long *steps)
{
    const sg_accuracy *a = self->accuracy;
    const sg_progress *now = &self->integrator.progress;
    long most = steps_in_advance(self, leg);
    if (leg->last) {
        long left = leg->last - now->steps;
        *steps = left < most ? left : most;
        return leg->target - (leg->target - leg->from) * (double)(left - *steps) /
                                 (double)(leg->last - leg->first);
    }
    double h = exp2(round(log2(a->tolerance * span))), least = 0x1p-20 * h;
    double samples = a->tolerance / LIMITED_SHARE;
    while (a->limiter && h > least && sg_limit_step(a->limiter, now->t, h, samples) < h)
        h /= 2;
    double rounding = 4 * DBL_EPSILON * fabs(now->t) / h;
    double done = (now->t - a->start) / h, whole = floor(done + rounding);
    double room = floor((leg->target - a->start) / h + rounding) - whole;
    bool is_aligned = done - whole <= rounding;
    *steps = is_aligned && room > 1 && !a->limiter ? (long)fmin(room, (double)most) : 1;
    double end = a->start + (whole + (double)*steps) * h;
    return end < leg->target - rounding * h ? end : leg->target;
}

static sg_status advance(sg_integrator *base, const sg_leg *leg, sg_failure *error)
{
    sg_paths *self = (sg_paths *)base;
    sg_grid *grid = self->grid;
    sg_progress *now = &base->progress;
    long steps;
    double size[SG_MAX_FIELDS], frequency = 0;
    self->state = (sg_path){.values = grid->kind->open(grid, base->state, true)};
    sg_status status = leg->last ? SG_OK : sg_find_turning(self, now->t, &frequency, error);
    double span = fmin(fmin(self->accuracy->span, RADIANS / frequency), span_in_layer(self));
    double end = plan_steps(self, leg, self->confinement ? span / NEAR_BOUNDARY : span, &steps);
    now->next_step = (end - now->t) / (double)steps;
    if (!status && (!(end > now->t) || frequency * (leg->barrier - now->t) > MOST_RADIANS))
        return SG_FAIL(
            error, SG_UNREACHABLE,
            "at t = %.9g the path needs more steps than can be taken, or shorter ones than the "
            "clock resolves; shorten the run, start nearer to 0, or take out a fast rotation",
            now->t);
    if (!status)
        status = sg_step_paths(self, now->t, now->next_step, steps, error);
    if (!status && self->confinement)
        status = self->confinement->run(self->confinement, &self->state, end, 0, error);
    if (status || (status = sg_path_to_values(&self->state, error)))
        return status;
    grid->kind->close(grid, base->state);
    grid->kind->norms(grid, base->state, size);
    for (int f = 0; f < grid->fields; f++) {
        if (!isfinite(size[f]) && now->next_step * self->layer.rate_beyond > SG_STABLE_DECAY)
            return SG_FAIL(error, SG_BLOWUP,
                           "the equation is too stiff: a nonlinear term acts within a time of "
                           "%.0e, and steps of %.0e were unstable; shorten the run, or eliminate "
                           "the fast term",
                           1 / self->layer.rate_beyond, now->next_step);
        if (!isfinite(size[f]))
            return SG_FAIL(
                error, SG_BLOWUP,
                "the path blew up,%s or left the equation's domain, between t = %.6g and "
                "%.6g: %s is not finite",
                self->refinement ? " reached a pole," : "", now->t, end, grid->pde->names[f]);
        base->size[f] = size[f];
    }
    now->t = end, now->steps += steps;
    return SG_OK;
}

/* Any closed form but a shear's may relax so fast that it hides a noise from every check, so it is
 * taken only in the user's own steps. */
static bool has_closed_form(const sg_paths *self, const sg_part *drift, sg_exact_flow *exact)
{
    const sg_pde *pde = self->grid->pde;
    bool is_shear = !(sg_fields_changed(pde, drift->rate) & sg_fields_read(pde, drift->rate));
    return self->stepper && sg_pde_is_periodic(pde) &&
           (is_shear || self->accuracy->tolerance == 0) &&
           sg_find_exact_flow(self->grid->forest, pde, drift, NULL, false, exact);
}

static sg_status create_drift(sg_paths *self, const sg_noisy_split *split, int index,
                              sg_failure *error)
{
    const sg_pde *pde = self->grid->pde;
    const sg_noisy_operator *op = &split->op[index];
    sg_noisy_flow **flow = &self->drift[index];
    bool is_forced = sg_fields_changed(pde, op->additive) || sg_fields_changed(pde, op->modal);
    bool moves = is_forced || sg_fields_changed(pde, op->drift.rate);
    sg_exact_flow exact;
    if (!moves && (op->method || index > 0)) /* else the first still imposes the walls */
        return SG_OK;
    if (moves && (sg_find_ornstein_uhlenbeck_flow(self->grid->forest, pde, op, exact.after) ||
                  (!is_forced && has_closed_form(self, &op->drift, &exact))))
        return sg_point_flow_create(&self->draws, NULL, exact.after, flow, error);
    int order = is_forced || (pde->noises && !split->is_users) ? 2 : 4;
    return sg_exponential_flow_create(&self->draws, op, order, flow, error);
}

/* So that one path dies out exactly. A mean does without it, and so keeps its mass. */
static sg_status create_confinement(sg_paths *self, sg_failure *error)
{
    sg_forest *f = self->grid->forest;
    const sg_pde *pde = self->grid->pde;
    const sg_expr *after[SG_MAX_FIELDS] = {0};
    bool is_needed = false;
    for (int i = 0; i < pde->fields; i++)
        is_needed |= (after[i] = sg_confined_field(f, pde, i)) != sg_pde_field_tree(f, pde, i);
    return is_needed ? sg_point_flow_create(&self->draws, NULL, after, &self->confinement, error)
                     : SG_OK;
}

sg_status sg_paths_create(sg_grid *grid, const sg_stepper *stepper, const sg_accuracy *accuracy,
                          sg_poles poles, sg_paths **paths, sg_failure *error)
{
    sg_paths *self = *paths = SG_TAKE(grid->pool, 1, sg_paths);
    sg_noisy_split *split = SG_TAKE(grid->pool, 1, sg_noisy_split);
    sg_state *state = sg_state_create(grid->pool, grid);
    if (sg_grid_agree(grid, !state) || !self || !split)
        return SG_NO_MEMORY;
    *self = (sg_paths){{start, advance, .state = state},
                       grid,
                       accuracy,
                       stepper,
                       .timeline.start = grid->pde->start,
                       .layer.width = INFINITY};
    sg_status status = sg_draws_create(grid, &self->timeline, &self->draws, error);
    if (!status)
        status = sg_split_noisy(grid->forest, grid->pde, stepper ? stepper->scheme.operators : 1,
                                self->draws.variance, split, error);
    for (int i = 0; !status && i < split->operators; i++) {
        const sg_noisy_operator *op = &split->op[i];
        if (!(status = create_drift(self, split, i, error)) && op->method)
            status = sg_point_flow_create(&self->draws, op->diffusion.rate, op->after,
                                          &self->diffusion[i], error);
    }
    if (!status && !(status = create_confinement(self, error)) &&
        !(status = sg_prepare_refinement(self, poles, error)))
        status = sg_prepare_stiffness(self, error);
    return !status && sg_grid_agree(grid, grid->pool->failed) ? SG_NO_MEMORY : status;
}
