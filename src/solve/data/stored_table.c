/* A table with a row for each point of a grid, in any order, as --output writes one. */
#include "solve/data/roles.h"
#include "solve/data/stored.h"
#include "support/diagnostic.h"
#include "support/file.h"
#include "support/memory.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { TIME = 3, REAL, IMAGINARY, ROLES }; /* after x, y and z */

typedef struct {
    sg_stored_array *array;
    sg_data_table table;
    sg_data_error error;
    int column[ROLES];
    double complex *values[ROLES];
} reading;

static bool find_columns(reading *r)
{
    const sg_array_request *q = r->array->request;
    const sg_data_table *t = &r->table;
    const char *name = q->variable ? q->variable : q->field ? q->field : "u";
    size_t known = t->row_names;
    for (int d = 0; d < 3; d++) {
        r->column[d] = sg_table_find(t, (char[]){"xyz"[d], '\0'});
        if (d < q->dims && r->column[d] < 0)
            return sg_data_fail(&r->error, sg_table_line(t, 0),
                                "in %dD a table needs the headings %.*s%s, and a row for each "
                                "point; save a matrix as .npy",
                                q->dims, 2 * q->dims, "x,y,z,", name);
        r->column[d] = d < q->dims ? r->column[d] : SG_NO_COLUMN;
        known += d < q->dims;
    }
    r->column[TIME] = sg_table_find_time(t);
    known += r->column[TIME] >= 0;
    sg_find_parts(t, name, &r->column[REAL], &r->column[IMAGINARY]);
    bool last_is_free = t->columns == known + 1 && !q->variable;
    for (int role = 0; role <= TIME; role++)
        last_is_free &= r->column[role] != (int)known;
    if (r->column[REAL] < 0 && last_is_free)
        r->column[REAL] = (int)known;
    return r->column[REAL] >= 0 ||
           sg_data_fail(
               &r->error, sg_table_line(t, 0),
               "no column has the heading '%.60s'; pick one with data {file = ..., variable = ...}",
               name);
}

static bool read_columns(reading *r)
{
    bool ok = true;
    r->array->is_complex = r->column[IMAGINARY] >= 0;
    for (int role = 0; ok && role < ROLES; role++) {
        r->values[role] = sg_alloc(r->table.rows, sizeof(double complex));
        bool *is_complex = role == REAL && r->column[IMAGINARY] < 0 ? &r->array->is_complex : NULL;
        ok = r->column[role] < 0 ||
             sg_table_column(&r->table, r->column[role], r->values[role], is_complex, &r->error);
    }
    for (size_t row = 0; ok && r->column[TIME] >= 0 && row < r->table.rows; row++)
        r->array->time = fmax(r->array->time, creal(r->values[TIME][row]));
    return ok;
}

static bool is_last(const reading *r, size_t row)
{
    return r->column[TIME] < 0 || creal(r->values[TIME][row]) == r->array->time;
}

static int by_value(const void *a, const void *b)
{
    double difference = *(const double *)a - *(const double *)b;
    return (difference > 0) - (difference < 0);
}

static void find_axis(reading *r, int d)
{
    sg_stored_axis *axis = &r->array->axis[d];
    double *x = axis->coordinates = sg_alloc(r->table.rows, sizeof *x);
    size_t count = 0;
    for (size_t row = 0; row < r->table.rows; row++)
        if (is_last(r, row))
            x[count++] = creal(r->values[d][row]);
    qsort(x, count, sizeof *x, by_value);
    for (size_t i = 0; i < count; i++)
        if (i == 0 || x[i] != x[axis->length - 1])
            x[axis->length++] = x[i];
    axis->name[0] = "xyz"[d];
    axis->direction = (sg_direction){axis->name[0], true};
}

static bool fill_grid(reading *r)
{
    sg_stored_array *a = r->array;
    double points = 1;
    size_t rows = 0;
    for (a->rank = 0; a->rank < a->request->dims; a->rank++) {
        find_axis(r, a->rank);
        points *= (double)a->axis[a->rank].length;
    }
    for (size_t row = 0; row < r->table.rows; row++)
        rows += is_last(r, row);
    if (points > (double)rows)
        return sg_data_fail(&r->error, sg_table_line(&r->table, r->table.rows - 1),
                            "the coordinates make a grid of %.0f points, but only %zu have a row",
                            points, rows);
    double complex *grid = sg_alloc(rows, sizeof *grid);
    sg_stored_in_memory(a, (const double *)grid, 2, grid);
    snprintf(a->source, sizeof a->source, "column %d", r->column[REAL] + 1);
    for (size_t i = 0; i < rows; i++)
        grid[i] = NAN;
    for (size_t row = 0; row < r->table.rows; row++) {
        if (!is_last(r, row))
            continue;
        size_t at = 0;
        for (const sg_stored_axis *axis = a->axis; axis < a->axis + a->rank; axis++) {
            const double *found = bsearch(&(double){creal(r->values[axis - a->axis][row])},
                                          axis->coordinates, axis->length, sizeof *found, by_value);
            at = at * axis->length + (size_t)(found - axis->coordinates);
        }
        if (!isnan(creal(grid[at])))
            return sg_data_fail(
                &r->error, sg_table_line(&r->table, row),
                "this point comes a second time; a table must hold one field of this "
                "problem's dimension, and no sweep");
        grid[at] = r->values[REAL][row] + r->values[IMAGINARY][row] * I;
    }
    return true;
}

bool sg_stored_table(sg_stored_array *array)
{
    sg_text text = {0};
    int error = sg_file_read_text(array->path, (size_t)SG_DATA_MEGABYTES << 20, &text);
    if (error == EFBIG)
        return sg_stored_fail(
            array, "it is larger than the limit of %d MB for a table; use .nc, .h5 or .npy",
            SG_DATA_MEGABYTES);
    if (error)
        return sg_stored_fail(array, "%s", strerror(error));
    reading r = {.array = array};
    bool ok = sg_table_read(text.data, text.length, &r.table, &r.error) && find_columns(&r) &&
              read_columns(&r) && fill_grid(&r);
    if (!ok)
        sg_error_at(array->path, r.error.line, "%s", r.error.message);
    for (int role = 0; role < ROLES; role++)
        free(r.values[role]);
    sg_data_table_free(&r.table);
    sg_text_free(&text);
    return ok;
}
