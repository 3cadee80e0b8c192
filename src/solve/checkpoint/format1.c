/* Format 1 is a header, and then whole fields of doubles: the outputs so far, and last the state.
 */
#include "solve/checkpoint/format1.h"

#include "solve/hash.h"

static const char MAGIC[SG_MAGIC_BYTES] = "splitsolve checkpoint\n";

/* As a 64-bit machine laid it out. */
typedef struct {
    char magic[SG_MAGIC_BYTES], scheme[256];
    uint64_t version, problem, fields_hash;
    int64_t equal_steps;
    double tolerance, seconds, t;
    uint64_t outputs;
    int64_t steps, rejected, flows[8];
    double error_estimate, unresolved;
    int64_t shocks;
    double next_step, trend, floor;
    uint64_t header_hash; /* of all that is above */
} header;

bool sg_is_format1(const char magic[SG_MAGIC_BYTES])
{
    return memcmp(magic, MAGIC, SG_MAGIC_BYTES) == 0;
}

static void list_number(sg_archive *archive, const char *tag, double value)
{
    sg_archive_list(archive, (sg_archive_entry){sg_format("%s", tag), 1, .value = value});
}

const char *sg_format1_scan(sg_archive *archive, sg_saved_settings *settings)
{
    header h;
    bool whole = sg_archive_read_bytes(archive, &h, sizeof h, 0);
    if (whole && h.version != 1)
        return "the checkpoint is damaged, or comes from another kind of machine";
    if (!whole || h.header_hash != sg_hash(&h, offsetof(header, header_hash), 0) ||
        h.scheme[sizeof h.scheme - 1])
        return SG_DAMAGED;
    size_t doubles = (archive->bytes - sizeof h) / sizeof(double);
    size_t length = h.outputs < doubles ? doubles / (h.outputs + 1) : 0;
    if (length == 0 || archive->bytes != sizeof h + (h.outputs + 1) * length * sizeof(double))
        return "the checkpoint is damaged: it has the wrong length";
    uint64_t hash;
    if (!sg_archive_hash(archive, sizeof h, archive->bytes, &hash) || hash != h.fields_hash)
        return SG_DAMAGED;

    list_number(archive, "t", h.t);
    list_number(archive, "steps", (double)h.steps);
    list_number(archive, "outputs", (double)h.outputs);
    for (size_t k = 0; k <= h.outputs; k++) {
        char *tag = k < h.outputs ? sg_format("output/%zu/0", k) : sg_format("state/0");
        size_t offset = sizeof h + k * length * sizeof(double);
        sg_archive_list(archive, (sg_archive_entry){tag, length, .offset = offset});
    }
    sg_archive_sort(archive);
    *settings = (sg_saved_settings){
        .steps = (long)h.equal_steps, .tolerance = h.tolerance, .problem_hash = h.problem};
    memcpy(settings->scheme, h.scheme, sizeof h.scheme);
    return NULL;
}
