/* The cells of a line of a data file, and the numbers in them. */
#include "solve/data/cell.h"

#include "load/expression.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_NUMBER = 120 };

/* The length of the blank at `at`, or 0. Spreadsheets also write no-break and thin spaces. */
static size_t blank_at(const char *at)
{
    if (*at == ' ' || *at == '\t')
        return 1;
    static const char *const wide[] = {"\u00A0", "\u202F", "\u2009"};
    for (size_t i = 0; (*at & 0x80) && i < SG_COUNT(wide); i++)
        if (strncmp(at, wide[i], strlen(wide[i])) == 0)
            return strlen(wide[i]);
    return 0;
}

static const char *skip_blanks(const char *at, char separator)
{
    while (blank_at(at) && (*at != separator || separator == ' '))
        at += blank_at(at);
    return at;
}

static bool ends_cell(const char *at, char separator)
{
    if (separator != ' ')
        return !*at || *at == separator || *at == '#';
    if (*at != ' ' && *at != '\t')
        return !*at || *at == '#';
    at += strspn(at, " \t");
    return *at != '(' && *at != '['; /* a unit stays with its heading */
}

/* Reads the cell at `at`, and gives its end. */
static const char *read_cell(const char *at, char separator, sg_cell *cell)
{
    const char *closing = *at == '"' || *at == '\'' ? strchr(at + 1, *at) : NULL;
    const char *after = closing ? skip_blanks(closing + 1, separator) : NULL;
    if (closing && (separator == ' ' || ends_cell(after, separator))) {
        at = skip_blanks(at + 1, ' ');
        *cell = (sg_cell){at, (size_t)(closing - at)};
        return after;
    }
    *cell = (sg_cell){at, 0};
    while (!ends_cell(at, separator)) {
        size_t blank = blank_at(at);
        at = blank ? skip_blanks(at, separator) : at + 1;
        if (!blank)
            cell->length = (size_t)(at - cell->text);
    }
    return at;
}

size_t sg_cells_split(const char *line, char separator, sg_cell *cells)
{
    size_t filled = 0;
    for (size_t count = 0; count < SG_MOST_COLUMNS; count++) {
        line = read_cell(skip_blanks(line, separator), separator, &cells[count]);
        if (cells[count].length > 0)
            filled = count + 1;
        if (!*line || *line == '#')
            break;
        line += *line == separator;
    }
    return filled;
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool starts_group(const char *at)
{
    return is_digit(at[0]) && is_digit(at[1]) && is_digit(at[2]) && !is_digit(at[3]);
}

/* Of a point and a comma, the later is the decimal mark. One that is repeated groups digits. */
static char decimal_mark(const char *text)
{
    const char *point = strrchr(text, '.'), *comma = strrchr(text, ',');
    const char *last = !comma || (point && point > comma) ? point : comma;
    return last && strchr(text, *last) == last ? *last : '\0';
}

/* Rewrites a number as strtod reads it, as far as that is a matter of spelling. */
static void respell(const char *text, char mark, char *plain)
{
    bool after_digit = false, whole = true;
    while (*text) {
        size_t gap = blank_at(text);
        if (*text == '\'' || *text == '_' || ((*text == '.' || *text == ',') && *text != mark))
            gap = 1;
        bool groups = whole ? starts_group(text + gap) : is_digit(text[gap]);
        if (gap && after_digit && groups) {
            text += gap;
        } else if (strncmp(text, "\u2212", 3) == 0 || strncmp(text, "\u2013", 3) == 0) {
            *plain++ = '-';
            text += 3;
        } else if (*text == mark && (mark == '.' || (after_digit && is_digit(text[1])))) {
            *plain++ = '.';
            whole = false;
            text++;
        } else {
            after_digit = is_digit(*text);
            *plain++ = strchr("dDqQ", *text) ? 'e' : *text;
            text++;
        }
    }
    *plain = '\0';
}

/* Such as 1.5×10^-3, where the mantissa ends at `rest`. */
static bool read_power_of_ten(char *plain, char *rest, double *value)
{
    rest += strspn(rest, " ");
    if (*rest == 'x')
        *rest = '*';
    if ((*rest != '*' && strncmp(rest, "\u00D7", 2) != 0 && strncmp(rest, "\u00B7", 2) != 0) ||
        strpbrk(rest + 1, "*/("))
        return false;
    const char *raised = strchr(rest, '^');
    if (raised && (strchr(raised + 1, '^') || strlen(raised) > 8))
        return false;
    sg_number number;
    sg_number_init(&number, sg_precision_for(20));
    bool ok = !sg_expression_read(plain, &number).error && sg_is_real(number.value);
    *value = creal(sg_to_complex(number.value));
    sg_number_clear(&number);
    return ok && isfinite(*value);
}

bool sg_cell_number(sg_cell cell, double *value, char *mark)
{
    char text[LONGEST_NUMBER + 1], plain[LONGEST_NUMBER + 1], *end;
    while (cell.length > 0 && cell.text[cell.length - 1] == ' ')
        cell.length--;
    if (cell.length > LONGEST_NUMBER)
        return false;
    memcpy(text, cell.text, cell.length);
    text[cell.length] = '\0';
    *mark = decimal_mark(text);
    respell(text, *mark, plain);
    /* strtod would also take hexadecimal, inf and nan. */
    size_t length = strspn(plain, "0123456789+-.eE");
    char after = plain[length];
    plain[length] = '\0';
    *value = strtod(plain, &end);
    plain[length] = after;
    if (end == plain)
        return false;
    return *end ? read_power_of_ten(plain, end, value) : isfinite(*value);
}

bool sg_cell_is_named(sg_cell cell, const char *name)
{
    size_t length = strlen(name);
    if (length > cell.length || strncasecmp(cell.text, name, length) != 0)
        return false;
    while (length < cell.length && blank_at(cell.text + length))
        length += blank_at(cell.text + length);
    return length >= cell.length || strchr("([/", cell.text[length]);
}
