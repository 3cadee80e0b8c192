/* Fourier transforms, and how they lay out points and modes. */
#ifndef SG_SPACES_TRANSFORM_H
#define SG_SPACES_TRANSFORM_H

#include "core/pool.h"

#include <complex.h>

/* Unnormalised, between two arrays from a pool, each with room for `capacity` complex numbers.
 * The points are packed without padding. The modes are a block of count[0] x count[1] x count[2]
 * in FFTW's order, halved along the last axis if the points are real. */
typedef struct sg_transform sg_transform;
struct sg_transform {
    size_t first, points;       /* this process's run of the points */
    int axis[3];                /* the axis that each index of the block runs along, or -1 */
    size_t offset[3], count[3]; /* this process's range of each index */
    size_t capacity;
    void (*forward)(const sg_transform *self, double *points,
                    double complex *modes); /* preserves its input */
    void (*backward)(const sg_transform *self, double complex *modes,
                     double *points); /* destroys its input */
    /* The same transform for modes that are 0 or unwanted but where these two are true, along the
     * second index and the third. It may be NULL, and gives NULL if the pool fails. */
    const sg_transform *(*prune)(const sg_transform *self, sg_pool *pool, const bool *second,
                                 const bool *third);
};

enum {
    SG_FORWARD = 1,
    SG_BACKWARD = 2,
    SG_MEASURED =
        4 /* timed once it has been used enough, and so free to round differently each time */
};

sg_transform *sg_transform_create(sg_pool *pool, int dims, const size_t *shape, bool real,
                                  int directions, int threads);

/* FFTW's planner is not thread-safe. Every plan is made between these two calls. */
void sg_planner_lock(int threads);
void sg_planner_unlock(void);

/* The CPU time that this thread has spent between them. */
double sg_planner_seconds(void);

/* line_blocks.c: what sg_transform_create gives where no line is long, and a real one is even. */
sg_transform *sg_line_blocks_create(sg_pool *pool, const sg_transform *layout, bool real,
                                    int directions, int threads);

#endif
