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
                self->way[i] = v[i] > before[i] ? 1 : -1;
    }
}

SG_VECTOR static double count_settled(size_t n, const signed char *way, const double *before,
                                      const double *v, double none)
{
    size_t count = 0;
    for (size_t i = 0; i < n; i++)
        count += (way[i] != 0) & (fabs(v[i] - before[i]) < none);
    return (double)count;
}

/* Its sign is random, so that the stirs add up no faster than rounding does. */
void sg_stir_settled(sg_settling *self, const double *before, double *v)
{
    size_t n = self->in_field;
    const signed char *way = self->way;
    double stir = sg_scramble(++self->draws) & 1 ? STIR : -STIR;
    for (int f = 0; f < self->grid->fields; f++, way += n, before += n, v += n) {
        double norm = norm_of(self, v), none = NO_MOTION * norm;
        double count = count_settled(n, way, before, v, none);
        sg_grid_reduce(self->grid, &count, 1, SG_SUM);
        for (size_t i = 0; count > 0 && i < n; i++)
            if (fabs(v[i] - before[i]) < none)
                v[i] += way[i] * (stir * norm / sqrt(count));
    }
}
