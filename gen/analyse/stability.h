/* Stability on the harmonic oscillator q'' = -q, with the drift as A and the kick as B. */
#ifndef SG_ANALYSE_STABILITY_H
#define SG_ANALYSE_STABILITY_H

#include "analyse/numeric_form.h"

/* Takes each column of a matrix, whose rows are q and p, through one flow of a step h. */
void sg_oscillator_flow(sg_numeric_flow flow, long double complex h, long double complex m[2][2]);

/* The spectral radius of one step, less 1. `projected` takes the real part after the step. */
double sg_oscillator_growth(const sg_numeric_form *form, double complex h, bool projected);

/* The largest h such that every shorter step is stable. It is 0 if the shortest steps already grow,
 * however slowly, and NaN unless there are two operators. Bands of steps that grow by less than
 * 1e-10 a step are taken for rounding. */
double sg_stability_threshold(const sg_numeric_form *form, bool projected);

#endif
