/* The answer's last state, on lattices other than that of its outputs. splitsolve keeps one that is
 * fine enough to restart from. The name is exported, but is not public. */
#ifndef SG_SIMULATION_FINAL_STATE_H
#define SG_SIMULATION_FINAL_STATE_H

#include <splitgen/simulation.h>
#include <stdbool.h>

typedef struct {
    size_t fields;              /* without the derived outputs */
    size_t points[SG_MAX_DIMS]; /* of the solver's own grid */
    bool has_jumps;             /* so that its interpolant overshoots between those points */
} sg_final_outline;

/* Sets the shape of a lattice, walls included, and gives zeroed room for each field in turn on the
 * whole of it, laid out as an output is; or NULL to end. The room is filled before the next call.
 */
typedef double *sg_lattice_chooser(void *ctx, const sg_final_outline *outline,
                                   size_t shape[SG_MAX_DIMS]);

/* Every process makes the call, and chooses alike. Nothing is chosen if the outputs lie on the
 * solver's own grid, or if there is no finished answer that had an observer of its outputs. */
sg_status sg_sample_final_state_(const sg_simulation *s, sg_lattice_chooser *choose, void *ctx);

#endif
