/* splitgen measure. */
#include "fixtures.h"

#include "analyse/facts.h"

#include <string.h>

static outcome measure(const char *scheme, const char *a, const char *b, const char *flag,
                       const char *value)
{
    return run("splitgen", "measure", scheme, "--matrix", scratch_file("A", a), "--matrix",
               scratch_file("B", b), "--json", flag, value);
}

static double figure(outcome result, const char *key)
{
    assert_status(result, 0);
    json_t *row = json_loads(result.out, 0, NULL);
    double value = sg_figure(row, key);
    json_decref(row);
    return value;
}

static const char drift[] = "0 1\n0 0\n", kick[] = "0 0\n-1 0\n";

/* A = E12 and B = E23 have [A,B] = E13, which commutes with both. So n steps of Lie's scheme err by
 * E13 / 2n beside a solution of norm 2, and Strang's is exact. */
TEST(errors_have_their_closed_form)
{
    const char *a = "0 1 0\n0 0 0\n0 0 0", *b = "0 0 0\n0 0 1\n0 0 0";
    assert_near(figure(measure("lie", a, b, "--steps", "1"), "error"), 0.25, 1e-15);
    assert_near(figure(measure("lie", a, b, "--steps", "1000000"), "error"), 0.25e-6, 1e-15);
    assert_near(figure(measure("strang", a, b, "--steps", "3"), "error"), 0, 1e-15);
    assert_near(figure(measure("lie", a, b, "--tol", "3e-7"), "steps"), 833334, 0);
}

TEST(the_steps_found_are_just_enough)
{
    const char *schemes[] = {"strang", "ext6", "rc4", "pmlf4"};
    for (size_t i = 0; i < SG_COUNT(schemes); i++) {
        outcome found = measure(schemes[i], drift, kick, "--tol", "1e-11");
        assert_string_equal(found.err, "");
        const char *fewer = formatted("%.0f", figure(found, "steps") - 1);
        assert_true(figure(found, "error") <= 1e-11);
        assert_true(figure(measure(schemes[i], drift, kick, "--steps", fewer), "error") > 1e-11);
    }
    outcome beyond = measure("lie", drift, kick, "--tol", "1e-12");
    assert_status(beyond, 1);
    assert_contains(beyond.err, "does not reach an error of 1e-12");
}

TEST(every_way_to_save_a_matrix_gives_the_same_one)
{
    const char *ways[] = {
        "1 2-3i\n2+3i -4\n",
        "# by numpy\n (1.0e+00+0.0e+00j)  (2-3j)\r\n (2+3j)  (-4+0j)\r\n\r\n",
        "\xEF\xBB\xBF\"1\",\"2-3i\",\n2+3i, -4",
        "1;2\u22123i\n;\n2+3i;\u22124 #OK\n;\n",
        "1.0 + 0.0im\t2.0 - 3.0im\n2.0 + 3.0im\t-4.0 + 0.0im\n",
        "%%MatrixMarket matrix array complex general\n% remark\n2 2\n1 0\n2 3\n2 -3\n-4 0\n",
        "%%MatrixMarket matrix array complex hermitian\n2 2\n1 0\n2 3\n-4 0\n",
        "%%MatrixMarket matrix coordinate complex hermitian\n2 2 3\n2 2 -4 0\n2 1 2 3\n1 1 1 0\n"};
    double expected = figure(measure("lie", ways[0], kick, "--steps", "5"), "error");
    for (size_t i = 1; i < SG_COUNT(ways); i++)
        assert_near(figure(measure("lie", ways[i], kick, "--steps", "5"), "error"), expected, 0);
    const char *skew = "%%MatrixMarket matrix array real skew-symmetric\n2 2\n3\n";
    assert_string_equal(measure("lie", skew, kick, "--steps", "5").out,
                        measure("lie", "0;-3\n3;0", kick, "--steps", "5").out);
}

TEST(what_cannot_be_used_is_named)
{
    const char *cases[][2] = {
        {"1 2\n3\n", "A:2: expected 2 numbers"},
        {"1,5;2,5\n3,5;4,5\n", "A:1: has both commas and semicolons"},
        {"1,(2.5)\n3,4\n", "but got '(2.5)'"},
        {"#DIV/0!,2\n3,4\n", "but got '#DIV/0!'"},
        {"1,#N/A\n3,4\n", "but got '#N/A'"},
        {"1,,2\n3,4,5\n", "A:1: expected a finite number"},
        {"1 nan\n3 4\n", "but got 'nan'"},
        {"x y\n1 2\n3 4\n", "but got 'x'"},
        {"", "has no numbers"},
        {"1\n", "has 2 rows, but the first matrix has 1"},
        {"1e9 0\n0 0\n", "the exact solution overflows"},
        {"%%MatrixMarket matrix coordinate real general\n2 2 1\n3 1 1\n", "from 1 to 2"},
        {"%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1\n", "expected 2 entries"},
        {"%%MatrixMarket matrix coordinate real general\n9999 9999 0\n", "limit of 1024"},
        {"%%MatrixMarket matrix array real general\n2 1\n1\n1\n", "square"}};
    for (size_t i = 0; i < SG_COUNT(cases); i++) {
        outcome result = measure("lie", cases[i][0], kick, "--steps", "1");
        assert_status(result, 2);
        assert_contains(result.err, cases[i][1]);
    }
    assert_contains(measure("strang_abc", drift, kick, NULL, NULL).err, "is for 3 operators");
    assert_contains(measure("blanes_moan_srkn11b", drift, "1 0\n0 2\n", NULL, NULL).err,
                    "expect order 4");
    outcome backward = measure("triple_jump_4", drift, "-1e5 0\n0 0\n", "--steps", "1");
    assert_contains(backward.out, "\"error\": null");
}

/* For H = X + Z, Lie's step is two rotations by h, and errs by h^2 to leading order. */
TEST(a_pauli_sum_has_an_error_a_bound_and_a_ranking)
{
    const char *sum = scratch_file("H", "1 [X7]\n1 [Z7]\n");
    outcome result = run("splitgen", "measure", "lie", "--pauli", sum, "--time", "1e-3", "--steps",
                         "1", "--json");
    assert_near(figure(result, "error"), 1e-6, 1e-12);
    assert_near(figure(result, "bound"), 1e-6, 1e-12);
    result = run("splitgen", "rank", "ext4", "--pauli", sum, "--tol", "1e-3", "--order", "2");
    assert_status(result, 0);
    assert_contains(result.out, "sum  given");
    result = run("splitgen", "rank", "--problem",
                 scratch_file("spring.lua", "return problem {equations = {'q_tt = -sin(q)'}, "
                                            "initial = {q = 1, q_t = 0}, times = 1}"),
                 "--tol", "1e-3", "--order", "2", "--real");
    assert_status(result, 0);
    assert_contains(result.out, " 2.0");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(errors_have_their_closed_form),
        cmocka_unit_test(the_steps_found_are_just_enough),
        cmocka_unit_test(every_way_to_save_a_matrix_gives_the_same_one),
        cmocka_unit_test(a_pauli_sum_has_an_error_a_bound_and_a_ranking),
        cmocka_unit_test(what_cannot_be_used_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
