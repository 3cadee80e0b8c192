/* The constructors of a scheme file. Each turns its table into a node of the tree. */
#include "load/bindings.h"

#include "support/memory.h"
#include "verify/verdict.h"

#define SCHEME "scheme"
#define COMMON_KEYS                                                                                \
    "order", "effective_order", "projected_order", "processed_order", "assume", "title", "source", \
        "digits", "embedded", "estimate", "solvers", "hessian_free_order", NULL

extern const char sg_families_lua[];

void sg_push_scheme(lua_State *L, sg_node *node)
{
    *(sg_node **)lua_newuserdatauv(L, sizeof(sg_node *), 0) = node;
    luaL_setmetatable(L, SCHEME);
}

sg_node *sg_to_scheme(lua_State *L, int index)
{
    sg_node **node = luaL_testudata(L, index, SCHEME);
    return node ? *node : NULL;
}

sg_node *sg_new_node(lua_State *L, sg_kind kind, sg_place place)
{
    sg_forest *forest = &sg_document_of(L)->forest;
    if (forest->node_count >= SG_MAX_CONSTRUCTORS)
        sg_sandbox_fail(L, place, "there are more schemes than the limit of %d",
                        SG_MAX_CONSTRUCTORS);
    return sg_forest_node(forest, kind, place);
}

/* With no keys, the argument is a scheme rather than a table. */
static sg_node *start(lua_State *L, sg_kind kind, const char *const *keys)
{
    sg_place place = sg_sandbox_here(L);
    lua_settop(L, 1);
    if (keys)
        sg_sandbox_check_keys(L, 1, place, sg_kind_names[kind], keys);
    return sg_new_node(L, kind, place);
}

static void refuse_sum(lua_State *L, const sg_node *node)
{
    if (node->base->is_sum)
        SG_FAIL_AT(L, node, "base",
                   "%s cannot take a weighted sum, only a product of flows; build the products "
                   "first, and then sum them",
                   sg_kind_names[node->kind]);
}

void sg_check_rests(lua_State *L, const sg_node *node)
{
    const sg_parameter *rest[SG_MAX_OPERATORS] = {0};
    for (const sg_entry *entry = node->entries; entry < node->entries + node->count; entry++) {
        if (!entry->value->is_rest)
            continue;
        if (node->kind == SG_PROCESSED)
            sg_sandbox_fail(L, sg_parameter_place(entry->value),
                            "%s cannot be \"rest\": a processor's steps have no fixed sum",
                            entry->value->label);
        if (rest[entry->op])
            sg_sandbox_fail(L, sg_parameter_place(entry->value),
                            "%s and %s are both \"rest\"; one sum can fix only one of them",
                            rest[entry->op]->label, entry->value->label);
        rest[entry->op] = entry->value;
    }
}

static void rise_above(sg_node *node, const sg_node *part)
{
    if (!part)
        return;
    if (node->height <= part->height)
        node->height = part->height + 1;
    for (int op = 0; op < part->operators; op++) {
        int own = part == node->inner ? sg_inner_operator(node, op) : op;
        node->operators = own < node->operators ? node->operators : own + 1;
        node->kicks |= (part->kicks >> op & 1) << own;
    }
}

static void take_in(sg_node *node, const sg_entry *entry)
{
    rise_above(node, entry->scheme);
    int operators = sg_operators_in(entry->op, entry->bracket);
    node->operators = operators > node->operators ? operators : node->operators;
    if (entry->gradient && !sg_is_zero(entry->gradient->number.value))
        node->kicks |= 1U << entry->op;
}

/* What is built on a base depends on what it is, so one that misses its claim would mislead. */
static int order_of_base(lua_State *L, const sg_node *base, const sg_assumptions *assume,
                         bool *symmetric)
{
    sg_verdict verdict = sg_judge(base, assume, sg_document_of(L)->forest.precision);
    int order = sg_order_plain(&verdict.order);
    *symmetric = verdict.traits.symmetry == SG_SYMMETRIC;
    sg_verdict_free(&verdict);
    if (order < sg_order_plain(&base->claim))
        SG_FAIL_AT(
            L, base, "order",
            "this base claims order %d, but has order %d; `splitgen check` on it alone says why",
            sg_order_plain(&base->claim), order);
    return order;
}

static void measure_base(lua_State *L, sg_node *node)
{
    bool symmetric;
    sg_assumptions assume = node->assume;
    assume.solvers = node->base->assume.solvers;
    node->first_power = order_of_base(L, node->base, &assume, &symmetric);
    node->power_step = symmetric ? 2 : 1;
    if (node->first_power == 0)
        SG_FAIL_AT(L, node, "base", "the base has order 0: each operator's steps must sum to 1");
}

/* Checks the node's size, so that nothing too large is ever lowered, and returns it to Lua. */
static int finish(lua_State *L, sg_node *node, double flows, size_t terms)
{
    node->is_magnus |= node->base && node->base->is_magnus;
    rise_above(node, node->base);
    rise_above(node, node->processor);
    rise_above(node, node->inner);
    for (size_t i = 0; i < node->count; i++)
        take_in(node, &node->entries[i]);
    if (node->height > SG_MAX_NESTING)
        sg_sandbox_fail(L, node->place, "the nesting passes the limit of %d", SG_MAX_NESTING);
    if (flows > SG_MAX_FLOWS)
        sg_sandbox_fail(L, node->place, "this has %.0f flows; the limit is %d", flows,
                        SG_MAX_FLOWS);
    if (terms > SG_MAX_FORM_TERMS)
        sg_sandbox_fail(L, node->place, "this has %zu terms; the limit is %d", terms,
                        SG_MAX_FORM_TERMS);
    node->flows = (size_t)flows;
    node->terms = terms;
    if (lua_istable(L, 1)) {
        sg_read_common_fields(L, node);
        if (node->kind == SG_EXTRAPOLATION)
            measure_base(L, node);
        sg_read_estimate(L, node);
        sg_read_digits(L, node); /* again, for the numbers of the estimate */
    }
    sg_push_scheme(L, node);
    return 1;
}

static int splitting(lua_State *L)
{
    static const char *const keys[] = {"flows", "pattern", "symmetric", "a", "b", "c",
                                       "d",     "e",       "f",         "g", "h", COMMON_KEYS};
    sg_node *node = start(L, SG_SPLITTING, keys);
    sg_read_mirror(L, node);
    bool has_flows = sg_push_field(L, "flows");
    if (has_flows == sg_push_field(L, "pattern"))
        sg_sandbox_fail(L, node->place,
                        "splitting takes either `flows`, or a `pattern` such as \"BAB\" with its "
                        "lists `a` and `b`");
    for (char key[2] = "a"; has_flows && key[0] < 'a' + SG_MAX_OPERATORS; key[0]++)
        if (sg_push_field(L, key))
            SG_FAIL_AT(L, node, key, "the list %s goes with a `pattern`, not with `flows`", key);
    if (has_flows)
        sg_read_flows(L, node, "flows");
    else
        sg_read_pattern(L, node);
    sg_check_rests(L, node);
    return finish(L, node, (double)sg_node_length(node), 1);
}

static int composition(lua_State *L)
{
    static const char *const keys[] = {"base", "gamma", "alpha", "symmetric", COMMON_KEYS};
    sg_node *node = start(L, SG_COMPOSITION, keys);
    node->base = sg_read_scheme(L, node, "base");
    refuse_sum(L, node);
    node->alternates = sg_push_field(L, "alpha");
    if (node->alternates == sg_push_field(L, "gamma"))
        sg_sandbox_fail(L, node->place, "composition takes either `gamma` or `alpha`");
    sg_read_mirror(L, node);
    /* The mirror image of a step of the base is one of its adjoint, so none is at the centre. */
    node->mirror.even |= node->alternates;
    const char *key = node->alternates ? "alpha" : "gamma";
    size_t count = sg_push_list(L, node, key);
    for (size_t position = 1; position <= count; position++) {
        sg_parameter *value = sg_read_listed(L, node, key, position);
        SG_APPEND(node->entries, node->count)->value = value;
    }
    sg_check_rests(L, node);
    return finish(L, node, (double)sg_node_length(node) * (double)node->base->flows, 1);
}

static int extrapolation(lua_State *L)
{
    static const char *const keys[] = {"base", "substeps", COMMON_KEYS};
    sg_node *node = start(L, SG_EXTRAPOLATION, keys);
    node->base = sg_read_scheme(L, node, "base");
    refuse_sum(L, node);
    size_t count = sg_push_list(L, node, "substeps");
    double flows = 0;
    for (size_t i = 0; i < count && i <= SG_MAX_FORM_TERMS; i++) {
        lua_geti(L, -1, (lua_Integer)i + 1);
        int substeps = sg_pop_integer(L, node, "substeps", 1, SG_MAX_FLOWS);
        for (size_t j = 0; j < i; j++)
            if (node->entries[j].substeps == substeps)
                SG_FAIL_AT(L, node, "substeps", "substeps has %d twice; they must differ",
                           substeps);
        SG_APPEND(node->entries, node->count)->substeps = substeps;
        flows += substeps * (double)node->base->flows;
    }
    node->is_sum = count > 1;
    return finish(L, node, flows, count);
}

static void read_term(lua_State *L, sg_node *node, size_t position)
{
    lua_geti(L, -1, (lua_Integer)position);
    sg_node *scheme = NULL;
    if (lua_istable(L, -1) && sg_sandbox_check_list(L, -1, node->place, "a term") == 2) {
        lua_geti(L, -1, 2);
        scheme = sg_to_scheme(L, -1);
        lua_pop(L, 1);
    }
    if (!scheme)
        SG_FAIL_AT(L, node, "terms", "terms[%zu] must look like {\"1/2\", use \"lie\"}", position);
    lua_geti(L, -1, 1);
    sg_parameter *weight = sg_pop_parameter(L, node, "terms", position, "");
    if (position > 1 && scheme->is_magnus != node->is_magnus)
        SG_FAIL_AT(L, node, "terms",
                   "terms[%zu] and terms[1] cannot be summed: only one is a Magnus scheme",
                   position);
    node->is_magnus = scheme->is_magnus;
    *SG_APPEND(node->entries, node->count) = (sg_entry){.value = weight, .scheme = scheme};
    lua_pop(L, 1);
}

static int combination(lua_State *L)
{
    static const char *const keys[] = {"terms", COMMON_KEYS};
    sg_node *node = start(L, SG_COMBINATION, keys);
    size_t count = sg_push_list(L, node, "terms"), terms = 0;
    double flows = 0;
    for (size_t i = 0; i < count; i++) {
        read_term(L, node, i + 1);
        terms += node->entries[i].scheme->terms;
        flows += (double)node->entries[i].scheme->flows;
    }
    sg_check_rests(L, node);
    node->is_sum = true;
    return finish(L, node, flows, terms);
}

/* Gives how many flows it has. */
static size_t read_processor(lua_State *L, sg_node *node)
{
    sg_push_field(L, "processor");
    node->processor = sg_to_scheme(L, -1);
    if (node->base->is_magnus || (node->processor && node->processor->is_magnus))
        sg_sandbox_fail(L, node->place, "a Magnus scheme can be neither a kernel nor a processor");
    if (node->processor && node->processor->is_sum)
        SG_FAIL_AT(L, node, "processor",
                   "the processor is a weighted sum, which has no inverse; it must be a product "
                   "of flows");
    if (node->processor)
        return node->processor->flows;
    sg_read_flows(L, node, "processor");
    sg_check_rests(L, node);
    return node->count;
}

static int processed(lua_State *L)
{
    static const char *const keys[] = {"kernel", "processor", COMMON_KEYS};
    sg_node *node = start(L, SG_PROCESSED, keys);
    node->base = sg_read_scheme(L, node, "kernel");
    node->is_sum = node->base->is_sum;
    size_t flows = node->base->flows + 2 * read_processor(L, node) * node->base->terms;
    return finish(L, node, (double)flows, node->base->terms);
}

static int magnus(lua_State *L)
{
    static const char *const keys[] = {"nodes", "rows", "symmetric", COMMON_KEYS};
    sg_node *node = start(L, SG_MAGNUS, keys);
    node->is_magnus = true;
    sg_read_mirror(L, node);
    if (node->mirror.alternating)
        SG_FAIL_AT(
            L, node, "symmetric",
            "rows cannot be \"alternating\"; give the scheme to family.alternating_conjugate");
    sg_read_magnus_table(L, node);
    return finish(L, node, 2 * (double)sg_node_length(node), 1);
}

static double nested_flows(const sg_node *node, mpfr_prec_t precision)
{
    sg_form outer = sg_lower(node->base, precision);
    double drifts = 0;
    for (size_t t = 0; t <= outer.count; t++) {
        const sg_sequence *s = t < outer.count ? &outer.terms[t].sequence : &outer.processor;
        for (size_t i = 0; i < s->count; i++)
            drifts += s->flows[i].op != SG_A ? 0 : t < outer.count ? 1 : 2 * (double)outer.count;
    }
    sg_form_free(&outer);
    return (double)node->base->flows + drifts * (node->substeps * (double)node->inner->flows - 1);
}

static int nested(lua_State *L)
{
    static const char *const keys[] = {"outer", "inner", "substeps", COMMON_KEYS};
    sg_node *node = start(L, SG_NESTED, keys);
    node->base = sg_read_scheme(L, node, "outer");
    node->inner = sg_read_scheme(L, node, "inner");
    sg_push_field(L, "substeps");
    node->substeps = sg_pop_integer(L, node, "substeps", 1, SG_MAX_FLOWS);
    if (node->base->is_magnus || node->inner->is_magnus)
        sg_sandbox_fail(L, node->place, "a Magnus scheme has one operator, so it cannot be nested");
    if (node->inner->is_sum)
        SG_FAIL_AT(L, node, "inner",
                   "the inner scheme is a weighted sum; only the outer one can be");
    int operators = node->base->operators + node->inner->operators - 1;
    if (operators > SG_MAX_OPERATORS)
        sg_sandbox_fail(L, node->place, "this has %d operators; the limit is %d", operators,
                        SG_MAX_OPERATORS);
    node->is_sum = node->base->is_sum;
    return finish(L, node, nested_flows(node, sg_document_of(L)->forest.precision),
                  node->base->terms);
}

/* Taking the adjoint or the conjugate keeps the order, and so the claim. */
static int derive(lua_State *L, sg_kind kind)
{
    sg_node *node = start(L, kind, NULL);
    node->base = sg_to_scheme(L, 1);
    if (!node->base)
        sg_sandbox_fail(L, node->place, "%s takes a scheme, as in %s(use \"lie\")",
                        sg_kind_names[kind], sg_kind_names[kind]);
    if (kind == SG_ADJOINT)
        refuse_sum(L, node);
    node->claim = node->base->claim;
    node->projected_claim = node->base->projected_claim;
    node->processed_claim = node->base->processed_claim;
    node->hessian_free_claim = node->base->hessian_free_claim;
    node->assume = node->base->assume;
    node->is_sum = node->base->is_sum;
    return finish(L, node, (double)node->base->flows, node->base->terms);
}

static int adjoint(lua_State *L)
{
    return derive(L, SG_ADJOINT);
}

static int conjugate(lua_State *L)
{
    return derive(L, SG_CONJUGATE);
}

/* For the families: a scheme's measured order, and whether it is symmetric. */
static int measure(lua_State *L)
{
    const sg_node *node = sg_to_scheme(L, 1);
    if (!node)
        sg_sandbox_fail(L, sg_sandbox_here(L), "base must be a scheme, such as use \"strang\"");
    bool symmetric;
    lua_pushinteger(L, order_of_base(L, node, &node->assume, &symmetric));
    lua_pushboolean(L, symmetric);
    return 2;
}

/* A tail call from a user's file into Lua would hide its line. One into C does not. */
static int call_family(lua_State *L)
{
    lua_settop(L, 1);
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_insert(L, 1);
    lua_call(L, 1, 1);
    return 1;
}

static void open_families(lua_State *L)
{
    if (luaL_loadstring(L, sg_families_lua) != LUA_OK)
        lua_error(L);
    lua_pushcfunction(L, measure);
    lua_call(L, 1, 1);
    for (lua_pushnil(L); lua_next(L, -2);) {
        lua_pushcclosure(L, call_family, 1);
        lua_setfield(L, -3, lua_tostring(L, -2));
    }
    lua_setglobal(L, "family");
}

static int describe(lua_State *L)
{
    sg_push_description(L, 1);
    return 1;
}

void sg_open_constructors(lua_State *L)
{
    static const lua_CFunction by_kind[] = {splitting,   composition, extrapolation,
                                            combination, processed,   adjoint,
                                            conjugate,   magnus,      nested};
    luaL_newmetatable(L, SCHEME);
    lua_pushcfunction(L, describe);
    lua_setfield(L, -2, "__tostring");
    lua_pop(L, 1);
    for (size_t kind = 0; kind < SG_COUNT(by_kind); kind++)
        lua_register(L, sg_kind_names[kind], by_kind[kind]);
    open_families(L);
}
