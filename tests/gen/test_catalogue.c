/* No file in schemes/ repeats another. */
#include "fixtures.h"

#include "load/catalogue.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Two printings of one table agree far better than this, and two optima far worse. */
#define SAME 1e-9

static bool same_number(const sg_ball *a, const sg_ball *b)
{
    return cabs(sg_to_complex(a->value) - sg_to_complex(b->value)) < SAME;
}

static bool same_flows(const sg_sequence *a, const sg_sequence *b)
{
    if (a->count != b->count)
        return false;
    for (size_t i = 0; i < a->count; i++) {
        const sg_subflow *x = &a->flows[i], *y = &b->flows[i];
        if (x->op != y->op || !same_number(&x->step, &y->step) ||
            !same_number(&x->gradient, &y->gradient))
            return false;
    }
    return true;
}

/* Whether b has every term of a, with the same weight. An error estimate's terms have weight 0. */
static bool has_terms_of(const sg_form *a, const sg_form *b, bool with_estimate)
{
    for (const sg_form_term *x = a->terms; x < a->terms + a->count; x++) {
        bool found = !with_estimate && sg_is_zero(x->weight.value);
        for (const sg_form_term *y = b->terms; !found && y < b->terms + b->count; y++)
            found = same_number(&x->weight, &y->weight) && same_flows(&x->sequence, &y->sequence);
        if (!found)
            return false;
    }
    return true;
}

static bool same_scheme(const sg_form *a, const sg_form *b, bool with_estimate)
{
    return a->operators == b->operators && same_flows(&a->processor, &b->processor) &&
           has_terms_of(a, b, with_estimate) && has_terms_of(b, a, with_estimate);
}

static sg_document *loaded(const char *scheme)
{
    sg_document *document = sg_load(scheme, 0);
    assert_non_null(document);
    return document;
}

static sg_form form_of(const char *scheme)
{
    sg_document *document = loaded(scheme);
    sg_form form = sg_lower(document->root, document->forest.precision);
    sg_document_free(document);
    return form;
}

TEST(a_scheme_is_known_in_another_spelling)
{
    sg_form listed = form_of("triple_jump_4"), other = form_of("suzuki_1990");
    sg_form typed = form_of(scheme_file("composition {base = use 'strang_aba', symmetric = true, "
                                        "gamma = {'1.351207191959658', 'rest'}}"));
    assert_true(same_scheme(&listed, &typed, true));
    assert_false(same_scheme(&listed, &other, false));
    sg_form_free(&listed);
    sg_form_free(&other);
    sg_form_free(&typed);
}

/* Its file only returns another. */
static bool is_second_name(const char *name)
{
    return strstr(contents_of(formatted(SOURCE_FOLDER "/schemes/%s.lua", name)), "\nreturn use \"");
}

TEST(no_file_repeats_another)
{
    char **names = sg_catalogue_names();
    sg_form *forms = NULL;
    size_t count = 0, distinct = 0;
    for (char **name = names; *name; name++) {
        if (is_second_name(*name))
            continue;
        sg_form form = form_of(*name);
        bool is_new = true;
        for (size_t i = 0; i < count; i++) {
            if (same_scheme(&form, &forms[i], true))
                fail_msg("%s has the flows of %s", *name, names[i]);
            is_new &= !same_scheme(&form, &forms[i], false);
        }
        distinct += is_new;
        *SG_APPEND(forms, count) = form;
    }
    assert_true(distinct >= 250);
    for (size_t i = 0; i < count; i++)
        sg_form_free(&forms[i]);
    free(forms);
    sg_catalogue_free_names(names);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_scheme_is_known_in_another_spelling),
        cmocka_unit_test(no_file_repeats_another),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
