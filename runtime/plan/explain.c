/* The plan, in lines for people. */
#include "plan/plan.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void sg_page_add(sg_page *page, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(page->text + page->length, sizeof page->text - page->length, format, args);
    va_end(args);
    page->length += strlen(page->text + page->length);
}

void sg_page_add_rates(sg_page *page, const sg_pde *pde, const sg_expr *const *rate)
{
    for (int f = 0; f < pde->fields; f++) {
        char formula[160];
        if (sg_equals(rate[f], 0))
            continue;
        sg_expr_print(rate[f], pde->names, formula, sizeof formula);
        sg_page_add(page, "    d/dt %s = %s\n", pde->names[f], formula);
    }
}

static void add_space(sg_page *page, const sg_plan *plan, const size_t *resolution, bool is_users)
{
    const sg_pde *pde = plan->pde;
    const sg_space_kind *space = plan->candidate[plan->first].space;
    sg_page_add(page, "space: %s\n", space->name);
    for (int d = 0; d < pde->dims; d++) {
        sg_page_add(page, "  %c: %s", 'x' + d,
                    pde->axis[d].periodic ? "periodic" : "between walls");
        if (space->basis)
            sg_page_add(page, ", in %s", plan->basis[d]);
        sg_page_add(page, "; resolution %zu%s\n", resolution[d],
                    pde->discrete ? ", which is the model"
                    : is_users    ? ""
                                  : " at first, and then as needed");
    }
    if (plan->can_alias && space->has & SG_HAS_ALL_MODES)
        sg_page_add(page, "  products are dealiased once the spectrum fills the grid\n");
}

static void add_others(sg_page *page, const sg_plan *plan)
{
    int listed = 0;
    for (int i = 0; i < plan->candidates; i++) {
        if (i != plan->first && plan->candidate[i].standing > SG_RESERVE &&
            plan->candidate[plan->first].standing < SG_REQUIRED)
            sg_page_add(page, "%s%s", listed++ ? ", " : "tried against it, if the run is long: ",
                        plan->candidate[i].name);
    }
    sg_page_add(page, "%s", listed ? "\n" : "");
    if (plan->candidate[plan->first].gives_way)
        sg_page_add(page, "elements that follow the solution take over if the series grows dear\n");
    for (int i = 0; i < plan->candidates; i++)
        if (i != plan->first && plan->candidate[i].captures_shocks)
            sg_page_add(page, "WENO differences take over if a shock forms\n");
}

const char *sg_explain_plan(const sg_plan *plan)
{
    const sg_pde *pde = plan->pde;
    const sg_settings *set = &plan->settings;
    const sg_candidate *first = &plan->candidate[plan->first];
    size_t resolution[SG_MAX_DIMS], limit[SG_MAX_DIMS];
    sg_first_resolution(plan, plan->first, resolution, limit);
    sg_page page;
    page.length = 0;
    sg_page_add(&page, "fields:");
    for (int f = 0; f < pde->fields; f++)
        sg_page_add(&page, "%s %s (%s)", f ? "," : "", pde->names[f],
                    pde->field[f].is_complex ? "complex" : "real");
    sg_page_add(&page, "\n");
    sg_page_add(&page, "%s", pde->meanings ? pde->meanings : "");
    add_space(&page, plan, resolution, limit[0] > 0);
    first->strategy->describe(first, plan, &page);
    add_others(&page, plan);
    if (set->steps)
        sg_page_add(&page, "steps: %ld equal ones\n", set->steps);
    else if (set->samples)
        sg_page_add(&page,
                    "samples: %ld, each with steps of three lengths, for a bias below the standard "
                    "error or %g\n",
                    set->samples, set->tolerance);
    else if (set->checks && pde->noises)
        sg_page_add(
            &page,
            "check: the same path with steps 4 and 16 times as long, for a tolerance of %g\n",
            set->tolerance);
    else if (set->checks)
        sg_page_add(&page, "check: a second run with other steps%s, for a tolerance of %g\n",
                    plan->regrids ? " on another grid" : "", set->tolerance);
    sg_page_add(&page, "memory: about %.3g MB\n",
                sg_run_bytes(plan, plan->first, resolution) / 1e6);
    return sg_pool_copy(pde->forest->pool, page.text, page.length + 1, 1);
}
