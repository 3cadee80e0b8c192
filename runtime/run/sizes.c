/* Keeps the record of how the fields' sizes change: their peaks, their troughs, and the growth that
 * they do not show. */
#include "run/active.h"

/* A field that was switched on a moment ago has no digits yet, since its switch is rounded. So its
 * scale is this share of where a steady rise would take it, but leaves it the second relative
 * error.
 */
static const double SHARE_OF_RISE = 1e-5, MOST_ERROR = 0.01;

/* Over its largest at the outputs: the size of a field that grows without bound. */
static const double UNBOUNDED = 1e3;

/* A size that merely turns, as a parabola does, is still for at most 8 times as long as just
 * before. A trough lasts longer. */
static const double TURN = 16;

static void note_rise(sg_active_run *run, int f, double size)
{
    double t = run->report->progress.t, *rested = &run->rested[f];
    *rested = size == 0 ? t - run->pde->start : *rested;
    double gain = SHARE_OF_RISE * run->accuracy.span / (t - run->pde->start - *rested);
    run->accuracy.rising[f] =
        size > 0 && *rested > 0 ? size * fmin(gain, MOST_ERROR / run->accuracy.tolerance) : 0;
}

static void note_share_of_peak(sg_report *report, int entry, double share)
{
    if (!(share > 0))
        return;
    report->fall[entry] = fmax(report->fall[entry], 1 / share);
    report->regrowth[entry] = fmax(report->regrowth[entry], share * report->fall[entry]);
}

static void note_unseen_growth(sg_active_run *run)
{
    const sg_integrator *integrator = run->stage.march.integrator;
    sg_report *report = run->report;
    double gained = integrator->gained - run->stage.gained;
    bool is_still = true, leaves_level = false;
    for (int f = 0; f < run->pde->fields; f++) {
        bool has_left =
            fabs(integrator->size[f] - run->rest.size[f]) > SG_STILL * run->rest.size[f];
        is_still &= !has_left, leaves_level |= has_left && run->rest.size[f] > 0;
    }
    for (int f = 0; !is_still && f < run->pde->fields; f++)
        run->rest.size[f] = integrator->size[f];
    if (leaves_level && run->rest.follows_motion && run->rest.growth > TURN * run->rest.before)
        report->growth_at_rest = fmax(report->growth_at_rest, run->rest.growth);
    if (leaves_level)
        run->rest.follows_motion = true, run->rest.before = run->rest.growth;
    run->rest.growth = is_still ? run->rest.growth + gained : 0;
    run->stage.gained = integrator->gained;
    report->held = report->held > integrator->held ? report->held : integrator->held;
}

void sg_note_sizes(sg_active_run *run)
{
    sg_report *report = run->report;
    const double *size = run->stage.march.integrator->size;
    double together = 0;
    bool has_risen = report->is_unbounded = false;
    for (int f = 0; f < run->pde->fields; f++) {
        has_risen |= size[f] > report->peak[f];
        report->is_unbounded |= report->scale[f] > 0 && size[f] > UNBOUNDED * report->scale[f] &&
                                2 * size[f] > report->peak[f];
        if (size[f] > run->accuracy.waking[f])
            run->accuracy.waking[f] = 0;
        note_rise(run, f, size[f]);
        report->peak[f] = fmax(report->peak[f], size[f]);
        double share = size[f] / report->peak[f];
        note_share_of_peak(report, f, share);
        /* Under a drift and a kick nothing decays: a small field is passing through 0. */
        if (run->candidate->conserves && run->accuracy.checked && !report->setup.is_relative)
            run->accuracy.least_scale[f] = fmax(run->accuracy.least_scale[f], report->peak[f] / 10);
        together = run->plan->self_driven >> f & 1 ? fmax(together, share) : together;
    }
    note_share_of_peak(report, SG_SELF_DRIVEN, together);
    note_unseen_growth(run);
    if (has_risen || report->progress.steps % 8 == 0) /* the spectrum's tail counts too */
        sg_set_noise(run, report->peak);
}

void sg_note_ranges(sg_active_run *run, double t, const double *values)
{
    const sg_grid *grid = run->stage.grid;
    if (!run->answer || !(sg_uses_outside_rates(run->pde) & SG_USES_DERIVATIVE))
        return;
    for (int f = 0; f < grid->fields; f++, values += grid->stride) {
        sg_interval *range = &run->surveys.range[f];
        double most[] = {-INFINITY, -INFINITY};
        size_t apart = run->pde->field[f].is_complex ? 1 : grid->width;
        for (size_t i = 0; i < grid->points * grid->width; i += apart)
            most[0] = sg_max(most[0], -values[i]), most[1] = sg_max(most[1], values[i]);
        sg_grid_reduce(grid, most, 2, SG_MAX);
        const sg_interval now = {-most[0], most[1]};
        *range = t == run->pde->start ? now : sg_union(*range, now);
    }
}
