/* The steps of a splitting scheme: equal ones in batches, or ones that sg_control chooses. */
#include "splitting/splitting.h"

#include "integrators/spectral_abscissa.h"
#include "splitting/dense_output.h"
#include "splitting/step_lengths.h"

#include <limits.h>
#include <string.h>

/* The share of the tolerance that inexact flows may spend. */
static const double FLOW_SHARE = 0.05;

/* Equal steps are audited by step doubling this often, which adds 1.6% to their cost. A short run
 * has at least so many audits, as long as they leave so many steps between them. */
static const double AUDIT_EVERY = 64, FEWEST_AUDITS = 6, FEWEST_BETWEEN_AUDITS = 2;

/* A field that peaks is audited each time that it has grown by this factor. To see that, a batch is
 * at most this share of the run. */
static const double NEW_PEAK = 1.15, BATCH_SHARE = 0.01;

/* An audit fails at this many times the error allowed, which is a step about twice too long. */
static const double AUDIT_MARGIN = 30;

/* After so many failed audits no one length suits, as on an eccentric orbit. */
static const int MOST_FAILED_AUDITS = 3;

/* Equal steps that the dense output has cut short are chosen again once it allows this many times
 * their length. */
static const double WORTH_LENGTHENING = 1.1;

/* Exact flows follow a growing mode over a step this many times as long as Adams can. */
static const double LONGER_THAN_ADAMS = 2.4;

typedef struct {
    sg_integrator base; /* whose `state` is `now`, unless an earlier time has been recovered */
    sg_lanes lanes;
    sg_lane *lane; /* the first */
    sg_grid *grid;
    const sg_accuracy *accuracy;
    sg_state *now;
    double before;     /* the time of the state that the last step left in lane->next */
    int pieces;        /* of that step: 2 if it was doubled */
    long batch;        /* equal steps between two looks at the solution */
    double equal_step; /* under a tolerance; or 0 while each step is estimated */
    bool is_cut_short; /* by the dense output, and not by their error */
    long until_audit;
    double audited[SG_MAX_FIELDS]; /* the largest size of each field that an estimate has seen */
    int failed_audits;
    sg_frozen_jacobian *jacobian; /* or NULL */
    double longest; /* estimated step that lets a perturbation grow, as of the last one */
    sg_dense_output dense;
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
        self->grid->kind->narrow(self->grid, self->now, DBL_EPSILON / 4 * self->base.size[0]);
}

/* Makes the step in `next` the solution at t. */
static void accept(splitting *self, double t, const double *size)
{
    sg_progress *progress = &self->base.progress;
    sg_state *old = self->now;
    self->base.state = self->now = self->lane->next;
    self->lane->next = old;
    self->before = progress->t;
    progress->t = t;
    memcpy(self->base.size, size, (size_t)self->grid->fields * sizeof *size);
    narrow(self);
    collect_counts(self);
    if (self->dense.count)
        sg_add_node(&self->dense, self->now, t, size, progress->steps, self->lane->error);
    if (!self->lane->context.truncated || size[0] == 0)
        return;
    /* Truncating after each flow is an error of first order in the step. It is the grid's, and a
     * million tiny steps would hide it from the estimate without curing it. */
    double scale = scale_of(self, 0, size[0]);
    progress->floor =
        fmin(self->grid->kind->resolution(self->grid, self->now, &scale).tail / 3, 0.1);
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
    self->pieces = 1;
    if (count == 1 && sg_lanes_pay(&self->lanes, self->now))
        return sg_sum_terms(&self->lanes, self->now, t, h, 0, false);
    self->grid->kind->axpby(self->grid, 1, self->now, 0, self->lane->next);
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

static int attempt(splitting *self, double h, double accuracy)
{
    const sg_scheme *scheme = &self->lanes.scheme;
    double t = self->base.progress.t, weights = 0;
    self->pieces = scheme->error_order > 0 ? 1 : 2;
    if (scheme->error_order > 0 && !scheme->processed &&
        !(sg_control_features(scheme) & SG_SHARES_STAGES))
        return sg_sum_terms(&self->lanes, self->now, t, h, accuracy, true);
    for (int i = 0; i < scheme->terms; i++)
        weights += fabs(scheme->weight[i]);
    self->lane->context.accuracy = accuracy / weights;
    return sg_control_attempt(scheme, &self->lane->system, self->now, t, h, self->lane->next,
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
        scale = sg_scale_while_decayed(self->accuracy, f, size, scale);
        worst = isfinite(error[f] + size[f]) ? fmax(worst, error[f] / scale) : INFINITY;
    }
    return worst <= sg_control_noise_(&self->lanes.scheme) ? fmin(worst, 8 * DBL_EPSILON) : worst;
}

static double end_of(const splitting *self, const sg_leg *leg)
{
    return self->accuracy->passes_targets || self->dense.count ? leg->barrier : leg->target;
}

static double longest_for_readings(const splitting *self)
{
    double longest = self->dense.count ? self->dense.longest : self->accuracy->longest_step;
    return longest > 0 ? sg_nearest_rung(self->accuracy, longest) : INFINITY;
}

/* The error of the step h, or infinity if it fails in a way that a shorter one may not. */
static int try_step(splitting *self, double h, double *size, double *found)
{
    double tolerance = fmax(self->accuracy->tolerance, self->base.progress.floor), least = INFINITY;
    for (int f = 0; f < self->grid->fields; f++)
        least = fmin(least, scale_of(self, f, self->base.size[f]));
    int result = attempt(self, h, FLOW_SHARE * tolerance * least / self->accuracy->span);
    *found = !result && measure_step(self, size) ? estimate(self, h, size) : INFINITY;
    if (self->jacobian && isfinite(*found))
        self->longest = self->pieces * LONGER_THAN_ADAMS * self->accuracy->growth_step *
                        sg_growth_time(self->jacobian,
                                       self->grid->kind->open(self->grid, self->lane->next, true),
                                       self->base.progress.t + h, h);
    *found = h > 2 * self->longest ? INFINITY : *found;
    for (int f = 0; f < self->grid->fields; f++)
        self->audited[f] = fmax(self->audited[f], self->base.size[f]);
    return is_retried(result) ? SG_OK : result;
}

static long steps_between_audits(const splitting *self, double h)
{
    return (long)fmin(fmax(self->accuracy->span / h / FEWEST_AUDITS, FEWEST_BETWEEN_AUDITS),
                      AUDIT_EVERY);
}

/* Its audits then see only to growing modes and failed flows. */
static bool goes_by_count(const splitting *self)
{
    const double *step = self->accuracy->counted_step;
    return step && *step > 0 && self->failed_audits < MOST_FAILED_AUDITS;
}

/* Takes one or two equal steps as a doubled one, and gives whether they stand. */
static bool passes_audit(splitting *self, double h, long count, double *size)
{
    double found, length = (double)count * h, share = length / self->accuracy->span;
    double allowed = fmax(self->accuracy->tolerance * share, 8 * DBL_EPSILON);
    bool passes = !try_step(self, length, size, &found) &&
                  (goes_by_count(self) ? isfinite(found) : found <= AUDIT_MARGIN * allowed);
    self->failed_audits += !passes;
    self->until_audit = steps_between_audits(self, h);
    return passes;
}

/* Equal steps keep a symplectic scheme's invariants, and cost two thirds of doubled ones. */
static void advance_steadily(splitting *self, const sg_leg *leg)
{
    sg_progress *progress = &self->base.progress;
    double last = end_of(self, leg), left = last - progress->t, size[SG_MAX_FIELDS] = {0};
    double step = goes_by_count(self) ? *self->accuracy->counted_step : self->equal_step;
    step = fmin(step, longest_for_readings(self));
    double needed = fmax(ceil(left / step - 1e-6), 1), h = left / needed;
    /* The step that passes a target is taken alone, so that the target can be recovered. */
    double reach = last == leg->target ? needed : floor((leg->target - progress->t) / h);
    reach = self->dense.count ? 1 : reach;
    /* The audit of a lone step halves it, so one waits a while for a pair. */
    bool audits = (double)self->until_audit <= (reach >= 2 ? 0 : -FEWEST_BETWEEN_AUDITS);
    for (int f = 0; f < self->grid->fields; f++)
        audits |= self->base.size[f] > NEW_PEAK * self->audited[f];
    double batch = fmin((double)self->batch, BATCH_SHARE * self->accuracy->span / h);
    double most = audits ? 2 : leg->single ? 1 : fmin(batch, (double)self->until_audit);
    long count = (long)fmax(1, fmin(reach, most));
    /* The state must move as far as the rounded clock does. */
    double end = (double)count >= needed ? last : progress->t + (double)count * h;
    if (fabs(progress->t) > 4 * self->accuracy->span)
        h = (end - progress->t) / (double)count;
    const sg_forcing_limiter *limiter = self->accuracy->limiter;
    bool eventful = limiter && sg_limit_step(limiter, progress->t, (double)count * h,
                                             4 * (double)count) < (double)count * h;
    if (eventful || (audits ? !passes_audit(self, h, count, size)
                            : take_batch(self, h, count) || !measure_step(self, size))) {
        progress->next_step = self->equal_step;
        self->equal_step = 0;
        return;
    }
    self->until_audit -= count;
    progress->steps += count;
    accept(self, end, size);
    if (self->is_cut_short && longest_for_readings(self) > WORTH_LENGTHENING * self->equal_step)
        self->equal_step = 0;
}

/* After a doubled step h that stood: once the controller has stopped lengthening the steps, their
 * halves become the equal ones. An estimate that is only rounding, as in free flight, says nothing
 * of the steps ahead. Where close targets cut the steps short, they are never any longer. */
static void settle(splitting *self, double h, double found, bool is_cut_short)
{
    const double STILL_RISING = 2;
    double next = self->base.progress.next_step;
    if (goes_by_count(self)) {
        self->equal_step = h;
    } else if (self->accuracy->allows_equal_steps && self->lane->split->conservative &&
               self->pieces == 2 && self->failed_audits < MOST_FAILED_AUDITS &&
               found > 8 * DBL_EPSILON && (next < STILL_RISING * h || is_cut_short)) {
        self->is_cut_short = self->dense.count && next >= STILL_RISING * h;
        self->equal_step = fmin(next / 2, self->dense.count ? 2 * h : h);
        self->until_audit = steps_between_audits(self, h);
    }
}

static sg_status advance_adaptively(splitting *self, const sg_leg *leg, sg_failure *error)
{
    const sg_accuracy *accuracy = self->accuracy;
    sg_progress *progress = &self->base.progress;
    int order = sg_control_order(&self->lanes.scheme);
    if (!self->dense.count &&
        sg_dense_output_pays(&self->dense, progress->next_step, progress->steps))
        sg_add_node(&self->dense, self->now, progress->t, self->base.size, progress->steps, NULL);
    double t = progress->t, h = 0, size[SG_MAX_FIELDS] = {0}, found, end = end_of(self, leg);
    sg_control control = {.tolerance = fmax(accuracy->tolerance, progress->floor),
                          .span = accuracy->span,
                          .limit = LONG_MAX, /* its forecast would go by one brief event */
                          .h = progress->next_step != 0
                                   ? progress->next_step
                                   : sg_first_step(&self->lanes, &self->base, accuracy),
                          .accepted = progress->steps,
                          .rejected = progress->rejected,
                          .error = progress->error_estimate,
                          .trend = progress->trend};
    if (sg_control_propose(&control, order, t, end, &h))
        return sg_step_has_vanished(&self->base, self->grid->pde, error);
    if (sg_check_pace(&self->base, accuracy, end - t, error))
        return SG_UNREACHABLE;
    bool is_cut_short = h > longest_for_readings(self);
    h = is_cut_short ? (t + longest_for_readings(self)) - t : h;
    if (accuracy->limiter && sg_limit_step(accuracy->limiter, t, h, 4) < h)
        h = (t + sg_limit_step(accuracy->limiter, t, h, 4)) - t;
    int result = try_step(self, h, size, &found);
    if (result)
        return flow_failure(self, result, error);
    if (isfinite(found) && sg_limiter_excuses(accuracy->limiter, t, h))
        found = 0;
    bool stands = sg_control_judge(&control, order, h, found);
    progress->steps = control.accepted;
    progress->rejected = control.rejected;
    progress->error_estimate = control.error;
    self->base.held += control.h > self->longest;
    control.h = fmin(control.h, self->longest);
    progress->next_step = accuracy->checked ? sg_nearest_rung(accuracy, control.h) : control.h;
    progress->trend = control.trend;
    if (stands) {
        accept(self, h == end - t ? end : t + h, size);
        bool is_whole_leg = t == leg->from && h == end - t;
        if (self->dense.count ||
            !sg_dense_output_pays(&self->dense, progress->next_step, progress->steps))
            settle(self, h, found, is_cut_short || is_whole_leg);
    }
    return SG_OK;
}

static sg_status advance(sg_integrator *base, const sg_leg *leg, sg_failure *error)
{
    splitting *self = (splitting *)base;
    sg_status status = SG_OK;
    base->state = self->now;
    if (self->accuracy->tolerance == 0)
        status = advance_equally(self, leg, error);
    else if (self->equal_step > 0 && (self->accuracy->allows_equal_steps || goes_by_count(self)))
        advance_steadily(self, leg);
    else
        status = advance_adaptively(self, leg, error);
    collect_counts(self);
    return status;
}

/* Where the dense output does not hold, a time within the last step is reached by a shorter step
 * from its start. */
static sg_status recover(sg_integrator *base, double t, sg_failure *error)
{
    splitting *self = (splitting *)base;
    sg_lane *lane = self->lane;
    base->state = t < base->progress.t ? lane->error : self->now;
    if (base->state == self->now)
        return SG_OK;
    if (self->dense.holds) {
        sg_interpolate_nodes(&self->dense, t, base->state);
        return SG_OK;
    }
    self->grid->kind->axpby(self->grid, 1, lane->next, 0, base->state);
    int result = t > self->before
                     ? self->lanes.scheme.steps(&lane->system, base->state, self->before,
                                                (t - self->before) / self->pieces, self->pieces)
                     : SG_OK;
    return result ? flow_failure(self, result == SG_ETOOLONG ? SG_BLOWUP : result, error) : SG_OK;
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
    if (base->state != self->now)
        self->grid->kind->axpby(self->grid, 1, base->state, 0, self->now);
    base->state = self->now;
    sg_lane_begin_step(self->lane);
    self->grid->kind->norms(self->grid, base->state, base->size);
    self->batch = batch_size(self);
    self->equal_step = 0;
    self->dense.holds = false, self->dense.count = 0;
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
                              const sg_accuracy *accuracy, double spare, sg_grid **grid,
                              sg_integrator **integrator, sg_failure *error)
{
    const sg_scheme *scheme = &split->stepper.scheme;
    request.complex_fields = sg_scheme_is_complex(scheme);
    request.width = request.complex_fields ? 2 : request.width;
    splitting self = {{start, advance, recover, .name = scheme->name, .skips_ends = true},
                      .accuracy = accuracy,
                      .longest = INFINITY};
    sg_status status = sg_lanes_create(split, request, &self.lanes, error);
    if (status)
        return status;
    self.lane = self.lanes.lane;
    *grid = self.grid = self.lane->grid;
    double nodes = fmin(fmax(spare - sg_splitting_copies(split), 0), SG_MOST_NODES);
    self.dense = (sg_dense_output){self.grid, accuracy, .capacity = (int)nodes};
    self.jacobian = accuracy->growth_step > 0 ? sg_frozen_jacobian_create(self.grid, false) : NULL;
    self.base.state = self.now = sg_state_create(self.grid->pool, self.grid);
    *integrator = sg_pool_copy(self.grid->pool, &self, 1, sizeof self);
    return sg_grid_agree(self.grid, !*integrator) ? SG_NO_MEMORY : SG_OK;
}
