/* The conditions and the error of a design. */
#include "design/equations.h"

#include "analyse/dense.h"
#include "design/moves.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SCALING_POINTS = 8, MOST_CONDITIONS = 1000 };

/* Of a row of a Jacobian, less than this share is no more than rounding. */
static const double DEPENDENT = 1e-11;

/* The ansatz of a splitting takes care of degree 1, and symmetry of the even ones. */
static bool collect_conditions(const sg_request *r, sg_algebra *algebra, sg_condition_list *list)
{
    for (int degree = r->nodes > 0 ? 1 : 2; degree <= r->order.degree[1]; degree++) {
        bool by_symmetry = r->symmetry == SG_SYMMETRIC && degree % 2 == 0;
        for (int op = 0; op < r->operators; op++)
            by_symmetry &= !sg_errs_at_power(r->assume.solvers.of[op], degree);
        if (by_symmetry)
            continue;
        if (!sg_algebra_conditions(algebra, degree, sg_order_most_b(&r->order, degree), list) ||
            list->count > MOST_CONDITIONS) {
            sg_error("the conditions of degree %d are too many to work with", degree);
            return false;
        }
    }
    return true;
}

/* A commutator of even degree keeps the step symmetric, and changes it from the next degree on. */
sg_condition_list sg_processor_commutators(const sg_request *r, sg_algebra *algebra)
{
    sg_condition_list list = {0};
    for (int degree = 2; r->processed && degree < r->order.degree[1]; degree += 2)
        sg_algebra_conditions(algebra, degree, sg_order_most_b(&r->order, degree + 1), &list);
    return list;
}

static sg_factors ideal_processor(const sg_request *r, sg_algebra *algebra, const sg_ansatz *a)
{
    sg_factors processor = {algebra->graded, a->nonreal, .unknowns = a->unknowns};
    sg_condition_list list = sg_processor_commutators(r, algebra);
    for (size_t i = 0; i < list.count; i++) {
        sg_factors_add(&processor, list.items[i].word, 0);
        sg_factors_depend(&processor, processor.unknowns++, 1);
        if (a->nonreal)
            sg_factors_depend(&processor, processor.unknowns++, I);
    }
    free(list.items);
    return processor;
}

static sg_factors whole_step(const sg_ansatz *kernel, const sg_factors *processor)
{
    sg_factors step = {processor->graded, processor->nonreal, .unknowns = processor->unknowns};
    sg_factors_append(&step, processor, false, NULL);
    sg_factors_add_ansatz(&step, kernel);
    sg_factors_append(&step, processor, true, NULL);
    return step;
}

static double *rows_at(const sg_word_map *map, const double *x, size_t unknowns)
{
    double *rows = sg_alloc(sg_word_map_rows(map) * (unknowns + 1), sizeof *rows);
    double *workspace = sg_word_map_workspace(map);
    sg_word_map_evaluate(map, x, workspace, rows);
    free(workspace);
    return rows;
}

/* In the operators' own words, a composition meets many conditions at once, and so do the
 * rows of a Magnus scheme, and a symmetric list of flows whose solver is not. With steps to spare,
 * and at a point that is nothing special, those have derivatives that repeat earlier ones. */
static void drop_repeated_conditions(const sg_request *request, sg_algebra *algebra,
                                     sg_condition_list *list)
{
    sg_request roomy = *request;
    roomy.stages = request->pattern == SG_PATTERN_OF_START ? request->stages : SG_MAX_DESIGN_STAGES;
    roomy.range[SG_A] = roomy.range[SG_B] = SG_REAL;
    roomy.symmetry = request->symmetry == SG_SYMMETRIC ? SG_SYMMETRIC : SG_ASYMMETRIC;
    roomy.hold_count = 0;
    sg_ansatz ansatz = sg_ansatz_of(&roomy);
    sg_factors processor = ideal_processor(&roomy, algebra, &ansatz);
    sg_factors step = whole_step(&ansatz, &processor);
    sg_word_map *map = sg_word_map_new(&step, list, 1);
    size_t n = step.unknowns, count = list->count;
    double *x = sg_alloc(n, sizeof *x), *lower = sg_alloc(count * count, sizeof *lower);
    sg_random random = sg_random_of(0, 0);
    for (size_t k = 0; k < ansatz.unknowns; k++)
        x[k] = (sg_uniform(&random) - 0.5) / 2;
    double *rows = rows_at(map, x, n);
    for (size_t i = 0; i < count; i++)
        rows[i * (n + 1) + n] = 0;
    sg_factor_lq(rows, count, n + 1, DEPENDENT, lower);
    list->count = 0;
    for (size_t i = 0; i < count; i++)
        if (lower[i * count + i] != 0)
            list->items[list->count++] = list->items[i];
    free(rows);
    free(lower);
    free(x);
    sg_word_map_free(map);
    sg_factors_free(&step);
    sg_factors_free(&processor);
    sg_ansatz_free(&ansatz);
}

bool sg_independent_conditions(const sg_request *r, sg_algebra *algebra, sg_condition_list *list)
{
    bool listed = collect_conditions(r, algebra, list);
    if (listed && !algebra->graded &&
        (r->pattern == SG_PATTERN_COMPOSITION || r->nodes > 0 ||
         (r->symmetry == SG_SYMMETRIC && !sg_request_is_symmetric(r))))
        drop_repeated_conditions(r, algebra, list);
    return listed;
}

/* The rows of the word map that are equations. The logarithm of a symmetric-conjugate step is real
 * at odd degrees and imaginary at even ones, so that has one for each condition. */
static size_t row_of_equation(const sg_equations *e, bool graded, const sg_condition_list *list,
                              size_t equation)
{
    if (e->ansatz.symmetry != SG_SYMMETRIC_CONJUGATE)
        return equation;
    return 2 * equation + (sg_word_degree(graded, &list->items[equation].word) % 2 == 0);
}

/* Words of one degree are much alike, as the powers of x are. This makes the equations orthonormal
 * over some typical starts, as Legendre's polynomials are. */
static void set_conditions(sg_equations *e, const sg_factors *factors,
                           const sg_condition_list *list, double time)
{
    sg_word_map *map = sg_word_map_new(factors, list, time);
    size_t n = e->unknowns, width = SCALING_POINTS * n, columns = sg_word_map_rows(map);
    size_t m = e->ansatz.symmetry == SG_SYMMETRIC_CONJUGATE ? list->count : columns;
    double *stacked = sg_alloc(m * width, sizeof *stacked), *x = sg_alloc(n, sizeof *x);
    for (size_t point = 0; point < SCALING_POINTS; point++) {
        sg_random random = sg_random_of(0, (long)point);
        sg_guess_typical(&e->ansatz, &random, x);
        double *rows = rows_at(map, x, n);
        for (size_t i = 0; i < m; i++)
            sg_add_multiple(stacked + i * width + point * n, 1 / sqrt(SCALING_POINTS),
                            rows + row_of_equation(e, factors->graded, list, i) * (n + 1), n);
        free(rows);
    }
    double *lower = sg_alloc(m * m, sizeof *lower), *mixing = sg_alloc(m * columns, sizeof *mixing);
    sg_factor_lq(stacked, m, width, DEPENDENT, lower);
    for (size_t i = 0; i < m; i++) {
        double *row = mixing + i * columns, *shares = lower + i * m;
        double pivot = shares[i] != 0 ? shares[i] : 1;
        row[row_of_equation(e, factors->graded, list, i)] = 1 / pivot;
        for (size_t j = 0; j < i; j++)
            sg_add_multiple(row, -shares[j] / pivot, mixing + j * columns, columns);
        e->rounding += DBL_EPSILON * sqrt(sg_dot(shares, shares, i + 1)) / pivot;
    }
    e->conditions = (sg_residuals){map, m, mixing};
    free(lower);
    free(stacked);
    free(x);
}

static void set_error(sg_equations *e, const sg_factors *step, const sg_error_map *error)
{
    sg_word_map *map = sg_word_map_new(step, &error->words, 1);
    size_t rows = sg_word_map_rows(map), parts = step->nonreal ? 2 : 1, count = rows / parts;
    e->error = (sg_residuals){map, 0, sg_alloc((rows + e->unknowns) * rows, sizeof(double))};
    for (size_t i = 0; i < rows; i++) {
        const double *terms = error->matrix + i / parts * count;
        if (sg_max_norm(terms, count) == 0)
            continue;
        for (size_t j = 0; j < count; j++)
            e->error.mixing[e->error.rows * rows + j * parts + i % parts] =
                terms[j] * (i % parts ? error->imaginary_weight : 1);
        e->error.rows++;
    }
}

bool sg_equations_init(sg_equations *e, const sg_request *r, sg_algebra *algebra,
                       const sg_error_map *error)
{
    *e = (sg_equations){.ansatz = sg_ansatz_of(r), .sampling = r->sampling};
    sg_condition_list list = {0};
    bool listed = sg_independent_conditions(r, algebra, &list);
    if (listed) {
        e->ideal_processor = ideal_processor(r, algebra, &e->ansatz);
        e->unknowns = e->ideal_processor.unknowns;
        size_t met = e->ideal_processor.count;
        e->condition_count = list.count > met ? list.count - met : 0;
        sg_factors step = whole_step(&e->ansatz, &e->ideal_processor);
        set_conditions(e, &step, &list, 1);
        if (error)
            set_error(e, &step, error);
        sg_factors_free(&step);
    }
    free(list.items);
    return listed;
}

void sg_processor_equations_init(sg_equations *e, const sg_request *request,
                                 const sg_condition_list *conditions, const sg_error_map *error,
                                 const sg_equations *kernel, const double *x, double size_weight)
{
    *e = (sg_equations){.ansatz = sg_processor_ansatz(request),
                        .condition_count = conditions->count};
    e->unknowns = e->ansatz.unknowns;
    sg_factors flows = {kernel->ideal_processor.graded, e->ansatz.nonreal, .unknowns = e->unknowns};
    sg_factors bare = flows, mismatch = flows, step = flows;
    sg_factors_add_ansatz(&flows, &e->ansatz);
    sg_factors_add_ansatz(&bare, &kernel->ansatz);

    sg_factors_append(&mismatch, &kernel->ideal_processor, true, x);
    sg_factors_append(&mismatch, &flows, false, NULL);
    set_conditions(e, &mismatch, conditions, 0);

    sg_factors_append(&step, &flows, false, NULL);
    sg_factors_append(&step, &bare, false, x);
    sg_factors_append(&step, &flows, true, NULL);
    set_error(e, &step, error);
    e->size_weight = size_weight;
    e->error.rows += size_weight != 0 ? e->unknowns : 0;

    sg_factors_free(&flows);
    sg_factors_free(&bare);
    sg_factors_free(&mismatch);
    sg_factors_free(&step);
}

void sg_equations_free(sg_equations *e)
{
    sg_ansatz_free(&e->ansatz);
    sg_factors_free(&e->ideal_processor);
    sg_word_map_free(e->conditions.map);
    sg_word_map_free(e->error.map);
    free(e->conditions.mixing);
    free(e->error.mixing);
}
