/* A catalogue scheme under the runtime's driver, exactly as bench_NAME runs it. */
#include "bench/measure.h"
#include "catalogue.h"
#include "contender.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

static void *open_trial(const contender *self, const sg_case *problem)
{
    sg_trial *trial = sg_alloc(1, sizeof *trial);
    sg_failure error;
    if (sg_trial_open(trial, problem, sg_catalogue_find(self->name), 1, &error)) {
        sg_error("%s: %s", self->name, error.message);
        exit(SG_EXIT_FAILED);
    }
    return trial;
}

static double run(void *ctx, long steps, double tolerance, double *u)
{
    sg_trial *trial = ctx;
    sg_result result;
    if (sg_trial_run(trial, steps, tolerance, 0, &result, NULL))
        return NAN;
    memcpy(u, trial->u, trial->problem->points * sizeof *u);
    return result.seconds;
}

static void close_trial(void *ctx)
{
    sg_trial_close(ctx);
    free(ctx);
}

contender catalogue_contender(const char *scheme, bool by_tolerance)
{
    return (contender){scheme, by_tolerance, 0, open_trial, run, close_trial};
}
