/* The Fortran target: a Fortran 2008 module with a row for each flow. */
#include "emit/attempt.h"
#include "emit/c_writer.h"
#include "emit/fortran_lines.h"
#include "emit/template.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

extern const char sg_fortran_template[], sg_fortran_interfaces_template[],
    sg_fortran_procedures_template[], sg_fortran_control_template[];

/* A name has 63 characters at most, and the longest is sgq_NAME_postprocess. */
enum { LONGEST_NAME = 47 };

typedef struct {
    sg_text *out;
    sg_precision precision;
    const sg_checked *scheme;
    sg_schedule schedule;
    sg_attempt attempt;
    sg_text samples; /* the rows of that table, which the rows of a Magnus scheme point into */
    size_t sample_count;
    sg_text bodies; /* likewise for the table that loops point into */
    size_t body_rows;
} writer;

static void add_real(const writer *w, mpfr_srcptr x)
{
    sg_add_decimal(w->out, x, w->precision);
    sg_text_add(w->out, "_wp");
}

static void add_number(const writer *w, const char *before, mpc_srcptr z)
{
    bool real = sg_is_real(z);
    sg_text_printf(w->out, "%s%s", before, real ? "" : "(");
    add_real(w, mpc_realref(z));
    if (!real) {
        sg_text_add(w->out, ", ");
        add_real(w, mpc_imagref(z));
        sg_text_add(w->out, ")");
    }
}

static void add_samples(writer *w, const sg_call *call)
{
    sg_text_printf(w->out, ", %zu, %zu", w->sample_count + 1, w->sample_count + call->sample_count);
    sg_text *rows = w->out;
    w->out = &w->samples;
    for (size_t k = 0; k < call->sample_count; k++) {
        sg_text_printf(w->out, "  data samples(%zu) /table_row('A'", ++w->sample_count);
        add_number(w, ", ", call->samples[k].weight);
        add_number(w, ", ", call->samples[k].node);
        add_number(w, ", ", call->samples[k].node);
        sg_text_printf(w->out, ", 0.0_wp, %d, 0, 0)/\n", call->slot + 1);
    }
    w->out = rows;
}

static int callback_of(const writer *w, const sg_call *call)
{
    if (w->scheme->any_operators && call->flow.op > SG_B)
        return call->descends ? '<' : '>';
    return call->times > 0                          ? '#'
           : call->callback == SG_GRADIENT_CALLBACK ? '*'
                                                    : 'A' + call->callback;
}

static void add_rows(writer *w, const char *table, size_t earlier, const sg_calls *calls);

/* Gives the place of its first row in the table `bodies`. */
static size_t add_body(writer *w, const sg_calls *body)
{
    size_t earlier = w->body_rows;
    w->body_rows += body->count;
    sg_text *outer = w->out, rows = {0};
    w->out = &rows;
    add_rows(w, "bodies", earlier, body);
    w->out = outer;
    sg_text_add(&w->bodies, sg_text_string(&rows));
    sg_text_free(&rows);
    return earlier + 1;
}

/* A statement for each row, since one statement may have only 255 continuation lines. */
static void add_rows(writer *w, const char *table, size_t earlier, const sg_calls *calls)
{
    for (size_t i = 0; i < calls->count; i++) {
        const sg_call *call = &calls->items[i];
        sg_text_printf(w->out, "  data %s(%zu) /table_row('%c'", table, earlier + i + 1,
                       callback_of(w, call));
        add_number(w, ", ", call->flow.step.value);
        add_number(w, ", ", call->clock);
        add_number(w, ", ", call->clock_a);
        add_number(w, ", ", call->flow.gradient.value);
        sg_text_printf(w->out, ", %d", call->times > 0 ? call->times : call->slot + 1);
        if (w->scheme->traits.brackets)
            sg_text_printf(w->out, ", %d", sg_subflow_power(&call->flow));
        if (call->sample_count > 0)
            add_samples(w, call);
        if (w->schedule.has_loops) {
            size_t first = add_body(w, &call->body);
            sg_text_printf(w->out, ", %zu, %zu", first, first + call->body.count - 1);
        }
        sg_text_add(w->out, ")/ ! ");
        if (call->times > 0)
            sg_text_printf(w->out, "%d times", call->times);
        else
            sg_text_add_call_label(w->out, call);
        sg_text_add(w->out, "\n");
    }
}

static void add_table(writer *w, const char *table, const sg_calls *calls)
{
    sg_text_printf(w->out, "  type(table_row) :: %s(%zu)\n", table, calls->count);
    add_rows(w, table, 0, calls);
}

/* The rows of the weighted terms before `term`. */
static size_t rows_before(const writer *w, size_t term)
{
    size_t rows = 0;
    for (size_t t = 0; t < term; t++)
        rows += sg_is_zero(w->scheme->form.terms[t].weight.value) ? 0 : w->schedule.terms[t].count;
    return rows;
}

static void add_terms(writer *w)
{
    const sg_form *form = &w->scheme->form;
    size_t terms = 0;
    for (size_t t = 0; t < form->count; t++)
        terms += !sg_is_zero(form->terms[t].weight.value);
    sg_text_printf(w->out,
                   "  type(table_row) :: terms(%zu)\n  %s(wp) :: weight(%zu)\n"
                   "  integer :: last(0:%zu) ! each term's last row\n  data last(0) /0/\n",
                   rows_before(w, form->count),
                   w->scheme->traits.complex_weights ? "complex" : "real", terms, terms);
    terms = 0;
    for (size_t t = 0; t < form->count; t++) {
        if (sg_is_zero(form->terms[t].weight.value))
            continue;
        sg_text_printf(w->out, "\n  data weight(%zu) ", ++terms);
        add_number(w, "/", form->terms[t].weight.value);
        sg_text_printf(w->out, "/, last(%zu) /%zu/\n", terms, rows_before(w, t + 1));
        add_rows(w, "terms", rows_before(w, t), &w->schedule.terms[t]);
    }
}

static void add_tables(writer *w)
{
    const sg_schedule *schedule = &w->schedule;
    if (w->scheme->traits.is_sum)
        add_terms(w);
    else
        add_table(w, "step", &schedule->terms[schedule->main]);
    if (schedule->joins)
        add_table(w, "joined", &schedule->joined);
    if (schedule->before.count > 0) {
        add_table(w, "before", &schedule->before);
        add_table(w, "after", &schedule->after);
    }
    for (const sg_action *a = w->attempt.actions; a < w->attempt.actions + w->attempt.count; a++)
        if (sg_action_estimates(a, &w->scheme->form)) {
            char *name = sg_format("fork%zu", a->term);
            sg_calls tail = sg_action_calls(a, schedule);
            add_table(w, name, &tail);
            free(name);
        }
    if (w->body_rows > 0)
        sg_text_printf(w->out, "  type(table_row) :: bodies(%zu)\n%s", w->body_rows,
                       sg_text_string(&w->bodies));
    if (w->sample_count > 0)
        sg_text_printf(w->out, "  type(table_row) :: samples(%zu)\n%s", w->sample_count,
                       sg_text_string(&w->samples));
}

static void add_run(const writer *w, const sg_action *a, const char *state)
{
    size_t earlier = rows_before(w, a->term);
    sg_text_printf(w->out, "call run_%s(", state);
    if (sg_action_estimates(a, &w->scheme->form))
        sg_text_printf(w->out, "fork%zu", a->term);
    else
        sg_text_printf(w->out, "%s(%zu:%zu)", w->scheme->traits.is_sum ? "terms" : "step",
                       earlier + a->first + 1, earlier + a->end);
}

static void bind_attempt(sg_bindings *b, writer *w, const char *state, const char *flows)
{
    static const char *const states[] = {"u", "next", "error", "spare(:, 1)", "spare(:, 2)"};
    bool imaginary = w->scheme->estimate == SG_BY_IMAGINARY;
    int spares = 0;
    w->out = sg_bind(b, "attempt");
    for (const sg_action *a = w->attempt.actions; a < w->attempt.actions + w->attempt.count; a++) {
        const char *y = states[a->y];
        spares = (int)a->y - SG_ERROR > spares ? (int)a->y - SG_ERROR : spares;
        sg_text_printf(w->out, "%s%s", a == w->attempt.actions ? "" : "\n",
                       imaginary ? "      " : "    ");
        if (a->kind == SG_PROJECT) {
            sg_text_printf(w->out,
                           "if (status == 0 .and. present(project)) call project(%s, status)", y);
        } else if (a->kind == SG_RUN) {
            add_run(w, a, state);
            sg_text_printf(w->out, ", %s, %s, t, h, status)", flows, y);
        } else {
            sg_text_printf(w->out, "%s = %s%s(", y, a->adds ? y : "", a->adds ? " + " : "");
            add_real(w, a->a);
            sg_text_printf(w->out, ") * %s", states[a->x]);
        }
    }
    sg_text_add(sg_bind(b, "leave"), imaginary ? "\n      return\n    end if" : "");
    sg_text_add(sg_bind(b, "spares"), spares == 2 ? "2" : spares == 1 ? "1" : "");
}

/* Gives the names of the callbacks, for the caller to free. */
static char *bind_callbacks(sg_bindings *b, const writer *w)
{
    const sg_checked *scheme = w->scheme;
    int count = scheme->form.operators + (int)w->schedule.further_count;
    static const char *const sweeps[][2] = {{"A", "1, min(operators, 1)"},
                                            {">", "2, operators - 1"},
                                            {"B", "max(operators, 2), operators"},
                                            {"<", "operators - 1, 2, -1"}};
    const char *arguments = scheme->traits.magnus
                                ? "u, stage_of(samples(rows(i)%first:rows(i)%last), t, h), status"
                                : "u, stage_of(rows(i), t, h), status";
    sg_text callbacks = {0}, *cases = sg_bind(b, "cases");
    for (size_t i = 0; scheme->any_operators && i < SG_COUNT(sweeps); i++)
        sg_text_printf(cases,
                       "      case ('%s')\n        do k = %s\n"
                       "          if (status == 0) call flow(k, %s)\n        end do\n",
                       sweeps[i][0], sweeps[i][1], arguments);
    for (int op = 0; !scheme->any_operators && op < count; op++) {
        sg_text_printf(&callbacks, "%sflow_%c", op ? ", " : "", 'a' + op);
        sg_text_printf(cases, "      case ('%c')\n        call flow_%c(%s)\n", 'A' + op, 'a' + op,
                       arguments);
    }
    if (scheme->traits.usage[SG_B].gradient) {
        sg_text_add(&callbacks, ", gradient_flow");
        sg_text_printf(cases, "      case ('*')\n        call gradient_flow(%s)\n", arguments);
    }
    sg_text_add(&callbacks, scheme->any_operators ? "flow" : "");
    return sg_text_take(&callbacks);
}

static void bind_generics(sg_bindings *b, const sg_checked *scheme, const char *module)
{
    static const char *const names[] = {"step",       "steps",  "attempt",    "advance",
                                        "preprocess", "kernel", "postprocess"};
    sg_text *out = sg_bind(b, "generics");
    for (size_t i = 0; i < (scheme->form.processor.count > 0 ? SG_COUNT(names) : 4); i++) {
        sg_text_printf(out, "  interface %s_%s\n    module procedure ", module, names[i]);
        if (!scheme->traits.complex_weights)
            sg_text_printf(out, "%s_real, ", names[i]);
        sg_text_printf(out, "%s_complex\n  end interface\n", names[i]);
    }
    sg_bind_flag(b, "real_state", !scheme->traits.complex_weights);
}

/* Fortran has no templates, so what touches the state is written for each type of it. */
static void bind_procedures(sg_bindings *b, writer *w)
{
    bool any = w->scheme->any_operators;
    char *callbacks = bind_callbacks(b, w);
    sg_text *flows = sg_bind(b, "flows");
    sg_text_printf(flows, "%s%s", callbacks, any ? ", operators" : "");
    sg_text *interfaces = sg_bind(b, "interfaces"), *procedures = sg_bind(b, "procedures");
    for (int nonreal = w->scheme->traits.complex_weights; nonreal < 2; nonreal++) {
        const char *state = nonreal ? "complex" : "real";
        sg_text_add(sg_bind(b, "state"), state);
        sg_text_printf(sg_bind(b, "declarations"), "    procedure(%s_flow) :: %s%s", state,
                       callbacks, any ? "\n    integer, intent(in) :: operators" : "");
        bind_attempt(b, w, state, sg_text_string(flows));
        sg_fill(interfaces, sg_fortran_interfaces_template, b);
        sg_fill(procedures, sg_fortran_procedures_template, b);
        sg_fill(procedures, sg_fortran_control_template, b);
    }
    free(callbacks);
}

const char *sg_emit_fortran(sg_text *out, const sg_checked *scheme, sg_precision precision)
{
    static const int digits[] = {6, 15, 18, 33};
    const char *suffix = scheme->any_operators ? "_any" : "";
    if (strlen(scheme->name) + strlen(suffix) > LONGEST_NAME)
        return "Fortran's limit on names leaves 47 characters for the scheme's; give its file a "
               "shorter name";
    if (strcasecmp(scheme->name, "stage") == 0)
        return "the module would have the name of its own stage type; give the file another name";

    writer w = {
        .precision = precision, .scheme = scheme, .schedule = sg_schedule_of(&scheme->form)};
    sg_schedule_fold(&w.schedule, scheme->node);
    w.attempt = sg_attempt_of(scheme, &w.schedule);
    sg_bindings b = {0};
    /* The module may pass through a C preprocessor. */
    sg_add_banner(sg_bind(&b, "banner"), scheme, "fortran", precision, "! ", sg_c_add_comment_text);
    sg_bind_stepper(&b, scheme, &w.schedule);
    sg_text_add(sg_bind(&b, "prefix"), sg_precision_prefixes[precision]);
    sg_text *module = sg_bind(&b, "module");
    sg_text_printf(module, "%s%s%s", sg_precision_prefixes[precision], scheme->name, suffix);
    sg_text_printf(sg_bind(&b, "digits"), "%d", digits[precision]);
    w.out = sg_bind(&b, "tables");
    add_tables(&w);
    bind_generics(&b, scheme, sg_text_string(module));
    bind_procedures(&b, &w);

    sg_text source = {0};
    sg_fill(&source, sg_fortran_template, &b);
    sg_fortran_add_folded(out, sg_text_string(&source));
    sg_text_free(&source);
    sg_bindings_free(&b);
    sg_text_free(&w.samples);
    sg_text_free(&w.bodies);
    sg_attempt_free(&w.attempt);
    sg_schedule_free(&w.schedule);
    return NULL;
}
