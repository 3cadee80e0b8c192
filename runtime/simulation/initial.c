/* The initial values on a run's grid, and how much of the equation's data that grid misses. */
#include "core/sweep.h"
#include "equation/linearise.h"
#include "simulation/run.h"
#include "spaces/uniform.h"

enum { MOST_TIMES = 16, SCATTERED_TIMES = 4, MOST_FORMULAS = 24 };

/* Data are probed between the grid's points only where that is cheap. */
static const double MOST_PROBES = 2e5;

sg_status sg_load_initial_values(sg_active_run *run, sg_failure *error)
{
    sg_grid *grid = run->grid;
    const sg_pde *pde = run->pde;
    double *values = grid->kind->open(grid, run->integrator->state, false), norm[SG_MAX_FIELDS];
    sg_status status = SG_OK;
    bool has_guess = false;
    for (int f = 0; !status && f < pde->fields; f++) {
        status = sg_sample(grid, pde->field[f].initial, pde->start,
                           values + (size_t)f * grid->stride, error);
        has_guess |= pde->field[f].ground_norm > 0;
    }
    sg_value_norms(grid, values, norm);
    for (int f = 0; !status && f < pde->fields; f++)
        if (!isfinite(norm[f]))
            return sg_refuse_at(error, pde->field[f].origin,
                                "the initial value of %s is not finite at some point: look for a "
                                "division by 0, or the root or logarithm of a negative number",
                                pde->names[f]);
    if (!status && has_guess)
        status = sg_find_ground_state(grid, values, sg_goal(run->s), error);
    grid->kind->close(grid, run->integrator->state);
    return status;
}

typedef struct {
    sg_active_run *run;
    sg_lattice lattice;
    double *on_grid, *interpolated, *exact;
    double time[MOST_TIMES];
    size_t times, formulas;
    const sg_expr *formula[MOST_FORMULAS];
} probe;

/* A few times all over the run, and others just inside the first brief events. */
static void choose_times(probe *p)
{
    const sg_pde *pde = p->run->pde;
    const sg_forcing_limiter *limiter = p->run->s->plan.limiter;
    double end = pde->times[pde->time_count - 1], x[SG_MAX_DIMS];
    for (; p->times < SCATTERED_TIMES; p->times++)
        p->time[p->times] = sg_scattered_point(pde, (int)p->times, x);
    for (double t = sg_next_break(limiter, pde->start, end);
         t < end && p->times < MOST_TIMES / 2 + 2; t = sg_next_break(limiter, t, end))
        p->time[p->times++] = t + 1e-6 * (sg_next_break(limiter, t, end) - t);
    const float BRIEF = SG_FORCING_INTERVALS / 100.0F;
    for (size_t i = 1; limiter && i < SG_FORCING_INTERVALS && p->times < MOST_TIMES; i++)
        if (limiter->longest[i - 1] < BRIEF && limiter->longest[i] > limiter->longest[i - 1] &&
            (i < 2 || limiter->longest[i - 2] >= limiter->longest[i - 1]))
            p->time[p->times++] = limiter->start + (double)i * limiter->interval;
}

static bool has_function(const sg_expr *e)
{
    bool found =
        (e->uses & SG_USES_PLACE) && (e->kind == SG_EXPR_FUNCTION || e->kind == SG_EXPR_CALL);
    for (int i = 0; !found && (e->uses & SG_USES_PLACE) && i < e->arity; i++)
        found = has_function(e->arg[i]);
    return found;
}

/* A rational coefficient, such as a trap or the 1/r of a sphere, has no detail to hide. */
static void collect_formulas(probe *p, const sg_expr *e, bool is_coefficient)
{
    if (!(e->uses & SG_USES_PLACE) || e->uniform || p->formulas == MOST_FORMULAS)
        return;
    if (sg_is_formula(e)) {
        bool wanted = !is_coefficient || has_function(e);
        for (size_t i = 0; i < p->formulas; i++)
            wanted &= p->formula[i] != e;
        if (wanted)
            p->formula[p->formulas++] = e;
        return;
    }
    for (int i = 0; i < (e->kind == SG_EXPR_MULTIPLIER ? 1 : e->arity); i++)
        collect_formulas(p, e->arg[i], is_coefficient || (e->fields && e->kind != SG_EXPR_ADD));
}

/* Of the interpolant from the formula itself, over the formula's size. */
static sg_status measure_mismatch(const probe *p, const sg_expr *formula, double *mismatch,
                                  sg_failure *error)
{
    sg_grid *grid = p->run->grid;
    double found[2] = {0}; /* the distance and the size */
    sg_status status = SG_OK;
    for (size_t k = 0; !status && k < (formula->uses & SG_USES_TIME ? p->times : 1); k++) {
        if ((status = sg_sample(grid, formula, p->time[k], p->on_grid, error)) ||
            (status = grid->kind->to_lattice(grid, p->on_grid, &p->lattice, p->interpolated)) ||
            (status =
                 sg_sample_on_lattice(grid, formula, p->time[k], &p->lattice, p->exact, error)))
            break;
        for (size_t i = 0; i < p->lattice.points * grid->width; i++) {
            double distance = fabs(p->exact[i] - p->interpolated[i]);
            if (isfinite(distance))
                found[0] = sg_max(found[0], distance),
                found[1] = sg_max(found[1], fabs(p->exact[i]));
        }
    }
    sg_grid_reduce(grid, found, 2, SG_MAX);
    *mismatch = fmax(*mismatch, found[1] > 0 ? found[0] / found[1] : 0);
    return status;
}

/* Odd counts of cells keep the probes off the grid's points, and off round breaks. */
static bool choose_lattice(const sg_active_run *run, sg_lattice *lattice)
{
    const sg_pde *pde = run->pde;
    size_t shape[SG_MAX_DIMS] = {1, 1, 1}, least = pde->dims == 1 ? 509 : pde->dims == 2 ? 97 : 29;
    bool fixed_grid = run->s->study.fixed_grid;
    for (int d = 0; d < pde->dims; d++) {
        size_t own = run->record->setup.resolution[d],
               given = pde->dims == 1 ? pde->axis[d].cells : 0;
        size_t cells = pde->axis[d].periodic ? own * (pde->dims == 1 ? 2 : 1) : own + own / 2;
        cells = cells > given ? cells : given;
        shape[d] =
            (!fixed_grid && cells < least ? least : (cells + 1) | 1) + !pde->axis[d].periodic;
    }
    *lattice = sg_lattice_of(pde->dims, shape, run->grid->cluster);
    return (double)(shape[0] * shape[1] * shape[2]) <=
           (fixed_grid ? MOST_PROBES / 10 : MOST_PROBES);
}

static bool samples(const sg_grid *grid, const sg_feature *feature, int axis)
{
    bool found = false;
    for (size_t i = 0; !found && i < grid->shape[axis]; i++)
        found = fabs(grid->coordinate[axis][i] - feature->centre[axis]) < feature->reach[axis];
    return found;
}

void sg_note_missed_feature(sg_active_run *run)
{
    const sg_pde *pde = run->pde;
    double highest = run->s->settings.keeps_differences ? INFINITY : sg_goal(run->s);
    run->record->missed = 0;
    for (size_t i = 0; i < pde->feature_count; i++)
        for (int d = 0; d < pde->dims && pde->features[i].height > highest; d++)
            if (!samples(run->grid, &pde->features[i], d))
                highest = pde->features[i].height, run->record->missed = i + 1;
}

/* Whether a grid with points in this feature is small enough to be tried. */
static bool can_reach(const sg_active_run *run, const sg_feature *feature)
{
    const double MOST_POINTS = run->pde->dims == 1 ? 1 << 15 : 1 << 18;
    double points = 1;
    for (int d = 0; d < run->pde->dims; d++) {
        const sg_axis *axis = &run->pde->axis[d];
        points *= fmax((double)run->record->setup.resolution[d],
                       (axis->upper - axis->lower) / feature->reach[d]);
    }
    return points <= MOST_POINTS && sg_pde_is_periodic(run->pde);
}

/* Up to this resolution, a grid is refined until it sees the data, before any step is taken. */
static bool is_worth_refining(const sg_active_run *run)
{
    const sg_pde *pde = run->pde;
    const sg_setup *setup = &run->record->setup;
    size_t most = pde->dims == 1 ? (pde->axis->periodic ? 1024 : 200) : pde->dims == 2 ? 48 : 24;
    bool coarse = true;
    for (int d = 0; d < pde->dims; d++)
        coarse &= setup->resolution[d] < most;
    size_t missed = run->record->missed;
    return setup->most_output_tail > 0 &&
           (coarse || (missed && can_reach(run, &pde->features[missed - 1])));
}

static sg_status probe_between_points(sg_active_run *run, sg_failure *error)
{
    const sg_pde *pde = run->pde;
    probe p = {.run = run};
    for (int f = 0; f < pde->fields; f++) {
        collect_formulas(&p, pde->field[f].initial, false);
        collect_formulas(&p, pde->whole.rate[f], false);
    }
    if (!p.formulas || !run->s->plan.regrids || run->s->settings.keeps_differences ||
        run->record->setup.approach == SG_CAPTURING || !choose_lattice(run, &p.lattice))
        return SG_OK;
    choose_times(&p);
    sg_pool scratch = {0};
    p.on_grid = SG_TAKE(&scratch, run->grid->stride, double);
    p.interpolated = SG_TAKE(&scratch, p.lattice.points * run->grid->width, double);
    p.exact = SG_TAKE(&scratch, p.lattice.points * run->grid->width, double);
    sg_status status = sg_agree(run->s, scratch.failed ? SG_NO_MEMORY : SG_OK, error);
    for (size_t i = 0; !status && p.exact && i < p.formulas; i++)
        if (!p.formula[i]->is_complex || run->grid->width == 2)
            status = measure_mismatch(&p, p.formula[i], &run->record->interpolation_error, error);
    sg_pool_free(&scratch);
    return status;
}

sg_status sg_probe_data(sg_active_run *run, sg_failure *error)
{
    sg_record *record = run->record;
    sg_status status = probe_between_points(run, error);
    if (record->missed && run->s->plan.regrids)
        record->interpolation_error =
            fmax(record->interpolation_error, run->pde->features[record->missed - 1].height);
    record->abandoned =
        record->interpolation_error > fmax(10 * sg_goal(run->s), 1e-12) && is_worth_refining(run);
    return status;
}
