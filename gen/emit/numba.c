/* The Numba target: a module of jitted functions, with one line for each flow. */
#include "emit/script.h"
#include "emit/unrolled.h"
#include "support/memory.h"

extern const char sg_python_head_template[], sg_numba_states_template[], sg_numba_template[],
    sg_pure_control_template[], sg_numba_control_template[];

static const char *flows_of(const sg_unrolled *u)
{
    return u->scheme->traits.usage[SG_B].gradient ? "flows, gradient_flow" : "flows";
}

/* A tuple that is looped over must have one type, so its numbers are all complex, or none. */
static void add_number(sg_text *out, const char *before, mpc_srcptr z, bool as_complex,
                       const char *after)
{
    bool has_two_parts = as_complex || !sg_is_real(z);
    sg_text_printf(out, "%s%s", before, has_two_parts ? "(" : "");
    sg_add_script_number(out, z, "j");
    sg_text_printf(out, "%s%s%s", as_complex && sg_is_real(z) ? "+0j" : "",
                   has_two_parts ? ")" : "", after);
}

static void add_clock(sg_text *out, mpc_srcptr clock, bool as_complex, int depth)
{
    sg_text_add_time(out, depth);
    add_number(out, " + ", clock, as_complex, " * h, ");
}

static void open_function(const sg_unrolled *u, const char *name)
{
    sg_text_printf(u->out, "\n\n@_jit\ndef _%s(%s, u, t, h):\n", name, flows_of(u));
}

static void add_call(const sg_unrolled *u, const sg_call *call, int depth)
{
    sg_text *out = u->out;
    if (u->scheme->any_operators)
        sg_text_printf(out, "u = _%s(flows", sg_sweep_part(call));
    else if (call->callback == SG_GRADIENT_CALLBACK)
        sg_text_add(out, "u = _call(gradient_flow");
    else
        sg_text_printf(out, "u = _call(flows[%d]", call->callback);
    sg_text_add(out, ", u, Stage(");
    add_clock(out, call->clock, false, depth);
    add_number(out, "", call->flow.step.value, false, "");
    for (int power = sg_subflow_power(&call->flow); power > 0; power--)
        sg_text_add(out, power > 1 ? " * h" : " * h, ");
    add_clock(out, call->clock_a, false, depth);
    add_number(out, "", call->flow.gradient.value, false,
               sg_is_zero(call->flow.gradient.value) ? "" : " * h * h * h");
    sg_text_printf(out, ", %d", call->slot);
    for (size_t k = 0; k < call->sample_count; k++) {
        sg_text_printf(out, "%s\n%*s(", k == 0 ? ", (" : "", 4 * depth + 8, "");
        add_clock(out, call->samples[k].node, u->scheme->traits.nonreal, depth);
        add_number(out, "", call->samples[k].weight, u->scheme->traits.nonreal,
                   k + 1 < call->sample_count ? " * h)," : " * h),)");
    }
    sg_text_add(out, "))  # ");
    sg_text_add_call_label(out, call);
    sg_text_add(out, "\n");
}

static void open_loop(const sg_unrolled *u, const sg_call *loop, int depth)
{
    sg_text_printf(u->out, "for turn%d in range(%d):\n%*st%d = ", depth, loop->times, 4 * depth + 4,
                   "", depth);
    sg_text_add_time(u->out, depth - 1);
    sg_text_printf(u->out, " + turn%d", depth);
    add_number(u->out, " * ", loop->flow.step.value, false, " * h\n");
}

static void add_term(const sg_unrolled *u, size_t index, bool first)
{
    add_number(u->out, first ? "    change = _scaled(" : "    change = _plus(change, ",
               u->scheme->form.terms[index].weight.value, false, ", ");
    sg_text_printf(u->out, "_plus(_term%zu(%s, _scaled(1.0, u), t, h), -1.0, u))\n", index,
                   flows_of(u));
}

static void add_action(const sg_unrolled *u, const sg_action *action, const char *function)
{
    const char *state = sg_script_states[action->y];
    sg_text_printf(u->out, "    %s = ", state);
    if (action->kind == SG_RUN)
        sg_text_printf(u->out, "_%s(%s, %s, t, h)\n", function, flows_of(u), state);
    else if (action->kind == SG_PROJECT)
        sg_text_printf(u->out, "_projected(%s, project)\n", state);
    else
        sg_add_python_axpby(u->out, action);
}

const char *sg_emit_numba(sg_text *out, const sg_checked *scheme, sg_precision precision)
{
    (void)precision;
    static const sg_dialect numba = {open_function, "    return u\n", add_call,  open_loop,
                                     NULL,          add_term,         add_action};
    const char *const templates[] = {sg_python_head_template, sg_numba_states_template,
                                     sg_numba_template, sg_pure_control_template,
                                     sg_numba_control_template};
    sg_unrolled u;
    sg_unrolled_open(&u, scheme);
    sg_bind_script(&u.bindings, scheme, &u.schedule, "numba",
                   "jitted flows on numbers, arrays and tuples of them");
    sg_text_add(sg_bind(&u.bindings, "jit"), "@_jit\n");
    sg_unroll(&u, &numba);
    for (size_t i = 0; i < SG_COUNT(templates); i++)
        sg_fill(out, templates[i], &u.bindings);
    sg_unrolled_close(&u);
    return NULL;
}
