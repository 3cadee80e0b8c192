/* Fourier collocation on a periodic box, for any number of fields. A state is its values or its
 * modes, whichever was last needed. Products are formed at the grid's own points; to dealias them,
 * an sg_semilinear keeps only a band of the modes. */
#ifndef SG_SPACES_FOURIER_H
#define SG_SPACES_FOURIER_H

#include "features/linear_part.h"
#include "spaces/space.h"

typedef struct sg_fourier {
    sg_grid grid;
    struct sg_fourier *whole; /* itself, unless it is a band */
    sg_transform *transform;
    size_t modes;         /* of a field, in this process */
    double normalisation; /* of the forward transform */
    double *mode[3];      /* the signed mode number at each value of each index of the transform */
    size_t kept[SG_MAX_DIMS]; /* the points whose modes lie in the band */
    bool is_dealiased;
    double *spare;    /* as large as a state, or in a band as a field's modes; free for any use */
    double *spectrum; /* room for the points along all axes */
} sg_fourier;

/* NULL if the grid is of another kind. */
sg_fourier *sg_fourier_of(sg_grid *grid);

/* Makes u->data the modes, of which the caller must multiply every one by the result. */
double sg_fourier_open_modes(sg_fourier *s, sg_state *u);

/* Of one field. The backward transform destroys its input. */
void sg_fourier_forward(sg_fourier *s, const double *values, double *modes);
void sg_fourier_backward(sg_fourier *s, double *modes, double *values);

/* band.c: the same points with only the modes that products keep, for transforms and symbols. It is
 * `s` itself if that is not dealiased; or NULL if the pool of its forest fails. */
sg_fourier *sg_band_of(sg_fourier *s);

/* From one field's modes on the whole grid. The result may be in band->spare. */
double *sg_modes_in_band(const sg_fourier *band, double *modes);

/* symbol.c: Fourier multipliers. */

/* The tree in the wavenumbers at each mode, as complex numbers. The last mode of an even axis is a
 * cosine, and takes the mean over both signs. Where a wavenumber is 0 and the tree is not finite,
 * it takes its limit, or 0 if there is none. */
sg_status sg_tabulate_symbol(sg_fourier *s, const sg_expr *symbol, double *table,
                             sg_failure *error);

/* factor * (re + i im) at each mode. An array that is all 0 is NULL, but both NULL stand for 1. */
typedef struct {
    double complex factor;
    const double *re, *im;
} sg_symbol;

sg_status sg_symbol_create(sg_fourier *s, const sg_expr *tree, sg_symbol *symbol,
                           sg_failure *error);

/* From every `step`-th of a table's complex numbers. */
sg_symbol sg_symbol_of_table(sg_fourier *s, const double complex *table, size_t step);

/* Modes, either as complex numbers or, if `apart` is not 0, as two planes that far apart. */
typedef struct {
    double *data;
    size_t apart;
} sg_modes;

/* to = gain * symbol * from, or that is added. */
void sg_symbol_apply(const sg_fourier *s, const sg_symbol *symbol, double gain, sg_modes from,
                     sg_modes to, bool add);

sg_status sg_fourier_linear_map(sg_grid *grid, const sg_linear_form *form, sg_linear_map **map,
                                sg_failure *error);

/* section.c: the same on one process, where the operands vary only along the bits of `axes`. */
sg_status sg_section_map(sg_grid *grid, const sg_linear_form *form, unsigned axes,
                         sg_linear_map **map, sg_failure *error);

/* waves.c: diagonalises a block of coupled fields, mode by mode. */
typedef struct {
    int size, member[SG_MAX_FIELDS];
    /* Square matrices, by rows: from the amplitudes of the waves to the fields' modes; back; and
     * what is left of the block where it has no good basis of eigenvectors. */
    sg_symbol *to_fields, *to_waves, *residual;
    sg_symbol rate[SG_MAX_FIELDS];
} sg_waves;

sg_status sg_waves_create(sg_fourier *s, const sg_linear_part *linear, int first, sg_waves *waves,
                          sg_failure *error);

/* semilinear.c */
sg_status sg_fourier_semilinear(sg_grid *grid, const sg_expr *const *rate, sg_semilinear **system,
                                sg_failure *error);

#endif
