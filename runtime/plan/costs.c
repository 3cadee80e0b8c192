/* The work and the memory of a run. */
#include "plan/plan.h"

/* Seconds for each real number in a transform, and in a pass over memory, on one AMD EPYC core. */
static const double TRANSFORM = 2e-9, PASS = 0.8e-9;

/* What a transform or a pass costs beside its points, in points. */
static const double OVERHEAD = 30;

/* A dense transform along an axis of this many points costs as much again as a fast one. */
static const double DENSE_POINTS = 30;

/* Seconds for an eigenproblem, over the cube of its size. */
static const double EIGENPROBLEM = 1e-9;

/* Of the fields: the space's work arrays, and those of the outputs. */
static const double COPIES_BESIDE_INTEGRATOR = 6;

static bool is_dense(const sg_plan *plan, int method, int axis)
{
    return plan->candidate[method].space->basis && plan->dense[axis];
}

static double numbers_in_field(const sg_plan *plan, int method, const size_t *resolution)
{
    return (double)resolution[0] * (double)resolution[1] * (double)resolution[2] *
           (1 + (plan->pde->is_complex || plan->candidate[method].is_complex));
}

double sg_work_of(const sg_plan *plan, int method, const size_t *resolution, double share,
                  double passes, double transforms)
{
    double numbers = share * numbers_in_field(plan, method, resolution), density = 1;
    for (int d = 0; d < plan->pde->dims; d++)
        density += is_dense(plan, method, d) ? (double)resolution[d] / DENSE_POINTS : 0;
    return TRANSFORM * transforms * (numbers * density + OVERHEAD) +
           PASS * passes * (numbers * plan->pde->fields + OVERHEAD);
}

double sg_setup_work(const sg_plan *plan, int method, const size_t *resolution)
{
    double work = 0;
    for (int d = 0; d < plan->pde->dims; d++)
        work += is_dense(plan, method, d) ? EIGENPROBLEM * pow((double)resolution[d], 3) : 0;
    return work;
}

static double copy_bytes(const sg_plan *plan, int method, const size_t *resolution)
{
    const sg_cluster *cluster = plan->settings.cluster;
    double processes = cluster && !plan->candidate[method].captures_shocks ? cluster->size : 1;
    return numbers_in_field(plan, method, resolution) * plan->pde->fields * sizeof(double) /
           processes;
}

double sg_spare_copies(const sg_plan *plan, int method, const size_t *resolution)
{
    return plan->settings.memory / copy_bytes(plan, method, resolution) - COPIES_BESIDE_INTEGRATOR;
}

double sg_run_bytes(const sg_plan *plan, int method, const size_t *resolution)
{
    const sg_candidate *c = &plan->candidate[method];
    return (c->strategy->memory(c, sg_spare_copies(plan, method, resolution)) +
            COPIES_BESIDE_INTEGRATOR) *
           copy_bytes(plan, method, resolution);
}
