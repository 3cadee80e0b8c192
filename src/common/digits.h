/* Numbers as text that reads back exactly. */
#ifndef SG_COMMON_DIGITS_H
#define SG_COMMON_DIGITS_H

typedef struct {
    char text[32];
} sg_digits;

/* The first of %.15g, %.16g and %.17g that reads back as x. Use as sg_exactly(x).text. */
sg_digits sg_exactly(double x);

/* The same, where there is room for an sg_digits. Gives the end of the text. */
char *sg_write_exactly(double x, char *to);

#endif
