/* Parses a formula by recursive descent.
 *
 *     sum     = product {("+" | "-") product}
 *     product = signed {("*" | "/") signed}
 *     signed  = ("+" | "-") signed | atom ["^" signed]
 *     atom    = number | name | name "(" [sum {"," sum}] ")" | "(" sum ")"
 */
#include "equation/builtins.h"
#include "expr/calculus.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    sg_reader *reader;
    sg_passage passage;
    const char *text;
    size_t at;
    int noises; /* calls so far */
} parser;

#define REFUSE(p, at, ...) (sg_refuse_text((p)->reader, (p)->passage.entry, at, __VA_ARGS__), NULL)

static char peek(parser *p)
{
    while (p->at < p->passage.to && strchr(" \t\r\n", p->text[p->at]))
        p->at++;
    return p->at < p->passage.to ? p->text[p->at] : '\0';
}

static bool accept(parser *p, char c)
{
    if (peek(p) != c || (c == '*' && p->text[p->at + 1] == '*'))
        return false;
    p->at++;
    return true;
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* The most derivatives that are taken one of another. */
static int order_of(const sg_expr *e)
{
    int order = 0;
    for (int i = 0; e->uses & SG_USES_DERIVATIVE && !e->uniform && i < e->arity; i++) {
        int inner = order_of(e->arg[i]);
        order = inner > order ? inner : order;
    }
    return order + (e->kind == SG_EXPR_DERIVATIVE ? e->order[0] + e->order[1] + e->order[2] : 0);
}

static const sg_expr *within_limits(const parser *p, size_t at, const sg_expr *e)
{
    if (!e)
        return NULL;
    if (e->depth > SG_MAX_TREE_DEPTH || e->size > SG_MAX_TREE_NODES)
        return REFUSE(p, at,
                      "with its definitions and derivatives written out, the formula passes the "
                      "limit of %d operations, or of %d in one chain",
                      SG_MAX_TREE_NODES, SG_MAX_TREE_DEPTH);
    const sg_expr *factor = e->kind == SG_EXPR_MULTIPLY ? e->arg[0] : e;
    if (!isfinite(creal(factor->value)) || !isfinite(cimag(factor->value)) ||
        (e->kind == SG_EXPR_DIVIDE && sg_equals(e->arg[1], 0)))
        return REFUSE(p, at,
                      "this has no finite value: look for a division by 0, an overflow, or the "
                      "root or logarithm of a negative number");
    return e;
}

/* strtod gets digits and an exponent alone, since its decimal point depends on the locale. */
static const sg_expr *parse_number(parser *p)
{
    enum { MOST_DIGITS = 400 };
    char digits[MOST_DIGITS + 24] = "0";
    size_t count = 1, start = p->at;
    long exponent = 0;
    for (bool fraction = false; is_digit(p->text[p->at]) || (p->text[p->at] == '.' && !fraction);
         p->at++) {
        if (p->text[p->at] == '.') {
            fraction = true;
        } else if (count < MOST_DIGITS) {
            digits[count] = p->text[p->at];
            count += count > 1 || digits[count] != '0';
            exponent -= fraction;
        } else {
            exponent += !fraction;
        }
    }
    const char *mark = p->text + p->at;
    if (*mark && strchr("eEdD", *mark) && is_digit(mark[1 + (mark[1] == '-' || mark[1] == '+')])) {
        char *end;
        exponent += (long)fmax(-1e6, fmin(1e6, (double)strtol(mark + 1, &end, 10)));
        p->at = (size_t)(end - p->text);
    }
    snprintf(digits + count, sizeof digits - count, "e%ld", exponent);
    return within_limits(p, start, sg_constant(p->reader->forest, strtod(digits, NULL)));
}

static const sg_expr *parse_sum(parser *p);

static bool close_bracket(parser *p, size_t opened)
{
    if (accept(p, ')'))
        return true;
    if (!peek(p))
        sg_refuse_text(p->reader, p->passage.entry, opened, "this ( is never closed; add a )");
    else
        sg_refuse_character(p->reader, &p->passage, p->at, "an operator or )");
    return false;
}

static const sg_expr *parse_call(parser *p, sg_usage_of_name *use)
{
    size_t opened = p->at++;
    use->noises = &p->noises;
    if (!sg_is_callable(use))
        return NULL;
    if (peek(p) != ')') {
        do {
            if (use->count == SG_MAX_ARGUMENTS)
                return REFUSE(p, p->at, "no function takes more than %d arguments",
                              SG_MAX_ARGUMENTS);
            if (!(use->argument[use->count++] = parse_sum(p)))
                return NULL;
        } while (accept(p, ','));
    }
    return close_bracket(p, opened) ? sg_called_name(use) : NULL;
}

static const sg_expr *parse_atom(parser *p)
{
    char c = peek(p);
    size_t start = p->at, length = c ? sg_name_length(p->text + start) : 0;
    if (is_digit(c) || (c == '.' && is_digit(p->text[start + 1])))
        return parse_number(p);
    if (accept(p, '(')) {
        const sg_expr *inner = parse_sum(p);
        return inner && close_bracket(p, start) ? inner : NULL;
    }
    if (!length) {
        sg_refuse_character(p->reader, &p->passage, start, "a number, a name or (");
        return NULL;
    }
    p->at += length;
    sg_usage_of_name use = {p->reader, &p->passage, start, .length = length};
    const sg_expr *e =
        within_limits(p, start, peek(p) == '(' ? parse_call(p, &use) : sg_plain_name(&use));
    if (e && order_of(e) > SG_MAX_DERIVATIVE_ORDER)
        return REFUSE(p, start, "a derivative of order %d: the limit is %d", order_of(e),
                      SG_MAX_DERIVATIVE_ORDER);
    return e;
}

static const sg_expr *parse_signed(parser *p)
{
    sg_forest *f = p->reader->forest;
    const sg_expr *e;
    if (++p->reader->nesting > SG_MAX_NESTING) {
        e = REFUSE(p, p->at, "brackets and definitions are nested past the limit of %d",
                   SG_MAX_NESTING);
    } else if (accept(p, '+')) {
        e = parse_signed(p);
    } else if (accept(p, '-')) {
        e = parse_signed(p);
        e = e ? sg_scale(f, -1, e) : NULL;
    } else if ((e = parse_atom(p)) && accept(p, '^')) {
        size_t at = p->at - 1;
        const sg_expr *exponent = parse_signed(p);
        e = exponent ? within_limits(p, at, sg_power(f, e, exponent)) : NULL;
    }
    p->reader->nesting--;
    return e;
}

static const sg_expr *parse_product(parser *p);

/* Of the product that `first` is about to read, up to the sign that `second` has just passed. */
static const sg_expr *quotient(parser first, parser second, const sg_expr *a, const sg_expr *b)
{
    sg_reader *reader = first.reader;
    const sg_expr *limit = NULL;
    if (sg_is_constant(b) && (b->value == 0 || reader->has_cancelled) && !reader->shifts) {
        reader->shifts = true;
        first.passage.to = second.at - 1;
        const sg_expr *below = parse_signed(&second),
                      *above = below && !sg_is_constant(below) ? parse_product(&first) : NULL;
        limit = above ? sg_limit_of_quotient(reader->forest, above, below) : NULL;
        reader->shifts = false;
    }
    return limit ? limit : sg_divide(reader->forest, a, b);
}

static const sg_expr *parse_product(parser *p)
{
    const parser first = *p;
    const sg_expr *e = parse_signed(p);
    while (e && (accept(p, '*') || accept(p, '/'))) {
        size_t at = p->at - 1;
        const parser second = *p;
        const sg_expr *next = parse_signed(p);
        if (!next)
            return NULL;
        e = within_limits(p, at,
                          p->text[at] == '*' ? sg_times(p->reader->forest, e, next)
                                             : quotient(first, second, e, next));
    }
    char c = peek(p);
    if (e && c == '_')
        return REFUSE(p, p->at,
                      "a subscript may follow only a name; the derivative of an expression is "
                      "written dx(...), as in dx(u^2/2)");
    if (e && c && (c == '(' || is_digit(c) || sg_name_length(p->text + p->at)))
        return REFUSE(p, p->at,
                      "an operator is missing here; a product is written with *, as in 2*u");
    return e;
}

static const sg_expr *parse_sum(parser *p)
{
    const sg_expr *e = parse_product(p);
    while (e && (accept(p, '+') || accept(p, '-'))) {
        size_t at = p->at - 1;
        const sg_expr *next = parse_product(p);
        if (!next)
            return NULL;
        e = within_limits(p, at,
                          (p->text[at] == '+' ? sg_add : sg_subtract)(p->reader->forest, e, next));
        p->reader->has_cancelled |=
            e && sg_is_constant(e) && cabs(e->value) < SG_CANCELLED * cabs(next->value);
    }
    return e;
}

const sg_expr *sg_parse(sg_reader *reader, sg_passage passage)
{
    parser p = {reader, passage, passage.entry->text, passage.from, 0};
    if (passage.to > SG_MAX_FORMULA_BYTES)
        return REFUSE(&p, 0, "the formula is longer than the limit of %d bytes",
                      SG_MAX_FORMULA_BYTES);
    const sg_expr *e = parse_sum(&p);
    if (e && peek(&p) == ')')
        return REFUSE(&p, p.at, "this ) closes nothing");
    if (e && peek(&p)) {
        sg_refuse_character(reader, &passage, p.at, "an operator");
        return NULL;
    }
    return e;
}
