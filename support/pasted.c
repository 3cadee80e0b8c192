/* Lua shows a byte outside ASCII only as <\226>, which tells its reader nothing. */
#include "support/pasted.h"

#include "support/memory.h"
#include "support/text.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#define MINUS "type - in its place, or put the number in plain quotes"
#define QUOTE "type a plain \" in its place"
#define NUMBER "put pasted numbers in plain quotes"

static const struct {
    unsigned long first, last;
    const char *name, *cure;
} known[] = {{0x2212, 0x2212, "a Unicode minus", MINUS},
             {0x2010, 0x2015, "a dash", MINUS},
             {0x2018, 0x201F, "a curly quote", QUOTE},
             {0x00D7, 0x00D7, "a multiplication sign", "type * in its place, or " NUMBER},
             {0x2000, 0x200F, "a special space", "delete it, or " NUMBER},
             {0x202F, 0x202F, "a special space", "delete it, or " NUMBER},
             {0x80, 0x10FFFF, "a character outside ASCII", NUMBER}};

/* Past the string that opens at c, or just past its quote if the line does not close it. */
static const char *skip_string(const char *c)
{
    for (const char *d = c + 1; *d && *d != '\n'; d += d[0] == '\\' && d[1] ? 2 : 1)
        if (*d == *c)
            return d + 1;
    return c + 1;
}

void sg_name_pasted_character(char *advice, size_t size, const char *source, int line)
{
    const char *c = source;
    while (line > 1 && *c)
        line -= *c++ == '\n';
    *advice = '\0';
    bool in_open_string = false;
    while (*c && *c != '\n' && (in_open_string || strncmp(c, "--", 2) != 0)) {
        unsigned long code;
        int length = (int)sg_utf8_decode(c, &code);
        for (size_t i = 0; length > 1 && i < SG_COUNT(known); i++)
            if (code >= known[i].first && code <= known[i].last &&
                (!in_open_string || strcmp(known[i].cure, QUOTE) == 0)) {
                snprintf(advice, size, "; `%.*s` (U+%04lX) is %s: %s", length, c, code,
                         known[i].name, known[i].cure);
                return;
            }
        if (length == 0 && !in_open_string) {
            snprintf(advice, size, "; this line is not UTF-8: retype its quotes and signs");
            return;
        }
        bool quotes = !in_open_string && (*c == '"' || *c == '\'');
        const char *after = quotes ? skip_string(c) : c + (length ? length : 1);
        in_open_string |= quotes && after == c + 1;
        c = after;
    }
}
