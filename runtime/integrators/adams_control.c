/* Chooses the step and the order. Steps lie on a ladder, so that few tables of weights are needed.
 */
#include "integrators/adams_control.h"

#include <string.h>

enum { CAPPED_ORDER = 5 /* the highest that is stable at the longest growth step */ };

/* A new step aims at this share of the tolerance, and one that passes the second is shortened. */
static const double AIM = 0.25, UNEASY = 0.8;

/* An error below this share may be rounding, which must not steer the start: that would make the
 * steps depend on the number of threads or ranks. */
static const double NEGLIGIBLE = 1e-4;

/* Past values that lie close together magnify each other's errors, rounding among them. So a higher
 * order takes in no gap below this share of the step. */
static const double LEAST_GAP = 0.1;

/* The most rungs that one step climbs: at the two lowest orders, and above. */
enum { FIRST_CLIMB = 10, MOST_CLIMB = 5 };

/* A comparison of orders costs a pass, so in equal steps it waits for so many. */
enum { STEPS_BETWEEN_COMPARISONS = 4 };

/* The rungs that a higher order must gain, since it costs more; and those that it is taken to gain
 * before it can be judged, as a share of what the last order did. */
static const double WORTH_AN_ORDER = 0.15, LIKELY_GAIN = 0.5;

/* A departure that decays out of sight may grow back. So where growth is watched, a step also aims
 * for an error of this share of its own change, down to the second share of the fields' scales. */
static const double SHARE_OF_MOTION = 0.1, LEAST_MOTION = 1e-13;

/* A step that met the tolerance but not its motion shortens the next by a few rungs at most. */
static const double WORST_ACCEPTED_RATIO = 4;

double sg_rung_length(const sg_adams *self, int rung)
{
    return self->accuracy->span * exp2((rung + self->accuracy->phase) / SG_RUNGS);
}

int sg_rung_below(const sg_adams *self, double h)
{
    return (int)floor(SG_RUNGS * log2(fmax(h / self->accuracy->span, 1e-200)) -
                      self->accuracy->phase);
}

void sg_adams_sums(const sg_adams *self, double (*sum)[3])
{
    const sg_adams_weights *w = &self->work.weights;
    memset(sum, 0, (size_t)self->grid->fields * sizeof *sum);
    for (const sg_segment *g = w->segment; g < w->segment + w->segments; g++)
        for (int k = 0; k < 3; k++)
            sum[g->field][k] += g->sum[k];
    sg_grid_reduce(self->grid, *sum, 3 * self->grid->fields, SG_SUM);
}

/* How many rungs equal steps of this order could climb, if the last had this ratio at it. */
static double headroom(const sg_adams *self, double ratio, int order)
{
    double equal = ratio / sg_stencil_spread(&self->work.weights.stencil, order);
    return SG_RUNGS * log2(AIM / fmax(equal, NEGLIGIBLE)) / (order + 1);
}

/* The ratios that the orders q - 1, q and q + 1 would have had; infinite if not known. */
static void compare_orders(sg_adams *self, double ratio, double found[3])
{
    int q = self->order;
    double sum[SG_MAX_FIELDS][3], total[3] = {0};
    bool can_rise = self->known > q;
    sg_adams_compare_orders(&self->work, q + can_rise);
    sg_adams_sums(self, sum);
    for (int f = 0; f < self->grid->fields; f++)
        for (int k = 0; k < 3; k++)
            total[k] += sum[f][k];
    double unit =
        total[1] > 0 ? ratio / sqrt(total[1]) : self->measured.crest / self->accuracy->tolerance;
    found[0] = q > 1 ? unit * sqrt(total[0]) : INFINITY;
    found[1] = ratio;
    found[2] = can_rise ? unit * sqrt(total[2]) : INFINITY;
    self->settled = 0;
}

/* Sets the order, and gives its headroom. */
static double choose_order(sg_adams *self, double ratio)
{
    int q = self->order;
    double found[3];
    compare_orders(self, ratio, found);
    double own = headroom(self, ratio, q), lower = headroom(self, found[0], q - 1),
           higher = headroom(self, found[2], q + 1);
    if (ratio < NEGLIGIBLE ? found[0] < 2 * NEGLIGIBLE : lower > own) {
        self->order -= ratio >= NEGLIGIBLE;
        return fmax(own, lower);
    }
    if (self->known == q)
        higher = own + (q == 1 ? SG_RUNGS : LIKELY_GAIN * (own - lower - 1));
    bool is_crowded = q > 1 && self->gap[q - 2] < LEAST_GAP * self->h;
    if (q == self->options.most_order || is_crowded ||
        !(higher > own + WORTH_AN_ORDER || ratio < NEGLIGIBLE))
        return own;
    self->order++;
    return fmax(own, higher);
}

static void plan_next_step(sg_adams *self, double ratio)
{
    int q = self->order;
    bool has_just_risen = self->known == q && q < self->options.most_order;
    bool is_due = ++self->settled >= STEPS_BETWEEN_COMPARISONS || has_just_risen ||
                  headroom(self, ratio, q) > 1 || ratio > UNEASY;
    if (!is_due)
        return;
    double room = choose_order(self, ratio);
    int climb = (int)floor(fmin(room + 0.3, q <= 2 ? FIRST_CLIMB : MOST_CLIMB));
    self->rung += climb < 0 && ratio <= UNEASY ? 0 : climb;
}

/* The last step's error, over what would still follow each field's motion. */
static double ratio_to_motion(const sg_adams *self)
{
    double share = SHARE_OF_MOTION * pow(self->accuracy->growth_step, CAPPED_ORDER), worst = 0;
    double least = LEAST_MOTION / self->measured.crest;
    for (int f = 0; share > 0 && f < self->grid->fields; f++) {
        const double *sum = self->measured.sum[f];
        worst = fmax(worst, sum[SG_CHANGE] / (share * share * sum[SG_MOTION] + least * least));
    }
    return sqrt(worst);
}

/* An unseen mode is followed well only at a high order. So while there may be one, each lower
 * order keeps the step a doubling further from the cap. */
void sg_adams_plan_step(sg_adams *self, double ratio)
{
    if (self->cap.grows)
        sg_stir_settled(&self->settling, self->work.v, self->work.w);
    ratio = fmin(fmax(ratio, ratio_to_motion(self)), WORST_ACCEPTED_RATIO);
    int q = self->order, rung = self->rung, top = (int)fmin(CAPPED_ORDER, self->options.most_order);
    bool is_capped =
        sg_capped_step(&self->cap, sg_rung_length(self, rung + 1)) < sg_rung_length(self, rung + 1);
    if (is_capped && self->cap.grows && ratio < AIM)
        self->base.held++, self->base.gained += self->h * self->cap.rate;
    if (!is_capped || ratio > AIM)
        plan_next_step(self, ratio);
    double longest = self->cap.longest;
    if (self->order >= top || ratio > (is_capped || self->cap.grows ? AIM : NEGLIGIBLE) ||
        sg_rung_length(self, self->rung) < ldexp(longest, self->order - top))
        return;
    self->order = q + (q < top && self->known >= q);
    self->rung =
        (int)fmin(self->rung, fmax(rung, sg_rung_below(self, ldexp(longest, self->order - top))));
}

void sg_adams_plan_retry(sg_adams *self, double ratio, int failures)
{
    double found[3] = {INFINITY, ratio, INFINITY};
    self->base.progress.rejected++;
    if (isfinite(ratio))
        compare_orders(self, ratio, found);
    if (self->order > 1 && (failures > 2 || found[0] < ratio))
        self->order = failures > 3 ? 1 : self->order - 1;
    /* The past values stay where they are, so the error falls more slowly than in equal steps. */
    double fall = isfinite(ratio) ? SG_RUNGS * log2(ratio / AIM) / (2 + (self->order - 1) / 2.0)
                                  : 2 * SG_RUNGS;
    int most = self->order == 1 ? 8 * SG_RUNGS : 2 * SG_RUNGS;
    self->rung =
        sg_rung_below(self, 1.0001 * self->h) - (int)ceil(fmin(fmax(fall, failures), most));
}
