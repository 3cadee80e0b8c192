/* A user's words in LaTeX. */
#ifndef SG_EMIT_LATEX_TEXT_H
#define SG_EMIT_LATEX_TEXT_H

#include "support/text.h"

/* Adds text that prints as itself. A character that LaTeX's own fonts lack prints as [U+4E2D]. */
void sg_latex_add_text(sg_text *out, const char *text);

#endif
