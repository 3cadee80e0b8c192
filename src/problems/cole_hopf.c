/* Exact solutions of Burgers' equation: u = -2 nu theta_x / theta, where theta solves the heat
 * equation from exp(-integral of u / (2 nu)). Exponents reach 1 / nu, so they are long doubles. */
#include "problems/cole_hopf.h"

#include <float.h>
#include <pthread.h>
#include <stdbool.h>
#include <tgmath.h>

#define PI 3.14159265358979323846264338327950288L

enum { NODES = 16, MOST_MODES = 200 };

/* e^-DEPTH is negligible beside 1. */
static const double DEPTH = 46;

/* Gauss-Legendre quadrature on [0, 1]. */
static long double node[NODES], weight[NODES];
static pthread_once_t rule_is_made = PTHREAD_ONCE_INIT;

static void make_rule(void)
{
    for (int i = 0; i < NODES; i++) {
        long double x = cos(PI * (i + 0.75L) / (NODES + 0.5L)), slope = 1;
        for (int newton = 0; newton < 6; newton++) {
            long double below = 1, legendre = x;
            for (int n = 2; n <= NODES; n++) {
                long double next = ((2 * n - 1) * x * legendre - (n - 1) * below) / n;
                below = legendre, legendre = next;
            }
            slope = NODES * (x * legendre - below) / (x * x - 1);
            x -= legendre / slope;
        }
        node[i] = (1 + x) / 2;
        weight[i] = 1 / ((1 - x * x) * slope * slope);
    }
}

/* Folds y into [0, length], and gives the sign that the odd part takes there. */
static int fold(const sg_burgers_data *data, long double *y)
{
    *y -= 2 * data->length * round(*y / (2 * data->length));
    int sign = *y < 0 ? -1 : 1;
    *y *= sign;
    return sign;
}

/* u is the mean of u0(y) under the weight exp(-(integral(y) + (x - y)^2 / 2t) / (2 nu)). Panels end
 * at the walls' images, where the data need not be smooth. */
double sg_hopf_integral(const sg_burgers_data *data, double nu, double t, double x)
{
    pthread_once(&rule_is_made, make_rule);
    long double centre = x - (long double)data->mean * t, range = data->integral(data->length);
    long double peak = sqrt(2 * nu / (1 / t + data->slope));
    long double panel = data->length / fmax(4, ceil(data->length / (3 * peak)));
    long double reach =
        fmin(t * data->height + sqrt(4 * nu * t * DEPTH), sqrt(2 * t * (range + 2 * nu * DEPTH)));
    long double highest = -INFINITY, total = 0, moment = 0;
    long long last = llround(floor((centre + reach) / panel));
    for (long long j = llround(floor((centre - reach) / panel)); j <= last; j++) {
        for (int i = 0; i < NODES; i++) {
            long double y = ((long double)j + node[i]) * panel, distance = centre - y;
            int sign = fold(data, &y);
            long double exponent = -(data->integral(y) + distance * distance / (2 * t)) / (2 * nu);
            if (exponent > highest) {
                double shrink = exp((double)(highest - exponent));
                total *= shrink, moment *= shrink, highest = exponent;
            }
            if (exponent < highest - DEPTH)
                continue;
            long double share = weight[i] * exp((double)(exponent - highest));
            total += share;
            moment += share * sign * data->odd(y);
        }
    }
    return (double)(data->mean + moment / total);
}

/* A multiple of an angle, advanced one multiple at a time. */
typedef struct {
    long double cosine, sine;
} rotation;

static rotation turned(rotation r, rotation by)
{
    return (rotation){r.cosine * by.cosine - r.sine * by.sine,
                      r.sine * by.cosine + r.cosine * by.sine};
}

/* The cosine coefficients of theta at time t, up to a common factor. */
static void find_modes(const sg_burgers_data *data, double nu, double t, int modes, long double *c)
{
    long double k = PI / data->length;
    int panels = 8 + modes / 2 + (int)(data->length * sqrt(data->slope / (2 * nu)) / 2);
    for (int j = 0; j < panels; j++) {
        for (int i = 0; i < NODES; i++) {
            long double y = (j + node[i]) * data->length / panels;
            long double theta = weight[i] * exp(-data->integral(y) / (2 * nu));
            rotation r = {1, 0}, by = {cos(k * y), sin(k * y)};
            for (int n = 0; n <= modes; n++, r = turned(r, by))
                c[n] += (n ? 2 : 1) * theta * r.cosine;
        }
    }
    for (int n = 1; n <= modes; n++)
        c[n] *= exp(-nu * (n * k) * (n * k) * t);
}

static double sum_modes(const sg_burgers_data *data, double nu, int modes, const long double *c,
                        long double x)
{
    long double k = PI / data->length, theta = 0, descent = 0;
    rotation r = {1, 0}, by = {cos(k * x), sin(k * x)};
    for (int n = 0; n <= modes; n++, r = turned(r, by)) {
        theta += c[n] * r.cosine;
        descent += c[n] * n * k * r.sine;
    }
    return (double)(data->mean + 2 * nu * descent / theta);
}

void sg_cole_hopf(const sg_burgers_data *data, double nu, double t, size_t count, const double *x,
                  double *u)
{
    pthread_once(&rule_is_made, make_rule);
    double decay = nu * (double)(PI * PI / (data->length * data->length)) * t;
    double modes = ceil(sqrt((DEPTH + 10) / decay));
    /* The series cancels by the ratio of theta's extremes, until diffusion has levelled them. */
    long double contrast = data->integral(data->length) / (2 * nu);
    bool sound = modes <= MOST_MODES && (decay > 2 || contrast < log(1e-15 / LDBL_EPSILON));
    long double c[MOST_MODES + 1] = {0};
    if (sound)
        find_modes(data, nu, t, (int)modes, c);
    for (size_t i = 0; i < count; i++) {
        long double y = x[i] - (long double)data->mean * t;
        if (t == 0) {
            int sign = fold(data, &y);
            u[i] = (double)(data->mean + sign * data->odd(y));
        } else {
            u[i] =
                sound ? sum_modes(data, nu, (int)modes, c, y) : sg_hopf_integral(data, nu, t, x[i]);
        }
    }
}

static long double odd1(long double x)
{
    return sin(x) / 4;
}

static long double integral1(long double x)
{
    return (1 - cos(x)) / 4;
}

static long double odd2(long double x)
{
    return sin(PI * x) / 5;
}

static long double integral2(long double x)
{
    return (1 - cos(PI * x)) / (5 * PI);
}

static long double odd3(long double x)
{
    return x * (1 - x) / 2;
}

static long double integral3(long double x)
{
    return x * x * (3 - 2 * x) / 12;
}

const sg_burgers_data sg_example1_data = {0.5, PI, odd1, integral1, 0.25, 0.25};
const sg_burgers_data sg_example2_data = {0, 1, odd2, integral2, 0.2, 0.63};
const sg_burgers_data sg_example3_data = {0, 1, odd3, integral3, 0.125, 0.5};
