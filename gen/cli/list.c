/* splitgen list */
#include "cli/commands.h"

#include "analyse/index.h"
#include "cli/library.h"

static int print_listing(const sg_flag_list *flags, char *const *names)
{
    sg_scheme_list given;
    const char *text = NULL;
    int status = sg_scheme_list_load(&given, names);
    if (status == SG_GEN_OK)
        status = sg_gen_list(sg_cli_gen(), given.items, given.count, flags->items, &text);
    sg_cli_write(NULL, text);
    sg_scheme_list_free(&given);
    return status;
}

static int run(int argc, char **argv)
{
    static const struct option options[] = {SG_FILTER_OPTIONS,
                                            {"sort", required_argument, NULL, 's'},
                                            {"fresh", no_argument, NULL, 'f'},
                                            {"json", no_argument, NULL, 'j'},
                                            {"write-index", no_argument, NULL, 'w'},
                                            {0}};
    sg_flag_list flags = {0};
    bool writes_index = false;
    int flag, status = SG_EXIT_UNUSABLE;
    while ((flag = sg_flag_next(argc, argv, ":", options)) != -1 && flag != '?') {
        sg_flag_list_add(&flags, options, flag);
        writes_index |= flag == 'w';
    }
    if (flag == -1 && writes_index && argc > 2)
        sg_error("--write-index covers the whole catalogue, and takes nothing else");
    else if (flag == -1)
        status = writes_index ? sg_index_write() : print_listing(&flags, argv + optind);
    sg_flag_list_free(&flags);
    return status;
}

const sg_command sg_list_command = {
    "list", "rank the catalogue, and your own schemes against it",
    "Usage: splitgen list [SCHEME...] [--sort KEY] [FILTER...] [--json]\n\n"
    "Lists the catalogue, best first, and says where each SCHEME stands in it. Within one order,\n"
    "the error at equal cost goes as the score to the power of the order.\n\n"
    "  --sort KEY        error_norm (the default), score, eigenvalue_score, word_norm,\n"
    "                    sweep_score, stability, cost, stages, order or name\n"
    "  --order N         only schemes of order N\n"
    "  --operators N     only those for N operators\n"
    "  --forward         only those with no step of negative real part\n"
    "  --real            only those with real coefficients\n"
    "  --a RANGE         the steps that A allows: positive, real, forward or complex\n"
    "  --b RANGE         the same for B\n"
    "  --max-argument D  no step more than D degrees off the positive axis\n"
    "  --without LIST    any of assume, gradient, processed and sum, with commas between\n"
    "  --assume BRACKET  it vanishes in your problem: leave it out of every score, and leave out\n"
    "                    the schemes that assume more\n"
    "  --solver B=NAME   with that method for B's flow, as in `splitgen check`; the notes say "
    "which\n"
    "                    schemes keep their order\n"
    "  --cost LIST       what a flow of each operator costs, such as A=0,B=20,C=1\n"
    "  --json            print one object a line\n"
    "  --fresh           verify the whole catalogue again, and do not read its index\n"
    "  --write-index     only write that index, as the build does\n\n"
    "Example:\n  splitgen list --order 4 --forward --sort score\n",
    run};
