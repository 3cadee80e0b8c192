/* A mean along some axes is a quadrature over each section: the points that share their other
 * coordinates. A section is a grid that has one point along each of those. */
#include "spaces/quadrature/state.h"

#include "core/sweep.h"
#include "features/switches.h"

#include <string.h>

static const double WHOLE_WEIGHT = 1;

static bool is_averaged(const sg_quadrature *q, int axis)
{
    return sg_axes_averaged(q->reduction) >> axis & 1;
}

/* This process's points along each axis. */
static void find_counts(const sg_grid *grid, size_t *count)
{
    memcpy(count, grid->shape, sizeof grid->shape);
    count[0] = grid->points / (count[1] * count[2]);
}

bool sg_cut_into_sections(sg_quadrature *q)
{
    const sg_grid *whole = q->whole = q->grid;
    sg_grid *section = q->grid = sg_pool_copy(whole->forest->pool, whole, 1, sizeof *whole);
    if (!section)
        return false;
    for (int d = 0; d < whole->dims; d++) {
        if (is_averaged(q, d))
            continue;
        q->effort.work /= (double)whole->shape[d];
        section->shape[d] = 1, section->length[d] = 1, section->weight[d] = &WHOLE_WEIGHT;
    }
    size_t plane = section->shape[1] * section->shape[2], count[SG_MAX_DIMS];
    find_counts(whole, count);
    if (is_averaged(q, 0))
        section->first = whole->first / (count[1] * count[2]) * plane, plane *= count[0];
    else
        section->first = 0, section->cluster = NULL;
    section->points = plane;
    return true;
}

/* Of a section's point, among this process's. `corner` is that of its first. */
static size_t index_in_whole(const sg_quadrature *q, size_t corner, size_t point)
{
    const size_t *own = q->grid->shape, *all = q->whole->shape;
    return corner + (point / (own[1] * own[2]) * all[1] + point / own[2] % own[1]) * all[2] +
           point % own[2];
}

typedef struct {
    double change, doubt, terms; /* the largest in any section */
    double was_sharp, has_failed;
} tally;

/* `result` has the values of the grid's own rule. */
static void refine_section(sg_quadrature *q, size_t parts, const double *const *part, size_t corner,
                           double *result, tally *found)
{
    const sg_grid *section = q->grid;
    size_t width = section->width;
    double volume = 1, total[CHANNELS];
    sg_slab s = {0};
    for (size_t i = 0; i < parts; i++) {
        double *values = q->fine + i * section->points * width;
        for (size_t k = 0; k < section->points; k++)
            memcpy(values + k * width, part[i] + index_in_whole(q, corner, k) * width,
                   width * sizeof *values);
        s.values[i] = values;
    }
    for (int d = 0; d < section->dims; d++)
        volume *= section->length[d];
    if (!sg_sweep_to_accuracy(q, &s, volume, total) || !isfinite(total[RE] + total[IM])) {
        found->has_failed = true;
        return;
    }
    const double mean[2] = {total[RE] / volume, total[IM] / volume};
    for (size_t k = 0; k < section->points * width; k++) {
        double *value = result + index_in_whole(q, corner, k / width) * width + k % width;
        found->change = sg_max(found->change, fabs(mean[k % width] - *value));
        *value = mean[k % width];
    }
    found->doubt = sg_max(found->doubt, total[ERROR] / volume);
    found->terms = sg_max(found->terms, total[TERMS] / volume);
    found->was_sharp += q->was_sharp;
}

sg_status sg_refine_sections(sg_quadrature *q, double *result)
{
    const sg_grid *whole = q->whole;
    const double *part[MOST_PARTS];
    size_t count[SG_MAX_DIMS], first = whole->first / (whole->shape[1] * whole->shape[2]);
    tally found = {0};
    const size_t parts = q->parts;
    for (size_t i = 0; i < parts; i++)
        part[i] = q->kernel->binding[q->part[i]].values;
    find_counts(whole, count);
    for (int d = 0; d < whole->dims; d++)
        count[d] = is_averaged(q, d) ? 1 : count[d];
    for (size_t n = 0; !found.has_failed && n < count[0] * count[1] * count[2]; n++) {
        const size_t at[] = {n / (count[1] * count[2]), n / count[2] % count[1], n % count[2]};
        for (int d = 0; d < whole->dims; d++)
            if (!is_averaged(q, d))
                q->grid->coordinate[d] = whole->coordinate[d] + at[d] + (d ? 0 : first);
        refine_section(q, parts, part, (at[0] * whole->shape[1] + at[1]) * whole->shape[2] + at[2],
                       result, &found);
    }
    sg_grid_reduce(whole, &found.change, sizeof found / sizeof(double), SG_MAX);
    q->was_sharp = found.was_sharp > 0;
    q->terms = found.terms + 1e-300;
    bool agrees = sg_trust_own_rule(q, found.change < q->effort.accuracy * found.terms);
    q->doubt = found.doubt + (agrees ? found.change : 0);
    if ((q->is_given_up = found.has_failed > 0))
        sg_doubt_own_rule(q);
    return (sg_status)sg_grid_agree(whole, (int)q->status);
}

/* A sum on the grid puts a jump anywhere within its cell, and two grids can misplace it alike. */
void sg_doubt_own_rule(sg_quadrature *q)
{
    q->terms = 1, q->doubt = 0;
    for (int d = 0; d < q->whole->dims; d++)
        if (is_averaged(q, d) && sg_may_jump(q->reduction->arg[0], 1U << d))
            q->doubt += 0.5 / (double)q->whole->shape[d];
}
