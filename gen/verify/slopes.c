/* A flow's slope is what the flows before it make of the word's start, times the slope of its own
 * share, times what the flows after it make of the rest. One sweep each way gives all of them. */
#include "verify/slopes.h"

#include "support/memory.h"
#include "verify/product.h"

#include <stdlib.h>
#include <string.h>

sg_fast_product sg_fast_product_new(size_t count)
{
    return (sg_fast_product){count, sg_alloc(count, sizeof(int)),
                             sg_alloc(count, sizeof(sg_flow_values)), NULL, 0};
}

void sg_fast_product_free(sg_fast_product *product)
{
    free(product->op);
    free(product->value);
    free(product->scratch);
}

static double complex power(double complex x, int n)
{
    double complex result = 1;
    while (n-- > 0)
        result *= x;
    return result;
}

/* The coefficient of some letters in a gradient flow, and its slopes. */
static double complex gradient_share(sg_flow_values flow, const unsigned char *letters, int length,
                                     sg_flow_values *slope)
{
    sg_gradient_share share = sg_gradient_share_of(letters, length);
    double scale = (double)share.count;
    for (int k = 2; k <= share.steps + share.gradients; k++)
        scale /= k;
    double complex b = power(flow.step, share.steps), c = power(flow.gradient, share.gradients);
    slope->step = scale * share.steps * power(flow.step, share.steps - 1) * c;
    slope->gradient = scale * share.gradients * b * power(flow.gradient, share.gradients - 1);
    return scale * b * c;
}

/* before[i] and after[i] are the coefficients of the word's first i letters. */
static void advance(int op, sg_flow_values flow, const sg_word *word, const double complex *before,
                    double complex *after)
{
    sg_flow_values unused;
    for (int end = 0; end <= word->length; end++) {
        double complex sum = before[end], share = 1;
        if (flow.gradient != 0)
            for (int start = 0; start < end; start++)
                sum += before[start] *
                       gradient_share(flow, word->letter + start, end - start, &unused);
        else
            for (int start = end - 1; start >= 0 && word->letter[start] == op; start--) {
                share *= flow.step / (end - start);
                sum += before[start] * share;
            }
        after[end] = sum;
    }
}

/* rest[i] is the coefficient of the word from letter i on. This takes one more flow into it. */
static sg_flow_values retreat(int op, sg_flow_values flow, const sg_word *word,
                              const double complex *before, double complex *rest)
{
    sg_flow_values total = {0}, slope;
    for (int start = 0; start < word->length; start++) {
        double complex share = 1;
        if (flow.gradient != 0)
            for (int end = start + 1; end <= word->length; end++) {
                rest[start] +=
                    gradient_share(flow, word->letter + start, end - start, &slope) * rest[end];
                total.step += before[start] * slope.step * rest[end];
                total.gradient += before[start] * slope.gradient * rest[end];
            }
        else
            for (int end = start + 1; end <= word->length && word->letter[end - 1] == op; end++) {
                total.step += before[start] * share * rest[end];
                share *= flow.step / (end - start);
                rest[start] += share * rest[end];
            }
    }
    return total;
}

double complex sg_word_slopes(sg_fast_product *p, const sg_word *word, double factor,
                              sg_flow_values *slopes)
{
    int width = word->length + 1;
    if (p->scratch_length < width) {
        p->scratch_length = width;
        p->scratch = sg_realloc(p->scratch, (p->count + 1) * width, sizeof *p->scratch);
    }
    double complex *starts = memset(p->scratch, 0, width * sizeof *starts);
    starts[0] = 1;
    for (size_t j = 0; j < p->count; j++)
        advance(p->op[j], p->value[j], word, starts + j * width, starts + (j + 1) * width);

    double complex rest[SG_MAX_DEGREE + 1] = {0};
    rest[word->length] = 1;
    for (size_t j = p->count; j-- > 0;) {
        sg_flow_values slope = retreat(p->op[j], p->value[j], word, starts + j * width, rest);
        slopes[j].step += factor * slope.step;
        slopes[j].gradient += factor * slope.gradient;
    }
    return rest[0];
}
