/* Conjugating a step by exp(P), for a Lie polynomial P of degree n - 1, adds [P,H] to its error of
 * degree n, where H is the sum of the operators. So each degree is a linear system for P, and what
 * elimination leaves of the residuals are the conditions on the kernel. The step is kept as the
 * coefficients of all words, each at the number that it spells in base `letters`. */
#include "verify/processing.h"

#include "support/memory.h"
#include "verify/least_squares.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_WORDS = 1 << 13, MOST_CONDITIONS = 1100, ROUNDING_BITS = 60 };

static const double MOST_WORK = 2e8;
/* By how much conjugation and elimination may amplify the tolerances of the plain conditions. */
static const long double AMPLIFICATION = 30;
static const long double CLEAR_GAP = 1e4;

/* Complex vectors hold a real and an imaginary part for each entry. */
struct sg_conjugation {
    int letters, top, degree;
    mpfr_prec_t precision;
    size_t words[SG_MAX_WORD_LENGTH + 1], start[SG_MAX_WORD_LENGTH + 2]; /* of each length */
    mpfr_t *step, *residuals;
    size_t residual_count;
    mpfr_t scratch;
    double work;
};

static sg_word word_at(const sg_conjugation *c, int length, size_t index)
{
    sg_word word = {.length = (unsigned char)length};
    for (int i = length; i-- > 0; index /= (size_t)c->letters)
        word.letter[i] = (unsigned char)(index % (size_t)c->letters);
    return word;
}

static size_t index_of(const sg_conjugation *c, const sg_word *word)
{
    size_t index = 0;
    for (int i = 0; i < word->length; i++)
        index = index * (size_t)c->letters + word->letter[i];
    return index;
}

static void set_exact_coefficient(mpfr_ptr x, int length)
{
    mpfr_fac_ui(x, length, MPFR_RNDN);
    mpfr_ui_div(x, 1, x, MPFR_RNDN);
}

sg_conjugation *sg_conjugation_new(sg_series *kernel, int letters, int top, mpfr_prec_t precision)
{
    if (pow(letters, top) > MOST_WORDS)
        return NULL;
    sg_conjugation *c = sg_alloc(1, sizeof *c);
    *c = (sg_conjugation){letters, top, 1, precision, .words = {1}};
    for (int n = 0; n <= top; n++) {
        c->words[n] = n ? c->words[n - 1] * (size_t)letters : 1;
        c->start[n + 1] = c->start[n] + c->words[n];
    }
    mpfr_init2(c->scratch, precision);
    c->step = sg_vector_new(2 * c->start[top + 1], precision);
    mpfr_t *next = c->step;
    for (int n = 0; n <= top; n++) {
        set_exact_coefficient(c->scratch, n);
        for (size_t i = 0; i < c->words[n] && sg_series_work(kernel) <= MOST_WORK; i++, next += 2) {
            mpc_srcptr error =
                sg_series_residual(kernel, &(sg_condition){.word = word_at(c, n, i)});
            mpfr_add(next[0], mpc_realref(error), c->scratch, MPFR_RNDN);
            mpfr_set(next[1], mpc_imagref(error), MPFR_RNDN);
        }
    }
    if (sg_series_work(kernel) <= MOST_WORK)
        return c;
    sg_conjugation_free(c);
    return NULL;
}

void sg_conjugation_free(sg_conjugation *c)
{
    sg_vector_free(c->step, 2 * c->start[c->top + 1]);
    sg_vector_free(c->residuals, c->residual_count);
    mpfr_clear(c->scratch);
    free(c);
}

double sg_conjugation_work(const sg_conjugation *c)
{
    return c->work;
}

/* sum += sign * a * b */
static void add_product(sg_conjugation *c, mpfr_ptr sum, int sign, mpfr_srcptr a, mpfr_srcptr b)
{
    if (mpfr_zero_p(a) || mpfr_zero_p(b))
        return;
    mpfr_mul(c->scratch, a, b, MPFR_RNDN);
    (sign > 0 ? mpfr_add : mpfr_sub)(sum, sum, c->scratch, MPFR_RNDN);
    c->work += 2;
}

static void add_complex_product(sg_conjugation *c, mpfr_t *sum, int sign, mpfr_t *a, mpfr_t *b)
{
    add_product(c, sum[0], sign, a[0], b[0]);
    add_product(c, sum[0], -sign, a[1], b[1]);
    add_product(c, sum[1], sign, a[0], b[1]);
    add_product(c, sum[1], sign, a[1], b[0]);
}

/* The Lyndon brackets of one degree, multiplied out. */
typedef struct {
    size_t count, words;
    long *coefficient;
} lie_basis;

static lie_basis basis_of(sg_conjugation *c, int degree)
{
    sg_conditions set = sg_conditions_open(c->letters, false, &(sg_assumptions){0});
    sg_condition_list lyndon = {0};
    sg_conditions_collect(&set, degree, SG_MAX_WORD_LENGTH, &lyndon);
    lie_basis basis = {lyndon.count, c->words[degree],
                       sg_alloc(lyndon.count * c->words[degree], sizeof(long))};
    for (size_t j = 0; j < basis.count; j++) {
        sg_bracket bracket;
        sg_bracket_of_lyndon(&lyndon.items[j].word, &bracket);
        sg_word word = sg_word_first(sg_bracket_content(&bracket));
        do {
            basis.coefficient[j * basis.words + index_of(c, &word)] =
                sg_bracket_coefficient(&bracket, &word);
            c->work += 3;
        } while (sg_word_next(&word));
    }
    free(lyndon.items);
    sg_conditions_close(&set);
    return basis;
}

/* Adds `factor` times what one word says: its share in each [bracket,H], and then its error. */
static void add_word(sg_conjugation *c, mpfr_t *row, const lie_basis *basis, const sg_word *word,
                     mpfr_srcptr factor)
{
    size_t index = index_of(c, word);
    mpfr_t x;
    mpfr_init2(x, c->precision);
    for (size_t j = 0; j < basis->count; j++) {
        const long *bracket = basis->coefficient + j * basis->words;
        mpfr_set_si(x, bracket[index / (size_t)c->letters] - bracket[index % basis->words],
                    MPFR_RNDN);
        add_product(c, row[j], 1, factor, x);
    }
    mpfr_t *value = c->step + 2 * (c->start[word->length] + index);
    set_exact_coefficient(x, word->length);
    mpfr_sub(x, value[0], x, MPFR_RNDN);
    add_product(c, row[basis->count], 1, factor, x);
    add_product(c, row[basis->count + 1], 1, factor, value[1]);
    mpfr_clear(x);
    c->work += (double)basis->count;
}

static void fill_row(sg_conjugation *c, mpfr_t *row, const lie_basis *basis,
                     const sg_condition *condition)
{
    mpfr_t factor;
    mpfr_init2(factor, c->precision);
    mpfr_set_ui(factor, 1, MPFR_RNDN);
    add_word(c, row, basis, &condition->word, factor);
    for (size_t i = 0; i < condition->others.count; i++) {
        mpfr_set_q(factor, condition->others.items[i].factor, MPFR_RNDN);
        add_word(c, row, basis, &condition->others.items[i].word, factor);
    }
    mpfr_clear(factor);
}

/* Gauss-Jordan elimination on one column. Gives its pivot among the rows not yet `used`, scaled to
 * 1, or NULL. The matrix is rational, so an entry is either of ordinary size or rounding. */
static mpfr_t *eliminate(sg_conjugation *c, mpfr_t *matrix, size_t rows, size_t width,
                         size_t column, bool *used)
{
    size_t best = rows;
    double largest = 1e-20;
    for (size_t i = 0; i < rows; i++) {
        double size = used[i] ? 0 : fabs(mpfr_get_d(matrix[i * width + column], MPFR_RNDN));
        if (size > largest)
            largest = size, best = i;
    }
    if (best == rows)
        return NULL;
    used[best] = true;
    mpfr_t *pivot = matrix + best * width;
    for (size_t k = width; k-- > column;)
        mpfr_div(pivot[k], pivot[k], pivot[column], MPFR_RNDN);
    for (mpfr_t *row = matrix; row < matrix + rows * width; row += width)
        for (size_t k = width; row != pivot && !mpfr_zero_p(row[column]) && k-- > column;)
            add_product(c, row[k], -1, row[column], pivot[k]);
    return pivot;
}

/* step = exp(P) step exp(-P), as the sum of ad_P^k step / k!. */
static void conjugate_by(sg_conjugation *c, mpfr_t *P, int degree)
{
    size_t size = 2 * c->start[c->top + 1], words = c->words[degree];
    mpfr_t *term = c->step;
    for (int k = 1; k * degree < c->top; k++) {
        mpfr_t *next = sg_vector_new(size, c->precision);
        for (int n = 1; n + degree <= c->top; n++)
            for (size_t i = 0; i < c->words[n] * words; i++) {
                size_t own = i / words, other = i % words;
                mpfr_t *x = term + 2 * (c->start[n] + own), *sum = next + 2 * c->start[n + degree];
                add_complex_product(c, sum + 2 * (other * c->words[n] + own), 1, P + 2 * other, x);
                add_complex_product(c, sum + 2 * i, -1, x, P + 2 * other);
            }
        if (k > 1)
            sg_vector_free(term, size);
        term = next;
        for (size_t i = 0; i < size; i++) {
            mpfr_div_ui(term[i], term[i], k, MPFR_RNDN);
            mpfr_add(c->step[i], c->step[i], term[i], MPFR_RNDN);
        }
        c->work += 4 * (double)size;
    }
    if (term != c->step)
        sg_vector_free(term, size);
}

static void apply_solution(sg_conjugation *c, const lie_basis *basis, mpfr_t *const *pivots)
{
    mpfr_t *P = sg_vector_new(2 * basis->words, c->precision), x;
    mpfr_init2(x, c->precision);
    for (size_t j = 0; j < basis->count; j++)
        for (size_t i = 0; pivots[j] && i < 2 * basis->words; i++) {
            mpfr_set_si(x, basis->coefficient[j * basis->words + i / 2], MPFR_RNDN);
            add_product(c, P[i], -1, x, pivots[j][basis->count + i % 2]);
        }
    conjugate_by(c, P, c->degree - 1);
    mpfr_clear(x);
    sg_vector_free(P, 2 * basis->words);
}

mpfr_t *sg_conjugation_advance(sg_conjugation *c, const sg_condition_list *list)
{
    lie_basis basis = basis_of(c, c->degree++);
    size_t rows = list->count, width = basis.count + 2;
    mpfr_t *matrix = sg_vector_new(rows * width, c->precision);
    mpfr_t **pivots = sg_alloc(basis.count, sizeof(mpfr_t *));
    bool *used = sg_alloc(rows, sizeof *used);
    for (size_t i = 0; i < rows; i++)
        fill_row(c, matrix + i * width, &basis, &list->items[i]);
    for (size_t j = 0; j < basis.count; j++)
        pivots[j] = eliminate(c, matrix, rows, width, j, used);

    sg_vector_free(c->residuals, c->residual_count);
    c->residuals = sg_vector_new(c->residual_count = 2 * rows, c->precision);
    for (size_t i = 0; i < 2 * rows; i++)
        if (!used[i / 2])
            mpfr_swap(c->residuals[i], matrix[i / 2 * width + basis.count + i % 2]);
    if (c->degree < c->top)
        apply_solution(c, &basis, pivots);
    sg_vector_free(matrix, rows * width);
    free(pivots);
    free(used);
    free(basis.coefficient);
    return c->residuals;
}

/* Looks at the degrees up to `top`. It is unfinished unless one of them fails. */
static sg_processed_finding survey(sg_conjugation *c, sg_series *series, sg_conditions *set)
{
    sg_processed_finding found = {.order = 1, .unfinished = true};
    long double rounding = scalblnl(1, ROUNDING_BITS - c->precision), allowed = 0, worst = 0;
    double sensitivity = 0;
    for (int degree = 1; degree <= c->top && found.unfinished; degree++) {
        sg_condition_list list = {0};
        if (!sg_conditions_collect(set, degree, SG_MAX_WORD_LENGTH, &list) ||
            list.count > MOST_CONDITIONS) {
            free(list.items);
            break;
        }
        for (size_t i = 0; i < list.count; i++) {
            allowed = fmaxl(allowed, AMPLIFICATION * sg_series_tolerance(series, &list.items[i]));
            sensitivity = fmax(sensitivity, sg_series_sensitivity(series, &list.items[i]));
        }
        long double miss = 0;
        mpfr_t *residuals = degree > 1 ? sg_conjugation_advance(c, &list) : NULL;
        for (size_t i = 0; residuals && i < list.count; i++)
            miss = fmaxl(miss, sg_vector_norm(residuals + 2 * i, 2));
        free(list.items);
        if (miss <= allowed + rounding) {
            worst = fmaxl(worst, miss);
            found = (sg_processed_finding){degree, worst <= rounding, .unfinished = true};
        } else {
            found.evident |= miss >= CLEAR_GAP * worst;
            found.unfinished = false;
            found.miss = (double)miss;
            found.digits = (double)-log10l(miss / sensitivity);
        }
    }
    return found;
}

sg_processed_finding sg_measure_processed(const sg_form *form, const sg_assumptions *assume,
                                          int order, int claim)
{
    sg_traits traits = sg_form_traits(form);
    sg_assumptions exact = sg_with_exact_flows(assume);
    sg_conditions set = sg_conditions_open(form->operators, traits.is_sum, &exact);
    sg_series *series = sg_series_new(form, form->precision);
    sg_processed_finding found = {order, .evident = true, .unfinished = true};
    /* With two operators, a claim can still be checked where the degree beyond is too large. */
    int top = claim > order ? claim + 1 : order + 1;
    top -= claim > order && pow(set.operators, top) > MOST_WORDS;
    for (; found.unfinished && top <= SG_MAX_ORDER; top++) {
        sg_conjugation *c = sg_conjugation_new(series, set.operators, top, form->precision);
        if (!c)
            break;
        found = survey(c, series, &set);
        sg_conjugation_free(c);
        if (found.order < top)
            break;
    }
    /* No processor is credited with removing the error of a solver. */
    int solvers = sg_sub_solvers_order(&assume->solvers);
    if (solvers > 0 && found.order >= solvers)
        found = (sg_processed_finding){solvers, found.evident, .unfinished = false};
    if (found.order <= order) {
        found.order = order;
        found.evident = true;
    }
    sg_series_free(series);
    sg_conditions_close(&set);
    return found;
}
