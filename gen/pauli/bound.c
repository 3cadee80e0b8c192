/* Cut a step of length t in the middle, as S = R L. Its error is at most the integral of the norm
 * of
 *
 *     D(t) = i L' L^-1 - (R^-1 H R - i R^-1 R'),
 *
 * since every factor is unitary. Each of the two parts is built flow by flow: conjugate what there
 * is, and add or take away the flow's own term. Conjugating by exp(-i a t P) turns the plane of a
 * string Q that anticommutes with P, and of -i P Q, by the angle 2 a t. We keep each string's
 * Taylor coefficients, in which the order conditions cancel, and bound what each turn leaves out by
 * Lagrange's remainder. Later turns keep the norm of that. A string has the norm 1. */
#include "pauli/bound.h"

#include "support/memory.h"
#include "support/scope.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The limits on memory and work: pairs of a string and a term that anticommute; words of strings;
 * and tests for such pairs. Together they take some seconds, and some hundreds of megabytes. */
enum { MOST_PAIRS = 1 << 24, MOST_WORDS = 1 << 24, MOST_STRINGS = 1 << 21 };
static const double MOST_TESTS = 2e9;
/* The leading error is exact at a depth of the order + 1. One more tightens the bound on long
 * steps, and is taken where the depth before has no more pairs than this. */
enum { FEW_PAIRS = 1 << 19 };
/* Past the limits, norms stand in for the deepest commutators. Above this order, so many would that
 * the bound is of no use. */
enum { HIGHEST_LOOSE_ORDER = 6 };

/* A string that anticommutes with a term P. Once it is linked, -i P string = +-partner. */
typedef struct {
    uint32_t string;
    int32_t
        partner; /* with that sign, and counting from 1; 0 if the pair is listed the other way */
} pair;

typedef struct {
    pair *pairs; /* by string */
    size_t count, linked;
    uint32_t string, tested; /* its own; and 1 + the last one that it was tested against */
} term;

typedef struct {
    uint32_t *items;
    size_t count;
} index_list;

struct sg_commutators {
    const sg_pauli_sum *sum;
    size_t length; /* of a string, in words */
    uint64_t *strings;
    size_t count;
    uint32_t *slots; /* a hash table of 1 + index */
    size_t slot_count;
    term *terms;
    index_list *acting; /* the terms, by qubit */
    /* A string of depth d first appears in a commutator of d terms. Those up to depth d are the
     * first end[d], and are in pairs[d] pairs. */
    int depth;
    size_t end[SG_MAX_ORDER + 4], pairs[SG_MAX_ORDER + 4];
    double tests;
    bool is_full;
};

static uint32_t *slot_of(const sg_commutators *c, const uint64_t *string)
{
    uint64_t hash = 0;
    for (size_t w = 0; w < c->length; w++) {
        hash = (hash ^ string[w]) * 0x9E3779B97F4A7C15U;
        hash ^= hash >> 32;
    }
    for (size_t i = hash * 0x9E3779B97F4A7C15U >> 32;; i++) {
        uint32_t *slot = &c->slots[i & (c->slot_count - 1)];
        if (!*slot || !memcmp(c->strings + (*slot - 1) * c->length, string, 8 * c->length))
            return slot;
    }
}

static uint32_t index_of(sg_commutators *c, const uint64_t *string)
{
    if (2 * c->count >= c->slot_count) {
        free(c->slots);
        c->slot_count = c->slot_count ? 2 * c->slot_count : 1024;
        c->slots = sg_alloc(c->slot_count, sizeof *c->slots);
        c->strings = sg_realloc(c->strings, c->slot_count / 2, 8 * c->length);
        for (size_t i = 0; i < c->count; i++)
            *slot_of(c, c->strings + i * c->length) = (uint32_t)i + 1;
    }
    uint32_t *slot = slot_of(c, string);
    if (!*slot) {
        memcpy(c->strings + c->count * c->length, string, 8 * c->length);
        *slot = (uint32_t)++c->count;
    }
    return *slot - 1;
}

/* Calls visit(c, qubit, index) for each qubit on which the string acts. */
static inline void for_qubits(sg_commutators *c, const uint64_t *string, uint32_t index,
                              void visit(sg_commutators *, int, uint32_t))
{
    int words = c->sum->words;
    for (int w = 0; w < words; w++)
        for (uint64_t left = string[w] | string[words + w]; left; left &= left - 1)
            visit(c, 64 * w + __builtin_ctzll(left), index);
}

static void note_acting(sg_commutators *c, int qubit, uint32_t index)
{
    *SG_APPEND(c->acting[qubit].items, c->acting[qubit].count) = index;
}

sg_commutators *sg_commutators_new(const sg_pauli_sum *sum)
{
    sg_commutators *c = sg_alloc(1, sizeof *c);
    *c = (sg_commutators){sum, .length = 2 * (size_t)sum->words};
    c->terms = sg_alloc(sum->count, sizeof *c->terms);
    c->acting = sg_alloc((size_t)sum->qubits, sizeof *c->acting);
    for (uint32_t j = 0; j < sum->count; j++) {
        c->terms[j].string = index_of(c, sg_pauli_term(sum, j));
        for_qubits(c, sg_pauli_term(sum, j), j, note_acting);
    }
    return c;
}

void sg_commutators_free(sg_commutators *c)
{
    if (!c)
        return;
    for (size_t j = 0; j < c->sum->count; j++)
        free(c->terms[j].pairs);
    for (int q = 0; q < c->sum->qubits; q++)
        free(c->acting[q].items);
    free(c->terms);
    free(c->acting);
    free(c->strings);
    free(c->slots);
    free(c);
}

static void find_pairs(sg_commutators *c, int qubit, uint32_t string)
{
    const index_list *acting = &c->acting[qubit];
    c->tests += (double)acting->count;
    for (size_t i = 0; i < acting->count; i++) {
        term *t = &c->terms[acting->items[i]];
        if (t->tested == string + 1)
            continue;
        t->tested = string + 1;
        c->tests += c->sum->words;
        if (sg_anticommute(c->sum->words, sg_pauli_term(c->sum, acting->items[i]),
                           c->strings + string * c->length)) {
            SG_APPEND(t->pairs, t->count)->string = string;
            c->pairs[c->depth + 1]++;
        }
    }
}

static bool check_limits(sg_commutators *c)
{
    c->is_full = c->pairs[c->depth + 1] > MOST_PAIRS || c->count >= MOST_STRINGS ||
                 c->count * c->length >= MOST_WORDS || c->tests > MOST_TESTS || sg_interrupted();
    return !c->is_full;
}

/* Links the pairs so far, which makes the strings of the next depth, and finds their pairs. */
static void deepen(sg_commutators *c)
{
    uint64_t *product = sg_alloc(c->length, sizeof *product);
    c->pairs[c->depth + 1] = c->pairs[c->depth];
    for (size_t j = 0; j < c->sum->count; j++)
        for (term *t = &c->terms[j]; t->linked < t->count && check_limits(c); t->linked++) {
            pair *p = &t->pairs[t->linked];
            int sign = sg_pauli_product(c->sum->words, sg_pauli_term(c->sum, j),
                                        c->strings + p->string * c->length, product);
            uint32_t partner = index_of(c, product);
            p->partner = partner > p->string ? sign * ((int32_t)partner + 1) : 0;
        }
    free(product);
    for (size_t i = c->end[c->depth]; i < c->count && check_limits(c); i++)
        for_qubits(c, c->strings + i * c->length, (uint32_t)i, find_pairs);
    if (check_limits(c))
        c->end[++c->depth] = c->count;
}

/* One of the two parts. Coefficient k of string i is taylor[k][i], and is 0 from end[k + 1] on. */
typedef struct {
    const sg_commutators *c;
    sg_bound *bound;
    int depth; /* the coefficients from there to the bound's are known only by their norms */
    double *taylor[SG_MAX_ORDER + 2], norms[SG_MAX_ORDER + 3];
} part;

/* power[m] is angle^m / m!. The pair's first coefficient that is not 0 is `first`. */
static inline void turn_pair(const part *s, const pair *p, int first, const double *power)
{
    size_t q = p->string, r = (size_t)abs(p->partner) - 1;
    double sign = p->partner < 0 ? -1 : 1;
    double re[SG_MAX_ORDER + 2], im[SG_MAX_ORDER + 2];
    for (int k = first; k < s->depth; k++) {
        re[k] = s->taylor[k][q];
        im[k] = r < s->c->end[k + 1] ? sign * s->taylor[k][r] : 0;
        /* Horner's rule in i, for the coefficient of t^k in (re + i im) exp(i angle t). */
        double x = 0, y = 0;
        for (int m = k - first; m > 0; m--) {
            double turned = -(y + power[m] * im[k - m]);
            y = x + power[m] * re[k - m];
            x = turned;
        }
        if (k > first) {
            s->taylor[k][q] += x;
            s->taylor[k][r] += sign * y;
        }
    }
}

/* Conjugates by exp(-i t angle/2 P), for the term's string P. */
static void conjugate(part *s, const term *t, double angle)
{
    int last = s->bound->depth;
    double power[SG_MAX_ORDER + 3] = {1};
    for (int m = 1; m <= last; m++)
        power[m] = power[m - 1] * angle / m;
    const pair *end = t->pairs + t->count;
    for (int k = last - 1; k >= 0; k--) {
        double turning = k < s->depth ? 0 : s->norms[k];
        for (const pair *p = t->pairs; k < s->depth && p < end && p->string < s->c->end[k + 1]; p++)
            turning += fabs(s->taylor[k][p->string]);
        /* One sum bounds both a coefficient and the remainder that starts with it. */
        for (int cut = k + 1; cut <= last; cut++)
            s->norms[cut] += turning * fabs(power[cut - k]);
    }
    const pair *p = t->pairs;
    for (int first = 0; first + 1 < s->depth; first++)
        for (; p < end && p->string < s->c->end[first + 1]; p++)
            if (p->partner)
                turn_pair(s, p, first, power);
}

static const sg_spread_flow *flow_at(const sg_spread *s, size_t j)
{
    if (j < s->before.count)
        return &s->before.flows[j];
    j -= s->before.count;
    return j < s->terms->count ? &s->terms->flows[j] : &s->after.flows[j - s->terms->count];
}

/* A flow, if `sign` is 1, or its inverse. */
static void pass_flow(part *s, const sg_spread_flow *f, double sign)
{
    double length = sign * creal(f->flow->step) * s->c->sum->coefficients[f->op];
    conjugate(s, &s->c->terms[f->op], 2 * length);
    s->taylor[0][s->c->terms[f->op].string] += length;
    /* The coefficients are rounded, and so is this sum. */
    s->bound->defect[0] += DBL_EPSILON * fabs(length);
}

static void expand(sg_bound *bound, const sg_commutators *c, const sg_spread *spread)
{
    const int depth = c->depth < bound->depth ? c->depth : bound->depth;
    part left = {c, bound, .depth = depth}, right = left;
    for (size_t k = 0; k < SG_COUNT(left.taylor); k++) {
        left.taylor[k] = sg_alloc((int)k < depth ? c->end[k + 1] : 0, sizeof(double));
        right.taylor[k] = sg_alloc((int)k < depth ? c->end[k + 1] : 0, sizeof(double));
    }
    for (size_t j = 0; j < c->sum->count; j++)
        right.taylor[0][c->terms[j].string] += c->sum->coefficients[j];
    /* With its processor and the inverse around it, the step's powers are still the run. */
    size_t count = spread->terms->count + 2 * spread->before.count, middle = (count + 1) / 2;
    for (size_t j = 0; j < count && !sg_interrupted(); j++)
        if (j < middle)
            pass_flow(&left, flow_at(spread, j), 1);
        else
            pass_flow(&right, flow_at(spread, count - 1 - (j - middle)), -1);
    double norm = 0;
    for (size_t j = 0; j < c->sum->count; j++)
        norm += fabs(c->sum->coefficients[j]);
    /* The coefficients that were not kept cancel as far as the order conditions hold. The factor 4
     * for each letter leaves room for how a sweep combines those conditions. */
    for (int k = depth; k < bound->depth; k++)
        bound->defect[k] = pow(10, -spread->scheme->digits) * (k + 1) * pow(4 * norm, k + 1);
    for (int k = 1; k <= bound->depth; k++)
        bound->remainder[k] = left.norms[k] + right.norms[k];
    for (size_t k = 0; k < SG_COUNT(left.taylor); k++) {
        for (size_t i = 0; (int)k < depth && i < c->end[k + 1]; i++)
            bound->defect[k] += fabs(left.taylor[k][i] - right.taylor[k][i]);
        free(left.taylor[k]);
        free(right.taylor[k]);
    }
}

const char *sg_bound_of(sg_bound *bound, sg_commutators *c, const sg_spread *spread)
{
    if (spread->scheme->traits.is_sum || spread->scheme->traits.nonreal)
        return "it holds for products of unitary flows, and so for no weighted sum or complex step";
    int order = sg_order_plain(&spread->scheme->order);
    while (!c->is_full && c->depth < order + 1)
        deepen(c);
    bool has_few = c->depth > order && c->pairs[order + 1] <= FEW_PAIRS;
    if (has_few && !c->is_full && c->depth == order + 1)
        deepen(c);
    if (order < 1 || c->depth < (order <= HIGHEST_LOOSE_ORDER ? 1 : order))
        return "the nested commutators of its order pass the limit on the bound's work";
    *bound = (sg_bound){.depth = (int)fmax(fmin(c->depth, order + 1 + has_few), order),
                        .is_loose = c->depth < order};
    expand(bound, c, spread);
    return NULL;
}

double sg_bound_after(const sg_bound *bound, double time, long steps)
{
    double h = time / (double)steps, power = time, defect = 0;
    double least = 2; /* both are unitary */
    for (int k = 0; k < bound->depth; k++) {
        defect += bound->defect[k] * power / (k + 1);
        power *= h;
        least = fmin(least, defect + bound->remainder[k + 1] * power / (k + 2));
    }
    return least;
}
