/* Loads a shared library when it is first needed, and finds its symbols. The runtime and splitsolve
 * both use this, and share no private symbols, so it is a header. */
#ifndef SG_CORE_LOADER_H
#define SG_CORE_LOADER_H

#include <dlfcn.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

typedef struct {
    const char *name;
    void *pointer; /* the address of a pointer, which gets the symbol's address */
} sg_symbol;

/* Some of a library's names are macros for a version of themselves, hence the two steps. */
#define SG_QUOTED(name) #name
#define SG_SYMBOL(table, name)                                                                     \
    {                                                                                              \
        SG_QUOTED(name), &(table).name                                                             \
    }
#define SG_POINTER_TO(name) __typeof__(name) *name; /* NOLINT(bugprone-macro-parentheses) */

typedef struct {
    void *scope;    /* in which dlsym finds its symbols; NULL if it could not be loaded */
    bool is_linked; /* the program itself uses this library */
} sg_library;

/* A program that links a library may hold copies of its variables, which the library then uses in
 * place of its own. So its symbols must be looked up as the program sees them. */
static inline sg_library sg_library_scope(void *handle, const sg_symbol *symbols, size_t count)
{
    void *program = dlopen(NULL, RTLD_LAZY);
    for (size_t i = 0; program && i < count; i++) {
        void *address = dlsym(program, symbols[i].name);
        if (address && address == dlsym(handle, symbols[i].name))
            return (sg_library){program, true};
    }
    return (sg_library){handle, false};
}

/* Stops at the first symbol that is missing, and gives false. */
static inline bool sg_library_find(sg_library library, const sg_symbol *symbols, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        void *address = dlsym(library.scope, symbols[i].name);
        memcpy(symbols[i].pointer, &address, sizeof address);
        if (!address)
            return false;
    }
    return true;
}

/* Takes the first of `names`, a list that ends with NULL, that has all the symbols. It stays
 * loaded. After a failure, dlerror says why the last would not do. */
static inline sg_library sg_library_open(const char *const *names, const sg_symbol *symbols,
                                         size_t count)
{
    for (; *names; names++) {
        void *handle = dlopen(*names, RTLD_LAZY | RTLD_LOCAL);
        sg_library library = handle ? sg_library_scope(handle, symbols, count) : (sg_library){0};
        if (handle && sg_library_find(library, symbols, count))
            return library;
    }
    return (sg_library){0};
}

#endif
