/* The stiff linear part of an operator between walls, in bases that make it diagonal. */
#ifndef SG_SPACES_WALLS_STIFF_H
#define SG_SPACES_WALLS_STIFF_H

#include "spaces/evaluator.h"
#include "spaces/walls/root.h"
#include "spaces/walls/walls.h"

/* In the rate of `row`: a phase, times a real operator along each axis, on `field`. */
typedef struct {
    int row, field, order;
    double complex phase;
    sg_axis_operator factor[SG_MAX_DIMS];
    sg_projection projection[SG_MAX_DIMS];
    bool exact; /* its terms are the rate's own, and no coefficient was frozen to make them */
    enum {
        SG_EXPLICIT,   /* it stays in N */
        SG_ABSORBED,   /* L has all of it */
        SG_STABILISING /* it stays in N, and its diagonal is added to L and taken from N */
    } role;
} sg_piece;

typedef struct {
    const sg_axis_modes *modes[SG_MAX_FIELDS][SG_MAX_DIMS];
    sg_piece *piece;
    size_t pieces;
    int family[SG_MAX_FIELDS];          /* the first of the fields that L couples with this one */
    int dense_axis[SG_MAX_FIELDS];      /* along which L couples that family's modes; or -1 */
    const sg_expr *rest[SG_MAX_FIELDS]; /* the rates without the absorbed pieces */
} sg_stiff_part;

/* pieces.c: fills in the pieces, all explicit, and which holds each term; or SIZE_MAX. */
sg_status sg_collect_pieces(sg_wall_grid *g, const sg_linearisation *terms, sg_stiff_part *part,
                            size_t *piece_of, sg_failure *error);

/* The middle of the range of a tree, over the initial fields and a few times. An explicit remainder
 * is then as small as it can be. */
sg_status sg_freeze(sg_wall_grid *g, const sg_expr *tree, double complex *middle,
                    sg_failure *error);

/* stiff.c */
sg_status sg_find_stiff_part(sg_wall_grid *g, const sg_expr *const *rate, sg_stiff_part *part,
                             sg_failure *error);

/* Of a piece of second order whose coefficient varies along this other axis, as that of y u_xx
 * does: its standard deviation over its mean. Otherwise 0. */
double sg_variation_across(const sg_stiff_part *part, const sg_piece *p, int axis);

/* The product of a piece's diagonals at a mode, along each axis but `except`. */
static inline double sg_piece_diagonal(const sg_piece *p, int dims, const size_t *index, int except)
{
    double product = 1;
    for (int d = 0; d < dims && d < SG_MAX_DIMS; d++)
        product *= d == except ? 1 : p->projection[d].diagonal[index[d]];
    return product;
}

/* blocks.c: the modes that L couples, block by block. Vectors are laid out as an sg_semilinear's.
 */
typedef struct sg_blocks sg_blocks;

/* Diagonalises one family's blocks, adds them to a list, and sets their rates. */
sg_status sg_diagonalise_blocks(const sg_wall_grid *g, const sg_stiff_part *part, int family,
                                size_t stride, double *rates, sg_blocks **list, sg_failure *error);

typedef enum { SG_TO_MODES, SG_FROM_MODES, SG_ADD_LEFTOVER } sg_block_task;

/* Writes only the blocks' entries of `out`, which may be `in`. The leftover is the part of the
 * coupling that the rates do not hold, and belongs to N. */
void sg_apply_blocks(const sg_blocks *list, sg_block_task task, const double *in, double *out);

/* line_inverse.c, for real fields that have no blocks. NULL if it would gain nothing over L, if it
 * is too large, or if the grid's pool fails. */
typedef struct sg_line_inverse sg_line_inverse;
sg_line_inverse *sg_line_inverse_create(const sg_wall_grid *g, const sg_stiff_part *part);

/* The fields of v are `stride` apart. */
void sg_apply_line_inverse(sg_line_inverse *self, double c, size_t stride, double *v);

/* faces.c: the data on the walls, as amplitudes of the lifts. */
typedef struct {
    double *lift[SG_MAX_FIELDS]; /* a plane for each part; NULL if the data are all 0 */
    bool steady;
    /* Data that depend on the fields are the root of an equation, in units of each face's own. */
    sg_evaluator *parts; /* of such data: their fields, derivatives and the like; or NULL */
    double **on_grid;
    uint32_t read; /* by those: a bit for each field */
    sg_root root;
    double *unknowns;
    bool has_solved;
    struct sg_face *face;
    size_t faces;
} sg_wall_data;

sg_status sg_wall_data_create(sg_wall_grid *g, const sg_stiff_part *part, sg_wall_data *data,
                              sg_failure *error);
sg_status sg_wall_data_update(sg_wall_grid *g, const sg_stiff_part *part, sg_wall_data *data,
                              double t, sg_failure *error);

/* Takes data that depend on the fields from these values, as a first guess. */
sg_status sg_wall_data_guess(sg_wall_grid *g, sg_wall_data *data, const double *values, double t,
                             sg_failure *error);

/* Fills in `values` from the modes and the present lifts. */
typedef struct {
    sg_status (*run)(void *ctx, sg_failure *error);
    void *ctx;
    double *values;
} sg_synthesis;

/* Finds the data that meet the general conditions, and leaves the values that go with them. Those
 * are NaN if it has lost a solution that it once had, so that a step can be taken back. */
sg_status sg_wall_data_solve(sg_wall_grid *g, const sg_stiff_part *part, sg_wall_data *data,
                             double t, sg_synthesis synthesis, sg_failure *error);

/* weak.c: what a weak condition adds to a rate, at the points on its face. */
typedef struct {
    const sg_condition *condition;
    int row;
    const sg_expr *tree; /* the flux that the data give, less the field's own */
    double *values;
} sg_weak_term;

/* Lists them in the forest's pool, which it may fail. */
size_t sg_find_weak_terms(const sg_wall_grid *g, const sg_expr *const *rate, sg_weak_term **list);
void sg_add_weak_term(const sg_wall_grid *g, const sg_weak_term *term, double *rates);

#endif
