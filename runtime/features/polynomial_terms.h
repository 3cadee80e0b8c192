/* Recognises the operators of one field that have flows of their own. */
#ifndef SG_FEATURES_POLYNOMIAL_TERMS_H
#define SG_FEATURES_POLYNOMIAL_TERMS_H

#include "equation/pde.h"

/* -(direction . grad) f(u), for one real polynomial f of degree 2 or more. */
bool sg_as_advection(sg_forest *f, const sg_pde *pde, const sg_expr *rate, sg_advection *advection);

/* A sum of derivatives of one field, each along one axis. */
bool sg_as_linear(sg_forest *f, const sg_expr *rate, int field, sg_linear *linear);

#endif
