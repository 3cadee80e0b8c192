/* splitgen bench */
#include "cli/commands.h"

#include "cli/compiled.h"
#include "emit/target.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    char **schemes, **arguments; /* the latter are the benchmark's own argv */
    size_t scheme_count, argument_count;
} request;

/* The benchmark reads its own flags. All that matters here is that --json and --energy stand alone.
 */
static bool takes_next(const char *flag)
{
    return flag[1] == '-' && !strchr(flag, '=') && strncmp(flag, "--json", strlen(flag)) != 0 &&
           strncmp(flag, "--energy", strlen(flag)) != 0;
}

static request sort_arguments(int argc, char **argv)
{
    static char program[] = "splitgen bench";
    request r = {sg_alloc(argc, sizeof(char *)), sg_alloc(argc + 1, sizeof(char *)), 0, 1};
    r.arguments[0] = program;
    bool flags_over = false;
    for (int i = 1; i < argc; i++) {
        if (flags_over || argv[i][0] != '-') {
            r.schemes[r.scheme_count++] = argv[i];
        } else if (strcmp(argv[i], "--") == 0) {
            flags_over = true;
        } else {
            r.arguments[r.argument_count++] = argv[i];
            if (takes_next(argv[i]) && i + 1 < argc)
                r.arguments[r.argument_count++] = argv[++i];
        }
    }
    return r;
}

/* Adds a scheme's header to the source, and its description to a list. */
static int add_scheme(const char *file_or_name, sg_text *source, sg_text *list)
{
    sg_checked scheme;
    int status = sg_checked_open(&scheme, file_or_name);
    char *entry = sg_format(" sg_%s_scheme(),", status == SG_EXIT_DONE ? scheme.name : "");
    if (status == SG_EXIT_DONE && strstr(sg_text_string(list), entry)) {
        sg_error("%s is the second scheme with the name %s; leave one out, or rename its file",
                 file_or_name, scheme.name);
        status = SG_EXIT_UNUSABLE;
    }
    if (status == SG_EXIT_DONE && scheme.traits.complex_weights) {
        sg_error("%s has complex weights, which an sg_scheme cannot describe", file_or_name);
        status = SG_EXIT_UNUSABLE;
    }
    if (status == SG_EXIT_DONE && sg_has_further_flows(&scheme)) {
        sg_error("%s needs the flow of a bracket, or a gradient beyond B's, which no benchmark has",
                 file_or_name);
        status = SG_EXIT_UNUSABLE;
    }
    if (status == SG_EXIT_DONE)
        status = sg_emit(source, &scheme, &sg_targets[0], SG_DOUBLE);
    sg_text_add(list, entry);
    free(entry);
    sg_checked_close(&scheme);
    return status;
}

static int write_source(const request *r, sg_text *source)
{
    sg_text list = {0};
    int status = SG_EXIT_DONE;
    for (size_t i = 0; status == SG_EXIT_DONE && i < r->scheme_count; i++)
        status = add_scheme(r->schemes[i], source, &list);
    sg_text_printf(source,
                   "#include <stddef.h>\n"
                   "int sg_bench_main(int, char **, const sg_scheme *const *, size_t);\n"
                   "int main(int argc, char **argv)\n{\n"
                   "    const sg_scheme *schemes[] = {%s};\n"
                   "    return sg_bench_main(argc, argv, schemes, %zu);\n}\n",
                   sg_text_string(&list), r->scheme_count);
    sg_text_free(&list);
    return status;
}

static int run(int argc, char **argv)
{
    request r = sort_arguments(argc, argv);
    sg_text source = {0};
    int status = r.scheme_count ? write_source(&r, &source) : SG_EXIT_UNUSABLE;
    if (!r.scheme_count && r.argument_count > 2)
        sg_error("bench got no scheme, since it read '%s' as part of a flag; see `splitgen bench "
                 "--help`",
                 argv[argc - 1]);
    else if (!r.scheme_count)
        sg_error("bench takes one or more schemes, as files or catalogue names; see `splitgen "
                 "bench --help`");
    else if (status == SG_EXIT_DONE)
        status = sg_run_compiled(&source, r.arguments);
    sg_text_free(&source);
    free(r.schemes);
    free(r.arguments);
    return status;
}

const sg_command sg_bench_command = {
    "bench", "compile schemes, and print how their errors fall",
    "Usage: splitgen bench SCHEME... [FLAG...]\n\n"
    "Verifies and compiles each SCHEME, a Lua file or a catalogue name, runs them all on one\n"
    "problem, and prints a convergence table for each. The compiler is $CC, or else cc.\n"
    "The flags are those of a bench_NAME program:\n\n"
    "  --problem NAME     example1, kepler, ...; by default, one that suits every scheme\n"
    "  --problem FILE.lua your own, as for splitsolve, against a converged reference\n"
    "  --nu V, --time T, --grid N     the problem's settings\n"
    "  --steps N,N,...    numbers of equal steps, one for each row\n"
    "  --tol E            vary the step instead\n"
    "  --space fd|spectral, --advection series|rk4|weno, --closure odd|one-sided|paper\n"
    "  --cost A|B|...|all whose flows to count as the cost (default A)\n"
    "  --energy           also measure the largest error of the energy in each run\n"
    "  --threads N\n"
    "  --json             print one object for each row\n"
    "  --output FILE.csv  save the last solution\n"
    "  --plot FILE        draw the schemes together, as .svg, .png or .pdf\n\n"
    "Example:\n  splitgen bench strang ml62 ext6 --plot errors.svg\n",
    run};
