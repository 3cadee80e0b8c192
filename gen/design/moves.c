/* Moves work on the typed part of a list. That of a mirrored splitting is the first half of the
 * step, so its central flow counts half. */
#include "design/moves.h"

#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* SplitMix64, of Steele, Lea and Flood. */
static uint64_t next_bits(sg_random *random)
{
    uint64_t z = random->state += 0x9E3779B97F4A7C15U;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
    z = (z ^ z >> 27) * 0x94D049BB133111EBU;
    return z ^ z >> 31;
}

sg_random sg_random_of(long seed, long start)
{
    return (sg_random){next_bits(&(sg_random){(uint64_t)seed << 32 | (uint64_t)start})};
}

double sg_uniform(sg_random *random)
{
    return (double)(next_bits(random) >> 11) * 0x1p-53;
}

size_t sg_pick(sg_random *random, size_t count)
{
    return (size_t)(sg_uniform(random) * (double)count);
}

static double either_way(sg_random *random)
{
    return 2 * sg_uniform(random) - 1;
}

static double complex noise(const sg_coefficient *c, sg_random *random)
{
    double re = either_way(random);
    return c->range == SG_COMPLEX ? re + either_way(random) * I : re;
}

static int operators_of(const sg_ansatz *a)
{
    int operators = 0;
    for (size_t j = 0; j < a->flow_count; j++)
        operators = a->flows[j].op >= operators ? a->flows[j].op + 1 : operators;
    return operators;
}

static bool halves_centre(const sg_ansatz *a)
{
    return !a->composes && a->symmetry != SG_ASYMMETRIC;
}

static void scale_flow(sg_numeric_flow *flow, double factor)
{
    flow->step *= factor;
    flow->gradient *= factor;
}

static void cut_to_typed(const sg_ansatz *a, sg_flow_list *list)
{
    if (halves_centre(a) && list->count % 2 == 1)
        scale_flow(&list->items[list->count / 2], 0.5);
    if (a->symmetry != SG_ASYMMETRIC)
        list->count = (list->count + 1) / 2;
}

/* Gives each flow the next typed coefficient of its operator, and tells how many that takes, or one
 * more than there are. Unless `typed` is NULL, it gets the flows. */
static size_t align(const sg_ansatz *a, const sg_flow_list *list, sg_numeric_flow *typed)
{
    size_t j = 0;
    for (size_t i = 0; i < list->count; i++, j++) {
        while (j < a->typed_count && a->typed[j].op != list->items[i].op)
            j++;
        if (j == a->typed_count)
            return j + 1;
        if (typed)
            typed[j] = list->items[i];
    }
    return j;
}

/* The flows of a splitting that then meet become one. */
static void drop_flow(const sg_ansatz *a, sg_flow_list *list, size_t place)
{
    sg_flow_list_remove(list, place);
    if (a->composes || place == 0 || place == list->count ||
        list->items[place - 1].op != list->items[place].op)
        return;
    list->items[place - 1].step += list->items[place].step;
    list->items[place - 1].gradient += list->items[place].gradient;
    sg_flow_list_remove(list, place);
}

/* The shortest of a few. */
static size_t short_flow(const sg_flow_list *list, size_t tries, sg_random *random)
{
    size_t best = sg_pick(random, list->count);
    while (--tries > 0) {
        size_t other = sg_pick(random, list->count);
        best = cabs(list->items[other].step) < cabs(list->items[best].step) ? other : best;
    }
    return best;
}

/* In a splitting, flows of length 0 will come between the two parts. In a composition, a step and
 * its negative cancel. */
static void split_flow(const sg_ansatz *a, sg_flow_list *list, sg_random *random)
{
    size_t place = sg_pick(random, list->count);
    sg_numeric_flow part = list->items[place];
    double share = sg_uniform(random);
    if (a->bound_count == 0)
        share = 3 * share - 1;
    scale_flow(&part, share);
    if (a->composes && a->bound_count == 0 && list->count + 2 <= a->typed_count &&
        sg_pick(random, 2)) {
        sg_flow_list_insert(list, place, part);
        scale_flow(&part, -1);
    } else {
        scale_flow(&list->items[place], 1 - share);
    }
    sg_flow_list_insert(list, place, part);
}

/* Frees the list. */
static void fit_typed(const sg_ansatz *a, sg_flow_list list, sg_random *random, double *x)
{
    while (align(a, &list, NULL) > a->typed_count)
        drop_flow(a, &list, short_flow(&list, list.count / 2 + 1, random));
    size_t period = a->composes ? 1 : 2 * (size_t)(operators_of(a) - 1);
    while (list.count > 0 && align(a, &list, NULL) + period <= a->typed_count)
        split_flow(a, &list, random);
    sg_numeric_flow *typed = sg_alloc(a->typed_count, sizeof *typed);
    align(a, &list, typed);
    if (halves_centre(a))
        scale_flow(&typed[a->typed_count - 1], 2);
    sg_ansatz_assign(a, typed, x);
    free(typed);
    free(list.items);
}

void sg_fit_flows(const sg_ansatz *a, const sg_flow_list *flows, sg_random *random, double *x)
{
    int operators = operators_of(a);
    sg_flow_list steps = sg_composition_of_flows(flows, operators), list = {0};
    if (steps.count > 0 && !a->composes)
        list = sg_flows_of_composition(&steps, operators, a->flows[0].op == SG_A);
    else
        for (size_t j = 0; j < flows->count; j++)
            if (!a->composes || (flows->items[j].op != flows->items[0].op &&
                                 flows->items[j].op % (operators - 1) == 0))
                sg_flow_list_insert(&list, list.count, flows->items[j]);
    for (size_t j = 0; a->composes && j < list.count; j++)
        list.items[j].op = SG_B;
    free(steps.items);
    cut_to_typed(a, &list);
    fit_typed(a, list, random, x);
}

/* Steps of about 1 whose cubes sum to about 0: some are negative, or all lie off the real axis. */
static sg_flow_list typical_steps(const sg_ansatz *a, size_t count, sg_random *random)
{
    sg_flow_list steps = {sg_alloc(count, sizeof *steps.items), count};
    double backward = a->bound_count > 0 || a->nonreal ? 0 : 0.1 + 0.3 * sg_uniform(random);
    double spread = 0.1 + 0.6 * sg_uniform(random), sign = 1;
    for (size_t i = 0; i < count; i++) {
        double complex step = 1 + spread * either_way(random);
        sign = sg_uniform(random) < 0.75 ? -sign : sign;
        if (a->nonreal)
            step *= cexp(I * sign * M_PI / 6 * (1 + either_way(random)));
        else if (sg_uniform(random) < backward)
            step *= -cbrt((1 - backward) / backward);
        steps.items[i] = (sg_numeric_flow){SG_B, step / (double)count, .gradient = 0};
    }
    return steps;
}

/* Each flow of a splitting is made of two neighbouring steps of Lie's scheme and its adjoint. */
void sg_guess_typical(const sg_ansatz *a, sg_random *random, double *x)
{
    size_t count = a->typed_count, repeats = a->composes ? 1 : 1 + sg_pick(random, 2);
    sg_flow_list steps = typical_steps(a, count, random);
    sg_numeric_flow *typed = sg_alloc(count, sizeof *typed);
    for (size_t j = 0; j < count; j++) {
        size_t last = j + 1 == count && halves_centre(a) && j > 0 ? j - 1 : j;
        typed[j].step = steps.items[last / repeats].step;
        if (a->total == 0)
            typed[j].step = 0.4 * noise(&a->typed[j], random);
        else if (!a->composes)
            typed[j].step = (typed[j].step + (j > 0 ? steps.items[(j - 1) / repeats].step : 0)) *
                            (1 + 0.2 * noise(&a->typed[j], random));
    }
    sg_ansatz_assign(a, typed, x);
    free(typed);
    free(steps.items);
}

static void perturb(const sg_ansatz *a, double size, sg_random *random, double *x)
{
    for (const sg_coefficient *c = a->typed; c < a->typed + a->typed_count; c++) {
        if (c->re != SG_NO_UNKNOWN)
            x[c->re] += size / c->length * either_way(random);
        if (c->im != SG_NO_UNKNOWN)
            x[c->im] += size / c->length * either_way(random);
    }
}

void sg_guess(const sg_ansatz *a, sg_random *random, double *x)
{
    if (a->total == 0 || sg_pick(random, 3) > 0) {
        sg_guess_typical(a, random, x);
        return;
    }
    sg_numeric_flow *typed = sg_alloc(a->typed_count, sizeof *typed);
    for (size_t j = 0; j < a->typed_count; j++)
        typed[j].step = 1.0 / a->typed[j].length;
    sg_ansatz_assign(a, typed, x);
    free(typed);
    double reach = sg_uniform(random);
    perturb(a, a->bound_count > 0 ? reach : pow(3.0 * a->typed->length, reach), random, x);
}

static void swap_flows(sg_flow_list *list, size_t i, size_t j)
{
    sg_numeric_flow flow = list->items[i];
    list->items[i] = list->items[j];
    list->items[j] = flow;
}

/* The place of another flow of the same operator, most often a near one; or `place` itself. */
static size_t partner_of(const sg_flow_list *list, size_t place, sg_random *random)
{
    size_t best = place, distance = list->count;
    for (size_t tries = 2 + sg_pick(random, list->count); tries-- > 0;) {
        size_t other = sg_pick(random, list->count);
        size_t gap = other > place ? other - place : place - other;
        if (gap > 0 && gap < distance && list->items[other].op == list->items[place].op) {
            best = other;
            distance = gap;
        }
    }
    return best;
}

enum { SHAKE, SWAP, REVERSE, SHIFT, RESPLIT, CROSS, MOVE_COUNT };

static void apply_move(const sg_ansatz *a, int move, sg_flow_list *list, const sg_flow_list *second,
                       sg_random *random)
{
    size_t place = sg_pick(random, list->count), partner = partner_of(list, place, random);
    size_t low = place < partner ? place : partner, high = place + partner - low;
    switch (move) {
    case SWAP:
        swap_flows(list, low, high);
        break;
    case REVERSE:
        high = partner_of(list, high, random);
        for (size_t i = low < high ? low : high, j = low + high - i; i < j; i++, j--)
            swap_flows(list, i, j);
        break;
    case SHIFT:
        /* One stage leaves its place for another. */
        partner = sg_pick(random, list->count);
        for (size_t stage = a->composes ? 1 : 2; place >= partner + stage; place -= stage)
            for (size_t i = 0; i < stage && place + i < list->count; i++)
                swap_flows(list, place + i, place + i - stage);
        for (size_t stage = a->composes ? 1 : 2; place + stage <= partner; place += stage)
            for (size_t i = 0; i < stage && place + i + stage < list->count; i++)
                swap_flows(list, place + i, place + i + stage);
        break;
    case RESPLIT:
        if (list->count > 3)
            drop_flow(a, list, short_flow(list, 3, random));
        break;
    case CROSS:
        for (size_t j = place; j < list->count && j < second->count; j++)
            list->items[j] = second->items[j];
        break;
    default:
        break;
    }
}

void sg_mutate(const sg_ansatz *a, const double *root, const double *second, sg_random *random,
               double *x)
{
    sg_flow_list list = sg_ansatz_steps(a, root), other = sg_ansatz_steps(a, second);
    cut_to_typed(a, &list);
    cut_to_typed(a, &other);
    int move = (int)sg_pick(random, MOVE_COUNT);
    apply_move(a, move, &list, &other, random);
    while (sg_pick(random, 4) == 0)
        apply_move(a, (int)sg_pick(random, MOVE_COUNT), &list, &other, random);
    fit_typed(a, list, random, x);
    perturb(a, move == SHAKE ? 0.3 + 1.5 * sg_uniform(random) : 0.1, random, x);
    free(other.items);
}
