/* The search from many starts, on all cores. Its result does not depend on how many there are. */
#ifndef SG_DESIGN_SEARCH_H
#define SG_DESIGN_SEARCH_H

#include "design/root.h"

typedef struct {
    double *x;
    double error; /* weighted */
    long start;   /* the first that led here */
} sg_root;

/* Distinct, and the least error first. */
typedef struct {
    sg_root *items;
    size_t count;
} sg_roots;

/* Shows its progress on standard error. Once *stop is set, it gives what it has found so far. */
sg_roots sg_search(const sg_request *request, const sg_equations *equations,
                   const atomic_bool *stop);
void sg_roots_free(sg_roots *roots);

#endif
