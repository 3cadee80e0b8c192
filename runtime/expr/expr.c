/* Makes the nodes of expression trees, simplifying as it goes. */
#include "expr/expr.h"

#include "expr/calculus.h"

#include <math.h>
#include <string.h>

static const sg_expr FAILED = {.kind = SG_EXPR_CONSTANT, .uniform = true, .size = 1};

static uint64_t hash_combine(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word) * 0x9E3779B97F4A7C15u;
    return hash ^ hash >> 29;
}

static uint64_t hash_of(const sg_expr *e)
{
    uint64_t bits[2], hash = hash_combine((uint64_t)e->kind << 32, (uint64_t)e->index);
    memcpy(bits, &e->value, sizeof bits);
    hash = hash_combine(hash_combine(hash_combine(hash, bits[0]), bits[1]), (uintptr_t)e->data);
    hash = hash_combine(hash, e->order[0] + 64ULL * e->order[1] + 4096ULL * e->order[2]);
    for (int i = 0; i < e->arity; i++)
        hash = hash_combine(hash, e->arg[i]->id);
    return hash;
}

static bool same_node(const sg_expr *a, const sg_expr *b)
{
    for (int i = 0; i < SG_MAX_ARGUMENTS; i++)
        if (a->arg[i] != b->arg[i])
            return false;
    return a->kind == b->kind && a->index == b->index && a->value == b->value &&
           a->data == b->data && a->is_complex == b->is_complex &&
           memcmp(a->order, b->order, sizeof a->order) == 0;
}

static const sg_expr **slot_for(const sg_forest *f, const sg_expr *e)
{
    size_t i = hash_of(e) & (f->capacity - 1);
    while (f->table[i] && !same_node(f->table[i], e))
        i = (i + 1) & (f->capacity - 1);
    return &f->table[i];
}

static bool make_room(sg_forest *f)
{
    if (2 * f->count < f->capacity)
        return true;
    sg_forest larger = *f;
    larger.capacity = f->capacity ? 4 * f->capacity : 256;
    larger.table = SG_TAKE(f->pool, larger.capacity, const sg_expr *);
    if (!larger.table)
        return false;
    for (size_t i = 0; i < f->capacity; i++)
        if (f->table[i])
            *slot_for(&larger, f->table[i]) = f->table[i];
    *f = larger;
    return true;
}

sg_forest sg_forest_fork(const sg_forest *f, sg_pool *pool)
{
    sg_forest fork = *f;
    fork.pool = pool;
    fork.table = sg_pool_copy(pool, f->table, f->capacity, sizeof(const sg_expr *));
    return fork;
}

static unsigned own_uses(const sg_expr *e)
{
    switch (e->kind) {
    case SG_EXPR_COORDINATE:
        return (unsigned)SG_USES_X << e->index;
    case SG_EXPR_WAVENUMBER:
        return SG_USES_WAVENUMBER;
    case SG_EXPR_SCALAR:
        return e->index == SG_TIME ? SG_USES_TIME : SG_USES_STEP;
    case SG_EXPR_ARRAY:
        return SG_USES_ARRAY | SG_USES_PLACE;
    case SG_EXPR_CALL:
        return SG_USES_CALL | (e->fields ? SG_USES_NONANALYTIC : 0);
    case SG_EXPR_REDUCTION:
        return SG_USES_REDUCTION |
               (e->index == SG_GREATEST || e->index == SG_LEAST ? SG_USES_NONANALYTIC : 0);
    case SG_EXPR_FUNCTION:
        return (sg_is_switch(e) || e->index == SG_ARG ? SG_USES_SWITCH : 0) |
               (e->index >= SG_ERF && e->fields ? SG_USES_NONANALYTIC : 0);
    case SG_EXPR_INVERSE_LAPLACIAN:
        return SG_USES_DERIVATIVE | SG_USES_INVERSE;
    case SG_EXPR_UNKNOWN:
        return SG_USES_DERIVATIVE | SG_USES_INVERSE | SG_USES_UNKNOWN;
    case SG_EXPR_MULTIPLIER:
        return SG_USES_DERIVATIVE | SG_USES_MULTIPLIER;
    default:
        return e->kind == SG_EXPR_DERIVATIVE ? SG_USES_DERIVATIVE : 0;
    }
}

static void derive_facts(sg_expr *e)
{
    e->uniform = e->arity > 0 || e->kind == SG_EXPR_CONSTANT || e->kind == SG_EXPR_SCALAR ||
                 e->kind == SG_EXPR_CALL || (e->kind == SG_EXPR_PART && e->order[0]);
    e->fields = e->kind == SG_EXPR_FIELD ? (uint32_t)1 << e->index : 0;
    e->size = 1;
    e->axes = e->kind == SG_EXPR_COORDINATE  ? 1U << e->index
              : e->arity == 0 && !e->uniform ? SG_USES_PLACE
                                             : 0;
    /* A multiplier's symbol is no part of its values. */
    for (int i = 0; i < (e->kind == SG_EXPR_MULTIPLIER ? 1 : e->arity); i++) {
        const sg_expr *a = e->arg[i];
        e->uniform &= a->uniform;
        e->uses |= a->uses;
        e->axes |= a->axes;
        e->fields |= a->fields;
        e->size += a->size;
        e->depth = e->depth > a->depth ? e->depth : a->depth + 1;
    }
    e->uses |= own_uses(e);
    if (e->kind == SG_EXPR_REDUCTION || sg_is_operator(e))
        e->uniform = e->kind == SG_EXPR_REDUCTION && !sg_is_axis_mean(e);
    e->axes |= e->kind == SG_EXPR_UNKNOWN ? SG_USES_PLACE : 0;
    e->axes &= e->uniform ? 0 : ~sg_axes_averaged(e);
}

static const sg_expr *intern(sg_forest *f, sg_expr node)
{
    if (f->pool->failed || !make_room(f))
        return &FAILED;
    const sg_expr **slot = slot_for(f, &node);
    if (*slot)
        return *slot;
    sg_expr *made = SG_TAKE(f->pool, 1, sg_expr);
    if (!made)
        return &FAILED;
    *made = node;
    derive_facts(made);
    made->id = f->count++;
    return *slot = made;
}

static const sg_expr *binary(sg_forest *f, sg_expr_kind kind, const sg_expr *a, const sg_expr *b)
{
    return intern(f, (sg_expr){kind, .arity = 2, .arg = {a, b},
                               .is_complex = a->is_complex || b->is_complex});
}

const sg_expr *sg_constant(sg_forest *f, double complex value)
{
    bool is_kept = value == 0 || value == 1;
    const sg_expr **kept = value == 0 ? &f->zero : &f->one;
    if (is_kept && *kept)
        return *kept;
    double complex no_negative_zero = sg_cartesian(creal(value) + 0.0, cimag(value) + 0.0);
    const sg_expr *made = intern(
        f, (sg_expr){SG_EXPR_CONSTANT, .value = no_negative_zero, .is_complex = cimag(value) != 0});
    return is_kept ? *kept = made : made;
}

const sg_expr *sg_leaf(sg_forest *f, sg_expr_kind kind, int index)
{
    return intern(f, (sg_expr){kind, .index = index});
}

const sg_expr *sg_input_part(sg_forest *f, int index, bool uniform)
{
    return intern(f, (sg_expr){SG_EXPR_PART, .index = index, .order = {uniform}});
}

const sg_expr *sg_field(sg_forest *f, int index, bool is_complex)
{
    return intern(f, (sg_expr){SG_EXPR_FIELD, .index = index, .is_complex = is_complex});
}

const sg_expr *sg_array_values(sg_forest *f, const sg_array *array)
{
    return intern(f, (sg_expr){SG_EXPR_ARRAY, .data = array, .is_complex = array->is_complex});
}

const sg_expr *sg_add(sg_forest *f, const sg_expr *a, const sg_expr *b)
{
    if (sg_is_constant(a) && sg_is_constant(b))
        return sg_constant(f, a->value + b->value);
    if (sg_equals(a, 0) || sg_equals(b, 0))
        return sg_equals(a, 0) ? b : a;
    return a->id < b->id ? binary(f, SG_EXPR_ADD, a, b) : binary(f, SG_EXPR_ADD, b, a);
}

const sg_expr *sg_subtract(sg_forest *f, const sg_expr *a, const sg_expr *b)
{
    return a == b ? sg_constant(f, 0) : sg_add(f, a, sg_scale(f, -1, b));
}

static bool has_factor(const sg_expr *e)
{
    return e->kind == SG_EXPR_MULTIPLY && sg_is_constant(e->arg[0]);
}

static double complex product(double complex a, double complex b)
{
    return cimag(a) == 0 && cimag(b) == 0 ? creal(a) * creal(b) : a * b;
}

const sg_expr *sg_scale(sg_forest *f, double complex factor, const sg_expr *a)
{
    if (sg_is_constant(a))
        return sg_constant(f, product(factor, a->value));
    if (has_factor(a))
        return sg_scale(f, product(factor, a->arg[0]->value), a->arg[1]);
    if (factor == 0 || factor == 1)
        return factor == 0 ? sg_constant(f, 0) : a;
    return binary(f, SG_EXPR_MULTIPLY, sg_constant(f, factor), a);
}

const sg_expr *sg_times(sg_forest *f, const sg_expr *a, const sg_expr *b)
{
    if (sg_is_constant(a) || sg_is_constant(b))
        return sg_is_constant(a) ? sg_scale(f, a->value, b) : sg_scale(f, b->value, a);
    if (has_factor(a))
        return sg_scale(f, a->arg[0]->value, sg_times(f, a->arg[1], b));
    if (has_factor(b))
        return sg_times(f, b, a);
    if (a->id > b->id)
        return sg_times(f, b, a);
    if (sg_is_function(b, SG_CONJ) && b->arg[0] == a)
        return sg_apply(f, SG_ABS2, a);
    return binary(f, SG_EXPR_MULTIPLY, a, b);
}

const sg_expr *sg_divide(sg_forest *f, const sg_expr *a, const sg_expr *b)
{
    if (sg_is_constant(a) && sg_is_constant(b))
        return sg_constant(f, b->is_complex ? a->value / b->value : a->value / creal(b->value));
    if (sg_equals(a, 0))
        return a;
    /* A reciprocal would move the place where step(x/3 - 1) switches, so only fields get one. */
    if (sg_is_constant(b) && b->value != 0 && (a->fields || b->is_complex || b->value == 1))
        return sg_scale(f, 1 / b->value, a);
    if (has_factor(a) && a->fields)
        return sg_scale(f, a->arg[0]->value, sg_divide(f, a->arg[1], b));
    return binary(f, SG_EXPR_DIVIDE, a, b);
}

const sg_expr *sg_power(sg_forest *f, const sg_expr *a, const sg_expr *b)
{
    if (sg_is_constant(a) && sg_is_constant(b))
        return sg_constant(f, sg_power_value(a->is_complex || b->is_complex, a->value, b->value));
    if (sg_equals(b, 0) || sg_equals(b, 1))
        return sg_equals(b, 0) ? sg_constant(f, 1) : a;
    bool even = sg_is_constant(b) && !b->is_complex && fmod(creal(b->value), 2) == 0;
    if (even && sg_is_function(a, SG_ABS))
        return sg_raise(f, sg_apply(f, SG_ABS2, a->arg[0]), creal(b->value) / 2);
    return binary(f, SG_EXPR_POWER, a, b);
}

const sg_expr *sg_raise(sg_forest *f, const sg_expr *a, double exponent)
{
    return sg_power(f, a, sg_constant(f, exponent));
}

const sg_expr *sg_apply(sg_forest *f, sg_elementary function, const sg_expr *a)
{
    if (sg_is_constant(a))
        return sg_constant(f, sg_elementary_value(function, a->is_complex, a->value, 0));
    if (!a->is_complex && (function == SG_RE || function == SG_CONJ))
        return a;
    if (!a->is_complex && function == SG_IM)
        return sg_constant(f, 0);
    if (!a->is_complex && function == SG_ABS2)
        return sg_raise(f, a, 2);
    bool real = function >= SG_ERF && function != SG_CONJ;
    return intern(f, (sg_expr){SG_EXPR_FUNCTION, (int)function, 1, .arg = {a},
                               .is_complex = a->is_complex && !real});
}

const sg_expr *sg_apply2(sg_forest *f, sg_elementary function, const sg_expr *a, const sg_expr *b)
{
    if (sg_is_constant(a) && sg_is_constant(b))
        return sg_constant(f, sg_elementary_value(function, false, a->value, b->value));
    return intern(f, (sg_expr){SG_EXPR_FUNCTION, (int)function, 2, .arg = {a, b}});
}

const sg_expr *sg_where(sg_forest *f, const sg_expr *a, const sg_expr *b, const sg_expr *c)
{
    if (sg_is_constant(a) || b == c)
        return creal(a->value) > 0 ? b : c;
    if (b->is_complex || c->is_complex)
        return sg_add(f, sg_where(f, a, sg_apply(f, SG_RE, b), sg_apply(f, SG_RE, c)),
                      sg_scale(f, I, sg_where(f, a, sg_apply(f, SG_IM, b), sg_apply(f, SG_IM, c))));
    return intern(f, (sg_expr){SG_EXPR_FUNCTION, SG_WHERE, 3, .arg = {a, b, c}});
}

const sg_expr *sg_call(sg_forest *f, const sg_callable *callable, const sg_expr *const *arguments)
{
    sg_expr node = {SG_EXPR_CALL, .arity = callable->arguments, .data = callable,
                    .is_complex = callable->is_complex};
    for (int i = 0; i < node.arity; i++)
        node.arg[i] = arguments[i];
    return intern(f, node);
}

static bool is_smooth_formula(const sg_expr *e)
{
    return !e->fields &&
           !(e->uses & (SG_USES_SWITCH | SG_USES_CALL | SG_USES_ARRAY | SG_USES_NONLOCAL));
}

const sg_expr *sg_derivative(sg_forest *f, const sg_expr *a, const int order[SG_MAX_DIMS])
{
    sg_expr node = {SG_EXPR_DERIVATIVE, .arity = 1, .arg = {a}, .is_complex = a->is_complex};
    int total = 0;
    for (int d = 0; d < SG_MAX_DIMS; d++) {
        total += order[d];
        node.order[d] = order[d] + (a->kind == SG_EXPR_DERIVATIVE ? a->order[d] : 0);
    }
    if (total == 0 || a->uniform)
        return total == 0 ? a : sg_constant(f, 0);
    if (has_factor(a))
        return sg_scale(f, a->arg[0]->value, sg_derivative(f, a->arg[1], order));
    if (is_smooth_formula(a)) {
        enum { MOST_NODES = 1 << 20 }; /* past any limit on a formula, so the reader refuses it */
        for (int d = 0; d < SG_MAX_DIMS; d++)
            for (int n = 0; n < order[d] && a->size < MOST_NODES; n++)
                a = sg_chain_rule(f, a, d);
        return a;
    }
    if (a->kind == SG_EXPR_DERIVATIVE)
        node.arg[0] = a->arg[0];
    return intern(f, node);
}

const sg_expr *sg_derivative_along(sg_forest *f, const sg_expr *a, int axis, int order)
{
    int orders[SG_MAX_DIMS] = {0};
    orders[axis] = order;
    return sg_derivative(f, a, orders);
}

const sg_expr *sg_inverse_laplacian(sg_forest *f, const sg_expr *a)
{
    if (sg_equals(a, 0))
        return a;
    return intern(f, (sg_expr){SG_EXPR_INVERSE_LAPLACIAN, .arity = 1, .arg = {a},
                               .is_complex = a->is_complex});
}

const sg_expr *sg_multiplier(sg_forest *f, const sg_expr *symbol, bool keeps_real, const sg_expr *a)
{
    if (sg_is_constant(symbol) || sg_equals(a, 0))
        return sg_times(f, symbol, a);
    return intern(f, (sg_expr){SG_EXPR_MULTIPLIER, keeps_real, 2, .arg = {a, symbol},
                               .is_complex = a->is_complex || !keeps_real});
}

const sg_expr *sg_solution_of(sg_forest *f, const sg_unknown *unknown,
                              const sg_expr *const *arguments, int count)
{
    sg_expr node = {SG_EXPR_UNKNOWN, .arity = count, .data = unknown,
                    .is_complex = unknown->is_complex};
    memcpy(node.arg, arguments, (size_t)count * sizeof(const sg_expr *));
    return sg_equals(arguments[0], 0) ? arguments[0] : intern(f, node);
}

const sg_expr *sg_reduce(sg_forest *f, sg_functional how, const sg_expr *a,
                         const sg_expr *const *point, int dims)
{
    const sg_expr *simpler = sg_simpler_reduction(f, how, a, point, dims);
    if (simpler)
        return simpler;
    sg_expr node = {SG_EXPR_REDUCTION, (int)how, 1 + dims, .arg = {a}, .is_complex = a->is_complex};
    for (int d = 0; d < dims; d++)
        node.arg[1 + d] = point[d];
    return intern(f, node);
}

const sg_expr *sg_mean_along(sg_forest *f, const sg_expr *a, unsigned axes)
{
    if (a->uniform)
        return a;
    if (has_factor(a))
        return sg_scale(f, a->arg[0]->value, sg_mean_along(f, a->arg[1], axes));
    if (sg_is_axis_mean(a))
        return sg_mean_along(f, a->arg[0], axes | sg_axes_averaged(a));
    return intern(f, (sg_expr){SG_EXPR_REDUCTION,
                               SG_MEAN,
                               1,
                               {axes & 1, axes >> 1 & 1, axes >> 2 & 1},
                               .arg = {a},
                               .is_complex = a->is_complex});
}

const sg_expr *sg_rebuild(sg_forest *f, const sg_expr *e, const sg_expr *const *a)
{
    switch (e->kind) {
    case SG_EXPR_ADD:
        return sg_add(f, a[0], a[1]);
    case SG_EXPR_MULTIPLY:
        return sg_times(f, a[0], a[1]);
    case SG_EXPR_DIVIDE:
        return sg_divide(f, a[0], a[1]);
    case SG_EXPR_POWER:
        return sg_power(f, a[0], a[1]);
    case SG_EXPR_FUNCTION:
        return e->arity == 1   ? sg_apply(f, (sg_elementary)e->index, a[0])
               : e->arity == 3 ? sg_where(f, a[0], a[1], a[2])
                               : sg_apply2(f, (sg_elementary)e->index, a[0], a[1]);
    case SG_EXPR_CALL:
        return sg_call(f, e->data, a);
    case SG_EXPR_DERIVATIVE:
        return sg_derivative(f, a[0], e->order);
    case SG_EXPR_INVERSE_LAPLACIAN:
        return sg_inverse_laplacian(f, a[0]);
    case SG_EXPR_MULTIPLIER:
        return sg_multiplier(f, a[1], e->index, a[0]);
    case SG_EXPR_UNKNOWN:
        return sg_solution_of(f, e->data, a, e->arity);
    case SG_EXPR_REDUCTION:
        return sg_is_axis_mean(e)
                   ? sg_mean_along(f, a[0], sg_axes_averaged(e))
                   : sg_reduce(f, (sg_functional)e->index, a[0], a + 1, e->arity - 1);
    default:
        return e;
    }
}
