/* The rows of the diagnostics. An answer keeps them, and a later run compares its own. */
#include "expr/calculus.h"
#include "run/active.h"

static const double MOST_ROWS = 1e7;

/* A check compares the first rows, the last, and one in each step or in each such share of them. */
enum { FIRST_ROWS = 8, SHARES = 32 };

/* It also compares a row whose second difference is so many times those two rows away, and more
 * than the second share of its value. */
static const double SHARP_TURN = 2, LEAST_TURN = 1e-4;

/* Each comparison costs a splitting a step. So it makes fewer where its steps are kept short. */
enum { STEPS_BETWEEN_COMPARISONS = 4 };

/* Of a splitting's dense output: its order, and its most steps for each reading. */
static const double INTERPOLATION_ORDER = 9, FEWER_STEPS = 0.8;

static double expected_rows(const sg_pde *pde)
{
    return pde->diagnose_every > 0 ? sg_pde_span(pde) / pde->diagnose_every + 1
                                   : (double)pde->time_count;
}

/* The user's own scheme ends a step at each, and so keeps its invariants there. With no grid, a
 * step costs no more than interpolating does. A check does not interpolate, so that it sees that
 * error. But if the answer did, the check's steps are like its own, or they would say little. */
void sg_space_readings(sg_active_run *run)
{
    const sg_pde *pde = run->pde;
    const sg_setup *setup = &run->report->setup;
    double count = fmax(pde->diagnostics ? expected_rows(pde) : 0, (double)pde->time_count);
    if (!run->plan->is_free || !pde->dims)
        return;
    if (!setup->is_check) {
        run->accuracy.reading_gap = sg_pde_span(pde) / count;
        return;
    }
    const sg_report *answer = &run->answer->report;
    double steps = (double)answer->progress.steps;
    if (steps < FEWER_STEPS * count && !answer->stopped)
        run->accuracy.longest_step =
            sg_pde_span(pde) / steps *
            pow(setup->tolerance / answer->setup.tolerance, 1 / INTERPOLATION_ORDER);
}

bool sg_has_compared_lately(const sg_active_run *run, long step)
{
    long steps = run->report->progress.steps;
    bool is_dear = run->stage.march.integrator->skips_ends && run->accuracy.longest_step > 0;
    return steps - step < (is_dear && steps > FIRST_ROWS ? STEPS_BETWEEN_COMPARISONS : 1);
}

static const sg_expr *as_initial(sg_forest *f, const sg_expr *e, const void *ctx)
{
    (void)f;
    const sg_pde *pde = ctx;
    return e->kind == SG_EXPR_FIELD && sg_is_known(pde, e->index, pde->start)
               ? pde->field[e->index].initial
               : NULL;
}

/* Rough data are read from their formulas, as they are for an output at the start. */
static sg_status evaluator_at(sg_active_run *run, double t, sg_evaluator **evaluator,
                              sg_failure *error)
{
    const sg_pde *pde = run->pde;
    sg_effort effort = sg_effort_of_readings(run, expected_rows(pde));
    bool is_rough = t == pde->start &&
                    fmax(run->report->data_error, run->report->spectrum.tail) > effort.accuracy;
    if (run->report->setup.is_check) /* its own grid is meant to be the worse */
        is_rough &= fmax(run->answer->report.data_error, run->answer->report.spectrum.tail) >
                    effort.accuracy;
    *evaluator = run->stage.diagnostics;
    if (*evaluator && !is_rough)
        return SG_OK;
    const sg_expr *trees[2 * SG_MAX_DIAGNOSTICS];
    for (int i = 0; i < pde->diagnostics; i++)
        trees[i] = is_rough
                       ? sg_rewrite(&run->stage.forest, pde->diagnostic[i].tree, as_initial, pde)
                       : sg_while_sliding(run, pde->diagnostic[i].tree);
    sg_status status = sg_evaluator_of_readings(run->stage.grid, trees, (size_t)pde->diagnostics,
                                                effort, evaluator, error);
    run->stage.diagnostics = is_rough ? run->stage.diagnostics : *evaluator;
    return status;
}

sg_status sg_prepare_diagnostics(sg_active_run *run, sg_failure *error)
{
    const sg_pde *pde = run->pde;
    sg_evaluator *unused;
    if (pde->diagnose_every > 0 && expected_rows(pde) > MOST_ROWS + 1)
        return SG_FAIL(error, SG_UNUSABLE, "diagnostics every %g would make more than %g rows",
                       pde->diagnose_every, MOST_ROWS);
    return pde->diagnostics ? evaluator_at(run, NAN, &unused, error) : SG_OK;
}

static const double *row_of(const sg_active_run *run, const sg_record *record, size_t row)
{
    return record && row < record->report.rows
               ? record->diagnostics + row * (1 + (size_t)run->pde->diagnostics)
               : NULL;
}

/* One that differs from an output time only by rounding is taken then. */
static double diagnostic_time(const void *ctx)
{
    const sg_active_run *run = ctx;
    const sg_report *report = run->report;
    double every = run->pde->diagnose_every;
    if (!run->stage.diagnostics)
        return INFINITY;
    if (report->setup.is_check) {
        const double *theirs = row_of(run, run->answer, report->rows);
        return theirs ? *theirs : INFINITY;
    }
    double output = sg_output_time(run), t = run->pde->start + (double)report->rows * every;
    if (!(every > 0))
        return report->rows > report->progress.outputs ? INFINITY : output;
    if (fabs(t - output) < 1e-9 * every)
        return output;
    bool has_last = report->rows && *row_of(run, &run->record, report->rows - 1) >= report->end;
    return t <= report->end ? t : report->stopped && !has_last ? report->end : INFINITY;
}

static double bend_at(const sg_active_run *run, size_t row, int column)
{
    const double *before = row_of(run, run->answer, row - 1), *own = row_of(run, run->answer, row),
                 *after = row_of(run, run->answer, row + 1);
    return before && after ? fabs(before[column] - 2 * own[column] + after[column]) : 0;
}

/* A diagnostic that turns within a row or two, as a logarithm does at a dip, magnifies errors most
 * there. */
static bool turns_sharply(const sg_active_run *run, size_t row)
{
    const double *own = row_of(run, run->answer, row);
    bool turns = false;
    for (int i = 1; !turns && i <= run->pde->diagnostics; i++) {
        double bend = bend_at(run, row, i);
        turns = bend > SHARP_TURN * fmax(bend_at(run, row - 2, i), bend_at(run, row + 2, i)) &&
                bend > fmax(sg_goal(run->plan), LEAST_TURN) * fabs(own[i]);
    }
    return turns;
}

static bool is_skipped(sg_active_run *run)
{
    const sg_report *report = run->report;
    size_t rows = run->answer->report.rows;
    bool skipped = report->rows >= FIRST_ROWS && report->rows + 1 < rows &&
                   report->rows % (rows / SHARES + 1) &&
                   sg_has_compared_lately(run, run->diagnosed_step) &&
                   !turns_sharply(run, report->rows);
    if (!skipped)
        run->diagnosed_step = report->progress.steps;
    return skipped;
}

static sg_status compare_row(sg_active_run *run, sg_evaluator *evaluator, const double *own,
                             const double *theirs, sg_failure *error)
{
    double shared[2 * SG_MAX_DIAGNOSTICS];
    sg_status status = sg_quadrature_errors(evaluator, (double[SG_SCALARS]){[SG_TIME] = *own},
                                            own + 1, shared, error);
    for (int i = 0; !status && i < run->pde->diagnostics; i++) {
        sg_reading *r = &run->report->reading[i];
        r->quadrature = fmax(r->quadrature, shared[i]);
        status = sg_compare_reading(run, i, *own, 1, own + 1 + i, theirs + 1 + i, error);
    }
    return status;
}

static sg_status take_row(void *ctx, double t, sg_failure *error)
{
    sg_active_run *run = ctx;
    sg_report *report = run->report;
    size_t index = report->rows;
    double own[1 + 2 * SG_MAX_DIAGNOSTICS], *row = own;
    sg_evaluator *evaluator;
    if (report->setup.is_check && is_skipped(run)) {
        report->rows++;
        return SG_OK;
    }
    if (!report->setup.is_check)
        row = sg_add_row(run, &run->record.diagnostics, index, 1 + (size_t)run->pde->diagnostics);
    sg_status status = row ? evaluator_at(run, t, &evaluator, error) : SG_NO_MEMORY;
    if (status || (status = sg_find_sliding_values(run, t, error)) ||
        (status = sg_read_numbers(run, evaluator, t, row + 1, error)))
        return status;
    report->rows++;
    row[0] = t;
    const double *theirs = row_of(run, run->answer, index);
    return theirs && *theirs == t ? compare_row(run, evaluator, row, theirs, error) : SG_OK;
}

const sg_monitor sg_diagnostic_monitor = {diagnostic_time, .at_time = take_row};
