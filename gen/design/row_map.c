/* The residuals of some conditions on a Magnus scheme, with their Jacobian, by the verifier's own
 * expansion in doubles. */
#include "design/magnus_rows.h"

#include "support/memory.h"
#include "verify/magnus.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { PRECISION = 64 };

struct sg_row_map {
    size_t unknowns, weights, nodes, conditions;
    double node[SG_MAX_DESIGN_NODES];
    sg_word *words; /* nothing is assumed, so each condition is one word */
};

sg_row_map *sg_row_map_new(const sg_ansatz *a, const sg_condition_list *conditions)
{
    sg_row_map *m = sg_alloc(1, sizeof *m);
    *m = (sg_row_map){a->unknowns, a->length, (size_t)a->nodes, .conditions = conditions->count};
    for (int k = 0; k < a->nodes; k++)
        m->node[k] = sg_gauss_node(a->nodes, k);
    m->words = sg_alloc(conditions->count, sizeof *m->words);
    for (size_t i = 0; i < conditions->count; i++)
        m->words[i] = conditions->items[i].word;
    return m;
}

void sg_row_map_free(sg_row_map *m)
{
    if (m)
        free(m->words);
    free(m);
}

static size_t unknown_of(const sg_row_map *m, size_t weight)
{
    return weight < m->unknowns ? weight : m->weights - 1 - weight;
}

/* As in form.h, with weight i as flow 2i + 1. */
static sg_sequence flows_at(const sg_row_map *m, const double *x)
{
    sg_sequence s = {sg_alloc(2 * m->weights + 1, sizeof *s.flows), 2 * m->weights + 1};
    double now = 0;
    for (size_t j = 0; j < s.count; j++) {
        size_t k = j / 2 % m->nodes;
        double node = j + 1 < s.count ? m->node[k] : 1;
        sg_subflow_init(&s.flows[j], j % 2 ? SG_B : SG_A, PRECISION);
        s.flows[j].in_row = j % 2 || k > 0;
        mpc_set_d(s.flows[j].step.value, j % 2 ? x[unknown_of(m, j / 2)] : node - now, MPC_RNDNN);
        now = node;
    }
    return s;
}

void sg_row_map_evaluate(const sg_row_map *m, const double *x, double *rows)
{
    size_t n = m->unknowns;
    double work = 0;
    sg_sequence flows = flows_at(m, x);
    sg_magnus_product *product = sg_magnus_product_new(&flows, PRECISION, &work);
    sg_flow_values *by_flow = sg_alloc(flows.count, sizeof *by_flow);
    memset(rows, 0, m->conditions * (n + 1) * sizeof *rows);
    for (size_t i = 0; i < m->conditions; i++, rows += n + 1) {
        memset(by_flow, 0, flows.count * sizeof *by_flow);
        rows[n] = creal(sg_magnus_jacobian(product, &m->words[i], 1, by_flow)) -
                  1 / tgamma(m->words[i].length + 1);
        for (size_t w = 0; w < m->weights; w++)
            rows[unknown_of(m, w)] += creal(by_flow[2 * w + 1].step);
    }
    free(by_flow);
    sg_magnus_product_free(product);
    sg_sequence_free(&flows);
}
