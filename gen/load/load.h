/* From a scheme's file or catalogue name to its constructor tree. */
#ifndef SG_LOAD_LOAD_H
#define SG_LOAD_LOAD_H

#include "scheme/tree.h"

typedef struct {
    char *path;
    sg_node *node; /* NULL while the file is still running */
} sg_loaded_file;

typedef struct {
    char *name; /* the file's stem, made fit for an identifier */
    sg_node *root;
    sg_forest forest;
    sg_loaded_file *files; /* the scheme's own, then those that it uses */
    size_t file_count;
    /* The rest serves the loader alone. */
    lua_State *lua;
    int typed_digits; /* what the numbers read so far call for */
    int nesting;
} sg_document;

/* Loads a scheme, precisely enough for `digits` and for all that is typed in it. Reports a failure,
 * and then gives NULL. */
sg_document *sg_load(const char *scheme, int digits);
void sg_document_free(sg_document *document);

/* The name that a scheme in this file has, for the caller to free. */
char *sg_scheme_name(const char *path);

#endif
