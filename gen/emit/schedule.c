/* The calls that a generated stepper makes, with their clocks and slots. */
#include "emit/schedule.h"

#include "scheme/row_entries.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    sg_ball of[SG_MAX_OPERATORS];
} clock_set;

static void advance(clock_set *clocks, const sg_subflow *flow)
{
    if (flow->op == SG_BRACKET)
        return;
    sg_ball_add(&clocks->of[flow->op], 1, &flow->step);
    sg_ball_clean(&clocks->of[flow->op]);
}

/* The calls for `sequence`, with the clocks first run through `earlier` and then `also_earlier`. */
static sg_calls calls_of(const sg_sequence *sequence, const sg_sequence *earlier,
                         const sg_sequence *also_earlier, mpfr_prec_t precision)
{
    clock_set clocks;
    for (int op = 0; op < SG_MAX_OPERATORS; op++)
        sg_ball_init(&clocks.of[op], precision);
    for (size_t i = 0; earlier && i < earlier->count; i++)
        advance(&clocks, &earlier->flows[i]);
    for (size_t i = 0; also_earlier && i < also_earlier->count; i++)
        advance(&clocks, &also_earlier->flows[i]);

    sg_calls calls = {sg_alloc(sequence->count, sizeof(sg_call)), sequence->count};
    int seen[SG_BRACKET + 1] = {0};
    for (size_t i = 0; i < calls.count; i++) {
        const sg_subflow *flow = &sequence->flows[i];
        sg_call *call = &calls.items[i];
        sg_subflow_init_like(&call->flow, flow, precision);
        sg_ball_set(&call->flow.step, &flow->step);
        sg_ball_set(&call->flow.gradient, &flow->gradient);
        call->descends = i > 0 && flow[-1].op == SG_B;
        call->ordinal = ++seen[flow->op];
        mpc_init2(call->clock, precision);
        mpc_init2(call->clock_a, precision);
        mpc_set(call->clock, clocks.of[flow->op == SG_BRACKET ? SG_A : flow->op].value, MPC_RNDNN);
        mpc_set(call->clock_a, clocks.of[SG_A].value, MPC_RNDNN);
        advance(&clocks, flow);
    }
    for (int op = 0; op < SG_MAX_OPERATORS; op++)
        mpc_clear(clocks.of[op].value);
    return calls;
}

static sg_calls rows_of(const sg_sequence *sequence, mpfr_prec_t precision)
{
    sg_sequence rows = sg_sequence_of_rows(sequence);
    sg_calls calls = calls_of(&rows, NULL, NULL, precision);
    sg_sequence_free(&rows);
    sg_row_entries entries = sg_row_entries_of(sequence);
    for (size_t i = 0; i < entries.count; i++) {
        const sg_row_entry *entry = &entries.items[i];
        sg_call *call = &calls.items[entry->row - 1];
        sg_call_sample *sample = SG_APPEND(call->samples, call->sample_count);
        mpc_init2(sample->node, precision);
        mpc_init2(sample->weight, precision);
        mpc_set(sample->node, entry->node.value, MPC_RNDNN);
        mpc_set(sample->weight, entry->weight, MPC_RNDNN);
    }
    sg_row_entries_free(&entries);
    return calls;
}

static void join_ends(sg_schedule *s, const sg_form *form)
{
    const sg_sequence *step = &form->terms[s->main].sequence;
    s->joins = step->count > 1 && sg_subflows_merge(&step->flows[step->count - 1], step->flows);
    if (!s->joins)
        return;
    sg_sequence joined = {0}, all_but_last = {step->flows, step->count - 1};
    sg_sequence_add(&joined, &step->flows[step->count - 1]);
    sg_sequence_add(&joined, step->flows);
    s->joined = calls_of(&joined, &form->processor, &all_but_last, form->precision);
    sg_sequence_free(&joined);
}

typedef struct {
    sg_call *call;
    size_t position, leader; /* the position of the first call with its coefficients */
    double key[5];
} ranked;

static int by_position(const void *first, const void *second)
{
    const ranked *a = first, *b = second;
    return (a->position > b->position) - (a->position < b->position);
}

static int by_value(const void *first, const void *second)
{
    const ranked *a = first, *b = second;
    for (size_t i = 0; i < SG_COUNT(a->key); i++)
        if (a->key[i] != b->key[i])
            return a->key[i] < b->key[i] ? -1 : 1;
    return by_position(a, b);
}

static int callback_of(sg_schedule *s, int operators, const sg_subflow *flow)
{
    if (flow->op != SG_BRACKET && sg_is_zero(flow->gradient.value))
        return flow->op;
    if (flow->op == SG_B)
        return SG_GRADIENT_CALLBACK;
    size_t k = 0;
    while (k < s->further_count &&
           (s->further[k]->op != flow->op || strcmp(s->further[k]->bracket, flow->bracket) != 0))
        k++;
    if (k == s->further_count)
        *SG_APPEND(s->further, s->further_count) = flow;
    return operators + (int)k;
}

/* In the order of first use, where the step comes before the processor. */
static void list_further_flows(sg_schedule *s, const sg_form *form)
{
    for (size_t t = 0; t <= form->count; t++) {
        const sg_sequence *flows = t < form->count ? &form->terms[t].sequence : &form->processor;
        for (size_t i = 0; i < flows->count; i++)
            callback_of(s, form->operators, &flows->flows[i]);
    }
}

static void gather(sg_schedule *s, int operators, ranked **all, size_t *count,
                   const sg_calls *calls)
{
    for (sg_call *call = calls->items; call && call < calls->items + calls->count; call++) {
        call->callback = callback_of(s, operators, &call->flow);
        double complex step = sg_to_complex(call->flow.step.value);
        double complex gradient = sg_to_complex(call->flow.gradient.value);
        ranked entry = {
            call,
            *count,
            *count,
            {call->callback, creal(step), cimag(step), creal(gradient), cimag(gradient)}};
        *SG_APPEND(*all, *count) = entry;
    }
}

/* Operator by operator and then the brackets, each in the order of first use. */
static void assign_slots(sg_schedule *s, int operators)
{
    ranked *all = NULL;
    size_t count = 0;
    for (size_t t = 0; t < s->term_count; t++)
        gather(s, operators, &all, &count, &s->terms[t]);
    gather(s, operators, &all, &count, &s->joined);
    gather(s, operators, &all, &count, &s->before);
    gather(s, operators, &all, &count, &s->after);
    if (!all)
        return;
    qsort(all, count, sizeof *all, by_value);
    for (size_t i = 1; i < count; i++)
        if (sg_subflows_equal(&all[i - 1].call->flow, &all[i].call->flow))
            all[i].leader = all[i - 1].leader;
    qsort(all, count, sizeof *all, by_position);
    int next = 0;
    for (int op = 0; op <= SG_BRACKET; op++) {
        for (size_t i = 0; i < count; i++)
            if (all[i].call->flow.op == op)
                all[i].call->slot = all[i].leader == i ? next++ : all[all[i].leader].call->slot;
        s->first_slot[op < SG_MAX_OPERATORS ? op + 1 : SG_MAX_OPERATORS] = next;
    }
    free(all);
}

sg_schedule sg_schedule_of(const sg_form *form)
{
    sg_schedule s = {.terms = sg_alloc(form->count, sizeof(sg_calls)), .term_count = form->count};
    for (size_t t = 0; t < form->count; t++) {
        const sg_sequence *flows = &form->terms[t].sequence;
        s.terms[t] = form->operators == 1
                         ? rows_of(flows, form->precision)
                         : calls_of(flows, &form->processor, NULL, form->precision);
        if (!sg_is_zero(form->terms[t].weight.value))
            s.main = t;
    }
    sg_sequence inverse = {0};
    sg_sequence_append_inverse(&inverse, &form->processor);
    s.before = calls_of(&form->processor, NULL, NULL, form->precision);
    s.after = calls_of(&inverse, &form->processor, NULL, form->precision);
    sg_sequence_free(&inverse);
    if (!sg_form_traits(form).is_sum && form->operators > 1)
        join_ends(&s, form);
    list_further_flows(&s, form);
    assign_slots(&s, form->operators);
    return s;
}

static void free_calls(sg_calls *calls)
{
    for (size_t i = 0; i < calls->count; i++)
        sg_call_clear(&calls->items[i]);
    free(calls->items);
}

void sg_call_clear(sg_call *call)
{
    sg_subflow_clear(&call->flow);
    mpc_clear(call->clock);
    mpc_clear(call->clock_a);
    for (size_t k = 0; k < call->sample_count; k++) {
        mpc_clear(call->samples[k].node);
        mpc_clear(call->samples[k].weight);
    }
    free(call->samples);
    free_calls(&call->body);
}

void sg_schedule_free(sg_schedule *schedule)
{
    for (size_t t = 0; t < schedule->term_count; t++)
        free_calls(&schedule->terms[t]);
    free(schedule->terms);
    free(schedule->further);
    free_calls(&schedule->before);
    free_calls(&schedule->after);
    free_calls(&schedule->joined);
}

unsigned sg_callbacks_needed(const sg_calls *calls)
{
    unsigned needed = 0;
    for (size_t i = 0; i < calls->count; i++) {
        const sg_call *call = &calls->items[i];
        needed |= call->times > 0                          ? sg_callbacks_needed(&call->body)
                  : call->callback == SG_GRADIENT_CALLBACK ? SG_NEEDS_GRADIENT
                                                           : 1U << call->callback;
    }
    return needed;
}

unsigned sg_kernel_needs(const sg_schedule *schedule, const sg_form *form)
{
    unsigned needed = sg_callbacks_needed(&schedule->joined);
    for (size_t t = 0; t < form->count; t++)
        if (!sg_is_zero(form->terms[t].weight.value))
            needed |= sg_callbacks_needed(&schedule->terms[t]);
    return needed;
}

bool sg_is_worth_inlining(const sg_schedule *schedule, const sg_form *form)
{
    /* Longer steppers gain nothing from it, and would take long to compile. */
    enum { MOST_INLINED_CALLS = 160 };
    size_t calls = schedule->before.count + schedule->after.count;
    for (size_t t = 0; t < schedule->term_count; t++)
        calls += sg_is_zero(form->terms[t].weight.value) ? 0 : schedule->terms[t].count;
    return calls <= MOST_INLINED_CALLS;
}

void sg_text_add_call_label(sg_text *text, const sg_call *call)
{
    const char *typed = call->flow.text;
    if (call->sample_count > 0)
        sg_text_printf(text, "row %d", call->ordinal);
    else if (call->flow.op == SG_BRACKET)
        sg_text_add(text, call->flow.bracket);
    else
        sg_text_printf(text, "%c%d", 'a' + call->flow.op, call->ordinal);
    /* Whatever reads as a number holds no end of a comment, in any of our targets. */
    if (typed && strpbrk(typed, "/(^") && strlen(typed) <= 60) {
        sg_text_add(text, " = ");
        sg_text_add_plain(text, typed);
    }
}

void sg_text_add_further_flow(sg_text *text, const sg_subflow *flow)
{
    if (flow->op == SG_BRACKET)
        sg_text_printf(text, "exp(dt %s), where dt = c h^%d", flow->bracket,
                       sg_subflow_power(flow));
    else
        sg_text_printf(text, "exp(dt %c + gradient [%c,[A,%c]])", 'A' + flow->op, 'A' + flow->op,
                       'A' + flow->op);
}

const char *sg_sweep_part(const sg_call *call)
{
    if (call->flow.op <= SG_B)
        return call->flow.op == SG_A ? "first" : "last";
    return call->descends ? "back" : "forth";
}
