/* Orders and assumptions. */
#include "scheme/order.h"

#include "support/diagnostic.h"

#include <stdio.h>
#include <string.h>

void sg_order_raise(sg_order *order, int most_b, int degree)
{
    for (int k = 0; k <= SG_MAX_WORD_LENGTH && (k <= most_b || k == 1); k++)
        if (order->degree[k] < degree)
            order->degree[k] = degree;
}

void sg_order_lower(sg_order *order, int least_b, int degree)
{
    for (int k = least_b > 1 ? least_b : 0; k <= SG_MAX_WORD_LENGTH; k++)
        if (order->degree[k] > degree)
            order->degree[k] = degree;
}

bool sg_order_covers(const sg_order *order, const sg_order *claim)
{
    for (int k = 0; k <= SG_MAX_WORD_LENGTH; k++)
        if (order->degree[k] < claim->degree[k])
            return false;
    return true;
}

int sg_order_most_b(const sg_order *order, int degree)
{
    int k = SG_MAX_WORD_LENGTH;
    while (k >= 0 && order->degree[k] < degree)
        k--;
    return k;
}

int sg_order_length(const sg_order *order)
{
    int length = 1;
    while (order->degree[length] > sg_order_plain(order))
        length++;
    return length;
}

void sg_text_add_order(sg_text *text, const sg_order *order)
{
    int length = sg_order_length(order);
    if (length == 1) {
        sg_text_printf(text, "order %d", sg_order_plain(order));
        return;
    }
    sg_text_add(text, "effective order ");
    sg_text_add_degrees(text, order, 0);
}

void sg_text_add_degrees(sg_text *text, const sg_order *order, int exact_powers)
{
    for (int k = 1, length = sg_order_length(order); k <= length; k++) {
        sg_text_add(text, k == 1 ? "(" : ",");
        if (k <= exact_powers && k < length)
            sg_text_add(text, "all");
        else
            sg_text_printf(text, "%d", order->degree[k]);
    }
    sg_text_add(text, ")");
}

/* If m A's around one B vanish, no commutator with k B's has a degree above k m. */
int sg_order_exact_powers(const sg_order *order, const sg_assumptions *assume, int operators)
{
    int powers = 0;
    if (sg_sub_solvers_order(&assume->solvers) > 0)
        return 0;
    for (int i = 0; operators == 2 && i < assume->count; i++) {
        sg_bracket bracket;
        sg_bracket_read(assume->bracket[i], &bracket);
        sg_content content = sg_bracket_content(&bracket);
        int m = sg_content_count(content, SG_A);
        if (content == (sg_content)m * sg_content_of_letter(SG_A) + sg_content_of_letter(SG_B))
            while (powers < SG_MAX_ORDER && order->degree[powers + 1] >= (powers + 1) * m)
                powers++;
    }
    return powers;
}

sg_assumptions sg_with_exact_flows(const sg_assumptions *assume)
{
    sg_assumptions exact = *assume;
    exact.solvers = (sg_sub_solvers){0};
    return exact;
}

sg_assumptions sg_with_hessian_free(const sg_assumptions *assume, unsigned kicks)
{
    sg_assumptions more = *assume;
    for (int op = 0; op < SG_MAX_OPERATORS; op++)
        if (kicks >> op & 1)
            more.solvers.of[op] = SG_HESSIAN_FREE_KICK;
    return more;
}

bool sg_assumptions_have(const sg_assumptions *assume, const char *bracket)
{
    for (int i = 0; i < assume->count; i++)
        if (strcmp(assume->bracket[i], bracket) == 0)
            return true;
    return false;
}

bool sg_assumptions_add(sg_assumptions *assume, const char *bracket)
{
    if (sg_assumptions_have(assume, bracket))
        return true;
    if (assume->count == SG_MAX_ASSUMED)
        return false;
    snprintf(assume->bracket[assume->count++], sizeof assume->bracket[0], "%s", bracket);
    return true;
}

bool sg_assumptions_read_flag(const char *text, sg_assumptions *assume)
{
    char compact[SG_BRACKET_TEXT];
    const char *why = sg_bracket_compact(text, compact);
    if (why)
        sg_error("--assume '%s' %s", text, why);
    else if (!sg_assumptions_add(assume, compact))
        sg_error("--assume is given more often than the limit of %d", SG_MAX_ASSUMED);
    return !why && sg_assumptions_have(assume, compact);
}

void sg_text_add_assumptions(sg_text *text, const sg_assumptions *assume, const char *separator)
{
    for (int i = 0; i < assume->count; i++)
        sg_text_printf(text, "%s%s", i ? separator : "", assume->bracket[i]);
}
