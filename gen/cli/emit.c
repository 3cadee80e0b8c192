/* splitgen emit */
#include "cli/commands.h"

#include "cli/depfile.h"
#include "cli/library.h"
#include "support/file.h"
#include "support/memory.h"

typedef struct {
    sg_flag_list flags; /* for the library */
    const char *output, *depfile;
    bool names_target;
} request;

static bool read_flags(int argc, char **argv, request *r)
{
    static const struct option options[] = {{"target", required_argument, NULL, 't'},
                                            {"precision", required_argument, NULL, 'p'},
                                            {"any-operators", no_argument, NULL, 'a'},
                                            {"output", required_argument, NULL, 'o'},
                                            {"depfile", required_argument, NULL, 'd'},
                                            {"solver", required_argument, NULL, 's'},
                                            {0}};
    for (int flag; (flag = sg_flag_next(argc, argv, ":o:", options)) != -1;) {
        r->names_target |= flag == 't';
        if (flag == '?')
            return false;
        if (flag == 'o')
            r->output = optarg;
        else if (flag == 'd')
            r->depfile = optarg;
        else
            sg_flag_list_add(&r->flags, options, flag);
    }
    if (!r->depfile || r->output)
        return sg_one_scheme_given(argc, argv);
    sg_error("--depfile needs -o, which names what depends on the files");
    return false;
}

static bool would_overwrite(const char *output, const sg_gen_scheme *scheme)
{
    for (size_t i = 0; output && sg_gen_source(scheme, i); i++)
        if (sg_path_same(output, sg_gen_source(scheme, i))) {
            sg_error("%s is the scheme's own source; choose another output file", output);
            return true;
        }
    return false;
}

/* The target never follows the file's name, which scripts may rely on. */
static void warn_of_language(const request *r)
{
    static const char *const targets[][2] = {{".py", "python"},
                                             {".f90", "fortran"},
                                             {".jl", "julia"},
                                             {".json", "json"},
                                             {".tex", "latex"}};
    for (size_t i = 0; r->output && !r->names_target && i < SG_COUNT(targets); i++)
        if (sg_path_has_extension(r->output, targets[i][0]))
            sg_warning("%s gets C, which is the default; did you mean --target %s?", r->output,
                       targets[i][1]);
}

static int emit(const request *r, sg_gen_scheme *scheme)
{
    const char *code;
    int status = sg_gen_emit(sg_cli_gen(), scheme, r->flags.items, &code);
    if (status != SG_GEN_OK)
        return status;
    if (would_overwrite(r->output, scheme) || would_overwrite(r->depfile, scheme))
        return SG_EXIT_UNUSABLE;
    warn_of_language(r);
    if (r->depfile)
        status = sg_write_depfile(r->depfile, r->output, scheme);
    return status == SG_EXIT_DONE ? sg_cli_write(r->output, code) : status;
}

static int run(int argc, char **argv)
{
    request r = {0};
    sg_gen_scheme *scheme = NULL;
    int status = read_flags(argc, argv, &r) ? sg_gen_load(sg_cli_gen(), argv[optind], &scheme)
                                            : SG_EXIT_UNUSABLE;
    if (status == SG_GEN_OK)
        status = emit(&r, scheme);
    sg_gen_scheme_free(scheme);
    sg_flag_list_free(&r.flags);
    return status;
}

const sg_command sg_emit_command = {
    "emit", "verify a scheme, and write it as code",
    "Usage: splitgen emit SCHEME [--target T] [--precision P] [FLAG...] [-o FILE]\n\n"
    "Verifies SCHEME, a Lua file or a catalogue name, and writes it as code.\n\n"
    "  --target T      c (the default), cpp, fortran, python, jax, numba, julia, sundials,\n"
    "                  table, json or latex\n"
    "  --precision P   float, double (the default), long-double or quad; for c, fortran\n"
    "                  and, except quad, sundials\n"
    "  --any-operators write a scheme for two operators as sweeps through any number\n"
    "  --solver B=NAME B's flow is one step of that method, as in `splitgen check`: keep apart\n"
    "                  the flows whose merging would lower the order\n"
    "  -o FILE         write there instead of to standard output\n"
    "  --depfile FILE  also write a make rule that names the Lua files that were read\n\n"
    "Example:\n  splitgen emit ml62 -o sg_ml62.h\n",
    run};
