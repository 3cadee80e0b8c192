/* Each unknown is stirred along its own last motion, which keeps a real field real. */
#include "integrators/settled.h"

#include "core/random.h"
#include "core/sweep.h"

/* Of a field's norm: a stir, which is a few units in the last place; a change in one step that is
 * clearly more than rounding; and one that is none. */
static const double STIR = 1e-15, CLEAR_MOTION = 1e-13, NO_MOTION = 1e-16;

sg_settling sg_settling_create(const sg_grid *grid, size_t doubles)
{
    return (sg_settling){grid, doubles / (size_t)grid->fields,
                         .way = SG_TAKE(grid->pool, doubles, signed char)};
}

static signed char *way_of(sg_settling *self, size_t field, size_t index)
{
    return self->way ? &self->way[index] : &self->way_of_field[field];
}

static double norm_of(const sg_settling *self, const double *field)
{
    double square = sg_dot(self->in_field, field, field);
    sg_grid_reduce(self->grid, &square, 1, SG_SUM);
    return sqrt(square);
}

void sg_note_motion(sg_settling *self, const double *before, const double *v)
{
    size_t n = self->in_field;
    for (size_t f = 0; f < (size_t)self->grid->fields; f++) {
        double clear = CLEAR_MOTION * norm_of(self, v + f * n);
        for (size_t i = f * n; i < (f + 1) * n; i++)
            if (fabs(v[i] - before[i]) > clear)
                *way_of(self, f, i) = v[i] > before[i] ? 1 : -1;
    }
}

SG_VECTOR static double count_settled(size_t n, const signed char *way, size_t step,
                                      const double *before, const double *v, double none)
{
    size_t count = 0;
    for (size_t i = 0; i < n; i++)
        count += (way[i * step] != 0) & (fabs(v[i] - before[i]) < none);
    return (double)count;
}

/* Its sign is random, so that the stirs add up no faster than rounding does. Where it is not known
 * which unknowns have moved, each is stirred in its own last digit: a front's far tail stays 0. */
void sg_stir_settled(sg_settling *self, const double *before, double *v)
{
    size_t n = self->in_field;
    double stir = sg_scramble(++self->draws) & 1 ? STIR : -STIR;
    for (size_t f = 0; f < (size_t)self->grid->fields; f++) {
        double norm = norm_of(self, v + f * n), none = NO_MOTION * norm;
        const signed char *way = way_of(self, f, f * n);
        size_t step = self->way != NULL;
        double count = count_settled(n, way, step, before + f * n, v + f * n, none);
        sg_grid_reduce(self->grid, &count, 1, SG_SUM);
        for (size_t i = f * n; count > 0 && i < (f + 1) * n; i++, way += step)
            if (fabs(v[i] - before[i]) < none)
                v[i] += *way * stir * (self->way ? norm / sqrt(count) : fabs(v[i]));
    }
}
