/* What the runtime's tests share. */
#include "fixtures.h"

const sg_scheme *scheme_named(const char *name)
{
    const sg_scheme *scheme = sg_catalogue_find(name);
    assert_non_null(scheme);
    return scheme;
}

sg_problem burgers_problem(double nu, int dims, const size_t *cells)
{
    sg_problem p = {.dims = dims,
                    .terms = 2,
                    .term = {{SG_ADVECTION, .advection.flux[2] = 0.5}, {.kind = SG_LINEAR}}};
    for (int d = 0; d < dims; d++) {
        p.cells[d] = cells[d];
        p.upper[d] = 2 * M_PI;
        p.term[0].advection.direction[d] = 1;
        p.term[1].linear.coefficient[d][2].re = nu;
    }
    return p;
}

size_t doubles_in(const sg_problem *problem)
{
    return sg_grid_outline(problem, false, 1).points * (problem->complex_field ? 2 : 1);
}

double *field_of(const sg_problem *problem, formula *f, double t)
{
    sg_grid grid = sg_grid_outline(problem, false, 1);
    double *u = sg_alloc(doubles_in(problem), sizeof *u);
    for (size_t i = 0; i < grid.points; i++) {
        double x[SG_MAX_DIMS] = {0};
        sg_grid_position(&grid, i, x);
        if (problem->complex_field)
            ((double complex *)u)[i] = f(x, t);
        else
            u[i] = creal(f(x, t));
    }
    keep((char *)u);
    return u;
}

double largest_difference(const sg_problem *problem, const double *u, const double *v)
{
    double largest = 0;
    for (size_t i = doubles_in(problem); i-- > 0;) {
        assert_true(isfinite(u[i] - v[i]));
        largest = fmax(largest, fabs(u[i] - v[i]));
    }
    return largest;
}

sg_progress advance(const sg_problem *problem, const char *scheme, int threads, double time,
                    long steps, double tolerance, double *u)
{
    sg_solver *solver;
    sg_failure error;
    sg_progress progress = {0};
    sg_run run = {.times = &time, .count = 1, .steps = steps, .tolerance = tolerance};
    if (sg_solver_create(problem, scheme_named(scheme), threads, &solver, &error) ||
        sg_solver_run(solver, &run, u, &progress, &error))
        fail_msg("%s", error.message);
    sg_solver_free(solver);
    return progress;
}

double error_of(const sg_problem *problem, const char *scheme, formula *f, double time, long steps,
                double tolerance)
{
    double *u = field_of(problem, f, 0);
    advance(problem, scheme, 1, time, steps, tolerance, u);
    return largest_difference(problem, u, field_of(problem, f, time));
}

long apply_flow(const sg_problem *problem, int term, double complex dt, double accuracy, double *u)
{
    sg_blueprint blueprint;
    sg_model model = {0};
    sg_context context = {.accuracy = accuracy};
    sg_needs needs = {scheme_named("strang"), problem->complex_field, 1};
    if (sg_problem_blueprint(problem, NULL, &blueprint, &context.error) ||
        blueprint.build(&blueprint, &needs, &model, &context.error))
        fail_msg("%s", context.error.message);
    sg_state *state = sg_state_create(&model.pool, model.grid);
    sg_operator *self = model.operators[term];
    sg_grid_load(model.grid, u, model.grid->width, state);
    sg_stage stage = {.dt = creal(dt), .dt_im = cimag(dt)};
    assert_int_equal(self->flow(self, state, &stage, &context), SG_OK);
    sg_grid_store(model.grid, state, model.grid->width, u);
    sg_pool_free(&model.pool);
    return context.shocks;
}
