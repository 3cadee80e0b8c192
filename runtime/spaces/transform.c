/* Fourier transforms within one process, by FFTW. */
#include "spaces/transform.h"

#include "core/clock.h"
#include "core/sweep.h"
#include "spaces/plane_transform.h"

#include <fftw3.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local double planning_seconds;

static int callers_threads; /* which whoever holds the planner will put back */

double sg_planner_seconds(void)
{
    return planning_seconds;
}

/* FFTW's own loop wakes every core whatever the plan's threads, so that libgomp would end and make
 * threads at each change between its loops and ours. */
static void run_jobs(void *(*work)(char *), char *jobs, size_t size, int count, void *ctx)
{
    (void)ctx;
#pragma omp parallel for num_threads(count) schedule(static)
    for (int i = 0; i < count; i++)
        work(jobs + size * (size_t)i);
}

void sg_planner_lock(int threads)
{
    pthread_mutex_lock(&planner);
    planning_seconds -= sg_clock_seconds(CLOCK_THREAD_CPUTIME_ID);
    /* First: a planner that any other call has made cannot share one transform among threads. */
    bool can_share = fftw_init_threads();
    static bool has_our_loop;
    if (can_share && threads > 1 && !has_our_loop)
        fftw_threads_set_callback(run_jobs, NULL);
    has_our_loop |= threads > 1;
    callers_threads = fftw_planner_nthreads();
    if (can_share && threads != callers_threads)
        fftw_plan_with_nthreads(threads);
}

void sg_planner_unlock(void)
{
    if (fftw_planner_nthreads() != callers_threads)
        fftw_plan_with_nthreads(callers_threads);
    planning_seconds += sg_clock_seconds(CLOCK_THREAD_CPUTIME_ID);
    pthread_mutex_unlock(&planner);
}

static void destroy_plan(void *plan)
{
    pthread_mutex_lock(&planner);
    fftw_destroy_plan(plan);
    pthread_mutex_unlock(&planner);
}

void *sg_pool_adopt_plan(sg_pool *pool, void *plan)
{
    return sg_pool_adopt(pool, plan, destroy_plan);
}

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

/* Plans outlive their runs, since making one can take longer than a small problem does. They are
 * for short axes, whose tables are small, or have been timed. */
enum { MOST_KEPT = 512, LONGEST_KEPT = 1 << 14 };

typedef struct {
    int dims, n[3], threads, real, sign, is_timed;
} plan_key;

static struct {
    plan_key key;
    fftw_plan plan;
} kept[MOST_KEPT];
static atomic_int kept_count; /* it rises only under the planner's lock */

static plan_key key_of(const local_transform *t, int sign, bool is_timed)
{
    return (plan_key){t->dims, {t->n[0], t->n[1], t->n[2]}, t->threads, t->real, sign, is_timed};
}

static fftw_plan find_kept(plan_key key)
{
    for (int i = kept_count; i-- > 0;)
        if (memcmp(&kept[i].key, &key, sizeof key) == 0)
            return kept[i].plan;
    return NULL;
}

/* FFTW would take even an estimated plan from the wisdom of one that was timed, and so round
 * differently from one run to the next. So timing leaves no wisdom. */
static fftw_plan ask_planner(plan_key key, double complex *in, double complex *out)
{
    unsigned effort = key.is_timed ? FFTW_MEASURE : FFTW_ESTIMATE;
    char *wisdom = key.is_timed ? fftw_export_wisdom_to_string() : NULL;
    fftw_plan made = !key.real ? fftw_plan_dft(key.dims, key.n, in, out, key.sign, effort)
                     : key.sign == FFTW_FORWARD
                         ? fftw_plan_dft_r2c(key.dims, key.n, (double *)in, out, effort)
                         : fftw_plan_dft_c2r(key.dims, key.n, in, (double *)out, effort);
    if (key.is_timed)
        fftw_forget_wisdom();
    if (wisdom)
        fftw_import_wisdom_from_string(wisdom);
    free(wisdom);
    return made;
}

/* NULL if there is no memory. */
static fftw_plan plan(const local_transform *t, int sign, bool is_timed)
{
    plan_key key = key_of(t, sign, is_timed);
    fftw_plan made = find_kept(key);
    if (made)
        return made;
    /* Timing makes and runs one candidate while it holds the best so far. */
    size_t room = is_timed ? 2 * (t->needs.to_plan + t->needs.to_execute) : t->needs.to_plan;
    sg_pool scratch = {0};
    double complex *in = SG_TAKE(&scratch, t->base.capacity, double complex);
    double complex *out = SG_TAKE(&scratch, t->base.capacity, double complex);
    bool keeps = is_timed || (t->n[0] | t->n[1] | t->n[2]) < LONGEST_KEPT;
    if (!scratch.failed && (!t->is_capped || has_room(room))) {
        sg_planner_lock(t->threads);
        made = ask_planner(key, in, out);
        if ((keeps &= made && kept_count < MOST_KEPT)) {
            kept[kept_count].key = key, kept[kept_count].plan = made;
            kept_count++;
        }
        sg_planner_unlock();
    }
    sg_pool_free(&scratch);
    return keeps || !made ? made : sg_pool_adopt_plan(t->pool, made);
}

/* A transform that may be timed starts with any plan that already has been. */
static fftw_plan first_plan(const local_transform *t, int sign)
{
    fftw_plan made = t->is_measured ? find_kept(key_of(t, sign, true)) : NULL;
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
    if (real && dims == 1 && shape[0] % 8 == 0 && shape[0] < 16384)
        return sg_real_line_create(pool, shape[0], directions);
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
    const int LONGEST_IN_BLOCKS = 4096; /* a block of longer lines would leave the cache */
    if (!real && dims > 1 && !t->is_capped && t->n[0] <= LONGEST_IN_BLOCKS &&
        t->n[1] <= LONGEST_IN_BLOCKS && t->n[2] <= LONGEST_IN_BLOCKS)
        return sg_line_blocks_create(pool, &t->base, directions, t->threads);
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
    sg_planner_lock(1);
    fftw_plan made =
        fftw_plan_many_dft(dims, n + each_row, each_row ? n[0] : 1, values, NULL, 1, n[1], values,
                           NULL, 1, n[1], FFTW_FORWARD, FFTW_ESTIMATE | FFTW_UNALIGNED);
    sg_planner_unlock();
    if (made) {
        fftw_execute(made);
        destroy_plan(made);
    }
    return made;
}
