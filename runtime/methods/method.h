/* A method solves one operator of a split. Each is one file, and one line of methods.def. */
#ifndef SG_METHODS_METHOD_H
#define SG_METHODS_METHOD_H

#include "core/error.h"
#include "spaces/space.h"
#include "splitgen/control.h"

#include <complex.h>

/* What the integrator tells a flow, and what the flow tells it. */
typedef struct {
    double accuracy; /* the absolute error that a flow may make in unit time; 0 means rounding */
    bool adaptive;   /* the step can be tried again, so a flow may return SG_ETOOLONG */
    bool truncated;  /* a flow has lost detail for which the grid has no room */
    long shocks;
    double steps_at_a_point; /* on average, in the last flow that stepped each point */
    sg_failure error;
} sg_context;

/* A sub-flow. Its own struct starts with this one, and lives in the grid's pool. `flow` allocates
 * nothing, and returns SG_OK, SG_ETOOLONG, SG_BLOWUP, or another status with context->error
 * written. On a cluster every rank must return the same: see sg_grid_agree. */
typedef struct sg_operator sg_operator;
struct sg_operator {
    int (*flow)(sg_operator *self, sg_state *u, const sg_stage *stage, sg_context *context);
    void (*begin_step)(sg_operator *self); /* NULL unless flows share something within a step */
    /* Unless NULL, scales down the part of a step's error that this operator will soon damp. */
    void (*discount)(const sg_operator *self, double h, sg_state *error);
    struct sg_forcing *forcing; /* that the flow reads, for a boundary correction to set; or NULL */
};

static inline double complex sg_stage_dt(const sg_stage *stage)
{
    return stage->dt + stage->dt_im * I;
}

/* Which steps an operator can take. */
typedef struct {
    const char *name;   /* such as "diffusion" */
    bool backward;      /* steps with a negative real part */
    double argument;    /* the largest |arg| of a complex step: 0 for none, pi for any */
    bool nonanalytic;   /* no operator may take a complex step beside this one */
    bool kick;          /* [this,[this,[this,A]]] = 0, and its flow honours stage->gradient */
    const char *remedy; /* added to the refusal of a complex step, unless NULL */
} sg_abilities;

/* An operator that is to be solved. */
typedef struct {
    const sg_pde *pde;
    const sg_space_kind *space;
    const sg_part *part;
    const sg_part *drift; /* A, if this is B and there is no C; otherwise NULL */
    int letter;           /* that the user gave it, from 0 for A; or -1 */
    const sg_term *term;  /* of an sg_problem, which names a method or a closure; or NULL */
    const sg_scheme *scheme;
    const sg_usage *usage;
} sg_task;

/* What stands for an operator. */
typedef enum { SG_SOLVES_TREES, SG_SOLVES_CALLERS_FLOW, SG_SOLVES_MAGNUS_ROWS } sg_solves;

typedef struct {
    const char *name; /* for --explain */
    /* If so, it narrows the abilities, which come as the operator itself allows. */
    bool (*applies)(sg_forest *f, const sg_task *task, sg_abilities *abilities);
    double (*cost)(const sg_task *task); /* of a flow, in passes over the fields */
    /* It may leave the grid's pool failed. */
    sg_status (*create)(const sg_task *task, sg_grid *grid, sg_operator **made, sg_failure *error);
    /* Unless NULL, its flows share something with the split's others within a step. Once every
     * operator is made, this is called once with them all, and may replace them. */
    sg_status (*couple)(const sg_task *tasks, sg_grid *grid, sg_operator **operators,
                        sg_failure *error);
    sg_solves solves;
    unsigned needs;   /* of the space: SG_HAS_... */
    double copies;    /* of the fields that it holds, beyond the half that any flow is allowed */
    bool is_stepped;  /* a flow takes adaptive steps of its own, so it conserves nothing exactly */
    bool is_diagonal; /* a flow only multiplies each mode, or each small block of them */
    bool advects;     /* it is made for a polynomial flux */
    bool is_axial;    /* it transforms along one axis at a time */
} sg_method;

#define SG_METHOD(name) extern const sg_method name;
#include "methods/methods.def"
#undef SG_METHOD

/* What the operator itself allows, whatever solves it. */
sg_abilities sg_abilities_of(sg_forest *f, const sg_task *task);

/* Whether the operator may be held at the clock of the drift, which alone then moves time. */
bool sg_can_hold_time(const sg_task *task);

/* The cheapest that applies; or NULL. */
const sg_method *sg_choose_method(sg_forest *f, const sg_task *task, sg_abilities *abilities);

/* How many tables of this many bytes an operator should keep: one for each slot, within reason.
 * A slot's table is then number slot % count. */
size_t sg_cached_slots(const sg_usage *usage, size_t bytes);

#endif
