/* A few schemes of different kinds run at a budget that doubles, until one meets the tolerance.
 * Every other then gets one run, at a little more than the least cost so far, and is pruned if that
 * misses. So no scheme is left out for its score, which only says whom to try first. An error need
 * not fall steadily, so a near miss earns a second run, at the least cost itself. */
#include "rank/ranking.h"

#include "emit/json.h"
#include "rank/record.h"
#include "support/diagnostic.h"
#include "support/memory.h"
#include "support/scope.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* Schemes within this factor of the best are kept. The work of a ranking is proportional to it. */
static const double MARGIN = 1.5;
/* Flows in a run of the user's code: the limit, and how many to try before giving up early. */
static const double MOST_FLOWS = 1e7, FEW_FLOWS = 3e4;
/* Doublings that must all predict too many flows. One plateau may be stiffness, which passes. */
enum { PATIENCE = 4, PATIENCE_OF_MATRICES = 10 };
/* What a resonance may multiply an error by: the first is about what kdv.lua shows, and holds until
 * the problem at hand shows more. */
static const double USUAL_RISE = 10, MOST_RISE = 100;
/* A run that blows up can be slow, as its flows cut their steps. So such a scheme sits out while
 * others are expected to meet the tolerance within this factor of the budget. */
static const double NEAR = 16;
enum { CURVES = 8, QUIET_SECONDS = 3, SECONDS_BETWEEN_REPORTS = 5 };

typedef struct {
    const json_t *row; /* as `list` has it */
    const char *name;
    double score;
    int given, kind;
    enum { UNOPENED, OPEN, OUT } state;
    sg_checked loaded, with_solvers;
    sg_entrant entrant;
    sg_tariff tariff;
    double cost; /* that it has been seen to meet the tolerance for; infinite if none */
    sg_trial found;
} candidate;

typedef struct {
    sg_testbed *bed;
    const sg_rank_request *request;
    double *prices, mean_price;
    candidate *all;
    size_t count;
    const candidate *best;
    double least_error;
    time_t next_report;
} ranking;

static bool goes_on(const ranking *r)
{
    return !r->bed->stopped && !sg_interrupted();
}

static void report(ranking *r, const char *stage, size_t done, size_t count)
{
    if (!r->request->progress || time(NULL) < r->next_report)
        return;
    r->next_report = time(NULL) + SECONDS_BETWEEN_REPORTS;
    char *line = r->best ? sg_format("%s %zu of %zu schemes; the best is %s, at a cost of %.10g",
                                     stage, done, count, r->best->name, r->best->cost)
                         : sg_format("no scheme has met the tolerance yet; the least error is %.1e",
                                     r->least_error);
    r->request->progress(r->request->context, line);
    free(line);
}

static void close_candidate(candidate *c)
{
    if (c->state == OPEN) {
        sg_entrant_close(&c->entrant);
        sg_checked_close(&c->with_solvers);
        sg_checked_close(&c->loaded);
    }
    c->state = OUT;
}

static void open_candidate(ranking *r, candidate *c)
{
    const sg_rank_request *request = r->request;
    c->state = OPEN;
    int status =
        sg_checked_adopt(&c->loaded, c->given < 0 ? sg_load(c->name, 0)
                                                  : sg_load_sources(&request->given[c->given], 0));
    const sg_checked *scheme = &c->loaded;
    if (status == SG_EXIT_DONE && sg_sub_solvers_order(&request->filters.solvers) > 0) {
        status = sg_checked_with_solvers(&c->with_solvers, scheme, &request->filters.solvers);
        scheme = &c->with_solvers;
    }
    const char *why = status == SG_EXIT_DONE ? sg_entrant_open(&c->entrant, r->bed, scheme) : NULL;
    if (why && c->given >= 0)
        sg_warning("%s cannot run on this problem: %s", c->name, why);
    if (why || status != SG_EXIT_DONE) {
        close_candidate(c);
        return;
    }
    c->entrant.given = c->given;
    c->tariff =
        sg_tariff_of(&c->entrant.spread, r->prices, r->bed->projects && scheme->traits.nonreal);
}

/* The steps that it can take for this cost; 0 if none. */
static long steps_within(ranking *r, candidate *c, double budget)
{
    /* Verifying a long scheme takes time. If two operators alternate, each stage has both. */
    bool alternates = sg_figure(c->row, "operators") == 2 && !sg_has(c->row, "sum");
    double stage = r->prices[SG_A] + (alternates ? r->prices[SG_B] : 0);
    if (c->state == UNOPENED && (sg_figure(c->row, "stages") - 1) * stage <= budget)
        open_candidate(r, c);
    if (c->state != OPEN)
        return 0;
    /* A scheme may have no flow of the only operator that costs. */
    double steps = (budget - c->tariff.once) / fmax(c->tariff.per_step, 1e-6 * r->mean_price);
    return (long)fmin(fmax(steps * (1 + 1e-12), 0), SG_MAX_STEPS);
}

static void note_cost(ranking *r, candidate *c, long steps)
{
    c->cost = fmin(c->cost, sg_cost_of_steps(c->tariff, steps));
    r->best = !r->best || c->cost < r->best->cost ? c : r->best;
}

static void settle(ranking *r, candidate *c, long most)
{
    if (sg_find_steps(&c->entrant, r->request->tolerance, most, &c->found))
        note_cost(r, c, c->found.steps);
    else
        c->found.steps = 0;
}

/* Its error at this cost, or infinity. It settles one that may be the best, to lower the budget. */
static double probe(ranking *r, candidate *c, double budget)
{
    long steps = steps_within(r, c, budget);
    if (steps == 0)
        return INFINITY;
    double tolerance = r->request->tolerance,
           error = sg_try_steps(&c->entrant, steps, tolerance).error;
    if (c->entrant.refused && c != r->best) {
        if (c->given >= 0)
            sg_warning("%s cannot run on this problem", c->name);
        close_candidate(c);
    } else if (error <= tolerance) {
        double hoped = (double)steps * pow(error / tolerance, 1 / sg_figure(c->row, "order"));
        note_cost(r, c, steps);
        if (c == r->best || sg_cost_of_steps(c->tariff, (long)ceil(hoped)) < r->best->cost)
            settle(r, c, steps);
    }
    r->least_error = fmin(r->least_error, error);
    return error;
}

/* The one with the best score of its kind. */
static bool leads(const ranking *r, const candidate *c)
{
    for (const candidate *other = r->all; other < c; other++)
        if (other->kind == c->kind && other->state != OUT)
            return false;
    return c->state != OUT;
}

static bool has_blown_up(const candidate *c)
{
    return c->entrant.count > 0 && c->entrant.trials[c->entrant.count - 1].error > 1;
}

/* Gives the last budget. */
static double find_one_that_suffices(ranking *r)
{
    int operators = r->bed->operators ? r->bed->operators : 2, hopeless = 0;
    double most =
        r->mean_price * (r->bed->is_external ? MOST_FLOWS : 4.0 * SG_MAX_STEPS * operators);
    double budget = 4 * operators * r->mean_price;
    for (double before = INFINITY, needed = INFINITY;; budget *= 2) {
        double least = INFINITY;
        bool any = false;
        size_t tried = 0;
        for (candidate *c = r->all; c < r->all + r->count && goes_on(r); c++)
            if (leads(r, c)) {
                if (!(has_blown_up(c) && (r->best || needed <= NEAR * budget)))
                    least = fmin(least, probe(r, c, r->best ? MARGIN * r->best->cost : budget));
                any |= c->state != OUT;
                report(r, "tried", ++tried, r->count);
            }
        double gain = before / least, doublings = log(least / r->request->tolerance) / log(gain);
        needed = gain > 1 && isfinite(gain) ? budget * exp2(doublings) : INFINITY;
        hopeless = least < SG_CONVERGING && needed > most ? hopeless + 1 : 0;
        before = least;
        bool gives_up = hopeless >= (r->bed->is_external ? PATIENCE : PATIENCE_OF_MATRICES) &&
                        budget >= FEW_FLOWS * r->mean_price;
        if (r->best || !any || gives_up || 2 * budget > most || !goes_on(r))
            return budget;
    }
}

/* Probes it at this multiple of the least cost, unless it has met the tolerance for less, or has
 * missed it by more than `rise` for more. */
static void challenge(ranking *r, candidate *c, double margin, double rise)
{
    double budget = margin * r->best->cost;
    if (c->cost > budget &&
        !sg_miss_from(&c->entrant, steps_within(r, c, budget), rise * r->request->tolerance))
        probe(r, c, budget);
}

/* The run that pruned a scheme, or that bounded its steps, may have hit a resonance. */
static void give_second_chances(ranking *r)
{
    double rise = r->bed->is_bound ? 1 : USUAL_RISE;
    for (const candidate *c = r->all; c < r->all + r->count; c++)
        rise = fmin(fmax(rise, sg_largest_rise(&c->entrant)), MOST_RISE);
    for (candidate *c = r->all; c < r->all + r->count && goes_on(r); c++) {
        double before = c->cost;
        challenge(r, c, 1, rise);
        if (c->cost < before)
            settle(r, c, steps_within(r, c, c->cost));
        report(r, "tried again", (size_t)(c - r->all) + 1, r->count);
    }
}

static void try_the_rest(ranking *r)
{
    double order = sg_figure(r->best->row, "order");
    double final = r->request->tolerance * (r->bed->is_bound ? 1 : MOST_RISE);
    size_t done = 0;
    for (int distance = 0; distance <= SG_MAX_ORDER; distance++)
        for (candidate *c = r->all; c < r->all + r->count && goes_on(r); c++)
            if (fabs(sg_figure(c->row, "order") - order) == distance) {
                challenge(r, c, MARGIN, 1);
                report(r, "tried", ++done, r->count);
                /* Sweeps through many terms are large. */
                if (c->given < 0 && c->entrant.count == 1 && sg_miss_from(&c->entrant, 0, final))
                    close_candidate(c);
            }
    for (candidate *c = r->all; c < r->all + r->count && goes_on(r); c++) {
        if (isfinite(c->cost))
            challenge(r, c, MARGIN, 1);
        double most = r->bed->is_external ? MOST_FLOWS * r->mean_price : INFINITY;
        long steps =
            c->given >= 0 || c->cost <= MARGIN * r->best->cost ? steps_within(r, c, most) : 0;
        if (steps > 0)
            settle(r, c, steps);
        if (steps > 0 && c->given >= 0 && !c->found.steps && goes_on(r))
            sg_warning("%s does not reach the tolerance in up to %ld steps", c->name, steps);
        report(r, "settled", (size_t)(c - r->all) + 1, r->count);
    }
}

static int cheaper_first(const void *first, const void *second)
{
    const candidate *a = *(candidate *const *)first, *b = *(candidate *const *)second;
    if (a->cost != b->cost)
        return a->cost < b->cost ? -1 : 1;
    if (a->found.error != b->found.error)
        return a->found.error < b->found.error ? -1 : 1;
    return strcmp(a->name, b->name);
}

static void add_records(json_t *rows, ranking *r)
{
    candidate **kept = NULL;
    size_t count = 0;
    for (candidate *c = r->all; c < r->all + r->count; c++)
        if (c->state == OPEN && c->found.steps &&
            (c->given >= 0 || c->cost <= MARGIN * r->best->cost))
            *SG_APPEND(kept, count) = c;
    if (count > 0)
        qsort((void *)kept, count, sizeof(candidate *), cheaper_first);
    for (size_t i = 0; i < count && goes_on(r); i++) {
        candidate *c = kept[i];
        sg_json_append(rows, sg_record_of(&c->entrant, c->tariff, c->found,
                                          r->request->curves && (i < CURVES || c->given >= 0)));
        report(r, "found the order of", i + 1, count);
    }
    if (count > 0 && goes_on(r))
        sg_warn_of_resonance(&kept[0]->entrant, kept[0]->found, r->request->tolerance);
    free((void *)kept);
}

static size_t judge_orders(ranking *r)
{
    sg_entrant **run = NULL;
    size_t count = 0;
    for (candidate *c = r->all; c < r->all + r->count; c++)
        if (c->state == OPEN && c->entrant.count > 0)
            *SG_APPEND(run, count) = &c->entrant;
    if (r->bed->is_external && goes_on(r))
        sg_warn_of_lost_order(run, count);
    free((void *)run);
    return count;
}

static int better_score_first(const void *first, const void *second)
{
    const candidate *a = first, *b = second;
    return a->score != b->score ? (a->score > b->score) - (a->score < b->score)
                                : strcmp(a->name, b->name);
}

static int place_among_given(const sg_rank_request *request, const char *name)
{
    int place = -1;
    for (size_t i = 0; i < request->count && place < 0; i++) {
        char *own = sg_scheme_name(request->given[i].items->path);
        place = strcmp(own, name) == 0 ? (int)i : -1;
        free(own);
    }
    return place;
}

/* A record, and a run, know a scheme by its name. */
static bool names_differ(const sg_rank_request *request)
{
    bool differ = true;
    for (size_t i = 0; i < request->count && differ; i++) {
        char *name = sg_scheme_name(request->given[i].items->path);
        if (!(differ = place_among_given(request, name) == (int)i))
            sg_error("two of the schemes have the name %s; leave one out, or rename it", name);
        free(name);
    }
    return differ;
}

static void add_candidate(ranking *r, const json_t *row)
{
    int operators = (int)sg_figure(row, "operators"), order = (int)sg_figure(row, "order");
    bool sweeps = r->bed->operators && operators != r->bed->operators;
    bool needs_structure = sg_figure(row, "general_order") < order || sg_has(row, "gradient");
    bool fits = operators > 1 && !(sweeps && (operators > 2 || needs_structure));
    /* --a and --b can say that complex steps are welcome. */
    const int *forbidden = r->request->filters.forbidden;
    bool allows_complex = (forbidden[SG_A] && !(forbidden[SG_A] & SG_STEPS_NONREAL)) ||
                          (forbidden[SG_B] && !(forbidden[SG_B] & SG_STEPS_NONREAL));
    if (r->bed->wants_gates)
        fits &= !sg_has(row, "sum") && (allows_complex || !sg_has(row, "complex"));
    if (!fits && !sg_has(row, "given"))
        return;
    candidate *c = SG_APPEND(r->all, r->count);
    double score = sg_figure(row, sweeps ? "sweep_score" : "score");
    *c = (candidate){row, json_string_value(json_object_get(row, "name")),
                     isnan(score) ? INFINITY : score, .cost = INFINITY};
    c->given = sg_has(row, "given") ? place_among_given(r->request, c->name) : -1;
    c->kind = 8 * order + 4 * sg_has(row, "forward") + 2 * sg_has(row, "complex") + needs_structure;
}

static bool set_prices(ranking *r)
{
    const sg_prices *named = &r->request->filters.prices;
    int operators = r->bed->operators,
        count = operators > SG_MAX_OPERATORS ? operators : SG_MAX_OPERATORS;
    r->prices = sg_alloc((size_t)count, sizeof *r->prices);
    for (int op = 0; op < count; op++) {
        bool is_named = op < SG_MAX_OPERATORS && named->named >> op & 1;
        if (is_named && operators && op >= operators) {
            sg_error("--cost names %c, but the problem has %d operators", 'A' + op, operators);
            return false;
        }
        r->prices[op] = r->request->prices && op < operators ? r->request->prices[op]
                        : is_named                           ? named->of[op]
                                                             : 1;
        if (!(r->prices[op] >= 0 && r->prices[op] <= 1e12)) {
            sg_error("a flow costs from 0 to 1e12, not %g", r->prices[op]);
            return false;
        }
        r->mean_price +=
            op < (operators ? operators : 2) ? r->prices[op] / (operators ? operators : 2) : 0;
    }
    if (r->mean_price == 0)
        sg_error("some flow must cost more than 0");
    return r->mean_price > 0;
}

static int run_ranking(json_t *rows, ranking *r)
{
    if (r->count > 0)
        qsort(r->all, r->count, sizeof *r->all, better_score_first);
    double budget = find_one_that_suffices(r);
    if (r->best) {
        try_the_rest(r);
        give_second_chances(r);
        add_records(rows, r);
    }
    size_t tried = judge_orders(r);
    if (!goes_on(r))
        return SG_EXIT_FAILED;
    if (tried == 0) {
        sg_error("no scheme that passes the filters can run on this problem");
        return SG_EXIT_UNUSABLE;
    }
    if (!r->best)
        sg_error("no scheme reaches an error of %g: up to a cost of %.3g, the least was %.1e",
                 r->request->tolerance, budget, r->least_error);
    return r->best ? SG_EXIT_DONE : SG_EXIT_FAILED;
}

int sg_rank(json_t *rows, sg_testbed *bed, const sg_rank_request *request)
{
    ranking r = {bed, request, .least_error = INFINITY,
                 .next_report = time(NULL) + QUIET_SECONDS + 1};
    json_t *listed = json_array();
    int status = names_differ(request) && set_prices(&r)
                     ? sg_list(listed, &request->filters, request->given, request->count)
                     : SG_EXIT_UNUSABLE;
    for (size_t i = 0; status == SG_EXIT_DONE && i < json_array_size(listed); i++)
        add_candidate(&r, json_array_get(listed, i));
    if (status == SG_EXIT_DONE)
        status = run_ranking(rows, &r);
    for (size_t i = 0; i < r.count; i++)
        close_candidate(&r.all[i]);
    free(r.all);
    free(r.prices);
    json_decref(listed);
    return status;
}
