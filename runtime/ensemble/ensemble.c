/* Shares the paths of a trial among the threads and processes, a round at a time. */
#include "ensemble/ensemble.h"

#include <omp.h>

/* A round takes each thread about this work, so that a run can soon be saved or stopped. */
static const double WORK_IN_ROUND = 0.05;

/* Ordinary equations run in batches of so many of a kernel's blocks, past which they gain nothing;
 * or of fewer, to leave this many batches to share, or to keep a record this short. */
static const double MOST_BLOCKS = 4, LEAST_BATCHES = 64, MOST_IN_RECORD = 1 << 22;

/* In radians: a step that turns a typical wave by more may drop the nonlinear terms unseen. */
static const double TELLING_TURN = 2;

/* A step may change a term by this share of its size. A change past the second tells no more. */
static const double TELLING_CHANGE = 0.5, WHOLE_CHANGE = 2;

static const double FINER = 1.5; /* each refinement's ratio */

/* Of the difference between two extrapolated means, the share that is taken for the better one's
 * bias. It is 1/7 once the next order leads, and 1 where white noise halves the order. */
static const double SMOOTH_DOUBT = 0.3, WHITE_DOUBT = 1;

static unsigned uses_of_all(const sg_pde *pde)
{
    unsigned uses = sg_uses_of(pde, pde->whole.rate) | sg_uses_outside_rates(pde) |
                    (pde->noises ? sg_uses_of(pde, pde->whole.noise) : 0);
    for (size_t i = 0; i < pde->conditions; i++) {
        uses |= pde->condition[i].data->uses;
        for (int n = 0; n <= SG_MAX_CONDITION_ORDER; n++)
            uses |= pde->condition[i].coefficient[n] ? pde->condition[i].coefficient[n]->uses : 0;
    }
    return uses;
}

static double longest_epoch(const sg_ensemble *self)
{
    const sg_schedule *s = &self->schedule;
    double longest = 0;
    for (size_t i = 0; s->knot && i < s->epochs; i++)
        longest = fmax(longest, s->knot[i + 1] - s->knot[i]);
    return longest;
}

/* The least whose steps are no longer than this. */
static double level_for(const sg_ensemble *self, double step)
{
    return fmax(ceil(log2(longest_epoch(self) / step)), 0);
}

sg_status sg_ensemble_plan(sg_ensemble *self, sg_failure *error)
{
    const sg_plan *plan = self->plan;
    const sg_pde *pde = plan->pde;
    bool is_random = pde->noises, is_white = false;
    for (int k = 0; k < pde->noises; k++)
        is_white |= pde->noise[k].is_white;
    for (int f = 0; f < pde->fields; f++)
        is_random |= sg_has_draws(pde->field[f].initial) && pde->field[f].ground_norm == 0;
    if (!is_random)
        return SG_FAIL(error, SG_UNUSABLE,
                       "every sample would be the same, since the problem has neither `noises` nor "
                       "noise() in `initial`; math.random is drawn once, so sweep `seed` for that");
    if (pde->stop || pde->stop_when_steady)
        return SG_FAIL(error, SG_UNUSABLE,
                       "a mean needs every sample at every time, so samples allow no `stop`; sweep "
                       "`seed` for the times at which paths stop");
    self->schedule = sg_schedule_for(plan, INFINITY, &self->pool);
    double samples = (double)plan->settings.samples;
    double readings = 2.0 * (double)pde->time_count * (pde->fields + pde->outputs) +
                      (double)self->schedule.rows * pde->diagnostics;
    double blocks = fmin(ceil(samples / (LEAST_BATCHES * SG_BLOCK_POINTS)), MOST_BLOCKS);
    double lanes = fmin(fmin(blocks * SG_BLOCK_POINTS, samples), ceil(MOST_IN_RECORD / readings));
    self->brief = (sg_sample_brief){samples,
                                    plan->settings.tolerance,
                                    plan->weak_order,
                                    is_white ? WHITE_DOUBT : SMOOTH_DOUBT,
                                    pde->dims ? 1 : lanes,
                                    self->schedule.level,
                                    level_for(self, plan->telling_step * sg_pde_span(pde)),
                                    .checks = plan->settings.checks,
                                    plan->regrids && !self->setup.limit[0],
                                    !(uses_of_all(pde) & (SG_USES_SWITCH | SG_USES_CALL))};
    self->threads = uses_of_all(pde) & (SG_USES_CALL | SG_USES_UNKNOWN)
                        ? 1 /* only the caller's thread may call those */
                        : (int)fmin(plan->settings.threads, ceil(samples / self->brief.lanes));
    return sg_agree(plan, self->pool.failed ? SG_NO_MEMORY : SG_OK, error);
}

static void close_samplers(sg_ensemble *self)
{
    for (int i = 0; self->sampler && i < self->threads; i++)
        sg_sampler_close(&self->sampler[i]);
    sg_pool_free(&self->grid_pool);
    self->sampler = NULL;
}

void sg_ensemble_free(sg_ensemble *self)
{
    close_samplers(self);
    sg_pool_free(&self->pool);
}

static sg_setup refined_setup(sg_ensemble *self, double refinements)
{
    const sg_plan *plan = self->plan;
    sg_setup setup = self->setup;
    for (int d = 0; refinements > 0 && d < plan->pde->dims; d++) {
        double wanted = (double)setup.resolution[d] * pow(FINER, refinements);
        size_t n = plan->space->round_resolution(plan->pde, d, (size_t)wanted);
        setup.resolution[d] = n ? n : setup.resolution[d];
    }
    return setup;
}

static sg_status check_memory(const sg_ensemble *self, sg_failure *error)
{
    const sg_sampler *first = self->sampler;
    double own = sg_run_bytes(&first->plan, self->setup.method, first->run->stage.grid->shape) +
                 (double)(first->readings * first->lanes * SG_LEVELS * sizeof(double));
    double bytes =
        self->threads * own + (double)(first->readings * 2 * (SG_SERIES + 1) * sizeof(double));
    return bytes <= self->plan->settings.memory
               ? SG_OK
               : SG_FAIL(
                     error, SG_UNUSABLE,
                     "the samples need about %.3g GB of memory, and only %.3g GB are free; take "
                     "fewer output times or threads",
                     bytes / 1e9, self->plan->settings.memory / 1e9);
}

/* Every process probes the same paths, and so finds the same. */
static sg_status fit_epochs_to_start(sg_ensemble *self, sg_failure *error)
{
    const sg_initial_layer *layer = &self->sampler->paths->layer;
    sg_status status = sg_probe_start(self->sampler, error);
    if (!status && layer->width != self->schedule.shortest)
        self->schedule = sg_schedule_for(self->plan, layer->width, &self->pool);
    self->brief.stable_level = level_for(self, SG_STABLE_DECAY / layer->rate_beyond);
    return !status && self->pool.failed ? SG_NO_MEMORY : status;
}

static sg_status open_samplers(sg_ensemble *self, double refinements, sg_failure *error)
{
    close_samplers(self);
    self->refinements = refinements;
    self->sampler = SG_TAKE(&self->grid_pool, (size_t)self->threads, sg_sampler);
    sg_status status = self->sampler ? SG_OK : SG_NO_MEMORY;
    for (int i = 0; !status && i < self->threads; i++)
        status =
            sg_sampler_open(&self->sampler[i], self->plan, &self->schedule,
                            refined_setup(self, refinements), (size_t)self->brief.lanes, error);
    if (!status && !self->plan->settings.steps)
        status = fit_epochs_to_start(self, error);
    if (status || (status = check_memory(self, error)))
        return status;
    self->moments.readings = self->sampler->readings;
    self->moments.sums = SG_TAKE(&self->grid_pool, self->moments.readings * 2 * SG_SERIES, double);
    self->moments.tails = SG_TAKE(&self->grid_pool, self->moments.readings * 2, double);
    return self->grid_pool.failed ? SG_NO_MEMORY : SG_OK;
}

sg_status sg_begin_trial(sg_ensemble *self, sg_trial trial, sg_failure *error)
{
    bool is_open = self->sampler && trial.refinements == self->refinements;
    sg_status status = sg_agree(
        self->plan, is_open ? SG_OK : open_samplers(self, trial.refinements, error), error);
    if (status)
        return status;
    self->trial[self->trials] = trial;
    sg_begin_moments(&self->moments, &trial, self->brief);
    sg_keep_moments_once(&self->moments, self->plan->settings.cluster);
    return SG_OK;
}

/* What a round has found. Those before SUMS add up over the processes, and the others are maxima.
 */
enum {
    FAILED,
    FAILED_ON_ANY,
    STEPS,
    TRANSFORMS,
    SUMS,
    EARLINESS = SUMS,
    PRECEDENCE,
    SOUND_LEVEL,
    FINDINGS
};

static void add_paths(sg_ensemble *self, sg_sampler *own, double first, double *found)
{
    const sg_trial *t = &self->trial[self->trials];
    size_t count = (size_t)fmin(self->brief.lanes, t->first + t->count - first);
    int finest = (int)t->levels - 1;
    for (size_t lane = 0; lane < count; lane++) {
        double time = own->failed_by[finest][lane];
        bool fails = false;
        for (int k = 0; k <= finest; k++) {
            if (isfinite(own->failed_by[k][lane]))
                fails = true,
                found[SOUND_LEVEL] = fmax(found[SOUND_LEVEL], t->level - finest + k + 1);
        }
        found[FAILED] += isfinite(time) != 0, found[FAILED_ON_ANY] += fails;
        found[EARLINESS] = fmax(found[EARLINESS], -time);
        found[PRECEDENCE] = fails ? fmax(found[PRECEDENCE], -first) : found[PRECEDENCE];
    }
    sg_add_to_moments(&self->moments, own->record, own->lanes, count);
    found[STEPS] += own->paths->steps;
    found[TRANSFORMS] += (double)own->run->stage.grid->transforms;
    own->paths->steps = 0, own->run->stage.grid->transforms = 0;
}

static sg_status run_batch(const sg_ensemble *self, sg_sampler *own, double first,
                           sg_failure *error)
{
    const sg_trial *t = &self->trial[self->trials];
    sg_status status = SG_OK;
    for (int k = 0, levels = (int)t->levels; !status && k < levels; k++)
        status =
            sg_run_paths(own, (uint64_t)first, (int)t->level - (levels - 1 - k), k, NULL, error);
    return status;
}

static double work_of(const sg_ensemble *self, double steps, double transforms)
{
    const sg_grid *grid = self->sampler->run->stage.grid;
    const sg_candidate *c = &self->plan->candidate[self->setup.method];
    return sg_work_of(self->plan, self->setup.method, grid->shape, self->brief.lanes,
                      c->strategy->cost(c, &(sg_progress){.steps = (long)steps}), transforms);
}

static void note_round(sg_ensemble *self, double *found)
{
    const sg_cluster *cluster = self->plan->settings.cluster;
    sg_trial *t = &self->trial[self->trials];
    if (cluster) {
        cluster->reduce(cluster->ctx, found, SUMS, SG_SUM);
        cluster->reduce(cluster->ctx, found + SUMS, FINDINGS - SUMS, SG_MAX);
    }
    if (found[FAILED] > 0)
        t->failed_by = t->failed > 0 ? fmin(t->failed_by, -found[EARLINESS]) : -found[EARLINESS];
    if (found[FAILED_ON_ANY] > 0 && t->failed_on_any == 0)
        t->failed_path = -found[PRECEDENCE];
    t->failed += found[FAILED], t->failed_on_any += found[FAILED_ON_ANY];
    t->sound_level = fmax(t->sound_level, found[SOUND_LEVEL]);
    t->work += work_of(self, found[STEPS], found[TRANSFORMS]);
    self->transforms += found[TRANSFORMS];
}

sg_status sg_advance_trial(sg_ensemble *self, sg_failure *error)
{
    const sg_cluster *cluster = self->plan->settings.cluster;
    sg_trial *t = &self->trial[self->trials];
    t->steps = ldexp((double)self->schedule.epochs, (int)t->level);
    long ranks = cluster ? cluster->size : 1, rank = cluster ? cluster->rank : 0;
    double each = ceil(WORK_IN_ROUND / work_of(self, 2 * t->steps + 1, 0)),
           lanes = self->brief.lanes;
    long batches =
        (long)fmin(each * (double)(ranks * self->threads), ceil((t->count - t->done) / lanes));
    double found[FINDINGS] = {[EARLINESS] = -INFINITY, [PRECEDENCE] = -INFINITY};
    sg_status status = SG_OK;
#pragma omp parallel for ordered schedule(static, 1) num_threads(self->threads)
    for (long batch = rank; batch < batches; batch += ranks) {
        sg_sampler *own = &self->sampler[omp_get_thread_num()];
        double first = t->first + t->done + (double)batch * lanes;
        sg_failure cause;
        sg_status result = run_batch(self, own, first, &cause);
#pragma omp ordered
        if (!result)
            add_paths(self, own, first, found);
        else if (!status)
            status = SG_FAIL(error, result, "%s", cause.message);
    }
    if ((status = sg_agree(self->plan, status, error)))
        return status;
    note_round(self, found);
    t->done = fmin(t->done + (double)batches * lanes, t->count);
    return SG_OK;
}

/* Every process surveys the same paths, and so finds the same. */
sg_status sg_end_trial(sg_ensemble *self, sg_failure *error)
{
    sg_trial *t = &self->trial[self->trials];
    sg_path_survey survey = {.step = ldexp(longest_epoch(self), -(int)t->level)};
    sg_status status = SG_OK;
    if (t->failed_on_any == 0 && (t->levels == SG_LEVELS || self->plan->regrids))
        status = sg_run_paths(self->sampler, (uint64_t)t->first, (int)t->level, 0, &survey, error);
    if ((status = sg_agree(self->plan, status, error)))
        return status;
    self->sampler->paths->steps = 0;
    t->tail = survey.tail;
    double sound_step = TELLING_TURN / survey.turning;
    for (int i = 0; i < SG_MOST_PROBES; i += 2) {
        double change = survey.probes[i + 1] > 0 ? survey.probes[i] / survey.probes[i + 1] : 0;
        sound_step = fmin(sound_step, survey.step * TELLING_CHANGE / fmin(change, WHOLE_CHANGE));
    }
    t->sound_level = fmax(t->sound_level, level_for(self, sound_step));
    sg_pool_moments(&self->moments, self->plan->settings.cluster);
    sg_correct_moments(&self->moments, t);
    sg_judge_moments(&self->moments, self->plan->pde, sg_frames_of(self), &survey, self->brief, t);
    self->trials++;
    return SG_OK;
}
