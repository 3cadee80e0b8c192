/* Every plan is made under one lock. Most are kept, since making one can take longer than a small
 * problem does to solve. */
#include "spaces/plans.h"

#include "core/clock.h"
#include "spaces/transform.h"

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

/* A plan for a long axis holds large tables, so it is kept only if it was timed. */
enum { MOST_KEPT = 1024, LONGEST_KEPT = 1 << 14 };

static struct {
    sg_plan_request request;
    fftw_plan plan;
} kept[MOST_KEPT];
static atomic_int kept_count; /* it rises only under the planner's lock */

fftw_plan sg_kept_plan(const sg_plan_request *request)
{
    for (int i = kept_count; i-- > 0;)
        if (memcmp(&kept[i].request, request, sizeof *request) == 0)
            return kept[i].plan;
    return NULL;
}

/* FFTW would take even an estimated plan from the wisdom of one that was timed, and so round
 * differently from one run to the next. So timing leaves no wisdom. */
static fftw_plan ask_planner(const sg_plan_request *r, void *in, void *out)
{
    bool is_timed = !(r->flags & FFTW_ESTIMATE);
    char *wisdom = is_timed ? fftw_export_wisdom_to_string() : NULL;
    fftw_plan made =
        !r->is_real
            ? fftw_plan_guru64_dft(r->rank, r->along, r->loops, r->loop, in, out, r->sign, r->flags)
        : r->sign == FFTW_FORWARD
            ? fftw_plan_guru64_dft_r2c(r->rank, r->along, r->loops, r->loop, in, out, r->flags)
            : fftw_plan_guru64_dft_c2r(r->rank, r->along, r->loops, r->loop, in, out, r->flags);
    if (is_timed)
        fftw_forget_wisdom();
    if (wisdom)
        fftw_import_wisdom_from_string(wisdom);
    free(wisdom);
    return made;
}

fftw_plan sg_fftw_plan(sg_pool *pool, const sg_plan_request *request, void *in, void *out)
{
    fftw_plan made = sg_kept_plan(request);
    if (made)
        return made;
    const fftw_iodim64 *along = request->along;
    sg_planner_lock(request->threads);
    made = ask_planner(request, in, out);
    bool keeps = made && kept_count < MOST_KEPT &&
                 (!(request->flags & FFTW_ESTIMATE) ||
                  (along[0].n | along[1].n | along[2].n) < LONGEST_KEPT);
    if (keeps) {
        kept[kept_count].request = *request, kept[kept_count].plan = made;
        kept_count++;
    }
    sg_planner_unlock();
    return keeps || !made ? made : sg_pool_adopt(pool, made, destroy_plan);
}
