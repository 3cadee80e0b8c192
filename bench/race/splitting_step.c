/* The peer SplittingStep of SUNDIALS, with each of its built-in schemes above order 2. It is given
 * our own sub-flows, so that only the scheme and its driver differ. */
#include "catalogue.h"
#include "common/clock.h"
#include "contender.h"
#include "splitting/lanes.h"
#include "sundials.h"
#include "support/memory.h"

#if SUNDIALS_RELEASE >= 702

#include <arkode/arkode.h>
#include <arkode/arkode_splittingstep.h>
#include <stdlib.h>

enum { SLOTS = 32 };
enum { RUTH3, YOSHIDA4, YOSHIDA6, SUZUKI4, SUZUKI6 };

typedef struct solver solver;

typedef struct {
    solver *owner;
    sg_operator *self;
    double t, lengths[SLOTS];
    int known; /* of the lengths */
} partition;

struct solver {
    const sg_case *problem;
    sg_pool pool;
    sg_forest forest;
    sg_equation *equation;
    sg_pde pde;
    sg_split split;
    sg_lanes lanes;
    sg_grid *grid;
    sg_context context;
    sg_state u; /* its data are the vector's */
    partition partitions[2];
    SUNContext sundials;
    SUNStepper steppers[2];
    SplittingStepCoefficients coefficients;
    N_Vector y;
};

static partition *partition_of(SUNStepper stepper)
{
    void *content;
    SUNStepper_GetContent(stepper, &content);
    return content;
}

static SUNErrCode reset(SUNStepper stepper, double t, N_Vector y)
{
    (void)y;
    partition_of(stepper)->t = t;
    return SUN_SUCCESS;
}

static SUNErrCode ignore(SUNStepper stepper, double value)
{
    (void)stepper, (void)value;
    return SUN_SUCCESS;
}

/* A length arrives as a difference of rounded times. Matching it to one seen before lets the flow
 * reuse its propagator. */
static int evolve(SUNStepper stepper, double end, N_Vector y, double *reached)
{
    partition *p = partition_of(stepper);
    int slot = 0;
    while (slot < p->known && fabs(p->lengths[slot] - (end - p->t)) > 1e-14)
        slot++;
    if (slot == SLOTS)
        slot = p->known = 0;
    if (slot == p->known)
        p->lengths[p->known++] = end - p->t;
    p->owner->u.data = N_VGetArrayPointer(y);
    *reached = end;
    sg_stage stage = {.dt = p->lengths[slot], .slot = slot};
    bool failed = p->self->flow(p->self, &p->owner->u, &stage, &p->owner->context);
    return failed ? SUN_ERR_OP_FAIL : SUN_SUCCESS;
}

static SplittingStepCoefficients load(int variant)
{
    static const ARKODE_SplittingCoefficientsID named[] = {ARKODE_SPLITTING_RUTH_3_3_2,
                                                           ARKODE_SPLITTING_YOSHIDA_4_4_2,
                                                           ARKODE_SPLITTING_YOSHIDA_8_6_2};
    if (variant < SUZUKI4)
        return SplittingStepCoefficients_LoadCoefficients(named[variant]);
    return SplittingStepCoefficients_SuzukiFractal(2, variant == SUZUKI4 ? 4 : 6);
}

/* The flows that Strang's scheme would get, with room for the step lengths of any other. */
static void make_flows(solver *s)
{
    sg_stepper roomy = sg_generated_stepper(sg_catalogue_find("strang"));
    roomy.scheme.usage[0] = roomy.scheme.usage[1] = (sg_usage){.slots = SLOTS};
    s->forest.pool = &s->pool;
    s->equation = sg_equation_create();
    sg_equation_problem(s->equation, &s->problem->problem);
    sg_equation_state(s->equation, SG_TEXT_INITIAL, NULL, "0");
    sg_equation_times(s->equation, 0, &s->problem->settings.time, 1);
    sg_grid_request request = {&s->pde, &s->forest, {s->problem->points}, .width = 1, .threads = 1};
    if (sg_pde_read(s->equation, &s->forest, &s->pde, NULL) ||
        sg_plan_split(&s->pde, &roomy, true, &s->split, NULL) ||
        sg_lanes_create(&s->split, request, &s->lanes, NULL))
        sg_out_of_memory();
    s->grid = s->lanes.lane->grid;
}

static void *open_solver(const contender *self, const sg_case *problem)
{
    solver *s = sg_alloc(1, sizeof *s);
    s->problem = problem;
    make_flows(s);
    SUNContext_Create(SUN_COMM_NULL, &s->sundials);
    SUNContext_ClearErrHandlers(s->sundials);
    s->y = N_VNew_Serial((sunindextype)s->grid->doubles, s->sundials);
    s->coefficients = load(self->variant);
    for (int i = 0; i < 2; i++) {
        s->partitions[i] = (partition){.owner = s, .self = s->lanes.lane->operators[i]};
        SUNStepper_Create(s->sundials, &s->steppers[i]);
        SUNStepper_SetContent(s->steppers[i], &s->partitions[i]);
        SUNStepper_SetEvolveFn(s->steppers[i], evolve);
        SUNStepper_SetResetFn(s->steppers[i], reset);
        SUNStepper_SetStopTimeFn(s->steppers[i], ignore);
        SUNStepper_SetStepDirectionFn(s->steppers[i], ignore);
    }
    return s;
}

static double run(void *ctx, long steps, double tolerance, double *u)
{
    (void)tolerance;
    solver *s = ctx;
    double end = s->problem->settings.time, t;
    /* As if adaptive, so that a run which backward diffusion has wrecked stops at once. */
    s->context = (sg_context){.accuracy = 1e-12, .adaptive = true};
    s->partitions[0].known = s->partitions[1].known = 0;
    N_VConst(0, s->y);
    s->u = (sg_state){.data = N_VGetArrayPointer(s->y)};
    sg_grid_load(s->grid, s->problem->initial, 1, &s->u);
    void *memory = SplittingStepCreate(s->steppers, 2, 0, s->y, s->sundials);
    SplittingStepSetCoefficients(memory, s->coefficients);
    ARKodeSetFixedStep(memory, end / (double)steps);
    ARKodeSetMaxNumSteps(memory, steps + 2);
    ARKodeSetInterpolantType(memory, ARK_INTERP_NONE);
    ARKodeSetStopTime(memory, end);

    double start = sg_cpu_seconds();
    int status = ARKodeEvolve(memory, end, s->y, &t, ARK_NORMAL);
    double seconds = sg_cpu_seconds() - start;
    s->u.data = N_VGetArrayPointer(s->y);
    sg_grid_store(s->grid, &s->u, 1, u);
    ARKodeFree(&memory);
    return status < 0 ? NAN : seconds;
}

static void close_solver(void *ctx)
{
    solver *s = ctx;
    SUNStepper_Destroy(&s->steppers[0]);
    SUNStepper_Destroy(&s->steppers[1]);
    SplittingStepCoefficients_Destroy(&s->coefficients);
    N_VDestroy(s->y);
    SUNContext_Free(&s->sundials);
    sg_pool_free(&s->pool);
    sg_equation_free(s->equation);
    free(s);
}

const contender splitting_steps[] = {
    {"ARKODE Ruth 3", false, RUTH3, open_solver, run, close_solver},
    {"ARKODE Yoshida 4", false, YOSHIDA4, open_solver, run, close_solver},
    {"ARKODE Yoshida 6", false, YOSHIDA6, open_solver, run, close_solver},
    {"ARKODE Suzuki 4", false, SUZUKI4, open_solver, run, close_solver},
    {"ARKODE Suzuki 6", false, SUZUKI6, open_solver, run, close_solver},
};
const size_t splitting_step_count = SG_COUNT(splitting_steps);

#else

const contender splitting_steps[1];
const size_t splitting_step_count = 0;

#endif
