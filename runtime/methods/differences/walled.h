/* The paper's differences between walls, for an sg_problem. */
#ifndef SG_METHODS_DIFFERENCES_WALLED_H
#define SG_METHODS_DIFFERENCES_WALLED_H

#include "methods/method.h"

/* Whether its terms suit its walls, on differences or on a sine series. */
sg_status sg_check_walled_problem(const sg_problem *problem, sg_failure *error);

#endif
