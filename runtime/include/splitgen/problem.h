/* An equation u_t = A + B + ..., described for the solver. Start every struct from zeros. */
#ifndef SG_PROBLEM_H
#define SG_PROBLEM_H

#include <stddef.h>

#define SG_MAX_DIMS 3
#define SG_MAX_TERMS 8
#define SG_MAX_DEGREE 8     /* of a polynomial in u */
#define SG_MAX_DERIVATIVE 4 /* in a linear term */

typedef struct {
    double re, im;
} sg_complex;

/* A function of place and time. It fills in a value for each of `count` points, whose coordinates
 * follow one another in x, `dims` to a point. A result other than 0 fails the run. Only the thread
 * that called the solver calls it. */
typedef struct {
    int (*at)(void *ctx, size_t count, const double *x, double t, sg_complex *values);
    void *ctx;
} sg_formula;

/* -(direction . grad) f(u), where f(u) is the sum of flux[n] u^n. */
typedef struct {
    double flux[SG_MAX_DEGREE + 1];
    double direction[SG_MAX_DIMS];
    enum {
        SG_ADVECTION_DEFAULT, /* the series on a spectral grid, WENO between walls */
        SG_ADVECTION_RK4      /* spectral, by one Runge-Kutta step for each flow */
    } method;
} sg_advection;

/* The sum of coefficient[d][n] times the n-th derivative of u along axis d. */
typedef struct {
    sg_complex coefficient[SG_MAX_DIMS][SG_MAX_DERIVATIVE + 1];
    enum {
        SG_CLOSURE_ODD,       /* u is reflected oddly at a wall */
        SG_CLOSURE_ONE_SIDED, /* the row (10, -15, -4, 14, -6, 1) / 12 */
        SG_CLOSURE_PAPER      /* the row (0, 45, -154, 214, -156, 61, -10) / 12 */
    } closure;
} sg_linear;

/* The sum of polynomial[n] u^n, cubic |u|^2 u, potential(x) u and source(x, t). */
typedef struct {
    sg_complex polynomial[SG_MAX_DEGREE + 1], cubic;
    sg_formula potential, source; /* left out if `at` is NULL */
} sg_pointwise;

typedef struct {
    enum { SG_ADVECTION = 1, SG_LINEAR, SG_POINTWISE } kind;
    sg_advection advection;
    sg_linear linear;
    sg_pointwise pointwise;
} sg_term;

/* What a wall holds u or u_x to: the history if there is one, and otherwise the constant. */
typedef struct {
    enum { SG_WALL_VALUE, SG_WALL_SLOPE } kind;
    sg_complex constant;
    sg_formula history;
} sg_wall;

typedef enum {
    SG_PERIODIC,   /* Fourier series on `cells` points along each axis */
    SG_WALLS,      /* 1D: differences on cells + 1 points, walls included */
    SG_SINE_SERIES /* 1D: a sine series on the same points, between zero walls */
} sg_space;

/* A field is an array of its values at the points, with the last axis varying fastest. A complex
 * one has two doubles for each point. */
typedef struct {
    sg_space space;
    int dims;
    size_t cells[SG_MAX_DIMS];
    double lower[SG_MAX_DIMS], upper[SG_MAX_DIMS];
    sg_wall wall[2]; /* left and right, for SG_WALLS */
    int complex_field;
    int terms;
    sg_term term[SG_MAX_TERMS]; /* A, B, ... */
} sg_problem;

#endif
