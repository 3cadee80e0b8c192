/* A step on the oscillator is a 2 x 2 matrix M, and with friction also adds a Gaussian noise. */
#include "analyse/sampling.h"

#include "analyse/stability.h"

#include <math.h>

enum { THERMOSTAT = 2, SCAN_POINTS = 2000, MOST_DOUBLINGS = 64 };

/* Where the step turns by a multiple of pi, rho is 0/0. Within this of sin^2 = 0, the last digits
 * of a table decide it, so the neighbouring steps stand for it. */
static const double RESONANT = 1e-9;

typedef long double complex wide;

static const char *obstacle_in(const sg_numeric_form *form, const sg_numeric_term *term)
{
    for (const sg_numeric_flow *f = term->flows; f < term->flows + term->count; f++) {
        if (cimag(f->step) != 0 || cimag(f->gradient) != 0)
            return "it has complex coefficients";
        if (form->operators > THERMOSTAT && f->op == SG_BRACKET)
            return "it has the flow of a bracket";
        if (f->op == THERMOSTAT && (creal(f->step) < 0 || f->gradient != 0))
            return "C is the thermostat, which can neither go backward nor have a gradient";
    }
    return NULL;
}

const char *sg_obstacle_to_sampling(const sg_numeric_form *form)
{
    if (form->operators != 2 && form->operators != 3)
        return "it is not for two operators or three";
    if (form->count != 1)
        return "it is a weighted sum";
    if (form->solvers.of[THERMOSTAT].order > 0)
        return "C is the thermostat, whose flow must be exact";
    for (size_t j = 0; j < form->processor.count; j++)
        if (form->processor.flows[j].op == THERMOSTAT)
            return "its processor has a flow of the thermostat C, which has no inverse";
    const char *why = obstacle_in(form, form->terms);
    return why ? why : obstacle_in(form, &form->processor);
}

/* M^n = cos(n theta) + sin(n theta) J, and the energy error has the mean sin^2(n theta) rho, with
 * rho = |J|^2 / 2 - 1. NaN at a resonance. */
double sg_rho_at(const sg_numeric_form *form, double h)
{
    wide m[2][2] = {{1, 0}, {0, 1}};
    for (size_t j = 0; j < form->processor.count; j++)
        sg_oscillator_flow(form->processor.flows[j], h, m);
    for (size_t j = 0; j < form->terms->count; j++)
        sg_oscillator_flow(form->terms->flows[j], h, m);
    for (size_t j = 0; j < form->processor.count; j++)
        sg_oscillator_flow(sg_inverse_processor_flow(form, j), h, m);
    long double skew = creall(m[0][0] - m[1][1]), shear = creall(m[0][1] + m[1][0]);
    long double sine_squared = -creall(m[0][1] * m[1][0]) - skew * skew / 4;
    if (fabsl(sine_squared) < RESONANT * fmin(1, h * h))
        return NAN;
    return sine_squared > 0 ? (double)((skew * skew + shear * shear) / (2 * sine_squared))
                            : INFINITY;
}

static double peak_between(const sg_numeric_form *form, double low, double high)
{
    const double section = (3 - sqrt(5)) / 2;
    double peak = 0;
    while (high - low > 1e-9 * high) {
        double left = low + section * (high - low), right = high - section * (high - low);
        double at_left = sg_rho_at(form, left), at_right = sg_rho_at(form, right);
        *(at_left < at_right ? &low : &high) = at_left < at_right ? left : right;
        peak = fmax(peak, fmax(at_left, at_right));
    }
    return peak;
}

double sg_rho(const sg_numeric_form *form, double longest)
{
    if (sg_stability_threshold(form, false) <= longest * (1 + 1e-12))
        return INFINITY;
    double most = 0, earlier = 0, last = 0, spacing = longest / SCAN_POINTS;
    for (int i = 1; i <= SCAN_POINTS; i++) {
        double now = sg_rho_at(form, i * spacing);
        if (i > 2 && last > earlier && last > now)
            most = fmax(most, peak_between(form, (i - 2) * spacing, i * spacing));
        most = fmax(most, now);
        earlier = last;
        last = now;
    }
    return most;
}

/* A state x becomes m x and a noise, whose covariance is `noise`. */
typedef struct {
    long double m[2][2], noise[2][2];
} random_map;

/* `first`, and then `next`. */
static random_map followed(random_map first, random_map next)
{
    random_map both = {0};
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++) {
            both.noise[i][j] = next.noise[i][j];
            for (int k = 0; k < 2; k++) {
                both.m[i][j] += next.m[i][k] * first.m[k][j];
                for (int l = 0; l < 2; l++)
                    both.noise[i][j] += next.m[i][k] * first.noise[k][l] * next.m[j][l];
            }
        }
    return both;
}

static random_map map_of(sg_numeric_flow flow, double h)
{
    long double dt = creal(flow.step) * h;
    if (flow.op == THERMOSTAT)
        return (random_map){{{1, 0}, {0, expl(-dt)}}, {{0, 0}, {0, -expm1l(-2 * dt)}}};
    wide m[2][2] = {{1, 0}, {0, 1}};
    sg_oscillator_flow(flow, h, m);
    return (random_map){
        .m = {{creall(m[0][0]), creall(m[0][1])}, {creall(m[1][0]), creall(m[1][1])}}};
}

sg_variances sg_stationary_variances(const sg_numeric_form *form, double h)
{
    random_map run = {.m = {{1, 0}, {0, 1}}};
    for (size_t j = 0; j < form->terms->count; j++)
        run = followed(run, map_of(form->terms->flows[j], h));
    /* Both eigenvalues lie inside the unit circle just if this holds. */
    long double determinant = run.m[0][0] * run.m[1][1] - run.m[0][1] * run.m[1][0];
    if (!(determinant < 1 && fabsl(run.m[0][0] + run.m[1][1]) < 1 + determinant))
        return (sg_variances){INFINITY, INFINITY};
    for (int i = 0; i < MOST_DOUBLINGS; i++)
        run = followed(run, run);
    for (size_t j = 0; j < form->processor.count; j++)
        run = followed(run, map_of(sg_inverse_processor_flow(form, j), h));
    return (sg_variances){(double)run.noise[0][0], (double)run.noise[1][1]};
}
