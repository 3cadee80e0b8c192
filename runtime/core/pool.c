/* Memory and plans that live as long as their owner, and are released together. */
#include "core/pool.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

enum { ALIGNMENT = 64 };

/* Arrays from this size on share slabs of huge pages, since faulting in small ones takes a fifth of
 * a short run. The many small ones, such as the nodes of trees, share sheets. AddressSanitizer
 * would see no overrun within either. */
#if defined(MADV_HUGEPAGE) && !defined(__SANITIZE_ADDRESS__)
static const size_t LEAST_IN_SLAB = 96 << 10, MOST_IN_SHEET = 1 << 10;
#else
static const size_t LEAST_IN_SLAB = SIZE_MAX, MOST_IN_SHEET = 0;
#endif
static const size_t SHEET = 4 << 10;
static const size_t HUGE_PAGE = 2 << 20, ARRAYS_IN_SLAB = 24, LARGEST_SLAB = 32 << 20;

/* Arrays that lie a multiple of 4 kB apart would compete for the same lines of the cache. */
static const size_t PAGE = 4096, STAGGER = 5 * (size_t)ALIGNMENT;

struct sg_block {
    struct sg_block *older;
    void (*release)(void *);
    void *resource;
};

static const size_t OVERHEAD = sizeof(struct sg_block) + ALIGNMENT;

typedef struct sg_slab {
    char *start;
    size_t size, used;
} slab;

static size_t round_up(size_t size, size_t unit)
{
    return (size + unit - 1) / unit * unit;
}

static void unmap_slab(void *resource)
{
    const slab *s = resource;
    munmap(s->start, s->size);
}

static slab *new_slab(sg_pool *pool, size_t bytes)
{
    size_t size =
        HUGE_PAGE + (ARRAYS_IN_SLAB * bytes < LARGEST_SLAB ? ARRAYS_IN_SLAB * bytes : LARGEST_SLAB);
    slab *s = SG_TAKE(pool, 1, slab);
    char *start = s ? mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
                    : MAP_FAILED;
    if (start == MAP_FAILED)
        return NULL;
#ifdef MADV_HUGEPAGE
    madvise(start, size, MADV_HUGEPAGE);
#endif
    *s = (slab){start, size, round_up((uintptr_t)start, HUGE_PAGE) - (uintptr_t)start};
    return sg_pool_adopt(pool, s, unmap_slab);
}

/* NULL if there is no room, though calloc may yet find some. */
static void *take_from_slab(sg_pool *pool, size_t bytes)
{
    bytes = round_up(bytes, PAGE) + STAGGER;
    if (!pool->slab || pool->slab->size - pool->slab->used < bytes)
        pool->slab = new_slab(pool, bytes);
    if (!pool->slab)
        return NULL;
    pool->slab->used += bytes;
    return pool->slab->start + pool->slab->used - bytes;
}

/* Large blocks stay unmapped until they are used, so a spare state costs nothing. */
static char *take_block(sg_pool *pool, size_t bytes)
{
    struct sg_block *block = pool->failed ? NULL : calloc(1, bytes + OVERHEAD);
    if (!block) {
        pool->failed = true;
        return NULL;
    }
    block->older = pool->blocks;
    pool->blocks = block;
    char *start = (char *)(block + 1);
    return start + (ALIGNMENT - (uintptr_t)start % ALIGNMENT) % ALIGNMENT;
}

static void *take_from_sheet(sg_pool *pool, size_t bytes)
{
    bytes = round_up(bytes + !bytes, ALIGNMENT);
    if (pool->left_in_sheet < bytes) {
        if (!(pool->sheet = take_block(pool, SHEET)))
            return NULL;
        pool->left_in_sheet = SHEET;
    }
    return pool->sheet + (pool->left_in_sheet -= bytes);
}

void *sg_pool_take(sg_pool *pool, size_t count, size_t size)
{
    size_t bytes;
    pool->failed |= __builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX - OVERHEAD;
    if (pool->failed)
        return NULL;
    if (bytes < MOST_IN_SHEET && pool->blocks) /* many pools serve one request alone */
        return take_from_sheet(pool, bytes);
    void *array =
        bytes >= LEAST_IN_SLAB && bytes <= LARGEST_SLAB / 4 ? take_from_slab(pool, bytes) : NULL;
    return array ? array : take_block(pool, bytes);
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
    if (!take_block(pool, 0)) {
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
