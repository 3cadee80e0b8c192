/* Finds a tree's parity from its parts, and that of a formula from samples beside the walls. */
#include "equation/parity.h"

#include "equation/linearise.h"

#include <float.h>
#include <math.h>

static int opposite(int parity)
{
    return (parity & SG_EVEN ? SG_ODD : 0) | (parity & SG_ODD ? SG_EVEN : 0);
}

/* A difference of this order across a wall is at rounding level only if the mirrored formula is
 * smooth. At a spacing that just resolves the formula, it shows a jump in any derivative up to the
 * fifth. */
enum { ORDER = 16 };

/* Of the formula's size: what counts as 0 in such a difference, and in a value. */
static const double SMOOTH = 1e-10, VANISHES = 1e-14;

/* Spacings, over the axis. The first resolves 7 half waves, and is no whole share, so that no wave
 * has a node at every sample. The last resolves half a million. */
static const double WIDEST = 0.01 * M_PI / 3, FINEST = 1e-7, SHRINKING = 1.5;

/* A difference across the wall that is this many times those beside it comes from the wall. */
static const double FROM_WALL = 30;

/* Over the samples from `first` on, where one before the wall is `sign` times its mirror image. */
static double high_difference(const double complex *value, int first, double sign)
{
    double complex sum = 0;
    double binomial = 1;
    for (int k = 0, i = first; k <= ORDER; k++, i++) {
        sum += binomial * (i < 0 ? sign * value[-i] : value[i]);
        binomial *= (k - ORDER) / (k + 1.0);
    }
    return cabs(sum);
}

/* The spacing shrinks until the formula is resolved. It is never evaluated outside the domain. */
static int parity_at_wall(const sg_mirror *m, const sg_expr *e, int side, const double *point,
                          double t)
{
    const sg_axis *a = &m->pde->axis[m->axis];
    double x[SG_MAX_DIMS] = {point[0], point[1], point[2]}, size = cabs(sg_expr_value(e, x, t));
    double wall = side ? a->upper : a->lower, length = side ? a->lower - wall : a->upper - wall;
    x[m->axis] = wall + FINEST * length;
    double complex beside_wall = sg_expr_value(e, x, t);
    for (int level = 0; level < log(WIDEST / FINEST) / log(SHRINKING); level++) {
        double h = length * WIDEST / pow(SHRINKING, level), slope = 0;
        double complex value[ORDER + 2];
        for (int i = 0; i < ORDER + 2; i++) {
            x[m->axis] = wall + i * h;
            value[i] = sg_expr_value(e, x, t);
            size = fmax(size, cabs(value[i]));
            slope = fmax(slope, cabs(i ? (value[i] - value[i - 1]) / h
                                       : (beside_wall - value[0]) / (FINEST * length)));
        }
        /* A short wave magnifies the rounding of its argument. */
        double rounding = 2 * DBL_EPSILON * fmax(fabs(a->lower), fabs(a->upper)) * slope;
        double allowed = SMOOTH * size + ldexp(rounding, ORDER);
        double even = high_difference(value, 1 - ORDER / 2, 1);
        double odd = cabs(value[0]) <= VANISHES * size + rounding
                         ? high_difference(value, 1 - ORDER / 2, -1)
                         : INFINITY;
        if (even <= allowed || odd <= allowed)
            return (even <= allowed ? SG_EVEN : 0) | (odd <= allowed ? SG_ODD : 0);
        double beside = fmax(high_difference(value, 0, 1), high_difference(value, 1, 1));
        if (!isfinite(even) || (beside <= allowed && fmin(even, odd) > FROM_WALL * beside))
            break;
    }
    return SG_NO_PARITY;
}

static int parity_of_formula(const sg_mirror *m, const sg_expr *e)
{
    /* A function of the caller's, or a switch, may act for only a while. */
    bool eventful = e->uses & SG_USES_TIME && e->uses & (SG_USES_CALL | SG_USES_SWITCH);
    if (eventful && m->pde->dims > 1)
        return SG_NO_PARITY;
    int parity = SG_ANY_PARITY, samples = eventful                                     ? 600
                                          : m->pde->dims > 1 || e->uses & SG_USES_TIME ? 9
                                                                                       : 1;
    for (int i = 0; parity && i < 2 * samples; i++) {
        double x[SG_MAX_DIMS], t = sg_scattered_point(m->pde, i / 2, x);
        parity &= parity_at_wall(m, e, i % 2, x, t);
    }
    return parity;
}

static int parity_of_function(const sg_expr *e, int argument)
{
    static const unsigned keeps = 1u << SG_SIN | 1u << SG_TAN | 1u << SG_ATAN | 1u << SG_SINH |
                                  1u << SG_TANH | 1u << SG_ERF | 1u << SG_RE | 1u << SG_IM |
                                  1u << SG_CONJ;
    static const unsigned evens = 1u << SG_COS | 1u << SG_COSH | 1u << SG_SECH | 1u << SG_ABS2;
    if (e->kind == SG_EXPR_POWER) {
        double n = creal(e->arg[1]->value);
        return !sg_equals(e->arg[1], floor(n)) || n < 0 ? SG_NO_PARITY
               : fmod(n, 2) != 0                        ? argument
                                                        : SG_EVEN;
    }
    if (e->kind != SG_EXPR_FUNCTION)
        return SG_NO_PARITY;
    return keeps >> e->index & 1 ? argument : evens >> e->index & 1 ? SG_EVEN : SG_NO_PARITY;
}

static int parity_of(const sg_mirror *m, const sg_expr *e, bool differentiated);

static int parity_of_product(const sg_mirror *m, const sg_expr *e, bool differentiated)
{
    /* Legendre elements can take a variable coefficient into the stiff part. */
    for (int i = 0; i < 2; i++)
        if (!e->arg[i]->fields && e->arg[i]->uses & (unsigned)SG_USES_X << m->axis &&
            e->arg[!i]->fields && (differentiated || e->arg[!i]->uses & SG_USES_DERIVATIVE))
            return SG_NO_PARITY;
    int a = parity_of(m, e->arg[0], differentiated), b = parity_of(m, e->arg[1], differentiated);
    if (e->kind == SG_EXPR_DIVIDE)
        return b & SG_EVEN ? a : SG_NO_PARITY;
    return (b & SG_EVEN ? a : 0) | (b & SG_ODD ? opposite(a) : 0);
}

static int parity_of(const sg_mirror *m, const sg_expr *e, bool differentiated)
{
    if (!e->fields && !(e->uses & (unsigned)SG_USES_X << m->axis) && !(e->uses & SG_USES_NONLOCAL))
        return sg_equals(e, 0) ? SG_ANY_PARITY : SG_EVEN;
    if (sg_is_formula(e))
        return parity_of_formula(m, e);
    if (e->kind == SG_EXPR_FIELD && e->fields & sg_noise_bits(m->pde) & ~sg_spatial_noises(m->pde))
        return SG_EVEN;
    if (e->kind == SG_EXPR_FIELD || e->kind == SG_EXPR_ARRAY) /* noise is whatever the series is */
        return e->data && ((const sg_array *)e->data)->reader ? SG_NO_PARITY : m->fields;
    if (e->kind == SG_EXPR_MULTIPLY || e->kind == SG_EXPR_DIVIDE)
        return parity_of_product(m, e, differentiated);
    int first = parity_of(m, e->arg[0], differentiated || e->kind == SG_EXPR_DERIVATIVE),
        all = first;
    if (e->kind == SG_EXPR_DERIVATIVE)
        return e->order[m->axis] % 2 ? opposite(first) : first;
    if (e->kind == SG_EXPR_UNKNOWN)
        return ((const sg_unknown *)e->data)->is_invlap ? first & m->fields : SG_NO_PARITY;
    if (sg_is_axis_mean(e) && !e->order[m->axis])
        return first;
    if (e->kind == SG_EXPR_REDUCTION) { /* the trapezoidal rule is exact for cosines alone */
        int needed = e->index == SG_INTEGRAL || e->index == SG_MEAN ? SG_EVEN : m->fields;
        return first & needed ? SG_EVEN : SG_NO_PARITY;
    }
    for (int i = 1; i < e->arity; i++)
        all &= parity_of(m, e->arg[i], differentiated);
    if (e->kind == SG_EXPR_ADD)
        return all;
    return all & SG_EVEN ? SG_EVEN : first & SG_ODD ? parity_of_function(e, SG_ODD) : SG_NO_PARITY;
}

int sg_parity_of(const sg_mirror *m, const sg_expr *e)
{
    return parity_of(m, e, false);
}
