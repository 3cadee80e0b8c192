/* Telling a user why a claim is false, and what would make it true. */
#include "verify/refusal.h"

#include "support/diagnostic.h"
#include "verify/conventions.h"
#include "verify/diagnose.h"
#include "verify/leading_error.h"

#include <math.h>
#include <stdlib.h>

enum { LEAST_REFINABLE_DIGITS = 6, MOST_TYPOS_NAMED = 2, MOST_PROCESSED_ORDER_FOR_HINTS = 8 };

static const double MOST_WORK_FOR_HINTS = 5e6;

const char *sg_embedded_subject(const sg_node *outer)
{
    return outer->estimate == SG_BY_STAGES     ? "the sum of the stages "
           : outer->estimate == SG_BY_EMBEDDED ? "the embedded scheme "
                                               : "the pair, whose leading errors must cancel, ";
}

static bool is_hessian_free(const sg_goal *goal)
{
    for (int op = 0; op < SG_MAX_OPERATORS; op++)
        if (goal->assume.solvers.of[op].method == SG_HESSIAN_FREE)
            return true;
    return false;
}

static void state_the_gap(const sg_goal *goal, const sg_verdict *verdict, const char *subject)
{
    const sg_order *claim = &goal->node->claim;
    bool effective = sg_order_length(claim) > 1;
    sg_text text = {0};
    if (sg_order_plain(claim) > 0) {
        sg_text_add(&text, "claims ");
        sg_text_add_order(&text, claim);
        sg_text_add(&text, ", but ");
    }
    sg_text_printf(&text, "has order %d%s", sg_order_plain(&verdict->order),
                   verdict->cut_short ? " at least" : "");
    if (effective && sg_order_length(&verdict->order) > 1) {
        sg_text_add(&text, " and ");
        sg_text_add_order(&text, &verdict->order);
    }
    bool plain_holds = sg_order_plain(&verdict->order) >= sg_order_plain(claim);
    if (is_hessian_free(goal)) {
        sg_text_add(&text, " with Hessian-free gradients");
    } else if (sg_sub_solvers_order(&goal->assume.solvers) > 0) {
        sg_text_add(&text, " with ");
        sg_text_add_sub_solvers(&text, &goal->assume.solvers);
    }
    sg_place place =
        sg_place_of_key(goal->node->place, is_hessian_free(goal)      ? "hessian_free_order"
                                           : effective && plain_holds ? "effective_order"
                                                                      : "order");
    sg_error_at(place.file, place.line, "%s%s", subject, sg_text_string(&text));
    sg_text_free(&text);
}

static void name_the_condition(const sg_failed_condition *failure, bool magnus, int decimals)
{
    sg_text text = {0};
    const sg_word *word = &failure->word;
    if (word->length == 0) {
        sg_text_add(&text, "the weights must sum to 1, and that");
    } else if (magnus) {
        sg_text_add(&text, "with D for d/dt, the condition for ");
        sg_text_add_magnus_term(&text, word, failure->is_lyndon);
    } else {
        sg_text_add(&text, "the condition for ");
        sg_text_add_term(&text, word, failure->is_lyndon);
    }
    if (word->length == 1)
        sg_text_add(&text,
                    magnus ? ", that the rows sum to 1 in all," : ", that its steps sum to 1,");
    sg_text_printf(&text, " is off by %.1e", cabs(failure->finding.value));
    if (decimals >= SG_MIN_DIGITS)
        sg_text_printf(&text, "; the coefficients are given to %d digits", decimals);
    sg_note("%s", sg_text_string(&text));
    sg_text_free(&text);
}

static void advise_digits(int digits)
{
    sg_note("the conditions hold to %d digits, as for a table that was rounded there: state "
            "`digits = %d`, or run `splitgen refine` to recover the rest",
            digits, digits);
}

static const char *ordinal_suffix(int n)
{
    static const char *const suffixes[] = {"th", "st", "nd", "rd"};
    return n % 10 > 3 || n % 100 / 10 == 1 ? "th" : suffixes[n % 10];
}

static void name_the_typo(const sg_typo *typo)
{
    sg_text text = {0};
    sg_text_printf(&text, "changing %s %s", typo->parameter->label,
                   typo->twins == 0   ? "alone"
                   : typo->twins == 1 ? "and its copy"
                                      : "and its copies");
    if (typo->decimal > 0)
        sg_text_printf(&text, ", near its %d%s decimal,", typo->decimal,
                       ordinal_suffix(typo->decimal));
    sg_note("%s to %s would satisfy every condition: check line %d for a typo",
            sg_text_string(&text), typo->value, sg_parameter_place(typo->parameter).line);
    sg_text_free(&text);
}

static bool suggest_typos(const sg_goal *goal, int failing_degree, mpfr_prec_t precision)
{
    sg_typo typos[MOST_TYPOS_NAMED + 1];
    size_t count = sg_find_typos(goal, failing_degree, precision, typos, MOST_TYPOS_NAMED + 1);
    for (size_t i = 0; i < count; i++) {
        if (count <= MOST_TYPOS_NAMED)
            name_the_typo(&typos[i]);
        free(typos[i].value);
    }
    return count > 0 && count <= MOST_TYPOS_NAMED;
}

static bool blame_lua_float(const sg_node *node)
{
    sg_parameters all = sg_node_parameters(node, false, false);
    const sg_parameter *culprit = NULL;
    for (size_t i = all.count; i-- > 0;)
        if (all.items[i]->number.from_float && all.items[i]->digits >= SG_FLOAT_DIGITS)
            culprit = all.items[i];
    free(all.items);
    if (culprit)
        sg_note("%s is a Lua float, which has only %d digits; put it in quotes, as in \"1/3\"",
                culprit->label, SG_FLOAT_DIGITS);
    return culprit;
}

/* The digits to which a rounded table would meet the goal, judging from its first failure; or 0. */
static int digits_of_table(const sg_goal *goal, double seeming_digits, int decimals, int least,
                           mpfr_prec_t precision)
{
    int most = (int)fmin(decimals, fmax(0, seeming_digits + 1));
    least = least > most - 3 ? least : most - 3;
    return sg_digits_that_meet(goal, most, least > SG_MIN_DIGITS ? least : SG_MIN_DIGITS,
                               precision);
}

/* The first failure has this degree, and makes the table seem good to so many digits. */
static void give_hints(const sg_goal *goal, const sg_verdict *verdict, int degree,
                       double seeming_digits, bool early)
{
    /* Each hint measures the scheme again, several times over. */
    if ((seeming_digits > SG_TRUSTED_DIGITS && blame_lua_float(goal->node)) ||
        verdict->measured->work > MOST_WORK_FOR_HINTS)
        return;
    mpfr_prec_t precision = verdict->form.precision;
    int decimals = sg_typed_decimals(goal->node);
    /* An error in the last digit is rounding. One further up is more likely a slip. */
    bool may_be_rounding = early || seeming_digits > LEAST_REFINABLE_DIGITS + 3;
    int digits = may_be_rounding
                     ? digits_of_table(goal, seeming_digits, decimals, decimals - 1, precision)
                     : 0;
    if (digits) {
        advise_digits(digits);
    } else if (!sg_suggest_convention(goal, early, precision) &&
               !suggest_typos(goal, degree, precision) && may_be_rounding) {
        digits =
            digits_of_table(goal, seeming_digits, decimals - 2, LEAST_REFINABLE_DIGITS, precision);
        if (digits)
            sg_note(
                "only about %d of those digits are good: check the table there, and if it is as "
                "printed, state `digits = %d` or run `splitgen refine`",
                digits, digits);
    }
}

static void explain_projection(const sg_goal *goal, const sg_verdict *verdict, const char *subject)
{
    sg_place place = sg_place_of_key(goal->node->place, "projected_order");
    sg_error_at(place.file, place.line, "%sclaims order %d when projected, but has %d", subject,
                goal->projected, verdict->projected_order);
    if (!verdict->traits.nonreal) {
        sg_note("its coefficients are real, so projection changes nothing");
        return;
    }
    sg_failed_condition failure;
    int degree = verdict->projected_order + 1;
    if (!sg_find_real_failure(&verdict->form, &goal->assume, degree, &failure))
        return;
    name_the_condition(&failure, verdict->traits.magnus, sg_typed_decimals(goal->node));
    give_hints(goal, verdict, degree, failure.finding.digits, degree <= SG_EARLY_DEGREE);
}

static void explain_processing(const sg_goal *goal, const sg_verdict *verdict, const char *subject)
{
    sg_place place = sg_place_of_key(goal->node->place, "processed_order");
    sg_error_at(place.file, place.line, "%sclaims order %d when processed, but has %d", subject,
                goal->processed, verdict->processed_order);
    const sg_processed_finding *found = &verdict->processing;
    if (found->order >= goal->processed || found->unfinished)
        return;
    sg_note("an error of %.1e at degree %d remains, whatever the processor", found->miss,
            found->order + 1);
    /* Each trial solves for a processor, which is quick only for the lower orders. */
    if (goal->processed <= MOST_PROCESSED_ORDER_FOR_HINTS)
        give_hints(goal, verdict, found->order + 1, found->digits, found->order < SG_EARLY_DEGREE);
}

void sg_explain_refusal(const sg_goal *goal, const sg_verdict *verdict, const char *subject)
{
    if (sg_order_covers(&verdict->order, &goal->order)) {
        (verdict->projected_order < goal->projected ? explain_projection
                                                    : explain_processing)(goal, verdict, subject);
        return;
    }
    state_the_gap(goal, verdict, subject);
    const sg_failed_condition *failure = sg_first_failure(verdict->measured, &goal->order);
    if (!failure) {
        sg_note("each condition alone is within the coefficients' rounding, but no scheme of that "
                "order lies so near them");
        return;
    }
    int degree = failure->word.length;
    name_the_condition(failure, verdict->traits.magnus, sg_typed_decimals(goal->node));
    if (sg_word_count(&failure->word, SG_MARK) > 0)
        sg_note("a letter with a number k is the term of h^k in the error of that operator's flow");
    give_hints(goal, verdict, degree, failure->finding.digits, degree <= SG_EARLY_DEGREE);
}

void sg_mention_short_table(const sg_goal *goal, const sg_verdict *verdict)
{
    sg_hidden_order hidden = sg_find_hidden_order(goal, verdict);
    if (!hidden.digits)
        return;
    sg_text orders = {0};
    sg_text_printf(&orders, "order %d", hidden.order);
    if (hidden.projected_order > hidden.order)
        sg_text_printf(&orders, ", and %d when projected", hidden.projected_order);
    sg_error_at(goal->node->place.file, goal->node->place.line,
                "warning: rounding keeps this table from a higher order: to %d digits it has %s",
                hidden.digits, sg_text_string(&orders));
    sg_text_free(&orders);
    advise_digits(hidden.digits);
}
