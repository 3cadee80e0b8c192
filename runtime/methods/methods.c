/* The table of methods, and what an operator's trees say of the steps that it can take. */
#include "features/linear_part.h"
#include "methods/method.h"
#include "steppers/stepper.h"

static const sg_method *const methods[] = {
#define SG_METHOD(name) &(name),
#include "methods/methods.def"
#undef SG_METHOD
};

sg_abilities sg_abilities_of(sg_forest *f, const sg_task *task)
{
    const sg_pde *pde = task->pde;
    sg_linear_part linear;
    sg_linear_part_of(f, pde, task->part->rate, &linear);
    sg_short_waves waves = sg_short_waves_of(pde, &linear);
    sg_abilities can = {"the reaction", !waves.damped, waves.argument, .kick = false};
    unsigned uses = sg_uses_of(pde, task->part->rate);
    int nonlinear_order = 0;
    for (int i = 0; i < pde->fields; i++)
        nonlinear_order = (int)fmax(nonlinear_order, sg_differential_order(linear.rest[i]));
    bool turns_waves = nonlinear_order % 2 || pde->is_complex || task->drift;
    if (nonlinear_order >= 2 && !(turns_waves && pde->fields > 1))
        can.backward = pde->is_complex && can.backward;
    if (can.argument == 0)
        can.name = can.backward ? "dispersion" : "diffusion with dispersion";
    else if (!can.backward)
        can.name = "diffusion";
    else if (uses & SG_USES_DERIVATIVE)
        can.name = "advection";
    else if (uses & SG_USES_NONANALYTIC)
        can.name = "a function such as abs or conj, as in the cubic term";
    else if (uses & SG_USES_TIME)
        can.name = "a source or other term that depends on t";
    can.nonanalytic = uses & SG_USES_NONANALYTIC;
    if (uses & SG_USES_TIME) /* which is known only at real times */
        can.argument = 0;
    return can;
}

/* A scheme's clocks may lie outside its step, so what is held must be smooth in time. */
static bool is_smooth_in_time(const sg_expr *e)
{
    if (!(e->uses & SG_USES_TIME))
        return true;
    bool smooth = e->kind != SG_EXPR_CALL && !sg_is_switch(e);
    for (int i = 0; smooth && i < e->arity; i++)
        smooth = is_smooth_in_time(e->arg[i]);
    return smooth;
}

bool sg_can_hold_time(const sg_task *task)
{
    bool can = task->drift && !task->drift->flow && !sg_scheme_is_complex(task->scheme) &&
               !(sg_uses_of(task->pde, task->drift->rate) & SG_USES_TIME);
    for (int i = 0; can && i < task->pde->fields; i++)
        can = is_smooth_in_time(task->part->rate[i]);
    return can;
}

const sg_method *sg_choose_method(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    const sg_abilities own = sg_abilities_of(f, task);
    const sg_method *best = NULL;
    sg_solves wanted = sg_control_features(task->scheme) & SG_MAGNUS_ROWS ? SG_SOLVES_MAGNUS_ROWS
                       : task->part->flow                                 ? SG_SOLVES_CALLERS_FLOW
                                                                          : SG_SOLVES_TREES;
    for (size_t i = 0; i < sizeof methods / sizeof(const sg_method *); i++) {
        const sg_method *m = methods[i];
        sg_abilities narrowed = own;
        if (m->solves == wanted && !(m->needs & ~task->space->has) &&
            (!best || m->cost(task) < best->cost(task)) && m->applies(f, task, &narrowed)) {
            best = m;
            *abilities = narrowed;
        }
    }
    return best;
}

size_t sg_cached_slots(const sg_usage *usage, size_t bytes)
{
    size_t affordable = 4 + ((size_t)128 << 20) / (bytes + 1);
    size_t slots = usage->slots > 1 ? (size_t)usage->slots : 1;
    return slots < affordable ? slots : affordable;
}
