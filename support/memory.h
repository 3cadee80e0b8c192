/* Allocation that never returns NULL. A failure ends the job of scope.h, or else the program. */
#ifndef SG_SUPPORT_MEMORY_H
#define SG_SUPPORT_MEMORY_H

#include <stddef.h>

#define SG_COUNT(array) (sizeof(array) / sizeof((array)[0]))

_Noreturn void sg_out_of_memory(void);

/* Zeroed. */
void *sg_alloc(size_t count, size_t size) __attribute__((returns_nonnull));
void *sg_realloc(void *block, size_t count, size_t size) __attribute__((returns_nonnull));
char *sg_strdup(const char *string) __attribute__((returns_nonnull));

/* Makes room for one more item, zeroed, in an array that has only ever grown through this. */
void *sg_grow(void *array, size_t count, size_t size) __attribute__((returns_nonnull));

/* Appends a zeroed item to such an array, and gives its address. */
#define SG_APPEND(array, count)                                                                    \
    ((array) = sg_grow((array), (count), sizeof(__typeof__(*(array)))), &(array)[(count)++])

#endif
