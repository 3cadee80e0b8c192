/* The way that the fields took in the last step, and the search along it for a term that rose and
 * fell again unseen. */
#ifndef SG_RUN_EVENT_SEARCH_H
#define SG_RUN_EVENT_SEARCH_H

#include "features/excursions.h"
#include "spaces/evaluator.h"

enum { SG_MOST_PIECES = 4 };

typedef struct sg_event_watch {
    sg_sharp_terms terms;
    const sg_grid *grid;
    double *u[3][SG_MAX_FIELDS]; /* at the times t[], for the fields that the terms read */
    double noise[SG_MAX_FIELDS]; /* a move that the steps' errors could make */
    double tolerance, weight[2]; /* the second, of the last two rises in a parabola's bend */
    bool samples_ends;
    const double *layer_width; /* the integrator's */
    sg_evaluator *evaluator;   /* of the terms' derived fields; or NULL */
    double *derived_values[SG_MAX_FIELDS];
    int pieces; /* of the last step, where it has a `path`; or 0 */
    double path[2 * SG_MOST_PIECES + 1][SG_MAX_FIELDS]; /* at their ends and middles */
    int known;                                          /* of the last three times */
    double t[3];
    sg_state *before; /* the last step */
} sg_event_watch;

/* The first share of the step at which something was missed at one of these points; or 1. Unless
 * it is `thorough`, it leaves out what bounds clear, and calls whose corners are not known. */
double sg_find_event(const sg_event_watch *w, size_t first, size_t end, bool thorough);

/* In ordinary equations: the share near which a term's front may only just reach a level; or 1. */
double sg_suspect_graze(const sg_event_watch *w, const sg_sharp_term *t, double *start);

#endif
