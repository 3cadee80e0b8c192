/* Finds a scheme by its name, or has the generator verify its file. The generator and its libraries
 * take longer to load than a small problem takes to solve, so they are loaded only then. */
#include "solve/scheme.h"

#include "core/loader.h"
#include "solve/hash.h"
#include "support/diagnostic.h"
#include "support/file.h"
#include "support/memory.h"
#include "support/program.h"

#include <catalogue.h>
#include <stdlib.h>

typedef struct {
    __typeof__(sg_gen_new) *create;
    __typeof__(sg_gen_free) *destroy;
    __typeof__(sg_gen_listen) *listen;
    __typeof__(sg_gen_load) *load;
    __typeof__(sg_gen_table) *table;
    __typeof__(sg_gen_scheme_free) *free_scheme;
} generator;

static bool load_generator(generator *g)
{
    const sg_symbol symbols[] = {
        {"sg_gen_new", &g->create},    {"sg_gen_free", &g->destroy},
        {"sg_gen_listen", &g->listen}, {"sg_gen_load", &g->load},
        {"sg_gen_table", &g->table},   {"sg_gen_scheme_free", &g->free_scheme}};
    char *folder = sg_program_folder();
    char *path = sg_format("%s/%s/%s", folder ? folder : "", SG_LIBRARIES_FROM_PROGRAMS,
                           SG_GENERATOR_LIBRARY);
    bool loaded = sg_library_open((const char *[]){path, SG_GENERATOR_LIBRARY, NULL}, symbols,
                                  SG_COUNT(symbols))
                      .scope;
    if (!loaded)
        sg_error("cannot load the generator, which verifies a scheme's file: %s", dlerror());
    free(path);
    free(folder);
    return loaded;
}

static void relay(void *context, const char *line)
{
    (void)context;
    sg_report("%s", line);
}

static int load_file(const char *path, sg_named_scheme *scheme, const sg_table **table)
{
    generator g;
    if (!load_generator(&g))
        return SG_EXIT_FAILED;
    sg_gen *gen = g.create(sg_program_name());
    if (!gen)
        sg_out_of_memory();
    g.listen(gen, relay, NULL);
    scheme->free_file = g.free_scheme;
    int status = g.load(gen, path, &scheme->file);
    if (!status)
        status = g.table(gen, scheme->file, table);
    g.destroy(gen);
    return status > SG_GEN_UNUSABLE ? SG_EXIT_FAILED : status;
}

static int find_in_catalogue(const char *name, const sg_table **table)
{
    const char **names = sg_alloc(sg_catalogue_size() + 1, sizeof *names);
    for (size_t i = 0; i < sg_catalogue_size(); i++) {
        names[i] = sg_catalogue_table(i)->scheme.name;
        if (strcmp(names[i], name) == 0)
            *table = sg_catalogue_table(i);
    }
    const char *meant = *table ? NULL : sg_closest(name, names);
    if (meant)
        sg_error("there is no scheme '%s'; did you mean %s?", name, meant);
    else if (!*table)
        sg_error("there is no scheme '%s'; `splitgen list` names them, and the name of a file must "
                 "end in .lua",
                 name);
    free((void *)names);
    return *table ? SG_EXIT_DONE : SG_EXIT_UNUSABLE;
}

static uint64_t hash_of(const sg_table *table)
{
    uint64_t hash = 1;
    for (int term = 0; term < table->scheme.terms; term++) {
        for (int i = 0; i < table->term[term].count; i++) {
            const sg_table_flow *f = &table->term[term].flow[i];
            double numbers[] = {f->op, f->c, f->c_im, f->g, f->g_im, table->scheme.weight[term]};
            hash = sg_mix(hash) + sg_hash(numbers, sizeof numbers, 0);
        }
    }
    return hash;
}

int sg_named_scheme_load(const sg_solve_options *options, sg_named_scheme *scheme)
{
    const char *name = options->scheme;
    const sg_table *table = options->table;
    bool listed = !table && name && !sg_path_has_extension(name, ".lua");
    int status = SG_EXIT_DONE;
    if (!table && name)
        status = listed ? find_in_catalogue(name, &table) : load_file(name, scheme, &table);
    if (status || !table)
        return status;
    scheme->hash = listed ? 0 : hash_of(table);
    scheme->stepper = sg_stepper_of_table(table);
    if (!scheme->stepper)
        sg_out_of_memory();
    return SG_EXIT_DONE;
}

void sg_named_scheme_free(sg_named_scheme *scheme)
{
    sg_stepper_free(scheme->stepper);
    if (scheme->file)
        scheme->free_file(scheme->file);
}
