/* Small trials find steps whose bias is below the standard error, and then all the paths take
 * those, or longer ones that the trial corrects. Where a path fails, shorter steps show whether the
 * steps or the equation are to blame. */
#include "study/samples.h"

#include "study/constants.h"

#include <math.h>

static double pilot_count(sg_sample_brief brief, double share)
{
    double count = fmax(fmin(share * brief.samples, MOST_IN_PILOT * brief.lanes), LEAST_IN_PILOT);
    count = brief.lanes * ceil(count / brief.lanes);
    return 2 * count > brief.samples ? brief.samples : count;
}

static sg_sample_decision trial(const sg_trial *like, double level, double levels, double count)
{
    return (sg_sample_decision){
        .next = {level, levels, 0, count, .refinements = like ? like->refinements : 0}};
}

static sg_sample_decision verdict(sg_cause cause, int mean, double bias, bool is_checked)
{
    return (sg_sample_decision){true, .cause = cause, .mean = mean, .bias = bias, is_checked};
}

static bool is_coarse(sg_sample_brief brief, const sg_trial *t)
{
    return t->tail > fmax(brief.tolerance, PILOT_SHARE * t->standard_error);
}

/* The user's steps are measured against shorter ones, on a few paths. */
static sg_sample_decision with_fixed_steps(sg_sample_brief brief, const sg_trial *trials, int count)
{
    if (count == 0 && brief.checks)
        return trial(NULL, brief.fixed_level + SG_LEVELS - 1, SG_LEVELS,
                     pilot_count(brief, SHARE_IN_REFERENCE));
    if (count == brief.checks)
        return trial(NULL, brief.fixed_level, 1, brief.samples);
    const sg_trial *last = &trials[count - 1];
    bool is_checked = brief.checks && trials->failed_on_any == 0;
    double bias = is_checked ? trials->bias[SG_PLAIN_MEAN] : NAN;
    bool is_long = bias > USELESS && trials->excess[SG_PLAIN_MEAN] > 1;
    return verdict(last->failed > 0         ? SG_RUN_FAILED
                   : is_long                ? SG_LONG_STEPS
                   : is_coarse(brief, last) ? SG_COARSE_GRID
                                            : SG_CONVERGED,
                   SG_PLAIN_MEAN, bias, is_checked);
}

/* Steps that are too long fail most paths until they are stable, and a few paths ever more rarely.
 */
static bool is_equations_fault(const sg_trial *trials, int count)
{
    const sg_trial *last = &trials[count - 1];
    bool is_dear = last->work > FAILING_WORK || last->steps > FAILING_STEPS;
    bool persists = count >= FAILING_TRIALS && (is_dear || 2 * last->failed < last->count);
    for (int i = 1; persists && i < FAILING_TRIALS; i++)
        persists = last[-i].failed > 0 &&
                   last->failed / last->count > SAME_FAILURES * last[-i].failed / last[-i].count;
    return last->failed > 0 && (persists || last->steps > MOST_STEPS || count + 2 >= SG_MAX_TRIALS);
}

static sg_sample_decision after_failures(sg_sample_brief brief, const sg_trial *trials, int count)
{
    const sg_trial *last = &trials[count - 1];
    bool has_all = last->count == brief.samples, is_known = false;
    double pilot = pilot_count(brief, SHARE_IN_PILOT);
    if (last->level < brief.stable_level)
        return last->steps * exp2(brief.stable_level - last->level) > MOST_STEPS
                   ? verdict(SG_STEP_LIMIT, SG_PLAIN_MEAN, NAN, false)
                   : trial(last, brief.stable_level + SG_LEVELS - 1, SG_LEVELS, pilot);
    for (int i = 1; i <= count; i++)
        is_known |= is_equations_fault(trials, i);
    if (is_known && has_all)
        return verdict(SG_RUN_FAILED, SG_PLAIN_MEAN, NAN, false);
    if (is_known) { /* all the paths are run to count them, with steps that can be afforded */
        double excess = last->work * brief.samples / last->count / PATH_WORK;
        return trial(last, fmax(last->level - fmax(ceil(log2(excess)), 0), last[-1].level - 2), 1,
                     brief.samples);
    }
    sg_sample_decision d = trial(last, last->level + (last->failed > 0 ? 2 : 1), SG_LEVELS, pilot);
    d.next.first =
        last->count > pilot ? fmin(last->failed_path, brief.samples - pilot) : last->first;
    return d;
}

static int better_mean(sg_sample_brief brief, const sg_trial *t)
{
    bool pays = t->excess[SG_PLAIN_MEAN] > fmax(2 * t->excess[SG_EXTRAPOLATED_MEAN], SMALL_BIAS);
    return brief.checks && pays && t->inflation < MOST_INFLATION ? SG_EXTRAPOLATED_MEAN
                                                                 : SG_PLAIN_MEAN;
}

/* A way to run all the paths, with no further check. */
typedef struct {
    int halvings_saved, levels;
} shortcut;

/* Its bias over that of the trial's own mean of its kind. */
static double growth_of_bias(sg_sample_brief brief, shortcut s)
{
    return s.levels == 1      ? exp2(brief.order * s.halvings_saved)
           : s.halvings_saved ? 1 + 1 / brief.doubt
                              : 1;
}

/* Below it a path has failed, or all three levels could miss the same thing. */
static double sound_level(sg_sample_brief brief, const sg_trial *trials, int count)
{
    double level = brief.least_level;
    for (int i = 0; i < count; i++)
        level = fmax(level, trials[i].sound_level);
    return level;
}

/* With the same shortest steps, the paths so far count too. */
static sg_sample_decision more_paths(const sg_trial *last, double level, double levels,
                                     double count)
{
    sg_sample_decision d = trial(last, level, levels, count);
    if (level == last->level && last->first == 0)
        d.next.done = last->count, d.next.work = last->work;
    return d;
}

/* Of one path, beside that of the trial's shortest steps alone. */
static double cost_of(double halvings_saved, double levels)
{
    return exp2(-halvings_saved) * (2 - exp2(1 - levels));
}

/* Long steps, and their correction by the last trial, which may first need more paths. That takes
 * the place of `d` if it costs less for the same variance. */
static sg_sample_decision or_corrected(sg_sample_brief brief, const sg_trial *trials, int count,
                                       sg_sample_decision d)
{
    const sg_trial *last = &trials[count - 1];
    double plain =
        last->count * cost_of(0, SG_LEVELS) +
        (brief.samples - d.next.done) * cost_of(last->level - d.next.level, d.next.levels);
    double least = CLEAR_SAVING * plain;
    if (!brief.may_correct || last->bound[SG_EXTRAPOLATED_MEAN] > 1 ||
        last->inflation >= MOST_INFLATION || last->first > 0 || count + 4 >= SG_MAX_TRIALS)
        return d;
    for (int saved = 1; saved < SG_LEVELS; saved++) {
        double variance = last->count * last->scatter[saved - 1] * last->scatter[saved - 1];
        double paths = fmax(variance / (CORRECTION_SHARE * CORRECTION_SHARE), LEAST_IN_CORRECTION);
        paths = paths > last->count ? brief.lanes * ceil(SPARE_PATHS * paths / brief.lanes)
                                    : last->count;
        double cost =
            (paths * cost_of(0, SG_LEVELS) + (brief.samples - paths) * cost_of(saved, 1)) *
            (1 + variance * (1 / paths - 1 / brief.samples));
        if (!(cost < least && 2 * paths <= brief.samples) ||
            last->level - saved < sound_level(brief, trials, count))
            continue;
        least = cost, d = more_paths(last, last->level, SG_LEVELS, paths);
        if (paths > last->count)
            continue;
        d.next.level -= saved, d.next.corrected = saved;
        d.next.levels = 1, d.next.count = brief.samples;
    }
    return d;
}

/* All the paths, in the cheapest way that the last trial vouches for; or else more of that trial.
 */
static sg_sample_decision all_paths(sg_sample_brief brief, const sg_trial *trials, int count)
{
    static const shortcut by_cost[] = {{2, 1}, {1, 1}, {1, 2}, {0, 1}, {0, 2}};
    const sg_trial *last = &trials[count - 1];
    for (const shortcut *s = by_cost; s < by_cost + sizeof by_cost / sizeof *by_cost; s++) {
        double level = last->level - s->halvings_saved;
        if (growth_of_bias(brief, *s) * last->bound[s->levels - 1] <= 1 &&
            level - (s->levels - 1) >= sound_level(brief, trials, count) &&
            (s->levels == 1 || last->inflation < MOST_INFLATION))
            return or_corrected(brief, trials, count,
                                more_paths(last, level, s->levels, brief.samples));
    }
    double more = MORE_PATHS * last->count;
    bool takes_all = !brief.checks || 2 * more > brief.samples || count + 4 >= SG_MAX_TRIALS;
    return more_paths(last, last->level, brief.checks ? SG_LEVELS : 1,
                      takes_all ? brief.samples : more);
}

/* Shorter steps go on for as long as they help, or are cheap. */
static bool may_shorten(sg_sample_brief brief, const sg_trial *trials, int count, int mean)
{
    const sg_trial *last = &trials[count - 1], *before = count > 2 ? last - 2 : NULL;
    bool is_stuck = before && before->failed_on_any == 0 && before->count == last->count &&
                    2 * last->excess[mean] > before->excess[mean];
    return 2 * last->steps <= MOST_STEPS && count + 3 < SG_MAX_TRIALS &&
           !(is_stuck && last->work * brief.samples / last->count > SAMPLES_WORK);
}

sg_sample_decision sg_decide_on_samples(sg_sample_brief brief, const sg_trial *trials, int count)
{
    double pilot = pilot_count(brief, SHARE_IN_PILOT);
    if (brief.fixed_level >= 0)
        return with_fixed_steps(brief, trials, count);
    if (count == 0)
        return trial(NULL, fmax(SG_LEVELS - 1, brief.least_level), SG_LEVELS, pilot);
    const sg_trial *last = &trials[count - 1];
    bool has_all = last->count == brief.samples;
    if (last->failed_on_any > 0)
        return after_failures(brief, trials, count);
    if (count > 1 && last->levels < SG_LEVELS) {
        shortcut s = {(int)(last[-1].level - last->level), (int)last->levels};
        s = last->corrected ? (shortcut){0, 2} : s;
        double bias = growth_of_bias(brief, s) * last[-1].bias[s.levels - 1];
        return verdict(is_coarse(brief, last) ? SG_COARSE_GRID : SG_CONVERGED, SG_PLAIN_MEAN, bias,
                       brief.checks);
    }
    int mean = better_mean(brief, last);
    double excess =
        last->excess[mean] / (has_all || last->count > pilot ? FINAL_SHARE : PILOT_SHARE);
    double sound = sound_level(brief, trials, count);
    if (last->level < sound &&
        (last->steps * exp2(sound - last->level) > MOST_SOUND_STEPS || count + 2 >= SG_MAX_TRIALS))
        return verdict(SG_STEP_LIMIT, mean, NAN, false);
    if (last->level < sound)
        return trial(last, sound, SG_LEVELS, pilot);
    if (excess > 1 && may_shorten(brief, trials, count, mean)) {
        double halvings = fmin(ceil(log2(excess) / (brief.order + 1)), last->count > pilot ? 1 : 2);
        return trial(last, last->level + halvings, SG_LEVELS, pilot);
    }
    if (is_coarse(brief, last) && brief.may_refine && count + 4 < SG_MAX_TRIALS &&
        last->refinements < MOST_REFINEMENTS) {
        sg_sample_decision d = trial(last, last->level, SG_LEVELS, pilot);
        d.next.refinements++;
        return d;
    }
    if (!has_all)
        return all_paths(brief, trials, count);
    return verdict(last->excess[mean] > PASSING ? SG_TOO_DEAR
                   : is_coarse(brief, last)     ? SG_COARSE_GRID
                                                : SG_CONVERGED,
                   mean, last->bias[mean], brief.checks);
}
