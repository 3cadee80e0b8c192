/* A splitting: by the user's scheme, or by those of the shortlist that might beat Adams. */
#include "splitting/splitting.h"
#include "features/sliding.h"

#include "features/linear_part.h"
#include "plan/plan.h"

#include <stdlib.h>

/* A splitting bounds the sum of its steps' errors. An extrapolation overstates that sum, and the
 * more so the more terms it has. So do errors that oscillate. */
static const double PLAIN_BOUND = 0.3, OVERSTATED_BOUND = 3, LONG_EXTRAPOLATION_BOUND = 10;
static const double LOOSEST = 1e-3;

static double first_bound(const sg_plan *plan, const sg_split *split)
{
    const sg_scheme *scheme = &split->stepper.scheme;
    bool overstates = scheme->terms > 1 || (split->conservative && scheme->order >= 4);
    double factor = !overstates                          ? PLAIN_BOUND
                    : plan->is_free && scheme->terms > 3 ? LONG_EXTRAPOLATION_BOUND
                                                         : OVERSTATED_BOUND;
    return plan->settings.keeps_differences ? sg_goal(plan) : fmin(factor * sg_goal(plan), LOOSEST);
}

static void offer(sg_plan *plan, const sg_split *split, sg_standing standing)
{
    const sg_scheme *scheme = &split->stepper.scheme;
    /* On a grid that truncates its flows, advection needs ever shorter steps. */
    bool truncates = plan->is_free && split->space->has & SG_HAS_BAND;
    sg_offer(plan, &sg_splitting_strategy,
             (sg_candidate){.name = scheme->name,
                            .space = split->space,
                            .standing = standing,
                            .order = scheme->order,
                            .bound = first_bound(plan, split),
                            .conserves = split->conservative,
                            .is_complex = sg_scheme_is_complex(scheme),
                            .has_flows = true,
                            .yields = plan->is_free,
                            .most_tail = truncates ? fmax(sg_goal(plan), 1e-12) : 0,
                            .details = split});
}

static sg_status split_by(const sg_plan *plan, const sg_stepper *stepper, sg_split **split,
                          sg_failure *error)
{
    *split = SG_TAKE(plan->pde->forest->pool, 1, sg_split);
    return *split
               ? sg_plan_split(plan->pde, stepper, plan->settings.keeps_differences, *split, error)
               : SG_FAIL(error, SG_NO_MEMORY, "there is not enough memory to plan");
}

static sg_status split_by_table(const sg_plan *plan, const sg_table *table, sg_split **split,
                                sg_failure *error)
{
    sg_stepper stepper = sg_table_stepper(table);
    sg_status status = split_by(plan, &stepper, split, error);
    if (!status && (*split)->conservative) /* an embedded estimate would vary its steps */
        (*split)->stepper.scheme.error_order = 0;
    return status;
}

static bool is_of_family(const sg_plan *plan, const sg_scheme *scheme, bool for_kicks)
{
    const sg_pde *pde = plan->pde;
    return scheme->operators == (pde->parts                     ? pde->parts
                                 : sg_axial_operators(pde) == 3 ? 3
                                                                : 2) &&
           (*scheme->assume != 0) == for_kicks;
}

/* The family's first scheme whose order is nearest to this one; or NULL. */
static const sg_table *shortlisted(const sg_plan *plan, bool for_kicks, int order)
{
    const sg_table *best = NULL;
    for (size_t i = 0; sg_shortlist[i]; i++) {
        const sg_table *table = sg_shortlist[i]();
        if (is_of_family(plan, &table->scheme, for_kicks) &&
            (!best || abs(table->scheme.order - order) < abs(best->scheme.order - order)))
            best = table;
    }
    return best;
}

/* The orders are those that docs/choosing.md finds cheapest. Walls cap the order that a scheme
 * shows, and there a longer extrapolation understates its error. */
static sg_status likeliest_split(const sg_plan *plan, sg_split **split, sg_failure *error)
{
    const sg_pde *pde = plan->pde;
    double digits = -log10(plan->settings.tolerance);
    const sg_table *table = shortlisted(plan, true, digits < 4.5 ? 4 : digits < 9.5 ? 6 : 8);
    if (table && !split_by_table(plan, table, split, NULL) && (*split)->assumptions_hold &&
        (*split)->conservative)
        return SG_OK;
    table = shortlisted(plan, false,
                        digits < 3.5                               ? 4
                        : digits < 6.5 || !sg_pde_is_periodic(pde) ? 6
                                                                   : 8);
    return table ? split_by_table(plan, table, split, error)
                 : SG_FAIL(error, SG_UNSUITED,
                           "the solver has no scheme of its own for %d operator%s; name one",
                           pde->parts, pde->parts == 1 ? "" : "s");
}

static bool is_exact(const sg_split *split, int i)
{
    return !split->method[i]->is_stepped && !split->method[i]->advects;
}

static bool does_nothing(const sg_split *split, int i)
{
    bool nothing = true;
    for (int f = 0; f < split->task->pde->fields; f++)
        nothing &= sg_equals(split->part[i].rate[f], 0);
    return nothing;
}

static bool is_pointwise(const sg_split *split, int i)
{
    bool pointwise = split->task->pde->dims > 0;
    for (int f = 0; f < split->task->pde->fields; f++)
        pointwise &= !(split->part[i].rate[f]->uses & SG_USES_NONLOCAL);
    return pointwise;
}

static bool reads_fields(const sg_split *split, int i)
{
    uint32_t read = 0;
    for (int f = 0; f < split->task->pde->fields; f++)
        read |= split->part[i].rate[f]->fields;
    return read;
}

/* Splitting usually wins when both flows are cheap and exact, and their commutators are tame: a
 * drift and a kick, shifts along single axes, advection on a line beside plain diffusion, or one
 * pointwise flow alone. */
static sg_standing standing_of(const sg_plan *plan, const sg_split *split)
{
    const sg_pde *pde = plan->pde;
    if (pde->stop || pde->stop_when_steady || (plan->limiter && plan->limiter->break_count))
        return SG_RESERVE;
    bool has_axial = false, all_exact = true;
    for (int i = 0; i < split->operators; i++)
        has_axial |= split->method[i]->is_axial, all_exact &= is_exact(split, i);
    if (has_axial && all_exact)
        return SG_FAVOURITE;
    if (split->operators != 2)
        return SG_RESERVE;
    for (int i = 0; i < 2; i++)
        if (does_nothing(split, !i) && is_exact(split, i) && is_pointwise(split, i))
            return SG_FAVOURITE;
    if (!reads_fields(split, 0) || !reads_fields(split, 1))
        return SG_RESERVE;
    int linear = split->method[1]->is_diagonal;
    bool advects = pde->dims == 1 && !pde->is_complex && split->method[!linear]->advects &&
                   split->method[linear]->is_diagonal && !split->abilities[linear].backward &&
                   sg_differential_order(split->part[linear].rate[0]) == 2;
    return split->conservative || advects ? SG_FAVOURITE : SG_RESERVE;
}

/* The rest of its family, as far as two orders from it. */
static void offer_alternatives(sg_plan *plan, const sg_split *favourite)
{
    const sg_scheme *chosen = &favourite->stepper.scheme;
    for (size_t i = 0; sg_shortlist[i]; i++) {
        const sg_table *table = sg_shortlist[i]();
        sg_split *split;
        if (table != favourite->stepper.table && abs(table->scheme.order - chosen->order) <= 2 &&
            is_of_family(plan, &table->scheme, *chosen->assume != 0) &&
            !split_by_table(plan, table, &split, NULL) && split->assumptions_hold)
            offer(plan, split, SG_OUTSIDER);
    }
}

static void warn_of_assumptions(sg_plan *plan, const sg_scheme *given)
{
    if (given->general_order < given->order)
        sg_plan_warn(plan,
                     "%s assumes that %s vanishes, which for these operators it does not: expect "
                     "order %d, and not %d",
                     given->name, given->assume, given->general_order, given->order);
    else
        sg_plan_warn(plan,
                     "%s assumes that %s vanishes, which for these operators it does not: it keeps "
                     "its order, but not its small error",
                     given->name, given->assume);
}

/* Ordinary equations are split only into a drift and a kick, and in neither does a real field drive
 * itself. At a jump a splitting has no order, and no polynomial in which to find a graze. */
static bool may_split_ordinary(const sg_pde *pde)
{
    bool may = !sg_find_jump_fields(pde).read;
    for (int f = 0; may && !pde->parts && f < pde->fields; f++)
        may = pde->field[f].is_complex || !(pde->whole.rate[f]->fields >> f & 1);
    return may;
}

static sg_status applies(sg_plan *plan, sg_failure *error)
{
    const sg_stepper *given = plan->settings.stepper;
    sg_split *split;
    if (plan->needs_capturing ||
        (plan->is_free && !plan->pde->dims && !may_split_ordinary(plan->pde)))
        return SG_OK;
    if (!plan->is_free) {
        sg_status status =
            given ? split_by(plan, given, &split, error) : likeliest_split(plan, &split, error);
        if (status)
            return status;
        offer(plan, split, SG_REQUIRED);
        if (given && !split->assumptions_hold)
            warn_of_assumptions(plan, &given->scheme);
    } else if (sg_pde_is_periodic(plan->pde) && !likeliest_split(plan, &split, NULL)) {
        sg_standing standing = standing_of(plan, split);
        offer(plan, split, standing);
        if (standing == SG_FAVOURITE)
            offer_alternatives(plan, split);
    }
    return SG_OK;
}

/* Its flows are counted by the user's letters. */
static double cost(const sg_candidate *self, const sg_progress *progress)
{
    const sg_split *split = self->details;
    double passes = 0;
    for (int i = 0; i < split->operators; i++)
        passes +=
            (split->method[i]->cost(&split->task[i]) + self->formula_passes / split->operators) *
            (double)progress->flows[split->letter[i]];
    return passes;
}

static double memory(const sg_candidate *self, double spare)
{
    (void)spare;
    return sg_splitting_copies(self->details);
}

static sg_status create(const sg_candidate *self, const sg_grid_request *request,
                        const sg_accuracy *accuracy, double spare, sg_grid **grid,
                        sg_integrator **integrator, sg_failure *error)
{
    return sg_splitting_create(self->details, *request, accuracy, spare, grid, integrator, error);
}

static void describe(const sg_candidate *self, const sg_plan *plan, sg_page *page)
{
    const sg_split *split = self->details;
    sg_page_add(page, "scheme: %s, of order %d%s\n", self->name, self->order,
                !plan->is_free        ? ""
                : split->conservative ? ", since a drift and a kick keep the invariants"
                                      : ", since the flows are cheap and exact");
    for (int i = 0; i < split->operators; i++) {
        sg_page_add(page, "  %c", 'A' + i);
        if (plan->pde->parts && split->letter[i] != i)
            sg_page_add(page, " (your %c)", 'A' + split->letter[i]);
        sg_page_add(page, "%s, by %s\n", split->abilities[i].kick ? ", a kick" : "",
                    split->method[i]->name);
        sg_page_add_rates(page, plan->pde, split->part[i].rate);
    }
}

const sg_strategy sg_splitting_strategy = {applies, cost, memory, create, describe};
