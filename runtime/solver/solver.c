/* sg_solver: an sg_problem, split by a generated scheme, on the caller's own field. It translates
 * the problem into an equation, and has the caller's functions monitor the march. */
#include "core/sweep.h"
#include "run/march.h"
#include "splitting/splitting.h"

#include <stdlib.h>

static const long MOST_STEPS = 1000000000, DEFAULT_LIMIT = 1000000;

/* All that is derived from the problem. */
typedef struct {
    sg_pool pool;
    sg_equation *equation;
    sg_forest forest;
    sg_pde pde;
    sg_split split;
    sg_accuracy accuracy;
    sg_grid *grid;
    sg_integrator *integrator;
} model;

struct sg_solver {
    sg_stepper stepper;
    int threads;
    model *model;
};

static void free_model(model *m)
{
    if (m) {
        sg_pool_free(&m->pool);
        sg_equation_free(m->equation);
    }
    free(m);
}

static sg_status fill_model(const sg_solver *solver, const sg_problem *problem, double start,
                            double end, model *m, sg_failure *error)
{
    m->forest.pool = &m->pool;
    if (!(m->equation = sg_equation_create()))
        return SG_NO_MEMORY;
    sg_equation_problem(m->equation, problem);
    sg_equation_state(m->equation, SG_TEXT_INITIAL, NULL, "0");
    sg_equation_times(m->equation, start, &end, 1);
    sg_status status = sg_pde_read(m->equation, &m->forest, &m->pde, error);
    sg_grid_request request = {&m->pde, &m->forest,
                               .width = 1 + (problem && problem->complex_field),
                               .threads = solver->threads};
    for (int d = 0; !status && d < m->pde.dims; d++)
        if (!(request.resolution[d] = m->pde.axis[d].cells))
            status =
                SG_FAIL(error, SG_UNUSABLE, "a grid of 0: the limits are 1 and %d", SG_MAX_CELLS);
    if (!status)
        status = sg_plan_split(&m->pde, &solver->stepper, true, &m->split, error);
    return status ? status
                  : sg_splitting_create(&m->split, request, &m->accuracy, 0, &m->grid,
                                        &m->integrator, error);
}

/* A potential that does not change between these times is taken to be fixed. */
static sg_status replace_model(sg_solver *solver, const sg_problem *problem, double start,
                               double end, sg_failure *error)
{
    model *m = calloc(1, sizeof *m);
    sg_status status = m ? fill_model(solver, problem, start, end, m, error) : SG_NO_MEMORY;
    if (status && (status == SG_NO_MEMORY || m->pool.failed))
        status = SG_FAIL(error, SG_NO_MEMORY,
                         "there is not enough memory for the grid and its operators");
    free_model(status ? m : solver->model);
    solver->model = status ? solver->model : m;
    return status;
}

sg_status sg_solver_create(const sg_problem *problem, const sg_scheme *scheme, int threads,
                           sg_solver **solver, sg_failure *error)
{
    if (!solver)
        return SG_FAIL(error, SG_UNUSABLE, "there is no place for the solver");
    *solver = NULL;
    if (!scheme || !scheme->steps || !scheme->term)
        return SG_FAIL(error, SG_UNUSABLE, "there is no scheme");
    if (threads < 1 || threads > SG_MAX_THREADS)
        return SG_FAIL(error, SG_UNUSABLE, "%d threads: expected 1 to %d", threads, SG_MAX_THREADS);
    sg_solver *made = calloc(1, sizeof *made);
    if (!made)
        return SG_FAIL(error, SG_NO_MEMORY, "there is not enough memory for a solver");
    *made = (sg_solver){sg_generated_stepper(scheme), threads, NULL};
    sg_status status = replace_model(made, problem, 0, 1, error);
    if (status) {
        free(made);
        return status;
    }
    *solver = made;
    return SG_FAIL(error, SG_OK, "%s", "");
}

void sg_solver_free(sg_solver *solver)
{
    if (solver)
        free_model(solver->model);
    free(solver);
}

static sg_status check_run(const sg_run *run, const sg_progress *progress, sg_failure *error)
{
    if (!run->times || run->count == 0 || progress->outputs > run->count)
        return SG_FAIL(error, SG_UNUSABLE, "there is no output time to run to");
    if (sg_check_times(run->start, run->times, run->count, error))
        return SG_UNUSABLE;
    if (run->steps < 0 || run->steps > MOST_STEPS)
        return SG_FAIL(error, SG_UNUSABLE, "%ld steps: the limit is %ld", run->steps, MOST_STEPS);
    if (run->steps ? run->tolerance != 0 : !(run->tolerance > 0 && isfinite(run->tolerance)))
        return SG_FAIL(error, SG_UNUSABLE, "a run needs either steps or a positive tolerance");
    if (!(run->scale >= 0) || !isfinite(run->scale))
        return SG_FAIL(error, SG_UNUSABLE, "a scale of %g: expected a finite one, of 0 or more",
                       run->scale);
    bool begun = progress->steps != 0 || progress->outputs != 0;
    double next = run->times[progress->outputs - (progress->outputs == run->count)];
    if (!isfinite(progress->next_step + progress->floor + progress->trend) || progress->steps < 0 ||
        progress->rejected < 0 || (begun && !(progress->t >= run->start && progress->t <= next)))
        return SG_FAIL(error, SG_UNUSABLE, "the progress is neither zeros nor what this run left");
    return SG_OK;
}

/* Whether a potential that was taken to be fixed changes after all. */
static bool has_thawed(const model *m, double start, double end)
{
    const sg_problem *p = m->pde.problem;
    for (int i = 0; i < p->terms; i++) {
        const sg_formula *potential = &p->term[i].pointwise.potential;
        if (p->term[i].kind == SG_POINTWISE &&
            sg_formula_varies(p, potential, start, end - start) &&
            !sg_formula_varies(p, potential, m->pde.start, sg_pde_span(&m->pde)))
            return true;
    }
    return false;
}

/* One call of sg_solver_run. */
typedef struct {
    const model *model;
    const sg_run *run;
    double *u;
    sg_march march;
} call;

static double output_time(const void *ctx)
{
    const call *c = ctx;
    size_t done = c->march.progress->outputs;
    return done < c->run->count ? c->run->times[done] : INFINITY;
}

static void store_field(const call *c)
{
    const model *m = c->model;
    sg_grid_store(m->grid, m->integrator->state, 1 + m->pde.field[0].is_complex, c->u);
}

static sg_status give_output(void *ctx, double t, sg_failure *error)
{
    (void)t, (void)error;
    const call *c = ctx;
    c->march.progress->outputs++;
    if (!c->run->output)
        return SG_OK;
    store_field(c);
    return c->run->output(c->run->ctx, c->march.progress, c->u) ? SG_PAUSED : SG_OK;
}

static sg_status observe(void *ctx, sg_failure *error)
{
    (void)error;
    const call *c = ctx;
    const model *m = c->model;
    sg_progress *progress = c->march.progress;
    double scale = sg_error_scale(&m->accuracy, 0, m->integrator->size[0], 0);
    m->integrator->progress.unresolved = progress->unresolved =
        fmax(progress->unresolved,
             m->grid->kind->resolution(m->grid, m->integrator->state, &scale).tail);
    return c->run->observe && c->run->observe(c->run->ctx, progress) ? SG_PAUSED : SG_OK;
}

static const sg_monitor callers = {output_time, give_output, .after_steps = observe};

static sg_status run_model(model *m, const sg_run *run, double *u, sg_progress *progress,
                           sg_pool *scratch, sg_failure *error)
{
    size_t width = 1 + m->pde.field[0].is_complex;
    double end = run->times[run->count - 1];
    if (!isfinite(sg_norm_inf(m->grid->threads, m->grid->points, width, u, 0)))
        return SG_FAIL(error, SG_UNUSABLE, "the initial field is not finite");
    m->accuracy =
        (sg_accuracy){run->tolerance, end - run->start, run->limit > 0 ? run->limit : DEFAULT_LIMIT,
                      .least_scale = {run->scale}, .start = run->start};
    sg_status status = run->steps ? SG_OK
                                  : sg_survey_forcing(&m->pde, run->start, end, scratch,
                                                      &m->accuracy.limiter, error);
    if (status)
        return status == SG_NO_MEMORY
                   ? SG_FAIL(error, status, "there is not enough memory to survey the forcing")
                   : status;
    if (m->accuracy.limiter)
        m->accuracy.least_scale[0] = fmax(run->scale, m->accuracy.limiter->least_size[0]);
    sg_grid_load(m->grid, u, width, m->integrator->state);
    call c = {m, run, u,
              .march = {m->grid, m->integrator, &m->accuracy, progress, &end, run->steps,
                        (const sg_monitor *[]){&callers, NULL}, &c, .event_time = -INFINITY}};
    status = sg_march_on(&c.march, error);
    store_field(&c);
    return status;
}

sg_status sg_solver_run(sg_solver *solver, const sg_run *run, double *u, sg_progress *progress,
                        sg_failure *error)
{
    if (!solver || !run || !u || !progress)
        return SG_FAIL(error, SG_UNUSABLE,
                       "the solver, the run, the field or the progress is NULL");
    sg_status status = check_run(run, progress, error);
    if (status)
        return status;
    if (progress->steps == 0 && progress->outputs == 0)
        progress->t = run->start;
    const sg_pde *pde = &solver->model->pde;
    double first = fmin(pde->start, run->start),
           last = fmax(pde->times[0], run->times[run->count - 1]);
    if (has_thawed(solver->model, first, last) &&
        (status = replace_model(solver, pde->problem, first, last, error)))
        return status;
    sg_pool scratch = {0};
    status = run_model(solver->model, run, u, progress, &scratch, error);
    sg_pool_free(&scratch);
    return status && status != SG_PAUSED ? status : SG_FAIL(error, status, "%s", "");
}
