/* The state of least energy of u_t = -i H(u) at fixed norms. A descent keeps the symmetries of its
 * start, and stays in its valley. So the guess's result is shaken, which leaves a saddle, and is
 * then compared with the results of seeded starts. */
#include "core/random.h"
#include "core/sweep.h"
#include "run/active.h"
#include "run/descent.h"

/* Brief ones mend the short waves, which is where two grids differ, but do not turn a lattice. */
enum { MOST_STEPS = 20000, RIVAL_STEPS = 1000, ALL_RIVALS_STEPS = 4000, BRIEF_STEPS = 25 };

/* Past the fewest, there are further starts only if the first did not all agree. */
enum { SHAKEN, UNIFORM, FEWEST_STARTS = 4, MOST_STARTS = 12 };

/* Of the state: the noise that shakes it. */
static const double SHAKE = 0.1;

/* Residuals: that which gives an energy to compare; and over the tolerance, that of the result.
 * A linear problem's is taken down to rounding, since tunnelling makes gaps tiny. */
static const double ROUGH_GOAL = 1e-6, GOAL = 1e-4, LEAST_GOAL = 2e-15, LINEAR_GOAL = 1e-16;

/* Of the energy. A rival must gain more than a shift on the grid does, or for a linear problem more
 * than rounding. Two rough results are different minima if they are the third apart. */
static const double GAIN = 1e-7, LINEAR_GAIN = 1e-13, DISTINCT = 1e-5;

/* A valley of the energy is soft if two results in it are this many of their residuals apart, or if
 * the energy is so many times its curvature. */
static const double SOFT = 1e3;

/* Of the energy: the rounding of its slope, and a slope that is more than rounding. */
static const double SLOPE_ROUNDING = 1e-16, TRUE_SLOPE = 2e-15;

/* A rival whose kinetic energy is this share of the grid's largest, and so many times that of the
 * guess's result, has collapsed onto the grid. Under attraction only a local minimum is physical.
 */
static const double UNRESOLVED = 0.02, COLLAPSED = 4;

typedef struct {
    sg_descent d;
    double tolerance, goal;
    bool is_linear, is_soft;
    double *best, best_residual;
    sg_energy least;
    double level[MOST_STARTS + 1]; /* the energies of the minima */
    int minima;
    double error; /* of the best state, along a soft valley */
} search;

static void copy(const sg_descent *d, const double *from, double *to)
{
    sg_axpby(d->grid->threads, d->doubles, 1, from, 0, to);
}

/* The same on any number of ranks. */
static sg_status make_noise(sg_descent *d, uint64_t seed, double *noise, sg_failure *error)
{
    const sg_grid *grid = d->grid;
    for (int f = 0; f < grid->fields; f++)
        for (size_t i = 0; i < 2 * grid->points; i++)
            d->values[(size_t)f * grid->stride + i] =
                sg_is_sought(d, f) *
                sg_normal(seed * SG_MAX_FIELDS + (uint64_t)f, 2 * grid->first + i);
    return d->system->load(d->system, d->values, grid->pde->start, true, noise, error);
}

/* Random waves, up to a few times as short as the best state's. They are added to that state, or to
 * a constant, or stand alone, or are confined to where that state is. A linear problem's first
 * start has none. */
static sg_status make_start(search *s, int start, sg_failure *error)
{
    sg_descent *d = &s->d;
    const sg_grid *grid = d->grid;
    sg_semilinear *system = d->system;
    double *waves = d->work[0], *random = d->work[1], t = grid->pde->start;
    double longest =
        pow((double)(grid->shape[0] * grid->shape[1] * grid->shape[2]), -2.0 / grid->dims);
    double reach = fmax(s->least.kinetic, 8 * longest) * (1 << (1 + start / 2 % 3));
    sg_status status = make_noise(d, 2 + (uint64_t)start, waves, error);
    for (int f = 0; f < grid->fields; f++)
        for (size_t i = 0; system->rate[f] && i < d->each; i++)
            if (i % system->stride < system->unknowns)
                sg_field_of(d, waves, f)[i] /=
                    1 +
                    pow((d->top[f] - system->rate[f][i % system->stride]) / (reach * d->range[f]),
                        2);
    if (status || (status = system->store(system, waves, t, true, random, error)) ||
        (status = system->store(system, s->best, t, false, d->values, error)))
        return status;
    double size[SG_MAX_FIELDS], spread[SG_MAX_FIELDS];
    sg_value_norms(d->grid, d->values, size);
    sg_value_norms(d->grid, random, spread);
    for (int f = 0; f < grid->fields; f++) {
        double complex *u = (double complex *)(d->values + (size_t)f * grid->stride);
        const double complex *z = (const double complex *)(random + (size_t)f * grid->stride);
        for (size_t i = 0; sg_is_sought(d, f) && i < grid->points; i++)
            u[i] = start > UNIFORM ? z[i] * (start % 2 ? 1 : cabs(u[i]))
                   : start == SHAKEN && s->is_linear
                       ? 1
                       : (start == SHAKEN ? u[i] : size[f]) + SHAKE * size[f] / spread[f] * z[i];
    }
    return system->load(system, d->values, t, false, d->v, error);
}

static void keep(search *s, sg_energy energy)
{
    copy(&s->d, s->d.v, s->best);
    s->least = energy, s->best_residual = s->d.residual;
}

/* A rival's phases are random. Each field is turned to be positive where it can be, unless the
 * energy shows that the phases are coupled. */
static sg_status fix_phases(search *s, sg_failure *error)
{
    sg_descent *d = &s->d;
    const sg_grid *grid = d->grid;
    double complex turn[SG_MAX_FIELDS] = {0};
    sg_status status = SG_OK;
    for (int alike = 0; !status && alike < 2; alike++) {
        status = d->system->store(d->system, s->best, grid->pde->start, false, d->values, error);
        for (int f = 0, first = -1; f < grid->fields; f++) {
            double complex *u = (double complex *)(d->values + (size_t)f * grid->stride);
            for (size_t i = 0; i < grid->points; i++)
                turn[f] += conj(u[i]) * cabs(u[i]) * fabs(sg_normal(0, grid->first + i));
            sg_grid_reduce(grid, (double *)&turn[f], 2, SG_SUM);
            first = first < 0 && sg_is_sought(d, f) ? f : first;
            double complex phase = cexp(I * carg(turn[alike && first >= 0 ? first : f]));
            for (size_t i = 0; sg_is_sought(d, f) && i < grid->points; i++)
                u[i] *= phase;
        }
        sg_energy energy;
        if (status ||
            (status =
                 d->system->load(d->system, d->values, grid->pde->start, false, d->v, error)) ||
            (status = sg_energy_of(d, &energy, error)) ||
            fabs(energy.value - s->least.value) <= GAIN * s->least.size)
            return status;
    }
    copy(d, s->best, d->v);
    return status;
}

static void count_minimum(search *s, double energy)
{
    for (int i = 0; i < s->minima; i++)
        if (fabs(energy - s->level[i]) <= DISTINCT * s->least.size)
            return;
    s->level[s->minima++] = energy;
}

/* Exchanges v and the best state. */
static void exchange(search *s)
{
    double *v = s->d.v, residual = s->d.residual;
    s->d.v = s->best, s->d.residual = s->best_residual;
    s->best = v, s->best_residual = residual;
}

/* Of the energy: what a shift on the grid may gain. */
static double pinning(const search *s)
{
    return s->is_linear ? 0 : fmin(sg_short_waves(&s->d), GAIN);
}

/* A residual hides an error along a soft valley, and so two results differ along it. The error of v
 * is its slope there over the curvature, and a longer descent may lower that. Rounding leaves an
 * error too, unless a symmetry has kept a constant start from moving along the valley at all. */
static sg_status weigh_valley(search *s, sg_failure *error)
{
    sg_descent *d = &s->d;
    double size = s->least.size;
    for (bool is_last = false;; is_last = true) {
        sg_valley v;
        sg_status status = sg_survey_valley(d, s->best, &v, error);
        double curvature = fmax(v.curvature, SLOPE_ROUNDING * size);
        bool slopes = fabs(v.slope) > (TRUE_SLOPE + pinning(s)) * size;
        double own = fmax(fabs(v.slope), SLOPE_ROUNDING * size) / curvature;
        own = slopes ? own : s->is_linear ? fmin(own, v.from_constant) : 0;
        s->is_soft |= v.distance > 0 && SOFT * curvature < size;
        if (status || is_last || !slopes || own < s->tolerance / 100) {
            s->error = fmax(s->error, fmin(own, 1));
            return status;
        }
        d->is_patient = true;
        if ((status = sg_lower_energy(d, LINEAR_GOAL, MOST_STEPS / 4, error)))
            return status;
    }
}

/* A shaken state that does not come back, and has gained little or nothing, has found a symmetry, a
 * soft valley, or the way off a faint saddle. Both states are then taken down to rounding. */
static sg_status follow_valley(search *s, int most, sg_energy *energy, double *gain,
                               sg_failure *error)
{
    sg_descent *d = &s->d;
    sg_valley valley;
    sg_status status = sg_survey_valley(d, s->best, &valley, error);
    if (status || valley.distance < SOFT * ROUGH_GOAL ||
        energy->value < s->least.value - GAIN * s->least.size)
        return status;
    double finer = LINEAR_GAIN + pinning(s);
    s->is_soft = true;
    for (int k = 0; !status && k < 2; k++) {
        exchange(s);
        if (!(status = sg_lower_energy(d, LINEAR_GOAL, most, error)))
            status = sg_energy_of(d, k ? energy : &s->least, error);
    }
    *gain = d->residual <= s->goal ? finer : *gain;
    return status;
}

/* A linear problem has no minimum but the lowest. Where tunnelling leaves a gap that the energies
 * cannot show, a constant has the right symmetry, and so its result is preferred. */
static sg_status try_rivals(search *s, sg_failure *error)
{
    sg_descent *d = &s->d;
    sg_energy own, energy;
    sg_status status = sg_energy_of(d, &own, error);
    keep(s, own);
    bool is_linear = s->is_linear, has_won = false;
    int most = is_linear ? MOST_STEPS : RIVAL_STEPS + d->steps, spent = 0;
    for (int start = SHAKEN; !status && start < MOST_STARTS; start++) {
        /* The shake has shown that the guess's result is a stable minimum. */
        d->minimum = start > SHAKEN && !is_linear && !has_won && !s->is_soft ? s->best : NULL;
        if (!(status = make_start(s, start, error)))
            status = sg_lower_energy(d, is_linear ? s->goal : ROUGH_GOAL, most, error);
        d->minimum = NULL, energy = s->least;
        if (status || (!d->is_in_basin && (status = sg_energy_of(d, &energy, error))))
            break;
        double gain = is_linear ? LINEAR_GAIN : GAIN;
        if (!is_linear && start == SHAKEN && d->residual <= ROUGH_GOAL &&
            (status = follow_valley(s, most, &energy, &gain, error)))
            break;
        bool counts =
            isfinite(d->residual) && (is_linear || d->grid->pde->discrete ||
                                      energy.kinetic < fmax(UNRESOLVED, COLLAPSED * own.kinetic));
        bool wins = counts && energy.value < s->least.value - gain * own.size;
        bool ties = is_linear && start == SHAKEN && !wins && d->residual <= LINEAR_GAIN &&
                    energy.value <= own.value + LINEAR_GAIN * own.size;
        if (ties)
            sg_align(d, d->v, s->best);
        if (wins || ties)
            s->error = 0, s->least = energy;
        else
            exchange(s);
        if (counts && (is_linear || (s->is_soft && start == SHAKEN)))
            status = weigh_valley(s, error);
        exchange(s);
        if (s->minima == 0 || (wins && !is_linear))
            count_minimum(s, s->least.value);
        if (counts && !is_linear && !wins && d->residual <= ROUGH_GOAL)
            count_minimum(s, energy.value);
        has_won |= wins, spent += d->steps;
        if ((is_linear && start == UNIFORM) ||
            (start + 1 >= FEWEST_STARTS &&
             (spent > ALL_RIVALS_STEPS || (!has_won && s->minima == 1))))
            break;
    }
    copy(d, s->best, d->v);
    d->residual = s->best_residual;
    if (status || !has_won || (status = sg_lower_energy(d, s->goal, MOST_STEPS, error)))
        return status;
    /* No shake has shown how soft a new minimum is, so it gets as many steps again. */
    if (!is_linear && d->residual <= s->goal &&
        (status = sg_lower_energy(d, LINEAR_GOAL, d->steps, error)))
        return status;
    keep(s, s->least);
    return fix_phases(s, error);
}

static sg_status prepare(search *s, sg_failure *error)
{
    sg_descent *d = &s->d;
    sg_grid *grid = d->grid;
    const sg_pde *pde = grid->pde;
    sg_forest *f = grid->forest;
    const sg_expr *rate[SG_MAX_FIELDS];
    for (int i = 0; i < pde->fields; i++) {
        if (sg_is_sought(d, i) && (!pde->field[i].is_complex || pde->dims == 0))
            return sg_refuse_at(error, pde->field[i].origin,
                                "a ground state needs an equation %s_t = -i*H(%s) on a domain",
                                pde->names[i], pde->names[i]);
        rate[i] = sg_scale(f, sg_is_sought(d, i) ? -I : 0, pde->whole.rate[i]);
    }
    sg_status status = grid->kind->semilinear
                           ? grid->kind->semilinear(grid, rate, &d->system, error)
                           : SG_FAIL(error, SG_UNUSABLE,
                                     "a ground state between walls needs its equation as text, or "
                                     "no --scheme and --steps");
    if (status)
        return status;
    d->each = d->system->parts * d->system->stride;
    d->doubles = sg_semilinear_doubles(d->system, grid->fields);
    size_t room = d->doubles + grid->stride + grid->shape[0] + grid->shape[1] + grid->shape[2];
    double **vectors[] = {&d->v,       &d->noise,   &s->best,   d->work,
                          d->work + 1, d->work + 2, d->work + 3};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = SG_TAKE(f->pool, room, double);
    if (sg_grid_agree(grid, f->pool->failed) || !d->work[3])
        return SG_NO_MEMORY;
    for (int i = 0; i < pde->fields; i++) {
        const double *own = d->system->rate[i];
        double bound[3] = {-INFINITY, -INFINITY,
                           -INFINITY}; /* the top, -bottom, and the next below the top */
        for (size_t k = 0; k < d->system->unknowns; k++)
            bound[0] = fmax(bound[0], own ? own[k] : 0),
            bound[1] = fmax(bound[1], own ? -own[k] : 0);
        sg_grid_reduce(grid, bound, 2, SG_MAX);
        d->top[i] = bound[0], d->range[i] = bound[0] + bound[1] + 1e-300;
        for (size_t k = 0; own && k < d->system->unknowns; k++)
            bound[2] = own[k] < bound[0] - 1e-12 * d->range[i] ? fmax(bound[2], own[k]) : bound[2];
        sg_grid_reduce(grid, bound + 2, 1, SG_MAX);
        d->gap[i] = fmin(bound[0] - bound[2], d->range[i]);
    }
    status = d->system->load(d->system, d->values, pde->start, false, d->v, error);
    return status ? status : make_noise(d, 1, d->noise, error);
}

/* The goal is far below the tolerance, since an error is the residual over a gap that is not known.
 * But a lattice that the domain's shape barely pins would take for ever to turn, so a nonlinear
 * problem may stop at the tolerance. */
static sg_status run_search(search *s, sg_search how, sg_failure *error)
{
    sg_descent *d = &s->d;
    sg_energy energy;
    double tolerance = s->tolerance;
    sg_status status = prepare(s, error);
    if (status || (status = sg_lower_energy(d, 1, 0, error)) ||
        (status = sg_energy_of(d, &energy, error)))
        return status;
    s->is_linear = energy.is_quadratic;
    s->goal = s->is_linear ? LINEAR_GOAL : fmax(GOAL * tolerance, LEAST_GOAL);
    bool is_brief = how == SG_BRIEF_POLISH && !(s->is_soft && s->is_linear);
    if ((status = sg_lower_energy(d, s->goal, is_brief ? BRIEF_STEPS : MOST_STEPS, error)) ||
        (how == SG_POLISH && s->is_soft && !s->is_linear &&
         (status = sg_lower_energy(d, LINEAR_GOAL, RIVAL_STEPS, error))) ||
        (how == SG_FROM_GUESS && isfinite(d->residual) && (status = try_rivals(s, error))))
        return status;
    double enough =
        how == SG_BRIEF_POLISH ? 1 : fmax(s->is_linear ? GOAL * tolerance : tolerance, LINEAR_GAIN);
    if (!(d->residual <= enough))
        return SG_FAIL(error, SG_UNUSABLE,
                       "the search for the ground state stopped at a residual of %.1e; it needs "
                       "u_t = -i H(u), where H is the gradient of an energy with a least value",
                       d->residual);
    return d->system->store(d->system, d->v, d->grid->pde->start, false, d->values, error);
}

sg_status sg_find_ground_state(sg_grid *grid, double *values, double tolerance, sg_search how,
                               sg_ground_findings *found, sg_failure *error)
{
    sg_pool scratch = {0};
    sg_forest *lasting = grid->forest, passing = sg_forest_fork(lasting, &scratch);
    search s = {{grid, .values = values, .is_patient = found->is_soft && how == SG_POLISH},
                .tolerance = tolerance,
                .is_soft = found->is_soft};
    grid->forest = &passing;
    sg_status status = run_search(&s, how, error);
    *found =
        (sg_ground_findings){fmax(found->minima, s.minima), fmax(found->error, s.error), s.is_soft};
    grid->forest = lasting;
    sg_pool_free(&scratch);
    return status;
}
