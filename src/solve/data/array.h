/* Values over the whole domain, from our own output or from another program's. */
#ifndef SG_SOLVE_DATA_ARRAY_H
#define SG_SOLVE_DATA_ARRAY_H

#include <complex.h>
#include <splitgen/problem.h>
#include <stdbool.h>

typedef struct {
    const char *variable; /* the name that the user gave, or NULL */
    const char *field;    /* the name to try otherwise, or NULL */
    int dims;
    double lower[3], upper[3];
    bool periodic[3];
    size_t
        grid[3]; /* the problem's points, or zeros; to tell how an array without coordinates lies */
    char *const *fields; /* the problem's, which are no coordinates whatever their names */
    size_t field_count;
} sg_array_request;

/* On a uniform grid, to which the stored values have been interpolated if they lay elsewhere. */
typedef struct {
    size_t shape[3]; /* along x, y and z, walls included; 1 past `dims` */
    bool is_complex;
    const char *source; /* which of the file's variables or columns it is */
    const char *finer;  /* the variable that may hold it on a finer lattice, in our output; or "" */
    double time;        /* the last in the file, in seconds if it has units; or NaN */
    const char *time_units; /* those that it was converted from, or could not be; or "" */
    double loss; /* relative to its size, where the uniform grid could not be fine enough */
    struct sg_array_state *state;
} sg_data_array;

/* By its content: whether it is NumPy's, HDF5 or NetCDF, and not text. */
bool sg_is_binary_file(const char *path);

/* Reports what is wrong, and gives NULL. */
sg_data_array *sg_array_open(const char *path, const sg_array_request *request);

/* An array in a host program's memory, with the last axis varying fastest. */
typedef struct {
    const char *name;
    int rank;
    const size_t *shape;
    bool is_complex;
    const double *values;             /* two to a point if complex */
    const char *const *axis_names;    /* one that is NULL is x, y or z by its place */
    const double *const *coordinates; /* each may be NULL */
} sg_lent_array;

/* Likewise. It goes on pointing to the values. */
sg_data_array *sg_array_borrow(const sg_lent_array *lent, const sg_array_request *request);

/* Fills in `count` values from number `first` on, with the last axis varying fastest. Gives 0, or
 * reports a failure. Each rank reads for itself. */
int sg_array_read(void *array, size_t first, size_t count, sg_complex *values);

void sg_array_close(sg_data_array *array);

/* The samples of a function of one variable. The caller frees both lists. */
typedef struct {
    size_t count;
    double *x; /* NULL if the file does not say where they lie */
    double complex *y;
    bool is_complex;
} sg_series;

/* Reads a variable that has one axis, or reports why not. Only the request's names matter. */
bool sg_series_read(const char *path, const sg_array_request *request, sg_series *series);

#endif
