/* Choosing schemes by what a problem allows, and ranking them. */
#include "analyse/listing.h"

#include "analyse/index.h"
#include "emit/json.h"
#include "load/catalogue.h"
#include "support/diagnostic.h"
#include "support/flags.h"
#include "support/memory.h"
#include "support/scope.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *const sort_keys[] = {
    "error_norm", "score", "eigenvalue_score", "word_norm", "stability", "cost", "stages",
    "order",      "name",  "sweep_score",      NULL};
/* Each is a key of the figures that is false or empty for a scheme without it. */
static const char *const features[] = {"assume", "gradient", "processed", "sum", NULL};

const char *sg_sort_key(const sg_list_request *r)
{
    return sort_keys[r->sort];
}

static bool read_features(sg_list_request *r, const char *list)
{
    char *copy = sg_strdup(list), *rest = copy;
    bool valid = true;
    for (int index = 0; valid && rest; r->without |= 1U << index)
        valid = sg_flag_choice("--without", strsep(&rest, ","), features, &index);
    free(copy);
    return valid;
}

static bool read_range(const char *flag, const char *text, int *forbidden)
{
    int allowed = 0;
    bool valid = sg_flag_choice(flag, text, sg_step_range_names, &allowed);
    *forbidden = ~allowed;
    return valid;
}

bool sg_list_request_set(sg_list_request *r, const char *flag, const char *value)
{
    if (strcmp(flag, "forward") == 0)
        return r->forward = true;
    if (strcmp(flag, "real") == 0)
        return r->real = true;
    if (strcmp(flag, "fresh") == 0)
        return r->fresh = true;
    value = value ? value : "";
    if (strcmp(flag, "order") == 0)
        return sg_flag_integer("--order", value, 1, SG_MAX_ORDER, &r->order);
    if (strcmp(flag, "operators") == 0)
        return sg_flag_integer("--operators", value, 1, SG_MAX_OPERATORS, &r->operators);
    if (strcmp(flag, "a") == 0)
        return read_range("--a", value, &r->forbidden[SG_A]);
    if (strcmp(flag, "b") == 0)
        return read_range("--b", value, &r->forbidden[SG_B]);
    if (strcmp(flag, "max-argument") == 0)
        return sg_flag_real("--max-argument", value, 1, 180, &r->max_argument);
    if (strcmp(flag, "without") == 0)
        return read_features(r, value);
    if (strcmp(flag, "assume") == 0)
        return sg_assumptions_read_flag(value, &r->assume);
    if (strcmp(flag, "solver") == 0)
        return sg_sub_solvers_read_flag(value, &r->solvers);
    if (strcmp(flag, "cost") == 0)
        return sg_prices_read_flag(value, &r->prices);
    if (strcmp(flag, "sort") == 0)
        return sg_flag_choice("--sort", value, sort_keys, &r->sort);
    sg_error("list has no flag --%s", flag);
    return false;
}

static const char *string_of(const json_t *value)
{
    return json_is_string(value) ? json_string_value(value) : "";
}

static bool passes(const sg_list_request *r, const json_t *row)
{
    bool passed = (!r->order || (double)r->order == sg_figure(row, "order")) &&
                  (!r->operators || (double)r->operators == sg_figure(row, "operators")) &&
                  (!r->forward || sg_has(row, "forward")) &&
                  (!r->real || !sg_has(row, "complex")) &&
                  (r->max_argument == 0 || sg_figure(row, "argument") <= r->max_argument + 1e-9);
    for (int i = 0; features[i]; i++)
        passed &= !(r->without >> i & 1 && sg_has(row, features[i]));
    const json_t *steps = json_object_get(row, "steps"), *assumed = json_object_get(row, "assume");
    for (int op = SG_A; op <= SG_B; op++)
        for (int range = 0; sg_step_range_names[range]; range++)
            if (strcmp(string_of(json_array_get(steps, op)), sg_step_range_names[range]) == 0)
                passed &= !(range & r->forbidden[op]);
    for (size_t i = 0; r->assume.count > 0 && i < json_array_size(assumed); i++)
        passed = passed && sg_bracket_vanishes(string_of(json_array_get(assumed, i)), &r->assume);
    return passed;
}

typedef struct {
    json_t *figures;
    double key; /* the less, the better */
} row;

typedef struct {
    const sg_list_request *request;
    row *rows;
    size_t count;
    sg_samples samples;
    int status;
} listing;

static void add_row(listing *l, json_t *figures, bool given)
{
    sg_apply_prices(figures, &l->request->prices);
    const char *key = sg_sort_key(l->request);
    double value = sg_figure(figures, key) * (strcmp(key, "stability") == 0 ? -1 : 1);
    sg_json_set(figures, "given", json_boolean(given));
    *SG_APPEND(l->rows, l->count) = (row){figures, isnan(value) ? INFINITY : value};
}

static void add_checked(listing *l, const sg_checked *scheme, bool given)
{
    json_t *structure = sg_structure_of(scheme);
    bool passed = passes(l->request, structure);
    if (given && !passed)
        sg_warning("%s does not pass the filters, and is listed all the same", scheme->name);
    if (given || passed)
        add_row(l, sg_figures_of(scheme, &l->request->assume, &l->samples), given);
    json_decref(structure);
}

static void note_status(listing *l, int status)
{
    l->status = status > l->status ? status : l->status;
}

/* Far quicker to find than the whole of a high order. */
static bool stays_above_the_order_asked(const sg_list_request *r, const sg_checked *scheme)
{
    if (r->order == 0 || sg_order_plain(&scheme->order) <= r->order)
        return false;
    sg_goal goal = {.node = scheme->node, .assume = scheme->node->assume};
    sg_sub_solvers_take(&goal.assume.solvers, &r->solvers);
    sg_order_raise(&goal.order, SG_MAX_WORD_LENGTH, (int)r->order + 1);
    return sg_goal_is_met(&goal, scheme->form.precision);
}

/* Of the catalogue, those that cannot have the solvers are left out. */
static void add_with_solvers(listing *l, const sg_checked *scheme, bool given)
{
    for (int op = 0; !given && op < SG_MAX_OPERATORS; op++)
        if (l->request->solvers.of[op].order > 0 && sg_obstacle_to_solver(scheme->node, op))
            return;
    if (!given && stays_above_the_order_asked(l->request, scheme))
        return;
    sg_checked whole;
    int status = sg_checked_with_solvers(&whole, scheme, &l->request->solvers);
    note_status(l, status);
    if (status == SG_EXIT_DONE)
        add_checked(l, &whole, given);
    sg_checked_close(&whole);
}

static void measure(listing *l, sg_document *document, bool given)
{
    sg_checked scheme;
    int status = sg_checked_adopt(&scheme, document);
    note_status(l, status);
    if (status != SG_EXIT_UNUSABLE)
        (sg_sub_solvers_order(&l->request->solvers) ? add_with_solvers : add_checked)(l, &scheme,
                                                                                      given);
    sg_checked_close(&scheme);
}

/* From its figures with exact flows. A solver can only lower the order. */
static bool may_pass(const sg_list_request *request, const json_t *exact)
{
    sg_list_request any_order = *request;
    any_order.order = 0;
    return passes(&any_order, exact) && sg_figure(exact, "order") >= (double)request->order;
}

static bool is_among(const char *name, const sg_sources *given, size_t count)
{
    while (count > 0 && !sg_source_is_in_catalogue(given[count - 1].items, name))
        count--;
    return count > 0;
}

static void add_catalogue(listing *l, const sg_sources *given, size_t count)
{
    json_t *index = l->request->fresh ? NULL : sg_index_read();
    char **names = sg_catalogue_names();
    for (char **name = names; *name && !sg_interrupted(); name++) {
        if (is_among(*name, given, count))
            continue;
        json_t *known = sg_index_find(index, *name, &l->request->assume);
        bool inexact = sg_sub_solvers_order(&l->request->solvers) > 0;
        if (!known || (inexact && may_pass(l->request, known)))
            measure(l, sg_load(*name, 0), false);
        else if (!inexact && passes(l->request, known))
            add_row(l, json_incref(known), false);
    }
    if (!*names) {
        char *folder = sg_catalogue_folder();
        sg_error("the catalogue is missing; it belongs in %s", folder);
        free(folder);
        l->status = SG_EXIT_FAILED;
    }
    sg_catalogue_free_names(names);
    json_decref(index);
}

static int better_first(const void *first, const void *second)
{
    const row *a = first, *b = second;
    int order = (a->key > b->key) - (a->key < b->key);
    return order ? order
                 : strcmp(string_of(json_object_get(a->figures, "name")),
                          string_of(json_object_get(b->figures, "name")));
}

/* Only errors of one order can be compared. Tables that differ by rounding alone share a rank. */
static void set_rank(const listing *l, const row *of)
{
    bool by_eigenvalues = strcmp(sg_sort_key(l->request), "eigenvalue_score") == 0;
    const char *order = by_eigenvalues ? "eigenvalue_order" : "order";
    int better = 0, peers = 0;
    for (const row *other = l->rows; other < l->rows + l->count; other++)
        if (sg_figure(other->figures, order) == sg_figure(of->figures, order) &&
            sg_figure(other->figures, "operators") == sg_figure(of->figures, "operators")) {
            peers++;
            better += other->key < of->key - 1e-9 * fabs(of->key);
        }
    sg_json_set(of->figures, "rank", isfinite(of->key) ? json_integer(better + 1) : json_null());
    sg_json_set(of->figures, "ranked", json_integer(peers));
}

int sg_list(json_t *rows, const sg_list_request *request, const sg_sources *given, size_t count)
{
    listing l = {.request = request};
    for (size_t i = 0; i < count; i++)
        measure(&l, sg_load_sources(&given[i], 0), true);
    if (l.status != SG_EXIT_UNUSABLE)
        add_catalogue(&l, given, count);
    if (l.count > 0)
        qsort(l.rows, l.count, sizeof *l.rows, better_first);
    for (size_t i = 0; i < l.count; i++) {
        set_rank(&l, &l.rows[i]);
        sg_json_append(rows, l.rows[i].figures);
    }
    free(l.rows);
    sg_samples_free(&l.samples);
    return l.status;
}
