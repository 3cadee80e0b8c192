/* From a root in double precision to a scheme file. */
#include "design/result.h"

#include "design/magnus_rows.h"
#include "emit/lua.h"
#include "load/expression.h"
#include "load/load.h"
#include "support/diagnostic.h"
#include "support/memory.h"
#include "verify/refine.h"
#include "verify/verdict.h"

#include <math.h>

/* Enough for quad precision. */
enum { DIGITS = 40 };
/* A long quadrature rule is so ill-conditioned that double precision leaves it this far off. */
static const double FURTHEST_MOVE = 1e-2;

typedef struct {
    sg_forest *forest;
    sg_place place;
} builder;

/* One that refining may move. */
static sg_parameter *rounded(const builder *b, double complex value)
{
    sg_parameter *p = sg_forest_parameter(b->forest, b->place);
    mpc_set_d_d(p->number.value, creal(value), fabs(cimag(value)) < 1e-12 ? 0 : cimag(value),
                MPC_RNDNN);
    p->number.gain = 1;
    p->number.decimals = SG_FLOAT_DIGITS;
    return p;
}

static sg_parameter *exact(const builder *b, const char *text)
{
    sg_parameter *p = sg_forest_parameter(b->forest, b->place);
    p->text = sg_strdup(text);
    sg_expression_read(text, &p->number);
    p->number.gain = 0;
    return p;
}

static sg_parameter *rest(const builder *b)
{
    sg_parameter *p = sg_forest_parameter(b->forest, b->place);
    p->text = sg_strdup("rest");
    p->is_rest = true;
    return p;
}

static sg_parameter *parameter_of(const builder *b, const sg_designed *d, const sg_coefficient *c)
{
    if (!c->row)
        return NULL;
    if (c->text)
        return exact(b, c->text);
    /* A file's "rest" has no imaginary part of its own. */
    if (c->is_rest && c->im == SG_NO_UNKNOWN)
        return rest(b);
    return rounded(b, sg_affine_value(d->ansatz, c->row, d->x));
}

static void add_entry(sg_node *node, int op, sg_parameter *value, sg_parameter *gradient)
{
    *SG_APPEND(node->entries, node->count) =
        (sg_entry){.op = op, .value = value, .gradient = gradient};
}

static sg_node *strang_step(const builder *b, const sg_request *r)
{
    sg_node *node = sg_forest_node(b->forest, SG_SPLITTING, b->place);
    node->mirror.mirrored = true;
    for (int j = 0; j < r->operators; j++)
        add_entry(node, sg_pattern_operator(r, (size_t)j),
                  exact(b, j + 1 < r->operators ? "1/2" : "1"), NULL);
    return node;
}

static sg_node *kernel_of(const builder *b, const sg_request *r, const sg_designed *d,
                          sg_node *strang)
{
    const sg_ansatz *a = d->ansatz;
    sg_node *node =
        sg_forest_node(b->forest, a->composes ? SG_COMPOSITION : SG_SPLITTING, b->place);
    node->mirror = (sg_mirror){.mirrored = a->symmetry != SG_ASYMMETRIC,
                               .even = a->length % 2 == 0,
                               .conjugate = a->symmetry == SG_SYMMETRIC_CONJUGATE};
    if (a->composes)
        node->base = r->operators == 2 ? strang : strang_step(b, r);
    else if (r->operators == 2 && !r->gradient && r->pattern != SG_PATTERN_OF_START)
        snprintf(node->pattern, sizeof node->pattern, "%s", sg_pattern_names[r->pattern]);
    for (size_t j = 0; j < a->typed_count; j++)
        add_entry(node, a->composes ? 0 : a->typed[j].op, parameter_of(b, d, &a->typed[j]),
                  parameter_of(b, d, &a->gradients[j]));
    return node;
}

static sg_node *rows_of(const builder *b, const sg_request *r, const sg_designed *d)
{
    sg_node *node = sg_forest_node(b->forest, SG_MAGNUS, b->place);
    node->is_magnus = true;
    node->columns = (size_t)r->nodes;
    node->mirror = (sg_mirror){.mirrored = r->symmetry == SG_SYMMETRIC, .even = r->stages % 2 == 0};
    for (int k = 0; k < r->nodes; k++)
        add_entry(node, 0, exact(b, sg_gauss_node_text(r->nodes, k)), NULL);
    for (int i = 0; i < (node->mirror.mirrored ? (r->stages + 1) / 2 : r->stages) * r->nodes; i++)
        add_entry(node, 0, rounded(b, sg_affine_value(d->ansatz, d->ansatz->steps[i].row, d->x)),
                  NULL);
    return node;
}

static sg_node *processed(const builder *b, sg_node *kernel, const sg_flow_list *processor)
{
    sg_node *node = sg_forest_node(b->forest, SG_PROCESSED, b->place);
    node->base = kernel;
    for (size_t j = 0; j < processor->count; j++)
        add_entry(node, processor->items[j].op, rounded(b, processor->items[j].step), NULL);
    return node;
}

static void add_estimate(const builder *b, sg_node *node, const sg_designed *d)
{
    node->estimate = SG_BY_STAGES;
    sg_node *sum = node->embedded = sg_forest_node(b->forest, SG_STAGES, b->place);
    sum->is_sum = true;
    sum->base = node;
    sg_order_raise(&sum->claim, SG_MAX_WORD_LENGTH, d->estimate.order);
    for (size_t k = 0; k < d->ansatz->length; k++) {
        double weight = d->estimate.weights[k];
        add_entry(sum, 0, fabs(weight) < 1e-11 ? exact(b, "0") : rounded(b, weight), NULL);
    }
}

int sg_add_designed_file(sg_text *out, const sg_request *r, const sg_designed *d,
                         const char *source)
{
    sg_document *document =
        sg_load(r->base_starts_with_a ? "strang_aba" : "strang", sg_refining_digits(DIGITS));
    if (!document)
        return SG_EXIT_FAILED;
    builder b = {&document->forest, document->root->place};
    sg_node *node = r->nodes > 0 ? rows_of(&b, r, d) : kernel_of(&b, r, d, document->root);
    if (r->processed)
        node = processed(&b, node, &d->processor);
    node->claim = r->order;
    node->assume = r->assume;
    if (sg_request_is_hessian_free(r)) {
        node->assume.solvers.of[SG_B] = (sg_sub_solver){0};
        node->hessian_free_claim = sg_order_plain(&r->order);
    }
    node->source = sg_strdup(source);
    sg_goal goals[2] = {{.node = node, .assume = r->assume, .order = r->order}};
    size_t goal_count = 1;
    if (r->embedded) {
        add_estimate(&b, node, d);
        goals[goal_count++] = sg_goal_of(node->embedded, node);
    }
    sg_refinement result;
    bool refined = sg_refine_digits(goals, goal_count, DIGITS, FURTHEST_MOVE,
                                    document->forest.precision, &result);
    if (refined)
        sg_add_scheme_file(out, node, DIGITS);
    else if (result.out_of_work)
        sg_error("refining that root to %d digits passes the limit on work; try fewer --stages",
                 DIGITS);
    else
        sg_error(
            "that root meets the conditions in double precision, but no exact one lies near it; "
            "try another --root or --seed");
    sg_document_free(document);
    return refined ? SG_EXIT_DONE : SG_EXIT_FAILED;
}
