/* How well a scheme samples the Gaussian of q'' = -q, with the drift as A and the kick as B. */
#ifndef SG_ANALYSE_SAMPLING_H
#define SG_ANALYSE_SAMPLING_H

#include "analyse/numeric_form.h"

/* Gives NULL, or why neither measure below applies to the scheme. */
const char *sg_obstacle_to_sampling(const sg_numeric_form *form);

/* For two operators: the bound of Blanes, Casas and Sanz-Serna on the expected energy error of
 * Hamiltonian Monte Carlo, after any number of steps h. It is infinite if they are unstable. */
double sg_rho_at(const sg_numeric_form *form, double h);
/* Its largest value for steps up to `longest`. */
double sg_rho(const sg_numeric_form *form, double longest);

/* For three, where C is the Ornstein-Uhlenbeck flow with friction and temperature 1: those that the
 * state tends to, between steps. They are infinite if it has no stationary distribution. */
typedef struct {
    double q, p;
} sg_variances;

sg_variances sg_stationary_variances(const sg_numeric_form *form, double h);

#endif
