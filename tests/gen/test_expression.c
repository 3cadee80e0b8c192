/* Numbers in strings, and as people paste them. */
#include "fixtures.h"

#include "load/expression.h"

#include <math.h>

static const char *read_into(const char *text, double complex *value, double *radius)
{
    sg_number x;
    sg_number_init(&x, sg_precision_for(0));
    const char *error = sg_expression_read(text, &x).error;
    *value = sg_to_complex(x.value);
    *radius = (double)sg_number_radius(&x, SG_TRUSTED_DIGITS);
    sg_number_clear(&x);
    return error;
}

TEST(values)
{
    const struct {
        const char *text;
        double complex value;
    } cases[] = {
        {"1/(2 - 2^(1/3))", 1 / (2 - cbrt(2))},
        {"4/15 + 2i/15", 4.0 / 15 + 2.0 * I / 15},
        {"1/10 - i/30", 0.1 - I / 30.0},
        {"-2^2 + 2^-1 + 2^3^2", 508.5},
        {"sqrt(-3)", I * sqrt(3)},
        {"exp(i*pi/3) - conj(1 + j)", cexp(I * M_PI / 3) - 1 + I},
        {"cbrt(-8) * abs(3 + 4i) - re(2 + i) * im(3i) + arg(-1)", M_PI - 16},
        {"sqrt(3)i/6", I * sqrt(3) / 6},
        {" .5 ", 0.5},
        {"\u22120.25 \u2013 0.5 i", -0.25 - 0.5 * I},
        {"0.123 456\u2009789\u00A0012_3", 0.1234567890123},
        {"1.0D-3 + 2.5d+2 + 1q0", 251.001},
        {"1.5\u00D710^-3 + 2 \u00D7 10\u207B\u00B2", 0.0215},
        {"1.5 \\times 10^{-3}j", 0.0015 * I},
        {"(5 - \u221A5)/10", (5 - sqrt(5)) / 10},
        {"0.3333\u2026", 0.3333},
    };
    for (size_t i = 0; i < SG_COUNT(cases); i++) {
        double complex value;
        double radius;
        assert_null(read_into(cases[i].text, &value, &radius));
        assert_near(cabs(value - cases[i].value), 0, 1e-15 * cabs(value));
    }
}

TEST(errors_name_their_cause)
{
    static const char *const cases[][2] = {{"0,25", "comma"},
                                           {"1/0", "division by zero"},
                                           {"(1 + 2", "closing )"},
                                           {"1 + 2)", ") out of place"},
                                           {"2 sqrt(2)", "needs its *"},
                                           {"1 2", "no operator"},
                                           {"", "ends where"},
                                           {"1/2i", "ambiguous"},
                                           {"10^10^10", "limit"},
                                           {"1e999", "limit"},
                                           {"5%", "character"},
                                           {"0.1.2", "no operator"},
                                           {"exp(1e9)", "finite"},
                                           {".", "no digits"}};
    for (size_t i = 0; i < SG_COUNT(cases); i++) {
        double complex value;
        double radius;
        assert_contains(read_into(cases[i][0], &value, &radius), cases[i][1]);
    }
}

TEST(only_long_decimals_are_uncertain)
{
    const struct {
        const char *text;
        double radius;
    } cases[] = {{"1/3", 0},
                 {"0.25", 0},
                 {"0.2500000000000000", 0},
                 {"1e-20", 0},
                 {"0.123456789012345678901", 1e-14},
                 {"1.2345678901234", 1e-13},
                 {"1 - 4*0.12345678901234", 4e-14}};
    for (size_t i = 0; i < SG_COUNT(cases); i++) {
        double complex value;
        double radius;
        assert_null(read_into(cases[i].text, &value, &radius));
        assert_near(radius, cases[i].radius, 1e-6 * cases[i].radius);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(values),
                                       cmocka_unit_test(errors_name_their_cause),
                                       cmocka_unit_test(only_long_decimals_are_uncertain)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
