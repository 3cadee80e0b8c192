/* Nested schemes, flows of brackets, costs and sampling. real_codes.py observes
 * the orders. */
#include "fixtures.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define CHIN "use 'omelyan_4mn2f1gv'"
#define NESTED(keys) "nested {outer = " CHIN ", inner = " CHIN ", " keys "}"
/* Strang's scheme, less its leading error. */
#define CORRECTED(first)                                                                           \
    "splitting {order = 4, symmetric = true, flows = {{'[A,[A,B]]', '" first "'}, "                \
    "{'[B,[A,B]]', '1/24'}, {'A', '1/2'}, {'B', 1}}}"

static double figure_of(outcome shown, const char *key)
{
    assert_status(shown, 0);
    json_t *facts = json_loads(shown.out, 0, NULL), *value = json_object_get(facts, key);
    assert_non_null(value);
    double figure = json_is_null(value) ? NAN : json_number_value(value);
    json_decref(facts);
    return figure;
}

TEST(nested_gradients_need_kicks_that_commute)
{
    const json_t *facts = facts_of(NESTED("substeps = 3, order = 4, assume = '[B,C]'"));
    assert_int_equal(integer_fact(facts, "operators"), 3);
    assert_int_equal(integer_fact(facts, "stages"), 12);
    outcome refused = check(NESTED("substeps = 3, order = 4"));
    assert_status(refused, 1);
    assert_contains(refused.err, "add assume = {\"[B,C]\"}");
}

TEST(either_part_can_be_nested_again)
{
#define TWO "nested {outer = use 'strang', inner = use 'strang', substeps = 2}"
    const char *within = scratch_file(
        "within.lua", "return nested {outer = use 'strang', substeps = 2, inner = " TWO "}");
    const char *around = scratch_file(
        "around.lua", "return nested {inner = use 'strang', substeps = 2, outer = " TWO "}");
    assert_contains(run("splitgen", "check", within).out,
                    "4 A flows, 2 B flows, 3 C flows and 6 D");
    assert_near(distance_between(within, around), 0, 0);
}

TEST(assumptions_follow_the_letters)
{
    outcome result = check("nested {order = 6, outer = use 'omelyan_6mn7fv', substeps = 1, "
                           "inner = use 'omelyan_6mn7fv', assume = '[B,C]'}");
    assert_status(result, 0);
    assert_contains(result.out, "if [B,C] = [B,[B,[B,A]]] = [C,[C,[C,A]]] = 0");
}

static double error_term(const char *scheme, const char *bracket)
{
    const char *shown = run("splitgen", "show", scheme_file(scheme)).out;
    const char *line = strstr(shown, formatted("  %s\n", bracket));
    assert_non_null(line);
    while (line[-1] != '\n')
        line--;
    return strtod(line, NULL);
}

TEST(the_fast_force_errs_as_the_square_of_the_inner_step)
{
    const char *respa =
        "nested {outer = use 'strang', inner = use 'strang', substeps = 5, assume = '[B,C]'}";
    assert_near(error_term(respa, "[A,[A,B]]") / error_term(respa, "[A,[A,C]]"), 25, 1e-4);
}

TEST(the_inner_loop_stays_a_loop)
{
    static const char *const targets[] = {"c", "fortran", "python", "julia"};
    for (size_t i = 0; i < SG_COUNT(targets); i++) {
        size_t length[2];
        for (int many = 0; many < 2; many++) {
            const char *path = scheme_file(formatted(NESTED("substeps = %d"), many ? 60 : 6));
            outcome code = run("splitgen", "emit", path, "--target", targets[i]);
            assert_status(code, 0);
            length[many] = strlen(code.out);
        }
        assert_true(length[1] < length[0] + 500);
    }
}

TEST(a_nested_table_is_refined_and_searched_for_typos)
{
#define INNER(gamma)                                                                               \
    "nested {order = 4, outer = use 'triple_jump_4', substeps = 2, inner = composition {"          \
    "base = use 'strang', symmetric = true, gamma = {'" gamma "', 'rest'}}}"
    assert_contains(check(INNER("1.3512072919596576")).err, "changing gamma[1] alone");
    outcome refined = run("splitgen", "refine", scheme_file(INNER("1.35120719")), "--digits", "25");
    assert_contains(refined.out, "1.35120719195965763404768");
    assert_int_equal(integer_fact(facts_of_file(scratch_file("long.lua", refined.out)), "order"),
                     4);
}

TEST(brackets_correct_a_product)
{
    assert_int_equal(integer_fact(facts_of(CORRECTED("1/48")), "order"), 4);
    outcome refused = check(CORRECTED("0.020833433333333333"));
    assert_status(refused, 1);
    assert_contains(refused.err, "changing flows[1] alone, near its 7th decimal");
    outcome refined =
        run("splitgen", "refine", scheme_file(CORRECTED("0.02083333")), "--digits", "20");
    assert_contains(refined.out, "{\"[A,[A,B]]\", \"0.0208333333333333333");
    assert_contains(
        check("splitting {order = 2, flows = {{'A', 1}, {'B', 1}, {'[A,B]', '-1/2'}}}").err,
        "negating each flow of a bracket");
}

/* Its adjoint has the bracket's sign changed, so the plain mirror image is not symmetric. */
TEST(an_even_bracket_changes_sign_in_the_adjoint)
{
#define STEP "splitting {flows = {{'A', 1}, {'B', 1}, {'[A,B]', '1/2'}}}"
    assert_int_equal(integer_fact(facts_of("adjoint(" STEP ")"), "order"), 2);
    assert_int_equal(integer_fact(facts_of("family.triple_jump {order = 4, base = composition {"
                                           "alpha = {'1/2', '1/2'}, base = " STEP "}}"),
                                  "order"),
                     4);
    assert_int_equal(integer_fact(facts_of("splitting {symmetric = true, flows = {{'[A,B]', 1}, "
                                           "{'A', '1/2'}, {'B', 1}}}"),
                                  "order"),
                     1);
}

TEST(what_cannot_be_written_is_refused)
{
    static const char *const cases[][2] = {
        {"nested {outer = use 'strang', inner = use 'ext4', substeps = 2}", "a weighted sum"},
        {"nested {outer = use 'magnus_4_2', inner = use 'strang', substeps = 2}", "Magnus"},
        {"nested {outer = use 'strang', inner = use 'strang', substeps = 0}", "substeps takes"},
        {"nested {outer = use 'strang', inner = use 'strang', substeps = 90000}", "the limit is"},
        {"splitting {flows = {{'A', 1, gradient = 1}, {'B', 1}}}", "only a kick can have"},
        {"splitting {flows = {{'A', 1}, {'B', 1}, {'[A,B', 1}}}", "is not a commutator"},
        {"splitting {flows = {{'A', 1}, {'B', 1}, {'[A,B]', 'rest'}}}", "no fixed sum"}};
    for (size_t i = 0; i < SG_COUNT(cases); i++) {
        outcome result = check(cases[i][0]);
        assert_status(result, 2);
        assert_contains(result.err, cases[i][1]);
    }
    const char *path = scheme_file(CORRECTED("1/48"));
    assert_contains(run("splitgen", "emit", path, "--target", "table").err, "a bracket");
    assert_contains(run("splitgen", "emit", path, "--target", "sundials").err, "a bracket");
    assert_contains(run("splitgen", "emit", path, "--target", "latex").out, "h^{3} [A,[A,B]]");
    assert_status(run("splitgen", "emit", path, "--any-operators"), 2);
}

TEST(a_step_costs_what_its_flows_do)
{
    /* Two slow kicks and a gradient; and in each half, 7 fast kicks and 3 gradients. */
    const char *path = scheme_file(NESTED("substeps = 3, assume = '[B,C]'"));
    outcome plain = run("splitgen", "show", path, "--json");
    outcome priced = run("splitgen", "show", path, "--json", "--cost", "A=0,B=20,C=1");
    assert_near(figure_of(priced, "cost"), 3 * 20 + 20, 0);
    assert_near(figure_of(priced, "score") / 80,
                figure_of(plain, "score") / figure_of(plain, "cost"), 1e-12);
    assert_contains(run("splitgen", "show", path, "--cost", "B=-1").err, "--cost");
    assert_string_equal(priced.err, "");
    assert_contains(run("splitgen", "show", path, "--cost", "D=20").err, "no such operator");
    assert_contains(run("splitgen", "design", "--from", path).err, "parts of a nested scheme");
}

static double sampled(const char *scheme, const char *step, const char *key)
{
    return figure_of(run("splitgen", "show", scheme, "--json", "--sampling", step), key);
}

TEST(sampling_has_its_closed_forms_and_published_values)
{
    assert_near(sampled("strang", "1", "rho"), 1.0 / 24, 1e-12); /* h^4 / (32 (1 - h^2/4)) */
    assert_near(sampled("bcss_2", "2", "rho"), 5.17e-4, 1e-6);
    assert_near(sampled("bcss_3", "3", "rho"), 7.42e-5, 1e-7);
    assert_true(isnan(sampled("strang", "2.5", "rho")));
    const double s = 1 - 1.5 * 1.5 / 4;
    assert_near(sampled("baoab", "1.5", "variance_q"), 1, 1e-12);
    assert_near(sampled("baoab", "1.5", "variance_p"), s, 1e-12);
    assert_near(sampled("obabo", "1.5", "variance_q"), 1 / s, 1e-12);
    assert_near(sampled("obabo", "1.5", "variance_p"), 1, 1e-12);
    assert_near(sampled("aboba", "1.5", "variance_p"), 1 / s, 1e-12);
    assert_near(sampled("baoa", "1.5", "variance_p"), 1, 1e-12);
    assert_true(isnan(sampled("baoab", "2.5", "variance_q")));
    assert_contains(run("splitgen", "show", "ext4", "--sampling", "1").err, "a weighted sum");
}

TEST(magnus_rows_in_reverse_get_a_hint)
{
    assert_contains(check("magnus {order = 4, symmetric = 'even', nodes = {'1/2 - sqrt(3)/6', "
                          "'1/2 + sqrt(3)/6'}, rows = {{'1/4 - sqrt(3)/6', '1/4 + sqrt(3)/6'}}}")
                        .err,
                    "seem to be in reverse");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nested_gradients_need_kicks_that_commute),
        cmocka_unit_test(either_part_can_be_nested_again),
        cmocka_unit_test(assumptions_follow_the_letters),
        cmocka_unit_test(the_fast_force_errs_as_the_square_of_the_inner_step),
        cmocka_unit_test(the_inner_loop_stays_a_loop),
        cmocka_unit_test(a_nested_table_is_refined_and_searched_for_typos),
        cmocka_unit_test(brackets_correct_a_product),
        cmocka_unit_test(an_even_bracket_changes_sign_in_the_adjoint),
        cmocka_unit_test(what_cannot_be_written_is_refused),
        cmocka_unit_test(a_step_costs_what_its_flows_do),
        cmocka_unit_test(sampling_has_its_closed_forms_and_published_values),
        cmocka_unit_test(magnus_rows_in_reverse_get_a_hint),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
