/* Loading a scheme, checking its claims, and working out its figures. */
#include "load/checked.h"

#include "support/diagnostic.h"
#include "support/memory.h"
#include "verify/leading_error.h"
#include "verify/refusal.h"

#include <math.h>
#include <stdlib.h>

/* Processing a scheme with more words in its leading error takes over 10 ms. */
enum { QUICK_WORDS = 512 };

static int smaller(int a, int b)
{
    return a < b ? a : b;
}

/* Reports a verdict that falls short, and gives the exit status. */
static int rule_on(const sg_goal *goal, const sg_verdict *verdict, const char *subject)
{
    const sg_measurement *measured = verdict->measured;
    bool met = sg_verdict_meets(verdict, goal);
    bool claims = sg_order_plain(&goal->node->claim) > 0;
    bool out_of_reach = measured->unfinished && !sg_order_covers(&measured->order, &goal->order) &&
                        !sg_first_failure(measured, &goal->order);
    bool undecided = met ? measured->unfinished && !claims && measured->failure_count == 0
                         : out_of_reach || verdict->claim_is_open;
    if (undecided) {
        sg_place place = sg_place_of_key(goal->node->place, "order");
        sg_error_at(place.file, place.line,
                    "%shas order %d at least, but checking further passes the limit on the "
                    "verifier's work; claim an order that it can reach",
                    subject, sg_order_plain(&verdict->order));
        return SG_EXIT_UNUSABLE;
    }
    if (!met)
        sg_explain_refusal(goal, verdict, subject);
    else if (!claims && verdict->cut_short)
        sg_error_at(goal->node->place.file, goal->node->place.line,
                    "warning: its digits leave a higher order open; claim one to have it checked");
    else if (!claims)
        sg_mention_short_table(goal, verdict);
    return met ? SG_EXIT_DONE : SG_EXIT_FAILED;
}

static bool has_error_weights(const sg_form *form)
{
    for (size_t t = 0; t < form->count; t++)
        if (!sg_is_zero(form->terms[t].error_weight.value))
            return true;
    return false;
}

static int check_embedded(sg_checked *s)
{
    sg_goal goal = sg_goal_of(s->node->embedded, s->node);
    sg_verdict verdict = sg_judge(goal.node, &goal.assume, s->form.precision);
    if (goal.projected || goal.processed)
        sg_judge_gains(&verdict, &goal, false);
    int status = rule_on(&goal, &verdict, sg_embedded_subject(s->node));
    s->error_order = smaller(sg_order_plain(&verdict.order), sg_order_plain(&s->order));
    s->digits = sg_digits_held(verdict.measured, &verdict.order, s->digits);
    sg_verdict_free(&verdict);
    return status;
}

/* Gives NULL, or why the estimate that the file asks for would say nothing true. */
static const char *flaw_of_estimate(const sg_checked *s)
{
    if (s->estimate == SG_BY_IMAGINARY && s->projected_order <= sg_order_plain(&s->order))
        return "the imaginary part estimates the error only if projection raises the order, and "
               "here it does not";
    if (s->estimate == SG_BY_IMAGINARY && s->form.processor.count > 0)
        return "a processed scheme cannot have an estimate";
    if (s->traits.complex_weights)
        return "a scheme with complex weights cannot have an estimate; step doubling gives one";
    for (size_t t = 0; t < s->form.count; t++)
        if (!sg_is_real(s->form.terms[t].error_weight.value))
            return "the weights of an estimate must be real, but for a common factor";
    if (s->node->embedded && !has_error_weights(&s->form))
        return "the embedded scheme is the scheme itself, so it would estimate no error";
    return NULL;
}

static int check_estimate(sg_checked *s, int status)
{
    s->estimate = s->node->estimate;
    int second = s->node->embedded ? check_embedded(s) : SG_EXIT_DONE;
    if (status != SG_EXIT_DONE || second != SG_EXIT_DONE)
        return second > status ? second : status;
    const char *flaw = flaw_of_estimate(s);
    if (!flaw)
        return SG_EXIT_DONE;
    sg_place place =
        sg_place_of_key(s->node->place, s->estimate == SG_BY_EMBEDDED ? "embedded" : "estimate");
    sg_error_at(place.file, place.line, "%s", flaw);
    return s->estimate == SG_BY_IMAGINARY ? SG_EXIT_FAILED : SG_EXIT_UNUSABLE;
}

/* The order of the tableau's entry that lacks one term. */
static int tableau_order(const sg_checked *s)
{
    const sg_node *node = s->node;
    while (node->kind == SG_CONJUGATE)
        node = node->base;
    return node->first_power + node->power_step * ((int)node->count - 2);
}

static const sg_parameter *find_lua_float(const sg_node *node)
{
    sg_parameters all = sg_node_parameters(node, true, false);
    const sg_parameter *found = NULL;
    for (size_t i = all.count; i-- > 0;)
        if (all.items[i]->number.from_float)
            found = all.items[i];
    free(all.items);
    return found;
}

/* The conditions held within the rounding of this many digits, though the estimate from their
 * residuals, which does not know how the flows were computed, may be a little lower. */
static int trusted_digits(const sg_node *node)
{
    sg_parameters rounded = sg_rounded_parameters(node, true);
    int least = rounded.count > 0 ? SG_MAX_DIGITS : 0;
    for (size_t i = 0; i < rounded.count; i++)
        least = smaller(least, sg_parameter_digits(rounded.items[i]));
    free(rounded.items);
    return least;
}

/* A gradient that stands alone has no kick, whose force could be taken at another q. */
static bool has_lone_gradient(const sg_form *form)
{
    for (size_t t = 0; t <= form->count; t++) {
        const sg_sequence *s = t < form->count ? &form->terms[t].sequence : &form->processor;
        for (size_t i = 0; i < s->count; i++)
            if (sg_is_zero(s->flows[i].step.value))
                return true;
    }
    return false;
}

/* Gives the exit status, which only a claim can make other than 0. */
static int check_hessian_free(sg_checked *s)
{
    sg_node stand_in;
    sg_goal goal = sg_hessian_free_goal(s->node, &stand_in);
    int claim = s->node->hessian_free_claim, status = SG_EXIT_DONE;
    s->hessian_free_order = sg_order_plain(&s->order);
    if (s->traits.gradient && has_lone_gradient(&s->form)) {
        s->hessian_free_order = 0;
        sg_place place = sg_place_of_key(s->node->place, "hessian_free_order");
        if (claim)
            sg_error_at(place.file, place.line,
                        "a gradient on a flow of length 0 has no Hessian-free form");
        return claim ? SG_EXIT_FAILED : SG_EXIT_DONE;
    }
    if (s->traits.gradient || claim > s->hessian_free_order) {
        sg_verdict verdict = sg_judge(goal.node, &goal.assume, s->form.precision);
        s->hessian_free_order = sg_order_plain(&verdict.order);
        if (verdict.measured->unfinished && s->hessian_free_order < sg_order_plain(&s->order))
            s->hessian_free_order = claim;
        status = claim ? rule_on(&goal, &verdict, "") : SG_EXIT_DONE;
        sg_verdict_free(&verdict);
    }
    return status;
}

/* The order was verified with all inexact flows apart. Those that are accurate enough can merge. */
static void merge_what_can(sg_checked *s)
{
    mpfr_prec_t precision = s->form.precision;
    int highest = (int)fmax(s->order.degree[1], fmax(s->projected_order, s->processed_order));
    sg_form_free(&s->form);
    s->form = sg_lower_with(s->node, &s->node->assume.solvers, highest, precision);
    s->traits = sg_form_traits(&s->form);
    s->stages = s->traits.usage[SG_A].merged;
}

static void drop_estimate(sg_checked *s)
{
    for (size_t t = 0; t < s->form.count; t++)
        mpc_set_ui(s->form.terms[t].error_weight.value, 0, MPC_RNDNN);
    s->estimate = SG_BY_DOUBLING;
    s->error_order = 0;
}

static void work_out_figures(sg_checked *s)
{
    const sg_assumptions *assume = &s->node->assume;
    int order = s->general_order = sg_order_plain(&s->order);
    if (order == 0)
        return;
    if (assume->count > 0) {
        sg_assumptions general = {.solvers = assume->solvers};
        s->general_order = smaller(order, sg_order_of(s->node, &general, s->form.precision));
    }
    if (sg_sub_solvers_order(&assume->solvers) > 0)
        merge_what_can(s);
    /* A tableau estimates the splitting's error, which no longer leads if a solver lowers the
     * order. */
    if (s->estimate == SG_BY_DOUBLING || (s->estimate == SG_BY_TABLEAU && order < s->exact_order))
        drop_estimate(s);
    s->time = sg_time_orders_of(s->node, &s->form, order, s->general_order);
    sg_error_terms error = sg_leading_error(&s->form, assume, order + 1, SG_MAX_WORD_LENGTH);
    s->error_norm = s->stages * pow(error.norm, 1.0 / order);
    free(error.items);
}

int sg_checked_open(sg_checked *s, const char *file_or_name)
{
    return sg_checked_adopt(s, sg_load(file_or_name, 0));
}

int sg_checked_adopt(sg_checked *s, sg_document *document)
{
    *s = (sg_checked){.document = document, .error_norm = NAN};
    if (!s->document)
        return SG_EXIT_UNUSABLE;
    s->name = s->document->name;
    s->node = s->document->root;
    mpfr_prec_t precision = s->document->forest.precision;

    sg_goal goal = sg_goal_of(s->node, s->node);
    sg_verdict verdict = sg_judge(s->node, &goal.assume, precision);
    sg_judge_gains(&verdict, &goal, false);
    int status = rule_on(&goal, &verdict, "");
    s->form = verdict.form;
    s->traits = verdict.traits;
    s->order = verdict.order;
    s->exact_order = sg_order_plain(&s->order);
    if (sg_sub_solvers_order(&goal.assume.solvers) > 0) {
        sg_assumptions exact = sg_with_exact_flows(&goal.assume);
        s->exact_order = sg_order_of(s->node, &exact, precision);
    }
    s->projected_order = verdict.projected_order;
    s->processed_order = verdict.processed_order;
    s->stages = s->traits.usage[SG_A].merged;
    s->lua_float = find_lua_float(s->node);
    s->digits = sg_digits_held(verdict.measured, &s->order, sg_digits_in(precision));
    if (s->node->estimate != SG_BY_DOUBLING) {
        status = check_estimate(s, status);
    } else if (has_error_weights(&s->form)) {
        s->estimate = SG_BY_TABLEAU;
        s->error_order = tableau_order(s);
    }
    if (status == SG_EXIT_DONE)
        status = check_hessian_free(s);
    if (s->digits < trusted_digits(s->node))
        s->digits = trusted_digits(s->node);
    if (s->lua_float)
        s->digits = smaller(s->digits, SG_FLOAT_DIGITS);
    if (status != SG_EXIT_UNUSABLE)
        work_out_figures(s);
    free(verdict.measured);
    s->ok = status == SG_EXIT_DONE;
    return status;
}

static bool keeps_estimate(const sg_checked *whole, const sg_checked *scheme)
{
    if (scheme->estimate == SG_BY_IMAGINARY)
        return !flaw_of_estimate(whole);
    if (!whole->node->embedded)
        return true;
    sg_goal goal = sg_goal_of(whole->node->embedded, whole->node);
    sg_order_raise(&goal.order, SG_MAX_WORD_LENGTH, scheme->error_order);
    return sg_order_plain(&whole->order) == sg_order_plain(&scheme->order) &&
           sg_goal_is_met(&goal, whole->form.precision);
}

int sg_checked_with_solvers(sg_checked *whole, const sg_checked *s, const sg_sub_solvers *solvers)
{
    *whole = (sg_checked){0};
    for (int op = 0; op < SG_MAX_OPERATORS; op++) {
        const char *why = solvers->of[op].order ? sg_obstacle_to_solver(s->node, op) : NULL;
        if (why) {
            sg_error("in %s, %c cannot have a solver: %s", s->name, 'A' + op, why);
            return SG_EXIT_UNUSABLE;
        }
    }
    sg_node *node = sg_alloc(1, sizeof *node);
    *node = *s->node;
    node->claim = s->order; /* which says how much work is worth doing */
    node->hessian_free_claim = 0;
    sg_sub_solvers_take(&node->assume.solvers, solvers);
    sg_goal goal = sg_goal_of(node, node);
    sg_verdict verdict = sg_judge(node, &goal.assume, s->form.precision);
    sg_judge_gains(&verdict, &goal, false);

    *whole = *s;
    whole->is_lower_bound = verdict.measured->unfinished &&
                            !sg_order_covers(&verdict.order, &s->order) &&
                            !sg_first_failure(verdict.measured, &s->order);
    free(verdict.measured);
    whole->document = NULL;
    whole->node = whole->with_solvers = node;
    whole->form = verdict.form;
    whole->traits = verdict.traits;
    whole->order = verdict.order;
    whole->projected_order = verdict.projected_order;
    whole->processed_order = verdict.processed_order;
    if (!keeps_estimate(whole, s)) {
        node->embedded = NULL;
        node->estimate = SG_BY_DOUBLING;
        whole->estimate = SG_BY_DOUBLING;
    }
    check_hessian_free(whole);
    work_out_figures(whole);
    return SG_EXIT_DONE;
}

void sg_checked_close(sg_checked *scheme)
{
    free(scheme->with_solvers);
    sg_form_free(&scheme->form);
    sg_document_free(scheme->document);
    *scheme = (sg_checked){0};
}

int sg_checked_processed_order(const sg_checked *s)
{
    int order = sg_order_plain(&s->order);
    if (s->processed_order > 0 || order == 0 || pow(s->form.operators, order + 1) > QUICK_WORDS)
        return s->processed_order;
    sg_processed_finding found = sg_measure_processed(&s->form, &s->node->assume, order, 0);
    return found.evident && !found.unfinished ? found.order : 0;
}
