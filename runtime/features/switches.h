/* The operations that can turn sharply, and the roots of their switching functions. They are found
 * once, and give the ends of steps, the edges of elements, narrow features and sharp terms. */
#ifndef SG_FEATURES_SWITCHES_H
#define SG_FEATURES_SWITCHES_H

#include "equation/pde.h"
#include "expr/interval.h"

enum { SG_MAX_ROOTS = 1 << 16 }; /* of one switching function; any later ones are left out */

/* Along one line through a function that cannot be seen into. In Lua they take about 30 ms. */
enum { SG_DENSE_SAMPLES = 1 << 18 };

/* Each switch and each call has one of these. So has each difference of times inside a pulse,
 * as t - 1 in exp(-100*(t - 1)^2). */
typedef struct sg_switch {
    const sg_expr *node;     /* the operation */
    const sg_expr *function; /* it turns where this changes sign; NULL if that is not known */
    sg_levels levels;        /* or crosses these */
    int variable;       /* the only one that the function reads; or -1 if no roots were sought */
    const double *root; /* increasing, over the whole domain or the whole run */
    size_t roots;
    bool is_cut_short; /* there are more roots than that */
    sg_origin origin;
    const struct sg_switch *next;
} sg_switch;

/* Sets pde->switches, from its rates, initial values and boundary data. It may leave the forest's
 * pool failed. */
void sg_find_switches(sg_pde *pde);

/* The range of each coordinate, and of the time. */
void sg_variable_ranges(const sg_pde *pde, sg_interval range[SG_VARIABLES]);

/* A switch turns where its argument crosses one of its levels. Any other node has no argument. */
const sg_expr *sg_switch_argument(sg_forest *f, const sg_expr *e);
sg_levels sg_switch_levels(const sg_expr *e);

/* Of factor * e, with sums and constant factors taken apart, so that bounds can be had for it. */
const sg_expr *sg_real_part(sg_forest *f, double complex factor, const sg_expr *e);

/* Whether, over these ranges, the operation can make a narrow feature of a slow argument. */
bool sg_can_localise(const sg_expr *e, const sg_interval range[SG_VARIABLES]);

/* Whether any operation in the tree can, along one of these variables. */
bool sg_tree_can_localise(const sg_expr *e, const sg_interval range[SG_VARIABLES],
                          unsigned variables);

/* The corners of a call's argument number k over a range; none if nothing is known of it. */
sg_levels sg_corners_of(const sg_expr *call, int k, const double *arguments, sg_interval range,
                        double spacing);

/* Where a call has its corners, along the line through a point on which variable v runs over the
 * range. Stops at `capacity`, and gives the count. */
size_t sg_corners_along(sg_forest *f, const sg_pde *pde, const sg_expr *call, int v,
                        const double *point, sg_interval range, double samples, double *roots,
                        size_t capacity);

/* Point number `index` of a sequence that fills the ranges. None is likely to be special. */
void sg_point_within(const sg_pde *pde, const sg_interval *range, int index,
                     double point[SG_VARIABLES]);

/* The tree as a function of variable v alone, and one value of that. */
const sg_expr *sg_along(sg_forest *f, const sg_expr *e, const double *point, int v);
double complex sg_value_along(const sg_expr *e, const double *point, int v, double at);

/* As sg_find_roots, but those of a switching function are not searched for again. */
size_t sg_roots_of(const sg_pde *pde, const sg_expr *e, sg_levels levels, sg_interval range,
                   double *roots, size_t capacity);

/* Whether the tree may jump with the fields, or along these axes, which are bits. */
bool sg_may_jump(const sg_expr *e, unsigned axes);

#endif
