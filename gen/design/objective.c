/* The residuals give the coefficients of the commutators in the logarithm of the step. Each
 * commutator is then pictured as the measure sees it, by its words or by its values on random
 * matrices, and the objective is the Euclidean norm of the sum of those pictures. For the scores
 * that is a mean square of Frobenius norms, which has nearly the minima of the true score, and lets
 * Gauss-Newton steps find them. */
#include "design/objective.h"

#include "analyse/dense.h"
#include "analyse/quotient.h"
#include "analyse/sweep_sample.h"
#include "analyse/word_errors.h"
#include "design/expansion.h"
#include "support/diagnostic.h"
#include "support/memory.h"
#include "verify/leading_error.h"

#include <math.h>
#include <stdlib.h>

/* Of the sample, for the two degrees. More change a minimum's score in its fourth digit. */
static const int MEMBERS[] = {100, 20};
/* Projection removes the imaginary part of the error. A little weight keeps it in bounds. */
static const double IMAGINARY_WEIGHT = 0.01;
/* The diagonal is the error of the eigenvalues. In good schemes it is about this share of the rest,
 * so that with this weight the two scores count alike. */
static const double OFF_DIAGONAL_WEIGHT = 0.2;
/* Multiplications to orthonormalise the pictures of one degree: a few seconds. */
static const double MOST_WORK = 5e9;

typedef struct {
    const sg_request *request;
    sg_algebra *algebra;
    int operators; /* in the pictures */
    sg_sample *sample;
    double *member_weights;
} pictures;

/* The words of a commutator, without what an assumption or a processor removes. */
static double complex *reduced_words(const pictures *p, const sg_letters *letters,
                                     const sg_word *lyndon, int degree)
{
    const sg_request *r = p->request;
    size_t count = sg_words_of_length(p->operators, degree);
    double *real = sg_expand_lyndon(letters, lyndon);
    double complex *words = sg_alloc(2 * count, sizeof *words);
    for (size_t w = 0; w < count; w++)
        words[w] = real[w];
    free(real);
    if (r->processed || r->assume.count > 0)
        sg_reduce_errors(p->operators, degree, &r->assume, words,
                         r->processed ? words + count : NULL);
    for (size_t w = 0; r->epsilon != 1 && w < count; w++) {
        sg_word word = sg_word_at(p->operators, degree, w);
        words[w] *= pow(r->epsilon, sg_word_count(&word, SG_B) - 1);
    }
    return words;
}

static void picture_by_terms(const pictures *p, const sg_condition_list *terms,
                             const double complex *words, double *picture)
{
    double complex *values = sg_alloc(terms->count, sizeof *values);
    for (size_t i = 0; i < terms->count; i++) {
        const sg_condition *c = &terms->items[i];
        values[i] = words[sg_word_index(p->operators, &c->word)];
        for (size_t k = 0; k < c->others.count; k++)
            values[i] += mpq_get_d(c->others.items[k].factor) *
                         words[sg_word_index(p->operators, &c->others.items[k].word)];
    }
    sg_residuals_to_terms(terms, values);
    for (size_t i = 0; i < terms->count; i++)
        picture[i] = creal(values[i]);
    free(values);
}

/* A real commutator of Hermitian matrices is Hermitian up to a factor i, so the sums of the real
 * and imaginary parts of its entries have its norm. */
static void picture_by_matrices(const pictures *p, int members, int degree,
                                const double complex *words, double *picture)
{
    sg_objective objective = p->request->objective;
    double off_diagonal = objective == SG_SCORE         ? 1
                          : objective == SG_BOTH_SCORES ? OFF_DIAGONAL_WEIGHT
                                                        : 0;
    for (int member = 0; member < members; member++) {
        double complex entries[SG_SAMPLE_ENTRIES];
        sg_error_matrix(p->sample, member, degree, words, entries);
        for (int i = 0; i < SG_SAMPLE_ENTRIES; i++)
            *picture++ = (creal(entries[i]) + cimag(entries[i])) *
                         (i % (SG_SAMPLE_ROWS + 1) == 0 ? 1 : off_diagonal);
    }
}

static void picture_by_sweeps(const sg_sweep_sample *sample, int members,
                              const double complex *words, double *picture)
{
    size_t count = (size_t)members * SG_SAMPLE_ENTRIES;
    double complex *entries = sg_alloc(count, sizeof *entries);
    sg_sweep_errors(sample, words, members, entries);
    for (size_t i = 0; i < count; i++)
        picture[i] = creal(entries[i]) + cimag(entries[i]);
    free(entries);
}

/* A geometric mean counts each member alike, however large its commutators are. */
static void weigh_members(pictures *p, int members, double *rows, size_t count)
{
    size_t width = (size_t)members * SG_SAMPLE_ENTRIES;
    if (!p->member_weights) {
        double *weights = p->member_weights = sg_alloc((size_t)members, sizeof *weights), mean = 0;
        for (size_t i = 0; i < count * width; i++)
            weights[i % width / SG_SAMPLE_ENTRIES] += rows[i] * rows[i];
        for (int member = 0; member < members; member++)
            mean += log(weights[member]) / members;
        for (int member = 0; member < members; member++)
            weights[member] = exp(mean) / weights[member];
    }
    for (size_t i = 0; i < count * width; i++)
        rows[i] *= sqrt(p->member_weights[i % width / SG_SAMPLE_ENTRIES] / members);
}

/* The lower triangular L for which |L' c| is the size of the terms with coefficients c. */
static double *metric_of(pictures *p, const sg_condition_list *basis, int degree, int members)
{
    sg_letters letters =
        sg_letters_of(p->operators, p->algebra->graded, p->request->base_starts_with_a,
                      &p->request->assume.solvers, degree);
    sg_conditions set = sg_conditions_open(p->operators, false, &p->request->assume);
    sg_condition_list terms = {0};
    bool by_terms = p->request->objective == SG_ERROR_NORM &&
                    sg_conditions_collect(&set, degree, SG_MAX_WORD_LENGTH, &terms);
    size_t width = p->sample  ? (size_t)members * SG_SAMPLE_ENTRIES
                   : by_terms ? terms.count
                              : sg_words_of_length(p->operators, degree);
    double *rows = sg_alloc(basis->count * width, sizeof *rows);
    sg_sweep_sample *sweeps =
        p->request->objective == SG_SWEEP_SCORE ? sg_sweep_sample_new(degree) : NULL;
    for (size_t i = 0; i < basis->count; i++) {
        double complex *words = reduced_words(p, &letters, &basis->items[i].word, degree);
        if (sweeps)
            picture_by_sweeps(sweeps, members, words, rows + i * width);
        else if (p->sample)
            picture_by_matrices(p, members, degree, words, rows + i * width);
        else if (by_terms)
            picture_by_terms(p, &terms, words, rows + i * width);
        else
            for (size_t w = 0; w < width; w++)
                rows[i * width + w] = creal(words[w]);
        free(words);
    }
    if (p->sample)
        weigh_members(p, members, rows, basis->count);
    double *lower = sg_alloc(basis->count * basis->count, sizeof *lower);
    sg_factor_lq(rows, basis->count, width, 1e-8, lower);
    free(rows);
    free(terms.items);
    sg_sweep_sample_free(sweeps);
    sg_conditions_close(&set);
    sg_letters_free(&letters);
    return lower;
}

/* In exp(F + E), the error one degree past E also holds (FE + EF)/2, and two degrees past it
 * (FFE + FEF + EFF)/6. This is that part of a word, for the commutator E. */
static double echo_in_word(bool graded, const sg_bracket *term, int length, const sg_word *word,
                           int gap)
{
    double sum = 0;
    for (int start = 0; word->length == length + gap && start <= gap; start++) {
        sg_word part = {.length = (unsigned char)length};
        for (int i = 0; i < length; i++)
            part.letter[i] = word->letter[start + i];
        if (sg_word_degree(graded, &part) + gap == sg_word_degree(graded, word) &&
            sg_word_count(&part, SG_MARK) == sg_word_count(word, SG_MARK))
            sum += (double)sg_bracket_coefficient(term, &part);
    }
    return sum / tgamma(gap + 2);
}

static double *echoes_of(bool graded, const sg_condition_list degrees[2], int gap)
{
    double *echoes = sg_alloc(degrees[1].count * degrees[0].count, sizeof *echoes);
    for (size_t k = 0; k < degrees[0].count; k++) {
        int length = degrees[0].items[k].word.length;
        sg_bracket term;
        sg_bracket_of_lyndon(&degrees[0].items[k].word, &term);
        for (size_t i = 0; i < degrees[1].count; i++) {
            const sg_condition *c = &degrees[1].items[i];
            double *echo = &echoes[i * degrees[0].count + k];
            *echo = echo_in_word(graded, &term, length, &c->word, gap);
            for (size_t j = 0; j < c->others.count; j++)
                *echo += mpq_get_d(c->others.items[j].factor) *
                         echo_in_word(graded, &term, length, &c->others.items[j].word, gap);
        }
    }
    return echoes;
}

/* Column by column: from the residual of one condition to the weighted terms. */
static void fill_matrix(sg_error_map *map, pictures *p, size_t leading, int degree, int gap)
{
    size_t count = map->words.count;
    sg_condition_list degrees[] = {{map->words.items, leading},
                                   {map->words.items + leading, count - leading}};
    double *metrics[] = {metric_of(p, &degrees[0], degree, MEMBERS[0]),
                         count > leading ? metric_of(p, &degrees[1], degree + gap, MEMBERS[1])
                                         : NULL};
    double *echoes = echoes_of(p->algebra->graded, degrees, gap);
    double weights[] = {1, pow(p->request->step * p->request->stages, gap)};
    double complex *column = sg_alloc(count, sizeof *column);
    map->matrix = sg_alloc(count * count, sizeof *map->matrix);
    for (size_t j = 0; j < count; j++) {
        for (size_t i = 0; i < count; i++)
            column[i] = i == j;
        sg_residuals_to_terms(&degrees[0], column);
        for (size_t i = 0; i < count - leading; i++)
            for (size_t k = 0; k < leading; k++)
                column[leading + i] -= echoes[i * leading + k] * column[k];
        sg_residuals_to_terms(&degrees[1], column + leading);
        for (size_t d = 0, first = 0; d < 2; first += degrees[d++].count)
            for (size_t k = 0, size = degrees[d].count; metrics[d] && k < size; k++)
                for (size_t i = 0; column[first + k] != 0 && i <= k; i++)
                    map->matrix[(first + i) * count + j] +=
                        weights[d] * metrics[d][k * size + i] * creal(column[first + k]);
    }
    free(column);
    free(echoes);
    free(metrics[0]);
    free(metrics[1]);
}

/* Leaves the list as it was if they are too many. */
static bool add_degree(sg_error_map *map, const pictures *p, int degree)
{
    size_t before = map->words.count, words = sg_words_of_length(p->operators, degree);
    bool fits = words > 0 &&
                (p->request->objective != SG_SWEEP_SCORE || degree <= SG_MAX_SWEEP_DEGREE) &&
                sg_algebra_conditions(p->algebra, degree, SG_MAX_WORD_LENGTH, &map->words) &&
                pow((double)(map->words.count - before), 2) * (double)words <= MOST_WORK;
    if (!fits)
        map->words.count = before;
    return fits;
}

bool sg_error_map_init(sg_error_map *map, const sg_request *r, sg_algebra *algebra)
{
    *map = (sg_error_map){.imaginary_weight =
                              r->objective == SG_WEIGHTED_ERROR ? IMAGINARY_WEIGHT : 1};
    int degree = sg_order_plain(&r->order) + 1, gap = sg_request_is_symmetric(r) ? 2 : 1;
    pictures p = {r, algebra, .operators = r->operators};
    /* A composition's conditions are the same for any number of operators, and its error similar.
     */
    while (algebra->graded && p.operators > 2 && !sg_words_of_length(p.operators, degree + gap))
        p.operators--;
    if (r->objective == SG_SWEEP_SCORE && degree > SG_MAX_SWEEP_DEGREE)
        return sg_refuse_request("sweep_score is known up to order 8");
    if (!add_degree(map, &p, degree)) {
        sg_error("the error terms of degree %d in %d operators are too many to minimise; try "
                 "--pattern composition, or a lower order",
                 degree, r->operators);
        return false;
    }
    size_t leading = map->words.count;
    if (r->step > 0 && !add_degree(map, &p, degree + gap))
        sg_warning("the error terms of degree %d are too many, so only those of degree %d count",
                   degree + gap, degree);
    if (r->objective >= SG_SCORE && r->objective != SG_RHO)
        p.sample = sg_sample_new(p.operators, MEMBERS[0]);
    if (map->words.count > 0)
        fill_matrix(map, &p, leading, degree, gap);
    sg_sample_free(p.sample);
    free(p.member_weights);
    return true;
}

void sg_error_map_free(sg_error_map *map)
{
    free(map->words.items);
    free(map->matrix);
}
