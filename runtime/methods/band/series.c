/* Advection on a spectral grid by Lagrange's series. This file cuts a flow into pieces that the
 * series can take, and chooses the fewest points that hold each piece's result. */
#include "core/sweep.h"
#include "methods/band/lagrange.h"
#include "methods/band/propagator.h"
#include "methods/band/shock.h"

/* How far the fastest mode may turn, for each point along an axis: a field that sweeps the domain
 * thirty times in one flow has grown without bound. */
static const double MOST_TURN = 100;

typedef struct {
    double *wave, *doubled;
    double fastest; /* the largest |wave| */
} waves;

typedef struct {
    sg_operator base;
    sg_spectral *s;
    sg_advection advection;
    int degree;
    waves *waves; /* for each level */
    sg_lagrange lagrange;
    sg_propagator shift;
} series;

/* How far a band spreads before its modes fall below `budget`. Each order of the series moves the
 * last mode, of size `edge`, up by `stride`, and multiplies it by its number times `rate` / n. */
static double spread(double band, double edge, double stride, double rate, double budget,
                     double top)
{
    for (int n = 1; band < top; n++) {
        edge *= (band + stride) * (rate / n);
        if (edge <= budget)
            break;
        band += stride;
    }
    return band;
}

/* 1D: by how many modes one more order of the series typically moves a mode. */
static double stride_of(const series *self, const sg_survey *survey)
{
    double unit = fabs(self->advection.direction[0]) * self->s->unit[0];
    double typical = survey->slope / (unit * survey->amplitude);
    return (self->degree - 1) * (typical > 1 && typical <= (double)self->s->own.band ? typical : 1);
}

/* 1D: narrows u to the band that matters, and finds the highest mode that a piece of this length
 * brings above the budget, up to twice the grid's own. */
static double find_reach(const series *self, sg_state *u, const sg_survey *survey, double length,
                         double budget, double noise)
{
    const sg_spectral *s = self->s;
    double edge = sg_spectral_trim(s, u, budget, noise);
    if (u->band == 0)
        return 0;
    double band = (double)u->band, most = 2 * (double)s->own.band, order = self->degree - 1;
    double unit = fabs(self->advection.direction[0]) * s->unit[0];
    double rate = length * unit * sg_curvature_bound(&self->advection, survey);
    double amplitude = sg_max(survey->amplitude, edge);
    double stride = stride_of(self, survey);
    budget = sg_max(budget, noise);
    /* Values that were set from outside may have any spectrum, so expect the worst. */
    if (!u->settled)
        return spread(band, amplitude, order * band, rate * survey->slope / (unit * band), budget,
                      most);
    /* The last mode mixes with the bulk of the field, and with itself. */
    return sg_max(spread(band, edge, stride, rate * amplitude, budget, most),
                  spread(band, edge, order * band, rate * edge, budget, most));
}

/* Modes past the grid's own are dropped, so their aliases need only stay clear of those it keeps.
 */
static const sg_level *level_for(const sg_spectral *s, double reach)
{
    double points = reach + (reach < (double)s->own.band ? reach : (double)s->own.band) + 2;
    const sg_level *level = s->levels;
    while (level + 1 < s->levels + s->level_count && (double)level->size < points)
        level++;
    return level;
}

/* Samples u, and measures how it departs from its mean. */
static void expand(series *self, const sg_state *u, sg_expansion *e)
{
    sg_spectral *s = self->s;
    sg_spectral_sample(s, e->level, u, s->points);
    e->amplitude = sg_norm_inf(s->grid.threads, e->level->synthesis->points, s->grid.width,
                               s->points, e->mean);
    sg_grid_reduce(&s->grid, &e->amplitude, 1, SG_MAX);
    e->wave = self->waves[e->level - s->levels].wave;
    e->doubled_wave = self->waves[e->level - s->levels].doubled;
    e->degree = self->degree - 1;
    if (e->degree == 1) {
        e->speed = 2 * fabs(self->advection.flux[2]) * e->amplitude;
        e->shape[1] = copysign(1, self->advection.flux[2]);
        return;
    }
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
static double count_pieces(bool full, double angle, double room)
{
    if (full)
        return ceil(angle / 2);
    return angle <= 4 ? 1 : ceil(angle / fmin(fmax(log(room) - 2, 4), 10));
}

/* What is known of a piece before the field is sampled. */
typedef struct {
    const sg_level *level;
    double share; /* of the flow; there may yet be reason to take less */
    double noise; /* the size of a mode's rounding error */
    size_t tail;
    bool full; /* the spectrum has no end that the grid can show */
} piece;

static piece plan_piece(const series *self, sg_state *u, const sg_survey *survey, double length,
                        double left, sg_context *context)
{
    const sg_spectral *s = self->s;
    double size = fabs(creal(survey->mean)) + fabs(cimag(survey->mean)) + survey->amplitude;
    piece p = {s->levels, left, DBL_EPSILON / 4 * size, 0, true};
    if (s->grid.dims == 1) {
        /* A piece that comes near to a shock would need far more points than two shorter ones. */
        double rate = length * sg_curvature_bound(&self->advection, survey);
        double steepening = left * rate * survey->slope;
        double gentle = steepening > 0.4 ? left / ceil(steepening / 0.4) : left;
        double budget = context->accuracy * gentle * length;
        /* So would one that is going to be cut anyway. At a front, the survey overstates the
         * amplitude about threefold. */
        double turn =
            gentle * rate * survey->amplitude / 3 * fabs(self->advection.direction[0]) * s->unit[0];
        if (turn * (double)u->band > 4) {
            sg_spectral_trim(s, u, budget / 16, p.noise);
            double pieces = count_pieces(false, turn * (double)u->band, budget / p.noise);
            gentle /= pieces, budget /= pieces;
        }
        double reach = find_reach(self, u, survey, gentle * length, budget, p.noise);
        p.full = reach >= 2 * (double)s->own.band || u->band == s->own.band;
        p.level = p.full ? &s->levels[s->level_count - 1] : level_for(s, reach);
        p.share = p.full ? left : gentle;
        p.tail = 1 + (size_t)stride_of(self, survey);
        context->truncated |= reach > (double)s->own.band;
    }
    context->truncated |= p.full;
    return p;
}

/* Takes the next piece of the flow, and lowers the share *left that remains. */
static int take_piece(series *self, sg_state *u, const sg_survey *survey, double complex dt,
                      double *left, sg_context *context)
{
    sg_spectral *s = self->s;
    double length = fabs(creal(dt)) + fabs(cimag(dt));
    piece p = plan_piece(self, u, survey, length, *left, context);
    sg_expansion e;
    e.mean = survey->mean;
    /* What is lost lies past the tail, and is smaller. Diffusion would mostly have removed it, and
     * if there is none, the next flow sees the full tail and takes more points. */
    e.allowance = *left == 1 && u->settled ? 2000 : 20;
    for (e.level = p.level;; e.level++) {
        expand(self, u, &e);
        double angle = self->waves[e.level - s->levels].fastest * p.share * length * e.speed;
        if (!(angle / p.share <= MOST_TURN * (double)(s->period[0] + s->period[1] + s->period[2])))
            return context->adaptive ? SG_ETOOLONG : SG_BLOWUP;
        if (angle < 1e-100)
            break;
        double budget = context->accuracy * p.share * length;
        double part = 1 / count_pieces(p.full, angle, budget / p.noise);
        p.share *= part;
        e.dt = p.share * dt;
        e.budget = sg_max(budget * part, p.noise);
        e.tail = e.level->band < s->own.band ? p.tail : 0;
        if (sg_lagrange_add(&self->lagrange, &e, u))
            break;
    }
    u->settled = true;
    *left -= p.share;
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
        sg_propagate(&self->shift, stage->slot, speed[0] * dt, u);
    return status;
}

static void tabulate_waves(sg_pool *pool, const sg_spectral *s, const sg_level *level,
                           const double *direction, waves *table)
{
    table->wave = SG_TAKE(pool, level->modes, double);
    table->doubled = SG_TAKE(pool, level->paired ? 2 * level->modes : 0, double);
    if (pool->failed)
        return;
    sg_spectral_waves(s, level, level->analysis, direction, table->wave);
    for (size_t i = 0; level->paired && i < 2 * level->modes; i++)
        table->doubled[i] = table->wave[i / 2];
    for (int d = 0; d < s->grid.dims; d++) {
        size_t highest = s->grid.dims == 1 ? level->band : (s->period[d] - 1) / 3;
        table->fastest += fabs(direction[d]) * s->unit[d] * (double)highest;
    }
}

static sg_operator *make(sg_pool *pool, sg_spectral *s, const sg_advection *advection,
                         const sg_usage *usage)
{
    series *self = SG_TAKE(pool, 1, series);
    waves *tables = SG_TAKE(pool, s->level_count, waves);
    if (pool->failed)
        return NULL;
    *self = (series){{.flow = flow}, s, *advection, sg_flux_degree(advection), .waves = tables};
    sg_linear translation = {0};
    for (int d = 0; d < s->grid.dims; d++)
        translation.coefficient[d][1].re = -advection->direction[d];
    self->shift = sg_propagator_create(pool, s, &translation, usage);
    sg_lagrange_init(&self->lagrange, pool, s);
    for (int i = 0; i < s->level_count; i++)
        tabulate_waves(pool, s, &s->levels[i], advection->direction, &tables[i]);
    return pool->failed ? NULL : &self->base;
}

static bool applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    sg_advection advection;
    /* A complex step makes short waves grow at a rate of k, which diffusion can outweigh. */
    *abilities = (sg_abilities){.name = "advection", .backward = true, .argument = M_PI};
    return sg_task_advects(f, task, &advection) && advection.method != SG_ADVECTION_RK4;
}

static double cost(const sg_task *task)
{
    (void)task;
    return 30;
}

static sg_status create(const sg_task *task, sg_grid *grid, sg_operator **made, sg_failure *error)
{
    (void)error;
    sg_advection advection;
    sg_task_advects(grid->forest, task, &advection);
    *made = make(grid->forest->pool, (sg_spectral *)grid, &advection, task->usage);
    return SG_OK;
}

const sg_method sg_series_method = {"Lagrange's series for its characteristics",
                                    applies,
                                    cost,
                                    create,
                                    .needs = SG_HAS_BAND,
                                    .copies = 3.5,
                                    .advects = true};
