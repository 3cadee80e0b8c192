/* Time is one more operator, T = d/dt, and an operator X that carries it is X + T. The order
 * conditions hold for any operators, so all that can go wrong is in the brackets: one that was
 * assumed to vanish, or whose flow is taken at a fixed time, gains terms in T.
 *
 * Those terms are reduced by what is known of T. An assumed bracket vanishes whatever the times of
 * its operators, and so with [T,X] for any X in it. Kicks commute at different times. The scheme is
 * then verified again, under the assumptions that survive. */
#include "verify/time_dependence.h"

#include "support/memory.h"
#include "verify/verdict.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const sg_assumptions *assume;
    unsigned kicks;
    unsigned carriers; /* with several, each has a clock of its own, which the others do not see */
} convention;

/* The bracket, and its derivatives in the letters from `first` on, up to `length` letters. */
static void add_with_derivatives(sg_ideal *ideal, const char *text, int first, char time,
                                 int length)
{
    sg_ideal_add(ideal, text);
    for (int i = first; text[i] && sg_bracket_length(text) < length; i++)
        if (isupper((unsigned char)text[i]) && text[i] != time) {
            char *derivative = sg_format("%.*s[%c,%c]%s", i, text, time, text[i], text + i + 1);
            add_with_derivatives(ideal, derivative, i, time, length);
            free(derivative);
        }
}

static sg_ideal *known_of_time(const convention *c, char carrier, char time, int length)
{
    sg_ideal *ideal = sg_ideal_new(&(sg_assumptions){0});
    for (int i = 0; i < c->assume->count; i++)
        if (!strchr(c->assume->bracket[i], time))
            add_with_derivatives(ideal, c->assume->bracket[i], 0, time, length);
    bool own_clocks = c->carriers & (c->carriers - 1);
    for (int op = 0; op < SG_MAX_OPERATORS; op++) {
        char text[SG_BRACKET_TEXT], letter = (char)('A' + op);
        snprintf(text, sizeof text, "[%c,[%c,%c]]", letter, time, letter);
        if (letter != time && c->kicks >> op & 1)
            add_with_derivatives(ideal, text, 0, time, length);
        snprintf(text, sizeof text, "[%c,%c]", time, letter);
        if (letter != time && letter != carrier && own_clocks)
            sg_ideal_add(ideal, text);
    }
    return ideal;
}

/* Whether the terms with `times` T's, each in place of the carrier, sum to 0. */
static bool terms_vanish(sg_ideal *ideal, const char *text, char carrier, char time, int times)
{
    int places[SG_MAX_ASSUMED_LETTERS], count = 0;
    for (int i = 0; text[i]; i++)
        if (text[i] == carrier)
            places[count++] = i;
    sg_bracket *terms = NULL;
    size_t term_count = 0;
    for (unsigned chosen = 1; chosen < 1U << count; chosen++) {
        char term[SG_BRACKET_TEXT];
        snprintf(term, sizeof term, "%s", text);
        for (int k = 0; k < count; k++)
            if (chosen >> k & 1)
                term[places[k]] = time;
        if (__builtin_popcount(chosen) == times)
            *SG_APPEND(terms, term_count) = sg_bracket_of(term);
    }
    bool vanish = term_count == 0 || sg_ideal_contains(ideal, terms, term_count);
    free(terms);
    return vanish;
}

/* Whether carrying time leaves the bracket as it is. */
static bool survives(const convention *c, const char *text)
{
    char time = 'A'; /* any letter that is free */
    while (strchr(text, time))
        time++;
    bool survived = time < 'A' + SG_MAX_OPERATORS;
    for (int op = 0; survived && op < SG_MAX_OPERATORS; op++) {
        char carrier = (char)('A' + op);
        if (!(c->carriers >> op & 1) || !strchr(text, carrier))
            continue;
        sg_ideal *ideal = known_of_time(c, carrier, time, sg_bracket_length(text));
        for (int times = 1; survived && times < sg_bracket_length(text); times++)
            survived = terms_vanish(ideal, text, carrier, time, times);
        sg_ideal_free(ideal);
    }
    return survived;
}

/* A flow that lacks the terms in T of its bracket errs at the bracket's own power of h. */
static int order_of_flows(const convention *c, const sg_form *form, int order)
{
    sg_text seen = {0};
    for (size_t t = 0; t <= form->count; t++) {
        const sg_sequence *s = t < form->count ? &form->terms[t].sequence : &form->processor;
        for (const sg_subflow *f = s->flows; f < s->flows + s->count; f++) {
            char text[SG_BRACKET_TEXT + 2];
            if (f->op == SG_BRACKET)
                snprintf(text, sizeof text, " %s", f->bracket);
            else
                snprintf(text, sizeof text, " [%c,[A,%c]]", 'A' + f->op, 'A' + f->op);
            if ((f->op != SG_BRACKET && sg_is_zero(f->gradient.value)) ||
                strstr(sg_text_string(&seen), text))
                continue;
            sg_text_add(&seen, text);
            if (sg_bracket_length(text) <= order && !survives(c, text + 1))
                order = sg_bracket_length(text) - 1;
        }
    }
    sg_text_free(&seen);
    return order;
}

static int order_under(const convention *c, const sg_node *node, const sg_form *form, int order,
                       int general_order)
{
    sg_assumptions left = {.solvers = c->assume->solvers};
    for (int i = 0; general_order < order && i < c->assume->count; i++)
        if (survives(c, c->assume->bracket[i]))
            sg_assumptions_add(&left, c->assume->bracket[i]);
    int kept = left.count == 0                  ? general_order
               : left.count == c->assume->count ? order
                                                : sg_order_of(node, &left, form->precision);
    return order_of_flows(c, form, kept < order ? kept : order);
}

/* An operator is a kick if it has a gradient, or stands as B does in [B,[B,[B,A]]]. */
static unsigned kicks_of(const sg_node *node)
{
    unsigned kicks = node->kicks;
    for (int i = 0; i < node->assume.count; i++) {
        sg_bracket bracket = sg_bracket_of(node->assume.bracket[i]);
        for (int op = 0; sg_bracket_length(node->assume.bracket[i]) == 4 && op < SG_MAX_OPERATORS;
             op++)
            kicks |= (unsigned)(sg_content_count(sg_bracket_content(&bracket), op) == 3) << op;
    }
    return kicks;
}

sg_time_orders sg_time_orders_of(const sg_node *node, const sg_form *form, int order,
                                 int general_order)
{
    sg_time_orders orders = {0};
    convention c = {&node->assume, kicks_of(node), (1U << form->operators) - 1};
    orders.own_clocks = order_under(&c, node, form, order, general_order);
    for (int op = 0; op < form->operators; op++) {
        c.carriers = 1U << op;
        orders.carried[op] = order_under(&c, node, form, order, general_order);
    }
    return orders;
}
