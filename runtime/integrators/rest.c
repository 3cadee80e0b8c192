/* A field may level off at any moment, however long the run, so the span bounds its heading only
 * from above. */
#include "integrators/rest.h"

/* Of the size that a steady rise would reach at the horizon. */
static const double SHARE = 1e-3;

/* The horizon is at most this many times as far as the first output. */
static const double PAST_FIRST_OUTPUT = 1e4;

/* Once a field has left rest, its heading is at most this many times its size, and leaves it this
 * relative error. */
static const double MOST_HEADING = 1e3, MOST_ERROR = 0.03;

/* The powers of the time that a first step's result can seem to follow. A jump follows none, and
 * must not bring the horizon in without end. */
static const double LEAST_POWER = 1, MOST_POWER = 8, NEAREST_HORIZON = 1e-20;

sg_rest sg_rest_of(const sg_pde *pde, const sg_accuracy *accuracy, const double *size)
{
    sg_rest rest = {.horizon = accuracy->span};
    for (size_t i = 0; i < pde->time_count && i < 2; i++)
        if (pde->times[i] > pde->start)
            rest.horizon = fmin(rest.horizon, PAST_FIRST_OUTPUT * (pde->times[i] - pde->start));
    for (int f = 0; f < pde->fields; f++)
        rest.ended[f] = size[f] == 0 ? 0 : NAN;
    return rest;
}

double sg_heading(const sg_rest *rest, const sg_accuracy *accuracy, int field, double size,
                  double elapsed, double h)
{
    if (isnan(rest->ended[field]))
        return size;
    double gain = SHARE * rest->horizon / (elapsed + h - rest->ended[field]);
    if (rest->ended[field] != elapsed || rest->sloped >> field & 1)
        gain = fmin(gain, fmin(MOST_HEADING, MOST_ERROR / accuracy->tolerance));
    return size * fmax(gain, 1);
}

bool sg_confirm_rise(sg_rest *rest, int fields, double h, const double *size, const double *slope)
{
    for (int f = 0; f < fields && h > NEAREST_HORIZON; f++) {
        double power = h * slope[f] / size[f];
        if (sg_starts_flat(rest, f) && size[f] > 0 &&
            !(power > LEAST_POWER && power < MOST_POWER)) {
            rest->horizon = h;
            return false;
        }
    }
    return true;
}
