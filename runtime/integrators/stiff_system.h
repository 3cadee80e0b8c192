/* Equations v' = f(v, t) as an implicit method needs them: with a way to solve (1 - c J) x = b,
 * where J is the Jacobian of f. */
#ifndef SG_INTEGRATORS_STIFF_SYSTEM_H
#define SG_INTEGRATORS_STIFF_SYSTEM_H

#include "integrators/integrator.h"

/* The first vectors hold the solution's past. Each step solves correction + history = c f. */
enum { SG_PAST_VECTORS = 8 };
enum { SG_ITERATE = SG_PAST_VECTORS, SG_HISTORY, SG_CORRECTION, SG_UPDATE, SG_STIFF_VECTORS };

typedef struct sg_stiff_system sg_stiff_system;
struct sg_stiff_system {
    /* Between the first vector, or any v, and the grid's values. */
    sg_status (*load)(sg_stiff_system *self, const double *values, double t, sg_failure *error);
    sg_status (*store)(sg_stiff_system *self, const double *v, double t, double *values,
                       sg_failure *error);
    /* Each field's largest modulus. A `change` is a difference of two solutions. */
    sg_status (*norms)(sg_stiff_system *self, const double *v, double t, bool change, double *norm,
                       sg_failure *error);
    /* A cheap norm of a change, over the fields' scales. */
    double (*length)(const sg_stiff_system *self, const double *x);
    sg_status (*rate)(sg_stiff_system *self, const double *v, double t, double *f,
                      sg_failure *error);
    /* Renews J, or what stands in for it. The last call of `rate` was with the same v and t. */
    sg_status (*linearise)(sg_stiff_system *self, const double *v, double t, sg_failure *error);
    /* Replaces b by x, and sets *residual, which it tries to bring below `goal`. The last call of
     * `rate` was with the same v and t. */
    sg_status (*solve)(sg_stiff_system *self, const double *v, double t, double c, double *b,
                       double goal, double *residual, sg_failure *error);
    /* As sg_growth_time. The last call of `norms` was with the same v and t. */
    double (*growth_time)(sg_stiff_system *self, const double *v, double t, double h);
    /* NULL unless its points follow the solution. Given the result of a step, it may change them,
     * and carry the past vectors over. That step must then be taken again. */
    sg_status (*adapt)(sg_stiff_system *self, const double *v, double t, bool *has_changed,
                       sg_failure *error);
    /* Its solves are exact, for a J that may be some steps old. Otherwise they are iterated, with
     * the J of the moment. */
    bool is_direct;

    /* If it adapts, as of the last load: the mean rate of each field that is at rest, and for how
     * long that can be counted on. */
    double drive[SG_MAX_FIELDS], rise_time;
    uint32_t starts_flat; /* a bit for each whose drive is that at the end of this time */
    size_t doubles;       /* in a vector */
    double *vector[SG_STIFF_VECTORS];
    double scale[SG_MAX_FIELDS], tolerance; /* the method keeps these up to date */
    long evaluations;                       /* of f, or as much work; the method takes them away */
};

/* The bound on each step's error. It is set for Adams' estimate, which overstates its error, as an
 * implicit method's does not. The floor is rounding: with a higher one, an answer and its check
 * could share it and agree. */
static inline double sg_implicit_tolerance(const sg_accuracy *accuracy)
{
    const double SHARE_OF_BOUND = 0.2, TIGHTEST = 2e-15;
    return fmax(SHARE_OF_BOUND * accuracy->tolerance, TIGHTEST);
}

/* krylov.c: on any grid that has a `semilinear`. It uses `room` for the fields' values. */
sg_status sg_krylov_system(sg_grid *grid, sg_state *room, sg_stiff_system **system,
                           sg_failure *error);

/* elements.c: parabolic equations, on a grid of sg_element_space. It counts an evaluation at all of
 * that grid's points as so many. */
enum { SG_SHARES_OF_VIEW = 1024 };
sg_status sg_element_system(sg_grid *view, const sg_accuracy *accuracy, sg_stiff_system **system,
                            sg_failure *error);

#endif
