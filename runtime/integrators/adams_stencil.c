/* Lagrange's interpolation through unequal steps. No sum here has terms of both signs. */
#include "integrators/adams_stencil.h"

#include <string.h>

sg_stencil sg_stencil_of(const double *gap, int known, int order, double h)
{
    sg_stencil stencil = {order, {0}};
    for (int i = 1; i < known; i++)
        stencil.behind[i] = stencil.behind[i - 1] + gap[i - 1] / h;
    return stencil;
}

static double denominator(const sg_stencil *stencil, int count, int i)
{
    double product = 1;
    for (int k = 0; k < count; k++)
        product *= k == i ? 1 : stencil->behind[k] - stencil->behind[i];
    return product;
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
    for (int i = 0; i < count; i++)
        share[i] = all / ((1 + stencil->behind[i]) * denominator(stencil, count, i));
}

/* Multiplies a polynomial of this degree by s + a. */
static void add_root(double *p, int degree, double a)
{
    for (int m = degree + 1; m > 0; m--)
        p[m] = p[m - 1] + a * p[m];
    p[0] *= a;
}

void sg_stencil_basis(const sg_stencil *stencil, double basis[][SG_ADAMS_MOST_POINTS])
{
    int q = stencil->order;
    double *all = memset(basis[q], 0, sizeof *basis);
    all[0] = 1;
    for (int k = 0; k < q; k++) {
        for (int i = 0; i < k; i++)
            add_root(basis[i], k - 1, stencil->behind[k]);
        memcpy(basis[k], all, sizeof *basis);
        add_root(all, k, stencil->behind[k]);
    }
    for (int i = 0; i <= q; i++) {
        double scale = 1 / (i < q ? denominator(stencil, q, i) : at_end(stencil, q));
        for (int m = 0; m <= q; m++)
            basis[i][m] *= scale;
    }
}

double sg_stencil_spread(const sg_stencil *stencil, int count)
{
    double product = 1;
    for (int k = 1; k < count; k++)
        product *= (1 + stencil->behind[k]) / (1 + k);
    return product;
}
