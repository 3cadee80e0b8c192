/* What `splitgen show` writes. Each reports a request that it cannot meet, and then gives false.
 */
#ifndef SG_ANALYSE_DESCRIPTION_H
#define SG_ANALYSE_DESCRIPTION_H

#include "analyse/facts.h"

/* With every error term of the degrees asked for; or for 0, the largest of the leading ones. */
bool sg_text_add_description(sg_text *text, const sg_checked *scheme,
                             const sg_show_request *request);

/* The modified vector field to so many degrees, as a LaTeX formula that needs no package. */
bool sg_text_add_latex_field(sg_text *text, const sg_checked *scheme, int degrees);

#endif
