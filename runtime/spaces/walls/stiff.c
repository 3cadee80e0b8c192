/* Chooses each field's modes, and which pieces of an operator go into L. */
#include "spaces/walls/stiff.h"

#include <math.h>

/* Limits on the dense blocks of one family, whose eigenproblems take about 10 ns times the sum of
 * their sizes cubed. Past them a piece only stabilises. */
static const double MOST_BLOCK_WORK = 3e8, MOST_BLOCK_ENTRIES = 4e6;

/* A diffusivity that varies more than this about its mean holds explicit steps back. */
static const double STIFF_VARIATION = 0.3;

static int order_of(sg_axis_operator op)
{
    return op.count ? sg_chain_order(op.chain) : 0;
}

static void join(int *family, int fields, int f, int g)
{
    int low = family[f] < family[g] ? family[f] : family[g], high = family[f] + family[g] - low;
    for (int i = 0; i < fields; i++)
        family[i] = family[i] == high ? low : family[i];
}

/* The operator whose eigenfunctions suit these fields best: that of the highest even order, and if
 * possible one that acts along this axis alone, and is exact. */
static sg_axis_operator principal_operator(const sg_stiff_part *part, uint32_t fields, int axis,
                                           sg_chain *laplacian)
{
    sg_axis_operator best = {0};
    int best_rank = 0;
    for (const sg_piece *p = part->piece; p < part->piece + part->pieces; p++) {
        int order = order_of(p->factor[axis]);
        size_t elsewhere = p->factor[(axis + 1) % 3].count + p->factor[(axis + 2) % 3].count;
        int rank = order % 2 ? 1 : 4 * order + 2 * (elsewhere == 0) + p->exact;
        if (fields >> p->field & 1 && order > 0 && rank > best_rank) {
            best = order % 2 ? (sg_axis_operator){laplacian, 1} : p->factor[axis];
            best_rank = rank;
        }
    }
    return best;
}

/* Coupled fields that have the same conditions share their modes. */
static sg_status choose_modes(const sg_wall_grid *g, sg_stiff_part *part, int axis,
                              sg_failure *error)
{
    sg_chain laplacian = sg_plain_chain(g->grid.forest, 2);
    sg_status status = SG_OK;
    for (int f = 0; !status && f < g->grid.fields; f++) {
        if (part->modes[f][axis])
            continue;
        uint32_t sharers = 0;
        for (int h = f; h < g->grid.fields; h++)
            sharers |= (uint32_t)(part->family[h] == part->family[f] &&
                                  g->subspace[h][axis] == g->subspace[f][axis])
                       << h;
        status = sg_find_modes(g, axis, g->subspace[f][axis],
                               principal_operator(part, sharers, axis, &laplacian),
                               &part->modes[f][axis], error);
        for (int h = f; h < g->grid.fields; h++)
            part->modes[h][axis] = sharers >> h & 1 ? part->modes[f][axis] : part->modes[h][axis];
    }
    return status;
}

/* The one axis along which a piece couples modes; -1 if there is none, or -2 if several. */
static int coupled_axis(const sg_piece *p, int dims)
{
    int axis = -1;
    for (int d = 0; d < dims; d++)
        if (p->projection[d].couples)
            axis = axis == -1 ? d : -2;
    return axis;
}

static bool has_same_modes(const sg_stiff_part *part, const sg_piece *p, int dims)
{
    for (int d = 0; d < dims; d++)
        if (part->modes[p->row][d]->synthesis != part->modes[p->field][d]->synthesis)
            return false;
    return true;
}

/* A second derivative whose symmetric part is diagonal leaves only a first, which is not stiff. */
static bool is_nearly_diagonal(const sg_piece *p, int axis)
{
    return p->row == p->field && p->order == 2 && order_of(p->factor[axis]) == 2 &&
           p->factor[(axis + 1) % 3].count + p->factor[(axis + 2) % 3].count == 0 &&
           cimag(p->phase) == 0;
}

static bool affords_blocks(const sg_wall_grid *g, const sg_stiff_part *part, int family, int axis)
{
    double size = 0, blocks = 1;
    for (int f = 0; f < g->grid.fields; f++)
        size += part->family[f] == family ? (double)part->modes[f][axis]->count : 0;
    for (int d = 0; d < g->grid.dims; d++)
        blocks *= d == axis ? 1 : (double)g->axis[d].points;
    return !g->grid.pde->givens && !(axis == 0 && g->grid.cluster) &&
           blocks * size * size <= MOST_BLOCK_ENTRIES &&
           blocks * size * size * size <= MOST_BLOCK_WORK;
}

/* A short wave sees the whole axis, so its couplings measure the coefficient's spread. */
double sg_variation_across(const sg_stiff_part *part, const sg_piece *p, int axis)
{
    const sg_projection *along = &p->projection[axis];
    size_t n = part->modes[p->row][axis]->count;
    if (p->order != 2 || p->row != p->field || !along->couples || order_of(p->factor[axis]) > 0)
        return 0;
    const double *column = along->matrix->at + along->matrix->map.rows * (n / 2);
    double others = 0;
    for (size_t i = 0; i < n; i++)
        others += i == n / 2 ? 0 : column[i] * column[i];
    return sqrt(others) / (fabs(column[n / 2]) + 1e-300);
}

/* Whether blocks along this axis are a waste. Where a diffusivity varies along another too, they
 * pay only if they alone spare the implicit method, whose elimination along lines is far cheaper.
 */
static bool is_outvaried(const sg_stiff_part *part, const sg_piece *own, int axis, int dims)
{
    double variation = sg_variation_across(part, own, axis), other = 0;
    for (const sg_piece *p = part->piece; p < part->piece + part->pieces; p++) {
        if (part->family[p->row] != part->family[own->row])
            continue;
        if (p->row != p->field || cimag(p->phase) != 0)
            return false;
        for (int d = 0; d < dims; d++)
            other = d == axis ? other : fmax(other, sg_variation_across(part, p, d));
    }
    return variation > 0 && other > (variation > STIFF_VARIATION ? STIFF_VARIATION : 0);
}

static void assign_roles(const sg_wall_grid *g, sg_stiff_part *part)
{
    int dims = g->grid.dims;
    for (const sg_piece *p = part->piece; p < part->piece + part->pieces; p++) {
        int axis = coupled_axis(p, dims), family = part->family[p->row];
        if (axis >= 0 && p->exact && part->dense_axis[family] < 0 && !is_nearly_diagonal(p, axis) &&
            !is_outvaried(part, p, axis, dims) && affords_blocks(g, part, family, axis))
            part->dense_axis[family] = axis;
    }
    for (sg_piece *p = part->piece; p < part->piece + part->pieces; p++) {
        int axis = coupled_axis(p, dims);
        if (p->exact && (axis == -1 || axis == part->dense_axis[part->family[p->row]]))
            p->role = SG_ABSORBED;
        else if (has_same_modes(part, p, dims))
            p->role = SG_STABILISING;
    }
}

sg_status sg_find_stiff_part(sg_wall_grid *g, const sg_expr *const *rate, sg_stiff_part *part,
                             sg_failure *error)
{
    sg_forest *forest = g->grid.forest;
    int fields = g->grid.fields;
    sg_linearisation terms = sg_linearise(forest, rate, fields);
    size_t *piece_of = SG_TAKE(forest->pool, terms.count, size_t);
    bool *absorbed = SG_TAKE(forest->pool, terms.count, bool);
    *part = (sg_stiff_part){.piece = SG_TAKE(forest->pool, terms.count, sg_piece)};
    sg_status status = sg_wall_agree(g, SG_OK, error);
    if (status || (status = sg_collect_pieces(g, &terms, part, piece_of, error)))
        return status;
    for (int f = 0; f < fields; f++)
        part->family[f] = f, part->dense_axis[f] = -1;
    for (size_t i = 0; i < part->pieces; i++)
        join(part->family, fields, part->piece[i].row, part->piece[i].field);
    for (int d = 0; d < g->grid.dims; d++) {
        status = status ? status : choose_modes(g, part, d, error);
        for (sg_piece *p = part->piece; !status && p < part->piece + part->pieces; p++)
            status = sg_project(g, d, p->factor[d], part->modes[p->field][d],
                                part->modes[p->row][d], &p->projection[d], error);
    }
    if (!status) {
        assign_roles(g, part);
        for (size_t i = 0; i < terms.count; i++)
            absorbed[i] = piece_of[i] != SIZE_MAX && part->piece[piece_of[i]].role == SG_ABSORBED;
        sg_remove_terms(forest, rate, fields, &terms, absorbed, part->rest);
    }
    return sg_wall_agree(g, status, error);
}
