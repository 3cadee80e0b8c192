/* Works out how a table was saved: its separator, where its rows start, and its headings. */
#include "solve/data/table.h"

#include "support/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { SAMPLE = 200, MOST_HEADINGS = 1000, LONGEST_LINE = 65536 };

bool sg_data_fail(sg_data_error *error, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->line = line;
    return false;
}

/* What programs write where they have no number. Such a line is a row, to be refused as one. */
static bool marks_a_gap(const char *text)
{
    static const char *const marks[] = {"nan",     "-nan",  "inf",  "-inf", "infinity",
                                        "na",      "n/a",   "null", "#n/a", "#div/0!",
                                        "#value!", "#ref!", "#num!"};
    text += strspn(text, " \t\"");
    size_t length = strcspn(text, " \t\",;|");
    for (size_t i = 0; i < SG_COUNT(marks); i++)
        if (strlen(marks[i]) == length && strncasecmp(text, marks[i], length) == 0)
            return true;
    return false;
}

/* Leaves out the rows that are empty, also those that a spreadsheet filled with separators. */
static bool cut_lines(char *text, size_t length, sg_table *t, size_t *count, sg_data_error *error)
{
    int number = 1;
    for (char *at = text, *end; at < text + length; at = end + 1, number++) {
        end = at + strcspn(at, "\n");
        if (!*end && end < text + length)
            return sg_data_fail(error, number, "this is not a text file; save the table as CSV");
        if (number > SG_MOST_DATA_LINES || end - at > LONGEST_LINE)
            return sg_data_fail(error, number, "past the limit of %d lines of %d bytes",
                                SG_MOST_DATA_LINES, LONGEST_LINE);
        *end = '\0';
        const char *first = at + strspn(at, " \t\"");
        size_t mark = marks_a_gap(first) ? 0 : strspn(first, first[0] == '/' ? "/" : "#%!");
        if (first[strspn(first, " \t,;|\"\x1A")])
            *SG_APPEND(t->lines, *count) = (sg_line){mark ? first + mark : at, number, mark > 0};
    }
    return true;
}

typedef struct {
    size_t cells, numbers;
    bool starts_with_number;
} shape;

static shape shape_of(const sg_line *line, char separator)
{
    sg_cell cells[SG_MOST_COLUMNS];
    shape s = {.cells = line->comment ? 0 : sg_cells_split(line->text, separator, cells)};
    for (size_t i = 0; i < s.cells; i++) {
        double value;
        char mark;
        bool number = sg_cell_number(cells[i], &value, &mark);
        s.numbers += number;
        s.starts_with_number |= number && i == 0;
    }
    return s;
}

/* Lines that hold numbers when cut so, among those that are sampled. */
typedef struct {
    char separator;
    size_t pairs, singles; /* with several numbers; with one, and nothing else */
    shape usual;
} census;

static census take_census(const sg_table *t, size_t count, char separator)
{
    census c = {.separator = separator};
    shape shapes[2 * SAMPLE];
    size_t found = 0, most = 0;
    for (size_t i = 0; i < count; i += count / SAMPLE + 1) {
        while (i + 1 < count && t->lines[i].comment)
            i++;
        shape s = shape_of(&t->lines[i], separator);
        c.pairs += s.numbers > 1;
        c.singles += s.numbers == 1 && s.cells == 1;
        if (s.numbers > 0 && found < SG_COUNT(shapes))
            shapes[found++] = s;
    }
    for (size_t i = 0; i < found; i++) {
        size_t alike = 0;
        for (size_t j = 0; j < found; j++)
            alike += shapes[j].cells == shapes[i].cells && shapes[j].numbers == shapes[i].numbers;
        if (alike >= most)
            most = alike, c.usual = shapes[i];
    }
    return c;
}

/* A comma comes last, since it may be a decimal mark beside any other separator. */
static census best_census(const sg_table *t, size_t count)
{
    census best = {0};
    for (const char *separator = ";\t| ,"; *separator; separator++) {
        census c = take_census(t, count, *separator);
        size_t ours = c.pairs > c.singles ? c.pairs : c.singles;
        size_t theirs = best.pairs > best.singles ? best.pairs : best.singles;
        bool several = c.pairs > c.singles && best.pairs <= best.singles;
        if (!best.separator || ours > theirs || (ours == theirs && several && *separator != ','))
            best = c;
    }
    return best;
}

/* Whether a line just above the sound rows is a faulty one, which must not pass for a title. */
static bool is_faulty_row(const sg_table *t, size_t index)
{
    const sg_line *line = &t->lines[index];
    if (!line->comment && marks_a_gap(line->text))
        return true;
    shape s = shape_of(line, t->separator);
    if (s.numbers == 0 || index == 0)
        return false;
    shape above = shape_of(line - 1, t->separator);
    return above.cells == t->columns && above.numbers == 0 && t->columns > 1 &&
           (s.cells == t->columns || s.starts_with_number) && t->separator != ' ';
}

static void find_rows(sg_table *t, size_t count, census c)
{
    t->separator = c.separator;
    t->columns = c.usual.cells;
    for (t->headings = 0; t->headings < count; t->headings++) {
        shape s = shape_of(&t->lines[t->headings], c.separator);
        if (s.cells == t->columns && (s.starts_with_number || s.numbers == c.usual.numbers))
            break;
        if (t->headings > MOST_HEADINGS)
            return;
    }
    while (t->headings > 0 && is_faulty_row(t, t->headings - 1))
        t->headings--;
    for (size_t i = t->headings; i < count; i++)
        if (!t->lines[i].comment)
            t->lines[t->headings + t->rows++] = t->lines[i];
}

/* Rows such as 1,5 are two whole numbers, or one with a decimal comma. */
static bool settle_commas(sg_table *t, sg_data_error *error)
{
    const sg_line *rows = t->lines + t->headings;
    bool rising = true, falling = true;
    size_t paired = 0;
    for (size_t i = 0; i < t->rows; i++) {
        paired += strchr(rows[i].text, ',') && !strchr(rows[i].text, '"');
        double step = i ? strtod(rows[i].text, NULL) - strtod(rows[i - 1].text, NULL) : NAN;
        rising &= !(step <= 0);
        falling &= !(step >= 0);
    }
    sg_cell cells[SG_MOST_COLUMNS];
    if (2 * paired > t->rows && t->headings > 0 && sg_cells_split(rows[-1].text, ',', cells) == 2) {
        t->separator = ',';
        t->columns = 2;
    } else if (paired == t->rows && (rising || falling)) {
        return sg_data_fail(error, rows[0].number,
                            "'%.40s' may be two columns, or one number with a decimal comma; add "
                            "a header such as x,u, or write decimal points",
                            rows[0].text);
    }
    return true;
}

/* Empty cells at the end of a row do not count. But under two headings, rows such as "0.5," have
 * lost their values, and the coordinates must not stand in for them. */
static bool lost_its_values(const sg_table *t)
{
    const sg_line *row = t->lines + t->headings;
    return t->columns == 1 && t->headings > 0 && t->separator != ' ' &&
           strchr(row->text, t->separator) && shape_of(row - 1, t->separator).cells == 2;
}

bool sg_table_read(char *text, size_t length, sg_table *t, sg_data_error *error)
{
    *t = (sg_table){0};
    size_t count = 0;
    if (!cut_lines(text, length, t, &count, error))
        return false;
    census c = best_census(t, count);
    if (c.pairs + c.singles > 0)
        find_rows(t, count, c);
    if (t->rows == 0)
        return sg_data_fail(error, count ? t->lines[0].number : 1,
                            "found no rows of numbers; separate them with commas, semicolons, "
                            "tabs or spaces, after at most %d lines of titles",
                            MOST_HEADINGS);
    if (t->columns >= SG_MOST_COLUMNS)
        return sg_data_fail(error, sg_table_line(t, 0), "reaches the limit of %d columns",
                            SG_MOST_COLUMNS);
    t->columns += lost_its_values(t);
    return t->columns > 1 || t->separator == ',' || settle_commas(t, error);
}

void sg_table_free(sg_table *table)
{
    free(table->lines);
    *table = (sg_table){0};
}

int sg_table_find(const sg_table *t, const char *name)
{
    int found = -1;
    for (size_t i = t->headings; found == -1 && i-- > 0;) {
        sg_cell cells[SG_MOST_COLUMNS];
        size_t count = sg_cells_split(t->lines[i].text, t->separator, cells);
        if (count != t->columns && t->lines[i].comment) /* as NumPy writes it */
            count = sg_cells_split(t->lines[i].text, ' ', cells);
        for (size_t column = 0; count == t->columns && column < count; column++)
            if (sg_cell_is_named(cells[column], name))
                found = found == -1 ? (int)column : -2;
    }
    return found;
}

bool sg_table_column(sg_table *t, int column, double *values, sg_data_error *error)
{
    for (size_t row = 0; row < t->rows; row++) {
        const sg_line *line = &t->lines[t->headings + row];
        sg_cell cells[SG_MOST_COLUMNS];
        size_t count = sg_cells_split(line->text, t->separator, cells);
        if (count <= (size_t)column || cells[column].length == 0)
            return sg_data_fail(error, line->number,
                                "'%.40s' has nothing in column %d; fill it in, or put # before "
                                "the line",
                                line->text, column + 1);
        sg_cell cell = cells[column];
        int shown = cell.length < 40 ? (int)cell.length : 40;
        char mark;
        if (!sg_cell_number(cell, &values[row], &mark))
            return sg_data_fail(error, line->number,
                                "'%.*s' in column %d is not a finite number; mend it, or put # "
                                "before the line",
                                shown, cell.text, column + 1);
        if (count != t->columns && shape_of(line, t->separator).numbers > t->columns)
            return sg_data_fail(error, line->number,
                                "this row has %zu columns where others have %zu; is there a "
                                "decimal comma in it?",
                                count, t->columns);
        if (mark && t->mark && mark != t->mark)
            return sg_data_fail(error, line->number,
                                "'%.*s' has a '%c' where line %d has a '%c', so one of them may "
                                "group thousands; use one decimal mark, and no groups",
                                shown, cell.text, mark, t->mark_line, t->mark);
        if (mark && !t->mark)
            t->mark = mark, t->mark_line = line->number;
    }
    return true;
}
