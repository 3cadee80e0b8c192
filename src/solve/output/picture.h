/* --plot: profiles and a space-time picture in 1D, and the field or a slice of it otherwise. */
#ifndef SG_SOLVE_OUTPUT_PICTURE_H
#define SG_SOLVE_OUTPUT_PICTURE_H

#include "solve/job.h"

enum { SG_MOST_VIEWS = 9 };

/* Samples of u, or of |u| if it is complex, on rows of points along x. Start from zeros. */
typedef struct {
    size_t count;
    struct {
        double t, *values;
    } view[SG_MOST_VIEWS];
} sg_picture;

/* Every rank calls these. `add` keeps job->u if this output is among those that are shown, or if it
 * is the start, for which `frame` is -1. `draw` gives an exit status. */
void sg_picture_add(sg_picture *picture, const sg_job *job, long frame);
int sg_picture_draw(const sg_picture *picture, sg_job *job);

void sg_picture_free(sg_picture *picture);

#endif
