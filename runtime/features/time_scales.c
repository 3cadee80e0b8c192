/* A step that is long beside a relaxation ends on the same wrong law whatever its length, and one
 * that spans whole periods of a forcing samples it at one phase. */
#include "features/time_scales.h"

#include "equation/linearise.h"
#include "expr/calculus.h"
#include "features/linear_part.h"
#include "features/noise_spectrum.h"

/* Within a step that damps a noise by this exponent, a split has its variance to 4%. */
static const double TELLING_DECAY = 0.5;

/* A function of time outruns a step if, at one in so many of these times, its second difference is
 * this share of its range. For a sine that is at about a tenth of its period. */
enum { TIMES = 48, ONE_IN = 8 };
static const double BENT = 0.2;

/* Steps are tried from this share of the span upward, in this ratio. */
static const double SHORTEST = 1e-9, RATIO = 1.43;

static const sg_expr *at_centre(sg_forest *f, const sg_expr *e, const void *pde)
{
    if (e->kind != SG_EXPR_COORDINATE)
        return NULL;
    const sg_axis *axis = &((const sg_pde *)pde)->axis[e->index];
    return sg_constant(f, (axis->lower + axis->upper) / 2);
}

/* The fields that a noise drives, unless they are linear modes, each on its own, and so exact. */
static uint32_t inexact_fields(const sg_pde *pde, const sg_noisy_split *split,
                               const sg_linear_part *linear)
{
    bool is_exact = split->operators == 1 &&
                    (pde->dims ? !sg_fields_changed(pde, split->op->additive) : pde->fields == 1);
    for (int f = 0; f < pde->fields; f++)
        is_exact &= !linear->rest[f]->fields && !(linear->linear[f]->fields & ~(1U << f));
    return is_exact || !pde->noises ? 0 : sg_fields_changed(pde, pde->whole.noise);
}

/* The fastest of any field that a noise drives: of its longest wave, or of those in a spectrum. */
static double relaxation(const sg_pde *pde, const sg_noisy_split *split)
{
    const double STRONG_SHARE = 0.7; /* of a spectrum's peak */
    const sg_expr *rate[SG_MAX_FIELDS];
    double k[SG_MAX_DIMS] = {0}, fastest = 0;
    for (int d = 0; d < pde->dims; d++)
        k[d] = 2 * M_PI * fmax(sg_highest_noisy_mode(pde, d, STRONG_SHARE), 0.5) /
               (pde->axis[d].upper - pde->axis[d].lower);
    for (int f = 0; f < pde->fields; f++)
        rate[f] = sg_rewrite(pde->forest, pde->whole.rate[f], at_centre, pde);
    sg_linear_part linear;
    sg_linear_part_of(pde->forest, pde, pde->whole.rate, &linear);
    uint32_t driven = inexact_fields(pde, split, &linear);
    sg_linear_part_of(pde->forest, pde, rate, &linear);
    for (int f = 0; f < pde->fields; f++)
        if (driven >> f & 1)
            fastest = fmax(fastest, fabs(fmin(creal(sg_expr_value(linear.symbol[f][f], k, 0)), 0)));
    return fastest;
}

static const sg_expr *with_any_state(sg_forest *f, const sg_expr *e, const void *ctx)
{
    (void)ctx;
    return sg_is_interpolated(e) || e->kind == SG_EXPR_REDUCTION ? sg_constant(f, M_LN2) : NULL;
}

static double step_for(const sg_pde *pde, const sg_expr *e)
{
    double t[TIMES], x[TIMES][SG_MAX_DIMS], span = sg_pde_span(pde), range = 0;
    double complex value[TIMES];
    for (int i = 0; i < TIMES; i++) {
        t[i] = sg_scattered_point(pde, i, x[i]);
        value[i] = sg_expr_value(e, x[i], t[i]);
        range = fmax(range, cabs(value[i] - value[0]));
    }
    for (int n = 0; range > 0 && SHORTEST * pow(RATIO, n) < 0.1; n++) {
        double h = span * SHORTEST * pow(RATIO, n);
        int bent = 0;
        for (int i = 0; i < TIMES; i++) {
            double way = t[i] - pde->start < span / 2 ? h : -h;
            bent += cabs(value[i] - 2 * sg_expr_value(e, x[i], t[i] + way) +
                         sg_expr_value(e, x[i], t[i] + 2 * way)) > BENT * range;
        }
        if (bent * ONE_IN >= TIMES)
            return h;
    }
    return INFINITY;
}

/* Each function is judged alone, so that a large slow term hides no small fast one. */
static double forcing_step(const sg_pde *pde, const sg_expr *e, bool *is_seen)
{
    if (!(e->uses & SG_USES_TIME) || is_seen[e->id])
        return INFINITY;
    is_seen[e->id] = true;
    double step = e->kind == SG_EXPR_FUNCTION || e->kind == SG_EXPR_CALL
                      ? step_for(pde, sg_rewrite(pde->forest, e, with_any_state, NULL))
                      : INFINITY;
    for (int i = 0; i < e->arity; i++)
        step = fmin(step, forcing_step(pde, e->arg[i], is_seen));
    return step;
}

double sg_telling_step(const sg_pde *pde, const sg_noisy_split *split)
{
    double step = TELLING_DECAY / relaxation(pde, split);
    bool *is_seen = SG_TAKE(pde->forest->pool, pde->forest->count, bool);
    for (int f = 0; is_seen && f < pde->fields; f++) {
        step = fmin(step, forcing_step(pde, pde->whole.rate[f], is_seen));
        if (pde->noises)
            step = fmin(step, forcing_step(pde, pde->whole.noise[f], is_seen));
    }
    for (size_t i = 0; is_seen && i < pde->conditions; i++)
        step = fmin(step, forcing_step(pde, pde->condition[i].data, is_seen));
    return step;
}

/* The noises get values of about 1, which do not cancel. */
static const sg_expr *pointwise(sg_forest *f, const sg_expr *e, const void *pde)
{
    if (e->kind == SG_EXPR_FIELD && sg_noise_bits(pde) >> e->index & 1)
        return sg_constant(f, 1 + sin(e->index) / 3);
    return sg_is_operator(e) ? sg_constant(f, 0) : NULL;
}

static const sg_expr *without_sources(sg_forest *f, const sg_expr *e)
{
    if (e->kind == SG_EXPR_ADD)
        return sg_add(f, without_sources(f, e->arg[0]), without_sources(f, e->arg[1]));
    if (e->kind == SG_EXPR_MULTIPLY && !e->arg[0]->fields)
        return sg_times(f, e->arg[0], without_sources(f, e->arg[1]));
    return e->fields ? e : sg_constant(f, 0);
}

static const sg_expr *displaced(sg_forest *f, const sg_expr *e, const void *state)
{
    (void)f;
    return e->kind == SG_EXPR_FIELD ? ((const sg_expr *const *)state)[e->index] : NULL;
}

/* The change is taken backward, where a state that sticks at a jump meets none. It is taken about
 * a state that the noise has moved, since long steps never end inside a narrow barrier. */
static const sg_expr **add_probes(sg_forest *f, const sg_expr *e, const sg_expr *negligible,
                                  const sg_expr *const *earlier, const sg_expr *const *kicked,
                                  const sg_expr **tree)
{
    e = without_sources(f, e);
    const sg_expr *change = sg_subtract(f, sg_rewrite(f, e, displaced, earlier), e);
    const sg_expr *pair[] = {sg_apply(f, SG_ABS, change),
                             sg_add(f, sg_apply(f, SG_ABS, e), negligible)};
    for (int i = 0; e->fields && i < 2; i++)
        *tree++ = sg_reduce(f, SG_MEAN, sg_rewrite(f, pair[i], displaced, kicked), NULL, 0);
    return tree;
}

/* Linear terms have no shape. A field's own only shortens the distance. */
size_t sg_shape_probes(sg_forest *f, const sg_pde *pde, double tolerance, const sg_expr **tree)
{
    const sg_expr *rate[2][SG_MAX_FIELDS], *earlier[2][SG_MAX_FIELDS], *kicked[SG_MAX_FIELDS];
    const sg_expr *h = sg_leaf(f, SG_EXPR_SCALAR, SG_STEP), **end = tree;
    sg_linear_part linear[2]; /* of the drift, and of the noise */
    for (int i = 0; i < pde->fields; i++) {
        rate[0][i] = sg_rewrite(f, pde->whole.rate[i], pointwise, pde);
        rate[1][i] =
            pde->noises ? sg_rewrite(f, pde->whole.noise[i], pointwise, pde) : sg_constant(f, 0);
    }
    for (int k = 0; k < 2; k++)
        sg_linear_part_of(f, pde, rate[k], &linear[k]);
    for (int i = 0; i < pde->fields; i++) {
        const sg_expr *u = sg_pde_field_tree(f, pde, i);
        const sg_expr *damping = sg_times(f, h, sg_apply(f, SG_ABS, linear->symbol[i][i]));
        const sg_expr *time = sg_divide(f, h, sg_add(f, sg_constant(f, 1), damping));
        const sg_expr *kick = sg_times(f, sg_apply(f, SG_SQRT, time), rate[1][i]);
        earlier[0][i] = sg_subtract(f, u, sg_times(f, time, rate[0][i]));
        earlier[1][i] = sg_subtract(f, u, kick);
        kicked[i] = sg_add(f, u, sg_scale(f, M_LN2, kick)); /* which the probe does not undo */
    }
    for (int i = 0; i < pde->fields; i++) {
        const sg_expr *size = sg_apply(f, SG_ABS, sg_pde_field_tree(f, pde, i));
        for (int k = 0; k < 2; k++) {
            double gain = k ? sqrt(sg_pde_span(pde)) : sg_pde_span(pde); /* of a term, in the run */
            end = add_probes(f, linear[k].rest[i], sg_scale(f, tolerance / gain, size), earlier[k],
                             kicked, end);
        }
    }
    return (size_t)(end - tree);
}

static const sg_expr *slope_of(sg_forest *f, const sg_expr *e, int field)
{
    const sg_expr *direction[SG_MAX_FIELDS];
    for (int i = 0; i < SG_MAX_FIELDS; i++)
        direction[i] = sg_constant(f, i == field);
    return e->fields >> field & 1 ? sg_apply(f, SG_ABS, sg_directional(f, e, direction))
                                  : sg_constant(f, 0);
}

static const sg_expr *local(sg_forest *f, const sg_expr *e, const void *pde)
{
    return e->kind == SG_EXPR_REDUCTION ? sg_constant(f, 0) : pointwise(f, e, pde);
}

/* The sum of the eigenvalues' squares is that of J_ij J_ji. */
const sg_expr *sg_stiffness_of(sg_forest *f, const sg_pde *pde)
{
    const sg_expr *rate[SG_MAX_FIELDS], *sum = sg_constant(f, 0);
    for (int i = 0; i < pde->fields; i++)
        rate[i] = sg_rewrite(f, pde->whole.rate[i], local, pde);
    sg_linear_part linear;
    sg_linear_part_of(f, pde, rate, &linear);
    for (int i = 0; i < pde->fields; i++)
        for (int j = 0; j < pde->fields; j++)
            sum = sg_add(f, sum,
                         sg_times(f, slope_of(f, linear.rest[i], j),
                                  slope_of(f, i == j ? linear.rest[j] : rate[j], i)));
    return sg_apply(f, SG_SQRT, sum);
}
