/* The process's memory: how much there is, and where its heap starts. */
#include "solve/memory.h"

#include "solve/world/world.h"
#include "support/text.h"

#include <malloc.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

/* A small problem touches some hundreds of pages once, which takes longer than its steps do. One
 * huge page costs as much as thirty. */
void sg_memory_start(void)
{
#if defined(M_MMAP_THRESHOLD) && defined(MADV_HUGEPAGE)
    const size_t HUGE_PAGE = 2 << 20;
    static void *volatile before_page;
    mallopt(M_MMAP_THRESHOLD, (int)(4 * HUGE_PAGE));
    mallopt(M_TRIM_THRESHOLD, (int)(4 * HUGE_PAGE));
    char *room = malloc(2 * HUGE_PAGE + 1);
    if (!room)
        return;
    size_t skipped = HUGE_PAGE - (uintptr_t)room % HUGE_PAGE;
    madvise(room + skipped, HUGE_PAGE, MADV_HUGEPAGE);
    before_page = realloc(room, skipped);
    (void)before_page;
#endif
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

/* A container may see only the top of the path that it is told of, so missing levels are passed. */
static double least_limit(const char *root, const char *hierarchy, char *group, const char *file)
{
    double least = INFINITY;
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        *end = '\0';
        char *path = sg_format("%s%s%s/%s", root, hierarchy, group, file);
        least = fmin(least, number_in(path));
        free(path);
    }
    return least;
}

/* Each line is NUMBER:CONTROLLERS:PATH, with no controllers in version 2. */
double sg_cgroup_memory_limit(const char *membership, const char *root)
{
    double least = INFINITY;
    FILE *stream = fopen(membership, "r");
    char line[4096];
    while (stream && fgets(line, sizeof line, stream)) {
        char *group = line;
        line[strcspn(line, "\n")] = '\0';
        strsep(&group, ":");
        const char *controllers = strsep(&group, ":");
        if (group && !*controllers)
            least = fmin(least, least_limit(root, "", group, "memory.max"));
        else if (group && strstr(controllers, "memory"))
            least = fmin(least, least_limit(root, "/memory", group, "memory.limit_in_bytes"));
    }
    if (stream)
        fclose(stream);
    return least;
}

double sg_memory_available(void)
{
    double machine = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    machine = fmin(machine, sg_cgroup_memory_limit("/proc/self/cgroup", "/sys/fs/cgroup"));
    struct rlimit limit = {RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(RLIMIT_AS, &limit);
    return fmin(machine / sg_world_neighbours(), (double)limit.rlim_cur);
}
