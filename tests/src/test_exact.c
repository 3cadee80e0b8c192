/* The exact solutions, against reference values and two methods that share nothing with them. */
#include "helpers.h"
#include "problems/cole_hopf.h"

#include <complex.h>
#include <fftw3.h>
#include <math.h>
#include <mpfr.h>
#include <stdlib.h>
#include <string.h>

static const sg_burgers_data *const examples[] = {&sg_example1_data, &sg_example2_data,
                                                  &sg_example3_data};

static double exact(const sg_burgers_data *data, double nu, double t, double x)
{
    sg_cole_hopf(data, nu, t, 1, &x, &x);
    return x;
}

TEST(reference_values)
{
    const char *line = contents_of(SOURCE_FOLDER "/tests/src/data/exact_values.csv");
    int rows = 0;
    for (; (line = strstr(line, "\nexample")); rows++) {
        const sg_burgers_data *data = examples[line[8] - '1'];
        double v[4]; /* nu, t, x, u */
        line += 9;
        for (int i = 0; i < 4; i++)
            v[i] = strtod(line + 1, (char **)&line);
        assert_near(exact(data, v[0], v[1], v[2]), v[3], 1e-14);
        assert_near(sg_hopf_integral(data, v[0], v[1], v[2]), v[3], 1e-14);
    }
    assert_int_equal(rows, 48);
}

/* Example 2's series has the coefficients I_n(z), z = 1 / (10 pi nu), which Miller's recurrence
 * gives up to a factor. The sum cancels by e^(2z), so it takes that many more bits. */
static double bessel_series(double nu, double t, double x)
{
    double size = 1 / (10 * M_PI * nu);
    mpfr_t pi, z, above, here, term, sine, cosine, top, bottom;
    mpfr_inits2(128 + (long)(3 * size), pi, z, above, here, term, sine, cosine, top, bottom,
                (mpfr_ptr)NULL);
    mpfr_const_pi(pi, MPFR_RNDN);
    mpfr_mul_d(z, pi, nu, MPFR_RNDN);
    mpfr_mul_ui(z, z, 20, MPFR_RNDN); /* 2 / z */
    mpfr_set_zero(above, 1), mpfr_set_zero(top, 1), mpfr_set_zero(bottom, 1);
    mpfr_set_ui(here, 1, MPFR_RNDN);
    for (long n = 60 + (long)(3 * size); n >= 0; n--) {
        mpfr_mul_d(term, pi, x, MPFR_RNDN);
        mpfr_mul_si(term, term, n, MPFR_RNDN);
        mpfr_sin_cos(sine, cosine, term, MPFR_RNDN);
        mpfr_sqr(term, pi, MPFR_RNDN);
        mpfr_mul_d(term, term, nu, MPFR_RNDN);
        mpfr_mul_d(term, term, t, MPFR_RNDN);
        mpfr_mul_si(term, term, -n * n, MPFR_RNDN);
        mpfr_exp(term, term, MPFR_RNDN);
        mpfr_mul(term, term, here, MPFR_RNDN);
        mpfr_mul_ui(term, term, n ? 2 : 1, MPFR_RNDN);
        mpfr_fma(bottom, term, cosine, bottom, MPFR_RNDN);
        mpfr_mul_si(term, term, n, MPFR_RNDN);
        mpfr_fma(top, term, sine, top, MPFR_RNDN);
        mpfr_mul_si(term, z, n, MPFR_RNDN);
        mpfr_fma(above, term, here, above, MPFR_RNDN);
        mpfr_swap(above, here);
    }
    mpfr_div(top, top, bottom, MPFR_RNDN);
    double u = 2 * nu * M_PI * mpfr_get_d(top, MPFR_RNDN);
    mpfr_clears(pi, z, above, here, term, sine, cosine, top, bottom, (mpfr_ptr)NULL);
    mpfr_free_cache();
    return u;
}

static const double VISCOSITIES[] = {1e-4, 1e-3, 0.006, 0.008, 0.1, 10};
static const double TIMES[] = {1e-4, 1, 3, 300}, PLACES[] = {0.002, 0.5, 0.998};

TEST(example2_for_every_viscosity)
{
    for (size_t i = 0; i < SG_COUNT(VISCOSITIES); i++)
        for (size_t j = 0; j < SG_COUNT(TIMES); j++)
            for (size_t k = 0; k < SG_COUNT(PLACES); k++)
                assert_near(exact(&sg_example2_data, VISCOSITIES[i], TIMES[j], PLACES[k]),
                            bessel_series(VISCOSITIES[i], TIMES[j], PLACES[k]), 1e-14);
}

TEST(example3_by_series_and_by_integral)
{
    for (size_t i = 0; i < SG_COUNT(VISCOSITIES); i++)
        for (size_t j = 0; j < SG_COUNT(TIMES); j++)
            for (size_t k = 0; k < SG_COUNT(PLACES); k++)
                assert_near(
                    exact(&sg_example3_data, VISCOSITIES[i], TIMES[j], PLACES[k]),
                    sg_hopf_integral(&sg_example3_data, VISCOSITIES[i], TIMES[j], PLACES[k]),
                    1e-14);
    /* Taylor's series in t at x = 1/2, where u = 1/8, u_t = -nu and u_tt = -1/64. */
    const double nu = 1e-4, t = 1e-4;
    assert_near(exact(&sg_example3_data, nu, t, 0.5), 0.125 - nu * t - t * t / 128, 1e-15);
}

enum { N = 256, MODES = N / 2 + 1 };

/* -h (u^2/2)_x */
static void advect(fftw_plan *plans, double *u, double complex *modes, double h,
                   double complex *out)
{
    fftw_execute(plans[0]);
    for (int j = 0; j < N; j++)
        u[j] *= u[j] / (2 * N);
    fftw_execute(plans[1]);
    for (int k = 0; k < MODES; k++)
        out[k] = -I * h * k * modes[k];
}

/* The paper's own reference: RK4 with an integrating factor. */
TEST(example1_by_an_integrating_factor)
{
    const double nu = 0.03, h = 1.0 / 1000;
    static double u[N], e[MODES];
    static double complex m[MODES], v[MODES], a[MODES], b[MODES], c[MODES], d[MODES];
    fftw_plan plans[] = {fftw_plan_dft_c2r_1d(N, m, u, FFTW_ESTIMATE),
                         fftw_plan_dft_r2c_1d(N, u, m, FFTW_ESTIMATE)};
    v[0] = 0.5, v[1] = -I / 8;
    for (int k = 0; k < MODES; k++)
        e[k] = exp(-nu * k * k * h / 2);
    for (int step = 0; step < 1000; step++) {
        memcpy(m, v, sizeof m);
        advect(plans, u, m, h, a);
        for (int k = 0; k < MODES; k++)
            m[k] = e[k] * (v[k] + a[k] / 2);
        advect(plans, u, m, h, b);
        for (int k = 0; k < MODES; k++)
            m[k] = e[k] * v[k] + b[k] / 2;
        advect(plans, u, m, h, c);
        for (int k = 0; k < MODES; k++)
            m[k] = e[k] * (e[k] * v[k] + c[k]);
        advect(plans, u, m, h, d);
        for (int k = 0; k < MODES; k++)
            v[k] = e[k] * (e[k] * (v[k] + a[k] / 6) + (b[k] + c[k]) / 3) + d[k] / 6;
    }
    memcpy(m, v, sizeof m);
    fftw_execute(plans[0]);
    for (int j = 0; j < N; j += 5)
        assert_near(exact(&sg_example1_data, nu, 1, 2 * M_PI * j / N), u[j], 1e-13);
    fftw_destroy_plan(plans[0]);
    fftw_destroy_plan(plans[1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reference_values),
        cmocka_unit_test(example2_for_every_viscosity),
        cmocka_unit_test(example3_by_series_and_by_integral),
        cmocka_unit_test(example1_by_an_integrating_factor),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
