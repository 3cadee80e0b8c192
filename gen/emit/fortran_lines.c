/* Keeping Fortran within its limit on the length of a line. */
#include "emit/fortran_lines.h"

#include <stdbool.h>
#include <string.h>

/* The standard allows 132, and a comment may need two more at its end. */
enum { WIDTH = 130 };

static void add_comment(sg_text *out, int indent, const char *text, const char *end)
{
    while (text < end) {
        const char *cut = end, *limit = text + WIDTH - indent - 2;
        if (end > limit) {
            for (cut = limit; cut > text && *cut != ' ';)
                cut--;
            /* A word that fills the line is cut, but never inside a character. */
            if (cut == text)
                for (cut = limit; (*cut & 0xC0) == 0x80;)
                    cut--;
        }
        while (cut > text + 1 && cut[-1] == ' ')
            cut--;
        /* A preprocessor would join the next line to one that ends in a backslash. */
        sg_text_printf(out, "%*s! %.*s%s\n", indent, "", (int)(cut - text), text,
                       cut[-1] == '\\' ? " !" : "");
        text = cut + strspn(cut, " ");
    }
}

/* Where to continue a statement: after the last comma that fits, and not inside a complex number
 * if that can be helped. NULL if there is no comma. */
static const char *find_break(const char *code, const char *limit)
{
    const char *best = NULL;
    bool in_number = false;
    for (const char *c = code; c < limit; c++) {
        if (*c == '(' || *c == ')')
            in_number = *c == '(' && (c == code || c[-1] == ' ');
        if (c[0] == ',' && c[1] == ' ' && !(in_number && best))
            best = c + 1;
    }
    return best;
}

static void add_statement(sg_text *out, int indent, const char *code, const char *end)
{
    int margin = indent;
    while (margin + (end - code) > WIDTH) {
        const char *cut = find_break(code, code + WIDTH - margin - 2);
        if (!cut)
            break;
        sg_text_printf(out, "%*s%.*s &\n", margin, "", (int)(cut - code), code);
        code = cut + 1;
        margin = indent + 4;
    }
    sg_text_printf(out, "%*s%.*s\n", margin, "", (int)(end - code), code);
}

static void add_long_line(sg_text *out, const char *line, const char *end)
{
    int indent = (int)strspn(line, " ");
    const char *comment = memchr(line, '!', (size_t)(end - line));
    if (comment) {
        add_comment(out, indent, comment + 2, end);
        end = comment > line ? comment - 1 : line;
    }
    if (end > line + indent)
        add_statement(out, indent, line + indent, end);
}

void sg_fortran_add_folded(sg_text *out, const char *source)
{
    for (const char *line = source, *end; (end = strchr(line, '\n')); line = end + 1)
        if (end - line <= WIDTH)
            sg_text_add_bytes(out, line, (size_t)(end - line) + 1);
        else
            add_long_line(out, line, end);
}
