/* ext6 inside ARKODE's SplittingStep, on a body that falls against drag, u' = 1 - u^2. Each of its
 * two terms is a partition, which an integrator of its own solves far more finely than the
 * splitting.
 */
#include "sg_ext6_sundials.h"

#include <arkode/arkode_erkstep.h>
#include <nvector/nvector_serial.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { PARTITIONS = 2 };
static const double END = 2;

static void require(int holds)
{
    if (!holds) {
        fputs("a call to SUNDIALS failed\n", stderr);
        exit(1);
    }
}

static int gravity(sunrealtype t, N_Vector u, N_Vector rate, void *data)
{
    (void)t, (void)u, (void)data;
    N_VConst(1, rate);
    return 0;
}

static int drag(sunrealtype t, N_Vector u, N_Vector rate, void *data)
{
    (void)t, (void)data;
    N_VProd(u, u, rate);
    N_VScale(-1, rate, rate);
    return 0;
}

static double error_with(int steps, SUNContext context)
{
    N_Vector u = N_VNew_Serial(1, context);
    require(u != NULL);
    N_VConst(0, u);

    const ARKRhsFn terms[PARTITIONS] = {gravity, drag};
    void *inner[PARTITIONS];
    SUNStepper partitions[PARTITIONS];
    for (int k = 0; k < PARTITIONS; k++) {
        inner[k] = ERKStepCreate(terms[k], 0, u, context);
        require(inner[k] && !ARKodeSetOrder(inner[k], 8) &&
                !ARKodeSStolerances(inner[k], 1e-14, 1e-15) &&
                !ARKodeCreateSUNStepper(inner[k], &partitions[k]));
    }

    void *outer = SplittingStepCreate(partitions, PARTITIONS, 0, u, context);
    SplittingStepCoefficients ext6 = sg_ext6_coefficients();
    require(outer && ext6 && !SplittingStepSetCoefficients(outer, ext6));
    SplittingStepCoefficients_Destroy(&ext6);

    sunrealtype t = 0;
    require(!ARKodeSetFixedStep(outer, END / steps) && !ARKodeSetStopTime(outer, END));
    require(ARKodeEvolve(outer, END, u, &t, ARK_NORMAL) >= 0);
    double error = fabs(N_VGetArrayPointer(u)[0] - tanh(END));

    ARKodeFree(&outer);
    for (int k = 0; k < PARTITIONS; k++) {
        SUNStepper_Destroy(&partitions[k]);
        ARKodeFree(&inner[k]);
    }
    N_VDestroy(u);
    return error;
}

int main(void)
{
    SUNContext context;
    require(!SUNContext_Create(SUN_COMM_NULL, &context));
    double coarser = NAN, order = NAN;
    for (int steps = 4; steps <= 32; steps *= 2) {
        double error = error_with(steps, context);
        printf("%4d steps: error %.2e\n", steps, error);
        order = log2(coarser / error);
        coarser = error;
    }
    SUNContext_Free(&context);
    printf("observed order %.2f\n", order);
    return fabs(order - 6) < 0.3 ? 0 : 1;
}
