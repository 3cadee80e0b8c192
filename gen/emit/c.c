/* The C target: a header with one line for each flow. */
#include "emit/c_description.h"
#include "emit/c_flows.h"

#include <stdio.h>
#include <stdlib.h>

extern const char sg_magnus_h[], sg_c_any_system_template[], sg_c_complex_system_template[];

static void write_opening(const sg_c_header *c)
{
    const sg_c_writer *w = &c->w;
    sg_c_add_banner(w->out, c->scheme, "c", w->precision);
    sg_c_print(w, "#ifndef @_included_\n#define @_included_\n\n");
    const sg_traits *traits = &c->scheme->traits;
    char *more = sg_format("%s%s", traits->magnus ? sg_magnus_h : "",
                           c->scheme->any_operators  ? sg_c_any_system_template
                           : traits->complex_weights ? sg_c_complex_system_template
                                                     : "");
    sg_c_interface(w, *more ? more : NULL);
    free(more);
    sg_c_print(w, "\n#define $_ORDER %d\n#define $_SLOTS %d\n#define $_WORK %d\n\n",
               sg_order_plain(&c->scheme->order), c->schedule.first_slot[SG_MAX_OPERATORS],
               c->scheme->traits.is_sum ? SG_WORK_STATES : 1);
}

static void write_inlining(const sg_c_header *c)
{
    bool is_short = sg_is_worth_inlining(&c->schedule, &c->scheme->form);
    sg_c_print(&c->w,
               "#if defined(__GNUC__)\n"
               "#define SG_INLINE SG_DEVICE static inline%s\n"
               "#define SG_HELPER %s\n"
               "#define SG_PUBLIC SG_DEVICE static inline __attribute__((unused))\n"
               "#else\n"
               "#define SG_INLINE SG_DEVICE static inline\n"
               "#define SG_HELPER SG_DEVICE static inline\n"
               "#define SG_PUBLIC SG_DEVICE static inline\n"
               "#endif\n\n",
               is_short ? " __attribute__((always_inline))" : "",
               is_short ? "SG_INLINE" : "SG_DEVICE static __attribute__((noinline))");
}

/* A function that makes these calls once. */
static void write_sequence(const sg_c_header *c, const char *suffix, const sg_calls *calls)
{
    sg_c_print(&c->w, "SG_INLINE int @_%s_(" SG_C_STEP_PARAMETERS ")\n{\n", suffix);
    if (calls->count > 0)
        sg_c_check(c, sg_callbacks_needed(calls), 0);
    else
        sg_c_print(&c->w, "    (void)system, (void)u, (void)t, (void)h;\n");
    for (size_t i = 0; i < calls->count; i++)
        sg_c_call(c, &calls->items[i], 4, NULL);
    sg_c_print(&c->w, "    return 0;\n}\n\n");
}

static bool has_own_function(const sg_c_header *c, size_t term)
{
    if (c->scheme->traits.is_sum && !sg_is_zero(c->scheme->form.terms[term].weight.value))
        return true;
    return !c->w.system && term != c->schedule.main;
}

static void write_terms(const sg_c_header *c)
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

static void write_product_body(const sg_c_header *c)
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
                sg_c_call(c, s->joined.items, 12, "with the next step's first");
            sg_c_print(&c->w, "            continue;\n        }\n");
        }
        sg_c_call(c, &calls->items[i], first ? 12 : 8, NULL);
    }
}

static void write_sum_macro(const sg_c_header *c)
{
    bool nonreal = c->scheme->traits.complex_weights;
    sg_c_print(&c->w,
               "/* work[1] = weight (term - u) + keep work[1]. Summing changes rather than states\n"
               " * conserves what the flows do, however the weights were rounded. */\n"
               "#define SG_TERM(index, weight, %skeep) \\\n"
               "    SG_TRY(system->axpby(system->ctx, 1, u, 0, system->work[0])); \\\n"
               "    SG_TRY(@_term##index##_(system, system->work[0], t, h)); \\\n"
               "    SG_TRY(system->axpby(system->ctx, -1, u, 1, system->work[0])); \\\n"
               "    SG_TRY(system->axpby(system->ctx, weight, system->work[0], keep, "
               "system->work[1]))%s\n\n",
               nonreal ? "weight_im, " : "",
               nonreal ? "; \\\n    SG_TRY(system->times_i(system->ctx, system->work[0])); \\\n"
                         "    SG_TRY(system->axpby(system->ctx, weight_im, system->work[0], 1, "
                         "system->work[1]))"
                       : "");
}

static void write_sum_body(const sg_c_header *c)
{
    bool keep = false;
    for (size_t t = 0; t < c->schedule.term_count; t++) {
        mpc_srcptr weight = c->scheme->form.terms[t].weight.value;
        if (sg_is_zero(weight))
            continue;
        sg_c_print(&c->w, "        SG_TERM(%zu, ", t);
        sg_c_literal(&c->w, mpc_realref(weight));
        if (c->scheme->traits.complex_weights) {
            sg_c_print(&c->w, ", ");
            sg_c_literal(&c->w, mpc_imagref(weight));
        }
        sg_c_print(&c->w, ", %d);\n", keep);
        keep = true;
    }
    sg_c_print(&c->w, "        SG_TRY(system->axpby(system->ctx, 1, system->work[1], 1, u));\n");
}

static void write_loop_start(const sg_c_header *c, const char *suffix, unsigned needed)
{
    sg_c_print(&c->w, "SG_INLINE int @_%s_(" SG_C_STEP_PARAMETERS ", long n)\n{\n", suffix);
    sg_c_print(&c->w, "    if (n <= 0)\n        return 0;\n");
    sg_c_check(c, needed, c->scheme->traits.is_sum ? SG_WORK_STATES : 0);
}

static void write_kernel(const sg_c_header *c)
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

static void write_processing(const sg_c_header *c)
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

static void write_public(const sg_c_header *c, const char *suffix, bool takes_count)
{
    sg_c_print(&c->w,
               "SG_PUBLIC int @_%s(" SG_C_STEP_PARAMETERS "%s)\n{\n"
               "    return @_%s_(system, u, t, h%s);\n}\n"
               "#define @_%s(...) @_%s_(__VA_ARGS__)\n\n",
               suffix, takes_count ? ", long n" : "", suffix, takes_count ? ", n" : "", suffix,
               suffix);
}

static void write_entry_points(const sg_c_header *c)
{
    sg_c_print(&c->w, "SG_INLINE int @_step_(" SG_C_STEP_PARAMETERS ")\n{\n"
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

static void write_term_switch(const sg_c_header *c)
{
    sg_c_print(&c->w, "SG_PUBLIC int @_term_(const sg_system *system, int index, void *u, "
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
    if (c->attempt.count > 0)
        sg_c_print(
            &c->w,
            "    case -1: /* for control.h */\n"
            "        return @_attempt(system, system->work[2], t, h, u, system->work[3]);\n");
    sg_c_print(&c->w, "    default: return SG_EMISSING;\n    }\n}\n\n");
}

static void write_closing(const sg_c_header *c)
{
    sg_c_print(&c->w, "#undef SG_INLINE\n#undef SG_HELPER\n#undef SG_PUBLIC\n%s",
               c->scheme->traits.is_sum ? "#undef SG_TERM\n" : "");
    sg_c_undefine_flows(c);
    sg_c_print(&c->w, "\n#endif\n");
}

const char *sg_emit_c(sg_text *out, const sg_checked *scheme, sg_precision precision)
{
    /* Both forms of one scheme can then share a program. */
    char *name = sg_format("%s%s", scheme->name, scheme->any_operators ? "_any" : "");
    const char *system = scheme->any_operators            ? "any_system"
                         : scheme->traits.complex_weights ? "complex_system"
                                                          : NULL;
    sg_c_header c = {{out, name, precision, system},
                     scheme,
                     sg_schedule_of(&scheme->form),
                     .processed = scheme->form.processor.count > 0};
    sg_schedule_fold(&c.schedule, scheme->node);
    c.nonreal = scheme->traits.nonreal_brackets;
    c.attempt = sg_attempt_of(scheme, &c.schedule);
    for (int op = 0; op < SG_MAX_OPERATORS; op++)
        c.nonreal |= scheme->traits.usage[op].nonreal;
    write_opening(&c);
    write_inlining(&c);
    sg_c_define_flows(&c);
    write_terms(&c);
    write_kernel(&c);
    if (c.processed)
        write_processing(&c);
    write_entry_points(&c);
    if (c.attempt.count > 0)
        sg_c_attempt(&c);
    if (!system) {
        write_term_switch(&c);
        sg_c_describe(&c.w, scheme, &c.schedule);
    }
    write_closing(&c);
    sg_attempt_free(&c.attempt);
    sg_schedule_free(&c.schedule);
    free(name);
    return NULL;
}
