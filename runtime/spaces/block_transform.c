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
        double cost = (double)(first + second) * (has_codelet(first) ? 1 : 4) *
                      (has_codelet(second) ? 1 : 4) * (is_row && (first | second) & 1 ? 1.5 : 1) *
                      (clashes && second > MOST_THAT_CLASH ? 2 : 1);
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

static void tabulate_twiddles(sg_pool *pool, sg_block_transform *t, size_t first, int sign)
{
    size_t n = t->block.n;
    double *cosine = SG_TAKE(pool, 4 * n, double), *sine = cosine ? cosine + 2 * n : NULL;
    for (size_t i = 0; cosine && i < n; i++) {
        size_t column = i / first;
        double turns = (double)(column * (i % first)) / (double)n;
        double angle = sign * 2 * M_PI * (turns - round(turns));
        cosine[2 * i] = cosine[2 * i + 1] = cos(angle);
        sine[2 * i] = -(sine[2 * i + 1] = sin(angle));
    }
    t->cosine = cosine, t->sine = sine;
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
    tabulate_twiddles(pool, &t, (size_t)first, sign);
    return t;
}

/* The factors change along the run if `varies` is 1, and not if it is 0. */
SG_INLINE void turn(size_t count, double *restrict z, const double *restrict cosine,
                    const double *restrict sine, size_t varies)
{
    for (size_t i = 0; i < 2 * count; i += 2) {
        double re = z[i], im = z[i + 1];
        z[i] = cosine[i * varies] * re + sine[i * varies] * im;
        z[i + 1] = cosine[i * varies + 1] * im + sine[i * varies + 1] * re;
    }
}

SG_VECTOR static void twiddle_block(const sg_block_transform *t, double *z)
{
    const size_t n = t->block.n, lines = t->block.lines;
    const double *restrict cosine = t->cosine, *restrict sine = t->sine;
    for (size_t line = 0; t->block.step == 1 && line < lines; line++)
        turn(n, z + 2 * n * line, cosine, sine, 1);
    for (size_t i = 0; t->block.step > 1 && i < n; i++) {
        if (cosine[2 * i] == 1)
            continue;
        if (lines == SG_USUAL_LINES)
            turn(SG_USUAL_LINES, z + 2 * lines * i, cosine + 2 * i, sine + 2 * i, 0);
        else
            turn(lines, z + 2 * lines * i, cosine + 2 * i, sine + 2 * i, 0);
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
    twiddle_block(t, (double *)between);
    fftw_execute_dft(t->second, between, to);
}
