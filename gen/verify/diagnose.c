/* Trying the usual slips on a scheme that misses its goal. */
#include "verify/diagnose.h"

#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double TYPO_WORK = 4e7;

enum { MOST_SUSPECTS = 4, LEAST_HIDDEN_DIGITS = 7 };

int sg_decimals_in_file(sg_parameters parameters, const char *file)
{
    int most = 0, most_in_quotient = 0;
    for (size_t i = 0; i < parameters.count; i++) {
        const sg_number *x = &parameters.items[i]->number;
        int *longest = x->from_float && x->decimals > SG_TRUSTED_DIGITS ? &most_in_quotient : &most;
        if (parameters.items[i]->place.file == file && *longest < x->decimals)
            *longest = x->decimals;
    }
    return most >= SG_MIN_DIGITS || !most_in_quotient ? most : most_in_quotient;
}

int sg_typed_decimals(const sg_node *node)
{
    sg_parameters all = sg_node_parameters(node, true, false);
    const char *file = node->place.file;
    int decimals = sg_decimals_in_file(all, file);
    for (size_t i = 0; i < all.count && decimals < SG_MIN_DIGITS; i++)
        if (all.items[i]->place.file != file)
            decimals = sg_decimals_in_file(all, file = all.items[i]->place.file);
    free(all.items);
    return decimals;
}

int sg_digits_that_meet(const sg_goal *goal, int most, int least, mpfr_prec_t precision)
{
    sg_parameters all = sg_node_parameters(goal->node, false, true);
    sg_snapshot typed = sg_snapshot_take(all);
    int digits = most;
    for (; digits >= least; digits--) {
        for (size_t i = 0; i < all.count; i++)
            all.items[i]->digits = digits;
        if (sg_goal_is_met(goal, precision))
            break;
    }
    sg_snapshot_restore(&typed);
    sg_snapshot_free(&typed);
    free(all.items);
    return digits >= least ? digits : 0;
}

sg_hidden_order sg_find_hidden_order(const sg_goal *goal, const sg_verdict *verdict)
{
    sg_hidden_order best = {.order = sg_order_plain(&verdict->order)};
    sg_goal higher = {.node = goal->node, .assume = goal->assume};
    sg_order_raise(&higher.order, SG_MAX_WORD_LENGTH, SG_MAX_ORDER);
    const sg_failed_condition *failure = sg_first_failure(verdict->measured, &higher.order);
    int decimals = sg_typed_decimals(goal->node);
    if (!failure || decimals < SG_MIN_DIGITS)
        return best;
    /* A long table that fails by much is simply of that order. A short one is taken at its length.
     */
    int most =
        (int)fmin(fmin(decimals, SG_TRUSTED_DIGITS - 1), fmax(0, failure->finding.digits + 1));
    int least = most < LEAST_HIDDEN_DIGITS + 3 ? LEAST_HIDDEN_DIGITS : most - 3;
    if (decimals < least && !verdict->doubtful && failure->finding.digits > decimals - 2)
        least = most = decimals;

    sg_parameters all = sg_node_parameters(goal->node, false, true);
    sg_snapshot typed = sg_snapshot_take(all);
    for (int digits = most; digits >= least; digits--) {
        for (size_t i = 0; i < all.count; i++)
            all.items[i]->digits = digits;
        sg_node unclaimed = *goal->node;
        unclaimed.claim = (sg_order){{0}};
        higher.node = &unclaimed;
        sg_verdict trial = sg_judge(&unclaimed, &goal->assume, verdict->form.precision);
        sg_judge_gains(&trial, &higher, false);
        int order = sg_order_plain(&trial.order);
        if (order > best.order ||
            (best.digits && order == best.order && trial.projected_order > best.projected_order))
            best = (sg_hidden_order){digits, order, trial.projected_order};
        bool costly = trial.cut_short || trial.measured->unfinished;
        sg_verdict_free(&trial);
        if (costly)
            break;
    }
    sg_snapshot_restore(&typed);
    sg_snapshot_free(&typed);
    free(all.items);
    return best;
}

static void convert_flows(sg_sequence *sequence, sg_convention convention)
{
    for (size_t i = 0; i < sequence->count; i++) {
        sg_subflow *flow = &sequence->flows[i];
        if (convention.swaps_operators && flow->op <= SG_B)
            flow->op = SG_A + SG_B - flow->op;
        if (convention.negates_brackets && sg_subflow_power(flow) % 2 == 0)
            mpc_neg(flow->step.value, flow->step.value, MPC_RNDNN);
        if (convention.gradient_factor != 0) {
            MPFR_DECL_INIT(factor, 53);
            mpfr_set_d(factor, convention.gradient_factor, MPFR_RNDN);
            mpc_mul_fr(flow->gradient.value, flow->gradient.value, factor, MPC_RNDNN);
            flow->gradient.radius *= fabs(convention.gradient_factor);
        }
    }
}

static void convert(sg_form *form, sg_convention convention)
{
    sg_sequence processor = {0};
    sg_ball sign;
    sg_ball_init(&sign, form->precision);
    mpc_set_si(sign.value, convention.negates_processor ? -1 : 1, MPC_RNDNN);
    sg_sequence_append(&processor, &form->processor, &sign, convention.reverses_processor);
    mpc_clear(sign.value);
    sg_sequence_free(&form->processor);
    form->processor = processor;
    convert_flows(&form->processor, convention);
    for (size_t t = 0; t < form->count; t++)
        convert_flows(&form->terms[t].sequence, convention);
}

static bool form_meets(const sg_form *form, const sg_goal *goal)
{
    sg_measurement *measured = sg_alloc(1, sizeof *measured);
    sg_measure(measured, form, &goal->assume, &goal->order);
    int order = sg_order_plain(&measured->order);
    bool met = sg_order_covers(&measured->order, &goal->order);
    free(measured);
    return met &&
           (goal->projected <= order ||
            sg_projected_order(form, &goal->assume, order) >= goal->projected) &&
           (goal->processed <= order ||
            sg_measure_processed(form, &goal->assume, order, goal->processed).order >=
                goal->processed);
}

bool sg_met_under(const sg_goal *goal, sg_convention convention, mpfr_prec_t precision)
{
    sg_form form = sg_lower_with(goal->node, &goal->assume.solvers, SG_ALL_APART, precision);
    sg_traits traits = sg_form_traits(&form);
    bool plain = !traits.gradient && !traits.magnus && !traits.brackets &&
                 sg_sub_solvers_order(&goal->assume.solvers) == 0;
    bool met = convention.swaps_operators        ? plain
               : convention.negates_brackets     ? traits.brackets
               : convention.gradient_factor != 0 ? traits.gradient
                                                 : form.processor.count > 0;
    if (met) {
        convert(&form, convention);
        met = form_meets(&form, goal);
    }
    sg_form_free(&form);
    return met;
}

static void reverse_rows(sg_node *node)
{
    size_t columns = node->columns, rows = node->count / columns - 1;
    for (size_t i = 0; i < rows / 2 * columns; i++) {
        sg_entry *first = &node->entries[columns + i], kept = *first;
        sg_entry *last = &node->entries[(rows - i / columns) * columns + i % columns];
        *first = *last;
        *last = kept;
    }
}

/* Under a mirror, that is what reversing all the rows does to the typed ones. */
static void reverse_within_rows(sg_node *node)
{
    for (size_t start = node->columns; start < node->count; start += node->columns)
        for (sg_entry *first = node->entries + start, *last = first + node->columns - 1;
             first < last; first++, last--) {
            sg_entry kept = *first;
            *first = *last;
            *last = kept;
        }
}

bool sg_met_when_rows_reversed(const sg_goal *goal, sg_node *part, mpfr_prec_t precision)
{
    if (part->kind != SG_MAGNUS || !part->mirror.mirrored)
        return false;
    reverse_within_rows(part);
    bool met = sg_goal_is_met(goal, precision);
    reverse_within_rows(part);
    return met;
}

/* Reverses each typed list. A "rest" moves with the others, or stays where it is. */
static void reverse_lists(sg_node *node, bool rest_stays)
{
    for (int op = 0; op < (node->pattern[0] ? SG_MAX_OPERATORS : 1); op++) {
        sg_entry *first = node->entries, *last = node->entries + node->count - 1;
        while (first < last) {
            if ((node->pattern[0] && first->op != op) || (rest_stays && first->value->is_rest)) {
                first++;
            } else if ((node->pattern[0] && last->op != op) ||
                       (rest_stays && last->value->is_rest)) {
                last--;
            } else {
                sg_entry kept = *first;
                *first++ = *last;
                *last-- = kept;
            }
        }
    }
}

static bool has_ordered_list(const sg_node *node)
{
    return node->kind == SG_SPLITTING || node->kind == SG_COMPOSITION || node->kind == SG_MAGNUS;
}

bool sg_met_when_reversed(const sg_goal *goal, sg_node *part, mpfr_prec_t precision)
{
    if (!has_ordered_list(part) && part->kind != SG_STAGES)
        return false;
    sg_entry *typed = part->entries;
    part->entries = sg_alloc(part->count, sizeof *typed);
    bool met = false;
    for (int rest_stays = part->kind != SG_MAGNUS; rest_stays >= 0 && !met; rest_stays--) {
        memcpy(part->entries, typed, part->count * sizeof *typed);
        if (part->kind == SG_MAGNUS)
            reverse_rows(part);
        else
            reverse_lists(part, rest_stays);
        met = sg_goal_is_met(goal, precision);
    }
    free(part->entries);
    part->entries = typed;
    return met;
}

bool sg_met_when_mirrored(const sg_goal *goal, sg_node *part, sg_mirror mirror,
                          mpfr_prec_t precision)
{
    sg_mirror typed = part->mirror;
    part->mirror = mirror;
    part->mirror.even |= part->alternates;
    bool met = has_ordered_list(part) && memcmp(&typed, &part->mirror, sizeof typed) != 0 &&
               sg_goal_is_met(goal, precision);
    part->mirror = typed;
    return met;
}

typedef struct {
    const sg_goal *goal;
    sg_goal first_degrees; /* a cheap test, which nearly every wrong suspect fails */
    mpfr_prec_t precision;
    int trusted_digits;
    double budget;
} search;

/* Among exact coefficients, the corrected one must be exact to rounding too. */
static double solve_for(search *s, const sg_goal *goal, sg_parameters suspects)
{
    return sg_newton_solve(goal, 1, suspects, sg_digits_in(s->precision) + 10, s->precision,
                           &s->budget);
}

static void drop_noise(mpc_ptr z)
{
    if (fabs(cimag(sg_to_complex(z))) < 1e-15)
        mpfr_set_zero(mpc_imagref(z), 1);
    if (fabs(creal(sg_to_complex(z))) < 1e-15)
        mpfr_set_zero(mpc_realref(z), 1);
}

static bool explains(search *s, sg_parameters suspects, sg_typo *typo)
{
    sg_snapshot typed = sg_snapshot_take(suspects);
    solve_for(s, &s->first_degrees, suspects);
    bool found = solve_for(s, s->goal, suspects) >= s->trusted_digits - 1 &&
                 sg_goal_is_met(s->goal, s->precision);
    if (found) {
        sg_number *corrected = &suspects.items[0]->number;
        drop_noise(corrected->value);
        int digits =
            s->trusted_digits < SG_TRUSTED_DIGITS ? s->trusted_digits + 1 : SG_FLOAT_DIGITS;
        sg_text value = {0};
        sg_text_add_complex(&value, corrected->value, digits);
        /* A change of 0.99e-7 comes from one in the 7th decimal, seen through rounding. */
        int decimal = (int)ceill(-log10l(1.01L * sg_snapshot_distance(&typed, 0)));
        *typo = (sg_typo){suspects.items[0], suspects.count - 1, decimal, sg_text_take(&value)};
    }
    sg_snapshot_restore(&typed);
    sg_snapshot_free(&typed);
    return found;
}

/* Parameter i and the later ones of its value; none if an earlier one has that value too. */
static sg_parameters twins_of(sg_parameters all, size_t i)
{
    sg_parameters twins = {0};
    for (size_t j = 0; j < all.count; j++)
        if (mpc_cmp(all.items[i]->number.value, all.items[j]->number.value) == 0) {
            if (j < i)
                break;
            *SG_APPEND(twins.items, twins.count) = all.items[j];
        }
    return twins;
}

/* To how many digits the first degrees hold when only these change. */
static double promise_of(search *s, sg_parameters suspects)
{
    sg_snapshot typed = sg_snapshot_take(suspects);
    double digits = solve_for(s, &s->first_degrees, suspects);
    sg_snapshot_restore(&typed);
    sg_snapshot_free(&typed);
    return digits;
}

/* Tries the most promising parameters, alone or each with its twins. */
static size_t question(search *s, sg_parameters all, bool with_twins, sg_typo *typos, size_t room)
{
    double *promise = sg_alloc(all.count, sizeof *promise), kept_back = s->budget / 2;
    for (size_t i = 0; i < all.count && s->budget > kept_back; i++) {
        sg_parameters suspects = with_twins ? twins_of(all, i) : (sg_parameters){&all.items[i], 1};
        promise[i] = suspects.count > with_twins ? promise_of(s, suspects) : 0;
        s->budget -= (double)all.count;
        free(with_twins ? suspects.items : NULL);
    }
    size_t found = 0;
    double least = s->trusted_digits - 1;
    for (int tried = 0; tried < MOST_SUSPECTS && found < room; tried++) {
        size_t best = 0;
        for (size_t i = 0; i < all.count; i++)
            best = promise[i] > promise[best] ? i : best;
        if (promise[best] < least)
            break;
        sg_parameters suspects =
            with_twins ? twins_of(all, best) : (sg_parameters){&all.items[best], 1};
        if (suspects.items && explains(s, suspects, &typos[found])) {
            found++;
            /* Another that leaves many fewer digits good is no rival. */
            least = fmax(least, fmin(promise[best], sg_digits_in(s->precision)) - 1.5);
        }
        promise[best] = 0;
        free(with_twins ? suspects.items : NULL);
    }
    free(promise);
    return found;
}

size_t sg_find_typos(const sg_goal *goal, int failing_degree, mpfr_prec_t precision, sg_typo *typos,
                     size_t room)
{
    sg_parameters all = sg_node_parameters(goal->node, false, true);
    search s = {goal, *goal, precision, SG_TRUSTED_DIGITS, TYPO_WORK};
    if (failing_degree > SG_EARLY_DEGREE)
        s.budget /= 20;
    sg_order_lower(&s.first_degrees.order, 0, failing_degree + 4);
    if (s.first_degrees.projected > failing_degree + 4)
        s.first_degrees.projected = failing_degree + 4;
    if (s.first_degrees.processed > failing_degree + 2)
        s.first_degrees.processed = failing_degree + 2;
    for (size_t i = 0; i < all.count; i++)
        if (all.items[i]->digits && all.items[i]->digits < s.trusted_digits)
            s.trusted_digits = all.items[i]->digits;

    size_t found = question(&s, all, false, typos, room);
    /* In a symmetric table that was written out in full, a typo may have been copied. */
    if (found == 0)
        found = question(&s, all, true, typos, room);
    free(all.items);
    return found;
}
