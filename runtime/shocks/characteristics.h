/* The numerical flux along one line of points: Lax and Friedrichs', raised to order 5 by WENO in
 * the characteristic fields of the flux's Jacobian. */
#ifndef SG_SHOCKS_CHARACTERISTICS_H
#define SG_SHOCKS_CHARACTERISTICS_H

#include <stdbool.h>
#include <stddef.h>

enum { SG_LANES = 8 }; /* points at a time; every row has twice so many to spare at its end */

/* Rows are `pitch` doubles apart. Face i lies between points i - 1 and i, and the three points past
 * each end have values too. */
typedef struct {
    int fields;
    size_t points, pitch;
    double *value, *flux, *face; /* a row for each field */
    double *jacobian;            /* dF_i/du_j is row i * fields + j */
    double *speed;               /* a bound on the modulus of its eigenvalues */
    double *spread;              /* the sum of their squared distances from their mean */
    double *order;               /* 1; or 0 at a point whose faces are to be of first order */
    const double *scale;         /* of each field */
    size_t density;              /* a field that the flux divides by */
    double by_density;           /* 1 over its top value; or 0 if there is none */
    double cells;                /* along the whole axis */
    double top_speed;            /* of the whole grid */
    double least_speed;          /* for the splitting of the flux */
} sg_flux_line;

/* Fills in `speed` and `spread`. Only speeds that are not real make the second negative. */
void sg_bound_speeds(const sg_flux_line *line);

/* Fills in `face`. */
void sg_face_fluxes(const sg_flux_line *line);

#endif
