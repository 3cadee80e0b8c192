/* Picks a curve's rows from a table, and checks that it covers what it must. */
#include "solve/data/curve.h"

#include "solve/data/roles.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    sg_data_table table;
    const sg_curve_request *request;
    sg_data_error *error;
    int column[SG_ROLES]; /* negative if it is not there */
    size_t count;
    double *x;
    double complex *y;
    int *line;
    bool is_complex;
    double time;
} reading;

/* Whether the other axis tells several curves apart, and is not just one more quantity. */
static bool selects_rows(const double complex *variable, const double complex *other, size_t rows)
{
    bool constant = true, rising = true, falling = true;
    for (size_t i = 1; i < rows; i++) {
        constant &= other[i] == other[0];
        rising &= creal(variable[i]) > creal(variable[i - 1]);
        falling &= creal(variable[i]) < creal(variable[i - 1]);
    }
    return constant || !(rising || falling);
}

/* From our own output, a profile takes the last time, and a history the points on its wall. */
static bool take_rows(reading *r)
{
    const sg_curve_request *q = r->request;
    size_t rows = r->table.rows;
    double complex *values = sg_alloc(rows, SG_ROLES * sizeof *values),
                   *other = values + SG_OTHER_AXIS * rows;
    bool ok = true, two_parts = r->column[SG_IMAGINARY_PART] >= 0;
    for (int role = 0; ok && role < SG_OTHER_AXIS; role++)
        ok = r->column[role] < 0 ||
             sg_table_column(&r->table, r->column[role], values + role * rows,
                             role == SG_REAL_PART && !two_parts ? &r->is_complex : NULL, r->error);
    /* That column may be a clock's time of day, if it is not needed. */
    bool selecting =
        ok && r->column[SG_OTHER_AXIS] >= 0 &&
        sg_table_column(&r->table, r->column[SG_OTHER_AXIS], other, NULL, &(sg_data_error){0}) &&
        selects_rows(values, other, rows) &&
        !(q->of_time && q->column_count && other[0] == other[rows - 1]);
    r->is_complex |= two_parts;
    r->x = sg_alloc(rows, sizeof *r->x);
    r->y = sg_alloc(rows, sizeof *r->y);
    r->line = sg_alloc(rows, sizeof *r->line);
    double wanted = q->wall, slack = q->of_time ? 1e-12 * (1 + fabs(wanted)) : 0;
    for (size_t i = 0; !q->of_time && i < rows; i++)
        wanted = i == 0 ? creal(other[i]) : fmax(wanted, creal(other[i]));
    r->time = selecting && !q->of_time ? wanted : NAN;
    for (size_t i = 0; i < rows; i++) {
        if (selecting && fabs(creal(other[i]) - wanted) > slack)
            continue;
        r->x[r->count] = creal(values[SG_VARIABLE * rows + i]);
        r->y[r->count] = values[SG_REAL_PART * rows + i] + values[SG_IMAGINARY_PART * rows + i] * I;
        r->line[r->count++] = sg_table_line(&r->table, i);
    }
    free(values);
    if (ok && r->count < 2)
        return sg_data_fail(r->error, sg_table_line(&r->table, 0),
                            "a curve needs two points or more, and this table gives %zu%s",
                            r->count,
                            r->count < rows ? " at the time or place that is needed" : "");
    return ok;
}

static bool ends_agree(const reading *r, double tolerance)
{
    double size = 0;
    for (size_t i = 0; i < r->count; i++)
        size = fmax(size, cabs(r->y[i]));
    return cabs(r->y[r->count - 1] - r->y[0]) <= tolerance * size;
}

/* The line of an empty cell among values with no positions, or 0. Double spacing is none. */
static int empty_line(const sg_data_table *t)
{
    const sg_line *rows = t->lines + t->headings;
    int spacing = rows[1].blanks_above;
    for (size_t i = 2; i < t->rows; i++)
        spacing = rows[i].blanks_above < spacing ? rows[i].blanks_above : spacing;
    bool under_heading = t->headings > 0 && sg_table_find(t, "u") >= 0;
    for (size_t i = !under_heading; !t->empty_cell && i < t->rows; i++)
        if (rows[i].blanks_above > (t->rows > 2 ? spacing : 0))
            return rows[i].number - 1;
    return t->empty_cell;
}

/* Values with no positions are evenly spaced. On a period, the last may repeat the first. */
static bool spread_evenly(reading *r)
{
    const sg_curve_request *q = r->request;
    if (q->of_time || q->any_range)
        return sg_data_fail(r->error, r->line[0],
                            q->any_range ? "a function needs two columns, the variable and the "
                                           "value; or for even samples, `step`"
                                         : "a history needs two columns, the time and the value; "
                                           "or for even samples, `step`");
    bool fills_grid = r->count == q->cells + !q->periodic && !(q->periodic && ends_agree(r, 1e-5));
    if (empty_line(&r->table) && (r->table.empty_cell || !fills_grid))
        return sg_data_fail(r->error, empty_line(&r->table),
                            "this line is empty, and the values have no positions, so to skip it "
                            "would move the rest; fill it in, delete it, or add a column of x");
    bool closed = !q->periodic || (r->count != q->cells && ends_agree(r, 1e-9));
    if (!closed && r->count == q->cells + 1) {
        if (!ends_agree(r, 1e-5))
            return sg_data_fail(r->error, r->line[r->count - 1],
                                "there is one value more than the grid has points, but the last "
                                "does not repeat the first; add a column of x");
        closed = true;
    }
    double spacing = (q->upper - q->lower) / (double)(r->count - closed);
    for (size_t i = 0; i < r->count; i++)
        r->x[i] = q->lower + (double)i * spacing;
    return true;
}

static bool space_by_step(reading *r)
{
    int gap = r->table.columns == 1 && r->table.rows > 1 ? empty_line(&r->table) : 0;
    for (size_t i = 0; i < r->count; i++)
        r->x[i] = (double)i * r->request->step;
    if (r->count < 2)
        return sg_data_fail(r->error, r->line[0],
                            "a curve needs two points or more, and this table gives 1");
    return !gap || sg_data_fail(r->error, gap,
                                "this line is empty, and to skip it would move the samples after "
                                "it; fill it in, or delete it");
}

static bool take_samples(reading *r)
{
    if (!sg_table_samples(&r->table, r->request->step, &r->count, &r->y, &r->line, &r->is_complex,
                          r->error))
        return false;
    r->x = sg_alloc(r->count, sizeof *r->x);
    return true;
}

static bool put_in_order(reading *r)
{
    size_t last = r->count - 1, falls = 0;
    for (size_t i = 0; i < last; i++)
        falls += r->x[i + 1] < r->x[i];
    double way = 2 * falls > last ? -1 : 1;
    for (size_t i = 1; i <= last; i++)
        if (!(way * (r->x[i] - r->x[i - 1]) > 0))
            return sg_data_fail(r->error, r->line[i],
                                "%s = %.15g %s %.15g %s %d; each point must come once, in "
                                "order",
                                r->request->of_time ? "t" : "x", r->x[i],
                                r->x[i] == r->x[i - 1] ? "repeats" : "is out of order after",
                                r->x[i - 1], r->table.rows ? "on line" : "at sample",
                                r->line[i - 1]);
    for (size_t i = 0, j = last; way < 0 && i < j; i++, j--) {
        double x = r->x[i];
        double complex y = r->y[i];
        int line = r->line[i];
        r->x[i] = r->x[j], r->y[i] = r->y[j], r->line[i] = r->line[j];
        r->x[j] = x, r->y[j] = y, r->line[j] = line;
    }
    return true;
}

static bool is_half_a_cell(double gap, double spacing)
{
    return gap > 0.25 * spacing && gap <= 0.75 * spacing;
}

static bool fit(reading *r, sg_data_curve *curve)
{
    const sg_curve_request *q = r->request;
    size_t last = r->count - 1;
    double length = q->upper - q->lower, extent = r->x[last] - r->x[0], widest = 0;
    for (size_t i = 0; i < last; i++)
        widest = fmax(widest, r->x[i + 1] - r->x[i]);
    /* Ends that were rounded when they were saved, such as 6.2832, still count. */
    double slack = fmin(1e-4 * length, 0.05 * widest), seam = length - extent;
    bool periodic = q->periodic && !q->any_range;
    bool covers = q->any_range || (r->x[0] <= q->lower + slack && r->x[last] >= q->upper - slack);
    /* The centres of cells stop half a cell short of each wall. */
    covers |= !q->of_time && !q->periodic && last > 1 &&
              is_half_a_cell(r->x[0] - q->lower, r->x[1] - r->x[0]) &&
              is_half_a_cell(q->upper - r->x[last], r->x[last] - r->x[last - 1]);
    if (periodic && fabs(seam) <= slack && last > 1) {
        if (!ends_agree(r, 1e-4))
            sg_data_fail(&curve->warning, r->line[last],
                         "the domain is periodic, but this end point differs from the one on line "
                         "%d, which is used",
                         r->line[0]);
        curve->spline = sg_spline_through(last, r->x, r->y, length, q->interpolation);
    } else if (periodic && seam > slack && seam <= 1.5 * widest) {
        curve->spline = sg_spline_through(r->count, r->x, r->y, length, q->interpolation);
    } else if (!covers) {
        return sg_data_fail(r->error, r->line[r->x[0] > q->lower + slack ? 0 : last],
                            "the data cover %s from %.9g to %.9g, but %.9g to %.9g is needed, and "
                            "they are never extrapolated",
                            q->of_time ? "t" : "x", r->x[0], r->x[last], q->lower, q->upper);
    } else {
        curve->spline = sg_spline_through(r->count, r->x, r->y, 0, q->interpolation);
    }
    return true;
}

/* Whole numbers that go far past the domain are more likely an index than positions. */
static void suspect_an_index(const reading *r, sg_data_curve *curve)
{
    const sg_curve_request *q = r->request;
    bool whole =
        !q->of_time && !q->any_range && !q->column_count && sg_table_find(&r->table, "x") < 0;
    for (size_t i = 0; whole && i < r->count; i++)
        whole = r->x[i] == floor(r->x[i]);
    if (whole && r->count > 4 && r->x[r->count / 2] > q->upper)
        sg_data_fail(&curve->warning, r->line[0],
                     "the first column is taken as x, though most of it lies outside the domain; "
                     "if it only numbers the rows, use data {file = ..., columns = {2}}");
}

/* Frees the reading. */
static bool finish(reading *r, bool ok, sg_data_curve *curve)
{
    *curve = (sg_data_curve){
        .is_complex = r->is_complex, .column = r->column[SG_REAL_PART], .time = r->time};
    ok = ok && put_in_order(r) && fit(r, curve);
    if (ok && r->table.rows > 0 && r->request->step == 0)
        suspect_an_index(r, curve);
    curve->has_corners = r->request->interpolation >= SG_LINEAR_INTERPOLATION;
    for (size_t i = 0; i < curve->spline.count; i++)
        curve->has_corners |= curve->spline.straight[i] != 0;
    sg_data_table_free(&r->table);
    free(r->x);
    free(r->y);
    free(r->line);
    return ok;
}

bool sg_curve_read(char *text, size_t length, const sg_curve_request *q, sg_data_curve *curve,
                   sg_data_error *error)
{
    reading r = {.request = q, .error = error, .time = NAN};
    bool ok = sg_table_read(text, length, &r.table, error);
    if (q->step > 0 && q->column_count == 0)
        ok = ok && take_samples(&r);
    else
        ok = ok && sg_assign_roles(&r.table, q, r.column, error) && take_rows(&r);
    ok = ok && (q->step > 0 ? space_by_step(&r) : r.column[SG_VARIABLE] >= 0 || spread_evenly(&r));
    return finish(&r, ok, curve);
}

bool sg_curve_through(const sg_series *s, const sg_curve_request *q, sg_data_curve *curve,
                      sg_data_error *error)
{
    size_t n = s->count;
    reading r = {.request = q,
                 .error = error,
                 .count = n,
                 .x = sg_alloc(n, sizeof *r.x),
                 .y = memcpy(sg_alloc(n, sizeof *r.y), s->y, n * sizeof *r.y),
                 .line = sg_alloc(n, sizeof *r.line),
                 .is_complex = s->is_complex,
                 .time = NAN};
    for (size_t i = 0; i < n; i++)
        r.x[i] = s->x ? s->x[i] : 0, r.line[i] = (int)i + 1;
    bool ok = q->step > 0 ? space_by_step(&r)
                          : s->x || sg_data_fail(error, 0,
                                                 "its samples have no coordinate; give their "
                                                 "spacing, as in data {file = ..., step = 0.01}");
    return finish(&r, ok, curve);
}
