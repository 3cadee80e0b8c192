/* What the names in a formula mean. */
#include "equation/builtins.h"

#include "core/random.h"
#include "equation/sides.h"
#include "expr/calculus.h"
#include "expr/insight.h"
#include "expr/interval.h"

#include <math.h>
#include <string.h>

#define REFUSE(use, ...)                                                                           \
    (sg_refuse_text((use)->reader, (use)->passage->entry, (use)->at, __VA_ARGS__), NULL)

enum { LAPLACIAN, INVERSE_LAPLACIAN, NOISE, SPECIAL_FORMS };
static const char *const special_forms[SPECIAL_FORMS] = {"lap", "invlap", "noise"};

/* Integrals, and then means, along each axis. */
static const char *const along_axes[2 * SG_MAX_DIMS] = {"integral_x", "integral_y", "integral_z",
                                                        "mean_x",     "mean_y",     "mean_z"};

static const char *name_of(const sg_usage_of_name *use)
{
    return use->passage->entry->text + use->at;
}

static int among(const sg_usage_of_name *use, const char *const *list, int count)
{
    return sg_name_among(name_of(use), use->length, list, count);
}

const sg_expr *sg_tree_of(sg_reader *reader, sg_meaning *m, const sg_entry *user, size_t at)
{
    const sg_entry *entry = m->entry;
    if (m->field >= 0)
        return sg_pde_field_tree(reader->forest, reader->pde, m->field);
    if (entry->kind == SG_ENTRY_ARRAY)
        return sg_array_values(reader->forest, &entry->array.values);
    if (sg_is_noise(entry))
        return sg_noise_named(reader, m->name);
    if (m->reading) {
        sg_refuse_text(reader, user, at,
                       "the definition of %s is circular: it needs %s itself; if %s evolves, write "
                       "%s_t = ...",
                       m->name, m->name, m->name, m->name);
        return NULL;
    }
    const sg_expr **tree = &m->tree[reader->shifts];
    if (!*tree) {
        unsigned allowed = entry->kind == SG_TEXT_EQUATION ? SG_ALLOW_PLACE | SG_ALLOW_FIELDS
                           : entry->kind == SG_TEXT_SYMBOL ? SG_ALLOW_WAVENUMBERS
                                                           : 0;
        m->reading = true;
        *tree = sg_parse(reader, (sg_passage){entry, m->body, strlen(entry->text), allowed, 0});
        m->reading = false;
        if (reader->shifts && *tree && sg_is_constant(*tree))
            *tree = sg_shifted_parameter(reader->forest, *tree, (size_t)(m - reader->meaning));
    }
    return *tree;
}

static const sg_expr *permitted(const sg_usage_of_name *use, const sg_expr *e)
{
    unsigned allowed = use->passage->allowed;
    int kind = use->passage->entry->kind;
    if (e && e->fields & sg_noise_bits(use->reader->pde) && kind != SG_TEXT_EQUATION)
        return REFUSE(use, "%.*s is white in time, so it has no value to use here; %s",
                      (int)use->length, name_of(use),
                      kind == SG_TEXT_INITIAL
                          ? "noise() draws initial values"
                          : "use a field that it drives, such as its integral, or put it in an "
                            "equation with a time derivative");
    if (e && e->fields && !(allowed & SG_ALLOW_FIELDS))
        return REFUSE(use, "%.*s depends on the solution, which this formula may not",
                      (int)use->length, name_of(use));
    if (e && (e->uses & (SG_USES_PLACE | SG_USES_TIME)) && !(allowed & SG_ALLOW_PLACE))
        return REFUSE(use,
                      "%.*s varies, but a parameter or a symbol is the same at every place and "
                      "time; use a definition among the equations",
                      (int)use->length, name_of(use));
    return e;
}

static const sg_expr *refuse_axis(const sg_usage_of_name *use, char axis)
{
    int dims = use->reader->pde->dims;
    if (dims == 0)
        return REFUSE(use, "%.*s needs an axis %c, but there is no domain; give `domain`",
                      (int)use->length, name_of(use), axis);
    return REFUSE(use, "%.*s needs an axis %c, but the domain is %dD; add that axis to `domain`",
                  (int)use->length, name_of(use), axis, dims);
}

/* Along the axes that the name's letters spell, from `from` on. */
static const sg_expr *differentiate(const sg_usage_of_name *use, const sg_expr *e, size_t from)
{
    int order[SG_MAX_DIMS] = {0}, total = 0;
    for (const char *c = name_of(use) + from; c < name_of(use) + use->length; c++) {
        if (*c == 't')
            continue;
        if (*c - 'x' >= use->reader->pde->dims)
            return refuse_axis(use, *c);
        order[*c - 'x']++;
        total++;
    }
    if (total > SG_MAX_DERIVATIVE_ORDER)
        return REFUSE(use, "a derivative of order %d: the limit is %d", total,
                      SG_MAX_DERIVATIVE_ORDER);
    return sg_derivative(use->reader->forest, e, order);
}

/* u_x, psi_yy, or u_xt where u_t is a field. */
static const sg_expr *suffixed_name(const sg_usage_of_name *use)
{
    const char *name = name_of(use);
    size_t suffix = use->length, in_time = 0;
    for (; suffix > 0 && strchr("txyz", name[suffix - 1]); suffix--)
        in_time += name[suffix - 1] == 't';
    bool split = suffix > 1 && suffix < use->length && name[suffix - 1] == '_';
    sg_meaning *stem = split ? sg_look_up(use->reader, name, suffix - 1) : NULL;
    if (!stem || (stem->field < 0 && stem->entry->kind != SG_TEXT_EQUATION &&
                  stem->entry->kind != SG_ENTRY_ARRAY && !sg_is_noise(stem->entry))) {
        sg_refuse_name(use->reader, use->passage, use->at, use->length, false);
        return NULL;
    }
    bool second_order = stem->field >= 0 &&
                        stem + 1 < use->reader->meaning + use->reader->meanings &&
                        stem[1].entry == stem->entry;
    if (in_time == 1u + second_order && use->passage->entry->kind == SG_TEXT_BOUNDARY &&
        stem->field >= 0 && stem->entry->kind == SG_TEXT_EQUATION) {
        use->reader->has_read_rate = true;
        return differentiate(use, use->reader->pde->whole.rate[stem->field + second_order], suffix);
    }
    if (in_time > second_order)
        return REFUSE(use,
                      "%.*s may stand only on the left of an equation; write out its value here",
                      (int)use->length, name);
    const sg_expr *e =
        permitted(use, sg_tree_of(use->reader, stem + in_time, use->passage->entry, use->at));
    return e ? differentiate(use, e, suffix) : NULL;
}

const sg_expr *sg_plain_name(const sg_usage_of_name *use)
{
    static const char *const coordinates[] = {"x", "y", "z", "t"}, *const numbers[] = {"pi", "i"};
    static const char *const wavenumbers[] = {"kx", "ky", "kz"};
    sg_forest *f = use->reader->forest;
    int dims = use->reader->pde->dims;
    int axis = use->passage->allowed & SG_ALLOW_WAVENUMBERS ? among(use, wavenumbers, 3) : -1;
    if (axis >= 0)
        return axis < dims ? sg_leaf(f, SG_EXPR_WAVENUMBER, axis) : refuse_axis(use, "xyz"[axis]);
    sg_meaning *m = sg_look_up(use->reader, name_of(use), use->length);
    if (m && (m->entry->kind == SG_ENTRY_FUNCTION || m->entry->kind == SG_TEXT_SYMBOL))
        return REFUSE(use, "%s is a function: write %s(...)", m->name, m->name);
    if (m)
        return permitted(use, sg_tree_of(use->reader, m, use->passage->entry, use->at));
    if (among(use, numbers, 2) >= 0)
        return sg_constant(f, among(use, numbers, 2) ? I : M_PI);
    axis = among(use, coordinates, 4);
    if (axis < 0)
        return suffixed_name(use);
    if (axis < 3 && axis >= dims)
        return refuse_axis(use, "xyz"[axis]);
    return permitted(use, axis == 3 ? sg_leaf(f, SG_EXPR_SCALAR, SG_TIME)
                                    : sg_leaf(f, SG_EXPR_COORDINATE, axis));
}

static bool is_derivative(const sg_usage_of_name *use)
{
    return use->length > 1 && *name_of(use) == 'd' &&
           strspn(name_of(use) + 1, "xyz") >= use->length - 1;
}

/* The caller's own functions and symbols hide the built-in ones. */
static sg_meaning *own_function(const sg_usage_of_name *use)
{
    sg_meaning *m = sg_look_up(use->reader, name_of(use), use->length);
    return m && (m->entry->kind == SG_ENTRY_FUNCTION || m->entry->kind == SG_TEXT_SYMBOL) ? m
                                                                                          : NULL;
}

bool sg_is_callable(const sg_usage_of_name *use)
{
    static const char *const values[] = {"x", "y", "z", "t", "pi", "i"};
    if (own_function(use) || is_derivative(use) || among(use, sg_elementary_names, SG_ATAN2) >= 0 ||
        among(use, sg_functional_names, SG_FUNCTIONALS) >= 0 ||
        among(use, along_axes, 2 * SG_MAX_DIMS) >= 0 ||
        among(use, special_forms, SPECIAL_FORMS) >= 0)
        return true;
    const sg_meaning *known = sg_look_up(use->reader, name_of(use), use->length);
    const char *inside = name_of(use) + use->length;
    if (known && known->field >= 0)
        sg_refuse_text(use->reader, use->passage->entry, use->at + use->length,
                       "%s takes no arguments: write just %s%s", known->name, known->name,
                       inside[strcspn(inside, ",)")] == ','
                           ? ", since place and time are implied"
                           : "; or if this is a product, a * is missing");
    else if (known || among(use, values, 6) >= 0)
        sg_refuse_text(use->reader, use->passage->entry, use->at + use->length,
                       "%.*s is no function, so a * is missing here: write %.*s*(...)",
                       (int)use->length, name_of(use), (int)use->length, name_of(use));
    else
        sg_refuse_name(use->reader, use->passage, use->at, use->length, true);
    return false;
}

static bool takes(const sg_usage_of_name *use, int count, bool real)
{
    const sg_entry *entry = use->passage->entry;
    if (use->count != count)
        return !sg_refuse_text(use->reader, entry, use->at, "%.*s takes %d argument%s, but has %d",
                               (int)use->length, name_of(use), count, count == 1 ? "" : "s",
                               use->count);
    for (int i = 0; real && i < count; i++)
        if (use->argument[i]->is_complex)
            return !sg_refuse_text(use->reader, entry, use->at,
                                   "%.*s needs real arguments; take re, im or abs first",
                                   (int)use->length, name_of(use));
    return true;
}

/* Whether s(-k) is the conjugate of s(k), at scattered wavenumbers of every size. */
static bool keeps_real(const sg_expr *symbol, const sg_pde *pde)
{
    for (int i = 0; i < 64; i++) {
        double k[SG_MAX_DIMS] = {0}, opposite[SG_MAX_DIMS] = {0};
        for (int d = 0; d < pde->dims; d++) {
            double unit = 2 * M_PI / (pde->axis[d].upper - pde->axis[d].lower);
            k[d] = unit * round(exp2(i / 6.0) * cos(i * (d + M_SQRT2)));
            opposite[d] = -k[d];
        }
        double complex s = sg_expr_value(symbol, k, 0);
        if (cabs(conj(s) - sg_expr_value(symbol, opposite, 0)) > 1e-13 * cabs(s))
            return false;
    }
    return true;
}

static const sg_expr *operate(const sg_reader *reader, const sg_operation *op,
                              const sg_expr *const *tree)
{
    static const sg_expr *(*const arithmetic[])(sg_forest *, const sg_expr *, const sg_expr *) = {
        sg_add, sg_subtract, sg_times, sg_divide, sg_power};
    static const char signs[] = "+-*/^";
    sg_forest *f = reader->forest;
    if (op->operands == 0)
        return sg_constant(f, *op->name == 'i' ? I : op->number);
    const sg_expr *a = tree[op->operand[0]], *b = tree[op->operand[1]];
    if (strchr(signs, *op->name))
        return arithmetic[strchr(signs, *op->name) - signs](f, a, b);
    int function = sg_name_among(op->name, strlen(op->name), sg_elementary_names, SG_ELEMENTARIES);
    if (function < 0)
        return sg_call(f, &sg_look_up(reader, op->name, strlen(op->name))->entry->callable, &a);
    return op->operands == 3   ? sg_where(f, a, b, tree[op->operand[2]])
           : op->operands == 2 ? sg_apply2(f, (sg_elementary)function, a, b)
                               : sg_apply(f, (sg_elementary)function, a);
}

/* A function that has been traced stands as its tree, unless that would crowd the formula. */
static const sg_expr *call_function(const sg_usage_of_name *use, const sg_callable *callable)
{
    size_t length = callable->insight ? callable->insight->length : 0, count = (size_t)use->count;
    const sg_expr **tree = SG_TAKE(use->reader->forest->pool, count + length, const sg_expr *);
    for (size_t i = 0; tree && length && i < count + length; i++)
        tree[i] = i < count ? use->argument[i]
                            : operate(use->reader, &callable->insight->trace[i - count], tree);
    const sg_expr *e = tree && length ? tree[count + length - 1] : NULL;
    return e && e->size < SG_MAX_TREE_NODES / 8.0 && e->depth < SG_MAX_TREE_DEPTH / 2
               ? e
               : sg_call(use->reader->forest, callable, use->argument);
}

/* One that is left to vary along no axis is a number. Between walls, invlap varies along all. */
static const sg_expr *mean_along(const sg_reader *reader, const sg_expr *e, int axis)
{
    const sg_pde *pde = reader->pde;
    unsigned varies = e->uses & SG_USES_INVERSE ? SG_USES_PLACE : e->axes;
    return varies & ((1U << pde->dims) - 1) & ~(1U << axis)
               ? sg_mean_along(reader->forest, e, 1U << axis)
               : sg_reduce(reader->forest, SG_MEAN, e, NULL, 0);
}

static const sg_expr *call_along_axis(const sg_usage_of_name *use, int which)
{
    const sg_pde *pde = use->reader->pde;
    int axis = which % SG_MAX_DIMS;
    if (axis >= pde->dims)
        return refuse_axis(use, "xyz"[axis]);
    if (!takes(use, 1, false))
        return NULL;
    return sg_scale(use->reader->forest,
                    which < SG_MAX_DIMS ? pde->axis[axis].upper - pde->axis[axis].lower : 1,
                    mean_along(use->reader, use->argument[0], axis));
}

static const sg_expr *in_coordinates(sg_forest *f, const sg_expr *e, const void *ctx)
{
    (void)ctx;
    return e->kind == SG_EXPR_WAVENUMBER ? sg_leaf(f, SG_EXPR_COORDINATE, e->index) : NULL;
}

/* A symbol that is 0 for every wave along an axis takes the mean along it. */
static const sg_expr *apply_symbol(const sg_reader *reader, const sg_expr *symbol, const sg_expr *e)
{
    const double SHORTEST = 1e12; /* in waves along an axis */
    sg_forest *f = reader->forest;
    const sg_pde *pde = reader->pde;
    for (int d = 0; pde->dims > 1 && d < pde->dims; d++) {
        bool averages = !sg_is_constant(symbol);
        for (int sign = -1; averages && sign <= 1; sign += 2) {
            sg_interval k[SG_VARIABLES] = {{0}};
            for (int i = 0; i < pde->dims; i++) {
                double unit = 2 * M_PI / (pde->axis[i].upper - pde->axis[i].lower);
                k[i] = (sg_interval){i == d && sign > 0 ? 0.99 * unit : -SHORTEST * unit,
                                     i == d && sign < 0 ? -0.99 * unit : SHORTEST * unit};
            }
            sg_interval bounds = sg_enclose(sg_rewrite(f, symbol, in_coordinates, NULL), k, NULL);
            averages = bounds.lower == 0 && bounds.upper == 0;
        }
        const sg_expr *rest =
            sg_substitute(f, symbol, sg_leaf(f, SG_EXPR_WAVENUMBER, d), sg_constant(f, 0));
        if (averages && isfinite(cabs(rest->value)))
            symbol = rest, e = sg_mean_along(f, e, 1U << d);
    }
    return sg_multiplier(f, symbol, keeps_real(symbol, pde), e);
}

static const sg_expr *call_own(const sg_usage_of_name *use, sg_meaning *m)
{
    if (m->entry->kind == SG_ENTRY_FUNCTION)
        return takes(use, m->entry->callable.arguments, true)
                   ? call_function(use, &m->entry->callable)
                   : NULL;
    const sg_expr *symbol =
        takes(use, 1, false) ? sg_tree_of(use->reader, m, use->passage->entry, use->at) : NULL;
    return symbol ? apply_symbol(use->reader, symbol, use->argument[0]) : NULL;
}

static const sg_expr *call_functional(const sg_usage_of_name *use, sg_functional how)
{
    const sg_pde *pde = use->reader->pde;
    int coordinates = how == SG_AT ? pde->dims : 0;
    if (!takes(use, 1 + coordinates, how == SG_GREATEST || how == SG_LEAST))
        return NULL;
    for (int d = 0; d < coordinates; d++) {
        const sg_expr *x = use->argument[1 + d];
        const sg_axis *axis = &pde->axis[d];
        if (!x->uniform || x->is_complex)
            return REFUSE(use, "at needs a real number for each coordinate, as in at(u, 0.5)");
        if (sg_is_constant(x) && (creal(x->value) < axis->lower || creal(x->value) > axis->upper))
            return REFUSE(use, "at asks for %c = %g, but the domain runs from %g to %g", "xyz"[d],
                          creal(x->value), axis -> lower, axis -> upper);
    }
    if (pde->dims == 0)
        return use->argument[0];
    const sg_expr *e = coordinates
                           ? sg_above_breaks(use->reader->forest, pde,
                                             sg_for_any_point(use->reader, use->argument[0]))
                           : use->argument[0];
    return sg_reduce(use->reader->forest, how, e, use->argument + 1, coordinates);
}

static const sg_expr *call_noise(const sg_usage_of_name *use)
{
    const sg_pde *pde = use->reader->pde;
    if (!(use->passage->allowed & SG_ALLOW_NOISE))
        return REFUSE(use, "noise() may stand only in `initial`; an equation takes `noises`");
    for (int d = 0; d < pde->dims; d++)
        if (pde->axis[d].cells == 0)
            return REFUSE(use, "noise() has a value for each point of `grid`, so give a grid");
    sg_array *noise = SG_TAKE(use->reader->forest->pool, 1, sg_array);
    if (!noise || !takes(use, 0, false))
        return NULL;
    uint64_t place = (uint64_t)use->passage->field << 32 | (uint64_t)(*use->noises)++;
    *noise = (sg_array){"noise()",
                        .stream = sg_scramble(sg_scramble(use->reader->equation->seed) + place)};
    return sg_array_values(use->reader->forest, noise);
}

static const sg_expr *call_spatial(const sg_usage_of_name *use)
{
    sg_forest *f = use->reader->forest;
    int form = among(use, special_forms, SPECIAL_FORMS), dims = use->reader->pde->dims;
    if (form == NOISE)
        return call_noise(use);
    if (!takes(use, 1, false))
        return NULL;
    if (form < 0)
        return differentiate(use, use->argument[0], 1);
    if (dims == 0)
        return refuse_axis(use, 'x');
    if (form == INVERSE_LAPLACIAN)
        return sg_inverse_laplacian(f, use->argument[0]);
    const sg_expr *sum = sg_constant(f, 0);
    for (int d = 0; d < dims; d++)
        sum = sg_add(f, sum, sg_derivative_along(f, use->argument[0], d, 2));
    return sum;
}

const sg_expr *sg_called_name(const sg_usage_of_name *use)
{
    sg_forest *f = use->reader->forest;
    sg_meaning *own = own_function(use);
    int function = own ? -1 : among(use, sg_elementary_names, SG_ATAN2);
    if (function == SG_MINIMUM || function == SG_MAXIMUM) {
        if (use->count == 1)
            return REFUSE(use, "%.3s compares two values; over the domain, use %.3simum",
                          name_of(use), name_of(use));
        const sg_expr *e = takes(use, use->count ? use->count : 2, true) ? use->argument[0] : NULL;
        for (int i = 1; e && i < use->count; i++)
            e = sg_apply2(f, (sg_elementary)function, e, use->argument[i]);
        return e;
    }
    if (function == SG_MOD && use->count == 2 && sg_equals(use->argument[1], 0))
        return REFUSE(use, "mod divides by 0 here");
    if (function == SG_MOD)
        return takes(use, 2, true) ? sg_apply2(f, SG_MOD, use->argument[0], use->argument[1])
                                   : NULL;
    if (function >= 0) {
        bool real = function >= SG_ERF && function <= SG_FLOOR && function != SG_ABS;
        return takes(use, 1, real) ? sg_apply(f, (sg_elementary)function, use->argument[0]) : NULL;
    }
    if (!(use->passage->allowed & SG_ALLOW_PLACE) &&
        !(own && own->entry->kind == SG_ENTRY_FUNCTION))
        return REFUSE(use, "%.*s acts on the domain, which a parameter or a symbol may not",
                      (int)use->length, name_of(use));
    if (own)
        return call_own(use, own);
    if ((function = among(use, along_axes, 2 * SG_MAX_DIMS)) >= 0)
        return call_along_axis(use, function);
    function = among(use, sg_functional_names, SG_FUNCTIONALS);
    return function >= 0 ? call_functional(use, (sg_functional)function) : call_spatial(use);
}
