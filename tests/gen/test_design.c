/* splitgen design finds published schemes from their specifications alone. */
#include "fixtures.h"

#include <stdlib.h>
#include <string.h>

static outcome design(const char *flags)
{
    const char *argv[32] = {"splitgen", "design", "-o", scratch_path("designed.lua")};
    size_t count = 4;
    char *words = sg_strdup(flags);
    keep(words);
    for (char *word = strtok(words, " "); word; word = strtok(NULL, " "))
        argv[count++] = word;
    return run_argv(argv);
}

static const char *designed(const char *flags)
{
    assert_status(design(flags), 0);
    return scratch_path("designed.lua");
}

TEST(the_papers_schemes_are_found_again)
{
    assert_near(
        distance_between(
            "gauss_16_2",
            designed("--pattern ABA --stages 8 --effective-order 16,2 --forward --starts 100")),
        0, 1e-30);
    assert_near(
        distance_between(
            "rc4", designed("--pattern BAB --stages 4 --order 4 --a equal --b complex --forward")),
        0, 1e-40);
    assert_near(
        distance_between(
            "sm64",
            designed("--pattern BAB --stages 6 --effective-order 6,4 --a equal --b complex")),
        0, 1e-15);
    assert_near(
        distance_between(
            "ml62",
            designed("--pattern BAB --stages 3 --effective-order 6,2 --a positive --b positive")),
        0, 1e-40);
    assert_near(distance_between(
                    "saba4", designed("--pattern ABA --stages 4 --effective-order 8,2 --forward")),
                0, 1e-40);
}

TEST(so_are_the_three_of_yoshida)
{
    static const char *const names[] = {"yoshida_6a", "yoshida_6b", "yoshida_6c"};
    bool found[3] = {false};
    for (int root = 1; root <= 3; root++) {
        const char *path =
            designed(formatted("--pattern composition --stages 7 --order 6 --root %d", root));
        for (int i = 0; i < 3; i++)
            found[i] |= distance_between(path, edited(names[i], "strang_aba", "strang")) < 1e-15;
        assert_true(found[0]);
    }
    assert_true(found[1] && found[2]);
}

static double figure(const char *path, const char *label)
{
    const char *at = strstr(run("splitgen", "show", path).out, label);
    assert_non_null(at);
    return strtod(at + strlen(label), NULL);
}

TEST(spare_coefficients_lower_the_error_within_the_bounds)
{
    double published = figure("blanes_moan_s6", "Error norm:"),
           bare = figure("triple_jump_4", "Error norm:");
    double ours =
        figure(designed("--pattern ABA --stages 6 --order 4 --starts 100"), "Error norm:");
    assert_true(ours < bare / 2 && ours < 1.05 * published);

    const char *flags = "--pattern BAB --stages 6 --order 4 --a positive --b complex --starts 40";
    assert_true(figure(designed(flags), "Largest argument:") > 32);
    assert_true(figure(designed(formatted("%s --max-argument 32", flags)), "Largest argument:") <=
                32);
}

/* For a small B, the best scheme of two stages is near the Gauss rule. */
TEST(epsilon_favours_the_terms_with_few_b)
{
    const char *flags = "--pattern ABA --stages 2 --order 2 --forward --starts 20 --epsilon";
    assert_true(distance_between("saba2", designed(formatted("%s 1e-4", flags))) < 1e-3);
    assert_true(distance_between("saba2", designed(formatted("%s 1", flags))) > 1e-2);
}

TEST(the_recorded_command_gives_the_same_file_on_any_number_of_cores)
{
    setenv("OMP_NUM_THREADS", "3", 1);
    const char *first =
        contents_of(designed("--seed 5 --starts 60 --pattern ABA --stages 7 --effective-order 6,4 "
                             "--b complex --forward --epsilon 0.2"));
    const char *flags = strstr(first, "--pattern");
    setenv("OMP_NUM_THREADS", "1", 1);
    assert_string_equal(contents_of(designed(formatted("%.*s", (int)strcspn(flags, "\""), flags))),
                        first);
    unsetenv("OMP_NUM_THREADS");
}

TEST(an_impossible_request_is_refused_at_once)
{
    static const char *const cases[][2] = {
        {"--pattern BAB --stages 12 --order 6 --a equal --b complex",
         "(8) than unknowns (6) with 12 stages; 16 stages would do"},
        {"--pattern composition --stages 9 --order 8", "15 stages would do"},
        {"--pattern composition --stages 9 --order 10", "31 stages would do"},
        {"--pattern ABA --stages 9 --order 4 --a positive --b positive", "above order 2"},
        {"--pattern ABA --stages 9 --order 3 --forward", "above order 2"},
        {"--pattern ABA --stages 9 --effective-order 4,6", "must not increase"},
        {"--pattern composition --stages 9 --order 4 --a equal", "give --b alone"}};
    for (size_t i = 0; i < SG_COUNT(cases); i++) {
        outcome result = design(cases[i][0]);
        assert_status(result, 2);
        assert_contains(result.err, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_papers_schemes_are_found_again),
        cmocka_unit_test(so_are_the_three_of_yoshida),
        cmocka_unit_test(spare_coefficients_lower_the_error_within_the_bounds),
        cmocka_unit_test(epsilon_favours_the_terms_with_few_b),
        cmocka_unit_test(the_recorded_command_gives_the_same_file_on_any_number_of_cores),
        cmocka_unit_test(an_impossible_request_is_refused_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
