/* Multiplies each rate out into monomials, and eliminates those one by one. */
#include "features/invariants.h"

#include "core/random.h"
#include "equation/linearise.h"

#include <stdlib.h>
#include <string.h>

/* A product with more terms than this is left whole. */
enum { MOST_TERMS = 256 };

/* Of the sizes of a sum's terms: what rounding leaves of a sum that is 0. */
static const double CANCELLED = 4e-15;

/* Weights are mostly ratios of small numbers, which elimination blurs where rates differ widely. */
static const double DENOMINATORS[] = {1, 12, 2520};

/* Its key is a sum of one random number for each factor, so that their order does not matter. */
typedef struct {
    double coefficient;
    uint64_t key;
    int field;        /* whose rate has it */
    uint32_t factors; /* a bit for each field that is one */
    bool is_signed;   /* another factor may be negative */
} monomial;

typedef struct {
    monomial *term;
    size_t count;
} polynomial;

static void add_term(sg_pool *pool, polynomial *p, monomial m)
{
    monomial *longer = sg_pool_grow(pool, p->term, p->count, sizeof m);
    if (longer)
        (p->term = longer)[p->count++] = m;
}

static uint64_t key_of(const sg_expr *e)
{
    return sg_scramble(e->id + 1);
}

/* Adds `factor` times the tree. */
static void expand(sg_pool *pool, const sg_expr *e, monomial factor, polynomial *sum)
{
    bool is_small = e->size < 16 * MOST_TERMS;
    polynomial left = {0};
    if (sg_is_constant(e) && !e->is_complex) {
        factor.coefficient *= creal(e->value);
        add_term(pool, sum, factor);
    } else if (is_small && e->kind == SG_EXPR_ADD) {
        expand(pool, e->arg[0], factor, sum);
        expand(pool, e->arg[1], factor, sum);
    } else if (is_small && e->kind == SG_EXPR_DIVIDE) {
        factor.key -= key_of(e->arg[1]);
        expand(pool, e->arg[0], factor, sum);
    } else if (is_small && e->kind == SG_EXPR_MULTIPLY && sum->count < MOST_TERMS) {
        expand(pool, e->arg[0], factor, &left);
        for (size_t i = 0; i < left.count; i++)
            expand(pool, e->arg[1], left.term[i], sum);
    } else {
        double power = e->kind == SG_EXPR_POWER ? round(creal(e->arg[1]->value)) : 0;
        bool is_whole = power > 0 && power < MOST_TERMS && sg_equals(e->arg[1], power);
        const sg_expr *base = is_whole ? e->arg[0] : e;
        factor.factors |= base->kind == SG_EXPR_FIELD ? base->fields : 0;
        factor.is_signed |= base->kind != SG_EXPR_FIELD && !sg_is_function(base, SG_EXP);
        factor.key += is_whole ? (uint64_t)power * key_of(e->arg[0]) : key_of(e);
        add_term(pool, sum, factor);
    }
}

/* A column has the terms that share a key. This is their sum in the rate of a weighted sum of the
 * fields; or 0 if that is rounding. */
static double coefficient_in(polynomial column, const double *weight)
{
    double sum = 0, size = 0;
    for (const monomial *m = column.term; m < column.term + column.count; m++) {
        sum += weight[m->field] * m->coefficient;
        size += fabs(weight[m->field] * m->coefficient);
    }
    return fabs(sum) > CANCELLED * size ? sum : 0;
}

/* Takes this multiple of the pivot from the weights, or a simpler one that cancels the column too.
 */
static void subtract(polynomial column, double multiple, const double *pivot, double *weight)
{
    const size_t tries = sizeof DENOMINATORS / sizeof *DENOMINATORS;
    double rest[SG_MAX_FIELDS];
    for (size_t i = 0; i == 0 || (i <= tries && coefficient_in(column, rest) != 0); i++) {
        double near = i < tries ? round(multiple * DENOMINATORS[i]) / DENOMINATORS[i] : multiple;
        for (int f = 0; f < SG_MAX_FIELDS; f++) {
            rest[f] = weight[f] - near * pivot[f];
            rest[f] = fabs(rest[f]) > CANCELLED * fabs(weight[f]) ? rest[f] : 0;
        }
    }
    memcpy(weight, rest, sizeof rest);
}

/* Leaves the combinations of the candidates in whose rates this column cancels. */
static void eliminate(polynomial column, sg_invariants *left)
{
    double part[SG_MAX_FIELDS] = {0}, pivot[SG_MAX_FIELDS];
    int best = 0;
    for (int k = 0; k < left->count; k++) {
        part[k] = coefficient_in(column, left->weight[k]);
        best = fabs(part[k]) > fabs(part[best]) ? k : best;
    }
    double divisor = part[best];
    if (divisor == 0)
        return;
    memcpy(pivot, left->weight[best], sizeof pivot);
    part[best] = part[--left->count];
    memmove(left->weight[best], left->weight[left->count], sizeof pivot);
    for (int k = 0; k < left->count; k++)
        if (part[k] != 0)
            subtract(column, part[k] / divisor, pivot, left->weight[k]);
}

/* Every loss of such a field is in proportion to it. Denominators are taken to be positive. */
static uint32_t positive_fields(const sg_pde *pde, polynomial all)
{
    uint32_t positive = 0, before = 0;
    for (int f = 0; f < pde->fields; f++)
        if (!pde->field[f].is_complex && sg_is_formula(pde->field[f].initial) &&
            creal(sg_expr_value(pde->field[f].initial, NULL, pde->start)) >= 0)
            positive |= 1U << f;
    while (positive != before) {
        before = positive;
        for (size_t i = 0; i < all.count; i++) {
            const monomial *m = &all.term[i];
            if (!(m->factors >> m->field & 1) &&
                (m->coefficient < 0 || m->is_signed || m->factors & ~positive))
                positive &= ~(1U << m->field);
        }
    }
    return positive;
}

static int by_key(const void *a, const void *b)
{
    const monomial *x = a, *y = b;
    return x->key != y->key ? (x->key > y->key) - (x->key < y->key) : x->field - y->field;
}

static int by_length(const void *a, const void *b)
{
    const polynomial *x = a, *y = b;
    return x->count != y->count ? (int)x->count - (int)y->count : by_key(x->term, y->term);
}

/* Short columns go first. They come from one reaction, and so give exact ratios. */
void sg_find_invariants(sg_pool *pool, const sg_pde *pde, const sg_expr *const *rate,
                        sg_invariants *found)
{
    sg_pool scratch = {0};
    polynomial all = {0};
    memset(found, 0, sizeof *found);
    for (int f = 0; f < pde->fields; f++) {
        polynomial own = {0};
        if (pde->field[f].is_complex)
            continue;
        expand(&scratch, rate[f], (monomial){1, .field = f}, &own);
        for (size_t i = 0; i < own.count; i++)
            add_term(&scratch, &all, own.term[i]);
        found->weight[found->count++][f] = 1;
    }
    found->positive = pde->dims ? 0 : positive_fields(pde, all);
    polynomial *column = SG_TAKE(&scratch, all.count, polynomial);
    size_t columns = 0;
    if (column && all.term) {
        qsort(all.term, all.count, sizeof *all.term, by_key);
        for (size_t i = 0; i < all.count; i++) {
            if (i == 0 || all.term[i].key != all.term[i - 1].key)
                column[columns++].term = all.term + i;
            column[columns - 1].count++;
        }
        qsort(column, columns, sizeof *column, by_length);
    }
    for (size_t j = 0; j < columns; j++)
        eliminate(column[j], found);
    for (int k = 0; k < found->count; k++)
        for (int f = 0; f < pde->fields; f++)
            found->fields |= (uint32_t)(found->weight[k][f] != 0) << f;
    pool->failed |= scratch.failed;
    sg_pool_free(&scratch);
}
