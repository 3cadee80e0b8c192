/* Reads a problem file, and loads what it names. */
#include "common/clock.h"
#include "solve/input/keys.h"
#include "support/diagnostic.h"
#include "support/file.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

sg_input *sg_input_open(const sg_input_request *request, uint64_t seed)
{
    sg_input *in = sg_alloc(1, sizeof *in);
    in->request = *request;
    in->outline.path = request->path;
    in->L = sg_sandbox_open();
    sg_random_install(in->L, &in->random, in->random_seed = seed);
    return in;
}

static sg_input *describe(const sg_input_request *request, uint64_t seed)
{
    sg_input *in = sg_input_open(request, seed);
    if (sg_description_read(in))
        return in;
    sg_input_free(in);
    return NULL;
}

/* A table that Lua calls joins the list as it goes, already loaded. */
static bool for_each(sg_input *in, sg_role role, int kind, bool action(sg_given *))
{
    for (size_t i = 0; i < in->given_count; i++)
        if (in->givens[i]->role == role && (int)in->givens[i]->typed.kind == kind &&
            !action(in->givens[i]))
            return false;
    return true;
}

static double seconds_in_host(void *ctx)
{
    (void)ctx;
    return sg_seconds_on(CLOCK_THREAD_CPUTIME_ID);
}

static void prepare_host_functions(sg_input *in)
{
    in->host_corners = sg_alloc(in->request.host_value_count + 1, sizeof *in->host_corners);
    for (size_t i = 0; i < in->request.host_value_count; i++) {
        const sg_host_value *v = &in->request.host_values[i];
        if (!v->values)
            sg_corners_of_function(&in->host_corners[i], v->name, v->function, seconds_in_host,
                                   v->ctx, v->dims);
    }
}

/* The order of the calls fixes the numbers that math.random gives, so it never changes. */
static bool prepare(sg_input *in)
{
    bool ok = for_each(in, SG_AS_INITIAL, SG_DATA_FILE, sg_table_load) &&
              sg_fields_have_own_data(in) && sg_settle_times(in);
    for (sg_role role = SG_AS_WALL; ok && role <= SG_AS_FUNCTION; role++)
        ok = for_each(in, role, SG_DATA_FILE, sg_table_load);
    for (sg_role role = SG_AS_INITIAL; ok && role <= SG_AS_FUNCTION; role++)
        ok = for_each(in, role, SG_LUA_FUNCTION, sg_function_prepare);
    ok = ok && for_each(in, SG_AS_POTENTIAL, SG_LUA_FUNCTION, sg_function_freeze_noise) &&
         for_each(in, SG_AS_INITIAL, SG_LUA_FUNCTION, sg_function_freeze_noise) &&
         for_each(in, SG_AS_FUNCTION, SG_LUA_FUNCTION, sg_function_freeze_noise);
    in->random.keyed = true;
    for (size_t i = 0; ok && i < in->given_count; i++)
        if (sg_given_is_array(in->givens[i]))
            sg_formulas_drop_arguments(in, in->givens[i]->name);
    prepare_host_functions(in);
    for (sg_role role = SG_AS_INITIAL; ok && role <= SG_AS_FUNCTION; role++)
        ok = for_each(in, role, SG_LUA_FUNCTION, sg_function_refuse_noise);
    return ok && sg_borrow_host_arrays(in) && sg_operators_settle_complexity(in);
}

sg_input *sg_input_read(const sg_input_request *request)
{
    sg_input *in = describe(request, 0);
    if (in && in->seed != 0 && sg_tokens_have_word(&in->tokens, "random")) {
        /* It may have drawn numbers before its seed was known. */
        uint64_t seed = in->seed;
        sg_input_free(in);
        in = describe(request, seed);
    }
    if (in)
        sg_add_shown_formulas(in);
    if (in && prepare(in)) {
        sg_trace_functions(in);
        sg_warn_of_idle_overrides(in);
        return in;
    }
    sg_input_free(in);
    return NULL;
}

void sg_input_free(sg_input *in)
{
    if (!in)
        return;
    for (size_t i = 0; i < in->given_count; i++)
        sg_given_free(in->givens[i]);
    for (size_t i = 0; i < in->statement_count; i++)
        free(in->statements[i].text);
    for (size_t i = 0; i < in->field_count; i++)
        free(in->fields[i]);
    for (size_t i = 0; in->host_arrays && i < in->request.host_value_count; i++)
        sg_array_close(in->host_arrays[i]);
    for (size_t i = 0; in->host_corners && i < in->request.host_value_count; i++)
        free(in->host_corners[i].places);
    free(in->host_arrays);
    free(in->host_corners);
    free(in->tables);
    sg_sandbox_close(in->L);
    sg_messages_free(&in->failure);
    free(in->givens);
    free(in->statements);
    free(in->fields);
    free(in->shown_names);
    free(in->breaks);
    free(in->tokens.token);
    free(in->outline.times);
    free(in);
}

const sg_outline *sg_input_outline(const sg_input *input)
{
    return &input->outline;
}

bool sg_input_has_noises(const sg_input *input)
{
    return input->has_noises;
}

bool sg_input_uses_file(const sg_input *in, const char *path)
{
    bool used = sg_path_same(in->request.path, path);
    for (size_t i = 0; i < in->given_count; i++)
        used |= in->givens[i]->path && sg_path_same(in->givens[i]->path, path);
    return used;
}

/* A trace can go unused, as where it is too large, and the function is then sampled after all. */
static void add_sampled(sg_sampled *list, const char *name, const sg_corners *corners,
                        bool is_called)
{
    bool was_sampled = is_called && !corners->insight.length;
    for (int k = 0; k < corners->arguments; k++)
        was_sampled |= corners->spacing[k] > 0;
    if (!was_sampled || corners->arguments == 0 || list->count == SG_MOST_SAMPLED)
        return;
    sg_sampled_function *f = &list->function[list->count++];
    snprintf(f->name, sizeof f->name, "%s", name);
    f->arguments = corners->arguments;
    memcpy(f->spacing, corners->spacing, sizeof f->spacing);
}

sg_sampled sg_input_sampled(const sg_input *in)
{
    sg_sampled list = {0};
    for (size_t i = 0; in && i < in->given_count; i++) {
        const sg_given *g = in->givens[i];
        bool is_exact = in->discrete && g->role != SG_AS_FUNCTION && !strchr(g->variables, 't');
        if (g->typed.kind == SG_LUA_FUNCTION && !sg_given_is_array(g) && !is_exact)
            add_sampled(&list, g->typed.key, &g->corners,
                        g->role != SG_AS_FUNCTION || sg_formulas_usage(in, g->name).uses);
    }
    for (size_t i = 0; in && i < in->request.host_value_count; i++) {
        const char *name = in->request.host_values[i].name;
        add_sampled(&list, name, &in->host_corners[i], sg_formulas_usage(in, name).uses);
    }
    return list;
}

bool sg_input_report_failure(sg_input *in)
{
    bool failed = in->failure.length > 0;
    sg_messages_release(&in->failure);
    return failed;
}
