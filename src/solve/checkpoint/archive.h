/* A file of tagged arrays of doubles, which ranks write and read together. docs/running.md gives
 * its layout. */
#ifndef SG_SOLVE_CHECKPOINT_ARCHIVE_H
#define SG_SOLVE_CHECKPOINT_ARCHIVE_H

#include "solve/output/shared_file.h"

#include <stdint.h>

enum { SG_MAGIC_BYTES = 24 };
extern const char SG_DAMAGED[];

typedef struct {
    char *tag;
    size_t length;
    size_t offset; /* of its values in the file; or 0, and it has one: */
    double value;
} sg_archive_entry;

typedef struct {
    int file;
    size_t bytes;
    sg_archive_entry *entries;
    size_t count;
    sg_shared_file shared; /* while it is written */
    int error;             /* an errno value, of the first write that failed */
} sg_archive;

/* Reading. Whatever gives a string gives NULL, or why the file cannot be used. */

/* Opens the file, and reads its first bytes. Close it whatever the result. */
const char *sg_archive_open(sg_archive *archive, const char *path, char magic[SG_MAGIC_BYTES]);
void sg_archive_close(sg_archive *archive);

bool sg_archive_has_our_magic(const char magic[SG_MAGIC_BYTES]);

/* Checks the file and lists its entries. Every rank calls it. */
const char *sg_archive_scan(sg_archive *archive);

/* For a file of another layout: lists an entry, whose tag it takes over; and ends the list. */
void sg_archive_list(sg_archive *archive, sg_archive_entry entry);
void sg_archive_sort(sg_archive *archive);

/* As an sg_record_reader. */
int sg_archive_read(const sg_archive *archive, const char *tag, size_t *length, size_t first,
                    size_t count, double *values);

bool sg_archive_read_bytes(const sg_archive *archive, void *bytes, size_t count, size_t offset);

/* The sg_hash of the bytes between two multiples of 8. Every rank calls it, and reads a share.
 * False on the ranks that could not. */
bool sg_archive_hash(const sg_archive *archive, size_t from, size_t to, uint64_t *hash);

/* Writing, where `ctx` is the archive. Every rank makes each call. The first and last give an exit
 * status, and report any failure. The earlier file stays unless `finish` succeeds with a `status`
 * of 0. */
int sg_archive_start(sg_archive *archive, const char *path);
int sg_archive_write(void *ctx, const char *tag, size_t length, size_t first, size_t count,
                     const double *values);
int sg_archive_finish(sg_archive *archive, const char *path, int status);

#endif
