/* Linear algebra on small matrices. */
#include "analyse/dense.h"

#include <math.h>

double sg_max_norm(const double *values, size_t count)
{
    double largest = 0;
    for (size_t i = 0; i < count && !isnan(largest); i++)
        largest = fabs(values[i]) <= largest ? largest : fabs(values[i]);
    return largest;
}

void sg_factor_lq(double *rows, size_t count, size_t width, double tolerance, double *lower)
{
    for (size_t i = 0; i < count; i++) {
        double *row = rows + i * width, *shares = lower + i * count;
        double square = sg_dot(row, row, width);
        bool is_new = square > tolerance * tolerance * sg_dot(shares, shares, i) && square > 0;
        shares[i] = is_new ? sqrt(square) : 0;
        double scale = is_new ? 1 / shares[i] : 0;
        for (size_t k = 0; k < width; k++)
            row[k] *= scale;
        for (size_t later = i + 1; later < count; later++) {
            double share = lower[later * count + i] = sg_dot(rows + later * width, row, width);
            if (share != 0)
                sg_add_multiple(rows + later * width, -share, row, width);
        }
    }
}

bool sg_factor_cholesky(double *matrix, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        double *row = matrix + i * count;
        for (size_t j = 0; j < i; j++)
            row[j] = (row[j] - sg_dot(row, matrix + j * count, j)) / matrix[j * count + j];
        double square = row[i] - sg_dot(row, row, i);
        if (!(square > 0))
            return false;
        row[i] = sqrt(square);
    }
    return true;
}

void sg_solve_lower(const double *lower, size_t count, double *vector)
{
    for (size_t i = 0; i < count; i++) {
        const double *row = lower + i * count;
        vector[i] = row[i] != 0 ? (vector[i] - sg_dot(row, vector, i)) / row[i] : 0;
    }
}

void sg_solve_upper(const double *lower, size_t count, double *vector)
{
    for (size_t i = count; i-- > 0;) {
        const double *row = lower + i * count;
        vector[i] = row[i] != 0 ? vector[i] / row[i] : 0;
        sg_add_multiple(vector, -vector[i], row, i);
    }
}
