/* Data files as people save them. */
#include "solve/data/curve.h"
#include "solving.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const sg_curve_request UNIT = {.lower = 0, .upper = 1.5, .cells = 8};

static bool read_curve(const char *text, const sg_curve_request *request, sg_data_curve *curve,
                       sg_data_error *error)
{
    return sg_curve_read((char *)formatted("%s", text), strlen(text), request, curve, error);
}

/* Each text holds 2 x^2 - 1/4, which a spline reproduces. */
static void check_parabola(const char *text, const sg_curve_request *request)
{
    sg_data_curve curve;
    sg_data_error error;
    if (!read_curve(text, request, &curve, &error))
        fail_msg("%s\nline %d: %s", text, error.line, error.message);
    for (int i = 0; i <= 5; i++)
        if (!(cabs(sg_spline_at(&curve.spline, 0.3 * i) - (0.18 * i * i - 0.25)) < 1e-14))
            fail_msg("misread:\n%s", text);
    sg_spline_free(&curve.spline);
}

TEST(every_dialect_gives_the_same_curve)
{
    static const char *const texts[] = {
        "0,-0.25\n0.5,0.25\n1,1.75\n1.5,4.25",
        "X,U\n0, -0.25\n0.5, 0.25\n1, 1.75\n1.5, 4.25\n",
        "sep=;\nx;u;\n0;-0,25;\n;;\n0,5;0,25;\n1;1,75;\n1,5;4,25;\n",
        "Run 3, 2024\n\nx (m)\tu (m/s)\n0\t-0,25\n0,5\t0,25\n1\t1,75\n1,5\t4,25\n",
        "# x u\n  0.0D+00  -2.5D-01\n  5.0d-01 \t 2.5D-01 # here\n% more\n1 1.75\n1.5 +4.25\n",
        "\"x\",\"u\"\n\"0\",\"-0,25\"\n\"0,5\",\"0,25\"\n\"1\",\"1,75\"\n\"1,5\",\"4,25\"\n",
        "u [K]  x [m]\n4.25 1.5\n1.75 1\n0.25 0.5\n\u22122.5\u00D710^-1 0\n",
        "profile at noon\n-0.25\n0.25\n1.75\n4.25\n",
        "u\n-0,25\n0,25\n1,75\n4,25\n",
        ",x,height\n0,0,-0.25\n1,0.75,0.875\n2,1.5,4.25\n",
        "t,x,u\n1,0,9\n1,1.5,9\n2,0,-0.25\n2,0.5,0.25\n2,1.5,4.25\n",
        "x|u\n-1|1.75\n0|-0.25\n0.1|-0.23\n2|7.75\n3|17.75\n",
    };
    for (size_t i = 0; i < SG_COUNT(texts); i++)
        check_parabola(texts[i], &UNIT);
}

TEST(columns_are_picked_by_heading_or_number)
{
    const char *log = "Logger 7\nNote;Inlet (V);Time;outlet\n-;V;s;V\nstart;-0,25;0;1\n"
                      "a, b;0,25;0,5;\n;1,75;1;n/a\nend;4,25;1,5;1\n";
    sg_curve_request request = {
        .of_time = true, .upper = 1.5, .column_count = 2, .columns = {{"time", 0}, {"inlet", 0}}};
    check_parabola(log, &request);
    request.columns[1] = (sg_column){NULL, 2};
    check_parabola(log, &request);
}

TEST(what_is_ambiguous_or_wrong_gets_its_line_and_cause)
{
    static const struct {
        const char *text;
        int line;
        const char *cause;
    } faults[] = {
        {"0,5\n1,25\n2,75\n", 1, "one number with a decimal comma"},
        {"x,u\n0,1\n0.5,oops\n1,2\n1.5,3\n", 3, "'oops' in column 2"},
        {"x,u\n0,nan\n0.5,1\n1,2\n1.5,3\n", 2, "not a finite number"},
        {"x,u\n0,1\n0.5\n1,2\n1.5,3\n", 3, "nothing in column 2"},
        {"x,u\n0,1\n0.5,1,5\n1,2\n1.5,3\n", 3, "3 columns where others have 2"},
        {"0\t1,234\n0.5\t2\n1.5\t3\n", 1, "group thousands"},
        {"0 1\n1 2\n1 3\n1.5 4\n", 3, "repeats"},
        {"0 1\n1 2\n0.5 3\n1.5 4\n", 3, "out of order"},
        {"0 1\n0.5 2\n1.4 3\n", 3, "never extrapolated"},
        {"a b c\n0 1 2\n1.5 2 3\n", 2, "say which to use"},
        {"NaN\n1\n2\n3\n", 1, "not a finite number"},
        {"1\n#N/A\n2\n3\n", 2, "nothing in column 1"},
        {"x,u\n~0,1\n0.5,1\n1,2\n1.5,3\n", 2, "'~0' in column 1"},
        {"x,u\n0\n0.5,1\n1,2\n1.5,3\n", 2, "nothing in column 2"},
        {"x\n0\n0.5\n1.5\n", 2, "the values are missing"},
        {"x,u\n0,\n0.5,\n1.5,\n", 2, "nothing in column 2"},
        {"place;value\n0;\n0,5;\n1,5;\n", 2, "nothing in column 2"},
        {"nothing here\n", 1, "no rows of numbers"},
    };
    for (size_t i = 0; i < SG_COUNT(faults); i++) {
        sg_data_curve curve;
        sg_data_error error;
        assert_false(read_curve(faults[i].text, &UNIT, &curve, &error));
        assert_contains(error.message, faults[i].cause);
        assert_int_equal(error.line, faults[i].line);
    }
}

TEST(a_period_may_repeat_its_end_or_not)
{
    const sg_curve_request circle = {.upper = 2 * M_PI, .periodic = true, .cells = 64};
    for (int form = 0; form < 4; form++) {
        const char *text = "";
        for (int i = 0; i < 100 + form % 2; i++) {
            double x = 2 * M_PI * i / 100;
            text = form < 2 ? formatted("%s%.6f %.15g\n", text, x, exp(sin(x)))
                            : formatted("%s%.15g\n", text, exp(sin(x)));
        }
        sg_data_curve curve;
        sg_data_error error;
        assert_true(read_curve(text, &circle, &curve, &error));
        assert_int_equal(curve.warning.line, 0);
        for (int i = 0; i < 315; i++)
            assert_near(creal(sg_spline_at(&curve.spline, 0.02 * i)), exp(sin(0.02 * i)), 2e-6);
        sg_spline_free(&curve.spline);
    }
}

TEST(our_own_output_starts_another_run)
{
    const char *wave = "domain = {0, 2 * pi}, grid = 64, boundary = 'periodic', "
                       "A = cubic {coefficient = 'i'}, B = linear {uxx = 'i'}, ";
    solution first =
        solve(problem_file("", formatted("%s times = {0.1, 0.2}, initial = sin", wave)), "");
    scratch_file("saved.csv", contents_of(scratch_path("solution.csv")));
    solution second =
        solve(problem_file("", formatted("%s times = 0, initial = 'saved.csv'", wave)), "");
    assert_string_equal(second.header, "t,x,u_re,u_im");
    for (size_t row = 0; row < 64; row++)
        for (size_t column = 1; column < 4; column++)
            assert_near(cell_of(&second, row, column), cell_of(&first, 64 + row, column), 1e-15);
}

/* u = exp(x^2 / 2 + t) solves u_t = u_xx - x^2 u. */
TEST(files_give_a_start_a_wall_and_a_potential)
{
    const char *profile = "\xEF\xBB\xBFx;u;v\r\n", *log = "Time\tInlet\r";
    for (int i = 0; i <= 130; i++) {
        double s = i / 130.0;
        profile = formatted("%s%.15g;%.15g;%.15g\r\n", profile, s, exp(s * s / 2), s * s);
        log = formatted("%s%.15g\t%.15g\r", log, s, exp(0.5 + s));
    }
    scratch_file("d\u00E9part 1.csv", profile);
    scratch_file("log.txt", log);
    const char *prelude = "function exact(x, t) return exp(x * x / 2 + t) end";
    solution s = solve(
        problem_file(prelude,
                     "domain = {0, 1}, grid = 80, times = {0.5, 1}, initial = 'd\u00E9part 1.csv', "
                     "boundary = {left = {slope = 0}, right = {value = data {file = 'log.txt', "
                     "columns = {'time', 'inlet'}}}}, "
                     "A = potential {coefficient = -1, v = data {file = 'd\u00E9part 1.csv', "
                     "columns = {'x', 'v'}}}, "
                     "B = linear {uxx = 1}"),
        "--tol 1e-7");
    assert_string_equal(s.result.err, "");
    assert_true(error_from(&s, prelude) < 1e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_dialect_gives_the_same_curve),
        cmocka_unit_test(columns_are_picked_by_heading_or_number),
        cmocka_unit_test(what_is_ambiguous_or_wrong_gets_its_line_and_cause),
        cmocka_unit_test(a_period_may_repeat_its_end_or_not),
        cmocka_unit_test(our_own_output_starts_another_run),
        cmocka_unit_test(files_give_a_start_a_wall_and_a_potential),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
