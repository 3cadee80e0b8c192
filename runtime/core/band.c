/* Elimination by columns, which skips the zeros at the ends of each. */
#include "core/band.h"

#include <math.h>

sg_band sg_band_create(sg_pool *pool, size_t n, size_t reach)
{
    sg_band a = {n, reach, .column = SG_TAKE(pool, n, struct sg_band_column)};
    a.at = SG_TAKE(pool, sg_band_doubles(&a), double);
    return a;
}

static void swap(double *x, size_t i, size_t j)
{
    double kept = x[i];
    x[i] = x[j], x[j] = kept;
}

void sg_band_factor(sg_band *a, double *weight)
{
    for (size_t k = 0; k < a->n; k++)
        a->column[k].top = k;
    for (size_t k = 0, right = 0; k < a->n; k++) {
        double *own = sg_band_column(a, k);
        size_t pivot = k, bottom = k + a->reach < a->n ? k + a->reach : a->n - 1;
        while (bottom > k && own[bottom] == 0)
            bottom--;
        for (size_t i = k + 1; i <= bottom; i++)
            if (fabs(own[i]) * weight[i] > fabs(own[pivot]) * weight[pivot])
                pivot = i;
        a->column[k].pivot = pivot, a->column[k].bottom = bottom;
        swap(own, k, pivot);
        swap(weight, k, pivot);
        own[k] = 1 / own[k];
        for (size_t i = k + 1; i <= bottom; i++)
            own[i] *= own[k];
        right = pivot + a->reach > right ? pivot + a->reach : right;
        for (size_t j = k + 1; j <= right && j < a->n; j++) {
            double *other = sg_band_column(a, j);
            swap(other, k, pivot);
            double factor = other[k];
            if (factor == 0)
                continue;
            a->column[j].top = k < a->column[j].top ? k : a->column[j].top;
            for (size_t i = k + 1; i <= bottom; i++)
                other[i] -= factor * own[i];
        }
    }
}

void sg_band_solve(const sg_band *a, double *b)
{
    for (size_t k = 0; k < a->n; k++) {
        swap(b, k, a->column[k].pivot);
        const double *own = sg_band_column(a, k), known = b[k];
        for (size_t i = k + 1; i <= a->column[k].bottom; i++)
            b[i] -= known * own[i];
    }
    for (size_t k = a->n; k-- > 0;) {
        const double *own = sg_band_column(a, k), known = b[k] *= own[k];
        for (size_t i = a->column[k].top; i < k; i++)
            b[i] -= known * own[i];
    }
}
