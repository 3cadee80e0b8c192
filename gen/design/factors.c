/* A product of exponentials with unknown coefficients. */
#include "design/factors.h"

#include "design/algebra.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* [B,[A,B]] is -[[A,B],B], and is assumed to commute with B. */
static const sg_word MINUS_GRADIENT = {3, {SG_A, SG_B, SG_B}};

void sg_factors_free(sg_factors *factors)
{
    free(factors->items);
    free(factors->dependences);
}

void sg_factors_add(sg_factors *factors, sg_word generator, double complex constant)
{
    *SG_APPEND(factors->items, factors->count) = (sg_factor){generator, .constant = constant};
}

void sg_factors_depend(sg_factors *factors, size_t unknown, double complex weight)
{
    if (weight != 0)
        *SG_APPEND(factors->dependences, factors->dependence_count) =
            (sg_dependence){factors->count - 1, unknown, weight};
}

void sg_factors_add_flows(sg_factors *factors, const sg_flow_list *flows)
{
    for (size_t j = 0; j < flows->count; j++) {
        const sg_numeric_flow *flow = &flows->items[j];
        sg_factors_add(factors, (sg_word){1, {(unsigned char)flow->op}}, flow->step);
        if (flow->gradient != 0)
            sg_factors_add(factors, MINUS_GRADIENT, -flow->gradient);
    }
}

static void add_row(sg_factors *factors, sg_word generator, double sign, const double complex *row,
                    size_t unknowns)
{
    sg_factors_add(factors, generator, sign * row[unknowns]);
    for (size_t k = 0; k < unknowns; k++)
        sg_factors_depend(factors, k, sign * row[k]);
}

static void add_flow(sg_factors *factors, const sg_ansatz *a, int op, double share,
                     const sg_ansatz_flow *flow)
{
    add_row(factors, (sg_word){1, {(unsigned char)op}}, share, flow->row, a->unknowns);
    bool hessian_free = a->solvers.of[op].method == SG_HESSIAN_FREE;
    if (!hessian_free)
        factors->items[factors->count - 1].solver = a->solvers.of[op];
    if (!flow->gradient)
        return;
    add_row(factors, MINUS_GRADIENT, -1, flow->gradient, a->unknowns);
    for (int k = 2; hessian_free && 2 * k + 1 <= a->highest_power; k++) {
        sg_word term = {.length = (unsigned char)(2 * k + 1)};
        memset(term.letter, SG_MARK, term.length);
        term.letter[2 * k] = SG_B;
        sg_factors_add(factors, term, 0);
        factors->items[factors->count - 1].after_kick = k;
    }
}

/* With solvers, the ends of Strang's steps do not merge. */
static void add_strang_steps(sg_factors *factors, const sg_ansatz *a)
{
    size_t last = (a->flow_count - 1) / a->length;
    for (size_t i = 0; i < a->length; i++)
        for (size_t j = 0; j <= last; j++)
            add_flow(factors, a, a->flows[j].op, 2 * j == last ? 1 : 0.5, &a->steps[i]);
}

void sg_factors_add_ansatz(sg_factors *factors, const sg_ansatz *a)
{
    if (a->nodes > 0)
        factors->magnus = a;
    else if (factors->graded)
        for (size_t i = 0; i < a->length; i++)
            add_row(factors, (sg_word){0}, 1, a->steps[i].row, a->unknowns);
    else if (a->composes && sg_sub_solvers_order(&a->solvers) > 0)
        add_strang_steps(factors, a);
    else
        for (size_t j = 0; j < a->flow_count; j++)
            add_flow(factors, a, a->flows[j].op, 1, &a->flows[j]);
}

void sg_factors_append(sg_factors *factors, const sg_factors *other, bool inverse, const double *x)
{
    double sign = inverse ? -1 : 1;
    for (size_t i = 0; i < other->count; i++) {
        size_t j = inverse ? other->count - 1 - i : i;
        sg_factors_add(factors, other->items[j].generator, sign * other->items[j].constant);
        factors->items[factors->count - 1].solver = other->items[j].solver;
        factors->items[factors->count - 1].after_kick = other->items[j].after_kick;
        for (size_t k = 0; k < other->dependence_count; k++) {
            const sg_dependence *d = &other->dependences[k];
            if (d->factor == j && x)
                factors->items[factors->count - 1].constant += sign * d->weight * x[d->unknown];
            else if (d->factor == j)
                sg_factors_depend(factors, d->unknown, sign * d->weight);
        }
    }
}

static double share_in_inexact_flow(const sg_factor *factor, const sg_word *word)
{
    double share = 1;
    for (int i = 0, start = 0, terms = 0; i < word->length; i++) {
        if (word->letter[i] == SG_MARK && i + 1 < word->length)
            continue;
        if (word->letter[i] != factor->generator.letter[0] ||
            (i > start && !sg_errs_at_power(factor->solver, i + 1 - start)))
            return 0;
        start = i + 1;
        share /= ++terms;
    }
    return share;
}

double sg_share_in_factor(const sg_factor *factor, const sg_word *word, int *power)
{
    const sg_word *generator = &factor->generator;
    if (generator->length == 0) {
        *power = sg_word_degree(true, word);
        return 1 / tgamma(word->length + 1);
    }
    *power = word->length / generator->length;
    if (factor->solver.order > 0)
        return share_in_inexact_flow(factor, word);
    if (word->length % generator->length != 0 ||
        sg_word_content(word) != sg_word_content(generator) * (sg_content)*power)
        return 0;
    sg_bracket bracket;
    sg_bracket_of_lyndon(generator, &bracket);
    sg_word part = {.length = generator->length};
    double share = 1;
    for (int n = 1; n <= *power; n++) {
        memcpy(part.letter, word->letter + (n - 1) * part.length, part.length);
        share *= (double)sg_bracket_coefficient(&bracket, &part) / n;
    }
    return share;
}

static double complex value_at(const sg_factors *f, const double *row, size_t width, size_t j)
{
    return f->nonreal ? row[j] + row[width + j] * I : row[j];
}

static void add_at(const sg_factors *f, double *row, size_t width, size_t j, double complex z)
{
    row[j] += creal(z);
    if (f->nonreal)
        row[width + j] += cimag(z);
}

void sg_factors_evaluate(const sg_factors *f, const double *x, double *values, size_t width)
{
    for (size_t j = 0; j < f->count; j++)
        add_at(f, values, width, j, f->items[j].constant);
    for (const sg_dependence *d = f->dependences; d < f->dependences + f->dependence_count; d++)
        add_at(f, values, width, d->factor, d->weight * x[d->unknown]);
    for (size_t j = 0; j < f->count; j++) {
        size_t k = (size_t)f->items[j].after_kick;
        double complex b = k ? value_at(f, values, width, j - k) : 0;
        if (b != 0)
            add_at(f, values, width, j,
                   -value_at(f, values, width, j - k + 1) / b * value_at(f, values, width, j - 1) *
                       (k == 2 ? -1 : 1));
    }
}

void sg_factors_chain_kicks(const sg_factors *f, const double *values, double *by_factor,
                            size_t width)
{
    for (size_t j = 0; j < f->count; j++) {
        size_t k = (size_t)f->items[j].after_kick;
        double complex b = k ? value_at(f, values, width, j - k) : 0;
        if (b == 0)
            continue;
        /* x = c shift^(k-1), where shift = c/b. */
        double complex shift = -value_at(f, values, width, j - k + 1) / b;
        double complex share = value_at(f, by_factor, width, j);
        for (size_t n = 1; n < k; n++)
            share *= shift;
        add_at(f, by_factor, width, j - k + 1, -(double)k * share);
        add_at(f, by_factor, width, j - k, -(double)(k - 1) * share * shift);
    }
}
