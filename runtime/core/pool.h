/* Memory and plans that live as long as their owner, and are released together. */
#ifndef SG_CORE_POOL_H
#define SG_CORE_POOL_H

#include <stdbool.h>
#include <stddef.h>

/* Start from zeros. After one failure every request fails, so a run of them needs one check. */
typedef struct {
    struct sg_block *blocks;
    struct sg_slab *slab; /* that large arrays now come from; or NULL */
    char *sheet;          /* the same, for small ones */
    size_t left_in_sheet;
    bool failed;
    bool knows_cap, is_capped;
} sg_pool;

/* Zeroed memory, aligned for any vector; or NULL. */
void *sg_pool_take(sg_pool *pool, size_t count, size_t size);

#define SG_TAKE(pool, count, type) ((type *)sg_pool_take(pool, count, sizeof(type)))

/* A copy of an array; or NULL. */
void *sg_pool_copy(sg_pool *pool, const void *array, size_t count, size_t size);

/* Gives a list that has room for one more than its `count`, and may be a copy. The list must have
 * come from here, or be NULL; and NULL comes back if the pool fails. */
void *sg_pool_grow(sg_pool *pool, void *list, size_t count, size_t size);

/* Has the pool call release(resource) in the end. A NULL resource fails the pool; and if the pool
 * fails, the resource is released at once. Returns the resource, or NULL. */
void *sg_pool_adopt(sg_pool *pool, void *resource, void (*release)(void *));

/* Whether the address space has a cap. Without one, memory that is not yet touched can always be
 * had. The system is asked once for each pool. */
bool sg_pool_is_capped(sg_pool *pool);

/* Releases everything, newest first. */
void sg_pool_free(sg_pool *pool);

#endif
