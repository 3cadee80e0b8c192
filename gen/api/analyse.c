/* The public calls that analyse schemes and compare them. */
#include "api/handle.h"

#include "analyse/description.h"
#include "analyse/journal_table.h"
#include "analyse/listing.h"
#include "support/diagnostic.h"
#include "support/flags.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

static bool is_switch(const char *flag, const char *value, const char *name)
{
    return !value && strcmp(flag, name) == 0;
}

static bool is_setting(const char *flag, const char *value, const char *name)
{
    return value && strcmp(flag, name) == 0;
}

typedef struct {
    sg_show_request request;
    sg_sub_solvers solvers;
    bool as_json, as_latex;
} show_options;

static bool set_show_flag(void *request, const char *flag, const char *value)
{
    show_options *s = request;
    if (is_switch(flag, value, "json"))
        return s->as_json = true;
    if (is_switch(flag, value, "latex"))
        return s->as_latex = true;
    if (is_setting(flag, value, "solver"))
        return sg_sub_solvers_read_flag(value, &s->solvers);
    if (is_setting(flag, value, "cost"))
        return sg_prices_read_flag(value, &s->request.prices);
    if (is_setting(flag, value, "sampling"))
        return sg_flag_real("--sampling", value, 1e-3, 1e3, &s->request.sampling);
    if (!is_setting(flag, value, "degrees"))
        return sg_flag_refuse("show", flag, value);
    long degrees = 0;
    bool valid = sg_flag_integer("--degrees", value, 1, SG_MAX_ORDER, &degrees);
    s->request.degrees = (int)degrees;
    return valid;
}

static int describe(const sg_checked *scheme, const void *request, sg_text *out)
{
    const show_options *s = request;
    bool shown = false;
    if (s->as_json && s->as_latex) {
        sg_error("--json and --latex exclude each other: give one of them");
    } else if (s->as_json) {
        json_t *analysis = sg_analysis_of(scheme, &s->request);
        if ((shown = analysis != NULL))
            sg_api_add_json(out, analysis);
    } else {
        shown = s->as_latex ? sg_text_add_latex_field(out, scheme, s->request.degrees)
                            : sg_text_add_description(out, scheme, &s->request);
    }
    return shown ? SG_EXIT_DONE : SG_EXIT_UNUSABLE;
}

static int show(sg_gen_scheme *scheme, const void *flags, sg_text *out)
{
    show_options s = {0};
    return sg_api_read_flags(flags, set_show_flag, &s)
               ? sg_api_with_solvers(scheme, &s.solvers, describe, &s, out)
               : SG_EXIT_UNUSABLE;
}

int sg_gen_show(sg_gen *gen, sg_gen_scheme *scheme, const char *const *flags, const char **text)
{
    return sg_api_call_verified(gen, text, (sg_scheme_call){scheme, show, flags, true}, text);
}

/* Calls on several schemes load each afresh from its texts, and so need none of their locks. */
typedef struct {
    sg_gen_scheme *const *schemes;
    size_t count;
    const char *const *flags;
} scheme_batch;

static void add_json_lines(sg_text *out, const json_t *rows)
{
    sg_text_add(out, "");
    for (size_t i = 0; i < json_array_size(rows); i++)
        sg_api_add_json(out, json_incref(json_array_get(rows, i)));
}

typedef struct {
    sg_list_request request;
    bool as_json;
} listing;

static bool set_list_flag(void *request, const char *flag, const char *value)
{
    listing *l = request;
    if (is_switch(flag, value, "json"))
        return l->as_json = true;
    return sg_list_request_set(&l->request, flag, value);
}

static int list(void *arguments, sg_text *out)
{
    const scheme_batch *s = arguments;
    listing l = {0};
    if (!sg_api_read_flags(s->flags, set_list_flag, &l))
        return SG_EXIT_UNUSABLE;
    sg_sources *given = sg_alloc(s->count, sizeof *given);
    for (size_t i = 0; i < s->count; i++)
        given[i] = s->schemes[i]->sources;
    json_t *rows = json_array();
    int status = sg_list(rows, &l.request, given, s->count);
    if (l.as_json)
        add_json_lines(out, rows);
    else if (json_array_size(rows) > 0 || status == SG_EXIT_DONE)
        sg_text_add_listing(out, rows, &l.request);
    json_decref(rows);
    free(given);
    return status;
}

int sg_gen_list(sg_gen *gen, sg_gen_scheme *const *schemes, size_t count, const char *const *flags,
                const char **text)
{
    return sg_api_call(gen, text && sg_api_all_given(schemes, count), list,
                       &(scheme_batch){schemes, count, flags}, text);
}

static bool set_table_flag(void *request, const char *flag, const char *value)
{
    sg_table_style *style = request;
    long digits = 0;
    if (is_switch(flag, value, "half"))
        return style->half = true;
    if (is_switch(flag, value, "figures"))
        return style->figures = true;
    if (!is_setting(flag, value, "digits"))
        return sg_flag_refuse("table", flag, value);
    bool valid = sg_flag_integer("--digits", value, 1, SG_MAX_DIGITS, &digits);
    style->decimals = (int)digits;
    return valid;
}

static int tabulate(void *arguments, sg_text *out)
{
    const scheme_batch *s = arguments;
    sg_table_style style = {0};
    if (!sg_api_read_flags(s->flags, set_table_flag, &style))
        return SG_EXIT_UNUSABLE;
    if (style.figures && (style.half || style.decimals)) {
        sg_error("--figures shows no coefficients, so it has no use for --digits or --half");
        return SG_EXIT_UNUSABLE;
    }
    if (s->count == 0) {
        sg_error("table needs a scheme, a file or a catalogue name; see `splitgen table --help`");
        return SG_EXIT_UNUSABLE;
    }
    sg_checked *checked = sg_alloc(s->count, sizeof *checked);
    size_t opened = 0;
    int status = SG_EXIT_DONE;
    for (; status == SG_EXIT_DONE && opened < s->count; opened++)
        status =
            sg_checked_adopt(&checked[opened], sg_load_sources(&s->schemes[opened]->sources, 0));
    if (status == SG_EXIT_DONE && !sg_text_add_journal_table(out, checked, opened, style))
        status = SG_EXIT_UNUSABLE;
    while (opened > 0)
        sg_checked_close(&checked[--opened]);
    free(checked);
    return status;
}

int sg_gen_latex_table(sg_gen *gen, sg_gen_scheme *const *schemes, size_t count,
                       const char *const *flags, const char **latex)
{
    return sg_api_call(gen, latex && sg_api_all_given(schemes, count), tabulate,
                       &(scheme_batch){schemes, count, flags}, latex);
}
