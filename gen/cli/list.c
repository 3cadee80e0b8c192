/* splitgen list */
#include "cli/commands.h"
#include "cli/facts.h"

#include "load/catalogue.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    long order;
    bool forward, real, as_json;
} request;

typedef struct {
    double error_norm;
    char *line;
    json_t *facts;
} row;

static bool read_flags(int argc, char **argv, request *r)
{
    static const struct option options[] = {{"order", required_argument, NULL, 'o'},
                                            {"forward", no_argument, NULL, 'f'},
                                            {"real", no_argument, NULL, 'r'},
                                            {"json", no_argument, NULL, 'j'},
                                            {0}};
    for (int flag; (flag = sg_flag_next(argc, argv, ":", options)) != -1;) {
        if (flag == '?' ||
            (flag == 'o' && !sg_flag_integer("--order", optarg, 1, SG_MAX_ORDER, &r->order)))
            return false;
        r->forward |= flag == 'f';
        r->real |= flag == 'r';
        r->as_json |= flag == 'j';
    }
    if (optind < argc)
        sg_error("list takes only flags, not '%s'; `splitgen show` describes one scheme",
                 argv[optind]);
    return optind == argc;
}

static bool passes(const request *r, const sg_checked *s)
{
    return (!r->order || r->order == sg_order_plain(&s->order)) &&
           (!r->forward || s->traits.forward) && (!r->real || !s->traits.nonreal);
}

static char *line_of(const sg_checked *s)
{
    sg_text effective = {0}, notes = {0};
    for (int k = 1, length = sg_order_length(&s->order); length > 1 && k <= length; k++)
        sg_text_printf(&effective, "%s%d%s", k == 1 ? "(" : ",", s->order.degree[k],
                       k == length ? ")" : "");
    const struct {
        bool applies;
        const char *word;
    } marks[] = {{!s->ok, "REFUSED"},
                 {s->traits.forward, "forward"},
                 {s->traits.nonreal, "complex"},
                 {s->traits.is_sum, "sum"},
                 {s->traits.gradient, "gradient"},
                 {s->form.processor.count > 0, "processed"},
                 {s->node->embedded, "embedded"},
                 {s->node->assume.count > 0, "assumes"}};
    for (size_t i = 0; i < SG_COUNT(marks); i++)
        if (marks[i].applies)
            sg_text_printf(&notes, " %s", marks[i].word);
    if (s->form.operators > 2)
        sg_text_printf(&notes, " %d-operator", s->form.operators);
    char *line = sg_format("%-26s %5d  %-9s %6d %7d %11.4f%s%s", s->name, sg_order_plain(&s->order),
                           sg_text_string(&effective), s->stages, s->digits, s->error_norm,
                           notes.length ? " " : "", sg_text_string(&notes));
    sg_text_free(&effective);
    sg_text_free(&notes);
    return line;
}

static int by_error_norm(const void *first, const void *second)
{
    const row *a = first, *b = second;
    int order = (a->error_norm > b->error_norm) - (a->error_norm < b->error_norm);
    return order ? order : strcmp(a->line, b->line);
}

static void print_rows(row *rows, size_t count, bool as_json)
{
    if (count > 0)
        qsort(rows, count, sizeof *rows, by_error_norm);
    if (!as_json)
        printf("%-26s %5s  %-9s %6s %7s %11s  %s\n", "name", "order", "effective", "stages",
               "digits", "error norm", "notes");
    for (size_t i = 0; i < count; i++) {
        if (as_json)
            sg_print_json_line(rows[i].facts);
        else
            puts(rows[i].line);
        json_decref(rows[i].facts);
        free(rows[i].line);
    }
}

static int run(int argc, char **argv)
{
    request r = {0};
    if (!read_flags(argc, argv, &r))
        return SG_EXIT_UNUSABLE;
    char **names = sg_catalogue_names();
    int worst = SG_EXIT_DONE;
    row *rows = NULL;
    size_t count = 0;
    for (char **name = names; *name; name++) {
        sg_checked scheme;
        int status = sg_checked_open(&scheme, *name);
        worst = status > worst ? status : worst;
        if (status != SG_EXIT_UNUSABLE && passes(&r, &scheme))
            *SG_APPEND(rows, count) = (row){isnan(scheme.error_norm) ? INFINITY : scheme.error_norm,
                                            line_of(&scheme), sg_facts_of(&scheme)};
        sg_checked_close(&scheme);
    }
    if (*names) {
        print_rows(rows, count, r.as_json);
    } else {
        sg_error("the catalogue is missing; it belongs in %s, as seen from this program",
                 SG_CATALOGUE_FROM_PROGRAMS);
        worst = SG_EXIT_FAILED;
    }
    free(rows);
    sg_catalogue_free_names(names);
    return worst;
}

const sg_command sg_list_command = {
    "list", "verify the catalogue, and list it by error for the cost",
    "Usage: splitgen list [--order N] [--forward] [--real] [--json]\n\n"
    "Verifies the catalogue and lists it, the least error norm first. The norm is\n"
    "stages * |leading error|^(1/order), so it ranks schemes of one order at equal cost.\n\n"
    "  --order N  only schemes of order N\n"
    "  --forward  only those with no step of negative real part\n"
    "  --real     only those with real coefficients\n"
    "  --json     print one object a line\n\n"
    "Example:\n  splitgen list --order 4 --forward\n",
    run};
