/* What the paper's differences make of a user's split between plain walls. */
#ifndef SG_METHODS_DIFFERENCES_WALLED_H
#define SG_METHODS_DIFFERENCES_WALLED_H

#include "methods/method.h"

typedef struct {
    bool is_recognised;
    sg_term term[SG_MAX_TERMS]; /* of a pointwise one, only its kind */
    bool reflects_oddly;        /* u_xx vanishes with u at each wall */
    bool reflects_evenly;       /* every operator keeps a zero Neumann condition */
    int at_walls;               /* the operator with u_xx, or else the first that advects; or -1 */
} sg_walled_split;

sg_walled_split sg_walled_split_of(sg_forest *f, const sg_pde *pde);

bool sg_has_derivative(const sg_term *term, int order);

/* With no diffusion. */
bool sg_term_advects(const sg_term *term);

/* Whether its operators suit its walls, on differences or on a sine series. */
sg_status sg_check_walled_split(const sg_pde *pde, bool on_sines, sg_failure *error);

#endif
