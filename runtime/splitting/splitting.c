/* The steps of a splitting scheme: equal ones in batches, or ones that sg_control chooses. */
#include "splitting/splitting.h"

#include "splitting/lanes.h"

#include <string.h>

/* The share of the tolerance that inexact flows may spend. */
static const double FLOW_SHARE = 0.05;

/* Of the equal steps between two estimates, where a second run checks the result. */
static const long MOST_UNESTIMATED = 64;

typedef struct {
    sg_integrator base;
    sg_lanes lanes;
    sg_lane *lane; /* the first */
    sg_grid *grid;
    const sg_accuracy *accuracy;
    long batch;                /* equal steps between two looks at the solution */
    long unestimated, stretch; /* steps that may yet go without an estimate, and of how many */
    double steady_step;        /* their length */
    bool varies; /* such steps have proved far too long, as on an eccentric orbit, so none follow */
} splitting;

static double scale_of(const splitting *self, int field, double size)
{
    return sg_error_scale(self->accuracy, field, size, 0);
}

static void collect_counts(splitting *self)
{
    sg_progress *progress = &self->base.progress;
    for (sg_lane *lane = self->lane; lane < self->lane + self->lanes.count; lane++) {
        for (int j = 0; j < SG_MAX_TERMS; j++)
            progress->flows[j] += lane->flows[j];
        progress->shocks += lane->context.shocks;
        memset(lane->flows, 0, sizeof lane->flows);
        self->lane->context.truncated |= lane->context.truncated;
        lane->context.shocks = 0;
    }
}

static void narrow(const splitting *self)
{
    if (self->grid->kind->narrow)
        self->grid->kind->narrow(self->grid, self->base.state,
                                 DBL_EPSILON / 4 * self->base.size[0]);
}

/* Makes the step in `next` the solution at t. */
static void accept(splitting *self, double t, const double *size)
{
    sg_progress *progress = &self->base.progress;
    sg_state *old = self->base.state;
    self->base.state = self->lane->next;
    self->lane->next = old;
    progress->t = t;
    memcpy(self->base.size, size, (size_t)self->grid->fields * sizeof *size);
    narrow(self);
    collect_counts(self);
    if (!self->lane->context.truncated || size[0] == 0)
        return;
    /* Truncating after each flow is an error of first order in the step. It is the grid's, and a
     * million tiny steps would hide it from the estimate without curing it. */
    double scale = scale_of(self, 0, size[0]);
    progress->floor =
        fmin(self->grid->kind->resolution(self->grid, self->base.state, &scale, 0).tail / 3, 0.1);
}

/* Whether the step in `next` is finite. */
static bool measure_step(const splitting *self, double *size)
{
    double sum = 0;
    self->grid->kind->norms(self->grid, self->lane->next, size);
    for (int f = 0; f < self->grid->fields; f++)
        sum += size[f];
    return isfinite(sum);
}

static bool is_retried(int result)
{
    return result == SG_ETOOLONG || result == SG_BLOWUP;
}

static sg_status flow_failure(const splitting *self, int status, sg_failure *error)
{
    const char *message = self->lane->context.error.message;
    return SG_FAIL(error, status > 0 ? (sg_status)status : SG_FAILED, "%s",
                   *message ? message : "a flow failed");
}

static int take_batch(splitting *self, double h, long count)
{
    double t = self->base.progress.t;
    if (count == 1 && sg_lanes_pay(&self->lanes, self->base.state))
        return sg_sum_terms(&self->lanes, self->base.state, t, h, 0, false);
    self->grid->kind->axpby(self->grid, 1, self->base.state, 0, self->lane->next);
    return self->lanes.scheme.steps(&self->lane->system, self->lane->next, t, h, count);
}

static sg_status advance_equally(splitting *self, const sg_leg *leg, sg_failure *error)
{
    sg_progress *progress = &self->base.progress;
    double h = (leg->target - leg->from) / (double)(leg->last - leg->first),
           size[SG_MAX_FIELDS] = {0};
    long left = leg->last - progress->steps;
    long count = leg->single ? 1 : left < self->batch ? left : self->batch;
    int result = take_batch(self, h, count);
    if (!result && measure_step(self, size)) {
        progress->steps += count;
        accept(self,
               count == left ? leg->target : leg->from + (double)(progress->steps - leg->first) * h,
               size);
    } else if (count > 1) {
        self->batch = 1; /* go over it again, to find the step that fails */
    } else if (result && result != SG_BLOWUP) {
        return flow_failure(self, result, error);
    } else {
        return SG_FAIL(error, SG_BLOWUP, "the solution blew up in step %ld, after t = %g",
                       progress->steps + 1, progress->t);
    }
    return SG_OK;
}

/* Equal steps keep a symplectic scheme's invariants, and cost two thirds of estimated ones. */
static void advance_steadily(splitting *self, const sg_leg *leg)
{
    sg_progress *progress = &self->base.progress;
    double left = leg->target - progress->t, size[SG_MAX_FIELDS] = {0};
    double needed = ceil(left / self->steady_step - 1e-6), h = left / fmax(needed, 1);
    double most = leg->single ? 1 : fmin((double)self->batch, (double)self->unestimated);
    long count = (long)fmax(1, fmin(needed, most));
    /* The state must move as far as the rounded clock does. */
    double end = (double)count >= needed ? leg->target : progress->t + (double)count * h;
    if (fabs(progress->t) > 4 * self->accuracy->span)
        h = (end - progress->t) / (double)count;
    const sg_forcing_limiter *limiter = self->accuracy->limiter;
    bool eventful = limiter && sg_limit_step(limiter, progress->t, (double)count * h,
                                             4 * (double)count) < (double)count * h;
    if (eventful || take_batch(self, h, count) || !measure_step(self, size)) {
        self->unestimated = self->stretch = 0;
        return;
    }
    self->unestimated -= count;
    progress->steps += count;
    accept(self, end, size);
}

/* After a step h that stood, whose two halves are what an equal step would be. */
static void plan_steady_steps(splitting *self, double h)
{
    double half = self->base.progress.next_step / 2, old = self->steady_step;
    if (half > h && half > 1.25 * old && self->stretch == 0) /* it is still rising */
        return;
    self->varies |= self->stretch > 0 && half < 0.5 * old;
    bool steady = half > 0.85 * old && half < 1.5 * old;
    self->steady_step = steady ? old : half;
    self->stretch = !steady                            ? 8
                    : self->stretch < MOST_UNESTIMATED ? 2 * self->stretch + 8
                                                       : self->stretch;
    self->unestimated = self->stretch;
}

static int attempt(splitting *self, double h, double accuracy)
{
    const sg_scheme *scheme = &self->lanes.scheme;
    double t = self->base.progress.t, weights = 0;
    if (scheme->error_order > 0 && !scheme->processed &&
        !(sg_control_features(scheme) & SG_SHARES_STAGES))
        return sg_sum_terms(&self->lanes, self->base.state, t, h, accuracy, true);
    for (int i = 0; i < scheme->terms; i++)
        weights += fabs(scheme->weight[i]);
    self->lane->context.accuracy = accuracy / weights;
    return sg_control_attempt(scheme, &self->lane->system, self->base.state, t, h, self->lane->next,
                              self->lane->error);
}

/* The error of the step that was tried, over the fields' scales. */
static double estimate(const splitting *self, double h, const double *size)
{
    double error[SG_MAX_FIELDS], worst = 0;
    for (int i = 0; i < self->lanes.scheme.operators; i++)
        if (self->lane->operators[i]->discount)
            self->lane->operators[i]->discount(self->lane->operators[i], h, self->lane->error);
    self->grid->kind->norms(self->grid, self->lane->error, error);
    for (int f = 0; f < self->grid->fields; f++) {
        bool from_rest = self->accuracy->checked && self->base.size[f] == 0;
        double scale =
            sg_error_scale(self->accuracy, f, fmax(size[f], self->base.size[f]), from_rest ? h : 0);
        worst = fmax(worst, error[f] / sg_scale_while_decayed(self->accuracy, f, size, scale));
    }
    return worst <= sg_control_noise_(&self->lanes.scheme) ? fmin(worst, 8 * DBL_EPSILON) : worst;
}

/* A step that is long beside an operator's own rate can hide that operator from every estimate. So
 * the first one comes from a brief flow of each, and is no round share of anything. */
static double first_step(splitting *self, int order)
{
    const double BRIEF = 1e-7, LONGEST = 0.3;
    const sg_accuracy *accuracy = self->accuracy;
    sg_grid *grid = self->grid;
    sg_lane *lane = self->lane;
    double t = self->base.progress.t, change[SG_MAX_FIELDS], turns = 0; /* in the whole span */
    for (int i = 0; i < self->lanes.scheme.operators &&
                    !(sg_control_features(&self->lanes.scheme) & SG_MAGNUS_ROWS);
         i++) {
        sg_stage stage = {t, 0, BRIEF * accuracy->span,
                          0, t, .slot = self->lanes.scheme.usage[i].first_slot};
        grid->kind->axpby(grid, 1, self->base.state, 0, lane->next);
        if (lane->operators[i]->begin_step ||
            lane->operators[i]->flow(lane->operators[i], lane->next, &stage, &lane->context))
            return 1e-4 * M_1_PI * accuracy->span;
        grid->kind->axpby(grid, -1, self->base.state, 1, lane->next);
        grid->kind->norms(grid, lane->next, change);
        for (int f = 0; f < grid->fields; f++)
            turns = fmax(turns, self->base.size[f] > 0 ? change[f] / (BRIEF * self->base.size[f])
                                : change[f] > 0        ? 10
                                                       : 0);
    }
    double share =
        3 * pow(accuracy->tolerance, 1.0 / (order + 1)) / fmin(fmax(turns, 1), 1 / BRIEF);
    return accuracy->span * fmin(share, LONGEST) * exp2(-M_1_PI - accuracy->phase / 2);
}

static sg_status advance_adaptively(splitting *self, const sg_leg *leg, sg_failure *error)
{
    const sg_accuracy *accuracy = self->accuracy;
    sg_progress *progress = &self->base.progress;
    int order = sg_control_order(&self->lanes.scheme);
    double t = progress->t, h = 0, size[SG_MAX_FIELDS] = {0}, found = INFINITY, least = INFINITY;
    sg_control control = {.tolerance = fmax(accuracy->tolerance, progress->floor),
                          .span = accuracy->span,
                          .limit = accuracy->limit,
                          .h = progress->next_step != 0 ? progress->next_step
                                                        : first_step(self, order),
                          .accepted = progress->steps,
                          .rejected = progress->rejected,
                          .error = progress->error_estimate,
                          .trend = progress->trend};
    int result = sg_control_propose(&control, order, t, leg->target, &h);
    if (result)
        return result == SG_ELIMIT ? sg_steps_are_too_many(&self->base, accuracy, error)
                                   : sg_step_has_vanished(&self->base, self->grid->fields, error);
    if (accuracy->limiter && sg_limit_step(accuracy->limiter, t, h, 4) < h)
        h = (t + sg_limit_step(accuracy->limiter, t, h, 4)) - t;
    if (accuracy->longest > 0 && accuracy->longest < h && t + accuracy->longest > t)
        h = (t + accuracy->longest) - t;
    for (int f = 0; f < self->grid->fields; f++)
        least = fmin(least, scale_of(self, f, self->base.size[f]));
    result = attempt(self, h, FLOW_SHARE * control.tolerance * least / control.span);
    if (result && !is_retried(result))
        return flow_failure(self, result, error);
    if (!result && measure_step(self, size))
        found = estimate(self, h, size);
    if (isfinite(found) && sg_limiter_excuses(accuracy->limiter, t, h))
        found = 0;
    bool stands = sg_control_judge(&control, order, h, found);
    progress->steps = control.accepted;
    progress->rejected = control.rejected;
    progress->error_estimate = control.error;
    progress->next_step = control.h;
    progress->trend = control.trend;
    if (stands)
        accept(self, h == leg->target - t ? leg->target : t + h, size);
    /* An estimate that is only rounding, as in free flight, says nothing of the steps ahead. */
    if (stands && accuracy->checked && self->lane->split->conservative && found > 8 * DBL_EPSILON &&
        !self->lanes.scheme.error_order)
        plan_steady_steps(self, h);
    return SG_OK;
}

static bool may_skip_estimates(const splitting *self, const sg_leg *leg)
{
    sg_estimates estimates = self->accuracy->estimates;
    if (self->varies || self->accuracy->longest > 0)
        return false;
    return estimates == SG_SOME_STEPS || (estimates == SG_EVERY_SHORTENED_STEP &&
                                          leg->target - leg->from > 2 * self->steady_step);
}

static sg_status advance(sg_integrator *base, const sg_leg *leg, sg_failure *error)
{
    splitting *self = (splitting *)base;
    sg_status status = SG_OK;
    if (self->accuracy->tolerance == 0)
        status = advance_equally(self, leg, error);
    else if (self->unestimated > 0 && may_skip_estimates(self, leg))
        advance_steadily(self, leg);
    else
        status = advance_adaptively(self, leg, error);
    collect_counts(self);
    return status;
}

/* Within a batch the scheme can merge flows. A weighted sum merges nothing, and never narrows its
 * own band. */
static long batch_size(const splitting *self)
{
    const double POINTS_IN_FLOWS = 2e6;
    const sg_scheme *scheme = &self->lanes.scheme;
    const size_t *shape = self->grid->shape;
    double work = (scheme->usage[0].flows + 1.0) * (double)(shape[0] * shape[1] * shape[2] + 16);
    if (self->lanes.count > 1)
        return 1;
    return (long)(scheme->work ? fmin(8, fmax(1, POINTS_IN_FLOWS / work))
                               : fmax(8, POINTS_IN_FLOWS / work));
}

static sg_status start(sg_integrator *base, sg_failure *error)
{
    (void)error;
    splitting *self = (splitting *)base;
    for (sg_lane *lane = self->lane; lane < self->lane + self->lanes.count; lane++)
        lane->context = (sg_context){.adaptive = self->accuracy->tolerance > 0};
    sg_lane_begin_step(self->lane);
    self->grid->kind->norms(self->grid, base->state, base->size);
    self->batch = batch_size(self);
    self->unestimated = self->stretch = 0;
    narrow(self);
    return SG_OK;
}

double sg_splitting_copies(const sg_split *split)
{
    double copies = 3 + fmax(1, split->stepper.scheme.work);
    for (int i = 0; i < split->operators; i++)
        copies += 0.5 + split->method[i]->copies;
    return copies;
}

sg_status sg_splitting_create(const sg_split *split, sg_grid_request request,
                              const sg_accuracy *accuracy, sg_grid **grid,
                              sg_integrator **integrator, sg_failure *error)
{
    const sg_scheme *scheme = &split->stepper.scheme;
    request.complex_fields = sg_scheme_is_complex(scheme);
    request.width = request.complex_fields ? 2 : request.width;
    splitting self = {{start, advance, NULL, .name = scheme->name}, .accuracy = accuracy};
    sg_status status = sg_lanes_create(split, request, &self.lanes, error);
    if (status)
        return status;
    self.lane = self.lanes.lane;
    *grid = self.grid = self.lane->grid;
    self.base.state = sg_state_create(self.grid->pool, self.grid);
    *integrator = sg_pool_copy(self.grid->pool, &self, 1, sizeof self);
    return sg_grid_agree(self.grid, !*integrator) ? SG_NO_MEMORY : SG_OK;
}
