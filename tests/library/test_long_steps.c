/* reversible.h and dense.h, on Kepler's problem with the period 2 pi. Kepler's equation gives the
 * solution at any time. */
#include "helpers.h"

#include "sg_blanes_moan_srkn6b.h"
#include "sg_ext8.h"
#include "sg_ruth_3.h"
#include "sg_strang.h"

#include <splitgen/reversible.h>

enum { MOST_OUTPUTS = 4000, SPARE = SG_EXT8_WORK + SG_CONTROL_STATES };

typedef struct {
    double y[4]; /* the position, and then the velocity */
} body;

typedef struct {
    double eccentricity, times[MOST_OUTPUTS], worst_error, worst_energy;
    long kicks, outputs;
    body spare[SPARE + SG_DENSE_STATES];
    void *work[SPARE + SG_DENSE_STATES];
    sg_system system;
    sg_dense dense;
} orbit;

static body exact(const orbit *o, double t)
{
    double e = o->eccentricity, b = sqrt(1 - e * e), mean = fmod(t, 2 * M_PI),
           x = copysign(M_PI, t);
    for (int i = 0; i < 60; i++)
        x -= (x - e * sin(x) - mean) / (1 - e * cos(x));
    double r = 1 - e * cos(x);
    return (body){{cos(x) - e, b * sin(x), -sin(x) / r, b * cos(x) / r}};
}

static int drift(void *ctx, void *u, const sg_stage *stage)
{
    (void)ctx;
    double *y = u;
    y[0] += stage->dt * y[2];
    y[1] += stage->dt * y[3];
    return 0;
}

static int kick(void *ctx, void *u, const sg_stage *stage)
{
    double *y = u, square = y[0] * y[0] + y[1] * y[1], pull = stage->dt / (square * sqrt(square));
    y[2] -= pull * y[0];
    y[3] -= pull * y[1];
    ((orbit *)ctx)->kicks++;
    return 0;
}

static int axpby(void *ctx, double a, const void *x, double b, void *y)
{
    (void)ctx;
    for (int i = 0; i < 4; i++)
        ((double *)y)[i] = a * ((const double *)x)[i] + (b == 0 ? 0 : b * ((double *)y)[i]);
    return 0;
}

static double norm(void *ctx, const void *error, const void *u)
{
    (void)ctx, (void)u;
    const double *e = error;
    return sqrt(e[0] * e[0] + e[1] * e[1] + e[2] * e[2] + e[3] * e[3]);
}

static double distance(body a, body b)
{
    axpby(NULL, -1, &a, 1, &b);
    return norm(NULL, &b, NULL);
}

/* For Q = r^(-3/2). */
static double rate(void *ctx, const void *u)
{
    const double *y = u, r = hypot(y[0], y[1]);
    double *worst = &((orbit *)ctx)->worst_energy;
    *worst = fmax(*worst, fabs((y[2] * y[2] + y[3] * y[3]) / 2 - 1 / r + 0.5));
    return -1.5 * (y[0] * y[2] + y[1] * y[3]) / (r * r);
}

static int output(void *ctx, long index, const void *u)
{
    orbit *o = ctx;
    assert_int_equal(index, o->outputs++);
    double error = distance(*(const body *)u, exact(o, o->times[index]));
    o->worst_error = error <= o->worst_error ? o->worst_error : error;
    return 0;
}

/* With so many outputs from 0 to `end`. */
static orbit *orbit_of(double eccentricity, long outputs, double end)
{
    static orbit o;
    o = (orbit){.eccentricity = eccentricity};
    for (size_t i = 0; i < SG_COUNT(o.work); i++)
        o.work[i] = &o.spare[i];
    for (long i = 0; i < outputs; i++)
        o.times[i] = end * ((double)i / (double)(outputs - 1));
    o.system = (sg_system){{drift, kick}, .ctx = &o, .axpby = axpby, .work = o.work};
    o.dense = (sg_dense){o.times, outputs, output, .states = o.work + SPARE};
    return &o;
}

TEST(the_energy_does_not_drift_however_often_the_run_is_looked_at)
{
    orbit *o = orbit_of(0.9, 0, 0);
    body u = exact(o, 0), seen;
    sg_reversible control = {.h = 0.00158, .rate = rate};
    double t = 0, early = 0;
    for (int turn = 1; turn <= 10000; turn++) {
        assert_int_equal(sg_reversible_advance(&control, sg_blanes_moan_srkn6b_scheme(), &o->system,
                                               &u, &t, 2 * M_PI * turn + 1, &seen),
                         0);
        early = turn == 100 ? o->worst_energy : early;
    }
    print_message("energy %.2e after 100 orbits, and %.2e after 10,000, at %ld kicks each\n", early,
                  o->worst_energy, o->kicks / 10000);
    assert_true(o->worst_energy < 1.1 * early && o->worst_energy < 4e-9);
    assert_true(o->kicks < 1200L * 10000);
    assert_true(distance(seen, exact(o, 1)) < 1e-3);
}

TEST(a_run_back_undoes_a_run_forth)
{
    orbit *o = orbit_of(0.9, 0, 0);
    body u = exact(o, 0);
    sg_reversible control = {.h = 0.002, .rate = rate};
    double t = 0;
    assert_int_equal(
        sg_reversible_advance(&control, sg_strang_scheme(), &o->system, &u, &t, 8, NULL), 0);
    assert_true(distance(u, exact(o, t)) > 1e-3);
    assert_int_equal(
        sg_reversible_advance(&control, sg_strang_scheme(), &o->system, &u, &t, -1e-6, NULL), 0);
    assert_near(t, 0, 1e-10);
    assert_near(distance(u, exact(o, 0)), 0, 1e-8);
}

TEST(outputs_keep_the_tolerance_and_leave_the_steps_alone)
{
    const sg_scheme *schemes[] = {sg_ext8_scheme(), sg_blanes_moan_srkn6b_scheme()};
    const double tolerances[] = {1e-4, 1e-7, 1e-10};
    const long counts[] = {2, 30, 400, MOST_OUTPUTS};
    for (int k = 0; k < 48; k++) {
        double tolerance = tolerances[k / 16], end = k % 3 ? 13 : -13, t = 0;
        orbit *o = orbit_of(k / 8 % 2 ? 0.8 : 0.2, counts[k % 4], end);
        const sg_scheme *scheme = schemes[k / 4 % 2];
        body alone = exact(o, 0), u = alone;
        sg_control first = {tolerance, .norm = norm}, second = first;
        double own = 0;
        while (t != end) {
            assert_int_equal(sg_control_step(&first, scheme, &o->system, &alone, &t, end), 0);
            own = fmax(own, distance(alone, exact(o, t)));
        }
        long kicks = o->kicks;
        t = 0;
        assert_int_equal(sg_dense_advance(&o->dense, &second, scheme, &o->system, &u, &t, end), 0);
        assert_memory_equal(&u, &alone, sizeof u);
        assert_int_equal(o->outputs, counts[k % 4]);
        if (o->outputs == MOST_OUTPUTS)
            print_message("%s at %g: %ld steps, %ld side steps, %.2f times the kicks; errors %.1e "
                          "at steps and %.1e between\n",
                          scheme->name, tolerance, first.accepted, o->dense.side_steps,
                          (double)(o->kicks - kicks) / (double)kicks, own, o->worst_error);
        assert_true(o->worst_error < 1.5 * own + tolerance);
        assert_true(o->dense.side_steps <= 6 * first.accepted);
    }
}

TEST(a_reversible_run_has_outputs_too)
{
    orbit *o = orbit_of(0.9, MOST_OUTPUTS, 20);
    o->dense.tolerance = 1e-8;
    o->dense.norm = norm;
    body u = exact(o, 0), seen;
    sg_reversible control = {.h = 0.0005, .rate = rate, .dense = &o->dense};
    double t = 0;
    for (int end = 1; end <= 20; end++)
        assert_int_equal(sg_reversible_advance(&control, sg_blanes_moan_srkn6b_scheme(), &o->system,
                                               &u, &t, end, end < 20 ? &seen : &u),
                         0);
    assert_true(t == 20 && o->outputs == MOST_OUTPUTS && o->worst_error < 1e-7);
    assert_true(o->dense.side_steps < control.steps / 4);
}

/* The circular orbit's exact flow. */
static int turn(void *ctx, void *u, const sg_stage *stage)
{
    *(body *)u = exact(ctx, stage->t + stage->dt);
    return 0;
}

static int stay(void *ctx, void *u, const sg_stage *stage)
{
    (void)ctx, (void)u, (void)stage;
    return 0;
}

/* The worst of 700 outputs on that orbit, in so many steps of so many turns. */
static double error_over_turns(int steps, double turns)
{
    orbit *o = orbit_of(0, 700, steps * turns * 2 * M_PI);
    o->dense.tolerance = 1e-8;
    o->dense.norm = norm;
    o->system.flow[0] = turn;
    o->system.flow[1] = stay;
    for (int k = 0; k <= steps; k++) {
        const double t = k * turns * 2 * M_PI;
        const body u = exact(o, t);
        assert_int_equal(sg_dense_push(&o->dense, sg_strang_scheme(), &o->system, &u, t), 0);
    }
    assert_int_equal(sg_dense_flush(&o->dense, sg_strang_scheme(), &o->system), 0);
    assert_int_equal(o->outputs, 700);
    return o->worst_error;
}

TEST(steps_of_whole_periods_hide_nothing)
{
    assert_true(error_over_turns(30, 1) < 1e-8);
    /* The tolerance is on an estimate, which so few knots can pass by a little. An alias is 2. */
    for (int turns = 2; turns < 100; turns++)
        assert_near(error_over_turns(3, turns), 0, 5e-8);
}

TEST(what_cannot_work_is_refused)
{
    orbit *o = orbit_of(0.9, 5, 1);
    const sg_system *system = &o->system;
    body u = exact(o, 0);
    double t = 0;
    sg_reversible r = {.h = 0.01, .rate = rate, .limit = 3};
    assert_int_equal(sg_reversible_advance(&r, sg_ruth_3_scheme(), system, &u, &t, 1, &u),
                     SG_EINVALID);
    assert_int_equal(sg_reversible_advance(&r, sg_ext8_scheme(), system, &u, &t, 1, &u),
                     SG_EINVALID);
    assert_int_equal(sg_reversible_advance(&r, sg_strang_scheme(), system, &u, &t, 1, &u),
                     SG_ELIMIT);
    r = (sg_reversible){.h = 1, .rate = rate};
    assert_int_equal(sg_reversible_advance(&r, sg_strang_scheme(), system, &u, &t, 9, &u),
                     SG_ESTALLED);
    o->times[3] = 0.1;
    t = 0;
    assert_int_equal(sg_dense_advance(&o->dense, &(sg_control){1e-6, .norm = norm},
                                      sg_ext8_scheme(), system, &u, &t, 1),
                     SG_EINVALID);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_energy_does_not_drift_however_often_the_run_is_looked_at),
        cmocka_unit_test(a_run_back_undoes_a_run_forth),
        cmocka_unit_test(outputs_keep_the_tolerance_and_leave_the_steps_alone),
        cmocka_unit_test(a_reversible_run_has_outputs_too),
        cmocka_unit_test(steps_of_whole_periods_hide_nothing),
        cmocka_unit_test(what_cannot_work_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
