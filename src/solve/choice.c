/* Chooses a scheme from the catalogue, by what the operators allow and the accuracy wanted. */
#include "driver/walled.h"
#include "solve/job.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <catalogue.h>
#include <stdlib.h>

/* The order at which extrapolation is cheapest. Balanced walls cap the order that a scheme shows,
 * and there a longer tableau understates its error. */
static double best_order(const sg_job *job)
{
    double digits = -log10(job->run.steps ? SG_DEFAULT_TOLERANCE : job->run.tolerance);
    if (digits < 3.5)
        return 4;
    return digits < 6.5 || sg_walls_are_balanced(&job->input->problem) ? 6 : 8;
}

/* Lower is better. A weighted sum of real forward steps suits every problem, and brings its own
 * error estimate. Other schemes need three steps to judge one, and complex ones cost double. */
static double demerit(const sg_job *job, const sg_scheme *scheme)
{
    double flows = 0, backward = 0;
    for (int i = 0; i < scheme->operators; i++) {
        flows += scheme->usage[i].flows;
        backward += scheme->usage[i].backward;
    }
    bool estimates = scheme->terms > 1 && scheme->error_order >= scheme->general_order - 2;
    return 1e3 * fabs(scheme->general_order - best_order(job)) + 2500 * !estimates +
           1500 * (backward > 0) + 3000 * sg_scheme_is_complex(scheme) + 1e4 * scheme->processed +
           flows;
}

static const sg_scheme *best_scheme(const sg_job *job)
{
    const sg_scheme *best = NULL;
    for (size_t i = 0; i < sg_catalogue_size(); i++) {
        const sg_scheme *scheme = sg_catalogue_at(i);
        if (!sg_blueprint_suits(&job->blueprint, scheme, NULL) &&
            (!best || demerit(job, scheme) < demerit(job, best)))
            best = scheme;
    }
    return best;
}

static void refuse_name(const char *name)
{
    const char **names = sg_alloc(sg_catalogue_size() + 1, sizeof *names);
    for (size_t i = 0; i < sg_catalogue_size(); i++)
        names[i] = sg_catalogue_at(i)->name;
    const char *meant = sg_closest(name, names);
    if (meant)
        sg_error("there is no scheme '%s'; did you mean %s?", name, meant);
    else
        sg_error("there is no scheme '%s'; `splitgen list` names them, and a new one goes into "
                 "schemes/ before `make`",
                 name);
    free(names);
}

const sg_scheme *sg_choose_scheme(const sg_job *job)
{
    const char *name = job->options.scheme;
    const sg_scheme *best = best_scheme(job), *named = name ? sg_catalogue_find(name) : NULL;
    sg_failure reason;
    if (!name) {
        if (!best)
            sg_error("no scheme in the catalogue suits these %d operators",
                     job->blueprint.operators);
        return best;
    }
    if (!named) {
        refuse_name(name);
    } else if (sg_blueprint_suits(&job->blueprint, named, &reason)) {
        sg_error("%s", reason.message);
        if (best)
            sg_note("%s suits this problem, and is used if --scheme is left out", best->name);
        return NULL;
    }
    return named;
}
