/* The noises' standard numbers, against Box and Muller's formula in the C library's functions. */
#include "fixtures.h"

#include "core/random.h"

enum { COUNT = 1 << 18 };

static double values[COUNT];

TEST(their_series_are_good_to_ten_digits)
{
    const uint64_t stream = 12345, first = 7;
    sg_normals(stream, first, COUNT, values);
    for (uint64_t i = 0; i < COUNT; i++) {
        uint64_t z = sg_scramble(stream + (first + i) / 2 * SG_GOLDEN_STRIDE);
        double radius = sqrt(-2 * log(((double)(z >> 28) + 0.5) * 0x1p-36));
        double angle = 2 * M_PI * ((double)(z % (1 << 28)) * 0x1p-28 - 0.5);
        double exact = radius * ((first + i) % 2 ? sin(angle) : cos(angle));
        assert_true(fabs(values[i] - exact) < 1e-10);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(their_series_are_good_to_ten_digits)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
