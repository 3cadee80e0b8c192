/* Advection between walls of any kind: it gives WENO its end points and its ghost points. */
#include "core/sweep.h"
#include "core/weno_kernel.h"
#include "methods/differences/wall_data.h"
#include "methods/differences/walls.h"
#include "methods/flux.h"

typedef struct {
    sg_operator base;
    sg_operator *weno;
    const sg_grid *grid;
    sg_plain_walls walls;
    sg_forcing forcing;
    sg_advection advection;
    bool obeys_walls;
    double *flux; /* one part of it, with room for ghost points */

    /* Of the flow that is running. */
    const sg_stage *stage;
    sg_context *context;
    sg_status status;
    double size;
    double complex start[2], rate[2]; /* at each wall: u, and the forcing at mid-flow */
} transport;

static double part_of(double complex z, size_t part)
{
    return part ? cimag(z) : creal(z);
}

static double complex datum_at(transport *self, int side, double elapsed)
{
    double complex datum = 0;
    if (!self->status)
        self->status = sg_wall_datum(&self->walls, side, self->stage->t + elapsed, &datum,
                                     &self->context->error);
    return datum;
}

static double complex stage_boundary_data(transport *self, int side, sg_rk4_stage when)
{
    if (when.offset == 0)
        return datum_at(self, side, when.elapsed);
    double complex before = datum_at(self, side, when.elapsed - when.offset);
    double complex mean = (before + datum_at(self, side, when.elapsed + when.offset)) / 2;
    return when.offset > 0 ? mean : 2 * datum_at(self, side, when.elapsed) - mean;
}

/* What f[0] would be if f_x were 0 there, to fourth order; `way` points inward. */
static double zero_neumann_value(const double *f, ptrdiff_t way)
{
    return (18 * f[way] - 9 * f[2 * way] + 2 * f[3 * way]) / 11;
}

static bool is_neumann(const transport *self, int side)
{
    return self->obeys_walls && self->walls.is_neumann[side];
}

/* In the flow that obeys the walls, u lags or leads the wall by the forcing that is applied before
 * and after it. */
static double end_point(transport *self, int side, const double *u, size_t part, sg_rk4_stage when)
{
    if (!self->obeys_walls)
        return part_of(self->start[side] + when.elapsed * self->rate[side], part);
    double datum = part_of(stage_boundary_data(self, side, when), part);
    double lead = (self->stage->dt / 2 - when.elapsed) * part_of(self->rate[side], part);
    if (!is_neumann(self, side))
        return datum + lead;
    ptrdiff_t way = side ? -1 : 1;
    return zero_neumann_value(u, way) - 6.0 / 11 * (double)way * self->grid->spacing[0] * datum +
           lead;
}

/* One of a forcing's arrays at a wall. A Neumann wall feels only its derivative's share. */
static double complex felt_at_wall(const transport *self, int side, const double *q)
{
    const size_t width = self->grid->width;
    const double *wall = q + (side ? self->grid->points - 1 : 0) * width;
    ptrdiff_t way = (side ? -1 : 1) * (ptrdiff_t)width;
    double felt[2] = {0};
    for (size_t part = 0; part < width; part++)
        felt[part] =
            wall[part] - (is_neumann(self, side) ? zero_neumann_value(wall + part, way) : 0);
    return felt[0] + felt[1] * I;
}

static void fill_ghosts(void *ctx, double *u, size_t cells, size_t part, sg_rk4_stage when)
{
    transport *self = ctx;
    for (int side = 0; side < 2; side++) {
        double *wall = side ? u + cells : u;
        *wall = end_point(self, side, wall, part, when);
        sg_weno_extrapolate(wall, side ? -1 : 1, self->size);
    }
}

static int flow(sg_operator *base, sg_state *u, const sg_stage *stage, sg_context *context)
{
    transport *self = (transport *)base;
    const sg_forcing *q = &self->forcing;
    size_t width = self->grid->width, points = self->grid->points;
    double complex middle = stage->t + stage->t_im * I + stage->dt / 2 - q->start;
    self->stage = stage;
    self->context = context;
    self->status = SG_OK;
    self->size = sg_norm_inf(1, points, width, u->data, 0);
    for (int side = 0; side < 2; side++) {
        size_t i = side ? points - 1 : 0;
        self->start[side] = sg_value_at(u->data, width, i);
        self->rate[side] =
            felt_at_wall(self, side, q->value) + middle * felt_at_wall(self, side, q->trend);
    }
    int status = self->weno->flow(self->weno, u, stage, context);
    return self->status ? (int)self->status : status;
}

void sg_transport_rate(const sg_operator *base, const double *u, double *rate)
{
    const transport *self = (const transport *)base;
    size_t width = self->grid->width, points = self->grid->points;
    int degree = sg_flux_degree(&self->advection);
    double gain = -self->advection.direction[0] / (12 * self->grid->spacing[0]), *f = self->flux;
    for (size_t part = 0; part < width; part++) {
        for (size_t i = 0; i < points; i++)
            f[i] = part_of(sg_flux_at(&self->advection, degree, sg_value_at(u, width, i)), part);
        double size = sg_norm_inf(1, points, 1, f, 0);
        sg_weno_extrapolate(f, 1, size);
        sg_weno_extrapolate(f + points - 1, -1, size);
        for (ptrdiff_t i = 0; i < (ptrdiff_t)points; i++)
            rate[i * width + part] = gain * (8 * (f[i + 1] - f[i - 1]) - (f[i + 2] - f[i - 2]));
    }
}

sg_operator *sg_transport_flow(sg_pool *pool, const sg_grid *grid, const sg_advection *advection,
                               bool obeys_walls)
{
    transport *self = SG_TAKE(pool, 1, transport);
    double *flux = SG_TAKE(pool, grid->points + 2 * SG_GHOSTS, double);
    if (pool->failed)
        return NULL;
    *self =
        (transport){.base = {.flow = flow, .forcing = &self->forcing},
                    .weno = sg_weno_flow(pool, grid, advection, &(sg_ghosts){fill_ghosts, self}),
                    .grid = grid,
                    .walls = sg_plain_walls_of(grid),
                    .advection = *advection,
                    .obeys_walls = obeys_walls,
                    .flux = flux + SG_GHOSTS};
    return pool->failed ? NULL : &self->base;
}
