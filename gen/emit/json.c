/* The JSON target: the lowered form, with its numbers as decimal strings. */
#include "emit/json.h"

#include "emit/schedule.h"
#include "emit/target.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>

/* Jansson takes a NULL for anything that it failed to make, and then fails in turn. */
void sg_json_append(json_t *array, json_t *item)
{
    if (json_array_append_new(array, item) != 0)
        sg_out_of_memory();
}

json_t *sg_json_assumptions(const sg_assumptions *assume)
{
    json_t *list = json_array();
    for (int i = 0; i < assume->count; i++)
        sg_json_append(list, json_string(assume->bracket[i]));
    return list;
}

json_t *sg_json_solvers(const sg_sub_solvers *solvers)
{
    json_t *object = json_object();
    for (int op = 0; op < SG_MAX_OPERATORS; op++) {
        sg_text name = {0};
        sg_text_add_sub_solver(&name, solvers->of[op]);
        if (solvers->of[op].order > 0)
            sg_json_set(object, (char[]){(char)('A' + op), '\0'}, json_string(name.data));
        sg_text_free(&name);
    }
    return object;
}

void sg_json_set(json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new(object, key, value) != 0)
        sg_out_of_memory();
}

json_t *sg_json_real(double x)
{
    return isfinite(x) ? json_real(x) : json_null();
}

static json_t *decimal(mpfr_srcptr x)
{
    char digits[SG_MAX_STRING + 200] = "0";
    int count = sg_digits_in(mpfr_get_prec(x));
    if (!mpfr_zero_p(x))
        mpfr_snprintf(digits, sizeof digits, "%.*Rg", count < SG_MAX_STRING ? count : SG_MAX_STRING,
                      x);
    return json_string(digits);
}

static json_t *row_of(const sg_call *call)
{
    json_t *row = json_array();
    for (const sg_call_sample *s = call->samples; s < call->samples + call->sample_count; s++) {
        json_t *sample =
            json_pack("[ooo]", decimal(mpc_realref(s->node)), decimal(mpc_realref(s->weight)),
                      decimal(mpc_imagref(s->weight)));
        if (!sg_is_real(s->node))
            sg_json_append(sample, decimal(mpc_imagref(s->node)));
        sg_json_append(row, sample);
    }
    return row;
}

static json_t *flow_of(const sg_call *call, bool sweeps)
{
    mpc_srcptr step = call->flow.step.value, gradient = call->flow.gradient.value;
    json_t *flow = json_array();
    sg_json_append(flow, sweeps                        ? json_string(sg_sweep_part(call))
                         : call->flow.op == SG_BRACKET ? json_string(call->flow.bracket)
                                                       : json_sprintf("%c", 'A' + call->flow.op));
    sg_json_append(flow, decimal(mpc_realref(step)));
    sg_json_append(flow, decimal(mpc_imagref(step)));
    if (!sg_is_zero(gradient))
        sg_json_append(flow, decimal(mpc_realref(gradient)));
    if (!sg_is_real(gradient))
        sg_json_append(flow, decimal(mpc_imagref(gradient)));
    return flow;
}

static json_t *flows_of(const sg_checked *scheme, const sg_calls *calls)
{
    json_t *flows = json_array();
    for (size_t i = 0; i < calls->count; i++)
        sg_json_append(flows, scheme->traits.magnus
                                  ? row_of(&calls->items[i])
                                  : flow_of(&calls->items[i], scheme->any_operators));
    return flows;
}

/* The embedded scheme is the scheme less its error estimate. */
static json_t *terms_of(const sg_checked *scheme, const sg_schedule *schedule, bool embedded)
{
    const sg_form *form = &scheme->form;
    json_t *terms = json_array();
    sg_ball weight;
    sg_ball_init(&weight, form->precision);
    for (const sg_form_term *term = form->terms; term < form->terms + form->count; term++) {
        sg_ball_set(&weight, &term->weight);
        if (embedded)
            sg_ball_add(&weight, -1, &term->error_weight);
        sg_ball_clean(&weight);
        if (sg_is_zero(weight.value))
            continue;
        json_t *object = json_object();
        sg_json_set(object, "weight", decimal(mpc_realref(weight.value)));
        if (!sg_is_real(weight.value))
            sg_json_set(object, "weight_im", decimal(mpc_imagref(weight.value)));
        sg_json_set(object, scheme->traits.magnus ? "rows" : "flows",
                    flows_of(scheme, &schedule->terms[term - form->terms]));
        sg_json_append(terms, object);
    }
    mpc_clear(weight.value);
    return terms;
}

static json_t *further_flows_of(const sg_schedule *schedule)
{
    json_t *list = json_array();
    for (size_t k = 0; k < schedule->further_count; k++) {
        sg_text text = {0};
        sg_text_add_further_flow(&text, schedule->further[k]);
        sg_json_append(list, json_string(text.data));
        sg_text_free(&text);
    }
    return list;
}

static void set_words(json_t *object, const char *key, const char *words)
{
    if (!words)
        return;
    char *plain = sg_plain(words);
    sg_json_set(object, key, json_string(plain));
    free(plain);
}

static int add_bytes(const char *bytes, size_t count, void *out)
{
    sg_text_add_bytes(out, bytes, count);
    return 0;
}

void sg_text_add_json(sg_text *out, const json_t *value)
{
    if (json_dump_callback(value, add_bytes, out, 0) != 0)
        sg_out_of_memory();
    sg_text_add(out, "\n");
}

const char *sg_emit_json(sg_text *out, const sg_checked *scheme, sg_precision precision)
{
    (void)precision;
    const sg_node *node = scheme->node;
    sg_schedule schedule = sg_schedule_of(&scheme->form);
    json_t *object = json_object();
    set_words(object, "name", scheme->name);
    set_words(object, "title", node->title);
    set_words(object, "source", node->source);
    sg_json_set(object, "order", json_integer(sg_order_plain(&scheme->order)));
    sg_json_set(object, "digits", json_integer(scheme->digits));
    if (node->assume.count > 0)
        sg_json_set(object, "assume", sg_json_assumptions(&node->assume));
    if (sg_sub_solvers_order(&node->assume.solvers) > 0)
        sg_json_set(object, "solvers", sg_json_solvers(&node->assume.solvers));
    sg_json_set(object, "terms", terms_of(scheme, &schedule, false));
    if (scheme->form.processor.count > 0)
        sg_json_set(object, "processor", flows_of(scheme, &schedule.before));
    if (schedule.further_count > 0)
        sg_json_set(object, "further_flows", further_flows_of(&schedule));
    if (scheme->estimate > SG_BY_EMBEDDED)
        sg_json_set(object, "estimate", json_string(sg_estimate_names[scheme->estimate]));
    if (node->embedded && scheme->error_order > 0)
        sg_json_set(object, "embedded",
                    json_pack("{si so}", "order", scheme->error_order, "terms",
                              terms_of(scheme, &schedule, true)));
    sg_text_add_json(out, object);
    json_decref(object);
    sg_schedule_free(&schedule);
    return NULL;
}
