/* What a picture shows, and its samples. */
#include "solve/output/quantity.h"

#include "solve/output/gather.h"
#include "solve/world/world.h"
#include "spaces/plane_transform.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *before, *after;
} LABELS[] = {
    [SG_VALUE] = {"", ""},      [SG_MODULUS] = {"|", "|"},    [SG_PHASE] = {"arg ", ""},
    [SG_REAL] = {"Re ", ""},    [SG_IMAGINARY] = {"Im ", ""}, [SG_SPECTRUM] = {"spectrum of ", ""},
    [SG_DIAGNOSTIC] = {"", ""},
};

typedef struct {
    const sg_layout *layout;
    sg_plot_quantity *quantities;
    size_t count; /* may pass the limit */
    size_t bands;
} listing;

/* Gives the mean that was just listed its band, if it is drawn as a curve. */
static void add_band(listing *l, sg_aspect aspect, size_t index)
{
    const sg_layout *layout = l->layout;
    size_t band = index + sg_own_diagnostics(layout);
    bool is_part = aspect == SG_VALUE || aspect == SG_REAL || aspect == SG_IMAGINARY;
    if (aspect == SG_DIAGNOSTIC ? band >= layout->diagnostic_count
                                : !is_part || layout->dims > 1 || !layout->fields[index].error)
        return;
    size_t wanted = is_part ? layout->fields[index].error +
                                  (aspect == SG_IMAGINARY && layout->fields[index].is_complex)
                            : 0;
    for (band = is_part ? 0 : band; is_part && layout->fields[band].index != wanted;)
        band++;
    l->quantities[l->count + l->bands++] =
        (sg_plot_quantity){band, is_part ? SG_VALUE : SG_DIAGNOSTIC, .is_band = true};
}

static void add(listing *l, sg_aspect aspect, size_t index)
{
    if (aspect == SG_VALUE && l->layout->fields[index].is_complex) {
        add(l, l->layout->samples ? SG_REAL : SG_MODULUS, index);
        aspect = l->layout->samples ? SG_IMAGINARY : SG_PHASE;
    }
    if (l->count++ >= SG_MOST_SHOWN)
        return;
    sg_plot_quantity *q = &l->quantities[l->count + l->bands - 1];
    *q = (sg_plot_quantity){index, .aspect = aspect};
    add_band(l, aspect, index);
    const char *name =
        aspect == SG_DIAGNOSTIC ? l->layout->diagnostics[index] : l->layout->fields[index].name;
    bool needs_brackets = aspect >= SG_PHASE && aspect <= SG_IMAGINARY && strpbrk(name, "+-*/^");
    snprintf(q->label, sizeof q->label, "%s%s%.60s%s%s", LABELS[aspect].before,
             needs_brackets ? "(" : "", name, needs_brackets ? ")" : "", LABELS[aspect].after);
}

static bool is_periodic(const sg_layout *layout)
{
    return layout->dims > 0 && layout->periodic[0] && (layout->dims == 1 || layout->periodic[1]);
}

static bool add_item(listing *l, const sg_shown_item *item)
{
    const sg_layout *layout = l->layout;
    size_t before = l->count;
    for (size_t i = 0; i < layout->diagnostic_count; i++)
        if (strcmp(item->text, layout->diagnostics[i]) == 0 ||
            (strcmp(item->text, "diagnostics") == 0 && i < sg_own_diagnostics(layout)))
            add(l, SG_DIAGNOSTIC, i);
    bool is_diagnostic = l->count > before;
    for (size_t f = 0; f < sg_drawn_count(layout); f++)
        if (strcmp(item->subject, layout->fields[f].name) == 0)
            add(l, item->aspect, f);
    if (l->count == before)
        sg_error("--show lists '%s', which is neither a diagnostic, a field such as %s, nor a "
                 "formula that the run computes. A complex diagnostic is NAME_re and NAME_im, and "
                 "--resume has only the formulas that its first run showed",
                 item->text, layout->fields[0].name);
    else if (item->aspect == SG_SPECTRUM && !is_diagnostic && !is_periodic(layout))
        sg_error("--show lists '%s', but a spectrum needs periodic axes", item->text);
    else
        return true;
    return false;
}

size_t sg_quantities_read(const char *list, const sg_layout *layout, sg_plot_quantity *quantities)
{
    listing l = {layout, .quantities = quantities};
    if (!list) {
        for (size_t f = 0; f < layout->field_count; f++)
            if (!layout->fields[f].is_error)
                add(&l, SG_VALUE, f);
        for (size_t i = 0; i < sg_own_diagnostics(layout); i++)
            add(&l, SG_DIAGNOSTIC, i);
        return (l.count < SG_MOST_SHOWN ? l.count : SG_MOST_SHOWN) + l.bands;
    }
    sg_shown_list shown = sg_shown_read(list);
    bool ok = true;
    for (size_t i = 0; ok && i < shown.count; i++)
        ok = add_item(&l, &shown.items[i]);
    sg_shown_free(&shown);
    if (ok && l.count > SG_MOST_SHOWN)
        sg_error("--show lists more than the limit of %d things", SG_MOST_SHOWN);
    return ok && l.count <= SG_MOST_SHOWN ? l.count + l.bands : 0;
}

static double wavenumber_step(const sg_layout *layout, int axis)
{
    return axis < layout->dims ? 2 * M_PI / (layout->upper[axis] - layout->lower[axis]) : 0;
}

sg_sampling sg_quantity_sampling(const sg_plot_quantity *quantity, const sg_layout *layout,
                                 size_t most)
{
    sg_sampling s = {.count = {1, 1}, .stride = {1, 1}, .spacing = {1, 1}};
    if (quantity->aspect == SG_SPECTRUM) {
        double kx = wavenumber_step(layout, 0), ky = wavenumber_step(layout, 1);
        double highest = fmax(kx * floor(0.5 * (double)layout->shape[0]),
                              ky * floor(0.5 * (double)layout->shape[1]));
        s.spacing[0] = fmax(kx, ky) * ceil(fmax(highest / fmax(kx, ky) / (double)most, 1));
        s.count[0] = (size_t)lround(highest / s.spacing[0]) + 1;
        return s;
    }
    for (int d = 0; d < 2 && d < layout->dims; d++) {
        size_t points = layout->shape[d];
        s.stride[d] = (points + most - 1) / most;
        s.count[d] = (points + s.stride[d] - 1) / s.stride[d];
        s.origin[d] = layout->coordinate[d][0];
        s.spacing[d] = (points > 1 ? layout->coordinate[d][1] - s.origin[d]
                                   : layout->upper[d] - layout->lower[d]) *
                       (double)s.stride[d];
    }
    return s;
}

typedef struct {
    const sg_sampling *sampling;
    size_t row_length;
    double *part; /* of the first sample */
} collector;

static void keep_samples(void *ctx, const sg_block *block)
{
    const collector *c = ctx;
    const sg_sampling *s = c->sampling;
    for (size_t y = block->y; y < block->y + block->rows; y++)
        for (size_t i = 0; y % s->stride[1] == 0 && i < s->count[0]; i++)
            c->part[2 * (y / s->stride[1] * s->count[0] + i)] =
                block->values[(y - block->y) * c->row_length + i * s->stride[0]];
}

/* The largest Fourier coefficient in each shell of |k|. Destroys the plane. */
static void take_spectrum(const sg_layout *layout, const sg_sampling *s, double complex *plane,
                          double *samples)
{
    size_t nx = layout->shape[0], ny = layout->shape[1];
    if (!sg_plane_transform_(ny, nx, false, plane))
        sg_out_of_memory();
    memset(samples, 0, s->count[0] * sizeof *samples);
    for (size_t j = 0; j < ny; j++) {
        for (size_t i = 0; i < nx; i++) {
            double k = hypot(wavenumber_step(layout, 0) * (double)(2 * i > nx ? nx - i : i),
                             wavenumber_step(layout, 1) * (double)(2 * j > ny ? ny - j : j));
            size_t shell = (size_t)lround(k / s->spacing[0]);
            if (shell < s->count[0])
                samples[shell] = fmax(samples[shell], cabs(plane[j * nx + i]) / (double)(nx * ny));
        }
    }
}

/* A phase is left blank where the modulus is too small to give it any meaning. */
static void take_aspect(sg_aspect aspect, const double complex *z, size_t count, double *samples)
{
    double largest = 0;
    for (size_t i = 0; aspect == SG_PHASE && i < count; i++)
        largest = fmax(largest, cabs(z[i]));
    for (size_t i = 0; i < count; i++) {
        if (aspect == SG_PHASE)
            samples[i] = cabs(z[i]) >= 1e-4 * largest ? carg(z[i]) : NAN;
        else
            samples[i] = aspect == SG_MODULUS     ? cabs(z[i])
                         : aspect == SG_IMAGINARY ? cimag(z[i])
                                                  : creal(z[i]);
    }
}

void sg_quantity_sample(const sg_plot_quantity *q, const sg_layout *layout,
                        const sg_sampling *sampling, const double *const *fields, double *samples)
{
    const sg_sampling whole = {.count = {layout->shape[0], layout->shape[1]}, .stride = {1, 1}};
    const sg_sampling *taken = q->aspect == SG_SPECTRUM ? &whole : sampling;
    size_t count = taken->count[0] * taken->count[1],
           width = layout->fields[q->index].is_complex ? 2 : 1;
    double complex *plane = sg_alloc(sg_world_rank() == 0 ? count : 1, sizeof *plane);
    for (size_t k = 0; k < width; k++)
        sg_gather_planes(layout, (sg_part){layout->points ? fields[q->index] + k : NULL, width},
                         layout->shape[2] / 2, 1, 1, keep_samples,
                         &(collector){taken, layout->shape[0], (double *)plane + k});
    if (sg_world_rank() == 0 && q->aspect == SG_SPECTRUM)
        take_spectrum(layout, sampling, plane, samples);
    else if (sg_world_rank() == 0)
        take_aspect(q->aspect, plane, count, samples);
    free(plane);
}
