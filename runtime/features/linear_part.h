/* The part of an operator that is linear with constant coefficients, and its short waves. */
#ifndef SG_FEATURES_LINEAR_PART_H
#define SG_FEATURES_LINEAR_PART_H

#include "equation/pde.h"
#include "expr/linear.h"

typedef struct {
    int fields;
    /* The rate of field f holds symbol[f][g] applied to field g. These are trees in kx, ky and kz.
     */
    const sg_expr *symbol[SG_MAX_FIELDS][SG_MAX_FIELDS];
    const sg_expr *linear[SG_MAX_FIELDS], *rest[SG_MAX_FIELDS]; /* whose sum is the rate */
    /* Fields that drive one another through derivatives form a block, named by its first field. */
    int block[SG_MAX_FIELDS];
} sg_linear_part;

void sg_linear_part_of(sg_forest *f, const sg_pde *pde, const sg_expr *const *rate,
                       sg_linear_part *part);

/* Lists the fields of the block that starts at this one, and gives how many there are. */
int sg_block_members(const sg_linear_part *part, int first, int *member);

/* What happens to waves as they get shorter. */
typedef struct {
    int growing;      /* a field in which they grow without bound; or -1 */
    bool damped;      /* some decay ever faster, so that no step can go backward */
    bool oscillating; /* some turn ever faster */
    double argument;  /* of the most oblique complex step under which none grows without bound */
} sg_short_waves;

sg_short_waves sg_short_waves_of(const sg_pde *pde, const sg_linear_part *part);

/* The highest mode along a periodic axis, up to `most`, that the linear terms amplify much in the
 * whole run; or 0. A seed there matters however small it is. */
double sg_highest_growing_mode(const sg_pde *pde, int axis, double most);

/* Refuses an operator whose short waves are known to grow without bound. */
sg_status sg_check_well_posed(const sg_pde *pde, const sg_part *part, sg_failure *error);

/* The most derivatives that the tree takes of any field. A multiplier counts as one. */
int sg_differential_order(const sg_expr *e);

#endif
