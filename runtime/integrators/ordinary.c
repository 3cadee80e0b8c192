/* The Jacobian shows whether a decay would hold Adams' steps back, so no trial is needed. On a few
 * smooth equations Radau is the faster even where nothing is stiff, so it never hands back. */
#include "integrators/ordinary.h"

#include "integrators/adams.h"
#include "integrators/radau/radau.h"

/* Adams is reviewed after so many steps, and whenever they have doubled. */
enum { FIRST_REVIEW = 30, MOST_ORDER = 9 };

/* A change is worth it with so many of Adams' steps ahead, if a decay within each is this fast. */
static const double WORTH_A_CHANGE = 200, DECAY_IN_STEP = 0.05;

/* With so many ahead, Adams may be bouncing on a stiff contact that the Jacobian does not show. In
 * fewer steps than the second, it may only be passing a switch. */
static const double WORTH_A_LONG_SHOT = 1e5;
enum { PAST_A_SWITCH = 400 };

/* Up to so many fields its eliminations cost less than the steps that it saves. */
enum { FEW_FIELDS = 12 };

/* Radau goes first if the fastest decay fits into the run so many times. */
static const double STIFF_FROM_START = 300;

/* Sticking is looked for after so many steps, if so many lie ahead at their pace. Layers of the
 * third number of bounds are sure to cover its chatter. */
static const double STEPS_PER_LOOK = 200, CHATTERING = 2000,
                    CHATTER_OVER_BOUND = 100 * SG_LAYER_STEEPNESS;

/* Of the run: a step so short has vanished, and a field that has never left its jump is taken to
 * move as far as the jump would drive it in the second. */
static const double VANISHED = 1e-9, SHARE_OF_DRIVE = 1e-4;

typedef struct {
    sg_integrator base;
    sg_grid *grid;
    const sg_accuracy *accuracy;
    sg_integrator *adams, *active; /* the first is NULL if Radau goes first */
    sg_ordinary_system *system;    /* or NULL, until it is needed */
    long next_review, marked_steps;
    double marked_time;
    double peak[SG_MAX_FIELDS];
    sg_ordinary_system *layered; /* or NULL, until it is needed */
    bool may_stick;              /* and has not yet */
    sg_progress looked;          /* when that was last looked for */
} ordinary;

static void mirror(ordinary *self)
{
    const sg_integrator *active = self->active;
    self->base.progress = active->progress;
    self->base.state = active->state;
    self->base.held = active->held;
    self->base.gained = active->gained;
    self->base.pieces = active->pieces, self->base.step_end = active->step_end;
    self->base.layer_width = active->layer_width;
    for (int f = 0; f < self->grid->fields; f++)
        self->peak[f] = sg_max(self->peak[f], self->base.size[f] = active->size[f]);
}

/* Of the present state. */
static sg_status find_decay(ordinary *self, double *decay, sg_failure *error)
{
    sg_grid *grid = self->grid;
    if (!self->system && !(self->system = sg_ordinary_system_create(grid, false)))
        return SG_NO_MEMORY;
    sg_rest_nodes_at(self->system, grid->kind->open(grid, self->base.state, true),
                     self->base.progress.t);
    sg_status status = sg_find_jacobian(self->system, error);
    *decay = sg_fastest_decay(self->system);
    return status;
}

static sg_status hand_to(ordinary *self, sg_integrator *next, sg_failure *error)
{
    if (!next)
        return SG_NO_MEMORY;
    self->grid->kind->axpby(self->grid, 1, self->base.state, 0, next->state);
    self->active = next;
    next->progress = self->base.progress;
    next->held = self->base.held, next->gained = self->base.gained;
    return next->start(next, error);
}

static double time_left(const ordinary *self)
{
    return self->accuracy->start + self->accuracy->span - self->base.progress.t;
}

/* Adams knows how to leave a singular start. */
static bool is_plain(const sg_expr *e)
{
    bool plain = !e->is_complex && !(e->uses & (SG_USES_TIME | SG_USES_SWITCH | SG_USES_CALL)) &&
                 !sg_is_root(e) && !sg_is_function(e, SG_LOG) && e->size < 1000;
    for (int i = 0; plain && i < e->arity; i++)
        plain = is_plain(e->arg[i]);
    return plain;
}

static sg_status choose_first(ordinary *self, sg_failure *error)
{
    sg_grid *grid = self->grid;
    bool plain = true;
    for (int f = 0; self->accuracy->peak && f < grid->fields; f++)
        self->peak[f] = self->accuracy->peak[f];
    for (int f = 0; plain && f < grid->fields; f++)
        plain = is_plain(grid->pde->whole.rate[f]);
    double decay = 0;
    sg_status status = plain ? find_decay(self, &decay, error) : SG_OK;
    if (!status && decay * time_left(self) > STIFF_FROM_START)
        return hand_to(self, sg_radau_create(self->system, self->accuracy, self->peak), error);
    if (!status)
        status = sg_adams_create(grid, grid->pde->whole.rate, self->accuracy,
                                 (sg_adams_options){.most_order = MOST_ORDER}, &self->adams, error);
    return status ? status : hand_to(self, self->adams, error);
}

static sg_status start(sg_integrator *base, sg_failure *error)
{
    ordinary *self = (ordinary *)base;
    if (self->active)
        self->active->progress = base->progress;
    sg_status status =
        self->active ? self->active->start(self->active, error) : choose_first(self, error);
    if (self->active)
        mirror(self);
    return status;
}

/* Whether it does with no stiffness. Adams follows a linear rotation exactly. */
static bool suits_radau(const sg_pde *pde, long steps, double steps_ahead)
{
    return pde->fields <= FEW_FIELDS && !pde->is_complex &&
           ((steps > PAST_A_SWITCH && steps_ahead > WORTH_A_LONG_SHOT) ||
            !(sg_uses_of(pde, pde->whole.rate) & SG_USES_NONANALYTIC));
}

static sg_status review(ordinary *self, sg_failure *error)
{
    const sg_progress *now = &self->base.progress;
    double pace = (now->t - self->marked_time) / fmax((double)(now->steps - self->marked_steps), 1);
    double decay = 0;
    self->next_review = 2 * now->steps;
    if (!(time_left(self) > WORTH_A_CHANGE * pace))
        return SG_OK;
    sg_status status = self->adams->recover(self->adams, now->t, error);
    if (!status)
        status = find_decay(self, &decay, error);
    if (status || !(suits_radau(self->grid->pde, now->steps, time_left(self) / pace) ||
                    decay * pace > DECAY_IN_STEP))
        return status;
    return hand_to(self, sg_radau_create(self->system, self->accuracy, self->peak), error);
}

/* It sticks if layers around its jumps would hold it, with a decay that it does not have without.
 */
static sg_status look_for_sticking(ordinary *self, bool has_failed, sg_failure *error)
{
    const sg_progress *now = &self->base.progress;
    const sg_accuracy *accuracy = self->accuracy;
    double steps = (double)(now->steps - self->looked.steps), decay;
    double pace = has_failed ? now->next_step : (now->t - self->looked.t) / steps;
    self->looked = *now;
    if (!has_failed && !(time_left(self) > CHATTERING * pace))
        return SG_OK;
    sg_status status = self->active->recover(self->active, now->t, error);
    if (status || (status = find_decay(self, &decay, error)) ||
        (status = sg_find_rates(self->system, error)))
        return status;
    if (!self->layered && !(self->layered = sg_ordinary_system_create(self->grid, true)))
        return SG_NO_MEMORY;
    sg_ordinary_system *s = self->layered;
    for (size_t i = 0; i < s->n; i++) {
        double move =
            pace < VANISHED * accuracy->span ? fabs(self->system->rate[i].at[0]) * pace : 0;
        s->width[s->field[i]] =
            CHATTER_OVER_BOUND * fmax(accuracy->tolerance * self->peak[s->field[i]], move) + 1e-150;
    }
    sg_rest_nodes_at(s, self->grid->kind->open(self->grid, self->base.state, true), now->t);
    if ((status = sg_find_jacobian(s, error)))
        return status;
    double hold = 0;
    for (size_t i = 0; i < s->n * s->n; i += s->n + 1)
        hold += self->system->jacobian[i] - s->jacobian[i];
    if (!(hold * time_left(self) > STIFF_FROM_START || (has_failed && hold > 0)))
        return SG_OK;
    for (size_t i = 0; i < s->n; i++) {
        double width = s->width[s->field[i]],
               jump = -s->jacobian[i * (s->n + 1)] * width / SG_LAYER_STEEPNESS;
        if (self->peak[s->field[i]] < width)
            self->peak[s->field[i]] = fmax(SHARE_OF_DRIVE * jump * accuracy->span, width);
    }
    self->may_stick = false;
    s->width[SG_BRANCH_SHIFT] = 1;
    return hand_to(self, sg_radau_create(s, accuracy, self->peak), error);
}

static sg_status advance(sg_integrator *base, const sg_leg *leg, sg_failure *error)
{
    ordinary *self = (ordinary *)base;
    const sg_progress *now = &base->progress;
    sg_status status = SG_OK;
    if (self->active == self->adams && now->steps >= self->next_review)
        status = review(self, error);
    if (!status && self->may_stick && (double)(now->steps - self->looked.steps) >= STEPS_PER_LOOK)
        status = look_for_sticking(self, false, error);
    if (4 * now->steps < 3 * self->next_review)
        self->marked_steps = now->steps, self->marked_time = now->t;
    if (!status)
        status = self->active->advance(self->active, leg, error);
    mirror(self);
    if (status != SG_BLOWUP && status != SG_UNREACHABLE)
        return status;
    const sg_integrator *failed = self->active;
    sg_status rescue = self->may_stick ? look_for_sticking(self, true, NULL) : SG_OK;
    if (!rescue && status == SG_UNREACHABLE && self->active == self->adams)
        rescue = review(self, NULL);
    mirror(self);
    return rescue || self->active == failed ? status : SG_OK;
}

static sg_status recover(sg_integrator *base, double t, sg_failure *error)
{
    ordinary *self = (ordinary *)base;
    return self->active ? self->active->recover(self->active, t, error) : SG_OK;
}

sg_status sg_ordinary_create(sg_grid *grid, const sg_accuracy *accuracy, sg_integrator **integrator,
                             sg_failure *error)
{
    (void)error;
    ordinary self = {{start, advance, recover, .state = sg_state_create(grid->pool, grid)},
                     grid,
                     accuracy,
                     .next_review = FIRST_REVIEW,
                     .may_stick = sg_find_jump_fields(grid->pde).read};
    *integrator = sg_pool_copy(grid->pool, &self, 1, sizeof self);
    return *integrator ? SG_OK : SG_NO_MEMORY;
}
