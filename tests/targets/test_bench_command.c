/* splitgen bench: from files to tables, and what it leaves behind when that fails. */
#include "fixtures.h"

#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Runs it with a setting such as "CC=cc", and checks that no temporary file is left. */
#define bench(setting, ...)                                                                        \
    leaving_nothing(run("env", temporary_folder(), setting, program, "bench", __VA_ARGS__))

static const char program[] = BUILD_FOLDER "/bin/splitgen";

static const char *temporary_folder(void)
{
    mkdir(scratch_path("tmp $(x), y"), 0700);
    return formatted("TMPDIR=%s", scratch_path("tmp $(x), y"));
}

static outcome leaving_nothing(outcome result)
{
    assert_int_equal(rmdir(scratch_path("tmp $(x), y")), 0);
    return result;
}

/* The number under the first such key from *cursor on, which then moves past it. */
static double next_number(const char **cursor, const char *key)
{
    assert_contains(*cursor, key);
    *cursor = strstr(*cursor, key) + strlen(key);
    return strtod(*cursor, NULL);
}

TEST(a_file_and_a_name_run_on_one_problem_and_share_a_plot)
{
    const char *file = scratch_file("my own; é.lua", "return use 'ext4'");
    const char *plot = scratch_path("errors.svg");
    outcome result =
        bench("CC=", "--steps", "8,16", file, "--json", "strang", "--nu=0.1", "--plot", plot);
    assert_status(result, 0);
    const char *cursor = result.out;
    for (int order = 4; order > 0; order -= 2) {
        double coarse = next_number(&cursor, "\"error\":");
        assert_near(log2(coarse / next_number(&cursor, "\"error\":")), order, 0.1);
    }
    static const char *const shown[] = {"my_own___", "strang", "A flows", "CPU seconds"};
    for (size_t i = 0; i < SG_COUNT(shown); i++)
        assert_contains(contents_of(plot), shown[i]);
}

TEST(a_run_may_outlast_the_cap_on_lua)
{
    outcome result = bench("CC=env cc", "strang", "--steps", "1,200000", "--grid", "256", "--json");
    assert_status(result, 0);
    /* Nor may the cap's timer leave the clock too coarse for the short row. */
    assert_true(next_number(&result.out, "\"seconds\":") > 0);
}

static void assert_refused(outcome result, int status, const char *reason)
{
    assert_status(result, status);
    assert_contains(result.err, reason);
    assert_string_equal(result.out, "");
}

TEST(a_bad_call_is_refused)
{
    const char *untrue =
        scratch_file("untrue.lua", "return splitting {order = 2, flows = {{'A', 1}, {'B', 1}}}");
    assert_refused(bench("CC=", "--json"), 2, "one or more schemes");
    assert_refused(bench("CC=", "--jsno", "lie"), 2, "'lie' as part of a flag");
    assert_refused(bench("CC=", "lie", "--stpes", "4"), 2, "--stpes");
    assert_refused(bench("CC=", "lie", "strnag"), 2, "did you mean strang");
    assert_refused(bench("CC=", "lie", untrue), 1, "has order 1");
    assert_refused(bench("CC=", "lie", scratch_file("lie.lua", "return use 'strang'")), 2,
                   "second scheme with the name lie");
    assert_refused(bench("CC=", "triple_jump_4", "--problem", "example1"), 2, "backward");
}

TEST(a_fault_is_reported)
{
    assert_refused(bench("CC=no-such-compiler", "lie"), 1, "cannot run the C compiler");
    assert_refused(bench("CC=false", "lie"), 1, "failed with status 1");
    assert_refused(bench("CC=true", "lie"), 1, "wrote no program");
    assert_refused(bench(formatted("TMPDIR=%s", scratch_path("absent")), "lie"), 1, "TMPDIR");

    const char *compiler = scratch_file("interrupting", "#!/bin/sh\nkill -TERM $PPID\ncc \"$@\"\n");
    chmod(compiler, 0700);
    assert_refused(bench(formatted("CC=%s", compiler), "lie"), 128 + SIGTERM, "interrupted");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_and_a_name_run_on_one_problem_and_share_a_plot),
        cmocka_unit_test(a_run_may_outlast_the_cap_on_lua), cmocka_unit_test(a_bad_call_is_refused),
        cmocka_unit_test(a_fault_is_reported)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
