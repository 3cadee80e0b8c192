/* Keeps a splitting's order at walls that not every operator can obey.
 *
 * One operator, the carrier, obeys the walls. Each other one gives up a forecast q(t) of its own
 * right-hand side, and the carrier takes that on. The sum is unchanged, and what is left of the
 * others is O(h^2), so they no longer pull u away from the walls. The forecast is linear in time,
 * and is made afresh at the start of every step. */
#include "core/sweep.h"
#include "flows/formula.h"
#include "flows/walls.h"

#include <string.h>

typedef struct {
    const sg_grid *grid;
    sg_part *parts, *carrier;
    int count;
    bool stale;
    sg_state *ahead;
} balance;

typedef struct {
    sg_operator base;
    balance *whole;
    const sg_part *part;
} balanced_flow;

/* u += sign times the integral of q over `length` from t. */
static void force(const sg_grid *grid, const sg_forcing *q, double sign, double complex t,
                  double complex length, double *u)
{
    double complex a = sign * length, b = a * (t + length / 2 - q->start);
    if (grid->width == 1) {
        sg_axpby(1, grid->points, creal(a), q->value, 1, u);
        sg_axpby(1, grid->points, creal(b), q->trend, 1, u);
        return;
    }
    for (size_t i = 0; i < grid->points; i++)
        ((double complex *)u)[i] +=
            a * sg_value_at(q->value, 2, i) + b * sg_value_at(q->trend, 2, i);
}

/* Half the forcing on each side of a flow keeps it symmetric, which extrapolation relies on. */
static int run_part(const balance *b, const sg_part *part, sg_state *u, const sg_stage *stage,
                    sg_context *context)
{
    if (part->forces_itself)
        return part->flow->flow(part->flow, u, stage, context);
    double sign = part == b->carrier ? 1 : -1;
    double complex t = stage->t + stage->t_im * I, half = sg_stage_dt(stage) / 2;
    force(b->grid, &part->forcing, sign, t, half, u->data);
    int status = part->flow->flow(part->flow, u, stage, context);
    force(b->grid, &part->forcing, sign, t + half, half, u->data);
    return status;
}

/* The trend is a secant to where the carrier takes u under the steady forecast. */
static int forecast(balance *b, const sg_state *u, double t, double reach, sg_context *context)
{
    size_t doubles = b->grid->doubles;
    sg_forcing *total = &b->carrier->forcing;
    memset(total->value, 0, doubles * sizeof(double));
    memset(total->trend, 0, doubles * sizeof(double));
    int status = SG_OK;
    for (sg_part *p = b->parts; !status && p < b->parts + b->count; p++) {
        p->forcing.start = t;
        if (p == b->carrier)
            continue;
        status = p->rate(p->flow, u->data, t, p->forcing.value, &context->error);
        sg_axpby(1, doubles, 1, p->forcing.value, 1, total->value);
    }
    b->grid->kind->axpby(b->grid, 1, u, 0, b->ahead);
    if (!status)
        status = run_part(b, b->carrier, b->ahead, &(sg_stage){.t = t, .dt = reach}, context);
    for (sg_part *p = b->parts; !status && p < b->parts + b->count; p++) {
        if (p == b->carrier)
            continue;
        status = p->rate(p->flow, b->ahead->data, t + reach, p->forcing.trend, &context->error);
        sg_axpby(1, doubles, -1 / reach, p->forcing.value, 1 / reach, p->forcing.trend);
        sg_axpby(1, doubles, 1, p->forcing.trend, 1, total->trend);
    }
    return status;
}

static int flow(sg_operator *base, sg_state *u, const sg_stage *stage, sg_context *context)
{
    const balanced_flow *self = (const balanced_flow *)base;
    balance *b = self->whole;
    double reach = cabs(sg_stage_dt(stage));
    if (reach < 1e-290)
        return SG_OK;
    int status = b->stale ? forecast(b, u, stage->t, reach, context) : SG_OK;
    if (!status)
        status = run_part(b, self->part, u, stage, context);
    b->stale = status != SG_OK; /* a step that failed starts again */
    return status;
}

void sg_balance(sg_model *model, sg_part *parts, int count)
{
    sg_pool *pool = &model->pool;
    balance *b = SG_TAKE(pool, 1, balance);
    balanced_flow *flows = SG_TAKE(pool, count, balanced_flow);
    if (pool->failed)
        return;
    *b = (balance){model->grid, parts, NULL, count, true, sg_state_create(pool, model->grid)};
    model->step_ended = &b->stale;
    for (int i = 0; i < count; i++) {
        parts[i].forcing.value = SG_TAKE(pool, model->grid->doubles, double);
        parts[i].forcing.trend = SG_TAKE(pool, model->grid->doubles, double);
        if (!parts[i].rate)
            b->carrier = &parts[i];
        flows[i] = (balanced_flow){{flow}, b, &parts[i]};
        model->operators[i] = &flows[i].base;
    }
}
