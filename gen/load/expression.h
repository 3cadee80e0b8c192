/* The numbers in strings: "1/(2 - 2^(1/3))", "4/15 + 2i/15", and decimals as people paste them. */
#ifndef SG_LOAD_EXPRESSION_H
#define SG_LOAD_EXPRESSION_H

#include "scheme/number.h"

typedef struct {
    const char *error; /* NULL, or what is wrong, to follow the quoted string in a message */
    int digits;        /* how many it takes to lose nothing of what was typed */
} sg_reading;

/* Evaluates `text` at the precision of `result`. */
sg_reading sg_expression_read(const char *text, sg_number *result);

#endif
