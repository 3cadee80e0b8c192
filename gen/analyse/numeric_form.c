/* A scheme's lowered form in doubles. */
#include "analyse/numeric_form.h"

#include "support/memory.h"

#include <stdio.h>
#include <stdlib.h>

static sg_numeric_term rounded(sg_numeric_form *form, const sg_sequence *sequence,
                               double complex weight)
{
    sg_numeric_term term = {sg_alloc(sequence->count, sizeof *term.flows), sequence->count, weight};
    for (size_t j = 0; j < sequence->count; j++) {
        const sg_subflow *f = &sequence->flows[j];
        term.flows[j] = (sg_numeric_flow){f->op, sg_to_complex(f->step.value),
                                          sg_to_complex(f->gradient.value), f->bracket};
        if (f->op != SG_BRACKET) {
            form->solvers.of[f->op] = f->solver;
            form->apart[f->op] = f->apart;
        }
    }
    return term;
}

sg_numeric_form sg_numeric_form_of(const sg_form *form)
{
    sg_numeric_form numeric = {.operators = form->operators};
    numeric.processor = rounded(&numeric, &form->processor, 1);
    for (size_t t = 0; t < form->count; t++)
        if (!sg_is_zero(form->terms[t].weight.value)) {
            sg_numeric_term term = rounded(&numeric, &form->terms[t].sequence,
                                           sg_to_complex(form->terms[t].weight.value));
            *SG_APPEND(numeric.terms, numeric.count) = term;
        }
    return numeric;
}

void sg_numeric_form_free(sg_numeric_form *form)
{
    for (size_t t = 0; t < form->count; t++)
        free(form->terms[t].flows);
    free(form->terms);
    free(form->processor.flows);
    *form = (sg_numeric_form){0};
}

sg_numeric_flow sg_inverse_processor_flow(const sg_numeric_form *form, size_t j)
{
    sg_numeric_flow flow = form->processor.flows[form->processor.count - 1 - j];
    return (sg_numeric_flow){flow.op, -flow.step, -flow.gradient, flow.bracket};
}

size_t sg_numeric_flow_count(const sg_numeric_form *form)
{
    size_t count = 0;
    for (size_t t = 0; t < form->count; t++)
        count += form->terms[t].count;
    return count;
}

sg_bracket sg_generator_of(sg_numeric_flow flow)
{
    return sg_bracket_of(flow.op == SG_BRACKET ? flow.bracket : (char[]){(char)('A' + flow.op), 0});
}

sg_bracket sg_gradient_bracket(int op)
{
    char text[SG_BRACKET_TEXT];
    snprintf(text, sizeof text, "[%c,[A,%c]]", 'A' + op, 'A' + op);
    return sg_bracket_of(text);
}

/* Whether the flow after flow j, in this step or the next, takes no new evaluation. */
static bool runs_on(const sg_numeric_form *form, const sg_numeric_term *term, size_t j)
{
    int op = term->flows[j].op;
    return op != SG_BRACKET && op == term->flows[(j + 1) % term->count].op && !form->apart[op];
}

/* Kicks that follow each other share one gradient, but not across a sum's steps. */
static bool pays_for_gradient(const sg_numeric_form *form, const sg_numeric_term *term, size_t j)
{
    bool shared = runs_on(form, term, j) && term->flows[(j + 1) % term->count].gradient != 0 &&
                  (form->count == 1 || j + 1 < term->count);
    return term->flows[j].gradient != 0 && !shared;
}

void sg_count_evaluations(const sg_numeric_form *form, int counts[SG_MAX_OPERATORS])
{
    for (const sg_numeric_term *term = form->terms; term < form->terms + form->count; term++)
        for (size_t j = 0; j < term->count; j++) {
            bool ends_term = form->count > 1 && j + 1 == term->count;
            int times = (ends_term || !runs_on(form, term, j)) + pays_for_gradient(form, term, j);
            sg_bracket letters = sg_generator_of(term->flows[j]);
            for (int op = 0; op < form->operators; op++)
                counts[op] += times * sg_content_count(sg_bracket_content(&letters), op);
        }
}

double sg_cost(const sg_numeric_form *form)
{
    double changes = 0, extras = 0;
    for (const sg_numeric_term *term = form->terms; term < form->terms + form->count; term++)
        for (size_t j = 0; j < term->count; j++) {
            bool bracket = term->flows[j].op == SG_BRACKET;
            changes += !bracket && !runs_on(form, term, j);
            extras += bracket || pays_for_gradient(form, term, j);
        }
    return changes / (form->operators > 2 ? 2 * (form->operators - 1) : 2) + extras;
}
