/* The modes that a dealiased grid keeps, packed together. What works on modes then passes over none
 * of the padding, and the transforms skip the lines that hold nothing else. */
#include "core/sweep.h"
#include "spaces/fourier/fourier.h"

#include <string.h>

typedef struct {
    sg_transform base;
    sg_fourier *whole;
    const sg_transform *pruned;
    /* Along each index the band has the first `low` of the whole's modes, and then its last ones.
     */
    size_t low[3];
} band_transform;

typedef struct {
    const band_transform *t;
    double complex *band, *whole;
} copy;

/* The place in the band of a mode of the whole; or SIZE_MAX. */
static size_t place_in_band(const band_transform *t, int index, size_t i)
{
    size_t gap = t->pruned->count[index] - t->base.count[index];
    return i < t->low[index] ? i : i >= t->low[index] + gap ? i - gap : SIZE_MAX;
}

static void copy_rows(const copy *c, size_t from, size_t to, bool packs)
{
    const band_transform *t = c->t;
    const size_t *all = t->pruned->count, *own = t->base.count;
    const size_t low = t->low[2], high = own[2] - low, size = sizeof *c->band;
    for (size_t row = from; row < to; row++) {
        size_t i = place_in_band(t, 0, row / all[1]), j = place_in_band(t, 1, row % all[1]);
        bool is_kept = i != SIZE_MAX && j != SIZE_MAX;
        double complex *whole = c->whole + row * all[2], *end = whole + all[2] - high;
        double complex *band = is_kept ? c->band + (i * own[1] + j) * own[2] : NULL;
        if (is_kept && packs) {
            memcpy(band, whole, low * size), memcpy(band + low, end, high * size);
        } else if (is_kept) {
            memcpy(whole, band, low * size), memcpy(end, band + low, high * size);
            memset(whole + low, 0, (all[2] - own[2]) * size);
        } else if (!packs) {
            memset(whole, 0, all[2] * size);
        }
    }
}

static sg_tally pack_rows(const void *args, size_t from, size_t to)
{
    copy_rows(args, from, to, true);
    return (sg_tally){0};
}

static sg_tally pad_rows(const void *args, size_t from, size_t to)
{
    copy_rows(args, from, to, false);
    return (sg_tally){0};
}

static void sweep_rows(sg_loop *loop, copy c)
{
    const size_t *all = c.t->pruned->count;
    sg_sweep(c.t->whole->grid.threads, all[0] * all[1], all[2], loop, &c);
}

static void forward(const sg_transform *self, double *points, double complex *modes)
{
    const band_transform *t = (const band_transform *)self;
    double complex *whole = (double complex *)t->whole->spare;
    t->pruned->forward(t->pruned, points, whole);
    sweep_rows(pack_rows, (copy){t, modes, whole});
}

static void backward(const sg_transform *self, double complex *modes, double *points)
{
    const band_transform *t = (const band_transform *)self;
    double complex *whole = (double complex *)t->whole->spare;
    sweep_rows(pad_rows, (copy){t, modes, whole});
    t->pruned->backward(t->pruned, whole, points);
}

double *sg_modes_in_band(const sg_fourier *band, double *modes)
{
    if (band == band->whole)
        return modes;
    sweep_rows(pack_rows, (copy){(const band_transform *)band->transform,
                                 (double complex *)band->spare, (double complex *)modes});
    return band->spare;
}

sg_fourier *sg_band_of(sg_fourier *s)
{
    if (!s->is_dealiased)
        return s;
    sg_pool *pool = s->grid.forest->pool;
    const sg_transform *all = s->transform;
    sg_fourier band = *s;
    band_transform t = {*all, s, .pruned = all};
    bool *is_kept[3];
    band.modes = 1;
    for (int index = 0; index < 3; index++) {
        band.mode[index] = SG_TAKE(pool, all->count[index], double);
        is_kept[index] = SG_TAKE(pool, all->count[index], bool);
        size_t count = 0;
        for (size_t i = 0; !pool->failed && i < all->count[index]; i++) {
            double mode = s->mode[index][i];
            if (all->axis[index] >= 0 && 2 * fabs(mode) > (double)s->kept[all->axis[index]])
                continue;
            t.low[index] += i == count;
            is_kept[index][i] = true, band.mode[index][count++] = mode;
        }
        band.modes *= t.base.count[index] = count;
    }
    if (all->prune && !pool->failed)
        t.pruned = all->prune(all, pool, is_kept[1], is_kept[2]);
    t.base.forward = forward, t.base.backward = backward, t.base.prune = NULL;
    band.transform = sg_pool_copy(pool, &t, 1, sizeof t);
    band.spare = SG_TAKE(pool, 2 * band.modes + 1, double);
    return pool->failed ? NULL : sg_pool_copy(pool, &band, 1, sizeof band);
}
