/* Strings that grow. */
#include "support/text.h"

#include "support/memory.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Room for `count` more bytes and the NUL. Gives the place where they go. */
static char *reserve(sg_text *text, size_t count)
{
    if (!text->data || text->length + count >= text->capacity) {
        text->capacity = 2 * (text->length + count) + 16;
        text->data = sg_realloc(text->data, text->capacity, 1);
    }
    return text->data + text->length;
}

void sg_text_add_bytes(sg_text *text, const char *bytes, size_t count)
{
    memcpy(reserve(text, count), bytes, count);
    text->length += count;
    text->data[text->length] = '\0';
}

void sg_text_add(sg_text *text, const char *string)
{
    sg_text_add_bytes(text, string, strlen(string));
}

void sg_text_vprintf(sg_text *text, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    int count = vsnprintf(NULL, 0, format, arguments);
    if (count >= 0) {
        vsnprintf(reserve(text, (size_t)count), (size_t)count + 1, format, again);
        text->length += (size_t)count;
    }
    va_end(again);
}

void sg_text_printf(sg_text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    sg_text_vprintf(text, format, arguments);
    va_end(arguments);
}

size_t sg_utf8_decode(const char *string, unsigned long *code)
{
    static const unsigned long least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)string;
    *code = bytes[0];
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4)
        return 0;
    size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    *code &= 0x7FU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        *code = *code << 6 | (bytes[i] & 0x3FU);
    }
    bool surrogate = *code >= 0xD800 && *code <= 0xDFFF;
    return *code < least[length] || *code > 0x10FFFF || surrogate ? 0 : length;
}

static bool is_control(unsigned long code)
{
    return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
           (code >= 0x2066 && code <= 0x2069);
}

void sg_text_add_plain(sg_text *text, const char *string)
{
    while (*string) {
        unsigned long code;
        size_t length = sg_utf8_decode(string, &code);
        if (length == 0)
            sg_text_add(text, "\xEF\xBF\xBD");
        else if (is_control(code))
            sg_text_add(text, " ");
        else
            sg_text_add_bytes(text, string, length);
        string += length ? length : 1;
    }
}

const char *sg_text_string(const sg_text *text)
{
    return text->data ? text->data : "";
}

char *sg_text_take(sg_text *text)
{
    char *string = text->data ? text->data : sg_strdup("");
    *text = (sg_text){0};
    return string;
}

void sg_text_free(sg_text *text)
{
    free(text->data);
    *text = (sg_text){0};
}

char *sg_format(const char *format, ...)
{
    sg_text text = {0};
    va_list arguments;
    va_start(arguments, format);
    sg_text_vprintf(&text, format, arguments);
    va_end(arguments);
    return sg_text_take(&text);
}

char *sg_plain(const char *string)
{
    sg_text text = {0};
    sg_text_add_plain(&text, string);
    return sg_text_take(&text);
}

/* Whether at most `edits` insertions, deletions, changes or swaps turn a into b, case aside. */
static bool within(const char *a, const char *b, int edits)
{
    for (; *a && tolower((unsigned char)*a) == tolower((unsigned char)*b); a++)
        b++;
    if (!*a || !*b)
        return strlen(a) + strlen(b) <= (size_t)edits;
    if (edits-- == 0)
        return false;
    return within(a + 1, b, edits) || within(a, b + 1, edits) || within(a + 1, b + 1, edits) ||
           (a[0] == b[1] && a[1] == b[0] && within(a + 2, b + 2, edits));
}

const char *sg_closest(const char *word, const char *const *candidates)
{
    size_t length = strlen(word);
    int most = length < 3 ? 0 : length < 6 ? 1 : 2;
    for (int edits = 0; edits <= most; edits++)
        for (const char *const *candidate = candidates; *candidate; candidate++)
            if (within(word, *candidate, edits))
                return *candidate;
    return NULL;
}
