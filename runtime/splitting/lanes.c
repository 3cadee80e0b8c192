/* Presents a split's flows to a scheme, and shares the terms of a weighted sum among threads. */
#include "splitting/lanes.h"

#include "core/sweep.h"

static int run_flow(void *ctx, int index, void *u, const sg_stage *stage)
{
    sg_lane *lane = ctx;
    sg_operator *self = lane->operators[index];
    lane->flows[lane->split->letter[index]]++;
    return self->flow(self, u, stage, &lane->context);
}

SG_DEFINE_FLOWS(run_flow)

void sg_lane_begin_step(const sg_lane *lane)
{
    for (int i = 0; i < lane->split->operators; i++)
        if (lane->operators[i]->begin_step)
            lane->operators[i]->begin_step(lane->operators[i]);
}

static bool has_real_field(const sg_grid *grid)
{
    bool found = false;
    for (int f = 0; f < grid->fields; f++)
        found |= !grid->pde->field[f].is_complex;
    return found;
}

static int project(void *ctx, void *u)
{
    const sg_lane *lane = ctx;
    if (lane->grid->complex_fields && has_real_field(lane->grid))
        lane->grid->kind->drop_imaginary(lane->grid, u);
    sg_lane_begin_step(lane);
    return 0;
}

static int axpby(void *ctx, double a, const void *x, double b, void *y)
{
    sg_grid *grid = ((sg_lane *)ctx)->grid;
    grid->kind->axpby(grid, a, (sg_state *)x, b, y);
    return 0;
}

static int run_steps(const sg_system *system, void *u, double t, double h, long n)
{
    const sg_stepper *stepper = &((const sg_lane *)system->ctx)->split->stepper;
    return stepper->steps(stepper, system, u, t, h, n);
}

static int run_term(const sg_system *system, int index, void *u, double t, double h)
{
    const sg_stepper *stepper = &((const sg_lane *)system->ctx)->split->stepper;
    return stepper->term(stepper, system, index, u, t, h);
}

/* The first of its methods that couples the operators; or NULL. */
static const sg_method *coupling_method(const sg_split *split)
{
    for (int i = 0; i < split->operators; i++)
        if (split->method[i]->couple)
            return split->method[i];
    return NULL;
}

static sg_status make_operators(sg_lane *lane, sg_failure *error)
{
    const sg_split *split = lane->split;
    sg_grid *grid = lane->grid;
    sg_status status = SG_OK;
    for (int i = 0; !status && i < split->operators; i++)
        status = sg_grid_agree(grid, grid->pool->failed)
                     ? SG_NO_MEMORY
                     : split->method[i]->create(&split->task[i], grid, &lane->operators[i], error);
    if (!status && !grid->pool->failed && coupling_method(split))
        status = coupling_method(split)->couple(split->task, grid, lane->operators, error);
    return status;
}

static sg_status make_lane(sg_lane *lane, const sg_grid_request *request, sg_failure *error)
{
    const sg_split *split = lane->split;
    sg_pool *pool = request->forest->pool;
    sg_status status = split->space->create(request, &lane->grid, error);
    if (status || (status = make_operators(lane, error)))
        return status;
    int spare = split->stepper.scheme.work > 1 ? split->stepper.scheme.work : 1;
    void **work = SG_TAKE(pool, spare, void *);
    for (int i = 0; work && i < spare; i++)
        work[i] = sg_state_create(pool, lane->grid);
    lane->next = sg_state_create(pool, lane->grid);
    lane->error = sg_state_create(pool, lane->grid);
    if (sg_grid_agree(lane->grid, pool->failed))
        return SG_NO_MEMORY;
    bool projects = (lane->grid->complex_fields && has_real_field(lane->grid)) ||
                    lane->operators[0]->begin_step;
    lane->system = (sg_system){
        .flow = SG_DEFINED_FLOWS,
        .gradient_flow = flow_b,
        .ctx = lane,
        .project = projects ? project : NULL,
        .axpby = axpby,
        .work = work,
    };
    return SG_OK;
}

/* A line is too short to share point by point. Only the caller's thread may call its functions. */
static int lanes_wanted(const sg_split *split, const sg_grid_request *request)
{
    const sg_scheme *scheme = &split->stepper.scheme;
    const sg_pde *pde = request->pde;
    bool replicable = pde->dims == 1 && request->resolution[0] >= 512 && !scheme->processed &&
                      split->space->has & SG_HAS_POINT_VALUES && !coupling_method(split);
    for (const sg_part *part = split->part; part < split->part + split->operators; part++)
        for (int f = 0; f < pde->fields; f++)
            replicable &= !part->flow && !(part->rate[f]->uses & SG_USES_CALL);
    return !replicable ? 1 : request->threads < scheme->terms ? request->threads : scheme->terms;
}

sg_status sg_lanes_create(const sg_split *split, sg_grid_request request, sg_lanes *lanes,
                          sg_failure *error)
{
    sg_pool *pool = request.forest->pool;
    int count = lanes_wanted(split, &request), terms = split->stepper.scheme.terms;
    *lanes = (sg_lanes){split->stepper.scheme, count, SG_TAKE(pool, count, sg_lane),
                        SG_TAKE(pool, terms, long), SG_TAKE(pool, terms, int)};
    if (sg_cluster_agree(request.cluster, pool->failed) || !lanes->owner)
        return SG_NO_MEMORY;
    lanes->scheme.steps = run_steps, lanes->scheme.term = run_term;
    for (int i = 0; i < terms; i++)
        lanes->owner[i] = -1;
    request.threads = count > 1 ? 1 : request.threads;
    sg_status status = SG_OK;
    for (int i = 0; !status && i < count; i++) {
        lanes->lane[i].split = split;
        status = make_lane(&lanes->lane[i], &request, error);
    }
    return status;
}

/* The longest term that is left goes to the lane with the least to do. */
static void share_terms(sg_lanes *lanes)
{
    long load[SG_MAX_THREADS] = {0};
    for (int placed = 0; placed < lanes->scheme.terms; placed++) {
        int longest = -1, idlest = 0;
        for (int i = 0; i < lanes->scheme.terms; i++)
            if (lanes->owner[i] < 0 && (longest < 0 || lanes->length[i] > lanes->length[longest]))
                longest = i;
        for (int lane = 1; lane < lanes->count; lane++)
            if (load[lane] < load[idlest])
                idlest = lane;
        lanes->owner[longest] = idlest;
        load[idlest] += lanes->length[longest];
    }
}

bool sg_lanes_pay(const sg_lanes *lanes, const sg_state *u)
{
    return lanes->count > 1 && (!lanes->lane->grid->kind->narrow || u->band >= 128);
}

typedef struct {
    sg_state *u;
    double t, h, accuracy;
    bool estimate, shared;
} step;

/* Returns whether the lane had any term. */
static bool run_terms(const sg_lanes *lanes, int index, const step *s)
{
    const sg_scheme *scheme = &lanes->scheme;
    sg_lane *lane = &lanes->lane[index];
    bool first = true;
    lane->status = SG_OK;
    for (int i = 0; !lane->status && i < scheme->terms; i++) {
        double weight = fabs(scheme->weight[i]);
        if (s->estimate)
            weight = fmax(weight, fabs(scheme->error_weight[i]));
        if (weight == 0 || (s->shared && lanes->owner[i] != index))
            continue;
        /* A term of small weight can afford rougher flows. */
        lane->context.accuracy = s->accuracy / (weight * scheme->terms);
        long before = lane->flows[0] + lane->flows[1];
        lane->status = sg_control_add_term(scheme, &lane->system, i, first, s->u, s->t, s->h,
                                           lane->next, s->estimate ? lane->error : NULL);
        lanes->length[i] = lane->flows[0] + lane->flows[1] - before;
        first = false;
    }
    return !first;
}

int sg_sum_terms(sg_lanes *lanes, sg_state *u, double t, double h, double accuracy, bool estimate)
{
    const step s = {u, t, h, accuracy, estimate, sg_lanes_pay(lanes, u) && lanes->owner[0] >= 0};
    int count = s.shared ? lanes->count : 1;
    bool busy[SG_MAX_THREADS];
    if (s.shared) {
#pragma omp parallel for num_threads(count) schedule(static)
        for (int i = 0; i < count; i++)
            busy[i] = run_terms(lanes, i, &s);
    } else {
        busy[0] = run_terms(lanes, 0, &s);
    }
    sg_lane *first = lanes->lane;
    for (int i = 1; i < count && !first->status; i++) {
        const sg_lane *lane = &lanes->lane[i];
        if (lane->status) {
            first->status = lane->status;
            first->context.error = lane->context.error;
        } else if (busy[i]) {
            axpby(first, 1, lane->next, busy[0], first->next);
            if (estimate)
                axpby(first, 1, lane->error, busy[0], first->error);
            busy[0] = true;
        }
    }
    if (first->status)
        return first->status;
    if (lanes->owner[0] < 0)
        share_terms(lanes);
    axpby(first, 1, u, 1, first->next);
    return first->system.project ? project(first, first->next) : SG_OK;
}
