/* Exact solutions of u_t + (u^2/2)_x = nu u_xx, for data that are a constant plus an odd periodic
 * function. Between zero walls the constant is 0, and the walls lie at 0 and half the period. */
#ifndef SG_PROBLEMS_COLE_HOPF_H
#define SG_PROBLEMS_COLE_HOPF_H

#include <stddef.h>

typedef struct {
    double mean;
    long double length; /* half the period */
    /* On [0, length], where both are smooth: the odd part, which is not negative, and its integral
     * from 0. */
    long double (*odd)(long double x);
    long double (*integral)(long double x);
    double height, slope; /* the largest |odd| and |odd'| */
} sg_burgers_data;

extern const sg_burgers_data sg_example1_data, sg_example2_data, sg_example3_data;

/* u[i] = u(x[i], t), by the paper's Fourier series where it does not cancel, and otherwise by
 * Hopf's integral. x and u may be one array. */
void sg_cole_hopf(const sg_burgers_data *data, double nu, double t, size_t count, const double *x,
                  double *u);

/* Hopf's integral alone, which holds for any t > 0. */
double sg_hopf_integral(const sg_burgers_data *data, double nu, double t, double x);

#endif
