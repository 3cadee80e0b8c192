/* The C target's flows: the macros that call them, and one line for each. */
#include "emit/c_flows.h"

#include "emit/c_description.h"
#include "support/memory.h"

#include <ctype.h>

/* The operators that each part of a sweep runs: from which, how many, and in which direction. */
static const char *const sweep_ranges[][2] = {
    {"FIRST", "0, 1, 1"},
    {"FORTH", "1, system->operators - 2, 1"},
    {"LAST", "system->operators - 1, system->operators > 1, 1"},
    {"BACK", "system->operators - 2, system->operators - 2, -1"}};

static int flows_given(const sg_c_header *c)
{
    return c->scheme->form.operators + (int)c->schedule.further_count;
}

static bool has_further_gradient(const sg_c_header *c)
{
    return c->scheme->node->kicks >> (SG_B + 1);
}

static void define_helper(const sg_c_header *c)
{
    const char *callee = "sg_flow *flow, void *ctx", *body = "    return flow(ctx, u, &stage);\n";
    if (c->scheme->any_operators) {
        callee = "const sg_system *system, int index, int count, int by";
        body = "    int status = 0;\n"
               "    for (; count > 0 && !status; count--, index += by)\n"
               "        status = system->flow(system->ctx, index, u, &stage);\n"
               "    return status;\n";
    } else if (c->scheme->traits.magnus) {
        callee = "sg_flow *flow, void *ctx, int count, const sg_magnus_sample *sample";
        body = "    const sg_magnus_row row = {stage, t, h, count, sample};\n"
               "    return flow(ctx, u, &row.stage);\n";
    }
    sg_c_print(
        &c->w,
        "SG_HELPER int @_flow_(%s, void *u, double t, double h,\n%s"
        "{\n    const sg_stage stage = {%s, slot};\n%s}\n\n",
        callee,
        c->nonreal
            ? "    double g, double g_im, double c, double c_im, double clock, double clock_im,\n"
              "    double clock_a, double clock_a_im, int slot)\n"
            : "    double g, double c, double clock, double clock_a, int slot)\n",
        c->nonreal ? "t + clock * h, clock_im * h, c * h, c_im * h,\n"
                     "        t + clock_a * h, clock_a_im * h, g, g_im"
                   : "t + clock * h, 0, c * h, 0, t + clock_a * h, 0, g, 0",
        body);
}

void sg_c_define_flows(const sg_c_header *c)
{
    const char *numbers =
        c->nonreal ? "c, c_im, clock, clock_im, clock_a, clock_a_im" : "c, clock, clock_a";
    const char *no_gradient = c->nonreal ? "0, 0" : "0";
    bool any = c->scheme->any_operators;
    define_helper(c);
    for (size_t i = 0; any && i < SG_COUNT(sweep_ranges); i++)
        sg_c_print(&c->w, "#define SG_OPERATOR_%s %s\n", sweep_ranges[i][0], sweep_ranges[i][1]);
    for (int op = 0; !any && op < flows_given(c); op++)
        sg_c_print(&c->w, "#define SG_OPERATOR_%c %d\n", 'A' + op, op);
    sg_c_print(&c->w, "#define SG_TRY(call) do { const int status = (call); if (status) return "
                      "status; } while (0)\n");
    if (c->scheme->traits.magnus)
        sg_c_print(&c->w,
                   "/* One exponential, of the samples {node, node_im, weight, weight_im} that "
                   "follow. */\n"
                   "#define SG_FLOW(op, %s, slot, ...) do { \\\n"
                   "    static const sg_magnus_sample row[] = {__VA_ARGS__}; \\\n"
                   "    SG_TRY(@_flow_(system->flow[SG_OPERATOR_##op], system->ctx, \\\n"
                   "        (int)(sizeof row / sizeof *row), row, u, t, h, %s, %s, slot)); \\\n"
                   "} while (0)\n",
                   numbers, no_gradient, numbers);
    else
        sg_c_print(&c->w,
                   "/* A flow of length c h. It starts at t + clock h, when A has reached t + "
                   "clock_a h. */\n"
                   "#define SG_FLOW(op, %s, slot) \\\n"
                   "    SG_TRY(@_flow_(%s, u, t, h, %s, \\\n"
                   "        %s, slot))\n",
                   numbers,
                   any ? "system, SG_OPERATOR_##op" : "system->flow[SG_OPERATOR_##op], system->ctx",
                   no_gradient, numbers);
    const char *g = c->nonreal ? "g, g_im" : "g";
    const char *scaled = c->nonreal ? "(g) * h * h * h, (g_im) * h * h * h" : "(g) * h * h * h";
    if (c->scheme->traits.usage[SG_B].gradient)
        sg_c_print(&c->w,
                   "/* The same for B with the force gradient g h^3 [B,[A,B]]. */\n"
                   "#define SG_GRADIENT_FLOW(%s, %s, slot) \\\n"
                   "    SG_TRY(@_flow_(system->gradient_flow, system->ctx, u, t, h, %s, \\\n"
                   "        %s, slot))\n",
                   g, numbers, scaled, numbers);
    if (has_further_gradient(c))
        sg_c_print(
            &c->w,
            "/* The same for a further kick, whose gradient is g h^3. */\n"
            "#define SG_KICK(op, %s, %s, slot) \\\n"
            "    SG_TRY(@_flow_(system->flow[SG_OPERATOR_##op], system->ctx, u, t, h, %s, \\\n"
            "        %s, slot))\n",
            g, numbers, scaled, numbers);
    sg_c_print(&c->w, "\n");
}

void sg_c_undefine_flows(const sg_c_header *c)
{
    bool any = c->scheme->any_operators;
    sg_c_print(&c->w, "#undef SG_TRY\n#undef SG_FLOW\n%s%s",
               c->scheme->traits.usage[SG_B].gradient ? "#undef SG_GRADIENT_FLOW\n" : "",
               has_further_gradient(c) ? "#undef SG_KICK\n" : "");
    for (size_t i = 0; any && i < SG_COUNT(sweep_ranges); i++)
        sg_c_print(&c->w, "#undef SG_OPERATOR_%s\n", sweep_ranges[i][0]);
    for (int op = 0; !any && op < flows_given(c); op++)
        sg_c_print(&c->w, "#undef SG_OPERATOR_%c\n", 'A' + op);
}

static void write_parts(const sg_c_header *c, mpc_srcptr z, bool both, const char *after)
{
    sg_c_literal(&c->w, mpc_realref(z));
    if (both) {
        sg_text_add(c->w.out, ", ");
        sg_c_literal(&c->w, mpc_imagref(z));
    }
    sg_text_add(c->w.out, after);
}

/* A bracket's coefficient takes the further powers of h. */
static void write_coefficient(const sg_c_header *c, const sg_subflow *flow)
{
    for (int part = 0; part <= c->nonreal; part++) {
        sg_c_literal(&c->w, part ? mpc_imagref(flow->step.value) : mpc_realref(flow->step.value));
        for (int power = sg_subflow_power(flow); power > 1; power--)
            sg_text_add(c->w.out, " * h");
        sg_text_add(c->w.out, ", ");
    }
}

/* `depth` counts the loops around it, and the innermost has worked out how late its turn is. */
static void write_clock(const sg_c_header *c, mpc_srcptr clock, int depth)
{
    if (depth > 0)
        sg_text_printf(c->w.out, "late%d + ", depth);
    write_parts(c, clock, c->nonreal, ", ");
}

static void write_call(const sg_c_header *c, const sg_call *call, int indent, const char *label,
                       int depth);

static void write_loop(const sg_c_header *c, const sg_call *loop, int indent, int depth)
{
    sg_c_print(&c->w, "%*sfor (int turn%d = 0; turn%d < %d; turn%d++) {\n%*sconst double late%d = ",
               indent, "", depth, depth, loop->times, depth, indent + 4, "", depth);
    if (depth > 1)
        sg_c_print(&c->w, "late%d + ", depth - 1);
    sg_c_print(&c->w, "(double)turn%d * ", depth);
    sg_c_literal(&c->w, mpc_realref(loop->flow.step.value));
    sg_c_print(&c->w, ";\n");
    for (size_t i = 0; i < loop->body.count; i++)
        write_call(c, &loop->body.items[i], indent + 4, NULL, depth);
    sg_c_print(&c->w, "%*s}\n", indent, "");
}

void sg_c_call(const sg_c_header *c, const sg_call *call, int indent, const char *label)
{
    write_call(c, call, indent, label, 0);
}

static void write_call(const sg_c_header *c, const sg_call *call, int indent, const char *label,
                       int depth)
{
    sg_text *out = c->w.out;
    if (call->times > 0) {
        write_loop(c, call, indent, depth + 1);
        return;
    }
    if (c->scheme->any_operators) {
        sg_text_printf(out, "%*sSG_FLOW(", indent, "");
        for (const char *letter = sg_sweep_part(call); *letter; letter++)
            sg_text_printf(out, "%c", toupper(*letter));
        sg_text_add(out, ", ");
    } else if (sg_is_zero(call->flow.gradient.value)) {
        sg_text_printf(out, "%*sSG_FLOW(%c, ", indent, "", 'A' + call->callback);
    } else {
        if (call->callback == SG_GRADIENT_CALLBACK)
            sg_text_printf(out, "%*sSG_GRADIENT_FLOW(", indent, "");
        else
            sg_text_printf(out, "%*sSG_KICK(%c, ", indent, "", 'A' + call->callback);
        write_parts(c, call->flow.gradient.value, c->nonreal, ", ");
    }
    write_coefficient(c, &call->flow);
    write_clock(c, call->clock, depth);
    write_clock(c, call->clock_a, depth);
    sg_text_printf(out, "%d", call->slot);
    for (size_t k = 0; k < call->sample_count; k++) {
        sg_text_printf(out, ",\n%*s{", indent + 4, "");
        write_parts(c, call->samples[k].node, true, ", ");
        write_parts(c, call->samples[k].weight, true, "}");
    }
    sg_text typed = {0};
    sg_text_add_call_label(&typed, call);
    sg_text_add(out, "); /* ");
    sg_c_add_comment_text(out, label ? label : sg_text_string(&typed));
    sg_text_add(out, " */\n");
    sg_text_free(&typed);
}

void sg_c_check(const sg_c_header *c, unsigned needed, int spare_states)
{
    const char *separator = "    if (";
    if (c->scheme->any_operators)
        sg_c_print(&c->w, "%s!system->flow || system->operators < 1", separator);
    for (int op = 0; op < SG_MAX_OPERATORS && !c->scheme->any_operators; op++)
        if (needed & 1U << op) {
            sg_c_print(&c->w, "%s!system->flow[%d]", separator, op);
            separator = " || ";
        }
    if (needed & SG_NEEDS_GRADIENT)
        sg_c_print(&c->w, "%s!system->gradient_flow", separator);
    if (spare_states > 0)
        sg_c_print(&c->w, " ||\n        !system->axpby || !system->work");
    for (int i = 0; i < spare_states; i++)
        sg_c_print(&c->w, " || !system->work[%d]", i);
    if (spare_states > 0 && c->scheme->traits.complex_weights)
        sg_c_print(&c->w, " || !system->times_i");
    sg_c_print(&c->w, ")\n        return SG_EMISSING;\n");
}

static const char *const registers[] = {"start", "next", "error", "system->work[0]",
                                        "system->work[1]"};

/* `current` is the state that the flows' macros act on. */
static void write_run(const sg_c_header *c, const sg_action *a, sg_register *current)
{
    const sg_calls *calls = &c->schedule.terms[a->term];
    if (c->scheme->traits.is_sum && !sg_action_estimates(a, &c->scheme->form) &&
        a->end - a->first == calls->count) {
        sg_c_print(&c->w, "    SG_TRY(@_term%zu_(system, %s, t, h));\n", a->term, registers[a->y]);
        return;
    }
    if (*current != a->y)
        sg_c_print(&c->w, "    %su = %s;\n", *current == SG_START ? "void *" : "", registers[a->y]);
    *current = a->y;
    for (size_t i = a->first; i < a->end; i++)
        sg_c_call(c, &calls->items[i], 4, NULL);
}

void sg_c_attempt(const sg_c_header *c)
{
    bool imaginary = c->scheme->estimate == SG_BY_IMAGINARY;
    sg_c_print(
        &c->w,
        "/* One step from `start` into `next`, and in `error` an estimate that is O(h^%d).%s */\n"
        "SG_PUBLIC int @_attempt(const sg_system *system, const void *start, double t, "
        "double h,\n    void *next, void *error)\n{\n",
        1 + (imaginary ? sg_order_plain(&c->scheme->order) : c->scheme->error_order),
        imaginary ? " The problem\n * must be real, and `project` must drop the imaginary part."
                  : "");
    unsigned needed = 0;
    for (size_t t = 0; t < c->schedule.term_count; t++)
        needed |= sg_callbacks_needed(&c->schedule.terms[t]);
    sg_c_check(c, needed, c->scheme->traits.is_sum ? SG_WORK_STATES : 1);
    if (imaginary)
        sg_c_print(&c->w, "    if (!system->project)\n        return SG_EMISSING;\n");
    sg_register current = SG_START;
    for (const sg_action *a = c->attempt.actions; a < c->attempt.actions + c->attempt.count; a++)
        if (a->kind == SG_RUN) {
            write_run(c, a, &current);
        } else if (a->kind == SG_PROJECT) {
            sg_c_print(&c->w,
                       "    if (system->project)\n"
                       "        SG_TRY(system->project(system->ctx, %s));\n",
                       registers[a->y]);
        } else {
            sg_c_print(&c->w, "    SG_TRY(system->axpby(system->ctx, ");
            sg_c_literal(&c->w, a->a);
            sg_c_print(&c->w, ", %s, %d, %s));\n", registers[a->x], a->adds, registers[a->y]);
        }
    sg_c_print(&c->w, "    return 0;\n}\n\n");
}
