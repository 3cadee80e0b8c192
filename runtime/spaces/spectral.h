/* The band space: one field on a periodic grid, or a sine series, kept as Fourier coefficients.
 *
 * A state is a block of rows. In 2D and 3D it lies as the transform leaves it. In 1D it is one row
 * in order of wavenumber, of which only the band in use is ever touched. */
#ifndef SG_SPACES_SPECTRAL_H
#define SG_SPACES_SPECTRAL_H

#include "core/exponential.h"
#include "spaces/grid.h"

/* A set of points on which products are formed. */
typedef struct {
    sg_transform *synthesis, *analysis;
    size_t size;  /* points on all ranks together */
    size_t modes; /* that `analysis` gives on this rank */
    size_t band;  /* 1D: the highest mode that it carries */
    bool paired;  /* the state is real but `analysis` is complex, to take two fields at once */
} sg_level;

typedef struct {
    sg_grid grid;
    size_t period[SG_MAX_DIMS]; /* points along each axis, counting a sine series' mirror image */
    double unit[SG_MAX_DIMS];   /* the wavenumber of mode 1 */
    bool mirrored; /* the points run from wall to wall, and the state is odd about both */
    int axis[3];   /* of each index of a state, or -1 */
    size_t count[3];
    double *mode[3]; /* the signed mode number at each value of each index */
    size_t centre;   /* 1D: where mode 0 lies */
    sg_level own;    /* the grid's own points */
    /* For products. In 1D they run from a few points to 3/2 of the grid's own, which leaves a
     * square free of aliasing. Otherwise there is only `own`, and the 2/3 rule does that. */
    sg_level *levels;
    int level_count;
    size_t capacity; /* complex numbers that a work array needs, at any level */
    double *points;  /* work arrays, free for any flow to use */
    double complex *modes;
} sg_spectral;

/* The part of each row that a state of this band uses. */
static inline sg_span sg_spectral_span(const sg_spectral *s, size_t band)
{
    if (s->grid.dims > 1)
        return (sg_span){0, s->count[2]};
    return (sg_span){s->grid.width == 2 ? s->centre - band : 0, s->centre + band + 1};
}

static inline size_t sg_spectral_rows(const sg_spectral *s)
{
    return s->count[0] * s->count[1];
}

/* Lays u out in s->modes, for the level's synthesis. The level must carry u's band. */
void sg_spectral_spread(sg_spectral *s, const sg_level *level, const sg_state *u);

/* The values of u at the level's points. Destroys s->modes. */
void sg_spectral_sample(sg_spectral *s, const sg_level *level, const sg_state *u, double *points);

/* u += scale times modes that are laid out as the level's analysis leaves them. */
void sg_spectral_add(const sg_spectral *s, const sg_level *level, double scale,
                     const double complex *modes, sg_state *u);

/* The same on a paired level, with the imaginary part of the field that the modes stand for. */
void sg_spectral_add_imaginary(const sg_spectral *s, const sg_level *level, double scale,
                               const double complex *modes, sg_state *u);

/* direction . k for each mode of a transform of the level, or 0 where the level drops the mode. */
void sg_spectral_waves(const sg_spectral *s, const sg_level *level, const sg_transform *transform,
                       const double *direction, double *wave);

/* The first level that carries this band, or else the last. */
const sg_level *sg_spectral_level(const sg_spectral *s, size_t band);

/* spectrum.c: what the coefficients say of the field. */

typedef struct {
    double complex mean;
    double amplitude; /* at least max |u - mean| */
    double slope;     /* at least max |direction . grad u| */
} sg_survey;

sg_survey sg_spectral_survey(const sg_spectral *s, const sg_state *u, const double *direction);

/* 1D: narrows the band by dropping modes that are below `noise`, or that sum to at most `budget`.
 * Returns the size of the last mode that is kept. */
double sg_spectral_trim(const sg_spectral *s, sg_state *u, double budget, double noise);

sg_resolution sg_spectral_resolution(sg_grid *grid, sg_state *u, const double *scale);

#endif
