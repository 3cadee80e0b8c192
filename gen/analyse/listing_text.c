/* The table of `splitgen list`. */
#include "analyse/listing.h"

#include "support/memory.h"

#include <math.h>
#include <string.h>

static const char *name_of(const json_t *row)
{
    const char *name = json_string_value(json_object_get(row, "name"));
    return name ? name : "";
}

static void add_effective_order(sg_text *out, const json_t *row)
{
    const json_t *degrees = json_object_get(row, "effective_order");
    size_t length = json_array_size(degrees);
    sg_order order = {{0}};
    for (size_t k = 1; k <= length; k++)
        sg_order_raise(&order, k < length ? (int)k : SG_MAX_WORD_LENGTH,
                       (int)json_integer_value(json_array_get(degrees, k - 1)));
    sg_text text = {0};
    if (length > 1)
        sg_text_add_degrees(&text, &order,
                            (int)json_integer_value(json_object_get(row, "exact_powers")));
    sg_text_printf(out, "%-11s", sg_text_string(&text));
    sg_text_free(&text);
}

static void add_notes(sg_text *out, const json_t *row)
{
    static const char *const marks[] = {"forward",  "complex",   "sum",     "gradient",
                                        "brackets", "processed", "embedded"};
    sg_text notes = {0};
    if (!json_is_true(json_object_get(row, "ok")))
        sg_text_add(&notes, " REFUSED");
    for (size_t i = 0; i < SG_COUNT(marks); i++)
        if (json_is_true(json_object_get(row, marks[i])))
            sg_text_printf(&notes, " %s", marks[i]);
    if (json_array_size(json_object_get(row, "assume")) > 0)
        sg_text_add(&notes, " assumes");
    if (sg_figure(row, "operators") == 1)
        sg_text_add(&notes, " magnus");
    if (sg_figure(row, "operators") > 2)
        sg_text_printf(&notes, " %g-operator", sg_figure(row, "operators"));
    if (sg_figure(row, "hessian_free_order") < sg_figure(row, "order"))
        sg_text_printf(&notes, " hessian-free-%g", sg_figure(row, "hessian_free_order"));
    if (json_is_true(json_object_get(row, "order_is_lower_bound")))
        sg_text_printf(&notes, " may-keep-%g", sg_figure(row, "exact_order"));
    else if (sg_figure(row, "exact_order") > sg_figure(row, "order"))
        sg_text_printf(&notes, " falls-from-%g", sg_figure(row, "exact_order"));
    else if (json_object_get(row, "exact_order"))
        sg_text_add(&notes, " keeps-order");
    if (sg_figure(row, "stiff_growth") > 1 + 1e-9)
        sg_text_printf(&notes, " stiff-growth-%.3g", sg_figure(row, "stiff_growth"));
    if (sg_figure(row, "eigenvalue_order") > sg_figure(row, "order"))
        sg_text_printf(&notes, " kernel-of-%g", sg_figure(row, "eigenvalue_order"));
    if (json_is_true(json_object_get(row, "given")))
        sg_text_add(&notes, " <==");
    sg_text_printf(out, "%s%s\n", notes.length ? " " : "", sg_text_string(&notes));
    sg_text_free(&notes);
}

static void add_figure(sg_text *out, const json_t *row, const char *key, int width)
{
    if (isnan(sg_figure(row, key)))
        sg_text_printf(out, " %*s", width, "-");
    else
        sg_text_printf(out, " %*.4f", width, sg_figure(row, key));
}

static void add_rank(sg_text *out, const json_t *row, const char *key)
{
    if (!json_is_true(json_object_get(row, "given")) || isnan(sg_figure(row, "rank")))
        return;
    bool by_eigenvalues = strcmp(key, "eigenvalue_score") == 0;
    sg_text_printf(out, "%s is number %g of the %g schemes of %sorder %g here, by %s\n",
                   name_of(row), sg_figure(row, "rank"), sg_figure(row, "ranked"),
                   by_eigenvalues ? "eigenvalue " : "",
                   sg_figure(row, by_eigenvalues ? "eigenvalue_order" : "order"), key);
}

void sg_text_add_listing(sg_text *out, const json_t *rows, const sg_list_request *request)
{
    const char *key = sg_sort_key(request);
    bool by_words = strcmp(key, "word_norm") == 0, by_sweeps = strcmp(key, "sweep_score") == 0;
    int width = 26;
    for (size_t i = 0; i < json_array_size(rows); i++)
        width = (int)fmax(width, (double)strlen(name_of(json_array_get(rows, i))));
    sg_text_printf(out, "%-*s %5s  %-11s %6s %6s %10s %8s %11s %9s  %s\n", width, "name", "order",
                   "effective", "stages", "digits",
                   by_words    ? "word norm"
                   : by_sweeps ? "sweeps"
                               : "error norm",
                   "score", "eigenvalues", "stability", "notes");
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        sg_text_printf(out, "%-*s %5g  ", width, name_of(row), sg_figure(row, "order"));
        add_effective_order(out, row);
        sg_text_printf(out, " %6g %6g", sg_figure(row, "stages"), sg_figure(row, "digits"));
        add_figure(out, row, by_words || by_sweeps ? key : "error_norm", 10);
        add_figure(out, row, "score", 8);
        add_figure(out, row, "eigenvalue_score", 11);
        add_figure(out, row, "stability", 9);
        add_notes(out, row);
    }
    for (size_t i = 0; i < json_array_size(rows); i++)
        add_rank(out, json_array_get(rows, i), key);
}
