/* Writing out the lists that were typed in one constructor. */
#include "scheme/typed.h"

#include "support/memory.h"

#include <string.h>

static void set_typed(sg_ball *x, const sg_parameter *parameter)
{
    if (!parameter || parameter->is_rest)
        return;
    mpc_set(x->value, parameter->number.value, MPC_RNDNN);
    x->radius = sg_parameter_radius(parameter);
}

size_t sg_typed_index(const sg_node *node, size_t i)
{
    if (i < node->count)
        return i;
    return node->mirror.alternating ? i - node->count : sg_node_length(node) - 1 - i;
}

/* Sets every copy of the typed entry `rest`, so that its operator's steps sum to 1. */
static void fill_rest(const sg_node *node, sg_sequence *list, size_t rest)
{
    sg_ball left;
    sg_ball_init(&left, mpc_get_prec(list->flows[rest].step.value));
    mpc_set_ui(left.value, 1, MPC_RNDNN);
    for (size_t i = 0; i < list->count; i++)
        if (list->flows[i].op == list->flows[rest].op)
            sg_ball_add(&left, -1, &list->flows[i].step);
    size_t twin = rest;
    if (node->mirror.mirrored)
        twin = node->mirror.alternating ? node->count + rest : list->count - 1 - rest;
    if (twin != rest) {
        mpc_div_2ui(left.value, left.value, 1, MPC_RNDNN);
        left.radius /= 2;
    }
    sg_ball_set(&list->flows[rest].step, &left);
    sg_ball_set(&list->flows[twin].step, &left);
    mpc_clear(left.value);
}

sg_sequence sg_written_out(const sg_node *node, mpfr_prec_t precision)
{
    sg_sequence list = {sg_alloc(sg_node_length(node), sizeof(sg_subflow)), sg_node_length(node)};
    for (size_t i = 0; i < list.count; i++) {
        const sg_entry *entry = &node->entries[sg_typed_index(node, i)];
        sg_subflow *flow = &list.flows[i];
        sg_subflow_init(flow, entry->op, precision);
        memcpy(flow->bracket, entry->bracket, sizeof flow->bracket);
        set_typed(&flow->step, entry->value);
        set_typed(&flow->gradient, entry->gradient);
        flow->text = entry->value->is_rest ? NULL : entry->value->text;
        if (i >= node->count && node->mirror.conjugate)
            sg_sequence_conjugate(&(sg_sequence){flow, 1});
    }
    for (size_t i = 0; i < node->count; i++)
        if (node->entries[i].value->is_rest)
            fill_rest(node, &list, i);
    return list;
}

/* Moves the clock from *now to `node`, or to the step's end if that is NULL. */
static void move_clock(sg_sequence *whole, sg_ball *now, const sg_parameter *node, bool in_row)
{
    sg_subflow move;
    sg_subflow_init(&move, SG_A, mpc_get_prec(now->value));
    move.in_row = in_row;
    mpc_set_ui(move.step.value, 1, MPC_RNDNN);
    set_typed(&move.step, node);
    sg_ball_add(&move.step, -1, now);
    set_typed(now, node);
    sg_sequence_add(whole, &move);
    sg_subflow_clear(&move);
}

sg_sequence sg_magnus_flows(const sg_node *node, mpfr_prec_t precision)
{
    size_t columns = node->columns, typed = node->count / columns - 1;
    size_t rows = node->mirror.mirrored ? 2 * typed - !node->mirror.even : typed;
    sg_sequence whole = {0};
    sg_subflow sample;
    sg_subflow_init(&sample, SG_B, precision);
    sample.in_row = true;
    sg_ball now;
    sg_ball_init(&now, precision);
    for (size_t j = 0; j < rows; j++) {
        const sg_entry *row = node->entries + columns * (j < typed ? j + 1 : rows - j);
        bool started = false;
        for (size_t k = 0; k < columns; k++) {
            set_typed(&sample.step, row[j < typed ? k : columns - 1 - k].value);
            if (j >= typed && node->mirror.conjugate)
                mpc_conj(sample.step.value, sample.step.value, MPC_RNDNN);
            sg_ball_clean(&sample.step);
            if (sg_is_zero(sample.step.value))
                continue;
            move_clock(&whole, &now, node->entries[k].value, started);
            sg_sequence_add(&whole, &sample);
            started = true;
        }
    }
    move_clock(&whole, &now, NULL, false);
    mpc_clear(now.value);
    sg_subflow_clear(&sample);
    return whole;
}
