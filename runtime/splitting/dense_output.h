/* The solution between a splitting's steps, from the polynomial through the last few of them. */
#ifndef SG_SPLITTING_DENSE_OUTPUT_H
#define SG_SPLITTING_DENSE_OUTPUT_H

#include "integrators/integrator.h"

/* More would gain little, and would magnify the steps' own errors. */
enum { SG_MOST_NODES = 10 };

/* Start from zeros, but for the first three members. */
typedef struct {
    sg_grid *grid;
    const sg_accuracy *accuracy;
    int capacity; /* the nodes that memory allows */

    int count;                     /* 0 while it is not in use */
    sg_state *node[SG_MOST_NODES]; /* the newest first */
    double time[SG_MOST_NODES];
    double variation[SG_MAX_FIELDS]; /* the most that each field has changed over the nodes */
    bool holds;                      /* within the last step, to the tolerance */
    double longest;                  /* next step for which it should */
    long resumes;                    /* the step before which it is not tried again */
} sg_dense_output;

/* Whether steps of this length would pass so many readings that it should be tried. */
bool sg_dense_output_pays(const sg_dense_output *self, double h, long steps);

/* Adds the solution after so many steps. It goes out of use if it has not let the steps pass the
 * readings after all. */
void sg_add_node(sg_dense_output *self, sg_state *u, double t, const double *size, long steps,
                 sg_state *scratch);

void sg_interpolate_nodes(const sg_dense_output *self, double t, sg_state *result);

#endif
