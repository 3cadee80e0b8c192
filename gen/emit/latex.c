/* The LaTeX target: the scheme as a product of exponentials, and a table of its coefficients. */
#include "emit/latex_text.h"
#include "emit/template.h"

#include <stdlib.h>
#include <string.h>

extern const char sg_latex_template[];

/* A line holds so many digits, and a formula so many factors at each end. */
enum { DIGITS = 32, FACTORS_AT_EACH_END = 3 };

/* Of each operator's coefficients. The step has taken h. */
static const char letters[] = "abcdefgk";

/* Gives how many characters it will take on the page, roughly. */
static size_t add_magnitude(sg_text *out, mpfr_srcptr x)
{
    char printed[DIGITS + 32];
    mpfr_snprintf(printed, sizeof printed, "%.*Rg", DIGITS, x);
    const char *digits = printed + (printed[0] == '-');
    sg_latex_add_decimal(out, digits);
    return strlen(digits);
}

/* A row of a tabbing environment, which unlike a tabular can run over several pages. */
static void add_indexed_row(sg_text *out, char letter, const char *index, mpc_srcptr z,
                            const char *typed)
{
    sg_text_printf(out, "\\\\ $%c_{%s}$ \\> $= %s", letter, index,
                   mpfr_sgn(mpc_realref(z)) < 0 ? "-" : "\\phantom{-}");
    size_t width = add_magnitude(out, mpc_realref(z));
    if (!sg_is_real(z)) {
        sg_text_add(out, width > 20 ? "$\n\\\\* \\> $\\phantom{=} " : " ");
        sg_text_add(out, mpfr_sgn(mpc_imagref(z)) < 0 ? "- " : "+ ");
        add_magnitude(out, mpc_imagref(z));
        sg_text_add(out, "\\,i");
    }
    sg_text_add(out, "$");
    if (typed && strpbrk(typed, "/(^") && strlen(typed) <= 24) {
        sg_text_add(out, " \\` \\texttt{");
        sg_latex_add_text(out, typed);
        sg_text_add(out, "}");
    }
    sg_text_add(out, "\n");
}

static void add_row(sg_text *out, char letter, size_t index, mpc_srcptr z, const char *typed)
{
    char *digits = sg_format("%zu", index);
    add_indexed_row(out, letter, digits, z, typed);
    free(digits);
}

static void add_samples(sg_text *out, const sg_call *call)
{
    for (size_t k = 0; k < call->sample_count; k++) {
        char *index = sg_format("%d,%zu", call->ordinal, k + 1);
        add_indexed_row(out, 'c', index, call->samples[k].node, NULL);
        add_indexed_row(out, 'a', index, call->samples[k].weight, NULL);
        free(index);
    }
}

/* For the caller to free. */
static char *gradient_index(const sg_call *call)
{
    return call->flow.op == SG_B ? sg_format("%d", call->ordinal)
                                 : sg_format("%c,%d", 'A' + call->flow.op, call->ordinal);
}

static void add_factor(sg_text *out, const sg_call *call)
{
    int op = call->flow.op, row = call->ordinal;
    if (call->sample_count > 0) {
        sg_text_printf(out, " e^{h \\sum_k a_{%d,k} A(t + c_{%d,k} h)}\\allowbreak", row, row);
        return;
    }
    if (op == SG_BRACKET) {
        sg_text_printf(out, " e^{r_{%d} h^{%d} %s}\\allowbreak", row, sg_subflow_power(&call->flow),
                       call->flow.bracket);
        return;
    }
    sg_text_printf(out, " e^{%c_{%d} h %c", letters[op], call->ordinal, 'A' + op);
    if (!sg_is_zero(call->flow.gradient.value)) {
        char *index = gradient_index(call);
        sg_text_printf(out, " + q_{%s} h^3 [%c,[A,%c]]", index, 'A' + op, 'A' + op);
        free(index);
    }
    /* Factors with a gradient are wide, and may need a second line. */
    sg_text_add(out, sg_is_zero(call->flow.gradient.value) ? "}" : "}\\allowbreak");
}

static void add_formula(sg_text *out, const char *symbol, const sg_calls *calls)
{
    size_t ends = calls->count > 2 * FACTORS_AT_EACH_END + 1 ? FACTORS_AT_EACH_END : calls->count;
    for (size_t i = 0; i < calls->count; i++)
        if (calls->items[i].flow.op == SG_BRACKET) /* which only its factor names */
            ends = calls->count;
    sg_text_printf(out, "\\begin{center}$%s =%s", symbol, calls->count ? "" : " I");
    for (size_t i = calls->count; i-- > 0;)
        if (i < ends || i + ends >= calls->count)
            add_factor(out, &calls->items[i]);
        else if (i == ends)
            sg_text_add(out, " \\cdots");
    sg_text_add(out, "$\\end{center}\n");
}

/* `term` counts from 1, and is 0 for a product that has no weight. */
static void add_product(sg_text *out, const char *symbol, const sg_calls *calls, size_t term,
                        mpc_srcptr weight)
{
    add_formula(out, symbol, calls);
    sg_text rows = {0};
    if (term)
        add_row(&rows, 'w', term, weight, NULL);
    for (size_t i = 0; i < calls->count; i++) {
        const sg_subflow *flow = &calls->items[i].flow;
        size_t ordinal = (size_t)calls->items[i].ordinal;
        add_samples(&rows, &calls->items[i]);
        if (calls->items[i].sample_count == 0)
            add_row(&rows, flow->op == SG_BRACKET ? 'r' : letters[flow->op], ordinal,
                    flow->step.value, flow->text);
        if (!sg_is_zero(flow->gradient.value)) {
            char *index = gradient_index(&calls->items[i]);
            add_indexed_row(&rows, 'q', index, flow->gradient.value, NULL);
            free(index);
        }
    }
    /* No line break comes before the first row. */
    sg_text_printf(out, "\\begin{tabbing}\n\\hspace{2.5em}\\= \\kill\n  %s\\end{tabbing}\n",
                   rows.length ? rows.data + 2 : "");
    sg_text_free(&rows);
}

static void bind_products(sg_bindings *b, const sg_checked *scheme, const sg_schedule *schedule)
{
    sg_text *out = sg_bind(b, "products");
    size_t terms = 0;
    for (size_t t = 0; t < schedule->term_count; t++) {
        mpc_srcptr weight = scheme->form.terms[t].weight.value;
        if (sg_is_zero(weight))
            continue;
        terms += scheme->traits.is_sum;
        char *symbol = terms ? sg_format("\\Phi_h^{(%zu)}", terms) : sg_format("\\Phi_h");
        add_product(out, symbol, &schedule->terms[t], terms, weight);
        free(symbol);
    }
    if (schedule->before.count > 0)
        add_product(out, "\\Pi_h", &schedule->before, 0, NULL);
    sg_text_printf(sg_bind(b, "terms"), "%zu", terms);
}

const char *sg_emit_latex(sg_text *out, const sg_checked *scheme, sg_precision precision)
{
    const sg_node *node = scheme->node;
    sg_schedule schedule = sg_schedule_of(&scheme->form);
    sg_bindings b = {0};
    sg_text summary = {0};
    sg_text_add_summary(&summary, scheme);
    sg_add_banner(out, scheme, "latex", precision, "% ", sg_latex_add_text);
    sg_latex_open_fragment(out);
    sg_bind_stepper(&b, scheme, &schedule);
    sg_latex_add_text(sg_bind(&b, "title"), node->title ? node->title : scheme->name);
    sg_latex_add_text(sg_bind(&b, "source"), node->source ? node->source : "");
    sg_latex_add_text(sg_bind(&b, "summary"), sg_text_string(&summary));
    bind_products(&b, scheme, &schedule);
    sg_fill(out, sg_latex_template, &b);
    sg_latex_close_fragment(out);
    sg_text_free(&summary);
    sg_bindings_free(&b);
    sg_schedule_free(&schedule);
    return NULL;
}
