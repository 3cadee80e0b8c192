/* A function of one variable, from the text of a data file. */
#ifndef SG_SOLVE_DATA_CURVE_H
#define SG_SOLVE_DATA_CURVE_H

#include "solve/data/array.h"
#include "solve/data/spline.h"
#include "solve/data/table.h"

typedef struct {
    const char *name; /* or NULL, and */
    int number;       /* its place, from 1 */
} sg_column;

typedef struct {
    double lower, upper;
    size_t cells; /* of the grid */
    double wall;  /* where it stands, for a history */
    bool of_time; /* a wall's history; otherwise a profile */
    bool periodic;
    bool any_range;    /* a function of whatever it is given: the first column, wherever it lies */
    const char *field; /* the heading to look for; NULL means u */
    double step;       /* between samples that start at 0, and are read row by row; or 0 */
    sg_interpolation interpolation;
    /* None; the value alone; or the variable, the value, and perhaps its imaginary part. */
    int column_count;
    sg_column columns[3];
} sg_curve_request;

typedef struct {
    sg_spline spline;
    bool is_complex;
    int column;            /* of its values, from 0 */
    bool has_corners;      /* or jumps, at some of spline.x */
    double time;           /* of a profile that was taken from our own output, or NaN */
    sg_data_error warning; /* if its line is not 0 */
} sg_data_curve;

/* Destroys the text, which has a NUL at `length`. On success, free the curve. */
bool sg_curve_read(char *text, size_t length, const sg_curve_request *request, sg_data_curve *curve,
                   sg_data_error *error);

/* The same from samples that have been read. An error has no line. */
bool sg_curve_through(const sg_series *series, const sg_curve_request *request,
                      sg_data_curve *curve, sg_data_error *error);

static inline double complex sg_curve_at(const sg_data_curve *curve, double x)
{
    return sg_spline_at(&curve->spline, x);
}

static inline void sg_curve_free(sg_data_curve *curve)
{
    sg_spline_free(&curve->spline);
}

#endif
