/* Parabolic equations on a mesh, by Galerkin's method with quadrature at the elements' points. Each
 * divergence is in weak form, so it conserves, and its flux is continuous at a break. */
#ifndef SG_SPACES_ELEMENTS_GALERKIN_H
#define SG_SPACES_ELEMENTS_GALERKIN_H

#include "core/band.h"
#include "expr/calculus.h"
#include "expr/kernel.h"
#include "spaces/elements/mesh.h"

/* Trees, and the arrays that their values go to. */
typedef struct {
    sg_kernel *kernel;
    size_t count;
    const sg_expr **tree;
    size_t *slot;   /* of each tree's array */
    size_t *source; /* the slot of each of the kernel's inputs */
    double **result;
} sg_formulas;

/* The derivative of a flux, or of a rate, by one of the variables; and where its values are. */
typedef struct {
    int of;
    size_t by, slot; /* the variable's slot, and its own */
} sg_sensitivity;

typedef struct {
    sg_mesh *mesh;
    int fields;
    /* An array has a value for each point, and then one for each wall. These are the first slots of
     * each kind, and slot 0 has the coordinate. */
    size_t u, slope, divergence, flux, outer, growth, rate, slots;
    sg_formulas fluxes[3], flux_slopes[3]; /* on each wall, and then within */
    sg_formulas rates, rate_slopes, wall_values[2];
    sg_sensitivity *of_flux, *of_rate;
    size_t flux_terms, rate_terms;
    bool vanishes[2][SG_MOST_FLUXES]; /* on a singular face */
    uint32_t layered;                 /* the fields whose heat capacity may jump at a break */

    sg_pool pool; /* for what follows, which is made again for each mesh */
    size_t stride;
    double *arrays, *mass; /* the second is the sum for both points at an edge */
    size_t *unknown;       /* the row of each value */
    sg_band jacobian;
    double *damping; /* of each field in each element, as of the last Jacobian */
    /* As of the last Jacobian: how wide each element may be; and the least of the fields' mean
     * diffusivities over the values that they take beside each wall, and anywhere. */
    double *widest, diffusivity[3];
} sg_galerkin;

static inline double *sg_galerkin_array(const sg_galerkin *g, size_t slot)
{
    return g->arrays + slot * g->stride;
}

/* formulas.c. NULL if the view's pool fails. */
sg_galerkin *sg_galerkin_create(sg_mesh *mesh);

/* The tree whose values are in a slot below `flux`; and the rule that makes each derivative 0. */
const sg_expr *sg_variable_in(const sg_galerkin *g, size_t slot);
sg_rule sg_without_derivatives;

/* At all the points if `side` is 2, and otherwise on that wall. */
sg_status sg_run_formulas(const sg_galerkin *g, const sg_formulas *list, int side, double t,
                          sg_failure *error);

/* galerkin.c. Call this after each change of the mesh. */
sg_status sg_galerkin_fit(sg_galerkin *g);

/* The values that the conditions give on the walls, and elsewhere NaN. */
sg_status sg_wall_values(const sg_galerkin *g, double t, double (*wall)[SG_MAX_FIELDS],
                         sg_failure *error);

/* The rate is 0 where a condition gives the value. */
sg_status sg_galerkin_rate(sg_galerkin *g, const double *v, double t, double *rate,
                           sg_failure *error);

/* Where the rate was last found. */
sg_status sg_galerkin_linearise(sg_galerkin *g, double t, sg_failure *error);

/* damping.c: sets it from the slopes of the rates and the fluxes, and adds it to the Jacobian; and
 * adds it to a field's rate. */
void sg_find_damping(sg_galerkin *g, int field, const double *outer, const double *inner);
void sg_add_damping(const sg_galerkin *g, int field, double *rate);

/* The values of a derivative of a rate, or of a flux; or NULL if it is 0. */
const double *sg_sensitivity_of(const sg_galerkin *g, bool is_flux, int of, size_t by);

#endif
