/* splitgen check */
#include "cli/commands.h"

#include "cli/library.h"

static int check_one(const char *file_or_name, const sg_flag_list *flags, bool as_json)
{
    sg_gen_scheme *scheme;
    const char *text = NULL;
    int status = sg_gen_load(sg_cli_gen(), file_or_name, &scheme);
    if (status == SG_GEN_OK)
        status = sg_gen_check_with(sg_cli_gen(), scheme, flags->items, &text);
    if (as_json)
        sg_cli_write(NULL, text);
    else if (status == SG_GEN_OK)
        printf("%s: %s\n", sg_gen_name(scheme), text);
    sg_gen_scheme_free(scheme);
    return status;
}

static int run(int argc, char **argv)
{
    static const struct option options[] = {
        {"json", no_argument, NULL, 'j'}, {"solver", required_argument, NULL, 's'}, {0}};
    sg_flag_list flags = {0};
    bool as_json = false;
    int flag;
    while ((flag = sg_flag_next(argc, argv, ":", options)) != -1 && flag != '?') {
        sg_flag_list_add(&flags, options, flag);
        as_json |= flag == 'j';
    }
    if (flag == -1 && optind == argc)
        sg_error("check needs a scheme, a file or a catalogue name; see `splitgen check --help`");
    int worst = flag == -1 && optind < argc ? SG_EXIT_DONE : SG_EXIT_UNUSABLE;
    for (int i = optind; flag == -1 && i < argc; i++) {
        int status = check_one(argv[i], &flags, as_json);
        worst = status > worst ? status : worst;
    }
    sg_flag_list_free(&flags);
    return worst;
}

const sg_command sg_check_command = {
    "check", "verify schemes, and report their orders",
    "Usage: splitgen check SCHEME... [--solver B=NAME] [--json]\n\n"
    "Measures the order of each SCHEME, a Lua file or a catalogue name, and refuses one that\n"
    "claims more than it has.\n\n"
    "  --solver B=NAME  give the order of the whole when B's flow is one step of that method:\n"
    "                   order:P, symmetric:P, euler, backward-euler, crank-nicolson, heun, rk4\n"
    "                   or sdirk2. May be repeated, for other operators\n"
    "  --json           print one object a line\n\n"
    "Example:\n  splitgen check ml62 ext6\n",
    run};
