/* Pointwise terms with no closed-form flow, by Dormand and Prince's Runge-Kutta pair of orders 5
 * and 4. A block of points shares its steps, so the loops are vectorised. */
#include "core/sweep.h"
#include "methods/method.h"
#include "spaces/evaluator.h"

#include <omp.h>
#include <string.h>

enum { BLOCK = 128, STAGES = 7, MOST_TRIES = 2000000, MOST_TRIES_IF_RETRIED = 2000 };

/* The last row of `share` gives the step, so the last slope starts the next one. */
static const double node[STAGES] = {0, 1. / 5, 3. / 10, 4. / 5, 8. / 9, 1, 1};
static const double share[STAGES][STAGES] = {
    {0},
    {1. / 5},
    {3. / 40, 9. / 40},
    {44. / 45, -56. / 15, 32. / 9},
    {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
    {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
    {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84}};
static const double error_share[STAGES] = {71. / 57600,      0,         -71. / 16695, 71. / 1920,
                                           -17253. / 339200, 22. / 525, -1. / 40};

typedef struct {
    sg_operator base;
    sg_grid *grid;
    const sg_kernel *kernel;
    bool driven;  /* the rates depend on time */
    size_t room;  /* doubles in one of a block's vectors */
    double *work; /* STAGES + 3 vectors for each thread */
    sg_binding *bindings;
} kinetics;

/* Its vectors have the block's values of each field in turn. */
typedef struct {
    const kinetics *k;
    int thread;
    size_t from, count, each, doubles;
    double *u, *next, *error, *slope[STAGES];
    sg_context *context;
} block;

static sg_status find_rates(const block *b, const double *u, double t, double *rate)
{
    const sg_kernel *kernel = b->k->kernel;
    sg_binding *binding = b->k->bindings + (size_t)b->thread * kernel->inputs;
    for (size_t i = 0; i < kernel->inputs; i++) {
        const sg_expr *input = kernel->input[i];
        binding[i] = kernel->binding[i];
        binding[i].values = input->kind == SG_EXPR_FIELD
                                ? u + (size_t)input->index * b->each
                                : binding[i].values + b->from * binding[i].stride;
    }
    double *result[SG_MAX_FIELDS];
    for (size_t f = 0; f < kernel->results; f++)
        result[f] = rate + f * b->each;
    return sg_kernel_run_alone(kernel, b->thread, binding, (double[SG_SCALARS]){[SG_TIME] = t},
                               b->count, result, &b->context->error);
}

/* result = h times the weighted sum of the first slopes. */
SG_VECTOR static void sum_slopes(const block *b, int slopes, const double *weight, double complex h,
                                 double *restrict result)
{
    double scale = cimag(h) == 0 ? creal(h) : 1;
    memset(result, 0, b->doubles * sizeof *result);
    for (int j = 0; j < slopes; j++)
        for (size_t i = 0; i < b->doubles; i++)
            result[i] += scale * weight[j] * b->slope[j][i];
    for (size_t i = 0; cimag(h) != 0 && i < b->doubles / 2; i++)
        ((double complex *)result)[i] *= h;
}

static sg_status try_step(const block *b, double t, double complex h)
{
    sg_status status = SG_OK;
    for (int j = 1; !status && j < STAGES; j++) {
        sum_slopes(b, j, share[j], h, b->next);
        sg_axpby(1, b->doubles, 1, b->u, 1, b->next);
        status = find_rates(b, b->next, t + node[j] * creal(h), b->slope[j]);
    }
    if (!status)
        sum_slopes(b, STAGES, error_share, h, b->error);
    return status;
}

/* Reactions amplify small values, so a block's error is also held relative to its own size. The
 * estimate is of order 4, and the step itself is good to rounding well before that is. */
static double error_ratio(const block *b, double budget, double negligible)
{
    double ratio = 0;
    for (size_t at = 0; at < b->doubles; at += b->each) {
        double size = sg_norm_inf(1, b->each, 1, b->next + at, 0);
        double allowed =
            fmax(fmax(fmin(budget, 1e-9 * size), 1e-14 * size), fmax(negligible, 1e-290));
        ratio = isfinite(size) ? fmax(ratio, sg_norm_inf(1, b->each, 1, b->error + at, 0) / allowed)
                               : INFINITY;
    }
    return ratio;
}

/* A source that rises from nothing would be chased through its whole tail, to 14 digits. So this
 * gives an error that is negligible beside the budget, or beside what the source comes to add. */
static double negligible_beside_source(const block *b, const sg_stage *stage, double budget)
{
    double most = 0;
    for (int i = 1; i <= 4; i++)
        if (!find_rates(b, b->u, stage->t + stage->dt * i / 4, b->error))
            most = fmax(most, sg_norm_inf(1, b->doubles, 1, b->error, 0));
    return fmax(1e-6 * budget, isfinite(most) ? 1e-14 * most * fabs(stage->dt) : 0);
}

static int advance(const block *b, const sg_stage *stage, double *steps)
{
    const sg_context *context = b->context;
    double complex dt = sg_stage_dt(stage);
    double done = 0, length = 1; /* as shares of the flow */
    double budget = context->accuracy * cabs(dt), negligible = -1;
    int tries = context->adaptive ? MOST_TRIES_IF_RETRIED : MOST_TRIES;
    sg_status status = find_rates(b, b->u, stage->t, b->slope[0]);
    while (!status && done < 1) {
        length = fmin(length, 1 - done);
        if ((status = try_step(b, stage->t + done * stage->dt, length * dt)))
            break;
        *steps += (double)b->count;
        double ratio = error_ratio(b, budget, negligible);
        bool shortest = length < 1e-13; /* as at a jump in the source */
        if (tries-- == 0 || (shortest && ratio == INFINITY))
            return context->adaptive ? SG_ETOOLONG : SG_BLOWUP;
        if (ratio <= 1 || shortest) {
            memcpy(b->u, b->next, b->doubles * sizeof *b->u);
            memcpy(b->slope[0], b->slope[STAGES - 1], b->doubles * sizeof *b->u);
            done = length == 1 - done ? 1 : done + length;
        }
        if (ratio > 1 && negligible < 0 && b->k->driven)
            negligible = negligible_beside_source(b, stage, budget);
        if (done < 1)
            length = fmax(5e-14, length * fmin(5, fmax(0.1, 0.9 * pow(ratio + 1e-10, -0.2))));
    }
    return (int)status;
}

typedef struct {
    const kinetics *k;
    double *values;
    const sg_stage *stage;
    sg_context *context;
    size_t row, blocks_in_row;
    bool shared;
} sweep;

/* Statuses are ranked so that the gravest is the greatest, and none is negative. */
static int rank_of(int status)
{
    return status == SG_ETOOLONG ? 1 : status == SG_BLOWUP ? 2 : status ? 2 + status : 0;
}

static int status_of(int rank)
{
    return rank == 1 ? SG_ETOOLONG : rank == 2 ? SG_BLOWUP : rank ? rank - 2 : SG_OK;
}

/* Blocks lie within rows, so that no result depends on how threads or ranks share the rows. */
static sg_tally advance_blocks(const void *args, size_t first, size_t end)
{
    const sweep *s = args;
    const sg_grid *grid = s->k->grid;
    block b = {s->k, s->shared ? omp_get_thread_num() : 0, .context = s->context};
    b.u = s->k->work + (size_t)b.thread * (STAGES + 3) * s->k->room;
    b.next = b.u + s->k->room, b.error = b.next + s->k->room;
    for (size_t j = 0; j < STAGES; j++)
        b.slope[j] = b.error + (j + 1) * s->k->room;
    int status = SG_OK;
    double steps = 0;
    for (size_t i = first; !status && i < end; i++) {
        size_t within = i % s->blocks_in_row * BLOCK;
        b.from = i / s->blocks_in_row * s->row + within;
        b.count = s->row - within < BLOCK ? s->row - within : BLOCK;
        b.each = b.count * grid->width, b.doubles = b.each * (size_t)grid->fields;
        double *values = s->values + b.from * grid->width;
        for (size_t f = 0; f < (size_t)grid->fields; f++)
            memcpy(b.u + f * b.each, values + f * grid->stride, b.each * sizeof *values);
        status = advance(&b, s->stage, &steps);
        for (size_t f = 0; f < (size_t)grid->fields; f++)
            memcpy(values + f * grid->stride, b.u + f * b.each, b.each * sizeof *values);
    }
    return (sg_tally){steps, .max = rank_of(status)};
}

static int flow(sg_operator *base, sg_state *u, const sg_stage *stage, sg_context *context)
{
    const kinetics *self = (const kinetics *)base;
    sg_grid *grid = self->grid;
    size_t row = grid->shape[grid->dims ? grid->dims - 1 : 0], in_row = (row + BLOCK - 1) / BLOCK;
    size_t blocks = grid->points / row * in_row;
    int threads = sg_threads_for(self->kernel->threads, grid->points);
    sweep s = {self, grid->kind->open(grid, u, true), stage, context, row, in_row, threads > 1};
    sg_tally worst = s.shared ? sg_sweep_shared(threads, blocks, advance_blocks, &s)
                              : advance_blocks(&s, 0, blocks);
    context->steps_at_a_point = worst.sum / fmax((double)grid->points, 1);
    int status = status_of(sg_grid_agree(grid, (int)worst.max));
    if (!status)
        grid->kind->close(grid, u);
    return status;
}

static bool applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    (void)f, (void)abilities;
    bool pointwise = true;
    for (int i = 0; pointwise && i < task->pde->fields; i++) {
        const sg_expr *rate = task->part->rate[i];
        pointwise = task->space->has & SG_HAS_DERIVATIVES ? sg_is_pointwise(rate)
                                                          : !(rate->uses & SG_USES_NONLOCAL);
    }
    return pointwise;
}

static double cost(const sg_task *task)
{
    (void)task;
    return 20;
}

static sg_status create(const sg_task *task, sg_grid *grid, sg_operator **made, sg_failure *error)
{
    sg_pool *pool = grid->forest->pool;
    sg_evaluator *evaluator;
    sg_status status = sg_evaluator_create(grid, task->part->rate, (size_t)grid->fields, NULL, NULL,
                                           &evaluator, error);
    if (status)
        return status;
    kinetics self = {{.flow = flow},
                     grid,
                     evaluator->kernel,
                     .room = BLOCK * grid->width * (size_t)grid->fields};
    size_t threads = (size_t)self.kernel->threads;
    self.work = SG_TAKE(pool, threads * (STAGES + 3) * self.room, double);
    self.bindings = SG_TAKE(pool, threads * self.kernel->inputs, sg_binding);
    self.driven = sg_uses_of(task->pde, task->part->rate) & SG_USES_TIME;
    *made = sg_pool_copy(pool, &self, 1, sizeof self);
    return SG_OK;
}

const sg_method sg_kinetics_method = {
    "Runge-Kutta steps at each point", applies,           cost, create,
    .needs = SG_HAS_POINT_VALUES,      .is_stepped = true};
