/* How much of the equation's data falls between a grid's points. */
#include "core/sweep.h"
#include "equation/linearise.h"
#include "run/active.h"
#include "spaces/uniform.h"

enum { MOST_TIMES = 16, SCATTERED_TIMES = 4 };

/* Data are probed between the grid's points only where that is cheap. */
static const double MOST_PROBES = 2e5;

/* Data that the grid misses by this many tolerances make it grow. Most of such an error is in short
 * waves, which decay. Below the second it may be rounding. */
static const double MOST_DATA_ERROR = 10, LEAST_DATA_ERROR = 1e-12;

/* A grid misses a jump or a corner only beside it, but a short wave all over the domain. This is
 * the least mean of such a mismatch, over its largest. A finite grid holds a wave exactly, so it is
 * worth so many times the probes. */
static const double SPREAD_OF_A_WAVE = 0.12, PROBES_FOR_A_WAVE = 5;

typedef struct {
    sg_active_run *run;
    sg_lattice lattice;
    double *on_grid, *interpolated, *exact;
    double time[MOST_TIMES];
    size_t times, formulas;
    double size;   /* of the largest formula */
    double enough; /* a mismatch that settles the matter, since the grid will then be refined */
    const sg_expr *formula[SG_MOST_PROBED];
} probe;

/* A few times all over the run, and others just inside the first brief events. */
static void choose_times(probe *p)
{
    const sg_pde *pde = p->run->pde;
    const sg_forcing_limiter *limiter = p->run->plan->limiter;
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

static bool has_jump(const sg_expr *e)
{
    bool found = e->kind == SG_EXPR_FUNCTION && e->index >= SG_SIGN && e->index <= SG_MOD;
    for (int i = 0; !found && e->uses & SG_USES_SWITCH && i < e->arity; i++)
        found = has_jump(e->arg[i]);
    return found && e->uses & SG_USES_PLACE;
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
    if (!(e->uses & SG_USES_PLACE) || e->uniform || p->formulas == SG_MOST_PROBED)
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
static sg_status measure_mismatch(const probe *p, const sg_expr *formula, double *known_size,
                                  double *mismatch, sg_failure *error)
{
    sg_grid *grid = p->run->stage.grid;
    double found[2] = {0}; /* the distance and the size */
    double spread = 0, earlier = *mismatch;
    size_t count = formula->uses & SG_USES_TIME ? p->times : 1, first = p->run->telling_time;
    sg_status status = SG_OK;
    for (size_t n = 0; !status && n < count && *mismatch <= p->enough; n++) {
        size_t k = (first + n) % count;
        double before = found[0], sum[2] = {0, (double)(p->lattice.points * grid->width)};
        if ((status = sg_sample(grid, formula, p->time[k], p->on_grid, error)) ||
            (status = grid->kind->to_lattice(grid, p->on_grid, &p->lattice, p->interpolated)) ||
            (status =
                 sg_sample_on_lattice(grid, formula, p->time[k], &p->lattice, p->exact, error)))
            break;
        for (size_t i = 0; i < p->lattice.points * grid->width; i++) {
            double distance = fabs(p->exact[i] - p->interpolated[i]);
            if (isfinite(distance))
                found[0] = sg_max(found[0], distance), sum[0] += distance,
                found[1] = sg_max(found[1], fabs(p->exact[i]));
        }
        sg_grid_reduce(grid, found, 2, SG_MAX);
        sg_grid_reduce(grid, sum, 2, SG_SUM);
        spread = fmax(spread, sum[0] / sum[1]);
        if (count > 1 && found[0] > before)
            p->run->telling_time = k;
        /* The size is only known after the last time, but that of an earlier grid will do. */
        double size = fmax(found[1], n + 1 < count ? *known_size : 0);
        if (size > 0 && (n + 1 == count || *known_size > 0))
            *mismatch = fmax(*mismatch, found[0] / size);
    }
    *known_size = fmax(*known_size, found[1]);
    if (*mismatch > fmax(earlier, LEAST_DATA_ERROR) && mismatch == &p->run->report->data_error)
        p->run->misses_wave = spread > SPREAD_OF_A_WAVE * found[0] && !has_jump(formula);
    return status;
}

/* A term of an initial value may be far below the tolerance, and yet seed an instability. Sets
 * *is_lost if the grid misses such a term, on its own scale. */
static sg_status probe_seeds(const probe *p, const sg_expr *e, bool is_term, bool *is_lost,
                             sg_failure *error)
{
    const double LOST = 0.01;
    sg_status status = SG_OK;
    double size = 0, mismatch = 0;
    if (is_term && e->kind != SG_EXPR_ADD && e->uses & SG_USES_PLACE && sg_is_formula(e) &&
        (!e->is_complex || p->run->stage.grid->width == 2))
        status = measure_mismatch(p, e, &size, &mismatch, error);
    /* One that is all but cancelled, as a ramp is by its window, is not what the grid misses. */
    *is_lost |= mismatch > LOST && mismatch * size < 10 * p->run->report->data_error * p->size;
    for (int i = 0; !status && (e->kind == SG_EXPR_ADD || e->kind == SG_EXPR_MULTIPLY) && i < 2;
         i++)
        status = probe_seeds(p, e->arg[i], e->kind == SG_EXPR_ADD, is_lost, error);
    return status;
}

/* Odd counts of cells keep the probes off the grid's points, and off round breaks. */
static bool choose_lattice(const sg_active_run *run, sg_lattice *lattice)
{
    const sg_pde *pde = run->pde;
    size_t shape[SG_MAX_DIMS] = {1, 1, 1}, least = pde->dims == 1 ? 509 : pde->dims == 2 ? 97 : 29;
    bool fixed_grid = run->report->setup.limit[0];
    for (int d = 0; d < pde->dims; d++) {
        size_t own = run->report->resolution[d], given = pde->dims == 1 ? pde->axis[d].cells : 0;
        size_t cells = pde->axis[d].periodic ? own * (pde->dims == 1 ? 2 : 1) : own + own / 2;
        cells = cells > given ? cells : given;
        shape[d] =
            (!fixed_grid && cells < least ? least : (cells + 1) | 1) + !pde->axis[d].periodic;
    }
    *lattice = sg_lattice_of(pde->dims, shape, run->stage.grid->cluster);
    return (double)(shape[0] * shape[1] * shape[2]) <= MOST_PROBES * (fixed_grid ? 0.1
                                                                      : run->misses_wave
                                                                          ? PROBES_FOR_A_WAVE
                                                                          : 1);
}

/* The nearest point may be within reach along each axis, and still outside a disc. */
static bool samples(const sg_grid *grid, const sg_feature *feature)
{
    double square = 0;
    for (int d = 0; d < grid->dims; d++) {
        double nearest = INFINITY;
        for (size_t i = 0; i < grid->shape[d]; i++)
            nearest = fmin(nearest, fabs(grid->coordinate[d][i] - feature->centre[d]));
        square += pow(nearest / feature->reach[d], 2);
    }
    return square < 1;
}

static void note_missed_feature(sg_active_run *run)
{
    const sg_pde *pde = run->pde;
    double highest =
        run->plan->settings.keeps_differences || pde->discrete ? INFINITY : sg_goal(run->plan);
    run->report->missed = 0;
    for (size_t i = 0; i < pde->feature_count; i++)
        if (pde->features[i].height > highest && !samples(run->stage.grid, &pde->features[i]))
            highest = pde->features[i].height, run->report->missed = i + 1;
}

/* Whether a grid with points in this feature is small enough to be tried. */
static bool can_reach(const sg_active_run *run, const sg_feature *feature)
{
    const double MOST_POINTS = run->pde->dims == 1 ? 1 << 15 : 1 << 18;
    double points = 1;
    for (int d = 0; d < run->pde->dims; d++) {
        const sg_axis *axis = &run->pde->axis[d];
        points *= fmax((double)run->report->resolution[d],
                       (axis->upper - axis->lower) / feature->reach[d]);
    }
    return points <= MOST_POINTS && sg_pde_is_periodic(run->pde);
}

/* Up to this resolution, a grid is refined until it sees the data, before any step is taken. */
static bool is_worth_refining(const sg_active_run *run)
{
    const sg_pde *pde = run->pde;
    const sg_report *report = run->report;
    size_t most = pde->dims == 1 ? (pde->axis->periodic ? 1024 : 200) : pde->dims == 2 ? 48 : 24;
    bool coarse = true;
    for (int d = 0; d < pde->dims; d++)
        coarse &= report->resolution[d] < most;
    return report->setup.limit[0] || coarse ||
           (report->missed && can_reach(run, &pde->features[report->missed - 1]));
}

/* A wave is followed further, where transforms are fast. */
static bool can_reach_wave(const sg_active_run *run)
{
    static const size_t most[] = {1 << 13, 256, 48};
    bool reaches = run->misses_wave;
    for (int d = 0; d < run->pde->dims; d++)
        reaches &= run->report->resolution[d] < most[run->pde->dims - 1] && !run->plan->dense[d];
    return reaches;
}

static double most_data_error(const sg_active_run *run)
{
    return fmax(MOST_DATA_ERROR * sg_goal(run->plan), LEAST_DATA_ERROR);
}

static sg_status probe_between_points(sg_active_run *run, double enough, sg_failure *error)
{
    const sg_pde *pde = run->pde;
    probe p = {.run = run, .enough = enough};
    for (int f = 0; f < pde->fields; f++) {
        collect_formulas(&p, pde->field[f].initial, false);
        collect_formulas(&p, pde->whole.rate[f], false);
    }
    if (!p.formulas || !run->plan->regrids || run->plan->settings.keeps_differences ||
        run->candidate->captures_shocks)
        return SG_OK;
    if (!choose_lattice(run, &p.lattice)) { /* but no grid, however large, resolves a jump */
        for (size_t i = 0; i < p.formulas; i++)
            if (has_jump(p.formula[i]))
                run->report->data_error = SG_AT_A_JUMP;
        return SG_OK;
    }
    choose_times(&p);
    sg_pool scratch = {0};
    p.on_grid = SG_TAKE(&scratch, run->stage.grid->stride, double);
    p.interpolated = SG_TAKE(&scratch, p.lattice.points * run->stage.grid->width, double);
    p.exact = SG_TAKE(&scratch, p.lattice.points * run->stage.grid->width, double);
    sg_status status = sg_agree(run->plan, scratch.failed ? SG_NO_MEMORY : SG_OK, error);
    for (size_t i = 0; !status && p.exact && i < p.formulas; i++)
        if (!p.formula[i]->is_complex || run->stage.grid->width == 2)
            status = measure_mismatch(&p, p.formula[i], &run->formula_size[i],
                                      &run->report->data_error, error);
    for (size_t i = 0; i < p.formulas; i++)
        p.size = fmax(p.size, run->formula_size[i]);
    double *missed = &run->report->data_error, most = most_data_error(run);
    bool is_lost = false;
    for (int f = 0;
         !status && p.exact && *missed > LEAST_DATA_ERROR && *missed <= most && f < pde->fields;
         f++)
        status = probe_seeds(&p, pde->field[f].initial, false, &is_lost, error);
    run->has_fine_seed |= is_lost;
    *missed = is_lost ? 2 * most : *missed;
    sg_pool_free(&scratch);
    return status;
}

static void choose_finer(const sg_active_run *run, size_t *finer)
{
    const double GROSS = 0.01;
    const sg_report *report = run->report;
    const size_t *limit = report->setup.limit;
    size_t n[SG_MAX_DIMS] = {1, 1, 1};
    bool grows = false;
    for (int d = 0; d < run->pde->dims; d++) {
        double wanted = (report->data_error > GROSS ? 2 : 1.4) * (double)report->resolution[d];
        n[d] = limit[d] ? limit[d]
                        : sg_independent_resolution(run->plan, report->setup.method, d, wanted,
                                                    report->resolution[d]);
        if (!n[d])
            return;
        grows |= n[d] > report->resolution[d];
    }
    for (int d = 0; grows && d < SG_MAX_DIMS; d++)
        finer[d] = n[d];
}

/* A brief source is in no spectrum, but a check must see it too. Smooth data converge about as a
 * Gaussian does. */
static void note_needs_of_data(sg_active_run *run)
{
    sg_report *report = run->report;
    for (int d = 0; report->data_error > 10 * SG_LEAST_TAIL && d < run->pde->dims; d++)
        for (int k = 1; k < SG_TAIL_DIGITS; k++)
            report->spectrum.needed[d][k] =
                (double)report->resolution[d] *
                sqrt(fmin((k - log10(MOST_DATA_ERROR)) / fmax(-log10(report->data_error), 1), 1));
}

/* A check is probed only to show how the answer's error in the data falls with the grid. */
sg_status sg_probe_data(sg_active_run *run, size_t *finer, sg_failure *error)
{
    sg_report *report = run->report;
    const sg_setup *setup = &report->setup;
    double goal = sg_goal(run->plan);
    note_missed_feature(run);
    report->data_error = 0;
    if (setup->is_check && run->answer->report.data_error < goal)
        return SG_OK;
    double most = most_data_error(run);
    size_t next[SG_MAX_DIMS] = {0};
    bool may_refine = !setup->is_check && !run->candidate->captures_shocks;
    if (may_refine && is_worth_refining(run))
        choose_finer(run, next);
    sg_status status = probe_between_points(run, next[0] ? most : INFINITY, error);
    report->data_error = fmax(report->data_error, sg_roughness_of_sums(run));
    if (report->missed && run->plan->regrids)
        report->data_error =
            fmax(report->data_error, fmin(run->pde->features[report->missed - 1].height, 1));
    if (report->data_error > most && (next[0] || (may_refine && can_reach_wave(run))))
        choose_finer(run, finer);
    note_needs_of_data(run);
    return status;
}
