/* Writing a constructor tree back as a scheme file. */
#ifndef SG_EMIT_LUA_H
#define SG_EMIT_LUA_H

#include "scheme/tree.h"

/* Adds `return ...`. Exact numbers stay as they were typed, and the others are written so that the
 * file is good to `digits`. It needs no other file but exact ones from the catalogue. */
void sg_add_scheme_file(sg_text *out, const sg_node *node, int digits);

#endif
