/* The places where a drift or a noise is infinite, and that a step could carry the fields across.
 */
#ifndef SG_FEATURES_POLES_H
#define SG_FEATURES_POLES_H

#include "equation/pde.h"

/* It repels only if it is a plane in the fields, from which the drift pushes in one direction. */
typedef struct {
    const sg_expr *base; /* which is 0 on the pole */
    bool repels[2];      /* a path on which the base is negative; and one on which it is positive */
    double normal[SG_MAX_FIELDS], push[SG_MAX_FIELDS]; /* then those two, whose product is 1 */
} sg_pole;

typedef struct {
    sg_pole *pole;
    size_t count;
} sg_poles;

/* A removable 0/0 is none, and nor is a jump or an integrable singularity, which paths do cross. It
 * may leave the forest's pool failed. */
sg_poles sg_find_poles(const sg_pde *pde);

/* Newton's method can leap a pole, as of u/(K + u), and find a root beyond it that no solution
 * could reach. So each base keeps the sign that it has at the start: past 0 it stays tiny. */
const sg_expr *sg_short_of_poles(sg_forest *f, const sg_pde *pde, const sg_expr *e);

#endif
