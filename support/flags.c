/* Command-line flags and their values. */
#include "support/flags.h"

#include "support/diagnostic.h"
#include "support/memory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static void report_unknown(const char *typed, const struct option *options)
{
    size_t count = 0;
    while (options[count].name)
        count++;
    const char **names = sg_alloc(count + 1, sizeof *names);
    for (size_t i = 0; i < count; i++)
        names[i] = options[i].name;
    char *name = sg_format("%.*s", (int)strcspn(typed + 2, "="), typed + 2);
    const char *meant = sg_closest(name, names);
    if (meant && strcmp(meant, name) == 0)
        sg_error("--%s takes no value", name);
    else if (meant)
        sg_error("unknown flag --%s; did you mean --%s?", name, meant);
    else
        sg_error("unknown flag --%s; --help lists the flags", name);
    free(name);
    free(names);
}

int sg_flag_next(int argc, char **argv, const char *letters, const struct option *options)
{
    int flag = getopt_long(argc, argv, letters, options, NULL);
    if (flag != ':' && flag != '?')
        return flag;
    const char *typed = argv[optind - 1];
    if (flag == ':')
        sg_error("%s needs a value", typed);
    else if (strncmp(typed, "--", 2) == 0 && (optopt == 0 || strchr(typed, '=')))
        report_unknown(typed, options);
    else
        sg_error("unknown flag -%c; --help lists the flags", optopt);
    return '?';
}

bool sg_flag_integer(const char *flag, const char *text, long least, long most, long *value)
{
    char *end;
    errno = 0;
    *value = strtol(text, &end, 10);
    if (end != text && !*end && !errno && *value >= least && *value <= most)
        return true;
    sg_error("%s takes a whole number from %ld to the limit of %ld, not '%s'", flag, least, most,
             text);
    return false;
}

bool sg_flag_integers(const char *flag, const char *text, long least, long most, long *values,
                      size_t room, size_t *count)
{
    char *copy = sg_strdup(text), *rest = copy;
    bool valid = true;
    for (*count = 0; valid && rest && *count < room; ++*count)
        valid = sg_flag_integer(flag, strsep(&rest, ","), least, most, &values[*count]);
    if (valid && rest)
        sg_error("%s lists more than the limit of %zu numbers", flag, room);
    valid &= !rest;
    free(copy);
    return valid;
}

bool sg_flag_real(const char *flag, const char *text, double least, double most, double *value)
{
    char *end;
    *value = strtod(text, &end);
    if (end != text && !*end && *value >= least && *value <= most)
        return true;
    sg_error("%s takes a number from %g to %g, not '%s'%s", flag, least, most, text,
             *end == ',' ? "; write a decimal point for the comma" : "");
    return false;
}

bool sg_flag_choice(const char *flag, const char *text, const char *const *choices, int *index)
{
    for (*index = 0; choices[*index]; ++*index)
        if (strcmp(text, choices[*index]) == 0)
            return true;
    sg_text list = {0};
    for (int i = 0; choices[i]; i++)
        sg_text_printf(&list, "%s%s", i == 0 ? "" : choices[i + 1] ? ", " : " or ", choices[i]);
    sg_error("%s takes %s, not '%s'", flag, sg_text_string(&list), text);
    sg_text_free(&list);
    return false;
}

bool sg_flag_refuse(const char *command, const char *flag, const char *value)
{
    sg_error("%s takes no flag --%s %s a value; `splitgen %s --help` lists its flags", command,
             flag, value ? "with" : "without", command);
    return false;
}
