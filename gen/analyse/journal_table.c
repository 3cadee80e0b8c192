/* Tables for a paper. Coefficients stand in two columns where they fit the width of a page. */
#include "analyse/journal_table.h"

#include "analyse/facts.h"
#include "emit/latex_text.h"
#include "scheme/row_entries.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { USUAL_DECIMALS = 20, MOST_DECIMALS_SIDE_BY_SIDE = 24 };

/* A list of coefficients in the order in which they act. */
typedef struct {
    struct coefficient {
        const char *symbol;
        size_t index;
        mpc_srcptr value;
        int column;
        size_t second_index; /* or 0 */
    } * items;
    size_t count;
} coefficients;

typedef struct {
    sg_text *out;
    const sg_checked *scheme;
    int decimals;
    bool half;
} writer;

static char *fixed_point(mpfr_srcptr x, int decimals)
{
    size_t size = (size_t)mpfr_snprintf(NULL, 0, "%.*Rf", decimals, x) + 1;
    char *digits = sg_alloc(size, 1);
    mpfr_snprintf(digits, size, "%.*Rf", decimals, x);
    return digits;
}

/* Zeros at the end are dropped only where the number truly ends. */
static void add_magnitude(const writer *w, mpfr_srcptr x)
{
    char *whole = fixed_point(x, w->scheme->digits), *rounded = fixed_point(x, w->decimals);
    size_t length = strlen(whole);
    while (whole[length - 1] == '0')
        length--;
    whole[whole[length - 1] == '.' ? --length : length] = '\0';
    const char *shown = length <= strlen(rounded) ? whole : rounded;
    sg_text_add(w->out, shown + (*shown == '-'));
    free(whole);
    free(rounded);
}

static void add_real_part(const writer *w, const struct coefficient *c)
{
    sg_text_printf(w->out, "$%s_{%zu", c->symbol, c->index);
    if (c->second_index > 0)
        sg_text_printf(w->out, ",%zu", c->second_index);
    sg_text_printf(w->out, "}$ & $= %s",
                   mpfr_sgn(mpc_realref(c->value)) < 0 ? "-" : "\\phantom{-}");
    add_magnitude(w, mpc_realref(c->value));
    sg_text_add(w->out, "$");
}

static void add_alone(const writer *w, const struct coefficient *c)
{
    add_real_part(w, c);
    if (!sg_is_real(c->value)) {
        bool fits = w->decimals <= MOST_DECIMALS_SIDE_BY_SIDE;
        sg_text_printf(w->out, "%s${}%c ", fits ? " & & " : " \\\\*\n & ",
                       mpfr_sgn(mpc_imagref(c->value)) < 0 ? '-' : '+');
        add_magnitude(w, mpc_imagref(c->value));
        sg_text_add(w->out, "\\,i$");
    }
    sg_text_add(w->out, " \\\\\n");
}

static void add_side_by_side(const writer *w, const coefficients *list)
{
    for (size_t next[2] = {0, 0};;) {
        for (int column = 0; column < 2; column++)
            while (next[column] < list->count && list->items[next[column]].column != column)
                next[column]++;
        if (next[0] == list->count && next[1] == list->count)
            return;
        for (int column = 0; column < 2; column++) {
            if (next[column] < list->count)
                add_real_part(w, &list->items[next[column]++]);
            else
                sg_text_add(w->out, "&");
            sg_text_add(w->out, column ? " \\\\\n" : " & ");
        }
    }
}

/* Frees the list. */
static void add_list(const writer *w, coefficients *list, bool side_by_side)
{
    if (side_by_side)
        add_side_by_side(w, list);
    for (size_t i = 0; !side_by_side && i < list->count; i++)
        add_alone(w, &list->items[i]);
    free(list->items);
}

static void open_remark(const writer *w)
{
    sg_text_add(w->out, "\\multicolumn{4}{@{}l@{}}{");
}

/* The weights of a composition of Strang's scheme are every second flow. */
static bool shows_gamma(const sg_checked *s)
{
    const sg_node *node = s->node;
    if (node->kind != SG_COMPOSITION || s->traits.gradient || s->form.operators != 2 ||
        s->form.terms[0].sequence.count != 2 * sg_node_length(node) + 1)
        return false;
    sg_form base = sg_lower(node->base, s->form.precision);
    const sg_sequence *flows = &base.terms[0].sequence;
    bool strang = flows->count == 3 && sg_subflows_equal(&flows->flows[0], &flows->flows[2]) &&
                  sg_to_complex(flows->flows[0].step.value) == 0.5 &&
                  sg_to_complex(flows->flows[1].step.value) == 1;
    sg_form_free(&base);
    return strang;
}

/* Of the sequence alone, without the form's other terms or its processor. */
static sg_symmetry symmetry_of(const sg_form *form, const sg_sequence *sequence)
{
    sg_form_term term = {.sequence = *sequence};
    sg_ball_init(&term.weight, MPFR_PREC_MIN);
    mpc_set_ui(term.weight.value, 1, MPC_RNDNN);
    sg_form alone = {form->precision, form->operators, .terms = &term, .count = 1};
    sg_symmetry symmetry = sg_form_traits(&alone).symmetry;
    mpc_clear(term.weight.value);
    return symmetry;
}

static const char *symbol_of(int op, bool gamma)
{
    /* The step has taken h. */
    static const char *const symbols[] = {"a", "b", "c", "d", "e", "f", "g", "k"};
    return gamma ? "\\gamma" : symbols[op];
}

static const char *gradient_symbol(int op)
{
    static const char *const symbols[] = {"", "q", "q^C", "q^D", "q^E", "q^F", "q^G", "q^H"};
    return symbols[op];
}

/* Two operators take turns, so the first few flows and the last give the order of them all. */
static void add_order_of_flows(const writer *w, const sg_sequence *sequence, size_t shown)
{
    bool regular = w->scheme->form.operators == 2;
    for (size_t j = 1; j < sequence->count; j++)
        regular &= sequence->flows[j].op != sequence->flows[j - 1].op;
    size_t ordinal[SG_MAX_OPERATORS] = {0};
    sg_text_add(w->out, regular ? "in the order $" : "in the order listed");
    for (size_t j = 0; regular && j < sequence->count; j++) {
        int op = sequence->flows[j].op;
        ordinal[op]++;
        if (j < 3 || j + 1 == sequence->count)
            sg_text_printf(w->out, "%s%s_{%zu}", j ? ", " : "", symbol_of(op, false), ordinal[op]);
        else if (j == 3)
            sg_text_add(w->out, ", \\dots");
    }
    sg_text_add(w->out, regular ? "$" : shown < sequence->count ? ", and back" : "");
}

static void add_sequence(const writer *w, const char *label, const sg_sequence *sequence,
                         bool gamma)
{
    sg_symmetry symmetry = w->half ? symmetry_of(&w->scheme->form, sequence) : SG_ASYMMETRIC;
    size_t shown = symmetry == SG_ASYMMETRIC ? sequence->count : (sequence->count + 1) / 2;
    size_t total[SG_MAX_OPERATORS] = {0};
    coefficients list = {0};
    bool side_by_side = w->decimals <= MOST_DECIMALS_SIDE_BY_SIDE && w->scheme->form.operators == 2;
    for (size_t j = gamma; j < sequence->count; j += 1 + gamma) {
        const sg_subflow *flow = &sequence->flows[j];
        side_by_side &= sg_is_real(flow->step.value) && sg_is_real(flow->gradient.value) &&
                        (j == 0 || flow->op != flow[-1].op);
        size_t index = ++total[flow->op];
        if (j < shown)
            *SG_APPEND(list.items, list.count) =
                (struct coefficient){symbol_of(flow->op, gamma), index, flow->step.value,
                                     gamma ? index > (shown / 2 + 1) / 2 : flow->op, 0};
        if (j < shown && !sg_is_zero(flow->gradient.value))
            *SG_APPEND(list.items, list.count) = (struct coefficient){
                gradient_symbol(flow->op), index, flow->gradient.value, SG_B, 0};
    }
    open_remark(w);
    sg_text_add(w->out, label);
    if (gamma)
        sg_text_printf(w->out, "steps $\\gamma_j h$ of Strang's scheme %s",
                       sequence->flows[0].op == SG_A ? "ABA" : "BAB");
    else
        add_order_of_flows(w, sequence, shown);
    for (int op = 0; shown < sequence->count && op < SG_MAX_OPERATORS; op++)
        if (total[op] > 1)
            sg_text_printf(w->out, "; $%s_{%zu-j} = %s%s_j$", symbol_of(op, gamma), total[op] + 1,
                           symmetry == SG_SYMMETRIC ? "" : "\\bar ", symbol_of(op, gamma));
    sg_text_add(w->out, "} \\\\\n");
    add_list(w, &list, side_by_side);
}

static void add_magnus_rows(const writer *w, const char *label, const sg_sequence *sequence)
{
    open_remark(w);
    sg_text_printf(
        w->out, "%sfor each $j$ in turn, the flow of $h \\sum_k a_{j,k} A(t + c_{j,k} h)$} \\\\\n",
        label);
    sg_row_entries samples = sg_row_entries_of(sequence);
    coefficients list = {0};
    bool side_by_side = w->decimals <= MOST_DECIMALS_SIDE_BY_SIDE;
    for (const sg_row_entry *x = samples.items; x < samples.items + samples.count; x++) {
        *SG_APPEND(list.items, list.count) =
            (struct coefficient){"a", x->row, x->weight, 0, x->column};
        *SG_APPEND(list.items, list.count) =
            (struct coefficient){"c", x->row, x->node.value, 1, x->column};
        side_by_side &= sg_is_real(x->weight) && sg_is_real(x->node.value);
    }
    add_list(w, &list, side_by_side);
    sg_row_entries_free(&samples);
}

static void add_order(sg_text *out, const sg_checked *s)
{
    if (sg_order_length(&s->order) > 1)
        sg_text_add_degrees(out, &s->order,
                            sg_order_exact_powers(&s->order, &s->node->assume, s->form.operators));
    else
        sg_text_printf(out, "%d", sg_order_plain(&s->order));
}

static void add_heading(const writer *w)
{
    const sg_checked *s = w->scheme;
    open_remark(w);
    sg_text_add(w->out, "\\rule{0pt}{2.6ex}\\textbf{");
    sg_latex_add_text(w->out, s->node->title ? s->node->title : s->name);
    sg_text_add(w->out, "}: order ");
    add_order(w->out, s);
    if (s->node->assume.count > 0) {
        sg_text_add(w->out, " if $");
        sg_text_add_assumptions(w->out, &s->node->assume, " = ");
        sg_text_add(w->out, " = 0$");
    }
    if (sg_sub_solvers_order(&s->node->assume.solvers) > 0) {
        sg_text_add(w->out, " with ");
        sg_text_add_sub_solvers(w->out, &s->node->assume.solvers);
    }
    sg_text_printf(w->out, ", %d stage%s} \\\\\n", s->stages, s->stages == 1 ? "" : "s");
    for (int op = SG_B; op < s->form.operators; op++) {
        if (!s->traits.usage[op].gradient)
            continue;
        open_remark(w);
        sg_text_printf(
            w->out,
            "each $%s_j$ adds $%s_j h^3 [%c,[A,%c]]$ to $%s_j h %c$, also when mirrored} \\\\\n",
            gradient_symbol(op), gradient_symbol(op), 'A' + op, 'A' + op, symbol_of(op, false),
            'A' + op);
    }
}

static void add_coefficients(const writer *w)
{
    const sg_checked *s = w->scheme;
    add_heading(w);
    size_t terms = 0;
    for (size_t t = 0; t < s->form.count; t++) {
        mpc_srcptr weight = s->form.terms[t].weight.value;
        if (sg_is_zero(weight))
            continue;
        char *label = s->traits.is_sum
                          ? sg_format("term %zu, of weight $w_{%zu}$, ", terms + 1, terms + 1)
                      : s->form.processor.count ? sg_strdup("kernel ")
                                                : sg_strdup("");
        if (s->traits.magnus)
            add_magnus_rows(w, label, &s->form.terms[t].sequence);
        else
            add_sequence(w, label, &s->form.terms[t].sequence, t == 0 && shows_gamma(s));
        if (s->traits.is_sum)
            add_alone(w, &(struct coefficient){"w", ++terms, weight, 0, 0});
        free(label);
    }
    if (s->form.processor.count > 0)
        add_sequence(w, "processor, which acts first, ", &s->form.processor, false);
}

static void add_figures(sg_text *out, const sg_checked *s, sg_samples *samples)
{
    static const char *const keys[] = {"word_norm", "score", "eigenvalue_score", "stability"};
    json_t *figures = sg_figures_of(s, NULL, samples);
    sg_latex_add_text(out, s->node->title ? s->node->title : s->name);
    sg_text_add(out, " & ");
    add_order(out, s);
    sg_text_printf(out, " & %g", sg_figure(figures, "cost"));
    for (size_t i = 0; i < SG_COUNT(keys); i++) {
        /* A kernel's eigenvalues belong to another order than its row. */
        bool other_order = strcmp(keys[i], "eigenvalue_score") == 0 &&
                           sg_figure(figures, "eigenvalue_order") != sg_figure(figures, "order");
        if (isnan(sg_figure(figures, keys[i])))
            sg_text_add(out, " & --");
        else
            sg_text_printf(out, " & %.3f", sg_figure(figures, keys[i]));
        if (other_order)
            sg_text_printf(out, " (order %g)", sg_figure(figures, "eigenvalue_order"));
    }
    sg_text_add(out, " \\\\\n");
    json_decref(figures);
}

bool sg_text_add_journal_table(sg_text *out, const sg_checked *schemes, size_t count,
                               sg_table_style style)
{
    for (size_t i = 0; i < count; i++)
        if (schemes[i].traits.brackets && !style.figures) {
            sg_error("%s has flows of brackets, which this table has no column for; `splitgen emit "
                     "--target latex` prints them",
                     schemes[i].name);
            return false;
        } else if (schemes[i].digits < style.decimals) {
            sg_error("%s is good to %d digits, and not to %d; `splitgen refine` gives more",
                     schemes[i].name, schemes[i].digits, style.decimals);
            return false;
        }
    sg_samples samples = {0};
    sg_latex_open_fragment(out);
    sg_text_add(out, style.figures
                         ? "\\noindent\\begin{tabular}{@{}llrrrrr@{}}\n\\hline\n"
                           "Scheme & Order & Cost & Word norm & Score & Eigenvalues & Stability "
                           "\\\\\n\\hline\n"
                         : "\\noindent\\begin{tabular}{@{}r@{\\;}lr@{\\;}l@{}}\n");
    for (size_t i = 0; i < count; i++) {
        int usual = (int)fmin(USUAL_DECIMALS, schemes[i].digits);
        if (style.figures) {
            add_figures(out, &schemes[i], &samples);
        } else {
            sg_text_add(out, "\\hline\n");
            add_coefficients(
                &(writer){out, &schemes[i], style.decimals ? style.decimals : usual, style.half});
        }
    }
    sg_text_add(out, "\\hline\n\\end{tabular}\n");
    sg_latex_close_fragment(out);
    sg_samples_free(&samples);
    return true;
}
