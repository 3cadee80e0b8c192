/* The starts come in generations. Each start is random, or a move from a root that an earlier
 * generation found, and is taken to a root and then down to a local minimum. */
#include "design/search.h"

#include "analyse/dense.h"
#include "design/descent.h"
#include "design/magnus_rows.h"
#include "design/moves.h"
#include "design/rho.h"
#include "support/memory.h"
#include "support/scope.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { GENERATION = 64, POPULATION = 64, STARTS_PER_CYCLE = 8 };

/* Of the starts, once there are roots to move from. */
static const double RANDOM_SHARE = 0.15, BORROWED_SHARE = 0.15;
/* With fewer roots than a crowd, the share of moves falls in proportion, but not below this. */
static const double CROWD = 16, LEAST_CROWDING = 0.7;
/* Two roots are one if they are as near as any of these, in their errors and in every step, as a
 * share of the mean step. The second is a flat valley, and the third a conjugate or an adjoint. */
static const struct {
    double error, steps;
} NEAR_COPIES[] = {{INFINITY, 0.05}, {1e-2, 0.5}, {1e-4, INFINITY}};

typedef struct {
    const sg_request *request;
    sg_population *populations;
    size_t count, capacity;
    const atomic_bool *stop;
    double began;
} search;

typedef struct {
    const search *search;
    sg_root_finder *solvers; /* its thread's, one for each population */
    long start;
    bool finished;
    sg_root root; /* with no x if it found none */
} trial;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* Each easier problem has one start of a cycle. */
static size_t population_of(const search *s, long start)
{
    size_t turn = (size_t)(start % STARTS_PER_CYCLE);
    return turn < s->count ? turn : 0;
}

/* The better a root, the more often. */
static const double *good_root(const sg_roots *roots, sg_random *random)
{
    double rank = pow(sg_uniform(random), 2) * fmin((double)roots->count, POPULATION);
    return roots->items[(size_t)rank].x;
}

static void choose_start(const search *s, long start, double *x)
{
    const sg_population *own = &s->populations[population_of(s, start)];
    const sg_ansatz *ansatz = &own->equations.ansatz;
    sg_random random = sg_random_of(s->request->seed, start);
    const sg_population *lender = &s->populations[sg_pick(&random, s->count)];
    double crowding = fmax(LEAST_CROWDING, fmin(1, (double)own->roots.count / CROWD));
    double draw = sg_uniform(&random);
    bool moves = own->roots.count > 0 && draw < (1 - RANDOM_SHARE - BORROWED_SHARE) * crowding;
    if (ansatz->nodes > 0) {
        sg_guess_rows(ansatz, moves ? good_root(&own->roots, &random) : NULL,
                      start == 0 ? &s->request->start : NULL, &random, x);
    } else if (moves) {
        const double *first = good_root(&own->roots, &random);
        sg_mutate(ansatz, first, good_root(&own->roots, &random), &random, x);
    } else if (s->request->start.count > 0 && (own->roots.count > 0 || start % 2 == 0)) {
        sg_fit_flows(ansatz, &s->request->start, &random, x);
        if (start > 0 && sg_pick(&random, 2))
            sg_mutate(ansatz, x, x, &random, x);
    } else if (lender != own && lender->roots.count > 0 && draw < 1 - RANDOM_SHARE) {
        sg_flow_list flows =
            sg_ansatz_flows(&lender->equations.ansatz, good_root(&lender->roots, &random));
        sg_fit_flows(ansatz, &flows, &random, x);
        free(flows.items);
    } else {
        sg_guess(ansatz, &random, x);
    }
}

static void try_start(void *data)
{
    trial *t = data;
    const search *s = t->search;
    if (*s->stop || (s->request->seconds > 0 && now() - s->began > s->request->seconds))
        return;
    size_t index = population_of(s, t->start);
    const sg_roots *roots = &s->populations[index].roots;
    sg_root_finder *solver = &t->solvers[index];
    if (!solver->equations)
        *solver = sg_root_finder_new(&s->populations[index].equations);
    sg_root root = {sg_alloc(solver->unknowns, sizeof(double)), INFINITY};
    choose_start(s, t->start, root.x);
    double rival = roots->count == s->capacity ? roots->items[roots->count - 1].error : INFINITY;
    if (sg_find_root(solver, root.x))
        root.error = solver->equations->sampling > 0
                         ? sg_descend_rho(solver, root.x, s->stop)
                         : sg_descend_from_root(solver, root.x, rival, s->stop);
    if (root.error < rival)
        t->root = root;
    else
        free(root.x);
    t->finished = !*s->stop;
}

static bool same_root(const sg_ansatz *ansatz, const sg_root *a, const sg_root *b)
{
    double errors = fabs(log(a->error / b->error)), steps = 0;
    for (size_t k = 0; k < ansatz->unknowns; k++)
        steps = fmax(steps, fabs(a->x[k] - b->x[k]) * ansatz->typed->length);
    for (size_t i = 0; i < SG_COUNT(NEAR_COPIES); i++)
        if (!(errors > NEAR_COPIES[i].error) && steps <= NEAR_COPIES[i].steps)
            return true;
    return false;
}

/* Takes the root over. It replaces its near-copies, unless one of them is as good. */
static void admit(sg_population *p, sg_root root, size_t capacity)
{
    sg_roots *roots = &p->roots;
    size_t place = 0;
    for (; place < roots->count && roots->items[place].error <= root.error; place++)
        if (same_root(&p->equations.ansatz, &roots->items[place], &root)) {
            free(root.x);
            return;
        }
    size_t kept = place;
    for (size_t i = place; i < roots->count; i++)
        if (same_root(&p->equations.ansatz, &roots->items[i], &root))
            free(roots->items[i].x);
        else
            roots->items[kept++] = roots->items[i];
    roots->items = sg_realloc(roots->items, kept + 1, sizeof root);
    memmove(roots->items + place + 1, roots->items + place, (kept - place) * sizeof root);
    roots->items[place] = root;
    roots->count = kept + 1;
    if (roots->count > capacity)
        free(roots->items[--roots->count].x);
}

/* Gives how many starts count: those before the first that was cut short. */
static long run_generation(const search *s, long first, long count)
{
    trial trials[GENERATION];
    sg_scope *scope = sg_scope_current();
#pragma omp parallel
    {
        sg_root_finder solvers[STARTS_PER_CYCLE] = {0};
#pragma omp for schedule(dynamic)
        for (long i = 0; i < count; i++) {
            trials[i] = (trial){s, solvers, .start = first + i};
            sg_scope_run(scope, try_start, &trials[i]);
        }
        for (size_t i = 0; i < s->count; i++)
            sg_root_finder_free(&solvers[i]);
    }
    if (scope && scope->out_of_memory)
        sg_out_of_memory();
    long finished = 0;
    while (finished < count && trials[finished].finished)
        finished++;
    for (long i = 0; i < count; i++)
        if (i < finished && trials[i].root.x)
            admit(&s->populations[population_of(s, first + i)], trials[i].root, s->capacity);
        else
            free(trials[i].root.x);
    return finished;
}

long sg_search(const sg_request *r, sg_population *populations, size_t count,
               const sg_watcher *watcher, bool *stopped)
{
    const atomic_bool never = false;
    const sg_scope *scope = sg_scope_current();
    search s = {r,
                populations,
                count,
                r->root > POPULATION ? (size_t)r->root : POPULATION,
                watcher->stop ? watcher->stop
                : scope       ? &scope->stop
                              : &never,
                now()};
    long done = 0;
    for (bool going = true; going && done < r->starts;) {
        long wanted = r->starts - done < GENERATION ? r->starts - done : GENERATION;
        long finished = run_generation(&s, done, wanted);
        done += finished;
        const sg_roots *roots = &populations->roots;
        sg_progress progress = {done, roots->count, roots->count ? roots->items->error : NAN,
                                now() - s.began};
        *stopped =
            *s.stop || (watcher->progress && !watcher->progress(watcher->context, &progress));
        going = finished == wanted && !*stopped;
    }
    return done;
}

void sg_population_free(sg_population *population)
{
    for (size_t i = 0; i < population->roots.count; i++)
        free(population->roots.items[i].x);
    free(population->roots.items);
    sg_equations_free(&population->equations);
}
