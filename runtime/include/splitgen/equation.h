/* An initial-value problem, stated as text. docs/problems.md describes the language.
 *
 * These calls only collect statements, in any order, and copy what they are given. Any fault, a
 * failed allocation among them, is reported by sg_simulation_plan. All accept a NULL equation. */
#ifndef SG_EQUATION_H
#define SG_EQUATION_H

#include "solver.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct sg_equation sg_equation;

/* NULL if there is no memory. */
sg_equation *sg_equation_create(void);
void sg_equation_free(sg_equation *equation);

/* Says where the statements that follow were typed, for messages. `column` is that of a text's
 * first character. Either number may be 0 if it is not known. */
void sg_equation_origin(sg_equation *equation, const char *file, int line, int column);

/* Adds the next of x, y and z. `cells` counts points on a periodic axis and intervals between
 * walls; with 0 the solver finds them. With no axis, the equations are ordinary ones. */
void sg_equation_axis(sg_equation *equation, double lower, double upper, size_t cells);

/* What `name` and `text` hold. */
typedef enum {
    SG_TEXT_EQUATION = 1, /* NULL, or an operator "A" to "H"; "u_t = ...", or "psi = ..." */
    SG_TEXT_PARAMETER,    /* its name; a constant formula. A later one replaces an earlier */
    SG_TEXT_SYMBOL,       /* its name; a formula in kx, ky and kz */
    SG_TEXT_INITIAL,      /* a field, or NULL if there is only one; a formula */
    SG_TEXT_BOUNDARY,     /* a face, or "all"; a condition, "periodic" or "none" */
    SG_TEXT_DIAGNOSTIC,   /* its name; a formula that gives a number */
    SG_TEXT_GROUND_STATE, /* as for SG_TEXT_INITIAL, which is then a guess; the norm */
    SG_TEXT_STOP,         /* NULL; two numbers' formulas with < or > between, or "steady" */
    SG_TEXT_OUTPUT,       /* its name; a formula that gives a derived field */
    SG_TEXT_WALL,         /* "left" or "right"; "u = g" or "u_x = g": an sg_wall, described below */
    SG_TEXT_CONSTRAINT,   /* its unknown; the equation that fixes it, as "lap(psi) = -w" */
    SG_TEXT_NOISE,        /* its name; "white" or "uniform" */
    SG_TEXT_SPECTRUM,     /* the name of a noise; its power spectrum, in kx, ky and kz */
    SG_TEXT_CALCULUS      /* NULL; "ito" or "stratonovich" */
} sg_statement;

/* SG_TEXT_WALL is SG_TEXT_BOUNDARY, except for one field on a line that has it on both faces. It is
 * then dropped at an outflow, and a split of the kinds of sg_term runs on the grid's own points. */

void sg_equation_state(sg_equation *equation, sg_statement kind, const char *name,
                       const char *text);

/* Fills in a value for each of `count` points; argument k at point i is arguments[k][i]. Equal
 * arguments must give equal values. A result other than 0 fails the run. Only the thread that runs
 * the simulation calls it. */
typedef int sg_function(void *ctx, size_t count, const double *const *arguments,
                        sg_complex *values);

/* Lets formulas call name(...) with this many real arguments, from 0 to 6. */
void sg_equation_function(sg_equation *equation, const char *name, int arguments, int is_complex,
                          sg_function *function, void *ctx);

/* Fills in `count` of an array's values from number `first` on, with the last axis varying
 * fastest. A result other than 0 fails the run. */
typedef int sg_array_reader(void *ctx, size_t first, size_t count, sg_complex *values);

/* Lets formulas use `name` for the interpolant of values on a uniform grid over the whole domain.
 * `shape` has its points along each of `dims` axes, walls included. */
void sg_equation_array(sg_equation *equation, const char *name, int dims, const size_t *shape,
                       int is_complex, sg_array_reader *reader, void *ctx);

/* Marks a place along axis 0, 1 or 2 where coefficients jump, or a time at which a function of the
 * caller's jumps or has a corner. */
#define SG_TIME_AXIS (-1)
void sg_equation_break(sg_equation *equation, int axis, double at);

/* The time of the initial values, and the output times: increasing, and none before `start`. */
void sg_equation_times(sg_equation *equation, double start, const double *times, size_t count);

/* Takes the diagnostics at the start and every `interval` from then on, not at the output times. */
void sg_equation_diagnose_every(sg_equation *equation, double interval);

/* Makes the grid the model, as in a lattice: it is neither refined, dealiased nor blamed for an
 * error. Every axis must be periodic, and have its `cells`. */
void sg_equation_discrete(sg_equation *equation);

/* Of noise() and the noises. It is 0 unless this is called. */
void sg_equation_seed(sg_equation *equation, unsigned long long seed);

/* States a problem's axes, walls and operators, for a field u. The initial value and the times are
 * still to be given. What the problem points to must outlive the equation. */
void sg_equation_problem(sg_equation *equation, const sg_problem *problem);

/* Advances the values at this process's points in place, as an sg_flow does. Field f starts at
 * values + f * stride, and each value has `width` doubles: 2 if the fields or the scheme are
 * complex, and otherwise 1. It returns 0, SG_ETOOLONG for a shorter step, or else fails the run. */
typedef int sg_values_flow(void *ctx, double *values, size_t points, size_t stride, size_t width,
                           const sg_stage *stage);

enum {
    SG_FLOW_BACKWARD = 1, /* it can take steps with a negative real part */
    SG_FLOW_COMPLEX = 2,  /* it can take complex steps */
    SG_FLOW_KICK = 4      /* [this,[this,[this,other]]] = 0, and it honours stage->gradient */
};

/* Makes a flow of the caller's the operator "A" to "H". A field that only such flows change is
 * declared by "u_t = 0". The flow sees only the equation's own grid. */
void sg_equation_flow(sg_equation *equation, const char *name, unsigned abilities,
                      sg_values_flow *flow, void *ctx);

#ifdef __cplusplus
}
#endif

#endif
