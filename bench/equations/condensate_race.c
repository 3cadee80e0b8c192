/* Races splitsolve on Gross-Pitaevskii in 3D against a hand-written Blanes-Moan loop: at a plain
 * --tol with its check, and on a large grid in the same equal steps. */
#include "equations.h"
#include "support/diagnostic.h"
#include "support/memory.h"
#include "support/program.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    equation e;
    char *keys;
    double complex *initial, *exact, *u;
} entry;

static entry open_entry(size_t n, double time)
{
    const equation *e = equations;
    while (!e->has_trap)
        e++;
    entry c = {.e = *e, .keys = sg_format("%s grid = %zu,", e->file.keys, n)};
    c.e.n = n, c.e.time = time, c.e.file.keys = c.keys, c.e.file.points = n * n * n;
    c.initial = sg_alloc(3 * c.e.file.points, sizeof *c.u);
    c.exact = c.initial + c.e.file.points, c.u = c.exact + c.e.file.points;
    run_splitsolve(&c.e.file, 0, "--tol", 1e-2, c.initial);
    return c;
}

static void close_entry(entry *c)
{
    free(c->initial);
    free(c->keys);
}

/* Of the loop in the fewest steps that reach the goal, to 6%; or `best`, if that is less. */
static double ideal_seconds(entry *c, const char *scheme, double goal, double best)
{
    const double HIGHEST_ORDER = 9; /* that an error has been seen to fall at */
    for (double steps = 16;;) {
        double seconds = split_step_run(&c->e, scheme, c->initial, (long)steps, c->u);
        double excess = relative_error(&c->e.file, c->u, c->exact) / goal;
        if (excess <= 1)
            printf("  %s reaches it in %.0f steps, and %.2f s\n", scheme, steps, seconds);
        double more = fmax(pow(excess, 1 / HIGHEST_ORDER), 1.06);
        if (excess <= 1 || seconds * more > best)
            return excess <= 1 ? fmin(seconds, best) : best;
        steps = ceil(steps * more);
    }
}

/* By then this grid itself errs by 4e-9. */
static double race_with_check(double goal)
{
    static const char *const schemes[] = {"blanes_moan_srkn11b", "blanes_moan_srkn14a",
                                          "blanes_moan_srkn6b"};
    entry c = open_entry(64, 6);
    double best = INFINITY;
    printf("\nGross-Pitaevskii on 64^3 points, to t = 6 at %g\n", goal);
    split_step_run(&c.e, schemes[1], c.initial, 100, c.exact);
    for (size_t i = 0; i < SG_COUNT(schemes); i++)
        best = ideal_seconds(&c, schemes[i], goal, best);
    double ours = run_splitsolve(&c.e.file, c.e.time, "--tol", goal, c.u);
    double ratio = relative_error(&c.e.file, c.u, c.exact) <= 3 * goal ? best / ours : NAN;
    printf("  with our check: %.2f times the best loop's speed (target 0.5)\n", ratio);
    close_entry(&c);
    return ratio;
}

static double race_in_equal_steps(void)
{
    enum { STEPS = 10 };
    entry c = open_entry(128, 0.6);
    c.e.file.scheme = "blanes_moan_srkn11b";
    double theirs = split_step_run(&c.e, c.e.file.scheme, c.initial, STEPS, c.exact);
    double ours = run_splitsolve(&c.e.file, c.e.time, "--steps", STEPS, c.u);
    theirs = fmin(theirs, split_step_run(&c.e, c.e.file.scheme, c.initial, STEPS, c.exact));
    double ratio = relative_error(&c.e.file, c.u, c.exact) < 1e-9 ? theirs / ours : NAN;
    printf("On 128^3, in %d equal steps of %s: %.2f (target 1.4)\n", STEPS, c.e.file.scheme, ratio);
    close_entry(&c);
    return ratio;
}

int main(int argc, char **argv)
{
    (void)argc;
    sg_program_start(argv[0]);
    bool ok = !isnan(race_with_check(1e-8));
    ok &= !isnan(race_in_equal_steps());
    if (!ok)
        sg_error("a run failed, warned, or missed three times its tolerance");
    return sg_program_finish(ok ? SG_EXIT_DONE : SG_EXIT_FAILED);
}
