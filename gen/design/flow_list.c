/* A product of flows in double precision. */
#include "design/flow_list.h"

#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

sg_flow_list sg_flow_list_of(const sg_sequence *sequence)
{
    sg_flow_list list = {0};
    for (const sg_subflow *f = sequence->flows; f < sequence->flows + sequence->count; f++)
        *SG_APPEND(list.items, list.count) = (sg_numeric_flow){
            f->op, sg_to_complex(f->step.value), .gradient = sg_to_complex(f->gradient.value)};
    return list;
}

void sg_flow_list_insert(sg_flow_list *list, size_t place, sg_numeric_flow flow)
{
    list->items = sg_realloc(list->items, list->count + 1, sizeof flow);
    memmove(list->items + place + 1, list->items + place, (list->count++ - place) * sizeof flow);
    list->items[place] = flow;
}

void sg_flow_list_remove(sg_flow_list *list, size_t place)
{
    memmove(list->items + place, list->items + place + 1,
            (--list->count - place) * sizeof *list->items);
}

int sg_sweep_operator(int operators, bool starts_with_a, size_t j)
{
    int period = 2 * (operators - 1), phase = (int)(j % (size_t)period);
    int depth = phase < operators ? phase : period - phase;
    return starts_with_a ? depth : operators - 1 - depth;
}

sg_flow_list sg_flows_of_composition(const sg_flow_list *steps, int operators, bool starts_with_a)
{
    size_t period = 2 * (size_t)(operators - 1);
    sg_flow_list flows = {0};
    for (size_t j = 0; j <= steps->count * period; j++)
        SG_APPEND(flows.items, flows.count)->op = sg_sweep_operator(operators, starts_with_a, j);
    for (size_t i = 0; i < steps->count; i++)
        for (size_t k = 0; k <= period; k++)
            flows.items[i * period + k].step += steps->items[i].step * (2 * k == period ? 1 : 0.5);
    return flows;
}

sg_flow_list sg_composition_of_flows(const sg_flow_list *flows, int operators)
{
    size_t period = 2 * (size_t)(operators - 1);
    sg_flow_list steps = {0};
    for (size_t j = period / 2; j < flows->count; j += period)
        *SG_APPEND(steps.items, steps.count) =
            (sg_numeric_flow){SG_B, .step = flows->items[j].step};
    sg_flow_list again = sg_flows_of_composition(&steps, operators, flows->items[0].op == SG_A);
    if (sg_flow_list_distance(flows, &again) > 1e-12) {
        free(steps.items);
        steps = (sg_flow_list){0};
    }
    free(again.items);
    return steps;
}

double sg_flow_list_distance(const sg_flow_list *a, const sg_flow_list *b)
{
    if (a->count != b->count)
        return INFINITY;
    double distance = 0;
    for (size_t j = 0; j < a->count; j++) {
        const sg_numeric_flow *x = &a->items[j], *y = &b->items[j];
        if (x->op != y->op)
            return INFINITY;
        distance = fmax(distance, fmax(cabs(x->step - y->step), cabs(x->gradient - y->gradient)));
    }
    return distance;
}
