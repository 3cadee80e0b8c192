/* How a tree behaves when the fields are mirrored in the walls of an axis. */
#ifndef SG_EQUATION_PARITY_H
#define SG_EQUATION_PARITY_H

#include "equation/pde.h"

/* A set of the ways in which something can be mirrored smoothly. Only 0 has both. */
enum { SG_NO_PARITY = 0, SG_EVEN = 1, SG_ODD = 2, SG_ANY_PARITY = 3 };

typedef struct {
    const sg_pde *pde;
    int axis, fields; /* the parity of the fields */
} sg_mirror;

int sg_parity_of(const sg_mirror *m, const sg_expr *e);

#endif
