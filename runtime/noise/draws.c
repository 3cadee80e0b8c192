/* White noise is drawn point by point. A noise with a spectrum is drawn mode by mode, each by its
 * wave numbers, so that a finer grid only adds to the same draw. */
#include "noise/draws.h"

#include "core/random.h"
#include "core/sweep.h"
#include "features/noise_spectrum.h"
#include "spaces/fourier/fourier.h"
#include "spaces/walls/walls.h"

/* Modes are drawn in whole vectors, which is quicker than a ragged end. */
enum { VECTOR = 8 };

/* Each mode takes a pair of standard numbers. */
typedef struct sg_colour {
    size_t modes;
    uint64_t *counter;
    double *amplitude; /* of each of the pair */
} sg_colour;

static double volume_of(const sg_grid *grid)
{
    double volume = 1;
    for (int d = 0; d < grid->dims; d++)
        volume *= grid->length[d];
    return volume;
}

static uint64_t counter_of(const double *mode)
{
    uint64_t counter = 0;
    for (int d = 0; d < SG_MAX_DIMS; d++)
        counter = sg_scramble(counter + (uint64_t)(int64_t)mode[d]);
    return counter;
}

/* A mode and its opposite share their numbers, as conjugates. Along an axis, the last mode of an
 * even grid is its own opposite. Gives the mode's power. */
static double tabulate_wave(const sg_fourier *s, const sg_expr *spectrum, size_t i, sg_colour *c)
{
    const sg_transform *t = s->transform;
    double mode[SG_MAX_DIMS] = {0}, k[2][SG_MAX_DIMS] = {{0}}, sign = 0;
    bool is_paired =
        false; /* along the last axis, where a real transform leaves the opposite out */
    for (size_t index = 3, rest = i; index-- > 0; rest /= t->count[index])
        if (t->axis[index] >= 0)
            mode[t->axis[index]] = s->mode[index][rest % t->count[index]];
    for (int d = 0; d < s->grid.dims; d++) {
        is_paired = mode[d] != 0 && 2 * fabs(mode[d]) != (double)s->grid.shape[d];
        sign = sign == 0 && is_paired ? copysign(1, mode[d]) : sign;
        mode[d] *= is_paired ? sign : 1;
        k[1][d] = -(k[0][d] = 2 * M_PI * mode[d] / s->grid.length[d]);
    }
    double power =
        (sg_power_at(spectrum, s->grid.pde, k[0]) + sg_power_at(spectrum, s->grid.pde, k[1])) /
        (2 * volume_of(&s->grid));
    c->counter[i] = counter_of(mode);
    c->amplitude[2 * i] = sqrt(sign != 0 ? power / 2 : power);
    c->amplitude[2 * i + 1] = sign * c->amplitude[2 * i];
    return s->grid.width == 1 && is_paired ? 2 * power : power;
}

static double tabulate_wall_mode(const sg_wall_grid *g, const sg_expr *spectrum, size_t i,
                                 sg_colour *c)
{
    size_t index[SG_MAX_DIMS];
    double mode[SG_MAX_DIMS] = {0}, k[SG_MAX_DIMS] = {0}, norm = 1 / volume_of(&g->grid);
    sg_wall_index(g, i, index);
    for (int d = 0; d < g->grid.dims; d++) {
        mode[d] = (double)index[d], k[d] = g->axis[d].wavenumber[index[d]];
        norm *= index[d] >= g->axis[d].modes ? 0 : k[d] > 0 ? 2 : 1;
    }
    double power = norm * sg_power_at(spectrum, g->grid.pde, k);
    c->counter[i] = counter_of(mode);
    c->amplitude[2 * i] = sqrt(power);
    return power;
}

sg_status sg_tabulate_noise(sg_draws *draws, int noise, sg_failure *error)
{
    sg_grid *grid = draws->grid;
    const sg_noise *own = &grid->pde->noise[noise];
    const sg_expr *spectrum = own->spectrum ? own->spectrum : sg_constant(grid->forest, 1);
    const sg_fourier *s = sg_fourier_of(grid);
    size_t modes = s ? s->modes : grid->points, padded = (modes + VECTOR - 1) / VECTOR * VECTOR;
    sg_colour made = {padded, SG_TAKE(grid->pool, padded, uint64_t),
                      SG_TAKE(grid->pool, 2 * padded, double)};
    sg_colour *c = draws->colour[noise] = sg_pool_copy(grid->pool, &made, 1, sizeof made);
    if (sg_grid_agree(grid, !c) || !c)
        return SG_NO_MEMORY;
    double *variance = &draws->variance[noise];
    *variance = 0;
    for (size_t i = 0; i < modes; i++) {
        double power = s ? tabulate_wave(s, spectrum, i, c)
                         : tabulate_wall_mode((const sg_wall_grid *)grid, spectrum, i, c);
        *variance += power >= 0 ? power : NAN;
    }
    sg_grid_reduce(grid, variance, 1, SG_SUM);
    if (!(*variance > 0))
        return sg_refuse_at(error, own->origin, "the spectrum of %s %s", own->name,
                            *variance == 0 ? "is 0 at every wavenumber of the grid"
                                           : "is negative or has no value at some wavenumber");
    return SG_OK;
}

sg_status sg_draws_create(sg_grid *grid, const sg_timeline *timeline, sg_draws *draws,
                          sg_failure *error)
{
    const sg_pde *pde = grid->pde;
    *draws = (sg_draws){grid, timeline, .plane = SG_TAKE(grid->pool, grid->stride, double),
                        .modes = SG_TAKE(grid->pool, 2 * (grid->stride + VECTOR), double)};
    sg_status status = SG_OK;
    for (int k = 0; !status && k < pde->noises; k++) {
        double points = (double)(grid->shape[0] * grid->shape[1] * grid->shape[2]);
        draws->variance[k] = pde->noise[k].is_white ? points / volume_of(grid) : 1;
        if (pde->noise[k].is_white && !draws->deviation)
            draws->deviation = SG_TAKE(grid->pool, grid->points, double);
        if (pde->noise[k].spectrum)
            status = sg_tabulate_noise(draws, k, error);
    }
    for (size_t i = 0; draws->deviation && i < grid->points; i++) {
        double cell = 1;
        size_t index = grid->first + i;
        for (int d = grid->dims - 1; d >= 0; index /= grid->shape[d--])
            cell *= grid->weight[d][index % grid->shape[d]];
        draws->deviation[i] = 1 / sqrt(cell);
    }
    return !status && sg_grid_agree(grid, grid->pool->failed) ? SG_NO_MEMORY : status;
}

typedef struct {
    uint64_t stream, first;
    const uint64_t *counter; /* of each pair; or NULL for single numbers from `first` on */
    const double *factor;    /* or NULL */
    double *values;
} filling;

SG_VECTOR static sg_tally fill_normals(const void *args, size_t from, size_t to)
{
    const filling *job = args;
    size_t width = job->counter ? 2 : 1;
    if (job->counter)
        sg_normal_pairs(job->stream, to - from, job->counter + from, job->values + 2 * from);
    else
        sg_normals(job->stream, job->first + from, to - from, job->values + from);
#pragma omp simd
    for (size_t i = width * (job->factor ? from : to); i < width * to; i++)
        job->values[i] *= job->factor[i];
    return (sg_tally){0};
}

/* The samples of ordinary equations are neighbours in one stream, so that lanes draw together. */
static uint64_t stream_of(const sg_draws *draws, int noise, uint64_t node)
{
    const sg_grid *grid = draws->grid;
    return sg_scramble(sg_scramble(grid->pde->noise[noise].stream + node) +
                       (grid->dims ? draws->timeline->sample : 0));
}

double *sg_draw_modes(const sg_draws *draws, int noise, uint64_t node)
{
    const sg_colour *c = draws->colour[noise];
    sg_sweep(draws->grid->threads, c->modes, 2, fill_normals,
             &(filling){stream_of(draws, noise, node), 0, c->counter, c->amplitude, draws->modes});
    return draws->modes;
}

static void synthesise(const sg_draws *draws, double *values)
{
    sg_grid *grid = draws->grid;
    if (sg_fourier_of(grid)) {
        sg_fourier_backward(sg_fourier_of(grid), draws->modes, values);
        return;
    }
    const sg_wall_grid *g = (const sg_wall_grid *)grid;
    const sg_line_map *map[SG_MAX_DIMS] = {0};
    for (int d = 0; d < grid->dims; d++)
        map[d] = g->axis[d].synthesis;
    sg_gather_part(grid->points, 2, draws->modes, draws->plane);
    sg_map_each(&g->box, map, draws->plane, draws->modes);
    sg_scatter_part(grid->points, grid->width, draws->modes, values);
}

static void draw_one(const sg_draws *draws, int noise, uint64_t node, double *values)
{
    const sg_grid *grid = draws->grid;
    const sg_noise *own = &grid->pde->noise[noise];
    if (own->spectrum) {
        sg_draw_modes(draws, noise, node);
        synthesise(draws, values);
        return;
    }
    uint64_t stream = stream_of(draws, noise, node);
    filling job = {stream, grid->dims ? grid->first : draws->timeline->sample, NULL,
                   draws->deviation, grid->width == 1 ? values : draws->plane};
    if (own->is_white || grid->dims == 0) {
        sg_sweep(grid->threads, grid->points, 1, fill_normals, &job);
    } else {
        double everywhere;
        sg_normals(stream, 0, 1, &everywhere);
        sg_fill_points(grid->points, 1, &everywhere, job.values);
    }
    if (grid->width == 2)
        sg_scatter_part(grid->points, 2, draws->plane, values);
}

void sg_draw_noises(void *set, uint64_t node, double *values)
{
    const sg_noise_set *s = set;
    for (uint32_t left = s->bits; left; left &= left - 1, values += s->draws->grid->stride)
        draw_one(s->draws, sg_noise_slot(__builtin_ctz(left)), node, values);
}

void sg_supply_noises(sg_evaluator *evaluator, sg_noise_set set, const double *fields,
                      const double *noises)
{
    size_t stride = set.draws->grid->stride;
    for (size_t i = 0; i < evaluator->supplies; i++) {
        uint32_t bit = evaluator->node[i]->fields;
        evaluator->value[i] =
            bit & set.bits ? noises + (size_t)__builtin_popcount(set.bits & (bit - 1)) * stride
                           : fields + (size_t)evaluator->node[i]->index * stride;
    }
}

sg_wiener *sg_wiener_of(sg_noise_set *set)
{
    const sg_grid *grid = set->draws->grid;
    return sg_wiener_create(grid->pool,
                            (sg_wiener_request){set->draws->timeline, sg_doubles_of_noises(*set),
                                                grid->threads, NULL, sg_draw_noises, set});
}
