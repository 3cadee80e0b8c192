/* A false claim gets exit 1, and what its reader needs to mend the file. */
#include "fixtures.h"

static const char *refusal_of(const char *path)
{
    outcome result = run("splitgen", "check", path);
    assert_status(result, 1);
    assert_string_equal(result.out, "");
    return result.err;
}

TEST(a_typo_is_named_with_its_line_and_its_mend)
{
    const char *path = edited("sm4", "0.20041452008768607i", "0.20041482008768607i");
    const char *message = refusal_of(path);
    assert_contains(message, formatted("%s:4: claims order 4, but has order 2\n", path));
    assert_contains(message, "the condition for [A,[A,B]] is off by");
    assert_contains(message, "b[2] alone, near its 7th decimal, to 0.27843943454545");
    assert_contains(message, "+ 0.20041452008768");
    assert_contains(message, "line 8");
}

TEST(other_slips_in_one_coefficient_are_found)
{
    assert_contains(
        refusal_of(edited("sofroniou_spaletta_10_35", "0.050665090759", "0.050665090859")),
        "alone, near its 10th decimal");
    assert_contains(refusal_of(edited("ruth_3", "\"-1/24\"", "\"1/24\"")),
                    "b[3] alone, near its 2nd decimal, to -0.041666");
    assert_contains(refusal_of(edited("omelyan_4mn2f1gv", "1/72", "1/27")),
                    "flows[3].gradient alone");
    assert_contains(refusal_of(edited("rc4", "4/15 + 2i/15", "4/15 - 2i/15")), "b[2] alone");
    assert_contains(refusal_of(edited("multiproduct_ord4_k2", "1.64691064", "1.64619064")),
                    "terms[1] alone");
    assert_contains(
        refusal_of(scheme_file(
            "composition {order = 4, base = use 'strang', gamma = {'1.3512071919696576', "
            "'-1.7024143839193153', '1.3512071919696576'}}")),
        "gamma[1] and its copy, near its 11th decimal");
}

TEST(rearrangements_are_suggested)
{
    assert_contains(refusal_of(edited("yoshida_6a", "symmetric = true", "symmetric = false")),
                    "say symmetric = true");
    assert_contains(refusal_of(edited("ruth_3", "order = 3", "order = 3, symmetric = true")),
                    "leave out `symmetric`");
    assert_contains(refusal_of(scheme_file(
                        "composition {order = 6, base = use 'strang', symmetric = true, gamma = "
                        "{-1.17767998417887, 0.235573213359357, 0.784513610477560, 'rest'}}")),
                    "reversing the list");
    assert_contains(
        refusal_of(scheme_file(
            "splitting {order = 4, pattern = 'BAB', symmetric = true, a = {'1/4', '1/4'}, "
            "b = {'4/15 - i/5', '4/15 + 2i/15', '1/10 - i/30'}}")),
        "reversing the list");
    assert_contains(
        refusal_of(scheme_file(
            "splitting {effective_order = {4, 2}, pattern = 'ABA', symmetric = true, a = {'1/6', "
            "'2/3'}, b = {'1/2'}}")),
        "swapping A and B");
    assert_contains(refusal_of(edited("rkn_8_a17", "assume", "-- assume")),
                    "add assume = {\"[B,[B,[B,A]]]\"}");
}

TEST(a_short_table_needs_its_digits_stated)
{
    const char *table = "base = use 'strang', symmetric = true, gamma = {0.78451361, 0.23557321, "
                        "-1.17767998, 'rest'}";
    assert_contains(refusal_of(scheme_file(formatted("composition {order = 6, %s}", table))),
                    "state `digits = 8`, or run `splitgen refine`");
    assert_int_equal(
        integer_fact(facts_of(formatted("composition {digits = 8, %s}", table)), "order"), 6);
    assert_contains(
        refusal_of(scheme_file(formatted("composition {order = 7, digits = 8, %s}", table))),
        "has order 6");
    const char *flows = flows_in_decimals_of("kahan_li_8_17", 6);
    assert_int_equal(
        integer_fact(facts_of(formatted("splitting {digits = 6, flows = %s}", flows)), "order"), 8);
    flows = flows_in_decimals_of("sofroniou_spaletta_10_35", 6);
    assert_int_equal(
        integer_fact(facts_of(formatted("splitting {order = 10, digits = 6, flows = %s}", flows)),
                     "order"),
        10);
    outcome unclaimed = check(formatted("composition {%s}", table));
    assert_status(unclaimed, 0);
    assert_contains(unclaimed.out, "order 2");
    assert_contains(unclaimed.err, "`digits = 8`");
}

TEST(a_lua_float_cannot_give_more_digits)
{
    const char *table = "pattern = 'BAB', symmetric = true, b = {1/6, 2/3}, a = {0.5}";
    assert_contains(refusal_of(scheme_file(formatted("splitting {digits = 30, %s}", table))),
                    "b[1] is a Lua float");
    outcome quad = run("splitgen", "emit", scheme_file(formatted("splitting {%s}", table)),
                       "--precision", "quad");
    assert_int_not_equal(quad.status, 0);
    assert_contains(quad.err, "b[1] is a Lua float");
}

TEST(every_kind_of_claim_is_checked)
{
    assert_contains(refusal_of(edited("ml62", "{6, 2}", "{8, 2}")),
                    "claims effective order (8,2), but has order 2 and effective order (6,2)");
    assert_contains(refusal_of(edited("aba_10_4", "{10, 4}", "{10, 6, 4}")), "[A,[A,[[A,B],B]]]");
    assert_contains(refusal_of(edited("emb_3_2_aks", "order = 2", "order = 3")),
                    "the embedded scheme claims order 3");
    assert_contains(refusal_of(edited("ext6", "{1, 2, 3}", "{1, 2}")),
                    "claims order 6, but has order 4");
    assert_contains(refusal_of(edited("lie_average", "{{\"1/2\"", "{{\"1/3\"")),
                    "the weights must sum to 1");
    assert_contains(refusal_of(scheme_file("splitting {flows = {{'A', 1}, {'C', 1}}}")),
                    "the condition for B");
    assert_contains(
        refusal_of(scheme_file("combination {terms = {{1, use 'lie'}, {-1, use 'lie'}}}")),
        "has order 0");
}

/* This sum meets the condition for [A,B], and only the plain products show that it is wrong. */
TEST(a_sum_needs_more_than_the_commutators)
{
    const char *message = refusal_of(scheme_file(
        "combination {order = 2, terms = {{'1/2', splitting {flows = {{'A', 1}, {'B', 1}}}},"
        "{'1/4', splitting {flows = {{'B', 2}, {'A', 1}}}}, {'1/4', splitting {flows = {{'A', "
        "1}}}}}}"));
    assert_contains(message, "but has order 1");
    assert_contains(message, "the condition for BB is off");
}

TEST(errors_that_hide_under_the_tolerances_do_not_raise_the_order)
{
    outcome fine =
        check("(function() local g = {} for i = 1, 300 do g[i] = 1/300 end\n"
              "return composition {order = 4, digits = 6, base = use 'strang', gamma = g} end)()");
    assert_status(fine, 1);
    assert_contains(fine.err, "but has order 2");
    assert_int_equal(
        integer_fact(facts_of("extrapolation {base = use 'bccm_complex_8_15', substeps = {1, 2}}"),
                     "order"),
        10);
    /* Five digits of this scheme are also five of one with effective order (6,4). */
    const json_t *facts = facts_of(formatted(
        "splitting {order = 4, digits = 5, assume = '" SG_NYSTROM_BRACKET "', flows = %s}",
        flows_in_decimals_of("blanes_moan_srkn6b", 5)));
    assert_string_equal(effective_order(facts), "4");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_typo_is_named_with_its_line_and_its_mend),
        cmocka_unit_test(other_slips_in_one_coefficient_are_found),
        cmocka_unit_test(rearrangements_are_suggested),
        cmocka_unit_test(a_short_table_needs_its_digits_stated),
        cmocka_unit_test(a_lua_float_cannot_give_more_digits),
        cmocka_unit_test(errors_that_hide_under_the_tolerances_do_not_raise_the_order),
        cmocka_unit_test(every_kind_of_claim_is_checked),
        cmocka_unit_test(a_sum_needs_more_than_the_commutators),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
