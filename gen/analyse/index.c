/* The index is {"version", "schemes": {NAME: {"files": {NAME: checksum}, "figures": {ASSUMED:
 * ...}}}}
 */
#include "analyse/index.h"

#include "emit/json.h"
#include "load/catalogue.h"
#include "support/diagnostic.h"
#include "support/file.h"
#include "support/memory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { LARGEST_FILE = 1 << 24 };

/* FNV-1a of a file of the catalogue; null if it cannot be read. */
static json_t *checksum_of(const char *name)
{
    char *path = sg_catalogue_path(name);
    sg_text text = {0};
    bool read = path && sg_file_read_text(path, LARGEST_FILE, &text) == 0;
    uint64_t sum = UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < text.length; i++)
        sum = (sum ^ (unsigned char)text.data[i]) * UINT64_C(0x100000001b3);
    sg_text_free(&text);
    free(path);
    return read ? json_sprintf("%016" PRIx64, sum) : json_null();
}

static json_t *current_entry(const json_t *index, const char *name)
{
    json_t *entry = json_object_get(index, name), *files = json_object_get(entry, "files"), *kept;
    bool current = json_object_get(files, name);
    const char *file;
    json_object_foreach(files, file, kept)
    {
        json_t *now = checksum_of(file);
        current &= json_is_string(now) && json_equal(now, kept);
        json_decref(now);
    }
    return current ? entry : NULL;
}

json_t *sg_index_read(void)
{
    char *path = sg_catalogue_index_path();
    json_t *file = json_load_file(path, 0, NULL), *index = NULL;
    const char *version = json_string_value(json_object_get(file, "version"));
    if (version && strcmp(version, SG_VERSION) == 0)
        index = json_incref(json_object_get(file, "schemes"));
    json_decref(file);
    free(path);
    return index ? index : json_object();
}

json_t *sg_index_find(const json_t *index, const char *name, const sg_assumptions *further)
{
    sg_text key = {0};
    sg_text_add_assumptions(&key, further, " ");
    json_t *figures = json_object_get(json_object_get(current_entry(index, name), "figures"),
                                      sg_text_string(&key));
    sg_text_free(&key);
    return figures;
}

/* NULL for a scheme that is refused, so that each listing says why. */
static json_t *new_entry(const char *name, sg_samples *samples)
{
    sg_checked scheme;
    json_t *entry = NULL;
    if (sg_checked_open(&scheme, name) == SG_EXIT_DONE) {
        json_t *files = json_object(), *figures = json_object();
        for (size_t i = 0; i < scheme.document->sources.count; i++) {
            const char *path = scheme.document->sources.items[i].path, *slash = strrchr(path, '/');
            const char *base = slash ? slash + 1 : path;
            char *stem = sg_format("%.*s", (int)(strlen(base) - strlen(".lua")), base);
            /* A name that is no UTF-8 has no key, and then the entry is never current. */
            json_object_set_new(files, stem, checksum_of(stem));
            free(stem);
        }
        sg_assumptions nystrom = {1, .bracket = {SG_NYSTROM_BRACKET}};
        sg_json_set(figures, "", sg_figures_of(&scheme, NULL, samples));
        sg_json_set(figures, SG_NYSTROM_BRACKET, sg_figures_of(&scheme, &nystrom, samples));
        entry = json_pack("{so so}", "files", files, "figures", figures);
    }
    sg_checked_close(&scheme);
    return entry;
}

int sg_index_write(void)
{
    json_t *old = sg_index_read(), *index = json_object();
    char **names = sg_catalogue_names();
    sg_samples samples = {0};
    for (char **name = names; *name; name++) {
        json_t *entry = json_incref(current_entry(old, *name));
        json_object_set_new(index, *name, entry ? entry : new_entry(*name, &samples));
    }
    json_t *file = json_pack("{ss so}", "version", SG_VERSION, "schemes", index);
    sg_text text = {0};
    sg_text_add_json(&text, file);
    char *path = sg_catalogue_index_path();
    int status = sg_file_write(path, &text);
    free(path);
    sg_text_free(&text);
    json_decref(file);
    json_decref(old);
    sg_samples_free(&samples);
    sg_catalogue_free_names(names);
    return status;
}
