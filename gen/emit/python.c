/* The Python target: a module with a row for each flow. */
#include "emit/template.h"

extern const char sg_python_template[];

static void add_number(sg_text *out, mpc_srcptr z)
{
    sg_add_decimal(out, mpc_realref(z), SG_DOUBLE);
    if (!sg_is_real(z)) {
        sg_text_add(out, mpfr_signbit(mpc_imagref(z)) ? "" : "+");
        sg_add_decimal(out, mpc_imagref(z), SG_DOUBLE);
        sg_text_add(out, "j");
    }
    sg_text_add(out, ", ");
}

static void add_rows(sg_text *out, const sg_calls *calls, int indent)
{
    for (size_t i = 0; i < calls->count; i++) {
        const sg_call *call = &calls->items[i];
        if (sg_is_zero(call->flow.gradient.value))
            sg_text_printf(out, "%*s(\"%c\", ", indent, "", 'A' + call->flow.op);
        else
            sg_text_printf(out, "%*s(\"gradient\", ", indent, "");
        add_number(out, call->flow.step.value);
        add_number(out, call->clock);
        add_number(out, call->clock_a);
        add_number(out, call->flow.gradient.value);
        sg_text_printf(out, "%d),  # ", call->slot);
        sg_text_add_call_label(out, call);
        sg_text_add(out, "\n");
    }
}

static void add_table(sg_text *out, const char *name, const sg_calls *calls)
{
    sg_text_printf(out, "%s = (\n", name);
    add_rows(out, calls, 4);
    sg_text_add(out, ")\n");
}

static void add_terms(sg_text *out, const sg_form *form, const sg_schedule *schedule)
{
    sg_text_add(out, "_TERMS = (\n");
    for (size_t t = 0; t < form->count; t++) {
        if (sg_is_zero(form->terms[t].weight.value))
            continue;
        sg_text_add(out, "    (");
        add_number(out, form->terms[t].weight.value);
        sg_text_add(out, "(  # the weight\n");
        add_rows(out, &schedule->terms[t], 8);
        sg_text_add(out, "    )),\n");
    }
    sg_text_add(out, ")\n");
}

static void add_tables(sg_text *out, const sg_checked *scheme, const sg_schedule *schedule)
{
    if (scheme->traits.is_sum)
        add_terms(out, &scheme->form, schedule);
    else
        add_table(out, "_STEP", &schedule->terms[schedule->main]);
    if (schedule->joins)
        add_table(out, "_JOINED", &schedule->joined);
    if (schedule->before.count > 0) {
        add_table(out, "_BEFORE", &schedule->before);
        add_table(out, "_AFTER", &schedule->after);
    }
}

static void bind_callbacks(sg_bindings *b, const sg_checked *scheme, const sg_schedule *schedule)
{
    unsigned used =
        sg_kernel_needs(schedule, &scheme->form) | sg_callbacks_needed(&schedule->before);
    sg_text *letters = sg_bind(b, "letters"), *operators = sg_bind(b, "operators");
    sg_text *needed = sg_bind(b, "needed");
    for (int op = 0; op < scheme->form.operators; op++) {
        sg_text_printf(letters, "%c", 'A' + op);
        sg_text_printf(operators, "%s%c", op ? ", " : "", 'A' + op);
        if (used & 1U << op)
            sg_text_printf(needed, "%s\"%c\"", needed->length ? ", " : "[", 'A' + op);
    }
    sg_text_add(needed, used & SG_NEEDS_GRADIENT ? ", \"gradient\"]" : "]");

    bool gradient = scheme->traits.gradient;
    sg_text_add(sg_bind(b, "keywords"), gradient ? ", *, gradient_flow=None" : "");
    sg_text_add(sg_bind(b, "default"), gradient ? ", gradient_flow=None" : "");
    sg_text_add(sg_bind(b, "passed"), gradient ? ", gradient_flow=gradient_flow" : "");
    sg_text_add(sg_bind(b, "extra"), gradient ? ", gradient_flow" : "");
}

const char *sg_emit_python(sg_text *out, const sg_checked *scheme, sg_precision precision)
{
    sg_schedule schedule = sg_schedule_of(&scheme->form);
    sg_bindings b = {0};
    /* The template's first line names the encoding, or a title with "coding:" in it would. */
    sg_add_banner(sg_bind(&b, "banner"), scheme, "python", precision, "# ", sg_text_add_plain);
    sg_bind_stepper(&b, scheme, &schedule);
    bind_callbacks(&b, scheme, &schedule);
    add_tables(sg_bind(&b, "tables"), scheme, &schedule);
    sg_fill(out, sg_python_template, &b);
    sg_bindings_free(&b);
    sg_schedule_free(&schedule);
    return NULL;
}
