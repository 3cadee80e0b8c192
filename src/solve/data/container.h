/* An HDF5 or NetCDF file as a list of variables, to which the same conventions then apply. */
#ifndef SG_SOLVE_DATA_CONTAINER_H
#define SG_SOLVE_DATA_CONTAINER_H

#include "solve/data/stored.h"

typedef enum { SG_NOT_NUMBERS, SG_SIGNED, SG_UNSIGNED, SG_FLOATING, SG_PAIRS } sg_number_kind;

/* Its strings are from malloc. */
typedef struct {
    char *path; /* from the root, as in "run/u" */
    int rank;
    size_t shape[SG_MOST_AXES];
    /* The path of each axis's dimension, which its coordinate variable also has; and a name that
     * the axis has apart from that. Either may be NULL. */
    char *dimension[SG_MOST_AXES], *label[SG_MOST_AXES];
    sg_number_kind kind;
    int bits;
    bool is_prefilled; /* what was never written holds NetCDF's default fill value */
    double time;       /* of a frame in our own output, or NaN */
    char *dataset;     /* where HDF5 has its values */
    int number;        /* by which NetCDF knows it */
} sg_variable;

enum { SG_MOST_ATTRIBUTE_VALUES = 64 };

/* All zeros if it is absent. */
typedef struct {
    size_t count; /* of its numbers, which are left out if they are too many */
    double values[SG_MOST_ATTRIBUTE_VALUES];
    bool is_floating;
    char text[1024];
} sg_attribute;

typedef struct sg_container sg_container;
struct sg_container {
    sg_variable *variables;
    size_t count;
    bool is_netcdf;
    sg_attribute (*attribute)(const sg_container *c, const sg_variable *v, const char *name);
    /* The numbers as they are stored. Of pairs, `part` picks one member. */
    bool (*read)(const sg_stored_array *array, const sg_variable *v, int part, const size_t *start,
                 const size_t *count, double *values);
    void (*close)(sg_container *c);
    const sg_variable *chosen[2]; /* for the real part, and for any imaginary part */
};

/* container.c. The container comes first in a block from malloc, which the array then owns. */
void sg_container_attach(sg_stored_array *array, sg_container *c);

/* Once the variables are listed: picks the one that is wanted, and finds its axes. */
bool sg_container_choose(sg_stored_array *array);

const sg_variable *sg_container_find(const sg_container *c, const char *path);
const char *sg_base_name(const char *path);
void sg_variable_free(sg_variable *v);

/* Whether a list with spaces, such as the attribute `coordinates`, has this variable. */
bool sg_list_names(const char *list, const sg_variable *v);

/* conventions.c: reads a box, unpacked, and with NaN for what is missing. */
bool sg_variable_read(const sg_stored_array *array, const sg_variable *v, int part,
                      const size_t *start, const size_t *count, double *values);

/* By its name and its attributes. */
sg_direction sg_variable_direction(const sg_container *c, const sg_variable *v, bool is_coordinate);

/* Notes the units of the variable that gives the array's times. */
void sg_note_time_units(sg_stored_array *array, const sg_variable *time);

/* coordinates.c: gives the array's axes their names and coordinates, and the array its time. */
bool sg_find_coordinates(sg_stored_array *array);

#endif
