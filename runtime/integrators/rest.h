/* Fields that rise from rest. Their errors would be chased to nothing beside their present size, so
 * they get a share of the size that they are heading for. */
#ifndef SG_INTEGRATORS_REST_H
#define SG_INTEGRATORS_REST_H

#include "integrators/integrator.h"

/* Times are counted from the integrator's start. */
typedef struct {
    double ended[SG_MAX_FIELDS]; /* when each field was last all 0; or NaN */
    uint32_t sloped;             /* a bit for each that starts with a slope */
    double horizon;              /* for how long a field is taken to go on rising */
} sg_rest;

sg_rest sg_rest_of(const sg_pde *pde, const sg_accuracy *accuracy, const double *size);

/* The size that stands in for a field's own, after a step h from this time. */
double sg_heading(const sg_rest *rest, const sg_accuracy *accuracy, int field, double size,
                  double elapsed, double h);

/* Whether no estimate can judge the first step for this field. It is then all error, however short
 * it is. */
static inline bool sg_starts_flat(const sg_rest *rest, int field)
{
    return rest->ended[field] == 0 && !(rest->sloped >> field & 1);
}

/* Whether a first step h has left each such field rising as a low power of the time does. If not,
 * the horizon comes nearer. */
bool sg_confirm_rise(sg_rest *rest, int fields, double h, const double *size, const double *slope);

#endif
