/* Each factor of a denominator is searched for zeros, along lines on which one field varies. The
 * formula's growth towards those tells a pole from anything milder. */
#include "features/poles.h"

#include "equation/linearise.h"
#include "expr/calculus.h"
#include "features/magnitude.h"
#include "features/nonnegative.h"

/* A line is scanned outward over this many decades on each side of 1, for its first few zeros. */
enum { DECADES = 20, IN_DECADE = 4, MOST_ZEROS = 4, BISECTIONS = 52 };

/* The other fields are about this large, on one line each. */
static const double LINE_SIZES[] = {1, -1, 1e-3, 1e3};

/* A pole's term grows at least as this power of the distance, between two that are this far apart.
 */
static const double POLE_ORDER = 0.95, SPREAD = 100;

/* A value that is below this share of its terms may be all rounding. */
static const double CANCELLED = 1e-10;

/* Two directions that differ by less are the same. */
static const double SAME_DIRECTION = 1e-3;

typedef struct {
    sg_forest *f; /* which lasts only as long as the search */
    const sg_pde *pde;
    uint32_t nonnegative;
    sg_pole pole;           /* which repels until a line shows otherwise */
    const sg_expr *formula; /* all that is pointwise around its base */
    const sg_expr *varying; /* along the line */
    double size;            /* of the rest there */
    bool is_seen[2];        /* on each side of the base's 0 */
} search;

static bool is_variable(const sg_expr *e)
{
    return sg_is_interpolated(e) || e->kind == SG_EXPR_REDUCTION;
}

static bool is_nonnegative(const search *s, const sg_expr *e)
{
    return e->kind == SG_EXPR_FIELD && e->fields & s->nonnegative;
}

/* The time stands for the place on the line. */
static const sg_expr *on_line(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const search *s = ctx;
    double x[SG_MAX_DIMS], t = sg_scattered_point(s->pde, 1, x);
    double value = s->size * (1 + sin((double)e->id) / 2);
    if (e == s->varying)
        return sg_leaf(f, SG_EXPR_SCALAR, SG_TIME);
    if (e->kind == SG_EXPR_SCALAR || e->kind == SG_EXPR_COORDINATE)
        return sg_constant(f, e->kind == SG_EXPR_SCALAR ? t : x[e->index]);
    return is_variable(e) ? sg_constant(f, is_nonnegative(s, e) ? fabs(value) : value) : NULL;
}

static double value_at(const sg_expr *line, double z)
{
    return creal(sg_expr_value(line, NULL, z));
}

static bool is_steep(const sg_expr *line, double z, double gap)
{
    return cabs(sg_expr_value(line, NULL, z + gap)) >
           pow(SPREAD, POLE_ORDER) * cabs(sg_expr_value(line, NULL, z + SPREAD * gap));
}

/* The least distance from z, on that side, at which the formula has digits; or 0 if z is no pole.
 */
static double gap_to_pole(const search *s, double z, double side)
{
    const sg_expr *line = sg_rewrite(s->f, s->formula, on_line, s);
    const sg_expr *terms =
        sg_rewrite(s->f, sg_size_of_terms(s->f, s->pde, s->formula, NULL), on_line, s);
    double gap = side * (z != 0 ? CANCELLED * fabs(z) : pow(10, -DECADES));
    for (int k = 0; k < DECADES; k++, gap *= 10) {
        double near = cabs(sg_expr_value(line, NULL, z + gap));
        if (isfinite(near) && near > CANCELLED * value_at(terms, z + gap))
            return is_steep(line, z, gap) ? gap : 0;
    }
    return 0;
}

static bool is_same(double a, double b)
{
    return fabs(a - b) <= SAME_DIRECTION * fmax(fabs(a), 1);
}

/* Whether the rates that have the pole take the base away from 0, and as they have on other lines.
 * A rate with a steeper pole than the base's own has no direction beside it. */
static bool repels(search *s, double z, double gap, double base)
{
    double normal[SG_MAX_FIELDS], push[2][SG_MAX_FIELDS] = {{0}}, speed[2] = {0}, unit = 0;
    for (int i = 0; i < s->pde->fields; i++) {
        const sg_expr *slope = sg_partial(s->f, s->pole.base, sg_pde_field_tree(s->f, s->pde, i));
        const sg_expr *rate = sg_rewrite(s->f, s->pde->whole.rate[i], on_line, s);
        normal[i] = value_at(sg_rewrite(s->f, slope, on_line, s), z + gap);
        unit = unit != 0 ? unit : normal[i];
        for (int k = 0, has_pole = is_steep(rate, z, gap); has_pole && k < 2; k++)
            speed[k] += normal[i] * (push[k][i] = value_at(rate, z + (k ? SPREAD : 1) * gap));
    }
    bool does = speed[0] * base > 0, is_first = !s->is_seen[0] && !s->is_seen[1];
    for (int i = 0; i < s->pde->fields; i++) {
        if (is_first)
            s->pole.normal[i] = normal[i] / unit, s->pole.push[i] = push[0][i] * unit / speed[0];
        does &= is_same(s->pole.normal[i], normal[i] / unit);
        for (int k = 0; k < 2; k++)
            does &= is_same(s->pole.push[i], push[k][i] * unit / speed[k]);
    }
    return does;
}

static void judge_zero(search *s, const sg_expr *line, double z)
{
    for (int side = -1; side <= 1; side += 2) {
        double gap = gap_to_pole(s, z, side), base = value_at(line, z + gap);
        if (gap == 0)
            continue;
        s->pole.repels[base > 0] = s->pole.repels[base > 0] && repels(s, z, gap, base);
        s->is_seen[base > 0] = true;
    }
}

/* Judges the places on one side of 0 at which `changing` changes its sign. */
static void scan(search *s, const sg_expr *line, const sg_expr *changing, double side)
{
    const double ratio = pow(10, 1.0 / IN_DECADE);
    double z = side * M_LOG2E * pow(10, -DECADES), value = value_at(changing, z);
    for (int k = 0, zeros = 0; k < 2 * DECADES * IN_DECADE && zeros < MOST_ZEROS; k++) {
        double a = z, b = z *= ratio, before = value;
        if (!(before * (value = value_at(changing, z)) < 0))
            continue;
        for (int i = 0; i < BISECTIONS; i++)
            *(value_at(changing, (a + b) / 2) * before > 0 ? &a : &b) = (a + b) / 2;
        judge_zero(s, line, a);
        zeros++;
    }
}

/* A base that only touches 0 does so where its slope changes sign. A sum of populations is 0 only
 * where they all are, which is no pole of a term such as u*v/(u + v). */
static void scan_lines(search *s, const sg_expr *e)
{
    for (int i = 0; e->fields && !is_variable(e) && i < e->arity; i++)
        scan_lines(s, e->arg[i]);
    if (!e->fields || !is_variable(e))
        return;
    s->varying = e, s->size = 0;
    bool is_sum =
        is_nonnegative(s, e) && value_at(sg_rewrite(s->f, s->pole.base, on_line, s), 0) == 0;
    for (size_t i = 0; i < sizeof LINE_SIZES / sizeof *LINE_SIZES; i++) {
        s->size = LINE_SIZES[i];
        const sg_expr *line = sg_rewrite(s->f, s->pole.base, on_line, s);
        const sg_expr *slope = sg_partial(s->f, line, sg_leaf(s->f, SG_EXPR_SCALAR, SG_TIME));
        if (value_at(line, 0) == 0)
            judge_zero(s, line, 0);
        for (int side = is_sum ? 1 : -1; side <= 1; side += 2) {
            scan(s, line, line, side);
            scan(s, line, slope, side);
        }
    }
}

typedef struct {
    const sg_pde *pde;
    uint32_t nonnegative;
    sg_poles found;
    sg_forest *f;
} survey;

static void try_base(survey *all, const sg_expr *base, const sg_expr *formula)
{
    sg_poles *p = &all->found;
    for (size_t i = 0; i < p->count; i++)
        if (p->pole[i].base == base)
            return;
    sg_pool scratch = {0}, *pool = all->f->pool;
    sg_forest f = sg_forest_fork(all->f, &scratch);
    search s = {&f, all->pde, all->nonnegative, {base, .repels = {true, true}}, .formula = formula};
    scan_lines(&s, base);
    pool->failed |= scratch.failed;
    sg_pool_free(&scratch);
    for (int side = 0; side < 2; side++)
        s.pole.repels[side] &= s.is_seen[side];
    if (!s.is_seen[0] && !s.is_seen[1])
        return;
    if ((p->pole = sg_pool_grow(pool, p->pole, p->count, sizeof *p->pole)))
        p->pole[p->count++] = s.pole;
    else
        p->count = 0;
}

static void try_factors(survey *all, const sg_expr *e, const sg_expr *formula)
{
    if (e->kind == SG_EXPR_MULTIPLY)
        try_factors(all, e->arg[1], formula);
    if (e->kind == SG_EXPR_MULTIPLY || e->kind == SG_EXPR_DIVIDE || e->kind == SG_EXPR_POWER ||
        sg_is_root(e) || sg_is_function(e, SG_ABS) || sg_is_function(e, SG_ABS2))
        try_factors(all, e->arg[0], formula);
    else if (e->fields && !e->is_complex)
        try_base(all, e, formula);
}

static void search_formula(survey *all, const sg_expr *e, const sg_expr *formula)
{
    if (e->kind == SG_EXPR_DIVIDE)
        try_factors(all, e->arg[1], formula);
    else if (e->kind == SG_EXPR_POWER && creal(e->arg[1]->value) <= 0)
        try_factors(all, e->arg[0], formula);
    else if (sg_is_function(e, SG_TAN))
        try_factors(all, sg_apply(all->f, SG_COS, e->arg[0]), formula);
    for (int i = 0; e->fields && i < e->arity; i++)
        search_formula(all, e->arg[i], is_variable(e) ? e->arg[i] : formula);
}

sg_poles sg_find_poles(const sg_pde *pde)
{
    survey all = {pde, .nonnegative = sg_nonnegative_fields(pde), .f = pde->forest};
    for (int i = 0; i < pde->fields; i++) {
        search_formula(&all, pde->whole.rate[i], pde->whole.rate[i]);
        if (pde->noises)
            search_formula(&all, pde->whole.noise[i], pde->whole.noise[i]);
    }
    return all.found;
}

/* 0 unless it has one sign all over the domain. Fields that no formula gives count as 0. */
static double starting_value(sg_forest *f, const sg_pde *pde, const sg_expr *e)
{
    enum { SAMPLES = 32 };
    for (int g = 0; g < pde->fields + pde->givens; g++) {
        const sg_expr *initial = pde->field[g].initial;
        e = sg_substitute(f, e, sg_field(f, g, false),
                          initial && sg_is_formula(initial) ? initial : sg_constant(f, 0));
    }
    double first = 0, x[SG_MAX_DIMS];
    for (int i = 0; i < SAMPLES; i++) {
        sg_scattered_point(pde, i, x);
        double value = creal(sg_expr_value(e, x, pde->start));
        first = i ? first : value;
        if (!(value * first > 0))
            return 0;
    }
    return first;
}

static const sg_expr *hold_bases(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const double TINY = 1e-30; /* of a base at the start */
    const survey *all = ctx;
    bool is_quotient = e->kind == SG_EXPR_DIVIDE;
    if (!is_quotient && !sg_is_negative_power(e))
        return NULL;
    const sg_expr *argument[] = {sg_rewrite(f, e->arg[0], hold_bases, ctx), e->arg[1]};
    for (const sg_pole *p = all->found.pole; p < all->found.pole + all->found.count; p++) {
        double start = starting_value(f, all->pde, p->base);
        const sg_expr *held = sg_apply2(f, start > 0 ? SG_MAXIMUM : SG_MINIMUM, p->base,
                                        sg_constant(f, TINY * start));
        if (start != 0)
            argument[is_quotient] = sg_substitute(f, argument[is_quotient], p->base, held);
    }
    return sg_rebuild(f, e, argument);
}

const sg_expr *sg_short_of_poles(sg_forest *f, const sg_pde *pde, const sg_expr *e)
{
    survey all = {.pde = pde, .f = f};
    search_formula(&all, e, e);
    return all.found.count ? sg_rewrite(f, e, hold_bases, &all) : e;
}
