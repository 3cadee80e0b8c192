/* The public calls that turn a scheme into code, data or another scheme. */
#include "api/handle.h"

#include "emit/lua.h"
#include "emit/request.h"
#include "emit/table.h"
#include "support/diagnostic.h"
#include "verify/refine.h"

static bool set_flag(void *request, const char *flag, const char *value)
{
    return sg_emit_request_set(request, flag, value);
}

static int write_code(const sg_checked *scheme, const void *request, sg_text *out)
{
    return sg_emit_requested(out, scheme, request);
}

static int emit(sg_gen_scheme *scheme, const void *flags, sg_text *out)
{
    sg_emit_request request = {0};
    if (!sg_api_read_flags(flags, set_flag, &request) || !sg_emit_request_is_sound(&request))
        return SG_EXIT_UNUSABLE;
    return sg_api_with_solvers(scheme, &request.solvers, write_code, &request, out);
}

int sg_gen_emit(sg_gen *gen, sg_gen_scheme *scheme, const char *const *flags, const char **text)
{
    return sg_api_call_verified(gen, text, (sg_scheme_call){scheme, emit, flags, false}, text);
}

static int tabulate(sg_gen_scheme *scheme, const void *arguments, sg_text *out)
{
    (void)arguments, (void)out;
    int status = sg_check_precision(&scheme->checked, "table", SG_DOUBLE);
    const char *why = sg_obstacle_to_table(&scheme->checked);
    if (status == SG_EXIT_DONE && why)
        status = sg_refuse_target(&scheme->checked, "table", why);
    if (status == SG_EXIT_DONE && !scheme->table)
        scheme->table = sg_table_new(&scheme->checked);
    return status;
}

int sg_gen_table(sg_gen *gen, sg_gen_scheme *scheme, const sg_table **table)
{
    int status =
        sg_api_call_verified(gen, table, (sg_scheme_call){scheme, tabulate, NULL, false}, NULL);
    if (table)
        *table = status == SG_GEN_OK && scheme ? scheme->table : NULL;
    return status;
}

typedef struct {
    const sg_gen_scheme *scheme;
    int digits;
} refining;

static int refine(void *arguments, sg_text *out)
{
    const refining *r = arguments;
    if (r->digits < SG_LEAST_REFINED_DIGITS || r->digits > SG_MAX_DIGITS) {
        sg_error("refine takes from %d digits to the limit of %d, not %d", SG_LEAST_REFINED_DIGITS,
                 SG_MAX_DIGITS, r->digits);
        return SG_EXIT_UNUSABLE;
    }
    sg_document *document = sg_load_sources(&r->scheme->sources, sg_refining_digits(r->digits));
    if (!document)
        return SG_EXIT_UNUSABLE;
    double moved;
    int status = sg_refine(document->root, document->forest.precision, r->digits, &moved);
    if (status == SG_EXIT_DONE) {
        sg_text_printf(out,
                       "-- From `splitgen refine %s --digits %d`, which moved no coefficient by "
                       "more than %.1e.\n",
                       document->name, r->digits, moved * 1.05);
        sg_add_scheme_file(out, document->root, r->digits);
    }
    sg_document_free(document);
    return status;
}

int sg_gen_refine(sg_gen *gen, const sg_gen_scheme *scheme, int digits, const char **lua)
{
    return sg_api_call(gen, scheme && lua, refine, &(refining){scheme, digits}, lua);
}
