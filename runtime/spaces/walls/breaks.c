/* Cuts an axis into pieces on which an equation's data are smooth. */
#include "spaces/walls/axis.h"

#include "features/switches.h"

#include <math.h>
#include <string.h>

enum { MOST_SWITCHES = 64 };

/* In half-widths: the length over which a Gaussian falls to rounding. */
static const double PEAK_ELEMENT = 12;

/* Of the axis: the half-width of a peak that needs about 500 points along it. */
static const double TOO_NARROW = 0.003;

/* Edges closer than this share of the axis are one. */
static const double CLOSEST = 1e-9;

typedef struct {
    const sg_pde *pde;
    int axis;
    double *edge;
    size_t pieces, limit;
} cutting;

static void cut(cutting *c, double at)
{
    double gap = CLOSEST * (c->edge[c->pieces] - c->edge[0]);
    size_t i = 1;
    while (i < c->pieces && c->edge[i] < at)
        i++;
    if (at - c->edge[i - 1] < gap || c->edge[i] - at < gap || c->pieces == c->limit)
        return;
    memmove(c->edge + i + 1, c->edge + i, (++c->pieces - i) * sizeof *c->edge);
    c->edge[i] = at;
}

/* A peak that is too narrow for any affordable degree gets elements of its own. */
static void cut_around(cutting *c, const sg_feature *feature)
{
    double centre = feature->centre[c->axis], half_width = feature->half_width[c->axis];
    if (half_width > TOO_NARROW * (c->edge[c->pieces] - c->edge[0]))
        return;
    for (size_t i = 1; i < c->pieces; i++)
        if (fabs(c->edge[i] - centre) < 2 * half_width)
            return;
    for (int side = -1; side <= 1; side++)
        cut(c, centre + side * PEAK_ELEMENT * half_width);
}

size_t sg_find_pieces(const sg_pde *pde, int axis, double edge[SG_MAX_PIECES + 1])
{
    const sg_axis *a = &pde->axis[axis];
    if (a->break_count + MOST_SWITCHES >= SG_MAX_PIECES)
        return 0;
    cutting c = {pde, axis, edge, 1, MOST_SWITCHES + 1};
    edge[0] = a->lower, edge[1] = a->upper;
    for (const sg_switch *s = pde->switches; s; s = s->next)
        for (size_t i = 0; s->variable == axis && i < s->roots && i < MOST_SWITCHES; i++)
            cut(&c, s->root[i]);
    for (size_t i = 0; i < pde->feature_count; i++)
        cut_around(&c, &pde->features[i]);
    c.limit = SG_MAX_PIECES;
    for (size_t i = 0; i < a->break_count; i++)
        cut(&c, a->breaks[i]);
    return c.pieces;
}
