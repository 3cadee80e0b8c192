/* The weights of exponential Adams methods, as sums of the functions phi_k(z). */
#include "integrators/adams_weights.h"

#include "core/random.h"
#include "core/sweep.h"
#include "core/vector_math.h"

#include <string.h>

enum { BLOCK = 64, MOST_PHI = SG_ADAMS_MOST_ORDER + 2, SERIES_TERMS = 22, LONGEST_SEGMENT = 2048 };

/* Below this |z|^2, phi_k comes down from a series; above it, up from the exponential. Each
 * recurrence then loses under two digits. */
static const double SMALL = 6;

typedef struct {
    const sg_adams_weights *weights;
    const sg_weight_table *table;
    double inverse_factorial[MOST_PHI + SERIES_TERMS + 1];
} filling;

typedef struct {
    _Alignas(64) double re[BLOCK];
    double im[BLOCK];
} block;

/* With `turns` false the imaginary parts are known to be 0, and are left alone. */
SG_INLINE void exponentiate(size_t n, bool turns, const block *z, block *result)
{
    block wave;
    sg_vector_apply(SG_VECTOR_EXP, n, z->re, result->re);
    if (turns)
        sg_vector_sincos(n, z->im, wave.im, wave.re);
#pragma omp simd
    for (size_t i = 0; i < n; i++) {
        double size = result->re[i] < 1e-150 ? 0 : result->re[i];
        result->re[i] = turns ? size * wave.re[i] : size;
        result->im[i] = turns ? size * wave.im[i] : 0;
    }
}

/* phi_(k+1) = (phi_k - 1/k!) / z */
SG_INLINE void ascend(const filling *f, size_t n, bool turns, int top, const block *z, block *phi)
{
    block inverse;
#pragma omp simd
    for (size_t i = 0; i < n; i++) {
        double scale = 1 / sg_max(z->re[i] * z->re[i] + z->im[i] * z->im[i], SMALL);
        inverse.re[i] = z->re[i] * scale;
        inverse.im[i] = -z->im[i] * scale;
    }
    for (int k = 0; k < top; k++) {
#pragma omp simd
        for (size_t i = 0; i < n; i++) {
            double re = phi[k].re[i] - f->inverse_factorial[k];
            phi[k + 1].re[i] = re * inverse.re[i] - (turns ? phi[k].im[i] * inverse.im[i] : 0);
            if (turns)
                phi[k + 1].im[i] = re * inverse.im[i] + phi[k].im[i] * inverse.re[i];
        }
    }
}

/* phi_k = z phi_(k+1) + 1/k!, from so high a k that the start is forgotten. */
SG_INLINE void descend(const filling *f, size_t n, bool turns, int top, int terms, const block *z,
                       block *phi)
{
    block p = {{0}, {0}};
    for (int k = top + terms; k > 0; k--) {
#pragma omp simd
        for (size_t i = 0; i < n; i++) {
            double re =
                z->re[i] * p.re[i] - (turns ? z->im[i] * p.im[i] : 0) + f->inverse_factorial[k];
            if (turns)
                p.im[i] = z->re[i] * p.im[i] + z->im[i] * p.re[i];
            p.re[i] = re;
        }
#pragma omp simd
        for (size_t i = 0; i < (k <= top ? n : 0); i++) {
            bool small = z->re[i] * z->re[i] + z->im[i] * z->im[i] < SMALL;
            phi[k].re[i] = small ? p.re[i] : phi[k].re[i];
            if (turns)
                phi[k].im[i] = small ? p.im[i] : phi[k].im[i];
        }
    }
}

SG_INLINE void fill_block(const filling *f, size_t first, bool turns)
{
    const sg_adams_weights *w = f->weights;
    const sg_weight_table *t = f->table;
    size_t n = w->entries - first < BLOCK ? w->entries - first : BLOCK;
    int top = t->rows - 1;
    block z, phi[MOST_PHI + 1];
    double least = SMALL, most = 0;
#pragma omp simd reduction(min : least) reduction(max : most)
    for (size_t i = 0; i < n; i++) {
        z.re[i] = t->theta * t->h * w->rate[first + i];
        z.im[i] = turns ? t->theta * t->h * w->rate_im[first + i] : 0;
        double square = z.re[i] * z.re[i] + z.im[i] * z.im[i];
        least = square < least ? square : least;
        most = sg_max(most, square);
    }
    exponentiate(n, turns, &z, &phi[0]);
    if (most >= SMALL)
        ascend(f, n, turns, top, &z, phi);
    if (least < SMALL)
        descend(f, n, turns, top, most < 1e-4 ? 6 : most < 0.1 ? 12 : SERIES_TERMS, &z, phi);
    for (int k = 0; k <= top; k++) {
        memcpy(t->re + (size_t)k * w->entries + first, phi[k].re, n * sizeof *t->re);
        if (turns)
            memcpy(t->im + (size_t)k * w->entries + first, phi[k].im, n * sizeof *t->im);
    }
}

SG_VECTOR static sg_tally fill_weights(const void *args, size_t from, size_t to)
{
    const filling *f = args;
    for (size_t b = from; b < to; b++) {
        if (f->weights->rate_im)
            fill_block(f, b * BLOCK, true);
        else
            fill_block(f, b * BLOCK, false);
    }
    return (sg_tally){0};
}

static void fill(const sg_adams_weights *weights, const sg_weight_table *table)
{
    filling f = {weights, table, {1}};
    for (int k = 1; k <= MOST_PHI + SERIES_TERMS; k++)
        f.inverse_factorial[k] = f.inverse_factorial[k - 1] / k;
    sg_sweep(weights->threads, (weights->entries + BLOCK - 1) / BLOCK, 4 * (size_t)BLOCK,
             fill_weights, &f);
}

/* With a row to spare, for the next order. */
static const sg_weight_table *phi_table(sg_adams_weights *weights, double h, double theta,
                                        int order)
{
    sg_weight_table *t = weights->table, *end = t + weights->tables, *idlest = t;
    for (; t < end && (t->h != h || t->theta != theta); t++)
        idlest = t->used < idlest->used ? t : idlest;
    if (t == end)
        *(t = idlest) = (sg_weight_table){h, theta, .re = idlest->re, .im = idlest->im};
    t->used = theta == 1 ? ++weights->lookups : -1; /* an interpolation seldom comes again */
    if (t->rows < order + 2) {
        t->rows = order + 3;
        fill(weights, t);
    }
    return t;
}

enum { ROWS_AT_ONCE = 4 }; /* so that each load serves as many, and no sum waits for another */

typedef struct {
    const double *from;
    double *to;
    size_t entries;
    int count;
    sg_stencil_row *share; /* share[m][i] is that of phi_(m+1) in row i */
} combination;

SG_INLINE void combine_eight(const combination *c, size_t at, int first)
{
    sg_vector4 sum[ROWS_AT_ONCE][2] = {0};
    for (int m = c->count - 1; m >= 0; m--) {
        const sg_vector4 *phi = (const sg_vector4 *)(c->from + (m + 1) * c->entries + at);
#pragma GCC unroll 4
        for (int i = 0; i < ROWS_AT_ONCE; i++)
            sum[i][0] += c->share[m][first + i] * phi[0],
                sum[i][1] += c->share[m][first + i] * phi[1];
    }
#pragma GCC unroll 4
    for (int i = 0; i < ROWS_AT_ONCE; i++) {
        if (first + i >= c->count)
            break;
        sg_vector4 *row = (sg_vector4 *)(c->to + (first + i + 1) * c->entries + at);
        row[0] = sum[i][0], row[1] = sum[i][1];
    }
}

SG_VECTOR static sg_tally combine_rows(const void *args, size_t from, size_t to)
{
    const combination c = *(const combination *)args;
    for (size_t at = 8 * from; at < 8 * to; at += 8) {
        memcpy(c.to + at, c.from + at, 8 * sizeof *c.to);
        for (int i = 0; i < c.count; i += ROWS_AT_ONCE)
            combine_eight(&c, at, i);
    }
    return (sg_tally){0};
}

void sg_adams_weigh_step(sg_adams_weights *w, const sg_stencil *stencil, double h, double theta)
{
    int q = stencil->order;
    bool is_there = w->step.h == h && w->step.theta == theta && w->stencil.order == q;
    for (int i = 1; i < q; i++)
        is_there &= w->stencil.behind[i] == stencil->behind[i];
    w->stencil = *stencil, w->step.h = h, w->step.theta = theta;
    if (is_there)
        return;
    const sg_weight_table *phi = phi_table(w, h, theta, q);
    sg_stencil_row share[SG_ADAMS_MOST_POINTS];
    combination c = {phi->re, w->step.re, w->entries, q + 1, share};
    sg_stencil_extrapolation(stencil, q, w->extrapolation);
    sg_stencil_basis(stencil, share);
    /* The integral of exp((theta - s) z) s^m is m! theta^(m+1) phi_(m+1)(theta z). */
    double moment = h * theta;
    for (int m = 0; m <= q; moment *= ++m * theta)
        for (int i = 0; i <= q; i++)
            share[m][i] *= moment;
    sg_sweep(w->threads, w->entries / 8, 32, combine_rows, &c);
    c.from = phi->im, c.to = w->step.im;
    if (c.from)
        sg_sweep(w->threads, w->entries / 8, 32, combine_rows, &c);
}

/* Where the tiles of one field that have been seen so far are kept. */
typedef struct {
    size_t capacity;
    size_t *tile, *entry; /* a tile's number plus 1, by its hash */
} tile_index;

static bool same_rates(const double *rate, size_t a, size_t b, size_t tile)
{
    return !rate || memcmp(rate + a * tile, rate + b * tile, tile * sizeof *rate) == 0;
}

static size_t entry_for(const tile_index *seen, const sg_semilinear *s, int field, size_t tile,
                        size_t next)
{
    const double *re = s->rate[field], *im = s->rate_im[field];
    double sample = 0;
    for (size_t i = tile * s->tile; i < (tile + 1) * s->tile; i += 1 + s->tile / 4)
        sample = 1.618 * sample + (re ? re[i] : 0) + (im ? M_PI * im[i] : 0);
    uint64_t bits;
    memcpy(&bits, &sample, sizeof bits);
    size_t slot = sg_scramble(bits) % seen->capacity;
    for (; seen->tile[slot]; slot = (slot + 1) % seen->capacity)
        if (same_rates(re, seen->tile[slot] - 1, tile, s->tile) &&
            same_rates(im, seen->tile[slot] - 1, tile, s->tile))
            return seen->entry[slot];
    seen->tile[slot] = tile + 1;
    return seen->entry[slot] = next;
}

static void append(sg_adams_weights *w, sg_segment rest)
{
    while (rest.count) {
        sg_segment *last = w->segment + w->segments - (w->segments > 0);
        if (!w->segments || last->field != rest.field || last->entry + last->count != rest.entry ||
            last->count == LONGEST_SEGMENT) {
            last = &w->segment[w->segments++];
            *last = rest;
            last->count = 0;
        }
        size_t count =
            rest.count < LONGEST_SEGMENT - last->count ? rest.count : LONGEST_SEGMENT - last->count;
        last->count += count;
        rest.at += count, rest.entry += count, rest.count -= count;
    }
}

/* The first field whose rates are the same as this one's. */
static int first_alike(const sg_semilinear *s, int field)
{
    for (int f = 0;; f++) {
        const double *theirs[] = {s->rate[f], s->rate_im[f]},
                     *own[] = {s->rate[field], s->rate_im[field]};
        bool same = true;
        for (int i = 0; i < 2; i++)
            same &= own[i] == theirs[i] ||
                    (own[i] && theirs[i] && !memcmp(own[i], theirs[i], s->unknowns * sizeof **own));
        if (same)
            return f;
    }
}

static void cut_into_segments(sg_adams_weights *w, sg_pool *pool, const sg_semilinear *s,
                              int fields)
{
    size_t tiles = s->unknowns ? s->unknowns / s->tile : 0;
    sg_pool scratch = {0};
    w->segment =
        SG_TAKE(pool, (size_t)fields * (tiles + s->unknowns / LONGEST_SEGMENT + 1), sg_segment);
    tile_index seen[SG_MAX_FIELDS];
    for (int f = 0; f < fields && !pool->failed; f++) {
        int alike = first_alike(s, f);
        seen[f] = alike < f ? seen[alike]
                            : (tile_index){2 * tiles + 1, SG_TAKE(&scratch, 2 * tiles + 1, size_t),
                                           SG_TAKE(&scratch, 2 * tiles + 1, size_t)};
        pool->failed |= scratch.failed;
        for (size_t k = 0; !pool->failed && k < tiles; k++) {
            size_t entry = entry_for(&seen[f], s, f, k, w->entries);
            w->entries += entry == w->entries ? s->tile : 0;
            append(w, (sg_segment){(size_t)f * s->parts * s->stride + k * s->tile, s->tile, entry,
                                   f, .turns = s->rate_im[f]});
        }
        w->entries = (w->entries + 7) / 8 * 8;
    }
    w->entries +=
        w->entries % 128 ? 0 : 8; /* or rows would compete for the same lines of the cache */
    sg_pool_free(&scratch);
}

void sg_adams_weights_init(sg_adams_weights *w, sg_grid *grid, const sg_semilinear *s,
                           int most_order)
{
    sg_pool *pool = grid->forest->pool;
    *w = (sg_adams_weights){.threads = grid->threads};
    cut_into_segments(w, pool, s, grid->fields);
    bool turns = false;
    for (int f = 0; f < grid->fields; f++)
        turns |= s->rate_im[f] != NULL;
    w->rate = SG_TAKE(pool, w->entries, double);
    w->rate_im = turns ? SG_TAKE(pool, w->entries, double) : NULL;
    for (size_t k = 0; !pool->failed && k < w->segments; k++) {
        const sg_segment *g = &w->segment[k];
        size_t first = g->at % s->stride;
        for (size_t i = 0; s->rate[g->field] && i < g->count; i++)
            w->growth = sg_max(w->growth, w->rate[g->entry + i] = s->rate[g->field][first + i]);
        if (g->turns && w->rate_im)
            memcpy(w->rate_im + g->entry, s->rate_im[g->field] + first, g->count * sizeof(double));
    }
    sg_grid_reduce(grid, &w->growth, 1, SG_MAX);
    size_t doubles = w->entries * (size_t)(most_order + 3), bytes = doubles * (turns ? 16 : 8);
    w->tables = bytes < (128 << 10) ? 6 : bytes < (2 << 20) ? 2 : 1;
    w->table = SG_TAKE(pool, w->tables, sg_weight_table);
    for (int i = 0; w->table && i <= w->tables; i++)
        *(i < w->tables ? &w->table[i] : &w->step) =
            (sg_weight_table){.re = SG_TAKE(pool, doubles, double),
                              .im = turns ? SG_TAKE(pool, doubles, double) : NULL};
}
