/* Minimises the energy whose gradient is H, in u_t = -i H(u), over fields of fixed norms. */
#ifndef SG_RUN_DESCENT_H
#define SG_RUN_DESCENT_H

#include "spaces/grid.h"

typedef struct {
    sg_grid *grid;
    sg_semilinear *system; /* of -H */
    size_t each, doubles;  /* of a vector: in a field, and in all */
    double *values;        /* room for the fields */
    double *v;             /* the state */
    double *work[4];       /* which also have room for the fields' values */
    double *noise;         /* white */
    double top[SG_MAX_FIELDS], range[SG_MAX_FIELDS],
        gap[SG_MAX_FIELDS];       /* of each field's rates L; the gap is below the top */
    double square[SG_MAX_FIELDS]; /* of each field of v, which is held */
    double residual;              /* preconditioned and relative, where the last descent ended */
    int steps;                    /* that it took */
    bool is_patient;              /* near rounding, where a soft valley looks like a stall */
    const double *minimum;        /* or NULL; a descent ends once it is in the basin of this one */
    bool is_in_basin;
} sg_descent;

static inline bool sg_is_sought(const sg_descent *d, int field)
{
    return d->grid->pde->field[field].ground_norm > 0;
}

static inline double *sg_field_of(const sg_descent *d, const double *v, int field)
{
    return (double *)v + (size_t)field * d->each;
}

/* Over one field, or over all that are sought if that is -1. */
double sg_descent_dot(const sg_descent *d, int field, const double *a, const double *b);

/* From v, until the residual is below `goal`, or stalls, or for so many steps. */
sg_status sg_lower_energy(sg_descent *d, double goal, int most_steps, sg_failure *error);

/* Gives x the phase of y. */
void sg_align(const sg_descent *d, double *x, const double *y);

/* The valley of the energy that leads from v towards another state. */
typedef struct {
    double distance;         /* to that state, over the norm */
    double slope, curvature; /* of half the energy over the norm, by the angle */
    double from_constant;    /* the angle along it by which v differs from a constant */
} sg_valley;

sg_status sg_survey_valley(sg_descent *d, const double *other, sg_valley *valley,
                           sg_failure *error);

/* The share of v's square that lies in its short waves. */
double sg_short_waves(const sg_descent *d);

typedef struct {
    double value, size; /* over the norm; and the same with the moduli of its two parts */
    double kinetic;     /* how far the mean of L is below its top, as a share of its range */
    bool is_quadratic;
} sg_energy;

sg_status sg_energy_of(sg_descent *d, sg_energy *energy, sg_failure *error);

#endif
