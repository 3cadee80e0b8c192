/* The SUNDIALS target: coefficients for ARKODE's SplittingStep. In each of its stages every
 * partition, in turn, goes from one cumulative node to the next. */
#include "emit/c_writer.h"
#include "emit/template.h"

extern const char sg_sundials_template[];

/* A stage ends where the operators stop rising. */
static bool ends_stage(const sg_sequence *sequence, size_t i)
{
    return i + 1 == sequence->count || sequence->flows[i + 1].op <= sequence->flows[i].op;
}

static size_t count_stages(const sg_sequence *sequence)
{
    size_t stages = 0;
    for (size_t i = 0; i < sequence->count; i++)
        stages += ends_stage(sequence, i);
    return stages;
}

static void add_constant(sg_text *out, mpc_srcptr x, sg_precision precision)
{
    sg_text_add(out, "SUN_RCONST(");
    sg_add_decimal(out, mpc_realref(x), precision);
    sg_text_add(out, ")");
}

static void add_nodes(sg_text *out, const sg_ball *nodes, int count, sg_precision precision)
{
    for (int op = 0; op < count; op++) {
        sg_text_add(out, op ? ", " : "            {");
        add_constant(out, nodes[op].value, precision);
    }
    sg_text_add(out, "},\n");
}

/* A short term repeats its last nodes, and ARKODE skips those stages. */
static void add_method(sg_text *out, const sg_form *form, const sg_sequence *sequence,
                       size_t stages, sg_precision precision)
{
    sg_ball nodes[SG_MAX_OPERATORS];
    for (int op = 0; op < form->operators; op++)
        sg_ball_init(&nodes[op], form->precision);
    sg_text_add(out, "        {\n");
    add_nodes(out, nodes, form->operators, precision);
    for (size_t i = 0; i < sequence->count; i++) {
        const sg_subflow *flow = &sequence->flows[i];
        sg_ball_add(&nodes[flow->op], 1, &flow->step);
        sg_ball_clean(&nodes[flow->op]);
        if (ends_stage(sequence, i))
            add_nodes(out, nodes, form->operators, precision);
    }
    for (size_t stage = count_stages(sequence); stage < stages; stage++)
        add_nodes(out, nodes, form->operators, precision);
    sg_text_add(out, "        },\n");
    for (int op = 0; op < form->operators; op++)
        mpc_clear(nodes[op].value);
}

static void bind_tables(sg_bindings *b, const sg_form *form, sg_precision precision)
{
    size_t methods = 0, stages = 0;
    for (const sg_form_term *term = form->terms; term < form->terms + form->count; term++)
        if (!sg_is_zero(term->weight.value)) {
            size_t own = count_stages(&term->sequence);
            stages = own > stages ? own : stages;
            methods++;
        }
    sg_text_printf(sg_bind(b, "methods"), "%zu", methods);
    sg_text_printf(sg_bind(b, "stages"), "%zu", stages);
    sg_text_printf(sg_bind(b, "partitions"), "%d", form->operators);
    sg_text *alpha = sg_bind(b, "alpha"), *beta = sg_bind(b, "beta");
    for (const sg_form_term *term = form->terms; term < form->terms + form->count; term++)
        if (!sg_is_zero(term->weight.value)) {
            sg_text_add(alpha, "        ");
            add_constant(alpha, term->weight.value, precision);
            sg_text_add(alpha, ",\n");
            add_method(beta, form, &term->sequence, stages, precision);
        }
}

const char *sg_emit_sundials(sg_text *out, const sg_checked *scheme, sg_precision precision)
{
    if (scheme->traits.magnus)
        return "it is a Magnus scheme, and SplittingStep cannot sum an operator over several times";
    if (scheme->traits.nonreal)
        return "it has complex coefficients, and SplittingStep takes only real steps";
    if (scheme->traits.gradient)
        return "it has a force-gradient flow, which SplittingStep cannot call";
    if (scheme->traits.brackets)
        return "it has the flow of a bracket, which SplittingStep cannot call";
    if (scheme->form.processor.count > 0)
        return "it has a processor, and SplittingStep cannot run one before and after its steps";
    sg_bindings b = {0};
    sg_c_add_banner(sg_bind(&b, "banner"), scheme, "sundials", precision);
    sg_text_add(sg_bind(&b, "name"), scheme->name);
    sg_text_printf(sg_bind(&b, "order"), "%d", sg_order_plain(&scheme->order));
    bind_tables(&b, &scheme->form, precision);
    sg_fill(out, sg_sundials_template, &b);
    sg_bindings_free(&b);
    return NULL;
}
