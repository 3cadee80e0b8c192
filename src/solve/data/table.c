/* Works out how a table was saved: its separator, and where its rows start. */
#include "solve/data/table.h"

#include "support/memory.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLE = 200, MOST_HEADINGS = 1000, LONGEST_NOTE = 4096 };

bool sg_data_fail(sg_data_error *error, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->line = line;
    return false;
}

/* Finds the end of a row. A quoted cell may hold line breaks, which become spaces and are counted.
 */
static char *end_of_row(char *row, int *breaks)
{
    char *at = row;
    for (; *(at += strcspn(at, "\"\n")) == '"'; at++) {
        if ((at > row && !strchr(",;\t|", at[-1])) || *row == '#')
            continue;
        char *closing = at + 1;
        while (*closing && closing - at < LONGEST_NOTE && (*closing != '"' || closing[1] == '"'))
            closing += 1 + (*closing == '"');
        if (*closing != '"' || !strchr(",;\t|\n", closing[1]))
            continue;
        for (; at < closing; at++)
            if (*at == '\n')
                *at = ' ', ++*breaks;
    }
    return at;
}

/* Leaves out the rows that are empty, also those that a spreadsheet filled with separators. */
static bool cut_lines(char *text, size_t length, sg_data_table *t, size_t *count,
                      sg_data_error *error)
{
    int next = 1, blanks = 0;
    for (char *at = text, *end; at < text + length; at = end + 1) {
        int number = next++;
        end = end_of_row(at, &next);
        if (!*end && end < text + length)
            return sg_data_fail(error, number, "this is not a text file; save the table as CSV");
        if (number > SG_MOST_DATA_LINES)
            return sg_data_fail(error, number, "past the limit of %d lines", SG_MOST_DATA_LINES);
        *end = '\0';
        const char *first = at + strspn(at, " \t\"");
        size_t mark = sg_marks_a_gap(first) ? 0 : strspn(first, first[0] == '/' ? "/" : "#%!");
        if (first[strspn(first, " \t,;|\"\x1A")]) {
            *SG_APPEND(t->lines, *count) =
                (sg_line){mark ? first + mark : at, number, blanks, mark > 0};
            blanks = 0;
        } else {
            blanks++;
            if (strcmp(at, "\"\"") == 0)
                t->empty_cell = number;
        }
    }
    return true;
}

sg_row_shape sg_shape_of(const sg_line *line, char separator)
{
    sg_cell cells[SG_MOST_COLUMNS];
    sg_row_shape s = {.cells = line->comment ? 0 : sg_cells_split(line->text, separator, cells)};
    for (size_t i = 0; i < s.cells; i++) {
        if (sg_numeral_read(cells[i], &(sg_numeral){0})) {
            s.numbers++;
            s.numeric |= i < 64 ? UINT64_C(1) << i : 0;
        } else if (cells[i].length > 0) {
            s.oddity += isdigit((unsigned char)cells[i].text[0]) ? 2 : 1;
        }
    }
    return s;
}

/* Lines that hold numbers when cut so, among those that are sampled. */
typedef struct {
    char separator;
    size_t pairs, singles; /* with several numbers; with one, and nothing else */
    size_t oddity;         /* of those with several */
    size_t noted;          /* with one, among cells of text */
    sg_row_shape usual;
} separator_count;

static separator_count take_census(const sg_data_table *t, size_t count, char separator)
{
    separator_count c = {.separator = separator};
    sg_row_shape shapes[2 * SAMPLE];
    size_t found = 0, most = 0;
    for (size_t i = 0; i < count; i += count / SAMPLE + 1) {
        while (i + 1 < count && t->lines[i].comment)
            i++;
        sg_row_shape s = sg_shape_of(&t->lines[i], separator);
        c.pairs += s.numbers > 1;
        c.oddity += s.numbers > 1 ? s.oddity : 0;
        c.singles += s.numbers == 1 && s.cells == 1;
        c.noted += s.numbers == 1 && s.cells > 1;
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

/* A comma comes last, since it may be a decimal mark beside any other separator. It does beat
 * spaces that only cut up a note. */
static separator_count best_census(const sg_data_table *t, size_t count)
{
    separator_count best = {0};
    for (const char *separator = ";\t| ,"; *separator; separator++) {
        separator_count c = take_census(t, count, *separator);
        size_t ours = c.pairs > c.singles ? c.pairs : c.singles;
        size_t theirs = best.pairs > best.singles ? best.pairs : best.singles;
        bool better = c.pairs > c.singles && best.pairs <= best.singles;
        if (*separator == ',')
            better = best.separator == ' ' && c.pairs > c.singles && c.oddity < best.oddity;
        if (!best.separator || ours > theirs || (ours == theirs && better))
            best = c;
    }
    for (const char *separator = ";\t|,"; best.pairs + best.singles + best.noted == 0 && *separator;
         separator++)
        best = take_census(t, count, *separator);
    return best;
}

/* Above a single column: whether a word is a mistyped value, and no heading, unit or rule. */
static bool is_mistyped_value(const sg_line *line, const sg_line *above)
{
    const char *word = line->text + strspn(line->text, " \t\"");
    size_t length = strcspn(word, " \t\""), letters = 0, digits = 0;
    bool under_u = above && strcmp(above->text, "u") == 0;
    if (word[length + strspn(word + length, " \t\"")]) { /* such as "about 0.5" or "0.5 K" */
        sg_row_shape s = sg_shape_of(line, ' ');
        return s.numbers > 0 &&
               (under_u || (s.cells == 2 && strchr(word, '.') && (above || s.numeric == 1)));
    }
    if (strchr("([", *word))
        return false;
    if (strncmp(word, "\uFF10", 3) >= 0 && strncmp(word, "\uFF19", 3) <= 0) /* a full-width digit */
        return true;
    for (size_t i = 0; i < length; i++) {
        letters += isalpha((unsigned char)word[i]) || (word[i] & 0x80);
        digits += isdigit((unsigned char)word[i]) != 0;
    }
    if (digits > 0)
        return isalpha((unsigned char)*word) ? digits >= letters && strpbrk(word, ".,")
                                             : !strchr(word, '/');
    if (letters == 0)
        return length < 3 || !strchr("-=_", *word);
    return under_u && letters == length && length > 3;
}

/* Whether a line just above the sound rows is a faulty one, which must not pass for a title. */
static bool is_faulty_row(const sg_data_table *t, size_t index)
{
    const sg_line *line = &t->lines[index];
    if (line->comment)
        return false;
    if (sg_marks_a_gap(line->text) ||
        (t->columns == 1 && is_mistyped_value(line, index ? line - 1 : NULL)))
        return true;
    sg_row_shape s = sg_shape_of(line, t->separator);
    if (s.numbers == 0 || index == 0)
        return false;
    sg_row_shape above = sg_shape_of(line - 1, t->separator);
    if (above.cells != t->columns || above.numbers > 0 || t->columns == 1)
        return false;
    return t->separator == ' ' ? s.numbers == s.cells : s.cells == t->columns || (s.numeric & 1);
}

/* A row may have more or fewer words in a note at its end, if it has the usual numbers. */
static bool is_sound_row(const sg_data_table *t, sg_row_shape s)
{
    if (s.cells == t->columns)
        return (s.numeric & 1) || s.numbers == t->usual.numbers;
    return s.numbers > 1 && s.numeric == t->usual.numeric;
}

static void find_rows(sg_data_table *t, size_t count, separator_count c)
{
    t->separator = c.separator;
    t->usual = c.usual;
    t->columns = c.usual.cells;
    while (t->headings < count &&
           !is_sound_row(t, sg_shape_of(&t->lines[t->headings], c.separator)))
        if (t->headings++ > MOST_HEADINGS)
            return;
    while (t->headings > 0 && is_faulty_row(t, t->headings - 1))
        t->headings--;
    if (t->headings > 0 && t->empty_cell < t->lines[t->headings - 1].number)
        t->empty_cell = 0;
    int blanks = 0;
    for (size_t i = t->headings; i < count; i++) {
        t->lines[i].blanks_above += blanks;
        blanks = t->lines[i].comment ? t->lines[i].blanks_above : 0;
        if (!t->lines[i].comment)
            t->lines[t->headings + t->rows++] = t->lines[i];
    }
}

/* MATLAB displays a common factor above a matrix, and a wide one in blocks. */
static bool read_display(sg_data_table *t, size_t count, sg_data_error *error)
{
    t->scale = 1;
    for (sg_line *line = t->lines; line < t->lines + count && line < t->lines + MOST_HEADINGS;
         line++) {
        const char *text = line->text + strspn(line->text, " \t");
        if (strncmp(text, "Columns 1 ", 10) == 0 &&
            (strstr(text, "through") || strstr(text, " and ")))
            return sg_data_fail(error, line->number,
                                "this is a matrix displayed in blocks; save it with writematrix");
        char *end;
        double factor = strtod(text, &end);
        bool starred = end > text && end[strspn(end, " ")] == '*' && !end[strspn(end, " *")];
        if (starred && !line->comment && isfinite(factor))
            t->scale = factor, line->comment = true;
    }
    return true;
}

/* A lone row of three numbers or more, with no heading for each, stands for a column. */
static void turn_single_row(sg_data_table *t)
{
    const sg_line row = t->lines[t->headings];
    char separator = t->columns == 1 && !strchr(row.text, '"') ? ',' : t->separator;
    size_t cells = sg_shape_of(&row, separator).cells, count = t->headings;
    sg_row_shape above = count ? sg_shape_of(&t->lines[count - 1], separator) : (sg_row_shape){0};
    if (cells < 3 || (separator != ' ' && above.cells == cells) ||
        (above.numbers == above.cells && above.cells > cells))
        return;
    t->lines = sg_realloc(t->lines, count + strlen(row.text) + 1, sizeof *t->lines);
    t->rows = 0;
    for (const char *at = row.text; at && at[strspn(at, " \t,;|")];) {
        sg_cell cell;
        at = sg_cell_next(at, separator, &cell);
        ((char *)cell.text)[cell.length] = '\0';
        t->lines[count++] = (sg_line){cell.text, row.number, 0, false};
        t->rows += at || cell.length > 0;
    }
    t->separator = separator == ';' ? ';' : '|';
    t->columns = 1;
    t->usual = (sg_row_shape){1, 1, 1, 0};
}

/* Rows such as 1,5 are two whole numbers, or one with a decimal comma. */
static bool settle_commas(sg_data_table *t, sg_data_error *error)
{
    const sg_line *rows = t->lines + t->headings;
    bool rising = true, falling = true;
    size_t paired = 0;
    for (size_t i = 0; i < t->rows; i++) {
        paired += strchr(rows[i].text, ',') && !strpbrk(rows[i].text, "\"(");
        double step = i ? strtod(rows[i].text, NULL) - strtod(rows[i - 1].text, NULL) : NAN;
        rising &= !(step <= 0);
        falling &= !(step >= 0);
    }
    sg_cell cells[SG_MOST_COLUMNS];
    if (2 * paired > t->rows && t->headings > 0 && sg_cells_split(rows[-1].text, ',', cells) == 2) {
        t->separator = ',';
        t->columns = 2;
        t->usual = (sg_row_shape){2, 2, 3, 0};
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
static void restore_empty_column(sg_data_table *t)
{
    const sg_line *row = t->lines + t->headings;
    for (const char *separator = ";\t|,"; t->headings > 0 && *separator; separator++) {
        if (strchr(row->text, *separator) && sg_shape_of(row, *separator).cells == 1 &&
            sg_shape_of(row - 1, *separator).cells == 2) {
            t->separator = *separator;
            t->columns = 2;
        }
    }
}

bool sg_table_read(char *text, size_t length, sg_data_table *t, sg_data_error *error)
{
    *t = (sg_data_table){0};
    size_t count = 0;
    if (!cut_lines(text, length, t, &count, error) || (count > 0 && !read_display(t, count, error)))
        return false;
    separator_count c = best_census(t, count);
    if (c.pairs + c.singles + c.noted > 0)
        find_rows(t, count, c);
    if (t->rows == 0)
        return sg_data_fail(error, count ? t->lines[0].number : 1,
                            "found no rows of numbers; separate them with commas, semicolons, "
                            "tabs or spaces, after at most %d lines of titles",
                            MOST_HEADINGS);
    if (t->rows == 1)
        turn_single_row(t);
    if (t->columns >= SG_MOST_COLUMNS)
        return sg_data_fail(error, sg_table_line(t, 0), "reaches the limit of %d columns",
                            SG_MOST_COLUMNS);
    bool turned = t->rows > 1 && sg_table_line(t, 0) == sg_table_line(t, 1);
    if (t->columns == 1)
        restore_empty_column(t);
    if (t->columns == 1 && t->separator != ',' && !turned && !settle_commas(t, error))
        return false;
    t->row_names = sg_table_has_row_names(t);
    return true;
}

void sg_data_table_free(sg_data_table *table)
{
    free(table->lines);
    *table = (sg_data_table){0};
}
