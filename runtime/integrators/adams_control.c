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

/* The ratios that orders q - 1 and q + 1 would have had. */
static void compare_orders(sg_adams *self, double ratio, double *lower, double *higher)
{
    sg_adams_work *work = &self->work;
    double sum[SG_MAX_FIELDS][3], total[3] = {0};
    work->table = sg_adams_weights_for(&work->weights, self->way * self->h, 1, work->order + 1);
    sg_adams_compare_orders(work);
    sg_adams_sums(self, sum);
    for (int f = 0; f < self->grid->fields; f++)
        for (int k = 0; k < 3; k++)
            total[k] += sum[f][k];
    bool can_rise = self->known > work->order && work->order < self->options.most_order;
    *lower = work->order == 1 ? INFINITY
             : total[1] > 0   ? ratio * sqrt(total[0] / total[1])
                              : self->measured.crest * sqrt(total[0]) / self->accuracy->tolerance;
    *higher = can_rise && total[1] > 0 ? ratio * sqrt(total[2] / total[1]) : INFINITY;
}

/* How many rungs a step of this order may climb, after one with this ratio. */
static double headroom(double ratio, int order)
{
    return SG_RUNGS * log2(AIM / fmax(ratio, 1e-100)) / (order + 1);
}

static void plan_start(sg_adams *self, double ratio)
{
    int q = self->order;
    double lower, higher;
    compare_orders(self, ratio, &lower, &higher);
    double room = headroom(fmax(ratio, NEGLIGIBLE), q);
    self->rising = room >= 2 && (lower > ratio || ratio < NEGLIGIBLE);
    if (lower > 2 * fmax(ratio, NEGLIGIBLE) && q < self->options.most_order)
        self->order++;
    self->rung += (int)fmax(0, fmin(room, q <= 2 ? 3 * SG_RUNGS : SG_RUNGS * 3 / 2));
}

static void plan_next_step(sg_adams *self, double ratio)
{
    int q = self->order, settled = ++self->settled;
    if (self->rising) {
        plan_start(self, ratio);
        self->settled = 0;
        return;
    }
    bool free = settled > q && (settled - q) % 3 == 1;
    if (!free && ratio <= UNEASY)
        return;
    double lower, higher;
    compare_orders(self, ratio, &lower, &higher);
    double room = headroom(ratio, q);
    if (headroom(lower, q - 1) > room) {
        room = headroom(lower, q - 1);
        self->order = q - 1;
    } else if (free && headroom(higher, q + 1) > room + 0.1) {
        room = headroom(higher, q + 1);
        self->order = q + 1;
    }
    int climb = (int)floor(fmin(room + 0.3, free ? (q <= 2 ? 2 * SG_RUNGS : SG_RUNGS) : 0));
    if (climb < 0 && ratio <= UNEASY)
        climb = 0;
    self->rung += climb;
    if (climb != 0)
        self->settled = 0;
    else if (self->order != q)
        self->settled = self->order - 1;
}

/* An unseen mode is followed well only at a high order. So while there may be one, each lower
 * order keeps the step a doubling further from the cap. */
void sg_adams_plan_step(sg_adams *self, double ratio)
{
    int q = self->order, rung = self->rung, top = (int)fmin(CAPPED_ORDER, self->options.most_order);
    bool is_capped =
        sg_capped_step(&self->cap, sg_rung_length(self, rung + 1)) < sg_rung_length(self, rung + 1);
    self->rising &= !is_capped;
    self->base.held += is_capped && self->cap.grows && ratio < AIM;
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
    double lower = INFINITY, higher;
    self->base.progress.rejected++;
    if (isfinite(ratio))
        compare_orders(self, ratio, &lower, &higher);
    if (self->order > 1 && (failures > 2 || lower < ratio))
        self->order = failures > 3 ? 1 : self->order - 1;
    double room = isfinite(ratio) ? headroom(ratio, self->order) : -2 * SG_RUNGS;
    int most = self->order == 1 ? 8 * SG_RUNGS : 2 * SG_RUNGS;
    self->rung =
        sg_rung_below(self, 1.0001 * self->h) - (int)ceil(fmin(fmax(-room, failures), most));
    self->rising &= self->known == 1;
    self->settled = 0;
}
