/* Completing a request: what the starting scheme implies, and the flags
 * that cannot go together. */
#include "design/request.h"

#include "design/holds.h"
#include "design/magnus_rows.h"
#include "load/load.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <ctype.h>
#include <stdlib.h>

static const double DEFAULT_STEP = 0.25;
/* Each start takes far longer than for the other objectives, and there are few minima. */
enum { STARTS_FOR_RHO = 200 };

static sg_pattern pattern_of_start(sg_request r, const sg_node *root, int stages)
{
    const sg_node *kernel = root->kind == SG_PROCESSED ? root->base : root;
    if (kernel->kind == SG_COMPOSITION && sg_start_is_composition(&r))
        return SG_PATTERN_COMPOSITION;
    r.stages = stages;
    for (r.pattern = 0; r.pattern <= SG_PATTERN_BA; r.pattern++)
        if (r.pattern != SG_PATTERN_COMPOSITION && sg_start_has_pattern(&r))
            return r.pattern;
    return SG_PATTERN_OF_START;
}

/* Whatever the flags leave open is as the starting scheme has it. */
static bool inherit(sg_request *r, const sg_node *root, const sg_form *form)
{
    /* Of the kernel alone, without a processor or an embedded scheme. */
    sg_traits traits = sg_form_traits(&(sg_form){.precision = form->precision,
                                                 .operators = form->operators,
                                                 .terms = form->terms,
                                                 .count = 1});
    int stages = traits.usage[SG_A].merged;
    if (sg_form_traits(form).is_sum || form->operators < 2 || stages == 0 || traits.brackets)
        return sg_refuse_request(
            "--from takes a single product of the flows of A, B and perhaps more");
    if (traits.gradient && form->operators > 2)
        return sg_refuse_request("--from takes a scheme with gradients only if it has two "
                                 "operators; design the parts of a nested scheme one by one");
    if (sg_request_has(r, "operators") && r->operators != form->operators)
        return sg_refuse_request("--operators differs from the number in the scheme of --from");
    r->operators = form->operators;
    r->start = sg_flow_list_of(&form->terms[0].sequence);
    if (!sg_request_has(r, "pattern"))
        r->pattern = pattern_of_start(*r, root, stages);
    if (!sg_request_has(r, "base"))
        r->base_starts_with_a = r->start.items->op == SG_A;
    if (!sg_request_has(r, "stages"))
        r->stages = stages;
    if (r->pattern == SG_PATTERN_OF_START && r->stages != stages)
        return sg_refuse_request(
            "the scheme of --from has a pattern of its own; to change --stages, give "
            "--pattern too");
    if (!sg_request_has(r, "symmetric"))
        r->symmetry = traits.symmetry;
    if (!sg_order_plain(&r->order)) {
        r->order = root->claim;
        sg_order_raise(&r->order, SG_MAX_WORD_LENGTH, root->processed_claim);
        r->processed |= root->processed_claim > sg_order_plain(&root->claim);
    }
    sg_sub_solvers solvers = root->assume.solvers;
    sg_sub_solvers_take(&solvers, &r->assume.solvers);
    if (root->hessian_free_claim >= sg_order_plain(&r->order) && traits.gradient)
        solvers.of[SG_B] = SG_HESSIAN_FREE_KICK;
    if (!sg_request_has(r, "assume"))
        r->assume = root->assume;
    r->assume.solvers = solvers;
    r->processed |= form->processor.count > 0;
    r->embedded |= root->estimate == SG_BY_STAGES && !r->processed;
    r->gradient |= traits.gradient;
    for (int op = 0; op < r->operators; op++)
        if (traits.usage[op].nonreal && !sg_request_has(r, op == SG_A ? "a" : "b") &&
            (op != SG_A || r->pattern != SG_PATTERN_COMPOSITION))
            r->range[op != SG_A] = SG_COMPLEX;
    if (root->source && !root->in_catalogue)
        r->from_source = sg_strdup(root->source);
    if (r->stages > SG_MAX_DESIGN_STAGES || sg_order_plain(&r->order) > SG_MAX_DESIGN_ORDER ||
        r->order.degree[1] > SG_MAX_DESIGN_EFFECTIVE_ORDER)
        return sg_refuse_request(
            "the scheme of --from passes the limits of 100 stages, order 10 and "
            "effective order 16; give --stages and --order");
    return true;
}

static bool settle_ranges(sg_request *r)
{
    bool has_a = sg_request_has(r, "a"), has_b = sg_request_has(r, "b");
    if (r->symmetry == SG_SYMMETRIC_CONJUGATE && !has_a && !has_b && !r->from)
        r->range[SG_A] = r->range[SG_B] = SG_COMPLEX;
    if (r->pattern == SG_PATTERN_COMPOSITION) {
        if (r->range[SG_A] == SG_EQUAL || (has_a && has_b && r->range[SG_A] != r->range[SG_B]))
            return sg_refuse_request("a composition steps A and B alike; give --b alone");
        r->range[SG_A] = r->range[SG_B] = r->range[has_a ? SG_A : SG_B];
    }
    if (r->symmetry == SG_SYMMETRIC_CONJUGATE && r->range[SG_A] != SG_COMPLEX &&
        r->range[SG_B] != SG_COMPLEX)
        return sg_refuse_request("--symmetric conjugate needs --a complex or --b complex");
    return true;
}

static bool pattern_is_palindrome(const sg_request *r)
{
    size_t length = sg_pattern_length(r), j = 0;
    while (j < length && sg_pattern_operator(r, j) == sg_pattern_operator(r, length - 1 - j))
        j++;
    return j == length;
}

static bool assumes_only_its_operators(const sg_request *r)
{
    for (int i = 0; i < r->assume.count; i++)
        for (const char *c = r->assume.bracket[i]; *c; c++)
            if (isalpha((unsigned char)*c) && *c - 'A' >= r->operators) {
                sg_error("--assume %s has the operator %c, but --operators is %d",
                         r->assume.bracket[i], *c, r->operators);
                return false;
            }
    return true;
}

static bool settle_solvers(sg_request *r)
{
    sg_sub_solver *solvers = r->assume.solvers.of;
    r->gradient |= sg_request_has(r, "hessian-free");
    if (r->gradient && solvers[SG_B].order > 0 && !sg_request_is_hessian_free(r))
        return sg_refuse_request("with a gradient B is a kick, which takes no --solver");
    if (sg_request_has(r, "hessian-free"))
        solvers[SG_B] = SG_HESSIAN_FREE_KICK;
    for (int op = r->operators; op < SG_MAX_OPERATORS; op++)
        if (solvers[op].order > 0) {
            sg_error("--solver names %c, but --operators is %d", 'A' + op, r->operators);
            return false;
        }
    if (sg_sub_solvers_order(&r->assume.solvers) == 0)
        return true;
    if (r->processed || r->embedded)
        return sg_refuse_request(
            "--processed and --embedded need exact flows, and so go with neither --solver "
            "nor --hessian-free");
    if (r->objective == SG_ERROR_NORM)
        return sg_refuse_request(
            "error_norm does not know the size of a solver's error; minimise another key");
    return true;
}

static bool settle_objective(sg_request *r)
{
    if (r->sampling > 0 && !sg_request_has(r, "minimise"))
        r->objective = SG_RHO;
    if ((r->objective == SG_RHO) != (r->sampling > 0))
        return sg_refuse_request("--minimise rho and --sampling H go together");
    if (r->objective == SG_RHO && !sg_request_has(r, "starts") && !sg_request_has(r, "seconds"))
        r->starts = STARTS_FOR_RHO;
    bool real = r->range[SG_A] != SG_COMPLEX && r->range[SG_B] != SG_COMPLEX;
    if (r->objective == SG_RHO &&
        (r->operators != 2 || r->symmetry != SG_SYMMETRIC || !real || r->processed))
        return sg_refuse_request(
            "--minimise rho needs a real symmetric scheme for two operators, with no "
            "processor");
    if (r->objective == SG_SWEEP_SCORE &&
        (r->operators != 2 || r->assume.count > 0 || r->processed || r->epsilon != 1 ||
         sg_sub_solvers_order(&r->assume.solvers) > 0))
        return sg_refuse_request(
            "--minimise sweep_score needs a scheme for two general operators: none of "
            "--assume, --gradient, --solver, --processed and --epsilon");
    if (!sg_request_has(r, "step"))
        r->step = r->objective == SG_WEIGHTED_ERROR ? DEFAULT_STEP : 0;
    return true;
}

static bool settle_class(sg_request *r)
{
    if ((!sg_request_has(r, "pattern") && !r->from) || !r->stages || !sg_order_plain(&r->order))
        return sg_refuse_request(
            "design needs --pattern, --stages, and --order or --effective-order; see "
            "`splitgen design --help`");
    if (r->pattern == SG_PATTERN_MAGNUS)
        return sg_settle_magnus(r) && settle_objective(r);
    if (sg_request_has(r, "nodes"))
        return sg_refuse_request("--nodes goes with --pattern magnus");
    if (!settle_solvers(r))
        return false;
    if (!pattern_is_palindrome(r) && !sg_request_has(r, "symmetric"))
        r->symmetry = SG_ASYMMETRIC;
    if (!pattern_is_palindrome(r) && r->symmetry != SG_ASYMMETRIC)
        return sg_refuse_request("only a pattern that ends as it starts can be symmetric");
    if (sg_request_has(r, "base") && r->pattern != SG_PATTERN_COMPOSITION)
        return sg_refuse_request("--base goes with --pattern composition");
    if (r->processed && r->symmetry != SG_SYMMETRIC)
        return sg_refuse_request("--processed needs a symmetric kernel");
    if (r->processed && r->embedded)
        return sg_refuse_request("a processed scheme cannot have an embedded one");
    if (r->gradient && (r->pattern == SG_PATTERN_COMPOSITION || r->operators != 2))
        return sg_refuse_request(
            "--gradient needs two operators, and a pattern other than composition");
    if (sg_order_length(&r->order) > 1 && r->operators != 2)
        return sg_refuse_request("--effective-order needs two operators");
    /* Only then does a kick commute with its gradient. */
    if (r->gradient && !sg_assumptions_add(&r->assume, SG_NYSTROM_BRACKET))
        return sg_refuse_request("--gradient assumes " SG_NYSTROM_BRACKET
                                 ", which is one bracket too many");
    /* A symmetric scheme gains its orders two at a time, and Strang's steps have order 2. */
    for (int k = 0, symmetric = sg_request_is_symmetric(r); symmetric && k <= SG_MAX_WORD_LENGTH;
         k++)
        r->order.degree[k] += r->order.degree[k] % 2;
    if (r->pattern == SG_PATTERN_COMPOSITION && r->symmetry == SG_ASYMMETRIC &&
        sg_sub_solvers_order(&r->assume.solvers) != 1)
        sg_order_raise(&r->order, SG_MAX_WORD_LENGTH, 2);
    return assumes_only_its_operators(r) && settle_ranges(r) && settle_objective(r);
}

bool sg_request_complete(sg_request *r)
{
    if (!r->from)
        return settle_class(r) && sg_read_holds(r, NULL);
    sg_document *document = r->from_texts ? sg_load_sources(r->from_texts, SG_HELD_DIGITS)
                                          : sg_load(r->from, SG_HELD_DIGITS);
    if (!document)
        return false;
    sg_form form =
        sg_lower_with(document->root, &(sg_sub_solvers){0}, 0, document->forest.precision);
    bool valid = document->root->is_magnus || r->pattern == SG_PATTERN_MAGNUS
                     ? sg_inherit_magnus(r, document->root, &form) && settle_class(r)
                     : inherit(r, document->root, &form) && settle_class(r) &&
                           sg_read_holds(r, &form.terms[0].sequence);
    if (valid && r->pattern == SG_PATTERN_MAGNUS)
        sg_start_magnus(r, &form);
    sg_form_free(&form);
    sg_document_free(document);
    return valid;
}
