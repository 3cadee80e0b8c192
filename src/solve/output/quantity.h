/* What a picture shows, as --show lists it. */
#ifndef SG_SOLVE_OUTPUT_QUANTITY_H
#define SG_SOLVE_OUTPUT_QUANTITY_H

#include "solve/layout.h"
#include "solve/shown.h"

enum { SG_MOST_SHOWN = 16, SG_MOST_QUANTITIES = 2 * SG_MOST_SHOWN };

typedef struct {
    size_t index; /* of the field or the diagnostic */
    sg_aspect aspect;
    char label[100];
    bool is_band; /* it is the standard error of the one before, and is drawn around that */
} sg_plot_quantity;

/* Gives how many there are, or reports what is wrong and gives 0. With no list, they are the
 * fields, each as its modulus and phase if it is complex, and then the diagnostics. */
size_t sg_quantities_read(const char *list, const sg_layout *layout, sg_plot_quantity *quantities);

/* Evenly spaced samples of a quantity, in rows along x. A 3D field is cut halfway along z. */
typedef struct {
    size_t count[2], stride[2];
    double origin[2], spacing[2];
} sg_sampling;

sg_sampling sg_quantity_sampling(const sg_plot_quantity *quantity, const sg_layout *layout,
                                 size_t most);

/* Every rank calls it, and rank 0 gets the samples. */
void sg_quantity_sample(const sg_plot_quantity *quantity, const sg_layout *layout,
                        const sg_sampling *sampling, const double *const *fields, double *samples);

#endif
