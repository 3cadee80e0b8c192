/* Terms such as y*f_x, whose coefficient does not vary along their own derivative's axis. After a
 * transform along that axis alone they only multiply each mode. */
#ifndef SG_FEATURES_AXIAL_FLOW_H
#define SG_FEATURES_AXIAL_FLOW_H

#include "equation/pde.h"

enum { SG_MAX_AXIAL_TERMS = 64 };

/* In a field's own rate. The axis of a term of order 0 is -1. */
typedef struct {
    int field, axis, order;
    const sg_expr *coefficient;
} sg_axial_term;

/* No two terms differ in their coefficient alone. */
typedef struct {
    int count;
    sg_axial_term term[SG_MAX_AXIAL_TERMS];
    unsigned axes;                      /* a bit for each that some term has */
    const sg_expr *rest[SG_MAX_FIELDS]; /* of each rate */
} sg_axial_terms;

sg_axial_terms sg_axial_terms_of(sg_forest *f, const sg_pde *pde, const sg_expr *const *rate);

/* Whether they are all of their operator, commute, and leave their own coefficients as they are. */
bool sg_is_axial_flow(const sg_pde *pde, const sg_axial_terms *terms);

/* Whether [B,[B,[B,A]]] = 0, because A streams at velocities along which B acts. */
bool sg_is_acceleration(sg_forest *f, const sg_pde *pde, const sg_axial_terms *b, const sg_part *a);

/* Groups an equation's terms into such flows, and then what is left, if anything is. Gives how many
 * operators that makes; or 0 if no derivative in them has a coefficient that varies. */
int sg_group_by_axes(sg_forest *f, const sg_pde *pde, sg_part part[SG_MAX_DIMS + 1]);

#endif
