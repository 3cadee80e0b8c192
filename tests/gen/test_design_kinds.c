/* Designs for solvers, Hessian-free kicks, samplers and Magnus schemes. */
#include "fixtures.h"

static const char *designed(outcome result)
{
    assert_status(result, 0);
    return scratch_file("designed.lua", result.out);
}

#define design(...) designed(run("splitgen", "design", __VA_ARGS__))

static double figure_of(outcome shown, const char *key)
{
    assert_status(shown, 0);
    json_t *facts = json_loads(shown.out, 0, NULL);
    double figure = json_number_value(json_object_get(facts, key));
    json_decref(facts);
    return figure;
}

TEST(a_design_keeps_its_order_with_its_solvers)
{
    const char *path = design("--pattern", "ABA", "--stages", "6", "--order", "4", "--solver",
                              "A=crank-nicolson,B=symmetric:2", "--starts", "30");
    assert_contains(contents_of(path), "solvers = {A = \"crank-nicolson\", B = \"symmetric:2\"}");
    assert_int_equal(integer_fact(facts_of_file(path), "order"), 4);
    /* One that is not symmetric adds conditions of even degree, even to a symmetric list. */
    path = design("--pattern", "BAB", "--stages", "6", "--order", "4", "--solver", "B=heun", "--b",
                  "complex", "--starts", "20");
    assert_int_equal(integer_fact(facts_of_file(path), "order"), 4);
    assert_contains(run("splitgen", "conditions", "--pattern", "BAB", "--stages", "4", "--order",
                        "4", "--solver", "B=crank-nicolson")
                        .out,
                    "B3:\n  2*b1^3 + 2*b2^3 + b3^3 = 0");
}

/* The best root is the triple jump, whose three B flows leave two of these five empty. */
TEST(a_coefficient_that_vanishes_leaves_no_flow)
{
    const char *path = design("--pattern", "ABA", "--stages", "5", "--order", "4", "--solver",
                              "B=crank-nicolson", "--starts", "20");
    assert_contains(run("splitgen", "check", path).out, "4 A flows and 3 B flows");
}

TEST(only_a_hessian_free_design_keeps_order_6_with_such_kicks)
{
    const char *path =
        design("--pattern", "BAB", "--stages", "6", "--order", "6", "--gradient", "--starts", "40");
    assert_int_equal(integer_fact(facts_of_file(path), "hessian_free_order"), 4);
    path = design("--pattern", "BAB", "--stages", "6", "--order", "6", "--hessian-free", "--starts",
                  "40");
    assert_contains(contents_of(path), "hessian_free_order = 6");
    assert_int_equal(integer_fact(facts_of_file(path), "hessian_free_order"), 6);
}

TEST(the_least_rho_of_three_stages_is_the_published_one)
{
    outcome result = run("splitgen", "design", "--pattern", "BAB", "--stages", "3", "--order", "2",
                         "--minimise", "rho", "--sampling", "3", "--starts", "12");
    assert_contains(result.err, "as bcss_3");
    assert_near(
        figure_of(run("splitgen", "show", designed(result), "--json", "--sampling", "3"), "rho"),
        7.42e-5, 1e-7);
}

TEST(the_sweep_score_is_lowered)
{
    const char *path =
        design("--from", "malezic_ostmeyer_4_6", "--minimise", "sweep_score", "--starts", "20");
    assert_true(
        figure_of(run("splitgen", "show", path, "--json"), "sweep_score") <
        0.98 * figure_of(run("splitgen", "show", "malezic_ostmeyer_4_6", "--json"), "sweep_score"));
}

TEST(magnus_schemes_are_designed)
{
    const char *path =
        design("--pattern", "magnus", "--stages", "2", "--order", "4", "--starts", "4");
    assert_near(distance_between(path, "magnus_4_2"), 0, 1e-30);
    path = design("--from", "magnus_6_5", "--minimise", "error_norm", "--starts", "2");
    const json_t *facts = facts_of_file(path);
    assert_int_equal(integer_fact(facts, "order"), 6);
    assert_true(json_number_value(json_object_get(facts, "error_norm")) <
                figure_of(run("splitgen", "check", "magnus_6_5", "--json"), "error_norm"));
    /* So a1 = 1/2 and b1 = -1/6, which are the moments of magnus_4_2's first row. */
    outcome conditions = run("splitgen", "conditions", "--from", "magnus_4_2");
    assert_contains(conditions.out, "A:\n  2*a1 - 1 = 0");
    assert_contains(conditions.out, "[[D,A],A]:\n  6*a1^2 + 6*a1*b1 - 1 = 0");
}

TEST(flags_that_clash_are_refused)
{
    static const char *const cases[][4] = {
        {"BAB", "--minimise", "rho", "go together"},
        {"BAB", "--nodes", "3", "--pattern magnus"},
        {"BAB", "--solver", "C=rk4", "--operators is 2"},
        {"AB", "--sampling", "2", "real symmetric"},
        {"magnus", "--nodes", "1", "needs 2 nodes"},
        {"magnus", "--solver", "A=rk4", "does not go with a Magnus scheme"},
        {"magnus", "--from", "strang", "only one of"}};
    for (size_t i = 0; i < SG_COUNT(cases); i++) {
        outcome result = run("splitgen", "design", "--stages", "4", "--order", "4", "--pattern",
                             cases[i][0], cases[i][1], cases[i][2]);
        assert_status(result, 2);
        assert_contains(result.err, cases[i][3]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_design_keeps_its_order_with_its_solvers),
        cmocka_unit_test(a_coefficient_that_vanishes_leaves_no_flow),
        cmocka_unit_test(only_a_hessian_free_design_keeps_order_6_with_such_kicks),
        cmocka_unit_test(the_least_rho_of_three_stages_is_the_published_one),
        cmocka_unit_test(the_sweep_score_is_lowered),
        cmocka_unit_test(magnus_schemes_are_designed),
        cmocka_unit_test(flags_that_clash_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
