/* The Python, JAX and Julia targets: a module with a row for each flow. */
#include "emit/script.h"

#include "emit/attempt.h"

#include <stdio.h>

extern const char sg_python_head_template[], sg_python_states_template[], sg_python_rows_template[],
    sg_python_control_template[], sg_python_dense_template[], sg_jax_states_template[],
    sg_pure_control_template[], sg_jax_control_template[], sg_julia_template[];

typedef struct {
    const char *imaginary_unit, *row, *open, *close; /* `open` and `close` surround a list */
    const char *constant, *callback_quote; /* what precedes a table, or a callback's name */
    const char *projection;                /* the lines that project `result` */
    int first_index;
    const char *loop;
} language;

static const language python = {
    "j", "(", "(", ")", "", "\"", "    result = _projected(result, project)\n", 0, "_Loop"};
static const language julia = {
    "im",
    "Row(",
    "[",
    "]",
    "const ",
    ":",
    "    project === nothing || (result = _state(project(result), :project))\n",
    1,
    "Row"};

typedef struct {
    const language *in;
    const sg_checked *scheme;
    sg_schedule schedule;
    sg_attempt attempt;
    sg_text *out;
} script;

void sg_add_script_number(sg_text *out, mpc_srcptr z, const char *imaginary_unit)
{
    sg_add_decimal(out, mpc_realref(z), SG_DOUBLE);
    if (!sg_is_real(z)) {
        sg_text_add(out, mpfr_signbit(mpc_imagref(z)) ? "" : "+");
        sg_add_decimal(out, mpc_imagref(z), SG_DOUBLE);
        sg_text_add(out, imaginary_unit);
    }
}

static void add_number(const script *s, mpc_srcptr z, const char *after)
{
    sg_add_script_number(s->out, z, s->in->imaginary_unit);
    sg_text_add(s->out, after);
}

static void add_samples(const script *s, const sg_call *call, int indent)
{
    sg_text_printf(s->out, ", %s\n", s->in->open);
    for (size_t k = 0; k < call->sample_count; k++) {
        sg_text_printf(s->out, "%*s(", indent + 4, "");
        add_number(s, call->samples[k].node, ", ");
        add_number(s, call->samples[k].weight, "),\n");
    }
    sg_text_printf(s->out, "%*s%s", indent, "", s->in->close);
}

static void add_rows(const script *s, const sg_calls *calls, int indent);

static void add_loop(const script *s, const sg_call *loop, int indent)
{
    sg_text_printf(s->out, "%*s%s(%d, ", indent, "", s->in->loop, loop->times);
    add_number(s, loop->flow.step.value, ", ");
    sg_text_printf(s->out, "%s\n", s->in->open);
    add_rows(s, &loop->body, indent + 4);
    sg_text_printf(s->out, "%*s%s),\n", indent, "", s->in->close);
}

static void add_rows(const script *s, const sg_calls *calls, int indent)
{
    for (size_t i = 0; i < calls->count; i++) {
        const sg_call *call = &calls->items[i];
        if (call->times > 0) {
            add_loop(s, call, indent);
            continue;
        }
        char letter[] = {(char)('A' + call->callback), '\0'};
        const char *name = s->scheme->any_operators                 ? sg_sweep_part(call)
                           : call->callback == SG_GRADIENT_CALLBACK ? "gradient"
                                                                    : letter;
        sg_text_printf(s->out, "%*s%s%s%s%s, ", indent, "", s->in->row, s->in->callback_quote, name,
                       s->in == &python ? "\"" : "");
        add_number(s, call->flow.step.value, ", ");
        add_number(s, call->clock, ", ");
        add_number(s, call->clock_a, ", ");
        add_number(s, call->flow.gradient.value, ", ");
        sg_text_printf(s->out, "%d", call->slot + s->in->first_index);
        if (s->scheme->traits.brackets)
            sg_text_printf(s->out, ", %d", sg_subflow_power(&call->flow));
        if (call->sample_count > 0)
            add_samples(s, call, indent);
        sg_text_add(s->out, "),  # ");
        sg_text_add_call_label(s->out, call);
        sg_text_add(s->out, "\n");
    }
}

/* Julia needs the type of a list that is empty. */
static const char *row_type(const script *s)
{
    return s->in == &julia ? "Row" : "";
}

static void add_table(const script *s, const char *name, const sg_calls *calls)
{
    sg_text_printf(s->out, "%s%s = %s%s\n", s->in->constant, name, row_type(s), s->in->open);
    add_rows(s, calls, 4);
    sg_text_printf(s->out, "%s\n", s->in->close);
}

static void add_terms(const script *s)
{
    const sg_form *form = &s->scheme->form;
    sg_text_printf(s->out, "%s_TERMS = %s\n", s->in->constant, s->in->open);
    for (size_t t = 0; t < form->count; t++) {
        if (sg_is_zero(form->terms[t].weight.value))
            continue;
        sg_text_add(s->out, "    (");
        add_number(s, form->terms[t].weight.value, ", ");
        sg_text_printf(s->out, "%s%s  # the weight\n", row_type(s), s->in->open);
        add_rows(s, &s->schedule.terms[t], 8);
        sg_text_printf(s->out, "    %s),\n", s->in->close);
    }
    sg_text_printf(s->out, "%s\n", s->in->close);
}

static void add_tables(const script *s)
{
    const sg_schedule *schedule = &s->schedule;
    if (s->scheme->traits.is_sum)
        add_terms(s);
    else
        add_table(s, "_STEP", &schedule->terms[schedule->main]);
    if (schedule->joins)
        add_table(s, "_JOINED", &schedule->joined);
    if (schedule->before.count > 0) {
        add_table(s, "_BEFORE", &schedule->before);
        add_table(s, "_AFTER", &schedule->after);
    }
    for (const sg_action *a = s->attempt.actions; a < s->attempt.actions + s->attempt.count; a++)
        if (sg_action_estimates(a, &s->scheme->form)) {
            char name[32];
            snprintf(name, sizeof name, "_FORK%zu", a->term);
            sg_calls tail = sg_action_calls(a, schedule);
            add_table(s, name, &tail);
        }
}

/* The rows that a run goes through, as an expression. */
static void add_range(const script *s, const sg_action *a)
{
    const sg_form *form = &s->scheme->form;
    int base = s->in->first_index, index = base;
    if (sg_action_estimates(a, form)) {
        sg_text_printf(s->out, "_FORK%zu", a->term);
        return;
    }
    for (size_t t = 0; t < a->term; t++)
        index += !sg_is_zero(form->terms[t].weight.value);
    if (s->scheme->traits.is_sum)
        sg_text_printf(s->out, "_TERMS[%d][%d]", index, base + 1);
    else
        sg_text_add(s->out, "_STEP");
    if (a->end - a->first < s->schedule.terms[a->term].count)
        sg_text_printf(s->out, "[%zu:%zu]", a->first + (size_t)base, a->end);
}

const char *const sg_script_states[] = {"u", "result", "estimate", "spare", "branch"};

void sg_add_python_axpby(sg_text *out, const sg_action *a)
{
    if (a->adds)
        sg_text_printf(out, "_plus(%s, ", sg_script_states[a->y]);
    else
        sg_text_add(out, "_scaled(");
    sg_add_decimal(out, a->a, SG_DOUBLE);
    sg_text_printf(out, ", %s)\n", sg_script_states[a->x]);
}

static void add_attempt(const script *s)
{
    const char *const *states = sg_script_states;
    for (const sg_action *a = s->attempt.actions; a < s->attempt.actions + s->attempt.count; a++) {
        if (a->kind == SG_PROJECT) {
            sg_text_add(s->out, s->in->projection);
            continue;
        }
        sg_text_printf(s->out, "    %s = ", states[a->y]);
        if (a->kind == SG_RUN) {
            sg_text_add(s->out, "_run(");
            add_range(s, a);
            sg_text_printf(s->out, ", callbacks, %s, t, h)\n", states[a->y]);
            continue;
        }
        if (s->in == &python) {
            sg_add_python_axpby(s->out, a);
            continue;
        }
        if (a->adds)
            sg_text_printf(s->out, "%s + ", states[a->y]);
        sg_add_decimal(s->out, a->a, SG_DOUBLE);
        sg_text_printf(s->out, " * %s\n", states[a->x]);
    }
}

void sg_bind_script(sg_bindings *b, const sg_checked *scheme, const sg_schedule *schedule,
                    const char *target, const char *states)
{
    /* Python's template first names the encoding, or a title with "coding:" in it would. */
    sg_add_banner(sg_bind(b, "banner"), scheme, target, SG_DOUBLE, "# ", sg_text_add_plain);
    sg_bind_flag(b, target, true);
    sg_text_add(sg_bind(b, "states"), states);
    unsigned used =
        sg_kernel_needs(schedule, &scheme->form) | sg_callbacks_needed(&schedule->before);
    sg_text *letters = sg_bind(b, "letters"), *operators = sg_bind(b, "operators");
    sg_text *needed = sg_bind(b, "needed"), *cases = sg_bind(b, "cases");
    bool nonreal = scheme->traits.nonreal_brackets;
    int own = scheme->form.operators, count = own + (int)schedule->further_count;
    for (int op = 0; op < count; op++) {
        sg_text_printf(letters, "%c", 'A' + op);
        sg_text_add(operators, op == 0 ? "" : op < own ? ", " : "; then one for ");
        if (op < own)
            sg_text_printf(operators, "%c", 'A' + op);
        else
            sg_text_add_further_flow(operators, schedule->further[op - own]);
        sg_text_printf(cases,
                       "    name === :%c && return _state(callbacks.flows[%d](u, stage), name)\n",
                       'A' + op, op + 1);
        if (used & 1U << op)
            sg_text_printf(needed, "%s\"%c\"", needed->length ? ", " : "[", 'A' + op);
        nonreal |= scheme->traits.usage[op].nonreal;
    }
    sg_text_add(needed, used & SG_NEEDS_GRADIENT ? ", \"gradient\"]" : "]");
    sg_text_printf(sg_bind(b, "count"), "%d", count);
    sg_text_add(sg_bind(b, "number"), nonreal ? "ComplexF64" : "Float64");

    bool gradient = scheme->traits.usage[SG_B].gradient;
    sg_text_add(sg_bind(b, "last_case"),
                gradient ? "_state(callbacks.gradient_flow(u, stage), name)" : "u");
    sg_text_add(sg_bind(b, "keywords"), gradient ? ", *, gradient_flow=None" : "");
    sg_text_add(sg_bind(b, "default"), gradient ? ", gradient_flow=None" : "");
    sg_text_add(sg_bind(b, "passed"), gradient ? ", gradient_flow=gradient_flow" : "");
    sg_text_add(sg_bind(b, "extra"), gradient ? ", gradient_flow" : "");
}

/* `templates` ends with NULL. */
static const char *emit(sg_text *out, const sg_checked *scheme, const language *in,
                        const char *target, const char *states, const char *const *templates)
{
    script s = {in, scheme, .schedule = sg_schedule_of(&scheme->form)};
    sg_schedule_fold(&s.schedule, scheme->node);
    s.attempt = sg_attempt_of(scheme, &s.schedule);
    sg_bindings b = {0};
    sg_bind_stepper(&b, scheme, &s.schedule);
    sg_bind_script(&b, scheme, &s.schedule, target, states);
    sg_text_printf(sg_bind(&b, "module"), "sg_%s%s", scheme->name,
                   scheme->any_operators ? "_any" : "");
    sg_bind(&b, "jit");
    s.out = sg_bind(&b, "tables");
    add_tables(&s);
    s.out = sg_bind(&b, "attempt");
    add_attempt(&s);
    for (; *templates; templates++)
        sg_fill(out, *templates, &b);
    sg_bindings_free(&b);
    sg_attempt_free(&s.attempt);
    sg_schedule_free(&s.schedule);
    return NULL;
}

const char *sg_emit_python(sg_text *out, const sg_checked *scheme, sg_precision precision)
{
    (void)precision;
    return emit(out, scheme, &python, "python", "numbers, arrays and nests of them",
                (const char *[]){sg_python_head_template, sg_python_states_template,
                                 sg_python_rows_template, sg_python_control_template,
                                 sg_python_dense_template, NULL});
}

/* JAX runs Python's rows once, while it traces them. */
const char *sg_emit_jax(sg_text *out, const sg_checked *scheme, sg_precision precision)
{
    (void)precision;
    return emit(out, scheme, &python, "jax", "any pytree, under jit, vmap and grad",
                (const char *[]){sg_python_head_template, sg_jax_states_template,
                                 sg_python_rows_template, sg_pure_control_template,
                                 sg_jax_control_template, NULL});
}

const char *sg_emit_julia(sg_text *out, const sg_checked *scheme, sg_precision precision)
{
    (void)precision;
    return emit(out, scheme, &julia, "julia", "", (const char *[]){sg_julia_template, NULL});
}
