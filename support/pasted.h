/* Characters that come along when code is pasted from a paper or a web page. */
#ifndef SG_SUPPORT_PASTED_H
#define SG_SUPPORT_PASTED_H

#include <stddef.h>

/* For a line of Lua that has a syntax error: writes "; " and advice on the first such character
 * that stands outside its strings and comments, or else "". */
void sg_name_pasted_character(char *advice, size_t size, const char *source, int line);

#endif
