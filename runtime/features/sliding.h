/* A solution may stick where a rate jumps, as under dry friction. Filippov's sliding solution is
 * the limit of those in which the jump is spread over a thin layer. */
#ifndef SG_FEATURES_SLIDING_H
#define SG_FEATURES_SLIDING_H

#include "equation/pde.h"

typedef struct {
    uint32_t read;      /* a bit for each field that the argument of a jump reads */
    uint32_t at_zero;   /* and for each that is such an argument by itself */
    uint32_t elsewhere; /* or that is part of any other, and so has a rounding error at its jump */
} sg_jump_fields;

/* Whether it is a sign, a step or a branch that the fields switch. */
bool sg_is_jump_in_fields(const sg_expr *e);

/* Of all such jumps. */
sg_jump_fields sg_find_jump_fields(const sg_pde *pde);

enum { SG_MOST_LAYERS = 64 }; /* any further jumps stay as they are */

/* A ramp is tanh of this many times its argument over its width, which is 1 at the edge. */
enum { SG_LAYER_STEEPNESS = 20 };

/* The scalar after the widths moves a branch's layer by so many of them. At 1 the branch keeps its
 * value at 0, as a sign and a step do. */
enum { SG_BRANCH_SHIFT = SG_MAX_FIELDS };

/* A layer spans as much of its jump's argument as the fields do by their widths. */
typedef struct {
    int first_width;  /* the scalar that has that of the first field */
    uint32_t at_zero; /* as in sg_jump_fields */
    size_t count;
    const sg_expr *share[SG_MOST_LAYERS]; /* of each jump that acts, from -1 to 1 */
} sg_layers;

/* With a ramp for each such jump, whose layer is added to the list. */
const sg_expr *sg_with_layers(sg_forest *f, const sg_expr *e, sg_layers *layers);

#endif
