/* A file that all ranks write, and that takes the place of its path only when it is whole. */
#ifndef SG_SOLVE_OUTPUT_SHARED_FILE_H
#define SG_SOLVE_OUTPUT_SHARED_FILE_H

#include "support/file.h"

#include <limits.h>

typedef struct {
    sg_output output;    /* open on rank 0 alone */
    char name[PATH_MAX]; /* under which to write it meanwhile */
    size_t reserved;     /* bytes on the disk; set it to 0 if the file has been truncated */
} sg_shared_file;

/* Every rank calls these, and gets the same exit status. `end` commits the file if every rank's
 * `status` is 0, and abandons it otherwise. */
int sg_shared_file_start(sg_shared_file *file, const char *path);
int sg_shared_file_end(sg_shared_file *file, int status);

/* Sets aside room for the file to grow to this size, or gives false with errno set. */
bool sg_shared_file_reserve(sg_shared_file *file, size_t size);

/* Writes all the bytes at this place in a file, or gives false with errno set. */
bool sg_write_at(int descriptor, const void *bytes, size_t count, size_t offset);

#endif
