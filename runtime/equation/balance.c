/* Whether sources and fluxes cancel, as they must where nothing else takes up the difference. */
#include "equation/constraints.h"

/* Of the integrals' size: a smaller sum is taken for rounding in typed numbers. */
static const double NEGLIGIBLE = 1e-6;

/* A sum that the two rules agree on to this share is no error of theirs. */
static const double AGREEMENT = 0.02;

const sg_expr *sg_starting_formula(const sg_pde *pde, const sg_expr *e)
{
    for (int f = 0; f < pde->fields; f++)
        if (e->fields >> f & 1 && pde->field[f].initial && pde->field[f].ground_norm == 0)
            e = sg_substitute(pde->forest, e, sg_pde_field_tree(pde->forest, pde, f),
                              pde->field[f].initial);
    return e;
}

/* The midpoint rule on a periodic axis; and otherwise Gauss's, with two points in each panel. */
static double place_of(const sg_axis *a, size_t i, size_t points)
{
    double offset = a->periodic ? 0.5 : i % 2 ? 1 / sqrt(3) : 1 - 1 / sqrt(3);
    return a->lower + (a->upper - a->lower) * ((double)i + offset) / (double)points;
}

void sg_add_to_balance(const sg_pde *pde, const sg_expr *e, int axis, int side, double t,
                       sg_balance *balance)
{
    static const size_t POINTS[][2] = {{1, 1}, {202, 526}, {38, 62}, {14, 22}}; /* by dimension */
    e = sg_starting_formula(pde, e);
    balance->is_unknown |= !sg_is_formula(e);
    for (int rule = 0; rule < 2 && !balance->is_unknown && !sg_equals(e, 0); rule++) {
        size_t n = POINTS[pde->dims - (axis >= 0)][rule], total = 1;
        double weight = 1, x[SG_MAX_DIMS] = {0};
        for (int d = 0; d < pde->dims; d++) {
            total *= d == axis ? 1 : n;
            weight *= d == axis ? 1 : (pde->axis[d].upper - pde->axis[d].lower) / (double)n;
        }
        for (size_t i = 0; i < total; i++) {
            size_t rest = i;
            for (int d = 0; d < pde->dims; d++) {
                const sg_axis *a = &pde->axis[d];
                x[d] = d != axis ? place_of(a, rest % n, n) : side ? a->upper : a->lower;
                rest /= d == axis ? 1 : n;
            }
            double complex value = weight * sg_expr_value(e, x, t);
            balance->sum[rule] += value;
            balance->size += rule * cabs(value);
        }
    }
}

bool sg_is_unbalanced(const sg_balance *b)
{
    return !b->is_unknown && cabs(b->sum[1]) > NEGLIGIBLE * b->size &&
           cabs(b->sum[1] - b->sum[0]) < AGREEMENT * cabs(b->sum[1]);
}
