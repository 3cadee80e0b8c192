/* A checked scheme as JSON. */
#include "analyse/facts.h"

#include "analyse/modified_field.h"
#include "analyse/sampling.h"
#include "analyse/score.h"
#include "analyse/stability.h"
#include "emit/json.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <math.h>

const char *const sg_step_range_names[] = {"positive", "real", "forward", "complex", NULL};

bool sg_has(const json_t *facts, const char *key)
{
    const json_t *value = json_object_get(facts, key);
    return json_is_true(value) || json_array_size(value) > 0;
}

double sg_figure(const json_t *facts, const char *key)
{
    const json_t *value = json_object_get(facts, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

json_t *sg_facts_of(const sg_checked *s)
{
    json_t *effective = json_array(), *assume = sg_json_assumptions(&s->node->assume);
    for (int k = 1; k <= sg_order_length(&s->order); k++)
        sg_json_append(effective, json_integer(s->order.degree[k]));
    json_t *facts =
        json_pack("{ss sb si so si so si si si sb sb so}", "name", s->name, "ok", s->ok, "order",
                  sg_order_plain(&s->order), "effective_order", effective, "projected_order",
                  s->projected_order, "assume", assume, "operators", s->form.operators, "stages",
                  s->stages, "digits", s->digits, "forward", s->traits.forward, "complex",
                  s->traits.nonreal, "error_norm", sg_json_real(s->error_norm));
    if (!facts)
        sg_out_of_memory();
    int processed = sg_checked_processed_order(s);
    sg_json_set(facts, "processed_order", processed ? json_integer(processed) : json_null());
    sg_json_set(facts, "hessian_free_order",
                s->hessian_free_order ? json_integer(s->hessian_free_order) : json_null());
    if (sg_sub_solvers_order(&s->node->assume.solvers) > 0) {
        sg_json_set(facts, "solvers", sg_json_solvers(&s->node->assume.solvers));
        sg_json_set(facts, "exact_order", json_integer(s->exact_order));
        sg_json_set(facts, "order_is_lower_bound", json_boolean(s->is_lower_bound));
    }
    double growth = sg_stiff_growth(s);
    if (!isnan(growth))
        sg_json_set(facts, "stiff_growth", sg_json_real(growth));
    return facts;
}

void sg_samples_free(sg_samples *samples)
{
    for (size_t i = 0; i < SG_COUNT(samples->of); i++)
        sg_sample_free(samples->of[i]);
    for (size_t i = 0; i < SG_COUNT(samples->sweeps); i++)
        sg_sweep_sample_free(samples->sweeps[i]);
    *samples = (sg_samples){0};
}

json_t *sg_structure_of(const sg_checked *s)
{
    static const char *const symmetries[] = {"none", "symmetric", "symmetric-conjugate"};
    json_t *facts = sg_facts_of(s), *steps = json_array();
    for (int op = 0; op < s->form.operators; op++) {
        int range = s->traits.usage[op].backward * SG_STEPS_BACKWARD +
                    s->traits.usage[op].nonreal * SG_STEPS_NONREAL;
        sg_json_append(steps, json_string(sg_step_range_names[range]));
    }
    sg_json_set(
        facts, "exact_powers",
        json_integer(sg_order_exact_powers(&s->order, &s->node->assume, s->form.operators)));
    sg_json_set(facts, "general_order", json_integer(s->general_order));
    sg_json_set(facts, "symmetry", json_string(symmetries[s->traits.symmetry]));
    sg_json_set(facts, "steps", steps);
    sg_json_set(facts, "argument", sg_json_real(s->traits.argument * 180 / M_PI));
    sg_json_set(facts, "sum", json_boolean(s->traits.is_sum));
    sg_json_set(facts, "gradient", json_boolean(s->traits.gradient));
    sg_json_set(facts, "brackets", json_boolean(s->traits.brackets));
    sg_json_set(facts, "processed", json_boolean(s->form.processor.count > 0));
    sg_json_set(facts, "embedded", json_boolean(s->node->embedded));
    sg_json_set(facts, "estimate", json_string(sg_estimate_names[s->estimate]));
    char carriers[SG_MAX_OPERATORS + 1];
    sg_time_carriers(s, carriers);
    sg_json_set(facts, "time_carriers", json_string(carriers));
    sg_json_set(facts, "own_clocks", json_boolean(s->time.own_clocks >= sg_order_plain(&s->order)));
    return facts;
}

static double sweep_score_of(const sg_checked *s, const sg_numeric_form *form, sg_samples *samples)
{
    int order = sg_order_plain(&s->order);
    if (order < 1 || order >= SG_MAX_SWEEP_DEGREE || sg_obstacle_to_sweeps(s))
        return NAN;
    sg_sweep_sample **sample = &samples->sweeps[order + 1];
    *sample = *sample ? *sample : sg_sweep_sample_new(order + 1);
    return sg_sweep_score(*sample, form, order);
}

json_t *sg_figures_of(const sg_checked *s, const sg_assumptions *further, sg_samples *samples)
{
    json_t *facts = sg_structure_of(s);
    sg_assumptions assume = s->node->assume;
    for (int i = 0; further && i < further->count; i++)
        sg_assumptions_add(&assume, further->bracket[i]);
    sg_numeric_form form = sg_numeric_form_of(&s->form);
    int order = sg_order_plain(&s->order);
    sg_scores scores = {s->stages, NAN, NAN, NAN, order};
    double stability = NAN, projected = NAN;
    if (form.operators > 1 && order > 0) {
        sg_sample **sample = &samples->of[form.operators];
        *sample = *sample ? *sample : sg_sample_new(form.operators, SG_SAMPLE_SIZE);
        scores = sg_scores_of(*sample, &form, &assume, order, s->digits);
        stability = sg_stability_threshold(&form, false);
        projected = s->traits.nonreal ? sg_stability_threshold(&form, true) : stability;
    }
    int counts[SG_MAX_OPERATORS] = {form.operators > 1 ? 0 : s->stages};
    if (form.operators > 1)
        sg_count_evaluations(&form, counts);
    json_t *evaluations = json_array();
    for (int op = 0; op < form.operators; op++)
        sg_json_append(evaluations, json_integer(counts[op]));
    sg_json_set(facts, "sweep_score", sg_json_real(sweep_score_of(s, &form, samples)));
    sg_numeric_form_free(&form);
    sg_json_set(facts, "evaluations", evaluations);
    sg_json_set(facts, "cost", sg_json_real(scores.cost));
    sg_json_set(facts, "score", sg_json_real(scores.score));
    sg_json_set(facts, "eigenvalue_score", sg_json_real(scores.eigenvalue_score));
    sg_json_set(facts, "eigenvalue_order", json_integer(scores.eigenvalue_order));
    sg_json_set(facts, "word_norm", sg_json_real(scores.word_norm));
    sg_json_set(facts, "stability", sg_json_real(stability));
    sg_json_set(facts, "projected_stability", sg_json_real(projected));
    return facts;
}

static json_t *terms_as_json(const sg_checked *s, const sg_modified_field *field)
{
    if (field->degrees == 0)
        return json_null();
    json_t *list = json_array();
    for (const sg_error_terms *t = field->terms; t < field->terms + field->degrees; t++)
        for (const sg_error_term *term = t->items; term < t->items + t->count; term++) {
            sg_text bracket = {0};
            sg_text_add_error_term(&bracket, s, term);
            sg_json_append(list, json_pack("{si ss so so}", "degree", term->word.length, "bracket",
                                           sg_text_string(&bracket), "re",
                                           sg_json_real(creal(term->coefficient)), "im",
                                           sg_json_real(cimag(term->coefficient))));
            sg_text_free(&bracket);
        }
    return list;
}

json_t *sg_requested_figures(const sg_checked *s, const sg_show_request *r)
{
    sg_numeric_form form = sg_numeric_form_of(&s->form);
    const char *why = r->sampling > 0 ? sg_obstacle_to_sampling(&form) : NULL;
    sg_samples samples = {0};
    json_t *facts = why ? NULL : sg_figures_of(s, NULL, &samples);
    if (why) {
        sg_error("--sampling does not apply to %s: %s", s->name, why);
    } else if (r->sampling > 0 && form.operators == 2) {
        sg_json_set(facts, "rho", sg_json_real(sg_rho(&form, r->sampling)));
    } else if (r->sampling > 0) {
        sg_variances variances = sg_stationary_variances(&form, r->sampling);
        sg_json_set(facts, "variance_q", sg_json_real(variances.q));
        sg_json_set(facts, "variance_p", sg_json_real(variances.p));
    }
    for (int op = form.operators; facts && op < SG_MAX_OPERATORS; op++)
        if (r->prices.named >> op & 1)
            sg_warning("--cost names %c, but %s has no such operator", 'A' + op, s->name);
    if (facts)
        sg_apply_prices(facts, &r->prices);
    sg_samples_free(&samples);
    sg_numeric_form_free(&form);
    return facts;
}

json_t *sg_analysis_of(const sg_checked *s, const sg_show_request *request)
{
    sg_modified_field field;
    if (!sg_modified_field_of(&field, s, request->degrees))
        return NULL;
    json_t *facts = sg_requested_figures(s, request);
    if (facts)
        sg_json_set(facts, "error_terms", terms_as_json(s, &field));
    sg_modified_field_free(&field);
    return facts;
}
