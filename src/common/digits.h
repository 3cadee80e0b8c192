/* Numbers as text that reads back exactly. */
#ifndef SG_COMMON_DIGITS_H
#define SG_COMMON_DIGITS_H

#include <stddef.h>

typedef struct {
    char text[40];
    size_t length;
} sg_digits;

/* The first of %.15g, %.16g and %.17g that reads back as x. Use as sg_exactly(x).text. */
sg_digits sg_exactly(double x);

/* The same for many numbers, which is quicker. */
void sg_write_exactly(size_t count, const double *x, sg_digits *to);

#endif
