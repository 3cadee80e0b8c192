/* A condition asks that a word have the same coefficient in the step as in the exact flow. That
 * coefficient follows from those of the word's prefixes, one factor of the step after another. */
#include "conditions/system.h"

#include "design/equations.h"
#include "support/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int add_symbol(sg_condition_system *s, const char *letter, int index)
{
    sg_symbol *symbol = SG_APPEND(s->symbols, s->symbol_count);
    snprintf(symbol->letter, sizeof symbol->letter, "%s", letter);
    symbol->index = index;
    return (int)s->symbol_count - 1;
}

/* An integer or a fraction, small enough to take any power of. */
static bool read_fraction(const char *text, sg_exponent_term *t)
{
    char *end;
    long numerator = strtol(text, &end, 10), denominator = 1;
    if (end > text && *end == '/')
        denominator = strtol(end + 1, &end, 10);
    if (*end || denominator < 1 || denominator > 1000000 || labs(numerator) > 1000000)
        return false;
    *t = (sg_exponent_term){numerator, denominator, .power = 0};
    return true;
}

/* What stands for a typed coefficient, and for its mirror image. */
typedef struct {
    sg_exponent_term own, image;
} symbol_pair;

static symbol_pair symbols_for(sg_condition_system *s, const sg_ansatz *a, const sg_coefficient *c,
                               const char *letter, int index)
{
    sg_exponent_term own = {0, 1, .power = 0};
    if (!c->row || (c->text && !a->composes && a->solvers.of[c->op].order == 0 &&
                    read_fraction(c->text, &own)))
        return (symbol_pair){own, own};
    own = (sg_exponent_term){1, 1, add_symbol(s, letter, index), .power = 1};
    s->symbols[own.symbol].held = c->text;
    s->symbols[own.symbol].value = c->row[a->unknowns];
    sg_exponent_term image = own;
    if (a->symmetry == SG_SYMMETRIC_CONJUGATE && c->range == SG_COMPLEX && c->copies == 2) {
        image.symbol = add_symbol(s, letter, index);
        s->symbols[image.symbol].conjugated = true;
    }
    return (symbol_pair){own, image};
}

/* The steps, and then the gradients. The symbols come list by list, as in a scheme file. */
static symbol_pair *name_coefficients(sg_condition_system *s, const sg_ansatz *a, int operators)
{
    symbol_pair *names = sg_alloc(2 * a->typed_count, sizeof *names);
    for (int list = 0; list <= operators; list++) {
        bool gradients = list == operators;
        char letter[] = {(char)('a' + list), '\0'};
        for (size_t j = 0, index = 0; j < a->typed_count; j++)
            if (a->typed[j].op == (gradients ? SG_B : list))
                names[j + (gradients ? a->typed_count : 0)] =
                    symbols_for(s, a, gradients ? &a->gradients[j] : &a->typed[j],
                                gradients     ? "gradient"
                                : a->composes ? "gamma"
                                              : letter,
                                (int)++index);
    }
    return names;
}

/* Adds t times the bracket, multiplied out, to the last factor. */
static void add_bracket(sg_condition_system *s, sg_exponent_term t, const sg_bracket *bracket)
{
    sg_exponent *factor = &s->factors[s->factor_count - 1];
    t.word = sg_word_first(sg_bracket_content(bracket));
    do {
        sg_exponent_term share = t;
        share.numerator *= sg_bracket_coefficient(bracket, &t.word);
        if (share.numerator != 0)
            *SG_APPEND(factor->terms, factor->count) = share;
    } while (sg_word_next(&t.word));
}

static void add_lyndon(sg_condition_system *s, sg_exponent_term t, const sg_word *word)
{
    sg_bracket bracket;
    sg_bracket_of_lyndon(word, &bracket);
    add_bracket(s, t, &bracket);
}

static void start_factor(sg_condition_system *s, sg_exponent_term t, const sg_word *word)
{
    *SG_APPEND(s->factors, s->factor_count) = (sg_exponent){0};
    add_lyndon(s, t, word);
}

static sg_word letter_of(int letter)
{
    return (sg_word){1, {(unsigned char)letter}};
}

/* A flow of `op` whose length is t, with the terms of its solver's error. */
static void start_flow(sg_condition_system *s, const sg_request *r, sg_exponent_term t, int op)
{
    sg_word word = letter_of(op);
    start_factor(s, t, &word);
    for (long denominator = t.denominator; word.length < r->order.degree[1];) {
        word.letter[word.length - 1] = SG_MARK;
        word.letter[word.length++] = (unsigned char)op;
        t.power++;
        t.denominator *= denominator;
        if (sg_errs_at_power(r->assume.solvers.of[op], word.length))
            add_lyndon(s, t, &word);
    }
}

static void add_strang_step(sg_condition_system *s, const sg_request *r, sg_exponent_term gamma)
{
    size_t last = 2 * (size_t)(r->operators - 1);
    for (size_t j = 0; !s->algebra.graded && j <= last; j++) {
        gamma.denominator = 2 * j == last ? 1 : 2;
        start_flow(s, r, gamma, sg_pattern_operator(r, j));
    }
    for (; s->algebra.graded && gamma.power <= r->order.degree[1]; gamma.power += 2) {
        sg_word letter = letter_of(gamma.power / 2);
        (gamma.power == 1 ? start_factor : add_lyndon)(s, gamma, &letter);
    }
}

static void add_kernel(sg_condition_system *s, const sg_request *r, const sg_ansatz *a,
                       const symbol_pair *names)
{
    sg_bracket gradient;
    sg_bracket_read("[B,[A,B]]", &gradient);
    for (size_t j = 0; j < a->length; j++) {
        size_t typed = j < a->typed_count ? j : a->length - 1 - j;
        const symbol_pair *step = &names[typed], *kick = &names[typed + a->typed_count];
        if (a->composes) {
            add_strang_step(s, r, typed == j ? step->own : step->image);
        } else {
            start_flow(s, r, typed == j ? step->own : step->image, a->typed[typed].op);
            add_bracket(s, typed == j ? kick->own : kick->image, &gradient);
        }
    }
}

/* As in a design, a processor is one exponential for each commutator of even degree. */
static void add_step(sg_condition_system *s, const sg_request *r)
{
    sg_ansatz ansatz = sg_ansatz_of(r);
    symbol_pair *names = name_coefficients(s, &ansatz, r->operators);
    sg_condition_list processor = sg_processor_commutators(r, &s->algebra);
    int first = (int)s->symbol_count;
    for (size_t i = 0; i < processor.count; i++)
        start_factor(s, (sg_exponent_term){1, 1, add_symbol(s, "p", (int)i + 1), .power = 1},
                     &processor.items[i].word);
    add_kernel(s, r, &ansatz, names);
    for (size_t i = processor.count; i-- > 0;)
        start_factor(s, (sg_exponent_term){-1, 1, first + (int)i, .power = 1},
                     &processor.items[i].word);
    free(processor.items);
    free(names);
    sg_ansatz_free(&ansatz);
}

/* moments[n][k] is the share of moment k in moment n, for a row of weights at Gauss's nodes. Their
 * distances y from the middle are the roots of Legendre's polynomial, which so gives y^nodes. */
static void reduce_moments(int nodes, int count, mpq_t moments[][SG_MAX_DESIGN_NODES])
{
    static const long legendre[SG_MAX_DESIGN_NODES][SG_MAX_DESIGN_NODES][2] = {
        {{0, 1}},
        {{1, 12}, {0, 1}},
        {{0, 1}, {3, 20}, {0, 1}},
        {{-3, 560}, {0, 1}, {3, 14}, {0, 1}},
        {{0, 1}, {-5, 336}, {0, 1}, {5, 18}, {0, 1}}};
    for (int n = 0; n < count; n++)
        for (int k = 0; k < nodes; k++) {
            mpq_init(moments[n][k]);
            mpq_set_si(moments[n][k], n ? legendre[nodes - 1][k][0] : k == 0,
                       n ? legendre[nodes - 1][k][1] : 1);
            if (n > 0)
                mpq_mul(moments[n][k], moments[n][k], moments[n - 1][nodes - 1]);
            if (n > 0 && k > 0)
                mpq_add(moments[n][k], moments[n][k], moments[n - 1][k - 1]);
        }
}

/* With D for d/dt, the operator at the distance y from the middle is exp(y ad D) A. */
static void add_row(sg_condition_system *s, const sg_request *r, const int *symbols, bool mirrored)
{
    mpq_t moments[SG_MAX_DESIGN_EFFECTIVE_ORDER][SG_MAX_DESIGN_NODES];
    reduce_moments(r->nodes, r->order.degree[1], moments);
    *SG_APPEND(s->factors, s->factor_count) = (sg_exponent){0};
    sg_word derivative = letter_of(SG_B);
    for (long n = 0, factorial = 1; n < r->order.degree[1]; factorial *= ++n) {
        for (int k = 0; k < r->nodes; k++) {
            long numerator = mpz_get_si(mpq_numref(moments[n][k])) * (mirrored && k % 2 ? -1 : 1);
            long denominator = mpz_get_si(mpq_denref(moments[n][k])) * factorial;
            if (symbols[k] >= 0)
                add_lyndon(s, (sg_exponent_term){numerator, denominator, symbols[k], .power = 1},
                           &derivative);
            mpq_clear(moments[n][k]);
        }
        derivative.letter[derivative.length - 1] = SG_A;
        derivative.letter[derivative.length++] = SG_B;
    }
}

/* The unknowns are the rows' moments about the middle, which keeps the coefficients rational. */
static void add_magnus_step(sg_condition_system *s, const sg_request *r)
{
    bool symmetric = r->symmetry == SG_SYMMETRIC;
    int typed = symmetric ? (r->stages + 1) / 2 : r->stages;
    int symbols[SG_MAX_DESIGN_STAGES][SG_MAX_DESIGN_NODES] = {{0}};
    for (int k = 0; k < r->nodes; k++)
        for (int j = 0; j < typed; j++)
            symbols[j][k] = symmetric && k % 2 && 2 * j + 1 == r->stages
                                ? -1
                                : add_symbol(s, (char[]){(char)('a' + k), '\0'}, j + 1);
    sg_word clock = letter_of(SG_A);
    start_factor(s, (sg_exponent_term){1, 2, .power = 0}, &clock);
    for (int j = 0; j < r->stages; j++)
        add_row(s, r, symbols[j < typed ? j : r->stages - 1 - j], j >= typed);
    start_factor(s, (sg_exponent_term){1, 2, .power = 0}, &clock);
}

/* prefixes[n] is the coefficient of the word's first n letters. By Taylor's series. */
static void apply_factor(sg_polynomial *prefixes, const sg_word *word, const sg_exponent *exponent)
{
    sg_polynomial power[SG_MAX_WORD_LENGTH + 1] = {0};
    mpq_t factor;
    mpq_init(factor);
    for (int k = 1; k <= word->length; k++)
        for (int n = word->length; n > 0; n--) {
            sg_polynomial_free(&power[n]);
            for (size_t i = 0; i < exponent->count; i++) {
                const sg_exponent_term *t = &exponent->terms[i];
                int before = n - t->word.length;
                if (before < 0 ||
                    memcmp(word->letter + before, t->word.letter, t->word.length) != 0)
                    continue;
                mpq_set_si(factor, t->numerator, (unsigned long)(t->denominator * k));
                mpq_canonicalize(factor);
                sg_polynomial_add(&power[n], factor, t->symbol, t->power,
                                  k == 1 ? &prefixes[before] : &power[before]);
            }
            mpq_set_ui(factor, 1, 1);
            sg_polynomial_add(&prefixes[n], factor, 0, 0, &power[n]);
        }
    for (int n = 0; n <= word->length; n++)
        sg_polynomial_free(&power[n]);
    mpq_clear(factor);
}

/* sum += factor * the word's coefficient. Gives false past the limit on terms. */
static bool add_word(sg_polynomial *sum, const sg_condition_system *s, mpq_srcptr factor,
                     const sg_word *word, mpq_srcptr one)
{
    sg_polynomial prefixes[SG_MAX_WORD_LENGTH + 1] = {0};
    sg_polynomial_add(&prefixes[0], one, 0, 0, NULL);
    bool fits = true;
    for (size_t j = 0; fits && j < s->factor_count; j++) {
        apply_factor(prefixes, word, &s->factors[j]);
        for (int n = 0; n <= word->length; n++)
            fits &= prefixes[n].count <= SG_MAX_POLYNOMIAL_TERMS;
    }
    sg_polynomial_add(sum, factor, 0, 0, &prefixes[word->length]);
    for (int n = 0; n <= word->length; n++)
        sg_polynomial_free(&prefixes[n]);
    return fits && sum->count <= SG_MAX_POLYNOMIAL_TERMS;
}

void sg_exact_coefficient(mpq_ptr value, const sg_condition_system *s, const sg_condition *c)
{
    /* In the graded letters, the exact flow is exp(h Y1). */
    bool plain = sg_word_count(&c->word, SG_MARK) == 0;
    mpq_set_ui(value, plain && sg_word_degree(s->algebra.graded, &c->word) == c->word.length, 1);
    for (size_t i = 0; plain && i < c->others.count; i++)
        mpq_add(value, value, c->others.items[i].factor);
    for (unsigned long n = 2; n <= c->word.length; n++)
        mpz_mul_ui(mpq_denref(value), mpq_denref(value), n);
    mpq_canonicalize(value);
}

/* A condition that equal or held steps always meet is left out. */
static void add_condition(sg_condition_system *s, const sg_condition *c)
{
    sg_polynomial p = {0};
    mpq_t one, exact;
    mpq_inits(one, exact, NULL);
    mpq_set_ui(one, 1, 1);
    sg_exact_coefficient(exact, s, c);
    mpq_neg(exact, exact);
    sg_polynomial_add(&p, exact, 0, 0, NULL);
    bool fits = add_word(&p, s, one, &c->word, one);
    for (size_t i = 0; fits && i < c->others.count; i++)
        fits = add_word(&p, s, c->others.items[i].factor, &c->others.items[i].word, one);
    if (!fits || p.count == 0)
        sg_polynomial_free(&p);
    sg_polynomial_make_primitive(&p);
    if (!fits || p.count > 0)
        *SG_APPEND(s->conditions, s->count) = (sg_polynomial_condition){*c, fits, p};
    mpq_clears(one, exact, NULL);
}

bool sg_condition_system_init(sg_condition_system *s, const sg_request *r)
{
    *s = (sg_condition_system){sg_algebra_open(r), .count = 0};
    sg_condition_list list = {0};
    bool listed = sg_independent_conditions(r, &s->algebra, &list);
    if (listed) {
        (r->nodes > 0 ? add_magnus_step : add_step)(s, r);
        int sums = r->nodes > 0 ? 0 : r->pattern == SG_PATTERN_COMPOSITION ? 1 : r->operators;
        for (int op = 0; op < sums; op++)
            add_condition(s, &(sg_condition){letter_of(op), .is_lyndon = true});
        for (size_t i = 0; i < list.count; i++)
            add_condition(s, &list.items[i]);
    }
    free(list.items);
    return listed;
}

void sg_condition_system_free(sg_condition_system *s)
{
    for (size_t i = 0; i < s->count; i++)
        sg_polynomial_free(&s->conditions[i].polynomial);
    for (size_t j = 0; j < s->factor_count; j++)
        free(s->factors[j].terms);
    free(s->conditions);
    free(s->factors);
    free(s->symbols);
    sg_algebra_close(&s->algebra);
}
