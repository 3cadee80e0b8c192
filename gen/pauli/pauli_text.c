/* Reading a Pauli sum: a term on each line, as OpenFermion prints one; or as Qiskit prints a
 * SparsePauliOp or its list. Either is numbers and strings, in the same order, between marks. */
#include "pauli/pauli.h"

#include "support/diagnostic.h"
#include "support/file.h"
#include "support/memory.h"

#include <complex.h>
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LARGEST_FILE = 64 << 20, LONGEST_QUOTE = 40 };
/* An imaginary part so far below the largest coefficient is the rounding of a transformation. */
static const double ROUNDING = 1e-12;
static const double LARGEST_COEFFICIENT = 1e30; /* so that the bound's powers of it are finite */

typedef struct {
    double complex value;
    int line;
} coefficient;

typedef struct {
    size_t term;
    int qubit;
    char letter;
} factor;

typedef struct {
    const char *path, *at;
    int line;
    bool is_list; /* one Python expression, over any number of lines */
    coefficient *numbers;
    factor *factors;
    size_t number_count, factor_count, string_count;
    int qubits, width; /* the width is that of the strings that have a letter for each qubit */
    bool has_indices;
    uint64_t named[SG_MAX_QUBITS / 64]; /* in this string */
} reader;

static bool refuse(const reader *r, const char *expected)
{
    int length = (int)strcspn(r->at, " \t\n");
    char *got = sg_format("%.*s", length < LONGEST_QUOTE ? length : LONGEST_QUOTE, r->at);
    char *plain = sg_plain(got);
    sg_error_at(r->path, r->line, "expected %s, but got %s%s%s", expected,
                length ? "'" : "the end of the line", plain, length ? "'" : "");
    free(plain);
    free(got);
    return false;
}

static bool accept(reader *r, const char *word)
{
    bool found = strncmp(r->at, word, strlen(word)) == 0;
    r->at += found ? strlen(word) : 0;
    return found;
}

static void skip_blanks(reader *r)
{
    while (accept(r, " ") || accept(r, "\t") || accept(r, "\u00A0"))
        continue;
}

/* 1, -1, or 0 if there is none. */
static int read_sign(reader *r)
{
    int sign = accept(r, "+") ? 1 : accept(r, "-") || accept(r, "\u2212") ? -1 : 0;
    skip_blanks(r);
    return sign;
}

static bool starts_number(const char *at)
{
    return isdigit((unsigned char)at[0]) || (at[0] == '.' && isdigit((unsigned char)at[1]));
}

static double complex read_part(reader *r, bool *imaginary)
{
    char *end;
    double value = strtod(r->at, &end);
    r->at = end;
    *imaginary = accept(r, "j") || accept(r, "im") || accept(r, "i");
    return *imaginary ? value * I : value;
}

/* 0.5, 2j, or 0.5 -0.j, with the blanks that NumPy pads it with. */
static double complex read_complex(reader *r, int sign)
{
    bool imaginary;
    double complex value = sign * read_part(r, &imaginary);
    const char *after = r->at;
    skip_blanks(r);
    sign = read_sign(r);
    if (!imaginary && sign && starts_number(r->at)) {
        double complex second = read_part(r, &imaginary);
        if (imaginary)
            return value + sign * second;
    }
    r->at = after;
    return value;
}

/* After its sign. A sign before brackets is of all that they hold. */
static bool read_coefficient(reader *r, int sign)
{
    const char *start = r->at;
    bool bracketed = accept(r, "(");
    int inner = bracketed ? read_sign(r) : 0;
    if (!starts_number(r->at))
        return refuse(r, "a number");
    const char *digits = r->at;
    double complex value =
        bracketed ? sign * read_complex(r, inner ? inner : 1) : read_complex(r, sign);
    bool is_plain = r->at[-1] != 'j' && r->at[-1] != 'i' && r->at[-1] != 'm';
    bool decimal_comma = !r->is_list && *r->at == ',' && isdigit((unsigned char)r->at[1]);
    bool usable = cabs(value) <= LARGEST_COEFFICIENT && tolower(digits[1]) != 'x';
    if (decimal_comma || !usable || (bracketed && is_plain && !inner && !r->is_list)) {
        r->at = start;
        return refuse(r, decimal_comma ? "a number with a decimal point"
                         : usable      ? "a sign, since brackets may mean a negative number"
                                       : "a decimal number of at most 1e30");
    }
    *SG_APPEND(r->numbers, r->number_count) = (coefficient){value, r->line};
    return true;
}

static bool is_pauli(char letter)
{
    return letter && strchr("IXYZ", letter);
}

static void add_factor(reader *r, char letter, int qubit)
{
    r->qubits = qubit < r->qubits ? r->qubits : qubit + 1;
    if (letter != 'I')
        *SG_APPEND(r->factors, r->factor_count) = (factor){r->string_count, qubit, letter};
}

/* X0 Z1 Y3 */
static bool read_indexed(reader *r)
{
    memset(r->named, 0, sizeof r->named);
    while (is_pauli(r->at[0]) && isdigit((unsigned char)r->at[1])) {
        char *end;
        long qubit = strtol(r->at + 1, &end, 10);
        if (qubit >= SG_MAX_QUBITS)
            return refuse(r, "a qubit below the limit of 4096");
        if (sg_bit(r->named, (int)qubit))
            return refuse(r, "each qubit once in a term");
        sg_flip(r->named, (int)qubit);
        add_factor(r, r->at[0], (int)qubit);
        r->at = end;
        r->has_indices = true;
        skip_blanks(r);
    }
    return true;
}

/* XZIY */
static bool read_letters(reader *r)
{
    size_t width = strspn(r->at, "IXYZ");
    if (isalnum((unsigned char)r->at[width]))
        return refuse(r, "a Pauli string, of the letters I, X, Y and Z");
    if (width > SG_MAX_QUBITS)
        return refuse(r, "no more letters than the limit of 4096");
    if (r->width && (int)width != r->width) {
        char *expected = sg_format("%d letters, as in the first term", r->width);
        refuse(r, expected);
        free(expected);
        return false;
    }
    for (r->width = 0; r->width < (int)width; r->width++)
        add_factor(r, *r->at++, r->width);
    return true;
}

static bool read_string(reader *r)
{
    bool bracketed = accept(r, "[");
    skip_blanks(r);
    if (!(bracketed || isdigit((unsigned char)r->at[1]) ? read_indexed(r) : read_letters(r)))
        return false;
    if (bracketed && !accept(r, "]"))
        return refuse(r, "X, Y or Z with the number of a qubit, or ']'");
    if (r->has_indices && r->width) {
        sg_error_at(r->path, r->line,
                    "has terms both as XZ and as [X0 Z1], but programs differ on which letter is "
                    "qubit 0; write all in one way");
        return false;
    }
    if (r->string_count++ == SG_MAX_PAULI_TERMS)
        sg_error_at(r->path, r->line, "has more terms than the limit of %d", SG_MAX_PAULI_TERMS);
    return r->string_count <= SG_MAX_PAULI_TERMS;
}

static bool skip_mark(reader *r)
{
    static const char *const words[] = {
        "SparsePauliOp", "QubitOperator:", "coeffs=", "np.complex128", "np.float64", "\u00A0"};
    for (size_t i = 0; i < SG_COUNT(words); i++)
        if (accept(r, words[i]))
            return true;
    bool is_mark = strchr(" \t\r,;*'\")", *r->at) || (r->is_list && strchr("([]", *r->at));
    r->at += is_mark;
    return is_mark;
}

static bool read_item(reader *r)
{
    if (skip_mark(r))
        return true;
    if (*r->at == '[' || is_pauli(*r->at))
        return read_string(r);
    /* A spreadsheet's #N/A or #DIV/0! is no comment. */
    size_t capitals = *r->at == '#' ? strspn(r->at + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") : 0;
    if (*r->at == '#' && !(capitals && r->at[1 + capitals] && strchr("/!?", r->at[1 + capitals]))) {
        r->at += strcspn(r->at, "\n");
        return true;
    }
    if (strncmp(r->at, "...", 3) == 0)
        return refuse(r, "every term, which print(op.to_list()) gives");
    int sign = read_sign(r);
    if (sign == 1 && (!*r->at || strchr("\r\n#", *r->at))) /* the sum goes on in the next line */
        return true;
    int second = sign ? read_sign(r) : 0;
    if (!sign && *r->at != '(' && !starts_number(r->at))
        return refuse(r, "a coefficient and a Pauli string, as in 0.5 XZIY or 0.5 [X0 Z1 Y3]");
    return read_coefficient(r, (sign ? sign : 1) * (second ? second : 1));
}

static bool read_lines(reader *r)
{
    for (r->line = 1; *r->at; r->line++, r->at += *r->at == '\n') {
        size_t before = r->string_count;
        while (*r->at && *r->at != '\n')
            if (!read_item(r))
                return false;
        bool ends = !r->is_list || !r->at[strspn(r->at, " \t\r\n")];
        size_t numbers = r->number_count - (r->is_list ? 0 : before);
        size_t strings = r->string_count - (r->is_list ? 0 : before);
        if (ends && (numbers != strings || (!r->is_list && strings > 1))) {
            sg_error_at(r->path, r->line, "expected %s, but got %zu coefficient%s and %zu string%s",
                        r->is_list ? "a coefficient for each Pauli string"
                                   : "one coefficient and one Pauli string",
                        numbers, numbers == 1 ? "" : "s", strings, strings == 1 ? "" : "s");
            return false;
        }
    }
    return true;
}

static bool is_hermitian(const reader *r)
{
    double largest = 0;
    for (size_t j = 0; j < r->number_count; j++)
        largest = fmax(largest, cabs(r->numbers[j].value));
    for (const coefficient *c = r->numbers; c < r->numbers + r->number_count; c++)
        if (fabs(cimag(c->value)) > ROUNDING * largest) {
            sg_error_at(r->path, c->line,
                        "a Hamiltonian has real coefficients, but this has the imaginary part %g",
                        cimag(c->value));
            return false;
        }
    return true;
}

static bool assemble(const reader *r, sg_pauli_sum *sum)
{
    sum->qubits = r->qubits;
    sum->words = r->qubits / 64 + (r->qubits % 64 > 0);
    sum->strings = sg_alloc(r->string_count * 2 * (size_t)sum->words, sizeof *sum->strings);
    sum->coefficients = sg_alloc(r->string_count, sizeof *sum->coefficients);
    for (size_t i = 0; i < r->factor_count; i++) {
        const factor *f = &r->factors[i];
        if (creal(r->numbers[f->term].value) == 0)
            continue;
        if (i == 0 || f[-1].term != f->term)
            sum->coefficients[sum->count++] = creal(r->numbers[f->term].value);
        uint64_t *string = sg_pauli_term(sum, sum->count - 1);
        if (f->letter != 'Z')
            sg_flip(string, f->qubit);
        if (f->letter != 'X')
            sg_flip(string + sum->words, f->qubit);
    }
    if (sum->count == 0)
        sg_error("%s has no term that acts on a qubit", r->path);
    return sum->count > 0;
}

static bool is_python(const char *text)
{
    while (*(text += strspn(text, " \t\r\n")) == '#')
        text += strcspn(text, "\n");
    return strncmp(text, "SparsePauliOp", strlen("SparsePauliOp")) == 0 ||
           (*text == '[' && text[1 + strspn(text + 1, " \t\r\n")] == '(');
}

bool sg_pauli_read(sg_pauli_sum *sum, const char *path, const char *text)
{
    *sum = (sg_pauli_sum){0};
    sg_text file = {0};
    int error = text ? 0 : sg_file_read_text(path, LARGEST_FILE, &file);
    text = text ? text : sg_text_string(&file);
    bool is_text = strlen(text) >= file.length;
    if (error || !is_text)
        sg_error("cannot read %s: %s", path, error ? strerror(error) : "it is not text");
    reader r = {path, text, .is_list = is_python(text)};
    bool read = !error && is_text && read_lines(&r) && is_hermitian(&r) && assemble(&r, sum);
    free(r.numbers);
    free(r.factors);
    sg_text_free(&file);
    return read;
}
