/* Whether a search could meet a request at all. */
#include "design/feasible.h"

#include "design/ansatz.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>

/* Real schemes past order 2 step backward in both operators (Sheng; Suzuki; Goldman and Kaper). The
 * proof rests on [A,[A,B]] and [B,[A,B]], so a gradient or the loss of either lets a scheme off. */
static bool needs_complex_steps(const sg_request *r)
{
    bool keeps_degree_3 =
        r->assume.count == sg_assumptions_have(&r->assume, SG_NYSTROM_BRACKET) && !r->gradient;
    return r->pattern != SG_PATTERN_MAGNUS && r->order.degree[2] > 2 && keeps_degree_3 &&
           (r->max_argument < 180 || r->range[SG_A] < SG_REAL || r->range[SG_B] < SG_REAL);
}

/* Where only one list is complex, a real solution takes one unknown for each condition, and a
 * complex one takes a pair of real ones. Under conjugation each condition is one real equation. */
static size_t free_coefficients(const sg_request *r)
{
    sg_ansatz ansatz = sg_ansatz_of(r);
    size_t count = r->symmetry == SG_SYMMETRIC_CONJUGATE ? ansatz.unknowns
                   : needs_complex_steps(r)              ? ansatz.unknowns / 2
                                                         : ansatz.free_coefficients;
    sg_ansatz_free(&ansatz);
    return count;
}

bool sg_has_unknowns_for(const sg_request *request, size_t conditions)
{
    return request->stages > 0 && free_coefficients(request) >= conditions;
}

/* Held steps must keep the bounds, and a list that is all held must sum to 1. */
static bool holds_are_possible(const sg_request *r)
{
    sg_ansatz a = sg_ansatz_of(r);
    double *x = sg_alloc(a.unknowns, sizeof *x);
    const char *why = NULL;
    const sg_hold *hold = r->holds;
    for (; !why && hold < r->holds + r->hold_count; hold++) {
        if (hold->is_gradient)
            continue;
        const sg_ansatz_flow *flow = a.steps;
        for (int seen = 0; flow->op != hold->op || seen++ < hold->index;)
            flow++;
        double angle = r->range[hold->op != SG_A] == SG_POSITIVE ? 0 : r->max_argument;
        if (fabs(carg(hold->value)) > angle * M_PI / 180 + 1e-12)
            why = "is outside the bounds that the other flags set";
        else if (cabs(sg_affine_value(&a, flow->row, x) - hold->value) > 1e-9)
            why = "completes a list whose sum is not 1";
    }
    if (why)
        sg_error("--hold: the value %s %s", hold[-1].text, why);
    free(x);
    sg_ansatz_free(&a);
    return !why;
}

bool sg_request_is_feasible(const sg_request *request, size_t conditions)
{
    if (needs_complex_steps(request) && request->range[SG_A] != SG_COMPLEX &&
        request->range[SG_B] != SG_COMPLEX) {
        sg_error(
            "there is no such scheme: above order 2, real coefficients must include a negative "
            "a and a negative b; allow both, or ask for --b complex");
        return false;
    }
    if (sg_has_unknowns_for(request, conditions))
        return holds_are_possible(request);
    sg_request larger = *request;
    while (larger.stages <= SG_MAX_DESIGN_STAGES && !sg_has_unknowns_for(&larger, conditions))
        larger.stages++;
    char *remedy = request->hold_list.length ? sg_strdup("hold fewer coefficients")
                   : request->pattern == SG_PATTERN_OF_START
                       ? sg_strdup("give --pattern and more --stages")
                   : larger.stages <= SG_MAX_DESIGN_STAGES
                       ? sg_format("%d stages would do", larger.stages)
                       : sg_format("it would take more than the limit of %d", SG_MAX_DESIGN_STAGES);
    sg_error("there are more conditions (%zu) than unknowns (%zu) with %d stages; %s", conditions,
             free_coefficients(request), request->stages, remedy);
    free(remedy);
    return false;
}
