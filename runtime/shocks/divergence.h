/* The divergence of a conservation law's flux on the shock space, line by line. */
#ifndef SG_SHOCKS_DIVERGENCE_H
#define SG_SHOCKS_DIVERGENCE_H

#include "features/conservation_law.h"
#include "shocks/faces.h"
#include "spaces/evaluator.h"

/* What a field that is divided by gains, so that a vacuum has a flux, which is 0. */
#define SG_NEXT_TO_NOTHING 1e-100

/* Below this share of a divisor's largest value, a point is rough. */
#define SG_THIN 1e-6

/* What a sweep has seen of the values that it was given. */
typedef struct {
    double speed[SG_MAX_DIMS];        /* the top one along each axis */
    double flux_range[SG_MAX_FIELDS]; /* the widest on a line, in a survey */
    bool is_admissible; /* all are finite, with real speeds, and no density is negative */
    bool has_real_speeds;
    size_t worst; /* a point that is not admissible */
} sg_sweep_report;

typedef struct {
    sg_grid *grid;
    const sg_cluster *cluster; /* whose processes share the lines; or NULL */
    sg_faces *faces;
    uint32_t divisors, carried[SG_MAX_DIMS]; /* the second are the fields that have a flux */
    sg_evaluator *formulas[SG_MAX_DIMS];     /* each flux, and their Jacobian; or NULL */
    struct sg_line_room *room;               /* for each thread */

    /* The caller sets these. */
    double scale[SG_MAX_FIELDS], top_speed[SG_MAX_DIMS];
    double least[SG_MAX_FIELDS]; /* that is admissible */
    double most_speed[SG_MAX_DIMS];
    size_t density; /* these two as in sg_flux_line */
    double by_density;
    bool needs_real_speeds;
    unsigned char *is_rough; /* at each point: its faces are to be of first order */
} sg_divergence;

sg_status sg_divergence_create(sg_grid *grid, const sg_conservation_law *law, sg_faces *faces,
                               const sg_cluster *cluster, sg_divergence *self, sg_failure *error);

/* Looks at the values, and has each face note the waves that enter by it. With `marks`, a point
 * that is not admissible, or too fast, becomes rough. */
sg_status sg_survey_lines(sg_divergence *self, const double *u, double t, bool marks,
                          sg_sweep_report *report, sg_failure *error);

/* Takes h times the divergence at u from `sum`. */
sg_status sg_subtract_divergence(sg_divergence *self, const double *u, double t, double h,
                                 double *sum, sg_sweep_report *report, sg_failure *error);

#endif
