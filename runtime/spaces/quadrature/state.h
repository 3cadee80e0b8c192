/* The inside of a quadrature. */
#ifndef SG_SPACES_QUADRATURE_STATE_H
#define SG_SPACES_QUADRATURE_STATE_H

#include "features/guards.h"
#include "spaces/quadrature/panels.h"
#include "spaces/quadrature/quadrature.h"

/* What is known at a node, of all that lies along the later axes. Each guard follows, at its value
 * nearest to 0. */
enum { RE, IM, TERMS, ERROR, GUARD, CHANNELS = GUARD + SG_MAX_GUARDS };

/* The kernel gives the first three, and then the guards. */
enum { FIRST_GUARD = TERMS + 1, MOST_RESULTS = FIRST_GUARD + SG_MAX_GUARDS };

enum { MOST_PARTS = 32 };

/* Of the accuracy: how far the nodes of a panel keep from its edges. */
#define INSET_SHARE 0.1

struct sg_quadrature {
    sg_grid *grid;
    const sg_expr *reduction, *weight; /* the second is the factor that reads no field */
    bool is_sensor;                    /* that factor may vanish over part of the domain, */
    double negligible;                 /* which is to say that it is below this */
    const sg_grid *whole;              /* of which `grid` is a section; or NULL */
    sg_effort effort;
    sg_guards guards;
    sg_kernel *kernel;
    size_t parts, part[MOST_PARTS]; /* the kernel's inputs that have a value at each point */
    /* Lattices need no guards. Each channel is one of this kernel's results, or -1 if it is 0; and
     * each of its inputs is one of the other's. */
    sg_kernel *summands;
    int summand_of[FIRST_GUARD];
    size_t *shared_input;
    bool has_panels[SG_MAX_DIMS]; /* or the grid's own rule is exact along that axis */
    sg_panels panels[SG_MAX_DIMS];
    double *block[SG_MAX_DIMS][2],
        *fine; /* the parts on a panel, on a piece, and on a lattice or a section */
    /* The own rule stands alone for so many more evaluations, out of so many; or for all. */
    long trusted, patience;
    bool is_given_up;
    bool has_lattices, needs_panels; /* as they are cheap, or lattices have fallen short */
    double doubt, terms;             /* the error of the last result, and the size of its terms */

    /* Of the present evaluation. */
    const double *scalar;
    sg_failure *error;
    sg_status status;
    int splits[SG_MAX_DIMS]; /* of the present panels */
    sg_interval box[SG_VARIABLES];
    double x[SG_MAX_DIMS][SG_NODES], column[MOST_RESULTS][SG_NODES]; /* into the kernel, and out */
    double sign, best; /* of an extremum; the sign of an integral is 0 */
    double allowed;    /* error, over the volume; infinite in the first pass */
    double spent, most;
    double looser; /* than the effort asks */
    bool was_sharp, has_run_out;
};

/* The parts along one axis and the later ones. */
typedef struct {
    int axis;
    const double *values[MOST_PARTS];
} sg_slab;

/* quadrature.c: fills in the channels of the whole grid. False if that is too much work. */
bool sg_sweep_to_accuracy(sg_quadrature *q, const sg_slab *s, double volume, double *total);

/* After a sweep: whether the grid's own rule is to stand alone for a while. */
bool sg_trust_own_rule(sg_quadrature *q, bool is_close);

/* sections.c: makes `grid` a section, unless its pool fails; refines the mean over each; and sets
 * the doubt where that is too dear. */
bool sg_cut_into_sections(sg_quadrature *q);
sg_status sg_refine_sections(sg_quadrature *q, double *result);
void sg_doubt_own_rule(sg_quadrature *q);

/* lattices.c: from the parts on the grid, betters the result of its own rule, which is `unit` times
 * a mean. Gives whether it is then accurate enough. */
bool sg_suits_lattices(const sg_quadrature *q);
void sg_prepare_lattices(sg_quadrature *q,
                         const sg_expr *const *channel); /* it may fail the pool */
bool sg_panels_are_cheap(const sg_quadrature *q);
bool sg_sum_on_lattices(sg_quadrature *q, const double *const *own, double unit, double result[2]);

/* The doubles of one part at each point of an axis. */
static inline size_t rest_of(const sg_grid *grid, int axis)
{
    return grid->width * (axis < 1 ? grid->shape[1] : 1) * (axis < 2 ? grid->shape[2] : 1);
}

#endif
