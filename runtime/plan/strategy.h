/* A strategy is a way to solve an equation. Each is one file, and one line of strategies.def. */
#ifndef SG_PLAN_STRATEGY_H
#define SG_PLAN_STRATEGY_H

#include "integrators/integrator.h"
#include "spaces/space.h"

typedef struct sg_plan sg_plan;
typedef struct sg_strategy sg_strategy;

/* The best goes first. Others are then tried against it in this order, while that costs little. */
typedef enum {
    SG_RESERVE, /* never tried: it only takes over */
    SG_OUTSIDER,
    SG_RIVAL,
    SG_FAVOURITE,
    SG_REQUIRED /* nothing is tried against it */
} sg_standing;

/* What a strategy offers for one equation, such as a splitting by one scheme. */
typedef struct {
    const sg_strategy *strategy; /* sg_offer fills it in */
    const char *name;
    const sg_space_kind *space;
    sg_standing standing;
    int order; /* of its error in the step; or 0 if stability alone sets the steps */
    /* For its own estimates in the first run, so that the error is well within the tolerance. */
    double bound, long_bound; /* the second is for the steps of a long run; or 0 for the same */
    bool bounds_each_step;    /* and not the sum of the steps */
    bool conserves;           /* the invariants, however long the run */
    bool is_complex;          /* real fields have imaginary parts within a step */
    bool has_flows;           /* which its progress counts */
    bool yields;              /* after any failure, to the next strategy */
    bool gives_way;           /* to the next, once it grows dear or misses the tolerance */
    bool adapts;              /* it has points of its own, and its grid only shows the result */
    bool captures_shocks;     /* its grids have the output's points among their own */
    double most_tail;         /* unless 0, it gives up at this tail on its finest grid */
    double formula_passes;    /* what one evaluation of the equation costs; sg_offer fills it in */
    const void *details;      /* the strategy's own */
} sg_candidate;

/* Text for people, which is cut short if it does not fit. */
typedef struct {
    char text[8192];
    size_t length;
} sg_page;

struct sg_strategy {
    /* Offers its candidates, if any. It fails only if the user has asked for it in vain. */
    sg_status (*applies)(sg_plan *plan, sg_failure *error);
    /* Of the steps so far, beside their transforms, in passes over the fields. */
    double (*cost)(const sg_candidate *self, const sg_progress *progress);
    /* The copies of the fields that it takes, beside those of the space, if `spare` are to be had.
     */
    double (*memory)(const sg_candidate *self, double spare);
    /* *grid was made for the request, and may be replaced. `accuracy` must outlive the result. */
    sg_status (*create)(const sg_candidate *self, const sg_grid_request *request,
                        const sg_accuracy *accuracy, double spare, sg_grid **grid,
                        sg_integrator **integrator, sg_failure *error);
    void (*describe)(const sg_candidate *self, const sg_plan *plan, sg_page *page);
};

#define SG_STRATEGY(name) extern const sg_strategy name;
#include "plan/strategies.def"
#undef SG_STRATEGY

/* plan.c */
void sg_offer(sg_plan *plan, const sg_strategy *strategy, sg_candidate candidate);

/* explain.c */
__attribute__((format(printf, 2, 3))) void sg_page_add(sg_page *page, const char *format, ...);
void sg_page_add_rates(sg_page *page, const sg_pde *pde, const sg_expr *const *rate);

#endif
