/* Reads one column of a table, and refuses what could be read in two ways. */
#include "solve/data/table.h"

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

bool sg_table_column(sg_data_table *t, int column, double complex *values, bool *is_complex,
                     sg_data_error *error)
{
    /* To drop a row of a single column would move all the others. */
    const char *otherwise = t->columns > 1 ? ", or put # before the line" : "";
    decimal_marks e = {0};
    for (size_t row = 0; row < t->rows; row++) {
        const sg_line *line = &t->lines[t->headings + row];
        sg_cell cells[SG_MOST_COLUMNS];
        size_t count = sg_cells_split(line->text, t->separator, cells);
        if (count <= (size_t)column || cells[column].length == 0)
            return sg_data_fail(error, line->number,
                                "'%.40s' has nothing in column %d; fill it in%s", line->text,
                                column + 1, otherwise);
        sg_cell cell = cells[column];
        int shown = cell.length < 40 ? (int)cell.length : 40;
        sg_numeral n;
        if (!sg_numeral_read(cell, &n) || !isfinite(cabs(n.value) * t->scale) ||
            (!is_complex && cimag(n.value) != 0))
            return sg_data_fail(error, line->number,
                                "'%.*s' in column %d is not a %s number; mend it%s", shown,
                                cell.text, column + 1, n.is_complex ? "real" : "finite", otherwise);
        if (!check_shape(t, line, count, error))
            return false;
        if (n.may_be_grouped && !settle_grouping(t, column, &e, &n))
            return sg_data_fail(error, line->number,
                                "the '%c' in '%.*s' may be a decimal mark, or may group thousands; "
                                "save the table with decimal points, and no groups",
                                n.mark, shown, cell.text);
        if (n.mark && t->mark && n.mark != t->mark)
            return sg_data_fail(error, line->number,
                                "'%.*s' has a '%c' where line %d has a '%c', so one of them may "
                                "group thousands; use one decimal mark, and no groups",
                                shown, cell.text, n.mark, t->mark_line, t->mark);
        if (n.mark && !t->mark)
            t->mark = n.mark, t->mark_line = line->number;
        values[row] = n.value * t->scale;
        if (is_complex)
            *is_complex |= n.is_complex;
    }
    return true;
}
