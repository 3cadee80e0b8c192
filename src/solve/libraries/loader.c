/* Loads HDF5 and NetCDF, and leaves them as a host program that also uses them would expect. */
#include "solve/libraries/loader.h"

#include "support/diagnostic.h"
#include "support/memory.h"
#include "support/scope.h"

#include <pthread.h>
#include <stdint.h>

/* The HDF5 behind a library, which this build may lack the headers of. */
typedef struct {
    const sg_file_library *library;
    int (*get_printer)(int64_t stack, void (**printer)(void), void **data);
    int (*set_printer)(int64_t stack, void (*printer)(void), void *data);
    int (*skip_cleanup)(void);
    bool is_hushed;
    void (*printer)(void); /* the host's own, while it is hushed */
    void *data;
} hdf5;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static hdf5 loaded[2];
static size_t loaded_count;
static bool skips_cleanup;

/* Each thread has a printer of its own, and NetCDF silences only that of the first. */
static void hush(hdf5 *h)
{
    h->is_hushed = h->get_printer && h->set_printer &&
                   h->get_printer(0, &h->printer, &h->data) >= 0 &&
                   h->set_printer(0, NULL, NULL) >= 0;
}

static void release(void *mutex)
{
    for (size_t i = loaded_count; i-- > 0;)
        if (loaded[i].is_hushed)
            loaded[i].set_printer(0, loaded[i].printer, loaded[i].data);
    pthread_mutex_unlock(mutex);
}

void sg_libraries_lock(void)
{
    pthread_mutex_lock(&lock);
    for (size_t i = 0; i < loaded_count; i++)
        hush(&loaded[i]);
    sg_scope_adopt(&lock, release);
}

void sg_libraries_unlock(void)
{
    sg_scope_disown(&lock);
    release(&lock);
}

void sg_libraries_skip_cleanup(void)
{
    skips_cleanup = true;
}

bool sg_library_load(const sg_file_library *wanted, const char *file)
{
    for (size_t i = 0; i < loaded_count; i++)
        if (loaded[i].library == wanted)
            return true;
    const char *const names[] = {wanted->path, strrchr(wanted->path, '/') + 1, NULL};
    sg_library library = sg_library_open(names, wanted->symbols, wanted->count);
    if (!library.scope) {
        sg_error("%s needs a library that cannot be loaded: %s", file, dlerror());
        return false;
    }
    hdf5 *h = &loaded[loaded_count++];
    h->library = wanted;
    const sg_symbol behind[] = {{"H5Eget_auto2", &h->get_printer},
                                {"H5Eset_auto2", &h->set_printer},
                                {"H5dont_atexit", &h->skip_cleanup}};
    sg_library_find(library, behind, SG_COUNT(behind));
    if (skips_cleanup && h->skip_cleanup)
        h->skip_cleanup();
    if (wanted->start)
        wanted->start(&library);
    hush(h);
    return true;
}

bool sg_library_absent(const char *name, const char *file)
{
    sg_error("%s needs %s, which this build lacks; use .csv, or install it and build again", file,
             name);
    return false;
}
