/* Eight threads each create, run and free solvers at once. It is also built with ThreadSanitizer.
 */
#include "fixtures.h"

#include <pthread.h>

enum { THREADS = 8, ROUNDS = 5 };

typedef struct {
    sg_problem problem;
    const sg_scheme *scheme;
    double *u;
    int failures;
} job;

static double complex bump(const double *x, double t)
{
    (void)t;
    return sin(x[0]) / 4;
}

static void *work(void *argument)
{
    job *j = argument;
    sg_run run = {.times = (double[]){0.2}, .count = 1, .tolerance = 1e-7};
    for (int round = 0; round < ROUNDS; round++) {
        sg_solver *solver;
        j->failures += sg_solver_create(&j->problem, j->scheme, 1, &solver, NULL) ||
                       sg_solver_run(solver, &run, j->u, &(sg_progress){0}, NULL);
        sg_solver_free(solver);
    }
    return NULL;
}

static job job_number(int index)
{
    job j = {burgers_problem(0.1, 1 + (index % 4 == 0), (size_t[]){40 + (size_t)index, 6}),
             scheme_named(index < 4 ? "ext6" : "rc4"), NULL, 0};
    j.problem.space = index % 4 < 2 ? SG_PERIODIC : SG_WALLS;
    j.problem.term[1].linear.closure = index % 4 == 3 ? SG_CLOSURE_ONE_SIDED : SG_CLOSURE_ODD;
    j.u = field_of(&j.problem, bump, 0);
    return j;
}

TEST(solvers_in_different_threads_do_not_meet)
{
    job jobs[THREADS];
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        jobs[i] = job_number(i);
    for (int i = 0; i < THREADS; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, work, &jobs[i]), 0);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    for (int i = 0; i < THREADS; i++) {
        job alone = job_number(i);
        work(&alone);
        assert_int_equal(jobs[i].failures + alone.failures, 0);
        assert_near(largest_difference(&alone.problem, alone.u, jobs[i].u), 0, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(solvers_in_different_threads_do_not_meet)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
