/* Samples what drives a problem over the whole run, and keeps steps short where it turns sharply.
 */
#include "driver/lookout.h"

#include "core/sweep.h"

enum { SPELLS = SG_LOOKOUT_SPELLS, PROBES = 24, STENCIL = 5 };

typedef struct {
    const sg_formula *formula;
    const char *name;
    size_t count;
    const double *x;
    double effect; /* on u, of a value of 1 for one spell */
} drive;

static double fourth_difference(sg_complex recent[STENCIL][PROBES], size_t last, size_t probe)
{
    static const double weight[STENCIL] = {1, -4, 6, -4, 1};
    sg_complex sum = {0};
    for (size_t i = 0; i < STENCIL; i++) {
        sum.re += weight[i] * recent[(last - i) % STENCIL][probe].re;
        sum.im += weight[i] * recent[(last - i) % STENCIL][probe].im;
    }
    return fabs(sum.re) + fabs(sum.im);
}

/* A fourth difference grows as the fourth power of the spacing. Over quarters of a step, it may
 * reach the size of the function itself. */
static sg_status watch(sg_lookout *self, const drive *d, sg_failure *error)
{
    sg_complex recent[STENCIL][PROBES];
    double bend[SPELLS] = {0}, size = 0;
    for (size_t j = 0; j < SPELLS; j++) {
        sg_complex *now = recent[j % STENCIL];
        /* Not at round times, where a formula may have a removable 0 / 0. */
        double t = self->start + ((double)j + M_1_PI) * self->spell;
        for (size_t i = 0; i < d->count; i++)
            now[i] = (sg_complex){0};
        if (d->formula->at(d->formula->ctx, d->count, d->x, t, now))
            return SG_FAIL(error, SG_FAILED, "%s reported an error", d->name);
        for (size_t i = 0; i < d->count; i++) {
            size = fmax(size, fabs(now[i].re) + fabs(now[i].im));
            if (j >= STENCIL - 1)
                bend[j] = fmax(bend[j], fourth_difference(recent, j, i));
        }
    }
    if (isfinite(size))
        self->least_size = fmax(self->least_size, 1e-3 * d->effect * size);
    for (size_t j = STENCIL - 1; j < SPELLS; j++) {
        double longest = bend[j] > 0 ? 4 * sqrt(sqrt(size / bend[j])) : SPELLS;
        for (size_t i = j - (STENCIL - 1); i <= j && longest < SPELLS; i++)
            self->longest[i] = fminf(self->longest[i], (float)longest);
    }
    return SG_OK;
}

/* Irrational strides spread the probes over the grid, and keep them off any one wave's nodes. */
static void place_probes(const sg_grid *grid, double *x)
{
    static const double stride[SG_MAX_DIMS] = {0.6180339887, 0.4142135624, 0.7320508076};
    for (int i = 0; i < PROBES; i++) {
        for (int d = 0; d < grid->dims && d < SG_MAX_DIMS; d++) {
            double share = fmod(0.5 + i * stride[d], 1);
            *x++ = sg_grid_coordinate(grid, d, (size_t)(share * (double)grid->shape[d]));
        }
    }
}

sg_status sg_lookout_survey(sg_lookout *self, const sg_problem *problem, const sg_grid *grid,
                            double start, double end, sg_failure *error)
{
    self->spell = self->least_size = 0;
    if (end == start)
        return SG_OK;
    double x[PROBES * SG_MAX_DIMS], spell = (end - start) / SPELLS;
    drive drives[SG_MAX_TERMS + 2];
    size_t count = 0;
    for (const sg_term *t = problem->term; t < problem->term + problem->terms; t++)
        if (t->kind == SG_POINTWISE && t->pointwise.source.at)
            drives[count++] = (drive){&t->pointwise.source, "the source", PROBES, x, spell};
    for (int side = 0; side < 2 && problem->space == SG_WALLS; side++) {
        const sg_wall *wall = &problem->wall[side];
        if (wall->history.at)
            drives[count++] = (drive){&wall->history, side ? "the right wall" : "the left wall", 1,
                                      side ? problem->upper : problem->lower,
                                      wall->kind == SG_WALL_VALUE ? 1 : grid->spacing[0]};
    }
    if (count == 0)
        return SG_OK;

    place_probes(grid, x);
    self->start = start;
    self->spell = spell;
    for (size_t i = 0; i < SPELLS; i++)
        self->longest[i] = SPELLS;
    sg_status status = SG_OK;
    for (size_t i = 0; !status && i < count; i++)
        status = watch(self, &drives[i], error);
    return (sg_status)sg_grid_agree(grid, (int)status);
}

double sg_lookout_allow(const sg_lookout *self, double t, double h)
{
    if (self->spell == 0)
        return h;
    double from = (t - self->start) / self->spell, wanted = h / self->spell, length = wanted;
    /* A step either stops short of a spell, or is no longer than that spell allows. */
    for (size_t i = (size_t)from; i < SPELLS && (double)i < from + length; i++)
        length = sg_max((double)i - from, fmin(length, self->longest[i]));
    return length < 0.9 * wanted ? length * self->spell : h; /* leave no sliver */
}

bool sg_lookout_excuses(const sg_lookout *self, double t, double h)
{
    return self->spell > 0 && h < 256 * DBL_EPSILON * fmax(fabs(t), SPELLS * self->spell) &&
           sg_lookout_allow(self, t, SPELLS * self->spell) < SPELLS * self->spell / 16;
}
