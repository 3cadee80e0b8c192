/* Trees compiled for evaluation point by point, on vectorised blocks of points. */
#ifndef SG_EXPR_KERNEL_H
#define SG_EXPR_KERNEL_H

#include "core/error.h"
#include "expr/expr.h"

/* A kernel that calls a function takes longer blocks, since each call may cost microseconds. */
enum {
    SG_BLOCK_POINTS = 256,
    SG_CALL_POINTS = 2048,
    SG_FEW_POINTS = 8,
    SG_ROUNDING_NOISE = SG_MAX_FIELDS
};

/* Point i is values[i * stride], and its imaginary part follows if the stride is 2. A stride of 0
 * is one number, with its imaginary part after it. If `period` is not 0 the input is a coordinate,
 * and point i is values[(first + i) / repeat % period]. */
typedef struct {
    const double *values;
    size_t stride, first, repeat, period;
} sg_binding;

typedef struct {
    /* Whether the caller gives this node's values. Any node but a constant, a scalar, arithmetic,
     * an elementary function or a call must be. If this is NULL, only those are. */
    bool (*is_input)(const sg_expr *e, const void *ctx);
    const void *ctx;
    bool complex_fields; /* real fields have imaginary parts too, as under a complex scheme */
    size_t width;        /* doubles in a value of each result */
    int threads;
    /* Each field's error, read at each run; or NULL. What only that makes negative counts as 0 in a
     * root or a logarithm. The part that is rounding follows, from SG_ROUNDING_NOISE on. */
    const double *noise;
    bool has_few_points; /* so that blocks of SG_FEW_POINTS will do, which are quicker to set up */
} sg_kernel_options;

typedef struct {
    size_t inputs, results;
    const sg_expr **input;
    sg_binding *binding; /* of each input, for the caller to set */
    int threads;         /* that may evaluate at once: 1 if it calls a function of the caller's */
    struct sg_program *program;
} sg_kernel;

/* NULL if the pool fails. The kernel lives in the forest's pool. */
sg_kernel *sg_kernel_create(sg_forest *f, const sg_expr *const *trees, size_t count,
                            const sg_kernel_options *options);

/* Fills in each result at `points` points. A result may be the array of an input. `scalar` has a
 * value for each sg_scalar. A removable singularity gets its limit. The only failure is that of a
 * function of the caller's. */
sg_status sg_kernel_run(const sg_kernel *kernel, const double *scalar, size_t points,
                        double *const *result, sg_failure *error);

/* The same for one thread's own use, with its own bindings. `thread` is below kernel->threads. */
sg_status sg_kernel_run_alone(const sg_kernel *kernel, int thread, const sg_binding *binding,
                              const double *scalar, size_t points, double *const *result,
                              sg_failure *error);

/* The same, but a result that is not finite may be left so, for a caller who looks for those. */
sg_status sg_kernel_run_plainly(const sg_kernel *kernel, int thread, const sg_binding *binding,
                                const double *scalar, size_t points, double *const *result,
                                sg_failure *error);

/* limit.c: of a tree whose only inputs are coordinates, which are all x. Its scalars are 0. */
double complex sg_limit_value(const sg_forest *f, const sg_expr *e, double x);

#endif
