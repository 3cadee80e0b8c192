/* Commutators multiplied out. */
#include "design/expansion.h"

#include "analyse/dense.h"
#include "analyse/word_errors.h"
#include "design/flow_list.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double HESSIAN_FREE_WEIGHT = 2;

static void add_product(double *sum, double factor, const double *left, size_t left_count,
                        const double *right, size_t right_count)
{
    for (size_t i = 0; i < left_count; i++)
        if (left[i] != 0)
            sg_add_multiple(sum + i * right_count, factor * left[i], right, right_count);
}

/* A series has the words of degree 0, then those of degree 1, and so on. */
static size_t start_of_degree(int operators, int degree)
{
    return degree == 0 ? 0 : start_of_degree(operators, degree - 1) * (size_t)operators + 1;
}

/* series = factor * series * other, where `other` has no constant term. */
static void multiply(double *series, double factor, const double *other, int operators, int top)
{
    for (int degree = top; degree >= 0; degree--) {
        double *sum = series + start_of_degree(operators, degree);
        memset(sum, 0, sg_words_of_length(operators, degree) * sizeof *sum);
        for (int left = 0; left < degree; left++)
            add_product(sum, factor, series + start_of_degree(operators, left),
                        sg_words_of_length(operators, left),
                        other + start_of_degree(operators, degree - left),
                        sg_words_of_length(operators, degree - left));
    }
}

static double *logarithm_of_strang(int operators, bool starts_with_a, const sg_sub_solvers *solvers,
                                   int top)
{
    size_t size = start_of_degree(operators, top + 1), last = 2 * (size_t)(operators - 1);
    double *step = sg_alloc(size, sizeof *step), *term = sg_alloc(size, sizeof *term);
    double *letter = sg_alloc(size, sizeof *letter), *logarithm = sg_alloc(size, sizeof *logarithm);
    step[0] = 1;
    for (size_t j = 0; j <= last; j++) {
        int op = sg_sweep_operator(operators, starts_with_a, j);
        letter[1 + op] = 2 * j == last ? 1 : 0.5;
        memcpy(term, step, size * sizeof *term);
        long double taylor[SG_MAX_WORD_LENGTH + 1];
        sg_stability_series(solvers->of[op], top, taylor);
        for (int n = 1; n <= top; n++) {
            multiply(term, 1.0 / n, letter, operators, top);
            sg_add_multiple(step, solvers->of[op].order > 0 ? (double)taylor[n] * tgamma(n + 1) : 1,
                            term, size);
        }
        letter[1 + op] = 0;
    }
    step[0] = 0;
    memcpy(term, step, size * sizeof *term);
    for (int n = 1; n <= top; n++) {
        sg_add_multiple(logarithm, 1.0 / n, term, size);
        multiply(term, -1, step, operators, top);
    }
    free(step);
    free(term);
    free(letter);
    return logarithm;
}

sg_letters sg_letters_of(int operators, bool graded, bool starts_with_a,
                         const sg_sub_solvers *solvers, int highest_degree)
{
    sg_letters letters = {operators, .count = graded ? (highest_degree + 1) / 2 : operators,
                          .solvers = *solvers};
    double *logarithm =
        graded ? logarithm_of_strang(operators, starts_with_a, solvers, highest_degree) : NULL;
    for (int k = 0; k < letters.count; k++) {
        letters.degree[k] = graded ? 2 * k + 1 : 1;
        size_t count = sg_words_of_length(operators, letters.degree[k]);
        letters.words[k] = sg_alloc(count, sizeof(double));
        if (graded)
            memcpy(letters.words[k], logarithm + start_of_degree(operators, letters.degree[k]),
                   count * sizeof(double));
        else
            letters.words[k][k] = 1;
    }
    free(logarithm);
    return letters;
}

void sg_letters_free(sg_letters *letters)
{
    for (int k = 0; k < letters->count; k++)
        free(letters->words[k]);
}

/* The coefficient of z^k in the logarithm of the stability function. A Hessian-free kick is exact
 * on a linear problem, so its terms get a weight that is near that of a commutator of their degree.
 */
static double size_of_error_term(sg_sub_solver solver, int k)
{
    if (solver.method == SG_HESSIAN_FREE)
        return HESSIAN_FREE_WEIGHT;
    long double taylor[SG_MAX_WORD_LENGTH + 1], logarithm[SG_MAX_WORD_LENGTH + 1];
    sg_stability_series(solver, k, taylor);
    for (int n = 1; n <= k; n++) {
        logarithm[n] = taylor[n];
        for (int j = 1; j < n; j++)
            logarithm[n] -= logarithm[j] * taylor[n - j] * j / n;
    }
    return (double)logarithm[k];
}

static double *expand(const sg_letters *letters, const sg_bracket *bracket, int index,
                      size_t *count)
{
    const struct sg_bracket_node *node = &bracket->node[index];
    if (node->length == 1) {
        *count = sg_words_of_length(letters->operators, letters->degree[node->left]);
        return memcpy(sg_alloc(*count, sizeof(double)), letters->words[node->left],
                      *count * sizeof(double));
    }
    if (node->right < 0) {
        sg_word power = sg_word_first((sg_content)node->length * sg_content_of_letter(node->left));
        double *words =
            sg_alloc(*count = sg_words_of_length(letters->operators, node->length), sizeof *words);
        words[sg_word_index(letters->operators, &power)] =
            size_of_error_term(letters->solvers.of[node->left], node->length);
        return words;
    }
    size_t left_count, right_count;
    double *left = expand(letters, bracket, node->left, &left_count);
    double *right = expand(letters, bracket, node->right, &right_count);
    *count = left_count * right_count;
    double *commutator = sg_alloc(*count, sizeof *commutator);
    add_product(commutator, 1, left, left_count, right, right_count);
    add_product(commutator, -1, right, right_count, left, left_count);
    free(left);
    free(right);
    return commutator;
}

double *sg_expand_lyndon(const sg_letters *letters, const sg_word *word)
{
    sg_bracket bracket;
    sg_bracket_of_lyndon(word, &bracket);
    size_t count;
    return expand(letters, &bracket, bracket.count - 1, &count);
}
