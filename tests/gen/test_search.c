/* The parts of a search, against the verifier, the scores and differences. */
#include "fixtures.h"

#include "analyse/score.h"
#include "design/design.h"
#include "design/moves.h"
#include "design/solver.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define NYSTROM " assume=[B,[B,[B,A]]]"

/* From words like "stages=6" and "forward". */
static sg_request request_of(const char *flags)
{
    sg_request request = sg_request_default();
    char *words = sg_strdup(flags);
    for (char *word = strtok(words, " "); word; word = strtok(NULL, " ")) {
        char *value = strchr(word, '=');
        if (value)
            *value++ = '\0';
        assert_true(sg_request_set(&request, word, value));
    }
    free(words);
    return request;
}

TEST(the_conditions_are_as_many_as_the_literature_counts)
{
    static const struct {
        size_t count;
        const char *flags;
    } cases[] = {{82, "pattern=ABA order=10"},          {15, "pattern=composition order=10"},
                 {7, "pattern=composition order=8"},    {7, "pattern=composition order=8" NYSTROM},
                 {16, "pattern=ABA order=8" NYSTROM},   {4, "pattern=ABA order=6 processed"},
                 {8, "pattern=ABA order=4 operators=3"}};
    for (size_t i = 0; i < SG_COUNT(cases); i++) {
        sg_request request = request_of(formatted("stages=5 %s", cases[i].flags));
        assert_true(sg_request_complete(&request));
        sg_algebra algebra = sg_algebra_open(&request);
        sg_equations equations;
        assert_true(sg_equations_init(&equations, &request, &algebra, NULL));
        assert_int_equal(equations.condition_count, cases[i].count);
        sg_equations_free(&equations);
        sg_algebra_close(&algebra);
        sg_request_free(&request);
    }
}

static void check_derivatives(sg_root_finder *s, double evaluate(sg_root_finder *, const double *),
                              const double *rows, size_t count, double *x)
{
    size_t n = s->unknowns, width = n + 1;
    double h = 1e-6, *exact = sg_alloc(count * (width + 1), sizeof *exact);
    double *ahead = exact + count * width, largest = 0;
    evaluate(s, x);
    for (size_t i = 0; i < count * width; i++)
        largest = fmax(largest, fabs(exact[i] = rows[i]));
    for (size_t k = 0; k < n; k++) {
        x[k] += h;
        evaluate(s, x);
        for (size_t i = 0; i < count; i++)
            ahead[i] = rows[i * width + n];
        x[k] -= 2 * h;
        evaluate(s, x);
        x[k] += h;
        for (size_t i = 0; i < count; i++)
            assert_near((ahead[i] - rows[i * width + n]) / (2 * h), exact[i * width + k],
                        1e-6 * largest);
    }
    free(exact);
}

TEST(the_jacobians_agree_with_differences)
{
    static const char *const cases[] = {"pattern=BAB order=6 stages=10",
                                        "pattern=composition order=8 stages=16 b=complex",
                                        "pattern=ABA order=6 stages=4 gradient processed b=complex",
                                        "pattern=ABA order=4 stages=6 symmetric=conjugate",
                                        "pattern=BA order=2 stages=4 operators=3 hold=c2=0.1"};
    for (size_t i = 0; i < SG_COUNT(cases); i++) {
        sg_request request = request_of(cases[i]);
        assert_true(sg_request_complete(&request));
        sg_algebra algebra = sg_algebra_open(&request);
        sg_error_map error;
        sg_equations e;
        assert_true(sg_error_map_init(&error, &request, &algebra));
        assert_true(sg_equations_init(&e, &request, &algebra, &error));
        sg_root_finder solver = sg_root_finder_new(&e);
        double *x = sg_alloc(e.unknowns, sizeof *x);
        sg_random random = sg_random_of(7, (long)i);
        for (size_t k = 0; k < e.unknowns; k++)
            x[k] = 0.2 * sg_uniform(&random) - 0.05;
        check_derivatives(&solver, sg_evaluate_constraints, solver.constraints, e.conditions.rows,
                          x);
        check_derivatives(&solver, sg_evaluate_error, solver.error, e.error.rows, x);
        free(x);
        sg_root_finder_free(&solver);
        sg_equations_free(&e);
        sg_error_map_free(&error);
        sg_algebra_close(&algebra);
        sg_request_free(&request);
    }
}

/* The least error that the search reports, and the scheme that it writes. */
static double least_error(const char *flags, sg_checked *scheme)
{
    sg_request request = request_of(flags);
    sg_design_result result;
    assert_int_equal(sg_design(&request, NULL, &result), 0);
    double error = result.ranking->error;
    if (scheme)
        assert_int_equal(sg_checked_open(scheme, scratch_file("found.lua", result.file)), 0);
    sg_design_result_free(&result);
    sg_request_free(&request);
    return error;
}

TEST(what_is_minimised_is_the_measure_that_was_named)
{
    static const char *const cases[] = {"from=blanes_moan_s6",          "from=kahan_li_6_9",
                                        "from=blanes_moan_srkn11b",     "from=yoshida_4_abc",
                                        "from=symmetric_conjugate_4_5", "from=ruth_3"};
    for (size_t i = 0; i < 2 * SG_COUNT(cases); i++) {
        const char *measure = i % 2 ? "word_norm" : "error_norm";
        sg_checked s;
        double error = least_error(formatted("%s starts=1 minimise=%s", cases[i / 2], measure), &s);
        int order = sg_order_plain(&s.order);
        sg_numeric_form form = sg_numeric_form_of(&s.form);
        double expected = i % 2 ? sg_word_norm(&form, &s.node->assume, order) / sg_cost(&form)
                                : s.error_norm / s.stages;
        assert_near(pow(error, 1.0 / order) / expected, 1, 1e-7);
        sg_numeric_form_free(&form);
        sg_checked_close(&s);
    }
}

/* Strang's logarithm has the terms 1/12 and 1/24 of degree 3. A composition in its own algebra and
 * the same flows as a splitting must also agree on the next degree, by quite different ways. */
TEST(the_next_degree_is_that_of_the_logarithm)
{
    assert_near(least_error("from=strang starts=1 minimise=error_norm", NULL), sqrt(5) / 24, 1e-15);
    double graded = least_error("from=triple_jump_4 starts=1 step=1", NULL);
    assert_near(least_error("from=triple_jump_4 starts=1 step=1 pattern=BAB", NULL) / graded, 1,
                1e-12);
    /* The logarithm of Lie's step is A + B + [A,B]/2 + ([A,[A,B]] + [[A,B],B])/12 + ... */
    assert_near(least_error("from=lie starts=1 minimise=error_norm step=3", NULL),
                sqrt(1.0 / 4 + 9 * 2.0 / 144), 1e-15);
}

TEST(minimising_a_score_beats_minimising_another_measure)
{
    static const char *const measures[] = {"word_norm", "score", "eigenvalue_score"};
    sg_sample *sample = sg_sample_new(2, SG_SAMPLE_SIZE);
    double scores[3][2];
    for (size_t i = 0; i < 3; i++) {
        sg_checked s;
        least_error(formatted("from=malezic_ostmeyer_6_14 starts=1 minimise=%s", measures[i]), &s);
        sg_numeric_form form = sg_numeric_form_of(&s.form);
        scores[i][0] = sg_score(sample, &form, NULL, 6);
        scores[i][1] = sg_eigenvalue_score(sample, &form, NULL, 6, 6);
        sg_numeric_form_free(&form);
        sg_checked_close(&s);
    }
    sg_sample_free(sample);
    assert_true(scores[1][0] < scores[0][0] && scores[1][0] < scores[2][0]);
    assert_true(scores[2][1] < scores[0][1] && scores[2][1] < scores[1][1]);
}

static bool stop_at_a_root(void *context, const sg_progress *progress)
{
    *(long *)context = progress->starts;
    return progress->roots == 0;
}

TEST(a_watcher_ends_the_search_with_the_best_so_far)
{
    const char *flags = "pattern=BAB stages=5 order=4 starts=1000000";
    sg_request request = request_of(flags);
    long seen = 0;
    sg_design_result result;
    assert_int_equal(sg_design(&request, &(sg_watcher){NULL, stop_at_a_root, &seen}, &result), 0);
    assert_true(result.interrupted && seen == result.starts && seen < 1000);
    assert_contains(result.file, formatted("--starts %ld --seed 1 (interrupted)", seen));
    sg_design_result_free(&result);
    sg_request_free(&request);

    const atomic_bool stop = true;
    request = request_of(flags);
    assert_int_equal(sg_design(&request, &(sg_watcher){.stop = &stop}, &result), 1);
    assert_true(result.interrupted && !result.file);
    sg_design_result_free(&result);
    sg_request_free(&request);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_conditions_are_as_many_as_the_literature_counts),
        cmocka_unit_test(the_jacobians_agree_with_differences),
        cmocka_unit_test(what_is_minimised_is_the_measure_that_was_named),
        cmocka_unit_test(the_next_degree_is_that_of_the_logarithm),
        cmocka_unit_test(minimising_a_score_beats_minimising_another_measure),
        cmocka_unit_test(a_watcher_ends_the_search_with_the_best_so_far),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
