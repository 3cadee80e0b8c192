/* Measures narrow peaks, and finds those that no single coordinate shows. */
#ifndef SG_FEATURES_ISOLATED_PEAKS_H
#define SG_FEATURES_ISOLATED_PEAKS_H

#include "features/switches.h"

enum { SG_MOST_FEATURES = 256 };

/* Any grid sees a half-width above this share of its axis; one below the second is a jump. */
static const double SG_WIDE = 1.0 / 16, SG_JUMP = 1e-11;

typedef struct {
    const sg_pde *pde;
    sg_forest *forest;
    const sg_interval *range;
    const sg_expr *formula;
    int field; /* as in sg_feature */
    sg_feature *feature;
    size_t *count;
    double work; /* in nodes evaluated; a search ends when none is left */
} sg_peak_search;

/* Adds a feature if, along some axis, the formula at `start` stands out from its values at the
 * distance `beside`. Both sizes are infinite along an axis where it is wide. */
void sg_add_peak(sg_peak_search *s, const double *start, const double *half_width,
                 const double *beside);

/* Adds those of the formula's calls, and of its operations on several variables. */
void sg_add_isolated_peaks(sg_peak_search *s);

/* One that is unlikely to be special. */
static inline double sg_ordinary_point(sg_interval range)
{
    return range.lower + M_LN2 * (range.upper - range.lower);
}

#endif
