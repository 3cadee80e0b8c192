/* The command line of splitgen. */
#include "fixtures.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

TEST(each_command_has_help_and_a_version)
{
    static const char *const commands[] = {"check",  "emit",  "list",    "show",  "refine",
                                           "design", "bench", "measure", "table", "conditions"};
    const char *overview = run("splitgen", "--help").out;
    for (size_t i = 0; i < SG_COUNT(commands); i++) {
        assert_contains(overview, commands[i]);
        outcome help = run("splitgen", commands[i], "--help");
        assert_status(help, 0);
        assert_contains(strstr(help.out, "Example"), formatted("splitgen %s", commands[i]));
        assert_string_equal(run("splitgen", commands[i], "--version").out,
                            "splitgen " SG_VERSION "\n");
    }
}

TEST(a_bad_call_gets_exit_2_and_its_cause)
{
    static const char *const cases[][6] = {
        {"Usage"},
        {"did you mean check?", "chekc"},
        {"needs a scheme", "check"},
        {"did you mean --json?", "check", "lie", "--jsno"},
        {"--json takes no value", "check", "lie", "--json=1"},
        {"unknown flag -x", "check", "lie", "-x"},
        {"did you mean strang?", "check", "strnag"},
        {"cannot read absent.lua: No such file", "check", "absent.lua"},
        {"Is a directory", "check", SOURCE_FOLDER},
        {"takes one scheme", "emit", "lie", "strang"},
        {"-o needs a value", "emit", "lie", "-o"},
        {"--order takes a whole number", "list", "--order", "four"},
        {"needs --digits", "refine", "o4"},
        {"limit of 1000", "refine", "o4", "--digits", "100000"},
        {"design needs --pattern", "design", "--stages", "4"},
    };
    for (size_t i = 0; i < SG_COUNT(cases); i++) {
        outcome result = run("splitgen", cases[i][1], cases[i][2], cases[i][3], cases[i][4]);
        assert_status(result, 2);
        assert_contains(result.err, cases[i][0]);
        assert_string_equal(result.out, "");
    }
    assert_contains(run("splitgen", "emit", "lie", "-o", scratch_path("lie.py")).err,
                    "--target python");
    const char *source = scheme_file("use 'lie'");
    assert_contains(run("splitgen", "emit", source, "-o", source).err, "own source");
    assert_string_equal(contents_of(source), "return use 'lie'\n");
}

TEST(check_goes_on_after_a_refusal_and_gives_the_worst_status)
{
    outcome result =
        run("splitgen", "check", "--json", edited("rc4", "order = 4", "order = 5"), "ml62");
    assert_status(result, 1);
    assert_contains(result.out, "{\"name\": \"edited\", \"ok\": false, \"order\": 4, ");
    assert_contains(
        result.out,
        "\n{\"name\": \"ml62\", \"ok\": true, \"order\": 2, \"effective_order\": [6, 2], "
        "\"projected_order\": 2, \"assume\": [], \"operators\": 2, \"stages\": 3, "
        "\"digits\": 60, \"forward\": true, \"complex\": false, \"error_norm\": ");
    assert_status(run("splitgen", "check", "absent", "ml62"), 2);
}

TEST(the_error_norm_is_scaled_for_cost)
{
    double expected = sqrt(hypot(1.0 / 12, 1.0 / 24));
    const char *twice = "composition {base = use 'strang', gamma = {0.5, 0.5}}";
    assert_near(json_real_value(json_object_get(facts_of_file("strang"), "error_norm")), expected,
                1e-9);
    assert_near(json_real_value(json_object_get(facts_of(twice), "error_norm")), expected, 1e-9);
}

TEST(list_filters_and_sorts)
{
    outcome result = run("splitgen", "list", "--order", "4", "--forward", "--real", "--json");
    assert_status(result, 0);
    assert_contains(result.out, "\"ext4\"");
    double before = 0;
    for (const char *line = result.out; *line; line = strchr(line, '\n') + 1) {
        json_t *facts = json_loads(line, JSON_DISABLE_EOF_CHECK, NULL);
        assert_int_equal(integer_fact(facts, "order"), 4);
        assert_true(json_is_true(json_object_get(facts, "forward")));
        assert_true(json_is_false(json_object_get(facts, "complex")));
        double norm = json_real_value(json_object_get(facts, "error_norm"));
        assert_true(norm >= before);
        before = norm;
        json_decref(facts);
    }
}

TEST(show_describes_a_scheme)
{
    const char *text = run("splitgen", "show", "rc4").out;
    assert_contains(text, "4 stages");
    assert_contains(text, "Symmetry:          symmetric\n");
    assert_contains(text, "36.9 degrees"); /* of 4/15 - i/5 */
    assert_contains(text, "B  0.1 - 0.033333333333333333333i\n  A  0.25\n");
    assert_contains(run("splitgen", "show", "strang_aba").out, "-4.166667e-02  [A,[A,B]]");
    assert_contains(run("splitgen", "show", "chr_3_3").out, "symmetric-conjugate");
    assert_contains(run("splitgen", "show", "ext4").out, "with weight -0.3333");
}

TEST(emit_gives_the_same_bytes_from_anywhere_and_in_any_locale)
{
    const char *copy = scratch_file("sm64.lua", contents_of(SOURCE_FOLDER "/schemes/sm64.lua"));
    const char *first = run("splitgen", "emit", "sm64").out;
    assert_contains(first, "SG_FLOW(A, 0.16666666666666666, 0.0, ");
    setenv("LC_ALL", "de_DE.UTF-8", 1);
    assert_string_equal(run("splitgen", "emit", copy).out, first);
    unsetenv("LC_ALL");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_command_has_help_and_a_version),
        cmocka_unit_test(a_bad_call_gets_exit_2_and_its_cause),
        cmocka_unit_test(check_goes_on_after_a_refusal_and_gives_the_worst_status),
        cmocka_unit_test(the_error_norm_is_scaled_for_cost),
        cmocka_unit_test(list_filters_and_sorts),
        cmocka_unit_test(show_describes_a_scheme),
        cmocka_unit_test(emit_gives_the_same_bytes_from_anywhere_and_in_any_locale),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
