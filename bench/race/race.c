/* Races our schemes against peers, in CPU time to reach an error, and draws work against precision.
 * Each side gets the fewest steps, or the loosest tolerance, that reaches the error.
 * Usage: race [ROW...] */
#include "bench/report.h"
#include "catalogue.h"
#include "common/chart.h"
#include "common/clock.h"
#include "contender.h"
#include "support/diagnostic.h"
#include "support/flags.h"
#include "support/memory.h"
#include "support/program.h"

#include <stdio.h>
#include <stdlib.h>

static const long MOST_STEPS = 20000;

/* Tolerances in a row that must reach the error, for our figure that owes nothing to luck. */
enum { STEADY = 4 };

/* A contender on one problem, at some effort. */
typedef struct {
    contender who;
    void *ctx;
    const sg_case *problem;
    double *u;
    long steps;
    double tolerance, error, seconds;
} entry;

static entry enter(contender who, const sg_case *problem)
{
    return (entry){who, who.open(&who, problem), problem, sg_alloc(problem->points, sizeof(double)),
                   .seconds = INFINITY};
}

static void withdraw(entry *e)
{
    if (e->ctx)
        e->who.close(e->ctx);
    free(e->u);
}

static double run_once(entry *e)
{
    double seconds = e->who.run(e->ctx, e->steps, e->tolerance, e->u);
    e->error = isnan(seconds) ? INFINITY : sg_case_error(e->problem, e->u);
    return seconds;
}

static void find_fewest_steps(entry *e, double goal)
{
    long failing = 0, enough = 0;
    for (e->steps = 16; e->steps <= MOST_STEPS && e->steps > failing;) {
        run_once(e);
        *(e->error <= goal ? &enough : &failing) = e->steps;
        e->steps = enough ? (failing + enough) / 2 : 2 * e->steps;
    }
    e->steps = enough ? enough : failing;
}

/* The error does not fall steadily with the tolerance. `streak` tolerances in a row, an eighth of a
 * decade apart, must reach the goal; the search ends once a run takes far longer than `rival`. */
static void find_loosest_tolerance(entry *e, double goal, int streak, double rival)
{
    int notch = 8, reached = 0;
    for (double seconds = 0; notch <= 112 && reached < streak && !(seconds > 4 * rival); notch++) {
        e->tolerance = pow(10, -notch / 8.0);
        seconds = run_once(e);
        reached = e->error <= goal ? reached + 1 : 0;
    }
    e->tolerance = pow(10, -(reached == streak ? notch - streak : notch) / 8.0);
}

/* Turn about, so that all see the same machine. */
static void time_together(entry *entries, size_t count, double seconds)
{
    for (size_t i = 0; i < count; i++)
        entries[i].seconds = INFINITY;
    for (double end = sg_wall_seconds() + seconds; sg_wall_seconds() < end;)
        for (entry *e = entries; e < entries + count; e++)
            for (int run = 0; e->ctx && run < 3; run++)
                e->seconds = fmin(e->seconds, run_once(e));
}

/* Has no `ctx` if none reaches the goal. */
static entry fastest_of(const contender *field, size_t count, const sg_case *problem, double goal,
                        int streak)
{
    entry pair[2] = {{.seconds = INFINITY}}, *best = &pair[0], *challenger = &pair[1];
    for (size_t i = 0; i < count; i++) {
        *challenger = enter(field[i], problem);
        if (challenger->who.by_tolerance)
            find_loosest_tolerance(challenger, goal, streak, best->seconds);
        else
            find_fewest_steps(challenger, goal);
        run_once(challenger);
        if (challenger->error <= goal)
            time_together(pair, 2, 0.1);
        if (challenger->seconds < best->seconds) {
            entry beaten = *best;
            *best = *challenger;
            *challenger = beaten;
        }
        withdraw(challenger);
    }
    return *best;
}

/* The peer and our scheme at other efforts, for the picture. */
static void trace(const entry *peer, const entry *ours, sg_chart *chart)
{
    enum { LOOSEST = -4, NOTCHES = 7 };
    entry points[2 * NOTCHES];
    for (int i = 0; i < 2 * NOTCHES; i++) {
        int notch = LOOSEST + i % NOTCHES;
        entry *e = &points[i];
        *e = i < NOTCHES ? *peer : *ours;
        e->steps = lround((double)e->steps * pow(1.6, notch));
        e->tolerance = fmin(0.5, e->tolerance * pow(10, -notch));
    }
    time_together(points, SG_COUNT(points), 3);
    for (int i = 0; i < 2 * NOTCHES; i++) {
        const entry *e = &points[i];
        if (e->ctx && e->error < 1e-2)
            sg_chart_add(chart, e->who.name, e->seconds, e->error)->dashed = i < NOTCHES;
    }
}

typedef struct {
    const sg_benchmark *benchmark;
    sg_settings settings;
    double goal;
    const char *scheme; /* in equal steps; or NULL for our best under --tol */
    const contender *peers;
    size_t peer_count;
    double target; /* or 0 */
} race;

static entry our_best(const race *r, const sg_case *problem, int streak)
{
    static const char *const names[] = {"ext10", "ext12", "ext8", "ext6", "ext4", "opt_6"};
    contender field[SG_COUNT(names)];
    for (size_t i = 0; i < SG_COUNT(names); i++)
        field[i] = catalogue_contender(r->scheme ? r->scheme : names[i], !r->scheme);
    return fastest_of(field, r->scheme ? 1 : SG_COUNT(names), problem, r->goal, streak);
}

static void print_entry(const entry *e, const entry *peer, const char *remark)
{
    char *effort =
        e->steps ? sg_format("%ld steps", e->steps) : sg_format("tol %.1e", e->tolerance);
    printf("    %-17s %-12s error %.1e %9.3f ms", e->who.name, effort, e->error, 1e3 * e->seconds);
    if (e != peer && peer->ctx)
        printf(" %6.2f times as fast%s", peer->seconds / e->seconds, remark);
    printf("\n");
    free(effort);
}

static bool hold(const race *r, size_t row, sg_chart *chart)
{
    sg_case problem;
    if (sg_case_set(&problem, r->benchmark, &r->settings, sg_catalogue_find("ext6"), NULL))
        return false;
    sg_case_solve(&problem);
    *chart = (sg_chart){.title = sg_case_title(&problem), .work = "CPU seconds"};
    printf("%zu. %s: to an error of %g", row, chart->title, r->goal);
    if (r->target > 0)
        printf(" (target: %g times as fast)", r->target);
    printf("\n");
    entry entries[] = {fastest_of(r->peers, r->peer_count, &problem, r->goal, 1),
                       our_best(r, &problem, 1),
                       r->scheme ? (entry){.ctx = NULL} : our_best(r, &problem, STEADY)};
    const entry *peer = &entries[0], *ours = &entries[1], *steady = &entries[2];
    time_together(entries, SG_COUNT(entries), 1.5);
    if (!peer->ctx)
        printf("    %s\n", r->peer_count ? "the peer did not reach the error"
                                         : "no peer: this build's SUNDIALS lacks it");
    for (const entry *e = entries; e < entries + SG_COUNT(entries); e++)
        if (e->ctx)
            print_entry(e, peer, e == steady ? ", steadily" : "");
    trace(peer, steady->ctx ? steady : ours, chart);
    fflush(stdout);
    bool reached = ours->ctx;
    if (!reached)
        sg_error("none of our schemes reached the error");
    for (size_t i = 0; i < SG_COUNT(entries); i++)
        withdraw(&entries[i]);
    sg_case_free(&problem);
    return reached;
}

int main(int argc, char **argv)
{
    const sg_settings smooth = {.nu = 0.03, .time = 2 * M_PI, .grid = 512};
    const sg_settings tight = {.nu = 0.03, .time = 2 * M_PI, .grid = 128};
    const sg_settings steep = {.nu = 0.003, .time = 2 * M_PI, .grid = 2048};
    const race races[] = {
        {&sg_example1, smooth, 1e-10, NULL, &etdrk4, 1, 15},
        {&sg_example1, tight, 1e-10, NULL, &etdrk4_about_the_mean, 1, 3},
        {&sg_example1, steep, 1e-10, NULL, &etdrk4_about_the_mean, 1, 3},
        {&sg_example1, steep, 1e-6, NULL, &etdrk4_about_the_mean, 1, 1.5},
        {&sg_example2, {.space = SG_FD}, 1e-9, NULL, cvode, cvode_count, 1},
        {&sg_example2, {.space = SG_SPECTRAL}, 1e-9, NULL, cvode, cvode_count, 5},
        {&sg_example1, smooth, 1e-10, NULL, splitting_steps, splitting_step_count, 0},
        {&sg_example1, smooth, 1e-10, "ext6", &etdrk4, 1, 4},
        {&sg_example1, tight, 1e-4, NULL, &etdrk4_about_the_mean, 1, 0},
        {&sg_example2, {.nu = 0.1, .time = 3, .grid = 4000}, 1e-6, NULL, cvode, cvode_count, 0},
    };
    sg_program_start(argv[0]);
    printf("CPU time to reach an error, on one core. SUNDIALS: %s\n", sundials_version);
    sg_chart charts[SG_COUNT(races)] = {0};
    size_t count = argc > 1 && (size_t)argc <= SG_COUNT(races) ? (size_t)argc - 1 : SG_COUNT(races);
    int status = SG_EXIT_DONE;
    for (size_t i = 0; !status && i < count; i++) {
        long row = (long)i + 1;
        if (argc > 1 && !sg_flag_integer("ROW", argv[i + 1], 1, SG_COUNT(races), &row))
            status = SG_EXIT_UNUSABLE;
        else if (!hold(&races[row - 1], (size_t)row, &charts[i]))
            status = SG_EXIT_FAILED;
    }
    if (!status && !(status = sg_charts_draw("race.svg", charts, count, 2)))
        printf("Work against precision: race.svg\n");
    for (size_t i = 0; i < count; i++) {
        free((char *)charts[i].title);
        sg_chart_free(&charts[i]);
    }
    return sg_program_finish(status);
}
