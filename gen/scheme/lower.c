/* From the constructor tree to the lowered form. */
#include "scheme/form.h"

#include "scheme/typed.h"
#include "support/memory.h"

#include <stdlib.h>

/* The term with these flows, which it takes over. A new one has weights of 0. */
static sg_form_term *term_of(sg_form *form, sg_sequence sequence)
{
    for (size_t i = 0; i < form->count; i++)
        if (sg_sequences_equal(&form->terms[i].sequence, &sequence)) {
            sg_sequence_free(&sequence);
            return &form->terms[i];
        }
    sg_form_term *term = SG_APPEND(form->terms, form->count);
    term->sequence = sequence;
    sg_ball_init(&term->weight, form->precision);
    sg_ball_init(&term->error_weight, form->precision);
    return term;
}

static sg_form single(sg_sequence sequence, mpfr_prec_t precision)
{
    sg_form form = {.precision = precision};
    mpc_set_ui(term_of(&form, sequence)->weight.value, 1, MPC_RNDNN);
    return form;
}

typedef struct {
    mpfr_prec_t precision;
    sg_sub_solvers solvers; /* by the letters of the node at hand */
    int order;
} lowering;

static sg_form lower(const sg_node *node, lowering how);

/* The flows of a node that is no sum. */
static sg_sequence product_of(const sg_node *node, lowering how)
{
    sg_form form = lower(node, how);
    sg_sequence whole = sg_form_processed_term(&form, 0);
    sg_form_free(&form);
    return whole;
}

/* A typed list of flows, or of steps of a base, ready to be run through. */
typedef struct {
    const sg_node *node;
    sg_sequence list, base;
} stage_list;

static stage_list stages_of(const sg_node *node, lowering how)
{
    stage_list stages = {node, sg_written_out(node, how.precision), {0}};
    if (node->kind == SG_COMPOSITION)
        stages.base = product_of(node->base, how);
    for (size_t i = 0; node->kind != SG_COMPOSITION && i < stages.list.count; i++) {
        sg_subflow *flow = &stages.list.flows[i];
        if (flow->op == SG_BRACKET)
            continue;
        flow->solver = how.solvers.of[flow->op];
        /* Hessian-free kicks merge only if they shift q alike, and are then one such kick. */
        flow->apart = flow->solver.order > 0 && flow->solver.order < how.order &&
                      flow->solver.method != SG_HESSIAN_FREE;
    }
    return stages;
}

/* Call it for i = 0, 1, ... in turn. */
static void append_stage(sg_sequence *whole, stage_list *stages, size_t i)
{
    const sg_node *node = stages->node;
    if (node->kind != SG_COMPOSITION) {
        sg_sequence_add(whole, &stages->list.flows[i]);
        return;
    }
    if (node->mirror.alternating && i == node->count)
        sg_sequence_conjugate(&stages->base);
    size_t turn = node->mirror.alternating ? sg_typed_index(node, i) : i;
    sg_sequence_append(whole, &stages->base, &stages->list.flows[i].step,
                       node->alternates && turn % 2 == 1);
}

static void free_stages(stage_list *stages)
{
    sg_sequence_free(&stages->list);
    sg_sequence_free(&stages->base);
}

static sg_sequence all_stages(const sg_node *node, lowering how)
{
    stage_list stages = stages_of(node, how);
    sg_sequence whole = {0};
    for (size_t i = 0; i < stages.list.count; i++)
        append_stage(&whole, &stages, i);
    free_stages(&stages);
    return whole;
}

/* Weight k goes with the state after k stages of the base. */
static sg_form lower_stage_sum(const sg_node *node, lowering how)
{
    sg_form form = {.precision = how.precision};
    stage_list stages = stages_of(node->base, how);
    sg_sequence weights = sg_written_out(node, how.precision), so_far = {0};
    for (size_t k = 0; k < weights.count; k++) {
        if (k > 0 && k <= stages.list.count)
            append_stage(&so_far, &stages, k - 1);
        sg_sequence copy = {0};
        sg_sequence_append(&copy, &so_far, NULL, false);
        sg_ball_add(&term_of(&form, copy)->weight, 1, &weights.flows[k].step);
    }
    sg_sequence_free(&so_far);
    sg_sequence_free(&weights);
    free_stages(&stages);
    return form;
}

/* The weight of entry i, among those from `first` on, that cancels as many powers of 1/n as it
 * can. With x = n^-step, that is a divided difference: n_i^q / prod (x_i - x_j), up to a factor. */
static void unscaled_weight(mpfr_ptr weight, const sg_node *node, size_t first, size_t i)
{
    mpfr_t own, gap;
    mpfr_inits2(mpfr_get_prec(weight), own, gap, (mpfr_ptr)NULL);
    mpfr_set_si(own, node->entries[i].substeps, MPFR_RNDN);
    mpfr_pow_si(weight, own, node->first_power, MPFR_RNDN);
    mpfr_pow_si(own, own, -node->power_step, MPFR_RNDN);
    for (size_t j = first; j < node->count; j++)
        if (j != i) {
            mpfr_set_si(gap, node->entries[j].substeps, MPFR_RNDN);
            mpfr_pow_si(gap, gap, -node->power_step, MPFR_RNDN);
            mpfr_sub(gap, own, gap, MPFR_RNDN);
            mpfr_div(weight, weight, gap, MPFR_RNDN);
        }
    mpfr_clears(own, gap, (mpfr_ptr)NULL);
}

static void extrapolation_weight(sg_ball *weight, const sg_node *node, size_t first, size_t i)
{
    mpfr_ptr share = mpc_realref(weight->value);
    mpfr_t total;
    mpfr_init2(total, mpfr_get_prec(share));
    mpfr_set_zero(total, 1);
    for (size_t j = first; j < node->count; j++) {
        unscaled_weight(share, node, first, j);
        mpfr_add(total, total, share, MPFR_RNDN);
    }
    unscaled_weight(share, node, first, i);
    mpfr_div(share, share, total, MPFR_RNDN);
    mpfr_clear(total);
}

/* The error estimate compares the result with the tableau's entry that lacks the first term. */
static sg_form lower_extrapolation(const sg_node *node, lowering how)
{
    sg_form form = {.precision = how.precision};
    sg_sequence base = product_of(node->base, how);
    sg_ball fraction, weight;
    sg_ball_init(&fraction, how.precision);
    sg_ball_init(&weight, how.precision);
    for (size_t i = 0; i < node->count; i++) {
        sg_sequence whole = {0};
        mpc_set_ui(fraction.value, 1, MPC_RNDNN);
        mpc_div_ui(fraction.value, fraction.value, node->entries[i].substeps, MPC_RNDNN);
        for (int k = 0; k < node->entries[i].substeps; k++)
            sg_sequence_append(&whole, &base, &fraction, false);
        sg_form_term *term = term_of(&form, whole);
        extrapolation_weight(&weight, node, 0, i);
        sg_ball_add(&term->weight, 1, &weight);
        sg_ball_add(&term->error_weight, node->count > 1, &weight);
        if (i > 0) {
            extrapolation_weight(&weight, node, 1, i);
            sg_ball_add(&term->error_weight, -1, &weight);
        }
    }
    mpc_clear(fraction.value);
    mpc_clear(weight.value);
    sg_sequence_free(&base);
    return form;
}

static sg_form lower_combination(const sg_node *node, lowering how)
{
    sg_form form = {.precision = how.precision};
    sg_sequence weights = sg_written_out(node, how.precision);
    for (size_t i = 0; i < node->count; i++) {
        sg_form part = lower(node->entries[i].scheme, how);
        for (size_t t = 0; t < part.count; t++) {
            sg_ball_multiply(&part.terms[t].weight, &weights.flows[i].step);
            sg_form_term *term = term_of(&form, sg_form_processed_term(&part, t));
            sg_ball_add(&term->weight, 1, &part.terms[t].weight);
        }
        sg_form_free(&part);
    }
    sg_sequence_free(&weights);
    return form;
}

static sg_form lower_processed(const sg_node *node, lowering how)
{
    sg_form form = lower(node->base, how);
    sg_sequence processor =
        node->processor ? product_of(node->processor, how) : all_stages(node, how);
    sg_sequence_append(&processor, &form.processor, NULL, false);
    sg_sequence_free(&form.processor);
    form.processor = processor;
    for (size_t t = 0; t < form.count; t++)
        mpc_set_ui(form.terms[t].error_weight.value, 0, MPC_RNDNN);
    return form;
}

/* The adjoint of a step h is the inverse of a step -h. Its processor has the opposite sign. */
static sg_form lower_adjoint(const sg_node *node, lowering how)
{
    sg_form base = lower(node->base, how);
    sg_sequence reversed = {0}, inverse = {0};
    sg_sequence_append(&reversed, &base.terms[0].sequence, NULL, true);
    sg_form form = single(reversed, how.precision);
    sg_sequence_append_inverse(&inverse, &base.processor);
    sg_sequence_append(&form.processor, &inverse, NULL, true);
    sg_sequence_free(&inverse);
    sg_form_free(&base);
    return form;
}

static sg_form lower_conjugate(const sg_node *node, lowering how)
{
    sg_form form = lower(node->base, how);
    sg_sequence_conjugate(&form.processor);
    for (sg_form_term *term = form.terms; term < form.terms + form.count; term++) {
        sg_sequence_conjugate(&term->sequence);
        mpc_conj(term->weight.value, term->weight.value, MPC_RNDNN);
    }
    return form;
}

static sg_sequence inner_step(const sg_node *node, lowering how)
{
    lowering own = {how.precision, .order = how.order};
    for (int op = 0; op < node->inner->operators; op++)
        own.solvers.of[op] = how.solvers.of[sg_inner_operator(node, op)];
    sg_sequence step = product_of(node->inner, own);
    for (sg_subflow *flow = step.flows; flow < step.flows + step.count; flow++) {
        flow->op = sg_inner_operator(node, flow->op);
        sg_rename_inner_bracket(node, flow->bracket);
    }
    return step;
}

static void substitute(sg_sequence *outer, const sg_sequence *inner, int substeps)
{
    sg_sequence whole = {0};
    for (sg_subflow *flow = outer->flows; flow < outer->flows + outer->count; flow++) {
        if (flow->op != SG_A) {
            sg_sequence_add(&whole, flow);
            continue;
        }
        mpc_div_ui(flow->step.value, flow->step.value, substeps, MPC_RNDNN);
        flow->step.radius /= substeps;
        for (int k = 0; k < substeps; k++)
            sg_sequence_append(&whole, inner, &flow->step, false);
    }
    sg_sequence_free(outer);
    *outer = whole;
}

static sg_form lower_nested(const sg_node *node, lowering how)
{
    sg_sequence inner = inner_step(node, how);
    how.solvers.of[SG_A] = (sg_sub_solver){0};
    sg_form form = lower(node->base, how);
    substitute(&form.processor, &inner, node->substeps);
    for (sg_form_term *term = form.terms; term < form.terms + form.count; term++) {
        substitute(&term->sequence, &inner, node->substeps);
        /* The outer scheme's estimate would miss the inner one's error. */
        mpc_set_ui(term->error_weight.value, 0, MPC_RNDNN);
    }
    sg_sequence_free(&inner);
    return form;
}

static sg_form lower(const sg_node *node, lowering how)
{
    switch (node->kind) {
    case SG_SPLITTING:
    case SG_COMPOSITION:
        return single(all_stages(node, how), how.precision);
    case SG_MAGNUS:
        return single(sg_magnus_flows(node, how.precision), how.precision);
    case SG_STAGES:
        return lower_stage_sum(node, how);
    case SG_EXTRAPOLATION:
        return lower_extrapolation(node, how);
    case SG_COMBINATION:
        return lower_combination(node, how);
    case SG_PROCESSED:
        return lower_processed(node, how);
    case SG_ADJOINT:
        return lower_adjoint(node, how);
    case SG_NESTED:
        return lower_nested(node, how);
    case SG_CONJUGATE:
        break;
    }
    return lower_conjugate(node, how);
}

/* Only the size of an estimate counts, so its weights may lose a common phase. */
static void turn_real(sg_form *form)
{
    mpc_t phase;
    mpc_init2(phase, form->precision);
    mpc_set_ui(phase, 0, MPC_RNDNN);
    for (sg_form_term *term = form->terms; term < form->terms + form->count; term++) {
        sg_ball_clean(&term->error_weight);
        mpc_ptr weight = term->error_weight.value;
        if (sg_is_zero(phase) && !sg_is_real(weight)) {
            mpc_abs(mpc_realref(phase), weight, MPFR_RNDN);
            mpc_div(phase, phase, weight, MPC_RNDNN);
        }
    }
    for (size_t t = 0; t < form->count && !sg_is_zero(phase); t++)
        mpc_mul(form->terms[t].error_weight.value, form->terms[t].error_weight.value, phase,
                MPC_RNDNN);
    mpc_clear(phase);
}

static void embed(sg_form *form, const sg_node *embedded, lowering how)
{
    for (size_t t = 0; t < form->count; t++)
        sg_ball_set(&form->terms[t].error_weight, &form->terms[t].weight);
    sg_form second = lower(embedded, how);
    for (size_t t = 0; t < second.count; t++) {
        sg_form_term *term = term_of(form, sg_form_processed_term(&second, t));
        sg_ball_add(&term->error_weight, -1, &second.terms[t].weight);
    }
    sg_form_free(&second);
    turn_real(form);
}

static void drop_unused_terms(sg_form *form)
{
    size_t kept = 0;
    for (size_t t = 0; t < form->count; t++) {
        sg_form_term *term = &form->terms[t];
        sg_ball_clean(&term->weight);
        sg_ball_clean(&term->error_weight);
        if (!sg_is_zero(term->weight.value) || !sg_is_zero(term->error_weight.value)) {
            form->terms[kept++] = *term;
            continue;
        }
        sg_sequence_free(&term->sequence);
        mpc_clear(term->weight.value);
        mpc_clear(term->error_weight.value);
    }
    form->count = kept;
}

static int count_operators(const sg_form *form)
{
    int operators = 2;
    for (size_t t = 0; t <= form->count; t++) {
        const sg_sequence *sequence = t < form->count ? &form->terms[t].sequence : &form->processor;
        for (size_t i = 0; i < sequence->count; i++) {
            int needed = sg_operators_in(sequence->flows[i].op, sequence->flows[i].bracket);
            operators = needed > operators ? needed : operators;
        }
    }
    return operators;
}

static bool is_from_doubles(const sg_node *node)
{
    sg_parameters all = sg_node_parameters(node, false, false);
    bool found = false;
    for (size_t i = 0; i < all.count; i++)
        found |= !all.items[i]->digits && all.items[i]->number.decimals > SG_TRUSTED_DIGITS;
    free(all.items);
    return found;
}

sg_form sg_lower_with(const sg_node *node, const sg_sub_solvers *solvers, int order,
                      mpfr_prec_t precision)
{
    lowering how = {precision, *solvers, order};
    sg_form form = lower(node, how);
    if (node->embedded)
        embed(&form, node->embedded, how);
    drop_unused_terms(&form);
    form.operators = node->is_magnus ? 1 : count_operators(&form);
    form.from_doubles = is_from_doubles(node);
    return form;
}

sg_form sg_lower(const sg_node *node, mpfr_prec_t precision)
{
    return sg_lower_with(node, &node->assume.solvers, SG_ALL_APART, precision);
}
