/* Parabolic equations on a line between walls, in the form that finite elements need:
 *
 *     u_t = F(x, t, u, u_x, dx(G_1), dx(G_2), ...),   with fluxes G(x, t, u, u_x).
 *
 * A field either diffuses, or is nowhere differentiated by itself. */
#ifndef SG_SPACES_ELEMENTS_FORM_H
#define SG_SPACES_ELEMENTS_FORM_H

#include "equation/pde.h"

enum { SG_MOST_FLUXES = 96 };

typedef struct {
    int fluxes;
    const sg_expr *divergence[SG_MOST_FLUXES]; /* as it stands in the rates */
    const sg_expr *flux[SG_MOST_FLUXES];
    const sg_expr *wall_flux[2][SG_MOST_FLUXES]; /* with u_x as the conditions have it */
    const sg_expr *wall_value[2][SG_MAX_FIELDS]; /* or NULL */
    const sg_expr *rate[SG_MAX_FIELDS];          /* on a wall, as a condition in u_t has it */
    uint32_t wall_rates;          /* a bit for each field that has such a condition */
    int diffusion[SG_MAX_FIELDS]; /* each field's flux that has its own u_x; or -1 */
    bool singular[2];
} sg_parabolic_form;

/* Gives whether the equations have this form. */
bool sg_as_parabolic(sg_forest *f, const sg_pde *pde, sg_parabolic_form *form);

static inline const sg_expr *sg_slope_tree(sg_forest *f, int field)
{
    return sg_derivative_along(f, sg_field(f, field, false), 0, 1);
}

#endif
