/* A flow is the exponential of a sum of terms. Its coefficient for some letters counts the ways to
 * cut them into those terms, and every way has the same number of each. */
#include "verify/share.h"

#include <string.h>

/* A word is read in the order of application, and a product of matrices against it. */
static sg_share share_in_bracket(const char *text, const unsigned char *letters, int length)
{
    sg_word part = {.length = (unsigned char)sg_bracket_length(text)};
    if (length % part.length != 0)
        return (sg_share){0};
    sg_bracket bracket = sg_bracket_of(text);
    sg_share share = {1, length / part.length, 0, length / part.length};
    for (int start = 0; share.count != 0 && start < length; start += part.length) {
        memcpy(part.letter, letters + start, part.length);
        share.count *= (part.length % 2 ? 1 : -1) * sg_bracket_coefficient(&bracket, &part);
    }
    return share;
}

/* [X,[A,X]] = 2 XAX - AXX - XXA. */
static long gradient_coefficient(int op, const unsigned char *w)
{
    bool two = (w[0] == op) + (w[1] == op) + (w[2] == op) == 2;
    return !two ? 0 : w[1] == SG_A ? 2 : w[0] == SG_A || w[2] == SG_A ? -1 : 0;
}

sg_share sg_share_of(const sg_subflow *flow, const unsigned char *letters, int length)
{
    if (flow->op == SG_BRACKET)
        return share_in_bracket(flow->bracket, letters, length);
    long ways[SG_MAX_WORD_LENGTH + 1] = {1};
    sg_share share = {.factors = length};
    for (int end = 1, marks = 0; end <= length; end++) {
        int letter = letters[end - 1];
        if (letter == flow->op && (marks == 0 || sg_errs_at_power(flow->solver, marks + 1))) {
            ways[end] = ways[end - 1 - marks];
            share.factors -= marks;
            share.gradients += flow->solver.method == SG_HESSIAN_FREE ? marks / 2 : 0;
        } else if (letter == SG_A) { /* each gradient holds one A */
            share.factors -= 2;
            share.gradients++;
        }
        if (end >= 3 && flow->op != SG_A)
            ways[end] += ways[end - 3] * gradient_coefficient(flow->op, letters + end - 3);
        marks = letter == SG_MARK ? marks + 1 : 0;
    }
    share.steps = length - 3 * share.gradients;
    share.count = share.gradients > 0 && sg_is_zero(flow->gradient.value) ? 0 : ways[length];
    return share;
}
