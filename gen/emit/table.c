/* A scheme's schedule in doubles. */
#include "emit/table.h"

#include "emit/attempt.h"
#include "emit/c_description.h"
#include "emit/schedule.h"
#include "support/memory.h"

#include <splitgen/control.h>
#include <stdlib.h>

/* As sg_add_decimal writes it, with no -0. */
static double rounded(mpfr_srcptr x)
{
    return mpfr_zero_p(x) ? 0 : mpfr_get_d(x, MPFR_RNDN);
}

/* A figure goes through the header's text, so that both lead a solver to the same choices. */
static double figure(double x)
{
    sg_text text = {0};
    sg_c_figure(&(sg_c_writer){&text, "", SG_DOUBLE, NULL}, x);
    double value = strtod(sg_text_string(&text), NULL);
    sg_text_free(&text);
    return value;
}

static const sg_magnus_sample *samples_of(const sg_call *call)
{
    sg_magnus_sample *samples =
        call->sample_count ? sg_alloc(call->sample_count, sizeof *samples) : NULL;
    for (size_t k = 0; k < call->sample_count; k++) {
        mpc_srcptr node = call->samples[k].node, weight = call->samples[k].weight;
        samples[k] = (sg_magnus_sample){rounded(mpc_realref(node)), rounded(mpc_imagref(node)),
                                        rounded(mpc_realref(weight)), rounded(mpc_imagref(weight))};
    }
    return samples;
}

static sg_table_sequence sequence_of(const sg_calls *calls)
{
    sg_table_flow *flows = sg_alloc(calls->count, sizeof *flows);
    for (size_t i = 0; i < calls->count; i++) {
        const sg_call *call = &calls->items[i];
        mpc_srcptr c = call->flow.step.value, g = call->flow.gradient.value;
        flows[i] = (sg_table_flow){
            .op = call->flow.op,
            .has_gradient = !sg_is_zero(g),
            .slot = call->slot,
            .c = rounded(mpc_realref(c)),
            .c_im = rounded(mpc_imagref(c)),
            .g = rounded(mpc_realref(g)),
            .g_im = rounded(mpc_imagref(g)),
            .clock = rounded(mpc_realref(call->clock)),
            .clock_im = rounded(mpc_imagref(call->clock)),
            .clock_a = rounded(mpc_realref(call->clock_a)),
            .clock_a_im = rounded(mpc_imagref(call->clock_a)),
            .samples = (int)call->sample_count,
            .sample = samples_of(call),
        };
    }
    return (sg_table_sequence){(int)calls->count, flows};
}

static sg_scheme describe(const sg_checked *s, const sg_schedule *schedule)
{
    sg_text assume = {0};
    sg_text_add_assumptions(&assume, &s->node->assume, " ");
    double *weight = sg_alloc(s->form.count, sizeof *weight);
    double *error_weight = sg_alloc(s->form.count, sizeof *error_weight);
    for (size_t t = 0; t < s->form.count; t++) {
        weight[t] = rounded(mpc_realref(s->form.terms[t].weight.value));
        error_weight[t] = rounded(mpc_realref(s->form.terms[t].error_weight.value));
    }
    sg_scheme scheme = {
        .name = sg_strdup(s->name),
        .assume = sg_text_take(&assume),
        .order = sg_order_plain(&s->order),
        .general_order = s->general_order,
        .projected_order = s->projected_order,
        .error_norm = figure(s->error_norm < 1e30 ? s->error_norm : 1e30),
        .operators = s->form.operators,
        .gradient = s->traits.gradient,
        .processed = s->form.processor.count > 0,
        .work = s->traits.is_sum ? SG_WORK_STATES : 0,
        .terms = (int)s->form.count,
        .weight = weight,
        .error_weight = error_weight,
        .error_order = s->error_order,
    };
    for (int op = 0; op < s->form.operators; op++) {
        const struct sg_operator_usage *usage = &s->traits.usage[op];
        const int *first = &schedule->first_slot[op];
        scheme.usage[op] =
            (sg_usage){usage->merged,         first[0],       first[1] - first[0],
                       usage->backward,       usage->nonreal, figure(usage->argument),
                       figure(usage->longest)};
    }
    if (s->form.operators < SG_MAX_OPERATORS)
        scheme.usage[SG_MAX_OPERATORS - 1].first_slot = -sg_features_of(s);
    return scheme;
}

const char *sg_obstacle_to_table(const sg_checked *scheme)
{
    return sg_has_further_flows(scheme)
               ? "it has the flow of a bracket, or a gradient on another operator than B"
               : NULL;
}

int sg_features_of(const sg_checked *scheme)
{
    return (scheme->node->embedded && scheme->form.processor.count == 0 ? SG_SHARES_STAGES : 0) |
           (scheme->estimate == SG_BY_IMAGINARY ? SG_IMAGINARY_ERROR : 0) |
           (scheme->traits.magnus ? SG_MAGNUS_ROWS : 0) |
           (scheme->traits.symmetry == SG_SYMMETRIC ? 0 : SG_NOT_SYMMETRIC);
}

static void add_attempt(sg_table *table, const sg_checked *s, const sg_schedule *schedule)
{
    static const int kinds[] = {
        [SG_RUN] = SG_TABLE_RUN, [SG_AXPBY] = SG_TABLE_AXPBY, [SG_PROJECT] = SG_TABLE_PROJECT};
    sg_attempt attempt = sg_attempt_of(s, schedule);
    sg_table_action *actions = sg_alloc(attempt.count, sizeof *actions);
    for (size_t i = 0; i < attempt.count; i++) {
        const sg_action *a = &attempt.actions[i];
        actions[i] = (sg_table_action){kinds[a->kind], (int)a->x,    (int)a->y,     rounded(a->a),
                                       a->adds,        (int)a->term, (int)a->first, (int)a->end};
    }
    table->actions = (int)attempt.count;
    table->action = actions;
    sg_attempt_free(&attempt);
}

static const double *imaginary_weights(const sg_form *form)
{
    double *weight = sg_alloc(form->count, sizeof *weight);
    for (size_t t = 0; t < form->count; t++)
        weight[t] = rounded(mpc_imagref(form->terms[t].weight.value));
    return weight;
}

sg_table *sg_table_new(const sg_checked *s)
{
    sg_schedule schedule = sg_schedule_of(&s->form);
    sg_table_sequence *terms = sg_alloc(schedule.term_count, sizeof *terms);
    for (size_t t = 0; t < schedule.term_count; t++)
        terms[t] = sequence_of(&schedule.terms[t]);
    int length = sg_order_length(&s->order), *effective = sg_alloc(length, sizeof *effective);
    for (int k = 0; k < length; k++)
        effective[k] = s->order.degree[k + 1];
    sg_table *table = sg_alloc(1, sizeof *table);
    *table = (sg_table){
        .scheme = describe(s, &schedule),
        .term = terms,
        .before = sequence_of(&schedule.before),
        .after = sequence_of(&schedule.after),
        .main = (int)schedule.main,
        .joins = schedule.joins,
        .joined = sequence_of(&schedule.joined),
        .slots = schedule.first_slot[SG_MAX_OPERATORS],
        .symmetry = s->traits.symmetry == SG_SYMMETRIC             ? SG_TABLE_SYMMETRIC
                    : s->traits.symmetry == SG_SYMMETRIC_CONJUGATE ? SG_TABLE_SYMMETRIC_CONJUGATE
                                                                   : SG_TABLE_ASYMMETRIC,
        .forward = s->traits.forward,
        .digits = s->digits,
        .effective_count = length,
        .effective_order = effective,
        .weight_im = s->traits.complex_weights ? imaginary_weights(&s->form) : NULL,
    };
    for (int op = 0; op < s->form.operators; op++)
        table->nonreal |= s->traits.usage[op].nonreal;
    add_attempt(table, s, &schedule);
    sg_schedule_free(&schedule);
    return table;
}

void sg_table_free(sg_table *table)
{
    if (!table)
        return;
    for (int t = 0; t < table->scheme.terms; t++) {
        for (int i = 0; i < table->term[t].count; i++)
            free((void *)table->term[t].flow[i].sample);
        free((void *)table->term[t].flow);
    }
    const void *parts[] = {table->scheme.name,
                           table->scheme.assume,
                           table->scheme.weight,
                           table->scheme.error_weight,
                           table->term,
                           table->before.flow,
                           table->after.flow,
                           table->joined.flow,
                           table->effective_order,
                           table->action,
                           table->weight_im,
                           table};
    for (size_t i = 0; i < SG_COUNT(parts); i++)
        free((void *)parts[i]);
}
