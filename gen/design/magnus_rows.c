/* The request, the unknowns and the starts of a Magnus scheme. */
#include "design/magnus_rows.h"

#include "load/expression.h"
#include "scheme/row_entries.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <math.h>
#include <string.h>

const char *sg_gauss_node_text(int nodes, int k)
{
    static const char *const texts[SG_MAX_DESIGN_NODES][SG_MAX_DESIGN_NODES] = {
        {"1/2"},
        {"1/2 - sqrt(3)/6", "1/2 + sqrt(3)/6"},
        {"1/2 - sqrt(15)/10", "1/2", "1/2 + sqrt(15)/10"},
        {"1/2 - sqrt((3 + 2*sqrt(6/5))/28)", "1/2 - sqrt((3 - 2*sqrt(6/5))/28)",
         "1/2 + sqrt((3 - 2*sqrt(6/5))/28)", "1/2 + sqrt((3 + 2*sqrt(6/5))/28)"},
        {"1/2 - sqrt(5 + 2*sqrt(10/7))/6", "1/2 - sqrt(5 - 2*sqrt(10/7))/6", "1/2",
         "1/2 + sqrt(5 - 2*sqrt(10/7))/6", "1/2 + sqrt(5 + 2*sqrt(10/7))/6"}};
    return texts[nodes - 1][k];
}

double sg_gauss_node(int nodes, int k)
{
    sg_number node;
    sg_number_init(&node, sg_precision_for(0));
    sg_expression_read(sg_gauss_node_text(nodes, k), &node);
    double value = creal(sg_to_complex(node.value));
    sg_number_clear(&node);
    return value;
}

bool sg_inherit_magnus(sg_request *r, const sg_node *root, const sg_form *form)
{
    sg_traits traits = sg_form_traits(form);
    if (!traits.magnus || (sg_request_has(r, "pattern") && r->pattern != SG_PATTERN_MAGNUS))
        return sg_refuse_request("only one of --from and --pattern is of a Magnus scheme");
    if (traits.is_sum || traits.nonreal || traits.usage[SG_A].flows > SG_MAX_DESIGN_STAGES)
        return sg_refuse_request("--from takes a Magnus scheme that is real and no weighted sum, "
                                 "with up to the limit of 100 rows");
    r->pattern = SG_PATTERN_MAGNUS;
    if (!sg_request_has(r, "stages"))
        r->stages = traits.usage[SG_A].flows;
    if (r->stages != traits.usage[SG_A].flows)
        return sg_refuse_request("a Magnus scheme of --from keeps its number of --stages");
    if (!sg_request_has(r, "symmetric"))
        r->symmetry = traits.symmetry;
    if (!sg_order_plain(&r->order))
        r->order = root->claim;
    return true;
}

bool sg_settle_magnus(sg_request *r)
{
    static const char *const flags[] = {
        "base",     "operators", "assume", "gradient",     "hessian-free", "solver",  "processed",
        "embedded", "a",         "b",      "max-argument", "hold",         "sampling"};
    for (size_t i = 0; i < SG_COUNT(flags); i++)
        if (sg_request_has(r, flags[i])) {
            sg_error("--%s does not go with a Magnus scheme", flags[i]);
            return false;
        }
    if (r->symmetry == SG_SYMMETRIC_CONJUGATE)
        return sg_refuse_request(
            "a designed Magnus scheme is real, and so not --symmetric conjugate");
    if (r->objective >= SG_SCORE)
        return sg_refuse_request("a Magnus scheme has no scores; minimise error_norm or word_norm");
    for (int k = 0; r->symmetry == SG_SYMMETRIC && k <= SG_MAX_WORD_LENGTH; k++)
        r->order.degree[k] += r->order.degree[k] % 2;
    int needed = (r->order.degree[1] + 1) / 2;
    r->nodes = r->nodes ? r->nodes : needed;
    if (r->nodes < needed || r->nodes > SG_MAX_DESIGN_NODES) {
        sg_error("a quadrature of order %d needs %d nodes, and --nodes is %s%d", r->order.degree[1],
                 needed, r->nodes < needed ? "" : "at most ",
                 (int)fmin(r->nodes, SG_MAX_DESIGN_NODES));
        return false;
    }
    return true;
}

/* Each sample is shared among our nodes by Lagrange's interpolation. */
void sg_start_magnus(sg_request *r, const sg_form *form)
{
    size_t nodes = (size_t)r->nodes;
    r->start =
        (sg_flow_list){sg_alloc(r->stages * nodes, sizeof(sg_numeric_flow)), r->stages * nodes};
    sg_row_entries samples = sg_row_entries_of(&form->terms[0].sequence);
    for (const sg_row_entry *s = samples.items; s < samples.items + samples.count; s++)
        for (int k = 0; k < r->nodes; k++) {
            double complex share = sg_to_complex(s->weight), at = sg_to_complex(s->node.value);
            for (int other = 0; other < r->nodes; other++)
                if (other != k)
                    share *= (at - sg_gauss_node(r->nodes, other)) /
                             (sg_gauss_node(r->nodes, k) - sg_gauss_node(r->nodes, other));
            r->start.items[(s->row - 1) * nodes + k].step += share;
        }
    sg_row_entries_free(&samples);
}

static double complex *unit_row(const sg_ansatz *a, size_t unknown)
{
    double complex *row = sg_alloc(a->unknowns + 1, sizeof *row);
    row[unknown] = 1;
    return row;
}

sg_ansatz sg_magnus_ansatz(const sg_request *r)
{
    size_t rows = (size_t)r->stages, length = rows * (size_t)r->nodes;
    size_t n = r->symmetry == SG_SYMMETRIC ? (length + 1) / 2 : length;
    sg_ansatz a = {.unknowns = n,
                   .free_coefficients = n,
                   .nodes = r->nodes,
                   .symmetry = r->symmetry,
                   .total = 1,
                   .typed = sg_alloc(n, sizeof *a.typed),
                   .gradients = sg_alloc(n, sizeof *a.gradients),
                   .typed_count = n,
                   .length = length,
                   .steps = sg_alloc(length, sizeof *a.steps),
                   .flows = sg_alloc(rows, sizeof *a.flows),
                   .flow_count = rows};
    for (size_t i = 0; i < n; i++)
        a.typed[i] = (sg_coefficient){.range = SG_REAL,
                                      .length = r->stages,
                                      .re = (int)i,
                                      .im = SG_NO_UNKNOWN,
                                      .row = unit_row(&a, i)};
    for (size_t i = 0; i < length; i++) {
        size_t unknown = i < n ? i : length - 1 - i;
        a.steps[i].row = unit_row(&a, unknown);
        if (i % (size_t)r->nodes == 0)
            a.flows[i / (size_t)r->nodes].row = unit_row(&a, unknown);
        else
            a.flows[i / (size_t)r->nodes].row[unknown] += 1;
    }
    for (size_t j = 0; r->max_argument < 180 && j * (size_t)r->nodes < n; j++) {
        double complex *bound = memcpy(unit_row(&a, n), a.flows[j].row, (n + 1) * sizeof *bound);
        bound[n] = -SG_BOUND_MARGIN;
        *SG_APPEND(a.bounds, a.bound_count) = bound;
    }
    return a;
}

/* A good row is near the integral over its own part of the step. */
void sg_guess_rows(const sg_ansatz *a, const double *root, const sg_flow_list *start,
                   sg_random *random, double *x)
{
    double reach = 3 * pow(sg_uniform(random), 2) / (double)a->flow_count,
           rows = (double)a->flow_count;
    for (size_t i = 0; i < a->unknowns; i++) {
        size_t row = i / (size_t)a->nodes, column = i % (size_t)a->nodes;
        double apart = ((double)row + 0.5) / rows * a->nodes - ((double)column + 0.5);
        double typical = fmax(0, 1 - fabs(apart)) / rows;
        x[i] = start && start->count > 0
                   ? creal(start->items[i].step)
                   : (root ? root[i] : typical) + reach * (2 * sg_uniform(random) - 1);
    }
}
