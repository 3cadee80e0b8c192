/* An array as a file stores it, before it is matched to a problem. */
#ifndef SG_SOLVE_DATA_STORED_H
#define SG_SOLVE_DATA_STORED_H

#include "solve/data/array.h"
#include "support/text.h"

enum { SG_MOST_AXES = 8 };

/* What an axis stands for: x, y, z or t; or 0 if nothing says. */
typedef struct {
    char letter;
    bool is_certain; /* otherwise it only ranks the axis, as longitude comes before latitude */
} sg_direction;

/* With `of_axis` the name is known to be that of an axis or a coordinate, so more forms count. */
sg_direction sg_direction_named(const char *name, bool of_axis);

typedef struct {
    char name[64]; /* "" if it has none */
    sg_direction direction;
    size_t length;
    double *coordinates; /* from malloc, or NULL */
    bool is_secondary;   /* they may measure something else, as a longitude beside x does */
} sg_stored_axis;

typedef struct sg_stored_array sg_stored_array;
struct sg_stored_array {
    const char *path;
    const sg_array_request *request;
    char source[128];
    char finer[128]; /* as in sg_data_array */
    int rank;
    sg_stored_axis axis[SG_MOST_AXES]; /* the slowest first */
    bool is_complex;
    double time;         /* if it is known apart from the axes, or NaN */
    double seconds;      /* in a unit of the times; NaN if that has no fixed length */
    char time_units[64]; /* unless `seconds` is 1 */
    const char *gaps;    /* how the file marks a value as missing, for a message; or NULL */
    /* Reads a box of real parts, or for `part` 1 of imaginary parts. What is missing is NaN. */
    bool (*read)(sg_stored_array *array, int part, const size_t *start, const size_t *count,
                 double *values);
    void (*close)(void *file);
    void *file;
};

/* stored.c. Each that gives a bool reports its own failure. */

/* Gives false. */
bool sg_stored_fail(const sg_stored_array *array, const char *format, ...) SG_PRINTF(2, 3);

/* Close the array whatever the result. The request must outlive it. */
bool sg_stored_open(sg_stored_array *array, const char *path, const sg_array_request *request);
void sg_stored_borrow(sg_stored_array *array, const sg_lent_array *lent);
bool sg_stored_read(sg_stored_array *array, int part, const size_t *start, const size_t *count,
                    double *values);
void sg_stored_close(sg_stored_array *array);

/* Has an array whose axes are known read from memory, where a point takes `width` doubles. `owned`
 * is freed with it. */
void sg_stored_in_memory(sg_stored_array *array, const double *values, size_t width, void *owned);

/* Each fills in an array that has its path and request. */
bool sg_stored_npy(sg_stored_array *array);
bool sg_stored_table(sg_stored_array *array);
bool sg_stored_hdf5(sg_stored_array *array);
bool sg_stored_netcdf(sg_stored_array *array);

#endif
