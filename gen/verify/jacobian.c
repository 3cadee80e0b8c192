/* A flow's derivative is what the flows before it make of the word's start, times the derivative of
 * its own share, times what the flows after it make of the rest. One sweep each way gives all of
 * them. */
#include "verify/jacobian.h"

#include "support/memory.h"
#include "verify/share.h"

#include <stdlib.h>
#include <string.h>

sg_fast_product sg_fast_product_new(const sg_sequence *sequence)
{
    sg_fast_product p = {sequence->count, sequence->flows,
                         sg_alloc(sequence->count, sizeof(sg_flow_values)), .width = 0};
    for (size_t j = 0; j < p.count; j++)
        p.value[j] = (sg_flow_values){sg_to_complex(p.flows[j].step.value),
                                      sg_to_complex(p.flows[j].gradient.value)};
    return p;
}

void sg_fast_product_free(sg_fast_product *product)
{
    free(product->value);
    free(product->powers);
    free(product->starts);
}

static double complex power(double complex x, int n)
{
    double complex result = 1;
    for (int k = abs(n); k > 0; k--)
        result *= x;
    return n < 0 ? 1 / result : result;
}

/* The coefficient of some letters in flow j, and its derivatives. */
static double complex general_share(const sg_fast_product *p, size_t j,
                                    const unsigned char *letters, int length,
                                    sg_flow_values *derivative)
{
    sg_share share = sg_share_of(&p->flows[j], letters, length);
    *derivative = (sg_flow_values){0};
    if (share.count == 0)
        return 0;
    sg_flow_values flow = p->value[j];
    double scale = (double)share.count;
    for (int k = 2; k <= share.factors; k++)
        scale /= k;
    double complex b = power(flow.step, share.steps), c = power(flow.gradient, share.gradients);
    if (share.steps != 0)
        derivative->step = scale * share.steps * power(flow.step, share.steps - 1) * c;
    if (share.gradients != 0)
        derivative->gradient =
            scale * share.gradients * b * power(flow.gradient, share.gradients - 1);
    return scale * b * c;
}

/* row[i] is the coefficient of the word's first i letters. This takes one more flow into it. */
static void advance_general(const sg_fast_product *p, size_t j, const sg_word *word,
                            double complex *row)
{
    sg_flow_values unused;
    for (int end = word->length; end > 0; end--)
        for (int start = 0; start < end; start++)
            row[end] +=
                row[start] * general_share(p, j, word->letter + start, end - start, &unused);
}

/* rest[i] is the coefficient of the word from letter i on. This takes one more flow into it. */
static sg_flow_values retreat_general(const sg_fast_product *p, size_t j, const sg_word *word,
                                      const double complex *before, double complex *rest)
{
    sg_flow_values total = {0}, derivative;
    for (int start = 0; start < word->length; start++)
        for (int end = start + 1; end <= word->length; end++) {
            rest[start] +=
                general_share(p, j, word->letter + start, end - start, &derivative) * rest[end];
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
    for (int op = 0; op < SG_LETTERS; op++)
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

/* Rows of this width hold the powers of each flow, and what the flows before it make of a word. */
static void prepare(sg_fast_product *p, int width)
{
    p->width = width;
    p->powers = sg_realloc(p->powers, p->count * width, sizeof *p->powers);
    p->starts = sg_realloc(p->starts, (p->count + 1) * width, sizeof *p->starts);
    for (size_t j = 0; j < p->count; j++) {
        double complex *powers = p->powers + j * p->width;
        powers[0] = 1;
        for (int n = 1; n < p->width; n++)
            powers[n] = times(powers[n - 1], p->value[j].step) / n;
    }
}

double complex sg_word_jacobian(sg_fast_product *p, const sg_word *word, double factor,
                                sg_flow_values *by_flow)
{
    int width = word->length + 1;
    if (p->width < width)
        prepare(p, width);
    runs by_operator[SG_LETTERS];
    find_runs(word, by_operator);
    bool marked = by_operator[SG_MARK].count > 0;

    double complex *row = memset(p->starts, 0, width * sizeof *row);
    row[0] = 1;
    for (size_t j = 0; j < p->count; j++, row += width) {
        memcpy(row + width, row, width * sizeof *row);
        if (!sg_supplies_runs(&p->flows[j], marked))
            advance_general(p, j, word, row + width);
        else
            advance(&by_operator[p->flows[j].op], p->powers + j * p->width, row, row + width);
    }
    double complex rest[SG_MAX_WORD_LENGTH + 1];
    memset(rest, 0, width * sizeof *rest);
    rest[word->length] = 1;
    for (size_t j = p->count; j-- > 0; row -= width) {
        sg_flow_values derivative = {0};
        if (!sg_supplies_runs(&p->flows[j], marked))
            derivative = retreat_general(p, j, word, row - width, rest);
        else
            derivative.step =
                reverse_sweep(&by_operator[p->flows[j].op], p->powers + j * p->width, row, rest);
        by_flow[j].step += factor * derivative.step;
        by_flow[j].gradient += factor * derivative.gradient;
    }
    return rest[0];
}
