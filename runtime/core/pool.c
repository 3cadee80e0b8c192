/* Memory and plans that live as long as their owner, and are released together. */
#include "core/pool.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

enum { ALIGNMENT = 64 };

struct sg_block {
    struct sg_block *older;
    void (*release)(void *);
    void *resource;
};

/* calloc leaves large blocks unmapped until they are used, so a spare state costs nothing. */
void *sg_pool_take(sg_pool *pool, size_t count, size_t size)
{
    const size_t overhead = sizeof(struct sg_block) + ALIGNMENT;
    struct sg_block *block = NULL;
    if (!pool->failed && count <= (PTRDIFF_MAX - overhead) / size)
        block = calloc(1, count * size + overhead);
    if (!block) {
        pool->failed = true;
        return NULL;
    }
    block->older = pool->blocks;
    pool->blocks = block;
    char *start = (char *)(block + 1);
    return start + (ALIGNMENT - (uintptr_t)start % ALIGNMENT) % ALIGNMENT;
}

void *sg_pool_copy(sg_pool *pool, const void *array, size_t count, size_t size)
{
    void *copy = sg_pool_take(pool, count, size);
    return copy ? memcpy(copy, array, count * size) : NULL;
}

/* The room is a power of 2, so a list is full only at such a count. */
void *sg_pool_grow(sg_pool *pool, void *list, size_t count, size_t size)
{
    enum { LEAST = 4 };
    if (list && (count < LEAST || count & (count - 1)))
        return list;
    void *larger = sg_pool_take(pool, count < LEAST ? LEAST : 2 * count, size);
    return larger && list ? memcpy(larger, list, count * size) : larger;
}

void *sg_pool_adopt(sg_pool *pool, void *resource, void (*release)(void *))
{
    if (!resource) {
        pool->failed = true;
        return NULL;
    }
    if (!sg_pool_take(pool, 0, 1)) {
        release(resource);
        return NULL;
    }
    pool->blocks->release = release;
    pool->blocks->resource = resource;
    return resource;
}

bool sg_pool_is_capped(sg_pool *pool)
{
    struct rlimit space, data;
    if (!pool->knows_cap)
        pool->is_capped = (!getrlimit(RLIMIT_AS, &space) && space.rlim_cur != RLIM_INFINITY) ||
                          (!getrlimit(RLIMIT_DATA, &data) && data.rlim_cur != RLIM_INFINITY);
    pool->knows_cap = true;
    return pool->is_capped;
}

void sg_pool_free(sg_pool *pool)
{
    while (pool->blocks) {
        struct sg_block *block = pool->blocks;
        pool->blocks = block->older;
        if (block->release)
            block->release(block->resource);
        free(block);
    }
    *pool = (sg_pool){0};
}
