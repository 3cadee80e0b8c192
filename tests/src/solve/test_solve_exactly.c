/* Every operator and every kind of wall against a closed-form solution, on even and odd grids and
 * for both signs s of u. */
#include "solving.h"

#include <math.h>
#include <string.h>

typedef struct {
    const char *name;
    int grid;
    const char *exact; /* the body of exact(x, t) */
    const char *entries;
} closed_form;

#define CIRCLE "domain = {0, 2 * pi}, boundary = 'periodic', "
#define LINE "domain = {-32, 32}, boundary = 'periodic', "
#define WALLS(left, right)                                                                         \
    "domain = {0, 1}, boundary = {left = " left "(0), right = " right "(1)}, "
#define ZERO_WALLS(kind)                                                                           \
    "domain = {0, 1}, boundary = {left = {" kind " = 0}, right = {" kind " = 0}}, "

#define BURGERS "A = advection {}, B = linear {uxx = 0.1}"
#define FRONT "return s * (0.6 - 0.4 * tanh(2 * (s * (x - 0.5) - 0.6 * t + 0.2)))"
#define FISHER "A = reaction {u = 6, u2 = -6 * s}, B = linear {uxx = 1}"
#define FISHER_WAVE "return s / (1 + exp(x - 5 * t)) ^ 2"
#define DRIFT "A = reaction {u = 0.3}, B = linear {u = -0.5, ux = s, uxx = 0.1}"
#define DRIFT_WAVE "return s * exp(-0.6 * t) * sin(2 * (x + s * t) + 1)"

static const closed_form periodic[] = {
    {"Burgers", 96,
     "local e = exp(-0.1 * t) return s + 0.2 * e * sin(x - s * t) / (1.5 + e * cos(x - s * t))",
     CIRCLE BURGERS},
    {"a general flux", 96,
     "local e = exp(-0.1 * t) return -s * 0.1 * e * sin(x - t) / (1.5 + s * e * cos(x - t))",
     CIRCLE "A = advection {flux = {u = 1, u2 = -1}}, B = linear {uxx = 0.1}"},
    {"KdV", 384, "return s * 0.5 * sech((x - t) / 2) ^ 2",
     LINE "A = advection {flux = {u2 = 3 * s}}, B = linear {uxxx = -1}"},
    {"modified KdV", 640, "return s * sech(x - t)",
     LINE "A = advection {flux = {u3 = 2}}, B = linear {uxxx = -1}"},
    {"every derivative", 16, "return s * exp((0.3 - 0.8 - 0.16) * t) * sin(2 * x + (2 - 4) * t)",
     CIRCLE
     "A = linear {u = 0.3, ux = 1, uxxx = 0.5}, B = linear {laplacian = 0.2, uxxxx = -0.01}"},
    {"a bright soliton", 640, "return s * sech(x - t) * cos(x), s * sech(x - t) * sin(x)",
     LINE "A = cubic {coefficient = 'i'}, B = linear {uxx = '0.5i'}"},
    {"Ginzburg-Landau", 16,
     "local d = 1 + 0.25 * (exp(t) - 1) / 0.5 local r, p = s * 0.5 * exp(t / 2) / sqrt(d), x + "
     "log(d) "
     "return r * cos(p), r * sin(p)",
     CIRCLE "A = reaction {u = 1} + cubic {coefficient = '-1 + 2i'}, B = linear {uxx = 0.5}"},
    {"a coherent state", 256,
     "local r, p = s * exp(-(x - cos(t)) ^ 2 / 2), sin(t) * (cos(t) / 2 - x) - t / 2 "
     "return r * cos(p), r * sin(p)",
     LINE "A = potential {coefficient = '-i', v = function(x) return x * x / 2 end}, "
          "B = linear {uxx = '0.5i'}"},
    {"a real potential", 48, "return s * exp(cos(x) - t)",
     CIRCLE
     "A = potential {v = function(x) return cos(x) - sin(x) ^ 2 - 1 end}, B = linear {uxx = 1}"},
    {"transported logistic growth", 96,
     "local u = 0.5 + 0.3 * sin(x - t) return s * u / (u + (1 - u) * exp(-t))",
     CIRCLE "A = reaction {u = 1, u2 = -s}, B = linear {ux = -1}"},
    {"a source", 32, "return s * sin(x) * cos(t)",
     CIRCLE "A = source {f = function(x, t) local u = exact(x, t) return u ^ 3 + 0.2 * u - s * "
            "sin(x) * sin(t) end}"
            " + reaction {u3 = -1}, B = linear {uxx = 0.2}"},
    {"three operators", 32, "return s * sin(x) * cos(t)",
     CIRCLE BURGERS
     ", C = source {f = function(x, t) return exact(x, t) * (s * cos(x) * cos(t) + 0.1) "
     "- s * sin(x) * sin(t) end}"},
};

static const closed_form walled[] = {
    {"zero values", 200,
     "local e = exp(-0.1 * pi * pi * t) return 0.2 * pi * s * e * sin(pi * x) / (2 + s * e * "
     "cos(pi * x))",
     ZERO_WALLS("value") BURGERS},
    {"zero slopes", 100, "return s * (exp(t) + exp((1 - 0.1 * pi * pi) * t) * cos(pi * x))",
     ZERO_WALLS("slope") "A = reaction {u = 1}, B = linear {uxx = 0.1}"},
    {"zero slopes and a potential", 200, "return s * exp(cos(pi * x) - t)",
     ZERO_WALLS("slope") "A = potential {v = function(x) return 0.1 * pi * pi * (cos(pi * x) - "
                         "sin(pi * x) ^ 2) - 1 end}, "
                         "B = linear {uxx = 0.1}"},
    {"constant values", 100, "return -0.2 * tanh(x - 0.5 - s)",
     "domain = {0, 1}, boundary = {left = {value = exact(0, 0)}, right = {value = exact(1, "
     "0)}}, " BURGERS},
    {"a front between values", 100, FRONT, WALLS("value", "value") BURGERS},
    {"a front between slopes", 100, FRONT, WALLS("slope", "slope") BURGERS},
    {"a front with the operators exchanged", 100, FRONT,
     WALLS("value", "slope") "B = advection {}, A = linear {uxx = 0.1}"},
    {"Fisher between values", 50, FISHER_WAVE, WALLS("value", "value") FISHER},
    {"Fisher between a slope and a value", 50, FISHER_WAVE, WALLS("slope", "value") FISHER},
    {"drift between a value and a slope", 150, DRIFT_WAVE, WALLS("value", "slope") DRIFT},
    {"drift as its own operator", 150, DRIFT_WAVE,
     WALLS("value", "value") "A = linear {ux = s}, B = linear {uxx = 0.1}, C = linear {u = -0.2}"},
    {"a source between zero values", 64, "return s * x * (1 - x) * cos(t)",
     ZERO_WALLS("value") "A = source {f = function(x, t) return s * (2 * cos(t) - x * (1 - x) * "
                         "sin(t)) end}, "
                         "B = linear {uxx = 1}"},
    {"a soliton between complex walls", 80,
     "return s * sech(x - t) * cos(x), s * sech(x - t) * sin(x)",
     WALLS("value", "value") "A = cubic {coefficient = 'i'}, B = linear {uxx = '0.5i'}"},
    {"no diffusion", 200, "return s * exp(-t) * sin(x - s * t + 1)",
     WALLS("value", "value") "A = reaction {u = -1}, B = advection {flux = {u = s}}"},
    {"no diffusion, between a value and a slope", 200, "return s * exp(-t) * sin(x - t + 1)",
     WALLS("value", "slope") "A = reaction {u = -1}, B = advection {flux = {u = 1}}"},
};

/* A wall's slope is a central difference of order 6, which is good to 1e-13 here. */
static const char *prelude_of(const closed_form *c, int sign)
{
    return formatted("s = %d function exact(x, t) %s end "
                     "function value(x) return {value = function(t) return exact(x, t) end} end "
                     "function slope(x) return {slope = function(t) "
                     "local function d(h) return exact(x + h, t) - exact(x - h, t) end "
                     "return (45 * d(0.004) - 9 * d(0.008) + d(0.012)) / 0.24 end} end",
                     sign, c->exact);
}

static solution solve_case(const closed_form *c, int grid, int sign, const char *flags)
{
    const char *entries =
        formatted("%s, grid = %d, initial = function(x) return exact(x, 0) end, times = {0.3, 1}",
                  c->entries, grid);
    return solve(problem_file(prelude_of(c, sign), entries), flags);
}

static void check_cases(const closed_form *cases, size_t count, double tolerance)
{
    for (const closed_form *c = cases; c < cases + count; c++) {
        for (int variant = 0; variant < 4; variant++) {
            int grid = c->grid + variant % 2, sign = variant < 2 ? 1 : -1;
            solution s = solve_case(c, grid, sign, formatted("--tol %g", tolerance));
            double error = error_from(&s, prelude_of(c, sign));
            if (!(error <= 3 * tolerance))
                fail_msg("%s, grid %d, sign %d: the error is %g", c->name, grid, sign, error);
        }
    }
}

TEST(periodic_problems_meet_the_tolerance)
{
    check_cases(periodic, SG_COUNT(periodic), 1e-8);
}

TEST(walled_problems_meet_the_tolerance)
{
    check_cases(walled, SG_COUNT(walled), 1e-8);
    check_cases(walled, SG_COUNT(walled), 1e-4);
}

/* A force gradient needs a kick, which a cubic term is only beside a potential that turns u. */
TEST(a_lua_potential_may_give_its_parts_in_any_way)
{
    static const char *const ways[] = {
        "v = function(x) return 0, -x * x / 2 end",
        "coefficient = '-i', v = function(x) return x * x / 2, 0 end",
        "coefficient = '-i', v = function(x) return x * x / 2 end"};
    solution s[SG_COUNT(ways)];
    for (size_t i = 0; i < SG_COUNT(ways); i++) {
        const char *entries =
            formatted("domain = {-8, 8}, grid = 128, times = 1, A = linear {uxx = '0.5i'}, "
                      "B = potential {%s} + cubic {coefficient = 'i'}, "
                      "initial = function(x) return exp(-x * x) end",
                      ways[i]);
        s[i] = solve(problem_file("", entries), "--scheme blanes_moan_srkn6b --steps 50");
        assert_string_equal(s[i].result.err, "");
        assert_near(difference_of(&s[i], &s[0]), 0, 1e-13);
    }
}

static const closed_form *walled_case(const char *name)
{
    size_t i = 0;
    while (strcmp(walled[i].name, name) != 0)
        i++;
    return &walled[i];
}

static double observed_order(const char *name, const char *scheme, int steps)
{
    const closed_form *c = walled_case(name);
    double error[2];
    for (int i = 0; i < 2; i++) {
        solution s = solve_case(c, 400, 1, formatted("--scheme %s --steps %d", scheme, steps << i));
        error[i] = error_from(&s, prelude_of(c, 1));
    }
    return log2(error[0] / error[1]);
}

/* docs/walls.md states these orders. */
TEST(schemes_keep_their_order_at_walls_that_move)
{
    static const char *const names[] = {"a front between values", "a front between slopes",
                                        "Fisher between values",
                                        "Fisher between a slope and a value"};
    for (size_t i = 0; i < SG_COUNT(names); i++) {
        assert_true(observed_order(names[i], "strang", 80) > 1.85);
        assert_true(observed_order(names[i], "strang_aba", 80) > 1.85);
        assert_true(observed_order(names[i], "ext6", 5) > 2.3);
    }
}

TEST(long_steps_stay_stable_at_such_walls)
{
    const closed_form thin = {"", 0, "return 0.6 - 0.4 * tanh(20 * (x - 0.5 - 0.6 * t))",
                              WALLS("value", "value") "A = advection {}, B = linear {uxx = 0.01}"};
    for (int aba = 0; aba < 2; aba++) {
        solution s = solve_case(
            &thin, 500, 1, aba ? "--scheme strang_aba --steps 14" : "--scheme strang --steps 14");
        assert_true(error_from(&s, prelude_of(&thin, 1)) < 0.1);
    }
}

/* In one long flow, what errs is RK4 beside the wall. */
TEST(advection_alone_keeps_its_order_in_space_at_walls_that_move)
{
    const char *wave = "return sin(3 * (x - s * t))";
    const closed_form cases[] = {
        {"", 0, wave, WALLS("value", "value") "A = advection {flux = {u = s}}, B = reaction {}"},
        {"", 0, wave, WALLS("value", "slope") "A = advection {flux = {u = s}}, B = reaction {}"}};
    for (const closed_form *c = cases; c < cases + SG_COUNT(cases); c++) {
        solution coarse = solve_case(c, 200, 1, "--scheme strang --steps 2");
        solution fine = solve_case(c, 400, 1, "--scheme strang --steps 2");
        double error = error_from(&fine, prelude_of(c, 1));
        assert_true(log2(error_from(&coarse, prelude_of(c, 1)) / error) > 2.8);
        assert_near(error, 0, 2e-8);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(periodic_problems_meet_the_tolerance),
        cmocka_unit_test(walled_problems_meet_the_tolerance),
        cmocka_unit_test(a_lua_potential_may_give_its_parts_in_any_way),
        cmocka_unit_test(schemes_keep_their_order_at_walls_that_move),
        cmocka_unit_test(long_steps_stay_stable_at_such_walls),
        cmocka_unit_test(advection_alone_keeps_its_order_in_space_at_walls_that_move),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
