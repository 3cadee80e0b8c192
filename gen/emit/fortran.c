/* The Fortran target: a Fortran 2008 module with a row for each flow. */
#include "emit/c_writer.h"
#include "emit/fortran_lines.h"
#include "emit/template.h"

#include <string.h>
#include <strings.h>

extern const char sg_fortran_template[], sg_fortran_interfaces_template[],
    sg_fortran_procedures_template[];

/* A name has 63 characters at most, and the longest is sgq_NAME_postprocess. */
enum { LONGEST_NAME = 47 };

typedef struct {
    sg_text *out;
    sg_precision precision;
} writer;

static void add_real(const writer *w, mpfr_srcptr x)
{
    sg_add_decimal(w->out, x, w->precision);
    sg_text_add(w->out, "_wp");
}

static void add_number(const writer *w, mpc_srcptr z)
{
    bool real = sg_is_real(z);
    sg_text_add(w->out, real ? ", " : ", (");
    add_real(w, mpc_realref(z));
    if (!real) {
        sg_text_add(w->out, ", ");
        add_real(w, mpc_imagref(z));
        sg_text_add(w->out, ")");
    }
}

/* A statement for each row, since one statement may have only 255 continuation lines. */
static void add_rows(const writer *w, const char *table, size_t earlier, const sg_calls *calls)
{
    for (size_t i = 0; i < calls->count; i++) {
        const sg_call *call = &calls->items[i];
        sg_text_printf(w->out, "  data %s(%zu) /row('%c'", table, earlier + i + 1,
                       sg_is_zero(call->flow.gradient.value) ? 'A' + call->flow.op : '*');
        add_number(w, call->flow.step.value);
        add_number(w, call->clock);
        add_number(w, call->clock_a);
        add_number(w, call->flow.gradient.value);
        sg_text_printf(w->out, ", %d)/ ! ", call->slot + 1);
        sg_text_add_call_label(w->out, call);
        sg_text_add(w->out, "\n");
    }
}

static void add_table(const writer *w, const char *table, const sg_calls *calls)
{
    sg_text_printf(w->out, "  type(row) :: %s(%zu)\n", table, calls->count);
    add_rows(w, table, 0, calls);
}

static void add_terms(const writer *w, const sg_form *form, const sg_schedule *schedule)
{
    size_t terms = 0, rows = 0;
    for (size_t t = 0; t < form->count; t++)
        if (!sg_is_zero(form->terms[t].weight.value)) {
            terms++;
            rows += schedule->terms[t].count;
        }
    sg_text_printf(w->out,
                   "  type(row) :: terms(%zu)\n  real(wp) :: weight(%zu)\n"
                   "  integer :: last(0:%zu) ! each term's last row\n  data last(0) /0/\n",
                   rows, terms, terms);
    terms = rows = 0;
    for (size_t t = 0; t < form->count; t++) {
        if (sg_is_zero(form->terms[t].weight.value))
            continue;
        sg_text_printf(w->out, "\n  data weight(%zu) /", ++terms);
        add_real(w, mpc_realref(form->terms[t].weight.value));
        sg_text_printf(w->out, "/, last(%zu) /%zu/\n", terms, rows + schedule->terms[t].count);
        add_rows(w, "terms", rows, &schedule->terms[t]);
        rows += schedule->terms[t].count;
    }
}

static void add_tables(const writer *w, const sg_checked *scheme, const sg_schedule *schedule)
{
    if (scheme->traits.is_sum)
        add_terms(w, &scheme->form, schedule);
    else
        add_table(w, "step", &schedule->terms[schedule->main]);
    if (schedule->joins)
        add_table(w, "joined", &schedule->joined);
    if (schedule->before.count > 0) {
        add_table(w, "before", &schedule->before);
        add_table(w, "after", &schedule->after);
    }
}

static void bind_callbacks(sg_bindings *b, const sg_checked *scheme)
{
    static const char arguments[] = "(u, stage_of(rows(i), t, h), status)";
    sg_text *flows = sg_bind(b, "flows"), *cases = sg_bind(b, "cases");
    for (int op = 0; op < scheme->form.operators; op++) {
        sg_text_printf(flows, "%sflow_%c", op ? ", " : "", 'a' + op);
        sg_text_printf(cases, "      case ('%c')\n        call flow_%c%s\n", 'A' + op, 'a' + op,
                       arguments);
    }
    if (scheme->traits.gradient) {
        sg_text_add(flows, ", gradient_flow");
        sg_text_printf(cases, "      case ('*')\n        call gradient_flow%s\n", arguments);
    }
}

/* Fortran has no templates, so what touches the state is written for each type of it. */
static void bind_procedures(sg_bindings *b)
{
    sg_text *interfaces = sg_bind(b, "interfaces"), *procedures = sg_bind(b, "procedures");
    for (int nonreal = 0; nonreal < 2; nonreal++) {
        sg_text_add(sg_bind(b, "state"), nonreal ? "complex" : "real");
        sg_fill(interfaces, sg_fortran_interfaces_template, b);
        sg_fill(procedures, sg_fortran_procedures_template, b);
    }
}

const char *sg_emit_fortran(sg_text *out, const sg_checked *scheme, sg_precision precision)
{
    static const int digits[] = {6, 15, 18, 33};
    if (strlen(scheme->name) > LONGEST_NAME)
        return "Fortran's limit on names leaves 47 characters for the scheme's; give its file a "
               "shorter name";
    if (strcasecmp(scheme->name, "stage") == 0)
        return "the module would have the name of its own stage type; give the file another name";

    sg_schedule schedule = sg_schedule_of(&scheme->form);
    sg_bindings b = {0};
    /* The module may pass through a C preprocessor. */
    sg_add_banner(sg_bind(&b, "banner"), scheme, "fortran", precision, "! ", sg_c_add_comment_text);
    sg_bind_stepper(&b, scheme, &schedule);
    sg_text_add(sg_bind(&b, "prefix"), sg_precision_prefixes[precision]);
    sg_text_printf(sg_bind(&b, "module"), "%s%s", sg_precision_prefixes[precision], scheme->name);
    sg_text_printf(sg_bind(&b, "digits"), "%d", digits[precision]);
    add_tables(&(writer){sg_bind(&b, "tables"), precision}, scheme, &schedule);
    bind_callbacks(&b, scheme);
    bind_procedures(&b);

    sg_text source = {0};
    sg_fill(&source, sg_fortran_template, &b);
    sg_fortran_add_folded(out, sg_text_string(&source));
    sg_text_free(&source);
    sg_bindings_free(&b);
    sg_schedule_free(&schedule);
    return NULL;
}
