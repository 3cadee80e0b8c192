/* Finds where a table, or a function that cannot be seen into, jumps or turns sharply. */
#ifndef SG_SOLVE_INPUT_CORNERS_H
#define SG_SOLVE_INPUT_CORNERS_H

#include "expr/insight.h"
#include "solve/data/spline.h"
#include "solve/sampled.h"

typedef struct {
    sg_insight insight;
    sg_function *function;      /* it reports nothing */
    double (*clock)(void *ctx); /* seconds that the function has taken; alike on every rank */
    void *ctx;
    int arguments;
    const char *name;
    bool has_warned;

    double cost;                       /* in seconds for a point, once that is known */
    double spacing[SG_MOST_ARGUMENTS]; /* the widest of the samples along each argument; or 0 */
    double lower, upper, whole; /* what the places cover, and the length last sampled at once */
    double *places;
    size_t count;
} sg_corners;

/* Each sets up the insight. The corners must then stay where they are. */
void sg_corners_of_function(sg_corners *corners, const char *name, sg_function *function,
                            double clock(void *), void *ctx, int arguments);
void sg_corners_of_spline(sg_corners *corners, sg_spline *spline);

#endif
