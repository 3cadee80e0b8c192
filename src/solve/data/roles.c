/* Which columns of a table give a curve. */
#include "solve/data/roles.h"

#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

static int find_joined(const sg_data_table *t, const char *prefix, const char *field,
                       const char *suffix)
{
    char *name = sg_format("%s%s%s", prefix, field, suffix);
    int found = sg_table_find(t, name);
    free(name);
    return found;
}

static int find_part(const sg_data_table *t, const char *field, const char *const names[3])
{
    int found = SG_NO_COLUMN;
    for (int i = 0; found < 0 && i < 3; i++) {
        const char *part = names[i];
        for (const char *const *join = (const char *const[]){"_", " ", ".", "", NULL};
             found < 0 && *join; join++) {
            found = find_joined(t, field, *join, part);
            if (found < 0)
                found = find_joined(t, part, *join, field);
        }
    }
    for (int i = 0; found < 0 && i < 3; i++)
        found = sg_table_find(t, names[i]);
    return found;
}

void sg_find_parts(const sg_data_table *t, const char *field, int *re, int *im)
{
    *im = find_part(t, field, (const char *const[]){"im", "imag", "imaginary"});
    *re = *im < 0 ? SG_NO_COLUMN : find_part(t, field, (const char *const[]){"re", "real", "re"});
    if (*re < 0)
        *re = sg_table_find(t, field);
}

static bool take_named(const sg_data_table *t, const sg_curve_request *q, int *column,
                       sg_data_error *error)
{
    int line = t->lines[t->headings - (t->headings > 0)].number;
    for (int i = 0; i < q->column_count; i++) {
        const sg_column *c = &q->columns[i];
        int found = c->name ? sg_table_find(t, c->name) : c->number - 1;
        if (c->name && i == 0 && q->column_count > 1 && strcmp(c->name, "t") == 0 &&
            sg_table_find_time(t) >= 0)
            found = sg_table_find_time(t);
        if (found < 0)
            return sg_data_fail(error, line, "%s the heading '%.60s'; a number can pick one",
                                found == SG_NO_COLUMN ? "no column has" : "several columns have",
                                c->name);
        if ((size_t)found >= t->columns && !c->name)
            return sg_data_fail(error, line, "there is no column %d: the table has %zu", found + 1,
                                t->columns);
        if (c->name && i > 0 && (found == column[0] || found == column[i - 1]) &&
            q->columns[0].name && strcmp(c->name, q->columns[0].name) != 0)
            return sg_data_fail(error, line, "'%.60s' picks column %d a second time", c->name,
                                found + 1);
        column[q->column_count == 1 ? SG_REAL_PART : i] = found;
    }
    return true;
}

static bool guess(const sg_data_table *t, const sg_curve_request *q, int variable, int other,
                  int *c, sg_data_error *error)
{
    const char *name = q->of_time ? "t" : "x";
    int re, im, first = t->row_names, line = sg_table_line(t, 0);
    size_t columns = t->columns - first;
    sg_find_parts(t, q->field ? q->field : "u", &re, &im);
    re = re == variable ? SG_NO_COLUMN : re; /* as for D(u) under the headings u and D */
    if (sg_table_find(t, "y") >= 0 && sg_table_find(t, "x") >= 0 && re >= 0)
        return sg_data_fail(error, line,
                            "this table has x and y, but a function of one variable is needed");
    if (re >= 0 && (variable >= 0 ||
                    (t->usual.numbers == 1 && t->usual.oddity > 0 && columns > 1 && re == first) ||
                    (im >= 0 && columns == 2) || (size_t)re >= t->columns)) {
        c[SG_VARIABLE] = variable, c[SG_REAL_PART] = re, c[SG_IMAGINARY_PART] = im;
    } else if (columns == 1 && variable == first) {
        return sg_data_fail(error, line, "the only column is headed %s, so the values are missing",
                            name);
    } else if (sg_table_lacks_a_column(t, name) || sg_table_lacks_a_column(t, "time")) {
        return sg_data_fail(error, line,
                            "there are more headings than the %zu column%s; is one of them empty?",
                            t->columns, t->columns > 1 ? "s" : "");
    } else if (columns == 1) {
        c[SG_REAL_PART] = first;
    } else if (columns == 2 && variable >= 0 && other >= 0 && !q->of_time) {
        return sg_data_fail(error, line, "the only columns are t and x, so the values are missing");
    } else if (columns == 2) {
        bool swapped = variable == first + 1 || re == first;
        c[SG_VARIABLE] = first + swapped, c[SG_REAL_PART] = first + !swapped;
    } else {
        return sg_data_fail(error, line,
                            "this table has %zu columns; say which to use, as in data {file = ..., "
                            "columns = {1, 2}}, or by their headings%s",
                            t->columns,
                            t->separator == ',' ? "; decimal commas need semicolons between" : "");
    }
    return true;
}

bool sg_assign_roles(const sg_data_table *t, const sg_curve_request *q, int column[SG_ROLES],
                     sg_data_error *error)
{
    for (int role = 0; role < SG_ROLES; role++)
        column[role] = SG_NO_COLUMN;
    int time = sg_table_find_time(t), x = sg_table_find(t, "x");
    bool of_time = q->of_time || (q->any_range && x < 0);
    int variable = of_time ? time : x, other = of_time ? x : time;
    if (q->any_range && t->columns - t->row_names == 2)
        variable = t->row_names, other = SG_NO_COLUMN;
    if (!(q->column_count ? take_named(t, q, column, error)
                          : guess(t, q, variable, other, column, error)))
        return false;
    bool unused = other != column[SG_REAL_PART] && other != column[SG_IMAGINARY_PART];
    if (variable >= 0 && column[SG_VARIABLE] == variable && unused && (size_t)other < t->columns)
        column[SG_OTHER_AXIS] = other;
    return true;
}
