/* Keeping Fortran within its limit on the length of a line. */
#ifndef SG_EMIT_FORTRAN_LINES_H
#define SG_EMIT_FORTRAN_LINES_H

#include "support/text.h"

/* Adds the source, with long lines continued. Its strings may hold neither '!' nor ", ". */
void sg_fortran_add_folded(sg_text *out, const char *source);

#endif
