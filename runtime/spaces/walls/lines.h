/* Linear maps along one axis of an array of real numbers, which processes may share. */
#ifndef SG_SPACES_WALLS_LINES_H
#define SG_SPACES_WALLS_LINES_H

#include "core/error.h"
#include "spaces/cluster.h"

/* An array [outer][index along the axis][inner]. */
typedef struct {
    size_t outer, inner;
    int threads;
} sg_lines;

/* Takes lines of `columns` numbers to lines of `rows`, in another array. */
typedef struct sg_line_map sg_line_map;
struct sg_line_map {
    size_t rows, columns;
    void (*apply)(const sg_line_map *self, sg_lines lines, const double *in, double *out);
};

/* Entry (i, j) is at[i + rows * j]. For more than one line, LAPACK must have been loaded. */
typedef struct {
    sg_line_map map;
    double *at;
    struct sg_tile *tile; /* these cover the entries that are not 0 */
    size_t tiles;
    const struct sg_fold *fold; /* or NULL */
} sg_matrix;

/* Create a matrix of zeros, fill it in, and finish it, which makes it a map. NULL if the pool
 * fails. */
sg_matrix *sg_matrix_create(sg_pool *pool, size_t rows, size_t columns);
const sg_line_map *sg_matrix_finish(sg_matrix *matrix);

/* Halves the work of a finished square matrix whose columns, or else its rows, are nearly all even
 * or odd about their middle. It may fail the pool. */
void sg_matrix_fold(sg_matrix *matrix, sg_pool *pool, bool by_rows);

/* The shape of an array, of which each process holds a slab along x, as for a lattice. */
typedef struct {
    int dims, threads;
    size_t shape[SG_MAX_DIMS];
    const sg_cluster *cluster;
    double *spare[3]; /* one for the products along several axes, and two for exchanges */
} sg_box;

/* Takes the spare arrays, for shapes up to `largest`. Gives the doubles in each. */
size_t sg_box_reserve(sg_box *box, sg_pool *pool, const size_t *largest);

/* This process's first index along x, and how many it has, out of `count`. */
size_t sg_slab_of(const sg_cluster *cluster, size_t count, size_t *first);

/* This process's doubles of an array. */
size_t sg_box_points(const sg_box *box);

void sg_map_along(const sg_box *box, int axis, const sg_line_map *map, const double *in,
                  double *out);

/* Applies a map along each axis that has one. `out` must have room for every stage. */
void sg_map_each(const sg_box *box, const sg_line_map *const *map, const double *in, double *out);

#endif
