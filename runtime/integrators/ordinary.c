/* The Jacobian shows whether a decay would hold Adams' steps back, so no trial is needed. On a few
 * smooth equations Radau is the faster even where nothing is stiff, so it never hands back. */
#include "integrators/ordinary.h"

#include "integrators/adams.h"
#include "integrators/radau/radau.h"

#include <string.h>

/* Adams is reviewed after so many steps, and whenever they have doubled. */
enum { FIRST_REVIEW = 30, MOST_ORDER = 9 };

/* A change is worth it with so many of Adams' steps ahead, if a decay within each is this fast. */
static const double WORTH_A_CHANGE = 200, DECAY_IN_STEP = 0.05;

/* Up to so many fields its eliminations cost less than the steps that it saves. */
enum { FEW_FIELDS = 12 };

/* Radau goes first if the fastest decay fits into the run so many times. */
static const double STIFF_FROM_START = 300;

typedef struct {
    sg_integrator base;
    sg_grid *grid;
    const sg_accuracy *accuracy;
    sg_integrator *adams, *active; /* the first is NULL if Radau goes first */
    sg_ordinary_system *system;    /* or NULL, until it is needed */
    long next_review, marked_steps;
    double marked_time;
} ordinary;

static void mirror(ordinary *self)
{
    const sg_integrator *active = self->active;
    self->base.progress = active->progress;
    self->base.state = active->state;
    self->base.held = active->held + (self->adams && active != self->adams ? self->adams->held : 0);
    memcpy(self->base.size, active->size, (size_t)self->grid->fields * sizeof(double));
}

/* Of the present state. */
static sg_status find_decay(ordinary *self, double *decay, sg_failure *error)
{
    sg_grid *grid = self->grid;
    if (!self->system && !(self->system = sg_ordinary_system_create(grid)))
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
    for (int f = 0; plain && f < grid->fields; f++)
        plain = is_plain(grid->pde->whole.rate[f]);
    double decay = 0;
    sg_status status = plain ? find_decay(self, &decay, error) : SG_OK;
    if (!status && decay * time_left(self) > STIFF_FROM_START)
        return hand_to(self, sg_radau_create(self->system, self->accuracy), error);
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
static bool suits_radau(const sg_pde *pde)
{
    return pde->fields <= FEW_FIELDS && !pde->is_complex &&
           !(sg_uses_of(pde, pde->whole.rate) & SG_USES_NONANALYTIC);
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
    if (status || !(suits_radau(self->grid->pde) || decay * pace > DECAY_IN_STEP))
        return status;
    return hand_to(self, sg_radau_create(self->system, self->accuracy), error);
}

static sg_status advance(sg_integrator *base, const sg_leg *leg, sg_failure *error)
{
    ordinary *self = (ordinary *)base;
    const sg_progress *now = &base->progress;
    sg_status status = SG_OK;
    if (self->active == self->adams && now->steps >= self->next_review)
        status = review(self, error);
    if (4 * now->steps < 3 * self->next_review)
        self->marked_steps = now->steps, self->marked_time = now->t;
    if (!status)
        status = self->active->advance(self->active, leg, error);
    mirror(self);
    if (status == SG_UNREACHABLE && self->active == self->adams && !review(self, NULL) &&
        self->active != self->adams)
        status = SG_OK;
    mirror(self);
    return status;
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
                     .next_review = FIRST_REVIEW};
    *integrator = sg_pool_copy(grid->pool, &self, 1, sizeof self);
    return *integrator ? SG_OK : SG_NO_MEMORY;
}
