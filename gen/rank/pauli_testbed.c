/* A scheme on a Pauli sum: by the matrices of its blocks, or by the bound. */
#include "rank/pauli_testbed.h"

#include "pauli/bound.h"
#include "pauli/rotations.h"
#include "rank/own_matrices.h"
#include "support/diagnostic.h"
#include "support/memory.h"
#include "support/scope.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    sg_testbed bed;
    sg_tapered_sum sum;
    double time;
    sg_dense_propagator *exact; /* for each block */
    unsigned block, worst;      /* the one at hand, and the one that last erred most */
} blocks;

static const char *obstacle(const sg_checked *scheme)
{
    if (scheme->traits.gradient || scheme->traits.brackets)
        return "it needs the flow of a commutator";
    return sg_sub_solvers_order(&scheme->node->assume.solvers) > 0
               ? "it has a solver, and the flow of a Pauli string is exact"
               : NULL;
}

static sg_dense_propagator rotations(void *context, const sg_spread *spread,
                                     const sg_spread_term *flows, double h)
{
    (void)spread;
    const blocks *b = context;
    return sg_rotations_of(&b->sum, b->block, flows, h);
}

static double error_of(sg_testbed *bed, sg_entrant *e, long steps)
{
    blocks *b = (blocks *)bed;
    double largest = 0;
    for (b->block = 0; b->block < 1U << b->sum.symmetries && !sg_interrupted(); b->block++) {
        double error = sg_propagator_error(&e->spread, rotations, b, &b->exact[b->block], b->time,
                                           steps, false);
        b->worst = error > largest ? b->block : b->worst;
        largest = fmax(largest, error);
    }
    return largest;
}

static void step_state(const blocks *b, const sg_spread *s, double complex *state, long steps)
{
    size_t size = b->exact->size;
    double h = b->time / (double)steps;
    double complex *term = sg_alloc(2 * size, sizeof *term), *change = term + size;
    sg_rotate_state(state, &b->sum, b->worst, &s->before, h, 1);
    if (s->count == 1)
        sg_rotate_state(state, &b->sum, b->worst, s->terms, h, steps);
    for (long k = 0; s->count > 1 && k < steps; k++) {
        memset(change, 0, size * sizeof *change);
        for (const sg_spread_term *t = s->terms; t < s->terms + s->count; t++) {
            memcpy(term, state, size * sizeof *term);
            sg_rotate_state(term, &b->sum, b->worst, t, h, 1);
            for (size_t i = 0; i < size; i++)
                change[i] += t->weight * (term[i] - state[i]);
        }
        for (size_t i = 0; i < size; i++)
            state[i] += change[i];
    }
    sg_rotate_state(state, &b->sum, b->worst, &s->after, h, 1);
    free(term);
}

/* The error on one state, less what rounding may have added. */
static double least_error_of(sg_testbed *bed, const sg_entrant *e, long steps)
{
    const blocks *b = (blocks *)bed;
    size_t size = b->exact->size;
    /* The matrices take a step of as many states as they have rows, and those vectorise. */
    if ((size_t)steps > (size << b->sum.symmetries) / 4)
        return 0;
    double complex *start = sg_alloc(2 * size, sizeof *start), *state = start + size;
    for (size_t i = 0; i < size; i++) /* phases with no pattern that a Hamiltonian would share */
        start[i] = state[i] = cexp(I * (double)((i + 1) * (i + 1) * (i + 1))) / sqrt((double)size);
    step_state(b, &e->spread, state, steps);
    double square = 0;
    for (size_t i = 0; i < size; i++) {
        for (size_t j = 0; j < size; j++)
            state[i] -= b->exact[b->worst].entries[i * size + j] * start[j];
        square += creal(state[i] * conj(state[i]));
    }
    free(start);
    double flows = sg_cost_of_steps(sg_tariff_of(&e->spread, NULL, false), steps);
    return isnan(square) ? INFINITY : fmax(sqrt(square) - flows * DBL_EPSILON, 0);
}

static void free_blocks(sg_testbed *bed)
{
    blocks *b = (blocks *)bed;
    for (unsigned block = 0; block < 1U << b->sum.symmetries; block++)
        free(b->exact[block].entries);
    free(b->exact);
    free(b->sum.terms);
    free(b);
}

sg_testbed *sg_pauli_testbed(const sg_pauli_sum *sum, double time)
{
    sg_tapered_sum tapered = sg_pauli_taper(sum);
    if (!tapered.terms)
        return NULL;
    blocks *b = sg_alloc(1, sizeof *b);
    *b = (blocks){{(int)sum->count, .wants_gates = true, .noise = 8 * DBL_EPSILON,
                   .obstacle = obstacle, .error = error_of, .least_error = least_error_of,
                   .free = free_blocks},
                  tapered,
                  .time = time};
    size_t size = (size_t)1 << tapered.qubits;
    b->exact = sg_alloc((size_t)1 << tapered.symmetries, sizeof *b->exact);
    for (unsigned block = 0; block < 1U << tapered.symmetries; block++) {
        double complex *generator = sg_alloc(size * size, sizeof *generator);
        sg_add_pauli_generator(generator, &tapered, sum->count, block, time);
        b->exact[block] = sg_exponential_of(size, generator);
        sg_propagator_make_plain(&b->exact[block]);
        free(generator);
    }
    return &b->bed;
}

typedef struct {
    sg_testbed bed;
    sg_commutators *commutators;
    double time;
    const char *refusal;
    bool has_warned;
} bounds;

static double bound_of(sg_testbed *bed, sg_entrant *e, long steps)
{
    bounds *b = (bounds *)bed;
    if (!e->memo) {
        e->memo = sg_alloc(1, sizeof(sg_bound));
        if ((b->refusal = sg_bound_of(e->memo, b->commutators, &e->spread)))
            return NAN;
        if (((sg_bound *)e->memo)->is_loose && !b->has_warned)
            sg_warning("the nested commutators of order %d pass the limit on the bound's work, so "
                       "norms stand in for the deepest: the bound holds, but is looser",
                       sg_order_plain(&e->spread.scheme->order));
        b->has_warned |= ((sg_bound *)e->memo)->is_loose;
    }
    return sg_bound_after(e->memo, b->time, steps);
}

const char *sg_bound_refusal(const sg_testbed *bed)
{
    return ((const bounds *)bed)->refusal;
}

static void free_bounds(sg_testbed *bed)
{
    sg_commutators_free(((bounds *)bed)->commutators);
    free(bed);
}

sg_testbed *sg_bound_testbed(const sg_pauli_sum *sum, double time)
{
    bounds *b = sg_alloc(1, sizeof *b);
    *b = (bounds){{(int)sum->count, .wants_gates = true, .is_bound = true, .obstacle = obstacle,
                   .error = bound_of, .free = free_bounds},
                  sg_commutators_new(sum),
                  .time = time};
    return &b->bed;
}
