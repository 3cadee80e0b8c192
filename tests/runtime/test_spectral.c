/* Whole problems on spectral grids, against closed forms. */
#include "fixtures.h"

#include <fenv.h>
#include <fftw3.h>
#include <stdlib.h>
#include <string.h>

static const double NU = 0.1;
static int dims = 1;

/* Cole-Hopf on theta = 1 + exp(-nu dims t) cos(x + y + z) / 3, carried along at a mean of -0.3. */
static double complex plane_wave(const double *x, double t)
{
    double angle = x[0] + x[1] + x[2] + 0.3 * dims * t, e = exp(-NU * dims * t) / 3;
    return -0.3 + 2 * NU * e * sin(angle) / (1 + e * cos(angle));
}

TEST(burgers_in_every_dimension_with_real_and_complex_schemes)
{
    const size_t cells[] = {40, 39, 42};
    for (dims = 1; dims <= 3; dims++) {
        sg_problem p = burgers_problem(NU, dims, cells);
        assert_near(error_of(&p, "ext6", plane_wave, 0.5, 0, 1e-7), 0, 1e-8);
        double coarse = error_of(&p, "rc4", plane_wave, 2, 1, 0);
        assert_near(log2(coarse / error_of(&p, "rc4", plane_wave, 2, 2, 0)), 3.8, 0.4);
    }
    dims = 1;
}

static double complex two_modes(const double *x, double t)
{
    /* Rates under (0.1 + 0.2i) u + 0.7 u_x + (0.05 + i) u_xx - 0.3 u_xxx - 0.01 u_xxxx. */
    double complex u = 0;
    for (int k = -3; k <= 2; k += 5) {
        double complex d = I * (double)k;
        u += cexp(d * x[0] +
                  t * (0.1 + 0.2 * I + d * (0.7 + d * (0.05 + I + d * (-0.3 - 0.01 * d)))));
    }
    return u;
}

TEST(a_general_linear_term_is_exact)
{
    for (size_t n = 7; n <= 8; n++) {
        sg_problem p = burgers_problem(0, 1, &n);
        const sg_complex c[] = {{0.1, 0.2}, {0.7, 0}, {0.05, 1}, {-0.3, 0}, {-0.01, 0}};
        memcpy(p.term[1].linear.coefficient[0], c, sizeof c);
        p.complex_field = true;
        double *u = field_of(&p, two_modes, 0);
        apply_flow(&p, 1, 0.8, 0, u);
        assert_near(largest_difference(&p, u, field_of(&p, two_modes, 0.8)), 0, 1e-14);
    }
}

static double complex sawtooth(const double *x, double t)
{
    return cos(4 * x[0]) * exp(-16 * NU * t);
}

TEST(the_last_mode_of_an_even_grid_is_kept)
{
    for (int variant = 0; variant < 4; variant++) {
        sg_problem p = burgers_problem(NU, 1 + variant % 2, (size_t[]){8, 3});
        p.complex_field = variant / 2;
        double *u = field_of(&p, sawtooth, 0);
        apply_flow(&p, 1, 0.5, 0, u);
        assert_near(largest_difference(&p, u, field_of(&p, sawtooth, 0.5)), 0, 1e-15);
    }
}

/* u_t + u u_x + u_xxx = 0. Nothing damps the short waves here. */
static double complex soliton(const double *x, double t)
{
    return 3 / pow(cosh((x[0] - t) / 2), 2);
}

TEST(a_kdv_soliton_keeps_its_shape_and_mass)
{
    sg_problem p = burgers_problem(0, 1, (size_t[]){384});
    p.lower[0] = -36, p.upper[0] = 40;
    p.term[1].linear.coefficient[0][3].re = -1;
    double *u = field_of(&p, soliton, 0), mass = 0;
    advance(&p, "ext6", 1, 4, 0, 1e-9, u);
    assert_near(largest_difference(&p, u, field_of(&p, soliton, 4)), 0, 3e-9);
    for (size_t i = 0; i < 384; i++)
        mass += u[i] * 76 / 384;
    assert_near(mass, 12, 2e-14);
}

TEST(scaling_the_data_scales_the_answer)
{
    const double scales[] = {1e5, 1e-60, 1e60};
    for (int walls = 0; walls < 2; walls++) {
        sg_problem p = burgers_problem(NU, 1, (size_t[]){64});
        p.space = walls ? SG_WALLS : SG_PERIODIC;
        double *plain = field_of(&p, sawtooth, 0);
        advance(&p, "rc4", 1, 0.2, walls * 4, walls ? 0 : 1e-6, plain);
        for (size_t i = 0; i < SG_COUNT(scales); i++) {
            double *u = field_of(&p, sawtooth, 0);
            p.term[0].advection.flux[2] = 0.5 / scales[i];
            for (size_t j = 0; j < doubles_in(&p); j++)
                u[j] *= scales[i];
            advance(&p, "rc4", 1, 0.2, walls * 4, walls ? 0 : 1e-6, u);
            for (size_t j = 0; j < doubles_in(&p); j++)
                assert_near(u[j] / scales[i], plain[j], 1e-13);
        }
    }
}

static double complex rough(const double *x, double t)
{
    (void)t;
    return 0.5 + fabs(sin(x[0] + x[1])) / 4;
}

TEST(threads_change_nothing_but_rounding)
{
    const char *schemes[] = {"ext6", "rc4"};
    for (int variant = 0; variant < 4; variant++) {
        sg_problem p = variant < 2 ? burgers_problem(1e-6, 1, (size_t[]){16384})
                                   : burgers_problem(1e-3, 2, (size_t[]){128, 130});
        double *one = field_of(&p, rough, 0), *three = field_of(&p, rough, 0);
        sg_progress alone = advance(&p, schemes[variant % 2], 1, 1e-3, 2, 0, one);
        sg_progress shared = advance(&p, schemes[variant % 2], 3, 1e-3, 2, 0, three);
        assert_near(largest_difference(&p, one, three), 0, 1e-13);
        assert_int_equal(alone.flows[0], shared.flows[0]);
    }
}

TEST(an_unresolved_field_is_noticed)
{
    for (dims = 1; dims <= 2; dims++) {
        sg_problem p = burgers_problem(1e-3, dims, (size_t[]){64, 64});
        assert_true(advance(&p, "strang", 1, 0.1, 1, 0, field_of(&p, rough, 0)).unresolved > 1e-4);
        p = burgers_problem(NU, dims, (size_t[]){64, 64});
        assert_true(advance(&p, "strang", 1, 0.1, 1, 0, field_of(&p, plane_wave, 0)).unresolved <
                    1e-12);
    }
    dims = 1;
}

TEST(damped_modes_never_become_subnormal)
{
    sg_problem p = burgers_problem(1, 1, (size_t[]){2048});
    double *u = field_of(&p, rough, 0);
    feclearexcept(FE_UNDERFLOW);
    advance(&p, "ext4", 1, 0.1, 20, 0, u);
    assert_false(fetestexcept(FE_UNDERFLOW));
}

/* Other tests have planned on one thread by now, which must not cost FFTW its threaded steps. */
TEST(threads_share_the_whole_of_a_long_transform)
{
    enum { POINTS = 1 << 16 };
    fftw_complex *in = fftw_alloc_complex(POINTS), *out = fftw_alloc_complex(POINTS);
    sg_planner_lock(2);
    fftw_plan plan = fftw_plan_dft_1d(POINTS, in, out, FFTW_FORWARD, FFTW_ESTIMATE);
    sg_planner_unlock();
    char *steps = fftw_sprint_plan(plan);
    assert_contains(steps, "dft-thr-ct");
    free(steps);
    fftw_destroy_plan(plan);
    fftw_free(in);
    fftw_free(out);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(burgers_in_every_dimension_with_real_and_complex_schemes),
        cmocka_unit_test(a_general_linear_term_is_exact),
        cmocka_unit_test(the_last_mode_of_an_even_grid_is_kept),
        cmocka_unit_test(a_kdv_soliton_keeps_its_shape_and_mass),
        cmocka_unit_test(scaling_the_data_scales_the_answer),
        cmocka_unit_test(threads_change_nothing_but_rounding),
        cmocka_unit_test(an_unresolved_field_is_noticed),
        cmocka_unit_test(damped_modes_never_become_subnormal),
        cmocka_unit_test(threads_share_the_whole_of_a_long_transform),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
