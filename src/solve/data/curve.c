/* Picks a curve's columns and rows from a table, and checks that it covers what it must. */
#include "solve/data/curve.h"

#include "support/memory.h"

#include <math.h>
#include <stdlib.h>

enum { VARIABLE, REAL, IMAGINARY, OTHER, ROLES }; /* OTHER is t in a profile, and x in a history */

typedef struct {
    sg_table table;
    const sg_curve_request *request;
    sg_data_error *error;
    int column[ROLES]; /* negative if it is not there */
    size_t count;
    double *x;
    double complex *y;
    int *line;
} reading;

static bool take_named_columns(reading *r)
{
    const sg_curve_request *q = r->request;
    for (int i = 0; i < q->column_count; i++) {
        const sg_column *c = &q->columns[i];
        int found = c->name ? sg_table_find(&r->table, c->name) : c->number - 1;
        int line = r->table.lines[r->table.headings - (r->table.headings > 0)].number;
        if (found < 0)
            return sg_data_fail(r->error, line, "%s the heading '%.60s'; a number can pick one",
                                found == -1 ? "no column has" : "several columns have", c->name);
        if ((size_t)found >= r->table.columns)
            return sg_data_fail(r->error, line, "there is no column %d: the table has %zu",
                                found + 1, r->table.columns);
        r->column[q->column_count == 1 ? REAL : i] = found;
    }
    return true;
}

static bool guess_columns(reading *r)
{
    const sg_table *t = &r->table;
    int time = sg_table_find(t, "t"), x = sg_table_find(t, "x"), u = sg_table_find(t, "u");
    int re = sg_table_find(t, "u_re"), im = sg_table_find(t, "u_im"), *c = r->column;
    if (time < 0)
        time = sg_table_find(t, "time");
    int variable = r->request->of_time ? time : x, other = r->request->of_time ? x : time;
    int first = t->columns > 2 && sg_table_find(t, "") == 0; /* pandas numbers its rows */
    if (sg_table_find(t, "y") >= 0 && x >= 0 && (u >= 0 || re >= 0))
        return sg_data_fail(r->error, sg_table_line(t, 0),
                            "this table has x and y, but data give a function of one variable");
    if (re >= 0 && im >= 0 && (variable >= 0 || t->columns == 2)) {
        c[VARIABLE] = variable, c[REAL] = re, c[IMAGINARY] = im, c[OTHER] = other;
    } else if (variable >= 0 && u >= 0) {
        c[VARIABLE] = variable, c[REAL] = u, c[OTHER] = other;
    } else if (t->columns == 1 && variable == 0) {
        return sg_data_fail(r->error, sg_table_line(t, 0),
                            "the only column is headed %s, so the values are missing",
                            r->request->of_time ? "t" : "x");
    } else if (t->columns == 1) {
        c[REAL] = 0;
    } else if (t->columns - first == 2) {
        bool swapped = variable == first + 1 || u == first;
        c[VARIABLE] = first + swapped, c[REAL] = first + !swapped;
    } else {
        return sg_data_fail(r->error, sg_table_line(t, 0),
                            "this table has %zu columns; say which to use, as in data {file = ..., "
                            "columns = {1, 2}}, or by their headings%s",
                            t->columns,
                            t->separator == ',' ? "; decimal commas need semicolons between" : "");
    }
    return true;
}

/* From our own output, a profile takes the last time, and a history the points on its wall. */
static bool take_rows(reading *r)
{
    size_t rows = r->table.rows;
    double *values = sg_alloc(rows, ROLES * sizeof *values), *other = values + OTHER * rows;
    bool ok = true;
    for (int role = 0; ok && role < ROLES; role++)
        ok = r->column[role] < 0 ||
             sg_table_column(&r->table, r->column[role], values + role * rows, r->error);
    r->x = sg_alloc(rows, sizeof *r->x);
    r->y = sg_alloc(rows, sizeof *r->y);
    r->line = sg_alloc(rows, sizeof *r->line);
    double wanted = r->request->wall, slack = r->request->of_time ? 1e-12 * (1 + fabs(wanted)) : 0;
    for (size_t i = 0; !r->request->of_time && i < rows; i++)
        wanted = i == 0 ? other[i] : fmax(wanted, other[i]);
    for (size_t i = 0; i < rows; i++) {
        if (r->column[OTHER] >= 0 && fabs(other[i] - wanted) > slack)
            continue;
        r->x[r->count] = values[VARIABLE * rows + i];
        r->y[r->count] = values[REAL * rows + i] + values[IMAGINARY * rows + i] * I;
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

/* Values with no positions are evenly spaced. On a period, the last may repeat the first. */
static bool spread_evenly(reading *r)
{
    const sg_curve_request *q = r->request;
    if (q->of_time)
        return sg_data_fail(r->error, r->line[0],
                            "a wall's history needs two columns: the time, and the value");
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

static bool put_in_order(reading *r)
{
    size_t last = r->count - 1, falls = 0;
    for (size_t i = 0; i < last; i++)
        falls += r->x[i + 1] < r->x[i];
    double way = 2 * falls > last ? -1 : 1;
    for (size_t i = 1; i <= last; i++)
        if (!(way * (r->x[i] - r->x[i - 1]) > 0))
            return sg_data_fail(r->error, r->line[i],
                                "%s = %.15g %s %.15g on line %d; each point must come once, in "
                                "order",
                                r->request->of_time ? "t" : "x", r->x[i],
                                r->x[i] == r->x[i - 1] ? "repeats" : "is out of order after",
                                r->x[i - 1], r->line[i - 1]);
    for (size_t i = 0, j = last; way < 0 && i < j; i++, j--) {
        double x = r->x[i];
        double complex y = r->y[i];
        int line = r->line[i];
        r->x[i] = r->x[j], r->y[i] = r->y[j], r->line[i] = r->line[j];
        r->x[j] = x, r->y[j] = y, r->line[j] = line;
    }
    return true;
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
    if (q->periodic && fabs(seam) <= slack && last > 1) {
        if (!ends_agree(r, 1e-4))
            sg_data_fail(&curve->warning, r->line[last],
                         "the domain is periodic, but this end point differs from the one on line "
                         "%d, which is used",
                         r->line[0]);
        curve->spline = sg_spline_through(last, r->x, r->y, length);
    } else if (q->periodic && seam > slack && seam <= 1.5 * widest) {
        curve->spline = sg_spline_through(r->count, r->x, r->y, length);
    } else if (r->x[0] > q->lower + slack || r->x[last] < q->upper - slack) {
        return sg_data_fail(r->error, r->line[r->x[0] > q->lower + slack ? 0 : last],
                            "the data cover %s from %.9g to %.9g, but %.9g to %.9g is needed, and "
                            "they are never extrapolated",
                            q->of_time ? "t" : "x", r->x[0], r->x[last], q->lower, q->upper);
    } else {
        curve->spline = sg_spline_through(r->count, r->x, r->y, 0);
    }
    return true;
}

bool sg_curve_read(char *text, size_t length, const sg_curve_request *request, sg_data_curve *curve,
                   sg_data_error *error)
{
    reading r = {.request = request, .error = error, .column = {-1, -1, -1, -1}};
    *curve = (sg_data_curve){0};
    bool ok = sg_table_read(text, length, &r.table, error) &&
              (request->column_count ? take_named_columns(&r) : guess_columns(&r)) &&
              take_rows(&r) && (r.column[VARIABLE] >= 0 || spread_evenly(&r)) && put_in_order(&r) &&
              fit(&r, curve);
    curve->is_complex = r.column[IMAGINARY] >= 0;
    sg_table_free(&r.table);
    free(r.x);
    free(r.y);
    free(r.line);
    return ok;
}
