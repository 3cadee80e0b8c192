/* Chooses a scheme, and whether to split. */
#include "features/linear_part.h"
#include "methods/split.h"

/* The shortlist's scheme whose order is nearest to this one: for kicks, or a weighted sum. */
static const sg_table *shortlisted(int operators, bool for_kicks, int order)
{
    const sg_table *best = NULL;
    for (size_t i = 0; sg_shortlist[i]; i++) {
        const sg_table *table = sg_shortlist[i]();
        const sg_scheme *s = &table->scheme;
        if (s->operators == operators && (*s->assume != 0) == for_kicks &&
            (!best || fabs((double)s->order - order) < fabs((double)best->scheme.order - order)))
            best = table;
    }
    return best;
}

static sg_status try_shortlisted(const sg_pde *pde, bool for_kicks, int order, sg_split *split,
                                 sg_failure *error)
{
    int operators = pde->parts ? pde->parts : 2;
    const sg_table *table = shortlisted(operators, for_kicks, order);
    if (!table)
        return SG_FAIL(error, SG_UNSUITED,
                       "the solver has no scheme of its own for %d operator%s; name one", operators,
                       operators == 1 ? "" : "s");
    sg_stepper stepper = sg_table_stepper(table);
    return sg_plan_split(pde, &stepper, false, split, error);
}

/* The orders are those that docs/choosing.md finds cheapest. Walls cap the order that a scheme
 * shows, and there a longer extrapolation understates its error. */
sg_status sg_choose_split(const sg_pde *pde, double tolerance, sg_split *split, sg_failure *error)
{
    double digits = -log10(tolerance);
    if (!try_shortlisted(pde, true,
                         digits < 4.5   ? 4
                         : digits < 9.5 ? 6
                                        : 8,
                         split, NULL) &&
        split->assumptions_hold && split->conservative)
        return SG_OK;
    int order = digits < 3.5 ? 4 : digits < 6.5 || !sg_pde_is_periodic(pde) ? 6 : 8;
    return try_shortlisted(pde, false, order, split, error);
}

/* Splitting wins when both flows are cheap and exact, and their commutators are tame: a drift and a
 * kick, or advection on a line beside plain diffusion. */
bool sg_split_pays(const sg_split *split)
{
    const sg_pde *pde = split->task->pde;
    if (split->operators != 2 || pde->stop || pde->stop_when_steady)
        return false;
    for (int i = 0; i < 2; i++) {
        uint32_t read = 0;
        for (int f = 0; f < pde->fields; f++)
            read |= split->part[i].rate[f]->fields;
        if (!read)
            return false;
    }
    if (split->conservative)
        return true;
    int linear = split->method[1] == &sg_propagator_method;
    return pde->dims == 1 && !pde->is_complex && split->method[linear] == &sg_propagator_method &&
           split->method[!linear] == &sg_series_method && !split->abilities[linear].backward &&
           sg_differential_order(split->part[linear].rate[0]) == 2;
}
