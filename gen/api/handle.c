/* Loading a scheme into a handle, and verifying it on first use. */
#include "api/handle.h"

#include "emit/table.h"
#include "support/diagnostic.h"
#include "support/memory.h"
#include "support/scope.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *path, *lua; /* with no text, the path may be a name */
    const char *const *names;
    sg_gen_scheme *const *parts;
    size_t count;
    sg_gen_scheme *loaded;
} loading;

static sg_document *parse(const loading *l)
{
    sg_sources sources = {0};
    sg_sources_add(&sources, l->path, l->lua);
    for (size_t i = 0; i < l->count; i++) {
        sg_sources_add_use(&sources, 0, l->names[i], sources.count);
        sg_sources_append(&sources, &l->parts[i]->sources);
    }
    sg_document *document = sg_load_sources(&sources, 0);
    sg_sources_free(&sources);
    return document;
}

static int load(void *arguments, sg_text *out)
{
    (void)out;
    loading *l = arguments;
    sg_document *document = l->lua ? parse(l) : sg_load(l->path, 0);
    if (!document)
        return SG_EXIT_UNUSABLE;
    sg_gen_scheme *scheme = sg_alloc(1, sizeof *scheme);
    scheme->name = sg_strdup(document->name);
    sg_sources_append(&scheme->sources, &document->sources);
    if (pthread_mutex_init(&scheme->lock, NULL) != 0)
        sg_out_of_memory();
    scheme->document = document;
    l->loaded = scheme;
    return SG_EXIT_DONE;
}

static int call_load(sg_gen *gen, bool arguments_given, loading l, sg_gen_scheme **scheme)
{
    int status = sg_api_call(gen, arguments_given && l.path && scheme, load, &l, NULL);
    if (status != SG_GEN_OK)
        sg_gen_scheme_free(l.loaded);
    if (scheme)
        *scheme = status == SG_GEN_OK ? l.loaded : NULL;
    return status;
}

bool sg_api_all_given(sg_gen_scheme *const *schemes, size_t count)
{
    while (count > 0 && schemes && schemes[count - 1])
        count--;
    return count == 0;
}

int sg_gen_load(sg_gen *gen, const char *name_or_path, sg_gen_scheme **scheme)
{
    return call_load(gen, true, (loading){.path = name_or_path}, scheme);
}

int sg_gen_parse(sg_gen *gen, const char *path, const char *lua, const char *const *names,
                 sg_gen_scheme *const *parts, size_t count, sg_gen_scheme **scheme)
{
    bool given = lua && sg_api_all_given(parts, count);
    for (size_t i = 0; i < count; i++)
        given &= names && names[i];
    return call_load(gen, given, (loading){path, lua, names, parts, count, NULL}, scheme);
}

static void forget_verdict(sg_gen_scheme *scheme)
{
    if (scheme->verdict)
        sg_checked_close(&scheme->checked);
    free(scheme->verdict);
    scheme->verdict = NULL;
}

void sg_gen_scheme_free(sg_gen_scheme *scheme)
{
    if (!scheme)
        return;
    forget_verdict(scheme);
    sg_document_free(scheme->document);
    sg_table_free(scheme->table);
    sg_sources_free(&scheme->sources);
    pthread_mutex_destroy(&scheme->lock);
    free(scheme->name);
    free(scheme);
}

const char *sg_gen_name(const sg_gen_scheme *scheme)
{
    return scheme ? scheme->name : NULL;
}

const char *sg_gen_source(const sg_gen_scheme *scheme, size_t index)
{
    return scheme && index < scheme->sources.count ? scheme->sources.items[index].path : NULL;
}

static int bundle(void *sources, sg_text *out)
{
    if (sg_text_add_bundle(out, sources))
        return SG_EXIT_DONE;
    sg_error("as one file, this scheme passes the limit of %d MB", SG_LUA_FILE_MEGABYTES);
    return SG_EXIT_UNUSABLE;
}

int sg_gen_lua(sg_gen *gen, const sg_gen_scheme *scheme, const char **lua)
{
    sg_sources sources = scheme ? scheme->sources : (sg_sources){0};
    return sg_api_call(gen, scheme && lua, bundle, &sources, lua);
}

static void release_document(void *document)
{
    sg_document_free(document);
}

static void verify(sg_gen_scheme *scheme)
{
    forget_verdict(scheme);
    sg_document *document =
        scheme->document ? scheme->document : sg_load_sources(&scheme->sources, 0);
    scheme->document = NULL;
    if (document) {
        sg_scope_disown(document->lua);
        sg_scope_adopt(document, release_document);
    }
    const char *messages = sg_api_messages();
    messages += strlen(messages);
    sg_checked checked;
    scheme->status = sg_checked_adopt(&checked, document);
    scheme->verdict = sg_strdup(messages);
    sg_scope_disown(document);
    scheme->checked = checked;
}

static void repeat_verdict(const char *lines)
{
    for (const char *end; (end = strchr(lines, '\n')); lines = end + 1)
        sg_report("%.*s", (int)(end - lines), lines);
}

static int run_verified(void *arguments, sg_text *out)
{
    const sg_scheme_call *call = arguments;
    sg_gen_scheme *scheme = call->scheme;
    bool was_sound = scheme->is_sound;
    scheme->is_sound = false;
    if (was_sound)
        repeat_verdict(scheme->verdict);
    else
        verify(scheme);
    int status = scheme->status;
    if (!sg_interrupted() &&
        (status == SG_EXIT_DONE || (status == SG_EXIT_FAILED && call->despite_false_claim))) {
        int second = call->job(scheme, call->arguments, out);
        status = second > status ? second : status;
    }
    scheme->is_sound = !sg_interrupted();
    return status;
}

int sg_api_call_verified(sg_gen *gen, bool arguments_given, sg_scheme_call call, const char **text)
{
    if (!call.scheme)
        return sg_api_call(gen, false, run_verified, &call, text);
    pthread_mutex_lock(&call.scheme->lock);
    int status = sg_api_call(gen, arguments_given, run_verified, &call, text);
    pthread_mutex_unlock(&call.scheme->lock);
    return status;
}

int sg_api_with_solvers(const sg_gen_scheme *scheme, const sg_sub_solvers *solvers,
                        sg_checked_job *job, const void *request, sg_text *out)
{
    if (sg_sub_solvers_order(solvers) == 0)
        return job(&scheme->checked, request, out);
    sg_checked whole;
    int status = sg_checked_with_solvers(&whole, &scheme->checked, solvers);
    if (status == SG_EXIT_DONE)
        status = job(&whole, request, out);
    sg_checked_close(&whole);
    return status;
}
