/* Steps to each time that a monitor asks for, and starts afresh wherever the equation jumps. */
#include "run/march.h"

sg_status sg_march_recover(sg_march *m, double t, sg_failure *error)
{
    bool is_there = !m->stepping || (m->is_recovered && t == m->state_time);
    m->is_recovered = true;
    m->state_time = t;
    return is_there || !m->integrator->recover ? SG_OK
                                               : m->integrator->recover(m->integrator, t, error);
}

sg_status sg_values_at(sg_march *m, double t, double **values, sg_failure *error)
{
    sg_status status = sg_march_recover(m, t, error);
    *values = m->grid->kind->open(m->grid, m->integrator->state, true);
    return status;
}

/* The first monitor among those that are due soonest; or NULL. */
static const sg_monitor *next_due(const sg_march *m, double *t)
{
    const sg_monitor *due = NULL;
    *t = INFINITY;
    for (const sg_monitor *const *each = m->monitor; *each; each++) {
        double own = (*each)->next_time ? (*each)->next_time(m->ctx) : INFINITY;
        if (own < *t)
            *t = own, due = *each;
    }
    return due;
}

static sg_status start_afresh(sg_march *m, sg_failure *error)
{
    sg_status status = sg_march_recover(m, m->progress->t, error);
    for (const sg_monitor *const *each = m->monitor; !status && *each; each++)
        status = (*each)->before_start ? (*each)->before_start(m->ctx, error) : SG_OK;
    m->integrator->progress = *m->progress;
    m->stepping = true;
    m->is_recovered = false;
    m->leg.target = NAN;
    return status ? status : m->integrator->start(m->integrator, error);
}

static sg_leg leg_towards(const sg_march *m, double target)
{
    const sg_progress *now = m->progress;
    double barrier = sg_next_break(m->accuracy->limiter, now->t, *m->end);
    if (m->event_time > now->t)
        barrier = fmin(barrier, m->event_time);
    sg_leg leg = {now->t, fmin(target, barrier), barrier, .first = now->steps};
    if (m->steps)
        leg.last = sg_step_ending_at((target - m->accuracy->start) / m->accuracy->span, m->steps,
                                     leg.first);
    return leg;
}

/* Steps can go on for ever if they are too short to move the field that would carry the equation
 * past a switch or an edge. */
static sg_status check_headway(sg_march *m, sg_failure *error)
{
    enum { PATIENCE = 1000, PATIENCE_AGAIN = 200 };
    const double ROUNDINGS = 64; /* of the time, in each step */
    const sg_progress *now = m->progress;
    long steps = now->steps - m->paced_step;
    if (steps < (m->has_vanished ? PATIENCE_AGAIN : PATIENCE))
        return SG_OK;
    bool is_stalled = fabs(now->t - m->paced_time) <
                      ROUNDINGS * DBL_EPSILON * (double)steps * fabs(now->t - m->accuracy->start);
    is_stalled &= m->paced_step > 0;
    m->paced_time = now->t, m->paced_step = now->steps;
    return is_stalled ? sg_step_has_vanished(m->integrator, m->grid->pde, error) : SG_OK;
}

static sg_status take_steps(sg_march *m, double target, sg_failure *error)
{
    sg_progress *now = m->progress;
    sg_status status = SG_OK;
    for (const sg_monitor *const *each = m->monitor; !status && !m->halted && *each; each++)
        status = (*each)->before_steps ? (*each)->before_steps(m->ctx, error) : SG_OK;
    if (!status && !m->halted && (!m->stepping || now->t >= m->leg.barrier))
        status = start_afresh(m, error);
    if (status || m->halted)
        return status;
    if (!(now->t < m->leg.target) || target < m->leg.target)
        m->leg = leg_towards(m, target);
    m->leg.single = m->single;
    double before = now->t;
    size_t outputs = now->outputs;
    status = m->integrator->advance(m->integrator, &m->leg, error);
    *now = m->integrator->progress;
    now->outputs = outputs;
    m->is_recovered = false;
    for (const sg_monitor *const *each = m->monitor; !status && now->t > before && *each; each++)
        status = (*each)->after_steps ? (*each)->after_steps(m->ctx, error) : SG_OK;
    return status ? status : check_headway(m, error);
}

/* A time that is within rounding of a break is that break, and takes in nothing of what follows. */
static bool is_at_break(const sg_march *m, double t)
{
    return m->stepping && m->progress->t == m->leg.barrier &&
           t - m->progress->t <= SG_BREAK_ROUNDING * fabs(t);
}

static sg_status reach(sg_march *m, double t, sg_failure *error)
{
    if (!is_at_break(m, t))
        return take_steps(m, t, error);
    sg_status status = sg_march_recover(m, m->progress->t, error);
    m->progress->t = m->state_time = t;
    return status;
}

sg_status sg_march_on(sg_march *m, sg_failure *error)
{
    sg_status status = SG_OK;
    double t;
    m->halted = false;
    for (const sg_monitor *due; !status && !m->halted && (due = next_due(m, &t));)
        status = t <= m->progress->t ? due->at_time(m->ctx, t, error) : reach(m, t, error);
    return status;
}
