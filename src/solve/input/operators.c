/* Writes Lua terms as text. */
#include "solve/input/description.h"
#include "solve/input/values.h"

#include <string.h>

static double complex number_of(sg_complex z)
{
    return z.re + z.im * I;
}

static sg_sum adopt_sum(sg_input *in, const sg_addends *typed, sg_role role)
{
    sg_sum sum = {.count = typed->count};
    for (int i = 0; i < typed->count; i++)
        sum.addend[i] = sg_given_adopt(in, typed->addend[i], role);
    return sum;
}

void sg_operator_adopt(sg_input *in, const char *name, const sg_lua_term *typed)
{
    int dims = in->outline.dims;
    if (dims == 0 && typed->term.kind != SG_POINTWISE)
        sg_sandbox_fail(in->L, in->place, "the problem needs `domain`, as in domain = {0, 1}");
    if (typed->axes > dims)
        sg_sandbox_fail(in->L, typed->place, "linear has a derivative in %c, but the domain is %dD",
                        'w' + typed->axes, dims);
    if (typed->directions && typed->directions != dims)
        sg_sandbox_fail(in->L, sg_place_of_key(typed->place, "direction"),
                        "`direction` has %d numbers, but the domain is %dD", typed->directions,
                        dims);
    sg_operator *op = &in->term[in->term_count++];
    *op = (sg_operator){.name = name, .place = typed->place, .term = typed->term};
    for (int d = 0; d < dims; d++) {
        sg_complex *second = &op->term.linear.coefficient[d][2];
        *second = sg_pair_of(number_of(*second) + typed->laplacian);
    }
    op->potential = adopt_sum(in, &typed->potential, SG_AS_POTENTIAL);
    op->source = adopt_sum(in, &typed->source, SG_AS_SOURCE);
    sg_formulas_note_fields(in, "u_t = 0");
}

/* Adds " + c*", and gives true, unless c is 0. */
static bool add_coefficient(sg_text *text, double complex c)
{
    if (c == 0)
        return false;
    sg_text_add(text, " + ");
    sg_text_add_number(text, c);
    sg_text_add(text, "*");
    return true;
}

static void write_sum(const sg_sum *sum, const char *factor, bool as_typed, sg_text *text)
{
    for (int i = 0; i < sum->count; i++) {
        const sg_given *given = sum->addend[i];
        sg_text_add(text, " + ");
        if (given->is_imaginary && !as_typed) {
            sg_text_add_number(text, I * given->typed.factor);
            sg_text_add(text, "*im(");
            sg_given_write_call(given, text);
            sg_text_add(text, ")");
        } else {
            sg_given_write(given, text);
        }
        sg_text_add(text, factor);
    }
}

void sg_operator_write(const sg_operator *op, int dims, bool as_typed, sg_text *text)
{
    static const char *const letters[] = {"xxxx", "yyyy", "zzzz"};
    const sg_term *t = &op->term;
    sg_text_add(text, "u_t = 0");
    for (int d = 0; d < dims; d++) {
        for (int n = 1; n <= SG_MAX_DEGREE; n++)
            if (add_coefficient(text, -t->advection.direction[d] * t->advection.flux[n]))
                sg_text_printf(text, "d%c(u^%d)", 'x' + d, n);
        for (int n = 0; n <= SG_MAX_DERIVATIVE; n++)
            if (add_coefficient(text, number_of(t->linear.coefficient[d][n])))
                sg_text_printf(text, "u%s%.*s", n ? "_" : "", n, letters[d]);
    }
    for (int n = 0; n <= SG_MAX_DEGREE; n++)
        if (add_coefficient(text, number_of(t->pointwise.polynomial[n])))
            sg_text_printf(text, n ? "u^%d" : "1", n);
    if (add_coefficient(text, number_of(t->pointwise.cubic)))
        sg_text_add(text, "abs(u)^2*u");
    write_sum(&op->potential, "*u", as_typed, text);
    write_sum(&op->source, "", as_typed, text);
}

static bool has_complex_coefficient(const sg_term *term)
{
    bool found = term->pointwise.cubic.im != 0;
    for (int n = 0; n <= SG_MAX_DEGREE; n++)
        found |= term->pointwise.polynomial[n].im != 0;
    for (int d = 0; d < SG_MAX_DIMS; d++)
        for (int n = 0; n <= SG_MAX_DERIVATIVE; n++)
            found |= term->linear.coefficient[d][n].im != 0;
    return found;
}

bool sg_operators_settle_complexity(sg_input *in)
{
    bool is_complex = false;
    for (int i = 0; i < in->term_count; i++)
        is_complex |= has_complex_coefficient(&in->term[i].term);
    for (size_t i = 0; i < in->given_count; i++)
        is_complex |= in->givens[i]->role < SG_AS_FUNCTION &&
                      (in->givens[i]->is_complex || cimag(in->givens[i]->typed.factor) != 0);
    bool ok = true;
    for (size_t i = 0; ok && is_complex && !in->has_text && i < in->given_count; i++) {
        sg_given *given = in->givens[i];
        if (given->role >= SG_AS_FUNCTION || given->typed.kind != SG_LUA_FUNCTION ||
            sg_given_is_array(given))
            continue;
        /* A fixed potential that is known to be real or imaginary has better flows. */
        if (given->role != SG_AS_POTENTIAL)
            given->is_complex = true;
        else if (in->outline.cells[0] && !strchr(given->variables, 't'))
            ok = sg_function_survey_parts(given);
    }
    return ok;
}
