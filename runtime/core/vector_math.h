/* Elementary functions of arrays, by SLEEF on the widest vectors that the processor has. A value
 * does not depend on its place in the array. A result may be the argument. */
#ifndef SG_CORE_VECTOR_MATH_H
#define SG_CORE_VECTOR_MATH_H

#include <stddef.h>

typedef enum {
    SG_VECTOR_SIN,
    SG_VECTOR_COS,
    SG_VECTOR_TAN,
    SG_VECTOR_ATAN,
    SG_VECTOR_SINH,
    SG_VECTOR_COSH,
    SG_VECTOR_TANH,
    SG_VECTOR_EXP,
    SG_VECTOR_LOG,
    SG_VECTOR_ERF,
    SG_VECTOR_ERFC,
    SG_VECTOR_EXPM1,
    SG_VECTOR_LOG1P
} sg_vector_function;

void sg_vector_apply(sg_vector_function function, size_t count, const double *x, double *result);
void sg_vector_sincos(size_t count, const double *x, double *sine, double *cosine);
void sg_vector_pow(size_t count, const double *x, const double *y, double *result);
void sg_vector_atan2(size_t count, const double *y, const double *x, double *result);

/* vector_lanes.c is built once for each width of vector. */
typedef struct {
    void (*apply)(sg_vector_function function, size_t count, const double *x, double *result);
    void (*sincos)(size_t count, const double *x, double *sine, double *cosine);
    void (*pow)(size_t count, const double *x, const double *y, double *result);
    void (*atan2)(size_t count, const double *y, const double *x, double *result);
} sg_vector_library;

extern const sg_vector_library sg_lanes_2, sg_lanes_4, sg_lanes_8;

#endif
