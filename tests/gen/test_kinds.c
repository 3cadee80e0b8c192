/* Every constructor and family, by the order that theory gives it. */
#include "fixtures.h"

TEST(constructors_have_their_orders)
{
    static const char *const cases[][2] = {
        {"splitting {pattern = 'AB', a = {1}, b = {1}}", "1"},
        {"splitting {pattern = 'ABA', a = {0.5, 0.5}, b = {1}}", "2"},
        {"splitting {symmetric = 'even', flows = {{'A', 'rest'}, {'B', 'rest'}}}", "2"},
        {"splitting {pattern = 'ABC', symmetric = true, a = {'1/2'}, b = {'1/2'}, c = {1}}", "2"},
        {"splitting {pattern = 'BAB', symmetric = true, b = {1/6, 2/3}, a = {1/2}}", "4,2"},
        {"composition {base = use 'lie', alpha = {'1/2', 'rest'}}", "2"},
        {"composition {base = use 'lie', symmetric = true, alpha = {'1/(4 - 2*2^(1/3))', "
         "'1/(4 - 2*2^(1/3))', 'rest'}}",
         "4"},
        {"composition {base = use 'strang', symmetric = 'conjugate-even', gamma = {'1/2 + "
         "i*sqrt(3)/6'}}",
         "3"},
        {"composition {base = use 'omelyan_4mn2f1gv', symmetric = true, gamma = {'1/(2 - "
         "2^(1/5))', 'rest'}}",
         "6"},
        {"adjoint(use 'ruth_3')", "3"},
        {"adjoint(use 'pmlf6')", "6"},
        {"conjugate(use 'sm64')", "6,4"},
        {"extrapolation {base = use 'lie', substeps = {3, 1, 2, 7}}", "4"},
        {"extrapolation {base = use 'blanes_moan_srkn6b', substeps = {1, 2}}", "6"},
        {"combination {terms = {{'4/3', composition {base = use 'strang', gamma = {0.5, 0.5}}}, "
         "{'rest', use 'strang'}}}",
         "4"},
        {"combination {terms = {{'1/3', use 'ext4'}, {'2/3', use 'ext6'}}}", "4"},
        {"combination {terms = {{'1/2', use 'chambers_c3'}, {'1/2', conjugate(use "
         "'chambers_c3')}}}",
         "4"},
        /* Half a drift turns one order of the flows into Strang's scheme. */
        {"processed {kernel = adjoint(use 'lie'), processor = {{'A', '1/2'}}}", "2"},
        {"processed {kernel = use 'lie', processor = {{'A', '1/2'}}}", "1"},
        {"splitting {assume = {'[B,C]'}, flows = {{'A', 0.5}, {'B', 1}, {'C', 1}, {'A', 0.5}}}",
         "2"},
        {"splitting {flows = {{'A', 0.5}, {'B', 1}, {'C', 1}, {'A', 0.5}}}", "1"},
        {"family.triple_jump {order = 4, base = composition {alpha = {0.5, 0.5}, base = splitting "
         "{pattern = 'ABCDEFGH', a = {1}, b = {1}, c = {1}, d = {1}, e = {1}, f = {1}, g = {1}, h "
         "= {1}}}}",
         "4"},
        {"family.triple_jump {order = 10}", "10"},
        {"family.suzuki {order = 8, base = use 'yoshida_6a'}", "8"},
        {"family.gauss {stages = 1}", "2"},
        {"family.gauss {stages = 20}", "40,2"},
        {"family.lobatto {stages = 13}", "26,2"},
        {"family.extrapolation {order = 8, sequence = function(k) return 2 * k end}", "8"},
        {"family.extrapolation {order = 5, base = use 'lie', sequence = 'bulirsch'}", "6,5"},
    };
    for (size_t i = 0; i < SG_COUNT(cases); i++)
        assert_string_equal(effective_order(facts_of(cases[i][0])), cases[i][1]);
    assert_near(distance_between("ml62", scheme_file("family.lobatto {stages = 3}")), 0, 1e-100);
}

TEST(extrapolation_solves_for_the_published_weights)
{
    const char *typed = scheme_file(
        "combination {terms = {{'1/24', use 'strang'},"
        "{'-16/15', composition {base = use 'strang', gamma = {'1/2', '1/2'}}},"
        "{'81/40', composition {base = use 'strang', gamma = {'1/3', '1/3', '1/3'}}}}}");
    assert_near(distance_between("ext6", typed), 0, 1e-100);
}

TEST(neighbours_merge_and_idle_flows_go)
{
    const char *padded =
        scheme_file("splitting {flows = {{'B', '1/3'}, {'A', 0}, {'B', '1/6'}, {'A', 2},"
                    "{'B', '1/7'}, {'C', 0}, {'B', '-1/7'}, {'A', -1}, {'B', 0.5}}}");
    assert_near(distance_between("strang", padded), 0, 1e-100);
    assert_int_equal(integer_fact(facts_of_file(padded), "operators"), 2);
}

static bool is_forward(const char *scheme)
{
    sg_document *document = sg_load(scheme_file(scheme), 0);
    sg_form form = sg_lower(document->root, document->forest.precision);
    bool forward = sg_form_traits(&form).forward;
    sg_form_free(&form);
    sg_document_free(document);
    return forward;
}

TEST(complex_jumps_stay_forward_as_far_as_they_can)
{
    assert_true(is_forward("family.complex_triple_jump {order = 14}"));
    assert_false(is_forward("family.complex_triple_jump {order = 16}"));
    assert_true(is_forward("family.complex_double_jump {order = 6}"));
    assert_false(is_forward("family.complex_double_jump {order = 7}"));
}

TEST(projection_gains_an_order_only_where_it_should)
{
    assert_int_equal(integer_fact(facts_of_file("chambers_c3"), "projected_order"), 4);
    assert_int_equal(integer_fact(facts_of_file("chr_9_5"), "projected_order"), 6);
    assert_int_equal(integer_fact(facts_of_file("rc4"), "projected_order"), 4);
    assert_int_equal(integer_fact(facts_of_file("ruth_3"), "projected_order"), 3);
}

TEST(a_tiny_error_still_counts)
{
    assert_string_equal(effective_order(facts_of(
                            "splitting {pattern = 'ABA', a = {'1/2 + 1e-20', 'rest'}, b = {1}}")),
                        "1");
    assert_string_equal(effective_order(facts_of(
                            "splitting {pattern = 'ABA', a = {'1/2 + 10^-200', 'rest'}, b = {1}}")),
                        "1");

    /* Rounded, each next condition of a long Gauss rule is within its own tolerance. */
    for (int decimals = 16; decimals <= 40; decimals += 24) {
        const char *flows =
            flows_in_decimals_of(scheme_file("family.gauss {stages = 13}"), decimals);
        assert_string_equal(effective_order(facts_of(formatted("splitting {flows = %s}", flows))),
                            "26,2");
        assert_status(check(formatted("splitting {effective_order = {28, 2}, flows = %s}", flows)),
                      1);
    }
}

TEST(num_is_multiple_precision_and_a_float_is_not)
{
    const json_t *exact = facts_of("composition {base = use 'strang', symmetric = true, gamma = {1 "
                                   "/ (2 - num(2) ^ '1/3'), 'rest'}}");
    const json_t *rounded = facts_of("composition {base = use 'strang', symmetric = true, gamma = "
                                     "{1 / (2 - 2 ^ (1/3)), 'rest'}}");
    assert_int_equal(integer_fact(exact, "order"), 4);
    assert_int_equal(integer_fact(exact, "digits"), 60);
    assert_int_equal(integer_fact(rounded, "order"), 4);
    assert_in_range(integer_fact(rounded, "digits"), 14, 16);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(constructors_have_their_orders),
        cmocka_unit_test(extrapolation_solves_for_the_published_weights),
        cmocka_unit_test(neighbours_merge_and_idle_flows_go),
        cmocka_unit_test(complex_jumps_stay_forward_as_far_as_they_can),
        cmocka_unit_test(projection_gains_an_order_only_where_it_should),
        cmocka_unit_test(a_tiny_error_still_counts),
        cmocka_unit_test(num_is_multiple_precision_and_a_float_is_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
