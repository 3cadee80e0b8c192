/* What can be read off the lowered form without expanding it. */
#include "scheme/form.h"

#include <math.h>
#include <stdlib.h>

void sg_form_free(sg_form *form)
{
    for (size_t i = 0; i < form->count; i++) {
        sg_sequence_free(&form->terms[i].sequence);
        mpc_clear(form->terms[i].weight.value);
        mpc_clear(form->terms[i].error_weight.value);
    }
    free(form->terms);
    sg_sequence_free(&form->processor);
    *form = (sg_form){0};
}

sg_sequence sg_form_processed_term(const sg_form *form, size_t index)
{
    sg_sequence whole = {0};
    sg_sequence_append(&whole, &form->processor, NULL, false);
    sg_sequence_append(&whole, &form->terms[index].sequence, NULL, false);
    sg_sequence_append_inverse(&whole, &form->processor);
    return whole;
}

static sg_symmetry symmetry_of(const sg_form *form, size_t index)
{
    sg_sequence whole = sg_form_processed_term(form, index), mirror = {0};
    sg_sequence_append(&mirror, &whole, NULL, true);
    sg_symmetry symmetry = sg_sequences_equal(&whole, &mirror) ? SG_SYMMETRIC : SG_ASYMMETRIC;
    sg_sequence_conjugate(&mirror);
    if (symmetry == SG_ASYMMETRIC && sg_sequences_equal(&whole, &mirror))
        symmetry = SG_SYMMETRIC_CONJUGATE;
    for (const sg_subflow *f = whole.flows; f < whole.flows + whole.count; f++)
        if (f->solver.order > 0 && !f->solver.symmetric)
            symmetry = SG_ASYMMETRIC;
    sg_sequence_free(&whole);
    sg_sequence_free(&mirror);
    return symmetry;
}

/* `sign` is -1 for the inverse of the flow. `counts` is false if it only estimates the error. */
static void note_flow(sg_traits *traits, const sg_subflow *flow, double sign, bool counts)
{
    double complex step = sign * sg_to_complex(flow->step.value);
    bool backward = creal(step) < 0;
    bool nonreal = !sg_is_real(flow->step.value) || !sg_is_real(flow->gradient.value);
    if (flow->op == SG_BRACKET) {
        traits->brackets = true;
        traits->nonreal_brackets |= nonreal;
        traits->nonreal |= nonreal && counts;
        return;
    }
    double argument = cabs(step) > 0 ? fabs(carg(step)) : 0;

    struct sg_operator_usage *usage = &traits->usage[flow->op];
    usage->backward |= backward;
    usage->nonreal |= nonreal;
    usage->argument = fmax(usage->argument, argument);
    usage->longest = fmax(usage->longest, cabs(step));
    usage->gradient |= !sg_is_zero(flow->gradient.value);
    traits->gradient |= usage->gradient;
    if (counts) {
        traits->forward &= !backward;
        traits->nonreal |= nonreal;
        traits->argument = fmax(traits->argument, argument);
    }
}

static void note_term(sg_traits *traits, const sg_sequence *sequence, bool counts)
{
    sg_sequence rows = {0};
    if (traits->magnus) {
        for (size_t i = 0; i < sequence->count; i++) {
            bool nonreal = !sg_is_real(sequence->flows[i].step.value);
            traits->usage[SG_A].nonreal |= nonreal;
            traits->nonreal |= nonreal && counts;
        }
        rows = sg_sequence_of_rows(sequence);
        sequence = &rows;
    }
    for (size_t i = 0; i < sequence->count; i++) {
        note_flow(traits, &sequence->flows[i], 1, counts);
        if (sequence->flows[i].op == SG_BRACKET)
            continue;
        traits->usage[sequence->flows[i].op].flows += counts;
        traits->usage[sequence->flows[i].op].merged += counts;
    }
    sg_sequence_free(&rows);
}

sg_traits sg_form_traits(const sg_form *form)
{
    sg_traits traits = {.forward = true, .magnus = form->operators == 1};
    for (size_t i = 0; i < form->processor.count; i++) {
        note_flow(&traits, &form->processor.flows[i], 1, true);
        note_flow(&traits, &form->processor.flows[i], -1, true);
    }
    size_t weighted = 0, last = 0;
    for (size_t t = 0; t < form->count; t++) {
        bool counts = !sg_is_zero(form->terms[t].weight.value);
        weighted += counts;
        last = counts ? t : last;
        traits.complex_weights |= !sg_is_real(form->terms[t].weight.value);
        note_term(&traits, &form->terms[t].sequence, counts);
    }
    traits.nonreal |= traits.complex_weights;
    traits.is_sum = weighted != 1;
    if (!traits.is_sum) {
        const sg_sequence *only = &form->terms[last].sequence;
        if (!traits.magnus && only->count > 1 && only->flows[0].op != SG_BRACKET &&
            sg_subflows_merge(&only->flows[only->count - 1], &only->flows[0]))
            traits.usage[only->flows[0].op].merged--;
        traits.symmetry = symmetry_of(form, last);
    }
    return traits;
}
