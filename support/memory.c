/* Allocation that ends the job or the program cleanly when it fails. */
#include "support/memory.h"

#include "support/console.h"
#include "support/scope.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

void sg_out_of_memory(void)
{
    sg_scope_unwind();
    sg_console_give_up();
}

void *sg_alloc(size_t count, size_t size)
{
    void *block = calloc(count ? count : 1, size);
    if (!block)
        sg_out_of_memory();
    return block;
}

void *sg_realloc(void *block, size_t count, size_t size)
{
    void *moved = count <= SIZE_MAX / size ? realloc(block, (count ? count : 1) * size) : NULL;
    if (!moved)
        sg_out_of_memory();
    return moved;
}

char *sg_strdup(const char *string)
{
    size_t size = strlen(string) + 1;
    return memcpy(sg_alloc(size, 1), string, size);
}

void *sg_grow(void *array, size_t count, size_t size)
{
    /* The capacity is implied: the least power of two that holds the items. */
    if ((count & (count - 1)) == 0)
        array = sg_realloc(array, count ? 2 * count : 1, size);
    memset((char *)array + count * size, 0, size);
    return array;
}
