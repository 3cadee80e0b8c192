/* Words, commutators and their coefficients, against known counts and closed forms. */
#include "fixtures.h"

#include "verify/jacobian.h"
#include "verify/leading_error.h"
#include "verify/product.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static size_t count_conditions(int operators, bool every_word, const char *assumed, int degree)
{
    sg_assumptions assume = {0};
    if (assumed)
        sg_assumptions_add(&assume, assumed);
    sg_conditions set = sg_conditions_open(operators, every_word, &assume);
    sg_condition_list list = {0};
    assert_true(sg_conditions_collect(&set, degree, SG_MAX_WORD_LENGTH, &list));
    free(list.items);
    sg_conditions_close(&set);
    return list.count;
}

TEST(conditions_are_as_many_as_the_algebra_has_dimensions)
{
    /* Witt's formula, and the numbers of Runge-Kutta-Nystrom conditions. */
    static const size_t two[] = {2, 1, 2, 3, 6, 9, 18, 30},
                        three[] = {3, 3, 8, 18, 48, 116, 312, 810};
    static const size_t nystrom[] = {2, 1, 2, 2, 4, 5, 10, 15};
    for (int n = 1; n <= 8; n++) {
        assert_int_equal(count_conditions(2, false, NULL, n), two[n - 1]);
        assert_int_equal(count_conditions(3, false, NULL, n), three[n - 1]);
        assert_int_equal(count_conditions(2, false, SG_NYSTROM_BRACKET, n), nystrom[n - 1]);
        assert_int_equal(count_conditions(2, true, NULL, n), 1 << n);
        assert_int_equal(count_conditions(2, true, "[A,B]", n), n + 1);
    }
}

static double error_coefficient(const char *scheme, int degree, int most_b, const char *bracket)
{
    sg_checked s;
    assert_int_equal(sg_checked_open(&s, scheme), 0);
    sg_error_terms error = sg_leading_error(&s.form, &s.node->assume, degree, most_b);
    double coefficient = 0;
    for (size_t i = 0; i < error.count; i++) {
        sg_text name = {0};
        sg_text_add_term(&name, &error.items[i].word, error.items[i].is_lyndon);
        if (strcmp(keep(sg_text_take(&name)), bracket) == 0)
            coefficient = creal(error.items[i].coefficient);
    }
    free(error.items);
    sg_checked_close(&s);
    return coefficient;
}

TEST(leading_errors_have_their_closed_forms)
{
    assert_near(error_coefficient("lie", 2, 2, "[A,B]"), 0.5, 1e-15);
    assert_near(error_coefficient("strang_aba", 3, 3, "[A,[A,B]]"), -1.0 / 24, 1e-15);
    assert_near(error_coefficient("strang_aba", 3, 3, "[[A,B],B]"), 1.0 / 12, 1e-15);
    /* The error constants of two-point Gauss and four-point Lobatto quadrature. */
    assert_near(error_coefficient("saba2", 5, 1, "[A,[A,[A,[A,B]]]]"), -1.0 / 4320, 1e-16);
    assert_near(error_coefficient("ml62", 7, 1, "[A,[A,[A,[A,[A,[A,B]]]]]]"), 1.0 / 1512000, 1e-18);
}

/* Richardson's 4/3 and -1/3 leave -1/4 of Strang's degree 5, which the BCH series gives. */
TEST(later_terms_of_one_content_are_told_apart)
{
    assert_near(error_coefficient("ext4", 5, 5, "[A,[A,[A,[A,B]]]]"), 1.0 / 720 / 4, 1e-16);
    assert_near(error_coefficient("ext4", 5, 5, "[[[[A,B],B],B],B]"), -7.0 / 5760 / 4, 1e-16);
    assert_near(error_coefficient("ext4", 5, 5, "[A,[A,[[A,B],B]]]"), -1.0 / 180 / 4, 1e-16);
    assert_near(error_coefficient("ext4", 5, 5, "[[A,[A,B]],[A,B]]"), -1.0 / 360 / 4, 1e-16);
}

static double complex coefficient_in(const sg_sequence *flows, const sg_word *word)
{
    double work = 0, bound;
    sg_product *product = sg_product_new(flows, sg_precision_for(0), &work);
    double complex value = sg_to_complex(sg_product_coefficient(product, word, &bound));
    sg_product_free(product);
    return value;
}

static void compare_derivative(sg_sequence *flows, sg_ball *x, const sg_word *word,
                               double complex slope, double scale)
{
    const double step = 1e-6;
    double complex values[2];
    for (int side = 0; side < 2; side++) {
        mpfr_add_d(mpc_realref(x->value), mpc_realref(x->value), side ? 2 * step : -step,
                   MPFR_RNDN);
        values[side] = coefficient_in(flows, word);
    }
    mpfr_sub_d(mpc_realref(x->value), mpc_realref(x->value), step, MPFR_RNDN);
    assert_near(cabs((values[1] - values[0]) / (2 * step) - slope), 0,
                1e-6 * (cabs(slope) + scale));
}

TEST(both_expansions_agree_and_the_jacobian_matches_differences)
{
    uint64_t seed = 5;
    for (int trial = 0; trial < 60; trial++) {
        enum { FLOWS = 21 };
        sg_sequence flows = {sg_alloc(FLOWS, sizeof(sg_subflow)), FLOWS};
        for (int j = 0; j < FLOWS; j++) {
            sg_flow_values value = {random_unit(&seed) + I * (random_unit(&seed) - 0.5), 0};
            value.gradient = trial % 2 && j % 4 == 1 ? random_unit(&seed) : 0;
            sg_subflow_init(&flows.flows[j], j % 2, sg_precision_for(0));
            mpc_set_d_d(flows.flows[j].step.value, creal(value.step), cimag(value.step), MPC_RNDNN);
            mpc_set_d(flows.flows[j].gradient.value, creal(value.gradient), MPC_RNDNN);
            if (trial % 3 == 0 && trial < 40)
                flows.flows[j].solver =
                    trial % 2 && j % 2 ? SG_HESSIAN_FREE_KICK : (sg_sub_solver){.order = 1};
        }
        sg_fast_product fast = sg_fast_product_new(&flows);
        sg_word word = {.length = (unsigned char)(1 + trial / 4)};
        for (int i = 0; i < word.length; i++)
            word.letter[i] = random_unit(&seed) < 0.5;
        if (flows.flows[1].solver.order > 0 && word.length >= 5) {
            memset(word.letter + word.length - 5, SG_MARK, 4);
            word.letter[word.length - 1] = SG_B;
        }
        sg_flow_values jacobian[FLOWS] = {{0}};
        double complex value = sg_word_jacobian(&fast, &word, 1, jacobian);
        assert_near(cabs(value - coefficient_in(&flows, &word)), 0, 1e-12 * cabs(value));
        for (int j = 4; j <= 5; j++)
            compare_derivative(&flows, &flows.flows[j].step, &word, jacobian[j].step, cabs(value));
        if (trial % 2)
            compare_derivative(&flows, &flows.flows[5].gradient, &word, jacobian[5].gradient,
                               cabs(value));
        sg_fast_product_free(&fast);
        sg_sequence_free(&flows);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(conditions_are_as_many_as_the_algebra_has_dimensions),
        cmocka_unit_test(leading_errors_have_their_closed_forms),
        cmocka_unit_test(later_terms_of_one_content_are_told_apart),
        cmocka_unit_test(both_expansions_agree_and_the_jacobian_matches_differences),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
