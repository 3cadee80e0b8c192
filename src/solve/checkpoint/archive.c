/* The magic line; then each entry, as its tag's length, its own, its tag padded to whole words and
 * its values; and last a checksum of all before. Each rank writes its own run of each array. */
#include "solve/checkpoint/archive.h"

#include "solve/hash.h"
#include "solve/world/world.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

const char SG_DAMAGED[] = "the checkpoint is damaged";

/* Formats 2 and 3 differ only in their tags. */
static const char MAGIC[] = "splitsolve checkpoint 3\n",
                  EARLIER_MAGIC[] = "splitsolve checkpoint 2\n";
enum { WORD = 8, BUFFER_BYTES = 1 << 18, LONGEST_TAG = 1024 };

typedef struct {
    uint64_t tag_bytes, length;
} heading;

static size_t padded(size_t bytes)
{
    return (bytes + WORD - 1) / WORD * WORD;
}

bool sg_archive_read_bytes(const sg_archive *archive, void *bytes, size_t count, size_t offset)
{
    for (size_t done = 0; done < count;) {
        errno = 0;
        ssize_t got =
            pread(archive->file, (char *)bytes + done, count - done, (off_t)(offset + done));
        if (got <= 0 && errno != EINTR)
            return false;
        done += got > 0 ? (size_t)got : 0;
    }
    return true;
}

bool sg_archive_hash(const sg_archive *archive, size_t from, size_t to, uint64_t *hash)
{
    size_t ranks = (size_t)sg_world_size(), share = padded((to - from + ranks - 1) / ranks);
    size_t at = from + share * (size_t)sg_world_rank(), end = at + share < to ? at + share : to;
    char *buffer = sg_alloc(BUFFER_BYTES, 1);
    uint64_t sum = 0;
    bool ok = true;
    for (; ok && at < end; at += BUFFER_BYTES) {
        size_t count = end - at < BUFFER_BYTES ? end - at : BUFFER_BYTES;
        ok = sg_archive_read_bytes(archive, buffer, count, at);
        sum += sg_hash(buffer, count, at / WORD);
    }
    free(buffer);
    *hash = sg_world_sum(sum);
    return ok;
}

const char *sg_archive_open(sg_archive *archive, const char *path, char magic[SG_MAGIC_BYTES])
{
    struct stat about;
    *archive = (sg_archive){.file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC)};
    if (archive->file < 0 || fstat(archive->file, &about) != 0)
        return strerror(errno);
    archive->bytes = (size_t)about.st_size;
    memset(magic, 0, SG_MAGIC_BYTES);
    sg_archive_read_bytes(archive, magic, SG_MAGIC_BYTES, 0);
    return NULL;
}

void sg_archive_close(sg_archive *archive)
{
    if (archive->file >= 0)
        close(archive->file);
    for (size_t i = 0; i < archive->count; i++)
        free(archive->entries[i].tag);
    free(archive->entries);
}

bool sg_archive_has_our_magic(const char magic[SG_MAGIC_BYTES])
{
    return memcmp(magic, MAGIC, SG_MAGIC_BYTES) == 0 ||
           memcmp(magic, EARLIER_MAGIC, SG_MAGIC_BYTES) == 0;
}

void sg_archive_list(sg_archive *archive, sg_archive_entry entry)
{
    *SG_APPEND(archive->entries, archive->count) = entry;
}

static int by_tag(const void *a, const void *b)
{
    return strcmp(((const sg_archive_entry *)a)->tag, ((const sg_archive_entry *)b)->tag);
}

void sg_archive_sort(sg_archive *archive)
{
    if (archive->count > 0)
        qsort(archive->entries, archive->count, sizeof *archive->entries, by_tag);
}

const char *sg_archive_scan(sg_archive *archive)
{
    if (archive->bytes % WORD != 0 || archive->bytes < SG_MAGIC_BYTES + WORD)
        return "the checkpoint is damaged: it has the wrong length";
    size_t end = archive->bytes - WORD;
    uint64_t hash, stored;
    if (!sg_archive_hash(archive, 0, end, &hash) ||
        !sg_archive_read_bytes(archive, &stored, WORD, end) || hash != stored)
        return "the checkpoint is damaged, or comes from another kind of machine";
    for (size_t at = SG_MAGIC_BYTES; at < end;) {
        heading h;
        char tag[LONGEST_TAG + 1] = "";
        if (!sg_archive_read_bytes(archive, &h, sizeof h, at) || h.tag_bytes > LONGEST_TAG ||
            !sg_archive_read_bytes(archive, tag, h.tag_bytes, at + sizeof h))
            return SG_DAMAGED;
        at += sizeof h + padded(h.tag_bytes);
        if (at > end || h.length > (end - at) / WORD)
            return SG_DAMAGED;
        sg_archive_list(archive, (sg_archive_entry){sg_strdup(tag), h.length, .offset = at});
        at += h.length * WORD;
    }
    sg_archive_sort(archive);
    return NULL;
}

int sg_archive_read(const sg_archive *archive, const char *tag, size_t *length, size_t first,
                    size_t count, double *values)
{
    sg_archive_entry key = {.tag = (char *)tag};
    const sg_archive_entry *entry =
        archive->count ? bsearch(&key, archive->entries, archive->count, sizeof key, by_tag) : NULL;
    *length = entry ? entry->length : 0;
    if (count == 0 || first > *length || count > *length - first)
        return 0;
    if (entry->offset > 0)
        return !sg_archive_read_bytes(archive, values, count * WORD, entry->offset + first * WORD);
    *values = entry->value;
    return 0;
}

static void note_error(sg_archive *archive, bool ok)
{
    if (!ok && !archive->error)
        archive->error = errno ? errno : EIO;
}

static void put(sg_archive *archive, const void *bytes, size_t count, size_t offset)
{
    if (!archive->error)
        note_error(archive, sg_write_at(archive->file, bytes, count, offset));
}

int sg_archive_start(sg_archive *archive, const char *path)
{
    *archive = (sg_archive){.bytes = SG_MAGIC_BYTES};
    if (sg_shared_file_start(&archive->shared, path))
        return SG_EXIT_FAILED;
    archive->file = open(archive->shared.name, O_RDWR | O_CLOEXEC);
    note_error(archive, archive->file >= 0);
    if (sg_world_rank() == 0)
        put(archive, MAGIC, SG_MAGIC_BYTES, 0);
    return SG_EXIT_DONE;
}

/* Calls in a row with one tag fill one array. A failure waits for the end, so that the ranks stay
 * in step. */
int sg_archive_write(void *ctx, const char *tag, size_t length, size_t first, size_t count,
                     const double *values)
{
    sg_archive *archive = ctx;
    if (archive->count == 0 || strcmp(archive->entries[archive->count - 1].tag, tag) != 0) {
        heading h = {strlen(tag), length};
        if (sg_world_rank() == 0) {
            put(archive, &h, sizeof h, archive->bytes);
            put(archive, tag, h.tag_bytes, archive->bytes + sizeof h);
        }
        size_t offset = archive->bytes + sizeof h + padded(h.tag_bytes);
        sg_archive_list(archive, (sg_archive_entry){sg_strdup(tag), length, .offset = offset});
        archive->bytes = offset + length * WORD;
    }
    put(archive, values, count * WORD, archive->entries[archive->count - 1].offset + first * WORD);
    return 0;
}

static int agree_on_writes(sg_archive *archive, const char *path)
{
    if (!archive->error)
        note_error(archive, fsync(archive->file) == 0);
    if (archive->error)
        sg_error("cannot write %s: %s", path, strerror(archive->error));
    return sg_world_agree(archive->error ? SG_EXIT_FAILED : SG_EXIT_DONE);
}

/* The checksum is of what the file gives back. Over a network, only a fresh descriptor is sure to
 * see what other machines wrote. */
static int seal(sg_archive *archive, const char *path)
{
    uint64_t hash = 0;
    if (sg_world_rank() == 0)
        put(archive, &hash, WORD, archive->bytes);
    int status = agree_on_writes(archive, path);
    if (status)
        return status;
    close(archive->file);
    archive->file = open(archive->shared.name, O_RDWR | O_CLOEXEC);
    note_error(archive, sg_archive_hash(archive, 0, archive->bytes, &hash));
    if (sg_world_rank() == 0)
        put(archive, &hash, WORD, archive->bytes);
    return agree_on_writes(archive, path);
}

int sg_archive_finish(sg_archive *archive, const char *path, int status)
{
    if (!status)
        status = seal(archive, path);
    sg_archive_close(archive);
    return sg_shared_file_end(&archive->shared, status);
}
