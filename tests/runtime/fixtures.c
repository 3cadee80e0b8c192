/* What the runtime's tests share. */
#include "fixtures.h"

#include "splitting/lanes.h"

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

static size_t points_along(const sg_problem *problem, int axis)
{
    return axis < problem->dims ? problem->cells[axis] + (problem->space != SG_PERIODIC) : 1;
}

size_t doubles_in(const sg_problem *problem)
{
    return points_along(problem, 0) * points_along(problem, 1) * points_along(problem, 2) *
           (problem->complex_field ? 2 : 1);
}

double *field_of(const sg_problem *problem, formula *f, double t)
{
    double *u = sg_alloc(doubles_in(problem), sizeof *u);
    for (size_t i = 0; i < doubles_in(problem) / (problem->complex_field ? 2 : 1); i++) {
        double x[SG_MAX_DIMS] = {0};
        size_t rest = i;
        for (int d = problem->dims - 1; d >= 0; rest /= points_along(problem, d--))
            x[d] = problem->lower[d] + (double)(rest % points_along(problem, d)) *
                                           (problem->upper[d] - problem->lower[d]) /
                                           (double)problem->cells[d];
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
    sg_pool pool = {0};
    sg_forest forest = {.pool = &pool};
    sg_pde pde;
    sg_split split;
    sg_lanes lanes = {0};
    sg_context context = {.accuracy = accuracy};
    sg_stepper stepper = sg_generated_stepper(scheme_named("strang"));
    sg_equation *equation = sg_equation_create();
    sg_equation_problem(equation, problem);
    sg_equation_state(equation, SG_TEXT_INITIAL, NULL, "0");
    sg_equation_times(equation, 0, &(double){1}, 1);
    sg_grid_request request = {&pde,
                               &forest,
                               {problem->cells[0], problem->cells[1], problem->cells[2]},
                               .width = problem->complex_field ? 2 : 1,
                               .threads = 1};
    assert_false(sg_pde_read(equation, &forest, &pde, NULL) ||
                 sg_plan_split(&pde, &stepper, true, &split, NULL) ||
                 sg_lanes_create(&split, request, &lanes, NULL));
    sg_lane *lane = lanes.lane;
    if (!lane)
        return -1;
    sg_grid_load(lane->grid, u, request.width, lane->next);
    sg_stage stage = {.dt = creal(dt), .dt_im = cimag(dt)};
    assert_int_equal(
        lane->operators[term]->flow(lane->operators[term], lane->next, &stage, &context), SG_OK);
    sg_grid_store(lane->grid, lane->next, request.width, u);
    sg_pool_free(&pool);
    sg_equation_free(equation);
    return context.shocks;
}
