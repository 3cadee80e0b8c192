/* The lowered form, which is all that the verifier and the emitters read:
 *
 *     one step = processor, then the sum of weight * term, then the processor's inverse. */
#ifndef SG_SCHEME_FORM_H
#define SG_SCHEME_FORM_H

#include "scheme/tree.h"

/* A value, and how far from it the intended one may lie. */
typedef struct {
    mpc_t value;
    long double radius;
} sg_ball;

/* exp(step h X + gradient h^3 [X,[A,X]]), where X is operator `op`. If that is SG_BRACKET, it is
 * exp(step h^n bracket), for a bracket of n matrices that act on the state.
 *
 * A Magnus scheme is written in the same two letters, so that it composes and is verified like any
 * other: A moves the clock, and B samples the operator there. The samples of one row, and the moves
 * between them, are `in_row`. They make one exponential, of the samples' sum. */
typedef struct {
    int op;
    bool in_row;
    bool apart; /* it merges with no neighbour, since it is inexact */
    sg_sub_solver solver;
    char bracket[SG_BRACKET_TEXT];
    sg_ball step, gradient;
    const char *text; /* how the step was typed, if it still is that number */
} sg_subflow;

/* Flows in the order in which they are applied. */
typedef struct {
    sg_subflow *flows;
    size_t count;
} sg_sequence;

typedef struct {
    sg_sequence sequence;
    sg_ball weight, error_weight;
} sg_form_term;

/* No flow does nothing, no neighbours can be merged, and no two terms are the same. */
typedef struct {
    mpfr_prec_t precision;
    int operators;     /* 1 for a Magnus scheme */
    bool from_doubles; /* its table is printed to a double's length, and states no digits */
    sg_sequence processor;
    sg_form_term *terms;
    size_t count;
} sg_form;

/* An embedded scheme becomes terms of weight 0. */
sg_form sg_lower(const sg_node *node, mpfr_prec_t precision);
/* The same with these solvers, in place of the node's own. Flows stay apart where the order of
 * their solver is below `order`, since merging two then changes the step by more than its error. */
sg_form sg_lower_with(const sg_node *node, const sg_sub_solvers *solvers, int order,
                      mpfr_prec_t precision);
/* The `order` at which no inexact flow merges. */
enum { SG_ALL_APART = SG_MAX_ORDER + 1 };
void sg_form_free(sg_form *form);

void sg_ball_init(sg_ball *x, mpfr_prec_t precision);
void sg_ball_set(sg_ball *x, const sg_ball *from);
/* x += factor * y, and x *= y. */
void sg_ball_add(sg_ball *x, long factor, const sg_ball *y);
void sg_ball_multiply(sg_ball *x, const sg_ball *y);
/* Zeroes a part that is only rounding error. */
void sg_ball_clean(sg_ball *x);

void sg_subflow_init(sg_subflow *flow, int op, mpfr_prec_t precision);
/* A flow of the same kind, whose numbers are 0. */
void sg_subflow_init_like(sg_subflow *flow, const sg_subflow *like, mpfr_prec_t precision);
void sg_subflow_clear(sg_subflow *flow);
/* The power of h that goes with its step. */
int sg_subflow_power(const sg_subflow *flow);
/* "B", or the bracket. */
void sg_text_add_generator(sg_text *text, const sg_subflow *flow);
/* Whether they differ by rounding at most. */
bool sg_subflows_equal(const sg_subflow *a, const sg_subflow *b);
/* Whether one flow can do the work of both. */
bool sg_subflows_merge(const sg_subflow *a, const sg_subflow *b);

/* Appends a copy, merged with the last flow if it can be, and dropped if it does nothing. */
void sg_sequence_add(sg_sequence *sequence, const sg_subflow *flow);
/* Appends all of `from` with its step scaled (NULL means by 1), or its adjoint if `reversed`. */
void sg_sequence_append(sg_sequence *sequence, const sg_sequence *from, const sg_ball *scale,
                        bool reversed);
void sg_sequence_append_inverse(sg_sequence *sequence, const sg_sequence *from);
void sg_sequence_conjugate(sg_sequence *sequence);
bool sg_sequences_equal(const sg_sequence *a, const sg_sequence *b);
void sg_sequence_free(sg_sequence *sequence);

/* In a Magnus scheme's sequence, the end of the row that starts with the sample at `first`. */
size_t sg_row_end(const sg_sequence *sequence, size_t first);
/* That sequence as its user calls it: a flow of A for each row, as long as the row's weights sum
 * to. For the caller to free. */
sg_sequence sg_sequence_of_rows(const sg_sequence *sequence);

/* One term between the processor and its inverse, for the caller to free. */
sg_sequence sg_form_processed_term(const sg_form *form, size_t index);

typedef enum { SG_ASYMMETRIC, SG_SYMMETRIC, SG_SYMMETRIC_CONJUGATE } sg_symmetry;

/* What can be read off the flows. Terms of weight 0 count only in `usage`. */
typedef struct {
    bool is_sum, complex_weights, magnus;
    sg_symmetry symmetry; /* of a single product, with its processor */
    bool forward, nonreal, gradient, brackets;
    bool nonreal_brackets;
    double argument; /* the largest |arg| of a step, in radians */
    struct sg_operator_usage {
        int flows;  /* in a step that stands alone, without the processor */
        int merged; /* in each step of a long run */
        bool backward, nonreal, gradient;
        double argument, longest;
    } usage[SG_MAX_OPERATORS];
} sg_traits;

sg_traits sg_form_traits(const sg_form *form);

#endif
