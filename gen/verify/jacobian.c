/* A flow's derivative is what the flows before it make of the word's start, times the derivative of
 * its own share, times what the flows after it make of the rest. One sweep each way gives all of
 * them. */
#include "verify/jacobian.h"

#include "support/memory.h"
#include "verify/product.h"

#include <stdlib.h>
#include <string.h>

sg_fast_product sg_fast_product_new(size_t count)
{
    return (sg_fast_product){count, sg_alloc(count, sizeof(int)),
                             sg_alloc(count, sizeof(sg_flow_values)), .width = 0};
}

void sg_fast_product_free(sg_fast_product *product)
{
    free(product->op);
    free(product->value);
    free(product->powers);
    free(product->starts);
}

static double complex power(double complex x, int n)
{
    double complex result = 1;
    while (n-- > 0)
        result *= x;
    return result;
}

/* The coefficient of some letters in a gradient flow, and its derivatives. */
static double complex gradient_share(sg_flow_values flow, const unsigned char *letters, int length,
                                     sg_flow_values *derivative)
{
    sg_gradient_share share = sg_gradient_share_of(letters, length);
    double scale = (double)share.count;
    for (int k = 2; k <= share.steps + share.gradients; k++)
        scale /= k;
    double complex b = power(flow.step, share.steps), c = power(flow.gradient, share.gradients);
    derivative->step = scale * share.steps * power(flow.step, share.steps - 1) * c;
    derivative->gradient = scale * share.gradients * b * power(flow.gradient, share.gradients - 1);
    return scale * b * c;
}

/* row[i] is the coefficient of the word's first i letters. This takes one more flow into it. */
static void advance_gradient(sg_flow_values flow, const sg_word *word, double complex *row)
{
    sg_flow_values unused;
    for (int end = word->length; end > 0; end--)
        for (int start = 0; start < end; start++)
            row[end] +=
                row[start] * gradient_share(flow, word->letter + start, end - start, &unused);
}

/* rest[i] is the coefficient of the word from letter i on. This takes one more flow into it. */
static sg_flow_values retreat_gradient(sg_flow_values flow, const sg_word *word,
                                       const double complex *before, double complex *rest)
{
    sg_flow_values total = {0}, derivative;
    for (int start = 0; start < word->length; start++)
        for (int end = start + 1; end <= word->length; end++) {
            rest[start] +=
                gradient_share(flow, word->letter + start, end - start, &derivative) * rest[end];
            total.step += before[start] * derivative.step * rest[end];
            total.gradient += before[start] * derivative.gradient * rest[end];
        }
    return total;
}

/* Where one operator stands in a word. A plain flow can supply any part of one run. */
typedef struct {
    int count;
    struct {
        int start, end;
    } run[SG_MAX_WORD_LENGTH / 2 + 1];
} runs;

static void find_runs(const sg_word *word, runs *by_operator)
{
    for (int op = 0; op < SG_MAX_OPERATORS; op++)
        by_operator[op].count = 0;
    for (int i = 0; i < word->length; i++) {
        runs *r = &by_operator[word->letter[i]];
        if (i == 0 || word->letter[i] != word->letter[i - 1])
            r->run[r->count++].start = i;
        r->run[r->count - 1].end = i + 1;
    }
}

/* C's own product spends most of its time looking for infinities. */
static double complex times(double complex a, double complex b)
{
    double complex product;
    double *part = (double *)&product;
    part[0] = creal(a) * creal(b) - cimag(a) * cimag(b);
    part[1] = creal(a) * cimag(b) + cimag(a) * creal(b);
    return product;
}

/* powers[n] is step^n / n!. */
static void advance(const runs *r, const double complex *powers, const double complex *before,
                    double complex *after)
{
    for (int k = 0; k < r->count; k++)
        for (int end = r->run[k].start + 1; end <= r->run[k].end; end++) {
            double complex sum = before[end];
            for (int start = r->run[k].start; start < end; start++)
                sum += times(before[start], powers[end - start]);
            after[end] = sum;
        }
}

static double complex reverse_sweep(const runs *r, const double complex *powers,
                                    const double complex *after, double complex *rest)
{
    double complex derivative = 0;
    for (int k = 0; k < r->count; k++)
        for (int start = r->run[k].start; start < r->run[k].end; start++) {
            /* exp(x X) changes with x by exp(x X) X. */
            derivative += times(after[start], rest[start + 1]);
            double complex sum = rest[start];
            for (int end = start + 1; end <= r->run[k].end; end++)
                sum += times(powers[end - start], rest[end]);
            rest[start] = sum;
        }
    return derivative;
}

void sg_fast_product_set(sg_fast_product *p, size_t index, int op, sg_flow_values value)
{
    p->op[index] = op;
    p->value[index] = value;
    p->known_width = 0;
}

/* Rows of this width hold the powers of each flow, and what the flows before it make of a word. */
static void prepare(sg_fast_product *p, int width)
{
    if (p->width < width) {
        p->width = width;
        p->powers = sg_realloc(p->powers, p->count * width, sizeof *p->powers);
        p->starts = sg_realloc(p->starts, (p->count + 1) * width, sizeof *p->starts);
    }
    for (size_t j = 0; j < p->count; j++) {
        double complex *powers = p->powers + j * p->width;
        powers[0] = 1;
        for (int n = 1; n < p->width; n++)
            powers[n] = times(powers[n - 1], p->value[j].step) / n;
    }
    p->known_width = p->width;
}

double complex sg_word_jacobian(sg_fast_product *p, const sg_word *word, double factor,
                                sg_flow_values *by_flow)
{
    int width = word->length + 1;
    if (p->known_width < width)
        prepare(p, width);
    runs by_operator[SG_MAX_OPERATORS];
    find_runs(word, by_operator);

    double complex *row = memset(p->starts, 0, width * sizeof *row);
    row[0] = 1;
    for (size_t j = 0; j < p->count; j++, row += width) {
        memcpy(row + width, row, width * sizeof *row);
        if (p->value[j].gradient != 0)
            advance_gradient(p->value[j], word, row + width);
        else
            advance(&by_operator[p->op[j]], p->powers + j * p->width, row, row + width);
    }
    double complex rest[SG_MAX_WORD_LENGTH + 1];
    memset(rest, 0, width * sizeof *rest);
    rest[word->length] = 1;
    for (size_t j = p->count; j-- > 0; row -= width) {
        sg_flow_values derivative = {0};
        if (p->value[j].gradient != 0)
            derivative = retreat_gradient(p->value[j], word, row - width, rest);
        else
            derivative.step =
                reverse_sweep(&by_operator[p->op[j]], p->powers + j * p->width, row, rest);
        by_flow[j].step += factor * derivative.step;
        by_flow[j].gradient += factor * derivative.gradient;
    }
    return rest[0];
}
