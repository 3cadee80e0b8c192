/* The space of any domain that has walls: chooses a basis for each axis, and judges resolution. */
#include "spaces/walls/flow.h"

#include "core/lapack.h"
#include "core/sweep.h"
#include "spaces/plain.h"

#include <string.h>

/* An axis takes the first that suits it. */
static const sg_basis *const bases[] = {&sg_fourier_basis, &sg_sine_basis, &sg_cosine_basis,
                                        &sg_legendre_basis};

/* Of the coefficients. Galerkin's last few can be far smaller than the error. */
static const double TAIL_SHARE = 0.15;

/* Legendre's points are pi/2 times as far apart in the middle as an array's. With fewer than this,
 * a coarser check aliases noise into the long waves. Past so many on an axis the margin costs too
 * much. */
static const double POINTS_PER_CELL = 2;
enum { DEAR_AXIS = 128 };

static const sg_basis *basis_of(const sg_pde *pde, int axis)
{
    const sg_basis *const *basis = bases;
    while (!(*basis)->suits(pde, axis))
        basis++;
    return *basis;
}

sg_status sg_wall_agree(const sg_wall_grid *g, sg_status status, sg_failure *error)
{
    sg_status own = g->grid.forest->pool->failed ? SG_NO_MEMORY : status;
    status = (sg_status)sg_grid_agree(&g->grid, (int)own);
    if (status == SG_NO_MEMORY)
        return SG_FAIL(error, status, "there is not enough memory for the grid");
    return status == own ? status
                         : SG_FAIL(error, status, "another process could not set up the grid");
}

/* Raises each coefficient along an axis to its largest, over the other axes and some fields. */
static void find_envelope(sg_wall_grid *g, int axis, int fields, const double *values,
                          const double *scale, double *envelope)
{
    sg_grid *grid = &g->grid;
    size_t n = grid->shape[axis], inner = axis == 2   ? 1
                                          : axis == 1 ? grid->shape[2]
                                                      : grid->shape[1] * grid->shape[2];
    for (size_t k = 0; k < (size_t)fields * grid->width; k++) {
        size_t f = k / grid->width;
        sg_gather_part(grid->points, grid->width, values + f * grid->stride + k % grid->width,
                       g->work[0]);
        sg_map_along(&g->box, axis, g->axis[axis].analysis, g->work[0], g->work[1]);
        for (size_t i = 0, j = axis ? 0 : g->first_plane; scale[f] > 0 && i < grid->points;
             j = j + 1 < n ? j + 1 : 0)
            for (size_t end = i + inner; i < end; i++)
                envelope[j] = sg_max(fabs(g->work[1][i]) / scale[f], envelope[j]);
    }
    sg_grid_reduce(grid, envelope, (int)n, SG_MAX);
}

static sg_resolution resolution(sg_grid *grid, sg_state *u, const double *scale)
{
    sg_wall_grid *g = (sg_wall_grid *)grid;
    sg_resolution found = {0};
    const double *potentials = NULL;
    double size[SG_MAX_FIELDS];
    int count = sg_find_potentials(g, u->data, &potentials, size);
    for (int d = 0; d < grid->dims; d++) {
        const sg_wall_axis *a = &g->axis[d];
        double *envelope = g->work[3], *by_level = envelope + a->points;
        memset(envelope, 0, a->points * sizeof *envelope);
        find_envelope(g, d, grid->fields, u->data, scale, envelope);
        if (count)
            find_envelope(g, d, count, potentials, size, envelope);
        memset(by_level, 0, (a->resolution + 1) * sizeof *by_level);
        for (size_t j = 0; j < a->points; j++) {
            size_t level = (size_t)fmin(round(a->level[j]), (double)a->resolution);
            by_level[level] = sg_max(envelope[j], by_level[level]);
        }
        sg_chop(by_level, a->resolution, a->resolution, TAIL_SHARE, d, &found);
    }
    return found;
}

static void interpolation(const sg_grid *grid, int axis, double x, double *weight)
{
    const sg_wall_axis *a = &((const sg_wall_grid *)grid)->axis[axis];
    double length = a->upper - a->lower;
    if (grid->pde->axis[axis].periodic)
        x -= length * floor((x - a->lower) / length);
    bool inside = x >= a->lower - 1e-12 * length && x <= a->upper + 1e-12 * length;
    a->basis->interpolation(a, inside ? x : a->lower, weight);
    weight[0] = inside ? weight[0] : NAN;
}

static void create_axis(const sg_grid_request *request, int d, sg_wall_axis *a)
{
    const sg_pde *pde = request->pde;
    *a = (sg_wall_axis){basis_of(pde, d), d, pde->axis[d].lower, pde->axis[d].upper,
                        .resolution = request->resolution[d]};
    a->basis->create(a, request);
}

static sg_status from_resolution(sg_grid *grid, const size_t *resolution, const double *values,
                                 double *result)
{
    sg_pool scratch = {0};
    sg_forest forest = sg_forest_fork(grid->forest, &scratch);
    sg_grid_request request = {grid->pde, &forest, .width = grid->width, .threads = grid->threads};
    sg_wall_axis source[SG_MAX_DIMS];
    memcpy(request.resolution, resolution, sizeof request.resolution);
    for (int d = 0; d < grid->dims; d++)
        create_axis(&request, d, &source[d]);
    sg_status status = sg_grid_agree(grid, scratch.failed)
                           ? SG_NO_MEMORY
                           : sg_wall_from_axes(grid, source, values, result);
    sg_pool_free(&scratch);
    return status;
}

static sg_status create(const sg_grid_request *request, sg_grid **made, sg_failure *error)
{
    static const sg_grid_kind kind = {SG_PLAIN_STATES,
                                      .resolution = resolution,
                                      .to_lattice = sg_wall_to_lattice,
                                      .from_lattice = sg_wall_from_lattice,
                                      .from_resolution = from_resolution,
                                      .interpolation = interpolation,
                                      .linear_map = sg_wall_linear_map,
                                      .semilinear = sg_wall_semilinear,
                                      .constraint_solver = sg_wall_constraint_solver};
    const sg_pde *pde = request->pde;
    sg_wall_grid g = {sg_grid_for(request, &kind), .first_plane = 0};
    size_t longest = 0;
    for (int d = 0; d < pde->dims; d++) {
        sg_wall_axis *a = &g.axis[d];
        create_axis(request, d, a);
        g.grid.shape[d] = a->points, g.grid.coordinate[d] = a->x, g.grid.weight[d] = a->weight;
        longest += a->points + a->resolution + 1;
    }
    sg_lattice share = sg_lattice_of(pde->dims, g.grid.shape, request->cluster);
    g.grid.first = share.first, g.grid.points = share.points;
    g.grid.stride = (share.points * request->width + 8) / 8 * 8;
    g.grid.doubles = g.grid.stride * (size_t)pde->fields;
    g.box = (sg_box){pde->dims,
                     request->threads,
                     {share.shape[0], share.shape[1], share.shape[2]},
                     request->cluster,
                     {0}};
    sg_slab_of(request->cluster, share.shape[0], &g.first_plane);
    sg_box_reserve(&g.box, g.grid.pool, share.shape);
    for (int i = 0; i < 4; i++)
        g.work[i] = SG_TAKE(g.grid.pool, i < 3 ? share.points : longest, double);
    sg_wall_grid *lasting = sg_pool_copy(g.grid.pool, &g, 1, sizeof g);
    sg_status status = sg_wall_agree(&g, pde->dims > 1 ? sg_lapack_load(error) : SG_OK, error);
    *made = (sg_grid *)lasting;
    return status ? status : sg_find_subspaces(lasting, error);
}

static sg_status applies(const sg_pde *pde, sg_failure *error)
{
    if (sg_pde_is_periodic(pde) && !sg_has_unknowns(pde))
        return SG_UNSUITED;
    for (int i = 0; i < pde->parts; i++)
        if (pde->part[i].flow)
            return sg_refuse_at(error, pde->part[i].origin,
                                "a flow of your own needs a periodic domain, since between walls "
                                "the solver chooses its own points");
    if ((sg_uses_of(pde, pde->whole.rate) | sg_uses_outside_rates(pde)) & SG_USES_MULTIPLIER)
        return sg_refuse_at(error, pde->whole.origin,
                            "a Fourier multiplier from `symbols` needs every axis to be periodic");
    for (int d = 0; d < pde->dims; d++)
        if (pde->axis[d].break_count > 100)
            return sg_refuse_at(error, pde->whole.origin,
                                "there are %zu breaks along %c; the limit is 100",
                                pde->axis[d].break_count, "xyz"[d]);
    return SG_OK;
}

static size_t round_resolution(const sg_pde *pde, int axis, size_t wanted)
{
    enum { LEAST = 8, ALWAYS_FITS = 40 };
    size_t n = wanted < LEAST ? LEAST : wanted;
    for (; n > 64; n++) { /* for the FFT */
        size_t rest = n;
        for (size_t p = 2; p <= 7; p++)
            while (rest % p == 0)
                rest /= p;
        if (rest == 1 && n % (basis_of(pde, axis)->is_dense ? 2 : 4) == 0)
            break;
    }
    if (!sg_flow_fits(pde, axis, n))
        return 0;
    return n <= ALWAYS_FITS || basis_of(pde, axis)->fits(pde, axis, n) ? n : 0;
}

static size_t first_resolution(const sg_pde *pde, int axis, double tolerance, bool *fixed_grid)
{
    size_t wanted = (size_t)(12 - 1.5 * log10(fmin(1, fmax(tolerance, 1e-14))));
    size_t for_array = pde->axis[axis].cells;
    if (basis_of(pde, axis)->is_dense && for_array < DEAR_AXIS)
        for_array = (size_t)fmin(POINTS_PER_CELL * (double)for_array, DEAR_AXIS);
    for (int f = 0; f < pde->fields; f++)
        if (pde->field[f].initial->uses & SG_USES_ARRAY && wanted < for_array)
            wanted = for_array;
    *fixed_grid = pde->discrete;
    if (pde->discrete)
        return pde->axis[axis].cells;
    while (!round_resolution(pde, axis, wanted))
        wanted = wanted * 2 / 3;
    return round_resolution(pde, axis, wanted);
}

static const char *basis_name(const sg_pde *pde, int axis, bool *is_dense)
{
    const sg_basis *basis = basis_of(pde, axis);
    *is_dense = basis->is_dense;
    return basis->name;
}

const sg_space_kind sg_wall_space = {"a series or Legendre elements along each axis, between walls",
                                     applies,
                                     first_resolution,
                                     round_resolution,
                                     create,
                                     basis_name,
                                     .has = SG_HAS_DERIVATIVES | SG_HAS_SEMILINEAR};
