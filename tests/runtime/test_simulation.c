/* The public interface from C: a caller's own flow, and every way to misuse a call. */
#include "fixtures.h"

#include <splitgen/simulation.h>
#include <string.h>

enum { POINTS = 32 };

static int grow(void *ctx, double *u, size_t points, size_t stride, size_t width,
                const sg_stage *stage)
{
    (void)ctx, (void)stride, (void)width;
    for (size_t i = 0; i < points; i++)
        u[i] /= u[i] + (1 - u[i]) * exp(-stage->dt);
    return 0;
}

static int keep_field(void *ctx, const sg_view *view)
{
    memcpy(ctx, sg_view_field(view, 0), POINTS * sizeof(double));
    return 0;
}

/* Fisher's equation, with its growth as text or as a flow. */
static sg_equation *fisher(bool own_flow)
{
    sg_equation *e = sg_equation_create();
    sg_equation_axis(e, 0, 2 * M_PI, POINTS);
    sg_equation_state(e, SG_TEXT_EQUATION, "A", "u_t = u_xx/4");
    if (own_flow)
        sg_equation_flow(e, "B", SG_FLOW_BACKWARD, grow, NULL);
    else
        sg_equation_state(e, SG_TEXT_EQUATION, "B", "u_t = u*(1 - u)");
    sg_equation_state(e, SG_TEXT_INITIAL, NULL, "0.4 + 0.2*sin(x)");
    sg_equation_times(e, 0, &(double){2}, 1);
    return e;
}

/* Frees the equation. */
static sg_status solve(sg_equation *e, sg_setting setting, double value, double *u)
{
    sg_simulation *s = sg_simulation_create(e);
    sg_simulation_set(s, setting, value);
    sg_simulation_observe(s, SG_ON_OUTPUT, keep_field, u);
    sg_failure error = {"stale"};
    sg_status status = sg_simulation_run(s, &error);
    assert_int_equal(status == SG_OK, *error.message == '\0');
    assert_true(status || sg_simulation_get(s, SG_GET_CHECKED, 0) == 1);
    sg_simulation_free(s);
    sg_equation_free(e);
    return status;
}

TEST(a_callers_flow_gives_what_its_formula_does)
{
    double own[POINTS] = {0}, typed[POINTS] = {0};
    assert_int_equal(solve(fisher(true), SG_SET_TOLERANCE, 1e-9, own), SG_OK);
    assert_int_equal(solve(fisher(false), SG_SET_TOLERANCE, 1e-11, typed), SG_OK);
    for (size_t i = 0; i < POINTS; i++) {
        assert_true(typed[i] > 0.7);
        assert_near(own[i], typed[i], 3e-9);
    }
}

TEST(a_simulation_refuses_misuse)
{
    double u[POINTS];
    assert_int_not_equal(solve(NULL, SG_SET_THREADS, 1, u), SG_OK);
    assert_int_not_equal(sg_simulation_run(NULL, NULL), SG_OK);
    assert_int_equal(solve(fisher(false), 99, 1, u), SG_UNUSABLE);
    assert_int_equal(solve(fisher(false), SG_SET_TOLERANCE, NAN, u), SG_UNUSABLE);
    assert_int_equal(solve(fisher(false), SG_SET_MEMORY, 100, u), SG_NO_MEMORY);
    for (int fault = 0; fault < 4; fault++) {
        sg_equation *e = fisher(false);
        if (fault == 0)
            sg_equation_state(e, 99, NULL, "1");
        else if (fault == 1)
            sg_equation_state(e, SG_TEXT_EQUATION, "B", NULL);
        else if (fault == 2)
            sg_equation_times(e, 0, NULL, 3);
        else
            sg_equation_flow(e, "C", 0, NULL, NULL);
        assert_int_equal(solve(e, SG_SET_THREADS, 1, u), SG_UNUSABLE);
    }
}

static int imaginary_source(void *ctx, size_t count, const double *x, double t, sg_complex *values)
{
    (void)ctx, (void)x, (void)t;
    for (size_t i = 0; i < count; i++)
        values[i] = (sg_complex){0, 1};
    return 0;
}

static sg_status run_problem(const sg_problem *problem, sg_run run, sg_progress progress)
{
    double u[POINTS + 1] = {0, 0.1};
    sg_solver *solver = NULL;
    sg_failure error = {"stale"};
    run.times = &(double){1}, run.count = 1, run.tolerance = 1e-3;
    sg_status status = sg_solver_create(problem, scheme_named("strang"), 1, &solver, &error);
    if (!status)
        status = sg_solver_run(solver, &run, u, &progress, &error);
    assert_int_equal(status == SG_OK, *error.message == '\0');
    if (solver) {
        assert_int_equal(sg_solver_run(solver, NULL, u, &progress, NULL), SG_UNUSABLE);
        assert_int_equal(sg_solver_run(solver, &run, NULL, &progress, NULL), SG_UNUSABLE);
    }
    sg_solver_free(solver);
    return status;
}

TEST(a_solver_refuses_misuse)
{
    const sg_problem good = burgers_problem(0.1, 1, (size_t[]){POINTS});
    const sg_run plain = {0};
    const sg_progress fresh = {0};
    assert_int_equal(run_problem(&good, plain, fresh), SG_OK);
    assert_int_equal(run_problem(NULL, plain, fresh), SG_UNUSABLE);
    assert_int_equal(run_problem(&good, (sg_run){.scale = INFINITY}, fresh), SG_UNUSABLE);
    assert_int_equal(run_problem(&good, plain, (sg_progress){.next_step = NAN}), SG_UNUSABLE);
    assert_int_equal(sg_solver_run(NULL, &plain, NULL, NULL, NULL), SG_UNUSABLE);
    assert_int_equal(sg_solver_create(&good, NULL, 1, NULL, NULL), SG_UNUSABLE);
    sg_problem bad[] = {good, good, good, good, good, good};
    bad[0].space = 7;
    bad[1].term[0].kind = 7;
    bad[2].term[0].advection.method = 7;
    bad[3].space = bad[4].space = SG_WALLS;
    bad[3].term[1].linear.closure = 7;
    bad[4].wall[0].kind = 7;
    bad[5].term[0] = (sg_term){SG_POINTWISE, .pointwise.source.at = imaginary_source};
    for (size_t i = 0; i < SG_COUNT(bad); i++)
        if (run_problem(&bad[i], plain, fresh) == SG_OK)
            fail_msg("problem %zu was accepted", i);
}

/* phi'' = u makes phi = -u for a sine, which then decays as exp(-t). */
static void a_constraint_drives_a_field(void **state)
{
    (void)state;
    double u[POINTS];
    sg_equation *e = sg_equation_create();
    sg_equation_axis(e, 0, 2 * M_PI, POINTS);
    sg_equation_state(e, SG_TEXT_CONSTRAINT, "phi", "phi_xx = u");
    sg_equation_state(e, SG_TEXT_EQUATION, NULL, "u_t = phi");
    sg_equation_state(e, SG_TEXT_INITIAL, NULL, "sin(x)");
    sg_equation_times(e, 0, &(double){1}, 1);
    assert_int_equal(solve(e, SG_SET_TOLERANCE, 1e-8, u), SG_OK);
    assert_true(fabs(u[POINTS / 4] - exp(-1)) < 1e-8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_callers_flow_gives_what_its_formula_does),
                                       cmocka_unit_test(a_constraint_drives_a_field),
                                       cmocka_unit_test(a_simulation_refuses_misuse),
                                       cmocka_unit_test(a_solver_refuses_misuse)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
