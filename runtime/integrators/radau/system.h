/* Ordinary equations in real unknowns: their rates at all the nodes of a step at once, and the
 * Jacobian of their trees. */
#ifndef SG_INTEGRATORS_RADAU_SYSTEM_H
#define SG_INTEGRATORS_RADAU_SYSTEM_H

#include "core/sweep.h"
#include "expr/kernel.h"
#include "features/sliding.h"
#include "spaces/grid.h"

/* The last stage is the step's end. The probe is the node after the stages. */
enum { SG_STAGES = 7, SG_END = SG_STAGES - 1, SG_PROBE, SG_NODES };
enum { SG_MOST_UNKNOWNS = 2 * SG_MAX_FIELDS };

/* A number at each node. */
typedef union {
    double at[SG_NODES];
    sg_vector4 half[2];
} sg_nodal;

/* A complex field is two unknowns. */
typedef struct {
    sg_grid *grid;
    size_t n;
    int field[SG_MOST_UNKNOWNS];
    size_t place[SG_MOST_UNKNOWNS]; /* among the grid's values */
    sg_nodal time, *y;              /* the caller sets these */
    sg_nodal *rate;                 /* and after those, the share of each jump that acts */
    double *jacobian;               /* by rows; and then the rates' slopes in the time */
    /* These are 0 unless its jumps are spread over layers. The caller sets each field's width, and
     * the shift. */
    sg_jump_fields layered;
    size_t layers;
    double *width;

    sg_kernel *rates, *slopes;
    double *levels;            /* with layers: the grid's noise, and then the widths */
    double **rate_of, **entry; /* where their results go */
    double *pairs;             /* the complex fields, as a kernel reads them */
} sg_ordinary_system;

/* NULL if the grid's pool fails. */
sg_ordinary_system *sg_ordinary_system_create(sg_grid *grid, bool has_layers);

sg_status sg_find_rates(sg_ordinary_system *self, sg_failure *error);

/* At the probe. A slope may be infinite where the rate is not, as a root's is at 0, and is then 0.
 */
sg_status sg_find_jacobian(sg_ordinary_system *self, sg_failure *error);

/* Gives every node this time, and these of the grid's values. */
void sg_rest_nodes_at(sg_ordinary_system *self, const double *values, double t);

/* The fastest on the diagonal of the last Jacobian. */
double sg_fastest_decay(const sg_ordinary_system *self);

#endif
