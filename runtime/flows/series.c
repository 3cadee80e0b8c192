/* Advection on a spectral grid by Lagrange's series. This file cuts a flow into pieces that the
 * series can take, and chooses the fewest points that hold each piece's result. */
#include "core/sweep.h"
#include "flows/flows.h"
#include "flows/lagrange.h"
#include "flows/propagator.h"
#include "flows/shock.h"

static const double MOST_PIECES = 1e6;

typedef struct {
    double *wave;
    double fastest; /* the largest |wave| */
} waves;

typedef struct {
    sg_operator base;
    sg_spectral *s;
    sg_advection advection;
    int degree;
    waves *waves; /* for each level */
    sg_lagrange lagrange;
    sg_propagator *shift;
} series;

/* How far a band spreads before its modes fall below `budget`. Each order of the series moves the
 * last mode, of size `edge`, up by `stride`, and multiplies it by its number times `rate` / n. */
static double spread(double band, double edge, double stride, double rate, double budget,
                     double top)
{
    for (int n = 1; band < top; n++) {
        edge *= (band + stride) * rate / n;
        if (edge <= budget)
            break;
        band += stride;
    }
    return band;
}

/* 1D: narrows u to the band that matters, and finds the level for a piece of this length. */
static const sg_level *choose_level(const series *self, sg_state *u, const sg_survey *survey,
                                    double length, double budget, double noise)
{
    const sg_spectral *s = self->s;
    double edge = sg_spectral_trim(s, u, budget, noise);
    if (u->band == 0)
        return s->levels;
    double band = (double)u->band, top = (double)s->own.band, order = self->degree - 1;
    double unit = fabs(self->advection.direction[0]) * s->unit[0];
    double rate = length * unit * sg_curvature_bound(&self->advection, survey);
    double amplitude = sg_max(survey->amplitude, edge);
    double typical = sg_max(1, survey->slope / (unit * amplitude));
    budget = sg_max(budget, noise);
    /* The last mode mixes with the bulk of the field, and with itself. Values that were set from
     * outside need not fall off towards the last mode at all. */
    double reach = sg_max(
        spread(band, u->settled ? edge : amplitude, order * typical, rate * amplitude, budget, top),
        spread(band, edge, order * band, rate * edge, budget, top));
    if (!u->settled)
        reach = sg_max(reach, 4 * band);
    if (reach >= top)
        return &s->levels[s->level_count - 1];
    return sg_spectral_level(s, (size_t)reach + 1);
}

/* Samples u, and measures how it departs from its mean. */
static void expand(series *self, const sg_state *u, sg_expansion *e)
{
    sg_spectral *s = self->s;
    sg_spectral_sample(s, e->level, u, s->points);
    e->amplitude = sg_farthest(s->grid.threads, e->level->synthesis->points, s->grid.width,
                               s->points, e->mean);
    sg_grid_reduce(&s->grid, &e->amplitude, 1, SG_MAX);
    e->wave = self->waves[e->level - s->levels].wave;
    e->degree = self->degree - 1;
    sg_flux_speed(&self->advection, self->degree, e->mean, e->shape);
    double power = 1;
    e->speed = 0;
    for (int n = 1; n <= e->degree; n++) {
        power *= e->amplitude;
        e->shape[n] *= power;
        e->speed += fabs(creal(e->shape[n])) + fabs(cimag(e->shape[n]));
    }
    for (int n = 1; n <= e->degree && e->speed > 0; n++)
        e->shape[n] /= e->speed;
}

/* How many pieces a flow needs in which the fastest mode turns by `angle`. The terms grow to
 * exp(angle) before they cancel, so a loose budget allows longer pieces; but a full spectrum has no
 * room to spare, and stays stable only up to 2. */
static double count_pieces(const series *self, const sg_expansion *e, double angle, double noise)
{
    const sg_spectral *s = self->s;
    if (e->level == &s->levels[s->level_count - 1])
        return ceil(angle / 2);
    return angle <= 4 ? 1 : ceil(angle / fmin(4 + log(e->budget / noise), 10));
}

/* Takes the next piece of the flow, and lowers the share *left that remains. */
static int take_piece(series *self, sg_state *u, const sg_survey *survey, double complex dt,
                      double *left, const sg_context *context)
{
    sg_spectral *s = self->s;
    double whole = fabs(creal(dt)) + fabs(cimag(dt)), share = *left;
    double size = fabs(creal(survey->mean)) + fabs(cimag(survey->mean)) + survey->amplitude;
    double noise = DBL_EPSILON / 4 * size;
    sg_expansion e = {.level = s->levels, .mean = survey->mean};
    if (s->grid.dims == 1) {
        /* A piece that comes near to a shock would need far more points than two shorter ones. */
        double steepening = whole * survey->slope * sg_curvature_bound(&self->advection, survey);
        double gentle = share / sg_max(1, ceil(share * steepening / 0.4));
        double length = gentle * whole;
        e.level = choose_level(self, u, survey, length, context->accuracy * length, noise);
        if (e.level != &s->levels[s->level_count - 1])
            share = gentle;
    }
    expand(self, u, &e);
    double angle = self->waves[e.level - s->levels].fastest * share * whole * e.speed;
    if (!(angle <= MOST_PIECES))
        return context->adaptive ? SG_ETOOLONG : SG_BLOWUP;
    if (angle > 1e-100) {
        e.budget = sg_max(context->accuracy * share * whole, noise);
        double pieces = count_pieces(self, &e, angle, noise);
        share /= pieces;
        e.budget = sg_max(e.budget / pieces, noise);
        e.dt = share * dt;
        sg_lagrange_add(&self->lagrange, &e, u);
    }
    u->settled = true;
    *left -= share;
    return SG_OK;
}

static int steepen(series *self, sg_state *u, sg_survey survey, double complex dt,
                   sg_context *context)
{
    sg_spectral *s = self->s;
    const sg_level *level = sg_spectral_level(s, u->band);
    sg_shock_watch watch = {s, &self->advection, level, self->waves[level - s->levels].wave,
                            self->lagrange.power};
    int status = sg_watch_for_shock(&watch, u, &survey, dt, context);
    double left = 1;
    while (!status && survey.slope > 0) {
        status = take_piece(self, u, &survey, dt, &left, context);
        if (left <= 0)
            break;
        survey = sg_spectral_survey(s, u, self->advection.direction);
        if (!isfinite(survey.slope))
            return SG_BLOWUP;
    }
    return status;
}

static int flow(sg_operator *base, sg_state *u, const sg_stage *stage, sg_context *context)
{
    series *self = (series *)base;
    double complex dt = sg_stage_dt(stage), speed[SG_MAX_DEGREE];
    sg_survey survey = sg_spectral_survey(self->s, u, self->advection.direction);
    int status = self->degree > 1 && dt != 0 ? steepen(self, u, survey, dt, context) : SG_OK;
    sg_flux_speed(&self->advection, self->degree, survey.mean, speed);
    if (!status && speed[0] != 0)
        sg_propagate(self->shift, stage->slot, speed[0] * dt, u);
    return status;
}

static void tabulate_waves(sg_pool *pool, const sg_spectral *s, const sg_level *level,
                           const double *direction, waves *table)
{
    table->wave = SG_TAKE(pool, level->modes, double);
    if (!table->wave)
        return;
    sg_spectral_waves(s, level, level->analysis, direction, table->wave);
    for (int d = 0; d < s->grid.dims; d++) {
        size_t highest = s->grid.dims == 1 ? level->band : (s->period[d] - 1) / 3;
        table->fastest += fabs(direction[d]) * s->unit[d] * (double)highest;
    }
}

sg_operator *sg_series_flow(sg_pool *pool, sg_spectral *s, const sg_advection *advection,
                            const sg_usage *usage)
{
    series *self = SG_TAKE(pool, 1, series);
    waves *tables = SG_TAKE(pool, s->level_count, waves);
    if (pool->failed)
        return NULL;
    *self = (series){{flow}, s, *advection, sg_flux_degree(advection), .waves = tables};
    sg_linear translation = {0};
    for (int d = 0; d < s->grid.dims; d++)
        translation.coefficient[d][1].re = -advection->direction[d];
    self->shift = sg_propagator_create(pool, s, &translation, usage);
    sg_lagrange_init(&self->lagrange, pool, s);
    for (int i = 0; i < s->level_count; i++)
        tabulate_waves(pool, s, &s->levels[i], advection->direction, &tables[i]);
    return pool->failed ? NULL : &self->base;
}
