/* libsplitgen_solve: all that splitsolve does, for a host program such as Python. C99 and C++.
 *
 * No call prints, exits or depends on the locale. An sg_splitsolve serves one thread at a time, and
 * different ones are independent. The calls that lead up to a run accept NULL, and leave any fault
 * for sg_splitsolve_run to report. */
#ifndef SG_SPLITSOLVE_H
#define SG_SPLITSOLVE_H

#include <splitgen/equation.h>
#include <splitgen/table.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct sg_splitsolve sg_splitsolve;

typedef enum {
    SG_RESULT_MESSAGE = 1, /* a line of standard error, without its '\n' */
    SG_RESULT_PLAN,        /* what --explain prints */
    SG_RESULT_SUMMARY,     /* the object of --json; it ends a run, or a member of a sweep */
    SG_RESULT_AXIS,        /* the coordinates along the axis that `text` names */
    SG_RESULT_TIME,        /* one output time. Its fields follow */
    SG_RESULT_FIELD,       /* the field that `text` names, with the last axis varying fastest */
    SG_RESULT_COMPLEX_FIELD,
    SG_RESULT_DIAGNOSTIC /* the whole history of one; that of the name "t" has their times */
} sg_result_kind;

/* Gets the results in order, on the thread of the run. `count` is in doubles, and what the
 * arguments point to lasts until it returns. */
typedef void sg_result_listener(void *ctx, sg_result_kind kind, const char *text,
                                const double *values, size_t count);

/* `program` starts each message that has no place in a file. NULL if there is no memory. */
sg_splitsolve *sg_splitsolve_create(const char *program, sg_result_listener *listener, void *ctx);
void sg_splitsolve_free(sg_splitsolve *solve);

/* The name of a flag, without its dashes; NULL past the last. */
const char *sg_splitsolve_flag(size_t index);

/* These four borrow their arguments until the last run ends. */

/* Lets formulas use an array, as sg_equation_array does. A complex value is two doubles. */
void sg_splitsolve_array(sg_splitsolve *solve, const char *name, int dims, const size_t *shape,
                         int is_complex, const double *values);

/* Says what an axis of the array that was last lent stands for, as a NetCDF dimension would: its
 * name, which may be "", and its coordinates, or NULL. They may fall, or be unevenly spaced. */
void sg_splitsolve_axis(sg_splitsolve *solve, int axis, const char *name,
                        const double *coordinates);

/* Lets formulas call a function, as sg_equation_function does. The threads of a sweep may call it
 * at once. */
void sg_splitsolve_function(sg_splitsolve *solve, const char *name, int arguments, int is_complex,
                            sg_function *function, void *ctx);

/* Stands for --scheme. */
void sg_splitsolve_use_table(sg_splitsolve *solve, const sg_table *table);

/* Solves the problem in the file at `path`; or, unless it is NULL, that in `lua`, for which `path`
 * stands in messages. `flags` is as in {"tol=1e-6", "output=u.nc", "explain", NULL}, or NULL.
 * Gives splitsolve's exit status, which comes with a message unless it is 0. */
int sg_splitsolve_run(sg_splitsolve *solve, const char *path, const char *lua,
                      const char *const *flags);

/* Has the run that is under way, or else the next, fail soon. This alone may be called from another
 * thread, or from a signal handler. */
void sg_splitsolve_interrupt(sg_splitsolve *solve);

#ifdef __cplusplus
}
#endif

#endif
