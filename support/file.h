/* Reading whole files, and writing them so that a failure leaves the earlier one intact. */
#ifndef SG_SUPPORT_FILE_H
#define SG_SUPPORT_FILE_H

#include "support/text.h"

#include <stdbool.h>
#include <stdio.h>

/* Reads a file into an empty text, as UTF-8 with "\n" line ends and no byte-order mark, whichever
 * it had (UTF-16 too). Gives 0 or an errno value, which is EFBIG past `limit` bytes. */
int sg_file_read_text(const char *path, size_t limit, sg_text *text);

/* A file being written. It takes the place of `path` only when committed. */
typedef struct {
    FILE *stream;
    char *path;      /* as given, for messages */
    char *target;    /* the same with links followed */
    char *temporary; /* where the bytes go meanwhile; NULL for a device or a pipe */
} sg_output;

/* These report their own failures. After a failed open, and after any commit, nothing is held. */
bool sg_output_open(sg_output *output, const char *path);
bool sg_output_commit(sg_output *output);
void sg_output_abandon(sg_output *output);

/* Writes a whole file so, and gives an exit status. A NULL path means standard output. */
int sg_file_write(const char *path, const sg_text *text);

/* Removes the temporary file of every open output. Safe in a signal handler. */
void sg_outputs_remove_unfinished(void);

/* $TMPDIR, or else /tmp. */
const char *sg_scratch_folder(void);
/* A file there that has no name, and goes when it is closed; or NULL, with errno set. */
FILE *sg_scratch_file(void);

/* The folder part of a path, or "."; for the caller to free. */
char *sg_path_folder(const char *path);
/* `name` as seen from the folder that holds `file`; for the caller to free. */
char *sg_path_beside(const char *file, const char *name);
/* Whether the path ends so, in either case. */
bool sg_path_has_extension(const char *path, const char *extension);
/* Whether both paths lead to one existing file. */
bool sg_path_same(const char *a, const char *b);

#endif
