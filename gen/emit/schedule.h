/* The calls that a generated stepper makes, with their clocks and slots. Every target that steps
 * writes out this same schedule. */
#ifndef SG_EMIT_SCHEDULE_H
#define SG_EMIT_SCHEDULE_H

#include "scheme/form.h"

/* In a row of a Magnus scheme: weight * A(t + node h). */
typedef struct {
    mpc_t node, weight;
} sg_call_sample;

typedef struct sg_call sg_call;

typedef struct {
    sg_call *items;
    size_t count;
} sg_calls;

/* The callback of B with its gradient. Any other is the place of a flow in the user's list. */
enum { SG_GRADIENT_CALLBACK = -1 };

struct sg_call {
    sg_subflow flow;
    int callback;
    mpc_t clock, clock_a; /* its operator's and A's, in steps since this step began */
    int slot;
    int ordinal;             /* it is b2 if it is its sequence's second flow of B */
    sg_call_sample *samples; /* a Magnus scheme calls A for each row, with the sum of these */
    size_t sample_count;
    bool descends; /* in sweeps: it follows B, so it runs the inner operators from last to first */
    /* After sg_schedule_fold, a call with a body is a loop. It runs that so many times, each
     * flow.step later than the one before. */
    sg_calls body;
    int times;
};

typedef struct {
    sg_calls *terms; /* one for each term of the form */
    size_t term_count;
    /* The processor, and its inverse with clocks from the end of the last step. */
    sg_calls before, after;
    /* Unless the scheme is a sum, term `main` is the step. If `joins`, then `joined` does the work
     * of its last flow and the next step's first: one call, or none if they cancel. */
    size_t main;
    bool joins;
    sg_calls joined;
    int first_slot[SG_MAX_OPERATORS + 1]; /* the last entry counts all slots */
    /* After the operators' own flows, the user's list has one for each of these: a bracket, or a
     * kick other than B with its gradient. */
    const sg_subflow **further;
    size_t further_count;
    bool has_loops;
} sg_schedule;

/* The form must outlive it. */
sg_schedule sg_schedule_of(const sg_form *form);
void sg_schedule_free(sg_schedule *schedule);
void sg_call_clear(sg_call *call);
/* Turns runs of calls that repeat into loops, if the scheme is nested. */
void sg_schedule_fold(sg_schedule *schedule, const sg_node *node);

/* "exp(dt [A,B]), where dt = c h^2", or "exp(dt C + gradient [C,[A,C]])". */
void sg_text_add_further_flow(sg_text *text, const sg_subflow *flow);

/* Bit k for flow k of the user's list, and this bit for the gradient flow. */
enum { SG_NEEDS_GRADIENT = 1 << SG_MAX_OPERATORS };
unsigned sg_callbacks_needed(const sg_calls *calls);
/* The same for a run of steps, without the processor. */
unsigned sg_kernel_needs(const sg_schedule *schedule, const sg_form *form);
bool sg_is_worth_inlining(const sg_schedule *schedule, const sg_form *form);

/* "b2", or "b2 = 5/12" where the typed form says more than the digits; or "row 2". */
void sg_text_add_call_label(sg_text *text, const sg_call *call);
/* In sweeps: "first", "forth", "last" or "back". */
const char *sg_sweep_part(const sg_call *call);

#endif
