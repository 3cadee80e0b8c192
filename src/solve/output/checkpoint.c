/* Writes and reads checkpoints: a header, and then whole fields of doubles, which are the outputs
 * so far and last the field itself. Each rank reads and writes its own run of each. */
#include "solve/output/checkpoint.h"

#include "solve/hash.h"
#include "solve/output/shared_file.h"
#include "solve/world/world.h"
#include "support/diagnostic.h"

#include <catalogue.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static const char MAGIC[24] = "splitsolve checkpoint\n";
enum { FORMAT_VERSION = 1, RUN_BYTES = 1 << 18 };

typedef struct {
    char magic[sizeof MAGIC], scheme[256];
    uint64_t version, problem, fields_hash;
    int64_t steps;
    double tolerance, seconds;
    sg_progress progress;
    uint64_t header_hash; /* of all that is above */
} header;

static uint64_t hash_of(const header *h)
{
    return sg_hash(h, offsetof(header, header_hash), 0);
}

static size_t field_bytes(const sg_job *job)
{
    sg_grid whole = sg_grid_outline(&job->input->problem, false, 1);
    return whole.points * job->width * sizeof(double);
}

/* Where this rank's run of a field starts. */
static size_t offset_of(const sg_job *job, size_t field)
{
    return sizeof(header) + field * field_bytes(job) +
           job->grid->first * job->width * sizeof(double);
}

static bool transfer(int file, void *bytes, size_t count, size_t offset, bool writing)
{
    for (size_t done = 0; done < count;) {
        char *at = (char *)bytes + done;
        errno = 0;
        ssize_t moved = writing ? pwrite(file, at, count - done, (off_t)(offset + done))
                                : pread(file, at, count - done, (off_t)(offset + done));
        if (moved <= 0 && errno != EINTR)
            return false;
        done += moved > 0 ? (size_t)moved : 0;
    }
    return true;
}

static int written(const sg_job *job, bool ok)
{
    if (!ok)
        sg_error("cannot write %s: %s", job->options.checkpoint, strerror(errno ? errno : EIO));
    return sg_world_agree(ok ? SG_EXIT_DONE : SG_EXIT_FAILED);
}

int sg_spool_open(sg_spool *spool, const sg_job *job)
{
    char *name = sg_path_beside(job->options.checkpoint, ".splitgen-XXXXXX");
    int file = mkstemp(name);
    if (file >= 0)
        unlink(name);
    spool->stream = file >= 0 ? fdopen(file, "w+b") : NULL;
    int status = written(job, spool->stream) ? SG_EXIT_UNUSABLE : SG_EXIT_DONE;
    free(name);
    return status;
}

int sg_spool_add(sg_spool *spool, const sg_job *job)
{
    size_t bytes = sg_job_bytes(job);
    return written(job, fwrite(job->u, 1, bytes, spool->stream) == bytes && !fflush(spool->stream));
}

void sg_spool_close(sg_spool *spool)
{
    if (spool->stream)
        fclose(spool->stream);
    spool->stream = NULL;
}

static bool write_fields(const sg_job *job, const sg_spool *spool, int file, uint64_t *hash)
{
    static char run[RUN_BYTES];
    size_t bytes = sg_job_bytes(job), outputs = job->progress.outputs;
    for (size_t field = 0; field < outputs; field++) {
        for (size_t done = 0; done < bytes; done += sizeof run) {
            size_t count = bytes - done < sizeof run ? bytes - done : sizeof run;
            size_t offset = offset_of(job, field) + done;
            if (!transfer(fileno(spool->stream), run, count, field * bytes + done, false) ||
                !transfer(file, run, count, offset, true))
                return false;
            *hash += sg_hash(run, count, offset / 8);
        }
    }
    *hash += sg_hash(job->u, bytes, offset_of(job, outputs) / 8);
    return transfer(file, job->u, bytes, offset_of(job, outputs), true);
}

int sg_checkpoint_save(const sg_job *job, const sg_spool *spool)
{
    sg_shared_file shared;
    if (sg_shared_file_start(&shared, job->options.checkpoint))
        return SG_EXIT_FAILED;
    header h = {.version = FORMAT_VERSION,
                .problem = job->input->fingerprint,
                .steps = job->run.steps,
                .tolerance = job->run.tolerance,
                .seconds = job->seconds,
                .progress = job->progress};
    memcpy(h.magic, MAGIC, sizeof MAGIC);
    snprintf(h.scheme, sizeof h.scheme, "%s", job->scheme->name);
    int file = open(shared.name, O_WRONLY);
    int status = written(job, file >= 0 && write_fields(job, spool, file, &h.fields_hash));
    h.fields_hash = sg_world_sum(h.fields_hash);
    h.header_hash = hash_of(&h);
    if (!status)
        status = written(job, (sg_world_rank() > 0 || transfer(file, &h, sizeof h, 0, true)) &&
                                  fsync(file) == 0);
    if (file >= 0)
        close(file);
    return sg_shared_file_end(&shared, status);
}

static const char DAMAGED[] = "the checkpoint is damaged";

static int refuse(const sg_job *job, const char *reason)
{
    if (reason)
        sg_error("cannot resume from %s: %s", job->options.resume, reason);
    return sg_world_agree(reason ? SG_EXIT_UNUSABLE : SG_EXIT_DONE);
}

/* Opens the file, and gives NULL or why it is not a checkpoint of this problem. */
static const char *read_header(const sg_job *job, int *file, header *h)
{
    struct stat about;
    *h = (header){0};
    *file = open(job->options.resume, O_RDONLY | O_NONBLOCK);
    if (*file < 0 || fstat(*file, &about) != 0)
        return strerror(errno);
    bool whole = transfer(*file, h, sizeof *h, 0, false);
    if (memcmp(h->magic, MAGIC, sizeof MAGIC) != 0)
        return "it is not a checkpoint, or it is damaged";
    if (whole && h->version != FORMAT_VERSION)
        return "the checkpoint is damaged, or comes from another release or kind of machine";
    if (!whole || h->header_hash != hash_of(h) || h->scheme[sizeof h->scheme - 1])
        return DAMAGED;
    if (h->problem != job->input->fingerprint)
        return "it is a checkpoint of another problem, or the problem or its data have changed";
    if (h->progress.outputs > job->input->time_count ||
        (size_t)about.st_size != sizeof *h + (h->progress.outputs + 1) * field_bytes(job))
        return "the checkpoint is damaged: it has the wrong length";
    return sg_catalogue_find(h->scheme) ? NULL : "its scheme is not in this catalogue";
}

int sg_checkpoint_adopt_settings(sg_job *job)
{
    sg_solve_options *o = &job->options;
    int file;
    header h;
    char conflict[400];
    const char *reason = read_header(job, &file, &h);
    if (file >= 0)
        close(file);
    if (!reason &&
        ((o->scheme && strcmp(o->scheme, h.scheme) != 0) || (o->steps && o->steps != h.steps) ||
         (o->tolerance > 0 && o->tolerance != h.tolerance))) {
        snprintf(conflict, sizeof conflict,
                 "that run had --scheme %s --%s %.10g; give the same flags, or leave them out",
                 h.scheme, h.steps ? "steps" : "tol", h.steps ? (double)h.steps : h.tolerance);
        reason = conflict;
    }
    if (!reason) {
        o->scheme = sg_catalogue_find(h.scheme)->name;
        o->steps = h.steps;
        o->tolerance = h.tolerance;
    }
    return refuse(job, reason);
}

static int read_field(sg_job *job, int file, size_t field)
{
    bool ok = transfer(file, job->u, sg_job_bytes(job), offset_of(job, field), false);
    return refuse(job, ok ? NULL : errno ? strerror(errno) : DAMAGED);
}

/* The whole file is checked before any of it is used. */
int sg_checkpoint_restore(sg_job *job, int (*replay)(void *ctx), void *ctx)
{
    int file;
    header h;
    uint64_t hash = 0;
    int status = refuse(job, read_header(job, &file, &h));
    for (size_t field = 0; !status && field <= h.progress.outputs; field++) {
        status = read_field(job, file, field);
        hash += sg_hash(job->u, sg_job_bytes(job), offset_of(job, field) / 8);
    }
    if (!status)
        status = refuse(job, sg_world_sum(hash) == h.fields_hash ? NULL : DAMAGED);
    for (size_t field = 0; !status && field <= h.progress.outputs; field++) {
        status = read_field(job, file, field);
        if (!status && field < h.progress.outputs) {
            job->progress.t = job->run.times[field];
            status = replay(ctx);
        }
    }
    job->progress = h.progress;
    job->seconds = h.seconds;
    if (file >= 0)
        close(file);
    return status;
}
