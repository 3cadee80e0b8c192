/* Writes an sg_problem as the statements that it stands for. */
#include "equation/reader.h"
#include "expr/kernel.h"

#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const char *fault_in_numbers(const sg_problem *p, const sg_complex *z, size_t count,
                                    const char *not_finite)
{
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(z[i].re) || !isfinite(z[i].im))
            return not_finite;
        if (z[i].im != 0 && !p->complex_field)
            return "a complex coefficient needs a complex field";
    }
    return NULL;
}

static const char *fault_in_term(const sg_problem *p, const sg_term *term)
{
    const char *fault = NULL;
    double total = 0;
    switch (term->kind) {
    case SG_ADVECTION:
        for (int n = 0; n <= SG_MAX_DEGREE; n++)
            total += fabs(term->advection.flux[n]) +
                     (n < p->dims ? fabs(term->advection.direction[n]) : 0);
        if ((unsigned)term->advection.method > SG_ADVECTION_RK4)
            return "advection has no such method";
        return isfinite(total) ? NULL : "the flux or its direction is not finite";
    case SG_LINEAR:
        for (int d = 0; !fault && d < p->dims; d++)
            fault = fault_in_numbers(p, term->linear.coefficient[d], SG_MAX_DERIVATIVE + 1,
                                     "a linear coefficient is not finite");
        return (unsigned)term->linear.closure > SG_CLOSURE_PAPER ? "there is no such closure"
                                                                 : fault;
    case SG_POINTWISE:
        fault = fault_in_numbers(p, term->pointwise.polynomial, SG_MAX_DEGREE + 1,
                                 "a pointwise coefficient is not finite");
        return fault ? fault
                     : fault_in_numbers(p, &term->pointwise.cubic, 1,
                                        "a pointwise coefficient is not finite");
    }
    return "a term is of no known kind";
}

static sg_status check(const sg_problem *p, sg_failure *error)
{
    if (!p)
        return SG_FAIL(error, SG_UNUSABLE, "there is no problem");
    if (p->dims < 1 || p->dims > SG_MAX_DIMS)
        return SG_FAIL(error, SG_UNUSABLE, "%d dimensions: expected 1, 2 or 3", p->dims);
    if ((unsigned)p->space > SG_SINE_SERIES)
        return SG_FAIL(error, SG_UNUSABLE, "the space is of no known kind");
    if (p->space != SG_PERIODIC && p->dims > 1)
        return SG_FAIL(error, SG_UNUSABLE, "a problem in %dD must be periodic", p->dims);
    size_t least = p->space == SG_PERIODIC ? (p->dims == 1 ? 2 : 1) : 8;
    for (int d = 0; d < p->dims; d++)
        if ((p->cells[d] > 0 && p->cells[d] < least) || p->cells[d] > SG_MAX_CELLS)
            return SG_FAIL(error, SG_UNUSABLE, "a grid of %zu: the limits are %zu and %d",
                           p->cells[d], least, SG_MAX_CELLS);
    if (p->terms < 1 || p->terms > SG_MAX_TERMS)
        return SG_FAIL(error, SG_UNUSABLE, "%d operators: expected 1 to %d", p->terms,
                       SG_MAX_TERMS);
    for (int i = 0; i < p->terms; i++)
        if (fault_in_term(p, &p->term[i]))
            return SG_FAIL(error, SG_UNUSABLE, "%s", fault_in_term(p, &p->term[i]));
    for (const sg_wall *wall = p->wall; p->space != SG_PERIODIC && wall < p->wall + 2; wall++)
        if ((unsigned)wall->kind > SG_WALL_SLOPE || fault_in_numbers(p, &wall->constant, 1, ""))
            return SG_FAIL(error, SG_UNUSABLE,
                           "a wall needs a finite value or slope, which is real if the field is");
    return SG_OK;
}

/* An sg_formula as a function of the coordinates and the time. */
typedef struct {
    sg_formula formula;
    int dims;
    bool imaginary; /* it is i times what the function gives */
} wrapped;

static int call_formula(void *ctx, size_t count, const double *const *argument, sg_complex *values)
{
    const wrapped *w = ctx;
    const double *t = argument[w->dims];
    double x[SG_BLOCK_POINTS * SG_MAX_DIMS];
    for (size_t from = 0, n; from < count; from += n) {
        for (n = 0; n < SG_BLOCK_POINTS && from + n < count && (n == 0 || t[from + n] == t[from]);
             n++)
            for (int d = 0; d < w->dims; d++)
                x[n * w->dims + d] = argument[d][from + n];
        if (w->formula.at(w->formula.ctx, n, x, t[from], values + from))
            return 1;
    }
    for (size_t i = 0; w->imaginary && i < count; i++)
        values[i] = (sg_complex){values[i].im, -values[i].re};
    return 0;
}

/* Samples `count` of the grid's points, from number `first` on and `step` apart. */
static bool sample(const sg_problem *p, const sg_formula *formula, size_t first, size_t step,
                   size_t count, double t, sg_complex *values)
{
    double x[SG_BLOCK_POINTS * SG_MAX_DIMS];
    for (size_t i = 0; i < count; i++) {
        size_t index = first + i * step;
        for (int d = p->dims - 1; d >= 0; d--) {
            size_t cells = p->cells[d] ? p->cells[d] : SG_BLOCK_POINTS;
            x[i * p->dims + d] =
                p->lower[d] + (double)(index % cells) * (p->upper[d] - p->lower[d]) / (double)cells;
            index /= cells;
        }
    }
    memset(values, 0, count * sizeof *values);
    return !formula->at(formula->ctx, count, x, t, values);
}

static size_t points_of(const sg_problem *p)
{
    size_t points = 1;
    for (int d = 0; d < p->dims; d++)
        points *= p->cells[d] ? p->cells[d] : SG_BLOCK_POINTS;
    return points;
}

bool sg_formula_varies(const sg_problem *p, const sg_formula *formula, double start, double span)
{
    enum { PLACES = 48, MOMENTS = 64 };
    sg_complex first[PLACES], later[PLACES];
    size_t step = (size_t)(0.618034 * (double)points_of(p)) | 1;
    if (!formula->at || !sample(p, formula, 0, step, PLACES, start, first))
        return false;
    for (int k = 0; k < MOMENTS; k++) {
        size_t from = (size_t)k * PLACES * step;
        if (!sample(p, formula, from, step, PLACES, start, first) ||
            !sample(p, formula, from, step, PLACES, start + span * (k + M_1_PI) / MOMENTS, later))
            return false;
        for (int i = 0; i < PLACES; i++)
            if (fabs(first[i].re - later[i].re) + fabs(first[i].im - later[i].im) > 0)
                return true;
    }
    return false;
}

typedef struct {
    const sg_pde *pde;
    const sg_problem *problem;
    sg_equation *equation;
    char text[8192]; /* of the statement at hand; the longest has about 30 numbers */
    size_t length;
    int functions; /* so far */
} writer;

__attribute__((format(printf, 2, 3))) static void add(writer *w, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    w->length += vsnprintf(w->text + w->length, sizeof w->text - w->length, format, arguments);
    va_end(arguments);
}

/* In binary, which is exact and has no decimal point for a locale to change. */
static void add_real(writer *w, double x)
{
    int exponent;
    double mantissa = ldexp(frexp(x, &exponent), DBL_MANT_DIG);
    add(w, "(%.0f/2^%d*2^(%d))", 2 * mantissa, DBL_MANT_DIG, exponent - 1);
}

/* Adds " + c*", and gives true, unless c is 0. */
static bool add_coefficient(writer *w, sg_complex c)
{
    if (c.re == 0 && c.im == 0)
        return false;
    add(w, " + (");
    add_real(w, c.re);
    add(w, " + i*");
    add_real(w, c.im);
    add(w, ")*");
    return true;
}

/* Declares a formula as a function, and adds its name. Messages call it by its `role`. */
static void add_function(writer *w, const char *role, bool is_complex, wrapped function)
{
    sg_equation *e = w->equation;
    add(w, function.imaginary ? " + i*" : " + ");
    const char *name = w->text + w->length;
    add(w, "_formula%d", w->functions++);
    function.dims = w->problem->dims;
    sg_equation_function(e, name, function.dims + 1, is_complex, call_formula,
                         sg_pool_copy(&e->pool, &function, 1, sizeof function));
    if (!e->pool.failed)
        e->last->callable.name = role;
}

static void state(writer *w, sg_statement kind, const char *name)
{
    sg_equation_state(w->equation, kind, name, w->text);
    w->length = 0;
}

/* A potential that is known to be fixed, and real or imaginary, allows better flows and schemes. */
static void add_potential(writer *w, const sg_formula *formula)
{
    const sg_problem *p = w->problem;
    double start = w->pde->start;
    bool fixed = !sg_formula_varies(p, formula, start, sg_pde_span(w->pde));
    bool real = fixed && p->complex_field, imaginary = real;
    for (size_t from = 0, points = points_of(p); (real || imaginary) && from < points;
         from += SG_BLOCK_POINTS) {
        sg_complex values[SG_BLOCK_POINTS];
        size_t count = points - from < SG_BLOCK_POINTS ? points - from : SG_BLOCK_POINTS;
        if (!sample(p, formula, from, 1, count, start, values))
            real = imaginary = false;
        for (size_t i = 0; i < count; i++)
            real &= values[i].im == 0, imaginary &= values[i].re == 0;
    }
    add_function(w, "the potential", p->complex_field && !real && !imaginary,
                 (wrapped){*formula, .imaginary = imaginary});
    add(w, "(%.*s", 3 * p->dims, "x, y, z, ");
    if (fixed)
        add_real(w, start);
    add(w, fixed ? ")*u" : "t)*u");
}

static void add_pointwise(writer *w, const sg_pointwise *term)
{
    for (int n = 0; n <= SG_MAX_DEGREE; n++)
        if (add_coefficient(w, term->polynomial[n]))
            add(w, "u^%d", n);
    if (add_coefficient(w, term->cubic))
        add(w, "abs(u)^2*u");
    if (term->potential.at)
        add_potential(w, &term->potential);
    if (term->source.at) {
        add_function(w, "the source", w->problem->complex_field,
                     (wrapped){.formula = term->source});
        add(w, "(%.*st)", 3 * w->problem->dims, "x, y, z, ");
    }
}

static void state_term(writer *w, int index)
{
    static const char *const letters[] = {"xxxx", "yyyy", "zzzz"};
    const sg_term *term = &w->problem->term[index];
    const sg_advection *a = &term->advection;
    add(w, "u_t = 0");
    for (int d = 0; d < w->problem->dims && d < SG_MAX_DIMS; d++) {
        for (int n = 1; term->kind == SG_ADVECTION && n <= SG_MAX_DEGREE; n++)
            if (add_coefficient(w, (sg_complex){-a->direction[d] * a->flux[n], 0}))
                add(w, "d%c(u^%d)", *letters[d], n);
        for (int n = 0; term->kind == SG_LINEAR && n <= SG_MAX_DERIVATIVE; n++)
            if (add_coefficient(w, term->linear.coefficient[d][n]))
                add(w, "u%s%.*s", n ? "_" : "", n, letters[d]);
    }
    if (term->kind == SG_POINTWISE)
        add_pointwise(w, &term->pointwise);
    state(w, SG_TEXT_EQUATION, (char[]){(char)('A' + index), '\0'});
}

static void state_wall(writer *w, int side)
{
    const sg_problem *p = w->problem;
    const sg_wall *wall = &p->wall[side];
    add(w, wall->kind == SG_WALL_SLOPE ? "u_x = 0" : "u = 0");
    if (wall->history.at) {
        add_function(w, side ? "the right wall" : "the left wall", p->complex_field,
                     (wrapped){.formula = wall->history});
        add(w, "(");
        add_real(w, side ? p->upper[0] : p->lower[0]);
        add(w, ", t)");
    } else if (add_coefficient(w, wall->constant)) {
        add(w, "1");
    }
    state(w, SG_TEXT_WALL, side ? "right" : "left");
    bool bends = false;
    for (int i = 0; i < p->terms; i++) {
        sg_complex c = p->term[i].linear.coefficient[0][4];
        bends |= p->term[i].kind == SG_LINEAR && (c.re != 0 || c.im != 0);
    }
    if (bends && p->space == SG_SINE_SERIES)
        sg_equation_state(w->equation, SG_TEXT_BOUNDARY, side ? "right" : "left", "u_xx = 0");
}

static void release(void *equation)
{
    sg_equation_free(equation);
}

sg_status sg_state_problem(sg_reader *reader, const sg_entry *entry)
{
    const sg_problem *p = entry->problem;
    sg_failure cause;
    if (check(p, &cause))
        return sg_refuse_at(reader->error, entry->origin, "%s", cause.message);
    for (const sg_entry *e = reader->equation->first; e; e = e->next)
        if (e != entry && (e->kind == SG_ENTRY_AXIS || e->kind == SG_ENTRY_PROBLEM))
            return sg_refuse_at(reader->error, entry->origin, "an sg_problem brings its own axes");
    sg_equation *own = sg_pool_adopt(reader->forest->pool, sg_equation_create(), release);
    if (!own)
        return SG_NO_MEMORY;
    own->origin = entry->origin;
    own->seed = reader->equation->seed;
    own->diagnose_every = reader->equation->diagnose_every;
    writer w = {reader->pde, p, own, .length = 0};
    for (int d = 0; d < p->dims; d++)
        sg_equation_axis(own, p->lower[d], p->upper[d], p->cells[d]);
    for (int i = 0; i < p->terms; i++)
        state_term(&w, i);
    for (int side = 0; p->space != SG_PERIODIC && side < 2; side++)
        state_wall(&w, side);
    if (own->pool.failed)
        return SG_NO_MEMORY;
    own->last->next = reader->equation->first;
    reader->equation = own;
    reader->pde->problem = p;
    return SG_OK;
}
