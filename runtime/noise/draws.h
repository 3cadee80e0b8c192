/* Standard draws of the noises on a grid. A draw depends on no thread or process. */
#ifndef SG_NOISE_DRAWS_H
#define SG_NOISE_DRAWS_H

#include "noise/wiener.h"
#include "spaces/evaluator.h"

typedef struct {
    sg_grid *grid;
    const sg_timeline *timeline;
    struct sg_colour *colour[SG_MAX_FIELDS]; /* of each noise that has a spectrum */
    double variance[SG_MAX_FIELDS];          /* of each at a point of a periodic grid */
    double *deviation;                       /* of white noise at each point; or NULL */
    double *modes, *plane;
} sg_draws;

sg_status sg_draws_create(sg_grid *grid, const sg_timeline *timeline, sg_draws *draws,
                          sg_failure *error);

/* Lets a white noise be drawn by its modes, as one with a spectrum always can. Those are complex
 * numbers on a Fourier grid, and last until the next draw. */
sg_status sg_tabulate_noise(sg_draws *draws, int noise, sg_failure *error);
double *sg_draw_modes(const sg_draws *draws, int noise, uint64_t node);

/* Some of the noises, as bits of a tree's `fields`. Their values lie one after another, as those of
 * the fields do. */
typedef struct {
    const sg_draws *draws;
    uint32_t bits;
} sg_noise_set;

static inline size_t sg_doubles_of_noises(sg_noise_set set)
{
    return (size_t)__builtin_popcount(set.bits) * set.draws->grid->stride;
}

/* As `draw` of an sg_wiener_request. */
void sg_draw_noises(void *set, uint64_t node, double *values);

/* Supplies the fields as sg_evaluator_supply does, and the noises. */
void sg_supply_noises(sg_evaluator *evaluator, sg_noise_set set, const double *fields,
                      const double *noises);

/* The Wiener processes of the set. It must outlive them. NULL if the pool fails. */
sg_wiener *sg_wiener_of(sg_noise_set *set);

#endif
