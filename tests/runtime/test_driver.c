/* Output times, pauses, failures and refusals, through the public interface. */
#include "fixtures.h"

static const double NU = 0.1, TIMES[] = {0, 0.25, 0.2500001, 1.3, 2};

static double complex wave(const double *x, double t)
{
    double e = 0.8 * exp(-NU * t), angle = *x - 0.5 * t;
    return 0.5 + 2 * NU * e * sin(angle) / (1 + e * cos(angle));
}

typedef struct {
    sg_problem problem;
    sg_solver *solver;
    sg_progress progress;
    sg_failure error;
    double *u, worst;
    size_t outputs;
} bench;

static void set_up(bench *b, const char *scheme)
{
    if (!b->problem.dims)
        b->problem = burgers_problem(NU, 1, (size_t[]){128});
    assert_int_equal(sg_solver_create(&b->problem, scheme_named(scheme), 1, &b->solver, NULL), 0);
    b->u = field_of(&b->problem, wave, 0);
}

static sg_status go(bench *b, sg_run run)
{
    if (!run.times)
        run.times = TIMES, run.count = SG_COUNT(TIMES);
    run.ctx = b;
    return sg_solver_run(b->solver, &run, b->u, &b->progress, &b->error);
}

static int check_output(void *ctx, const sg_progress *progress, const double *u)
{
    bench *b = ctx;
    assert_true(progress->t == TIMES[b->outputs++]);
    b->worst = fmax(b->worst,
                    largest_difference(&b->problem, u, field_of(&b->problem, wave, progress->t)));
    return 0;
}

TEST(every_output_time_is_hit_within_the_tolerance)
{
    const char *schemes[] = {"strang", "sm64", "ext6"};
    for (size_t i = 0; i < SG_COUNT(schemes); i++) {
        for (int digits = 3; digits <= 9; digits += 3) {
            bench b = {0};
            set_up(&b, schemes[i]);
            double tolerance = pow(10, -digits);
            assert_int_equal(go(&b, (sg_run){.tolerance = tolerance, .output = check_output}), 0);
            assert_int_equal(b.outputs, SG_COUNT(TIMES));
            assert_near(b.worst, 0, 2 * tolerance);
            assert_near(b.progress.error_estimate, 0, 1.2 * tolerance);
            sg_solver_free(b.solver);
        }
    }
}

TEST(equal_steps_are_shared_among_the_intervals)
{
    bench b = {0};
    set_up(&b, "ext6");
    assert_int_equal(go(&b, (sg_run){.steps = 40, .output = check_output}), SG_OK);
    assert_int_equal(b.progress.steps, 40);
    assert_int_equal(b.progress.flows[0], 240);
    assert_near(b.worst, 0, 1e-10);
    sg_solver_free(b.solver);
}

static int always_pause(void *ctx, const sg_progress *progress)
{
    (void)ctx, (void)progress;
    return 1;
}

TEST(a_paused_run_carries_on_in_a_new_solver)
{
    for (int adaptive = 0; adaptive < 2; adaptive++) {
        sg_run run = {.steps = adaptive ? 0 : 20, .tolerance = adaptive * 1e-6};
        bench whole = {0}, pieces = {0};
        set_up(&whole, "ext4");
        assert_int_equal(go(&whole, run), SG_OK);
        run.observe = always_pause;
        run.output = check_output;
        set_up(&pieces, "ext4");
        int pauses = 0;
        for (; go(&pieces, run) == SG_PAUSED; pauses++) {
            sg_solver_free(pieces.solver);
            sg_solver_create(&pieces.problem, scheme_named("ext4"), 1, &pieces.solver, NULL);
        }
        assert_true(pauses >= 4);
        assert_int_equal(pieces.outputs, SG_COUNT(TIMES));
        /* A freshly loaded field may get other points for its series, and so another estimate. */
        assert_near((double)pieces.progress.steps, (double)whole.progress.steps, adaptive);
        assert_near(largest_difference(&whole.problem, whole.u, pieces.u), 0,
                    adaptive ? 1e-9 : 1e-14);
        sg_solver_free(whole.solver);
        sg_solver_free(pieces.solver);
    }
}

/* u_t = 100 u passes the largest double just after t = 7.1. */
TEST(a_blow_up_names_its_step_and_keeps_the_last_field)
{
    for (int adaptive = 0; adaptive < 2; adaptive++) {
        bench b = {.problem = burgers_problem(0, 1, (size_t[]){16})};
        b.problem.term[0].advection.flux[2] = 0;
        b.problem.term[1].linear.coefficient[0][0].re = 100;
        set_up(&b, "strang");
        sg_run run = {.times = (double[]){10},
                      .count = 1,
                      .steps = adaptive ? 0 : 100,
                      .tolerance = adaptive};
        assert_int_equal(go(&b, run), SG_BLOWUP);
        assert_contains(b.error.message, adaptive ? "at t = 7.1" : "step 72");
        assert_near(log(b.u[0]), log(0.5) + 100 * b.progress.t, 1e-9);
        sg_solver_free(b.solver);
    }
}

/* Advection needs ever more steps of its own as u grows, long before u overflows. */
TEST(runaway_growth_ends_the_run)
{
    for (int walls = 0; walls < 2; walls++) {
        bench b = {.problem = burgers_problem(NU, 1, (size_t[]){32})};
        b.problem.space = walls ? SG_WALLS : SG_PERIODIC;
        b.problem.term[0].advection.flux[walls ? 3 : 2] = 1;
        b.problem.term[1].linear.coefficient[0][0].re = 1000;
        set_up(&b, "strang");
        assert_int_equal(go(&b, (sg_run){.times = (double[]){1}, .count = 1, .steps = 20}),
                         SG_BLOWUP);
        assert_true(b.progress.steps < 3);
        sg_solver_free(b.solver);
    }
}

TEST(a_hopeless_tolerance_is_given_up_early)
{
    bench b = {0};
    set_up(&b, "lie");
    assert_int_equal(go(&b, (sg_run){.tolerance = 1e-11, .limit = 10000}), SG_UNREACHABLE);
    assert_contains(b.error.message, "limit of 10000 steps");
    assert_true(b.progress.steps < 5000);
    sg_solver_free(b.solver);
}

TEST(ill_formed_runs_are_refused)
{
    const sg_run runs[] = {
        {.steps = 0},
        {.steps = -1},
        {.steps = 2, .tolerance = 1e-3},
        {.tolerance = NAN},
        {.steps = 1, .start = 1},
        {.steps = 1, .times = (double[]){2, 1}, .count = 2},
        {.steps = 1, .times = (double[]){INFINITY}, .count = 1},
    };
    bench b = {0};
    set_up(&b, "strang");
    for (size_t i = 0; i < SG_COUNT(runs); i++)
        assert_int_equal(go(&b, runs[i]), SG_UNUSABLE);
    b.u[5] = NAN;
    assert_int_equal(go(&b, (sg_run){.steps = 1}), SG_UNUSABLE);
    sg_solver_free(b.solver);
}

static void expect_refusal(const sg_problem *p, const sg_scheme *scheme, sg_status status,
                           const char *cause)
{
    sg_solver *solver;
    sg_failure error;
    assert_int_equal(sg_solver_create(p, scheme, 1, &solver, &error), status);
    assert_null(solver);
    assert_contains(error.message, cause);
}

TEST(schemes_are_matched_against_the_operators)
{
    sg_problem p = burgers_problem(NU, 1, (size_t[]){16});
    sg_scheme backward = *scheme_named("strang");
    backward.usage[1].backward = 1;
    expect_refusal(&p, &backward, SG_UNSUITED, "diffusion cannot run backward");
    p.complex_field = true;
    p.term[1].linear.coefficient[0][2].im = 2 * NU;
    expect_refusal(&p, scheme_named("rc4"), SG_UNSUITED, "past 27");
    p.term[1].linear.coefficient[0][3].re = 1;
    expect_refusal(&p, scheme_named("rc4"), SG_UNSUITED, "only real");
    p.terms = 1;
    expect_refusal(&p, scheme_named("strang"), SG_UNSUITED, "2 operators");
}

TEST(ill_formed_problems_are_refused)
{
    const sg_scheme *strang = scheme_named("strang");
    sg_problem p = burgers_problem(-NU, 1, (size_t[]){16});
    expect_refusal(&p, strang, SG_UNUSABLE, "ill-posed");
    p = burgers_problem(NAN, 1, (size_t[]){16});
    expect_refusal(&p, strang, SG_UNUSABLE, "not finite");
    p = burgers_problem(NU, 1, (size_t[]){SIZE_MAX});
    expect_refusal(&p, strang, SG_UNUSABLE, "limit");
    p = burgers_problem(NU, 2, (size_t[]){16, 16});
    p.upper[1] = 0;
    expect_refusal(&p, strang, SG_UNUSABLE, "domain");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_output_time_is_hit_within_the_tolerance),
        cmocka_unit_test(equal_steps_are_shared_among_the_intervals),
        cmocka_unit_test(a_paused_run_carries_on_in_a_new_solver),
        cmocka_unit_test(a_blow_up_names_its_step_and_keeps_the_last_field),
        cmocka_unit_test(runaway_growth_ends_the_run),
        cmocka_unit_test(a_hopeless_tolerance_is_given_up_early),
        cmocka_unit_test(ill_formed_runs_are_refused),
        cmocka_unit_test(schemes_are_matched_against_the_operators),
        cmocka_unit_test(ill_formed_problems_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
