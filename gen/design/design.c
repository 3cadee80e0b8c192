/* Designing a scheme, from a request to its file. */
#include "design/design.h"

#include "analyse/facts.h"
#include "design/feasible.h"
#include "design/known.h"
#include "design/processor.h"
#include "design/result.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The request itself, two with fewer stages, one with equal steps of A, and a composition. */
enum { MOST_POPULATIONS = 5 };

typedef struct {
    const sg_request *request;
    sg_algebra algebra;
    sg_error_map error;
    sg_population populations[MOST_POPULATIONS];
    size_t count;
} design;

static void add_population(design *d, const sg_request *easier, sg_algebra *algebra,
                           const sg_error_map *error)
{
    if (easier->stages < 1)
        return;
    sg_equations *equations = &d->populations[d->count].equations;
    if (sg_equations_init(equations, easier, algebra, error) &&
        sg_has_unknowns_for(easier, equations->condition_count))
        d->count++;
    else
        sg_equations_free(equations);
}

/* Every composition is a splitting, and has far fewer conditions to meet. */
static void add_composition(design *d)
{
    sg_request easier = *d->request;
    easier.pattern = SG_PATTERN_COMPOSITION;
    easier.stages -= easier.stages % 2 == 0;
    easier.assume.count = 0;
    easier.gradient = false;
    sg_algebra algebra = sg_algebra_open(&easier);
    sg_error_map error;
    if (sg_error_map_init(&error, &easier, &algebra))
        add_population(d, &easier, &algebra, &error);
    sg_error_map_free(&error);
    sg_algebra_close(&algebra);
}

static void add_easier_problems(design *d)
{
    const sg_request *r = d->request;
    if (r->from || r->hold_count > 0 || r->nodes > 0 || r->sampling > 0)
        return;
    bool composes = r->pattern == SG_PATTERN_COMPOSITION;
    sg_request easier = *r;
    for (int rung = 0; rung < 2; rung++) {
        easier.stages -= composes && r->symmetry != SG_ASYMMETRIC ? 2 : 1;
        add_population(d, &easier, &d->algebra, &d->error);
    }
    /* From equal steps of A, with B's solved for, the best complex schemes are near. */
    easier = *r;
    easier.range[SG_A] = SG_EQUAL;
    if (!composes && r->range[SG_A] != SG_EQUAL && r->range[SG_B] == SG_COMPLEX)
        add_population(d, &easier, &d->algebra, &d->error);
    if (r->pattern < SG_PATTERN_COMPOSITION && r->range[SG_A] == r->range[SG_B] &&
        sg_order_length(&r->order) == 1 && sg_order_plain(&r->order) >= 6 &&
        (sg_sub_solvers_order(&r->assume.solvers) == 0))
        add_composition(d);
}

static bool set_up(design *d)
{
    const sg_request *r = d->request;
    sg_equations bare;
    bool feasible = sg_equations_init(&bare, r, &d->algebra, NULL) &&
                    sg_request_is_feasible(r, bare.condition_count);
    sg_equations_free(&bare);
    if (!feasible || !sg_error_map_init(&d->error, r, &d->algebra))
        return false;
    add_population(d, r, &d->algebra, &d->error);
    if (r->processed && d->populations->equations.ansatz.bound_count > 0)
        sg_warning("only the kernel keeps to the bounds: a processor's steps sum to 0, so some "
                   "go backward");
    add_easier_problems(d);
    return true;
}

static void rank(const sg_population *p, sg_design_result *result)
{
    result->root_count = p->roots.count;
    result->ranking = sg_alloc(p->roots.count, sizeof *result->ranking);
    for (size_t i = 0; i < p->roots.count; i++) {
        sg_ranked_root *row = &result->ranking[i];
        sg_flow_list flows = sg_ansatz_flows(&p->equations.ansatz, p->roots.items[i].x);
        row->error = p->roots.items[i].error;
        for (size_t j = 0; j < flows.count; j++) {
            double complex step = flows.items[j].step;
            row->longest_step = fmax(row->longest_step, cabs(step));
            row->largest_argument = fmax(row->largest_argument, fabs(carg(step)) * 180 / M_PI);
        }
        free(flows.items);
    }
}

/* Of a scheme and its conjugate, picks the one whose first imaginary part is negative. */
static void pick_conjugate(const sg_equations *e, double *x)
{
    const sg_ansatz *a = &e->ansatz;
    const sg_coefficient *first = a->typed, *end = a->typed + a->typed_count;
    while (first < end && (first->im == SG_NO_UNKNOWN || fabs(x[first->im]) < 1e-7))
        first++;
    if (first == end || x[first->im] < 0)
        return;
    for (size_t j = 0; j < a->typed_count; j++) {
        if (a->typed[j].im != SG_NO_UNKNOWN)
            x[a->typed[j].im] *= -1;
        if (a->gradients[j].im != SG_NO_UNKNOWN)
            x[a->gradients[j].im] *= -1;
    }
    for (size_t k = a->unknowns + 1; k < e->unknowns; k += 2)
        x[k] *= -1;
}

/* The commands that give this file again, however the search ended. */
static char *source_of(const sg_request *request, const sg_design_result *result)
{
    static const char command[] = "splitgen design ";
    sg_request made = *request;
    made.starts = result->starts;
    sg_text source = {0};
    const char *earlier = request->from_source;
    if (earlier && strncmp(earlier, command, strlen(command)) == 0 &&
        strlen(earlier) < SG_MAX_STRING / 2) {
        const char *remark = strstr(earlier, " (interrupted)");
        sg_text_add_bytes(&source, earlier, remark ? (size_t)(remark - earlier) : strlen(earlier));
        sg_text_add_flag(&source, "-o", request->from);
        sg_text_add(&source, " && ");
    }
    sg_text_add(&source, command);
    sg_text_add_request(&source, &made);
    sg_text_add(&source, result->interrupted ? " (interrupted)" : "");
    return sg_text_take(&source);
}

static void price(const sg_request *r, sg_design_result *result)
{
    sg_sources sources = {0};
    sg_sources_add(&sources, "designed.lua", result->file);
    sg_checked scheme;
    if (sg_checked_adopt(&scheme, sg_load_sources(&sources, 0)) == SG_EXIT_DONE) {
        json_t *figures = sg_requested_figures(&scheme, &(sg_show_request){.prices = r->prices});
        result->cost = sg_figure(figures, "cost");
        result->score = sg_figure(figures, "score");
        json_decref(figures);
    }
    sg_checked_close(&scheme);
    sg_sources_free(&sources);
}

static int write_root(design *d, const sg_root *root, sg_design_result *result)
{
    double *x = root->x;
    const sg_request *r = d->request;
    const sg_equations *equations = &d->populations->equations;
    if (!r->from && r->hold_count == 0)
        pick_conjugate(equations, x);
    sg_designed designed = {.ansatz = &equations->ansatz, .x = x};
    int status = SG_EXIT_FAILED;
    if ((!r->processed ||
         sg_find_processor(r, &d->algebra, equations, root, &designed.processor)) &&
        (!r->embedded || sg_find_estimate(r, designed.ansatz, x, &designed.estimate))) {
        sg_text file = {0};
        char *source = source_of(r, result);
        status = sg_add_designed_file(&file, r, &designed, source);
        result->file = status == SG_EXIT_DONE ? sg_text_take(&file) : NULL;
        free(source);
    }
    if (result->file && r->prices.named)
        price(r, result);
    if (result->file && r->nodes == 0) {
        sg_flow_list flows = sg_ansatz_flows(designed.ansatz, x);
        result->known_as = sg_catalogue_name_of(&flows, r->operators);
        free(flows.items);
    }
    free(designed.processor.items);
    free(designed.estimate.weights);
    return status;
}

static int search(design *d, const sg_watcher *watcher, sg_design_result *result)
{
    const sg_request *r = d->request;
    const sg_roots *roots = &d->populations->roots;
    result->starts = sg_search(r, d->populations, d->count, watcher, &result->interrupted);
    rank(d->populations, result);
    if (roots->count >= (size_t)r->root)
        return write_root(d, &roots->items[r->root - 1], result);
    if (result->interrupted)
        sg_error("interrupted before it found a scheme to write");
    else if (roots->count > 0)
        sg_error("there is no root %ld: the search found %zu", r->root, roots->count);
    else
        sg_error("found no such scheme in its budget of %ld starts; try more --stages, more "
                 "--starts or looser bounds",
                 result->starts);
    return SG_EXIT_FAILED;
}

int sg_design(sg_request *request, const sg_watcher *watcher, sg_design_result *result)
{
    *result = (sg_design_result){0};
    if (!sg_request_complete(request))
        return SG_EXIT_UNUSABLE;
    design d = {request, .algebra = sg_algebra_open(request)};
    int status =
        set_up(&d) ? search(&d, watcher ? watcher : &(sg_watcher){0}, result) : SG_EXIT_UNUSABLE;
    for (size_t i = 0; i < d.count; i++)
        sg_population_free(&d.populations[i]);
    sg_error_map_free(&d.error);
    sg_algebra_close(&d.algebra);
    return status;
}

void sg_design_result_free(sg_design_result *result)
{
    free(result->file);
    free(result->known_as);
    free(result->ranking);
    *result = (sg_design_result){0};
}
