/* Flows that are not exact: sub-solvers, Hessian-free kicks, and operators that depend on time.
 * real_codes.py observes these orders. */
#include "fixtures.h"

#include <string.h>

static const json_t *facts_with(const char *scheme, const char *solver)
{
    outcome result = run("splitgen", "check", scheme, "--json", "--solver", solver);
    assert_status(result, 0);
    static json_t *last;
    json_decref(last);
    return last = json_loads(result.out, 0, NULL);
}

static double growth_with(const char *scheme, const char *solver)
{
    return json_number_value(json_object_get(facts_with(scheme, solver), "stiff_growth"));
}

TEST(the_order_is_that_of_the_whole)
{
    static const struct {
        const char *scheme, *solver;
        int order;
    } cases[] = {{"ext6", "B=crank-nicolson", 6},
                 {"ext6", "A=symmetric:2,B=symmetric:4", 6},
                 {"ext6", "B=rk4", 5},
                 {"ext4", "B=heun", 3},
                 {"ext4", "B=order:4", 4},
                 {"yoshida_6a", "B=symmetric:2", 6},
                 {"blanes_moan_s6", "A=crank-nicolson", 2},
                 {"blanes_moan_srkn11b", "A=symmetric:4", 4},
                 {"strang", "B=backward-euler", 1},
                 {"ext4_abc", "C=sdirk2", 3}};
    for (size_t i = 0; i < SG_COUNT(cases); i++)
        assert_int_equal(integer_fact(facts_with(cases[i].scheme, cases[i].solver), "order"),
                         cases[i].order);
}

TEST(flows_merge_only_where_the_order_stays)
{
    assert_contains(run("splitgen", "check", "ext4").out, "5 B flows");
    assert_contains(run("splitgen", "check", "ext4", "--solver", "B=rk4").out, "5 B flows");
    assert_contains(run("splitgen", "check", "ext4", "--solver", "B=crank-nicolson").out,
                    "6 B flows");
    const char *joined = "with the next step's first";
    assert_contains(run("splitgen", "emit", "strang", "--solver", "B=crank-nicolson").out, joined);
    outcome apart = run("splitgen", "emit", "triple_jump_4", "--solver", "A=crank-nicolson");
    assert_contains(apart.out, "`splitgen emit triple_jump_4 --solver A=crank-nicolson`");
    assert_null(strstr(apart.out, joined));
    assert_contains(run("splitgen", "emit", "ext6").out, "exact, or a method of order 6");
}

/* Crank-Nicolson turns a stiff mode over, so n of its steps give (-1)^n. */
TEST(stiff_growth_is_the_sum_of_the_signed_weights)
{
    assert_near(growth_with("ext4", "A=crank-nicolson"), 5.0 / 3, 1e-13);
    assert_near(growth_with("ext6", "A=crank-nicolson"), 47.0 / 15, 1e-13);
    assert_near(growth_with("ext6", "B=crank-nicolson"), 1, 1e-13);
    assert_near(growth_with("ext4", "A=sdirk2"), 0, 0);
    assert_true(json_is_null(json_object_get(facts_with("ext4", "A=heun"), "stiff_growth")));
    assert_null(json_object_get(facts_with("ext4", "A=symmetric:2"), "stiff_growth"));
}

/* The middle step of the triple jump is -1.70 h, so Crank-Nicolson divides by 0 at 1.70 z = -2. */
TEST(a_backward_step_of_an_implicit_solver_is_pointed_out)
{
    assert_contains(run("splitgen", "check", "triple_jump_4", "--solver", "B=crank-nicolson").out,
                    "by 1, but B steps backward, so a less stiff one can blow up;");
    assert_contains(run("splitgen", "check", "ext4", "--solver", "B=crank-nicolson").out, "by 1;");
}

/* Extrapolation keeps its order with symmetric solvers, which here is too costly to verify. */
TEST(an_order_past_the_limit_on_work_is_not_said_to_fall)
{
    const char *both = "A=symmetric:2,B=symmetric:2";
    assert_true(json_is_true(json_object_get(facts_with("ext12", both), "order_is_lower_bound")));
    assert_true(
        json_is_false(json_object_get(facts_with("ext4", "B=heun"), "order_is_lower_bound")));
    outcome listed =
        run("splitgen", "list", "--order", "12", "--forward", "--real", "--solver", both, "ext12");
    assert_contains(listed.out, "may-keep-12");
    assert_null(strstr(listed.out, "falls-from-12"));
}

#define JUMP(keys, gamma)                                                                          \
    "composition {order = 4, base = use 'strang', symmetric = true, " keys ", gamma = {'" gamma    \
    "', 'rest'}}"

TEST(a_claim_under_the_key_is_of_the_whole)
{
    const char *cn = JUMP("solvers = {B = 'crank-nicolson'}", "1.3512071919596576");
    assert_int_equal(integer_fact(facts_of(cn), "order"), 4);
    outcome refused = check(JUMP("solvers = {B = 'heun'}", "1.3512071919596576"));
    assert_status(refused, 1);
    assert_contains(refused.err, "claims order 4, but has order 3 with heun for B");
    assert_contains(refused.err, "the condition for B4 is off");
    assert_contains(check(JUMP("solvers = {B = 'crank-nicolson'}", "1.3512081919596576")).err,
                    "changing gamma[1] alone, near its 6th decimal");
}

TEST(refine_keeps_the_solver_s_conditions)
{
    const char *path =
        scheme_file("composition {order = 4, solvers = {B = 'symmetric:2'}, base = use 'strang', "
                    "symmetric = true, gamma = {'0.41449077', '0.41449078', '-0.65796310'}}");
    outcome refined = run("splitgen", "refine", path, "--digits", "30");
    assert_contains(refined.out, "solvers = {B = \"symmetric:2\"}");
    assert_true(integer_fact(facts_of_file(scratch_file("long.lua", refined.out)), "digits") >= 30);
}

TEST(a_solver_that_cannot_be_is_refused)
{
    static const char *const cases[][3] = {
        {"strang", "B=rk5", "'rk5' is no solver"},   {"strang", "B=symmetric:3", "an even order"},
        {"strang", "B=order:0", "from 1 to"},        {"strang", "rk4", "as in B=crank-nicolson"},
        {"strang", "B=rk4,B=heun", "names B twice"}, {"strang", "C=rk4", "no such operator"},
        {"magnus_4_2", "A=rk4", "a Magnus scheme"},  {"omelyan_4mn2f1gv", "B=rk4", "it is a kick"}};
    for (size_t i = 0; i < SG_COUNT(cases); i++) {
        outcome result = run("splitgen", "check", cases[i][0], "--solver", cases[i][1]);
        assert_status(result, 2);
        assert_contains(result.err, cases[i][2]);
    }
    assert_contains(check("splitting {flows = {{'A', 1}, {'B', 1}}, solvers = {B = 'rk5'}}").err,
                    "solvers.B = \"rk5\" is no solver");
    assert_status(run("splitgen", "emit", "ext4", "--any-operators", "--solver", "B=rk4"), 2);
}

TEST(an_estimate_gives_way_where_it_no_longer_holds)
{
    assert_contains(run("splitgen", "show", "ext6", "--solver", "B=crank-nicolson").out,
                    "(tableau)");
    assert_null(
        strstr(run("splitgen", "show", "ext6", "--solver", "B=heun").out, "Error estimate"));
    assert_null(strstr(run("splitgen", "show", "blanes_moan_s6_embedded", "--solver", "B=heun").out,
                       "Error estimate"));
}

TEST(a_hessian_free_claim_is_checked)
{
    assert_int_equal(integer_fact(facts_of_file("omelyan_4mn2f1gv"), "hessian_free_order"), 4);
    assert_int_equal(integer_fact(facts_of_file("omelyan_6mn5f3gp"), "hessian_free_order"), 4);
    outcome refused =
        run("splitgen", "check",
            edited("omelyan_6mn5f3gp", "order = 6,", "order = 6, hessian_free_order = 6,"));
    assert_status(refused, 1);
    assert_contains(refused.err, "has order 4 with Hessian-free gradients");
    assert_contains(refused.err, "the condition for B5 is off");
    assert_contains(check("splitting {hessian_free_order = 2, symmetric = true, flows = {{'B', "
                          "'1/2'}, {'A', '1/2'}, {'B', 0, gradient = '1/24'}}}")
                        .err,
                    "no Hessian-free form");
}

TEST(time_is_verified_as_an_operator)
{
    static const char *const cases[][2] = {
        {"order = 2, assume = '[A,B]', flows = {{'C', '1/2'}, {'A', 1}, {'B', 1}, {'C', '1/2'}}",
         "C must carry it, or each follow its own clock; if A does, the order can fall to 1"},
        {"order = 2, assume = '[B,C]', flows = {{'A', '1/2'}, {'B', 1}, {'C', 1}, {'A', '1/2'}}",
         "A carries it, or each follows its own clock"},
        {"order = 2, flows = {{'A', 1}, {'B', 1}, {'[A,B]', '1/2'}}",
         "each must follow its own clock; whichever carries it, the order can fall to 1"}};
    for (size_t i = 0; i < SG_COUNT(cases); i++)
        assert_contains(
            run("splitgen", "show", scheme_file(formatted("splitting {%s}", cases[i][0]))).out,
            cases[i][1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_order_is_that_of_the_whole),
        cmocka_unit_test(flows_merge_only_where_the_order_stays),
        cmocka_unit_test(stiff_growth_is_the_sum_of_the_signed_weights),
        cmocka_unit_test(a_backward_step_of_an_implicit_solver_is_pointed_out),
        cmocka_unit_test(an_order_past_the_limit_on_work_is_not_said_to_fall),
        cmocka_unit_test(a_claim_under_the_key_is_of_the_whole),
        cmocka_unit_test(refine_keeps_the_solver_s_conditions),
        cmocka_unit_test(a_solver_that_cannot_be_is_refused),
        cmocka_unit_test(an_estimate_gives_way_where_it_no_longer_holds),
        cmocka_unit_test(a_hessian_free_claim_is_checked),
        cmocka_unit_test(time_is_verified_as_an_operator),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
