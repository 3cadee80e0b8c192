/* All that a goal asks of a scheme, as one real vector that should vanish. */
#include "verify/goal_equations.h"

#include "support/memory.h"
#include "verify/measure.h"
#include "verify/processing.h"

#include <stdlib.h>

enum { PROCESSOR = -1, NONE = -1 };

/* In one term, or in the processor: the steps of `op`, less those of `other`, sum to `total`. */
typedef struct {
    int term, op, other, total;
} step_sum;

struct sg_goal_equations {
    const sg_node *node;
    mpfr_prec_t precision;
    bool nonreal;
    sg_conditions set;
    sg_condition_list list;
    size_t first_projected; /* from here on, only the real part counts */
    double *scale;
    int processed;
    sg_condition_list kernel[SG_MAX_ORDER + 1]; /* by degree, up to `processed` */
    step_sum *sums;
    size_t sum_count, count;
};

static void measure_sum(sg_ball *miss, const sg_form *form, step_sum sum)
{
    sg_ball_init(miss, form->precision);
    mpc_set_si(miss->value, -sum.total, MPC_RNDNN);
    if (sum.term >= (int)form->count)
        return;
    const sg_sequence *s =
        sum.term == PROCESSOR ? &form->processor : &form->terms[sum.term].sequence;
    for (size_t i = 0; i < s->count; i++)
        sg_ball_add(miss, (s->flows[i].op == sum.op) - (s->flows[i].op == sum.other),
                    &s->flows[i].step);
}

static void keep_if_it_holds(sg_goal_equations *e, const sg_form *form, step_sum sum)
{
    sg_ball miss;
    measure_sum(&miss, form, sum);
    if (miss.radius > 0 && sg_magnitude(miss.value) <= miss.radius)
        *SG_APPEND(e->sums, e->sum_count) = sum;
    mpc_clear(miss.value);
}

/* A weighted sum needs its terms to be consistent only in the mean and the mean square. That is a
 * double root, which Newton's method would find far from the table, so it is asked for outright. */
static void find_sums(sg_goal_equations *e, const sg_goal *goal, const sg_form *form, bool is_sum)
{
    for (int op = 0; op < e->set.operators; op++) {
        for (size_t t = 0; is_sum && t < form->count; t++)
            keep_if_it_holds(e, form, (step_sum){(int)t, op, NONE, 1});
        for (int other = NONE; goal->keeps_processor_sums && other < op; other++)
            keep_if_it_holds(e, form, (step_sum){PROCESSOR, op, other, 0});
    }
}

static bool list_conditions(sg_goal_equations *e, const sg_goal *goal, const sg_traits *traits)
{
    bool listed = true;
    for (int degree = 0; listed && degree <= goal->order.degree[0]; degree++)
        listed =
            sg_holds_by_symmetry(traits, degree) ||
            sg_conditions_collect(&e->set, degree, sg_order_most_b(&goal->order, degree), &e->list);
    e->first_projected = e->list.count;
    int order = sg_order_plain(&goal->order);
    for (int degree = order + 1; listed && degree <= goal->projected; degree++)
        listed = sg_holds_by_symmetry(traits, degree) ||
                 sg_conditions_collect(&e->set, degree, SG_MAX_WORD_LENGTH, &e->list);
    e->processed = goal->processed > order ? goal->processed : 0;
    /* Beyond their order, the solvers' errors would be lost in the words of a conjugation. */
    int solvers = sg_sub_solvers_order(&goal->assume.solvers);
    listed &= solvers == 0 || e->processed <= solvers;
    for (int degree = 2; listed && degree <= e->processed; degree++)
        listed = sg_conditions_collect(&e->set, degree, SG_MAX_WORD_LENGTH, &e->kernel[degree]);
    return listed;
}

sg_goal_equations *sg_goal_equations_new(const sg_goal *goal, mpfr_prec_t precision, double *budget)
{
    sg_form form = sg_lower_with(goal->node, &goal->assume.solvers, SG_ALL_APART, precision);
    sg_traits traits = sg_form_traits(&form);
    sg_goal_equations *e = sg_alloc(1, sizeof *e);
    e->node = goal->node;
    e->precision = precision;
    e->nonreal = traits.nonreal;
    e->set = sg_conditions_open(form.operators, traits.is_sum, &goal->assume);
    if (!list_conditions(e, goal, &traits))
        *budget = 0;
    find_sums(e, goal, &form, traits.is_sum);

    e->scale = sg_alloc(e->list.count, sizeof *e->scale);
    sg_series *series = sg_series_new(&form, precision);
    for (size_t i = 0; i < e->list.count && sg_series_work(series) < *budget; i++) {
        double sensitivity = sg_series_sensitivity(series, &e->list.items[i]);
        e->scale[i] = sensitivity > 0 ? 1 / sensitivity : 1;
    }
    *budget -= sg_series_work(series);
    sg_series_free(series);
    sg_form_free(&form);

    size_t whole = e->first_projected + e->sum_count;
    for (int degree = 2; degree <= e->processed; degree++)
        whole += e->kernel[degree].count;
    e->count = whole * (e->nonreal ? 2 : 1) + e->list.count - e->first_projected;
    return e;
}

size_t sg_goal_equations_count(const sg_goal_equations *e)
{
    return e->count;
}

void sg_goal_equations_free(sg_goal_equations *e)
{
    for (int degree = 0; degree <= SG_MAX_ORDER; degree++)
        free(e->kernel[degree].items);
    sg_conditions_close(&e->set);
    free(e->list.items);
    free(e->scale);
    free(e->sums);
    free(e);
}

/* Gives the place after what it wrote. */
static mpfr_t *put(mpfr_t *to, mpfr_srcptr re, mpfr_srcptr im, bool both, double scale)
{
    mpfr_mul_d(*to++, re, scale, MPFR_RNDN);
    if (both)
        mpfr_mul_d(*to++, im, scale, MPFR_RNDN);
    return to;
}

static void evaluate_kernel(const sg_goal_equations *e, sg_series *series, mpfr_t *residual,
                            double *budget)
{
    sg_conjugation *c = sg_conjugation_new(series, e->set.operators, e->processed, e->precision);
    if (!c) {
        *budget = 0;
        return;
    }
    for (int degree = 2; degree <= e->processed && sg_conjugation_work(c) < *budget; degree++) {
        mpfr_t *left = sg_conjugation_advance(c, &e->kernel[degree]);
        for (size_t i = 0; i < e->kernel[degree].count; i++)
            residual = put(residual, left[2 * i], left[2 * i + 1], e->nonreal, 1);
    }
    *budget -= sg_conjugation_work(c);
    sg_conjugation_free(c);
}

void sg_goal_equations_evaluate(const sg_goal_equations *e, mpfr_t *residual, double *budget)
{
    sg_form form = sg_lower_with(e->node, &e->set.solvers, SG_ALL_APART, e->precision);
    for (size_t i = 0; i < e->sum_count; i++) {
        sg_ball miss;
        measure_sum(&miss, &form, e->sums[i]);
        residual = put(residual, mpc_realref(miss.value), mpc_imagref(miss.value), e->nonreal, 1);
        mpc_clear(miss.value);
    }
    sg_series *series = sg_series_new(&form, e->precision);
    for (size_t i = 0; i < e->list.count && sg_series_work(series) < *budget; i++) {
        mpc_srcptr value = sg_series_residual(series, &e->list.items[i]);
        residual = put(residual, mpc_realref(value), mpc_imagref(value),
                       e->nonreal && i < e->first_projected, e->scale[i]);
    }
    if (e->processed && sg_series_work(series) < *budget)
        evaluate_kernel(e, series, residual, budget);
    *budget -= sg_series_work(series);
    sg_series_free(series);
    sg_form_free(&form);
}
