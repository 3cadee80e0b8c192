/* One axis of a domain with walls: its points, and the basis that interpolates on them. */
#ifndef SG_SPACES_WALLS_AXIS_H
#define SG_SPACES_WALLS_AXIS_H

#include "spaces/space.h"
#include "spaces/walls/lines.h"

/* The most points of an axis whose matrices are dense: their eigenproblem then takes seconds. */
enum { SG_MAX_DENSE_POINTS = 2200 };

typedef struct sg_wall_axis sg_wall_axis;

/* What a derivative must know of the values that it is given. */
typedef struct {
    bool odd;            /* about the walls of a sine or cosine series */
    double vanishing[2]; /* their order at a singular face */
} sg_symmetry;

/* How a series continues past its ends. */
typedef enum { SG_NOT_EXTENDED, SG_REPEATED, SG_MIRRORED_EVENLY, SG_MIRRORED_ODDLY } sg_extension;

/* `create` fills in the axis as a trigonometric series or as elements; the rest of this folder
 * knows no third shape. */
typedef struct {
    const char *name;
    bool (*suits)(const sg_pde *pde, int axis);
    bool (*fits)(const sg_pde *pde, int axis, size_t resolution); /* within its limit on points */
    void (*create)(sg_wall_axis *a, const sg_grid_request *request); /* it may fail the pool */
    void (*interpolation)(const sg_wall_axis *a, double x, double *weight);
    bool is_dense; /* its transforms are matrix products, and not the FFT */
    sg_extension extension;
} sg_basis;

extern const sg_basis sg_fourier_basis, sg_sine_basis, sg_cosine_basis, sg_legendre_basis;

struct sg_wall_axis {
    const sg_basis *basis;
    int index;
    double lower, upper;
    size_t resolution, points;
    double *x, *weight;
    const sg_line_map *derivative[4]; /* the first, by the symmetry of its operand */
    const sg_line_map *analysis;      /* from values to coefficients */
    double *level;                    /* the least resolution that has each coefficient */

    /* A trigonometric series. Coefficients past `modes` are 0. */
    const sg_line_map *synthesis;
    size_t modes;
    double *wavenumber;

    /* Legendre elements. Each has its own points, so that there are two at an edge. */
    size_t elements, *start;
    double *edge, *barycentric;
    bool singular[2];
};

static inline bool sg_is_trigonometric(const sg_wall_axis *a)
{
    return a->synthesis;
}

/* The map that takes derivative number `taken` of such values to the next. */
static inline const sg_line_map *sg_next_derivative(const sg_wall_axis *a, sg_symmetry of,
                                                    int taken)
{
    if (sg_is_trigonometric(a))
        return a->derivative[(of.odd + taken) % 2];
    return a->derivative[(of.vanishing[0] - taken >= 0.5) + 2 * (of.vanishing[1] - taken >= 0.5)];
}

/* legendre.c: point j of Lobatto's or Radau's rule of degree n on [-1, 1], and its weight. */
double sg_quadrature_point(size_t n, size_t j, bool radau, double *weight);

/* trigonometric.c: samples the interpolant of `from` uniform points at `to` others, by FFT. */
const sg_line_map *sg_resampler(sg_pool *pool, const sg_basis *basis, size_t from, size_t to,
                                int threads);

/* The same for one line of a sine or cosine series, term by term. If they are few, that is quicker,
 * and needs no plans. */
const sg_line_map *sg_series_sum(sg_pool *pool, const sg_wall_axis *axis, size_t to);

/* reflection.c: whether the solution stays smooth when it is mirrored in both walls of the axis,
 * with a change of sign if `odd`; and if so, whether a tree's values then change sign. */
bool sg_reflects_smoothly(const sg_pde *pde, int axis, bool odd);
bool sg_reflects_oddly(const sg_pde *pde, int axis, bool fields_are_odd, const sg_expr *e);

/* breaks.c: the walls, the user's breaks and the places where a formula switches, in order. Gives
 * the number of pieces between them, or 0 if they do not fit. */
enum { SG_MAX_PIECES = 400 };
size_t sg_find_pieces(const sg_pde *pde, int axis, double edge[SG_MAX_PIECES + 1]);

#endif
