/* splitgen refine, against schemes whose exact coefficients are known. */
#include "fixtures.h"

static const char *refined(const char *path, const char *digits)
{
    const char *result = scratch_path("refined.lua");
    assert_status(run("splitgen", "refine", path, "--digits", digits, "-o", result), 0);
    return result;
}

TEST(six_digits_become_the_closed_form)
{
    const char *path = refined(scheme_file("composition {order = 4, base = use 'strang_aba', "
                                           "symmetric = true, gamma = {1.351207, -1.702414}}"),
                               "100");
    assert_near(distance_between(path, "triple_jump_4"), 0, 1e-100);
    assert_in_range(integer_fact(facts_of_file(path), "digits"), 100, 125);
    assert_contains(contents_of(path), "base = use \"strang_aba\",\n  symmetric = true");
}

TEST(longer_numbers_nearby_do_not_make_a_short_table_look_exact)
{
    const char *beside_floats =
        scheme_file("splitting {effective_order = {6, 2}, pattern = 'BAB', symmetric = true, b = "
                    "{1/12, 5/12}, a = {0.276393, '4.47214E-1'}}");
    assert_near(distance_between(refined(beside_floats, "30"), "ml62"), 0, 1e-30);
    const char *on_a_long_base =
        scheme_file("composition {order = 6, base = use 'blanes_moan_s6', symmetric = true, gamma "
                    "= {'1.174672', '-1.349344'}}");
    assert_int_equal(integer_fact(facts_of_file(refined(on_a_long_base, "30")), "order"), 6);
}

TEST(exact_coefficients_and_rests_are_kept)
{
    const char *path =
        refined(scheme_file("splitting {order = 4, title = 'a \"b\"\\\\\\n]]', pattern = 'BAB', "
                            "symmetric = true, a = {'1/4', "
                            "0.25}, b = {'0.1 - 0.033333i', '0.266667 + 0.133333i', 'rest'}}"),
                "50");
    assert_near(distance_between(path, "rc4"), 0, 1e-50);
    assert_contains(contents_of(path), "a = {\n    \"1/4\",\n    \"0.25\",\n  }");
    assert_contains(contents_of(path), "\"rest\"");
    assert_contains(run("splitgen", "show", path).out, "a \"b\"\\ ]]: order 4");
}

TEST(a_written_out_table_keeps_its_symmetry_and_barely_moves)
{
    static const char *const cases[][3] = {
        {"blanes_moan_s10", "order = 6,", "symmetric\n"},
        {"chr_5_4", "", "symmetric-conjugate"},
        {"kahan_li_8_17", "order = 8,", "(real"},
        {"aba_10_6_4", "effective_order = {10, 6, 4},", "(10,6,4)"}};
    for (size_t i = 0; i < SG_COUNT(cases); i++) {
        const char *typed = scheme_file(formatted("splitting {%s flows = %s}", cases[i][1],
                                                  flows_in_decimals_of(cases[i][0], 8)));
        const char *path = refined(typed, "40");
        assert_near(distance_between(path, typed), 0, 2e-8);
        const json_t *facts = facts_of_file(path);
        assert_string_equal(effective_order(facts), effective_order(facts_of_file(cases[i][0])));
        assert_true(integer_fact(facts, "digits") >= 40);
        assert_contains(run("splitgen", "show", path).out, cases[i][2]);
    }
}

TEST(every_kind_of_scheme_can_be_refined)
{
    static const char *const names[] = {
        "o4",    "emb_4_3_ak_s",          "calvo_sanz_4", "multiproduct_ord6_7187",
        "pmlf6", "omelyan_4mn3f3gv",      "plf7_6_4",     "pp_3_4_a_3",
        "ext6",  "complex_triple_jump_6", "yoshida_8d",   "lie_average"};
    for (size_t i = 0; i < SG_COUNT(names); i++) {
        const char *path = refined(names[i], "70");
        const json_t *facts = facts_of_file(path);
        assert_true(integer_fact(facts, "digits") >= 70);
        assert_string_equal(effective_order(facts), effective_order(facts_of_file(names[i])));
        assert_near(distance_between(path, names[i]), 0, 1e-11);
    }
    const char *path = refined(scheme_file("adjoint(conjugate(use 'sm4'))"), "30");
    assert_true(integer_fact(facts_of_file(path), "digits") >= 30);
}

TEST(a_wrong_table_is_not_turned_into_another_scheme)
{
    outcome typo = run("splitgen", "refine", edited("blanes_moan_s6", "0.3531729", "0.3581729"),
                       "--digits", "30");
    assert_status(typo, 1);
    assert_contains(typo.err, "a[2] alone");
    assert_string_equal(typo.out, "");
    assert_status(
        run("splitgen", "refine", edited("o4", "order = 4", "order = 6"), "--digits", "30"), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(six_digits_become_the_closed_form),
        cmocka_unit_test(longer_numbers_nearby_do_not_make_a_short_table_look_exact),
        cmocka_unit_test(exact_coefficients_and_rests_are_kept),
        cmocka_unit_test(a_written_out_table_keeps_its_symmetry_and_barely_moves),
        cmocka_unit_test(every_kind_of_scheme_can_be_refined),
        cmocka_unit_test(a_wrong_table_is_not_turned_into_another_scheme),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
