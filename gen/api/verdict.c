/* The public calls that say what a scheme is. */
#include "api/handle.h"

#include "analyse/facts.h"
#include "support/diagnostic.h"
#include "support/flags.h"

#include <string.h>

typedef struct {
    bool as_json;
    sg_sub_solvers solvers;
} check_options;

static bool set_flag(void *request, const char *flag, const char *value)
{
    check_options *c = request;
    if (!value && strcmp(flag, "json") == 0)
        return c->as_json = true;
    if (value && strcmp(flag, "solver") == 0)
        return sg_sub_solvers_read_flag(value, &c->solvers);
    return sg_flag_refuse("check", flag, value);
}

static int report(const sg_checked *scheme, const void *request, sg_text *out)
{
    if (((const check_options *)request)->as_json)
        sg_api_add_json(out, sg_facts_of(scheme));
    else
        sg_text_add_summary(out, scheme);
    return SG_EXIT_DONE;
}

static int check(sg_gen_scheme *scheme, const void *flags, sg_text *out)
{
    check_options c = {0};
    return sg_api_read_flags(flags, set_flag, &c)
               ? sg_api_with_solvers(scheme, &c.solvers, report, &c, out)
               : SG_EXIT_UNUSABLE;
}

int sg_gen_check_with(sg_gen *gen, sg_gen_scheme *scheme, const char *const *flags,
                      const char **text)
{
    return sg_api_call_verified(gen, text, (sg_scheme_call){scheme, check, flags, true}, text);
}

int sg_gen_check(sg_gen *gen, sg_gen_scheme *scheme, const char **json)
{
    return sg_gen_check_with(gen, scheme, (const char *[]){"json", NULL}, json);
}

int sg_gen_summary(sg_gen *gen, sg_gen_scheme *scheme, const char **text)
{
    return sg_gen_check_with(gen, scheme, NULL, text);
}
