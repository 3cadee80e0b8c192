/* The study, on runs of made-up problems whose true error is known. */
#include "helpers.h"
#include "study/study.h"

#include <math.h>

typedef struct {
    double time_gain;  /* the steps' error over their tolerance */
    double decay;      /* a grid of n points has the tail exp(-decay n); 0 for no grid */
    double limit;      /* the user's grid; or 0 */
    double work;       /* of the first run */
    double parts_at;   /* the share of the span at which any two runs part; or 0 */
    double blows_up;   /* the share of the span at which every run fails; or 0 */
    double moves;      /* that share is later by so much for each digit of the tolerance */
    double magnifies;  /* a diagnostic's error over the fields' */
    bool breaks_check; /* as when memory runs out */
} model;

typedef struct {
    sg_finding run[SG_MAX_RUNS];
    int count;
    sg_verdict verdict;
    double work;
} history;

enum { FIRST_POINTS = 64 };

static double error_of(const model *m, const sg_finding *run)
{
    return m->time_gain * run->tolerance + run->tail;
}

static void add_grid(const model *m, const sg_order *order, const history *h, sg_finding *f)
{
    double like = h->count ? h->run[order->like].points : m->limit ? m->limit : FIRST_POINTS;
    double ratio = fmin(fmax(-log(order->tail) / m->decay / like, order->least), order->most);
    f->points = h->count ? like * ratio : like;
    f->is_limited = m->limit && !order->is_check && !order->passes_limit;
    f->points = f->is_limited ? fmin(f->points, m->limit) : f->points;
    f->room_in_memory = 64;
    f->room = f->is_limited ? m->limit / f->points : 64;
    f->tail = f->output_tail = f->settled_tail = exp(-m->decay * f->points);
    for (int k = 0; k < SG_TAIL_DIGITS; k++)
        f->needed[k] = k * M_LN10 / m->decay / f->points;
    f->work *= pow(f->points / (h->count ? h->run[0].points : like), f->exponent);
}

static sg_finding make_run(const model *m, sg_brief brief, const sg_order *order, const history *h)
{
    double effort = pow(brief.tolerance / order->tolerance, 1.0 / 7);
    sg_finding f = {.is_check = order->is_check,
                    .successor = -1,
                    .order = 7,
                    .tolerance = order->tolerance,
                    .least_tolerance = 1e-14,
                    .ending = SG_FINISHED,
                    .reached = 1,
                    .steps = round(500 * effort),
                    .work = m->work * effort,
                    .room = 1,
                    .exponent = 2,
                    .against = sg_answer_among(h->run, h->count)};
    if (m->decay)
        add_grid(m, order, h, &f);
    if (m->blows_up) {
        f.ending = SG_BLEW_UP, f.reached = m->blows_up - m->moves * log10(f.tolerance);
    } else if (f.is_check && m->breaks_check) {
        f.ending = SG_BROKE;
    } else if (f.against >= 0 && m->parts_at) {
        f.distance = (sg_distance){1,
                                   0.3,
                                   0.7 * m->parts_at,
                                   0.75 * m->parts_at,
                                   0.9 * m->parts_at,
                                   .is_whole = !f.is_check};
        f.ending = f.is_check ? SG_PARTED : SG_FINISHED;
        f.reached = f.is_check ? m->parts_at : 1;
    } else if (f.against >= 0) {
        const sg_finding *other = &h->run[f.against];
        double d = m->time_gain * fabs(f.tolerance - other->tolerance) + fabs(f.tail - other->tail);
        f.distance = (sg_distance){d, d / 3, 1, .is_whole = true};
    }
    f.is_ordinary = !m->decay;
    f.work *= f.reached;
    f.readings = m->magnifies * f.distance.largest;
    return f;
}

static history study(model m, sg_brief brief)
{
    history h = {0};
    sg_decision d = {.order = sg_first_order(brief)};
    while (!d.is_final) {
        assert_true(h.count < SG_MAX_RUNS);
        h.run[h.count] = make_run(&m, brief, &d.order, &h);
        h.work += h.run[h.count++].work;
        d = sg_decide(brief, h.run, h.count);
    }
    h.verdict = d.verdict;
    return h;
}

static const sg_brief USUAL = {.tolerance = 1e-6, .checks = true};

TEST(a_good_answer_gets_one_cheaper_check)
{
    history h = study((model){.time_gain = 0.05, .decay = 0.5, .work = 1}, USUAL);
    assert_int_equal(h.verdict.cause, SG_CONVERGED);
    assert_int_equal(h.count, 2);
    assert_int_equal(h.verdict.answer, 0);
    assert_true(h.run[1].points < h.run[0].points && h.work < 2);
}

TEST(an_answer_that_repeats_a_refuted_one_is_checked_again)
{
    history h = study((model){.time_gain = 20, .work = 1e-4}, USUAL);
    assert_true(h.count >= 3 && h.run[1].is_check && !h.run[2].is_check);
    h.run[2].distance.largest /= 1000;
    sg_decision d = sg_decide(USUAL, h.run, 3);
    assert_true(!d.is_final && d.order.is_check);
}

TEST(no_check_means_one_run_with_a_margin)
{
    history h = study((model){.time_gain = 1, .work = 1}, (sg_brief){.tolerance = 1e-6});
    assert_int_equal(h.verdict.cause, SG_UNCHECKED);
    assert_int_equal(h.count, 1);
    assert_true(h.run[0].tolerance < 1e-6 && isnan(h.verdict.error));
}

TEST(the_largest_term_is_the_one_that_is_lowered)
{
    history h = study((model){.time_gain = 20, .decay = 0.5, .work = 1}, USUAL);
    const sg_finding *answer = &h.run[h.verdict.answer];
    assert_true(answer->tolerance <= 1e-7 && answer->points < 1.3 * FIRST_POINTS);
    h = study((model){.time_gain = 0.05, .decay = 0.15, .work = 0.01}, USUAL);
    answer = &h.run[h.verdict.answer];
    assert_true(answer->tolerance >= 1e-7 / 2 && answer->tail < 1e-6);
}

TEST(a_coarse_grid_of_the_users_is_sized_without_a_dear_run)
{
    history h = study((model){.time_gain = 0.05, .decay = 0.1, .limit = 64, .work = 100}, USUAL);
    assert_int_equal(h.verdict.cause, SG_COARSE_GRID);
    assert_true(h.work < 250);
    assert_near(log10(h.verdict.error / h.run[0].tail), 0, 1);
    assert_true(h.verdict.guide >= 0 && h.verdict.enough_tail < 1e-6);
}

TEST(a_chaotic_field_costs_little_more_than_its_answer)
{
    history h = study((model){1, 0.3, .limit = 64, .work = 100, .parts_at = 0.1}, USUAL);
    assert_int_equal(h.verdict.cause, SG_AMPLIFIED);
    assert_int_equal(h.count, 2);
    assert_true(h.work < 110);
    assert_near(h.verdict.trusted, 0.07, 1e-12);
}

TEST(a_check_that_breaks_costs_no_answer)
{
    history h = study((model){.time_gain = 1, .work = 1, .breaks_check = true}, USUAL);
    assert_int_equal(h.verdict.cause, SG_CHECK_FAILED);
    assert_int_equal(h.verdict.answer, 0);
}

TEST(a_failure_is_the_solutions_only_if_its_time_stays)
{
    history h = study((model){.work = 1, .blows_up = 0.3}, USUAL);
    assert_int_equal(h.verdict.cause, SG_RUN_FAILED);
    assert_int_equal(h.count, 2);
    h = study((model){.work = 1, .blows_up = 0.3, .moves = 0.02}, USUAL);
    assert_int_equal(h.verdict.cause, SG_FAILURE_MOVES_WITH_STEPS);
}

/* Between the two, evenly in the logarithm. */
static double between(uint64_t *seed, double low, double high)
{
    return low * pow(high / low, random_unit(seed));
}

TEST(every_verdict_keeps_the_contract)
{
    uint64_t seed = 3;
    int converged = 0, overstated = 0;
    for (int trial = 0; trial < 5000; trial++) {
        model m = {between(&seed, 1e-3, 100), trial % 5 ? between(&seed, 0.08, 1) : 0,
                   trial % 2 ? 64 : 0, .work = between(&seed, 1e-4, 100)};
        sg_brief brief = {.tolerance = between(&seed, 1e-10, 1e-4), .checks = true};
        history h = study(m, brief);
        double error = error_of(&m, &h.run[h.verdict.answer]);
        bool is_told = h.verdict.cause != SG_CONVERGED && 10 * h.verdict.error > error;
        if (error > 3 * brief.tolerance && !is_told)
            fail_msg("trial %d: cause %d, error %g at %g, estimated %g", trial, h.verdict.cause,
                     error, brief.tolerance, h.verdict.error);
        converged += h.verdict.cause == SG_CONVERGED;
        overstated += error > 3 * brief.tolerance && h.verdict.error > 10 * error;
    }
    assert_in_range(converged, 3500, 4900);
    assert_in_range(overstated, 0, 50); /* the share that `make contract` allows */
}

static void a_reading_that_magnifies_errors_gets_better_fields(void **state)
{
    (void)state;
    uint64_t seed = 7;
    for (int trial = 0; trial < 500; trial++) {
        model m = {between(&seed, 0.01, 1), trial % 2 ? between(&seed, 0.4, 1) : 0, 64,
                   .work = 1e-3, .magnifies = between(&seed, 1, 1e4)};
        history h = study(m, (sg_brief){.tolerance = 1e-6, .checks = true, .has_readings = true});
        assert_int_equal(h.verdict.cause, SG_CONVERGED);
        assert_int_equal(h.verdict.readings_cause, SG_CONVERGED);
        assert_true(m.magnifies * error_of(&m, &h.run[h.verdict.answer]) < 3e-6);
    }
    history h = study((model){0.1, .work = 1e-3, .magnifies = 1e12},
                      (sg_brief){.tolerance = 1e-6, .checks = true, .has_readings = true});
    assert_int_equal(h.verdict.cause, SG_CONVERGED);
    assert_int_equal(h.verdict.readings_cause, SG_ROUNDING);
}

/* A shock whose mean error on n points is 1/n, and whose front is thin on fewer than `resolving`.
 */
static history study_shock(double tolerance, double work, double resolving)
{
    const sg_brief brief = {.tolerance = tolerance, .checks = true};
    history h = {0};
    for (sg_order order = sg_first_order(brief);;) {
        double n = h.count ? h.run[order.like].points * order.most : 400;
        sg_finding f = {.is_check = order.is_check,
                        .has_thin_front = n < resolving,
                        .successor = -1,
                        .tolerance = tolerance,
                        .ending = SG_FINISHED,
                        .against = sg_answer_among(h.run, h.count),
                        .reached = 1,
                        .steps = n,
                        .work = work * pow(n / 400, 2),
                        .points = n,
                        .room = 64,
                        .exponent = 2,
                        .tail = 0.02,
                        .output_tail = 0.02};
        for (int k = 0; k < SG_TAIL_DIGITS; k++)
            f.needed[k] = INFINITY;
        if (f.against >= 0)
            f.distance =
                (sg_distance){0.2, fabs(1 / n - 1 / h.run[f.against].points), .is_whole = true};
        assert_true(h.count < SG_MAX_RUNS);
        assert_true(f.is_check || fmod(n, 400) == 0);
        h.run[h.count++] = f;
        h.work += f.work;
        sg_decision d = sg_decide(brief, h.run, h.count);
        order = d.order, h.verdict = d.verdict;
        if (d.is_final)
            return h;
    }
}

static void a_shock_is_refined_until_its_mean_error_passes(void **state)
{
    (void)state;
    for (int i = 4; i <= 8; i++) {
        double tolerance = pow(10, -i / 2.0);
        history h = study_shock(tolerance, 1e-3, 0);
        double error = 1 / h.run[h.verdict.answer].points;
        assert_int_equal(h.verdict.cause, SG_COARSE_GRID);
        assert_true(h.verdict.error > 0.05);
        assert_true(error <= h.verdict.mean_error && h.verdict.mean_error <= tolerance);
        assert_true(h.verdict.mean_error < 3 * error);
    }
}

static void a_mean_error_out_of_reach_is_reported_at_little_cost(void **state)
{
    (void)state;
    history h = study_shock(1e-8, 1, 0);
    assert_int_equal(h.verdict.cause, SG_COARSE_GRID);
    assert_true(h.verdict.mean_error >= 1.0 / 400 && h.work < 3);
}

static void a_thin_front_is_refined_whatever_the_tolerance(void **state)
{
    (void)state;
    history h = study_shock(0.1, 1e-3, 3000);
    assert_false(h.run[h.verdict.answer].has_thin_front);
    h = study_shock(0.1, 1e-3, 1e9);
    assert_true(h.run[h.verdict.answer].has_thin_front && h.work < 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_good_answer_gets_one_cheaper_check),
        cmocka_unit_test(an_answer_that_repeats_a_refuted_one_is_checked_again),
        cmocka_unit_test(no_check_means_one_run_with_a_margin),
        cmocka_unit_test(the_largest_term_is_the_one_that_is_lowered),
        cmocka_unit_test(a_coarse_grid_of_the_users_is_sized_without_a_dear_run),
        cmocka_unit_test(a_chaotic_field_costs_little_more_than_its_answer),
        cmocka_unit_test(a_check_that_breaks_costs_no_answer),
        cmocka_unit_test(a_failure_is_the_solutions_only_if_its_time_stays),
        cmocka_unit_test(a_reading_that_magnifies_errors_gets_better_fields),
        cmocka_unit_test(a_shock_is_refined_until_its_mean_error_passes),
        cmocka_unit_test(a_mean_error_out_of_reach_is_reported_at_little_cost),
        cmocka_unit_test(a_thin_front_is_refined_whatever_the_tolerance),
        cmocka_unit_test(every_verdict_keeps_the_contract)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
