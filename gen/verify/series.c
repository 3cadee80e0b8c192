/* One step of a scheme as a series in the operators. */
#include "verify/series.h"

#include "support/memory.h"
#include "support/scope.h"
#include "verify/jacobian.h"
#include "verify/magnus.h"
#include "verify/product.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What the expansion may lose, with room to spare. */
enum { ROUNDING_BITS = 36 };

/* A solver that works in doubles stops at a small residual, however little the condition depends on
 * each coefficient. Such a table may miss by this much for each unit of weight, though by no more
 * than two digits beyond its tolerance. */
static const long double SOLVED_IN_DOUBLES = 2e-14L, MOST_LENIENCE = 100;

typedef struct {
    const sg_ball *weight;
    sg_sequence sequence;
    sg_product *product;
    sg_magnus_product *magnus; /* in its place */
    sg_fast_product fast;
    sg_flow_values *jacobian;
} weighted_product;

struct sg_series {
    mpfr_prec_t precision;
    weighted_product *terms;
    size_t count, flows;
    bool nonreal, is_magnus;
    long double solver_residual;
    double work, fast_work;
    mpfr_t exact[SG_MAX_WORD_LENGTH + 1]; /* 1/n! */
    mpc_t residual, error, scratch;
    long double rounding; /* of the last residual */
};

static void add_term(sg_series *s, const sg_form *form, size_t index)
{
    weighted_product *term = &s->terms[s->count++];
    term->weight = &form->terms[index].weight;
    term->sequence = sg_form_processed_term(form, index);
    size_t count = term->sequence.count;
    if (s->is_magnus)
        term->magnus = sg_magnus_product_new(&term->sequence, s->precision, &s->work);
    else
        term->product = sg_product_new(&term->sequence, s->precision, &s->work);
    if (form->from_doubles)
        s->solver_residual += SOLVED_IN_DOUBLES * sg_magnitude(term->weight->value);
    term->fast = sg_fast_product_new(&term->sequence);
    term->jacobian = sg_alloc(count, sizeof *term->jacobian);
    for (size_t j = 0; j < count; j++)
        s->nonreal |= !sg_is_real(term->sequence.flows[j].step.value);
    s->flows += count;
    s->work += 200 * (double)count; /* for lowering it */
}

sg_series *sg_series_new(const sg_form *form, mpfr_prec_t precision)
{
    sg_series *s = sg_alloc(1, sizeof *s);
    s->precision = precision;
    s->is_magnus = form->operators == 1;
    s->terms = sg_alloc(form->count, sizeof *s->terms);
    for (size_t t = 0; t < form->count; t++)
        if (!sg_is_zero(form->terms[t].weight.value))
            add_term(s, form, t);
    for (int n = 0; n <= SG_MAX_WORD_LENGTH; n++) {
        mpfr_init2(s->exact[n], s->precision);
        if (n == 0)
            mpfr_set_ui(s->exact[n], 1, MPFR_RNDN);
        else
            mpfr_div_ui(s->exact[n], s->exact[n - 1], n, MPFR_RNDN);
    }
    mpc_init2(s->residual, s->precision);
    mpc_init2(s->error, s->precision);
    mpc_init2(s->scratch, s->precision);
    return s;
}

void sg_series_free(sg_series *s)
{
    for (weighted_product *term = s->terms; term < s->terms + s->count; term++) {
        if (term->magnus)
            sg_magnus_product_free(term->magnus);
        else
            sg_product_free(term->product);
        sg_sequence_free(&term->sequence);
        sg_fast_product_free(&term->fast);
        free(term->jacobian);
    }
    for (int n = 0; n <= SG_MAX_WORD_LENGTH; n++)
        mpfr_clear(s->exact[n]);
    mpc_clear(s->residual);
    mpc_clear(s->error);
    mpc_clear(s->scratch);
    free(s->terms);
    free(s);
}

/* Sets s->error, and gives the size of what was summed for it. */
static double word_error(sg_series *s, const sg_word *word)
{
    double total = mpfr_get_d(s->exact[word->length], MPFR_RNDN), bound;
    mpc_set_fr(s->error, s->exact[word->length], MPC_RNDNN);
    mpc_mul_si(s->error, s->error, memchr(word->letter, SG_MARK, word->length) ? 0 : -1, MPC_RNDNN);
    for (const weighted_product *term = s->terms; term < s->terms + s->count; term++) {
        mpc_srcptr weight = term->weight->value;
        mpc_srcptr value = term->magnus ? sg_magnus_coefficient(term->magnus, word, &bound)
                                        : sg_product_coefficient(term->product, word, &bound);
        if (sg_is_real(weight))
            mpc_mul_fr(s->scratch, value, mpc_realref(weight), MPC_RNDNN);
        else
            mpc_mul(s->scratch, value, weight, MPC_RNDNN);
        mpc_add(s->error, s->error, s->scratch, MPC_RNDNN);
        total += cabs(sg_to_complex(weight)) * bound;
    }
    s->work += 10 * (double)(s->count + 1);
    return total;
}

mpc_srcptr sg_series_residual(sg_series *s, const sg_condition *condition)
{
    double bound = 0;
    mpc_set_ui(s->residual, 0, MPC_RNDNN);
    for (size_t i = 0; i < condition->others.count; i++) {
        const sg_addend *other = &condition->others.items[i];
        bound += fabs(mpq_get_d(other->factor)) * word_error(s, &other->word);
        mpfr_mul_q(mpc_realref(s->error), mpc_realref(s->error), other->factor, MPFR_RNDN);
        mpfr_mul_q(mpc_imagref(s->error), mpc_imagref(s->error), other->factor, MPFR_RNDN);
        mpc_add(s->residual, s->residual, s->error, MPC_RNDNN);
    }
    bound += word_error(s, &condition->word);
    mpc_add(s->residual, s->residual, s->error, MPC_RNDNN);
    s->rounding = scalblnl(bound, ROUNDING_BITS - s->precision);
    return s->residual;
}

long double sg_series_rounding(const sg_series *s)
{
    return s->rounding;
}

typedef struct {
    double sensitivity;
    long double tolerance;
} spread;

static void add_spread(spread *total, double derivative, const sg_ball *x)
{
    total->sensitivity += derivative * fmax(1, cabs(sg_to_complex(x->value)));
    total->tolerance += derivative * x->radius;
}

static double complex add_jacobian(weighted_product *term, const sg_word *word, double factor)
{
    return term->magnus ? sg_magnus_jacobian(term->magnus, word, factor, term->jacobian)
                        : sg_word_jacobian(&term->fast, word, factor, term->jacobian);
}

static spread spread_of(sg_series *s, const sg_condition *condition)
{
    spread total = {0};
    for (weighted_product *term = s->terms; term < s->terms + s->count; term++) {
        memset(term->jacobian, 0, term->sequence.count * sizeof *term->jacobian);
        double complex value = add_jacobian(term, &condition->word, 1);
        for (size_t i = 0; i < condition->others.count; i++) {
            const sg_addend *other = &condition->others.items[i];
            double factor = mpq_get_d(other->factor);
            value += factor * add_jacobian(term, &other->word, factor);
        }
        if (s->count > 1 || condition->word.length == 0)
            add_spread(&total, cabs(value), term->weight);
        double weight = cabs(sg_to_complex(term->weight->value));
        for (size_t j = 0; j < term->sequence.count; j++) {
            const sg_subflow *flow = &term->sequence.flows[j];
            add_spread(&total, weight * cabs(term->jacobian[j].step), &flow->step);
            add_spread(&total, weight * cabs(term->jacobian[j].gradient), &flow->gradient);
        }
    }
    s->fast_work +=
        (double)s->flows * (5 + (double)(condition->others.count + 1) * condition->word.length / 3);
    total.tolerance =
        fmaxl(total.tolerance, fminl(s->solver_residual, MOST_LENIENCE * total.tolerance));
    return total;
}

double sg_series_sensitivity(sg_series *s, const sg_condition *condition)
{
    return spread_of(s, condition).sensitivity;
}

long double sg_series_tolerance(sg_series *s, const sg_condition *condition)
{
    return spread_of(s, condition).tolerance;
}

sg_finding sg_series_test(sg_series *s, const sg_condition *condition, bool real_part_only)
{
    sg_series_residual(s, condition);
    if (real_part_only)
        mpfr_set_zero(mpc_imagref(s->residual), 1);
    long double size = sg_magnitude(s->residual);
    if (size <= s->rounding && isfinite(s->rounding))
        return (sg_finding){.holds = true, .digits = INFINITY};
    spread allowed = spread_of(s, condition);
    long double tolerance = allowed.tolerance + s->rounding;
    /* Coefficients so large that the bounds overflow prove nothing. */
    bool holds = size <= tolerance && isfinite(tolerance);
    return (sg_finding){holds, sg_to_complex(s->residual),
                        (double)-log10l(size / allowed.sensitivity)};
}

static double cost_of_precision(const sg_series *s)
{
    return pow((double)s->precision / (double)sg_precision_for(0), 1.3);
}

double sg_series_work(const sg_series *s)
{
    /* Every long loop watches this, so an interrupt ends each as a spent budget does. */
    return sg_interrupted() ? HUGE_VAL : s->work * cost_of_precision(s) + s->fast_work;
}

double sg_series_work_estimate(const sg_series *s, const sg_conditions *set, int degree)
{
    double words = pow(set->operators, degree), prefixes = set->every_word ? 2 : 3.5 / degree;
    double each_flow = 0.5 + (s->nonreal ? 16.0 : 4.0) / set->operators;
    if (s->is_magnus)
        each_flow *= degree;
    return words * prefixes * ((double)s->flows * each_flow + 20) * cost_of_precision(s);
}
