/* The process's memory: how much there is, and where its heap starts. */
#ifndef SG_SOLVE_MEMORY_H
#define SG_SOLVE_MEMORY_H

/* The least limit of a process's control groups and of all above them, in bytes; or infinity. The
 * arguments stand for /proc/self/cgroup and /sys/fs/cgroup. */
double sg_cgroup_memory_limit(const char *membership, const char *root);

/* For this process: its share of the machine, the container or the batch job, within its own limit.
 */
double sg_memory_available(void);

/* Has the heap go on in a huge page. Call it first. */
void sg_memory_start(void);

#endif
