/* What is said of a checked scheme wherever it is named. */
#include "load/summary.h"

#include "scheme/sweeps.h"

#include <math.h>
#include <string.h>

void sg_time_carriers(const sg_checked *s, char letters[SG_MAX_OPERATORS + 1])
{
    for (int op = 0; op < s->form.operators; op++)
        if (s->time.carried[op] >= sg_order_plain(&s->order))
            *letters++ = (char)('A' + op);
    *letters = '\0';
}

bool sg_takes_any_clock(const sg_checked *s)
{
    char carriers[SG_MAX_OPERATORS + 1];
    sg_time_carriers(s, carriers);
    return (int)strlen(carriers) == s->form.operators &&
           s->time.own_clocks >= sg_order_plain(&s->order);
}

void sg_text_add_time_rule(sg_text *text, const sg_checked *s)
{
    char carriers[SG_MAX_OPERATORS + 1];
    sg_time_carriers(s, carriers);
    bool own_clocks = s->time.own_clocks >= sg_order_plain(&s->order);
    int least = s->time.carried[SG_A];
    for (int op = 0; op < s->form.operators; op++)
        least = s->time.carried[op] < least ? s->time.carried[op] : least;
    if (s->traits.magnus)
        sg_text_add(text, "each row samples it at its nodes");
    else if (sg_takes_any_clock(s))
        sg_text_add(text, "any one operator carries it, or each follows its own clock");
    else if (carriers[0] == 'A')
        sg_text_printf(text, "A carries it%s", own_clocks ? ", or each follows its own clock" : "");
    else if (carriers[0])
        sg_text_printf(text, "%c must carry it%s; if A does, the order can fall to %d", carriers[0],
                       own_clocks ? ", or each follow its own clock" : "", s->time.carried[SG_A]);
    else
        sg_text_printf(text, "%swhichever carries it, the order can fall to %d",
                       own_clocks ? "each must follow its own clock; " : "", least);
}

/* Of a step, for a mode on which each flow of operator k has the factor limit[k]. */
static double growth_of(const sg_form *form, const double *limit)
{
    double complex sum = 0;
    for (const sg_form_term *term = form->terms; term < form->terms + form->count; term++) {
        double complex factor = sg_to_complex(term->weight.value);
        for (size_t i = 0; i < term->sequence.count; i++)
            if (term->sequence.flows[i].op != SG_BRACKET)
                factor *= limit[term->sequence.flows[i].op];
        sum += factor;
    }
    return cabs(sum);
}

double sg_stiff_growth(const sg_checked *s)
{
    const sg_sub_solver *solvers = s->node->assume.solvers.of;
    unsigned named = 0;
    for (int op = 0; op < s->form.operators; op++)
        named |= (unsigned)(solvers[op].method != SG_ANY_METHOD) << op;
    double most = NAN;
    for (unsigned stiff = named; stiff; stiff = (stiff - 1) & named) {
        double limit[SG_MAX_OPERATORS];
        for (int op = 0; op < SG_MAX_OPERATORS; op++) {
            sg_stability_function r =
                sg_stability_function_of(stiff >> op & 1 ? solvers[op] : (sg_sub_solver){0});
            if (r.numerator_degree > r.denominator_degree)
                return INFINITY;
            limit[op] = r.numerator[r.denominator_degree] / r.denominator[r.denominator_degree];
        }
        most = fmax(most, growth_of(&s->form, limit));
    }
    return most;
}

const char *sg_obstacle_to_sweeps(const sg_checked *scheme)
{
    const sg_form *form = &scheme->form;
    if (form->operators != 2)
        return scheme->traits.magnus ? "this is a Magnus scheme, with one operator"
                                     : "this has more than two operators";
    if (scheme->traits.gradient)
        return "this has a force gradient, which belongs to one pair of operators";
    if (scheme->traits.brackets)
        return "this has the flow of a bracket, which belongs to one pair of operators";
    if (sg_sub_solvers_order(&scheme->node->assume.solvers) > 0)
        return "this has a solver, which belongs to one operator";
    if (scheme->general_order < sg_order_plain(&scheme->order))
        return "this has its order only under `assume`, which says nothing of further operators";
    for (size_t t = 0; t < form->count; t++)
        if (!sg_is_zero(form->terms[t].weight.value) &&
            !sg_sequence_is_balanced(&form->terms[t].sequence))
            return "in one of its terms, the steps of A and of B have different sums";
    if (!sg_sequence_is_balanced(&form->processor))
        return "in its processor, the steps of A and of B have different sums";
    return NULL;
}

static void add_solvers(sg_text *text, const sg_checked *s)
{
    sg_text_add(text, " with ");
    sg_text_add_sub_solvers(text, &s->node->assume.solvers);
    if (s->is_lower_bound)
        sg_text_printf(text, ", or higher beyond the limit on work, and %d with exact flows",
                       s->exact_order);
    else if (s->exact_order > sg_order_plain(&s->order))
        sg_text_printf(text, ", but %d with exact flows", s->exact_order);
}

/* An implicit method has a pole at some z > 0, which a backward step meets on a decaying mode. */
static void add_stiff_growth(sg_text *text, const sg_checked *s)
{
    double growth = sg_stiff_growth(s);
    if (isinf(growth))
        sg_text_add(text, "; stiff modes grow without bound");
    if (!isfinite(growth))
        return;
    sg_text_printf(text, "; a step multiplies a stiff mode by %.3g", growth);
    for (int op = 0; op < s->form.operators; op++)
        if (s->node->assume.solvers.of[op].method != SG_ANY_METHOD &&
            s->traits.usage[op].backward) {
            sg_text_printf(text, ", but %c steps backward, so a less stiff one can blow up",
                           'A' + op);
            return;
        }
}

void sg_text_add_summary(sg_text *text, const sg_checked *s)
{
    sg_text_printf(text, "order %d", sg_order_plain(&s->order));
    if (sg_order_length(&s->order) > 1) {
        sg_text_add(text, ", effective order ");
        sg_text_add_degrees(text, &s->order,
                            sg_order_exact_powers(&s->order, &s->node->assume, s->form.operators));
    }
    if (s->node->assume.count > 0) {
        sg_text_add(text, " if ");
        sg_text_add_assumptions(text, &s->node->assume, " = ");
        sg_text_add(text, " = 0");
    }
    if (sg_sub_solvers_order(&s->node->assume.solvers) > 0)
        add_solvers(text, s);
    if (s->hessian_free_order > 0 && s->hessian_free_order < sg_order_plain(&s->order))
        sg_text_printf(text, ", but %d if Hessian-free", s->hessian_free_order);
    if (s->projected_order > sg_order_plain(&s->order))
        sg_text_printf(text, ", and %d when projected", s->projected_order);
    if (s->processed_order > sg_order_plain(&s->order))
        sg_text_printf(text, ", and %d when processed", s->processed_order);
    if (s->any_operators)
        sg_text_add(text, "; sweeps through any number of operators");
    for (int op = 0; op < s->form.operators && !s->any_operators; op++) {
        int flows = s->traits.usage[op].flows;
        const char *separator = op == 0 ? "; " : op + 1 < s->form.operators ? ", " : " and ";
        if (s->traits.magnus)
            sg_text_printf(text, "; %d exponential%s", flows, flows == 1 ? "" : "s");
        else
            sg_text_printf(text, "%s%d %c flow%s", separator, flows, 'A' + op,
                           flows == 1 ? "" : "s");
    }
    add_stiff_growth(text, s);
    sg_text_printf(text, "; conditions hold to %d digits", s->digits);
}
