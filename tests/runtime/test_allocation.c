/* The library under an allocator that fails on demand. The linker sends its callocs here. */
#include "fixtures.h"

static long calls, failing_call = -1;

void *__real_calloc(size_t count, size_t size);
void *__wrap_calloc(size_t count, size_t size);

void *__wrap_calloc(size_t count, size_t size)
{
    return calls++ == failing_call ? NULL : __real_calloc(count, size);
}

static double complex bump(const double *x, double t)
{
    (void)t;
    return sin(x[0]) / 4;
}

static int ramp(void *ctx, size_t count, const double *x, double t, sg_complex *values)
{
    (void)ctx, (void)t;
    for (size_t i = 0; i < count; i++)
        values[i].re = -x[i];
    return 0;
}

static sg_problem problem_number(int index)
{
    sg_problem p = burgers_problem(0.1, index == 0 ? 2 : 1, (size_t[]){index == 1 ? 512 : 16, 8});
    p.space = index < 3 ? SG_PERIODIC : index == 3 ? SG_SINE_SERIES : SG_WALLS;
    p.term[0].advection.method = index == 2 ? SG_ADVECTION_RK4 : SG_ADVECTION_DEFAULT;
    p.term[1].linear.closure = index == 5 ? SG_CLOSURE_PAPER : SG_CLOSURE_ODD;
    if (index == 6) { /* a boundary correction */
        p.wall[1].kind = SG_WALL_SLOPE;
    } else if (index == 7) {
        p.wall[0].constant.re = 0.1;
        p.term[0] = (sg_term){SG_POINTWISE,
                              .pointwise = {.polynomial[2].re = 1, .potential = {ramp, NULL}}};
    }
    return p;
}

TEST(every_failed_allocation_is_reported_and_steps_allocate_nothing)
{
    for (int index = 0; index < 8; index++) {
        sg_problem p = problem_number(index);
        double *u = field_of(&p, bump, 0), time = 0.5;
        sg_solver *solver;
        sg_failure error;
        for (failing_call = 0;; failing_call++) {
            calls = 0;
            sg_status status = sg_solver_create(&p, scheme_named("ext4"), 2, &solver, &error);
            if (calls <= failing_call)
                break;
            assert_int_equal(status, SG_NO_MEMORY);
            assert_contains(error.message, "memory");
            assert_null(solver);
        }
        assert_true(failing_call > 10);
        failing_call = -1;
        calls = 0;
        for (int adaptive = 0; adaptive < 2; adaptive++) {
            sg_run run = {
                .times = &time, .count = 1, .steps = !adaptive, .tolerance = adaptive * 1e-5};
            assert_int_equal(sg_solver_run(solver, &run, u, &(sg_progress){0}, NULL), SG_OK);
        }
        assert_int_equal(calls, 0);
        sg_solver_free(solver);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_failed_allocation_is_reported_and_steps_allocate_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
