/* Compares the memory that a job will need with what there is, before any of it is allocated. */
#include "solve/job.h"
#include "solve/world/world.h"
#include "support/diagnostic.h"

#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

/* Arrays of the state's size. A line also keeps tables for each length of step, and transforms for
 * each band of modes. */
static double copies(const sg_job *job)
{
    const sg_problem *p = &job->input->problem;
    const sg_scheme *scheme = job->scheme;
    if (p->dims == 1) {
        long lanes = job->blueprint.replicable ? job->options.threads : 1;
        return 80 * fmin((double)lanes, scheme->terms);
    }
    double count = 6 + fmax(1, scheme->work) + (sg_world_cluster() ? 1 : 0);
    for (const sg_term *t = p->term; t < p->term + p->terms; t++)
        count += t->kind == SG_ADVECTION ? 3 : t->pointwise.potential.at ? 1 : 0;
    return count;
}

static double number_in(const char *path)
{
    char text[32] = "";
    FILE *stream = fopen(path, "r");
    if (!stream)
        return INFINITY;
    double number = fgets(text, sizeof text, stream) ? strtod(text, NULL) : 0;
    fclose(stream);
    return number > 0 ? number : INFINITY;
}

/* For this process: its share of the machine or the container, within its own limit. */
static double available(void)
{
    double machine = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    machine = fmin(machine, number_in("/sys/fs/cgroup/memory.max"));
    machine = fmin(machine, number_in("/sys/fs/cgroup/memory/memory.limit_in_bytes"));
    struct rlimit limit = {RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(RLIMIT_AS, &limit);
    return fmin(machine / sg_world_neighbours(), (double)limit.rlim_cur);
}

bool sg_job_fits(const sg_job *job)
{
    const sg_problem *p = &job->input->problem;
    double points = ceil((double)p->cells[0] / sg_world_size());
    for (int d = 1; d < p->dims; d++)
        points *= (double)p->cells[d];
    bool complex_state = p->complex_field || sg_scheme_is_complex(job->scheme);
    double needed = copies(job) * points * (complex_state ? 16 : 8), there = available();
    if (needed <= there)
        return true;
    sg_place place = sg_place_of_key(job->input->place, "grid");
    sg_error_at(place.file, place.line,
                "this grid needs %.1f GB of memory%s, and the limit here is %.1f GB; use fewer "
                "points%s",
                needed / 1e9, sg_world_size() > 1 ? " on each rank" : "", there / 1e9,
                p->dims > 1 ? ", or more machines with splitsolve-mpi" : "");
    return false;
}
