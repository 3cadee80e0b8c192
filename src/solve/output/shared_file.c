/* A file that all ranks write, and that takes the place of its path only when it is whole. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* for fallocate */
#endif
#include "solve/output/shared_file.h"

#include "solve/world/world.h"
#include "support/diagnostic.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

int sg_shared_file_start(sg_shared_file *file, const char *path)
{
    *file = (sg_shared_file){0};
    bool ok = sg_world_rank() > 0 || sg_output_open(&file->output, path);
    snprintf(file->name, sizeof file->name, "%s",
             file->output.temporary ? file->output.temporary : path);
    sg_world_share(file->name, sizeof file->name);
    return sg_world_agree(ok ? SG_EXIT_DONE : SG_EXIT_UNUSABLE);
}

/* To set a file's length frees what was reserved past it. */
static bool free_spare_room(const sg_shared_file *file)
{
    struct stat about;
    int descriptor = fileno(file->output.stream);
    return fstat(descriptor, &about) == 0 && ftruncate(descriptor, about.st_size) == 0;
}

int sg_shared_file_end(sg_shared_file *file, int status)
{
    status = sg_world_agree(status);
    if (!status && file->reserved)
        free_spare_room(file);
    if (status)
        sg_output_abandon(&file->output);
    else if (file->output.stream && !sg_output_commit(&file->output))
        status = SG_EXIT_FAILED;
    return sg_world_agree(status);
}

bool sg_write_at(int descriptor, const void *bytes, size_t count, size_t offset)
{
    for (size_t done = 0; done < count;) {
        errno = EIO;
        ssize_t written =
            pwrite(descriptor, (const char *)bytes + done, count - done, (off_t)(offset + done));
        if (written <= 0 && errno != EINTR)
            return false;
        done += written > 0 ? (size_t)written : 0;
    }
    return true;
}

bool sg_shared_file_reserve(sg_shared_file *file, size_t size)
{
    struct rlimit limit;
    if (!file->output.temporary || size <= file->reserved)
        return true;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && size > limit.rlim_cur)
        return errno = EFBIG, false;
#ifdef FALLOC_FL_KEEP_SIZE
    /* Where the file system cannot reserve, the writes must take their chance. */
    if (fallocate(fileno(file->output.stream), FALLOC_FL_KEEP_SIZE, (off_t)file->reserved,
                  (off_t)(size - file->reserved)) != 0 &&
        (errno == ENOSPC || errno == EDQUOT || errno == EFBIG))
        return false;
#endif
    file->reserved = size;
    return errno = 0, true;
}
