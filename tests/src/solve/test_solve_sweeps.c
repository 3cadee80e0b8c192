/* --set and sweeps, on u_t = a u^2 + b from u = 1, and the memory that they may use. */
#include "solve/memory.h"
#include "solving.h"

#include <math.h>
#include <string.h>
#include <sys/stat.h>

static const char *growth(const char *domain)
{
    return problem_file("", formatted("%s parameters = {a = 0, b = 0}, equations = {'u_t = a*u^2 + "
                                      "b'}, initial = 1, times = {0.25, 1}, diagnostics = {m = "
                                      "'mean(u)'}",
                                      domain));
}

TEST(a_value_may_be_any_constant_formula)
{
    solution s = solve(growth(""), "--set b=max(a,2)*i --set a=0");
    assert_string_equal(s.header, "t,u_re,u_im");
    assert_near(cell_of(&s, 1, 2), 2, 1e-7);
}

TEST(a_lua_function_sees_the_new_value)
{
    const char *file = problem_file(
        "p = {rate = 1}", "parameters = p, equations = {'u_t = g(t)'}, initial = 0, times "
                          "= 1, functions = {g = function(t) return p.rate end}");
    solution s = solve(file, "--set rate=3");
    assert_near(cell_of(&s, 0, 1), 3, 1e-7);
    assert_string_equal(s.result.err, "");
}

static const char *noisy(const char *entries)
{
    return problem_file("local shift = random()",
                        formatted("domain = {0, 1}, grid = 8, equations = {'u_t = 0'}, times = 1, "
                                  "functions = {g = function() return shift end}, %s",
                                  entries));
}

TEST(each_member_of_a_sweep_of_the_seed_is_the_file_with_that_seed)
{
    solution swept = solve(noisy("seed = 7, initial = 'noise() + g()'"), "--set seed=0:1:2");
    assert_string_equal(swept.header, "seed,t,x,u");
    assert_int_equal(swept.rows, 24);
    for (size_t seed = 0; seed < 3; seed++) {
        solution one = solve(noisy(formatted("seed = %zu, initial = 'noise() + g()'", seed)), "");
        for (size_t i = 0; i < 8; i++) {
            assert_near(cell_of(&swept, 8 * seed + i, 3), cell_of(&one, i, 2), 0);
            assert_true(cell_of(&swept, (8 * seed + 8) % 24 + i, 3) != cell_of(&one, i, 2));
        }
    }
}

TEST(a_parameter_named_seed_wins_and_a_seed_must_be_whole_and_of_use)
{
    solution own = solve(noisy("parameters = {seed = 0}, initial = 'seed'"), "--set seed=0.5");
    assert_near(cell_of(&own, 0, 2), 0.5, 1e-15);
    outcome half = run("splitsolve", noisy("initial = 'noise()'"), "--set", "seed=0.5");
    assert_status(half, 2);
    assert_contains(half.err, "a seed must be a whole number");
    assert_contains(solve(growth(""), "--set seed=3").result.err, "its seed changes nothing");
}

TEST(members_are_every_combination_with_the_last_varying_fastest)
{
    solution s = solve(growth(""), "--set a=0,0 --set b=-0.3:0.1:0,1/2");
    static const double b[] = {-0.3, -0.2, -0.1, 0, 0.5};
    assert_string_equal(s.header, "a,b,t,u");
    assert_int_equal(s.rows, 20);
    for (size_t i = 0; i < s.rows; i++) {
        assert_true(cell_of(&s, i, 1) == b[i / 2 % 5]);
        assert_near(cell_of(&s, i, 3), 1 + b[i / 2 % 5] * cell_of(&s, i, 2), 1e-7);
    }
    assert_int_equal(occurrences(s.result.out, "\"checked\": true"), 10);
}

TEST(a_member_that_fails_loses_no_other_however_they_are_shared)
{
    static const char line[] = "domain = {0, 1}, grid = 4,";
    static const char square[] = "domain = {{0, 1}, {0, 1}}, grid = 2,";
    static const struct {
        const char *domain;
        int ranks, threads;
    } ways[] = {{line, 0, 1}, {line, 0, 3}, {line, 2, 1}, {square, 2, 2}, {square, 3, 2}};
    for (size_t w = 0; w < SG_COUNT(ways); w++) {
        const char *path = scratch_path("means.csv");
        solution s = solve_on(
            ON(ways[w].ranks), growth(ways[w].domain),
            formatted("--set a=-1,2,0.5,0.1 --threads %d --diagnostics %s", ways[w].threads, path));
        assert_status(s.result, 1);
        assert_int_equal(occurrences(s.result.err, "that is for a = 2\n"), 1);
        assert_int_equal(occurrences(s.result.out, "\"failed\": false"), 3);
        assert_int_equal(occurrences(s.result.out, "\n"), 4);
        solution means = read_solution(s.result, path);
        assert_int_equal(s.rows, 7 * 4);
        assert_int_equal(means.rows, 7);
        for (size_t i = 0; i < s.rows; i++) {
            double exact = 1 / (1 - cell_of(&s, i, 0) * cell_of(&s, i, 1));
            assert_near(cell_of(&s, i, s.columns - 1), exact, 1e-6);
            assert_near(cell_of(&means, i / 4, 2), exact, 1e-6);
        }
    }
}

TEST(an_ill_posed_first_member_loses_no_other)
{
    const char *file =
        problem_file("", "domain = {0, 2 * pi}, grid = 8, parameters = {nu = 1}, "
                         "equations = {'u_t = nu*u_xx'}, initial = 'cos(x)', times = 1");
    solution s = solve(file, "--set nu=-1,1");
    assert_status(s.result, 1);
    assert_int_equal(occurrences(s.result.err, "ill-posed"), 1);
    assert_int_equal(s.rows, 8);
    assert_near(cell_of(&s, 0, 3), exp(-1), 1e-8);
}

TEST(a_bad_sweep_is_refused_before_it_starts)
{
    static const char *const faults[][2] = {
        {"--set A=1", "not among the problem's `parameters`"},
        {"--set c=1,2", "not among the problem's `parameters`"},
        {"--set a", "NAME=VALUE"},
        {"--set a=1 --set a=2", "twice"},
        {"--set a=1,,2", "ends where a number is due"},
        {"--set a=1,i", "finite real number"},
        {"--set a=1:2", "FROM:STEP:TO"},
        {"--set a=0:1:0.1", "FROM:STEP:TO"},
        {"--set a=0:1:2:3:4", "FROM:STEP:TO"},
        {"--set a=0:1e-9:1", "limit"},
        {"--set a=1:1:999 --set b=1:1:999", "limit"},
        {"--set a=1,2 --resume none.save", "a sweep cannot"},
        {"--set a=2x", "an operator is missing"},
    };
    for (size_t i = 0; i < SG_COUNT(faults); i++) {
        solution s = solve(growth(""), faults[i][0]);
        assert_contains(s.result.err, faults[i][1]);
        assert_status(s.result, 2);
        assert_null(s.header);
    }
}

TEST(a_batch_job_s_memory_limit_is_found_at_any_level)
{
    static const char *const folders[] = {"fs", "fs/job", "fs/job/step", "fs/memory",
                                          "fs/memory/job"};
    for (size_t i = 0; i < SG_COUNT(folders); i++)
        assert_int_equal(mkdir(scratch_path(folders[i]), 0700), 0);
    scratch_file("fs/memory.max", "9000\n");
    scratch_file("fs/job/memory.max", "5000\n");
    scratch_file("fs/job/step/memory.max", "max\n");
    scratch_file("fs/memory/job/memory.limit_in_bytes", "3000\n");
    const char *root = scratch_path("fs");
    assert_true(sg_cgroup_memory_limit(scratch_file("two", "0::/job/step/task\n"), root) == 5000);
    assert_true(sg_cgroup_memory_limit(scratch_file("top", "0::/\n"), root) == 9000);
    assert_true(sg_cgroup_memory_limit(scratch_file("one", "5:cpu:/\n4:memory:/job/a\n"), root) ==
                3000);
    assert_true(isinf(sg_cgroup_memory_limit(scratch_path("absent"), root)));
}

int main(void)
{
    allow_mpirun();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_value_may_be_any_constant_formula),
        cmocka_unit_test(a_lua_function_sees_the_new_value),
        cmocka_unit_test(each_member_of_a_sweep_of_the_seed_is_the_file_with_that_seed),
        cmocka_unit_test(a_parameter_named_seed_wins_and_a_seed_must_be_whole_and_of_use),
        cmocka_unit_test(members_are_every_combination_with_the_last_varying_fastest),
        cmocka_unit_test(a_member_that_fails_loses_no_other_however_they_are_shared),
        cmocka_unit_test(an_ill_posed_first_member_loses_no_other),
        cmocka_unit_test(a_bad_sweep_is_refused_before_it_starts),
        cmocka_unit_test(a_batch_job_s_memory_limit_is_found_at_any_level),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
