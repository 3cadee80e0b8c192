/* One step as a dense series in the operators. An error can be 1e-11 of the coefficient that it
 * belongs to, so the sums are in long double. */
#include "analyse/word_errors.h"

#include "analyse/quotient.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

/* Flows times words: a few seconds. */
static const double MOST_WORK = 4e8;

typedef long double complex wide;

/* The words of length n start at first[n]. */
typedef struct {
    size_t operators, first[SG_MAX_WORD_LENGTH + 2];
    int degree;
    const sg_sub_solvers *solvers;
} layout;

size_t sg_words_of_length(int operators, int degree)
{
    size_t count = 1;
    for (int n = 0; n < degree && count <= SG_MAX_WORDS; n++)
        count *= (size_t)operators;
    return count <= SG_MAX_WORDS && degree <= SG_MAX_WORD_LENGTH ? count : 0;
}

sg_word sg_word_at(int operators, int degree, size_t index)
{
    sg_word word = {.length = (unsigned char)degree};
    for (int i = degree; i-- > 0; index /= (size_t)operators)
        word.letter[i] = (unsigned char)(index % (size_t)operators);
    return word;
}

size_t sg_word_index(int operators, const sg_word *word)
{
    size_t index = 0;
    for (int i = 0; i < word->length; i++)
        index = index * (size_t)operators + word->letter[i];
    return index;
}

static size_t width(const layout *l, int length)
{
    return l->first[length + 1] - l->first[length];
}

static size_t total(const layout *l)
{
    return l->first[l->degree + 1];
}

/* to[i * stride] += factor * from[i], without C's slow care for infinities. */
static void add_scaled(wide *to, size_t stride, wide factor, const wide *from, size_t count)
{
    long double re = creall(factor), im = cimagl(factor);
    for (size_t i = 0; i < count; i++) {
        long double x = creall(from[i]), y = cimagl(from[i]);
        to[i * stride] += re * x - im * y + (re * y + im * x) * I;
    }
}

/* Adds to the words of length n in `to` those of `from` with one word appended. */
static void add_appended(const layout *l, wide *to, const wide *from, int n, wide factor,
                         int length, size_t index)
{
    if (n >= length)
        add_scaled(to + l->first[n] + index, width(l, length), factor, from + l->first[n - length],
                   width(l, n - length));
}

static void apply_plain_flow(const layout *l, wide *series, sg_numeric_flow flow,
                             sg_sub_solver solver)
{
    long double taylor[SG_MAX_WORD_LENGTH + 1];
    sg_stability_series(solver, l->degree, taylor);
    for (int n = l->degree; n > 0; n--) {
        wide power = 1;
        size_t run = 0;
        for (int length = 1; length <= n; length++) {
            power *= (wide)flow.step;
            run = run * l->operators + (size_t)flow.op;
            add_appended(l, series, series, n, power * taylor[length], length, run);
        }
    }
}

/* The same as add_appended, for a bracket of matrices, whose words are read against the order of
 * application. */
static void add_bracket(const layout *l, wide *term, int n, wide factor, const sg_bracket *bracket)
{
    sg_word word = sg_word_first(sg_bracket_content(bracket));
    do {
        long share = (word.length % 2 ? 1 : -1) * sg_bracket_coefficient(bracket, &word);
        if (share != 0)
            add_appended(l, term, term, n, factor * (long double)share, word.length,
                         sg_word_index((int)l->operators, &word));
    } while (word.length <= n && sg_word_next(&word));
}

/* By Taylor's series. */
static void apply_general_flow(const layout *l, wide *series, sg_numeric_flow flow)
{
    sg_bracket generator = sg_generator_of(flow);
    sg_bracket gradient = sg_gradient_bracket(flow.gradient != 0 ? flow.op : SG_B);
    wide *term = memcpy(sg_alloc(total(l), sizeof *term), series, total(l) * sizeof *term);
    for (int power = 1; power <= l->degree; power++) {
        for (int n = l->degree; n >= 0; n--) {
            memset(term + l->first[n], 0, width(l, n) * sizeof *term);
            add_bracket(l, term, n, (wide)flow.step / power, &generator);
            add_bracket(l, term, n, (wide)flow.gradient / power, &gradient);
        }
        add_scaled(series, 1, 1, term, total(l));
    }
    free(term);
}

static void apply_flow(const layout *l, wide *series, sg_numeric_flow flow)
{
    if (flow.gradient != 0 || flow.op == SG_BRACKET)
        apply_general_flow(l, series, flow);
    else
        apply_plain_flow(l, series, flow, l->solvers->of[flow.op]);
}

static wide *expand(const layout *l, const sg_numeric_form *form)
{
    wide *sum = sg_alloc(total(l), sizeof *sum), *start = sg_alloc(2 * total(l), sizeof *start);
    wide *product = start + total(l);
    start[0] = 1;
    for (size_t j = 0; j < form->processor.count; j++)
        apply_flow(l, start, form->processor.flows[j]);
    for (const sg_numeric_term *term = form->terms; term < form->terms + form->count; term++) {
        memcpy(product, start, total(l) * sizeof *product);
        for (size_t j = 0; j < term->count; j++)
            apply_flow(l, product, term->flows[j]);
        add_scaled(sum, 1, term->weight, product, total(l));
    }
    for (size_t j = 0; j < form->processor.count; j++)
        apply_flow(l, sum, sg_inverse_processor_flow(form, j));
    free(start);
    return sum;
}

/* series = (1 + X) series (1 + X)^-1, for an X whose words all have this length. */
static void conjugate(const layout *l, wide *series, const double complex *x, int length)
{
    for (int n = l->degree; n >= length; n--)
        for (size_t i = 0, rest = width(l, n - length); i < width(l, length); i++)
            add_scaled(series + l->first[n] + i * rest, 1, x[i], series + l->first[n - length],
                       rest);
    for (int n = length; n <= l->degree; n++)
        for (size_t i = 0; i < width(l, length); i++)
            add_appended(l, series, series, n, -x[i], length, i);
}

static void read_errors(const layout *l, const wide *series, int length, double complex *errors)
{
    long double exact = 1;
    for (int n = 2; n <= length; n++)
        exact /= n;
    for (size_t i = 0; i < width(l, length); i++)
        errors[i] = (double complex)(series[l->first[length] + i] - exact);
}

double complex *sg_word_errors(const sg_numeric_form *form, const sg_assumptions *assume,
                               int degree, int processed_from)
{
    size_t words = sg_words_of_length(form->operators, degree);
    size_t flows = sg_numeric_flow_count(form) + 2 * form->processor.count;
    if (!words || (double)words * (double)flows > MOST_WORK)
        return NULL;
    layout l = {.operators = (size_t)form->operators, .degree = degree, .solvers = &form->solvers};
    for (int n = 0; n <= degree; n++)
        l.first[n + 1] = l.first[n] + sg_words_of_length(form->operators, n);
    wide *series = expand(&l, form);
    double complex *errors = sg_alloc(words, sizeof *errors);
    double complex *generator = processed_from > 0 ? sg_alloc(words, sizeof *generator) : NULL;
    for (int n = generator ? processed_from : degree; n <= degree; n++) {
        read_errors(&l, series, n, errors);
        sg_reduce_errors(form->operators, n, assume, errors, generator);
        if (generator && n < degree)
            conjugate(&l, series, generator, n - 1);
    }
    free(generator);
    free(series);
    return errors;
}
