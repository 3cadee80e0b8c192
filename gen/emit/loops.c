/* Finding the inner loops of a nested scheme again, in its calls. Merging has changed their ends,
 * so they are found where the calls repeat, and not where the scheme was typed. */
#include "emit/schedule.h"

#include "support/memory.h"

#include <stdlib.h>

/* Calls in one turn of a loop. This bounds the search in a long run that never repeats. */
enum { LONGEST_BODY = 10000 };

/* Whether the clocks of the calls in `next` are later than those in `first` by one real `shift`, so
 * that they are the same calls from a later start. */
static bool is_shifted(const sg_call *first, size_t count, sg_ball *shift)
{
    const sg_call *next = first + count;
    mpc_sub(shift->value, next->clock_a, first->clock_a, MPC_RNDNN);
    sg_ball_clean(shift);
    sg_ball gap;
    sg_ball_init(&gap, mpc_get_prec(shift->value));
    bool shifted = sg_is_real(shift->value);
    for (size_t i = 0; shifted && i < count; i++) {
        mpc_sub(gap.value, next[i].clock, first[i].clock, MPC_RNDNN);
        mpc_sub(gap.value, gap.value, shift->value, MPC_RNDNN);
        shifted = sg_magnitude(gap.value) <= 1e-40L + 4 * count * first[i].flow.step.radius;
    }
    mpc_clear(gap.value);
    return shifted;
}

typedef struct {
    size_t length, times;
} repeat;

/* The one that starts at the first call, and covers the most. */
static repeat longest_repeat(const sg_call *calls, size_t count, sg_ball *shift)
{
    repeat best = {1, 1};
    for (size_t length = 2; length <= count / 2 && length <= LONGEST_BODY; length++) {
        if (length % best.length == 0 && length < best.length * best.times)
            continue;
        size_t end = length;
        while (end < count && calls[end].slot == calls[end - length].slot)
            end++;
        if (end / length > 1 && end - end % length > best.length * best.times &&
            is_shifted(calls, length, shift))
            best = (repeat){length, end / length};
    }
    if (best.times > 1)
        is_shifted(calls, best.length, shift);
    return best;
}

/* Takes the calls over, and appends them to `folded`. */
static void fold(sg_schedule *s, sg_calls *folded, sg_call *calls, size_t count)
{
    for (size_t i = 0; i < count;) {
        mpfr_prec_t precision = mpc_get_prec(calls[i].clock);
        sg_call loop = {0};
        sg_subflow_init(&loop.flow, SG_A, precision);
        repeat r = longest_repeat(calls + i, count - i, &loop.flow.step);
        if (r.times == 1) {
            sg_subflow_clear(&loop.flow);
            *SG_APPEND(folded->items, folded->count) = calls[i++];
            continue;
        }
        mpc_init2(loop.clock, precision);
        mpc_init2(loop.clock_a, precision);
        mpc_set_ui(loop.clock, 0, MPC_RNDNN);
        mpc_set_ui(loop.clock_a, 0, MPC_RNDNN);
        loop.times = (int)r.times;
        s->has_loops = true;
        fold(s, &loop.body, calls + i, r.length);
        for (size_t k = r.length; k < r.length * r.times; k++)
            sg_call_clear(&calls[i + k]);
        *SG_APPEND(folded->items, folded->count) = loop;
        i += r.length * r.times;
    }
}

/* So many calls at each end stay out of loops. */
static void fold_calls(sg_schedule *s, sg_calls *calls, size_t ends)
{
    sg_calls folded = {0};
    fold(s, &folded, calls->items, ends);
    if (calls->count > 0) {
        fold(s, &folded, calls->items + ends, calls->count - 2 * ends);
        fold(s, &folded, calls->items + calls->count - ends, ends);
    }
    free(calls->items);
    *calls = folded;
}

void sg_schedule_fold(sg_schedule *s, const sg_node *node)
{
    sg_nodes parts = sg_node_parts(node, true, false);
    bool nested = false;
    for (size_t i = 0; i < parts.count; i++)
        nested |= parts.items[i]->kind == SG_NESTED;
    free(parts.items);
    if (!nested)
        return;
    for (size_t t = 0; t < s->term_count; t++)
        fold_calls(s, &s->terms[t], s->joins && t == s->main);
    fold_calls(s, &s->before, 0);
    fold_calls(s, &s->after, 0);
}
