/* The verifier's conditions and error terms as functions of an ansatz. */
#ifndef SG_DESIGN_EQUATIONS_H
#define SG_DESIGN_EQUATIONS_H

#include "design/ansatz.h"
#include "verify/conditions.h"

/* Threads share this, and each has its own evaluator. */
typedef struct {
    sg_ansatz ansatz;
    sg_condition_list words; /* the conditions, then the words of the next two degrees */
    size_t condition_count, error_count;
    size_t rows;      /* real equations: two for each condition if the ansatz is complex */
    double *to_terms; /* the matrix from the residuals of those words to weighted error terms */
} sg_equations;

sg_equations sg_equations_of(const sg_request *request, bool with_error);
void sg_equations_free(sg_equations *equations);

#endif
