/* The test problem of test_steppers.c inside ARKODE. The forcing follows its partition's clock. */
#include <arkode/arkode_splittingstep.h>
#include <nvector/nvector_serial.h>

#include <math.h>
#include <stdio.h>

typedef struct {
    int op, operators;
    double t;
} partition;

static partition *partition_of(SUNStepper stepper)
{
    void *content = NULL;
    SUNStepper_GetContent(stepper, &content);
    return (partition *)content;
}

static SUNErrCode reset(SUNStepper stepper, sunrealtype t, N_Vector u)
{
    (void)u;
    partition_of(stepper)->t = t;
    return 0;
}

static SUNErrCode ignore(SUNStepper stepper, sunrealtype value)
{
    (void)stepper, (void)value;
    return 0;
}

static SUNErrCode evolve(SUNStepper stepper, sunrealtype to, N_Vector state, sunrealtype *reached)
{
    const partition *part = partition_of(stepper);
    double *u = N_VGetArrayPointer(state), from = part->t;
    if (part->op == 0)
        u[0] += (to - from) * u[1];
    if (part->op == 1)
        u[1] -= (to - from) * u[0];
    if (part->op == part->operators - 1)
        u[1] += (to * to * to - from * from * from) / 3;
    *reached = to;
    return 0;
}

static void report(const char *label, SplittingStepCoefficients coefficients, long n)
{
    SUNContext context;
    SUNContext_Create(SUN_COMM_NULL, &context);
    N_Vector state = N_VNew_Serial(2, context);
    double *u = N_VGetArrayPointer(state), t = 0.5;
    u[0] = cos(t) + t * t - 2;
    u[1] = 2 * t - sin(t);

    partition parts[3];
    SUNStepper steppers[3];
    for (int k = 0; k < coefficients->partitions; k++) {
        parts[k].op = k;
        parts[k].operators = coefficients->partitions;
        SUNStepper_Create(context, &steppers[k]);
        SUNStepper_SetContent(steppers[k], &parts[k]);
        SUNStepper_SetResetFn(steppers[k], reset);
        SUNStepper_SetEvolveFn(steppers[k], evolve);
        SUNStepper_SetStopTimeFn(steppers[k], ignore);
        SUNStepper_SetStepDirectionFn(steppers[k], ignore);
    }
    void *arkode = SplittingStepCreate(steppers, coefficients->partitions, t, state, context);
    SplittingStepSetCoefficients(arkode, coefficients);
    ARKodeSetFixedStep(arkode, 2.0 / (double)n);
    ARKodeSetStopTime(arkode, 2.5);
    ARKodeEvolve(arkode, 2.5, state, &t, ARK_NORMAL);
    printf("%s 0 %ld: %.17g %d\n", label, n, hypot(u[0] - (cos(2.5) + 4.25), u[1] - (5 - sin(2.5))),
           coefficients->order);
}
