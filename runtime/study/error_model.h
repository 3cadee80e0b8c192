/* The one error model: the error of the steps and that of the grid, each times the amplification
 * that follows it, and rounding. No term can be seen alone. A distance between two runs is mostly
 * the worse one's error, which is shared among the terms, and scaled to the answer. */
#ifndef SG_STUDY_ERROR_MODEL_H
#define SG_STUDY_ERROR_MODEL_H

#include "study/study.h"

#include <math.h>

typedef struct {
    double time, grid, rounding;
} sg_terms;

typedef struct {
    sg_terms likely;      /* to report, and to size the next run */
    sg_terms most;        /* that each could be, which is what must pass */
    int comparisons;      /* of this answer */
    int witness;          /* the run that made the last of them; or -1 */
    bool is_uneven;       /* the error falls erratically, so that one comparison could be lucky */
    bool is_spectral;     /* the tails account for the grid's error */
    int grid_order;       /* to expect of that error, where they do not */
    bool is_beyond_steps; /* they cannot account for the last distance between two grids */
    bool grid_is_shown;   /* and that was this answer's own, or the tails do account for it */
    bool is_amplified;
    bool has_parted; /* so that the terms are only what two unrelated runs would show */
    double growth;   /* of the terms by the end, if they had gone on growing as they did */
} sg_error;

sg_error sg_model_error(const sg_finding *runs, int count, int answer, double tolerance);

/* The terms are bounds on one distance, so they do not add. */
static inline double sg_largest_term(sg_terms terms)
{
    return fmax(fmax(terms.time, terms.grid), terms.rounding);
}

/* What a run's grid leaves out, at its worst. */
double sg_grid_source(const sg_finding *run);

#endif
