/* Says what is wrong with a statement, where, and how to mend it. */
#include "equation/reader.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

__attribute__((format(printf, 3, 0))) static void write_at(sg_failure *error, sg_origin origin,
                                                           const char *format, va_list args)
{
    char cause[sizeof error->message];
    vsnprintf(cause, sizeof cause, format, args);
    if (origin.file && origin.line && origin.column)
        sg_explain(error, "%s:%d:%d: %s", origin.file, origin.line, origin.column, cause);
    else if (origin.file && origin.line)
        sg_explain(error, "%s:%d: %s", origin.file, origin.line, cause);
    else
        sg_explain(error, "%s%s%s", origin.file ? origin.file : "", origin.file ? ": " : "", cause);
}

sg_status sg_refuse_at(sg_failure *error, sg_origin origin, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    write_at(error, origin, format, args);
    va_end(args);
    return SG_UNUSABLE;
}

static bool continues_character(char c)
{
    return (c & 0xC0) == 0x80;
}

sg_status sg_refuse_text(const sg_reader *reader, const sg_entry *entry, size_t at,
                         const char *format, ...)
{
    char cause[sizeof reader->error->message];
    va_list args;
    va_start(args, format);
    vsnprintf(cause, sizeof cause, format, args);
    va_end(args);

    sg_origin origin = entry->origin;
    bool located = origin.line && origin.column;
    int character = 1;
    for (size_t i = 0; i < at && entry->text[i]; i++) {
        character += !continues_character(entry->text[i]);
        if (located && entry->text[i] == '\n')
            origin.line++, origin.column = 1;
        else if (located)
            origin.column += !continues_character(entry->text[i]);
    }
    if (located)
        return sg_refuse_at(reader->error, origin, "%s", cause);
    int shown = (int)strnlen(entry->text, 60);
    while (shown > 0 && continues_character(entry->text[shown]))
        shown--;
    return sg_refuse_at(reader->error, origin, "in \"%.*s%s\", column %d: %s", shown, entry->text,
                        entry->text[shown] ? "..." : "", character, cause);
}

/* Whether one letter changed, added or dropped, a swap of two, or case alone makes the difference.
 */
static bool is_near(const char *a, size_t m, const char *b)
{
    size_t n = strlen(b), same = 0;
    if (m == n && strncasecmp(a, b, m) == 0)
        return true;
    while (same < m && same < n && a[same] == b[same])
        same++;
    if (m == n && same + 1 < m && a[same] == b[same + 1] && a[same + 1] == b[same] &&
        memcmp(a + same + 2, b + same + 2, m - same - 2) == 0)
        return true;
    while (m > same && n > same && a[m - 1] == b[n - 1])
        m--, n--;
    return strlen(b) > 1 && m - same <= 1 && n - same <= 1;
}

static const char *nearest_name(const sg_reader *reader, const char *name, size_t length,
                                bool called)
{
    static const char *const habits[][2] = {{"ln", "log"},
                                            {"laplacian", "lap"},
                                            {"heaviside", "step"},
                                            {"real", "re"},
                                            {"imag", "im"},
                                            {"arctan", "atan"},
                                            {"sum", "integral"},
                                            {"int", "integral"},
                                            {"rand", "noise"},
                                            {"randn", "noise"},
                                            {"diff", "dx"},
                                            {"grad", "dx"},
                                            {"angle", "arg"},
                                            {"pow", "^"},
                                            {"I", "i"},
                                            {"j", "i"},
                                            {"e", "exp(1)"},
                                            {"Pi", "pi"},
                                            {"PI", "pi"},
                                            {"math", "a name without math."}};
    for (size_t i = 0; i < reader->meanings; i++)
        if (is_near(name, length, reader->meaning[i].name))
            return reader->meaning[i].name;
    for (size_t i = 0; i < sizeof habits / sizeof *habits; i++)
        if (sg_name_among(name, length, habits[i], 1) == 0)
            return habits[i][1];
    for (int i = 0; called && i < SG_ATAN2 + SG_FUNCTIONALS; i++) {
        const char *known =
            i < SG_ATAN2 ? sg_elementary_names[i] : sg_functional_names[i - SG_ATAN2];
        if (is_near(name, length, known))
            return known;
    }
    return NULL;
}

void sg_refuse_name(const sg_reader *reader, const sg_passage *passage, size_t at, size_t length,
                    bool called)
{
    const sg_entry *entry = passage->entry;
    const char *name = entry->text + at, *meant = nearest_name(reader, name, length, called);
    int n = length > SG_MAX_NAME_BYTES ? SG_MAX_NAME_BYTES : (int)length;
    size_t stem = length;
    while (stem > 1 && strchr("xyz", name[stem - 1]) && !sg_look_up(reader, name, stem))
        stem--;
    const sg_meaning *field = stem < length ? sg_look_up(reader, name, stem) : NULL;
    bool normal = length > 2 && strncmp(name + length - 2, "_n", 2) == 0;
    const sg_meaning *outward = normal ? sg_look_up(reader, name, length - 2) : NULL;
    if (!called && sg_name_among(name, length, sg_elementary_names, SG_ATAN2) >= 0)
        sg_refuse_text(reader, entry, at, "%.*s is a function: write %.*s(...)", n, name, n, name);
    else if (field && field->field >= 0)
        sg_refuse_text(reader, entry, at, "unknown name '%.*s'; a derivative is written %s_%.*s", n,
                       name, field->name, (int)(length - stem), name + stem);
    else if (outward && outward->field >= 0)
        sg_refuse_text(reader, entry, at,
                       "there is no normal derivative %.*s; write the one along the axis, such as "
                       "%s_x, which at the lower face has the opposite sign",
                       n, name, outward->name);
    else if (meant)
        sg_refuse_text(reader, entry, at, "unknown %s '%.*s'; did you mean %s?",
                       called ? "function" : "name", n, name, meant);
    else if (called)
        sg_refuse_text(reader, entry, at,
                       "unknown function '%.*s'; give it in `functions` or `symbols`", n, name);
    else
        sg_refuse_text(reader, entry, at,
                       "unknown name '%.*s'; give it in `parameters`, or an equation of its own", n,
                       name);
}

void sg_refuse_character(const sg_reader *reader, const sg_passage *passage, size_t at,
                         const char *expected)
{
    static const char *const slips[][2] = {
        {"**", "a power is written with ^"},
        {"\u2212", "this is a Unicode minus; type -"},
        {"\u2013", "this is a dash; type -"},
        {"\u00D7", "this is a multiplication sign; type *"},
        {"\u00B7", "this is a centred dot; type *"},
        {"\u00B2", "this is a superscript; type ^2"},
        {"\u00A0", "this is a no-break space; type a plain one"},
        {"\u03C0", "this is a Greek letter; type pi"},
        {"|", "a modulus is written abs(...)"},
        {"%", "a remainder is written mod(a, b)"},
        {"'", "a derivative is written u_x or u_t"},
        {"[", "only round brackets group"},
        {"{", "only round brackets group"},
        {"<", "a formula has no comparisons; step(b - a) is 1 where a < b"},
        {">", "a formula has no comparisons; step(a - b) is 1 where a > b"},
        {"=", "there is one = too many"},
        {",", "a comma separates only a function's arguments; a decimal point is written ."},
        {NULL, NULL}};
    const sg_entry *entry = passage->entry;
    const char *here = entry->text + at;
    for (size_t i = 0; at < passage->to && slips[i][1]; i++) {
        if (strncmp(here, slips[i][0], strlen(slips[i][0])) == 0) {
            sg_refuse_text(reader, entry, at, "%s", slips[i][1]);
            return;
        }
    }
    if (at >= passage->to)
        sg_refuse_text(reader, entry, at, "expected %s, but the formula ends", expected);
    else if (*here >= ' ' && *here < 127)
        sg_refuse_text(reader, entry, at, "expected %s, but found '%c'", expected, *here);
    else
        sg_refuse_text(reader, entry, at, "expected %s, but found a character that is not ASCII",
                       expected);
}
