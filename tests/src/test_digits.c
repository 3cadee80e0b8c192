/* sg_exactly, against the C library's printf and strtod. */
#include "common/digits.h"
#include "helpers.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void compare(double x)
{
    char expected[32];
    for (int count = 15; count <= 17; count++) {
        snprintf(expected, sizeof expected, "%.*g", count, x);
        if (strtod(expected, NULL) == x)
            break;
    }
    assert_string_equal(sg_exactly(x).text, expected);
}

static void compare_around(double x)
{
    compare(x), compare(-x), compare(nextafter(x, 0)), compare(nextafter(x, INFINITY));
}

static void powers_and_their_neighbours(void **state)
{
    (void)state;
    compare_around(0), compare_around(INFINITY), compare_around(NAN), compare_around(DBL_MAX);
    for (int p = -1074; p < 1024; p++)
        compare_around(ldexp(1, p)), compare_around(ldexp(3, p));
    for (int p = -323; p < 309; p++) {
        for (int lead = 1; lead < 100; lead += 7) {
            char text[32];
            snprintf(text, sizeof text, "%de%d", lead, p);
            compare_around(strtod(text, NULL));
        }
    }
}

/* Any bits; numbers of ordinary size; and ones with few bits, whose decimals end in ties. */
static void seeded_numbers(void **state)
{
    (void)state;
    uint64_t bits = 1;
    for (int i = 0; i < 50000; i++) {
        bits ^= bits << 13, bits ^= bits >> 7, bits ^= bits << 17;
        double any;
        memcpy(&any, &bits, sizeof any);
        compare(any);
        compare(ldexp((double)(bits >> 11), i % 90 - 80));
        compare(ldexp((double)(bits >> (11 + i % 47)), -(i % 31)));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(powers_and_their_neighbours),
                                       cmocka_unit_test(seeded_numbers)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
