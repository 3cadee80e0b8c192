/* How an operator's flow is really computed: exactly, or by one step of a method. */
#ifndef SG_SCHEME_SUB_SOLVER_H
#define SG_SCHEME_SUB_SOLVER_H

#include "scheme/word.h"

typedef enum {
    SG_ANY_METHOD, /* of that order and symmetry */
    SG_EULER,
    SG_BACKWARD_EULER,
    SG_CRANK_NICOLSON,
    SG_HEUN,
    SG_RK4,
    SG_SDIRK2,
    /* Only a flow with a gradient is inexact: p += b h F(q + 2 (c/b) h^2 F(q)). */
    SG_HESSIAN_FREE
} sg_flow_method;

/* A flow of X is exp(t X + the sum of t^k Xk), over the powers k above `order`; only the odd ones
 * if it is symmetric. All 0 is an exact flow. */
typedef struct {
    sg_flow_method method;
    int order;
    bool symmetric;
} sg_sub_solver;

typedef struct {
    sg_sub_solver of[SG_MAX_OPERATORS];
} sg_sub_solvers;

/* Expanding its force gives b h B + c h^3 [B,[A,B]], and then a kick for each h^(2k+1) c^k/b^(k-1).
 */
static const sg_sub_solver SG_HESSIAN_FREE_KICK = {SG_HESSIAN_FREE, 4, true};

static inline bool sg_errs_at_power(sg_sub_solver solver, int power)
{
    return solver.order > 0 && power > solver.order && (!solver.symmetric || power % 2 == 1);
}

/* The least order among them; 0 if all flows are exact. */
int sg_sub_solvers_order(const sg_sub_solvers *solvers);
/* Sets in `solvers` each that `from` has. */
void sg_sub_solvers_take(sg_sub_solvers *solvers, const sg_sub_solvers *from);

/* Gives NULL, or what is wrong with the name, to follow it in a message. */
const char *sg_sub_solver_read(const char *name, sg_sub_solver *solver);
/* Reads "B=NAME", or several with commas between. Reports a bad one, and gives false. */
bool sg_sub_solvers_read_flag(const char *text, sg_sub_solvers *solvers);

void sg_text_add_sub_solver(sg_text *text, sg_sub_solver solver);
/* "heun for A and rk4 for B" */
void sg_text_add_sub_solvers(sg_text *text, const sg_sub_solvers *solvers);
/* " --solver B=NAME" for each. */
void sg_text_add_solver_flags(sg_text *text, const sg_sub_solvers *solvers);

/* What one step multiplies y by, on y' = z y: the quotient of two polynomials that start with 1. A
 * class of methods is represented by Taylor's polynomial, or if symmetric by the diagonal Pade
 * approximant. */
typedef struct {
    double numerator[SG_MAX_WORD_LENGTH + 1], denominator[SG_MAX_WORD_LENGTH + 1];
    int numerator_degree, denominator_degree;
} sg_stability_function;

sg_stability_function sg_stability_function_of(sg_sub_solver solver);
/* Its Taylor coefficients, from 0 to `degree`; those of exp(z) for an exact flow. */
void sg_stability_series(sg_sub_solver solver, int degree, long double *coefficients);

#endif
