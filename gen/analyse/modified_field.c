/* The leading terms of the logarithm are the step's own. Later ones need the logarithm of the whole
 * series, which is taken over all words in multiple precision. */
#include "analyse/modified_field.h"

#include "analyse/word_errors.h"
#include "support/diagnostic.h"
#include "support/memory.h"
#include "verify/measure.h"

#include <math.h>
#include <stdlib.h>

/* In the verifier's units: some ten seconds. */
static const double MOST_WORK = 3e8;
/* Of the highest degree. Every word of a weighted sum is a term, and not just the Lyndon ones. */
enum { MOST_WORDS = 70000, MOST_WORDS_OF_A_SUM = 20000 };
/* A real or imaginary part below this share of its term is what rounding left of a 0. */
static const double NEGLIGIBLE = 1e-11;

/* of[n] has the words of length n, by the index of word_errors.h. */
typedef struct {
    int operators, degree;
    mpc_t *of[SG_MAX_WORD_LENGTH + 1];
} dense_series;

static size_t width(const dense_series *s, int length)
{
    return sg_words_of_length(s->operators, length);
}

static dense_series zero_series(int operators, int degree, mpfr_prec_t precision)
{
    dense_series s = {operators, degree, {0}};
    for (int n = 0; n <= degree; n++) {
        s.of[n] = sg_alloc(width(&s, n), sizeof(mpc_t));
        for (size_t i = 0; i < width(&s, n); i++) {
            mpc_init2(s.of[n][i], precision);
            mpc_set_ui(s.of[n][i], 0, MPC_RNDNN);
        }
    }
    return s;
}

static void free_series(dense_series *s)
{
    for (int n = 0; n <= s->degree; n++) {
        for (size_t i = 0; i < width(s, n); i++)
            mpc_clear(s->of[n][i]);
        free(s->of[n]);
    }
}

/* A Magnus scheme has one operator, but its words have a letter for d/dt too. */
static int letters_of(const sg_checked *s)
{
    return s->form.operators > 1 ? s->form.operators : 2;
}

/* The step less 1. The words that the order covers are taken as exact, so that the last digits of a
 * table add nothing to the terms. */
static dense_series step_of(const sg_checked *scheme, sg_series *series, int degree)
{
    dense_series y = zero_series(letters_of(scheme), degree, scheme->form.precision);
    mpfr_t exact;
    mpfr_init2(exact, scheme->form.precision);
    mpfr_set_ui(exact, 1, MPFR_RNDN);
    for (int n = 1; n <= degree; n++) {
        mpfr_div_ui(exact, exact, (unsigned long)n, MPFR_RNDN);
        for (size_t i = 0; i < width(&y, n); i++) {
            sg_condition word = {.word = sg_word_at(y.operators, n, i)};
            if (n > scheme->order.degree[sg_word_count(&word.word, SG_B)])
                mpc_set(y.of[n][i], sg_series_residual(series, &word), MPC_RNDNN);
            mpc_add_fr(y.of[n][i], y.of[n][i], exact, MPC_RNDNN);
        }
    }
    mpfr_clear(exact);
    return y;
}

/* log(1 + y) = y (1 - y (1/2 - y (1/3 - ...))), where the k-th bracket matters to degree - k. */
static dense_series logarithm(const dense_series *y, mpfr_prec_t precision)
{
    dense_series sum = zero_series(y->operators, y->degree, precision);
    mpc_t product;
    mpc_init2(product, precision);
    for (int k = y->degree; k > 0; k--) {
        mpc_set_si(sum.of[0][0], k % 2 ? 1 : -1, MPC_RNDNN);
        mpc_div_ui(sum.of[0][0], sum.of[0][0], (unsigned long)k, MPC_RNDNN);
        for (int n = y->degree - k + 1; n > 0; n--)
            for (size_t i = 0, count = width(y, n); i < count; i++) {
                mpc_set_ui(sum.of[n][i], 0, MPC_RNDNN);
                for (size_t tail = 0, tails = 1; tail < (size_t)n; tail++, tails *= y->operators) {
                    mpc_mul(product, y->of[n - tail][i / tails], sum.of[tail][i % tails],
                            MPC_RNDNN);
                    mpc_add(sum.of[n][i], sum.of[n][i], product, MPC_RNDNN);
                }
            }
    }
    mpc_clear(product);
    return sum;
}

static double complex coefficient(const dense_series *s, const sg_word *word)
{
    return sg_to_complex(s->of[word->length][sg_word_index(s->operators, word)]);
}

static sg_error_terms terms_of(const dense_series *log, const sg_condition_list *list)
{
    double complex *values = sg_alloc(list->count, sizeof *values);
    for (size_t i = 0; i < list->count; i++) {
        const sg_addends *others = &list->items[i].others;
        values[i] = coefficient(log, &list->items[i].word);
        for (const sg_addend *a = others->items; a < others->items + others->count; a++)
            values[i] += mpq_get_d(a->factor) * coefficient(log, &a->word);
    }
    sg_error_terms terms = sg_error_terms_of(list, values);
    free(values);
    return terms;
}

/* Drops what the verified order says is 0, and what is far below `scale`. */
static void drop_rounding(sg_error_terms *terms, const sg_order *order, double scale)
{
    size_t kept = 0;
    for (size_t i = 0; i < terms->count; i++) {
        sg_error_term term = terms->items[i];
        double re = creal(term.coefficient), im = cimag(term.coefficient);
        double least = NEGLIGIBLE * fmax(scale, hypot(re, im));
        term.coefficient = (fabs(re) > least ? re : 0) + (fabs(im) > least ? im : 0) * I;
        if (term.coefficient != 0 &&
            term.word.length > order->degree[sg_word_count(&term.word, SG_B)])
            terms->items[kept++] = term;
    }
    terms->count = kept;
}

sg_error_terms sg_leading_terms(const sg_checked *s, int degree, int most_b)
{
    sg_error_terms terms = sg_leading_error(&s->form, &s->node->assume, degree, most_b);
    drop_rounding(&terms, &s->order, 0);
    return terms;
}

/* Fills lists[0], lists[1], ... while the work allows, and gives how many degrees that is. */
static int collect(const sg_checked *s, sg_conditions *set, const sg_series *series, int degrees,
                   sg_condition_list *lists)
{
    sg_conditions all_words = {.operators = letters_of(s), .every_word = true};
    for (int i = 0; i < degrees; i++) {
        int degree = sg_order_plain(&s->order) + 1 + i;
        size_t words = sg_words_of_length(letters_of(s), degree);
        if (!words || words > (s->traits.is_sum ? MOST_WORDS_OF_A_SUM : MOST_WORDS) ||
            sg_series_work_estimate(series, &all_words, degree) > MOST_WORK ||
            (!sg_holds_by_symmetry(&s->traits, degree) &&
             !sg_conditions_collect(set, degree, SG_MAX_WORD_LENGTH, &lists[i])))
            return i;
    }
    return degrees;
}

static bool from_logarithm(sg_modified_field *field, const sg_checked *s, int degrees)
{
    sg_conditions set = sg_conditions_open(s->form.operators, s->traits.is_sum, &s->node->assume);
    sg_series *series = sg_series_new(&s->form, s->form.precision);
    sg_condition_list lists[SG_MAX_WORD_LENGTH + 1] = {0};
    int reach = collect(s, &set, series, degrees, lists);
    if (reach == degrees) {
        dense_series y = step_of(s, series, field->first_degree + degrees - 1);
        dense_series log = logarithm(&y, s->form.precision);
        double scale = 0;
        for (field->degrees = 0; field->degrees < degrees; field->degrees++) {
            sg_error_terms *terms = &field->terms[field->degrees];
            *terms = terms_of(&log, &lists[field->degrees]);
            drop_rounding(terms, &s->order, scale);
            /* A whole degree may vanish. Terms shrink by far less than this from one to the next.
             */
            scale = fmax(scale, terms->norm) / 100;
        }
        free_series(&y);
        free_series(&log);
    } else {
        sg_error("%d degrees of the error of %s are past the limit on work, which allows %d",
                 degrees, s->name, reach > 1 ? reach : 1);
    }
    for (size_t i = 0; i < SG_COUNT(lists); i++)
        free(lists[i].items);
    sg_series_free(series);
    sg_conditions_close(&set);
    return reach == degrees;
}

bool sg_modified_field_of(sg_modified_field *field, const sg_checked *s, int degrees)
{
    *field = (sg_modified_field){.first_degree = sg_order_plain(&s->order) + 1};
    if (degrees <= 1) {
        field->terms[0] = sg_leading_terms(s, field->first_degree, SG_MAX_WORD_LENGTH);
        field->degrees = !isnan(field->terms[0].norm);
        return true;
    }
    bool exact = sg_sub_solvers_order(&s->node->assume.solvers) == 0;
    if (field->first_degree > 1 && exact)
        return from_logarithm(field, s, degrees);
    sg_error("only the leading error of %s can be shown: further degrees need %s", s->name,
             exact ? "order 1 or more" : "exact flows");
    return false;
}

void sg_modified_field_free(sg_modified_field *field)
{
    for (size_t i = 0; i < SG_COUNT(field->terms); i++)
        free(field->terms[i].items);
    *field = (sg_modified_field){0};
}

void sg_text_add_exact_field(sg_text *text, const sg_checked *s)
{
    sg_text_add(text, s->traits.magnus ? "D + A" : "A");
    for (int op = 1; op < s->form.operators; op++)
        sg_text_printf(text, " + %c", 'A' + op);
}

void sg_text_add_error_term(sg_text *text, const sg_checked *s, const sg_error_term *term)
{
    (s->traits.magnus ? sg_text_add_magnus_term : sg_text_add_term)(text, &term->word,
                                                                    term->is_lyndon);
}
