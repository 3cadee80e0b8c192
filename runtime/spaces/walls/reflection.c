/* Decides whether a solution stays smooth when it is mirrored in the walls of an axis. */
#include "features/guards.h"
#include "spaces/walls/axis.h"

#include "equation/boundary.h"

#include <float.h>
#include <math.h>

/* A set of the ways in which something can be mirrored smoothly. Only 0 has both. */
enum { NEITHER = 0, EVEN = 1, ODD = 2, BOTH = 3 };

typedef struct {
    const sg_pde *pde;
    int axis, fields; /* the parity of the fields */
} mirror;

static int opposite(int parity)
{
    return (parity & EVEN ? ODD : 0) | (parity & ODD ? EVEN : 0);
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
static int parity_at_wall(const mirror *m, const sg_expr *e, int side, const double *point,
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
            return (even <= allowed ? EVEN : 0) | (odd <= allowed ? ODD : 0);
        double beside = fmax(high_difference(value, 0, 1), high_difference(value, 1, 1));
        if (!isfinite(even) || (beside <= allowed && fmin(even, odd) > FROM_WALL * beside))
            break;
    }
    return NEITHER;
}

static int parity_of_formula(const mirror *m, const sg_expr *e)
{
    /* A function of the caller's, or a switch, may act for only a while. */
    bool eventful = e->uses & SG_USES_TIME && e->uses & (SG_USES_CALL | SG_USES_SWITCH);
    if (eventful && m->pde->dims > 1)
        return NEITHER;
    int parity = BOTH, samples = eventful                                     ? 600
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
        return !sg_equals(e->arg[1], floor(n)) || n < 0 ? NEITHER
               : fmod(n, 2) != 0                        ? argument
                                                        : EVEN;
    }
    if (e->kind != SG_EXPR_FUNCTION)
        return NEITHER;
    return keeps >> e->index & 1 ? argument : evens >> e->index & 1 ? EVEN : NEITHER;
}

static int parity_of(const mirror *m, const sg_expr *e, bool differentiated);

static int parity_of_product(const mirror *m, const sg_expr *e, bool differentiated)
{
    /* Legendre elements can take a variable coefficient into the stiff part. */
    for (int i = 0; i < 2; i++)
        if (!e->arg[i]->fields && e->arg[i]->uses & (unsigned)SG_USES_X << m->axis &&
            e->arg[!i]->fields && (differentiated || e->arg[!i]->uses & SG_USES_DERIVATIVE))
            return NEITHER;
    int a = parity_of(m, e->arg[0], differentiated), b = parity_of(m, e->arg[1], differentiated);
    if (e->kind == SG_EXPR_DIVIDE)
        return b & EVEN ? a : NEITHER;
    return (b & EVEN ? a : 0) | (b & ODD ? opposite(a) : 0);
}

static int parity_of(const mirror *m, const sg_expr *e, bool differentiated)
{
    if (!e->fields && !(e->uses & (unsigned)SG_USES_X << m->axis) && !(e->uses & SG_USES_NONLOCAL))
        return sg_equals(e, 0) ? BOTH : EVEN;
    if (sg_is_formula(e))
        return parity_of_formula(m, e);
    if (e->kind == SG_EXPR_FIELD || e->kind == SG_EXPR_ARRAY) /* noise is whatever the series is */
        return e->data && ((const sg_array *)e->data)->reader ? NEITHER : m->fields;
    if (e->kind == SG_EXPR_MULTIPLY || e->kind == SG_EXPR_DIVIDE)
        return parity_of_product(m, e, differentiated);
    int first = parity_of(m, e->arg[0], differentiated || e->kind == SG_EXPR_DERIVATIVE),
        all = first;
    if (e->kind == SG_EXPR_DERIVATIVE)
        return e->order[m->axis] % 2 ? opposite(first) : first;
    if (e->kind == SG_EXPR_UNKNOWN)
        return ((const sg_unknown *)e->data)->is_invlap ? first & m->fields : NEITHER;
    if (sg_is_axis_mean(e) && !e->order[m->axis])
        return first;
    if (e->kind == SG_EXPR_REDUCTION) { /* the trapezoidal rule is exact for cosines alone */
        int needed = e->index == SG_INTEGRAL || e->index == SG_MEAN ? EVEN : m->fields;
        return first & needed ? EVEN : NEITHER;
    }
    for (int i = 1; i < e->arity; i++)
        all &= parity_of(m, e->arg[i], differentiated);
    if (e->kind == SG_EXPR_ADD)
        return all;
    return all & EVEN ? EVEN : first & ODD ? parity_of_function(e, ODD) : NEITHER;
}

/* Each field's conditions on a wall must set its first few derivatives of one parity to 0. */
static bool conditions_reflect(const mirror *m)
{
    const sg_pde *pde = m->pde;
    unsigned orders[SG_MAX_FIELDS][2] = {{0}}, any[2] = {0};
    for (size_t i = 0; i < pde->conditions; i++) {
        const sg_condition *c = &pde->condition[i];
        int order = sg_condition_order(c);
        for (int n = 0; n <= order; n++)
            if (c->coefficient[n]->uses & (unsigned)SG_USES_X << m->axis ||
                (c->axis == m->axis && n < order && !sg_equals(c->coefficient[n], 0)))
                return false;
        if (c->axis == m->axis ? !sg_equals(c->data, 0) || order % 2 != (m->fields == EVEN)
                               : !(parity_of(m, c->data, false) & m->fields))
            return false;
        if (c->axis == m->axis)
            any[c->side] |= orders[c->field][c->side] |= 1u << order / 2;
    }
    for (int f = 0; f < pde->fields; f++)
        if (orders[f][0] != orders[f][1] || orders[f][0] & (orders[f][0] + 1))
            return false;
    return any[0] && any[1];
}

/* The derivatives in an output are interpolated in the fields' own series, and so are those in a
 * reduction that has panels. */
static bool derivatives_reflect(const mirror *m, const sg_expr *e)
{
    if (sg_is_operator(e) || sg_is_axis_mean(e))
        return parity_of(m, e, false) & m->fields;
    bool all = true, is_summed = e->kind == SG_EXPR_REDUCTION && !sg_axes_to_refine(e->arg[0]);
    for (int i = 0; all && !is_summed && i < e->arity; i++)
        all = derivatives_reflect(m, e->arg[i]);
    return all;
}

static bool reflects_smoothly(const sg_pde *pde, int axis, bool odd)
{
    const mirror m = {pde, axis, odd ? ODD : EVEN};
    bool smooth = !pde->velocities && conditions_reflect(&m);
    for (int f = 0; smooth && f < pde->fields; f++) {
        smooth = parity_of(&m, pde->whole.rate[f], false) & m.fields &&
                 parity_of(&m, pde->field[f].initial, false) & m.fields;
        for (int i = 0; smooth && i < pde->parts; i++)
            smooth = parity_of(&m, pde->part[i].rate[f], false) & m.fields;
    }
    const sg_expr *observed[SG_MAX_OBSERVED];
    for (int i = sg_observed_trees(pde, observed); smooth && i-- > 0;)
        smooth = parity_of(&m, observed[i], false) && derivatives_reflect(&m, observed[i]);
    return smooth;
}

bool sg_reflects_smoothly(const sg_pde *pde, int axis, bool odd)
{
    struct sg_reflections *found = &pde->reflections[axis];
    if (!found->is_known[odd])
        found->is_smooth[odd] = reflects_smoothly(pde, axis, odd);
    found->is_known[odd] = true;
    return found->is_smooth[odd];
}

bool sg_reflects_oddly(const sg_pde *pde, int axis, bool fields_are_odd, const sg_expr *e)
{
    const mirror m = {pde, axis, fields_are_odd ? ODD : EVEN};
    int parity = parity_of(&m, e, false);
    return parity == ODD || (parity != EVEN && fields_are_odd);
}
