/* Lua terms as an sg_problem; or as text, where the file has more than an sg_problem can hold. */
#include "solve/input/description.h"
#include "solve/input/values.h"

#include <string.h>

enum { BATCH = 256 };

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

static void write_sum(const sg_sum *sum, const char *factor, sg_text *text)
{
    for (int i = 0; i < sum->count; i++) {
        sg_text_add(text, " + ");
        sg_given_write(sum->addend[i], text);
        sg_text_add(text, factor);
    }
}

void sg_operator_write(const sg_operator *op, int dims, sg_text *text)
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
    write_sum(&op->potential, "*u", text);
    write_sum(&op->source, "", text);
}

static int add_addend(sg_given *given, size_t count, const double *x, double t, sg_complex *total)
{
    sg_complex values[BATCH];
    size_t dims = (size_t)given->input->outline.dims;
    for (size_t done = 0; done < count; done += BATCH) {
        size_t batch = count - done < BATCH ? count - done : BATCH;
        if (sg_given_at(given, batch, x ? x + done * dims : NULL, t, values))
            return 1;
        for (size_t i = 0; i < batch; i++)
            total[done + i] =
                sg_pair_of(number_of(total[done + i]) + given->typed.factor * number_of(values[i]));
    }
    return 0;
}

static int evaluate_sum(void *ctx, size_t count, const double *x, double t, sg_complex *values)
{
    const sg_sum *sum = ctx;
    int status = 0;
    memset(values, 0, count * sizeof *values);
    for (int i = 0; !status && i < sum->count; i++)
        status = add_addend(sum->addend[i], count, x, t, values);
    return status;
}

static int evaluate_wall(void *given, size_t count, const double *x, double t, sg_complex *values)
{
    return sg_given_at(given, count, x, t, values);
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

static bool problem_can_hold(const sg_input *in)
{
    bool can = !in->has_text && in->outline.cells[0] > 0 &&
               (in->wall_count == 0 || (in->wall_count == 2 && in->outline.dims == 1 &&
                                        strcmp(in->wall[1].face, "right") == 0));
    for (size_t i = 0; i < in->statement_count; i++)
        can &= in->statements[i].kind != SG_TEXT_BOUNDARY;
    for (size_t i = 0; i < in->given_count; i++) {
        const sg_given *g = in->givens[i];
        if (g->role == SG_AS_WALL)
            can &= strcmp(g->variables, "t") == 0;
        if (g->role == SG_AS_POTENTIAL || g->role == SG_AS_SOURCE)
            can &= !sg_given_is_array(g) && (g->role == SG_AS_SOURCE || !strchr(g->variables, 't'));
    }
    return can;
}

void sg_operators_make_problem(sg_input *in)
{
    in->is_problem = problem_can_hold(in);
    if (!in->is_problem)
        return;
    sg_problem *p = &in->problem;
    *p = (sg_problem){.space = in->wall_count ? SG_WALLS : SG_PERIODIC,
                      .dims = in->outline.dims,
                      .terms = in->term_count};
    memcpy(p->cells, in->outline.cells, sizeof p->cells);
    memcpy(p->lower, in->outline.lower, sizeof p->lower);
    memcpy(p->upper, in->outline.upper, sizeof p->upper);
    for (int i = 0; i < p->terms; i++) {
        sg_operator *op = &in->term[i];
        p->term[i] = op->term;
        if (op->potential.count)
            p->term[i].pointwise.potential = (sg_formula){evaluate_sum, &op->potential};
        if (op->source.count)
            p->term[i].pointwise.source = (sg_formula){evaluate_sum, &op->source};
        p->complex_field |= has_complex_coefficient(&op->term);
    }
    for (int side = 0; side < in->wall_count; side++) {
        sg_given *given = in->wall[side].given;
        p->wall[side].kind = in->wall[side].is_neumann ? SG_WALL_SLOPE : SG_WALL_VALUE;
        if (given->typed.kind == SG_CONSTANT)
            p->wall[side].constant = sg_pair_of(given->typed.factor);
        else
            p->wall[side].history = (sg_formula){evaluate_wall, given};
    }
    for (size_t i = 0; i < in->given_count; i++)
        p->complex_field |= in->givens[i]->role < SG_AS_FUNCTION &&
                            (in->givens[i]->is_complex || cimag(in->givens[i]->typed.factor) != 0);
    /* A function may then give its imaginary part only where that is not 0. */
    for (size_t i = 0; i < in->given_count; i++)
        in->givens[i]->is_complex |= p->complex_field && in->givens[i]->role < SG_AS_FUNCTION &&
                                     !sg_given_is_array(in->givens[i]);
}
