/* splitsolve as a user runs it, on a problem file with some of its keys given again. */
#ifndef SG_EQUATIONS_OURS_H
#define SG_EQUATIONS_OURS_H

#include "support/text.h"

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *example; /* without .lua */
    const char *keys;    /* as in a Lua table, each with its comma */
    int dims, fields;
    size_t points;
    bool is_complex;
    bool may_warn;      /* as a chaotic run must */
    const char *folder; /* of the example; or NULL for examples/problems */
    const char *scheme; /* to name; or NULL */
    bool is_unchecked;
} problem_file;

/* To that one time. It is empty if the file cannot be read. */
sg_text problem_text(const problem_file *file, double time);

/* Of the object that --json prints; or NaN. */
double cpu_seconds_in(const char *summary);

/* Solves to one time with these two words, such as "--tol" and "1e-4". Fills in the fields one
 * after another, and gives the least cpu_seconds of a few runs; or NaN if it fails or warns. */
double run_splitsolve(const problem_file *file, double time, const char *flag, double value,
                      double complex *u);

/* The largest error in any field, over that field's largest modulus. */
double relative_error(const problem_file *file, const double complex *u,
                      const double complex *exact);

#endif
