/* Finds a lattice that holds a run's last state finely enough to restart from. It has the output's
 * points among its own, and is judged by the estimate with which a restart judges its file. */
#include "simulation/final_state.h"

#include "solve/data/resample.h"
#include "solve/job.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Of the tolerance, for each of up to three axes. */
static const double SHARE_OF_AN_AXIS = 0.25;
/* Of all the fields together: 64 MB. */
static const double MOST_DOUBLES = 1 << 23;
/* Of a lattice with more points, only the lines that the first lattice has are judged. */
static const double MOST_JUDGED = 1 << 20;
/* A corner in the solution shows as an error that falls slowly. Past so many points, an axis is
 * halved further only while each halving gains this factor. */
static const double POINTS_TO_SPARE = 1 << 15, LEAST_GAIN = 8;

typedef struct {
    const sg_layout *layout;
    double target;
    size_t fields, parts;
    size_t first[3], factor[3]; /* cells in one of the output's: in the first lattice, and now */
    double error[3];            /* along each axis, before it was last halved */
    bool is_given_up[3];
    double *values;
} search;

static size_t points_along(const search *s, int axis, size_t factor)
{
    size_t walls = axis >= s->layout->dims || !s->layout->periodic[axis];
    return (s->layout->shape[axis] - walls) * factor + walls;
}

static size_t points_of(const search *s, const size_t *factor)
{
    return points_along(s, 0, factor[0]) * points_along(s, 1, factor[1]) *
           points_along(s, 2, factor[2]);
}

static bool fits(const search *s, const size_t *factor)
{
    return (double)points_of(s, factor) * (double)s->parts <= MOST_DOUBLES;
}

/* Copies one field's values at the points of a lattice that is no finer than the present one. */
static sg_grid_values thinned(const search *s, size_t field, const size_t *factor)
{
    const double *from = s->values;
    for (size_t f = 0; f < field; f++)
        from += points_of(s, s->factor) * (1 + s->layout->fields[f].is_complex);
    sg_grid_values g = {.parts = 1 + s->layout->fields[field].is_complex};
    size_t step[3], stride = g.parts;
    for (int d = 3; d-- > 0; stride *= points_along(s, d, s->factor[d])) {
        g.shape[d] = points_along(s, d, factor[d]);
        step[d] = s->factor[d] / factor[d] * stride;
    }
    double *to = g.values = sg_alloc(points_of(s, factor), g.parts * sizeof *to);
    for (size_t x = 0; x < g.shape[0]; x++)
        for (size_t y = 0; y < g.shape[1]; y++)
            for (size_t z = 0; z < g.shape[2]; z++, to += g.parts)
                memcpy(to, from + x * step[0] + y * step[1] + z * step[2], g.parts * sizeof *to);
    return g;
}

static double error_along(const search *s, int axis, size_t factor)
{
    const size_t *lines = (double)points_of(s, s->factor) > MOST_JUDGED ? s->first : s->factor;
    size_t taken[] = {lines[0], lines[1], lines[2]};
    double error = 0;
    taken[axis] = factor;
    for (size_t f = 0; f < s->fields; f++) {
        sg_grid_values g = thinned(s, f, taken);
        error = fmax(error, sg_interpolation_error(&g, axis, s->layout->periodic[axis]));
        free(g.values);
    }
    return error;
}

/* The first lattice has as many points as the solver's grid, so that it aliases nothing. */
static bool begin(search *s, const sg_final_outline *outline)
{
    s->fields = outline->fields;
    for (size_t f = 0; f < s->fields; f++)
        s->parts += 1 + s->layout->fields[f].is_complex;
    for (int d = 0; d < 3; d++) {
        s->first[d] = 1;
        while (d < s->layout->dims && points_along(s, d, s->first[d]) < outline->points[d])
            s->first[d] = outline->has_jumps ? s->first[d] + 1 : 2 * s->first[d];
        s->factor[d] = s->first[d], s->error[d] = INFINITY;
    }
    return fits(s, s->first);
}

static bool refine(search *s)
{
    size_t finer[] = {s->factor[0], s->factor[1], s->factor[2]};
    for (int d = 0; d < s->layout->dims; d++) {
        if (s->is_given_up[d])
            continue;
        double error = error_along(s, d, s->factor[d]);
        bool is_slow =
            (double)points_of(s, s->factor) > POINTS_TO_SPARE && LEAST_GAIN * error > s->error[d];
        s->error[d] = error > s->target ? error : INFINITY;
        if (error <= s->target)
            continue;
        finer[d] *= 2;
        if ((s->is_given_up[d] = is_slow || !fits(s, finer)))
            finer[d] /= 2;
    }
    bool grows = memcmp(finer, s->factor, sizeof finer) != 0;
    memcpy(s->factor, finer, sizeof finer);
    return grows;
}

static double *next_lattice(void *ctx, const sg_final_outline *outline, size_t *shape)
{
    search *s = ctx;
    if (s->values ? outline->has_jumps || !refine(s) : !begin(s, outline))
        return NULL;
    for (int d = 0; d < 3; d++)
        shape[d] = points_along(s, d, s->factor[d]);
    free(s->values);
    return s->values = sg_alloc(points_of(s, s->factor), s->parts * sizeof *s->values);
}

/* In the order of the files, where x varies fastest. */
static sg_final_state keep(const search *s, const size_t *factor)
{
    sg_final_state kept = {.part_count = s->parts};
    double *to = kept.values = sg_alloc(points_of(s, factor), s->parts * sizeof *to);
    for (size_t f = 0; f < s->fields; f++) {
        sg_grid_values g = thinned(s, f, factor);
        memcpy(kept.shape, g.shape, sizeof kept.shape);
        for (size_t part = 0; part < g.parts; part++)
            for (size_t z = 0; z < g.shape[2]; z++)
                for (size_t y = 0; y < g.shape[1]; y++)
                    for (size_t x = 0; x < g.shape[0]; x++)
                        *to++ = g.values[((x * g.shape[1] + y) * g.shape[2] + z) * g.parts + part];
        free(g.values);
    }
    return kept;
}

void sg_job_add_final_state(sg_job *job, const sg_member *member)
{
    if (!sg_record_wants_final_state(job->record))
        return;
    search s = {&job->layout, .target = SHARE_OF_AN_AXIS * sg_job_tolerance(job)};
    if (!sg_sample_final_state_(member->simulation, next_lattice, &s) && s.values) {
        size_t factor[] = {s.factor[0], s.factor[1], s.factor[2]};
        for (int d = 0; d < job->layout.dims; d++)
            while (factor[d] <= s.first[d] && factor[d] % 2 == 0 &&
                   error_along(&s, d, factor[d] / 2) <= s.target)
                factor[d] /= 2;
        if (factor[0] * factor[1] * factor[2] > 1)
            sg_record_final_state(job->record, keep(&s, factor));
    }
    free(s.values);
}
