/* An operator on a space, as ordinary differential equations v' = L v + N(v, t) with diagonal L.
 *
 * A vector has `parts` planes for each field in turn: the real parts of its unknowns, and then the
 * imaginary parts if there are two. Planes are `stride` apart, and the room between them stays 0.
 * Within a field, the unknowns should be those of a basis that is near to orthogonal. */
#ifndef SG_SPACES_SEMILINEAR_H
#define SG_SPACES_SEMILINEAR_H

#include "core/error.h"
#include "expr/expr.h"

typedef struct sg_semilinear sg_semilinear;
struct sg_semilinear {
    size_t unknowns; /* of each field, in this process */
    size_t stride;   /* at least that, and a multiple of 8 */
    size_t parts;
    size_t tile; /* divides `unknowns`; runs of this many often have the same rates */
    /* The diagonal of L. A part that is all 0 may be NULL. With one part there is no rate_im. */
    const double *rate[SG_MAX_FIELDS], *rate_im[SG_MAX_FIELDS];

    /* Between a vector and values laid out as the space's `open` gives them. A `change` is a
     * difference of two solutions, so that data on the walls do not enter, and nor does t. */
    sg_status (*load)(sg_semilinear *self, const double *values, double t, bool change, double *v,
                      sg_failure *error);
    sg_status (*store)(sg_semilinear *self, const double *v, double t, bool change, double *values,
                       sg_failure *error);
    /* N(v, t). Every process must return the same status. */
    sg_status (*remainder)(sg_semilinear *self, const double *v, double t, double *n,
                           sg_failure *error);
    /* Clears the modes that a first derivative does not see. NULL if there are none. */
    void (*drop_nyquist)(const sg_semilinear *self, double *v);
    /* Prepares `invert`, and gives whether that serves an implicit step better than L does. It may
     * fail the grid's pool. Both may be NULL. */
    bool (*prepare_inverse)(sg_semilinear *self);
    /* Multiplies v by about the inverse of 1 - c J, for the Jacobian J. */
    void (*invert)(sg_semilinear *self, double c, double *v);
};

static inline size_t sg_semilinear_doubles(const sg_semilinear *s, int fields)
{
    return s->stride * s->parts * (size_t)fields;
}

#endif
