/* Measuring the order of a lowered form. */
#include "verify/measure.h"

#include <math.h>
#include <string.h>

/* In units of work: about two seconds, and half a minute for a claim that is known to fit. */
static const double USUAL_WORK = 6e7, MOST_WORK = 6e8;
/* Errors grow by a digit or two from one degree to the next. Only a true order leaves this gap. */
static const double CLEAR_GAP_DIGITS = 4;

typedef struct {
    sg_series *series;
    sg_measurement *result;
    int most_b;
    double work_limit;
} survey;

static bool examine(void *context, const sg_condition *condition)
{
    survey *s = context;
    sg_measurement *result = s->result;
    int degree = condition->word.length, b_count = sg_word_count(&condition->word, SG_B);
    sg_finding finding = sg_series_test(s->series, condition, false);
    if (!finding.holds) {
        result->failures[result->failure_count++] =
            (sg_failed_condition){condition->word, condition->is_lyndon, finding};
        sg_order_lower(&result->order, b_count, degree > 0 ? degree - 1 : 0);
        s->most_b = b_count > 1 ? b_count - 1 : -1;
    } else if (isfinite(finding.digits)) {
        short digits = (short)fmax(1, finding.digits), *worst = &result->digits[degree][b_count];
        if (*worst == 0 || digits < *worst)
            *worst = digits;
    }
    return s->most_b < 0 || sg_series_work(s->series) <= s->work_limit;
}

bool sg_holds_by_symmetry(const sg_traits *traits, int degree)
{
    return traits->symmetry == SG_SYMMETRIC && degree > 0 && degree % 2 == 0;
}

static double work_limit(const sg_series *series, const sg_conditions *set, const sg_traits *traits,
                         const sg_order *claim)
{
    int top = sg_order_plain(claim) - sg_holds_by_symmetry(traits, sg_order_plain(claim));
    double estimate = top > 0 ? 2 * sg_series_work_estimate(series, set, top) : 0;
    /* A claim that cannot be checked may still be refuted cheaply. */
    return estimate <= MOST_WORK ? USUAL_WORK + 2 * estimate : USUAL_WORK / 3;
}

/* The digits of the worst condition of one degree. */
static double worst_at(const sg_measurement *m, int degree)
{
    double worst = INFINITY;
    for (int b_count = 0; b_count <= degree; b_count++)
        if (m->digits[degree][b_count] > 0)
            worst = fmin(worst, m->digits[degree][b_count]);
    for (int i = 0; i < m->failure_count; i++)
        if (m->failures[i].word.length == degree)
            worst = fmin(worst, m->failures[i].finding.digits);
    return worst;
}

static sg_order evident_order(const sg_measurement *m, bool all_failed)
{
    const int exact = SG_MAX_DIGITS * 10;
    int held = sg_digits_held(m, &m->order, exact);
    bool clear = all_failed;
    for (int i = 0; i < m->failure_count; i++)
        clear &= held - m->failures[i].finding.digits >= CLEAR_GAP_DIGITS;
    if (clear || held == exact)
        return m->order;
    for (int degree = sg_order_plain(&m->order); degree > 0; degree--) {
        sg_order lower = {{0}};
        sg_order_raise(&lower, SG_MAX_WORD_LENGTH, degree);
        if (sg_digits_held(m, &lower, exact) - worst_at(m, degree + 1) >= CLEAR_GAP_DIGITS)
            return lower;
    }
    return (sg_order){{0}};
}

/* The steps of a run rely on the processor's inverse being one. Backward flows are, up to the first
 * even power at which their solver errs. */
static int order_of_inverse(const sg_sequence *processor)
{
    int order = SG_MAX_ORDER;
    for (const sg_subflow *f = processor->flows; f < processor->flows + processor->count; f++)
        if (f->solver.order > 0 && !f->solver.symmetric && (f->solver.order | 1) < order)
            order = f->solver.order | 1;
    return order;
}

void sg_measure(sg_measurement *result, const sg_form *form, const sg_assumptions *assume,
                const sg_order *claim)
{
    memset(result, 0, sizeof *result);
    sg_order_raise(&result->order, SG_MAX_WORD_LENGTH, SG_MAX_ORDER);
    sg_traits traits = sg_form_traits(form);
    sg_conditions set = sg_conditions_open(form->operators, traits.is_sum, assume);
    survey s = {sg_series_new(form, form->precision), result, SG_MAX_WORD_LENGTH, 0};
    s.work_limit = work_limit(s.series, &set, &traits, claim);

    /* The empty word asks that the weights sum to 1. */
    examine(&s, &(sg_condition){0});
    for (int degree = 1; degree <= SG_MAX_ORDER && s.most_b >= 0; degree++)
        if (!sg_holds_by_symmetry(&traits, degree) &&
            !sg_conditions_visit(&set, degree, &s.most_b, examine, &s)) {
            result->unfinished = true;
            sg_order_lower(&result->order, 0, degree - 1);
            break;
        }
    sg_order_lower(&result->order, 0, order_of_inverse(&form->processor));
    result->work = sg_series_work(s.series);
    result->evident = evident_order(result, s.most_b < 0);
    sg_series_free(s.series);
    sg_conditions_close(&set);
}

const sg_failed_condition *sg_first_failure(const sg_measurement *measured, const sg_order *claim)
{
    for (int i = 0; i < measured->failure_count; i++) {
        const sg_word *word = &measured->failures[i].word;
        if (word->length <= claim->degree[sg_word_count(word, SG_B)])
            return &measured->failures[i];
    }
    return NULL;
}

int sg_digits_held(const sg_measurement *measured, const sg_order *order, int most)
{
    for (int b_count = 0; b_count <= SG_MAX_WORD_LENGTH; b_count++)
        for (int degree = 0; degree <= order->degree[b_count]; degree++) {
            int digits = measured->digits[degree][b_count];
            if (digits > 0 && digits < most)
                most = digits;
        }
    return most;
}

typedef struct {
    sg_series *series;
    sg_failed_condition last;
} real_survey;

static bool real_part_holds(void *context, const sg_condition *condition)
{
    real_survey *s = context;
    s->last = (sg_failed_condition){condition->word, condition->is_lyndon,
                                    sg_series_test(s->series, condition, true)};
    return s->last.finding.holds && sg_series_work(s->series) <= MOST_WORK;
}

bool sg_find_real_failure(const sg_form *form, const sg_assumptions *assume, int degree,
                          sg_failed_condition *failure)
{
    sg_conditions set = sg_conditions_open(form->operators, sg_form_traits(form).is_sum, assume);
    real_survey s = {sg_series_new(form, form->precision), .last.finding.holds = true};
    sg_conditions_visit(&set, degree, &(int){SG_MAX_WORD_LENGTH}, real_part_holds, &s);
    *failure = s.last;
    sg_series_free(s.series);
    sg_conditions_close(&set);
    return !failure->finding.holds;
}

int sg_projected_order(const sg_form *form, const sg_assumptions *assume, int order)
{
    sg_traits traits = sg_form_traits(form);
    sg_conditions set = sg_conditions_open(form->operators, traits.is_sum, assume);
    real_survey s = {.series = sg_series_new(form, form->precision)};
    /* The square of an imaginary error is real, and is no commutator. It has degree 2p + 2. */
    int most = traits.is_sum || 2 * order + 1 > SG_MAX_ORDER ? SG_MAX_ORDER : 2 * order + 1;
    most = (int)fmin(most, order_of_inverse(&form->processor));
    const int every_b = SG_MAX_WORD_LENGTH;
    while (order < most && (sg_holds_by_symmetry(&traits, order + 1) ||
                            sg_conditions_visit(&set, order + 1, &every_b, real_part_holds, &s)))
        order++;
    sg_series_free(s.series);
    sg_conditions_close(&set);
    return order;
}
