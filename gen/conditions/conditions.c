/* The order conditions of a pattern as text, LaTeX, JSON or Python. */
#include "conditions/conditions.h"

#include "conditions/system.h"
#include "emit/json.h"
#include "emit/latex_text.h"
#include "support/diagnostic.h"
#include "support/memory.h"
#include "verify/leading_error.h"

#include <stdlib.h>
#include <string.h>

const char *const sg_conditions_target_names[] = {"text", "latex", "json", "python", NULL};

/* Python cannot compile a long chain of additions, and TeX cannot read a long line. */
enum { TERMS_ON_A_LINE = 4 };

typedef struct {
    sg_text *out;
    const sg_request *request;
    const sg_condition_system *system;
    sg_conditions_target target;
} writer;

static void add_symbol(const writer *w, int index)
{
    const sg_symbol *s = &w->system->symbols[index];
    if (w->target == SG_CONDITIONS_AS_LATEX)
        sg_text_printf(w->out, "%s%s_{%d}", s->conjugated ? "\\bar " : "",
                       strcmp(s->letter, "gamma") == 0      ? "\\gamma"
                       : strcmp(s->letter, "gradient") == 0 ? "q"
                                                            : s->letter,
                       s->index);
    else if (s->conjugated)
        sg_text_printf(
            w->out, w->target == SG_CONDITIONS_AS_PYTHON ? "%s%d.conjugate()" : "conjugate(%s%d)",
            s->letter, s->index);
    else
        sg_text_printf(w->out, "%s%d", s->letter, s->index);
}

static void add_power(const writer *w, int symbol, int power)
{
    add_symbol(w, symbol);
    if (power > 1 && w->target == SG_CONDITIONS_AS_LATEX)
        sg_text_printf(w->out, "^{%d}", power);
    else if (power > 1)
        sg_text_printf(w->out, "%s%d", w->target == SG_CONDITIONS_AS_TEXT ? "^" : "**", power);
}

static void add_integer(sg_text *out, mpz_srcptr z, bool with_sign)
{
    char *digits = mpz_get_str(sg_alloc(mpz_sizeinbase(z, 10) + 2, 1), 10, z);
    sg_text_add(out, digits + (!with_sign && *digits == '-'));
    free(digits);
}

/* Without its sign. */
static void add_term(const writer *w, const struct sg_polynomial_term *term)
{
    const sg_monomial *m = &term->monomial;
    bool started = m->degree == 0 || mpz_cmpabs_ui(mpq_numref(term->coefficient), 1) != 0;
    if (started)
        add_integer(w->out, mpq_numref(term->coefficient), false);
    for (int i = 0, power; i < m->degree; i += power, started = true) {
        for (power = 1; i + power < m->degree && m->variable[i + power] == m->variable[i];)
            power++;
        sg_text_add(w->out, !started ? "" : w->target == SG_CONDITIONS_AS_LATEX ? " " : "*");
        add_power(w, m->variable[i], power);
    }
}

static void add_polynomial(const writer *w, const sg_polynomial *p, const char *line_break)
{
    for (size_t i = 0; i < p->count; i++) {
        if (i > 0)
            sg_text_printf(w->out, "%s%c ", i % TERMS_ON_A_LINE ? " " : line_break,
                           mpq_sgn(p->terms[i].coefficient) < 0 ? '-' : '+');
        add_term(w, &p->terms[i]);
    }
}

/* The commutator whose coefficient in the error it is, once the conditions before it hold. */
static void add_bracket(const writer *w, const sg_condition *condition)
{
    sg_text plain = {0};
    (w->request->nodes > 0 ? sg_text_add_magnus_term : sg_text_add_term)(&plain, &condition->word,
                                                                         true);
    for (const char *c = plain.data; *c; c++)
        if (!w->system->algebra.graded || strchr("[,]", *c))
            sg_text_add_bytes(w->out, c, 1);
        else
            sg_text_printf(w->out, "Y%s%d", w->target == SG_CONDITIONS_AS_LATEX ? "_" : "",
                           2 * (*c - 'A') + 1);
    sg_text_free(&plain);
}

static bool is_unknown(const sg_symbol *s)
{
    return !s->conjugated && !s->held;
}

static size_t add_unknowns(const writer *w)
{
    size_t count = 0;
    for (size_t i = 0; i < w->system->symbol_count; i++)
        if (is_unknown(&w->system->symbols[i])) {
            sg_text_add(w->out, count++ == 0                          ? ""
                                : w->target == SG_CONDITIONS_AS_LATEX ? "$, $"
                                                                      : ", ");
            add_symbol(w, (int)i);
        }
    return count;
}

static void add_held(const writer *w, const char *before, const char *after)
{
    for (size_t i = 0; i < w->system->symbol_count; i++) {
        const sg_symbol *s = &w->system->symbols[i];
        if (!s->held)
            continue;
        sg_text_add(w->out, before);
        add_symbol(w, (int)i);
        sg_text_printf(w->out, " = %.17g", creal(s->value));
        if (cimag(s->value) != 0)
            sg_text_printf(w->out, " %+.17g%c", cimag(s->value),
                           w->target == SG_CONDITIONS_AS_PYTHON ? 'j' : 'i');
        sg_text_add(w->out, after);
    }
}

static void add_heading(const writer *w)
{
    const sg_request *r = w->request;
    const char *math = w->target == SG_CONDITIONS_AS_LATEX ? "$" : "";
    sg_text_printf(w->out, "%zu condition%s for ", w->system->count,
                   w->system->count == 1 ? "" : "s");
    sg_text_add_order(w->out, &r->order);
    if (r->assume.count > 0) {
        sg_text_printf(w->out, " if %s", math);
        sg_text_add_assumptions(w->out, &r->assume, " = ");
        sg_text_printf(w->out, " = 0%s", math);
    }
    if (sg_sub_solvers_order(&r->assume.solvers) > 0) {
        sg_text_add(w->out, " with ");
        sg_text_add_sub_solvers(w->out, &r->assume.solvers);
    }
    sg_text_printf(w->out, ", in %s", math);
    if (add_unknowns(w) == 0)
        sg_text_add(w->out, "no unknowns");
    sg_text_printf(w->out, "%s.\n", math);
    if (r->nodes > 0)
        sg_text_printf(w->out,
                       "A row has weights w at Gauss's %d node%s x, and D is d/dt. Its a, b, c, "
                       "... are the sums of\n"
                       "w times the powers 0, 1, 2, ... of x - 1/2.\n",
                       r->nodes, r->nodes == 1 ? "" : "s");
    if (r->processed)
        sg_text_printf(w->out, "Each %sp%s is a coefficient of the processor.\n", math, math);
    if (w->system->algebra.graded)
        sg_text_printf(w->out, "Strang's step is %s.\n",
                       *math ? "$\\exp(h Y_1 + h^3 Y_3 + \\dots)$" : "exp(h Y1 + h^3 Y3 + ...)");
    if (r->symmetry == SG_SYMMETRIC_CONJUGATE)
        sg_text_add(w->out,
                    "Once those before it hold, each is real or imaginary, and so is one real "
                    "equation.\n");
}

static void write_for_people(const writer *w)
{
    bool latex = w->target == SG_CONDITIONS_AS_LATEX;
    if (latex)
        sg_latex_open_fragment(w->out);
    sg_text_add(w->out, latex ? "\\begin{flushleft}\n" : "");
    add_heading(w);
    add_held(w, latex ? "Held: $" : "Held: ", latex ? "$.\n" : "\n");
    for (size_t i = 0; i < w->system->count; i++) {
        const sg_polynomial_condition *c = &w->system->conditions[i];
        sg_text_add(w->out, latex ? "\\par\\medskip\\hangindent=2em $" : "\n");
        add_bracket(w, &c->condition);
        sg_text_add(w->out, latex ? "$:\\quad\n" : ":\n  ");
        if (c->expanded) {
            sg_text_add(w->out, latex ? "$" : "");
            add_polynomial(w, &c->polynomial, latex ? "\n" : "\n  ");
            sg_text_add(w->out, latex ? " = 0$\n" : " = 0\n");
        } else {
            sg_text_printf(w->out, "more than %d terms\n", SG_MAX_POLYNOMIAL_TERMS);
        }
    }
    sg_text_add(w->out, latex ? "\\end{flushleft}\n" : "");
    if (latex)
        sg_latex_close_fragment(w->out);
}

static json_t *take_string(sg_text *text)
{
    json_t *string = json_string(sg_text_string(text));
    sg_text_free(text);
    return string;
}

static void write_json(const writer *whole)
{
    const sg_condition_system *s = whole->system;
    sg_text part = {0};
    writer w = {&part, whole->request, s, whole->target};
    json_t *unknowns = json_array(), *held = json_object(), *conditions = json_array();
    for (size_t i = 0; i < s->symbol_count; i++) {
        add_symbol(&w, (int)i);
        if (s->symbols[i].held)
            sg_json_set(held, part.data,
                        json_pack("[ff]", creal(s->symbols[i].value), cimag(s->symbols[i].value)));
        if (is_unknown(&s->symbols[i]))
            sg_json_append(unknowns, take_string(&part));
        sg_text_free(&part);
    }
    for (const sg_polynomial_condition *c = s->conditions; c < s->conditions + s->count; c++) {
        add_bracket(&w, &c->condition);
        json_t *bracket = take_string(&part);
        add_polynomial(&w, &c->polynomial, " ");
        sg_json_append(conditions, json_pack("{si so so}", "degree",
                                             sg_word_degree(s->algebra.graded, &c->condition.word),
                                             "bracket", bracket, "polynomial",
                                             c->expanded ? take_string(&part) : json_null()));
    }
    json_t *object = json_pack("{si so so so so}", "order", sg_order_plain(&w.request->order),
                               "assume", sg_json_assumptions(&w.request->assume), "unknowns",
                               unknowns, "held", held, "conditions", conditions);
    sg_text_add_json(whole->out, object);
    json_decref(object);
}

static const char python_recurrence[] =
    "\n\ndef _coefficient(factors, word):\n"
    "    \"\"\"Of the word, in the product of the factors' exponentials.\"\"\"\n"
    "    prefixes = [1] + [0] * len(word)\n"
    "    for exponent in factors:\n"
    "        power = prefixes\n"
    "        for k in range(1, len(word) + 1):\n"
    "            power = [sum(power[n - len(end)] * value / k for end, value in exponent.items()\n"
    "                         if word[:n].endswith(end)) for n in range(len(word) + 1)]\n"
    "            prefixes = [old + new for old, new in zip(prefixes, power)]\n"
    "    return prefixes[-1]\n";

/* A fraction takes the type of `one`, so that it keeps the caller's precision. */
static void add_python_factors(const writer *w)
{
    const sg_condition_system *s = w->system;
    sg_text_add(w->out, "    one = ");
    for (size_t i = 0; i < s->symbol_count; i++)
        if (is_unknown(&s->symbols[i])) {
            add_symbol(w, (int)i);
            sg_text_add(w->out, " * ");
            break;
        }
    sg_text_add(w->out, "0 + 1\n    factors = [\n");
    for (const sg_exponent *e = s->factors; e < s->factors + s->factor_count; e++) {
        sg_text_add(w->out, "        {");
        for (const sg_exponent_term *t = e->terms; t < e->terms + e->count; t++) {
            sg_text_add(w->out, t > e->terms ? ", \"" : "\"");
            sg_text_add_word(w->out, &t->word);
            sg_text_add(w->out, "\": ");
            if (t->power > 0)
                add_power(w, t->symbol, t->power);
            else
                sg_text_add(w->out, "one");
            if (t->numerator != 1 || t->denominator != 1)
                sg_text_printf(w->out, " * %ld / %ld", t->numerator, t->denominator);
        }
        sg_text_add(w->out, "},\n");
    }
    sg_text_add(w->out, "    ]\n");
}

static void add_python_fraction(sg_text *out, mpq_srcptr q)
{
    sg_text_add(out, " * ");
    add_integer(out, mpq_numref(q), true);
    sg_text_add(out, " / ");
    add_integer(out, mpq_denref(q), true);
}

static void add_python_words(const writer *w, const sg_condition *c)
{
    for (size_t i = 0; i <= c->others.count; i++) {
        sg_text_add(w->out,
                    i ? ",\n             _coefficient(factors, \"" : "_coefficient(factors, \"");
        sg_text_add_word(w->out, i ? &c->others.items[i - 1].word : &c->word);
        sg_text_add(w->out, "\")");
        if (i > 0)
            add_python_fraction(w->out, c->others.items[i - 1].factor);
    }
    mpq_t exact;
    mpq_init(exact);
    sg_exact_coefficient(exact, w->system, c);
    if (mpq_sgn(exact) != 0) {
        sg_text_add(w->out, ", -one");
        add_python_fraction(w->out, exact);
    }
    mpq_clear(exact);
}

static void write_python(const writer *w, bool all_expanded)
{
    sg_text_add(w->out, "\"\"\"");
    add_heading(w);
    sg_text_add(w->out, "\nGenerated by `splitgen conditions`. Do not edit.\n\"\"\"\n");
    sg_text_add(w->out, all_expanded ? "" : python_recurrence);
    sg_text_add(w->out, "\n\ndef conditions(");
    add_unknowns(w);
    sg_text_add(w->out, "):\n    \"\"\"What must vanish, for numbers of any precision or for "
                        "symbols.\"\"\"\n");
    add_held(w, "    ", "\n");
    if (!all_expanded)
        add_python_factors(w);
    sg_text_add(w->out, "    return [\n");
    for (size_t i = 0; i < w->system->count; i++) {
        const sg_polynomial_condition *c = &w->system->conditions[i];
        bool listed = !c->expanded || c->polynomial.count > TERMS_ON_A_LINE;
        sg_text_add(w->out, "        # ");
        add_bracket(w, &c->condition);
        sg_text_add(w->out, listed ? "\n        sum([" : "\n        ");
        if (c->expanded)
            add_polynomial(w, &c->polynomial, ",\n             ");
        else
            add_python_words(w, &c->condition);
        sg_text_add(w->out, listed ? "]),\n" : ",\n");
    }
    sg_text_add(w->out, "    ]\n");
}

int sg_text_add_conditions(sg_text *out, sg_request *request, sg_conditions_target target)
{
    if (!sg_request_complete(request))
        return SG_EXIT_UNUSABLE;
    if (sg_request_is_hessian_free(request)) {
        sg_error(
            "the conditions of Hessian-free kicks are no polynomials; at order 6 they add only "
            "that the sum of gradient^2/b is 0, so ask for those of --gradient");
        return SG_EXIT_UNUSABLE;
    }
    sg_condition_system system;
    bool listed = sg_condition_system_init(&system, request);
    size_t too_long = 0;
    for (size_t i = 0; i < system.count; i++)
        too_long += !system.conditions[i].expanded;
    if (too_long > 0 && target != SG_CONDITIONS_AS_PYTHON)
        sg_warning("%zu of the polynomials would pass the limit of %d terms; --target python "
                   "evaluates them all",
                   too_long, SG_MAX_POLYNOMIAL_TERMS);
    if (listed && request->embedded)
        sg_warning("these are the conditions of the scheme, and not of its error estimate");
    writer w = {out, request, &system, target};
    if (listed && target == SG_CONDITIONS_AS_PYTHON)
        write_python(&w, too_long == 0);
    else if (listed && target == SG_CONDITIONS_AS_JSON)
        write_json(&w);
    else if (listed)
        write_for_people(&w);
    sg_condition_system_free(&system);
    return listed ? SG_EXIT_DONE : SG_EXIT_UNUSABLE;
}
