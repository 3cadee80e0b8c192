/* Sequences of flows, kept merged. */
#include "scheme/form.h"

#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What the arithmetic of lowering may lose. */
enum { ROUNDING_BITS = 20 };

void sg_ball_init(sg_ball *x, mpfr_prec_t precision)
{
    mpc_init2(x->value, precision);
    mpc_set_ui(x->value, 0, MPC_RNDNN);
    x->radius = 0;
}

void sg_ball_set(sg_ball *x, const sg_ball *from)
{
    mpc_set(x->value, from->value, MPC_RNDNN);
    x->radius = from->radius;
}

void sg_ball_add(sg_ball *x, long factor, const sg_ball *y)
{
    mpc_t scaled;
    mpc_init2(scaled, mpc_get_prec(x->value));
    mpc_mul_si(scaled, y->value, factor, MPC_RNDNN);
    mpc_add(x->value, x->value, scaled, MPC_RNDNN);
    mpc_clear(scaled);
    x->radius += fabsl((long double)factor) * y->radius;
}

void sg_ball_multiply(sg_ball *x, const sg_ball *y)
{
    if (x->radius > 0 || y->radius > 0)
        x->radius = x->radius * sg_magnitude(y->value) + y->radius * sg_magnitude(x->value);
    mpc_mul(x->value, x->value, y->value, MPC_RNDNN);
}

static bool is_rounding(mpfr_srcptr x)
{
    return mpfr_zero_p(x) || mpfr_get_exp(x) < ROUNDING_BITS - mpfr_get_prec(x);
}

void sg_ball_clean(sg_ball *x)
{
    if (is_rounding(mpc_realref(x->value)))
        mpfr_set_zero(mpc_realref(x->value), 1);
    if (is_rounding(mpc_imagref(x->value)))
        mpfr_set_zero(mpc_imagref(x->value), 1);
}

static bool nearly_equal(mpc_srcptr a, mpc_srcptr b)
{
    if (mpc_cmp(a, b) == 0)
        return true;
    mpc_t difference;
    mpc_init2(difference, mpc_get_prec(a));
    mpc_sub(difference, a, b, MPC_RNDNN);
    bool equal = is_rounding(mpc_realref(difference)) && is_rounding(mpc_imagref(difference));
    mpc_clear(difference);
    return equal;
}

void sg_subflow_init(sg_subflow *flow, int op, mpfr_prec_t precision)
{
    *flow = (sg_subflow){.op = op};
    sg_ball_init(&flow->step, precision);
    sg_ball_init(&flow->gradient, precision);
}

void sg_subflow_init_like(sg_subflow *flow, const sg_subflow *like, mpfr_prec_t precision)
{
    *flow = *like;
    sg_ball_init(&flow->step, precision);
    sg_ball_init(&flow->gradient, precision);
}

int sg_subflow_power(const sg_subflow *flow)
{
    return flow->op == SG_BRACKET ? sg_bracket_length(flow->bracket) : 1;
}

void sg_text_add_generator(sg_text *text, const sg_subflow *flow)
{
    if (flow->op == SG_BRACKET)
        sg_text_add(text, flow->bracket);
    else
        sg_text_printf(text, "%c", 'A' + flow->op);
}

static bool same_generator(const sg_subflow *a, const sg_subflow *b)
{
    return a->op == b->op && strcmp(a->bracket, b->bracket) == 0;
}

void sg_subflow_clear(sg_subflow *flow)
{
    mpc_clear(flow->step.value);
    mpc_clear(flow->gradient.value);
}

bool sg_subflows_equal(const sg_subflow *a, const sg_subflow *b)
{
    return same_generator(a, b) && a->in_row == b->in_row &&
           nearly_equal(a->step.value, b->step.value) &&
           nearly_equal(a->gradient.value, b->gradient.value);
}

/* B does not commute with [B,[A,B]] in general, so the two exponents must be proportional. */
bool sg_subflows_merge(const sg_subflow *a, const sg_subflow *b)
{
    if (!same_generator(a, b) || a->in_row || b->in_row || a->apart)
        return false;
    if (sg_is_zero(a->gradient.value) && sg_is_zero(b->gradient.value))
        return true;
    mpc_t first, second;
    mpc_init2(first, mpc_get_prec(a->step.value));
    mpc_init2(second, mpc_get_prec(a->step.value));
    mpc_mul(first, a->step.value, b->gradient.value, MPC_RNDNN);
    mpc_mul(second, b->step.value, a->gradient.value, MPC_RNDNN);
    bool proportional = nearly_equal(first, second);
    mpc_clear(first);
    mpc_clear(second);
    return proportional;
}

void sg_sequence_add(sg_sequence *sequence, const sg_subflow *flow)
{
    sg_subflow *last = sequence->count ? &sequence->flows[sequence->count - 1] : NULL;
    if (!last || !sg_subflows_merge(last, flow)) {
        last = SG_APPEND(sequence->flows, sequence->count);
        sg_subflow_init_like(last, flow, mpc_get_prec(flow->step.value));
    } else if (!sg_is_zero(flow->step.value)) {
        last->text = NULL;
    }
    sg_ball_add(&last->step, 1, &flow->step);
    sg_ball_add(&last->gradient, 1, &flow->gradient);
    sg_ball_clean(&last->step);
    sg_ball_clean(&last->gradient);
    if (sg_is_zero(last->step.value) && sg_is_zero(last->gradient.value)) {
        sg_subflow_clear(last);
        sequence->count--;
    }
}

static void add_scaled(sg_sequence *sequence, const sg_subflow *flow, const sg_ball *scale,
                       bool negated)
{
    sg_subflow scaled;
    sg_subflow_init_like(&scaled, flow, mpc_get_prec(flow->step.value));
    scaled.text = NULL;
    sg_ball_add(&scaled.step, negated ? -1 : 1, &flow->step);
    sg_ball_set(&scaled.gradient, &flow->gradient);
    for (int power = sg_subflow_power(flow); scale && power > 0; power--)
        sg_ball_multiply(&scaled.step, scale);
    for (int power = 3; scale && power > 0 && !sg_is_zero(flow->gradient.value); power--)
        sg_ball_multiply(&scaled.gradient, scale);
    sg_sequence_add(sequence, &scaled);
    sg_subflow_clear(&scaled);
}

void sg_sequence_append(sg_sequence *sequence, const sg_sequence *from, const sg_ball *scale,
                        bool reversed)
{
    for (size_t i = 0; i < from->count; i++) {
        const sg_subflow *flow = &from->flows[reversed ? from->count - 1 - i : i];
        /* The adjoint of exp(c h^n X) is exp(-c (-h)^n X). */
        bool negated = reversed && sg_subflow_power(flow) % 2 == 0;
        if (scale || negated)
            add_scaled(sequence, flow, scale, negated);
        else
            sg_sequence_add(sequence, flow);
    }
}

void sg_sequence_append_inverse(sg_sequence *sequence, const sg_sequence *from)
{
    sg_ball minus_one;
    sg_ball_init(&minus_one, MPFR_PREC_MIN);
    mpc_set_si(minus_one.value, -1, MPC_RNDNN);
    sg_sequence_append(sequence, from, &minus_one, true);
    mpc_clear(minus_one.value);
}

void sg_sequence_conjugate(sg_sequence *sequence)
{
    for (size_t i = 0; i < sequence->count; i++) {
        sg_subflow *flow = &sequence->flows[i];
        if (!sg_is_real(flow->step.value))
            flow->text = NULL;
        mpc_conj(flow->step.value, flow->step.value, MPC_RNDNN);
        mpc_conj(flow->gradient.value, flow->gradient.value, MPC_RNDNN);
    }
}

bool sg_sequences_equal(const sg_sequence *a, const sg_sequence *b)
{
    for (size_t i = 0; a->count == b->count && i < a->count; i++)
        if (!sg_subflows_equal(&a->flows[i], &b->flows[i]))
            return false;
    return a->count == b->count;
}

size_t sg_row_end(const sg_sequence *sequence, size_t first)
{
    size_t end = first + 1;
    while (end + 1 < sequence->count && sequence->flows[end].op == SG_A &&
           sequence->flows[end].in_row)
        end += 2;
    return end;
}

sg_sequence sg_sequence_of_rows(const sg_sequence *sequence)
{
    sg_sequence rows = {0};
    for (size_t i = 0; i < sequence->count;) {
        if (sequence->flows[i].op == SG_A) {
            i++;
            continue;
        }
        sg_subflow *row = SG_APPEND(rows.flows, rows.count);
        sg_subflow_init(row, SG_A, mpc_get_prec(sequence->flows[i].step.value));
        row->in_row = true;
        for (size_t end = sg_row_end(sequence, i); i < end; i++)
            sg_ball_add(&row->step, sequence->flows[i].op == SG_B, &sequence->flows[i].step);
        sg_ball_clean(&row->step);
    }
    return rows;
}

void sg_sequence_free(sg_sequence *sequence)
{
    for (size_t i = 0; i < sequence->count; i++)
        sg_subflow_clear(&sequence->flows[i]);
    free(sequence->flows);
    *sequence = (sg_sequence){0};
}
