/* Copies of the fields on a lattice, one after another: in memory, or in a file with no name. */
#ifndef SG_RUN_FRAMES_H
#define SG_RUN_FRAMES_H

#include "spaces/grid.h"

/* The fields and the derived outputs; and for samples, the standard error of each part of those. */
enum { SG_MAX_COLUMNS = 6 * SG_MAX_FIELDS };

/* Start from zeros. A frame has this process's share of each field in turn, as wide as it is. */
typedef struct {
    sg_lattice lattice;
    size_t offset[SG_MAX_COLUMNS + 1]; /* of each field in a frame, and then the frame's length */
    size_t doubles, count, capacity;   /* the last may be set beforehand, to as many as will come */
    double *memory;
    sg_pool pool;       /* which has huge pages for a long history */
    const char *folder; /* of the file, if there is to be one; or NULL */
    int file;           /* its descriptor plus 1, once it is open */
} sg_frames;

/* Of a field, or of a derived output, which are numbered after the fields. */
static inline bool sg_column_is_complex(const sg_pde *pde, int column)
{
    return column < pde->fields ? pde->field[column].is_complex
                                : pde->output[column - pde->fields].tree->is_complex;
}

/* For the fields, and this many of the derived outputs after them. It allocates nothing. */
sg_frames sg_frames_on(const sg_pde *pde, const size_t *shape, int derived,
                       const sg_cluster *cluster);

sg_status sg_frames_add(sg_frames *frames, const double *frame, sg_failure *error);

/* Sets *frame to frame number `index`, which may be read into `buffer`. */
sg_status sg_frames_get(const sg_frames *frames, size_t index, double *buffer, const double **frame,
                        sg_failure *error);

void sg_frames_free(sg_frames *frames);

/* Between values with 1 and with 2 doubles to a point. */
void sg_convert_width(size_t points, const double *from, size_t from_width, double *to,
                      size_t to_width);

/* Between one field of a frame and values that have `width` doubles to a point. */
void sg_frame_put(const sg_frames *frames, int field, const double *values, size_t width,
                  double *frame);
void sg_frame_take(const sg_frames *frames, int field, const double *frame, size_t width,
                   double *values);

#endif
