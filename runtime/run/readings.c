/* Readings are what is only watched: the diagnostics, the derived outputs and the time of a stop.
 * This keeps how far each is from the answer's, and the scale that it is held to. */
#include "core/sweep.h"
#include "expr/calculus.h"
#include "features/magnitude.h"
#include "features/sliding.h"
#include "features/switches.h"
#include "run/active.h"

/* Of the tolerance: the error of a quadrature, and a difference that needs no further scale. */
static const double QUADRATURE_SHARE = 0.03, HARMLESS = 0.3;

/* In seconds of a typical core: for the quadratures of one reduction in a run, and at one time. */
static const double QUADRATURE_WORK = 2, LEAST_QUADRATURE_WORK = 0.003;

/* For the size of a formula, which may be narrower than a cell. */
static const sg_effort ROUGH_EFFORT = {0.1, 0.03};

/* A reading within so many times its difference cannot be told from 0. */
static const double NEAR_ZERO = 10;

/* Of what the fields at their largest would give: an error that may be rounding. */
static const double ROUNDING = 1e-12;

/* Of its peak: the size below which a field, with all that drives it, has decayed. */
static const double DECAYED = 0.01;

sg_effort sg_effort_of_readings(const sg_active_run *run, double times)
{
    return (sg_effort){fmax(QUADRATURE_SHARE * run->plan->settings.tolerance, 1e-15),
                       fmax(QUADRATURE_WORK / times, LEAST_QUADRATURE_WORK)};
}

sg_status sg_prepare_magnitudes(sg_active_run *run, const sg_expr *tree, const sg_extents *extents,
                                sg_evaluator **made, sg_failure *error)
{
    sg_forest *f = &run->stage.forest;
    const sg_expr *both[] = {sg_size_of_terms(f, run->pde, tree, NULL),
                             sg_size_of_terms(f, run->pde, tree, extents)};
    for (int i = 0; i < 2; i++)
        both[i] = sg_reduce(f, SG_GREATEST, both[i], NULL, 0);
    sg_status status =
        sg_evaluator_of_readings(run->stage.grid, both, 2, ROUGH_EFFORT, made, error);
    if (!status)
        (*made)->skips_climbs = true;
    return status;
}

sg_status sg_read_numbers(sg_active_run *run, sg_evaluator *evaluator, double t, double *numbers,
                          sg_failure *error)
{
    double *values;
    sg_status status = sg_values_at(&run->stage.march, t, &values, error);
    sg_evaluator_supply(evaluator, run->stage.grid, values);
    return status ? status
                  : sg_evaluate_numbers(evaluator, (double[SG_SCALARS]){[SG_TIME] = t}, numbers,
                                        error);
}

/* One that passes through 0 is driven by others that are not small. One that has run empty, sticks,
 * or ends the run by reaching 0, is no more accurate than its peak. */
static sg_status find_decayed(sg_active_run *run, double t, uint32_t *decayed, sg_failure *error)
{
    const sg_report *answer = &run->answer->report;
    double size[SG_MAX_FIELDS], *values;
    sg_status status = sg_values_at(&run->stage.march, t, &values, error);
    sg_value_norms(run->stage.grid, values, size);
    uint32_t small = 0, ended = run->emptied;
    if (run->stage.march.integrator->layer_width)
        ended |= sg_find_jump_fields(run->pde).read;
    for (int f = 0; f < run->pde->fields; f++) {
        small |= (uint32_t)(size[f] < DECAYED * run->report->peak[f]) << f;
        ended |= (uint32_t)(answer->stopped && t == answer->end) << f;
    }
    *decayed = 0;
    for (int f = 0; f < run->pde->fields; f++) {
        uint32_t drivers = run->set_of[f] ? run->set_of[f] : run->pde->whole.rate[f]->fields;
        *decayed |= drivers & (~small | ended) ? 0 : small & ~ended & 1U << f;
    }
    return status;
}

/* Of the fields that a reading differentiates, by how far they have ranged so far. */
static double offset_of(const sg_active_run *run, const sg_expr *tree)
{
    double ranged = tree->uses & SG_USES_DERIVATIVE ? ROUNDING / sg_goal(run->plan) : 1;
    for (int f = 0; f < run->pde->fields; f++)
        if (tree->fields >> f & 1)
            ranged = fmax(ranged, (run->surveys.range[f].upper - run->surveys.range[f].lower) /
                                      run->report->peak[f]);
    return 1 - fmin(ranged, 1);
}

/* A reading may magnify a field that has decayed, whose peak then says nothing of its errors. */
static sg_status weigh(sg_active_run *run, int index, double t, double size[2], sg_failure *error)
{
    sg_stage_of_run *stage = &run->stage;
    const sg_expr *tree[SG_MAX_OBSERVED];
    sg_observed_trees(run->pde, tree);
    uint32_t decayed, *known = &stage->decayed[index];
    sg_status status = find_decayed(run, t, &decayed, error);
    decayed &= tree[index]->fields;
    sg_extents extents = {.offset = offset_of(run, tree[index])};
    if (!status && (!stage->magnitudes[index] || decayed & ~*known ||
                    1 - extents.offset > 2 * (1 - stage->offset[index]))) {
        *known |= decayed, stage->offset[index] = extents.offset;
        for (int f = 0; f < run->pde->fields; f++)
            extents.peak[f] = *known >> f & 1 ? NAN : run->answer->report.peak[f];
        status =
            sg_prepare_magnitudes(run, tree[index], &extents, &stage->magnitudes[index], error);
    }
    run->report->reads_decayed |= decayed != 0;
    return status ? status : sg_read_numbers(run, stage->magnitudes[index], t, size, error);
}

/* Most readings agree so well that their magnitudes are never needed. */
static sg_status note(sg_active_run *run, int index, double t, const double found[2],
                      sg_failure *error)
{
    sg_reading *r = &run->report->reading[index];
    double most = fmax(found[0], r->quadrature);
    r->difference = fmax(r->difference, found[0]), r->size = fmax(r->size, found[1]);
    if (most <= 2 * r->weighed || most <= HARMLESS * sg_goal(run->plan) * fmax(r->size, r->terms))
        return SG_OK;
    double size[2];
    sg_status status = weigh(run, index, t, size, error);
    if (status)
        return status;
    r->weighed = most;
    r->terms = isfinite(size[0]) ? fmax(r->terms, size[0]) : r->terms;
    r->bulk = isfinite(size[1]) ? fmax(r->bulk, size[1]) : r->bulk;
    return SG_OK;
}

/* A value that only one run has found to be finite is wholly in doubt. */
sg_status sg_compare_reading(sg_active_run *run, int index, double t, size_t count,
                             const double *own, const double *theirs, sg_failure *error)
{
    double found[3] = {0}; /* the difference, the size, and any such value */
    for (size_t i = 0; i < count; i++) {
        if (isfinite(own[i] - theirs[i])) {
            found[0] = sg_max(found[0], fabs(own[i] - theirs[i]));
            found[1] = sg_max(found[1], fabs(theirs[i]));
        } else if (isfinite(own[i]) || isfinite(theirs[i])) {
            found[2] = sg_max(found[2], fabs(isfinite(own[i]) ? own[i] : theirs[i]) + 1e-300);
        }
    }
    const sg_cluster *cluster = run->plan->settings.cluster;
    if (cluster)
        cluster->reduce(cluster->ctx, found, 3, SG_MAX);
    found[0] = fmax(found[0], found[2] > 0 ? fmax(found[1], found[2]) : 0);
    return note(run, index, t, found, error);
}

double sg_scale_of_reading(const sg_reading *r, double tolerance)
{
    double share = r->size <= NEAR_ZERO * r->difference ? 1 : fmin(ROUNDING / tolerance, 1);
    return fmax(fmax(r->size, r->terms), fmax(share * r->bulk, 1e-300));
}
