/* The flags of `splitgen emit` that shape the text. */
#include "emit/request.h"

#include "support/diagnostic.h"
#include "support/flags.h"

#include <string.h>

static bool choose_target(const char *typed, int *index)
{
    const char *names[16] = {0};
    for (int i = 0; sg_targets[i].name; i++)
        names[i] = sg_targets[i].name;
    return sg_flag_choice("--target", typed, names, index);
}

bool sg_emit_request_set(sg_emit_request *r, const char *flag, const char *value)
{
    if (value && strcmp(flag, "target") == 0)
        return choose_target(value, &r->target);
    if (value && strcmp(flag, "precision") == 0)
        return r->precision_given =
                   sg_flag_choice("--precision", value, sg_precision_names, &r->precision);
    if (value && strcmp(flag, "solver") == 0)
        return sg_sub_solvers_read_flag(value, &r->solvers);
    if (!value && strcmp(flag, "any-operators") == 0)
        return r->any_operators = true;
    return sg_flag_refuse("emit", flag, value);
}

bool sg_emit_request_is_sound(const sg_emit_request *r)
{
    const sg_target *target = &sg_targets[r->target];
    if (r->any_operators && !target->any_operators) {
        sg_error("the target %s has no --any-operators; c, cpp, fortran, python, jax, numba, julia "
                 "and json have",
                 target->name);
        return false;
    }
    if (!r->precision_given || target->precisions & 1U << r->precision)
        return true;
    sg_error("the target %s has no --precision %s", target->name, sg_precision_names[r->precision]);
    return false;
}

int sg_emit_requested(sg_text *out, const sg_checked *scheme, const sg_emit_request *r)
{
    return (r->any_operators ? sg_emit_sweeps : sg_emit)(
        out, scheme, &sg_targets[r->target],
        r->precision_given ? (sg_precision)r->precision : SG_DOUBLE);
}
