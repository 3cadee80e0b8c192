/* Hints for a table that is right in another paper's convention. Each names the list that it means.
 */
#include "verify/conventions.h"

#include "support/diagnostic.h"
#include "support/memory.h"
#include "verify/diagnose.h"

#include <stdlib.h>
#include <string.h>

/* Each costs several measurements of the whole scheme. */
enum { MOST_PARTS_TRIED = 12 };

/* "the list `gamma` on line 4", or "the lists `a` and `b` from line 4", for the caller to free. */
static char *name_list(const sg_node *node)
{
    const char *key = sg_node_list_key(node);
    if (key)
        return sg_format("the list `%s` on line %d", key, sg_place_of_key(node->place, key).line);
    sg_text text = {0};
    size_t count = strlen(node->pattern);
    count -= count == 3 && node->pattern[0] == node->pattern[2];
    int line = 0;
    for (size_t i = 0; i < count; i++) {
        char list[] = {(char)(node->pattern[i] - 'A' + 'a'), '\0'};
        int own = sg_place_of_key(node->place, list).line;
        line = i == 0 || own < line ? own : line;
        sg_text_printf(&text, "%s`%s`",
                       i == 0          ? "the lists "
                       : i + 1 < count ? ", "
                                       : " and ",
                       list);
    }
    sg_text_printf(&text, " from line %d", line);
    return sg_text_take(&text);
}

static bool suggest_for_list(const sg_goal *goal, sg_node *part, mpfr_prec_t precision)
{
    static const struct {
        sg_mirror mirror;
        const char *state, *advice;
    } mirrors[] = {{{0}, "is complete as it stands", "leave out `symmetric`"},
                   {{.mirrored = true}, "stops at its centre", "say symmetric = true"},
                   {{.mirrored = true, .even = true},
                    "is half of one with no centre",
                    "say symmetric = \"even\""},
                   {{.mirrored = true, .conjugate = true},
                    "stops at its centre, and goes on conjugated",
                    "say symmetric = \"conjugate\""},
                   {{true, true, true, false},
                    "is half of one that goes on conjugated",
                    "say symmetric = \"conjugate-even\""},
                   {{true, true, true, true},
                    "is followed by its conjugate",
                    "say symmetric = \"alternating\""}};
    bool nonreal = false;
    for (size_t i = 0; i < part->count; i++)
        nonreal |= part->entries[i].value && !sg_is_real(part->entries[i].value->number.value);

    if (sg_met_when_rows_reversed(goal, part, precision)) {
        sg_note("the rows from line %d seem to be in reverse: papers print the last exponential "
                "first, and here the first row is applied first. Under `symmetric`, reversing the "
                "entries of each row would make the claim true",
                sg_place_of_key(part->place, "rows").line);
        return true;
    }
    bool reversed = sg_met_when_reversed(goal, part, precision);
    size_t k = 0, count = !nonreal ? 3 : SG_COUNT(mirrors) - (part->kind == SG_MAGNUS);
    while (!reversed && k < count &&
           !sg_met_when_mirrored(goal, part, mirrors[k].mirror, precision))
        k++;
    if (k == count)
        return false;
    char *list = name_list(part);
    if (!reversed)
        sg_note("the table in %s %s: %s", list, mirrors[k].state, mirrors[k].advice);
    else
        sg_note("reversing %s would make the claim true; %s", list,
                part->kind == SG_MAGNUS   ? "the first row is applied first"
                : part->kind == SG_STAGES ? "the first weight is that of the step's start"
                                          : "some papers print from the centre outward");
    free(list);
    return true;
}

static bool suggest_for_gradients(const sg_goal *goal, mpfr_prec_t precision)
{
    static const struct {
        double factor;
        const char *change;
    } slips[] = {{0.5, "halving"},
                 {-1, "negating"},
                 {2, "doubling"},
                 {-0.5, "halving and negating"},
                 {-2, "doubling and negating"}};
    for (size_t i = 0; i < SG_COUNT(slips); i++)
        if (sg_met_under(goal, (sg_convention){.gradient_factor = slips[i].factor}, precision)) {
            sg_note(
                "%s every `gradient` would make the claim true; here it is the c in exp(b h B + "
                "c h^3 [B,[A,B]]), and in the kick p += b h F + 2 c h^3 F'F",
                slips[i].change);
            return true;
        }
    return false;
}

static bool suggest_for_brackets(const sg_goal *goal, mpfr_prec_t precision)
{
    bool met = sg_met_under(goal, (sg_convention){.negates_brackets = true}, precision);
    if (met)
        sg_note("negating each flow of a bracket with an even number of letters would make the "
                "claim true; here [X,Y] = XY - YX, for matrices that act on the state");
    return met;
}

static bool suggest_for_processor(const sg_goal *goal, mpfr_prec_t precision)
{
    bool reversed = sg_met_under(goal, (sg_convention){.reverses_processor = true}, precision);
    bool inverted = sg_met_under(
        goal, (sg_convention){.reverses_processor = true, .negates_processor = true}, precision);
    const char *change =
        reversed && inverted
            ? "reversing `processor`, with or without changing the sign of its steps,"
        : inverted ? "reversing `processor` and changing the sign of its steps"
        : reversed ? "reversing `processor`"
        : sg_met_under(goal, (sg_convention){.negates_processor = true}, precision)
            ? "changing the sign of the steps in `processor`"
            : NULL;
    if (change)
        sg_note("%s would make the claim true; here it runs before the kernel, first flow first, "
                "and its inverse runs after",
                change);
    return change;
}

static bool suggest_commuting_kicks(const sg_goal *goal, mpfr_prec_t precision)
{
    sg_goal commuting = *goal;
    sg_text added = {0};
    for (int y = SG_B + 1; y < goal->node->operators; y++)
        for (int x = SG_B; x < y; x++) {
            char bracket[] = {'[', (char)('A' + x), ',', (char)('A' + y), ']', '\0'};
            if (!sg_bracket_vanishes(bracket, &goal->assume) &&
                sg_assumptions_add(&commuting.assume, bracket))
                sg_text_printf(&added, "%s\"%s\"", added.length ? ", " : "", bracket);
        }
    bool met = added.length > 0 && sg_goal_is_met(&commuting, precision);
    if (met)
        sg_note("the claim holds where all but A commute, as kicks do: add assume = {%s}",
                sg_text_string(&added));
    sg_text_free(&added);
    return met;
}

static bool suggest_assumption(const sg_goal *goal, mpfr_prec_t precision)
{
    sg_goal nystrom = *goal;
    if (goal->node->is_magnus || sg_assumptions_have(&goal->assume, SG_NYSTROM_BRACKET) ||
        !sg_assumptions_add(&nystrom.assume, SG_NYSTROM_BRACKET))
        return false;
    if (sg_goal_is_met(&nystrom, precision))
        sg_note("the claim holds where A is a drift and B a kick: add assume = {\"%s\"}",
                SG_NYSTROM_BRACKET);
    else if (sg_met_under(&nystrom, (sg_convention){.swaps_operators = true}, precision))
        sg_note("the claim holds where B is a drift and A a kick: swap A and B, and add assume = "
                "{\"%s\"}",
                SG_NYSTROM_BRACKET);
    else
        return false;
    return true;
}

bool sg_suggest_convention(const sg_goal *goal, bool fails_early, mpfr_prec_t precision)
{
    bool tells_a_from_b = goal->assume.count > 0 || sg_order_length(&goal->order) > 1;
    if (tells_a_from_b && sg_met_under(goal, (sg_convention){.swaps_operators = true}, precision)) {
        sg_note("swapping A and B would make the claim true; here B is the small operator, or the "
                "kick");
        return true;
    }
    bool found = suggest_for_gradients(goal, precision) || suggest_for_brackets(goal, precision) ||
                 suggest_for_processor(goal, precision);
    sg_nodes parts = sg_node_parts(goal->node, false, true);
    for (size_t i = 0; !found && i < parts.count && i < MOST_PARTS_TRIED; i++)
        found = suggest_for_list(goal, parts.items[i], precision);
    free(parts.items);
    return found || (fails_early && (suggest_commuting_kicks(goal, precision) ||
                                     suggest_assumption(goal, precision)));
}
