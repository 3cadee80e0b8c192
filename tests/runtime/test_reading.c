/* What statements become once they are read, and which are refused. */
#include "fixtures.h"
#include "methods/split.h"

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
    sg_split split;
    assert_int_equal(sg_choose_split(&read_equation(equation, SG_OK)->pde, 1e-6, &split, NULL),
                     SG_OK);
    return split.space == &sg_band_space;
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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(outputs_are_sorted_and_may_be_definitions),
        cmocka_unit_test(an_output_needs_a_name_of_its_own),
        cmocka_unit_test(discrete_needs_a_periodic_grid),
        cmocka_unit_test(the_band_space_serves_neither_a_lattice_nor_a_differentiated_output),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
