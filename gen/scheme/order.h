/* An order and an effective order in one, and what it assumes of the problem. */
#ifndef SG_SCHEME_ORDER_H
#define SG_SCHEME_ORDER_H

#include "scheme/sub_solver.h"

#define SG_NYSTROM_BRACKET "[B,[B,[B,A]]]"

/* The conditions with k B's hold up to degree[k]. That never grows with k, degree[0] equals
 * degree[1], and the last entry is the plain order. All 0 claims nothing. */
typedef struct {
    int degree[SG_MAX_WORD_LENGTH + 1];
} sg_order;

static inline int sg_order_plain(const sg_order *order)
{
    return order->degree[SG_MAX_WORD_LENGTH];
}

/* Makes the conditions with at most `most_b` B's hold to `degree` at least. */
void sg_order_raise(sg_order *order, int most_b, int degree);
/* Makes those with `least_b` B's or more hold to `degree` at most. */
void sg_order_lower(sg_order *order, int least_b, int degree);
bool sg_order_covers(const sg_order *order, const sg_order *claim);
/* The most B's in a condition of this degree that holds; -1 if none does. */
int sg_order_most_b(const sg_order *order, int degree);
/* The effective order is degree[1], ..., degree[length], and ends in the plain order. */
int sg_order_length(const sg_order *order);
/* "order 4", or "effective order (6,4)". */
void sg_text_add_order(sg_text *text, const sg_order *order);

/* The brackets that vanish, and how the flows are solved. Each bracket is kept as text without
 * spaces, which is known to read. */
typedef struct {
    int count;
    char bracket[SG_MAX_ASSUMED][SG_BRACKET_TEXT];
    sg_sub_solvers solvers;
} sg_assumptions;

sg_assumptions sg_with_exact_flows(const sg_assumptions *assume);
/* Makes the gradients Hessian-free, of each operator with a bit in `kicks`. */
sg_assumptions sg_with_hessian_free(const sg_assumptions *assume, unsigned kicks);

bool sg_assumptions_have(const sg_assumptions *assume, const char *bracket);
/* Adds it unless it is there. Gives false if there is no room. */
bool sg_assumptions_add(sg_assumptions *assume, const char *bracket);
/* Adds the value of --assume. Reports a bad one, and gives false. */
bool sg_assumptions_read_flag(const char *text, sg_assumptions *assume);
/* The terms with at most this many B's vanish at every degree, and not just as far as measured. */
int sg_order_exact_powers(const sg_order *order, const sg_assumptions *assume, int operators);
/* "(8,6,4)", or with two exact powers "(all,all,4)". */
void sg_text_add_degrees(sg_text *text, const sg_order *order, int exact_powers);
void sg_text_add_assumptions(sg_text *text, const sg_assumptions *assume, const char *separator);

#endif
