/* Strings that grow. */
#ifndef SG_SUPPORT_TEXT_H
#define SG_SUPPORT_TEXT_H

#include <stdarg.h>
#include <stddef.h>

#define SG_PRINTF(format_index, first) __attribute__((format(printf, format_index, first)))

/* Starts as {0}. After any addition, data is NUL-terminated at length. */
typedef struct {
    char *data;
    size_t length, capacity;
} sg_text;

void sg_text_add(sg_text *text, const char *string);
void sg_text_add_bytes(sg_text *text, const char *bytes, size_t count);
void sg_text_printf(sg_text *text, const char *format, ...) SG_PRINTF(2, 3);
void sg_text_vprintf(sg_text *text, const char *format, va_list arguments) SG_PRINTF(2, 0);

/* Adds a user's text as one line of valid UTF-8. Control characters, line separators and changes
 * of writing direction become spaces, and stray bytes become U+FFFD. */
void sg_text_add_plain(sg_text *text, const char *string);

/* The length of the character at `string`, or 0 if it is not valid UTF-8. */
size_t sg_utf8_decode(const char *string, unsigned long *code);

/* "" for a text that is still empty. */
const char *sg_text_string(const sg_text *text);
/* Hands the string to the caller to free, and leaves the text empty. */
char *sg_text_take(sg_text *text);
void sg_text_free(sg_text *text);

/* Both give a new string, for the caller to free. */
char *sg_format(const char *format, ...) SG_PRINTF(1, 2);
char *sg_plain(const char *string);

/* The candidate that `word` is most likely a slip for, or NULL. The list ends with NULL. */
const char *sg_closest(const char *word, const char *const *candidates);

#endif
