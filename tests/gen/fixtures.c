/* What the tests of the generator share. */
#include "fixtures.h"

#include <math.h>
#include <string.h>

const char *scheme_file(const char *scheme)
{
    return scratch_file("scheme.lua", formatted("return %s\n", scheme));
}

outcome check(const char *scheme)
{
    return run("splitgen", "check", scheme_file(scheme));
}

const json_t *facts_of_file(const char *path)
{
    static json_t *kept;
    outcome result = run("splitgen", "check", "--json", path);
    assert_status(result, 0);
    json_t *facts = json_loads(result.out, 0, NULL);
    assert_true(json_is_true(json_object_get(facts, "ok")));
    kept = kept ? kept : json_array();
    json_array_append_new(kept, facts);
    return facts;
}

int integer_fact(const json_t *facts, const char *key)
{
    assert_true(json_is_integer(json_object_get(facts, key)));
    return (int)json_integer_value(json_object_get(facts, key));
}

const char *effective_order(const json_t *facts)
{
    sg_text text = {0};
    const json_t *list = json_object_get(facts, "effective_order");
    for (size_t i = 0; i < json_array_size(list); i++)
        sg_text_printf(&text, "%s%d", i ? "," : "",
                       (int)json_integer_value(json_array_get(list, i)));
    return keep(sg_text_take(&text));
}

const char *edited(const char *name, const char *old, const char *new)
{
    const char *text = contents_of(formatted(SOURCE_FOLDER "/schemes/%s.lua", name));
    assert_contains(text, old);
    const char *at = strstr(text, old);
    return scratch_file("edited.lua",
                        formatted("%.*s%s%s", (int)(at - text), text, new, at + strlen(old)));
}

static void add_decimals(sg_text *text, mpc_srcptr z, int decimals)
{
    char digits[256];
    mpfr_snprintf(digits, sizeof digits, sg_is_real(z) ? "%.*Rf" : "%.*Rf%+.*Rfi", decimals,
                  mpc_realref(z), decimals, mpc_imagref(z));
    sg_text_printf(text, "\"%s\"", digits);
}

const char *flows_in_decimals(const sg_sequence *sequence, int decimals)
{
    sg_text text = {0};
    for (size_t i = 0; i < sequence->count; i++) {
        const sg_subflow *flow = &sequence->flows[i];
        sg_text_printf(&text, "%s{\"%c\", ", i ? ",\n" : "{", 'A' + flow->op);
        add_decimals(&text, flow->step.value, decimals);
        if (!sg_is_zero(flow->gradient.value)) {
            sg_text_add(&text, ", gradient = ");
            add_decimals(&text, flow->gradient.value, decimals);
        }
        sg_text_add(&text, "}");
    }
    sg_text_add(&text, "}");
    return keep(sg_text_take(&text));
}

const char *flows_in_decimals_of(const char *scheme, int decimals)
{
    sg_document *document = sg_load(scheme, 0);
    sg_form form = sg_lower(document->root, document->forest.precision);
    const char *flows = flows_in_decimals(&form.terms[0].sequence, decimals);
    sg_form_free(&form);
    sg_document_free(document);
    return flows;
}

static double gap(mpc_srcptr a, mpc_srcptr b)
{
    mpc_t difference;
    mpc_init2(difference, 64);
    mpc_sub(difference, a, b, MPC_RNDNN);
    double size = (double)sg_magnitude(difference);
    mpc_clear(difference);
    return size;
}

static double sequence_gap(const sg_sequence *a, const sg_sequence *b)
{
    double largest = a->count == b->count ? 0 : INFINITY;
    for (size_t i = 0; i < a->count && i < b->count; i++) {
        largest = fmax(largest, a->flows[i].op == b->flows[i].op ? 0 : INFINITY);
        largest = fmax(largest, gap(a->flows[i].step.value, b->flows[i].step.value));
        largest = fmax(largest, gap(a->flows[i].gradient.value, b->flows[i].gradient.value));
    }
    return largest;
}

double distance_between(const char *first, const char *second)
{
    sg_document *documents[] = {sg_load(first, 120), sg_load(second, 120)};
    assert_true(documents[0] && documents[1]);
    sg_form a = sg_lower(documents[0]->root, documents[0]->forest.precision);
    sg_form b = sg_lower(documents[1]->root, documents[1]->forest.precision);
    double largest = a.count == b.count ? sequence_gap(&a.processor, &b.processor) : INFINITY;
    for (size_t t = 0; t < a.count && t < b.count; t++) {
        largest = fmax(largest, sequence_gap(&a.terms[t].sequence, &b.terms[t].sequence));
        largest = fmax(largest, gap(a.terms[t].weight.value, b.terms[t].weight.value));
    }
    sg_form_free(&a);
    sg_form_free(&b);
    sg_document_free(documents[0]);
    sg_document_free(documents[1]);
    return largest;
}
