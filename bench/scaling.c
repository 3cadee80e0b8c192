/* splitsolve on large grids: two threads and two ranks against one core, and its memory in copies
 * of the field. Then its stepping of the paper's examples against the benchmarks' own. */
#include "support/diagnostic.h"
#include "support/file.h"
#include "support/memory.h"
#include "support/process.h"
#include "support/program.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#define PROGRAM(name) (BUILD_FOLDER "/bin/" name)

static const char PROBLEM[] = "scaling.lua";

/* The "seconds" of a program's JSON line. */
static double seconds_of(const char *const *argv)
{
    char line[1024] = "";
    FILE *out = tmpfile(), *warnings = tmpfile();
    if (out && warnings && sg_process_run(argv, (sg_streams){.out = out, .err = warnings}) == 0) {
        rewind(out);
        line[fread(line, 1, sizeof line - 1, out)] = '\0';
    }
    const char *member = strstr(line, "\"seconds\": ");
    if (!member) {
        sg_error("%s failed", argv[0]);
        exit(SG_EXIT_FAILED);
    }
    fclose(out);
    fclose(warnings);
    return strtod(strchr(member, ' '), NULL);
}

#define SECONDS(...) seconds_of((const char *const[]){__VA_ARGS__, "--json", NULL})

static void compare_ways(const char *name, int dims, double field_bytes, const char *flag,
                         const char *entries)
{
    int side = dims == 3 ? 128 : 1024;
    sg_text text = {0};
    sg_text_printf(&text,
                   "local side = {0, 2 * math.pi}\n"
                   "return problem {domain = {side, side%s}, grid = %d, times = 0.5, %s,\n"
                   "initial = 'sin(x)*cos(y + %s)/4', discrete = true}\n",
                   dims == 3 ? ", side" : "", side, entries, dims == 3 ? "z" : "x");
    if (sg_file_write(PROBLEM, &text))
        exit(SG_EXIT_FAILED);
    sg_text_free(&text);
    double one = INFINITY, threads = INFINITY, ranks = NAN;
    struct rusage usage = {0};
    for (int round = 0; round < 2; round++) {
        one = fmin(one, SECONDS(PROGRAM("splitsolve"), PROBLEM, flag));
        threads = fmin(threads, SECONDS(PROGRAM("splitsolve"), PROBLEM, flag, "--threads=2"));
        if (round == 0)
            getrusage(RUSAGE_CHILDREN, &usage);
        if (RANKS)
            ranks =
                fmin(ranks, SECONDS("mpirun", "-n", "2", "--oversubscribe", "--allow-run-as-root",
                                    "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include",
                                    "lo", PROGRAM("splitsolve-mpi"), PROBLEM, flag));
    }
    printf("  %-16s %dD %7.2f s %10.2fx %10.2fx %10.1f\n", name, dims, one, one / threads,
           one / ranks, 1024 * (double)usage.ru_maxrss / (pow(side, dims) * field_bytes));
}

static void compare_with_benchmark(const char *name, const char *time, const char *steps)
{
    char *file = sg_format(SOURCE_FOLDER "/examples/problems/%s.lua", name);
    double ours = INFINITY, theirs = INFINITY;
    for (int round = 0; round < 40; round++) {
        ours = fmin(ours, SECONDS(PROGRAM("splitsolve"), file, "--scheme=ext6", steps));
        theirs = fmin(theirs, SECONDS(PROGRAM("bench_ext6"), "--problem", name, time, steps));
    }
    printf("  %-18s %8.4f s %10.2f\n", name, ours, ours / theirs);
    free(file);
}

int main(int argc, char **argv)
{
    (void)argc;
    sg_program_start(argv[0]);
    printf("\nsplitsolve on 1024^2 and 128^3 points\n  %-18s %10s %11s %11s %10s\n", "", "one core",
           "2 threads", "2 ranks", "copies");
    /* The smallest first, since the system keeps only the largest child's memory. */
    for (int dims = 2; dims <= 3; dims++) {
        compare_ways("Allen-Cahn", dims, 8, "--tol=1e-5",
                     "equations = {'u_t = 0.1*lap(u) + u - u^3'}");
        compare_ways("Gross-Pitaevskii", dims, 16, "--tol=1e-5",
                     "equations = {'u_t = i*lap(u)/2 - i*(cos(x) + abs(u)^2)*u'}");
    }
    printf("\nThe paper's examples, by ext6\n  %-18s %10s %10s\n", "", "splitsolve", "/ bench");
    compare_with_benchmark("example1", "--time=6.283185307179586", "--steps=2000");
    compare_with_benchmark("example2", "--time=1", "--steps=200");
    compare_with_benchmark("example3", "--time=1", "--steps=200");
    return sg_program_finish(SG_EXIT_DONE);
}
