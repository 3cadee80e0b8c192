/* Checks of an equation's boundary conditions, once all of it has been read. */
#ifndef SG_EQUATION_BOUNDARY_H
#define SG_EQUATION_BOUNDARY_H

#include "equation/linearise.h"

extern const char *const sg_face_names[SG_MAX_DIMS][2];

#define SG_NO_SLIP_ADVICE                                                                          \
    "for no-slip walls use the velocity, with constraints = {p = \"u_x + v_y = 0\"}"

/* The highest derivative in a condition. */
static inline int sg_condition_order(const sg_condition *c)
{
    int order = SG_MAX_CONDITION_ORDER;
    while (order > 0 && sg_equals(c->coefficient[order], 0))
        order--;
    return order;
}

static inline bool sg_is_general(const sg_condition *c)
{
    return !sg_is_formula(c->data);
}

static inline double sg_wall_of(const sg_pde *pde, const sg_condition *c)
{
    return c->side ? pde->axis[c->axis].upper : pde->axis[c->axis].lower;
}

/* A rule for sg_rewrite that leaves derivatives on fields alone: dx(x*u) becomes u + x*u_x. */
const sg_expr *sg_by_product_rule(sg_forest *f, const sg_expr *e, const void *ctx);

/* The coefficient of derivative n over that of the highest, at some point of the face. */
double complex sg_condition_ratio(const sg_pde *pde, const sg_condition *c, int n);

/* Whether a coefficient is real, and the same all over a face and at all times. */
static inline bool sg_is_fixed_on_face(const sg_expr *e, int axis)
{
    return !e->is_complex &&
           !(e->uses & (SG_USES_PLACE | SG_USES_TIME) & ~((unsigned)SG_USES_X << axis));
}

/* The field whose whole rate is this one, as u is for u_t, if this one has no conditions of its own
 * on the axis, and so takes the time derivatives of that one's; or else -1. */
int sg_displacement_of(const sg_pde *pde, int field, int axis);

/* The fields that have a weak condition, and their velocities. */
uint32_t sg_weak_fields(const sg_pde *pde);

/* Refuses too few or too many conditions. It drops a plain wall at an outflow. */
sg_status sg_check_conditions(sg_pde *pde, sg_failure *error);

/* Whether the initial values break a condition, or two conditions differ where their faces meet. If
 * so it words a warning. */
bool sg_find_mismatch(const sg_pde *pde, sg_failure *warning);

#endif
