/* The public calls that run schemes on the caller's own problem. */
#include "api/handle.h"

#include "emit/json.h"
#include "rank/own_matrices.h"
#include "rank/pauli_testbed.h"
#include "rank/ranking.h"
#include "support/diagnostic.h"
#include "support/flags.h"
#include "support/memory.h"
#include "support/scope.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ROWS = 64, USUAL_ROWS = 8 };
/* A bound's steps are only a number, so it may have more than a run. */
static const long MOST_BOUND_STEPS = 1L << 50;

typedef struct {
    const sg_gen_problem *problem;
    const char *const *flags;
    double time, tolerance;
    long steps[MOST_ROWS];
    size_t rows;
    sg_gen_scheme *const *schemes;
    sg_rank_request ranking;
    bool as_json;
} request;

static bool set_measure_flag(void *data, const char *flag, const char *value)
{
    request *r = data;
    if (value && strcmp(flag, "time") == 0)
        return sg_flag_real("--time", value, 1e-100, 1e100, &r->time);
    if (value && strcmp(flag, "tol") == 0)
        return sg_flag_real("--tol", value, 1e-15, 1, &r->tolerance);
    if (value && strcmp(flag, "steps") == 0)
        return sg_flag_integers("--steps", value, 1, SG_MAX_STEPS, r->steps, MOST_ROWS, &r->rows);
    return sg_flag_refuse("measure", flag, value);
}

/* The caller's own runs. */
typedef struct {
    sg_testbed bed;
    const sg_gen_problem *problem;
} external;

static double external_error(sg_testbed *bed, sg_entrant *e, long steps)
{
    const sg_gen_problem *p = ((external *)bed)->problem;
    double error = INFINITY;
    int status = p->run(p->context, e->spread.scheme->name, e->given, steps, &error);
    bed->stopped = status != SG_GEN_OK && status != SG_GEN_UNUSABLE;
    return status != SG_GEN_OK ? NAN : isnan(error) ? INFINITY : fabs(error);
}

static void free_external(sg_testbed *bed)
{
    free(bed);
}

/* A problem has one of the first two, or both. */
typedef struct {
    sg_testbed *exact, *bound;
    sg_pauli_sum sum;
} testbeds;

static bool open_testbeds(testbeds *t, const request *r)
{
    const sg_gen_problem *p = r->problem;
    *t = (testbeds){0};
    if (!!p->matrices + !!p->pauli_path + !!p->run != 1) {
        sg_error("a problem is matrices, a Pauli sum or the caller's own runs: give one of them");
    } else if (p->matrices) {
        t->exact =
            sg_matrix_testbed((const double complex *)p->matrices, p->count, p->size, r->time);
    } else if (p->run && p->count > SG_MAX_PAULI_TERMS) {
        sg_error("there are more flows than the limit of %d", SG_MAX_PAULI_TERMS);
    } else if (p->run) {
        external *e = sg_alloc(1, sizeof *e);
        *e = (external){{(int)p->count, p->projects, .is_external = true, .noise = p->noise,
                         .error = external_error, .free = free_external},
                        p};
        t->exact = &e->bed;
    } else if (sg_pauli_read(&t->sum, p->pauli_path, p->pauli)) {
        t->exact = sg_pauli_testbed(&t->sum, r->time);
        t->bound = sg_bound_testbed(&t->sum, r->time);
    }
    return t->exact || t->bound;
}

static void close_testbeds(testbeds *t)
{
    if (t->exact)
        t->exact->free(t->exact);
    if (t->bound)
        t->bound->free(t->bound);
    sg_pauli_free(&t->sum);
}

static double flows_of(const sg_entrant *e, long steps)
{
    bool projects = e->bed->projects && e->spread.scheme->traits.nonreal;
    return sg_cost_of_steps(sg_tariff_of(&e->spread, NULL, projects), steps);
}

/* What is not known is null: the steps, if they are 0. */
static json_t *row_of(const sg_entrant *e, sg_trial t)
{
    double known = t.steps ? 1 : NAN;
    return json_pack("{ss so so so so}", "scheme", e->spread.scheme->name, "steps",
                     t.steps ? json_integer(t.steps) : json_null(), "cost",
                     sg_json_real(known * (double)t.steps * e->spread.stages), "error",
                     sg_json_real(t.error), "flows", sg_json_real(known * flows_of(e, t.steps)));
}

static bool reaches(sg_entrant *e, double tolerance, sg_trial *found)
{
    long most = e->bed->is_bound ? MOST_BOUND_STEPS : SG_MAX_STEPS;
    if (sg_find_steps(e, tolerance, most, found))
        return true;
    if (!e->refused && !sg_interrupted())
        sg_error("%s%s does not reach an error of %g in up to %s steps; its least was %.1e, with "
                 "%ld%s",
                 e->bed->is_bound ? "the bound for " : "", e->spread.scheme->name, tolerance,
                 e->bed->is_bound ? "1e15" : "1e9", found->error, found->steps,
                 found->steps < most ? ", where rounding takes over" : "");
    *found = (sg_trial){0, NAN, false};
    return false;
}

/* Either entrant may have no testbed. */
static int add_rows(sg_text *out, const request *r, sg_entrant *exact, sg_entrant *bound)
{
    const sg_entrant *any = exact->bed ? exact : bound;
    sg_trial run = {0, NAN, false}, sure = run;
    if (bound->bed && sg_try_steps(bound, 1, INFINITY).steps && bound->refused &&
        !sg_interrupted()) {
        (exact->bed ? sg_warning : sg_error)("%s has no bound: %s", any->spread.scheme->name,
                                             sg_bound_refusal(bound->bed));
        if (!exact->bed)
            return SG_EXIT_UNUSABLE;
    }
    for (size_t i = 0; i < r->rows; i++) {
        json_t *row = row_of(any, exact->bed ? sg_try_steps(exact, r->steps[i], INFINITY)
                                             : (sg_trial){r->steps[i], NAN, false});
        if (bound->bed)
            sg_json_set(row, "bound",
                        sg_json_real(sg_try_steps(bound, r->steps[i], INFINITY).error));
        sg_api_add_json(out, row);
    }
    if (r->rows)
        return SG_EXIT_DONE;
    bool found = exact->bed && reaches(exact, r->tolerance, &run);
    bool bounded = bound->bed && reaches(bound, r->tolerance, &sure);
    if (!found && !bounded)
        return SG_EXIT_FAILED;
    json_t *row = row_of(any, run);
    if (bound->bed) {
        sg_json_set(row, "bound_steps", bounded ? json_integer(sure.steps) : json_null());
        sg_json_set(row, "bound_flows", sg_json_real(bounded ? flows_of(bound, sure.steps) : NAN));
    }
    sg_api_add_json(out, row);
    return SG_EXIT_DONE;
}

static int measure_on(sg_text *out, const request *r, const testbeds *t, const sg_checked *scheme)
{
    sg_entrant exact = {0}, bound = {0};
    const char *why = t->exact ? sg_entrant_open(&exact, t->exact, scheme) : NULL;
    why = t->bound ? sg_entrant_open(&bound, t->bound, scheme) : why;
    int operators = (t->exact ? t->exact : t->bound)->operators, status = SG_EXIT_UNUSABLE;
    if (why && scheme->form.operators != 2 && scheme->form.operators != 1 &&
        scheme->form.operators != operators)
        sg_error("%s is for %d operators, so it needs as many %s, but got %d", scheme->name,
                 scheme->form.operators, t->bound ? "terms" : "matrices", operators);
    else if (why)
        sg_error("%s cannot run on %d %s: %s", scheme->name, operators,
                 t->bound ? "Pauli terms" : "matrices", why);
    if (!why && !t->bound)
        sg_check_assumptions(t->exact, scheme);
    if (!why)
        status = add_rows(out, r, &exact, &bound);
    sg_entrant_close(&exact);
    sg_entrant_close(&bound);
    return status;
}

static int measure(sg_gen_scheme *scheme, const void *arguments, sg_text *out)
{
    request r = *(const request *)arguments;
    if (!sg_api_read_flags(r.flags, set_measure_flag, &r))
        return SG_EXIT_UNUSABLE;
    if (r.rows && r.tolerance > 0) {
        sg_error("--steps and --tol exclude each other: give one of them");
        return SG_EXIT_UNUSABLE;
    }
    if (r.problem->matrices && r.problem->count == 1) {
        sg_error("a splitting needs two matrices or more, but got one");
        return SG_EXIT_UNUSABLE;
    }
    if (!r.rows && r.tolerance == 0)
        for (; r.rows < USUAL_ROWS; r.rows++)
            r.steps[r.rows] = 1L << r.rows;
    sg_text_add(out, "");
    testbeds t;
    int status =
        open_testbeds(&t, &r) ? measure_on(out, &r, &t, &scheme->checked) : SG_EXIT_UNUSABLE;
    close_testbeds(&t);
    return status;
}

int sg_gen_measure(sg_gen *gen, sg_gen_scheme *scheme, const double *matrices, size_t count,
                   size_t size, const char *const *flags, const char **json)
{
    request r = {&(sg_gen_problem){matrices, .count = count, .size = size}, flags, .time = 1};
    return sg_api_call_verified(gen, matrices && json, (sg_scheme_call){scheme, measure, &r, false},
                                json);
}

int sg_gen_measure_pauli(sg_gen *gen, sg_gen_scheme *scheme, const char *path, const char *text,
                         const char *const *flags, const char **json)
{
    request r = {&(sg_gen_problem){.pauli_path = path, .pauli = text}, flags, .time = 1};
    return sg_api_call_verified(gen, path && json, (sg_scheme_call){scheme, measure, &r, false},
                                json);
}

static bool set_rank_flag(void *data, const char *flag, const char *value)
{
    static const char *const filters[] = {"order",  "operators", "forward",      "real",
                                          "a",      "b",         "max-argument", "without",
                                          "assume", "solver",    "cost"};
    request *r = data;
    if (!value && strcmp(flag, "json") == 0)
        return r->as_json = true;
    if (!value && strcmp(flag, "curves") == 0)
        return r->ranking.curves = true;
    if (value && (strcmp(flag, "time") == 0 || strcmp(flag, "tol") == 0))
        return set_measure_flag(r, flag, value);
    for (size_t i = 0; i < SG_COUNT(filters); i++)
        if (strcmp(flag, filters[i]) == 0)
            return sg_list_request_set(&r->ranking.filters, flag, value);
    return sg_flag_refuse("rank", flag, value);
}

static int rank(void *arguments, sg_text *out)
{
    request *r = arguments;
    if (!sg_api_read_flags(r->flags, set_rank_flag, r))
        return SG_EXIT_UNUSABLE;
    if (r->tolerance == 0) {
        sg_error("rank needs --tol, the error to reach");
        return SG_EXIT_UNUSABLE;
    }
    sg_sources *given = sg_alloc(r->ranking.count, sizeof *given);
    for (size_t i = 0; i < r->ranking.count; i++)
        given[i] = r->schemes[i]->sources;
    r->ranking.given = given;
    r->ranking.tolerance = r->tolerance;
    r->ranking.prices = r->problem->prices;
    r->ranking.progress = r->problem->progress;
    r->ranking.context = r->problem->context;
    json_t *rows = json_array();
    testbeds t;
    int status = open_testbeds(&t, r) ? sg_rank(rows, t.exact ? t.exact : t.bound, &r->ranking)
                                      : SG_EXIT_UNUSABLE;
    if (t.exact && t.exact->stopped)
        sg_error("a run ended the ranking");
    for (size_t i = 0; status == SG_EXIT_DONE && r->as_json && i < json_array_size(rows); i++)
        sg_api_add_json(out, json_incref(json_array_get(rows, i)));
    if (status == SG_EXIT_DONE && !r->as_json)
        sg_text_add_ranking(out, rows);
    close_testbeds(&t);
    json_decref(rows);
    free(given);
    return status;
}

int sg_gen_rank(sg_gen *gen, const sg_gen_problem *problem, sg_gen_scheme *const *schemes,
                size_t count, const char *const *flags, const char **text)
{
    request r = {problem, flags, .time = 1, .schemes = schemes, .ranking.count = count};
    return sg_api_call(gen, problem && text && sg_api_all_given(schemes, count), rank, &r, text);
}
