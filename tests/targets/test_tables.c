/* The targets that write a scheme down, JSON and LaTeX, and what each target refuses. */
#include "fixtures.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

static const char *const targets[] = {"c", "fortran", "python", "sundials", "json", "latex"};

static json_t *json_of(const char *scheme)
{
    json_t *object = json_load_file(emit(scheme, "json", NULL, "scheme.json"), 0, NULL);
    assert_non_null(object);
    return object;
}

static const char *entry(const json_t *array, size_t index)
{
    const char *string = json_string_value(json_array_get(array, index));
    return string ? string : "0";
}

static void add_flows(sg_text *lua, const json_t *flows)
{
    for (size_t i = 0; i < json_array_size(flows); i++) {
        const json_t *flow = json_array_get(flows, i);
        sg_text_printf(lua, "{'%s', '%s + (%s)*i'", entry(flow, 0), entry(flow, 1), entry(flow, 2));
        if (json_array_size(flow) > 3)
            sg_text_printf(lua, ", gradient = '%s + (%s)*i'", entry(flow, 3), entry(flow, 4));
        sg_text_add(lua, "}, ");
    }
}

/* Writes the object as a scheme file again, and has it measured. */
static void assert_reads_back(const json_t *object, int order)
{
    const json_t *terms = json_object_get(object, "terms");
    const json_t *processor = json_object_get(object, "processor");
    sg_text lua = {0};
    sg_text_printf(&lua, "return %scombination {terms = {",
                   processor ? "processed {kernel = " : "");
    for (size_t t = 0; t < json_array_size(terms); t++) {
        const json_t *term = json_array_get(terms, t);
        sg_text_printf(&lua, "{'%s', splitting {flows = {",
                       json_string_value(json_object_get(term, "weight")));
        add_flows(&lua, json_object_get(term, "flows"));
        sg_text_add(&lua, "}}}, ");
    }
    sg_text_add(&lua, processor ? "}}, processor = {" : "");
    add_flows(&lua, processor);
    sg_text_add(&lua, "}}\n");
    const char *file = scratch_file("again.lua", keep(sg_text_take(&lua)));
    json_t *facts = json_loads(output_of("splitgen", "check", "--json", file), 0, NULL);
    assert_int_equal(json_integer_value(json_object_get(object, "order")), order);
    assert_int_equal(json_integer_value(json_object_get(facts, "order")), order);
    assert_true(json_integer_value(json_object_get(facts, "digits")) >= 55);
    json_decref(facts);
}

TEST(json_holds_the_whole_scheme)
{
    for (const kind *k = kinds; k->name; k++) {
        json_t *object = json_of(k->name);
        assert_string_equal(json_string_value(json_object_get(object, "name")), k->name);
        assert_reads_back(object, k->order);
        json_decref(object);
    }
    json_t *pair = json_of("3jump"), *sum = json_of("ext6");
    assert_reads_back(json_object_get(pair, "embedded"), 2);
    assert_int_equal(json_array_size(json_object_get(pair, "terms")), 1);
    assert_string_equal(entry(json_object_get(pair, "assume"), 0), "[B,[B,[B,A]]]");
    assert_null(json_object_get(sum, "embedded"));
    json_decref(pair);
    json_decref(sum);
    assert_contains(output_of("splitgen", "emit", "strang", "--target", "json"),
                    "\"terms\": [{\"weight\": \"1\", \"flows\": [[\"B\", \"0.5\", \"0\"], "
                    "[\"A\", \"1\", \"0\"], [\"B\", \"0.5\", \"0\"]]}]");
}

static const char *latex_of(const char *scheme)
{
    return contents_of(emit(scheme, "latex", NULL, "scheme.tex"));
}

TEST(latex_shows_the_flows_from_right_to_left_with_their_coefficients)
{
    assert_contains(latex_of("lie"), "\\Phi_h = e^{b_{1} h B} e^{a_{1} h A}$");
    assert_contains(latex_of("ml62"), "0.27639320225002103035908263312687$");
    assert_contains(latex_of("rc4"), "- 0.033333333333333333333333333333333\\,i$");
    assert_contains(latex_of("gradient"), "e^{b_{2} h B + q_{2} h^3 [B,[A,B]]}");
    assert_contains(latex_of("ext6"), "$w_{3}$ \\> $= \\phantom{-}2.025$");
    assert_contains(latex_of("processed"), "\\Pi_h = e^{a_{1} h A}$");
    assert_contains(latex_of("ext12"), "-3.3068783068783068783068783068783 \\times 10^{-6}$");
}

TEST(the_same_scheme_gives_the_same_bytes_by_any_path)
{
    for (const kind *k = kinds; k->name; k++) {
        const char *first = scheme_argument(k->name);
        const char *second = strchr(first, '/') ? formatted("/.%s", first) : first;
        for (size_t i = 0; i < SG_COUNT(targets); i++)
            if (strcmp(targets[i], "sundials") != 0 || suits_sundials(k))
                assert_string_equal(output_of("splitgen", "emit", first, "--target", targets[i]),
                                    contents_of(emit(second, targets[i], NULL, "second")));
    }
}

static void assert_refused(const char *scheme, const char *target, const char *precision,
                           int status, const char *reason)
{
    const char *earlier = scratch_file("earlier", "intact");
    outcome result = run("splitgen", "emit", scheme_argument(scheme), "--target", target, "-o",
                         earlier, precision ? "--precision" : NULL, precision);
    assert_status(result, status);
    assert_contains(result.err, reason);
    assert_string_equal(contents_of(earlier), "intact");
}

TEST(a_target_says_what_it_cannot_express)
{
    assert_refused("rc4", "sundials", NULL, 2, "complex coefficients");
    assert_refused("gradient", "sundials", NULL, 2, "force-gradient");
    assert_refused("processed", "sundials", NULL, 2, "processor");
    assert_refused(
        scratch_file("huge.lua",
                     "return splitting {flows = {{'A', '1e50'}, {'B', 1}, {'A', '1 - 1e50'}}}"),
        "c", "float", 2, "too large");
    assert_refused("strang", "python", "quad", 2, "no --precision quad");
    assert_refused("strang", "json", "float", 2, "no --precision float");
    assert_refused("strang", "fortan", NULL, 2, "fortran");
    assert_refused(scratch_file("Stage.lua", "return use 'lie'"), "fortran", NULL, 2, "name");
    assert_refused(scratch_file(formatted("%048d.lua", 0), "return use 'lie'"), "fortran", NULL, 2,
                   "47 characters");
}

TEST(a_false_claim_reaches_no_target)
{
    const char *file =
        scratch_file("false.lua", "return splitting {order = 2, flows = {{'A', 1}, {'B', 1}}}");
    for (size_t i = 0; i < SG_COUNT(targets); i++)
        assert_refused(file, targets[i], NULL, 1, "has order 1");
}

TEST(a_precision_needs_its_digits_and_refine_supplies_them)
{
    const char *file =
        scratch_file("short.lua", "return composition {order = 4, digits = 8, base = use 'strang',"
                                  "symmetric = true, gamma = {'1.35120719', 'rest'}}");
    emit(file, "c", "float", "short.h");
    static const char *const rounding[] = {"c", "fortran", "python", "sundials"};
    for (size_t i = 0; i < SG_COUNT(rounding); i++)
        assert_refused(file, rounding[i], NULL, 1,
                       "double precision needs 14; run `splitgen refine");
    assert_refused("sm4", "c", "long-double", 1, "needs 18");
    assert_refused("sm64", "fortran", "quad", 1, "needs 32");

    const char *refined = scratch_path("refined.lua");
    assert_status(run("splitgen", "refine", file, "--digits", "40", "-o", refined), 0);
    assert_contains(contents_of(emit(refined, "fortran", "quad", "refined.f90")),
                    "1.35120719195965763404768780897146082");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(json_holds_the_whole_scheme),
        cmocka_unit_test(latex_shows_the_flows_from_right_to_left_with_their_coefficients),
        cmocka_unit_test(the_same_scheme_gives_the_same_bytes_by_any_path),
        cmocka_unit_test(a_target_says_what_it_cannot_express),
        cmocka_unit_test(a_false_claim_reaches_no_target),
        cmocka_unit_test(a_precision_needs_its_digits_and_refine_supplies_them)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
