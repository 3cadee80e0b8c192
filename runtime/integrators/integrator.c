/* What the integrators' step-size controls share. */
#include "integrators/integrator.h"

double sg_scale_while_decayed(const sg_accuracy *accuracy, int field, const double *sizes,
                              double scale)
{
    const double DEEPEST = 1e-100;
    uint32_t set = accuracy->self_driven ? accuracy->self_driven[field] : 0;
    double share = DEEPEST;
    for (int f = 0; f < SG_MAX_FIELDS && set >> f; f++)
        if (set >> f & 1)
            share = fmax(share, sizes[f] / accuracy->peak[f]);
    double most =
        set ? accuracy->peak[field] * share * accuracy->decayed_error / accuracy->tolerance : 0;
    return most > 1e-280 ? fmin(scale, fmax(most, sizes[field])) : scale;
}

sg_status sg_rate_is_not_finite(const char *field, double t, sg_failure *error)
{
    return SG_FAIL(error, SG_BLOWUP,
                   "%s_t is not finite at t = %.9g: look for a division by 0, or the root or "
                   "logarithm of a negative number",
                   field, t);
}

sg_status sg_step_has_vanished(const sg_integrator *self, const sg_pde *pde, sg_failure *error)
{
    int largest = 0;
    for (int f = 1; f < pde->fields; f++)
        largest = self->size[f] > self->size[largest] ? f : largest;
    return SG_FAIL(error, SG_BLOWUP,
                   "the solution blew up in step %ld, at t = %.9g: max |%s| is %.3g, and the step "
                   "has shrunk to nothing",
                   self->progress.steps + 1, self->progress.t, pde->names[largest],
                   self->size[largest]);
}

sg_status sg_steps_are_too_many(const sg_integrator *self, const sg_accuracy *accuracy,
                                sg_failure *error)
{
    return SG_FAIL(
        error, SG_UNREACHABLE,
        "%s cannot reach the tolerance within the limit of %ld steps: at t = %g its step "
        "is %.2g",
        self->name, accuracy->limit, self->progress.t, self->progress.next_step);
}

/* A rough start is given time to settle. */
sg_status sg_check_pace(const sg_integrator *self, const sg_accuracy *accuracy, double left,
                        sg_failure *error)
{
    const sg_progress *now = &self->progress;
    double tried = (double)(now->steps + now->rejected), limit = (double)accuracy->limit;
    double pace = fabs(now->t - accuracy->start) / tried + fabs(now->next_step);
    return tried >= limit ||
                   (tried > fmin(1000, limit / 10) + limit / 100 && fabs(left) / pace > 5 * limit)
               ? sg_steps_are_too_many(self, accuracy, error)
               : SG_OK;
}
