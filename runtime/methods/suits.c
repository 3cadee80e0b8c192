/* Matches the steps that a scheme takes against those that the operators can. */
#include "methods/split.h"

static sg_status operator_suits(const sg_abilities *can, const sg_scheme *scheme, int index,
                                sg_failure *error)
{
    const sg_usage *usage = &scheme->usage[index];
    const char *name = scheme->name, letter = (char)('A' + index);
    const char *remedy = can->remedy ? can->remedy : "", *comma = can->remedy ? "; " : "";
    if (usage->backward && !can->backward)
        return SG_FAIL(error, SG_UNSUITED,
                       "%s takes backward steps with %c, and %s cannot run backward", name, letter,
                       can->name);
    if (can->nonanalytic && sg_scheme_is_complex(scheme))
        return SG_FAIL(error, SG_UNSUITED,
                       "%s is complex, and would lose its order on %s, which is not analytic in u",
                       name, can->name);
    if (usage->nonreal && can->argument == 0)
        return SG_FAIL(error, SG_UNSUITED,
                       "%s takes complex steps with %c, and %s can take only real ones%s%s", name,
                       letter, can->name, comma, remedy);
    if (usage->nonreal && usage->argument > can->argument + 1e-12)
        return SG_FAIL(error, SG_UNSUITED,
                       "%s takes complex steps with %c at up to %.0f degrees, and past %.0f they "
                       "turn the decay of %s into growth%s%s",
                       name, letter, usage->argument * 180 / M_PI, can->argument * 180 / M_PI,
                       can->name, comma, remedy);
    return SG_OK;
}

sg_status sg_split_suits(const sg_split *split, sg_failure *error)
{
    const sg_scheme *scheme = &split->stepper.scheme;
    if (scheme->gradient && !split->abilities[1].kick)
        return SG_FAIL(error, SG_UNSUITED,
                       "%s needs the force gradient of a kick, such as a potential beside a "
                       "Laplacian, and %s has none",
                       scheme->name, split->abilities[1].name);
    if (!split->assumptions_hold && scheme->general_order < 1)
        return SG_FAIL(error, SG_UNSUITED, "%s converges only where %s vanishes", scheme->name,
                       scheme->assume);
    if (split->stepper.table && split->stepper.table->weight_im)
        return SG_FAIL(error, SG_UNSUITED, "%s has complex weights, which the solver cannot apply",
                       scheme->name);
    sg_status status = SG_OK;
    for (int i = 0; !status && i < scheme->operators; i++)
        status = operator_suits(&split->abilities[i], scheme, i, error);
    return status;
}
