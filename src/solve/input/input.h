/* A problem file, read and checked. docs/problems.md describes the format. */
#ifndef SG_SOLVE_INPUT_INPUT_H
#define SG_SOLVE_INPUT_INPUT_H

#include "solve/sampled.h"
#include "solve/shown.h"

#include <splitgen/equation.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct sg_input sg_input;

/* An array over the whole domain, or a function, that a host program lends to the formulas. */
typedef struct {
    const char *name;
    int dims; /* the array's axes, or the function's arguments */
    size_t shape[SG_MAX_DIMS];
    bool is_complex;
    const double *values; /* two to a point if complex; or NULL, and */
    sg_function *function;
    void *ctx;
    const char *axis_names[SG_MAX_DIMS]; /* of an array; these may be NULL */
    const double *coordinates[SG_MAX_DIMS];
} sg_host_value;

/* A parameter's value from outside the file. */
typedef struct {
    const char *name, *formula;
} sg_override;

/* All that it points to must outlive the input. */
typedef struct {
    const char *path;
    const char *text; /* stands in for the file, unless NULL */
    const sg_override *overrides;
    const sg_host_value *host_values;
    size_t override_count, host_value_count;
    sg_shown_list shown;
} sg_input_request;

/* What the file says, for those who write its results. */
typedef struct {
    const char *path, *text;
    int dims;
    double lower[SG_MAX_DIMS], upper[SG_MAX_DIMS];
    size_t cells[SG_MAX_DIMS]; /* zeros if the solver is to find the grid */
    double start, *times;
    size_t time_count;
} sg_outline;

/* Reports what is wrong, and then gives NULL. */
sg_input *sg_input_read(const sg_input_request *request);
void sg_input_free(sg_input *input);

const sg_outline *sg_input_outline(const sg_input *input);

bool sg_input_has_noises(const sg_input *input);

/* Whether this is the problem file or one of its data files. */
bool sg_input_uses_file(const sg_input *input, const char *path);

/* arrays.c: warns of arrays that stand for their fields less well than the tolerance asks. Gives
 * the largest such error, or 0. */
double sg_input_warn_of_data(sg_input *input, double tolerance);

/* shown.c: the formula of --show that an output stands for; or NULL if it is the problem's own. */
const char *sg_input_shown_formula(const sg_input *input, const char *output);

/* equation.c. The input must outlive these equations, which the caller frees. */
sg_equation *sg_input_equation(sg_input *input);

/* For pictures: on a grid of these cells, at these times, and with no diagnostic or stop. */
sg_equation *sg_input_preview(sg_input *input, const size_t *cells, const double *times,
                              size_t count);

/* Reports the library's refusal to plan, at the line that is to blame. */
void sg_input_report_refusal(sg_input *input, sg_status status, const char *message);

/* Reports the last failure of one of the file's functions, if there has been any. The library
 * forgives those of its checks, so this waits until a run has failed. */
bool sg_input_report_failure(sg_input *input);

/* The functions that could not be seen into, and how far apart they were sampled along each
 * argument. That is 0 where it was only as the steps went. The input may be NULL. */
sg_sampled sg_input_sampled(const sg_input *input);

/* fingerprint.c: a checksum of the text of the file and its data, as in checkpoints of format 1. */
uint64_t sg_input_text_hash(const sg_input *input);

/* What tells one problem from another, whatever their output times. Functions are known by their
 * code and by their values up to the time `until`, which may differ between machines by rounding.
 */
enum { SG_SAMPLES_PER_FUNCTION = 128 };
typedef struct {
    uint64_t hash;
    size_t sample_count;
    double *samples; /* for the caller to free */
} sg_fingerprint;

sg_fingerprint sg_input_fingerprint(sg_input *input, double until);

#endif
