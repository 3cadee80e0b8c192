/* Reads the numbers of a table, and refuses what could be read in two ways. */
#include "solve/data/table.h"

#include "support/memory.h"

#include <math.h>
#include <string.h>

/* What the whole table says of its decimal mark. */
typedef struct {
    bool taken;
    bool comma, point; /* some number has this as its decimal mark, beyond doubt */
    bool hundreds;     /* the column has a whole number of three digits, as grouped ones would */
} decimal_marks;

static decimal_marks survey(const sg_data_table *t, int column)
{
    decimal_marks e = {.taken = true};
    for (size_t row = 0; row < t->rows; row++) {
        sg_cell cells[SG_MOST_COLUMNS];
        size_t count = sg_cells_split(t->lines[t->headings + row].text, t->separator, cells);
        for (size_t i = 0; i < count; i++) {
            sg_numeral n;
            if (!sg_numeral_read(cells[i], &n) || n.may_be_grouped)
                continue;
            e.comma |= n.mark == ',';
            e.point |= n.mark == '.';
            e.hundreds |=
                i == (size_t)column && !n.mark && cabs(n.value) >= 100 && cabs(n.value) < 1000;
        }
    }
    return e;
}

/* Decides between 1.03 and 1030 for 1,030 or 1.030, or gives false. */
static bool settle_grouping(const sg_data_table *t, int column, decimal_marks *e, sg_numeral *n)
{
    if (n->mark == '.' && t->separator != ';')
        return true;
    if (!e->taken)
        *e = survey(t, column);
    if (n->mark == ',' ? e->comma : e->point)
        return true;
    if (e->point && t->separator == ',') {
        *n = (sg_numeral){.value = round(1000 * creal(n->value))};
        return true;
    }
    return t->separator == ';' && t->columns > 1 && !e->hundreds;
}

static bool check_shape(const sg_data_table *t, const sg_line *line, size_t count,
                        sg_data_error *error)
{
    if (count == t->columns)
        return true;
    sg_row_shape s = sg_shape_of(line, t->separator);
    if (s.numbers > t->columns)
        return sg_data_fail(error, line->number, "this row has %zu columns where others have %zu%s",
                            count, t->columns,
                            t->separator == ',' ? "; is there a decimal comma in it?" : "");
    if (t->separator == ' ' && s.numeric != t->usual.numeric)
        return sg_data_fail(error, line->number,
                            "this row has %zu columns where others have %zu, and spaces do not "
                            "show which is missing; fill it in, or separate them with commas",
                            count, t->columns);
    return true;
}

typedef struct {
    sg_data_table *table;
    const sg_line *line;
    bool *is_complex; /* NULL if the numbers must be real */
    bool may_skip;    /* to drop the row would move no other */
    decimal_marks marks;
    sg_data_error *error;
} cursor;

static bool read_number(cursor *c, const sg_cell *cells, size_t count, int column, sg_numeral *n)
{
    const char *otherwise = c->may_skip ? ", or put # before the line" : "";
    if (count <= (size_t)column || cells[column].length == 0)
        return sg_data_fail(c->error, c->line->number,
                            "'%.40s' has nothing in column %d; fill it in%s", c->line->text,
                            column + 1, otherwise);
    sg_cell cell = cells[column];
    return (sg_numeral_read(cell, n) && isfinite(cabs(n->value) * c->table->scale) &&
            (c->is_complex || cimag(n->value) == 0)) ||
           sg_data_fail(c->error, c->line->number,
                        "'%.*s' in column %d is not a %s number; mend it%s",
                        cell.length < 40 ? (int)cell.length : 40, cell.text, column + 1,
                        n->is_complex ? "real" : "finite", otherwise);
}

static bool settle_value(cursor *c, sg_cell cell, int column, sg_numeral n, double complex *value)
{
    sg_data_table *t = c->table;
    int shown = cell.length < 40 ? (int)cell.length : 40, line = c->line->number;
    if (n.may_be_grouped && !settle_grouping(t, column, &c->marks, &n))
        return sg_data_fail(c->error, line,
                            "the '%c' in '%.*s' may be a decimal mark, or may group thousands; "
                            "save the table with decimal points, and no groups",
                            n.mark, shown, cell.text);
    if (n.mark && t->mark && n.mark != t->mark)
        return sg_data_fail(c->error, line,
                            "'%.*s' has a '%c' where line %d has a '%c', so one of them may "
                            "group thousands; use one decimal mark, and no groups",
                            shown, cell.text, n.mark, t->mark_line, t->mark);
    if (n.mark && !t->mark)
        t->mark = n.mark, t->mark_line = line;
    *value = n.value * t->scale;
    if (c->is_complex)
        *c->is_complex |= n.is_complex;
    return true;
}

bool sg_table_column(sg_data_table *t, int column, double complex *values, bool *is_complex,
                     sg_data_error *error)
{
    cursor c = {t, t->lines + t->headings, is_complex, t->columns > 1, .error = error};
    for (size_t row = 0; row < t->rows; row++, c.line++) {
        sg_cell cells[SG_MOST_COLUMNS];
        size_t count = sg_cells_split(c.line->text, t->separator, cells);
        sg_numeral n;
        if (!read_number(&c, cells, count, column, &n) || !check_shape(t, c.line, count, error) ||
            !settle_value(&c, cells[column], column, n, &values[row]))
            return false;
    }
    return true;
}

/* Rows of samples run on from one to the next, so a table of separate columns must not pass for
 * them, nor one of them for a title. */
static bool holds_only_samples(sg_data_table *t, double step, sg_data_error *error)
{
    const sg_line *first = t->lines + t->headings, *last = first + t->rows - 1;
    sg_line heading = t->headings ? first[-1] : (sg_line){.text = ""};
    sg_row_shape above = sg_shape_of(&heading, t->separator);
    if (t->rows == 1 && above.cells > t->columns && above.numbers == above.cells) {
        /* The short last row had passed for the usual one. */
        t->headings--, t->rows++, t->columns = above.cells;
        return holds_only_samples(t, step, error);
    }
    if ((!heading.comment && *heading.text && sg_marks_a_gap(heading.text)) ||
        2 * above.numbers > above.cells ||
        (above.cells == 2 && t->columns == 2 && above.numbers == 1))
        return sg_data_fail(error, heading.number,
                            "this line looks like samples, but is not like the rows below; mend "
                            "it, or if it is a title, put # before it");
    heading.comment = false;
    above = sg_shape_of(&heading, t->separator);
    bool is_table = above.cells == t->columns && above.numbers == 0,
         counts_time = t->columns == 2 && t->rows > 2;
    for (const sg_line *row = first; counts_time && row < last; row++) {
        sg_cell cells[2];
        sg_numeral times[2];
        for (int k = 0; k < 2; k++) {
            sg_cell_next(row[k].text, t->separator, &cells[k]);
            counts_time = counts_time && sg_numeral_read(cells[k], &times[k]);
        }
        counts_time = counts_time && cabs(times[1].value - times[0].value - step) < 1e-3 * step;
    }
    return t->columns - t->row_names == 1 || sg_shape_of(last, t->separator).cells < t->columns ||
           !(is_table || counts_time) ||
           sg_data_fail(error, is_table ? heading.number : first->number,
                        "`step` reads every number, row by row, but these look like %zu separate "
                        "columns; pick one, as in columns = {2}%s",
                        t->columns, is_table ? ", or delete this line if it is only a title" : "");
}

bool sg_table_samples(sg_data_table *t, double step, size_t *count, double complex **values,
                      int **lines, bool *is_complex, sg_data_error *error)
{
    if (!holds_only_samples(t, step, error))
        return false;
    cursor c = {t, t->lines + t->headings, is_complex, .error = error};
    for (size_t row = 0; row < t->rows; row++, c.line++) {
        sg_cell cells[SG_MOST_COLUMNS];
        size_t found = sg_cells_split(c.line->text, t->separator, cells);
        if (found > t->columns || (found < t->columns && row + 1 < t->rows))
            return sg_data_fail(
                error, c.line->number,
                "this row has %zu samples where others have %zu; only the last may be short", found,
                t->columns);
        for (int column = t->row_names && t->columns == 2; (size_t)column < found; column++) {
            sg_numeral n;
            *lines = sg_grow(*lines, *count, sizeof **lines);
            (*lines)[*count] = c.line->number;
            if (!read_number(&c, cells, found, column, &n) ||
                !settle_value(&c, cells[column], column, n, SG_APPEND(*values, *count)))
                return false;
        }
    }
    return true;
}
