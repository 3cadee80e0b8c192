/* A scheme's flows on a problem's operators. */
#include "rank/spread.h"

#include "load/summary.h"
#include "scheme/sweeps.h"
#include "support/memory.h"

#include <stdlib.h>

const char *sg_obstacle_to_spreading(const sg_checked *scheme, int operators)
{
    if (scheme->form.operators == 1)
        return "it is for one operator that depends on time";
    return scheme->form.operators == operators ? NULL : sg_obstacle_to_sweeps(scheme);
}

static sg_spread_term spread_term(const sg_numeric_term *from, int operators, bool sweeps)
{
    sg_spread_term term = {.weight = from->weight};
    for (const sg_numeric_flow *f = from->flows; f < from->flows + from->count; f++) {
        bool is_inner = sweeps && f->op == SG_INNER, is_last = sweeps && f->op == SG_B;
        bool descends = f > from->flows && f[-1].op == SG_B;
        for (int k = 1; is_inner && k < operators - 1; k++)
            *SG_APPEND(term.flows, term.count) =
                (sg_spread_flow){descends ? operators - 1 - k : k, f};
        if (!is_inner && !(is_last && operators == 1))
            *SG_APPEND(term.flows, term.count) =
                (sg_spread_flow){is_last ? operators - 1 : f->op, f};
    }
    return term;
}

sg_spread sg_spread_of(const sg_checked *scheme, int operators)
{
    sg_spread s = {scheme, operators, .form = sg_numeric_form_of(&scheme->form)};
    s.stages = sg_cost(&s.form);
    bool sweeps = operators != scheme->form.operators;
    if (sweeps) {
        /* Sweeps have no brackets, which is all that a numeric form borrows. */
        sg_form form = sg_form_as_sweeps(&scheme->form, false);
        sg_numeric_form_free(&s.form);
        s.form = sg_numeric_form_of(&form);
        sg_form_free(&form);
    }
    s.terms = sg_alloc(s.count = s.form.count, sizeof *s.terms);
    for (size_t t = 0; t < s.count; t++)
        s.terms[t] = spread_term(&s.form.terms[t], operators, sweeps);
    const sg_numeric_term *processor = &s.form.processor;
    s.before = spread_term(processor, operators, sweeps);
    s.inverse = sg_alloc(processor->count, sizeof *s.inverse);
    for (size_t j = 0; j < processor->count; j++)
        s.inverse[processor->count - 1 - j] = sg_inverse_processor_flow(&s.form, j);
    for (size_t j = s.before.count; j-- > 0;)
        *SG_APPEND(s.after.flows, s.after.count) = (sg_spread_flow){
            s.before.flows[j].op, &s.inverse[s.before.flows[j].flow - processor->flows]};
    return s;
}

void sg_spread_free(sg_spread *s)
{
    for (size_t t = 0; t < s->count; t++)
        free(s->terms[t].flows);
    free(s->terms);
    free(s->before.flows);
    free(s->after.flows);
    free(s->inverse);
    sg_numeric_form_free(&s->form);
    *s = (sg_spread){0};
}

static double price_of(const sg_spread *s, int op, const sg_numeric_flow *flow,
                       const double *prices)
{
    if (flow->op != SG_BRACKET)
        return (prices ? prices[op] : 1) * (flow->gradient != 0 ? 2 : 1);
    sg_bracket bracket = sg_generator_of(*flow);
    double price = 0;
    for (op = 0; op < s->operators; op++)
        price += (prices ? prices[op] : 1) * sg_content_count(sg_bracket_content(&bracket), op);
    return price;
}

static double price_of_term(const sg_spread *s, const sg_spread_term *term, const double *prices)
{
    double price = 0;
    for (size_t j = 0; j < term->count; j++)
        price += price_of(s, term->flows[j].op, term->flows[j].flow, prices);
    return price;
}

/* What merging a step's last flow with the next one's first saves. */
static double saved_by_joining(const sg_spread *s, const double *prices)
{
    const sg_spread_term *step = s->terms;
    if (s->count > 1 || step->count < 2)
        return 0;
    const sg_spread_flow *first = step->flows, *last = first + step->count - 1;
    if (first->flow->op == SG_BRACKET || first->flow->op != last->flow->op ||
        first->op != last->op || s->form.apart[first->flow->op])
        return 0;
    sg_numeric_flow joined = {first->flow->op, first->flow->step + last->flow->step,
                              first->flow->gradient + last->flow->gradient, NULL};
    return price_of(s, first->op, first->flow, prices) + price_of(s, last->op, last->flow, prices) -
           (joined.step == 0 && joined.gradient == 0 ? 0 : price_of(s, first->op, &joined, prices));
}

sg_tariff sg_tariff_of(const sg_spread *s, const double *prices, bool projects)
{
    double step = 0, processor = 2 * price_of_term(s, &s->before, prices);
    for (size_t t = 0; t < s->count; t++)
        step += price_of_term(s, &s->terms[t], prices);
    double saved = saved_by_joining(s, prices);
    return projects ? (sg_tariff){0, step + processor}
                    : (sg_tariff){processor + saved, step - saved};
}
