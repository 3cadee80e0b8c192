/* One step of Cooley and Tukey's method, with FFTW's straight-line codelets for both factors. Its
 * own estimated plans take up to twice as long, and timing better ones takes longer than most runs.
 */
#include "spaces/block_transform.h"

#include "core/sweep.h"
#include "spaces/plans.h"

/* Points that lie a multiple of this apart compete for a few lines of the cache, so that a codelet
 * should write no more than the second number of them. */
enum { CLASHING_STEP = 64, MOST_THAT_CLASH = 8 };

/* Above this, FFTW's estimate for a row is as good. */
enum { LONGEST_SPLIT_ROW = 1024 };

static bool has_codelet(size_t n)
{
    return n <= 16 || n == 20 || n == 25 || n == 32 || n == 64;
}

/* The second of two factors of n; or 1 for a single plan. */
static size_t second_factor(const sg_line_block *b)
{
    bool is_row = b->step == 1, clashes = b->step % CLASHING_STEP == 0;
    if (b->n * b->lines > SG_LARGEST_BLOCK)
        return 1;
    bool is_estimated_well =
        b->n > LONGEST_SPLIT_ROW || (b->lines == 1 ? b->n % 3 != 0 : !(b->n & (b->n - 1)));
    if (is_row ? has_codelet(b->n) || is_estimated_well
               : has_codelet(b->n) && (!clashes || b->n <= 2 * MOST_THAT_CLASH))
        return 1;
    size_t best = 1;
    double least = INFINITY;
    for (size_t second = 2; second * second <= b->n; second++) {
        size_t first = b->n / second;
        double cost =
            (double)(first + second) * (has_codelet(first) ? 1 : 4) *
            (has_codelet(second) ? 1 : 4) * (is_row && (first | second) & 1 ? 1.5 : 1) *
            (clashes && second > MOST_THAT_CLASH ? fmax((double)second / MOST_THAT_CLASH, 2) : 1);
        if (first * second == b->n && cost < least)
            least = cost, best = second;
    }
    return best;
}

/* An estimate reads no array, so two numbers stand for them. Only a plan that is not in place need
 * keep its input, and that flag tells the two apart once they are kept. */
static void *plan(sg_pool *pool, fftw_iodim64 along, const fftw_iodim64 loop[2], bool in_place,
                  int sign)
{
    _Alignas(16) double complex ends[2];
    const sg_plan_request request = {{along},
                                     {loop[0], loop[1]},
                                     1,
                                     2,
                                     sign,
                                     1,
                                     .flags = FFTW_ESTIMATE | (in_place ? 0 : FFTW_PRESERVE_INPUT)};
    fftw_plan made = sg_fftw_plan(pool, &request, ends, ends + !in_place);
    pool->failed |= !made;
    return made;
}

/* Gives the cosines, which the sines follow. */
static const double *tabulate_twiddles(sg_pool *pool, size_t n, size_t first, int sign)
{
    double *cosine = SG_TAKE(pool, 4 * n, double), *sine = cosine ? cosine + 2 * n : NULL;
    for (size_t i = 0; cosine && i < n; i++) {
        size_t column = i / first;
        double turns = (double)(column * (i % first)) / (double)n;
        double angle = sign * 2 * M_PI * (turns - round(turns));
        cosine[2 * i] = cosine[2 * i + 1] = cos(angle);
        sine[2 * i] = -(sine[2 * i + 1] = sin(angle));
    }
    return cosine;
}

sg_block_transform sg_block_transform_create(sg_pool *pool, sg_line_block block, int sign)
{
    sg_block_transform t = {.block = block};
    ptrdiff_t n = (ptrdiff_t)block.n, lines = (ptrdiff_t)block.lines, step = (ptrdiff_t)block.step;
    ptrdiff_t second = (ptrdiff_t)second_factor(&block), first = n / second;
    bool is_row = step == 1;
    ptrdiff_t from = (ptrdiff_t)block.from, to = block.to ? (ptrdiff_t)block.to : from;
    if (second == 1) {
        t.first = plan(pool, (fftw_iodim64){n, step, step},
                       (fftw_iodim64[]){{1, 0, 0}, {lines, from, to}}, !block.to, sign);
        return t;
    }
    /* Between the two the block is packed, and laid out as it is in its array. */
    ptrdiff_t point = is_row ? 1 : lines, line = is_row ? n : 1;
    t.first =
        plan(pool, (fftw_iodim64){first, second * step, point},
             (fftw_iodim64[]){{second, step, first * point}, {lines, from, line}}, false, sign);
    t.second = plan(pool, (fftw_iodim64){second, first * point, first * step},
                    (fftw_iodim64[]){{first, point, step}, {lines, line, to}}, false, sign);
    t.untouched = (size_t)first;
    t.twiddles = tabulate_twiddles(pool, block.n, (size_t)first, sign);
    return t;
}

SG_INLINE void turn_row(size_t lines, double re, double im, double *z)
{
    const sg_vector4 across = {-im, im, -im, im};
    sg_vector4 *pair = (sg_vector4 *)z;
    for (size_t j = 0; j < lines / 2; j++)
        pair[j] = re * pair[j] + across * SG_SHUFFLE(pair[j], pair[j], 1, 0, 3, 2);
    if (lines % 2) {
        double *last = z + 2 * lines - 2, a = last[0], b = last[1];
        last[0] = re * a - im * b, last[1] = re * b + im * a;
    }
}

/* Multiplies each row of lines that lie side by side by its own number, or with a `sign` of -1 by
 * the conjugate. Those numbers are `step` doubles apart. */
SG_VECTOR static void turn_rows(size_t rows, size_t lines, const double *re, const double *im,
                                size_t step, double sign, double *restrict z)
{
    for (size_t i = 0; lines == SG_USUAL_LINES && i < rows; i++)
        turn_row(SG_USUAL_LINES, re[i * step], sign * im[i * step], z + 2 * lines * i);
    for (size_t i = 0; lines != SG_USUAL_LINES && i < rows; i++)
        turn_row(lines, re[i * step], sign * im[i * step], z + 2 * lines * i);
}

SG_VECTOR static void turn_lines(size_t n, size_t lines, const double *restrict cosine,
                                 double *restrict z)
{
    const double *restrict sine = cosine + 2 * n;
    for (size_t line = 0; line < lines; line++, z += 2 * n) {
        for (size_t i = 0; i < 2 * n; i += 2) {
            double re = z[i], im = z[i + 1];
            z[i] = cosine[i] * re + sine[i] * im;
            z[i + 1] = cosine[i + 1] * im + sine[i + 1] * re;
        }
    }
}

void sg_transform_block(const sg_block_transform *t, double complex *from, double complex *to)
{
    if (!t->second) {
        fftw_execute_dft(t->first, from, to);
        return;
    }
    _Alignas(64) double complex between[SG_LARGEST_BLOCK];
    fftw_execute_dft(t->first, from, between);
    const size_t n = t->block.n, lines = t->block.lines;
    if (t->block.step == 1)
        turn_lines(n, lines, t->twiddles, (double *)between);
    else
        turn_rows(n - t->untouched, lines, t->twiddles + 2 * t->untouched,
                  t->twiddles + 2 * (n + t->untouched) + 1, 2, 1,
                  (double *)(between + t->untouched * lines));
    fftw_execute_dft(t->second, between, to);
}

/* Between its first step and its last, the block stays packed in the first cache with its lines
 * side by side. Its modes are never sorted: the way back undoes the same steps. */
sg_block_filter sg_block_filter_create(sg_pool *pool, sg_line_block block)
{
    sg_line_block side_by_side = block;
    side_by_side.step = block.step == 1 ? SG_USUAL_LINES : block.step;
    size_t second = second_factor(&side_by_side);
    sg_block_filter f = {block, .outer = second == 1 ? block.n : second};
    const ptrdiff_t outer = (ptrdiff_t)f.outer, inner = (ptrdiff_t)block.n / outer;
    const ptrdiff_t lines = (ptrdiff_t)block.lines, step = (ptrdiff_t)block.step,
                    from = (ptrdiff_t)block.from;
    f.into = plan(pool, (fftw_iodim64){outer, inner * step, inner * lines},
                  (fftw_iodim64[]){{inner, step, lines}, {lines, from, 1}}, false, -1);
    f.back = plan(pool, (fftw_iodim64){outer, inner * lines, inner * step},
                  (fftw_iodim64[]){{inner, lines, step}, {lines, 1, from}}, false, 1);
    for (int way = 0; inner > 1 && way < 2; way++)
        f.inner[way] = plan(pool, (fftw_iodim64){inner, lines, lines},
                            (fftw_iodim64[]){{1, 0, 0}, {lines, 1, 1}}, true, 2 * way - 1);
    f.twiddles = inner > 1 ? tabulate_twiddles(pool, block.n, (size_t)inner, -1) : NULL;
    return f;
}

/* Some rows' worth of the block that follows this one. The processor would not foresee lines that
 * lie side by side, and would ask for the others only when it needs them. */
static void fetch_next_block(const sg_line_block *b, const double complex *values, size_t from,
                             size_t to)
{
    enum { CACHE_LINE = 64 };
    const size_t pitch = b->step == 1 ? b->lines : b->step;
    for (size_t row = from; row < to; row++)
        for (size_t j = 0; j < b->lines; j += CACHE_LINE / sizeof *values)
            __builtin_prefetch(values + b->lines * b->from + row * pitch + j, 1, 2);
}

/* After the first step, run k of the block has the modes k, k + outer, and so on. */
void sg_filter_block(const sg_block_filter *f, const double complex *factor, double complex *values)
{
    _Alignas(64) double complex packed[SG_LARGEST_BLOCK];
    const size_t n = f->block.n, lines = f->block.lines, inner = n / f->outer;
    const double *parts = (const double *)factor;
    fftw_execute_dft(f->into, values, packed);
    if (inner == 1)
        turn_rows(n, lines, parts, parts + 1, 2, 1, (double *)packed);
    for (size_t k = 0; inner > 1 && k < f->outer; k++) {
        double complex *run = packed + k * inner * lines;
        const double *cosine = f->twiddles + 2 * k * inner, *sine = cosine + 2 * n + 1;
        fetch_next_block(&f->block, values, k * inner, (k + 1) * inner);
        turn_rows(k ? inner : 0, lines, cosine, sine, 2, 1, (double *)run);
        fftw_execute_dft(f->inner[0], run, run);
        turn_rows(inner, lines, parts + 2 * k, parts + 2 * k + 1, 2 * f->outer, 1, (double *)run);
        fftw_execute_dft(f->inner[1], run, run);
        turn_rows(k ? inner : 0, lines, cosine, sine, 2, -1, (double *)run);
    }
    fftw_execute_dft(f->back, packed, values);
}
