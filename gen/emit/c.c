/* The C target: a header with one line for each flow. */
#include "emit/c_description.h"

#include <stdio.h>

/* Longer steppers gain nothing from inlining, and would take long to compile. */
enum { MOST_INLINED_CALLS = 160 };

#define STEP_PARAMETERS "const sg_system *system, void *u, double t, double h"

typedef struct {
    sg_c_writer w;
    const sg_checked *scheme;
    sg_schedule schedule;
    bool nonreal, processed;
} header;

static void write_opening(const header *c)
{
    const sg_c_writer *w = &c->w;
    sg_c_add_banner(w->out, c->scheme, "c", w->precision);
    sg_c_print(w, "#ifndef @_included_\n#define @_included_\n\n");
    sg_c_interface(w);
    sg_c_print(w, "\n#define $_ORDER %d\n#define $_SLOTS %d\n#define $_WORK %d\n\n",
               sg_order_plain(&c->scheme->order), c->schedule.first_slot[SG_MAX_OPERATORS],
               c->scheme->traits.is_sum ? SG_WORK_STATES : 1);
}

static void write_inlining(const header *c)
{
    size_t calls = c->schedule.before.count + c->schedule.after.count;
    for (size_t t = 0; t < c->schedule.term_count; t++)
        calls += c->schedule.terms[t].count;
    bool is_short = calls <= MOST_INLINED_CALLS;
    sg_c_print(&c->w,
               "#if defined(__GNUC__)\n"
               "#define SG_INLINE static inline%s\n"
               "#define SG_HELPER %s\n"
               "#define SG_PUBLIC static inline __attribute__((unused))\n"
               "#else\n"
               "#define SG_INLINE static inline\n"
               "#define SG_HELPER static inline\n"
               "#define SG_PUBLIC static inline\n"
               "#endif\n\n",
               is_short ? " __attribute__((always_inline))" : "",
               is_short ? "SG_INLINE" : "static __attribute__((noinline))");
}

static void write_flow_macros(const header *c)
{
    const char *numbers =
        c->nonreal ? "c, c_im, clock, clock_im, clock_a, clock_a_im" : "c, clock, clock_a";
    sg_c_print(
        &c->w,
        "SG_HELPER int @_flow_(sg_flow *flow, void *ctx, void *u, double t, double h,\n%s"
        "{\n    const sg_stage stage = {%s, slot};\n    return flow(ctx, u, &stage);\n}\n\n",
        c->nonreal
            ? "    double g, double g_im, double c, double c_im, double clock, double clock_im,\n"
              "    double clock_a, double clock_a_im, int slot)\n"
            : "    double g, double c, double clock, double clock_a, int slot)\n",
        c->nonreal ? "t + clock * h, clock_im * h, c * h, c_im * h,\n"
                     "        t + clock_a * h, clock_a_im * h, g, g_im"
                   : "t + clock * h, 0, c * h, 0, t + clock_a * h, 0, g, 0");
    for (int op = 0; op < c->scheme->form.operators; op++)
        sg_c_print(&c->w, "#define SG_OPERATOR_%c %d\n", 'A' + op, op);
    sg_c_print(
        &c->w,
        "#define SG_TRY(call) do { const int status = (call); if (status) return status; } "
        "while (0)\n"
        "/* A flow of length c h. It starts at t + clock h, when A has reached t + clock_a h. */\n"
        "#define SG_FLOW(op, %s, slot) \\\n"
        "    SG_TRY(@_flow_(system->flow[SG_OPERATOR_##op], system->ctx, u, t, h, %s, \\\n"
        "        %s, slot))\n",
        numbers, c->nonreal ? "0, 0" : "0", numbers);
    if (c->scheme->traits.gradient)
        sg_c_print(&c->w,
                   "/* The same for B with the force gradient g h^3 [B,[A,B]]. */\n"
                   "#define SG_GRADIENT_FLOW(%s, %s, slot) \\\n"
                   "    SG_TRY(@_flow_(system->gradient_flow, system->ctx, u, t, h, %s, \\\n"
                   "        %s, slot))\n",
                   c->nonreal ? "g, g_im" : "g", numbers,
                   c->nonreal ? "(g) * h * h * h, (g_im) * h * h * h" : "(g) * h * h * h", numbers);
}

static void write_number(const header *c, mpc_srcptr z)
{
    sg_c_literal(&c->w, mpc_realref(z));
    sg_text_add(c->w.out, ", ");
    if (c->nonreal) {
        sg_c_literal(&c->w, mpc_imagref(z));
        sg_text_add(c->w.out, ", ");
    }
}

static void write_call(const header *c, const sg_call *call, int indent, const char *label)
{
    sg_text *out = c->w.out;
    if (sg_is_zero(call->flow.gradient.value)) {
        sg_text_printf(out, "%*sSG_FLOW(%c, ", indent, "", 'A' + call->flow.op);
    } else {
        sg_text_printf(out, "%*sSG_GRADIENT_FLOW(", indent, "");
        write_number(c, call->flow.gradient.value);
    }
    write_number(c, call->flow.step.value);
    write_number(c, call->clock);
    write_number(c, call->clock_a);
    sg_text typed = {0};
    sg_text_add_call_label(&typed, call);
    sg_text_printf(out, "%d); /* ", call->slot);
    sg_c_add_comment_text(out, label ? label : sg_text_string(&typed));
    sg_text_add(out, " */\n");
    sg_text_free(&typed);
}

static void write_check(const header *c, unsigned needed, bool sums)
{
    const char *separator = "    if (";
    for (int op = 0; op < SG_MAX_OPERATORS; op++)
        if (needed & 1U << op) {
            sg_c_print(&c->w, "%s!system->flow[%d]", separator, op);
            separator = " || ";
        }
    if (needed & SG_NEEDS_GRADIENT)
        sg_c_print(&c->w, "%s!system->gradient_flow", separator);
    if (sums)
        sg_c_print(&c->w, " ||\n        !system->axpby || !system->work || !system->work[0] || "
                          "!system->work[1]");
    sg_c_print(&c->w, ")\n        return SG_EMISSING;\n");
}

/* A function that makes these calls once. */
static void write_sequence(const header *c, const char *suffix, const sg_calls *calls)
{
    sg_c_print(&c->w, "SG_INLINE int @_%s_(" STEP_PARAMETERS ")\n{\n", suffix);
    if (calls->count > 0)
        write_check(c, sg_callbacks_needed(calls), false);
    else
        sg_c_print(&c->w, "    (void)system, (void)u, (void)t, (void)h;\n");
    for (size_t i = 0; i < calls->count; i++)
        write_call(c, &calls->items[i], 4, NULL);
    sg_c_print(&c->w, "    return 0;\n}\n\n");
}

static bool has_own_function(const header *c, size_t term)
{
    return c->scheme->traits.is_sum || term != c->schedule.main;
}

static void write_terms(const header *c)
{
    for (size_t t = 0; t < c->schedule.term_count; t++) {
        if (!has_own_function(c, t))
            continue;
        if (sg_is_zero(c->scheme->form.terms[t].weight.value))
            sg_c_print(&c->w, "/* This term only estimates the error. */\n");
        char suffix[32];
        snprintf(suffix, sizeof suffix, "term%zu", t);
        write_sequence(c, suffix, &c->schedule.terms[t]);
    }
}

static void write_product_body(const header *c)
{
    const sg_schedule *s = &c->schedule;
    const sg_calls *calls = &s->terms[s->main];
    for (size_t i = 0; i < calls->count; i++) {
        bool first = s->joins && i == 0;
        if (first)
            sg_c_print(&c->w, "        if (k == 0 || system->project)\n");
        if (s->joins && i + 1 == calls->count) {
            sg_c_print(&c->w, "        if (k + 1 < n && !system->project) {\n");
            if (s->joined.count > 0)
                write_call(c, s->joined.items, 12, "with the next step's first");
            sg_c_print(&c->w, "            continue;\n        }\n");
        }
        write_call(c, &calls->items[i], first ? 12 : 8, NULL);
    }
}

static void write_sum_macro(const header *c)
{
    sg_c_print(&c->w,
               "/* work[1] = weight (term - u) + keep work[1]. Summing changes rather than states\n"
               " * conserves what the flows do, however the weights were rounded. */\n"
               "#define SG_TERM(index, weight, keep) \\\n"
               "    SG_TRY(system->axpby(system->ctx, 1, u, 0, system->work[0])); \\\n"
               "    SG_TRY(@_term##index##_(system, system->work[0], t, h)); \\\n"
               "    SG_TRY(system->axpby(system->ctx, -1, u, 1, system->work[0])); \\\n"
               "    SG_TRY(system->axpby(system->ctx, weight, system->work[0], keep, "
               "system->work[1]))\n\n");
}

static void write_sum_body(const header *c)
{
    bool keep = false;
    for (size_t t = 0; t < c->schedule.term_count; t++) {
        mpc_srcptr weight = c->scheme->form.terms[t].weight.value;
        if (sg_is_zero(weight))
            continue;
        sg_c_print(&c->w, "        SG_TERM(%zu, ", t);
        sg_c_literal(&c->w, mpc_realref(weight));
        sg_c_print(&c->w, ", %d);\n", keep);
        keep = true;
    }
    sg_c_print(&c->w, "        SG_TRY(system->axpby(system->ctx, 1, system->work[1], 1, u));\n");
}

static void write_loop_start(const header *c, const char *suffix, unsigned needed)
{
    sg_c_print(&c->w, "SG_INLINE int @_%s_(" STEP_PARAMETERS ", long n)\n{\n", suffix);
    sg_c_print(&c->w, "    if (n <= 0)\n        return 0;\n");
    write_check(c, needed, c->scheme->traits.is_sum);
}

static void write_kernel(const header *c)
{
    if (c->scheme->traits.is_sum)
        write_sum_macro(c);
    sg_c_print(&c->w, c->processed ? "/* n steps of the processed state, from time t. */\n"
                                   : "/* Advances u from time t by n steps of length h. */\n");
    write_loop_start(c, c->processed ? "kernel" : "steps",
                     sg_kernel_needs(&c->schedule, &c->scheme->form));
    sg_c_print(&c->w, "    const double start = t;\n"
                      "    for (long k = 0; k < n; k++) {\n"
                      "        t = start + (double)k * h;\n");
    if (c->scheme->traits.is_sum)
        write_sum_body(c);
    else
        write_product_body(c);
    sg_c_print(&c->w, "        if (system->project)\n"
                      "            SG_TRY(system->project(system->ctx, u));\n"
                      "    }\n    return 0;\n}\n\n");
}

static void write_processing(const header *c)
{
    sg_c_print(&c->w, "/* From the solution at time t to the state that the kernel steps. */\n");
    write_sequence(c, "preprocess", &c->schedule.before);
    sg_c_print(&c->w, "/* Back again, at the time t that the kernel has reached. */\n");
    write_sequence(c, "postprocess", &c->schedule.after);
    sg_c_print(&c->w,
               "/* Advances u from time t by n steps of length h. The processor runs once at each\n"
               " * end, unless `project` needs the solution itself after every step. */\n");
    write_loop_start(c, "steps",
                     sg_kernel_needs(&c->schedule, &c->scheme->form) |
                         sg_callbacks_needed(&c->schedule.before));
    sg_c_print(&c->w, "    sg_system plain = *system;\n"
                      "    plain.project = 0;\n"
                      "    const long run = system->project ? 1 : n;\n"
                      "    for (long k = 0; k < n; k += run) {\n"
                      "        SG_TRY(@_preprocess_(system, u, t + (double)k * h, h));\n"
                      "        SG_TRY(@_kernel_(&plain, u, t + (double)k * h, h, run));\n"
                      "        SG_TRY(@_postprocess_(system, u, t + (double)(k + run) * h, h));\n"
                      "        if (system->project)\n"
                      "            SG_TRY(system->project(system->ctx, u));\n"
                      "    }\n    return 0;\n}\n\n");
}

static void write_public(const header *c, const char *suffix, bool takes_count)
{
    sg_c_print(&c->w,
               "SG_PUBLIC int @_%s(" STEP_PARAMETERS "%s)\n{\n"
               "    return @_%s_(system, u, t, h%s);\n}\n"
               "#define @_%s(...) @_%s_(__VA_ARGS__)\n\n",
               suffix, takes_count ? ", long n" : "", suffix, takes_count ? ", n" : "", suffix,
               suffix);
}

static void write_entry_points(const header *c)
{
    sg_c_print(&c->w, "SG_INLINE int @_step_(" STEP_PARAMETERS ")\n{\n"
                      "    return @_steps_(system, u, t, h, 1);\n}\n\n"
                      "/* A function that is forced inline cannot be called through a pointer. So "
                      "each name is a plain\n"
                      " * function, and also a macro that takes a direct call past it. */\n");
    write_public(c, "step", false);
    write_public(c, "steps", true);
    if (c->processed) {
        write_public(c, "preprocess", false);
        write_public(c, "kernel", true);
        write_public(c, "postprocess", false);
    }
}

static void write_term_switch(const header *c)
{
    sg_c_print(&c->w, "static inline int @_term_(const sg_system *system, int index, void *u, "
                      "double t, double h)\n{\n");
    if (!c->scheme->traits.is_sum)
        sg_c_print(&c->w, "    sg_system plain = *system;\n    plain.project = 0;\n");
    sg_c_print(&c->w, "    switch (index) {\n");
    for (size_t t = 0; t < c->schedule.term_count; t++)
        if (has_own_function(c, t))
            sg_c_print(&c->w, "    case %zu: return @_term%zu_(system, u, t, h);\n", t, t);
        else
            sg_c_print(&c->w, "    case %zu: return (@_%s)(&plain, u, t, h, 1);\n", t,
                       c->processed ? "kernel" : "steps");
    sg_c_print(&c->w, "    default: return SG_EMISSING;\n    }\n}\n\n");
}

static void write_closing(const header *c)
{
    sg_c_print(
        &c->w,
        "#undef SG_INLINE\n#undef SG_HELPER\n#undef SG_PUBLIC\n#undef SG_TRY\n#undef SG_FLOW\n%s%s",
        c->scheme->traits.gradient ? "#undef SG_GRADIENT_FLOW\n" : "",
        c->scheme->traits.is_sum ? "#undef SG_TERM\n" : "");
    for (int op = 0; op < c->scheme->form.operators; op++)
        sg_c_print(&c->w, "#undef SG_OPERATOR_%c\n", 'A' + op);
    sg_c_print(&c->w, "\n#endif\n");
}

const char *sg_emit_c(sg_text *out, const sg_checked *scheme, sg_precision precision)
{
    header c = {{out, scheme->name, precision},
                scheme,
                sg_schedule_of(&scheme->form),
                .processed = scheme->form.processor.count > 0};
    for (int op = 0; op < SG_MAX_OPERATORS; op++)
        c.nonreal |= scheme->traits.usage[op].nonreal;
    write_opening(&c);
    write_inlining(&c);
    write_flow_macros(&c);
    sg_c_print(&c.w, "\n");
    write_terms(&c);
    write_kernel(&c);
    if (c.processed)
        write_processing(&c);
    write_entry_points(&c);
    write_term_switch(&c);
    sg_c_describe(&c.w, scheme, &c.schedule);
    write_closing(&c);
    sg_schedule_free(&c.schedule);
    return NULL;
}
