/* A scheme on the user's own matrices. */
#include "rank/own_matrices.h"

#include "support/diagnostic.h"
#include "support/memory.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A commutator vanishes if it is this far below the product of its operators' norms. */
static const double VANISHES = 1e-12;
/* The powers of each matrix are kept if all of them have no more entries than this: 256 MB. */
enum { MOST_KEPT_ENTRIES = 1 << 24 };

typedef struct {
    sg_testbed bed;
    const double complex *matrices;
    size_t size, entries;
    double time;
    sg_matrix_series *series; /* one for each matrix; or NULL */
    sg_dense_propagator exact;
    double exact_norm;
} experiment;

/* For the caller to free. Unless it is NULL, `bound` gets the product of the norms of its
 * operators. */
static double complex *commutator(const experiment *e, const sg_bracket *b, int node, double *bound)
{
    double complex *result = sg_alloc(e->entries, sizeof *result);
    if (b->node[node].length == 1) {
        if (b->node[node].left < e->bed.operators)
            memcpy(result, e->matrices + (size_t)b->node[node].left * e->entries,
                   e->entries * sizeof *result);
        if (bound)
            *bound *= sg_spectral_norm(e->size, result);
        return result;
    }
    double complex *left = commutator(e, b, b->node[node].left, bound);
    double complex *right = commutator(e, b, b->node[node].right, bound);
    sg_add_matrix_product(e->size, result, 1, left, right);
    sg_add_matrix_product(e->size, result, -1, right, left);
    free(left);
    free(right);
    return result;
}

static double complex *evaluate(const experiment *e, const char *text, double *bound)
{
    sg_bracket bracket;
    sg_bracket_read(text, &bracket);
    *bound = 1;
    return commutator(e, &bracket, bracket.count - 1, bound);
}

void sg_check_assumptions(const sg_testbed *bed, const sg_checked *scheme)
{
    const experiment *e = (const experiment *)bed;
    const sg_assumptions *assume = &scheme->node->assume;
    for (int i = 0; i < assume->count; i++) {
        double bound;
        double complex *value = evaluate(e, assume->bracket[i], &bound);
        if (sg_spectral_norm(e->size, value) > VANISHES * bound &&
            scheme->general_order < sg_order_plain(&scheme->order))
            sg_warning("%s assumes that %s vanishes, which for these matrices it does not: expect "
                       "order %d",
                       scheme->name, assume->bracket[i], scheme->general_order);
        free(value);
    }
}

/* sum += factor h^n bracket, for a bracket of n letters. */
static void add_bracket(const experiment *e, double complex *sum, double complex factor, double h,
                        const sg_bracket *bracket)
{
    double complex *value = commutator(e, bracket, bracket->count - 1, NULL);
    factor *= pow(h, bracket->node[bracket->count - 1].length);
    for (size_t i = 0; i < e->entries; i++)
        sum[i] += factor * value[i];
    free(value);
}

static sg_dense_propagator flow_propagator(const experiment *e, const sg_spread *spread,
                                           sg_spread_flow f, double h)
{
    bool is_bracket = f.flow->op == SG_BRACKET;
    sg_sub_solver solver = is_bracket ? (sg_sub_solver){0} : spread->form.solvers.of[f.flow->op];
    if (e->series && !is_bracket && solver.order == 0 && f.flow->gradient == 0)
        return sg_exponential_by_series(&e->series[f.op], f.flow->step * h);
    double complex *exponent = sg_alloc(e->entries, sizeof *exponent);
    for (size_t i = 0; !is_bracket && i < e->entries; i++)
        exponent[i] = f.flow->step * h * e->matrices[(size_t)f.op * e->entries + i];
    if (is_bracket || f.flow->gradient != 0) {
        sg_bracket bracket = is_bracket ? sg_generator_of(*f.flow) : sg_gradient_bracket(f.op);
        add_bracket(e, exponent, is_bracket ? f.flow->step : f.flow->gradient, h, &bracket);
    }
    sg_dense_propagator p;
    if (solver.order > 0) {
        sg_stability_function r = sg_stability_function_of(solver);
        p = sg_solver_step_of(e->size, exponent, &r);
    } else {
        p = sg_exponential_of(e->size, exponent);
    }
    free(exponent);
    return p;
}

static sg_dense_propagator product_of(void *context, const sg_spread *spread,
                                      const sg_spread_term *flows, double h)
{
    const experiment *e = context;
    sg_dense_propagator product = flow_propagator(e, spread, flows->flows[0], h);
    for (size_t j = 1; j < flows->count; j++) {
        sg_dense_propagator next = flow_propagator(e, spread, flows->flows[j], h);
        sg_propagator_follow(&product, &next);
        free(next.entries);
    }
    return product;
}

static void project(sg_dense_propagator *p)
{
    for (size_t i = 0; i < p->size * p->size; i++)
        p->entries[i] = creal(p->entries[i]);
}

/* The weights sum to 1, so the identity can be left out of every term or of none. */
static sg_dense_propagator kernel_of(const sg_spread *spread, sg_flows_propagator *flows,
                                     void *context, size_t size, double h)
{
    sg_dense_propagator sum = sg_identity_propagator(size);
    double complex left_out = 0;
    for (const sg_spread_term *t = spread->terms; t < spread->terms + spread->count; t++) {
        sg_dense_propagator term =
            t->count ? flows(context, spread, t, h) : sg_identity_propagator(size);
        for (size_t i = 0; i < size * size; i++)
            sum.entries[i] += t->weight * term.entries[i];
        left_out += term.less_identity ? t->weight : 0;
        sum.less_identity &= term.less_identity;
        free(term.entries);
    }
    for (size_t i = 0; !sum.less_identity && i < size; i++)
        sum.entries[i * size + i] += left_out;
    return sum;
}

double sg_propagator_error(const sg_spread *spread, sg_flows_propagator *flows, void *context,
                           const sg_dense_propagator *exact, double time, long steps, bool real)
{
    double h = time / (double)steps;
    size_t size = exact->size;
    sg_dense_propagator kernel = kernel_of(spread, flows, context, size, h);
    sg_dense_propagator whole = spread->before.count ? flows(context, spread, &spread->before, h)
                                                     : sg_identity_propagator(size);
    /* Between a complex processor and its inverse, the state is not meant to be real. */
    bool real_processor = true;
    for (size_t j = 0; j < spread->before.count; j++)
        real_processor &= cimag(spread->before.flows[j].flow->step) == 0;
    if (real && real_processor)
        project(&kernel);
    sg_propagator_repeat(&whole, &kernel, steps);
    if (spread->after.count) {
        sg_dense_propagator after = flows(context, spread, &spread->after, h);
        sg_propagator_follow(&whole, &after);
        free(after.entries);
    }
    if (real)
        project(&whole);
    sg_propagator_make_plain(&whole);
    for (size_t i = 0; i < size * size; i++)
        whole.entries[i] -= exact->entries[i];
    double error = sg_spectral_norm(size, whole.entries);
    free(whole.entries);
    free(kernel.entries);
    return error;
}

static double error_of(sg_testbed *bed, sg_entrant *entrant, long steps)
{
    experiment *e = (experiment *)bed;
    return sg_propagator_error(&entrant->spread, product_of, e, &e->exact, e->time, steps,
                               bed->projects) /
           e->exact_norm;
}

static void free_experiment(sg_testbed *bed)
{
    experiment *e = (experiment *)bed;
    for (int op = 0; e->series && op < bed->operators; op++)
        free(e->series[op].terms);
    free(e->series);
    free(e->exact.entries);
    free(e);
}

bool sg_matrices_fit(size_t count, size_t size)
{
    bool fit = count >= 1 && count <= SG_MAX_MATRICES && size >= 1 && size <= SG_MAX_MATRIX_SIZE &&
               count * size * size <= SG_MAX_MATRIX_ENTRIES;
    if (!fit)
        sg_error("there may be from 1 to %d matrices, of 1 to %d rows and of %d entries in all, "
                 "but got %zu of %zu rows",
                 SG_MAX_MATRICES, SG_MAX_MATRIX_SIZE, SG_MAX_MATRIX_ENTRIES, count, size);
    return fit;
}

sg_testbed *sg_matrix_testbed(const double complex *matrices, size_t count, size_t size,
                              double time)
{
    if (!sg_matrices_fit(count, size))
        return NULL;
    size_t entries = size * size;
    for (size_t i = 0; i < count * entries; i++)
        if (!isfinite(creal(matrices[i])) || !isfinite(cimag(matrices[i]))) {
            sg_error("matrix %zu has an entry that is not finite", 1 + i / entries);
            return NULL;
        }
    experiment *e = sg_alloc(1, sizeof *e);
    *e = (experiment){{(int)count, .projects = true, .noise = 8 * DBL_EPSILON, .error = error_of,
                       .free = free_experiment},
                      matrices,
                      size,
                      entries,
                      .time = time};
    double complex *sum = sg_alloc(entries, sizeof *sum);
    for (size_t i = 0; i < count * entries; i++) {
        sum[i % entries] += time * matrices[i];
        e->bed.projects &= cimag(matrices[i]) == 0;
    }
    e->exact = sg_exponential_of(size, sum);
    sg_propagator_make_plain(&e->exact);
    e->exact_norm = sg_spectral_norm(size, e->exact.entries);
    free(sum);
    if (!isfinite(e->exact_norm) || e->exact_norm < 1e-250) {
        sg_error("the exact solution %s by the time %g; choose a shorter one",
                 isfinite(e->exact_norm) ? "underflows" : "overflows", time);
        free_experiment(&e->bed);
        return NULL;
    }
    if (SG_TAYLOR_TERMS * count * entries <= MOST_KEPT_ENTRIES)
        e->series = sg_alloc(count, sizeof *e->series);
    for (size_t op = 0; e->series && op < count; op++)
        e->series[op] = sg_matrix_series_of(size, matrices + op * entries);
    return &e->bed;
}
