/* An unknown's error is a share of its size, or of a least scale if that is larger. */
#include "integrators/radau/allowance.h"

/* The bound is set for errors that add up, as those within a step do not. The floor is rounding. */
static const double SHARE_OF_BOUND = 3, TIGHTEST = 4e-15;

/* Newton's method finds a layer only if that is wider than the errors that are allowed, and its
 * width is an error too. */
static const double LAYER_OVER_ERROR = 10 * SG_LAYER_STEEPNESS, SHARE_WITH_LAYERS = 3e-4,
                    TIGHTEST_WITH_LAYERS = 2e-15;

/* Of a field's size at the start of a step: its least scale within it. */
static const double KEPT_SIZE = 0.1;

/* A field that is only to keep a few digits is held to this share of its size at the start of a
 * step. That makes the step so short that the field falls by less. */
static const double DECAYED_SIZE = 1e-3;

/* A field that is 0, or that one which sticks may leave at rest, has this share of the largest
 * one as its scale. */
static const double SCALE_AT_REST = 1e-12;

/* A concentration that an error makes negative can run away. So it keeps this relative error, down
 * to this share of its scale. */
static const double POSITIVE_ERROR = 0.01, DEEPEST = 1e-20;

/* Newton's method is reviewed after so many steps. It is lost if it failed in half as many, and so
 * many such stretches lie ahead. The errors that are allowed then fall by the third factor, and
 * rise by the fourth after a stretch with no failure. */
enum { STEPS_PER_REVIEW = 24, STRETCHES_AHEAD = 20 };
static const double NARROWING = 1e-3, WIDENING = 10;

/* Of the time so far: a step so short has gained nothing by that, and the errors are restored. */
static const double BRIEFEST = 1e-12;

void sg_measure_fields(sg_allowance *self, const sg_collocation *stages, double *size)
{
    const sg_ordinary_system *s = stages->system;
    const sg_stage_values *u = stages->unknown;
    for (size_t i = 0; i < s->n; i++) {
        int f = s->field[i];
        size[f] =
            i > 0 && f == s->field[i - 1] ? hypot(u[i - 1].start, u[i].start) : fabs(u[i].start);
        self->peak[f] = sg_max(self->peak[f], size[f]);
    }
}

/* Of a field that no layer holds. `at_rest` is the scale of one that is 0. */
static double least_scale(const sg_allowance *self, const sg_collocation *c, const double *size,
                          int f, double at_rest)
{
    double own = KEPT_SIZE * size[f] + (self->peak[f] == 0 || c->system->width ? at_rest : 0);
    double least = sg_error_scale(self->accuracy, f, own, 0), decayed[SG_MAX_FIELDS];
    if (least > size[f]) {
        for (int g = 0; g < c->system->grid->fields; g++)
            decayed[g] = DECAYED_SIZE * size[g];
        least = sg_scale_while_decayed(self->accuracy, f, decayed, least);
    }
    if (c->invariants.positive >> f & 1 && self->peak[f] > 0)
        return sg_min(least,
                      (size[f] + DEEPEST * least) * sg_max(POSITIVE_ERROR / c->tolerance, 1));
    return least;
}

static double fit_layer(const sg_allowance *self, const sg_collocation *c, int f)
{
    const sg_accuracy *accuracy = self->accuracy;
    bool is_rounded = c->system->layered.elsewhere >> f & 1;
    double least =
        self->peak[f] * (is_rounded ? 1 : SHARE_WITH_LAYERS * accuracy->tolerance / c->tolerance);
    c->system->width[f] = LAYER_OVER_ERROR * c->tolerance * least * exp2(accuracy->phase);
    return least;
}

/* What the tolerance cannot give of the share, for rounding, comes off the least scales. */
void sg_allow_errors(const sg_allowance *self, const double *size, sg_collocation *c)
{
    const sg_ordinary_system *s = c->system;
    double bound = self->accuracy->tolerance, largest = 0;
    c->tolerance = s->width ? sg_max(SHARE_WITH_LAYERS * bound, TIGHTEST_WITH_LAYERS)
                            : sg_max(SHARE_OF_BOUND * bound, TIGHTEST);
    double wanted = self->share * c->tolerance,
           given = sg_max(wanted, sg_min(TIGHTEST, c->tolerance));
    for (int f = 0; f < s->grid->fields; f++)
        largest = sg_max(largest, s->layered.read >> f & 1 ? self->peak[f] : size[f]);
    for (size_t i = 0; i < s->n; i++) {
        int f = s->field[i];
        double least = s->width && s->layered.read >> f & 1
                           ? fit_layer(self, c, f)
                           : least_scale(self, c, size, f, SCALE_AT_REST * largest + 1e-100);
        c->unknown[i].least = sg_max(least * (wanted / given), 1e-280);
    }
    c->tolerance = given;
}

void sg_review_newton(sg_allowance *self, const sg_collocation *stages, long steps, double t)
{
    if (steps % STEPS_PER_REVIEW != 0)
        return;
    double left = self->accuracy->start + self->accuracy->span - t;
    if (2 * self->newton_failures >= STEPS_PER_REVIEW && !stages->system->width &&
        left > STRETCHES_AHEAD * (t - self->reviewed_at))
        self->share = sg_max(NARROWING * self->share, 1e-100);
    else if (self->newton_failures == 0)
        self->share = sg_min(WIDENING * self->share, 1);
    self->newton_failures = 0, self->reviewed_at = t;
}

bool sg_restore_allowance(sg_allowance *self, double t, double h)
{
    bool is_futile = self->share < 1 && h < BRIEFEST * (t - self->accuracy->start);
    self->share = is_futile ? 1 : self->share;
    return is_futile;
}
