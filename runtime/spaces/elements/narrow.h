/* Whether a term peaks in so narrow a range of the fields that it could fall between the points of
 * a mesh, as a latent heat does. No tail would show that. */
#ifndef SG_SPACES_ELEMENTS_NARROW_H
#define SG_SPACES_ELEMENTS_NARROW_H

#include "spaces/elements/mesh.h"

typedef struct sg_narrow_watch sg_narrow_watch;

/* NULL if the view's pool fails, or if no term can peak. */
sg_narrow_watch *sg_narrow_watch_create(const sg_grid *view);

/* Over all that the fields have ranged over, up to these values. */
bool sg_meets_narrow_term(sg_narrow_watch *watch, const sg_mesh *m, const double *v, double t,
                          double tolerance);

#endif
