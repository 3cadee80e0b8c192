/* Past a limit, a file is refused by the limit's name, and within a gigabyte. */
#include "fixtures.h"

#include <sys/resource.h>

static void expect_refusal(const char *path, const char *limit)
{
    outcome result = run("splitgen", "check", path);
    assert_status(result, 2);
    assert_contains(result.err, limit);
    assert_contains(result.err, ".lua:");
    struct rusage usage;
    getrusage(RUSAGE_CHILDREN, &usage);
    assert_in_range(usage.ru_maxrss, 0, 1 << 20);
}

TEST(each_limit_is_named)
{
    static const char *const cases[][2] = {
        {"while true do pcall(function() while true do end end) end", "limit of 2 seconds"},
        {"('a'):rep(5000):find('.-.-.-.-.-b')", "limit of 2 seconds"},
        {"local s = 'x' while true do s = s .. s end", "limit of 256 MB"},
        {"assert(not pcall(string.rep, 'x', 1 << 29)) local s = ('x'):rep(1 << 29)",
         "limit of 256 MB"},
        {"local function f() return 1 + f() end f()", "stack overflow"},
        {"local s = use 'lie' for _ = 1, 99 do s = adjoint(s) end",
         "nesting passes the limit of 64"},
        {"family.suzuki {order = 60}", "the limit is 100000"},
        {"for _ = 1, 1e9 do adjoint(use 'lie') end", "limit of 10000"},
        {"local t = {} for k = 1, 300 do t[k] = k end extrapolation {base = use 'lie', substeps = "
         "t}",
         "the limit is 256"},
        {"splitting {order = 61, flows = {{'A', 1}}}", "limit of 60"},
        {"splitting {digits = 1001, flows = {{'A', 1}}}", "limit of 1000"},
        {"num('0.' .. ('1'):rep(2000))", "limit of 1000"},
        {"num(('('):rep(999) .. '1' .. (')'):rep(999))", "limit of 64"},
        {"splitting {assume = ('[A,'):rep(20) .. 'B' .. (']'):rep(20), flows = {{'A', 1}}}",
         "limit of 10"},
        {"return family.extrapolation {order = 40}", "limit on the verifier's work"},
        {"return family.triple_jump {order = 20}", "limit on the verifier's work"},
    };
    for (size_t i = 0; i < SG_COUNT(cases); i++)
        expect_refusal(scratch_file("large.lua", cases[i][0]), cases[i][1]);
}

TEST(so_are_the_size_of_a_file_and_the_depth_of_use)
{
    expect_refusal(scratch_file("long.lua", formatted("%*s", 5 << 20, "")), "limit of 4 MB");
    for (int i = 0; i < 70; i++)
        scratch_file(formatted("level%d.lua", i), formatted("return use 'level%d'", i + 1));
    expect_refusal(scratch_path("level0.lua"), "limit of 32");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_limit_is_named),
        cmocka_unit_test(so_are_the_size_of_a_file_and_the_depth_of_use)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
