/* What can be done with an equation: the candidates that could solve it, their grids, and what each
 * costs. A plan allocates no field, and never changes once it is made. */
#ifndef SG_PLAN_PLAN_H
#define SG_PLAN_PLAN_H

#include "plan/strategy.h"
#include "splitgen/stepper.h"

enum { SG_MAX_CANDIDATES = 12, SG_MAX_PLAN_WARNINGS = 4 };

typedef struct {
    double tolerance, memory; /* the plan replaces a tolerance of 0 by the default */
    long steps, samples;
    int threads;
    bool reproducible, checks;
    bool keeps_differences; /* SG_SET_DIFFERENCES: one unchecked run, as sg_solver makes */
    const sg_stepper *stepper;
    const sg_cluster *cluster;
    const char *folder;
} sg_settings;

struct sg_plan {
    const sg_pde *pde;
    sg_settings settings;
    const sg_space_kind *space;     /* the one that takes any equation on this domain */
    bool dense[SG_MAX_DIMS];        /* as `space` has each axis */
    const char *basis[SG_MAX_DIMS]; /* for --explain; or NULL */
    const sg_forcing_limiter *limiter;

    sg_candidate candidate[SG_MAX_CANDIDATES];
    int candidates, first;

    bool is_random;                  /* it has noises or samples, which only one strategy takes */
    double strong_order, weak_order; /* of that strategy; or 0 */
    double telling_step;             /* over the span: see features/time_scales.h */
    size_t lanes;                    /* as in sg_grid_request */
    bool has_callers_flow;
    bool is_free;         /* the user has chosen no scheme, steps or flow */
    bool regrids;         /* the grid only approximates, so that runs may differ in it */
    bool may_reduce;      /* a periodic run may use fewer points than the user's grid has */
    bool can_alias;       /* a product has a derivative in it or around it */
    bool is_damped;       /* every field's short waves decay */
    bool is_law;          /* a conservation law, whose shocks can be captured */
    bool is_inviscid;     /* and with no diffusion, so that they can form */
    bool needs_capturing; /* from the start */
    /* As bits: the largest self-driven set of fields; and for each, itself if it is one alone. */
    uint32_t self_driven, set_of[SG_MAX_FIELDS];

    sg_failure warning[SG_MAX_PLAN_WARNINGS];
    size_t warnings;
};

/* The plan lives in the pool of the equation's forest. */
sg_status sg_make_plan(const sg_pde *pde, sg_settings settings, sg_plan *plan, sg_failure *error);

__attribute__((format(printf, 2, 3))) void sg_plan_warn(sg_plan *plan, const char *format, ...);

/* The first candidate of a later strategy; or -1. */
int sg_successor(const sg_plan *plan, int method);

/* The tolerance; or what equal steps are held to, in warnings. */
static inline double sg_goal(const sg_plan *plan)
{
    return plan->settings.steps && !plan->pde->noises ? 1e-6 : plan->settings.tolerance;
}

/* The gravest of the processes' statuses, with a message on each. */
sg_status sg_agree(const sg_plan *plan, sg_status status, sg_failure *error);

/* explain.c: NULL if there is no memory. */
const char *sg_explain_plan(const sg_plan *plan);

/* grids.c: for each of these, `method` is the index of a candidate. */

/* Where a first run starts, and the most that any answer may have: the user's grid, or zeros. */
void sg_first_resolution(const sg_plan *plan, int method, size_t *resolution, size_t *limit);

/* The efficient resolution nearest to `wanted` from above, or from below if that is under `other`.
 * It is no multiple or divisor of `other`. 0 if there is none. */
size_t sg_independent_resolution(const sg_plan *plan, int method, int axis, double wanted,
                                 size_t other);

/* For a grid whose transforms are not measured. */
sg_grid_request sg_request_for(const sg_plan *plan, int method, const size_t *resolution,
                               sg_forest *forest);

/* costs.c. Work is counted and never timed, so that every choice repeats. Its unit is a second of a
 * typical core. */

/* Nobody waits for this much, so a run need only promise some gain. */
#define SG_SMALL_WORK 0.3

/* Of these passes over the fields and these transforms, on `share` of the grid's points. */
double sg_work_of(const sg_plan *plan, int method, const size_t *resolution, double share,
                  double passes, double transforms);

/* Of the eigenproblems of dense bases. */
double sg_setup_work(const sg_plan *plan, int method, const size_t *resolution);

/* In this process: what a run needs, and the copies of the fields that its integrator may take. */
double sg_run_bytes(const sg_plan *plan, int method, const size_t *resolution);
double sg_spare_copies(const sg_plan *plan, int method, const size_t *resolution);

#endif
