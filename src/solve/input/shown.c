/* Adds the formulas of --show to a problem's outputs. */
#include "solve/input/description.h"
#include "support/memory.h"

#include <string.h>

/* A complex diagnostic is listed by its parts. */
static bool names_a_diagnostic(const sg_input *in, const char *text)
{
    bool found = false;
    for (const sg_text_statement *s = in->statements; s < in->statements + in->statement_count;
         s++) {
        if (s->kind != SG_TEXT_DIAGNOSTIC || strncmp(text, s->name, strlen(s->name)) != 0)
            continue;
        const char *rest = text + strlen(s->name);
        found |= !*rest || strcmp(rest, "_re") == 0 || strcmp(rest, "_im") == 0;
    }
    return found || strcmp(text, "diagnostics") == 0;
}

static bool is_computed_already(const sg_input *in, const char *subject)
{
    bool found = in->field_count == 0 && strcmp(subject, "u") == 0;
    for (size_t f = 0; f < in->field_count; f++)
        found |= strcmp(subject, in->fields[f]) == 0;
    for (const sg_text_statement *s = in->statements; s < in->statements + in->statement_count; s++)
        found |= (s->kind == SG_TEXT_OUTPUT || s->kind == SG_TEXT_CONSTRAINT) &&
                 strcmp(subject, s->shown ? s->shown : s->name) == 0;
    return found;
}

void sg_add_shown_formulas(sg_input *in)
{
    const sg_shown_list *list = &in->request.shown;
    in->shown_names = sg_alloc(list->count + 1, sizeof *in->shown_names);
    for (size_t i = 0; i < list->count; i++) {
        const sg_shown_item *item = &list->items[i];
        if (!*item->subject || names_a_diagnostic(in, item->text) ||
            is_computed_already(in, item->subject))
            continue;
        snprintf(in->shown_names[i], sizeof in->shown_names[i], "item_%zu_of_show", i + 1);
        *SG_APPEND(in->statements, in->statement_count) = (sg_text_statement){
            SG_TEXT_OUTPUT, in->shown_names[i], sg_strdup(item->subject), .shown = item->subject};
    }
}

const char *sg_input_shown_formula(const sg_input *in, const char *output)
{
    for (const sg_text_statement *s = in->statements; s < in->statements + in->statement_count; s++)
        if (s->shown && strcmp(s->name, output) == 0)
            return s->shown;
    return NULL;
}
