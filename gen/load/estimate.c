/* The keys `embedded` and `estimate`. All estimates but the imaginary part become an embedded
 * scheme, which is then verified and lowered like one that was typed. */
#include "load/bindings.h"

#include "support/memory.h"
#include "verify/verdict.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define KEY "estimate"

static sg_node *start_embedded(lua_State *L, sg_node *node, sg_kind kind)
{
    node->embedded = sg_new_node(L, kind, sg_place_of_key(node->place, KEY));
    node->embedded->is_sum = true;
    node->embedded->is_magnus = node->is_magnus;
    return node->embedded;
}

/* The list of weights is on top of the stack, and the estimate's table is at `table`. */
static void read_stages(lua_State *L, sg_node *node, int table)
{
    if ((node->kind != SG_SPLITTING && node->kind != SG_COMPOSITION) || node->is_magnus)
        SG_FAIL_AT(L, node, KEY, "only a splitting, or a composition of one, has stages to sum");
    node->estimate = SG_BY_STAGES;
    sg_node *sum = start_embedded(L, node, SG_STAGES);
    sum->base = node;
    size_t count = sg_sandbox_check_list(L, -1, sum->place, "stages");
    size_t states = sg_node_length(node) + 1;
    if (count == 0 || count > states)
        SG_FAIL_AT(L, sum, "stages",
                   "stages has %zu weights; it takes up to %zu, for the step's start and for the "
                   "state after each %s",
                   count, states, node->kind == SG_SPLITTING ? "flow" : "step of the base");
    if (count > SG_MAX_FORM_TERMS || count * node->flows > 2 * (size_t)SG_MAX_FLOWS)
        SG_FAIL_AT(L, sum, "stages", "these stages pass the limit of %d terms or of %d flows",
                   SG_MAX_FORM_TERMS, SG_MAX_FLOWS);
    for (size_t position = 1; position <= count; position++) {
        sg_parameter *weight = sg_read_listed(L, sum, "stages", position);
        SG_APPEND(sum->entries, sum->count)->value = weight;
    }
    sg_check_rests(L, sum);
    if (lua_getfield(L, table, "order") != LUA_TNIL)
        sg_order_raise(&sum->claim, SG_MAX_WORD_LENGTH,
                       sg_pop_integer(L, sum, "order", 1, SG_MAX_ORDER));
}

static int order_of(const sg_node *node, mpfr_prec_t precision)
{
    int order = sg_order_of(node, &node->assume, precision), claim = sg_order_plain(&node->claim);
    return order > claim ? order : claim;
}

/* Milne's device: the k for which (1 - k) scheme + k partner loses the error of this degree, taken
 * from the condition in which they differ most. Gives that difference. */
static double milne_factor(mpc_ptr k, const sg_node *node, const sg_node *partner, int degree)
{
    mpfr_prec_t precision = mpc_get_prec(k);
    sg_form own = sg_lower(node, precision),
            other = sg_lower_with(partner, &node->assume.solvers, SG_ALL_APART, precision);
    sg_series *first = sg_series_new(&own, precision), *second = sg_series_new(&other, precision);
    sg_conditions set =
        sg_conditions_open(own.operators, node->is_sum || partner->is_sum, &node->assume);
    sg_condition_list list = {0};
    sg_conditions_collect(&set, degree, SG_MAX_WORD_LENGTH, &list);
    mpc_t gap;
    mpc_init2(gap, precision);
    double widest = 0;
    for (size_t i = 0; i < list.count && sg_series_work(first) + sg_series_work(second) < 2e7;
         i++) {
        mpc_srcptr error = sg_series_residual(first, &list.items[i]);
        mpc_sub(gap, error, sg_series_residual(second, &list.items[i]), MPC_RNDNN);
        if (sg_magnitude(gap) > widest) {
            widest = (double)sg_magnitude(gap);
            mpc_div(k, error, gap, MPC_RNDNN);
        }
    }
    mpc_clear(gap);
    free(list.items);
    sg_conditions_close(&set);
    sg_series_free(first);
    sg_series_free(second);
    sg_form_free(&own);
    sg_form_free(&other);
    return widest;
}

/* The sum of the pair that has one order more. Gives the partner's weight, to be set. */
static sg_number *embed_pair(lua_State *L, sg_node *node, sg_node *partner, int order)
{
    sg_node *sum = start_embedded(L, node, SG_COMBINATION), *members[] = {partner, node};
    for (int i = 0; i < 2; i++) {
        sg_parameter *weight = sg_forest_parameter(&sg_document_of(L)->forest, sum->place);
        snprintf(weight->label, sizeof weight->label, "the pair's factor");
        weight->is_rest = i == 1;
        *SG_APPEND(sum->entries, sum->count) = (sg_entry){.value = weight, .scheme = members[i]};
    }
    sg_order_raise(&sum->claim, SG_MAX_WORD_LENGTH, order < SG_MAX_ORDER ? order + 1 : order);
    return &sum->entries[0].value->number;
}

static void read_milne(lua_State *L, sg_node *node)
{
    sg_node *partner = sg_to_scheme(L, -1);
    if (!partner)
        SG_FAIL_AT(L, node, KEY, "milne takes the other scheme of the pair, but got %.40s",
                   sg_push_quoted(L, -1));
    if (partner->is_magnus != node->is_magnus)
        SG_FAIL_AT(L, node, KEY, "only one of the pair is a Magnus scheme");
    int order = order_of(node, sg_document_of(L)->forest.precision);
    sg_number k;
    sg_number_init(&k, sg_document_of(L)->forest.precision);
    double gap = milne_factor(k.value, node, partner, order + 1);
    node->estimate = SG_BY_MILNE;
    sg_number *factor = embed_pair(L, node, partner, order);
    sg_number_copy(factor, &k);
    sg_number_clear(&k);
    if (!(gap > 1e-13))
        SG_FAIL_AT(L, node, KEY,
                   "the two schemes have the same leading error, so their difference misses it");
    sg_parameters rounded = sg_rounded_parameters(node->embedded, false);
    free(rounded.items);
    if (rounded.count > 0) {
        factor->gain = fmax(1, 0.1 / gap);
        factor->decimals = SG_TRUSTED_DIGITS;
    }
    if (fabs(cimag(sg_to_complex(factor->value))) < 1e-13 / gap)
        mpfr_set_zero(mpc_imagref(factor->value), 1);
}

static void pair_with_adjoint(lua_State *L, sg_node *node)
{
    if (node->is_sum)
        SG_FAIL_AT(L, node, KEY, "a weighted sum has no adjoint");
    int order = order_of(node, sg_document_of(L)->forest.precision);
    if (order % 2 == 0)
        SG_FAIL_AT(L, node, KEY,
                   "the adjoint estimates the error of an odd order only; at order %d it has the "
                   "same leading error as the scheme",
                   order);
    sg_node *adjoint = sg_new_node(L, SG_ADJOINT, node->place);
    adjoint->base = node;
    node->estimate = SG_BY_ADJOINT;
    mpc_set_d(embed_pair(L, node, adjoint, order)->value, 0.5, MPC_RNDNN);
}

static void read_table(lua_State *L, sg_node *node)
{
    static const char *const milne_keys[] = {"milne", NULL}, *const all[] = {"milne", "stages",
                                                                             "order", NULL};
    int table = lua_gettop(L);
    sg_place place = sg_place_of_key(node->place, KEY);
    sg_sandbox_check_keys(L, table, place, KEY, all);
    if (lua_getfield(L, table, "milne") != LUA_TNIL) {
        sg_sandbox_check_keys(L, table, place, "a Milne estimate", milne_keys);
        read_milne(L, node);
    } else if (lua_getfield(L, table, "stages") != LUA_TNIL) {
        read_stages(L, node, table);
    }
}

void sg_read_estimate(lua_State *L, sg_node *node)
{
    bool embeds = sg_push_field(L, "embedded"), estimates = sg_push_field(L, KEY);
    if (node->kind == SG_PROCESSED && (embeds || estimates))
        SG_FAIL_AT(L, node, embeds ? "embedded" : KEY,
                   "a processed scheme cannot have an %s, since its kernel does not step the "
                   "solution itself; leave it out, and step doubling estimates the error",
                   embeds ? "embedded one" : KEY);
    if (embeds && estimates)
        SG_FAIL_AT(L, node, KEY, "a scheme takes either `embedded` or `estimate`");
    if (embeds) {
        node->estimate = SG_BY_EMBEDDED;
        node->embedded = sg_read_scheme(L, node, "embedded");
        if (node->embedded->is_magnus != node->is_magnus)
            SG_FAIL_AT(L, node, "embedded", "only one of the pair is a Magnus scheme");
    }
    if (!estimates)
        return;
    const char *word = lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "";
    if (lua_istable(L, -1))
        read_table(L, node);
    else if (strcmp(word, sg_estimate_names[SG_BY_ADJOINT]) == 0)
        pair_with_adjoint(L, node);
    else if (strcmp(word, sg_estimate_names[SG_BY_IMAGINARY]) == 0)
        node->estimate = SG_BY_IMAGINARY;
    if (node->estimate == SG_BY_DOUBLING)
        SG_FAIL_AT(L, node, KEY,
                   "estimate takes \"adjoint\", \"imaginary\", {milne = scheme} or {stages = "
                   "{weights}, order = q}");
}
