/* Reads an equation's axes, breaks and times. */
#include "equation/reader.h"

#include <math.h>
#include <stdlib.h>

static const double MOST_POINTS = 0x1p40;

static sg_status declare_axis(sg_reader *reader, const sg_entry *entry)
{
    sg_pde *pde = reader->pde;
    const sg_axis axis = entry->axis;
    if (pde->dims == SG_MAX_DIMS)
        return sg_refuse_at(reader->error, entry->origin, "the domain has more than %d axes",
                            SG_MAX_DIMS);
    if (!(axis.lower < axis.upper) || !isfinite(axis.upper - axis.lower))
        return sg_refuse_at(reader->error, entry->origin,
                            "the domain from %g to %g has no finite length", axis.lower,
                            axis.upper);
    if (axis.cells > SG_MAX_CELLS)
        return sg_refuse_at(reader->error, entry->origin, "a grid of %zu: the limit is %d",
                            axis.cells, SG_MAX_CELLS);
    pde->axis[pde->dims++] = axis;
    double points = 1;
    for (int d = 0; d < pde->dims; d++)
        points *= (double)pde->axis[d].cells;
    if (points > MOST_POINTS)
        return sg_refuse_at(reader->error, entry->origin, "a grid of %g points: the limit is 2^40",
                            points);
    return SG_OK;
}

sg_status sg_check_times(double start, const double *times, size_t count, sg_failure *error)
{
    if (!times || count == 0)
        return SG_FAIL(error, SG_UNUSABLE, "there is no output time to run to");
    for (size_t i = 0; i < count; i++) {
        double before = i ? times[i - 1] : start, t = times[i];
        if (!isfinite(t - before) || t < before || (i && t == before))
            return SG_FAIL(error, SG_UNUSABLE, "the time %.15g does not come after %.15g", t,
                           before);
    }
    return SG_OK;
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

size_t sg_sort_distinct(double *values, size_t count)
{
    size_t kept = 0;
    qsort(values, count, sizeof *values, ascending);
    for (size_t i = 0; i < count; i++)
        if (kept == 0 || values[i] != values[kept - 1])
            values[kept++] = values[i];
    return kept;
}

static sg_status read_breaks(sg_reader *reader, int axis, const double **breaks, size_t *count)
{
    const sg_pde *pde = reader->pde;
    size_t found = 0;
    for (const sg_entry *e = reader->equation->first; e; e = e->next)
        found += e->kind == SG_ENTRY_BREAK;
    double *at = SG_TAKE(reader->forest->pool, found, double);
    if (!at)
        return SG_NO_MEMORY;
    found = 0;
    for (const sg_entry *e = reader->equation->first; e; e = e->next) {
        if (e->kind != SG_ENTRY_BREAK)
            continue;
        if (e->mark.axis < SG_TIME_AXIS || e->mark.axis >= pde->dims || !isfinite(e->mark.at))
            return sg_refuse_at(reader->error, e->origin,
                                "a break must be a finite place along one of the %d axes",
                                pde->dims);
        if (e->mark.axis != axis)
            continue;
        if (axis >= 0 &&
            !(e->mark.at > pde->axis[axis].lower && e->mark.at < pde->axis[axis].upper))
            return sg_refuse_at(reader->error, e->origin,
                                "the break at %c = %g is not inside the domain, from %g to %g",
                                "xyz"[axis], e -> mark.at, pde->axis[axis].lower,
                                pde->axis[axis].upper);
        at[found++] = e->mark.at;
    }
    *breaks = at;
    *count = sg_sort_distinct(at, found);
    return SG_OK;
}

sg_status sg_read_domain(sg_reader *reader)
{
    sg_pde *pde = reader->pde;
    sg_origin times = {0};
    const sg_entry *problem = NULL;
    for (const sg_entry *e = reader->equation->first; e; e = e->next) {
        problem = e->kind == SG_ENTRY_PROBLEM ? e : problem;
        if (e->kind == SG_ENTRY_TIMES) {
            pde->start = e->times.start, pde->times = e->times.at, pde->time_count = e->times.count;
            times = e->origin;
        }
    }
    sg_failure cause;
    if (sg_check_times(pde->start, pde->times, pde->time_count, &cause))
        return sg_refuse_at(reader->error, times, "%s", cause.message);
    sg_status status = problem ? sg_state_problem(reader, problem) : SG_OK;
    for (const sg_entry *e = reader->equation->first; !status && e; e = e->next)
        if (e->kind == SG_ENTRY_AXIS)
            status = declare_axis(reader, e);
    for (int d = 0; !status && d < pde->dims; d++)
        status = read_breaks(reader, d, &pde->axis[d].breaks, &pde->axis[d].break_count);
    if (status)
        return status;
    pde->diagnose_every = reader->equation->diagnose_every;
    if (pde->diagnose_every != 0 &&
        !(pde->diagnose_every >= sg_pde_span(pde) / 1e7 && isfinite(pde->diagnose_every)))
        return sg_refuse_at(
            reader->error, times,
            "diagnostics every %g: the interval must be positive, and give at most 1e7 rows",
            pde->diagnose_every);
    return read_breaks(reader, SG_TIME_AXIS, &pde->time_breaks, &pde->time_break_count);
}

sg_status sg_read_discrete(sg_reader *reader)
{
    sg_pde *pde = reader->pde;
    const sg_entry *e = reader->equation->first;
    while (e && e->kind != SG_ENTRY_DISCRETE)
        e = e->next;
    pde->discrete = e != NULL;
    for (const sg_noise *n = pde->noise; n < pde->noise + pde->noises; n++) {
        if (n->is_white && pde->axis[0].cells * pde->axis[pde->dims - 1].cells == 0)
            return sg_refuse_at(reader->error, n->origin,
                                "white noise has a value for each point of `grid`, so give a grid; "
                                "or make %s \"uniform\", or give it a spectrum",
                                n->name);
        pde->discrete |= n->is_white;
    }
    for (int d = 0; e && d < pde->dims; d++) {
        if (!pde->axis[d].periodic && !sg_spatial_noises(pde))
            return sg_refuse_at(reader->error, e->origin,
                                "`discrete` needs a periodic domain, but %c is not periodic: "
                                "between walls the solver chooses its own points",
                                "xyz"[d]);
        if (pde->axis[d].cells == 0)
            return sg_refuse_at(reader->error, e->origin,
                                "`discrete` makes the grid the model, so it needs `grid`, as in "
                                "grid = 64");
    }
    return SG_OK;
}
