/* What a run has given so far, but for the fields themselves. */
#ifndef SG_SOLVE_OUTPUT_RESULTS_H
#define SG_SOLVE_OUTPUT_RESULTS_H

#include "solve/output/gather.h"

typedef struct {
    size_t frames, rows;
    double *times;       /* of the frames */
    double *diagnostics; /* a row is t, and then each diagnostic */
} sg_member_results;

/* The last state on a lattice that is finer than the outputs', whole on every rank. */
typedef struct {
    size_t shape[3], part_count; /* the first parts, since derived outputs are left out */
    double *values;              /* [part][z][y][x], from malloc; or NULL if there is none */
} sg_final_state;

typedef struct {
    const sg_layout *layout;
    size_t part_count;
    char **part_names; /* u for a real field; u_re and u_im for a complex one */
    sg_member_results *members;
    sg_final_state final_state;
} sg_results;

/* With nothing in them yet. */
sg_results sg_results_for(const sg_layout *layout);
void sg_results_free(sg_results *r);

/* The bytes of the problem's text, the coordinates, the times and the diagnostics. */
size_t sg_description_bytes(const sg_results *r);

/* Those of the final state along an axis, for the caller to free. */
double *sg_final_coordinates(const sg_results *r, int axis);

/* The fields at one time. It is the last of its member's frames. */
typedef struct {
    size_t member, index;
    double t;
    const sg_part *parts;
} sg_frame;

static inline const char *sg_axis_name(int axis)
{
    return axis == 0 ? "x" : axis == 1 ? "y" : "z";
}

static inline double sg_parameter_of(const sg_layout *layout, size_t member, size_t parameter)
{
    return layout->parameter_values[member * layout->parameter_count + parameter];
}

/* Column 0 is the time. */
static inline double sg_diagnostic_of(const sg_results *r, size_t member, size_t row, size_t column)
{
    return r->members[member].diagnostics[row * (r->layout->diagnostic_count + 1) + column];
}

#endif
