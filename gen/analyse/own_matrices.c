/* A scheme on the user's own matrices. */
#include "analyse/own_matrices.h"

#include "analyse/numeric_form.h"
#include "analyse/propagator.h"
#include "emit/json.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A commutator vanishes if it is this far below the product of its operators' norms. */
static const double VANISHES = 1e-12;

typedef struct {
    const sg_checked *scheme;
    const sg_linear_problem *problem;
    sg_numeric_form form;
    size_t size, entries;
    bool real;
    sg_dense_propagator exact;
    double exact_norm;
} experiment;

/* For the caller to free. Unless it is NULL, `bound` gets the product of the norms of its
 * operators. */
static double complex *commutator(const experiment *e, const sg_bracket *b, int node, double *bound)
{
    double complex *result = sg_alloc(e->entries, sizeof *result);
    if (b->node[node].length == 1) {
        if (b->node[node].left < e->problem->operators)
            memcpy(result, e->problem->matrix[b->node[node].left], e->entries * sizeof *result);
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

static void check_assumptions(const experiment *e)
{
    const sg_assumptions *assume = &e->scheme->node->assume;
    for (int i = 0; i < assume->count; i++) {
        double bound;
        double complex *value = evaluate(e, assume->bracket[i], &bound);
        if (sg_spectral_norm(e->size, value) > VANISHES * bound &&
            e->scheme->general_order < sg_order_plain(&e->scheme->order))
            sg_warning("%s assumes that %s vanishes, which for these matrices it does not: expect "
                       "order %d",
                       e->scheme->name, assume->bracket[i], e->scheme->general_order);
        free(value);
    }
}

/* Close it whatever the result. */
static bool open_experiment(experiment *e, const sg_checked *scheme, const sg_linear_problem *p)
{
    *e = (experiment){scheme, p, .size = p->size, .entries = p->size * p->size, .real = true};
    if (scheme->form.operators == 1) {
        sg_error("%s is for one operator that depends on time, and matrices do not", scheme->name);
        return false;
    }
    if (scheme->form.operators != p->operators) {
        sg_error("%s is for %d operators, so it needs as many matrices, but got %d", scheme->name,
                 scheme->form.operators, p->operators);
        return false;
    }
    e->form = sg_numeric_form_of(&scheme->form);
    double complex *sum = sg_alloc(e->entries, sizeof *sum);
    for (int op = 0; op < p->operators; op++)
        for (size_t i = 0; i < e->entries; i++) {
            sum[i] += p->time * p->matrix[op][i];
            e->real &= cimag(p->matrix[op][i]) == 0;
        }
    e->exact = sg_exponential_of(e->size, sum);
    sg_propagator_make_plain(&e->exact);
    e->exact_norm = sg_spectral_norm(e->size, e->exact.entries);
    free(sum);
    if (!isfinite(e->exact_norm) || e->exact_norm < 1e-250) {
        sg_error("the exact solution %s by the time %g; choose a shorter one",
                 isfinite(e->exact_norm) ? "underflows" : "overflows", p->time);
        return false;
    }
    check_assumptions(e);
    return true;
}

static void close_experiment(experiment *e)
{
    sg_numeric_form_free(&e->form);
    free(e->exact.entries);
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

static void follow_flow(const experiment *e, sg_dense_propagator *p, sg_numeric_flow flow, double h)
{
    double complex *exponent = sg_alloc(e->entries, sizeof *exponent);
    sg_bracket bracket = sg_generator_of(flow);
    add_bracket(e, exponent, flow.step, h, &bracket);
    if (flow.gradient != 0) {
        bracket = sg_gradient_bracket(flow.op);
        add_bracket(e, exponent, flow.gradient, h, &bracket);
    }
    sg_dense_propagator next;
    if (flow.op != SG_BRACKET && e->form.solvers.of[flow.op].order > 0) {
        sg_stability_function r = sg_stability_function_of(e->form.solvers.of[flow.op]);
        next = sg_solver_step_of(e->size, exponent, &r);
    } else {
        next = sg_exponential_of(e->size, exponent);
    }
    sg_propagator_follow(p, &next);
    free(next.entries);
    free(exponent);
}

static void project(const experiment *e, sg_dense_propagator *p)
{
    for (size_t i = 0; e->real && i < e->entries; i++)
        p->entries[i] = creal(p->entries[i]);
}

/* The weights sum to 1, so the identity can be left out of every term or of none. */
static sg_dense_propagator kernel_of(const experiment *e, double h)
{
    sg_dense_propagator sum = sg_identity_propagator(e->size);
    double complex left_out = 0;
    for (const sg_numeric_term *t = e->form.terms; t < e->form.terms + e->form.count; t++) {
        sg_dense_propagator term = sg_identity_propagator(e->size);
        for (size_t j = 0; j < t->count; j++)
            follow_flow(e, &term, t->flows[j], h);
        for (size_t i = 0; i < e->entries; i++)
            sum.entries[i] += t->weight * term.entries[i];
        left_out += term.less_identity ? t->weight : 0;
        sum.less_identity &= term.less_identity;
        free(term.entries);
    }
    for (size_t i = 0; !sum.less_identity && i < e->size; i++)
        sum.entries[i * e->size + i] += left_out;
    return sum;
}

static double error_of(const experiment *e, long steps)
{
    double h = e->problem->time / (double)steps;
    sg_dense_propagator whole = sg_identity_propagator(e->size), kernel = kernel_of(e, h);
    /* Between a complex processor and its inverse, the state is not meant to be real. */
    bool real_processor = true;
    for (size_t j = 0; j < e->form.processor.count; j++) {
        follow_flow(e, &whole, e->form.processor.flows[j], h);
        real_processor &= cimag(e->form.processor.flows[j].step) == 0;
    }
    if (real_processor)
        project(e, &kernel);
    sg_propagator_repeat(&whole, &kernel, steps);
    for (size_t j = 0; j < e->form.processor.count; j++)
        follow_flow(e, &whole, sg_inverse_processor_flow(&e->form, j), h);
    project(e, &whole);
    sg_propagator_make_plain(&whole);
    for (size_t i = 0; i < e->entries; i++)
        whole.entries[i] -= e->exact.entries[i];
    double error = sg_spectral_norm(e->size, whole.entries) / e->exact_norm;
    free(whole.entries);
    free(kernel.entries);
    return error;
}

typedef struct {
    long steps;
    double error;
} trial;

static void add_row(json_t *rows, const experiment *e, trial t)
{
    sg_json_append(rows, json_pack("{ss sI sf so}", "scheme", e->scheme->name, "steps",
                                   (json_int_t)t.steps, "cost", (double)t.steps * sg_cost(&e->form),
                                   "error", sg_json_real(t.error)));
}

int sg_errors_on_matrices(json_t *rows, const sg_checked *scheme, const sg_linear_problem *problem,
                          const long *steps, size_t count)
{
    experiment e;
    bool opened = open_experiment(&e, scheme, problem);
    for (size_t i = 0; opened && i < count; i++)
        add_row(rows, &e, (trial){steps[i], error_of(&e, steps[i])});
    close_experiment(&e);
    return opened ? SG_EXIT_DONE : SG_EXIT_UNUSABLE;
}

/* Takes the error for a power of the step, but keeps clear of the ends if that did badly before. */
static long steps_between(trial coarse, trial fine, double tolerance, bool cautious)
{
    double share = log(coarse.error / tolerance) / log(coarse.error / fine.error);
    share = cautious || !isfinite(share) ? 0.5 : share;
    double guess = (double)coarse.steps * pow((double)fine.steps / (double)coarse.steps, share);
    return (long)fmin(fmax(round(guess), (double)coarse.steps + 1), (double)fine.steps - 1);
}

static bool search(const experiment *e, double tolerance, trial *found)
{
    trial coarse = {0, INFINITY}, fine = {1, error_of(e, 1)};
    *found = fine;
    while (!(fine.error <= tolerance)) {
        if (fine.steps == SG_MAX_MATRIX_STEPS)
            return false;
        double factor = pow(fine.error / tolerance, 1.0 / sg_order_plain(&e->scheme->order));
        coarse = fine;
        fine.steps =
            (long)fmin((double)fine.steps * fmin(fmax(1.1 * factor, 2), 8), SG_MAX_MATRIX_STEPS);
        fine.error = error_of(e, fine.steps);
        *found = fine.error < found->error ? fine : *found;
    }
    for (int round = 1; fine.steps - coarse.steps > 1; round++) {
        long steps = steps_between(coarse, fine, tolerance, round % 4 == 0);
        trial middle = {steps, error_of(e, steps)};
        *(middle.error <= tolerance ? &fine : &coarse) = middle;
    }
    *found = fine;
    return true;
}

int sg_steps_on_matrices(json_t *rows, const sg_checked *scheme, const sg_linear_problem *problem,
                         double tolerance)
{
    experiment e;
    trial best;
    int status = SG_EXIT_DONE;
    if (!open_experiment(&e, scheme, problem)) {
        status = SG_EXIT_UNUSABLE;
    } else if (search(&e, tolerance, &best)) {
        add_row(rows, &e, best);
    } else {
        sg_error(
            "%s does not reach an error of %g in up to 1e9 steps; its least was %.1e, with %ld%s",
            scheme->name, tolerance, best.error, best.steps,
            best.steps < SG_MAX_MATRIX_STEPS ? ", where rounding takes over" : "");
        status = SG_EXIT_FAILED;
    }
    close_experiment(&e);
    return status;
}
