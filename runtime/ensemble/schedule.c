/* Epochs end wherever a step must, so that halving them halves every step. */
#include "ensemble/schedule.h"

#include <string.h>

/* The run has at least so many epochs. */
enum { LEAST_EPOCHS = 4 };

/* The shortest of a trial's steps are a quarter of an epoch, or less. */
static const double SAMPLES_IN_EPOCH = 4;

/* A time that differs from an output's only by rounding is that one. */
static void list_rows(const sg_pde *pde, sg_pool *pool, sg_schedule *s)
{
    double every = pde->diagnose_every, near = 1e-9 * every;
    size_t most = every > 0 ? (size_t)((sg_pde_span(pde) + near) / every) + 1 : pde->time_count;
    s->row_time = SG_TAKE(pool, most, double);
    for (size_t k = 0; s->row_time && pde->diagnostics && s->rows < most; s->rows++) {
        double t = every > 0 ? pde->start + (double)s->rows * every : pde->times[s->rows];
        while (k + 1 < pde->time_count && pde->times[k] < t - near)
            k++;
        s->row_time[s->rows] = t >= pde->times[k] - near ? pde->times[k] : t;
    }
}

static double *list_marks(const sg_plan *plan, const sg_schedule *s, sg_pool *pool, size_t *count)
{
    const sg_pde *pde = plan->pde;
    size_t breaks = plan->limiter ? plan->limiter->break_count : 0, n = pde->time_count;
    double *mark = SG_TAKE(pool, 1 + n + s->rows + breaks, double), end = pde->times[n - 1];
    if (!mark)
        return NULL;
    memcpy(mark, pde->times, n * sizeof *mark);
    memcpy(mark + n, s->row_time, s->rows * sizeof *mark);
    n += s->rows;
    mark[n++] = pde->start;
    for (double t = pde->start; (t = sg_next_break(plan->limiter, t, end)) < end;)
        mark[n++] = t;
    *count = sg_sort_distinct(mark, n);
    return mark;
}

static void add_time(sg_pool *pool, double **list, size_t *last, double t)
{
    *list = pool->failed ? NULL : sg_pool_grow(pool, *list, *last + 1, sizeof t);
    if (*list)
        (*list)[++*last] = t;
}

/* In equal parts, each of which is halved while it could pass over a brief event or a layer. */
static void add_epochs(const sg_plan *plan, sg_pool *pool, double from, double to, size_t parts,
                       sg_schedule *s)
{
    double length = (to - from) / (double)parts;
    for (size_t i = 1; i <= parts && !pool->failed; i++) {
        double begin = s->knot[s->epochs], end = i < parts ? from + (double)i * length : to;
        if (length > fmax(s->shortest, (1 + 1e-3) * (begin - s->knot[0])) ||
            (plan->limiter && length > 1e-7 * sg_pde_span(plan->pde) &&
             sg_limit_step(plan->limiter, begin, end - begin, SAMPLES_IN_EPOCH) < end - begin))
            add_epochs(plan, pool, begin, end, 2, s);
        else
            add_time(pool, &s->knot, &s->epochs, end);
    }
}

static long steps_up_to(const sg_plan *plan, double t, long before)
{
    return sg_step_ending_at((t - plan->pde->start) / sg_pde_span(plan->pde), plan->settings.steps,
                             before);
}

/* Counts of equal steps that differ by a power of 2 have the same roots, and so the same paths.
 * Reading one fixed tree at any other times would take up to 30 draws for each step. */
sg_schedule sg_schedule_for(const sg_plan *plan, double shortest, sg_pool *pool)
{
    sg_schedule s = {sg_pool_grow(pool, NULL, 0, sizeof(double)),
                     .root = sg_pool_grow(pool, NULL, 0, sizeof(double)), .shortest = shortest,
                     .level = -1};
    size_t marks = 0;
    list_rows(plan->pde, pool, &s);
    const double *mark = list_marks(plan, &s, pool, &marks);
    if (!mark)
        return s;
    s.knot[0] = s.root[0] = mark[0];
    long common = 1L << 30, done = 0;
    for (size_t i = 1; plan->settings.steps && i < marks; i++)
        common |= done = steps_up_to(plan, mark[i], done);
    s.level = plan->settings.steps ? __builtin_ctzl((unsigned long)common) : -1;
    done = 0;
    for (size_t i = 1; i < marks; i++) {
        double share = (mark[i] - mark[i - 1]) / sg_pde_span(plan->pde);
        size_t parts = (size_t)ceil(share * LEAST_EPOCHS * (1 - 1e-9));
        if (plan->settings.steps) {
            long before = done;
            done = steps_up_to(plan, mark[i], done);
            parts = (size_t)(done - before) >> s.level;
        }
        size_t first = s.epochs;
        add_epochs(plan, pool, mark[i - 1], mark[i], parts, &s);
        size_t stride = s.epochs - first == parts ? parts & -parts : 1;
        for (size_t k = first + stride; !pool->failed && k <= s.epochs; k += stride)
            add_time(pool, &s.root, &s.roots, s.knot[k]);
    }
    return s;
}
