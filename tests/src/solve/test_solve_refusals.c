/* Bad problems and bad calls get status 2 and their line, and faults lose nothing. */
#include "solving.h"

#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* Each entry has a line to itself, from line 4 on. */
static const char *const SOUND[] = {
    "domain = {0, 1}",        "grid = 32",
    "boundary = 'periodic'",  "A = advection {}",
    "B = linear {uxx = 0.1}", "initial = function(x) return sin(2 * pi * x) / 99 end",
    "times = {0.5, 1}"};
enum { DOMAIN, GRID, BOUNDARY, A, B, INITIAL, TIMES, FIRST_LINE = 4 };

static const char *file_with(size_t changed, const char *entry)
{
    const char *entries = "\n";
    for (size_t i = 0; i < SG_COUNT(SOUND); i++)
        entries = formatted("%s%s,\n", entries, i == changed ? entry : SOUND[i]);
    return problem_file("", entries);
}

#define sound_file() file_with(SIZE_MAX, NULL)

TEST(a_fault_in_the_file_is_named_with_its_line)
{
    static const struct {
        int entry;
        const char *text, *cause;
    } faults[] = {
        {DOMAIN, "domain = {1, 0}", "the lower end must come first"},
        {DOMAIN, "domain = {0, 0,5}", "two ends"},
        {GRID, "gird = 32", "did you mean `grid`?"},
        {GRID, "grid = 32.5", "whole number"},
        {GRID, "grid = 1e12", "the limit is"},
        {GRID, "grid = {32, 32}", "each of the domain's 1 axes"},
        {GRID, "discrete = true", "it needs `grid`"},
        {GRID, "discrete = 1", "true or false"},
        {GRID, "outputs = {u = 'u^2'}", "u is a field"},
        {BOUNDARY, "boundary = 'dirichlet'", "must be \"periodic\" or"},
        {BOUNDARY, "boundary = {left = {value = 0}}", "needs `right`"},
        {BOUNDARY, "boundary = {left = {value = 0, slope = 0}, right = {value = 0}}", "either"},
        {BOUNDARY,
         "boundary = {left = {value = 0}, right = {value = function(t) return t > 0.7 and 0/0 or 0 "
         "end}}",
         "NaN at t = 0.7"},
        {A, "A = advektion {}", "did you mean `advection`?"},
        {A, "A = advection {flux = {u9 = 1}}", "no key `u9`"},
        {A, "A = advection {direction = {1, 1}}", "the domain is 1D"},
        {A, "A = advection {} + reaction {u = 1}", "+ joins only"},
        {A, "A = 3", "must be an operator"},
        {A, "A = potential {v = function(x) return 1 / x end}", "infinite value at x = 0"},
        {A, "A = source {f = function(x, t) return sqrt(0.7 - t) end}", "`f` returns NaN"},
        {A, "A = source {f = 'missing.csv'}", "cannot read"},
        {B, "B = linear {uxx = -0.1}", "ill-posed"},
        {B, "B = linear {uxx = 1, uxxxx = 0.1}", "ill-posed"},
        {B, "B = linear {ux = 'i'}", "ill-posed"},
        {B, "B = linear {uyy = 1}", "the domain is 1D"},
        {B, "B = linear {uxx = '0,1'}", "write a decimal point"},
        {B, "B = linear {uxx = 0,1}", "not a comma"},
        {B, "B = linear {uxx = 0/0}", "NaN"},
        {INITIAL, "initial = function(x) return log(x - 0.5) end", "NaN at x = 0"},
        {INITIAL, "initial = function(x) end", "returns nothing"},
        {INITIAL, "initial = function(x) return x.y end", "attempt to index"},
        {INITIAL, "initial = function(x) return os.time() end", "can only describe"},
        {INITIAL, "initial = '.'", "not a plain file"},
        {TIMES, "times = {1, 0.5}", "out of order"},
        {TIMES, "times = {-1}", "starts at 0"},
        {TIMES, "times = {}", "the limit of 100000"},
    };
    for (size_t i = 0; i < SG_COUNT(faults); i++) {
        const char *file = file_with(faults[i].entry, faults[i].text);
        solution s = solve(file, "--tol 1e-4");
        assert_contains(s.result.err, formatted("%s:%d:", file, FIRST_LINE + faults[i].entry));
        assert_contains(s.result.err, faults[i].cause);
        assert_status(s.result, 2);
        assert_null(s.header);
    }
}

TEST(a_grid_too_large_for_memory_is_refused_with_its_needs)
{
    solution s =
        solve(problem_file("", "domain = {{0, 1}, {0, 1}, {0, 1}}, grid = 8192, initial = 0, "
                               "times = 1, A = advection {}, B = linear {laplacian = 1}"),
              "");
    assert_status(s.result, 2);
    assert_contains(s.result.err, "GB of memory");
}

TEST(a_function_that_never_ends_is_stopped)
{
    solution s = solve(file_with(INITIAL, "initial = function(x) while true do end end"), "");
    assert_status(s.result, 2);
    assert_contains(s.result.err, "limit of 2 seconds");
}

TEST(a_scheme_that_does_not_suit_is_refused_with_the_reason)
{
    static const struct {
        int entry;
        const char *text, *scheme, *cause;
    } cases[] = {
        {B, "B = linear {uxx = 0.1}", "triple_jump_4", "diffusion cannot run backward"},
        {B, "B = linear {uxxx = 1}", "rc4", "dispersion can take only real ones"},
        {A, "A = cubic {coefficient = '-i'}", "rc4", "the cubic term"},
        {A, "A = advection {}, C = reaction {}", "strang", "the problem has 3"},
        {B, "B = linear {uxx = 0.1}", "strnag", "did you mean strang?"},
    };
    for (size_t i = 0; i < SG_COUNT(cases); i++) {
        solution s = solve(file_with(cases[i].entry, cases[i].text),
                           formatted("--scheme %s", cases[i].scheme));
        assert_status(s.result, 2);
        assert_contains(s.result.err, cases[i].cause);
    }
}

TEST(numbers_may_be_pasted)
{
    solution typed = solve(sound_file(), "");
    static const char *const pasted[] = {"1.0D-1", "1\u00D710^\u22121", "0.100 000", "-0.1j*j"};
    for (size_t i = 0; i < SG_COUNT(pasted); i++) {
        solution s = solve(file_with(B, formatted("B = linear {uxx = '%s'}", pasted[i])), "");
        assert_true(difference_of(&typed, &s) == 0);
    }
}

TEST(the_command_line_is_checked)
{
    const char *file = sound_file();
    assert_status(run("splitsolve"), 2);
    assert_status(run("splitsolve", file, "--steps", "4", "--tol", "1e-3"), 2);
    assert_status(run("splitsolve", file, "--output", scratch_path("u.txt")), 2);
    assert_status(run("splitsolve", file, "--plot", scratch_path("no/such.png")), 2);
    assert_status(run("splitsolve", file, "--checkpoint", file), 2);
    assert_contains(contents_of(file), "return problem");
    assert_contains(run("splitsolve", "--help").out, "Example:");
    assert_contains(run("splitsolve", "--version").out, SG_VERSION);
}

TEST(a_file_name_stays_text_in_a_plot)
{
    const char *file = scratch_file("\u00E9 ';`x`\"<&\n.lua", contents_of(sound_file()));
    const char *plot = scratch_path("u.svg");
    assert_status(run("splitsolve", file, "--plot", plot), 0);
    assert_contains(contents_of(plot), ";`x`\"&lt;&amp; .lua");
    assert_contains(contents_of(plot), "t = 0.5");
    assert_contains(contents_of(plot), "<image");
}

/* A limit on the size of files stands for a full disk. */
TEST(a_full_disk_leaves_earlier_files_intact)
{
    const char *file = file_with(GRID, "grid = 4096");
    static const char *const writes[][2] = {
        {"--output", "full.csv"}, {"--output", "full.h5"}, {"--checkpoint", "full.save"}};
    for (size_t i = 0; i < SG_COUNT(writes); i++) {
        const char *path = scratch_file(writes[i][1], "earlier");
        struct rlimit usual;
        getrlimit(RLIMIT_FSIZE, &usual);
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){20000, usual.rlim_max});
        outcome result = run("splitsolve", file, writes[i][0], path);
        setrlimit(RLIMIT_FSIZE, &usual);
        assert_status(result, 1);
        assert_contains(result.err, formatted("cannot write %s", path));
        assert_string_equal(contents_of(path), "earlier");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fault_in_the_file_is_named_with_its_line),
        cmocka_unit_test(a_grid_too_large_for_memory_is_refused_with_its_needs),
        cmocka_unit_test(a_function_that_never_ends_is_stopped),
        cmocka_unit_test(a_scheme_that_does_not_suit_is_refused_with_the_reason),
        cmocka_unit_test(numbers_may_be_pasted),
        cmocka_unit_test(the_command_line_is_checked),
        cmocka_unit_test(a_file_name_stays_text_in_a_plot),
        cmocka_unit_test(a_full_disk_leaves_earlier_files_intact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
