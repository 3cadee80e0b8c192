/* What verifying, designing and ranking cost, as whole runs of splitgen, beside the budget for
 * each. */
#include "common/clock.h"
#include "support/diagnostic.h"
#include "support/file.h"
#include "support/memory.h"
#include "support/process.h"
#include "support/program.h"

#include <stdbool.h>
#include <stdlib.h>
#include <sys/resource.h>

#define SPLITGEN (BUILD_FOLDER "/bin/splitgen")
#define ON_CHAIN(qubits)                                                                           \
    "--pauli", (BUILD_FOLDER "/bench/chain" #qubits ".txt"), "--time", "2", "--tol", "1e-5"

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
    {"bound, order 4, 100 qubits", 10, {SPLITGEN, "measure", "suzuki_1990", ON_CHAIN(100)}},
    {"bound, order 6, 100 qubits", 10, {SPLITGEN, "measure", "yoshida_6a", ON_CHAIN(100)}},
    {"true error, order 4, 10 qubits", 10, {SPLITGEN, "measure", "suzuki_1990", ON_CHAIN(10)}},
    {"rank, 8 qubits", 20, {SPLITGEN, "rank", ON_CHAIN(8)}},
    {"rank, order 4, 100 qubits", 20, {SPLITGEN, "rank", "--order", "4", ON_CHAIN(100)}},
    {"rank, 100 qubits", 60, {SPLITGEN, "rank", ON_CHAIN(100)}},
};

/* A Heisenberg chain in a field. */
static bool write_chain(int qubits)
{
    sg_text terms = {0};
    for (int i = 0; i + 1 < qubits; i++)
        for (const char *p = "XYZ"; *p; p++)
            sg_text_printf(&terms, "1 [%c%d %c%d]\n", *p, i, *p, i + 1);
    for (int i = 0; i < qubits; i++)
        sg_text_printf(&terms, "0.%d [Z%d]\n", 3 + i % 5, i);
    char *path = sg_format("%s/bench/chain%d.txt", BUILD_FOLDER, qubits);
    bool written = sg_file_write(path, &terms) == SG_EXIT_DONE;
    free(path);
    sg_text_free(&terms);
    return written;
}

int main(int argc, char **argv)
{
    (void)argc;
    sg_program_start(argv[0]);
    FILE *discarded = tmpfile();
    printf("\nThe verifier\n%-32s %9s %9s %18s\n", "", "seconds", "budget", "peak MB so far");
    bool ok = discarded && write_chain(8) && write_chain(10) && write_chain(100);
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
