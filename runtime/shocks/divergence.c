/* Copies each line with the points past its ends, evaluates the flux and its Jacobian there, and
 * differences the numerical flux. A wall's own point stands for half a cell. */
#include "shocks/divergence.h"

#include "core/sweep.h"
#include "core/weno_kernel.h"
#include "expr/calculus.h"
#include "shocks/characteristics.h"

#include <omp.h>
#include <string.h>

/* The spread of equal speeds is rounding, of this share of their square. */
static const double ROUNDED_SPREAD = 1e-11;

typedef struct sg_line_room {
    sg_flux_line line;
    double *value; /* the whole line, of which `line` may be a part */
    double *other; /* a row for each input that is no field */
    double *fault; /* at each point: 1 if it is not admissible */
    double **result;
    sg_binding *binding;
    sg_sweep_report report;
    sg_status status;
} room;

typedef struct {
    sg_divergence *self;
    const double *u;
    double *sum; /* NULL in a survey */
    double t, h;
    int axis;
    bool marks, is_shared;
    size_t first_line;
    sg_failure *error;
} sweep;

/* Copies a line, and continues it. A face that is no mirror repeats its last point for now. */
SG_VECTOR static void copy_line(const sweep *s, const double *from, int field, double *row)
{
    const sg_grid *grid = s->self->grid;
    const ptrdiff_t n = (ptrdiff_t)grid->shape[s->axis], last = n - 1;
    const size_t inner = sg_points_between(grid, s->axis);
    const double least = field >= 0 && s->self->divisors >> field & 1 ? SG_NEXT_TO_NOTHING : 0;
    if (inner == 1)
        for (ptrdiff_t i = 0; i < n; i++)
            row[i] = from[i] + least;
    else
        for (ptrdiff_t i = 0; i < n; i++)
            row[i] = from[i * inner] + least;
    const sg_face *face = s->self->faces->face[s->axis];
    for (ptrdiff_t i = 1; i <= SG_GHOSTS; i++) {
        bool periodic = grid->pde->axis[s->axis].periodic;
        row[-i] = periodic ? row[n - i] : face[0].reflects ? sg_parity(face, field) * row[i] : *row;
        row[last + i] = periodic           ? row[i - 1]
                        : face[1].reflects ? sg_parity(face + 1, field) * row[last - i]
                                           : row[last];
    }
    for (ptrdiff_t i = 0; i < SG_LANES; i++)
        row[n + SG_GHOSTS + i] = row[last];
}

/* How many values from the first are as it is, up to `most`. They are `way` apart. */
SG_INLINE size_t flat_run(const double *row, ptrdiff_t way, size_t most)
{
    size_t count = 0;
    for (; count + SG_LANES <= most; count += SG_LANES) {
        const double *block = way > 0 ? row + count : row - count - (SG_LANES - 1);
        int differs = 0;
        for (int l = 0; l < SG_LANES; l++)
            differs |= block[l] != *row;
        if (differs)
            break;
    }
    return count;
}

/* Points that no wave has reached do not change, so the line is cut short at both ends. Gives the
 * first point that is left. */
SG_VECTOR static size_t trim(sg_flux_line *line)
{
    const size_t n = line->points;
    size_t front = n, back = n;
    for (int f = 0; f < line->fields; f++)
        front = flat_run(line->value + f * line->pitch - SG_GHOSTS, 1, front);
    for (int f = 0; f < line->fields; f++)
        back = flat_run(line->value + f * line->pitch + n - 1 + SG_GHOSTS, -1,
                        back < n - front ? back : n - front);
    front -= front ? SG_LANES : 0, back -= back ? SG_LANES : 0;
    line->points = n - front - back;
    line->value += front;
    return front;
}

/* Sets the room's line to the part that may change. */
static size_t gather_line(const sweep *s, room *r, size_t first)
{
    const sg_grid *grid = s->self->grid;
    const sg_kernel *kernel = s->self->formulas[s->axis]->kernel;
    sg_flux_line *line = &r->line;
    bool is_homogeneous = true;
    line->value = r->value, line->points = grid->shape[s->axis];
    for (int f = 0; f < grid->fields; f++)
        copy_line(s, s->u + f * grid->stride + first, f, line->value + f * line->pitch);
    for (size_t i = 0; i < kernel->inputs; i++) {
        if (kernel->input[i]->kind == SG_EXPR_FIELD)
            continue;
        copy_line(s, kernel->binding[i].values + first, -1, r->other + i * line->pitch);
        is_homogeneous = false;
    }
    return s->sum && is_homogeneous ? trim(line) : 0;
}

/* In whole vectors. Removable singularities are rare, so they are looked for only on a second try.
 */
static sg_status evaluate_line(const sweep *s, room *r, int thread, bool takes_limits)
{
    const sg_kernel *kernel = s->self->formulas[s->axis]->kernel;
    const sg_flux_line *line = &r->line;
    size_t count = (line->points + 2 * SG_GHOSTS + SG_LANES - 1) / SG_LANES * SG_LANES;
    for (size_t i = 0; i < kernel->inputs; i++) {
        const sg_expr *e = kernel->input[i];
        double *row = e->kind == SG_EXPR_FIELD ? line->value + e->index * line->pitch
                                               : r->other + i * line->pitch;
        r->binding[i] = (sg_binding){row - SG_GHOSTS, .stride = 1};
    }
    sg_status status = (takes_limits ? sg_kernel_run_alone : sg_kernel_run_plainly)(
        kernel, thread, r->binding, (double[SG_SCALARS]){[SG_TIME] = s->t}, count, r->result,
        s->error);
    sg_bound_speeds(line);
    return status;
}

/* Gives the top speed. The sum is not 0 if a point has a fault, and the weighted one if its speeds
 * are not real. */
SG_VECTOR static sg_tally find_faults(const sg_divergence *self, const room *r)
{
    const sg_flux_line *line = &r->line;
    const double *speed = line->speed, *spread = line->spread, needs = self->needs_real_speeds;
    double *restrict fault = r->fault, top = 0, unreal = 0, sum = 0;
#pragma omp simd reduction(max : top) reduction(+ : unreal, sum)
    for (size_t i = 0; i < line->points; i++) {
        double is_unreal = spread[i] < -ROUNDED_SPREAD * speed[i] * speed[i] ? 1 : 0;
        fault[i] = speed[i] < INFINITY ? needs * is_unreal : 1;
        top = sg_max(speed[i], top), unreal += is_unreal, sum += fault[i];
    }
    for (int f = 0; f < line->fields; f++) {
        const double *value = line->value + f * line->pitch, least = self->least[f];
#pragma omp simd reduction(+ : sum)
        for (size_t i = 0; i < line->points; i++)
            sum += fault[i] = value[i] >= least ? fault[i] : 1;
    }
    return (sg_tally){sum, unreal, top};
}

static void judge_line(const sweep *s, room *r, sg_tally found, size_t first)
{
    sg_divergence *self = s->self;
    size_t inner = sg_points_between(self->grid, s->axis);
    double most = self->most_speed[s->axis];
    bool marks = s->marks && !s->sum;
    r->report.speed[s->axis] = fmax(r->report.speed[s->axis], found.max);
    r->report.has_real_speeds &= found.weighted == 0;
    for (size_t i = 0; (found.sum > 0 || (marks && found.max > most)) && i < r->line.points; i++) {
        if (r->fault[i] > 0)
            r->report.is_admissible = false, r->report.worst = first + i * inner;
        if (marks && (r->fault[i] > 0 || r->line.speed[i] > most))
            self->is_rough[first + i * inner] = true;
    }
}

/* Of a part of the line that starts at `first`, from its point `from` on. */
static void set_orders(const sweep *s, const sg_flux_line *line, size_t first, size_t from)
{
    const sg_grid *grid = s->self->grid;
    const ptrdiff_t n = (ptrdiff_t)grid->shape[s->axis];
    const size_t inner = sg_points_between(grid, s->axis);
    const bool periodic = grid->pde->axis[s->axis].periodic;
    if (!s->marks)
        sg_fill_points(line->points + 2, 1, &(double){1}, line->order - 1);
    for (ptrdiff_t i = -1; s->marks && i <= (ptrdiff_t)line->points; i++) {
        ptrdiff_t at = (ptrdiff_t)from + i;
        at = at < 0 ? (periodic ? n - 1 : 1) : at == n ? (periodic ? 0 : n - 2) : at;
        line->order[i] = !s->self->is_rough[first + at * inner];
    }
}

SG_VECTOR static void subtract_differences(size_t n, double factor, const double *restrict face,
                                           size_t inner, double *restrict sum)
{
    if (inner == 1)
        for (size_t i = 0; i < n; i++)
            sum[i] -= factor * (face[i + 1] - face[i]);
    else
        for (size_t i = 0; i < n; i++)
            sum[i * inner] -= factor * (face[i + 1] - face[i]);
}

/* Faces in different vectors may be reconstructed in different fields. Those that are one face, or
 * mirror images, must have one flux all the same. */
static void match_end_faces(const sweep *s, const sg_flux_line *line, size_t from)
{
    const sg_grid *grid = s->self->grid;
    const sg_face *end = &s->self->faces->face[s->axis][1];
    const size_t n = line->points;
    for (int f = 0; from + n == grid->shape[s->axis] && f < grid->fields; f++) {
        double *face = line->face + f * line->pitch;
        if (end->reflects)
            face[n] = -sg_parity(end, f) * face[n - 1];
        else if (grid->pde->axis[s->axis].periodic && from == 0)
            face[n] = face[0];
    }
}

static void difference_line(const sweep *s, const sg_flux_line *line, size_t index, size_t from)
{
    const sg_divergence *self = s->self;
    const sg_grid *grid = self->grid;
    const sg_face *face = self->faces->face[s->axis];
    const size_t n = line->points, pitch = line->pitch;
    const size_t first = sg_line_start(grid, s->axis, index),
                 inner = sg_points_between(grid, s->axis);
    const bool is_open[2] = {face[0].entering && from == 0,
                             face[1].entering && from + n == grid->shape[s->axis]};
    set_orders(s, line, first, from);
    for (int side = 0; side < 2; side++) {
        size_t end = side ? n - 1 : 0;
        for (int f = 0; is_open[side] && line->order[end] > 0 && f < grid->fields; f++) {
            sg_weno_extrapolate(line->value + f * pitch + end, side ? -1 : 1, self->scale[f]);
            sg_weno_extrapolate(line->flux + f * pitch + end, side ? -1 : 1,
                                self->scale[f] * line->top_speed);
        }
    }
    sg_face_fluxes(line);
    match_end_faces(s, line, from);
    /* A rough point keeps the plain flux, since held waves could drain it and leave its momentum.
     */
    for (int side = 0; side < 2; side++)
        if (is_open[side] && grid->fields > 1 &&
            (line->order[side ? n - 1 : 0] > 0 || !face[side].is_open))
            sg_hold_entering_waves(self->faces, &face[side], index, line->face + (side ? n : 0),
                                   side ? -1 : 1, pitch);
    for (int f = 0; f < grid->fields; f++)
        if (self->carried[s->axis] >> f & 1)
            subtract_differences(n, s->h / grid->spacing[s->axis], line->face + f * pitch, inner,
                                 s->sum + f * grid->stride + first + from * inner);
}

static void survey_line(const sweep *s, room *r, size_t index)
{
    const sg_flux_line *line = &r->line;
    for (int side = 0; side < 2; side++) {
        size_t end = side ? line->points - 1 : 0;
        double density = line->value[line->density * line->pitch + end] * line->by_density;
        sg_note_entering_waves(s->self->faces, s->axis, side, index, line->jacobian + end,
                               line->pitch, line->speed[end],
                               line->by_density > 0 && density < SG_THIN);
    }
    for (int f = 0; f < line->fields; f++) {
        const double *flux = line->flux + f * line->pitch;
        r->report.flux_range[f] =
            fmax(r->report.flux_range[f], sg_norm_inf(1, line->points, 1, flux, *flux));
    }
}

static sg_tally sweep_lines(const void *args, size_t from, size_t to)
{
    const sweep *s = args;
    const sg_divergence *self = s->self;
    const sg_grid *grid = self->grid;
    int thread = s->is_shared ? omp_get_thread_num() : 0;
    room *r = &self->room[thread];
    sg_flux_line *line = &r->line;
    line->density = self->density, line->by_density = self->by_density;
    line->cells = grid->cells[s->axis];
    line->scale = self->scale, line->top_speed = self->top_speed[s->axis];
    /* A scalar flux need not be convex, so it can be fastest between two points. */
    line->least_speed = grid->fields == 1 ? line->top_speed : 0;
    for (size_t index = s->first_line + from; index < s->first_line + to; index++) {
        size_t first = sg_line_start(grid, s->axis, index);
        size_t start = gather_line(s, r, first);
        sg_tally found = {0};
        for (int again = 0; !r->status && again < 2 && (!again || found.sum > 0); again++) {
            r->status = evaluate_line(s, r, thread, again);
            found = find_faults(self, r);
        }
        if (r->status)
            break;
        judge_line(s, r, found, first + start * sg_points_between(grid, s->axis));
        if (s->sum)
            difference_line(s, line, index, start);
        else if (!s->marks)
            survey_line(s, r, index);
    }
    return (sg_tally){0};
}

static sg_status sweep_grid(sweep s, sg_sweep_report *report)
{
    sg_divergence *self = s.self;
    const sg_grid *grid = self->grid;
    const sg_cluster *cluster = s.sum ? self->cluster : NULL;
    sg_status status = SG_OK;
    *report = (sg_sweep_report){.is_admissible = true, .has_real_speeds = true};
    for (s.axis = 0; !status && s.axis < grid->dims; s.axis++) {
        if (!self->formulas[s.axis])
            continue;
        size_t lines = grid->points / grid->shape[s.axis], ranks = cluster ? cluster->size : 1;
        size_t rank = cluster ? cluster->rank : 0;
        int threads = sg_threads_for(self->formulas[s.axis]->kernel->threads, 8 * grid->points);
        s.first_line = lines * rank / ranks;
        lines = lines * (rank + 1) / ranks - s.first_line;
        s.is_shared = threads > 1 && lines > 1;
        for (room *r = self->room; r < self->room + threads; r++)
            r->report = *report, r->status = SG_OK;
        if (s.is_shared)
            sg_sweep_shared(threads, lines, sweep_lines, &s);
        else
            sweep_lines(&s, 0, lines);
        for (const room *r = self->room; r < self->room + threads; r++) {
            status = r->status ? r->status : status;
            report->speed[s.axis] = fmax(report->speed[s.axis], r->report.speed[s.axis]);
            for (int f = 0; f < grid->fields; f++)
                report->flux_range[f] = fmax(report->flux_range[f], r->report.flux_range[f]);
            report->has_real_speeds &= r->report.has_real_speeds;
            if (!r->report.is_admissible)
                report->is_admissible = false, report->worst = r->report.worst;
        }
    }
    return status;
}

sg_status sg_survey_lines(sg_divergence *self, const double *u, double t, bool marks,
                          sg_sweep_report *report, sg_failure *error)
{
    return sweep_grid((sweep){self, u, NULL, t, .marks = marks, .error = error}, report);
}

sg_status sg_subtract_divergence(sg_divergence *self, const double *u, double t, double h,
                                 double *sum, sg_sweep_report *report, sg_failure *error)
{
    enum { AT_ONCE = 1 << 24 };
    const sg_cluster *cluster = self->cluster;
    size_t doubles = self->grid->doubles;
    bool marks = memchr(self->is_rough, true, self->grid->points);
    if (cluster && cluster->rank > 0)
        memset(sum, 0, doubles * sizeof *sum);
    sg_status status =
        sweep_grid((sweep){self, u, sum, t, h, .marks = marks, .error = error}, report);
    if (!cluster)
        return status;
    for (size_t at = 0; at < doubles; at += AT_ONCE)
        cluster->reduce(cluster->ctx, sum + at, (int)fmin((double)(doubles - at), AT_ONCE), SG_SUM);
    cluster->reduce(cluster->ctx, report->speed, SG_MAX_DIMS, SG_MAX);
    report->is_admissible = !sg_cluster_agree(cluster, !report->is_admissible);
    return (sg_status)sg_cluster_agree(cluster, (int)status);
}

static void make_room(sg_grid *grid, size_t inputs, room *r)
{
    sg_pool *pool = grid->forest->pool;
    size_t n = (size_t)grid->fields, longest = 0;
    for (int d = 0; d < grid->dims; d++)
        longest = grid->shape[d] > longest ? grid->shape[d] : longest;
    size_t pitch =
        ((longest / SG_LANES + 4) | 1) * SG_LANES; /* odd, so that rows share no cache set */
    double *rows = SG_TAKE(pool, (n * n + 3 * n + 4 + inputs) * pitch, double);
    r->result = SG_TAKE(pool, n * n + n, double *);
    r->binding = SG_TAKE(pool, inputs, sg_binding);
    if (pool->failed)
        return;
    sg_flux_line *line = &r->line;
    *line = (sg_flux_line){grid->fields, .pitch = pitch, .flux = rows + SG_GHOSTS};
    line->jacobian = line->flux + n * pitch, r->value = line->jacobian + n * n * pitch;
    line->face = r->value + n * pitch, line->speed = line->face + n * pitch;
    line->spread = line->speed + pitch, line->order = line->spread + pitch;
    r->fault = line->order + pitch, r->other = r->fault + pitch;
    for (size_t i = 0; i < n * n + n; i++)
        r->result[i] = line->flux + i * pitch - SG_GHOSTS;
}

sg_status sg_divergence_create(sg_grid *grid, const sg_conservation_law *law, sg_faces *faces,
                               const sg_cluster *cluster, sg_divergence *self, sg_failure *error)
{
    sg_forest *f = grid->forest;
    int n = grid->fields;
    size_t inputs = 0;
    *self = (sg_divergence){grid,
                            cluster,
                            faces,
                            law->divisors,
                            .room = SG_TAKE(f->pool, grid->threads, room),
                            .is_rough = SG_TAKE(f->pool, grid->points, unsigned char)};
    for (int d = 0; d < grid->dims; d++) {
        const sg_expr *tree[SG_MAX_FIELDS * (SG_MAX_FIELDS + 1)];
        for (int i = 0; i < n; i++) {
            tree[i] = law->flux[d][i];
            self->carried[d] |= (uint32_t)!sg_equals(tree[i], 0) << i;
            for (int j = 0; j < n; j++)
                tree[n + i * n + j] = sg_partial(f, tree[i], sg_pde_field_tree(f, grid->pde, j));
        }
        if (!self->carried[d])
            continue;
        sg_status status = sg_evaluator_create(grid, tree, (size_t)n * (size_t)(n + 1), NULL, NULL,
                                               &self->formulas[d], error);
        if (status)
            return status;
        inputs += self->formulas[d]->kernel->inputs;
    }
    for (int i = 0; self->room && i < grid->threads; i++)
        make_room(grid, inputs, &self->room[i]);
    return f->pool->failed ? SG_NO_MEMORY : SG_OK;
}
