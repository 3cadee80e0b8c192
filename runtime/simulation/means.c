/* A simulation of many samples: the loop between its trials and their study, its checkpoints, and
 * its means as an answer. */
#include "core/clock.h"
#include "simulation/archive.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *error_name(sg_simulation *s, const char *name, const char *part)
{
    size_t size = strlen(name) + sizeof "_re_error";
    char *whole = SG_TAKE(&s->pool, size, char);
    if (whole)
        snprintf(whole, size, "%s%s_error", name, part);
    return whole ? whole : "";
}

static const char *repeated_name(const sg_columns *c)
{
    for (size_t i = c->count - c->errors; i < c->count; i++)
        for (size_t j = 0; j < i; j++)
            if (strcmp(c->name[i], c->name[j]) == 0)
                return c->name[i];
    return NULL;
}

static sg_status plan_means(sg_simulation *s, sg_failure *error)
{
    for (int f = 0; f < s->pde.fields + s->pde.outputs; f++)
        for (int part = 0, parts = 1 + sg_column_is_complex(&s->pde, f); part < parts; part++)
            s->fields.name[s->fields.count + s->fields.errors++] = error_name(s, s->fields.name[f],
                                                                              parts == 1 ? ""
                                                                              : part     ? "_im"
                                                                                         : "_re");
    for (size_t i = 0; i < s->diagnostics.count; i++)
        s->diagnostics.name[s->diagnostics.count + s->diagnostics.errors++] =
            error_name(s, s->diagnostics.name[i], "");
    s->fields.count += s->fields.errors, s->diagnostics.count += s->diagnostics.errors;
    const char *twice = repeated_name(&s->fields);
    if (s->pool.failed)
        return SG_FAIL(error, SG_NO_MEMORY, "there is not enough memory to plan");
    if (twice || (twice = repeated_name(&s->diagnostics)))
        return SG_FAIL(error, SG_UNUSABLE,
                       "samples give a standard error the name %s, which is taken; rename yours",
                       twice);
    s->ensemble = (sg_ensemble){&s->plan, .setup = sg_first_setup(&s->plan, s->plan.first)};
    return sg_ensemble_plan(&s->ensemble, error);
}

/* Gives whether they are there, and for today's times. The last trial is that of the moments. */
static bool transfer_trials(sg_archive_of_runs *a, sg_ensemble *e, bool is_done)
{
    const size_t LENGTH = sizeof(sg_trial) / sizeof(double);
    double own[] = {e->brief.samples, (double)e->plan->pde->time_count}, kept[] = {own[0], own[1]};
    size_t count = a->write ? (size_t)e->trials + !is_done : sg_record_length(a, "trials") / LENGTH;
    if (!sg_transfer_numbers(a, "extent", 2, kept) || kept[0] != own[0] || count < 1 ||
        count > SG_MAX_TRIALS)
        a->status = a->status ? a->status
                              : SG_FAIL(a->error, SG_UNUSABLE,
                                        "the checkpoint holds no run of this many samples");
    if (a->status || kept[1] != own[1] ||
        !sg_transfer_numbers(a, "trials", count * LENGTH, (double *)e->trial))
        return false;
    e->trials = a->write ? e->trials : (int)count - 1;
    return true;
}

static void transfer_moments(sg_archive_of_runs *a, sg_moments *m, const sg_trial *trial)
{
    size_t length = 2 * (size_t)m->series * m->readings;
    if (!(sg_transfer_numbers(a, "count", 1, &m->count) &&
          sg_transfer_numbers(a, "sums", length, m->sums) &&
          (!trial->corrected ||
           sg_transfer_numbers(a, "correction", 2 * m->readings, sg_correction_of(m, trial))) &&
          sg_transfer_numbers(a, "tails", 2 * m->readings, m->tails)) &&
        !a->status)
        a->status = SG_FAIL(a->error, SG_UNUSABLE, "the checkpoint lacks its sums");
    sg_keep_moments_once(m, a->plan->settings.cluster);
}

static void save_means(sg_simulation *s, sg_archive_of_runs *a)
{
    a->prefix = "samples/";
    if (!s->is_done)
        sg_pool_moments(&s->ensemble.moments, s->plan.settings.cluster);
    transfer_trials(a, &s->ensemble, s->is_done);
    transfer_moments(a, &s->ensemble.moments, &s->ensemble.trial[s->ensemble.trials - s->is_done]);
}

/* No path is kept, so with later times the samples start again. */
static sg_status restore(sg_simulation *s, bool *has_trial, sg_failure *error)
{
    sg_ensemble *e = &s->ensemble;
    sg_archive_of_runs a = {&s->plan, NULL, s->read, s->read_ctx, "samples/", SG_OK, error};
    if (!(*has_trial = transfer_trials(&a, e, false)))
        return a.status;
    sg_trial t = e->trial[e->trials];
    if (!(t.levels >= 1 && t.levels <= SG_LEVELS && t.level >= t.levels - 1 && t.level < 40 &&
          t.corrected >= 0 && t.corrected < SG_LEVELS && t.first >= 0 && t.done >= 0 &&
          t.done <= t.count && t.refinements < SG_MAX_TRIALS &&
          t.first + t.count <= e->brief.samples))
        return SG_FAIL(error, SG_UNUSABLE, "the checkpoint does not fit this problem");
    if (!(a.status = sg_begin_trial(e, t, error)))
        transfer_moments(&a, &e->moments, &t);
    return a.status;
}

static sg_status finish_trial(sg_simulation *s, sg_failure *error)
{
    sg_ensemble *e = &s->ensemble;
    const sg_trial *t = &e->trial[e->trials];
    sg_status status = SG_OK;
    if (t->done == 0)
        s->answer.report.seconds = 0;
    while (!status && t->done < t->count) {
        s->is_sampling = true;
        if (s->context.notify)
            status = s->context.notify(s, s->pde.start + sg_pde_span(&s->pde) * t->done / t->count);
        s->is_sampling = false;
        double began = sg_elapsed_seconds();
        status = status ? status : sg_advance_trial(e, error);
        s->answer.report.seconds += sg_elapsed_seconds() - began;
    }
    return status ? status : sg_end_trial(e, error);
}

static double standard_error_of(const sg_moments *m, int mean, size_t reading)
{
    return fabs(sqrt(sg_variance_of(m, mean, reading) / m->count)); /* with no -nan */
}

/* Each process takes its share of the means, and the errors of each part follow them all. */
static sg_status fill_outputs(sg_simulation *s, int mean, size_t count, sg_failure *error)
{
    const sg_moments *m = &s->ensemble.moments;
    const sg_frames *whole = sg_frames_of(&s->ensemble);
    sg_frames *frames = &s->answer.outputs;
    *frames = sg_new_outputs(&s->plan, whole->lattice.shape);
    const sg_lattice *share = &frames->lattice;
    size_t columns = s->fields.count - s->fields.errors;
    for (size_t k = columns; k < s->fields.count; k++)
        frames->offset[k + 1] = frames->doubles += share->points;
    double *frame = calloc(frames->doubles + 1, sizeof *frame);
    sg_status status = frame ? SG_OK : SG_NO_MEMORY;
    for (size_t i = 0; !status && i < count; i++) {
        for (size_t f = 0, errors = columns; f < columns; f++) {
            size_t width = 1 + sg_column_is_complex(&s->pde, (int)f);
            size_t first = i * whole->doubles + whole->offset[f] + share->first * width;
            for (size_t k = 0; k < share->points * width; k++) {
                frame[frames->offset[f] + k] = sg_mean_of(m, mean, first + k);
                frame[frames->offset[errors + k % width] + k / width] =
                    standard_error_of(m, mean, first + k);
            }
            errors += width;
        }
        status = sg_frames_add(frames, frame, error);
    }
    free(frame);
    return sg_agree(&s->plan, status, error);
}

static sg_status fill_rows(sg_simulation *s, int mean, double before, sg_failure *error)
{
    const sg_ensemble *e = &s->ensemble;
    size_t count = s->diagnostics.errors, *rows = &s->answer.report.rows;
    size_t reading = e->moments.readings - e->schedule.rows * count;
    double *row = s->answer.diagnostics =
        calloc(e->schedule.rows * (1 + 2 * count) + 1, sizeof *row);
    for (; row && *rows < e->schedule.rows && e->schedule.row_time[*rows] < before; ++*rows) {
        *row++ = e->schedule.row_time[*rows];
        for (size_t i = 0; i < count; i++, reading++) {
            row[i] = sg_mean_of(&e->moments, mean, reading);
            row[count + i] = standard_error_of(&e->moments, mean, reading);
        }
        row += 2 * count;
    }
    return sg_agree(&s->plan, row ? SG_OK : SG_NO_MEMORY, error);
}

static sg_status word_means(sg_simulation *s, sg_failure *error)
{
    const sg_ensemble *e = &s->ensemble;
    const sg_trial *last = &e->trial[e->trials - 1];
    sg_cause cause = s->verdict.cause;
    if (cause == SG_RUN_FAILED)
        return SG_FAIL(error, SG_BLOWUP,
                       "%.0f of the %.0f paths failed, the first by t = %.6g, so there is no mean "
                       "from then on: they blew up, reached a pole, left the equation's domain, or "
                       "are too stiff "
                       "for %.0f steps%s",
                       last->failed, last->count, last->failed_by, last->steps,
                       s->settings.steps ? "; more steps may cure that" : "");
    if (cause == SG_COARSE_GRID)
        sg_warn(
            s,
            "the grid does not resolve the samples: their shortest waves reach %.0e of a field; "
            "take a finer grid, or set discrete = true if this one is the model",
            last->tail);
    else if (cause == SG_TOO_DEAR || cause == SG_LONG_STEPS)
        sg_warn(s,
                "the means have a bias of about %.0e, which is more than their standard error; %s",
                s->verdict.error,
                cause == SG_LONG_STEPS ? "take more steps, or use a tolerance"
                                       : "no steps that could be afforded lowered it");
    sg_doubtful_columns doubtful =
        sg_find_doubtful_columns(&e->moments, &s->pde, sg_frames_of(e), e->brief.tolerance);
    if (doubtful.undefined)
        sg_warn(s, "%s has no finite value on some paths, and so has no mean", doubtful.undefined);
    if (doubtful.heavy_tailed)
        sg_warn(s,
                "a few rare paths carry the mean of %s, so it may be off by many of its standard "
                "errors; take far more samples, or average something with lighter tails, such as "
                "its logarithm",
                doubtful.heavy_tailed);
    return SG_OK;
}

static sg_status make_answer(sg_simulation *s, sg_sample_decision d, sg_failure *error)
{
    const sg_ensemble *e = &s->ensemble;
    const sg_trial *last = &e->trial[e->trials - 1];
    const sg_pde *pde = &s->pde;
    sg_report *report = &s->answer.report;
    double before = d.cause == SG_RUN_FAILED ? last->failed_by : INFINITY;
    size_t count = 0;
    while (count < pde->time_count && pde->times[count] < before)
        count++;
    report->end = pde->times[pde->time_count - 1];
    report->progress = (sg_progress){fmin(before, report->end), count,
                                     .steps = (long)ldexp(last->steps, (int)last->corrected)};
    s->verdict =
        (sg_verdict){d.cause, .witness = d.is_checked ? 0 : -1, .error = d.bias, .trusted = 1};
    s->context.transforms = e->transforms;
    sg_status status = fill_outputs(s, d.mean, count, error);
    if (status || (status = fill_rows(s, d.mean, before, error)))
        return status;
    s->is_done = s->answer.exists = true;
    s->standard_error = last->count > 1 ? last->standard_error : NAN;
    return SG_OK;
}

static sg_status make_means(sg_simulation *s, sg_failure *error)
{
    sg_ensemble *e = &s->ensemble;
    bool has_trial = false;
    sg_status status = s->read ? restore(s, &has_trial, error) : SG_OK;
    if (!status && has_trial)
        status = finish_trial(s, error);
    while (!status) {
        sg_sample_decision d = sg_decide_on_samples(e->brief, e->trial, e->trials);
        if (d.is_final && d.cause == SG_STEP_LIMIT)
            return SG_FAIL(error, SG_UNREACHABLE,
                           "a term changes so fast that following it would take too many steps; "
                           "shorten the run, or take out any fast rotation or relaxation");
        if (d.is_final)
            return make_answer(s, d, error);
        if (e->trials == SG_MAX_TRIALS)
            return SG_FAIL(error, SG_UNREACHABLE,
                           "no steps were found at which every path is sound");
        if (!(status = sg_begin_trial(e, d.next, error)))
            status = finish_trial(s, error);
    }
    return status;
}

static double error_of_mean(const sg_simulation *s, size_t index)
{
    const double *last = sg_simulation_diagnostics(s, s->answer.report.rows - 1);
    return last && index < s->diagnostics.errors ? last[1 + s->diagnostics.errors + index] : NAN;
}

const sg_procedure sg_sampled_means = {plan_means, make_means, word_means, save_means,
                                       error_of_mean};
