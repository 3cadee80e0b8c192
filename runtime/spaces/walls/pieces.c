/* Gathers the stiff terms of an operator into pieces that factor along the axes. */
#include "spaces/walls/stiff.h"

#include "spaces/evaluator.h"

#include <math.h>
#include <string.h>

static int total_order(const sg_linear_term *term)
{
    return sg_term_order(term, 0) + sg_term_order(term, 1) + sg_term_order(term, 2);
}

/* The axis along which alone a term acts; -1 if there is none, or -2 if there are several. */
static int axis_of(const sg_factored_term *term, int dims)
{
    int axis = -1;
    for (int d = 0; d < dims; d++)
        if (term->chain[d].links > 0 || !sg_chain_is_constant(&term->chain[d]))
            axis = axis == -1 ? d : -2;
    return axis;
}

typedef int order_table[SG_MAX_FIELDS][SG_MAX_FIELDS];

/* A coupling of two fields is stiff if the way there and back takes as many derivatives as their
 * own terms do, as in a wave equation. Other couplings are stable when explicit. */
static bool closes_stiff_loop(order_table order, int f, int g)
{
    return order[f][g] >= 0 && order[g][f] >= 0 && (order[f][g] >= 2 || order[g][f] >= 2) &&
           order[f][g] + order[g][f] >= fmax(0, order[f][f]) + fmax(0, order[g][g]);
}

static bool is_worth_taking(const sg_wall_grid *g, order_table order, const sg_linear_term *term,
                            const sg_factored_term *factored)
{
    int own = total_order(term), axis = axis_of(factored, g->grid.dims);
    bool exact = term->summand && sg_equals(factored->other, 1);
    if (sg_weak_fields(g->grid.pde) >> term->row & 1)
        return false;
    if (term->row != term->field && !closes_stiff_loop(order, term->row, term->field))
        return false;
    if (own >= 2 || (term->row != term->field && own == order[term->row][term->field]))
        return true;
    if (axis < 0 || sg_is_trigonometric(&g->axis[axis]))
        return exact && axis == -1;
    /* A potential goes along with the second derivative, and so does the u_r / r of a Laplacian. */
    bool singular = false;
    for (int side = 0; side < 2; side++)
        singular |= g->axis[axis].singular[side] &&
                    sg_vanishing_order(g->grid.pde, sg_term_coefficient(g->grid.forest, term), axis,
                                       side) < 0;
    return own == 0 ? exact : singular;
}

sg_status sg_freeze(sg_wall_grid *g, const sg_expr *tree, double complex *middle, sg_failure *error)
{
    sg_grid *grid = &g->grid;
    sg_pool scratch = {0};
    sg_forest *lasting = grid->forest, passing = sg_forest_fork(lasting, &scratch);
    grid->forest = &passing;
    int fields = grid->fields + grid->pde->givens;
    double *values = SG_TAKE(&scratch, (size_t)(fields + 1) * grid->stride, double), x[SG_MAX_DIMS];
    double bound[2][2] = {{-INFINITY, -INFINITY}, {-INFINITY, -INFINITY}}; /* of -part and part */
    sg_evaluator *evaluator = NULL;
    sg_status status = sg_wall_agree(g, SG_OK, error);
    for (int f = 0; !status && f < fields; f++)
        if (tree->fields >> f & 1)
            status = sg_sample(grid, grid->pde->field[f].initial, grid->pde->start,
                               values + f * grid->stride, error);
    if (!status)
        status = sg_evaluator_create(grid, &tree, 1, NULL, NULL, &evaluator, error);
    for (int k = 0; !status && k < (tree->uses & SG_USES_TIME ? 12 : 1); k++) {
        double *result = values + (size_t)fields * grid->stride,
               t = k ? sg_scattered_point(grid->pde, k, x) : grid->pde->start;
        sg_evaluator_supply(evaluator, grid, values);
        status = sg_evaluate(evaluator, (double[SG_SCALARS]){[SG_TIME] = t}, &result, error);
        for (size_t i = 0; i < grid->points * grid->width; i++)
            for (int sign = 0; sign < 2 && isfinite(result[i]); sign++)
                bound[i % grid->width][sign] =
                    fmax(bound[i % grid->width][sign], sign ? result[i] : -result[i]);
    }
    sg_grid_reduce(grid, &bound[0][0], 4, SG_MAX);
    double re = (bound[0][1] - bound[0][0]) / 2, im = (bound[1][1] - bound[1][0]) / 2;
    /* Even a coefficient that starts at 0 should choose the basis. */
    *middle = sg_cartesian(isfinite(re) && re != 0 ? re : 1e-100,
                           isfinite(im) && tree->is_complex ? im : 0);
    grid->forest = lasting;
    sg_pool_free(&scratch);
    return status;
}

/* Terms along the same axis are summed if that may be symmetric, or if their order is the same. */
static bool can_join(const sg_piece *p, const sg_piece *term, int axis, int dims)
{
    for (int d = 0; d < dims; d++)
        if ((p->factor[d].count > 0) != (d == axis))
            return false;
    bool both_even = p->order % 2 == 0 &&
                     (term->order % 2 == 0 || (term->order == 1 && term->row == term->field));
    return axis >= 0 && p->row == term->row && p->field == term->field && p->exact == term->exact &&
           (both_even || p->order == term->order) &&
           fabs(cimag(term->phase * conj(p->phase))) < 1e-16;
}

static size_t add_term(sg_wall_grid *g, sg_stiff_part *part, const sg_linear_term *term,
                       const sg_factored_term *factored)
{
    int dims = g->grid.dims, axis = axis_of(factored, dims);
    double size = axis == -1 ? 1 : cabs(factored->constant);
    sg_piece own = {term->row, term->field, total_order(term), factored->constant / size,
                    .exact = term->summand && sg_equals(factored->other, 1)};
    size_t index = 0;
    while (index < part->pieces && !can_join(&part->piece[index], &own, axis, dims))
        index++;
    if (index == part->pieces && own.order < 2 && axis != -1 && own.row == own.field)
        return SIZE_MAX;
    if (index == part->pieces)
        part->piece[part->pieces++] = own;
    sg_piece *p = &part->piece[index];
    double weight = axis == -1 ? 1 : size * creal(own.phase * conj(p->phase));
    for (int d = 0; d < dims; d++) {
        sg_axis_operator *op = &p->factor[d];
        if (factored->chain[d].links == 0 && sg_chain_is_constant(&factored->chain[d]))
            continue;
        sg_chain *longer = sg_pool_grow(g->grid.forest->pool, op->chain, op->count, sizeof *longer);
        if (!longer)
            return SIZE_MAX;
        longer[op->count] = factored->chain[d];
        longer[op->count].weight = weight;
        *op = (sg_axis_operator){longer, op->count + 1};
        weight = 1;
    }
    return index;
}

sg_status sg_collect_pieces(sg_wall_grid *g, const sg_linearisation *terms, sg_stiff_part *part,
                            size_t *piece_of, sg_failure *error)
{
    order_table order;
    int highest = 0;
    memset(order, -1, sizeof order);
    for (size_t i = 0; i < terms->count; i++) {
        int *entry = &order[terms->term[i].row][terms->term[i].field];
        *entry = (int)fmax(*entry, total_order(&terms->term[i]));
        highest = *entry > highest ? *entry : highest;
    }
    sg_status status = SG_OK;
    for (int level = highest; level >= 0; level--) { /* so that lower terms find their piece */
        for (size_t i = 0; !status && i < terms->count; i++) {
            const sg_linear_term *term = &terms->term[i];
            if (total_order(term) != level)
                continue;
            sg_factored_term factored = sg_factor_term(g->grid.forest, g->grid.dims, term);
            double complex frozen = 1;
            piece_of[i] = SIZE_MAX;
            if (!is_worth_taking(g, order, term, &factored))
                continue;
            if (!sg_equals(factored.other, 1))
                status = sg_freeze(g, factored.other, &frozen, error);
            factored.constant *= frozen;
            if (!status && cabs(factored.constant) > 0)
                piece_of[i] = add_term(g, part, term, &factored);
        }
    }
    return sg_wall_agree(g, status, error);
}
