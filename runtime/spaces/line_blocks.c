/* The transform of a complex plane or box, a block of lines at a time. FFTW's estimated plan for
 * the whole can be ten times slower than its best, which takes seconds to find. Small plans on a
 * buffer that stays in cache are about as fast as that best. */
#include "spaces/transform.h"

#include "core/sweep.h"

#include <fftw3.h>
#include <omp.h>
#include <string.h>

enum { LINES = 8 }; /* in a block: two cache lines of each row */

typedef struct {
    sg_transform base;
    size_t rows;            /* along the last axis, in one block */
    fftw_plan plan[2][3];   /* forward and backward, along each index */
    double complex *buffer; /* two for each thread */
    size_t length;          /* of one */
    int threads;
} blocks;

typedef struct {
    const blocks *t;
    fftw_plan plan;
    double complex *from, *to;
    size_t n, inner; /* the points along the axis, and the distance between two */
} pass;

static sg_tally along_rows(const void *args, size_t first, size_t end)
{
    const pass *p = args;
    size_t size = p->t->rows * p->n;
    for (size_t i = first; i < end; i++)
        fftw_execute_dft(p->plan, p->from + i * size, p->to + i * size);
    return (sg_tally){0};
}

SG_INLINE void copy_lines(size_t n, size_t lines, const double complex *from, size_t from_stride,
                          double complex *to, size_t to_stride)
{
    for (size_t i = 0; i < n; i++) {
        if (lines == LINES)
            memcpy(to + i * to_stride, from + i * from_stride, LINES * sizeof *to);
        else
            memcpy(to + i * to_stride, from + i * from_stride, lines * sizeof *to);
    }
}

SG_VECTOR static sg_tally across_rows(const void *args, size_t first, size_t end)
{
    const pass *p = args;
    /* Within a sweep's member, the thread's number is that of the sweep's own team. */
    size_t thread = p->t->threads > 1 ? (size_t)omp_get_thread_num() % (size_t)p->t->threads : 0;
    size_t in_plane = (p->inner + LINES - 1) / LINES;
    double complex *in = p->t->buffer + 2 * thread * p->t->length, *out = in + p->t->length;
    for (size_t block = first; block < end; block++) {
        size_t column = block % in_plane * LINES;
        size_t lines = p->inner - column < LINES ? p->inner - column : LINES;
        double complex *values = p->to + block / in_plane * p->n * p->inner + column;
        copy_lines(p->n, lines, values, p->inner, in, LINES);
        fftw_execute_dft(p->plan, in, out);
        copy_lines(p->n, lines, out, LINES, values, p->inner);
    }
    return (sg_tally){0};
}

static void transform(const blocks *t, int way, double complex *from, double complex *to)
{
    const size_t *count = t->base.count, points = t->base.points;
    pass p = {t, t->plan[way][2], from, to, count[2], 1};
    sg_sweep(t->threads, points / (t->rows * p.n), t->rows * p.n, along_rows, &p);
    for (int index = 1; index >= 0 && t->plan[way][index]; index--) {
        p = (pass){t, t->plan[way][index], to, to, count[index], p.inner * p.n};
        sg_sweep(t->threads, points / (p.n * p.inner) * ((p.inner + LINES - 1) / LINES),
                 p.n * LINES, across_rows, &p);
    }
}

static void forward(const sg_transform *self, double *points, double complex *modes)
{
    transform((const blocks *)self, 0, (double complex *)points, modes);
}

static void backward(const sg_transform *self, double complex *modes, double *points)
{
    transform((const blocks *)self, 1, modes, (double complex *)points);
}

sg_transform *sg_line_blocks_create(sg_pool *pool, const sg_transform *layout, int directions,
                                    int threads)
{
    const size_t *count = layout->count;
    blocks t = {*layout, LINES, .threads = threads};
    t.base.forward = forward, t.base.backward = backward;
    while (count[0] * count[1] % t.rows)
        t.rows /= 2;
    t.length = LINES * (size_t)fmax(fmax((double)count[0], (double)count[1]), (double)count[2]);
    t.buffer = SG_TAKE(pool, 2 * (size_t)threads * t.length, double complex);
    for (int way = 0; t.buffer && way < 2; way++) {
        for (int index = 2; directions >> way & 1 && index >= 0 && layout->axis[index] >= 0;
             index--) {
            int n = (int)count[index], lines = index == 2 ? (int)t.rows : LINES;
            int stride = index == 2 ? 1 : LINES, apart = index == 2 ? n : 1;
            sg_planner_lock(1);
            fftw_plan made = fftw_plan_many_dft(1, &n, lines, t.buffer, NULL, stride, apart,
                                                t.buffer + t.length, NULL, stride, apart,
                                                way ? FFTW_BACKWARD : FFTW_FORWARD, FFTW_ESTIMATE);
            sg_planner_unlock();
            t.plan[way][index] = sg_pool_adopt_plan(pool, made);
        }
    }
    return sg_pool_copy(pool, &t, 1, sizeof t);
}
