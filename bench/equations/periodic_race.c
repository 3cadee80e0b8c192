/* Races splitsolve at a plain --tol, checks included, against ETDRK4 with ideal steps and no check.
 * Usage: periodic_race [--agree] [NAME...]. With --agree it only compares the two at 1e-7. */
#include "common/clock.h"
#include "equations.h"
#include "support/diagnostic.h"
#include "support/memory.h"
#include "support/process.h"
#include "support/program.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { GOALS = 3, MOST_RUNS = 20 };

static const double GOAL[GOALS] = {1e-4, 1e-7, 1e-10};
static const double NOTICEABLE = 0.004; /* seconds of the peer's */

/* ETDRK4 in 1, 2, 4, ... steps. */
typedef struct {
    equation e;
    char *keys;
    size_t values;
    double complex *initial, *exact, *u, *run[MOST_RUNS];
    double error[MOST_RUNS], seconds_a_step;
    int runs;
} race_entry;

/* The last two runs, extrapolated, are the reference. */
static bool converge(race_entry *c, double accuracy)
{
    etdrk4 *peer = etdrk4_open(&c->e, c->initial);
    double change = INFINITY;
    c->seconds_a_step = INFINITY;
    for (; c->runs < MOST_RUNS && !(change < 30 * accuracy); c->runs++) {
        double complex *u = c->run[c->runs] = sg_alloc(c->values, sizeof *u);
        c->seconds_a_step =
            fmin(c->seconds_a_step, ldexp(etdrk4_run(peer, 1L << c->runs, u), -c->runs));
        change = c->runs ? relative_error(&c->e.file, c->run[c->runs - 1], u) : INFINITY;
    }
    etdrk4_close(peer);
    for (size_t i = 0; i < c->values; i++)
        c->exact[i] = (16 * c->run[c->runs - 1][i] - c->run[c->runs - 2][i]) / 15;
    for (int i = 0; i < c->runs; i++)
        c->error[i] = relative_error(&c->e.file, c->run[i], c->exact);
    return change < 30 * accuracy;
}

/* Between the runs that straddle the goal, or past the last at order 4. */
static double fewest_steps(const race_entry *c, double goal)
{
    int i = c->runs - 1;
    while (i >= 0 && c->error[i] <= goal)
        i--;
    if (i < 0)
        return 1;
    if (!isfinite(c->error[i]))
        return ceil(fmax(ldexp(1, i) + 1, ldexp(pow(c->error[i + 1] / goal, 0.25), i + 1)));
    double order = i + 1 < c->runs ? log2(c->error[i] / c->error[i + 1]) : 4;
    return ceil(ldexp(pow(c->error[i] / goal, 1 / order), i));
}

/* NaN unless the error is within three times the goal. */
static double our_seconds(race_entry *c, double goal)
{
    double seconds = run_splitsolve(&c->e.file, c->e.time, "--tol", goal, c->u);
    return relative_error(&c->e.file, c->u, c->exact) <= 3 * goal ? seconds : NAN;
}

/* Gives whether every result counted. After the three ratios comes the worst that is noticeable. */
static bool race(race_entry *c, bool only_agree, double *ratio)
{
    bool ok = !isnan(run_splitsolve(&c->e.file, 0, "--tol", 1e-2, c->initial)) &&
              converge(c, only_agree ? 1e-7 : 1e-10);
    printf("  %-20s", c->e.file.example);
    for (int g = 0; ok && g < GOALS; g++) {
        if (only_agree && g != 1)
            continue;
        double ours = our_seconds(c, GOAL[g]), steps = fewest_steps(c, GOAL[g]);
        ratio[g] = steps * c->seconds_a_step / ours;
        if (steps * c->seconds_a_step > NOTICEABLE)
            ratio[GOALS] = fmin(ratio[GOALS], ratio[g]);
        printf("  %6.0f %8.1f %7.0e %6.2f", steps, 1e3 * ours,
               relative_error(&c->e.file, c->u, c->exact), ratio[g]);
    }
    printf("\n");
    fflush(stdout);
    return ok && !isnan(ratio[0] + ratio[1] + ratio[2]);
}

static race_entry open_entry(const equation *e)
{
    race_entry c = {.e = *e};
    c.e.file.keys = c.keys = sg_format("%s grid = %zu,", e->file.keys, e->n);
    c.e.file.points = (size_t)pow((double)e->n, e->file.dims);
    c.values = c.e.file.points * (size_t)e->file.fields;
    c.initial = sg_alloc(3 * c.values, sizeof *c.u);
    c.exact = c.initial + c.values, c.u = c.exact + c.values;
    return c;
}

static void close_entry(race_entry *c)
{
    for (int i = 0; i < c->runs; i++)
        free(c->run[i]);
    free(c->initial);
    free(c->keys);
}

static bool hold(const equation *e, bool only_agree, double *ratio)
{
    race_entry c = open_entry(e);
    bool ok = race(&c, only_agree, ratio);
    close_entry(&c);
    return ok;
}

/* No run meets a tolerance for so long, so the peer keeps the step that the start needs. */
static bool race_long_chaos(const equation *chaotic)
{
    const double START = 30, END = 3000;
    race_entry c = open_entry(chaotic);
    c.e.time = START;
    bool ok = !isnan(run_splitsolve(&c.e.file, 0, "--tol", 1e-2, c.initial)) && converge(&c, 1e-10);
    c.e.file.may_warn = true;
    printf("  %s to t = %g, with the step of its first %g:", chaotic->file.example, END, START);
    for (int g = 0; ok && g < GOALS; g++)
        printf(" %.2f", END / START * fewest_steps(&c, GOAL[g]) * c.seconds_a_step /
                            run_splitsolve(&c.e.file, END, "--tol", GOAL[g], c.u));
    printf(" (target 1)\n");
    close_entry(&c);
    return ok;
}

static double least_seconds(const char *const *argv)
{
    double least = INFINITY;
    FILE *out = tmpfile();
    for (int i = 0; out && i < 50; i++) {
        double began = sg_wall_seconds();
        if (sg_process_run(argv, (sg_streams){.out = out}) == 0)
            least = fmin(least, sg_wall_seconds() - began);
    }
    if (out)
        fclose(out);
    return least;
}

static bool race_paper_example(void)
{
    double ratio[GOALS + 1] = {0};
    printf("The paper's Example 1 (target 10 at 1e-10)\n");
    bool ok = hold(&paper_example, false, ratio);
    const char *solve[] = {(BUILD_FOLDER "/bin/splitsolve"),
                           (SOURCE_FOLDER "/examples/problems/example1.lua"), NULL};
    printf("As a whole process it takes %.1f ms more than `true` (target 5)\n",
           1e3 * (least_seconds(solve) - least_seconds((const char *[]){"true", NULL})));
    return ok;
}

int main(int argc, char **argv)
{
    sg_program_start(argv[0]);
    bool only_agree = argc > 1 && strcmp(argv[1], "--agree") == 0, ok = true;
    double sum[GOALS] = {0}, worst = INFINITY, count = 0;
    printf(
        "\nAt 1e-4, 1e-7 and 1e-10: ETDRK4's steps, our ms, our error, and our speed over its\n");
    for (const equation *e = equations; e < equations + equation_count; e++) {
        bool wanted = argc == 1 + only_agree;
        for (int i = 1 + only_agree; i < argc; i++)
            wanted |= strstr(e->file.example, argv[i]) != NULL;
        double ratio[GOALS + 1] = {1, 1, 1, INFINITY};
        ok &= !wanted || hold(e, only_agree, ratio);
        if (wanted && !only_agree && strcmp(e->file.example, "spin/1d_ks") == 0)
            ok &= race_long_chaos(e);
        for (int g = 0; wanted && g < GOALS; g++)
            sum[g] += log(ratio[g]);
        worst = fmin(worst, ratio[GOALS]);
        count += wanted;
    }
    if (!only_agree)
        printf("Geometric means: %.2f, %.2f and %.2f (targets 1.5, 4 and 8)\nThe worst that takes "
               "the peer over 4 ms is %.2f "
               "(target 0.5)\n",
               exp(sum[0] / count), exp(sum[1] / count), exp(sum[2] / count), worst);
    if (argc == 1)
        ok &= race_paper_example();
    if (!ok)
        sg_error("a run failed, warned, or missed three times its tolerance");
    return sg_program_finish(ok && count > 0 ? SG_EXIT_DONE : SG_EXIT_FAILED);
}
