/* Transforms of every shape against the sum that defines them. */
#include "helpers.h"

#include "core/random.h"
#include "spaces/block_transform.h"
#include "spaces/transform.h"

#include <math.h>

static double draw(uint64_t *seed)
{
    return (double)(sg_scramble(++*seed) >> 11) * 0x1p-53 - 0.5;
}

static double complex by_definition(const sg_transform *t, const size_t *n, const double *points,
                                    size_t width, size_t mode)
{
    const size_t k[] = {mode / t->count[2] / t->count[1], mode / t->count[2] % t->count[1],
                        mode % t->count[2]};
    double complex sum = 0;
    for (size_t i = 0; i < t->points; i++) {
        const size_t j[] = {i / n[2] / n[1], i / n[2] % n[1], i % n[2]};
        double turns = 0;
        for (int d = 0; d < 3; d++)
            turns += (double)(j[d] * k[d] % n[d]) / (double)n[d];
        sum += (width == 1 ? points[i] : points[2 * i] + I * points[2 * i + 1]) *
               cexp(-2 * M_PI * I * turns);
    }
    return sum;
}

static void check_shape(size_t a, size_t b, size_t c, size_t width, int threads)
{
    enum { SAMPLES = 6 };
    const size_t n[] = {a, b, c};
    int dims = 1 + (b > 1) + (a > 1);
    uint64_t seed = a + 1000 * b + 1000000 * c;
    sg_pool pool = {0};
    const sg_transform *t = sg_transform_create(&pool, dims, n + 3 - dims, width == 1,
                                                SG_FORWARD | SG_BACKWARD, threads);
    assert_non_null(t);
    double *points = SG_TAKE(&pool, 2 * t->capacity, double);
    double *back = SG_TAKE(&pool, 2 * t->capacity, double);
    double complex *modes = SG_TAKE(&pool, t->capacity, double complex);
    for (size_t i = 0; i < t->points * width; i++)
        points[i] = draw(&seed);
    t->forward(t, points, modes);
    for (int i = 0; i < SAMPLES; i++) {
        size_t mode = i ? sg_scramble(++seed) % t->capacity : t->capacity - 1;
        assert_true(cabs(modes[mode] - by_definition(t, n, points, width, mode)) <
                    1e-13 * sqrt((double)t->points));
    }
    t->backward(t, modes, back);
    for (size_t i = 0; i < t->points * width; i++)
        assert_true(fabs(back[i] / (double)t->points - points[i]) < 4e-15);
    sg_pool_free(&pool);
}

TEST(lines_of_every_length)
{
    for (size_t n = 2; n < 20000; n += 1 + n / 100 * (n / 40))
        for (size_t width = 1; width <= 2; width++)
            check_shape(1, 1, n, width, 1);
}

TEST(planes_and_boxes)
{
    static const size_t shapes[][3] = {{1, 192, 128}, {1, 320, 66}, {1, 1536, 36}, {1, 4096, 6},
                                       {1, 3, 2304},  {1, 97, 64},  {64, 8, 16},   {28, 40, 24},
                                       {2, 2, 2},     {32, 7, 64}};
    uint64_t seed = 0;
    for (size_t width = 1; width <= 2; width++) {
        for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++)
            check_shape(shapes[i][0], shapes[i][1], shapes[i][2], width, 1 + (int)(i % 3));
        for (int i = 0; i < 60; i++)
            check_shape(i % 3 ? 1 : 2 + sg_scramble(seed) % 20, 2 + sg_scramble(seed + 1) % 40,
                        2 + sg_scramble(seed + 2) % 60, width, 1),
                seed += 3;
    }
}

/* Factors that shift a line by three points and double it. */
static void check_filter(sg_line_block block)
{
    sg_pool pool = {0};
    const size_t n = block.n, size = (n - 1) * block.step + (block.lines - 1) * block.from + 1;
    const sg_block_filter filter = sg_block_filter_create(&pool, block);
    double complex *factor = SG_TAKE(&pool, n, double complex);
    double complex *values = SG_TAKE(&pool, size, double complex);
    uint64_t seed = n;
    for (size_t i = 0; i < 2 * size; i++)
        ((double *)values)[i] = draw(&seed);
    double complex *expected = sg_pool_copy(&pool, values, size, sizeof *values);
    for (size_t k = 0; k < n; k++) {
        factor[k] = 2 * cexp(2 * M_PI * I * (double)(3 * k % n) / (double)n) / (double)n;
        for (size_t at = 0; at < block.lines * block.from; at += block.from)
            expected[at + k * block.step] = 2 * values[at + (k + 3) % n * block.step];
    }
    sg_filter_block(&filter, factor, values);
    for (size_t i = 0; i < size; i++)
        assert_true(cabs(values[i] - expected[i]) < 1e-14);
    sg_pool_free(&pool);
}

TEST(filters_of_every_length)
{
    for (size_t n = 2; n <= 1024; n += n < 130 ? 1 : n < 256 ? 21 : 64) {
        size_t lines = n % 4 == 0 && n <= 512 ? SG_USUAL_LINES : 1 + n % 7;
        check_filter((sg_line_block){n, lines, 1, .from = n});
        check_filter((sg_line_block){n, lines, 64, .from = 1});
        check_filter((sg_line_block){n, lines, lines + n % 2, .from = 1});
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lines_of_every_length),
        cmocka_unit_test(planes_and_boxes),
        cmocka_unit_test(filters_of_every_length),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
