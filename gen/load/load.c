/* Finding a scheme's file, running it, and `use`. */
#include "load/load.h"

#include "load/bindings.h"
#include "load/catalogue.h"
#include "support/diagnostic.h"
#include "support/file.h"
#include "support/memory.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

char *sg_scheme_name(const char *path)
{
    const char *slash = strrchr(path, '/'), *stem = slash ? slash + 1 : path;
    const char *dot = strrchr(stem, '.'), *end = dot && dot > stem ? dot : stem + strlen(stem);
    sg_text name = {0};
    for (const char *c = stem; c < end; c++)
        if ((*c & 0xC0) != 0x80) /* a character of several bytes counts once */
            sg_text_add_bytes(&name, isalnum((unsigned char)*c) ? c : "_", 1);
    return sg_text_take(&name);
}

static bool is_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

/* What to tell someone who named a scheme that is not there. */
static void advise(char *advice, size_t size, const char *name)
{
    char **names = sg_catalogue_names();
    const char *meant = sg_closest(name, (const char *const *)names);
    if (meant)
        snprintf(advice, size, "did you mean %s?", meant);
    else
        snprintf(advice, size, "`splitgen list` shows the catalogue");
    sg_catalogue_free_names(names);
}

/* Takes the result of file `index` from the top of the stack. */
static void adopt(lua_State *L, size_t index)
{
    sg_loaded_file *file = &sg_document_of(L)->files[index];
    file->node = sg_to_scheme(L, -1);
    if (!file->node)
        sg_sandbox_fail(L, (sg_place){file->path, 1, ""},
                        "the file must return a scheme, as in `return splitting {...}`, but "
                        "returns %s",
                        luaL_typename(L, -1));
    if (file->node->file_name)
        return;
    file->node->file_name = sg_scheme_name(file->path);
    char *listed = sg_catalogue_path(file->node->file_name);
    file->node->in_catalogue = listed && sg_path_same(listed, file->path);
    free(listed);
}

static char *find_used(lua_State *L, sg_place place)
{
    const char *typed = lua_type(L, 1) == LUA_TSTRING ? lua_tostring(L, 1) : "";
    if (!*typed || strchr(typed, '/') || strlen(typed) > 200)
        sg_sandbox_fail(L, place,
                        "use takes the name of a scheme beside this file or in the catalogue, as "
                        "in use \"strang\", and no path");
    char name[256], file[sizeof name + 4], advice[300];
    int extension = sg_path_has_extension(typed, ".lua") ? 4 : 0;
    snprintf(name, sizeof name, "%.*s", (int)strlen(typed) - extension, typed);
    snprintf(file, sizeof file, "%s.lua", name);
    char *path = sg_path_beside(place.file, file);
    if (is_file(path))
        return path;
    free(path);
    if ((path = sg_catalogue_path(name)))
        return path;
    advise(advice, sizeof advice, name);
    sg_sandbox_fail(L, place, "there is no %s beside this file or in the catalogue; %s", file,
                    advice);
}

static int run_file(lua_State *L)
{
    size_t index = (size_t)lua_tointeger(L, 1);
    sg_sandbox_include(L, sg_document_of(L)->files[index].path);
    adopt(L, index);
    return 1;
}

static int use(lua_State *L)
{
    sg_document *document = sg_document_of(L);
    sg_place place = sg_sandbox_here(L);
    char *path = find_used(L, place);
    for (size_t i = 0; i < document->file_count; i++) {
        const sg_loaded_file *file = &document->files[i];
        if (!sg_path_same(file->path, path))
            continue;
        free(path);
        if (!file->node)
            sg_sandbox_fail(L, place, "this is a cycle: %s comes to use itself", file->path);
        sg_push_scheme(L, file->node);
        return 1;
    }
    SG_APPEND(document->files, document->file_count)->path = path;
    if (++document->nesting > SG_MAX_USE_DEPTH)
        sg_sandbox_fail(L, place, "the nesting of `use` passes the limit of %d", SG_MAX_USE_DEPTH);
    lua_pushcfunction(L, run_file);
    lua_pushinteger(L, (lua_Integer)document->file_count - 1);
    lua_call(L, 1, 1);
    document->nesting--;
    return 1;
}

static int adopt_root(lua_State *L)
{
    adopt(L, 0);
    return 0;
}

static sg_document *load_at(const char *path, int digits)
{
    sg_document *document = sg_alloc(1, sizeof *document);
    document->name = sg_scheme_name(path);
    document->forest.precision = sg_precision_for(digits);
    SG_APPEND(document->files, document->file_count)->path = sg_strdup(path);

    lua_State *L = document->lua = sg_sandbox_open();
    *(sg_document **)lua_getextraspace(L) = document;
    sg_open_num(L);
    sg_open_constructors(L);
    lua_register(L, "use", use);
    document->typed_digits = 0;
    lua_pushcfunction(L, adopt_root);
    if (!sg_sandbox_run(L, path) || !sg_sandbox_call(L, 1, 0)) {
        sg_document_free(document);
        return NULL;
    }
    document->root = document->files[0].node;
    return document;
}

static char *find(const char *scheme)
{
    if (strchr(scheme, '/') || sg_path_has_extension(scheme, ".lua"))
        return sg_strdup(scheme);
    char *path = sg_catalogue_path(scheme);
    if (path || is_file(scheme))
        return path ? path : sg_strdup(scheme);
    char advice[300];
    advise(advice, sizeof advice, scheme);
    sg_error("there is no file or catalogue scheme called '%s'; %s", scheme, advice);
    return NULL;
}

sg_document *sg_load(const char *scheme, int digits)
{
    char *path = find(scheme);
    sg_document *document = path ? load_at(path, digits) : NULL;
    /* Only running a file shows how many digits it holds. A pipe cannot be read again. */
    if (document && sg_precision_for(document->typed_digits) > document->forest.precision &&
        is_file(path)) {
        digits = document->typed_digits;
        sg_document_free(document);
        document = load_at(path, digits);
    }
    free(path);
    return document;
}

void sg_document_free(sg_document *document)
{
    if (!document)
        return;
    sg_sandbox_close(document->lua);
    sg_forest_free(&document->forest);
    for (size_t i = 0; i < document->file_count; i++)
        free(document->files[i].path);
    free(document->files);
    free(document->name);
    free(document);
}
