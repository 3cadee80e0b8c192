/* The shape of a run's results: all that a writer knows of the run. */
#ifndef SG_SOLVE_LAYOUT_H
#define SG_SOLVE_LAYOUT_H

#include <stdbool.h>
#include <stddef.h>

/* Where HDF5 and NetCDF files keep the last state on a finer lattice. No field can be so named. */
#define SG_FINAL_STATE_GROUP "final-state"

typedef struct {
    const char *name;
    bool is_complex;
    size_t index; /* by which the simulation knows it */
    size_t error; /* the index of its first part's standard error; or 0 */
    bool is_error;
} sg_field_label;

typedef struct {
    const char *problem_path, *problem_text;
    const char *scheme; /* read only when the files are closed */

    int dims;        /* 0 for ordinary differential equations, which have one point */
    size_t shape[3]; /* points along each axis, walls included; 1 past `dims` */
    const double *coordinate[3];
    double lower[3], upper[3];
    bool periodic[3];
    size_t first, points; /* this rank's share: whole planes of constant x, and perhaps none */

    size_t field_count, diagnostic_count;
    size_t shown_count; /* formulas of --show, which follow the fields and go to no file */
    long samples; /* unless 0, the second half of the diagnostics are the first's standard errors */
    const sg_field_label *fields;
    const char *const *diagnostics;

    /* The output times that were asked for. A run that fails or stops gives fewer, and a stop
     * adds its own time as the last. */
    size_t time_count;
    const double *times;
    double start;

    /* A sweep. Without one, there is one member and no parameter. */
    size_t member_count, parameter_count;
    const char *const *parameters;
    const double *parameter_values; /* [member][parameter] */
} sg_layout;

static inline size_t sg_own_diagnostics(const sg_layout *layout)
{
    return layout->diagnostic_count / (layout->samples ? 2 : 1);
}

/* How many fields a picture can draw. */
static inline size_t sg_drawn_count(const sg_layout *layout)
{
    return layout->field_count + layout->shown_count;
}

#endif
