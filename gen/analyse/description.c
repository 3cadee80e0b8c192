/* A scheme described for people: its figures, its flows and its error. */
#include "analyse/description.h"

#include "analyse/facts.h"
#include "analyse/modified_field.h"
#include "scheme/row_entries.h"
#include "support/memory.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

enum { SHOWN_DIGITS = 20, SHOWN_ERROR_TERMS = 8 };

static void add_number(sg_text *out, const sg_checked *s, mpc_srcptr z)
{
    sg_text_add_complex(out, z, s->digits < SHOWN_DIGITS ? s->digits + 1 : SHOWN_DIGITS);
}

static void add_flows(sg_text *out, const sg_checked *s, const sg_sequence *sequence)
{
    for (const sg_subflow *f = sequence->flows; f < sequence->flows + sequence->count; f++) {
        sg_text_add(out, "  ");
        sg_text_add_generator(out, f);
        sg_text_add(out, mpfr_sgn(mpc_realref(f->step.value)) < 0 ? " " : "  ");
        add_number(out, s, f->step.value);
        if (!sg_is_zero(f->gradient.value)) {
            sg_text_add(out, ", gradient ");
            add_number(out, s, f->gradient.value);
        }
        sg_text_add(out, "\n");
    }
}

static void add_rows(sg_text *out, const sg_checked *s, const sg_sequence *sequence)
{
    sg_row_entries samples = sg_row_entries_of(sequence);
    for (const sg_row_entry *x = samples.items; x < samples.items + samples.count; x++) {
        if (x->column == 1)
            sg_text_printf(out, "  row %zu:\n", x->row);
        sg_text_add(out, mpfr_sgn(mpc_realref(x->weight)) < 0 ? "    " : "     ");
        add_number(out, s, x->weight);
        sg_text_add(out, " at the node ");
        add_number(out, s, x->node.value);
        sg_text_add(out, "\n");
    }
    sg_row_entries_free(&samples);
}

static void add_terms(sg_text *out, const sg_checked *s)
{
    if (s->form.processor.count > 0) {
        sg_text_add(out, "\nProcessor:\n");
        add_flows(out, s, &s->form.processor);
    }
    for (const sg_form_term *term = s->form.terms; term < s->form.terms + s->form.count; term++) {
        bool estimates = sg_is_zero(term->weight.value);
        if (estimates && s->estimate == SG_BY_STAGES)
            continue;
        sg_text_add(out, estimates ? "\nEmbedded flows" : "\nFlows");
        if (s->traits.is_sum && !estimates) {
            sg_text_add(out, ", with weight ");
            add_number(out, s, term->weight.value);
        }
        sg_text_add(out, ":\n");
        (s->traits.magnus ? add_rows : add_flows)(out, s, &term->sequence);
    }
    if (s->traits.magnus)
        sg_text_add(out, "\nIn the error, D is d/dt and A is the operator.\n");
    if (sg_sub_solvers_order(&s->node->assume.solvers) > 0)
        sg_text_add(out, "\nIn the error, a letter with a number k is the term of h^k in the error "
                         "of its solver.\n");
}

static void add_scores(sg_text *out, const json_t *figures, int order)
{
    int eigenvalue_order = (int)sg_figure(figures, "eigenvalue_order");
    const struct {
        const char *label, *key, *size;
        int order;
    } scores[] = {
        {"Error norm:", "error_norm", "stages * |leading error|", order},
        {"Word norm:", "word_norm", "cost * |leading error over words|", order},
        {"Score:", "score", "cost * |error on random matrices|", order},
        {"Eigenvalue score:", "eigenvalue_score", "cost * |error of their eigenvalues|",
         eigenvalue_order},
        {"Sweep score:", "sweep_score", "cost * |error of sweeps through 12 matrices|", order}};
    for (size_t i = 0; i < SG_COUNT(scores); i++)
        if (isfinite(sg_figure(figures, scores[i].key)))
            sg_text_printf(out, "%-19s%.4f (%s^(1/%d))\n", scores[i].label,
                           sg_figure(figures, scores[i].key), scores[i].size, scores[i].order);
}

static void add_threshold(sg_text *out, double threshold)
{
    if (threshold > 0)
        sg_text_printf(out, "h < %.4f", threshold);
    else
        sg_text_add(out, "every short step grows, if slowly,");
}

static void add_stability(sg_text *out, const sg_checked *s, const json_t *figures)
{
    double plain = sg_figure(figures, "stability");
    double projected = sg_figure(figures, "projected_stability");
    if (isnan(plain))
        return;
    sg_text_add(out, "Stability:         ");
    add_threshold(out, plain);
    sg_text_add(out, " on q'' = -q\n");
    if (s->traits.nonreal && !isnan(projected)) {
        sg_text_add(out, "When projected:    ");
        add_threshold(out, projected);
        sg_text_add(out, " on q'' = -q\n");
    }
}

static void add_sampling(sg_text *out, const json_t *figures, double h)
{
    double rho = sg_figure(figures, "rho"), q = sg_figure(figures, "variance_q");
    sg_text_add(out, "Sampling:          ");
    if (!isnan(rho))
        sg_text_printf(out, "rho = %.3e, for steps up to %g\n", rho, h);
    else if (!isnan(q))
        sg_text_printf(out,
                       "q has the variance %.10g and p %.10g, at the step %g, if C is the "
                       "thermostat\n",
                       q, sg_figure(figures, "variance_p"), h);
    else
        sg_text_printf(out, "unstable, at %s %g\n",
                       json_object_get(figures, "rho") ? "some step up to" : "the step", h);
}

static void add_figures(sg_text *out, const sg_checked *s, const json_t *figures,
                        const sg_show_request *request)
{
    sg_text_printf(
        out, "\nCost:              %d stage%s (%s)", s->stages, s->stages == 1 ? "" : "s",
        s->traits.magnus ? "exponentials in each step" : "A flows in each step of a long run");
    if (request->prices.named)
        sg_text_printf(out, "; %.6g at the costs given", sg_figure(figures, "cost"));
    else if (sg_figure(figures, "cost") != s->stages)
        sg_text_printf(out, "; %.4g with %s", sg_figure(figures, "cost"),
                       s->traits.gradient ? "its gradients" : "all operators counted");
    sg_text_printf(out, "\nSymmetry:          %s\n",
                   json_string_value(json_object_get(figures, "symmetry")));
    sg_text_printf(out, "Largest argument:  %.1f degrees (%s, %s)\n",
                   sg_figure(figures, "argument"), s->traits.nonreal ? "complex" : "real",
                   s->traits.forward ? "forward" : "not forward");
    if (s->node->assume.count > 0)
        sg_text_printf(out, "Without assume:    order %d\n", s->general_order);
    if (s->traits.gradient && s->hessian_free_order > 0)
        sg_text_printf(out, "Hessian-free:      order %d\n", s->hessian_free_order);
    if (s->general_order < sg_order_plain(&s->order) || s->traits.gradient || s->traits.brackets) {
        sg_text_add(out, "Time:              ");
        sg_text_add_time_rule(out, s);
        sg_text_add(out, "\n");
    }
    if (s->estimate != SG_BY_DOUBLING)
        sg_text_printf(out, "Error estimate:    order %d (%s)\n",
                       s->error_order ? s->error_order : sg_order_plain(&s->order),
                       sg_estimate_names[s->estimate]);
    add_scores(out, figures, sg_order_plain(&s->order));
    add_stability(out, s, figures);
    if (request->sampling > 0)
        add_sampling(out, figures, request->sampling);
}

static void add_error_terms(sg_text *out, const sg_checked *s, const sg_error_terms *terms,
                            size_t most)
{
    sg_text_add(out, isnan(terms->norm) ? ": past the limit on work\n"
                     : terms->count     ? ":\n"
                                        : ": none\n");
    for (size_t i = 0; i < terms->count && i < most; i++) {
        double complex c = terms->items[i].coefficient;
        sg_text_printf(out, "  % .6e", creal(c));
        if (s->traits.nonreal)
            sg_text_printf(out, " %c %.6ei", cimag(c) < 0 ? '-' : '+', fabs(cimag(c)));
        sg_text_add(out, "  ");
        sg_text_add_error_term(out, s, &terms->items[i]);
        sg_text_add(out, "\n");
    }
    if (terms->count > most)
        sg_text_printf(out, "  and %zu smaller terms, which --degrees shows\n",
                       terms->count - most);
}

/* For each power of B that an effective order tells apart. */
static void add_leading_errors(sg_text *out, const sg_checked *s)
{
    int exact = sg_order_exact_powers(&s->order, &s->node->assume, s->form.operators);
    int length = sg_order_length(&s->order);
    for (int k = length, last = 0; k > exact || k == length; last = s->order.degree[k--]) {
        if (s->order.degree[k] <= last)
            continue;
        int degree = s->order.degree[k] + 1, most_b = sg_order_most_b(&s->order, degree - 1);
        sg_error_terms terms = sg_leading_terms(s, degree, most_b);
        sg_text_printf(out, "\nLeading error, h^%d", degree);
        if (most_b < SG_MAX_WORD_LENGTH)
            sg_text_printf(out, ", up to B^%d", most_b);
        add_error_terms(out, s, &terms, SHOWN_ERROR_TERMS);
        free(terms.items);
    }
}

static void add_modified_field(sg_text *out, const sg_checked *s, const sg_modified_field *field)
{
    int degrees = field->degrees > 0 ? field->degrees : 1;
    sg_text_add(out, "\nModified vector field: ");
    sg_text_add_exact_field(out, s);
    for (int i = 0, degree = field->first_degree; i < field->degrees; i++, degree++)
        if (field->terms[i].count > 0)
            sg_text_printf(out, " + h^%d E%d", degree - 1, degree);
    sg_text_printf(out, " + O(h^%d)\n", field->first_degree + field->degrees - 1);
    for (int i = 0, degree = field->first_degree; i < degrees; i++, degree++) {
        sg_text_printf(out, "\nE%d, the error of h^%d", degree, degree);
        add_error_terms(out, s, &field->terms[i], SIZE_MAX);
    }
}

bool sg_text_add_description(sg_text *out, const sg_checked *s, const sg_show_request *request)
{
    int degrees = request->degrees;
    sg_modified_field field = {0};
    json_t *figures = sg_requested_figures(s, request);
    if (!figures || (degrees > 0 && !sg_modified_field_of(&field, s, degrees))) {
        json_decref(figures);
        return false;
    }
    sg_text_printf(out, "%s: ", s->node->title ? s->node->title : s->name);
    sg_text_add_summary(out, s);
    sg_text_add(out, "\n");
    if (s->node->source)
        sg_text_printf(out, "Source: %s\n", s->node->source);
    add_figures(out, s, figures, request);
    json_decref(figures);
    add_terms(out, s);
    if (degrees > 0)
        add_modified_field(out, s, &field);
    else
        add_leading_errors(out, s);
    sg_modified_field_free(&field);
    return true;
}
