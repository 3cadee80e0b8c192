/* Loops over a field: vectorised for the processor at hand, and shared among threads. */
#include "core/sweep.h"

#include <string.h>

sg_tally sg_sweep_shared(int threads, size_t count, sg_loop *loop, const void *args)
{
    sg_tally parts[SG_MAX_THREADS], whole = {0};
#pragma omp parallel for num_threads(threads) schedule(static)
    for (int i = 0; i < threads; i++)
        parts[i] = loop(args, count * i / threads, count * (i + 1) / threads);
    for (int i = 0; i < threads; i++) {
        whole.sum += parts[i].sum;
        whole.weighted += parts[i].weighted;
        whole.max = sg_max(whole.max, parts[i].max);
    }
    return whole;
}

SG_VECTOR static double dot(size_t count, const double *x, const double *y)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < count; i++)
        sum += x[i] * y[i];
    return sum;
}

double sg_dot(size_t count, const double *x, const double *y)
{
    return dot(count, x, y);
}

typedef struct {
    double a, b;
    const double *x;
    double *y;
} combination;

SG_VECTOR static sg_tally combine(const void *args, size_t from, size_t to)
{
    const combination c = *(const combination *)args;
    if (c.b == 0) {
#pragma omp simd
        for (size_t i = from; i < to; i++)
            c.y[i] = c.a * c.x[i];
        return (sg_tally){0};
    }
#pragma omp simd
    for (size_t i = from; i < to; i++)
        c.y[i] = c.a * c.x[i] + c.b * c.y[i];
    return (sg_tally){0};
}

void sg_axpby(int threads, size_t count, double a, const double *x, double b, double *y)
{
    sg_sweep(threads, count, 1, combine, &(combination){a, b, x, y});
}

typedef struct {
    const double *u;
    double re, im, scale;
} distance;

/* The sums carry a NaN, which a maximum would drop. */
SG_VECTOR static sg_tally largest_distance(const void *args, size_t from, size_t to)
{
    const distance d = *(const distance *)args;
    double sum = 0, max = 0;
#pragma omp simd reduction(+ : sum) reduction(max : max)
    for (size_t i = from; i < to; i++) {
        double size = fabs(d.u[i] - d.re);
        sum += size;
        max = sg_max(max, size);
    }
    return (sg_tally){.sum = sum, .max = max};
}

SG_VECTOR static sg_tally largest_square_distance(const void *args, size_t from, size_t to)
{
    const distance d = *(const distance *)args;
    double sum = 0, max = 0;
#pragma omp simd reduction(+ : sum) reduction(max : max)
    for (size_t i = from; i < to; i++) {
        double re = (d.u[2 * i] - d.re) * d.scale, im = (d.u[2 * i + 1] - d.im) * d.scale;
        sum += re * re + im * im;
        max = sg_max(max, re * re + im * im);
    }
    return (sg_tally){.sum = sum, .max = max};
}

double sg_norm_inf(int threads, size_t count, size_t width, const double *u, double complex centre)
{
    distance d = {u, creal(centre), cimag(centre), 1};
    sg_tally found =
        sg_sweep(threads, count, 1, width == 1 ? largest_distance : largest_square_distance, &d);
    if (width == 2 && (found.max < 1e-280 || found.max > 1e280)) { /* squares left the range */
        d.scale = found.max < 1 ? 0x1p600 : 0x1p-600;
        found = sg_sweep(threads, count, 1, largest_square_distance, &d);
    }
    if (isnan(found.sum))
        return INFINITY;
    return width == 1 ? found.max : sqrt(found.max) / d.scale;
}

SG_VECTOR static void fill_copies(size_t count, size_t width, const double *restrict value,
                                  double *restrict to)
{
    for (size_t i = 0; width == 1 && i < count; i++)
        to[i] = *value;
    for (size_t i = 0; width > 1 && i < count; i++)
        for (size_t j = 0; j < width; j++)
            to[i * width + j] = value[j];
}

void sg_fill_points(size_t count, size_t width, const double *value, double *to)
{
    fill_copies(count, width, value, to);
}

SG_VECTOR static void transpose(size_t rows, size_t columns, const double *restrict from,
                                size_t from_pitch, double *restrict to, size_t to_pitch)
{
    size_t i = 0;
    for (; i + 4 <= rows; i += 4) {
        size_t j = 0;
        for (; j + 4 <= columns; j += 4) {
            sg_vector4 row[4];
            for (size_t k = 0; k < 4; k++)
                row[k] = *(const sg_vector4 *)(from + (i + k) * from_pitch + j);
#pragma GCC unroll 4
            for (size_t k = 0; k < 4; k++)
                *(sg_vector4 *)(to + (j + k) * to_pitch + i) =
                    (sg_vector4){row[0][k], row[1][k], row[2][k], row[3][k]};
        }
        for (; j < columns; j++)
            for (size_t k = i; k < i + 4; k++)
                to[j * to_pitch + k] = from[k * from_pitch + j];
    }
    for (; i < rows; i++)
        for (size_t j = 0; j < columns; j++)
            to[j * to_pitch + i] = from[i * from_pitch + j];
}

void sg_transpose(size_t rows, size_t columns, const double *from, size_t from_pitch, double *to,
                  size_t to_pitch)
{
    if ((columns == 1 && from_pitch == 1) || (rows == 1 && to_pitch == 1))
        memcpy(to, from, rows * columns * sizeof *to);
    else
        transpose(rows, columns, from, from_pitch, to, to_pitch);
}

SG_VECTOR static void copy_part(size_t count, const double *from, size_t from_width, double *to,
                                size_t to_width)
{
    if (from_width == 1 && to_width == 1)
        memmove(to, from, count * sizeof *to);
    else if (from_width == 2 && to_width == 1) /* which can then be vectorised */
        for (size_t i = 0; i < count; i++)
            to[i] = from[2 * i];
    else
        for (size_t i = 0; i < count; i++)
            to[i * to_width] = from[i * from_width];
}

void sg_gather_part(size_t count, size_t width, const double *values, double *plane)
{
    copy_part(count, values, width, plane, 1);
}

void sg_scatter_part(size_t count, size_t width, const double *plane, double *values)
{
    copy_part(count, plane, 1, values, width);
}
