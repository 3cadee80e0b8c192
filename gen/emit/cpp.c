/* The C++ target: a header of templates, with one line for each flow. */
#include "emit/c_writer.h"
#include "emit/unrolled.h"
#include "support/memory.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

extern const char sg_cpp_interface_template[], sg_cpp_template[];

/* What cannot name a scheme's namespace: keywords, common macros, and the names in sg itself. */
static const char taken[] =
    " alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t "
    "char32_t class compl concept const consteval constexpr constinit const_cast continue co_await "
    "co_return co_yield decltype default delete do double dynamic_cast else enum explicit export "
    "extern false float for friend goto if inline int long mutable namespace new noexcept not "
    "not_eq nullptr operator or or_eq private protected public register reinterpret_cast requires "
    "return short signed sizeof static static_assert static_cast struct switch template this "
    "thread_local throw true try typedef typeid typename typeof union unsigned using virtual void "
    "volatile wchar_t while xor xor_eq linux unix errno stdin stdout stderr NULL I std stage "
    "sample row detail_ ";

static const char *value_of(const sg_unrolled *u, const char *key)
{
    return sg_bound(&u->bindings, key);
}

/* As three doubles whose sum it is; those at the end that are 0 are left out, unless `whole`. */
static void add_part(sg_text *out, mpfr_srcptr x, bool whole)
{
    mpfr_t rest;
    mpfr_init2(rest, mpfr_get_prec(x));
    mpfr_set(rest, x, MPFR_RNDN);
    for (int part = 0; part < 3 && (part == 0 || whole || !mpfr_zero_p(rest)); part++) {
        sg_text_add(out, part ? ", " : "");
        sg_add_decimal(out, rest, SG_DOUBLE);
        mpfr_sub_d(rest, rest, mpfr_get_d(rest, MPFR_RNDN), MPFR_RNDN);
    }
    mpfr_clear(rest);
}

static void add_number(sg_text *out, const char *before, mpc_srcptr z)
{
    sg_text_printf(out, "%s{", before);
    add_part(out, mpc_realref(z), !sg_is_real(z));
    if (!sg_is_real(z)) {
        sg_text_add(out, ", ");
        add_part(out, mpc_imagref(z), false);
    }
    sg_text_add(out, "}");
}

static void open_function(const sg_unrolled *u, const char *name)
{
    sg_text_printf(u->out,
                   "template <%s, class State, class Real>\n"
                   "%s void %s(%s, State &u, const Real &t, const Real &h)\n{\n"
                   "    unused(%s, u, t, h);\n",
                   value_of(u, "types"), value_of(u, "inline"), name, value_of(u, "references"),
                   value_of(u, "flows"));
}

static void add_callee(const sg_unrolled *u, const sg_call *call)
{
    static const char *const ranges[][2] = {{"first", "0, operators > 0, 1"},
                                            {"forth", "1, operators - 2, 1"},
                                            {"last", "operators - 1, operators > 1, 1"},
                                            {"back", "operators - 2, operators - 2, -1"}};
    if (u->scheme->any_operators) {
        size_t part = 0;
        while (part < 3 && strcmp(ranges[part][0], sg_sweep_part(call)) != 0)
            part++;
        sg_text_printf(u->out, "detail_::sweep(flow, %s", ranges[part][1]);
    } else if (call->callback == SG_GRADIENT_CALLBACK) {
        sg_text_add(u->out, "detail_::call(gradient_flow");
    } else {
        sg_text_printf(u->out, "detail_::call(flow_%c", 'a' + call->callback);
    }
}

static void add_call(const sg_unrolled *u, const sg_call *call, int depth)
{
    sg_text *out = u->out;
    char *next_line = sg_format(",\n%*s", 4 * depth + 8, "");
    add_callee(u, call);
    sg_text_add(out, ", u, at(");
    sg_text_add_time(out, depth);
    sg_text_printf(out, ", h, %d", call->slot);
    add_number(out, ", ", call->flow.step.value);
    add_number(out, next_line, call->clock);
    add_number(out, ", ", call->clock_a);
    if (!sg_is_zero(call->flow.gradient.value) || call->flow.op == SG_BRACKET)
        add_number(out, next_line, call->flow.gradient.value);
    if (call->flow.op == SG_BRACKET)
        sg_text_printf(out, ", %d", sg_subflow_power(&call->flow));
    sg_text_add(out, ")");
    for (size_t k = 0; k < call->sample_count; k++) {
        sg_text_printf(out, "%s%ssampled(t, h", next_line, k == 0 ? "{" : " ");
        add_number(out, ", ", call->samples[k].node);
        add_number(out, ", ", call->samples[k].weight);
        sg_text_add(out, k + 1 < call->sample_count ? ")" : ")}");
    }
    sg_text label = {0};
    sg_text_add_call_label(&label, call);
    sg_text_add(out, "); /* ");
    sg_c_add_comment_text(out, sg_text_string(&label));
    sg_text_add(out, " */\n");
    sg_text_free(&label);
    free(next_line);
}

static void open_loop(const sg_unrolled *u, const sg_call *loop, int depth)
{
    sg_text_printf(u->out,
                   "for (int turn%d = 0; turn%d < %d; turn%d++) {\n%*sconst Real t%d = ", depth,
                   depth, loop->times, depth, 4 * depth + 4, "", depth);
    sg_text_add_time(u->out, depth - 1);
    sg_text_printf(u->out, " + Real(double(turn%d))", depth);
    add_number(u->out, " * re<Real>(", loop->flow.step.value);
    sg_text_add(u->out, ") * h;\n");
}

static void add_term(const sg_unrolled *u, size_t index, bool first)
{
    mpc_srcptr weight = u->scheme->form.terms[index].weight.value;
    sg_text_printf(u->out,
                   "        spare<State>::copy(u, term.u);\n"
                   "        term%zu(%s, term.u, t, h);\n"
                   "        combine(Real(-1.0), u, Real(1.0), term.u);\n",
                   index, value_of(u, "flows"));
    add_number(u->out, "        combine(Weight(re<Real>(", weight);
    if (u->scheme->traits.complex_weights)
        add_number(u->out, "), im<Real>(", weight);
    sg_text_printf(u->out, ")), term.u, Weight(Real(%d.0)), change.u);\n", !first);
}

static void add_action(const sg_unrolled *u, const sg_action *a, const char *function)
{
    static const char *const states[] = {"u", "result", "estimate", "term.u", "branch.u"};
    bool is_new = a->y >= SG_SPARE;
    for (const sg_action *earlier = u->attempt.actions; earlier < a; earlier++)
        is_new &= earlier->y != a->y;
    if (is_new)
        sg_text_printf(u->out, "    spare<State> %s(u);\n", a->y == SG_SPARE ? "term" : "branch");
    if (a->kind == SG_RUN) {
        sg_text_printf(u->out, "    flows_::%s(%s, %s, t, h);\n", function, value_of(u, "flows"),
                       states[a->y]);
    } else if (a->kind == SG_PROJECT) {
        sg_text_printf(u->out, "    project(%s);\n", states[a->y]);
    } else if (!a->adds && mpfr_cmp_ui(a->a, 1) == 0) {
        sg_text_printf(u->out, "    spare<State>::copy(%s, %s);\n", states[a->x], states[a->y]);
    } else {
        sg_text_add(u->out, "    combine(re<Real>({");
        add_part(u->out, a->a, false);
        sg_text_printf(u->out, "}), %s, Real(%d.0), %s);\n", states[a->x], a->adds, states[a->y]);
    }
}

static void bind_callables(sg_unrolled *u)
{
    sg_bindings *b = &u->bindings;
    sg_text *types = sg_bind(b, "types"), *parameters = sg_bind(b, "parameters");
    sg_text *references = sg_bind(b, "references"), *flows = sg_bind(b, "flows");
    if (u->scheme->any_operators) {
        sg_text_add(types, "class Flow");
        sg_text_add(parameters, "Flow &&flow, int operators");
        sg_text_add(references, "Flow &flow, int operators");
        sg_text_add(flows, "flow, operators");
        return;
    }
    int count = u->scheme->form.operators + (int)u->schedule.further_count;
    for (int op = 0; op < count + u->scheme->traits.usage[SG_B].gradient; op++) {
        char *type = op < count ? sg_format("Flow%c", 'A' + op) : sg_strdup("GradientFlow");
        char *name = op < count ? sg_format("flow_%c", 'a' + op) : sg_strdup("gradient_flow");
        const char *comma = op ? ", " : "";
        sg_text_printf(types, "%sclass %s", comma, type);
        sg_text_printf(parameters, "%s%s &&%s", comma, type, name);
        sg_text_printf(references, "%s%s &%s", comma, type, name);
        sg_text_printf(flows, "%s%s", comma, name);
        free(type);
        free(name);
    }
}

const char *sg_emit_cpp(sg_text *out, const sg_checked *scheme, sg_precision precision)
{
    static const sg_dialect cpp = {open_function, "}\n\n",  add_call,  open_loop,
                                   "}\n",         add_term, add_action};
    sg_unrolled u;
    sg_unrolled_open(&u, scheme);
    sg_bindings *b = &u.bindings;
    char *word = sg_format(" %s%s ", scheme->name, scheme->any_operators ? "_any" : "");
    bool is_usable = !isdigit((unsigned char)word[1]) && !strstr(taken, word);
    sg_text_printf(sg_bind(b, "space"), "%s%.*s", is_usable ? "" : "scheme_", (int)strlen(word) - 2,
                   word + 1);
    free(word);
    bool is_short = sg_is_worth_inlining(&u.schedule, &scheme->form);
    sg_text_add(sg_bind(b, "inline"), is_short ? "SG_CPP_INLINE_ constexpr" : "constexpr");
    sg_text_printf(sg_bind(b, "outer"), "%s%s", scheme->traits.is_sum ? "" : value_of(&u, "inline"),
                   scheme->traits.is_sum ? "" : " ");
    sg_text_add(sg_bind(b, "weight"),
                scheme->traits.complex_weights ? "std::complex<Real>" : "Real");
    sg_text_printf(sg_bind(b, "digits"), "%d", scheme->digits);
    bind_callables(&u);
    sg_unroll(&u, &cpp);
    sg_c_add_banner(out, scheme, "cpp", precision);
    sg_text_printf(out, "#ifndef sg_%s_hpp_included_\n#define sg_%s_hpp_included_\n",
                   value_of(&u, "space"), value_of(&u, "space"));
    sg_text_add(out, sg_cpp_interface_template);
    sg_fill(out, sg_cpp_template, b);
    sg_unrolled_close(&u);
    return NULL;
}
