/* Splits the list of --show into its items. */
#include "solve/shown.h"

#include "support/memory.h"
#include "support/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const char *const FUNCTIONS[] = {[SG_MODULUS] = "abs",
                                        [SG_PHASE] = "arg",
                                        [SG_REAL] = "re",
                                        [SG_IMAGINARY] = "im",
                                        [SG_SPECTRUM] = "spectrum"};

/* The first `mark` outside any brackets that open from here on; or the text's end. */
static const char *find_outside_brackets(const char *text, char mark)
{
    for (int depth = 0; *text && (*text != mark || depth > 0); text++)
        depth += (*text == '(') - (*text == ')');
    return text;
}

static char *trimmed(const char *from, const char *to)
{
    while (from < to && isspace((unsigned char)*from))
        from++;
    while (to > from && isspace((unsigned char)to[-1]))
        to--;
    return sg_format("%.*s", (int)(to - from), from);
}

static sg_shown_item item_of(char *text)
{
    size_t length = strcspn(text, " (");
    const char *open = text + length + strspn(text + length, " ");
    const char *close = *open == '(' ? find_outside_brackets(open + 1, ')') : "";
    for (sg_aspect aspect = SG_MODULUS; strcmp(close, ")") == 0 && aspect <= SG_SPECTRUM; aspect++)
        if (strlen(FUNCTIONS[aspect]) == length && strncmp(text, FUNCTIONS[aspect], length) == 0)
            return (sg_shown_item){text, trimmed(open + 1, close), aspect};
    return (sg_shown_item){text, sg_strdup(text), SG_VALUE};
}

sg_shown_list sg_shown_read(const char *list)
{
    sg_shown_list shown = {0};
    while (list) {
        const char *end = find_outside_brackets(list, ',');
        *SG_APPEND(shown.items, shown.count) = item_of(trimmed(list, end));
        list = *end ? end + 1 : NULL;
    }
    return shown;
}

void sg_shown_free(sg_shown_list *shown)
{
    for (size_t i = 0; i < shown->count; i++) {
        free(shown->items[i].text);
        free(shown->items[i].subject);
    }
    free(shown->items);
    *shown = (sg_shown_list){0};
}
