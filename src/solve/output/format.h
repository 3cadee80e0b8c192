/* The formats of --output. Every rank makes each call. */
#ifndef SG_SOLVE_OUTPUT_FORMAT_H
#define SG_SOLVE_OUTPUT_FORMAT_H

#include "solve/output/results.h"
#include "solve/output/shared_file.h"

typedef struct {
    const sg_results *results;
    const char *path;
    sg_shared_file file;
    /* Why writing first failed on this rank, or NULL. The calls go on, so that no rank is left
     * waiting for another. */
    const char *failure;
    size_t bound; /* on the bytes in the file */
    void *state;  /* the format's own */
} sg_writer;

typedef struct {
    bool (*load)(const char *path); /* its library, if it has one; reports its own failure */
    const char *const *reserved;    /* names that it uses itself, up to NULL */
    /* Why it cannot give a diagnostic this name, or NULL. It may itself be NULL. */
    const char *(*fault_in_name)(const sg_layout *layout, const char *name);
    void (*open)(sg_writer *writer);
    void (*add)(sg_writer *writer, const sg_frame *frame);
    /* Follows `open` whatever has failed, and finishes the file unless it is `abandoned`. */
    void (*close)(sg_writer *writer, bool abandoned);
    /* On rank 0, once the file is in place: writes what goes beside it, and gives an exit status.
     */
    int (*describe)(const sg_results *results, const char *path);
    bool holds_final_state; /* which `close` writes */
} sg_format_kind;

extern const sg_format_kind sg_csv_format, sg_diagnostics_format, sg_hdf5_format, sg_netcdf_format;

/* By the end of the name; or NULL. */
const sg_format_kind *sg_format_of(const char *path);

/* Notes errno as the writer's failure, unless `ok`. */
void sg_writer_check(sg_writer *writer, bool ok);

/* HDF5, also under NetCDF, cannot close a file once a write has failed, and then crashes its host
 * at exit. So room for each write is reserved first. Gives whether the writer can go on. */
bool sg_writer_reserve(sg_writer *writer, size_t more_bytes);

/* Whether there is a final state, and room for it with this much more for each of its arrays. A
 * lack of room is no failure, since the file is whole without it. */
bool sg_writer_reserve_final_state(sg_writer *writer, size_t overhead);

/* xdmf.c: describes an HDF5 file to ParaView. */
int sg_xdmf_write(const sg_results *results, const char *path);

/* Where HDF5 has a member's times and fields: "" or "members/3/". For the caller to free. */
char *sg_member_group(const sg_layout *layout, size_t member);

#endif
