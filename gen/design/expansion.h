/* Commutators multiplied out, as the coefficients of all the words of their degree in the
 * operators. Those are numbered as in analyse/word_errors.h. */
#ifndef SG_DESIGN_EXPANSION_H
#define SG_DESIGN_EXPANSION_H

#include "scheme/sub_solver.h"

/* What each letter of an algebra stands for. */
typedef struct {
    int operators, count;
    int degree[SG_MAX_OPERATORS];
    double *words[SG_MAX_OPERATORS];
    sg_sub_solvers solvers; /* a term of their errors stands for what it is on a linear problem */
} sg_letters;

/* The operators themselves, or the terms of the logarithm of Strang's step up to a degree. */
sg_letters sg_letters_of(int operators, bool graded, bool starts_with_a,
                         const sg_sub_solvers *solvers, int highest_degree);
void sg_letters_free(sg_letters *letters);

/* The commutator of a Lyndon word, for the caller to free. */
double *sg_expand_lyndon(const sg_letters *letters, const sg_word *word);

#endif
