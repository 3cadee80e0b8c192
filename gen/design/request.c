/* The flags of a design: reading them, and writing them back. */
#include "design/request.h"

#include "support/diagnostic.h"
#include "support/flags.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const sg_pattern_names[] = {"ABA", "BAB", "composition", "AB", "BA", "magnus", NULL};
const char *const sg_range_names[] = {"equal", "positive", "real", "complex", NULL};
const char *const sg_objective_names[] = {
    "weighted_error", "error_norm",  "word_norm", "score", "eigenvalue_score",
    "both_scores",    "sweep_score", "rho",       NULL};
static const char *const base_names[] = {"BAB", "ABA", NULL};
static const char *const symmetry_names[] = {[SG_ASYMMETRIC] = "none",
                                             [SG_SYMMETRIC] = "true",
                                             [SG_SYMMETRIC_CONJUGATE] = "conjugate",
                                             NULL};

enum { MOST_STARTS = 1000000000 };

typedef enum {
    PATTERN,
    BASE,
    STAGES,
    ORDER,
    EFFECTIVE_ORDER,
    OPERATORS,
    SYMMETRIC,
    ASSUME,
    GRADIENT,
    HESSIAN_FREE,
    SOLVER,
    NODES,
    PROCESSED,
    EMBEDDED,
    RANGE_OF_A,
    RANGE_OF_B,
    FORWARD,
    MAX_ARGUMENT,
    FROM,
    HOLD,
    MINIMISE,
    EPSILON,
    STEP,
    SAMPLING,
    COST,
    STARTS,
    SECONDS,
    SEED,
    ROOT,
    FLAG_COUNT
} flag_id;

const sg_request_flag sg_request_flags[] = {
    [PATTERN] = {"pattern", true},
    [BASE] = {"base", true},
    [STAGES] = {"stages", true},
    [ORDER] = {"order", true},
    [EFFECTIVE_ORDER] = {"effective-order", true},
    [OPERATORS] = {"operators", true},
    [SYMMETRIC] = {"symmetric", true},
    [ASSUME] = {"assume", true},
    [GRADIENT] = {"gradient", false},
    [HESSIAN_FREE] = {"hessian-free", false},
    [SOLVER] = {"solver", true},
    [NODES] = {"nodes", true},
    [PROCESSED] = {"processed", false},
    [EMBEDDED] = {"embedded", false},
    [RANGE_OF_A] = {"a", true},
    [RANGE_OF_B] = {"b", true},
    [FORWARD] = {"forward", false},
    [MAX_ARGUMENT] = {"max-argument", true},
    [FROM] = {"from", true},
    [HOLD] = {"hold", true},
    [MINIMISE] = {"minimise", true},
    [EPSILON] = {"epsilon", true},
    [STEP] = {"step", true},
    [SAMPLING] = {"sampling", true},
    [COST] = {"cost", true},
    [STARTS] = {"starts", true},
    [SECONDS] = {"seconds", true},
    [SEED] = {"seed", true},
    [ROOT] = {"root", true},
    [FLAG_COUNT] = {NULL, false},
};

sg_request sg_request_default(void)
{
    return (sg_request){.operators = 2,
                        .symmetry = SG_SYMMETRIC,
                        .range = {SG_REAL, SG_REAL},
                        .max_argument = 180,
                        .epsilon = 1,
                        .seed = 1,
                        .starts = 1000,
                        .root = 1};
}

void sg_request_free(sg_request *request)
{
    for (size_t i = 0; i < request->hold_count; i++)
        free(request->holds[i].text);
    free(request->holds);
    free(request->from);
    free(request->from_source);
    free(request->start.items);
    sg_text_free(&request->hold_list);
    *request = sg_request_default();
}

static flag_id flag_named(const char *name)
{
    flag_id id = 0;
    while (id < FLAG_COUNT && strcmp(sg_request_flags[id].name, name) != 0)
        id++;
    return id;
}

bool sg_request_has(const sg_request *request, const char *flag)
{
    return request->given >> flag_named(flag) & 1;
}

bool sg_request_is_hessian_free(const sg_request *r)
{
    return r->assume.solvers.of[SG_B].method == SG_HESSIAN_FREE;
}

bool sg_request_is_symmetric(const sg_request *r)
{
    bool symmetric = r->symmetry == SG_SYMMETRIC;
    for (const sg_sub_solver *s = r->assume.solvers.of; s < r->assume.solvers.of + r->operators;
         s++)
        symmetric &= s->order == 0 || s->symmetric || s->order >= (r->order.degree[1] + 1) / 2 * 2;
    return symmetric;
}

static bool read_order(const char *flag, const char *text, bool is_list, sg_order *order)
{
    long before = SG_MAX_DESIGN_EFFECTIVE_ORDER;
    for (int k = 1;; k++) {
        size_t length = is_list ? strcspn(text, ",") : strlen(text);
        bool last = !text[length];
        long most = last ? SG_MAX_DESIGN_ORDER : SG_MAX_DESIGN_EFFECTIVE_ORDER, degree;
        char *entry = sg_format("%.*s", (int)length, text);
        bool valid = sg_flag_integer(flag, entry, 1, most, &degree);
        free(entry);
        if (valid && degree > before)
            sg_error("%s must not increase; it is written like 8,6,4", flag);
        if (!valid || degree > before)
            return false;
        before = degree;
        sg_order_raise(order, last ? SG_MAX_WORD_LENGTH : k, (int)degree);
        if (last)
            return true;
        text += length + 1;
    }
}

static bool read_count(const char *flag, const char *text, int least, int most, int *count)
{
    long value;
    if (!sg_flag_integer(flag, text, least, most, &value))
        return false;
    *count = (int)value;
    return true;
}

static bool read_choice(sg_request *r, flag_id id, const char *flag, const char *text)
{
    const char *const *names = id == PATTERN      ? sg_pattern_names
                               : id == BASE       ? base_names
                               : id == SYMMETRIC  ? symmetry_names
                               : id == MINIMISE   ? sg_objective_names
                               : id == RANGE_OF_A ? sg_range_names
                                                  : sg_range_names + SG_POSITIVE;
    int choice;
    if (!sg_flag_choice(flag, text, names, &choice))
        return false;
    if (id == PATTERN)
        r->pattern = (sg_pattern)choice;
    else if (id == BASE)
        r->base_starts_with_a = choice;
    else if (id == SYMMETRIC)
        r->symmetry = (sg_symmetry)choice;
    else if (id == MINIMISE)
        r->objective = (sg_objective)choice;
    else if (id == RANGE_OF_A)
        r->range[SG_A] = (sg_range)choice;
    else
        r->range[SG_B] = (sg_range)(choice + SG_POSITIVE);
    return true;
}

static bool read_value(sg_request *r, flag_id id, const char *flag, const char *text)
{
    double angle;
    switch (id) {
    case STAGES:
        return read_count(flag, text, 1, SG_MAX_DESIGN_STAGES, &r->stages);
    case OPERATORS:
        return read_count(flag, text, 2, SG_MAX_OPERATORS, &r->operators);
    case ORDER:
    case EFFECTIVE_ORDER:
        return read_order(flag, text, id == EFFECTIVE_ORDER, &r->order);
    case ASSUME:
        return sg_assumptions_read_flag(text, &r->assume);
    case SOLVER:
        return sg_sub_solvers_read_flag(text, &r->assume.solvers);
    case NODES:
        return read_count(flag, text, 1, SG_MAX_DESIGN_NODES, &r->nodes);
    case SAMPLING:
        return sg_flag_real(flag, text, 1e-3, 100, &r->sampling);
    case COST:
        return sg_prices_read_flag(text, &r->prices);
    case MAX_ARGUMENT:
        if (!sg_flag_real(flag, text, 1, 90, &angle))
            return false;
        r->max_argument = fmin(r->max_argument, angle);
        return true;
    case FROM:
        free(r->from);
        r->from = sg_strdup(text);
        return true;
    case HOLD:
        sg_text_printf(&r->hold_list, "%s%s", r->hold_list.length ? "," : "", text);
        return true;
    case EPSILON:
        return sg_flag_real(flag, text, 1e-6, 1e3, &r->epsilon);
    case STEP:
        return sg_flag_real(flag, text, 0, 10, &r->step);
    case STARTS:
        return sg_flag_integer(flag, text, 1, MOST_STARTS, &r->starts);
    case SECONDS:
        if (!sg_request_has(r, "starts"))
            r->starts = MOST_STARTS;
        return sg_flag_real(flag, text, 1e-3, 1e7, &r->seconds);
    case SEED:
        return sg_flag_integer(flag, text, 0, 4294967295, &r->seed);
    case ROOT:
        return sg_flag_integer(flag, text, 1, 1000000, &r->root);
    default:
        return read_choice(r, id, flag, text);
    }
}

bool sg_request_set(sg_request *r, const char *flag, const char *value)
{
    flag_id id = flag_named(flag);
    if (id == FLAG_COUNT) {
        sg_error("design has no flag --%s", flag);
        return false;
    }
    if (sg_request_flags[id].takes_value != (value != NULL)) {
        sg_error(value ? "--%s takes no value" : "--%s needs a value", flag);
        return false;
    }
    r->given |= 1U << id;
    r->gradient |= id == GRADIENT;
    r->processed |= id == PROCESSED;
    r->embedded |= id == EMBEDDED;
    if (id == FORWARD)
        r->max_argument = fmin(r->max_argument, 90);
    char *dashed = sg_format("--%s", flag);
    bool valid = !value || read_value(r, id, dashed, value);
    free(dashed);
    return valid;
}

void sg_text_add_flag(sg_text *text, const char *flag, const char *value)
{
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/";
    const char *quote = value[strspn(value, plain)] ? "'" : "";
    sg_text_printf(text, " %s %s", flag, quote);
    for (const char *c = value; *c; c++)
        sg_text_printf(text, *c == '\'' ? "'\\'%c" : "%c", *c);
    sg_text_add(text, quote);
}

static void add_class(sg_text *text, const sg_request *r)
{
    if (r->pattern != SG_PATTERN_OF_START)
        sg_text_printf(text, "--pattern %s ", sg_pattern_names[r->pattern]);
    if (r->pattern == SG_PATTERN_COMPOSITION &&
        (r->base_starts_with_a || sg_request_has(r, "base")))
        sg_text_printf(text, "--base %s ", base_names[r->base_starts_with_a]);
    int length = sg_order_length(&r->order);
    sg_text_printf(text, "--stages %d %s", r->stages, length > 1 ? "--effective-order" : "--order");
    for (int k = 1; k <= length; k++)
        sg_text_printf(text, "%c%d", k == 1 ? ' ' : ',', r->order.degree[k]);
    if (r->operators != 2)
        sg_text_printf(text, " --operators %d", r->operators);
    if (r->symmetry != SG_SYMMETRIC || sg_request_has(r, "symmetric"))
        sg_text_printf(text, " --symmetric %s", symmetry_names[r->symmetry]);
    for (int i = 0; i < r->assume.count; i++)
        sg_text_add_flag(text, "--assume", r->assume.bracket[i]);
    sg_text_printf(text, "%s%s%s", sg_request_has(r, "gradient") ? " --gradient" : "",
                   r->processed ? " --processed" : "", r->embedded ? " --embedded" : "");
    sg_text_add(text, sg_request_is_hessian_free(r) ? " --hessian-free" : "");
    sg_text_add_solver_flags(text, &r->assume.solvers);
    if (r->pattern != SG_PATTERN_COMPOSITION && r->pattern != SG_PATTERN_MAGNUS)
        sg_text_printf(text, " --a %s", sg_range_names[r->range[SG_A]]);
    if (r->pattern == SG_PATTERN_MAGNUS)
        sg_text_printf(text, " --nodes %d", r->nodes);
    else
        sg_text_printf(text, " --b %s", sg_range_names[r->range[SG_B]]);
    if (r->max_argument == 90)
        sg_text_add(text, " --forward");
    else if (r->max_argument < 180)
        sg_text_printf(text, " --max-argument %.15g", r->max_argument);
}

void sg_text_add_request(sg_text *text, const sg_request *r)
{
    add_class(text, r);
    if (r->from)
        sg_text_add_flag(text, "--from", r->from);
    if (r->hold_list.length)
        sg_text_add_flag(text, "--hold", sg_text_string(&r->hold_list));
    if (sg_request_has(r, "minimise"))
        sg_text_printf(text, " --minimise %s", sg_objective_names[r->objective]);
    if (sg_request_has(r, "step"))
        sg_text_printf(text, " --step %.15g", r->step);
    if (r->sampling > 0)
        sg_text_printf(text, " --sampling %.15g", r->sampling);
    if (r->epsilon != 1)
        sg_text_printf(text, " --epsilon %.15g", r->epsilon);
    sg_text_printf(text, " --starts %ld --seed %ld", r->starts, r->seed);
    if (r->root > 1)
        sg_text_printf(text, " --root %ld", r->root);
}

size_t sg_pattern_length(const sg_request *r)
{
    size_t stages = (size_t)r->stages, operators = (size_t)r->operators;
    if (r->pattern == SG_PATTERN_OF_START)
        return r->start.count;
    return r->pattern >= SG_PATTERN_AB ? stages * operators : stages * 2 * (operators - 1) + 1;
}

int sg_pattern_operator(const sg_request *r, size_t j)
{
    int turn = (int)(j % (size_t)r->operators);
    switch (r->pattern) {
    case SG_PATTERN_OF_START:
        return r->start.items[j].op;
    case SG_PATTERN_AB:
        return turn;
    case SG_PATTERN_BA:
        return r->operators - 1 - turn;
    case SG_PATTERN_COMPOSITION:
        return sg_sweep_operator(r->operators, r->base_starts_with_a, j);
    default:
        return sg_sweep_operator(r->operators, r->pattern == SG_PATTERN_ABA, j);
    }
}

bool sg_start_has_pattern(const sg_request *r)
{
    bool same = sg_pattern_length(r) == r->start.count;
    for (size_t j = 0; same && j < r->start.count; j++)
        same = sg_pattern_operator(r, j) == r->start.items[j].op;
    return same;
}

bool sg_start_is_composition(const sg_request *r)
{
    sg_flow_list steps = sg_composition_of_flows(&r->start, r->operators);
    free(steps.items);
    return steps.count > 0;
}

bool sg_refuse_request(const char *message)
{
    sg_error("%s", message);
    return false;
}
