/* The plan, in lines for people. */
#include "features/linear_part.h"
#include "simulation/simulation.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { ROOM = 8192, FORMULA_ROOM = 160 };

typedef struct {
    char text[ROOM];
    size_t length;
} page;

__attribute__((format(printf, 2, 3))) static void add(page *p, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(p->text + p->length, ROOM - p->length, format, args);
    va_end(args);
    p->length += strlen(p->text + p->length);
}

static void add_rates(page *p, const sg_pde *pde, const sg_expr *const *rate)
{
    for (int f = 0; f < pde->fields; f++) {
        char formula[FORMULA_ROOM];
        if (sg_equals(rate[f], 0))
            continue;
        sg_expr_print(rate[f], pde->names, formula, sizeof formula);
        add(p, "    d/dt %s = %s\n", pde->names[f], formula);
    }
}

static void add_split(page *p, const sg_simulation *s)
{
    const sg_split *split = &s->plan.split;
    const sg_scheme *scheme = &split->stepper.scheme;
    add(p, "scheme: %s, of order %d%s\n", scheme->name, scheme->order,
        !s->plan.may_switch   ? ""
        : split->conservative ? ", since a drift and a kick keep the invariants"
                              : ", since both flows are cheap and exact");
    for (int i = 0; i < split->operators; i++) {
        add(p, "  %c", 'A' + i);
        if (s->pde.parts && split->letter[i] != i)
            add(p, " (your %c)", 'A' + split->letter[i]);
        add(p, "%s, by %s\n", split->abilities[i].kick ? ", a kick" : "", split->method[i]->name);
        add_rates(p, &s->pde, split->part[i].rate);
    }
}

static void add_unsplit(page *p, sg_simulation *s)
{
    add(p, "scheme: exponential_adams, on the whole equation, with varying step and order\n");
    if (sg_pde_is_periodic(&s->pde)) {
        sg_linear_part linear;
        sg_linear_part_of(&s->forest, &s->pde, s->pde.whole.rate, &linear);
        add(p, "  the linear part\n");
        add_rates(p, &s->pde, linear.linear);
        add(p, "  the rest\n");
        add_rates(p, &s->pde, linear.rest);
    } else {
        add_rates(p, &s->pde, s->pde.whole.rate);
    }
    add(p, "  backward differentiation formulas take over if it proves stiff\n");
}

const char *sg_explain_plan(sg_simulation *s)
{
    const sg_pde *pde = &s->pde;
    const sg_plan *plan = &s->plan;
    page p;
    p.length = 0;
    add(&p, "fields:");
    for (int f = 0; f < pde->fields; f++)
        add(&p, "%s %s (%s)", f ? "," : "", pde->names[f],
            pde->field[f].is_complex ? "complex" : "real");
    const sg_space_kind *space = sg_space_of(s, plan->first.approach);
    add(&p, "\nspace: %s\n", space->name);
    for (int d = 0; d < pde->dims; d++) {
        add(&p, "  %c: %s", "xyz"[d], pde -> axis[d].periodic ? "periodic" : "between walls");
        if (space == plan->space && plan->basis[d])
            add(&p, ", in %s", plan->basis[d]);
        add(&p, "; resolution %zu%s\n", plan->first.resolution[d],
            plan->fixed_grid ? "" : " at first, and then as needed");
    }
    if (plan->can_capture && plan->first.approach != SG_CAPTURING)
        add(&p, "  WENO differences take over if a shock forms\n");
    if (plan->first.approach == SG_SPLIT)
        add_split(&p, s);
    else if (plan->first.approach == SG_UNSPLIT)
        add_unsplit(&p, s);
    else
        add(&p,
            "scheme: weno, in Runge-Kutta steps of order 3, since the initial value has a jump\n");
    if (s->settings.steps)
        add(&p, "steps: %ld equal ones\n", s->settings.steps);
    else if (s->settings.checks)
        add(&p, "check: a second run with other steps%s, for a tolerance of %g\n",
            plan->regrids ? " on another grid" : "", s->settings.tolerance);
    add(&p, "memory: about %.3g MB\n", sg_run_bytes(s, &plan->first) / 1e6);
    return sg_pool_copy(&s->pool, p.text, p.length + 1, 1);
}
