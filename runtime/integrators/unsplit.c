/* Adams treats N explicitly. Where stability holds its steps back, its order falls and the end
 * stays far off. Then BDF gets a short trial from the same state, and takes over if it goes further
 * for each evaluation of N. A trial that loses changes nothing. BDF is not stable for every wave,
 * so it hands back if it later falls behind the pace that Adams had. */
#include "integrators/unsplit.h"

#include "integrators/adams.h"
#include "integrators/bdf.h"

#include <string.h>

enum {
    FIRST_TRIAL = 400,
    TRIAL_STEPS = 70,
    TIMED_STEPS = 10,
    REVIEWED_STEPS = 1000,
    LEAST_ORDER = 3,
    USUAL_ORDER = 9
};

/* In evaluations of N: an Adams step; and one evaluation within BDF, with its Krylov vectors. */
static const double ADAMS_STEP = 2, BDF_EVALUATION = 1.5;

/* A trial needs so many Adams steps ahead: where its order has fallen, and where it has not. */
static const double WORTH_A_TRIAL = 1000, WORTH_A_LONG_SHOT = 1e5;

typedef struct {
    sg_integrator base;
    sg_grid *grid;
    const sg_accuracy *accuracy;
    sg_integrator *adams, *bdf, *active;
    bool has_room;
    long next_trial, marked_steps; /* the pace is measured from the mark */
    double marked_time;
    long marked_held;
    double adams_pace; /* when BDF took over */
    sg_progress bdf_mark;
} unsplit;

static void mirror(unsplit *self)
{
    self->base.progress = self->active->progress;
    self->base.state = self->active->state;
    self->base.held = self->adams->held + (self->bdf ? self->bdf->held : 0);
    self->base.gained = self->adams->gained + (self->bdf ? self->bdf->gained : 0);
    memcpy(self->base.size, self->active->size, sizeof self->base.size);
}

static sg_status start(sg_integrator *base, sg_failure *error)
{
    unsplit *self = (unsplit *)base;
    self->active->progress = base->progress;
    sg_status status = self->active->start(self->active, error);
    mirror(self);
    return status;
}

static sg_status hand_over(unsplit *self, sg_integrator *from, sg_integrator *to, sg_failure *error)
{
    sg_status status = from->recover(from, from->progress.t, error);
    self->grid->kind->axpby(self->grid, 1, from->state, 0, to->state);
    self->bdf_mark = to->progress = from->progress;
    return status ? status : to->start(to, error);
}

/* The time that BDF has gained since the mark, for the work of one Adams step. */
static double pace_since(const sg_progress *now, const sg_progress *mark)
{
    return (now->t - mark->t) * ADAMS_STEP /
           (BDF_EVALUATION * (double)(now->flows[0] - mark->flows[0]));
}

/* The time that Adams gains with each step. */
static double pace_of(const unsplit *self)
{
    const sg_progress *now = &self->adams->progress;
    return (now->t - self->marked_time) / fmax((double)(now->steps - self->marked_steps), 1);
}

/* An implicit method would then gain only by flattening the growth. */
static bool is_held_by_growth(const unsplit *self)
{
    return self->grid->dims > 0 && 2 * (self->adams->held - self->marked_held) >
                                       self->adams->progress.steps - self->marked_steps;
}

static sg_status create_bdf(unsplit *self, sg_failure *error)
{
    sg_grid *grid = self->grid;
    sg_state *state = sg_state_create(grid->pool, grid);
    if (sg_grid_agree(grid, !state))
        return SG_NO_MEMORY;
    sg_stiff_system *system;
    sg_status status = sg_krylov_system(grid, state, &system, error);
    if (status)
        return status;
    self->bdf = sg_bdf_create(grid, state, system, self->accuracy);
    return sg_grid_agree(grid, !self->bdf) ? SG_NO_MEMORY : SG_OK;
}

static sg_status try_bdf(unsplit *self, const sg_leg *leg, sg_failure *error)
{
    sg_status status = self->bdf ? SG_OK : create_bdf(self, error);
    if (status || (status = hand_over(self, self->adams, self->bdf, error)))
        return status;
    const sg_progress *now = &self->bdf->progress;
    sg_progress mark = *now;
    bool wins = false;
    self->adams_pace = pace_of(self);
    long first = now->steps;
    while (!status && !wins && now->steps < first + TRIAL_STEPS && now->t < leg->barrier) {
        status = self->bdf->advance(self->bdf, leg, error);
        if (now->steps < mark.steps + TIMED_STEPS && now->t < leg->barrier)
            continue;
        wins = !status && pace_since(now, &mark) > 1.5 * self->adams_pace;
        mark = *now;
    }
    self->active = wins ? self->bdf : self->adams;
    return wins ? hand_over(self, self->adams, self->bdf, error)
           : status == SG_BLOWUP || status == SG_UNREACHABLE ? SG_OK
                                                             : status;
}

static sg_status review_bdf(unsplit *self, sg_failure *error)
{
    const sg_progress *now = &self->bdf->progress;
    bool lags = pace_since(now, &self->bdf_mark) < self->adams_pace / 2;
    self->bdf_mark = *now;
    if (!lags)
        return SG_OK;
    self->active = self->adams;
    self->next_trial = 2 * now->steps;
    return hand_over(self, self->bdf, self->adams, error);
}

static sg_status advance(sg_integrator *base, const sg_leg *leg, sg_failure *error)
{
    unsplit *self = (unsplit *)base;
    const sg_progress *now = &self->adams->progress;
    sg_status status = SG_OK;
    if (self->active == self->bdf &&
        self->bdf->progress.steps >= self->bdf_mark.steps + REVIEWED_STEPS)
        status = review_bdf(self, error);
    if (!status && self->active == self->adams && self->has_room &&
        now->steps >= self->next_trial) {
        double end = self->grid->pde->start + self->accuracy->span;
        double ahead = (end - now->t) / pace_of(self);
        if (ahead > (self->adams->order <= 5 && !is_held_by_growth(self) ? WORTH_A_TRIAL
                                                                         : WORTH_A_LONG_SHOT))
            status = try_bdf(self, leg, error);
        self->next_trial = 2 * now->steps;
    }
    if (4 * now->steps < 3 * self->next_trial)
        self->marked_steps = now->steps, self->marked_time = now->t,
        self->marked_held = self->adams->held;
    if (!status)
        status = self->active->advance(self->active, leg, error);
    if (status == SG_UNREACHABLE && self->active == self->adams && self->has_room &&
        !try_bdf(self, leg, NULL) && self->active == self->bdf)
        status = SG_OK;
    mirror(self);
    return status;
}

static sg_status recover(sg_integrator *base, double t, sg_failure *error)
{
    unsplit *self = (unsplit *)base;
    return self->active->recover(self->active, t, error);
}

static int most_order(double copies)
{
    int order = USUAL_ORDER;
    while (order > LEAST_ORDER && sg_adams_copies(order) > copies)
        order--;
    return order;
}

double sg_unsplit_copies(double copies)
{
    return sg_adams_copies(most_order(copies));
}

sg_status sg_unsplit_create(sg_grid *grid, const sg_accuracy *accuracy, double copies,
                            sg_integrator **integrator, sg_failure *error)
{
    /* In 3D the last two orders gain little, and cost a copy each. */
    double allowed = grid->dims == 3 ? fmin(copies, sg_adams_copies(USUAL_ORDER - 2)) : copies;
    unsplit self = {{start, advance, recover, .name = NULL},
                    grid,
                    accuracy,
                    .has_room = copies >= sg_unsplit_copies(allowed) + SG_BDF_COPIES,
                    .next_trial = FIRST_TRIAL};
    sg_adams_options options = {.most_order = most_order(allowed)};
    sg_status status =
        sg_adams_create(grid, grid->pde->whole.rate, accuracy, options, &self.adams, error);
    if (status)
        return status;
    self.active = self.adams;
    self.base.name = self.adams->name;
    mirror(&self);
    *integrator = sg_pool_copy(grid->pool, &self, 1, sizeof self);
    return sg_grid_agree(grid, !*integrator) ? SG_NO_MEMORY : SG_OK;
}
