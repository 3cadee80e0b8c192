/* The complex transform of a block of lines, and its filter. A block is small enough to stay in
 * cache. */
#ifndef SG_SPACES_BLOCK_TRANSFORM_H
#define SG_SPACES_BLOCK_TRANSFORM_H

#include "core/pool.h"

#include <complex.h>

enum { SG_USUAL_LINES = 16, SG_LONGEST_LINE = 4096, SG_LARGEST_BLOCK = 8192 };

/* In complex numbers: the `step` between a line's points, and how far apart two lines start in each
 * array. Lines lie side by side unless the step is 1. With `to` 0 they are transformed in place. */
typedef struct {
    size_t n, lines;
    size_t step, from, to;
} sg_line_block;

typedef struct {
    sg_line_block block;
    void *first, *second;   /* FFTW's plans; the second may be NULL */
    const double *twiddles; /* between them: cosines and then sines, each for both parts */
    size_t untouched;       /* the first few are 1 */
} sg_block_transform;

/* `sign` is that of the exponent. A failure is left in the pool. */
sg_block_transform sg_block_transform_create(sg_pool *pool, sg_line_block block, int sign);

/* Any number of threads may call it at once. Unless it is in place, it keeps its input. */
void sg_transform_block(const sg_block_transform *t, double complex *from, double complex *to);

/* A transform, a factor for each mode, and the transform back, in place. */
typedef struct {
    sg_line_block block;
    size_t outer;                 /* the first of two factors of n; or n */
    void *into, *inner[2], *back; /* FFTW's plans; the inner ones may be NULL */
    const double *twiddles;
} sg_block_filter;

sg_block_filter sg_block_filter_create(sg_pool *pool, sg_line_block block);

/* The factors are in FFTW's order. Any number of threads may call it at once. */
void sg_filter_block(const sg_block_filter *f, const double complex *factor,
                     double complex *values);

/* line_blocks.c: any number of lines, in whole blocks and a last one that has the rest. */
typedef struct {
    sg_block_transform whole, last;
    size_t blocks;
    const bool *is_wanted; /* for each block; or NULL for all */
} sg_blocks;

sg_blocks sg_blocks_create(sg_pool *pool, sg_line_block block, int sign);

/* For lines that are transformed in place. */
void sg_transform_blocks(const sg_blocks *axis, int threads, double complex *values);

/* real_line.c: a real line of even length is transformed as a complex one of half that. */
typedef struct {
    size_t half;
    const double *sine, *cosine; /* of 2 pi k / n, each twice */
} sg_real_line;

sg_real_line sg_real_line_create(sg_pool *pool, size_t n);

/* In place, from the modes of the complex line to the `half` + 1 of the real one; and back. */
void sg_unpack_real_modes(const sg_real_line *line, double complex *modes);
void sg_pack_real_modes(const sg_real_line *line, double complex *modes);

#endif
