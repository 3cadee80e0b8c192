/* A square matrix from a text file. */
#include "cli/matrix_file.h"

#include "rank/own_matrices.h"
#include "support/diagnostic.h"
#include "support/file.h"
#include "support/memory.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LARGEST_FILE = 64 << 20 };

/* The numbers of a file, and the lines that hold any. */
typedef struct {
    const char *path;
    double complex *values;
    struct row {
        int line;
        size_t first, count;
    } * rows;
    size_t value_count, row_count;
} numbers;

static const char *after_blanks(const char *at)
{
    return at + strspn(at, " \t");
}

static bool accept_unit(const char **at)
{
    size_t length = strncmp(*at, "im", 2) == 0 ? 2 : **at == 'i' || **at == 'j';
    *at += length;
    return length > 0;
}

/* 1.5, 2j, 1.5-2i, (1.5-2j) or 1.5 - 2im. But not (1.5), which a spreadsheet means as negative. */
static bool read_number(const char **at, double complex *z)
{
    bool bracketed = **at == '(';
    char *end;
    double re = strtod(*at + bracketed, &end), im = 0;
    const char *next = end, *sign = after_blanks(end);
    if (next == *at + bracketed)
        return false;
    if (accept_unit(&next)) {
        im = re;
        re = 0;
    } else if ((*sign == '+' || *sign == '-') &&
               (sign == next || isblank((unsigned char)sign[1]))) {
        im = (*sign == '-' ? -1 : 1) * strtod(sign + 1, &end);
        next = end;
        if (next == sign + 1 || !accept_unit(&next))
            return false;
    }
    if (bracketed && (next == end || *next++ != ')'))
        return false;
    *z = re + im * I;
    *at = next;
    return isfinite(re) && isfinite(im) && strchr(" \t,;", *next);
}

/* Drops a comment, though not a spreadsheet's #DIV/0!, and makes each Unicode minus a plain one. */
static void normalise_line(char *text)
{
    static const char minus[] = "\u2212";
    char *kept = text;
    for (const char *at = text; *at && *at != '%'; kept++) {
        size_t capitals = strspn(at + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
        bool is_error = capitals >= 3 && (strspn(at + 1 + capitals, "!?") || at[2] == '/');
        if (*at == '#' && !is_error)
            break;
        bool is_minus = strncmp(at, minus, strlen(minus)) == 0;
        *kept = (char)(is_minus ? '-' : *at);
        at += is_minus ? strlen(minus) : 1;
    }
    *kept = '\0';
}

static bool read_line(numbers *n, char *text, int line)
{
    normalise_line(text);
    if (!text[strspn(text, " \t,;")])
        return true;
    if (strchr(text, ',') && strchr(text, ';')) {
        sg_error_at(n->path, line, "has both commas and semicolons; write decimal points");
        return false;
    }
    size_t first = n->value_count;
    for (const char *at = after_blanks(text); *at;) {
        const char *start = at;
        bool quoted = *at == '"';
        at += quoted;
        if (quoted && strchr(at, '"'))
            *strchr(at, '"') = ' ';
        if (!read_number(&at, SG_APPEND(n->values, n->value_count))) {
            sg_error_at(n->path, line,
                        "expected a finite number, such as 1.5 or 1.5-2i, but got '%.*s'",
                        (int)fmin(40, (double)strcspn(start, " \t,;")), start);
            return false;
        }
        at = after_blanks(at);
        at = after_blanks(at + (*at == ',' || *at == ';'));
    }
    if (n->value_count > first)
        *SG_APPEND(n->rows, n->row_count) = (struct row){line, first, n->value_count - first};
    return true;
}

static bool has_length(const numbers *n, const struct row *row, size_t count, const char *why)
{
    if (row->count != count)
        sg_error_at(n->path, row->line, "expected %zu numbers, %s, but got %zu", count, why,
                    row->count);
    return row->count == count;
}

static double complex *new_matrix(const numbers *n, double size)
{
    if (size >= 1 && size <= SG_MAX_MATRIX_SIZE && size == floor(size))
        return sg_alloc((size_t)(size * size), sizeof(double complex));
    sg_error("%s has %g rows, but a matrix must have from 1 to the limit of %d", n->path, size,
             SG_MAX_MATRIX_SIZE);
    return NULL;
}

static double complex *from_rows(const numbers *n, size_t *size)
{
    *size = n->row_count;
    for (size_t i = 0; i < n->row_count; i++)
        if (!has_length(n, &n->rows[i], *size, "as many as the matrix has rows"))
            return NULL;
    double complex *m = new_matrix(n, (double)*size);
    return m ? memcpy(m, n->values, n->value_count * sizeof *m) : NULL;
}

/* What the first line of a Matrix Market file says. */
typedef struct {
    bool coordinate, hermitian;
    size_t parts;  /* of a value */
    double mirror; /* the factor of the entry across the diagonal; 0 if that is stored too */
} market;

static bool read_banner(const char *path, const char *text, market *m)
{
    char layout[16] = "", field[16] = "", symmetry[16] = "";
    sscanf(text, "%*s %*s %15s %15s %15s", layout, field, symmetry);
    *m = (market){strcasecmp(layout, "coordinate") == 0, strcasecmp(symmetry, "hermitian") == 0,
                  strcasecmp(field, "complex") == 0 ? 2 : strcasecmp(field, "pattern") != 0,
                  strcasecmp(symmetry, "skew-symmetric") == 0 ? -1 : 1};
    if (strcasecmp(symmetry, "general") == 0)
        m->mirror = 0;
    if ((m->coordinate || (strcasecmp(layout, "array") == 0 && m->parts > 0)) &&
        (m->mirror != 1 || m->hermitian || strcasecmp(symmetry, "symmetric") == 0))
        return true;
    sg_error_at(path, 1, "expected a banner such as %%%%MatrixMarket matrix array real general");
    return false;
}

static bool is_index(double complex z, size_t size)
{
    return z == floor(creal(z)) && creal(z) >= 1 && creal(z) <= (double)size;
}

/* An array goes down each column, from the diagonal on if it is mirrored. */
static bool fill_from_market(const numbers *n, market m, size_t size, double complex *matrix)
{
    size_t skip = m.mirror < 0, i = skip, j = 0, first = m.coordinate ? 2 : 0;
    for (const struct row *row = n->rows + 1; row < n->rows + n->row_count; row++) {
        const double complex *v = n->values + row->first;
        if (!has_length(n, row, first + m.parts, "as the banner says"))
            return false;
        if (m.coordinate && !(is_index(v[0], size) && is_index(v[1], size))) {
            sg_error_at(n->path, row->line, "expected a row and a column from 1 to %zu", size);
            return false;
        }
        if (m.coordinate)
            i = (size_t)creal(v[0]) - 1, j = (size_t)creal(v[1]) - 1;
        double complex z = m.parts == 0 ? 1 : m.parts == 1 ? v[first] : v[first] + v[first + 1] * I;
        matrix[i * size + j] += z;
        if (i != j)
            matrix[j * size + i] += m.mirror * (m.hermitian ? conj(z) : z);
        if (++i == size)
            i = m.mirror != 0 ? ++j + skip : (++j, 0);
    }
    return true;
}

static double complex *from_market(const numbers *n, market m, size_t *size)
{
    if (!has_length(n, n->rows, 2 + m.coordinate, "for the size"))
        return NULL;
    double rows = creal(n->values[0]), given = (double)n->row_count - 1;
    double expected = m.coordinate    ? creal(n->values[2])
                      : m.mirror == 0 ? rows * rows
                                      : rows * (rows + m.mirror) / 2;
    if (n->values[1] != rows || given != expected) {
        if (n->values[1] != rows)
            sg_error_at(n->path, n->rows[0].line, "the matrix must be square");
        else
            sg_error_at(n->path, n->rows[0].line, "expected %g entries, but got %g", expected,
                        given);
        return NULL;
    }
    double complex *matrix = new_matrix(n, rows);
    *size = matrix ? (size_t)rows : 0;
    if (!matrix || fill_from_market(n, m, *size, matrix))
        return matrix;
    free(matrix);
    return NULL;
}

static bool read_text(const char *path, sg_text *text)
{
    int failure = sg_file_read_text(path, LARGEST_FILE, text);
    if (failure)
        sg_error("cannot read %s: %s", path, strerror(failure));
    else if (strlen(sg_text_string(text)) != text->length)
        sg_error("%s is no text; save the matrix with numpy.savetxt, or as Matrix Market", path);
    else
        return true;
    return false;
}

double complex *sg_read_matrix(const char *path, size_t *size)
{
    sg_text text = {0};
    numbers n = {.path = path};
    market m = {0};
    bool valid = read_text(path, &text);
    bool is_market = strncasecmp(sg_text_string(&text), "%%MatrixMarket", 14) == 0;
    valid = valid && (!is_market || read_banner(path, text.data, &m));
    int line = 0;
    for (char *rest = text.data; valid && rest;)
        valid = read_line(&n, strsep(&rest, "\n"), ++line);
    double complex *matrix = NULL;
    if (valid && n.row_count == 0)
        sg_error("%s has no numbers", path);
    else if (valid)
        matrix = is_market ? from_market(&n, m, size) : from_rows(&n, size);
    free(n.values);
    free(n.rows);
    sg_text_free(&text);
    return matrix;
}
