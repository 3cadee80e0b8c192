/* Time, in seconds from an arbitrary start. */
#ifndef SG_COMMON_CLOCK_H
#define SG_COMMON_CLOCK_H

#include <time.h>

static inline double sg_seconds_on(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Of all the process's threads. */
static inline double sg_cpu_seconds(void)
{
    return sg_seconds_on(CLOCK_PROCESS_CPUTIME_ID);
}

static inline double sg_wall_seconds(void)
{
    return sg_seconds_on(CLOCK_MONOTONIC);
}

#endif
