/* Between the modes of a real line, and those of the complex one that holds its points in pairs. */
#include "spaces/block_transform.h"

#include "core/sweep.h"
#include "core/vector_math.h"

/* Two complex numbers. Compilers do not vectorise a loop that runs both ways by themselves. */
typedef sg_vector4 pair;

/* Between the modes z of the packed line and the real line's own, for k and n/2 - k together:
 * z_k becomes scale * (a - i w b), where a and b are z_k + conj(z_(n/2-k)) and its difference. */
SG_VECTOR static void untangle(const sg_real_line *t, double scale, double way, double *z)
{
    const size_t half = t->half;
    const pair conjugate = {1, -1, 1, -1}, turn = way * conjugate;
    const double *sine = t->sine, *cosine = t->cosine;
    for (size_t k = 1; 2 * k < half; k += 2) {
        pair *low = (pair *)(z + 2 * k), *high = (pair *)(z + 2 * (half - k - 1)), x = *high;
        pair mirrored = conjugate * (pair){x[2], x[3], x[0], x[1]};
        pair a = *low + mirrored, b = *low - mirrored;
        pair turned = turn * *(const pair *)(cosine + 2 * k) * (pair){b[1], b[0], b[3], b[2]} -
                      *(const pair *)(sine + 2 * k) * b;
        x = scale * conjugate * (a - turned);
        *low = scale * (a + turned);
        *high = (pair){x[2], x[3], x[0], x[1]};
    }
    if (half % 4 == 2) /* the middle mode is its own mirror, and was in no pair */
        z[half] *= 2 * scale, z[half + 1] *= -2 * scale;
}

void sg_unpack_real_modes(const sg_real_line *line, double complex *modes)
{
    untangle(line, 0.5, 1, (double *)modes);
    modes[line->half] = creal(modes[0]) - cimag(modes[0]);
    modes[0] = creal(modes[0]) + cimag(modes[0]);
}

void sg_pack_real_modes(const sg_real_line *line, double complex *modes)
{
    double mean = creal(modes[0]), last = creal(modes[line->half]), *z = (double *)modes;
    z[0] = mean + last, z[1] = mean - last;
    untangle(line, 1, -1, z);
}

sg_real_line sg_real_line_create(sg_pool *pool, size_t n)
{
    size_t angles = n / 2 + 4;
    double *angle = SG_TAKE(pool, 3 * angles, double);
    if (!angle)
        return (sg_real_line){0};
    for (size_t k = 0; k < angles; k++)
        angle[k] = 2 * M_PI * (double)(k >> 1) / (double)n;
    sg_vector_sincos(angles, angle, angle + angles, angle + 2 * angles);
    return (sg_real_line){n / 2, angle + angles, angle + 2 * angles};
}
