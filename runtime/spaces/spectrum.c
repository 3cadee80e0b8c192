/* What a state's Fourier coefficients say of its size, its slope and its resolution. */
#include "core/sweep.h"
#include "spaces/periodic.h"
#include "spaces/spectral.h"

#include <string.h>

/* Between |z| and sqrt(2) |z|, and far cheaper. */
static inline double size_of(const double *z)
{
    return fabs(z[0]) + fabs(z[1]);
}

/* The mode number along one of the two slow indices of a row. */
static double row_mode(const sg_spectral *s, size_t row, int index)
{
    return s->mode[index][index == 0 ? row / s->count[1] : row % s->count[1]];
}

typedef struct {
    const sg_spectral *s;
    const sg_state *u;
    double wave[3]; /* of mode 1 along each index */
} survey;

SG_INLINE void survey_row(const survey *v, const double *c, double base, sg_span span,
                          sg_tally *found)
{
    const double *mode = v->s->mode[2], unit = v->wave[2];
    double sum = 0, weighted = 0;
#pragma omp simd reduction(+ : sum, weighted)
    for (size_t i = span.from; i < span.to; i++) {
        double size = size_of(c + 2 * i);
        sum += size;
        weighted += size * fabs(base + unit * mode[i]);
    }
    found->sum += sum;
    found->weighted += weighted;
}

/* Threads share a line by modes, and anything else by rows. */
SG_VECTOR static sg_tally survey_part(const void *args, size_t from, size_t to)
{
    const survey *v = args;
    const sg_spectral *s = v->s;
    const sg_span span = sg_spectral_span(s, v->u->band);
    sg_tally found = {0};
    if (s->grid.dims == 1) {
        survey_row(v, v->u->data, 0, (sg_span){span.from + from, span.from + to}, &found);
        return found;
    }
    for (size_t row = from; row < to; row++) {
        double base = v->wave[0] * row_mode(s, row, 0) + v->wave[1] * row_mode(s, row, 1);
        survey_row(v, v->u->data + 2 * row * s->count[2], base, span, &found);
    }
    return found;
}

sg_survey sg_spectral_survey(const sg_spectral *s, const sg_state *u, const double *direction)
{
    survey v = {s, u, {0}};
    for (int index = 0; index < 3; index++)
        if (s->axis[index] >= 0)
            v.wave[index] = direction[s->axis[index]] * s->unit[s->axis[index]];
    size_t rows = sg_spectral_rows(s);
    sg_span span = sg_spectral_span(s, u->band);
    sg_tally found = s->grid.dims == 1
                         ? sg_sweep(s->grid.threads, span.to - span.from, 1, survey_part, &v)
                         : sg_sweep(s->grid.threads, rows, s->count[2], survey_part, &v);

    double totals[4] = {found.sum, found.weighted, 0, 0};
    if (rows * s->count[2] > 0 && s->mode[0][0] == 0 && s->mode[1][0] == 0 &&
        s->mode[2][s->centre] == 0)
        memcpy(totals + 2, u->data + 2 * s->centre, 2 * sizeof(double));
    sg_grid_reduce(&s->grid, totals, 4, SG_SUM);
    double copies = s->grid.width == 1 ? 2 : 1; /* a real state leaves out the conjugates */
    return (sg_survey){.mean = totals[2] + (s->grid.width == 2 ? totals[3] : 0) * I,
                       .amplitude = copies * (totals[0] - size_of(totals + 2)),
                       .slope = copies * totals[1]};
}

double sg_spectral_trim(const sg_spectral *s, sg_state *u, double budget, double noise)
{
    double *c = u->data + 2 * s->centre, dropped = 0;
    for (size_t k = u->band; k > 0; k--) {
        double *above = c + 2 * k, *below = s->grid.width == 2 ? c - 2 * k : above;
        double size = size_of(above) + size_of(below);
        if (!(size <= noise) && !((dropped += size) <= budget)) {
            u->band = k;
            return size;
        }
        above[0] = above[1] = below[0] = below[1] = 0;
    }
    u->band = 0;
    return 0;
}

sg_resolution sg_spectral_resolution(sg_grid *grid, sg_state *u, const double *scale)
{
    const sg_spectral *s = (const sg_spectral *)grid;
    sg_span span = sg_spectral_span(s, u->band);
    size_t count[3] = {s->count[0], s->count[1], span.to - span.from}, kept[SG_MAX_DIMS];
    double *mode[3] = {s->mode[0], s->mode[1], s->mode[2] + span.from};
    for (int d = 0; d < grid->dims; d++)
        kept[d] = grid->dims == 1 || s->period[d] < 6 ? s->period[d] : 2 * s->period[d] / 3;
    sg_resolution found = {0};
    sg_periodic_resolution(
        grid, &(sg_mode_block){u->data + 2 * span.from, s->axis, count, mode, 1 / *scale, kept},
        s->points, &found);
    return found;
}
