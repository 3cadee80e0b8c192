/* A scheme with unknown coefficients. */
#include "design/ansatz.h"

#include "design/magnus_rows.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static double complex *new_row(const sg_ansatz *a)
{
    return sg_alloc(a->unknowns + 1, sizeof(double complex));
}

static int operator_at(const sg_request *r, size_t j)
{
    return r->pattern == SG_PATTERN_COMPOSITION ? SG_B : sg_pattern_operator(r, j);
}

static const sg_hold *hold_on(const sg_request *r, size_t j, bool is_gradient)
{
    int index = 0;
    for (size_t i = 0; i < j; i++)
        index += operator_at(r, i) == operator_at(r, j);
    for (const sg_hold *hold = r->holds; hold < r->holds + r->hold_count; hold++)
        if (hold->op == operator_at(r, j) && hold->index == index &&
            hold->is_gradient == is_gradient)
            return hold;
    return NULL;
}

static sg_coefficient coefficient_at(const sg_ansatz *a, const sg_request *r, size_t j)
{
    int op = operator_at(r, j);
    sg_coefficient c = {op, r->range[op != SG_A], .re = SG_NO_UNKNOWN, .im = SG_NO_UNKNOWN};
    for (size_t i = 0; i < a->length; i++)
        c.length += operator_at(r, i) == op;
    c.copies = a->symmetry != SG_ASYMMETRIC && 2 * j + 1 != a->length ? 2 : 1;
    return c;
}

/* The rest is the last of its list that is not held, or the very last if all are. */
static void choose_rest(sg_ansatz *a, const sg_request *r, int op)
{
    sg_coefficient *rest = NULL;
    for (size_t j = 0; j < a->typed_count; j++)
        if (a->typed[j].op == op &&
            (!rest || !hold_on(r, j, false) || hold_on(r, (size_t)(rest - a->typed), false)))
            rest = &a->typed[j];
    if (rest && rest->range != SG_EQUAL)
        rest->is_rest = true;
}

static void number_unknowns(sg_ansatz *a, sg_coefficient *c, const sg_hold *hold)
{
    bool conjugates = a->symmetry == SG_SYMMETRIC_CONJUGATE;
    a->nonreal |= c->range == SG_COMPLEX;
    if (c->range == SG_EQUAL)
        return;
    if (hold && !c->is_rest) {
        c->text = sg_strdup(hold->text);
        return;
    }
    if (!c->is_rest) {
        c->re = (int)a->unknowns++;
        a->free_coefficients++;
    }
    /* Under conjugation the centre is real, and imaginary parts drop out of the sum. */
    if (c->range == SG_COMPLEX && (conjugates ? c->copies == 2 : !c->is_rest))
        c->im = (int)a->unknowns++;
}

static void fill_own_row(const sg_ansatz *a, sg_coefficient *c, const sg_hold *hold)
{
    c->row = new_row(a);
    if (c->re != SG_NO_UNKNOWN)
        c->row[c->re] = 1;
    if (c->im != SG_NO_UNKNOWN)
        c->row[c->im] = I;
    if (hold && !c->is_rest)
        c->row[a->unknowns] = hold->value;
}

/* Where A comes first and last, those two flows merge into one equal step. */
static void fill_equal_row(const sg_ansatz *a, const sg_request *r, size_t j)
{
    sg_coefficient *c = &a->typed[j];
    bool halved = c->length > r->stages && (j == 0 || j + 1 == a->length);
    int divisor = r->stages * (halved ? 2 : 1);
    c->text = sg_format("1/%d", divisor);
    c->row[a->unknowns] = 1.0 / divisor;
}

static void fill_rest_row(const sg_ansatz *a, sg_coefficient *rest)
{
    rest->row[a->unknowns] = a->total / rest->copies;
    for (const sg_coefficient *c = a->typed; c < a->typed + a->typed_count; c++)
        for (size_t k = 0; c != rest && c->op == rest->op && k <= a->unknowns; k++)
            rest->row[k] -= (a->symmetry == SG_SYMMETRIC_CONJUGATE ? creal(c->row[k]) : c->row[k]) *
                            c->copies / rest->copies;
}

static bool has_gradient(const sg_request *r, size_t j)
{
    const sg_hold *hold = hold_on(r, j, true);
    return r->gradient && operator_at(r, j) == SG_B && !(hold && hold->value == 0);
}

static void fill_typed(sg_ansatz *a, const sg_request *r)
{
    a->typed = sg_alloc(a->typed_count, sizeof *a->typed);
    a->gradients = sg_alloc(a->typed_count, sizeof *a->gradients);
    for (size_t j = 0; j < a->typed_count; j++)
        a->typed[j] = a->gradients[j] = coefficient_at(a, r, j);
    for (int op = 0; op < r->operators; op++)
        choose_rest(a, r, op);
    for (size_t j = 0; j < a->typed_count; j++) {
        number_unknowns(a, &a->typed[j], hold_on(r, j, false));
        if (has_gradient(r, j))
            number_unknowns(a, &a->gradients[j], hold_on(r, j, true));
    }
    for (size_t j = 0; j < a->typed_count; j++) {
        fill_own_row(a, &a->typed[j], hold_on(r, j, false));
        if (has_gradient(r, j))
            fill_own_row(a, &a->gradients[j], hold_on(r, j, true));
        if (a->typed[j].range == SG_EQUAL)
            fill_equal_row(a, r, j);
    }
    for (size_t j = 0; j < a->typed_count; j++)
        if (a->typed[j].is_rest)
            fill_rest_row(a, &a->typed[j]);
}

static double complex *copy_row(const sg_ansatz *a, const double complex *row, bool conjugated)
{
    double complex *copy = row ? new_row(a) : NULL;
    for (size_t k = 0; row && k <= a->unknowns; k++)
        copy[k] = conjugated ? conj(row[k]) : row[k];
    return copy;
}

static sg_ansatz_flow *written_out(const sg_ansatz *a)
{
    sg_ansatz_flow *list = sg_alloc(a->length, sizeof *list);
    for (size_t j = 0; j < a->length; j++) {
        size_t typed = j < a->typed_count ? j : a->length - 1 - j;
        bool conjugated = typed != j && a->symmetry == SG_SYMMETRIC_CONJUGATE;
        list[j] = (sg_ansatz_flow){a->typed[typed].op, copy_row(a, a->typed[typed].row, conjugated),
                                   copy_row(a, a->gradients[typed].row, conjugated)};
    }
    return list;
}

static sg_ansatz_flow *composed_flows(const sg_ansatz *a, const sg_request *r)
{
    sg_ansatz_flow *flows = sg_alloc(a->flow_count, sizeof *flows);
    for (size_t j = 0; j < a->flow_count; j++)
        flows[j] = (sg_ansatz_flow){sg_pattern_operator(r, j), new_row(a), NULL};
    size_t period = 2 * (size_t)(r->operators - 1);
    for (size_t i = 0; i < a->length; i++)
        for (size_t part = 0; part <= period; part++)
            for (size_t k = 0; k <= a->unknowns; k++)
                flows[i * period + part].row[k] +=
                    a->steps[i].row[k] * (2 * part == period ? 1 : 0.5);
    return flows;
}

/* |arg c| <= angle, for an angle up to a right one, is two half-planes. */
static void bound(sg_ansatz *a, const sg_coefficient *c, double angle)
{
    bool is_wedge = c->range == SG_COMPLEX && angle < M_PI / 2;
    for (int side = is_wedge ? -1 : 1; side <= 1; side += 2) {
        double complex *row = new_row(a);
        for (size_t k = 0; k <= a->unknowns; k++)
            row[k] = is_wedge ? creal(c->row[k]) * sin(angle) + side * cimag(c->row[k]) * cos(angle)
                              : creal(c->row[k]);
        row[a->unknowns] -= SG_BOUND_MARGIN;
        *SG_APPEND(a->bounds, a->bound_count) = row;
    }
}

static sg_ansatz ansatz_of(const sg_request *r, double total)
{
    sg_ansatz a = {.composes = r->pattern == SG_PATTERN_COMPOSITION,
                   .solvers = r->assume.solvers,
                   .highest_power = r->order.degree[1] + 3,
                   .symmetry = r->symmetry,
                   .total = total,
                   .flow_count = sg_pattern_length(r)};
    a.length = a.composes ? (size_t)r->stages : a.flow_count;
    a.typed_count = a.symmetry == SG_ASYMMETRIC ? a.length : (a.length + 1) / 2;
    fill_typed(&a, r);
    a.steps = written_out(&a);
    a.flows = a.composes ? composed_flows(&a, r) : written_out(&a);
    for (const sg_coefficient *c = a.typed; c < a.typed + a.typed_count; c++)
        if (!c->text && (c->range == SG_POSITIVE || r->max_argument < 180))
            bound(&a, c, r->max_argument * M_PI / 180);
    return a;
}

sg_ansatz sg_ansatz_of(const sg_request *request)
{
    return request->pattern == SG_PATTERN_MAGNUS ? sg_magnus_ansatz(request)
                                                 : ansatz_of(request, 1);
}

sg_ansatz sg_processor_ansatz(const sg_request *request)
{
    return ansatz_of(request, 0);
}

static void free_flows(sg_ansatz_flow *flows, size_t count)
{
    for (size_t j = 0; j < count; j++) {
        free(flows[j].row);
        free(flows[j].gradient);
    }
    free(flows);
}

static void free_coefficients(sg_coefficient *coefficients, size_t count)
{
    for (size_t j = 0; j < count; j++) {
        free(coefficients[j].row);
        free(coefficients[j].text);
    }
    free(coefficients);
}

void sg_ansatz_free(sg_ansatz *a)
{
    free_coefficients(a->typed, a->typed_count);
    free_coefficients(a->gradients, a->typed_count);
    free_flows(a->steps, a->length);
    free_flows(a->flows, a->flow_count);
    for (size_t i = 0; i < a->bound_count; i++)
        free(a->bounds[i]);
    free(a->bounds);
}

double complex sg_affine_value(const sg_ansatz *a, const double complex *row, const double *x)
{
    double complex value = row[a->unknowns];
    for (size_t k = 0; k < a->unknowns; k++)
        value += row[k] * x[k];
    return value;
}

static sg_flow_list values_of(const sg_ansatz *a, const sg_ansatz_flow *flows, size_t count,
                              const double *x)
{
    sg_flow_list list = {sg_alloc(count, sizeof *list.items), count};
    for (size_t j = 0; j < count; j++)
        list.items[j] = (sg_numeric_flow){
            flows[j].op, sg_affine_value(a, flows[j].row, x),
            .gradient = flows[j].gradient ? sg_affine_value(a, flows[j].gradient, x) : 0};
    return list;
}

sg_flow_list sg_ansatz_steps(const sg_ansatz *a, const double *x)
{
    return values_of(a, a->steps, a->length, x);
}

sg_flow_list sg_ansatz_flows(const sg_ansatz *a, const double *x)
{
    return values_of(a, a->flows, a->flow_count, x);
}

static void assign(const sg_coefficient *c, double complex value, double *x)
{
    if (c->re != SG_NO_UNKNOWN)
        x[c->re] = creal(value);
    if (c->im != SG_NO_UNKNOWN)
        x[c->im] = cimag(value);
}

void sg_ansatz_assign(const sg_ansatz *a, const sg_numeric_flow *typed, double *x)
{
    double complex sums[SG_MAX_OPERATORS] = {0};
    for (size_t j = 0; j < a->typed_count; j++) {
        const sg_coefficient *c = &a->typed[j];
        bool real_sum = c->range != SG_COMPLEX || a->symmetry == SG_SYMMETRIC_CONJUGATE;
        sums[c->op] += c->copies * (real_sum ? creal(typed[j].step) : typed[j].step);
    }
    for (size_t j = 0; j < a->typed_count; j++) {
        double complex sum = sums[a->typed[j].op];
        bool scales = a->total != 0 && cabs(sum) > 0.1;
        assign(&a->typed[j],
               scales ? typed[j].step / sum : typed[j].step + (a->total - sum) / a->typed[j].length,
               x);
        assign(&a->gradients[j], typed[j].gradient, x);
    }
}
