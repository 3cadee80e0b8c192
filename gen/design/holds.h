/* The coefficients that a search may not move. */
#ifndef SG_DESIGN_HOLDS_H
#define SG_DESIGN_HOLDS_H

#include "design/request.h"

/* A held coefficient keeps all that the written file can show. */
enum { SG_HELD_DIGITS = 42 };

/* Reads --hold, once the pattern is settled. `start` has the flows of --from, or is NULL. Reports
 * what is wrong, and then gives false. */
bool sg_read_holds(sg_request *request, const sg_sequence *start);

#endif
