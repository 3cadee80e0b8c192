/* The lengths of Radau's steps. Each keeps its polynomial within the tolerance throughout, so that
 * outputs are read from that, and no step has to land on one. */
#include "integrators/radau/radau.h"

#include "integrators/radau/allowance.h"
#include "integrators/spectral_abscissa.h"

#include <string.h>

/* A step goes about as far as this many of a multistep method, by which the run's limits and its
 * monitors count. A monitor that looks at every step is shown each in so many pieces. */
enum { MULTISTEPS = 8, PIECES = 4, STEPS_AT_ONCE = 3 };

/* A step counts as the work of two of Adams', and one more for so many of Newton's iterations. */
enum { ITERATIONS_IN_WORK = 4 };

/* Steps into a layer may be far shorter than the time's rounding. */
static const double CLOCK_WITH_LAYERS = 1e-8;

/* The next step's share of the longest that is predicted to pass, and its limits beside the last.
 */
static const double SAFETY = 0.85, MOST_GROWTH = 8, MOST_CUT = 0.1, CUT_WITH_NO_ESTIMATE = 0.3;

/* Newton's method slows in proportion to the step, which grows only until it leaves this share. */
static const double USUAL_CONTRACTION = 0.3;

/* Growth rates cost more than a step. Unless they bind, they are found after so many, or this share
 * of the run, or once the step has grown by this factor. */
static const double STEPS_PER_SURVEY = 4, SHARE_PER_SURVEY = 0.02, GROWTH_PER_SURVEY = 3;

/* A step over z times of growth errs by about the first number times z^8 times the mode's
 * amplitude. From the second on, that mode is part of the solution. */
static const double ERROR_CONSTANT = 1e-8, SEEN = 0.3;

typedef struct {
    sg_integrator base;
    const sg_accuracy *accuracy;
    sg_collocation stages;
    sg_frozen_jacobian *frozen;  /* NULL unless growth limits the steps */
    double origin, elapsed, end; /* of the last step */
    double first_h, next_h, past_ratio;
    double longest, growth_rate, surveyed_h, next_survey;
    sg_allowance allowance;
    int pieces_left; /* of the last step */
} radau;

/* The equation may jump at either end of the stretch, so it is read just inside. */
static void set_times(radau *self, double barrier)
{
    double first = self->origin + 4 * DBL_EPSILON * fabs(self->origin),
           last = barrier - 4 * DBL_EPSILON * fabs(barrier);
    for (int k = 0; self->accuracy->limiter && k < SG_NODES; k++)
        self->stages.system->time.at[k] = sg_min(
            sg_max(self->origin + (self->elapsed + sg_node_share(k) * self->stages.h), first),
            last);
}

/* An implicit step damps a growing mode that it does not see, unless it is short beside its rate.
 */
static void survey_growth(radau *self)
{
    double h = self->stages.h, t = self->end;
    if (!self->frozen || (h < GROWTH_PER_SURVEY * self->surveyed_h && PIECES * h < self->longest &&
                          t < self->next_survey))
        return;
    self->longest = MULTISTEPS * self->accuracy->growth_step *
                    sg_growth_time_of(self->frozen, self->stages.system->jacobian, t,
                                      h / MULTISTEPS, &self->growth_rate);
    self->surveyed_h = h;
    self->next_survey = t + sg_min(STEPS_PER_SURVEY * h, SHARE_PER_SURVEY * self->accuracy->span);
}

static double root_of(double ratio)
{
    return sqrt(sqrt(sqrt(ratio)));
}

/* The error goes as the eighth power of the step. Where its constant is rising, as on the way to a
 * fold, it is taken to rise as much again. */
static void plan_next_step(radau *self, double ratio, bool was_rejected)
{
    const sg_collocation *c = &self->stages;
    double growth = SAFETY / root_of(ratio + 1e-30);
    if (c->past_h > 0)
        growth *= sg_min(c->h / c->past_h * root_of(self->past_ratio / (ratio + 1e-30)), 1);
    growth = sg_min(growth, USUAL_CONTRACTION / (c->contraction + 1e-30));
    self->next_h = c->h * sg_min(sg_max(growth, MOST_CUT), was_rejected ? 1 : MOST_GROWTH);
    self->past_ratio = sg_max(ratio, 0.01);
}

/* The step's error bounds the amplitude of the growing mode. While that is small, the mode may be
 * no more than the error of earlier steps, and the study must know how much it has gained. */
static void count_unseen_growth(radau *self, double ratio)
{
    const sg_collocation *c = &self->stages;
    double steps = MULTISTEPS * c->h / self->longest, z = steps * self->accuracy->growth_step;
    self->base.gained += c->h * self->growth_rate;
    if (z > 0 && ratio * c->tolerance < SEEN * ERROR_CONSTANT * pow(z, SG_NODES))
        self->base.held += lround(fmin(steps, MULTISTEPS));
}

/* A solution that sticks could slip between two stages unseen. So the share of the jump that
 * holds it may change in a step only by about what is left. Gives that as a ratio of errors. */
static double risk_of_slipping(const sg_collocation *c)
{
    const sg_ordinary_system *s = c->system;
    double risk = 0, slack = sqrt(c->tolerance) + DBL_EPSILON / c->tolerance;
    for (const sg_nodal *share = s->rate + s->n; share < s->rate + s->n + s->layers; share++) {
        double low = INFINITY, high = -INFINITY;
        for (int k = 0; k < SG_NODES; k++)
            low = sg_min(low, share->at[k]), high = sg_max(high, share->at[k]);
        double margin = 1 - sg_max(high, -low);
        if (margin > 0)
            risk = sg_max(risk, pow((high - low) / (2 * margin + slack), SG_NODES));
    }
    return risk;
}

static double next_length(radau *self)
{
    const sg_accuracy *accuracy = self->accuracy;
    double h = sg_min(self->next_h, self->longest);
    return accuracy->limiter ? sg_limit_step(accuracy->limiter, self->end, h, PIECES) : h;
}

static sg_status attempt(radau *self, double barrier, double *ratio, sg_failure *error)
{
    sg_collocation *c = &self->stages;
    *ratio = INFINITY;
    set_times(self, barrier);
    sg_status status = sg_predict_stages(c, error);
    if (status)
        return status;
    survey_growth(self);
    if (c->h > 2 * self->longest)
        return SG_OK;
    status = sg_solve_stages(c, ratio, error);
    self->base.progress.flows[0] += 1 + c->iterations / ITERATIONS_IN_WORK;
    self->allowance.newton_failures += isinf(*ratio) != 0;
    *ratio = status ? INFINITY : sg_max(*ratio, risk_of_slipping(c));
    return status;
}

static sg_status take_step(radau *self, double barrier, sg_failure *error)
{
    sg_progress *progress = &self->base.progress;
    sg_collocation *c = &self->stages;
    double left = barrier - self->origin - self->elapsed, h = next_length(self), ratio;
    long rejected = progress->rejected;
    sg_review_newton(&self->allowance, c, progress->steps, self->end);
    sg_allow_errors(&self->allowance, self->base.size, c);
    for (;; progress->rejected++) {
        c->h = h = left <= h ? left : left < 1.5 * h ? left / 2 : h;
        if (sg_restore_allowance(&self->allowance, self->end, h))
            sg_allow_errors(&self->allowance, self->base.size, c);
        if (h < left &&
            sg_step_is_least(h, self->elapsed * (c->system->width ? CLOCK_WITH_LAYERS : 1)))
            return sg_step_has_vanished(&self->base, c->system->grid->pde, error);
        sg_status status = attempt(self, barrier, &ratio, error);
        if (ratio <= 1)
            break;
        if (status && !sg_may_retry(status, h, self->elapsed + self->first_h))
            return status;
        h *= isfinite(ratio) ? sg_max(SAFETY / root_of(ratio), MOST_CUT) : CUT_WITH_NO_ESTIMATE;
    }
    plan_next_step(self, ratio, progress->rejected > rejected);
    count_unseen_growth(self, ratio);
    sg_accept_stages(c);
    sg_measure_fields(&self->allowance, c, self->base.size);
    self->elapsed += h;
    self->end = h == left ? barrier : self->origin + self->elapsed;
    progress->next_step = h;
    progress->steps++;
    return SG_OK;
}

static sg_status advance(sg_integrator *base, const sg_leg *leg, sg_failure *error)
{
    radau *self = (radau *)base;
    sg_status status = SG_OK;
    for (int i = 0; !status && !self->pieces_left && i < STEPS_AT_ONCE &&
                    self->end < leg->barrier && (i == 0 || self->end < leg->target);
         i++)
        if (!(status = take_step(self, leg->barrier, error)) && leg->single)
            self->pieces_left = PIECES;
    base->pieces = leg->single ? PIECES : 0, base->step_end = self->end;
    self->pieces_left -= self->pieces_left > 0;
    base->progress.t =
        sg_max(self->end - self->stages.past_h * self->pieces_left / PIECES, base->progress.t);
    if (!status && base->progress.steps + base->progress.rejected >= self->accuracy->limit)
        return sg_steps_are_too_many(base, self->accuracy, error);
    return status;
}

/* The first step is short beside the time in which any field changes or relaxes. */
static sg_status start(sg_integrator *base, sg_failure *error)
{
    const double FIRST_SHARE = 2;
    radau *self = (radau *)base;
    sg_collocation *c = &self->stages;
    sg_ordinary_system *s = c->system;
    double t = self->origin = self->end = base->progress.t;
    sg_rest_nodes_at(s, s->grid->kind->open(s->grid, base->state, true),
                     t + 4 * DBL_EPSILON * fabs(t));
    for (size_t i = 0; i < s->n; i++) {
        sg_stage_values *u = &c->unknown[i];
        *u = (sg_stage_values){s->y[i].at[0], .rest = u->start == s->y[i].at[0] ? u->rest : 0};
    }
    sg_measure_fields(&self->allowance, c, self->base.size);
    sg_allow_errors(&self->allowance, base->size, c);
    sg_status status = sg_find_jacobian(s, error);
    if (status || (status = sg_find_rates(s, error)))
        return status;
    double rate = fmax(sg_fastest_decay(s), 10 / self->accuracy->span);
    for (size_t i = 0; i < s->n; i++) {
        double size = base->size[s->field[i]];
        c->unknown[i].slope = s->rate[i].at[0];
        if (!isfinite(c->unknown[i].slope))
            return sg_rate_is_not_finite(s->grid->pde->names[s->field[i]], t, error);
        if (size > 0)
            rate = fmax(rate, fabs(c->unknown[i].slope) / fmax(size, c->unknown[i].least));
    }
    self->first_h = self->next_h =
        FIRST_SHARE * root_of(c->tolerance) * exp2(-self->accuracy->phase) / fmin(rate, 1e100);
    self->elapsed = c->past_h = self->surveyed_h = self->pieces_left = 0;
    return SG_OK;
}

/* Its place within the layer is no part of the solution. */
static bool is_stuck_at_zero(const sg_collocation *c, size_t i, double value)
{
    const sg_ordinary_system *s = c->system;
    return s->layered.at_zero >> s->field[i] & 1 && fabs(value) <= 2 * s->width[s->field[i]] &&
           s->jacobian[i * (s->n + 1)] * c->past_h < -1;
}

static sg_status recover(sg_integrator *base, double t, sg_failure *error)
{
    (void)error;
    radau *self = (radau *)base;
    const sg_collocation *c = &self->stages;
    sg_grid *grid = c->system->grid;
    double *values = grid->kind->open(grid, base->state, false);
    double back = self->elapsed - (t - self->origin);
    bool is_within = t != self->end || sg_is_rounded_off(back, self->elapsed, c->past_h);
    back = is_within ? sg_min(back / c->past_h, 1) : 0;
    for (size_t i = 0; i < c->system->n; i++) {
        double value = sg_value_before_end(&c->unknown[i], back);
        values[c->system->place[i]] = is_stuck_at_zero(c, i, value) ? 0 : value;
    }
    grid->kind->close(grid, base->state);
    return SG_OK;
}

sg_integrator *sg_radau_create(sg_ordinary_system *system, const sg_accuracy *accuracy,
                               const double *peak)
{
    sg_grid *grid = system->grid;
    radau *self = SG_TAKE(grid->pool, 1, radau);
    if (!self)
        return NULL;
    self->base = (sg_integrator){start,
                                 advance,
                                 recover,
                                 sg_state_create(grid->pool, grid),
                                 .name = "the implicit method",
                                 .layer_width = system->width};
    self->accuracy = accuracy;
    self->longest = INFINITY;
    self->allowance = (sg_allowance){accuracy, .share = 1};
    memcpy(self->allowance.peak, peak, sizeof self->allowance.peak);
    self->frozen = accuracy->growth_step > 0 ? sg_room_for_jacobian(grid) : NULL;
    sg_collocation_init(&self->stages, system);
    return grid->pool->failed ? NULL : &self->base;
}
