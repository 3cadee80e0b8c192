/* Newton's method, damped by the size of the residual (Levenberg-Marquardt). Most conditions repeat
 * others, and many schemes have coefficients to spare. The damping copes with both, and still
 * doubles the digits at each step. The Jacobian is by differences, taken through the lowering. */
#include "verify/newton.h"

#include "support/memory.h"
#include "verify/goal_equations.h"
#include "verify/least_squares.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_ITERATIONS = 200, LEAP_STEPS = 10, MOST_ENTRIES = 500000 };

static const long double LEAST_CAUTION = 1.0L / 64;

/* One unknown moves these parts of parameters together, each with its sign. */
typedef struct {
    struct share {
        mpfr_ptr part;
        int sign;
    } * shares;
    size_t count;
} unknown;

typedef struct {
    mpfr_prec_t precision;
    double *budget;
    sg_goal_equations **goals;
    unknown *unknowns;
    size_t goal_count, rows, columns;
} problem;

static void add_share(unknown *u, mpfr_ptr part, int sign)
{
    *SG_APPEND(u->shares, u->count) = (struct share){part, sign};
}

static bool fits(const problem *p)
{
    double entries = (double)(p->rows + p->columns) * (double)p->columns;
    return entries * (double)p->precision <= MOST_ENTRIES * (double)sg_precision_for(0);
}

static void set_up_unknowns(problem *p, sg_parameters movable)
{
    bool *tied = sg_alloc(movable.count, sizeof *tied);
    for (size_t i = 0; i < movable.count && fits(p); i++) {
        if (tied[i])
            continue;
        mpc_srcptr value = movable.items[i]->number.value;
        unknown re = {0}, im = {0};
        for (size_t j = i; j < movable.count; j++) {
            mpc_ptr twin = movable.items[j]->number.value;
            if (mpfr_cmpabs(mpc_realref(value), mpc_realref(twin)) != 0 ||
                mpfr_cmpabs(mpc_imagref(value), mpc_imagref(twin)) != 0)
                continue;
            tied[j] = true;
            add_share(&re, mpc_realref(twin), mpfr_sgn(mpc_realref(twin)) < 0 ? -1 : 1);
            if (!sg_is_real(value))
                add_share(&im, mpc_imagref(twin), mpfr_sgn(mpc_imagref(twin)));
        }
        *SG_APPEND(p->unknowns, p->columns) = re;
        if (im.count > 0)
            *SG_APPEND(p->unknowns, p->columns) = im;
    }
    free(tied);
}

static void tear_down(problem *p)
{
    for (size_t g = 0; g < p->goal_count; g++)
        sg_goal_equations_free(p->goals[g]);
    for (size_t k = 0; k < p->columns; k++)
        free(p->unknowns[k].shares);
    free(p->goals);
    free(p->unknowns);
}

static void evaluate(const problem *p, mpfr_t *residual)
{
    for (size_t g = 0; g < p->goal_count; g++) {
        sg_goal_equations_evaluate(p->goals[g], residual, p->budget);
        residual += sg_goal_equations_count(p->goals[g]);
    }
}

static void move(const unknown *u, int sign, mpfr_srcptr by)
{
    for (const struct share *s = u->shares; s < u->shares + u->count; s++)
        (s->sign == sign ? mpfr_add : mpfr_sub)(s->part, s->part, by, MPFR_RNDN);
}

static void differentiate(const problem *p, mpfr_t *residual, mpfr_t *jacobian)
{
    mpfr_t step;
    mpfr_init2(step, p->precision);
    mpfr_set_ui_2exp(step, 1, -p->precision / 2, MPFR_RNDN);
    for (size_t k = 0; *p->budget > 0 && k < p->columns; k++) {
        mpfr_t *column = jacobian + k * p->rows;
        move(&p->unknowns[k], 1, step);
        evaluate(p, column);
        move(&p->unknowns[k], -1, step);
        for (size_t i = 0; i < p->rows; i++) {
            mpfr_sub(column[i], column[i], residual[i], MPFR_RNDN);
            mpfr_div(column[i], column[i], step, MPFR_RNDN);
        }
    }
    mpfr_clear(step);
}

typedef struct {
    mpfr_t *residual, *trial, *jacobian, *step;
    long double norm, caution;
    bool settled; /* at a least residual that is not 0 */
} iterate;

static void move_all(const problem *p, int sign, mpfr_t *by)
{
    for (size_t k = 0; k < p->columns; k++)
        move(&p->unknowns[k], sign, by[k]);
}

/* Moves by the damped step, and gives the norm of the residual there, which is in it->trial. It is
 * infinite if there was no step to take, and then nothing has moved. */
static long double try_step(const problem *p, iterate *it, long double damping)
{
    /* Derivatives smaller than this are the error of the differences. */
    long double least_damping = scalblnl(1, 20 - p->precision / 2);
    *p->budget -= (double)p->columns * (double)p->columns * (double)(p->rows + p->columns);
    if (*p->budget > 0)
        sg_least_squares(it->step, it->jacobian, it->residual, p->rows, p->columns,
                         fmaxl(damping, least_damping));
    if (*p->budget <= 0 || !(sg_vector_norm(it->step, p->columns) < 10)) {
        for (size_t k = 0; k < p->columns; k++)
            mpfr_set_zero(it->step[k], 1);
        return INFINITY;
    }
    move_all(p, 1, it->step);
    evaluate(p, it->trial);
    return *p->budget > 0 ? sg_vector_norm(it->trial, p->rows) : INFINITY;
}

static void accept_trial(iterate *it, long double norm)
{
    mpfr_t *old = it->residual;
    it->residual = it->trial;
    it->trial = old;
    it->norm = norm;
}

/* Takes one step that lowers the residual, if there is one. */
static bool descend(const problem *p, iterate *it)
{
    differentiate(p, it->residual, it->jacobian);
    for (int attempt = 0; attempt < 5; attempt++, it->caution *= 16) {
        long double norm = try_step(p, it, it->caution * it->norm);
        it->settled = attempt == 0 && fabsl(norm - it->norm) < 1e-6L * it->norm;
        if (norm < it->norm || it->settled) {
            accept_trial(it, norm);
            it->caution = fmaxl(it->caution / 4, LEAST_CAUTION);
            return true;
        }
        move_all(p, -1, it->step);
    }
    return false;
}

/* Where the conditions are ill-conditioned, the way to the root curves, and the residual must rise
 * before it falls. Takes a few steps whatever it does, and goes back unless that paid. */
static bool watchdog_steps(const problem *p, iterate *it)
{
    long double start = it->norm, before = 0;
    mpfr_t *travelled = sg_vector_new(p->columns, p->precision);
    for (int i = 0;
         i < LEAP_STEPS && it->norm > start / 1000 && fabsl(it->norm - before) > before / 1000;
         i++) {
        before = it->norm;
        differentiate(p, it->residual, it->jacobian);
        accept_trial(it, try_step(p, it, LEAST_CAUTION * start));
        for (size_t k = 0; k < p->columns; k++)
            mpfr_add(travelled[k], travelled[k], it->step[k], MPFR_RNDN);
        if (!isfinite(it->norm))
            break;
    }
    bool paid = it->norm <= start / 1000;
    if (!paid) {
        move_all(p, -1, travelled);
        it->norm = start;
    }
    it->caution = 1;
    sg_vector_free(travelled, p->columns);
    return paid;
}

static double solve(const problem *p, int digits)
{
    size_t entries = p->rows * p->columns;
    iterate it = {sg_vector_new(p->rows, p->precision), sg_vector_new(p->rows, p->precision),
                  sg_vector_new(entries, p->precision), sg_vector_new(p->columns, p->precision),
                  .caution = 1};
    evaluate(p, it.residual);
    it.norm = *p->budget > 0 ? sg_vector_norm(it.residual, p->rows) : 1;
    long double enough = powl(10, -digits);
    for (int i = 0; i < MOST_ITERATIONS && p->columns > 0 && it.norm > enough; i++) {
        long double before = it.norm;
        if (!(descend(p, &it) && it.norm < 0.7L * before) &&
            (it.settled || !watchdog_steps(p, &it)))
            break;
    }
    sg_vector_free(it.residual, p->rows);
    sg_vector_free(it.trial, p->rows);
    sg_vector_free(it.jacobian, entries);
    sg_vector_free(it.step, p->columns);
    return (double)-log10l(it.norm);
}

double sg_newton_solve(const sg_goal *goals, size_t goal_count, sg_parameters movable, int digits,
                       mpfr_prec_t precision, double *budget)
{
    problem p = {precision, budget, sg_alloc(goal_count, sizeof(sg_goal_equations *)),
                 .goal_count = goal_count};
    for (size_t g = 0; g < goal_count; g++) {
        p.goals[g] = sg_goal_equations_new(&goals[g], precision, budget);
        p.rows += sg_goal_equations_count(p.goals[g]);
    }
    set_up_unknowns(&p, movable);
    if (!fits(&p))
        *budget = 0;
    double reached = *budget > 0 ? solve(&p, digits) : 0;
    tear_down(&p);
    return reached;
}

sg_parameters sg_rounded_parameters(const sg_node *node, bool with_embedded)
{
    sg_parameters all = sg_node_parameters(node, with_embedded, false), rounded = {all.items, 0};
    for (size_t i = 0; i < all.count; i++)
        if (sg_parameter_radius(all.items[i]) > 0)
            rounded.items[rounded.count++] = all.items[i];
    return rounded;
}

sg_snapshot sg_snapshot_take(sg_parameters parameters)
{
    sg_snapshot snapshot = {parameters, sg_alloc(parameters.count, sizeof(mpc_t)),
                            sg_alloc(parameters.count, sizeof(int))};
    for (size_t i = 0; i < parameters.count; i++) {
        mpc_srcptr value = parameters.items[i]->number.value;
        mpc_init2(snapshot.values[i], mpc_get_prec(value));
        mpc_set(snapshot.values[i], value, MPC_RNDNN);
        snapshot.digits[i] = parameters.items[i]->digits;
    }
    return snapshot;
}

long double sg_snapshot_distance(const sg_snapshot *snapshot, size_t index)
{
    mpc_t change;
    mpc_init2(change, 64);
    mpc_sub(change, snapshot->parameters.items[index]->number.value, snapshot->values[index],
            MPC_RNDNN);
    long double distance = sg_magnitude(change);
    mpc_clear(change);
    return distance;
}

void sg_snapshot_restore(const sg_snapshot *snapshot)
{
    for (size_t i = 0; i < snapshot->parameters.count; i++) {
        mpc_set(snapshot->parameters.items[i]->number.value, snapshot->values[i], MPC_RNDNN);
        snapshot->parameters.items[i]->digits = snapshot->digits[i];
    }
}

void sg_snapshot_free(sg_snapshot *snapshot)
{
    for (size_t i = 0; i < snapshot->parameters.count; i++)
        mpc_clear(snapshot->values[i]);
    free(snapshot->values);
    free(snapshot->digits);
}
