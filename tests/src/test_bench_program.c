/* bench_NAME as its user meets it. */
#include "common/chart.h"
#include "helpers.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static size_t occurrences(const char *text, const char *part)
{
    size_t count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

static double member(const char *line, const char *key)
{
    json_t *object = json_loads(line, JSON_DISABLE_EOF_CHECK, NULL);
    assert_true(json_is_number(json_object_get(object, key)));
    double value = json_number_value(json_object_get(object, key));
    json_decref(object);
    return value;
}

TEST(no_flags_give_a_convergence_table)
{
    outcome result = run("bench_strang");
    assert_status(result, 0);
    assert_string_equal(result.err, "");
    assert_contains(result.out, "strang (order 2) on example1");
    assert_contains(result.out, "8   2.49e-06   2.00");
    assert_contains(run("bench_strang", "--help").out, "Example:");
    assert_contains(run("bench_strang", "--version").out, SG_VERSION);
}

TEST(json_has_a_line_for_each_row)
{
    outcome result = run("bench_ml62", "--steps", "2,4", "--nu", "0.003", "--json");
    assert_int_equal(occurrences(result.out, "\n"), 2);
    const char *second = strchr(result.out, '\n');
    assert_contains(second, "\"scheme\": \"ml62\", \"problem\": \"example1\", \"nu\": 0.003");
    assert_near(member(second, "error"), 8.94e-10, 1e-12);
    assert_near(member(second, "evals_a"), 12, 0);
    assert_near(member(second, "evals_b"), 13, 0);
    assert_true(member(second, "seconds") > 0 && member(second, "setup_seconds") > 0);
}

TEST(the_floor_is_marked_and_a_loss_of_order_is_not)
{
    outcome floored = run("bench_ext6", "--problem", "example2", "--steps", "4,8,16,32");
    assert_int_equal(occurrences(floored.out, " floor "), 2);
    outcome reduced = run("bench_ext6", "--problem", "example3", "--nu", "0.1", "--steps", "2,4,8");
    assert_status(reduced, 0);
    assert_null(strstr(reduced.out, "floor"));
    outcome coarse = run("bench_ext6", "--nu", "0.003", "--time", "6.28", "--tol", "1e-9");
    assert_contains(coarse.err, "a grid of 512 cannot deliver");
    outcome decayed = run("bench_ext6", "--problem", "example3", "--nu", "10", "--tol", "1e-8");
    assert_string_equal(decayed.err, "");
}

TEST(a_symplectic_scheme_keeps_the_energy_and_a_sum_drifts)
{
    /* The rotation is exact, so the error is of the size nu h^2. */
    outcome small = run("bench_strang", "--problem", "duffing", "--nu", "1e-6", "--energy",
                        "--time", "1000", "--steps", "10000", "--json");
    assert_true(member(small.out, "energy_error") < 1e-8);
    const char *programs[] = {"bench_strang", "bench_plf7_6_4", "bench_yoshida_4_abc",
                              "bench_ext4"};
    for (size_t i = 0; i < SG_COUNT(programs); i++) {
        double errors[3];
        const char *runs[][2] = {{"100", "1000"}, {"100", "2000"}, {"10000", "100000"}};
        for (int j = 0; j < 3; j++)
            errors[j] = member(
                run(programs[i], "--energy", "--time", runs[j][0], "--steps", runs[j][1], "--json")
                    .out,
                "energy_error");
        assert_near(log2(errors[0] / errors[1]), i == 0 ? 2 : i < 3 ? 4 : 5, 0.3);
        assert_near(errors[2] / errors[0], i < 3 ? 1 : 100, i < 3 ? 0.02 : 10);
    }
}

TEST(the_cost_counts_the_flows_that_are_asked_for)
{
    assert_contains(run("bench_ext4", "--steps", "4", "--cost", "B").out, "B flows");
    assert_near(member(run("bench_ext4", "--steps", "4", "--cost", "B", "--json").out, "cost"), 20,
                0);
    const char *all = run("bench_strang_abc", "--steps", "4", "--cost", "all", "--json").out;
    assert_near(member(all, "cost"), 17, 0);
    assert_near(member(all, "evals_a") + member(all, "evals_b") + member(all, "evals_c"), 17, 0);
}

TEST(bad_flags_are_named)
{
    const char *calls[][4] = {
        {"--steps", "4,,8"},
        {"--steps", "0"},
        {"--steps", "2.5"},
        {"--nu", "-1"},
        {"--nu", "nan"},
        {"--time", "1x"},
        {"--grid", "99999999999"},
        {"--problem", "exmple"},
        {"--threads", "0"},
        {"--frobnicate"},
        {"--tol"},
        {"--cost", "C"},
        {"--energy", "--problem", "example1"},
        {"--energy", "--tol", "1e-3"},
        {"stray"},
        {"--steps", "4", "--tol", "1e-3"},
        {"--nu", "1", "--problem", "kepler"},
        {"--closure", "odd", "--problem", "example1"},
        {"--advection", "weno", "--problem", "example1"},
    };
    for (size_t i = 0; i < SG_COUNT(calls); i++) {
        outcome result = run("bench_strang", calls[i][0], calls[i][1], calls[i][2], calls[i][3]);
        assert_status(result, 2);
        assert_contains(result.err, calls[i][0]);
        assert_string_equal(result.out, "");
    }
    assert_status(run("bench_strang", "--plot", "picture.gif"), 2);
    assert_status(run("bench_strang", "--output", scratch_path("absent/u.csv")), 2);
}

TEST(unsuitable_schemes_are_refused_with_advice)
{
    outcome result = run("bench_rc4", "--problem", "example2", "--closure", "paper");
    assert_status(result, 2);
    assert_contains(result.err, "into growth; the odd closure");
    result = run("bench_triple_jump_4", "--problem", "example3");
    assert_status(result, 2);
    assert_contains(result.err, "diffusion cannot run backward");
    assert_contains(result.err, "ext6");
}

TEST(a_shock_warns_and_a_blow_up_leaves_files_alone)
{
    outcome shock = run("bench_strang", "--time", "6", "--nu", "0.003", "--steps", "1");
    assert_status(shock, 0);
    assert_contains(shock.err, "shock");

    const char *csv = scratch_file("kept.csv", "before"), *svg = scratch_file("kept.svg", "before");
    outcome result = run("bench_strang", "--advection", "rk4", "--nu", "1e-5", "--time", "3",
                         "--steps", "30", "--json", "--output", csv, "--plot", svg);
    assert_status(result, 1);
    assert_contains(result.err, "blew up in step");
    assert_string_equal(result.out, "");
    assert_string_equal(contents_of(csv), "before");

    const char *program = BUILD_FOLDER "/bin/bench_strang";
    result =
        run("env", "PATH=/nonexistent", program, "--steps", "1", "--output", csv, "--plot", svg);
    assert_status(result, 1);
    assert_contains(result.err, "cannot run gnuplot");
    assert_string_equal(contents_of(csv), "before");
    assert_string_equal(contents_of(svg), "before");
}

TEST(an_unstable_run_is_never_shown_as_a_result)
{
    int failures = 0;
    for (int steps = 3; steps <= 12; steps++) {
        outcome result = run("bench_strang", "--advection", "rk4", "--nu", "1e-4", "--steps",
                             formatted("%d", steps), "--json");
        failures += result.status == 1;
        if (result.status == 1)
            assert_contains(result.err, "blew up in step");
        else
            assert_true(member(result.out, "error") < 1000);
    }
    assert_true(failures > 0);
    outcome table = run("bench_strang", "--advection", "rk4", "--nu", "0.003", "--time", "6.28");
    assert_status(table, 0);
    assert_contains(table.err, "trying more");
}

TEST(the_solution_is_saved_with_its_walls)
{
    const char *path = scratch_path("it's é.csv");
    assert_status(run("bench_ext6", "--problem", "example2", "--space", "spectral", "--grid", "128",
                      "--nu", "0.1", "--tol", "1e-11", "--output", path),
                  0);
    const char *csv = contents_of(path);
    assert_int_equal(occurrences(csv, "\n"), 130);
    assert_contains(csv, "t,x,u\n1,0,0\n");
    assert_contains(csv, "\n1,1,0\n");
    assert_near(strtod(strstr(csv, "\n1,0.25,") + 8, NULL), 0.048628097096824134, 1e-12);
    assert_status(run("bench_strang", "--problem", "schrodinger", "--steps", "4", "--output", path),
                  0);
    assert_contains(contents_of(path), "t,x,u_re,u_im\n2,-36,");
}

TEST(plots_follow_the_extension_and_keep_text_as_text)
{
    const char *svg = scratch_path("a'b`c.svg"), *png = scratch_path("table.PNG");
    assert_status(run("bench_ext4", "--steps", "1,2", "--plot", svg), 0);
    assert_contains(contents_of(svg), "order 4");
    assert_status(run("bench_ext4", "--steps", "1", "--plot", png), 0);
    assert_memory_equal(contents_of(png), "\x89PNG", 4);

    assert_status(run("bench_ext4", "--energy", "--steps", "9", "--plot", scratch_path("e.pdf")),
                  0);
    assert_memory_equal(contents_of(scratch_path("e.pdf")), "%PDF", 4);

    sg_chart chart = {.title = "'Tis \"x_1\" \\ `y`\n<b>", .work = "@work"};
    sg_chart_add(&chart, "a_b", 1, 0);
    assert_int_equal(sg_charts_draw(svg, &chart, 1, 1), 0);
    assert_contains(contents_of(svg), "`y` &lt;b>");
    assert_contains(contents_of(svg), "a_b");
    sg_chart_free(&chart);
}

/* Of the label that gnuplot writes for this name. */
static double left_edge(const char *svg, const char *name)
{
    const char *group = strstr(svg, formatted("<title>%s</title>", name));
    assert_non_null(group);
    return strtod(strstr(group, "translate(") + strlen("translate("), NULL);
}

TEST(a_long_key_stays_in_one_column)
{
    const char *svg = scratch_path("many.svg");
    sg_chart chart = {.title = "Many", .work = "flows"};
    for (int i = 0; i < 24; i++)
        sg_chart_add(&chart, formatted("a_scheme_with_a_long_name_%d", i), 1 + i, 1e-3);
    assert_int_equal(sg_charts_draw(svg, &chart, 1, 1), 0);
    double first = left_edge(contents_of(svg), chart.curves[0].name);
    assert_true(first > 450);
    assert_near(left_edge(contents_of(svg), chart.curves[23].name), first, 0.5);
    sg_chart_free(&chart);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_flags_give_a_convergence_table),
        cmocka_unit_test(json_has_a_line_for_each_row),
        cmocka_unit_test(the_floor_is_marked_and_a_loss_of_order_is_not),
        cmocka_unit_test(a_symplectic_scheme_keeps_the_energy_and_a_sum_drifts),
        cmocka_unit_test(the_cost_counts_the_flows_that_are_asked_for),
        cmocka_unit_test(bad_flags_are_named),
        cmocka_unit_test(unsuitable_schemes_are_refused_with_advice),
        cmocka_unit_test(a_shock_warns_and_a_blow_up_leaves_files_alone),
        cmocka_unit_test(an_unstable_run_is_never_shown_as_a_result),
        cmocka_unit_test(the_solution_is_saved_with_its_walls),
        cmocka_unit_test(plots_follow_the_extension_and_keep_text_as_text),
        cmocka_unit_test(a_long_key_stays_in_one_column),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
