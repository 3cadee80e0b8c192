/* A symmetric step of the oscillator is the matrix [a b; c a]. With t = (b + c)/(b - c), it is
 * stable where |t| < 1, and then rho = 2 t^2/(1 - t^2). The largest |t| also guides an unstable
 * start. It has corners at its minima, so Nelder and Mead's simplex seeks them, with each point
 * taken back onto the constraints. */
#include "design/rho.h"

#include "analyse/dense.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { POINTS_PER_UNIT = 16, TRIES_PER_UNKNOWN = 150, RESTARTS = 2 };

/* Nearer to a resonance than this, t is 0/0. */
static const double RESONANT = 1e-5;
static const double DIFFERENCE = 1e-7, FIRST_EDGE = 0.05, LEAST_GAIN = 1e-7;
/* A start that is still this unstable after its first simplex is given up. */
static const double HOPELESS = 0.5;

typedef struct {
    double sum, difference; /* b + c and b - c */
} corners;

static corners corners_at(const sg_flow_list *flows, double h)
{
    double q[2] = {1, 0}, p[2] = {0, 1};
    for (const sg_numeric_flow *f = flows->items; f < flows->items + flows->count; f++) {
        double dt = h * (creal(f->step) - 2 * h * h * creal(f->gradient));
        for (int i = 0; i < 2; i++)
            if (f->op == SG_A)
                q[i] += dt * p[i];
            else
                p[i] -= dt * q[i];
    }
    return (corners){q[1] + p[0], q[1] - p[0]};
}

/* By the secant method, from near it. */
static double resonance_near(const sg_flow_list *flows, double h, double other)
{
    double before = corners_at(flows, other).difference;
    for (int i = 0; i < 12; i++) {
        double now = corners_at(flows, h).difference;
        if (now == before || fabs(now) < 1e-15)
            break;
        double next = h - now * (h - other) / (now - before);
        other = h;
        before = now;
        h = next;
    }
    return h;
}

static int points_up_to(double longest)
{
    return POINTS_PER_UNIT * (1 + (int)ceil(longest));
}

static double add_resonance(sg_root_finder *s, const double *x, const sg_flow_list *flows, double h)
{
    size_t n = s->unknowns;
    double *row = s->constraints + s->constraint_count++ * (n + 1);
    double *moved = memcpy(sg_alloc(n, sizeof *moved), x, n * sizeof *x);
    row[n] = corners_at(flows, h).sum;
    for (size_t k = 0; k < n; k++) {
        moved[k] += DIFFERENCE;
        sg_flow_list near = sg_ansatz_flows(&s->equations->ansatz, moved);
        row[k] =
            (corners_at(&near, resonance_near(&near, h, h + RESONANT)).sum - row[n]) / DIFFERENCE;
        moved[k] = x[k];
        free(near.items);
    }
    free(moved);
    return row[n] * row[n];
}

double sg_add_resonances(sg_root_finder *s, const double *x)
{
    const sg_equations *e = s->equations;
    sg_flow_list flows = sg_ansatz_flows(&e->ansatz, x);
    int points = points_up_to(e->sampling);
    double squares = 0, spacing = e->sampling / points, before = 1;
    for (size_t i = 1, found = 0; i <= (size_t)points && found < flows.count; i++) {
        double h = (double)i * spacing, now = corners_at(&flows, h).difference;
        if (now * before < 0) {
            squares += add_resonance(s, x, &flows, resonance_near(&flows, h, h - spacing));
            found++;
        }
        before = now;
    }
    free(flows.items);
    return squares;
}

static double ratio_at(const sg_flow_list *flows, double h)
{
    corners c = corners_at(flows, h);
    if (fabs(c.difference) < RESONANT * fmin(h, 1))
        c = corners_at(flows, h - 2 * RESONANT);
    return fabs(c.sum / c.difference);
}

/* Takes x onto the constraints, and gives the largest |t| there. */
static double largest_ratio(sg_root_finder *s, double *x)
{
    const sg_equations *e = s->equations;
    memset(s->active, 0, e->ansatz.bound_count * sizeof *s->active);
    if (!sg_return_to_root(s, x))
        return INFINITY;
    sg_flow_list flows = sg_ansatz_flows(&e->ansatz, x);
    int points = points_up_to(e->sampling);
    double spacing = e->sampling / points, most = 0, earlier = 0, last = 0;
    for (int i = 1; i <= points; i++) {
        double now = ratio_at(&flows, i * spacing);
        if (last > earlier && last > now) { /* at the top of the parabola through the three */
            double offset = (now - earlier) / (2 * (2 * last - earlier - now));
            most = fmax(most, ratio_at(&flows, (i - 1 + offset) * spacing));
        }
        most = isnan(now) ? INFINITY : fmax(most, now);
        earlier = last;
        last = now;
    }
    free(flows.items);
    return most;
}

/* A vertex has n unknowns, and then its value. */
typedef struct {
    sg_root_finder *solver;
    size_t n;
    double *vertices, *centre, *trial, *second, *projected;
} simplex;

static double evaluate(const simplex *s, double *vertex)
{
    memcpy(s->projected, vertex, s->n * sizeof *vertex);
    return vertex[s->n] = largest_ratio(s->solver, s->projected);
}

/* to = from + share (toward - from) */
static double try_between(const simplex *s, double *to, const double *from, const double *toward,
                          double share)
{
    for (size_t k = 0; k < s->n; k++)
        to[k] = from[k] + share * (toward[k] - from[k]);
    return evaluate(s, to);
}

/* The best vertex comes first, and the worst last. */
static void sort(const simplex *s)
{
    size_t width = s->n + 1;
    for (size_t i = 1; i <= s->n; i++)
        for (double *v = s->vertices + i * width; v > s->vertices && v[s->n] < v[-1]; v -= width)
            for (size_t k = 0; k < width; k++) {
                double kept = v[k];
                v[k] = (v - width)[k];
                (v - width)[k] = kept;
            }
}

static void take_step(const simplex *s)
{
    size_t n = s->n, width = n + 1;
    double *worst = s->vertices + n * width, *kept = s->trial;
    memset(s->centre, 0, n * sizeof *s->centre);
    for (size_t i = 0; i < n; i++)
        sg_add_multiple(s->centre, 1 / (double)n, s->vertices + i * width, n);
    double reflected = try_between(s, s->trial, s->centre, worst, -1);
    if (reflected < s->vertices[n]) {
        kept = try_between(s, s->second, s->centre, worst, -2) < reflected ? s->second : kept;
    } else if (!(reflected < worst[-1])) {
        double share = reflected < worst[n] ? -0.5 : 0.5;
        kept = try_between(s, s->second, s->centre, worst, share) < fmin(reflected, worst[n])
                   ? s->second
                   : NULL;
    }
    if (kept)
        memcpy(worst, kept, width * sizeof *worst);
    for (double *v = s->vertices + width; !kept && v <= worst; v += width)
        try_between(s, v, s->vertices, v, 0.5);
    sort(s);
}

double sg_descend_rho(sg_root_finder *solver, double *x, const atomic_bool *stop)
{
    size_t n = solver->unknowns, width = n + 1;
    double *block = sg_alloc((n + 5) * width, sizeof *block), *spare = block + width * width;
    simplex s = {solver, n, block, spare, spare + width, spare + 2 * width, spare + 3 * width};
    double t = largest_ratio(solver, x), edge = FIRST_EDGE;
    for (int run = 0; run <= RESTARTS && isfinite(t) && (run == 0 || t < HOPELESS);
         run++, edge /= 8) {
        for (size_t i = 0; i <= n; i++) {
            double *vertex = memcpy(s.vertices + i * width, x, n * sizeof *x);
            vertex[i] += edge;
            evaluate(&s, vertex);
        }
        sort(&s);
        for (size_t i = 0; i < TRIES_PER_UNKNOWN * n && !*stop &&
                           s.vertices[n * width + n] > (1 + LEAST_GAIN) * s.vertices[n];
             i++)
            take_step(&s);
        memcpy(x, s.vertices, n * sizeof *x);
        t = largest_ratio(solver, x);
    }
    free(block);
    return t < 1 ? 2 * t * t / (1 - t * t) : INFINITY;
}
