/* Lagrange's interpolation through unequal steps. No sum here has terms of both signs. */
#include "integrators/adams_stencil.h"

#include "core/sweep.h"

sg_stencil sg_stencil_of(const double *gap, int known, int order, double h)
{
    sg_stencil stencil = {order, {0}};
    for (int i = 1; i < known; i++)
        stencil.behind[i] = stencil.behind[i - 1] + gap[i - 1] / h;
    return stencil;
}

/* Of Lagrange's polynomial of each of the `count` newest values. */
static void find_denominators(const sg_stencil *stencil, int count, double *product)
{
    for (int i = 0; i < count; i++) {
        double own = 1;
        for (int k = 0; k < i; k++) {
            double gap = stencil->behind[i] - stencil->behind[k];
            product[k] *= gap, own *= -gap;
        }
        product[i] = own;
    }
}

static double at_end(const sg_stencil *stencil, int count)
{
    double product = 1;
    for (int k = 0; k < count; k++)
        product *= 1 + stencil->behind[k];
    return product;
}

void sg_stencil_extrapolation(const sg_stencil *stencil, int count, double *share)
{
    double all = at_end(stencil, count);
    find_denominators(stencil, count, share);
    for (int i = 0; i < count; i++)
        share[i] = all / ((1 + stencil->behind[i]) * share[i]);
}

/* Each pass multiplies all the polynomials but one by s + behind[k], a few of them at once. */
SG_VECTOR static void multiply_out(const sg_stencil *stencil, sg_stencil_row *basis)
{
    int q = stencil->order;
    double scale[SG_STENCIL_WIDTH] = {0};
    find_denominators(stencil, q, scale);
    scale[q] = at_end(stencil, q);
    for (int first = 0; first <= q; first += 4) {
        sg_vector4 p[SG_ADAMS_MOST_POINTS + 1];
        for (int i = 0; i < 4; i++)
            p[0][i] = first + i <= q ? 1 / scale[first + i] : 0;
        for (int k = 0; k < q; k++) {
            const sg_vector4 index = first + (sg_vector4){0, 1, 2, 3};
            const sg_vector4 has_root = -__builtin_convertvector(index != k, sg_vector4);
            const sg_vector4 constant = 1 - has_root + has_root * stencil->behind[k];
            p[k + 1] = has_root * p[k];
            for (int m = k; m > 0; m--)
                p[m] = has_root * p[m - 1] + constant * p[m];
            p[0] *= constant;
        }
        for (int m = 0; m <= q; m++)
            *(sg_vector4 *)(basis[m] + first) = p[m];
    }
}

void sg_stencil_basis(const sg_stencil *stencil, sg_stencil_row *basis)
{
    multiply_out(stencil, basis);
}

double sg_stencil_spread(const sg_stencil *stencil, int count)
{
    double product = 1;
    for (int k = 1; k < count; k++)
        product *= (1 + stencil->behind[k]) / (1 + k);
    return product;
}
