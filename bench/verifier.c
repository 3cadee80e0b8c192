/* What verifying and designing cost, as whole runs of splitgen, beside the budget for each. */
#include "common/clock.h"
#include "support/diagnostic.h"
#include "support/memory.h"
#include "support/process.h"
#include "support/program.h"

#include <stdbool.h>
#include <sys/resource.h>

#define SPLITGEN (BUILD_FOLDER "/bin/splitgen")

static const struct {
    const char *what;
    double budget;
    const char *argv[14];
} jobs[] = {
    {"order 10, 35 stages", 0.2, {SPLITGEN, "check", "sofroniou_spaletta_10_35"}},
    {"real triple jump, order 14",
     5,
     {SPLITGEN, "check", (SOURCE_FOLDER "/bench/triple_jump_14.lua")}},
    {"complex triple jump, order 14", 5, {SPLITGEN, "check", "complex_triple_jump_14"}},
    {"the whole catalogue", 15, {SPLITGEN, "list"}},
    {"design, order 6, 16 stages",
     20,
     {SPLITGEN, "design", "--pattern", "BAB", "--stages", "16", "--order", "6", "--a", "positive",
      "--b", "complex", "--forward"}},
};

int main(int argc, char **argv)
{
    (void)argc;
    sg_program_start(argv[0]);
    FILE *discarded = tmpfile();
    printf("\nThe verifier\n%-32s %9s %9s %18s\n", "", "seconds", "budget", "peak MB so far");
    bool ok = discarded;
    for (size_t i = 0; ok && i < SG_COUNT(jobs); i++) {
        double start = sg_seconds_on(CLOCK_MONOTONIC);
        ok = sg_process_run(jobs[i].argv, (sg_streams){NULL, discarded, discarded}) == 0;
        double seconds = sg_seconds_on(CLOCK_MONOTONIC) - start;
        struct rusage usage;
        getrusage(RUSAGE_CHILDREN, &usage);
        if (ok)
            printf("%-32s %9.3f %9.1f %18.0f\n", jobs[i].what, seconds, jobs[i].budget,
                   (double)usage.ru_maxrss / 1024);
        else
            sg_error("splitgen failed on: %s", jobs[i].what);
    }
    return sg_program_finish(ok ? SG_EXIT_DONE : SG_EXIT_FAILED);
}
