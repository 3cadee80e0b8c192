/* The conditions and the error of a design, as real functions of its unknowns. */
#ifndef SG_DESIGN_EQUATIONS_H
#define SG_DESIGN_EQUATIONS_H

#include "design/objective.h"
#include "design/word_map.h"

/* Linear combinations of the rows of a word map. */
typedef struct {
    sg_word_map *map;
    size_t rows;
    double *mixing; /* rows x the rows of the map */
} sg_residuals;

/* Threads share this. The ansatz has the first of the unknowns, and a processor the others. */
typedef struct {
    sg_ansatz ansatz;
    size_t unknowns;
    /* A kernel is judged with the best processor there could be: the exponentials of commutators,
     * each with an unknown coefficient. */
    sg_factors ideal_processor;
    size_t condition_count; /* independent ones, less those that a processor meets */
    /* The conditions are scaled so that a residual is about the distance from a root, of which
     * rounding alone leaves this much. */
    double rounding;
    sg_residuals conditions, error;
    /* Unless this is 0, the last rows of the error are the unknowns themselves, times this. */
    double size_weight;
    double sampling; /* unless this is 0, the error is rho for steps up to it */
} sg_equations;

/* Those above degree 1. Reports conditions that are too many, and then gives false. */
bool sg_independent_conditions(const sg_request *request, sg_algebra *algebra,
                               sg_condition_list *list);
/* Those whose exponentials make the ideal processor. The caller frees `items`. */
sg_condition_list sg_processor_commutators(const sg_request *request, sg_algebra *algebra);

/* Without an error map, it has only conditions. Reports conditions that are too many, and then
 * gives false. Free it either way. */
bool sg_equations_init(sg_equations *equations, const sg_request *request, sg_algebra *algebra,
                       const sg_error_map *error);
/* For the flows of a processor that does what the ideal one does for the root x of a kernel. The
 * request gives their pattern, and the error is that of the processed step. */
void sg_processor_equations_init(sg_equations *equations, const sg_request *request,
                                 const sg_condition_list *conditions, const sg_error_map *error,
                                 const sg_equations *kernel, const double *x, double size_weight);
void sg_equations_free(sg_equations *equations);

#endif
