/* What splitsolve has learnt of a Lua or Python function, or of a table. The name is exported, but
 * is not public. */
#ifndef SG_EQUATION_INSIGHT_H
#define SG_EQUATION_INSIGHT_H

#include <splitgen/equation.h>

/* One of + - * / ^, an elementary function, another of the caller's, "number" or "i". An operand
 * below the function's count of arguments is that argument, and the operations follow on. */
typedef struct {
    char name[32];
    int operands, operand[3];
    double number;
} sg_operation;

/* One argument runs over a range, and the others have the values in `at`. */
typedef struct {
    int argument;
    const double *at;
    double lower, upper;
    double spacing; /* of the samples, if they are needed and can be afforded */
} sg_transect;

typedef struct sg_insight {
    const sg_operation *trace; /* its last operation is the function's value */
    size_t length;             /* or 0 */
    /* The places, in order, where the function jumps, has a corner or turns within a few samples.
     * They may go past the range, and last until the next call. */
    size_t (*corners)(void *ctx, const sg_transect *transect, const double **places);
    void *ctx;
    double lower, upper; /* outside which a table has no value; or both 0 */
} sg_insight;

/* Of the function that has just been declared. It must outlive the equation. */
void sg_equation_insight_(sg_equation *equation, const sg_insight *insight);

#endif
