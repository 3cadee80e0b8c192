/* Chooses how a transform within one process is made. Long lines, odd ones and those under a cap on
 * memory get one plan of FFTW's for the whole array. */
#include "spaces/transform.h"

#include "core/sweep.h"
#include "spaces/block_transform.h"
#include "spaces/plane_transform.h"
#include "spaces/plans.h"

#include <stdatomic.h>

/* What FFTW allocates for itself, in bytes. It aborts if it cannot. */
typedef struct {
    size_t to_plan, to_execute;
} workspace;

static size_t largest_prime_factor(size_t n)
{
    for (size_t p = 2; p * p <= n; p++)
        while (n % p == 0 && n > p)
            n /= p;
    return n;
}

/* Bounds what FFTW 3.3.10 was seen to take. Its twiddle factors and buffers are each as long as an
 * axis. Bluestein's convolution, for a prime factor, is up to four times as long as that. */
static workspace workspace_for(int dims, const int *n, int threads)
{
    const size_t PLANNER = 1 << 20, BUFFERS = 1 << 20;
    workspace w = {PLANNER, BUFFERS * (size_t)threads};
    for (int d = 0; d < dims; d++) {
        size_t line = (size_t)n[d] * sizeof(double complex);
        size_t convolution = 4 * largest_prime_factor((size_t)n[d]) * sizeof(double complex);
        w.to_plan += line + 2 * convolution;
        w.to_execute += line + convolution * (size_t)threads;
    }
    return w;
}

static bool has_room(size_t bytes)
{
    void *trial = fftw_malloc(bytes);
    fftw_free(trial);
    return trial;
}

typedef struct {
    sg_transform base;
    sg_pool *pool;
    bool real, is_measured, is_capped;
    int dims, n[3], threads;
    fftw_plan to_modes, to_points;
    long until_measured; /* transforms; or 0 for never */
    workspace needs;
    /* Under a cap, this keeps others from the room that FFTW will need. */
    _Atomic(void *) reserve;
} local_transform;

static void release_reserve(void *transform)
{
    local_transform *t = transform;
    if (t->is_capped)
        fftw_free(atomic_exchange(&t->reserve, NULL));
}

static void hold_reserve(local_transform *t)
{
    if (t->is_capped)
        fftw_free(atomic_exchange(&t->reserve, fftw_malloc(t->needs.to_execute)));
}

static sg_plan_request request_for(const local_transform *t, int sign, bool is_timed)
{
    sg_plan_request r = {.rank = t->dims,
                         .sign = sign,
                         .threads = t->threads,
                         .is_real = t->real,
                         .flags = is_timed ? FFTW_MEASURE : FFTW_ESTIMATE};
    ptrdiff_t points = 1, modes = 1;
    for (int d = t->dims - 1; d >= 0; d--) {
        r.along[d] = sign == FFTW_FORWARD ? (fftw_iodim64){t->n[d], points, modes}
                                          : (fftw_iodim64){t->n[d], modes, points};
        points *= t->n[d], modes *= (ptrdiff_t)t->base.count[d + 3 - t->dims];
    }
    return r;
}

/* NULL if there is no memory. */
static fftw_plan plan(const local_transform *t, int sign, bool is_timed)
{
    const sg_plan_request request = request_for(t, sign, is_timed);
    /* Timing makes and runs one candidate while it holds the best so far. */
    size_t room = is_timed ? 2 * (t->needs.to_plan + t->needs.to_execute) : t->needs.to_plan;
    sg_pool scratch = {0};
    double complex *in = SG_TAKE(&scratch, is_timed ? t->base.capacity : 1, double complex);
    double complex *out = SG_TAKE(&scratch, is_timed ? t->base.capacity : 1, double complex);
    fftw_plan made = !scratch.failed && (!t->is_capped || has_room(room))
                         ? sg_fftw_plan(t->pool, &request, in, out)
                         : NULL;
    sg_pool_free(&scratch);
    return made;
}

/* A transform that may be timed starts with any plan that already has been. */
static fftw_plan first_plan(const local_transform *t, int sign)
{
    const sg_plan_request timed = request_for(t, sign, true);
    fftw_plan made = t->is_measured ? sg_kept_plan(&timed) : NULL;
    made = made ? made : plan(t, sign, false);
    t->pool->failed |= !made;
    return made;
}

static void measure(local_transform *t, int sign, fftw_plan *in_use)
{
    fftw_plan better = plan(t, sign, true);
    *in_use = better ? better : *in_use;
}

static void forward(const sg_transform *self, double *points, double complex *modes)
{
    local_transform *t = (local_transform *)self;
    if (t->until_measured > 0 && --t->until_measured == 0) {
        measure(t, FFTW_FORWARD, &t->to_modes);
        measure(t, FFTW_BACKWARD, &t->to_points);
    }
    release_reserve(t);
    if (t->real)
        fftw_execute_dft_r2c(t->to_modes, points, modes);
    else
        fftw_execute_dft(t->to_modes, (double complex *)points, modes);
    hold_reserve(t);
}

static void backward(const sg_transform *self, double complex *modes, double *points)
{
    local_transform *t = (local_transform *)self;
    release_reserve(t);
    if (t->real)
        fftw_execute_dft_c2r(t->to_points, modes, points);
    else
        fftw_execute_dft(t->to_points, modes, (double complex *)points);
    hold_reserve(t);
}

sg_transform *sg_transform_create(sg_pool *pool, int dims, const size_t *shape, bool real,
                                  int directions, int threads)
{
    /* Timing the candidates takes about as long as 200 transforms, and this many points more. */
    const double WORTH_MEASURING = 4e7;
    local_transform *t = SG_TAKE(pool, 1, local_transform);
    if (!t)
        return NULL;
    *t = (local_transform){{.points = 1, .capacity = 1, .forward = forward, .backward = backward},
                           pool,
                           real,
                           .is_measured = directions & SG_MEASURED,
                           .is_capped = sg_pool_is_capped(pool),
                           .dims = dims};
    for (int index = 0; index < 3; index++) {
        int axis = index - (3 - dims);
        size_t points = axis < 0 ? 1 : shape[axis];
        if (axis >= 0)
            t->n[axis] = (int)points;
        t->base.axis[index] = axis < 0 ? -1 : axis;
        t->base.count[index] = real && index == 2 ? points / 2 + 1 : points;
        t->base.points *= points;
        t->base.capacity *= t->base.count[index];
    }
    t->threads = sg_threads_for(threads, t->base.points);
    const size_t *count = t->base.count, row = count[2] - real;
    if (!(real && t->n[dims - 1] % 2) && !t->is_capped && row > 1 && row < SG_LARGEST_BLOCK &&
        count[1] <= SG_LONGEST_LINE && count[0] <= SG_LONGEST_LINE)
        return sg_line_blocks_create(pool, &t->base, real, directions, t->threads);
    if (t->is_capped) {
        t->needs = workspace_for(dims, t->n, t->threads);
        hold_reserve(t);
        if (!sg_pool_adopt(pool, t->reserve ? t : NULL, release_reserve))
            return NULL;
    }
    if (t->is_measured)
        t->until_measured = 200 + (long)(WORTH_MEASURING / (double)t->base.points);
    if (directions & SG_FORWARD)
        t->to_modes = first_plan(t, FFTW_FORWARD);
    if (directions & SG_BACKWARD)
        t->to_points = first_plan(t, FFTW_BACKWARD);
    return pool->failed ? NULL : &t->base;
}

bool sg_plane_transform_(size_t rows, size_t columns, bool each_row, double complex *values)
{
    const int n[] = {(int)rows, (int)columns}, dims = each_row ? 1 : 2;
    workspace w = workspace_for(dims, n + each_row, 1);
    if (!has_room(w.to_plan + w.to_execute))
        return false;
    const sg_plan_request request = {{{n[1], 1, 1}, {each_row ? 1 : n[0], n[1], n[1]}},
                                     {{each_row ? n[0] : 1, n[1], n[1]}},
                                     2,
                                     1,
                                     FFTW_FORWARD,
                                     1,
                                     .flags = FFTW_ESTIMATE | FFTW_UNALIGNED};
    sg_pool pool = {0};
    fftw_plan made = sg_fftw_plan(&pool, &request, values, values);
    if (made)
        fftw_execute_dft(made, values, values);
    sg_pool_free(&pool);
    return made;
}
