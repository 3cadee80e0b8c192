/* What statements become once they are read, and which are refused. */
#include "features/forcing_limiter.h"
#include "fixtures.h"
#include "plan/plan.h"
#include "spaces/walls/axis.h"

#include <string.h>

typedef struct {
    sg_equation *equation;
    sg_pool pool;
    sg_forest forest;
    sg_pde pde;
    sg_failure error;
} reading;

/* Burgers' equation, periodic unless more is said. */
static sg_equation *burgers(size_t cells)
{
    sg_equation *e = sg_equation_create();
    sg_equation_axis(e, 0, 2 * M_PI, cells);
    sg_equation_state(e, SG_TEXT_EQUATION, NULL, "u_t = u_xx/10 - u*u_x");
    sg_equation_state(e, SG_TEXT_EQUATION, NULL, "psi = exp(i*x)*t");
    sg_equation_state(e, SG_TEXT_INITIAL, NULL, "sin(x)");
    sg_equation_times(e, 0, &(double){1}, 1);
    return e;
}

/* The result lasts until the next call, which frees the equation. */
static reading *read_equation(sg_equation *equation, sg_status expected)
{
    static reading r;
    sg_equation_free(r.equation);
    sg_pool_free(&r.pool);
    r = (reading){.equation = equation};
    r.forest = (sg_forest){.pool = &r.pool};
    assert_int_equal(sg_pde_read(equation, &r.forest, &r.pde, &r.error), expected);
    return &r;
}

static void assert_refused(sg_equation *equation, const char *words)
{
    const char *message = read_equation(equation, SG_UNUSABLE)->error.message;
    if (!strstr(message, words))
        fail_msg("'%s' lacks '%s'", message, words);
}

static bool splits_on_the_band(sg_equation *equation)
{
    static sg_plan plan;
    sg_settings settings = {.tolerance = 1e-6, .memory = INFINITY, .threads = 1, .checks = true};
    assert_int_equal(sg_make_plan(&read_equation(equation, SG_OK)->pde, settings, &plan, NULL),
                     SG_OK);
    return plan.candidate[plan.first].space == &sg_band_space;
}

TEST(outputs_are_sorted_and_may_be_definitions)
{
    sg_equation *e = burgers(32);
    sg_equation_state(e, SG_TEXT_OUTPUT, "Slope", "u_x - mean(u)");
    sg_equation_state(e, SG_TEXT_OUTPUT, "psi", "psi");
    const sg_pde *pde = &read_equation(e, SG_OK)->pde;
    assert_int_equal(pde->outputs, 2);
    assert_string_equal(pde->output[0].name, "psi");
    assert_string_equal(pde->output[1].name, "Slope");
    assert_near(cimag(sg_expr_value(pde->output[0].tree, (double[3]){1}, 3)), 3 * sin(1), 1e-15);
}

TEST(an_output_needs_a_name_of_its_own)
{
    static const char *const refused[][2] = {{"u", "u is a field"},
                                             {"x", "x is a coordinate"},
                                             {"t", "t is the time"},
                                             {"w", "w is another output"},
                                             {"a b", "cannot name an output"},
                                             {NULL, "cannot name an output"}};
    for (size_t i = 0; i < sizeof refused / sizeof *refused; i++) {
        sg_equation *e = burgers(32);
        sg_equation_state(e, SG_TEXT_OUTPUT, "w", "u");
        sg_equation_state(e, SG_TEXT_OUTPUT, refused[i][0], "u^2");
        assert_refused(e, refused[i][1]);
    }
}

TEST(discrete_needs_a_periodic_grid)
{
    sg_equation *e = burgers(0);
    sg_equation_discrete(e);
    assert_refused(e, "needs `grid`");
    sg_equation_discrete(e = burgers(32));
    sg_equation_state(e, SG_TEXT_BOUNDARY, "all", "u = 0");
    assert_refused(e, "x is not periodic");
}

TEST(the_band_space_serves_neither_a_lattice_nor_a_differentiated_output)
{
    assert_true(splits_on_the_band(burgers(32)));
    sg_equation *e = burgers(32);
    sg_equation_discrete(e);
    assert_false(splits_on_the_band(e));
    sg_equation_state(e = burgers(32), SG_TEXT_OUTPUT, "slope", "u_x");
    assert_false(splits_on_the_band(e));
}

/* Whether heat from these values, between zero walls, takes a sine or a cosine series. */
static bool reflects(const char *initial, bool odd)
{
    sg_equation *e = sg_equation_create();
    sg_equation_axis(e, 0, 200, 0);
    sg_equation_state(e, SG_TEXT_EQUATION, NULL, "u_t = u_xx");
    sg_equation_state(e, SG_TEXT_BOUNDARY, "all", odd ? "u = 0" : "u_x = 0");
    sg_equation_state(e, SG_TEXT_INITIAL, NULL, initial);
    sg_equation_times(e, 0, &(double){1}, 1);
    return sg_reflects_smoothly(&read_equation(e, SG_OK)->pde, 0, odd);
}

TEST(any_number_of_half_waves_reflects_and_nothing_between)
{
    static const char *const amplitudes[] = {"1e-6", "0.01", "1", "1e5"};
    for (int n = 1; n < 20000; n += 1 + n / 40) {
        const char *a = amplitudes[n % 4], *wave = formatted("(%d*pi*x/200)", n);
        if (!reflects(formatted("3 + %s*cos%s", a, wave), false) ||
            !reflects(formatted("%s*sin%s + sin(pi*x/200)", a, wave), true) ||
            !reflects(formatted("exp(cos%s)", wave), false) ||
            reflects(formatted("3 + %s*sin%s", a, wave), false) ||
            reflects(formatted("%s*cos(%d.1*pi*x/200)", a, n), false) ||
            reflects(formatted("%s*(1 - cos(2*%s))", a, wave), true) ||
            reflects(formatted("cos%s + x/200", wave), false))
            fail_msg("%d half waves of height %s", n, a);
    }
}

TEST(a_weak_singularity_or_a_thin_layer_does_not_reflect)
{
    static const char *const power[] = {"0.5", "2.5", "3", "4.5", "5"};
    for (size_t i = 0; i < SG_COUNT(power); i++)
        assert_false(reflects(formatted("3 + sin(pi*x/400)^%s", power[i]), false));
    assert_true(reflects("3 + sin(pi*x/400)^4", false));
    assert_false(reflects("1 + exp(-1000*x)", false));
}

/* Heat with this source, for x and t from 0 to 1. */
static const sg_pde *heated_by(const char *source)
{
    sg_equation *e = sg_equation_create();
    sg_equation_axis(e, 0, 1, 0);
    sg_equation_state(e, SG_TEXT_EQUATION, NULL, formatted("u_t = u_xx + %s", source));
    sg_equation_state(e, SG_TEXT_BOUNDARY, "all", "u = 0");
    sg_equation_state(e, SG_TEXT_INITIAL, NULL, "0");
    sg_equation_times(e, 0, &(double){1}, 1);
    return &read_equation(e, SG_OK)->pde;
}

TEST(the_roots_of_switches_end_steps_and_elements)
{
    const sg_pde *pde = heated_by("step(t^2 - 0.5)*max(x, 0.25) + exp(-1e4*(t - 0.3)^2)");
    double edge[SG_MAX_PIECES + 1];
    assert_int_equal(sg_find_pieces(pde, 0, edge), 2);
    assert_near(edge[1], 0.25, 1e-15);
    const sg_forcing_limiter *limiter;
    assert_int_equal(sg_survey_forcing(pde, 0, 1, pde->forest->pool, &limiter, NULL), SG_OK);
    assert_near(sg_next_break(limiter, 0, 1), 0.3, 1e-15);
    assert_near(sg_next_break(limiter, 0.31, 1), sqrt(0.5), 1e-15);
}

TEST(only_what_can_turn_sharply_in_the_domain_is_searched)
{
    static const char *const pairs[][2] = {{"exp(-3*t)", "exp(-300*t)"},
                                           {"exp(i*(50*x - t) - t)", "exp(i*x - 50*t)"},
                                           {"1/(2 + cos(9*x - t))^3", "1/(1.001 + cos(9*x - t))"},
                                           {"(1 + x)^10", "(1 + x)^100"},
                                           {"tanh(4*x - 2)", "tanh(400*x - 200)"},
                                           {"sqrt(1 + x)", "sqrt(1e-6 + x^2)"},
                                           {"exp(sin(u))", "exp(u)"}};
    for (size_t i = 0; i < SG_COUNT(pairs); i++)
        if (heated_by(pairs[i][0])->switches || !heated_by(pairs[i][1])->switches)
            fail_msg("%s should be gentle, and %s not", pairs[i][0], pairs[i][1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(outputs_are_sorted_and_may_be_definitions),
        cmocka_unit_test(an_output_needs_a_name_of_its_own),
        cmocka_unit_test(discrete_needs_a_periodic_grid),
        cmocka_unit_test(the_band_space_serves_neither_a_lattice_nor_a_differentiated_output),
        cmocka_unit_test(any_number_of_half_waves_reflects_and_nothing_between),
        cmocka_unit_test(a_weak_singularity_or_a_thin_layer_does_not_reflect),
        cmocka_unit_test(the_roots_of_switches_end_steps_and_elements),
        cmocka_unit_test(only_what_can_turn_sharply_in_the_domain_is_searched),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
