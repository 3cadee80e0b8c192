/* splitgen emit */
#include "cli/commands.h"

#include "emit/target.h"
#include "support/file.h"

#include <string.h>

typedef struct {
    int target, precision;
    bool precision_given;
    const char *output, *depfile;
} request;

static bool choose_target(const char *typed, int *index)
{
    const char *names[16] = {0};
    for (int i = 0; sg_targets[i].name; i++)
        names[i] = sg_targets[i].name;
    return sg_flag_choice("--target", typed, names, index);
}

static bool read_flags(int argc, char **argv, request *r)
{
    static const struct option options[] = {{"target", required_argument, NULL, 't'},
                                            {"precision", required_argument, NULL, 'p'},
                                            {"output", required_argument, NULL, 'o'},
                                            {"depfile", required_argument, NULL, 'd'},
                                            {0}};
    for (int flag; (flag = sg_flag_next(argc, argv, ":o:", options)) != -1;) {
        if (flag == '?' || (flag == 't' && !choose_target(optarg, &r->target)) ||
            (flag == 'p' &&
             !sg_flag_choice("--precision", optarg, sg_precision_names, &r->precision)))
            return false;
        r->precision_given |= flag == 'p';
        r->output = flag == 'o' ? optarg : r->output;
        r->depfile = flag == 'd' ? optarg : r->depfile;
    }
    const sg_target *target = &sg_targets[r->target];
    if (r->precision_given && !(target->precisions & 1U << r->precision))
        sg_error("the target %s has no --precision %s", target->name,
                 sg_precision_names[r->precision]);
    else if (r->depfile && !r->output)
        sg_error("--depfile needs -o, which names what depends on the files");
    else
        return sg_one_scheme_given(argc, argv);
    return false;
}

static void add_make_path(sg_text *rule, const char *path)
{
    for (const char *c = path; *c; c++)
        sg_text_printf(rule, "%s%c",
                       strchr(" #\\", *c) ? "\\"
                       : *c == '$'        ? "$"
                                          : "",
                       *c == '\n' ? '?' : *c);
}

static int write_depfile(const request *r, const sg_document *document)
{
    sg_text rule = {0};
    add_make_path(&rule, r->output);
    sg_text_add(&rule, ":");
    for (size_t i = 0; i < document->file_count; i++) {
        sg_text_add(&rule, " ");
        add_make_path(&rule, document->files[i].path);
    }
    sg_text_add(&rule, "\n");
    int status = sg_file_write(r->depfile, &rule);
    sg_text_free(&rule);
    return status;
}

static bool would_overwrite(const char *output, const sg_document *document)
{
    for (size_t i = 0; output && i < document->file_count; i++)
        if (sg_path_same(output, document->files[i].path)) {
            sg_error("%s is the scheme's own source; choose another output file", output);
            return true;
        }
    return false;
}

static int run(int argc, char **argv)
{
    request r = {.precision = SG_DOUBLE};
    if (!read_flags(argc, argv, &r))
        return SG_EXIT_UNUSABLE;
    sg_checked scheme;
    sg_text code = {0};
    int status = sg_checked_open(&scheme, argv[optind]);
    if (status == SG_EXIT_DONE &&
        (would_overwrite(r.output, scheme.document) || would_overwrite(r.depfile, scheme.document)))
        status = SG_EXIT_UNUSABLE;
    if (status == SG_EXIT_DONE)
        status = sg_emit(&code, &scheme, &sg_targets[r.target], (sg_precision)r.precision);
    if (status == SG_EXIT_DONE && r.depfile)
        status = write_depfile(&r, scheme.document);
    if (status == SG_EXIT_DONE)
        status = sg_file_write(r.output, &code);
    sg_text_free(&code);
    sg_checked_close(&scheme);
    return status;
}

const sg_command sg_emit_command = {
    "emit", "verify a scheme, and write it as code",
    "Usage: splitgen emit SCHEME [--target T] [--precision P] [-o FILE]\n\n"
    "Verifies SCHEME, a Lua file or a catalogue name, and writes it as code.\n\n"
    "  --target T      c (the default), fortran, python, sundials, json or latex\n"
    "  --precision P   float, double (the default), long-double or quad; for c, fortran\n"
    "                  and, except quad, sundials\n"
    "  -o FILE         write there instead of to standard output\n"
    "  --depfile FILE  also write a make rule that names the Lua files that were read\n\n"
    "Example:\n  splitgen emit ml62 -o sg_ml62.h\n",
    run};
