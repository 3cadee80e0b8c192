/* Let P_j(u) be the coefficient of the word u in the first j factors, S_j(z) that of z in the
 * factors from j on, and F_j(v) that of v in factor j alone. Then
 *
 *     P_{j+1}(w) = P_j(w) + the sum over w = u v of P_j(u) F_j(v),
 *     dw/dx_j    = the sum over w = u v z of P_j(u) F'_j(v) S_{j+1}(z),
 *
 * and S goes as P does. The words share their prefixes and suffixes, and each of these is a row
 * over j, so the sums are loops that vectorise. A row that is not real has its two parts apart. */
#include "design/word_map.h"

#include "design/algebra.h"
#include "design/magnus_rows.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LANES = 8 };

/* Sorted by length, so that a word comes after its parts, and the empty one is first. */
typedef struct {
    sg_word *items;
    size_t count;
} word_set;

/* F_j(v) = share[j] x_j^power. A word v has one for each power that occurs. */
typedef struct {
    size_t word;
    int power;
    double *share;
} segment;

/* One term of the sums above, for the row or condition `target`. */
typedef struct {
    size_t target, prefix, segment, suffix;
    double weight;
} split;

typedef struct {
    split *items;
    size_t count;
} split_list;

struct sg_word_map {
    sg_factors factors;
    sg_row_map *rows; /* of a Magnus scheme, which then does all the work */
    bool has_kicks;
    size_t width, stride; /* of one part of a row, and of a whole row */
    size_t condition_count, prefix_count, suffix_count, segment_count;
    int highest_power;
    segment *segments;
    split_list forward, backward, derivatives, values;
    double *exact;
};

static int compare_words(const void *first, const void *second)
{
    const sg_word *a = first, *b = second;
    return a->length != b->length ? a->length - b->length : memcmp(a->letter, b->letter, a->length);
}

static sg_word part_of(const sg_word *word, int start, int end)
{
    sg_word part = {.length = (unsigned char)(end - start)};
    memcpy(part.letter, word->letter + start, part.length);
    return part;
}

static void sort_distinct(word_set *set)
{
    qsort(set->items, set->count, sizeof *set->items, compare_words);
    size_t kept = 1;
    for (size_t i = 1; i < set->count; i++)
        if (compare_words(&set->items[i], &set->items[kept - 1]) != 0)
            set->items[kept++] = set->items[i];
    set->count = kept;
}

/* The prefixes of the words, or else their suffixes. */
static word_set ends_of(const word_set *words, bool prefixes)
{
    word_set ends = {0};
    *SG_APPEND(ends.items, ends.count) = (sg_word){0};
    for (const sg_word *w = words->items; w < words->items + words->count; w++)
        for (int cut = 0; cut < w->length; cut++)
            *SG_APPEND(ends.items, ends.count) =
                prefixes ? part_of(w, 0, cut + 1) : part_of(w, cut, w->length);
    sort_distinct(&ends);
    return ends;
}

static size_t index_of(const word_set *set, const sg_word *word, int start, int end)
{
    sg_word part = part_of(word, start, end);
    const sg_word *found = bsearch(&part, set->items, set->count, sizeof part, compare_words);
    return (size_t)(found - set->items);
}

/* Gives where the segments of each word start, and where the last end. */
static size_t *add_segments(sg_word_map *m, const word_set *words)
{
    size_t *first = sg_alloc(words->count + 1, sizeof *first);
    for (size_t w = 1; w < words->count; first[++w] = m->segment_count)
        for (size_t j = 0; j < m->factors.count; j++) {
            int power;
            double share = sg_share_in_factor(&m->factors.items[j], &words->items[w], &power);
            if (share == 0)
                continue;
            size_t s = first[w];
            while (s < m->segment_count && m->segments[s].power != power)
                s++;
            if (s == m->segment_count)
                *SG_APPEND(m->segments, m->segment_count) =
                    (segment){w, power, sg_alloc(m->width, sizeof(double))};
            m->segments[s].share[j] = share;
            m->highest_power = power > m->highest_power ? power : m->highest_power;
        }
    return first;
}

typedef struct {
    word_set prefixes, suffixes, middles;
    size_t *first_segment;
} word_parts;

static void add_splits(split_list *list, const word_parts *parts, const sg_word *word, int start,
                       int end, split term)
{
    size_t middle = index_of(&parts->middles, word, start, end);
    for (term.segment = parts->first_segment[middle];
         term.segment < parts->first_segment[middle + 1]; term.segment++)
        *SG_APPEND(list->items, list->count) = term;
}

static void plan_recurrences(sg_word_map *m, const word_parts *parts)
{
    for (size_t i = 1; i < parts->prefixes.count; i++) {
        const sg_word *w = &parts->prefixes.items[i];
        for (int cut = 0; cut < w->length; cut++)
            add_splits(&m->forward, parts, w, cut, w->length,
                       (split){i, .prefix = index_of(&parts->prefixes, w, 0, cut)});
    }
    for (size_t i = 1; i < parts->suffixes.count; i++) {
        const sg_word *w = &parts->suffixes.items[i];
        for (int cut = 1; cut <= w->length; cut++)
            add_splits(&m->backward, parts, w, 0, cut,
                       (split){i, .suffix = index_of(&parts->suffixes, w, cut, w->length)});
    }
}

static void plan_word(sg_word_map *m, const word_parts *parts, size_t condition, const sg_word *w,
                      double weight, double time)
{
    if (sg_word_degree(m->factors.graded, w) == w->length && sg_word_count(w, SG_MARK) == 0)
        m->exact[condition] += weight * pow(time, w->length) / tgamma(w->length + 1);
    *SG_APPEND(m->values.items, m->values.count) =
        (split){condition, index_of(&parts->prefixes, w, 0, w->length), .weight = weight};
    for (int start = 0; start < w->length; start++)
        for (int end = start + 1; end <= w->length; end++)
            add_splits(&m->derivatives, parts, w, start, end,
                       (split){condition, index_of(&parts->prefixes, w, 0, start), 0,
                               index_of(&parts->suffixes, w, end, w->length), weight});
}

static word_parts parts_of(sg_word_map *m, const sg_condition_list *conditions)
{
    word_set words = {0};
    for (size_t i = 0; i < conditions->count; i++) {
        const sg_condition *c = &conditions->items[i];
        *SG_APPEND(words.items, words.count) = c->word;
        for (size_t k = 0; k < c->others.count; k++)
            *SG_APPEND(words.items, words.count) = c->others.items[k].word;
    }
    word_parts parts = {.prefixes = ends_of(&words, true), .suffixes = ends_of(&words, false)};
    parts.middles = ends_of(&parts.prefixes, false);
    parts.first_segment = add_segments(m, &parts.middles);
    free(words.items);
    return parts;
}

sg_word_map *sg_word_map_new(const sg_factors *factors, const sg_condition_list *conditions,
                             double time)
{
    sg_word_map *m = sg_alloc(1, sizeof *m);
    m->factors = (sg_factors){factors->graded, factors->nonreal, .unknowns = factors->unknowns};
    sg_factors_append(&m->factors, factors, false, NULL);
    m->width = (factors->count / LANES + 1) * LANES;
    m->stride = m->width * (factors->nonreal ? 2 : 1);
    m->condition_count = conditions->count;
    m->exact = sg_alloc(conditions->count, sizeof *m->exact);
    m->highest_power = 1;
    if (factors->magnus) {
        m->rows = sg_row_map_new(factors->magnus, conditions);
        return m;
    }
    for (size_t j = 0; j < factors->count; j++)
        m->has_kicks |= factors->items[j].after_kick > 0;

    word_parts parts = parts_of(m, conditions);
    m->prefix_count = parts.prefixes.count;
    m->suffix_count = parts.suffixes.count;
    plan_recurrences(m, &parts);
    for (size_t i = 0; i < conditions->count; i++) {
        const sg_condition *c = &conditions->items[i];
        plan_word(m, &parts, i, &c->word, 1, time);
        for (size_t k = 0; k < c->others.count; k++)
            plan_word(m, &parts, i, &c->others.items[k].word, mpq_get_d(c->others.items[k].factor),
                      time);
    }
    free(parts.prefixes.items);
    free(parts.suffixes.items);
    free(parts.middles.items);
    free(parts.first_segment);
    return m;
}

void sg_word_map_free(sg_word_map *m)
{
    if (!m)
        return;
    sg_factors_free(&m->factors);
    sg_row_map_free(m->rows);
    for (size_t s = 0; s < m->segment_count; s++)
        free(m->segments[s].share);
    free(m->segments);
    free(m->forward.items);
    free(m->backward.items);
    free(m->derivatives.items);
    free(m->values.items);
    free(m->exact);
    free(m);
}

size_t sg_word_map_rows(const sg_word_map *m)
{
    return m->condition_count * (m->factors.nonreal ? 2 : 1);
}

/* The rows of a workspace. Entry j of a suffix is S_{j+1}. */
typedef struct {
    double *powers, *factor, *derivative, *prefix, *suffix, *sum, *product;
} tables;

static size_t table_rows(const sg_word_map *m)
{
    return (size_t)m->highest_power + 3 + 2 * m->segment_count + m->prefix_count + m->suffix_count;
}

static tables tables_in(const sg_word_map *m, double *workspace)
{
    /* Rows start on cache lines. */
    tables t = {.powers = workspace + (-(uintptr_t)workspace / sizeof(double)) % LANES};
    t.factor = t.powers + (size_t)(m->highest_power + 1) * m->stride;
    t.derivative = t.factor + m->segment_count * m->stride;
    t.prefix = t.derivative + m->segment_count * m->stride;
    t.suffix = t.prefix + m->prefix_count * m->stride;
    t.sum = t.suffix + m->suffix_count * m->stride;
    t.product = t.sum + m->stride;
    return t;
}

double *sg_word_map_workspace(const sg_word_map *m)
{
    double *workspace = sg_alloc(table_rows(m) * m->stride + LANES, sizeof *workspace);
    tables t = tables_in(m, workspace);
    for (size_t j = 0; !m->rows && j < m->width; j++)
        t.powers[j] = t.prefix[j] = t.suffix[j] = 1;
    return workspace;
}

static inline void add_product(const sg_word_map *m, double *restrict sum, const double *restrict a,
                               const double *restrict b)
{
    size_t n = m->width / LANES * LANES;
    if (!m->factors.nonreal)
        for (size_t j = 0; j < n; j++)
            sum[j] += a[j] * b[j];
    else
        for (size_t j = 0; j < n; j++) {
            sum[j] += a[j] * b[j] - a[n + j] * b[n + j];
            sum[n + j] += a[j] * b[n + j] + a[n + j] * b[j];
        }
}

static inline void add_triple_product(const sg_word_map *m, const tables *t, const split *s)
{
    const double *restrict a = t->prefix + s->prefix * m->stride;
    const double *restrict b = t->derivative + s->segment * m->stride;
    const double *restrict c = t->suffix + s->suffix * m->stride;
    double *restrict sum = t->sum, *restrict product = t->product, weight = s->weight;
    size_t n = m->width / LANES * LANES;
    if (!m->factors.nonreal) {
        for (size_t j = 0; j < n; j++)
            sum[j] += weight * a[j] * b[j] * c[j];
        return;
    }
    for (size_t j = 0; j < n; j++) {
        product[j] = weight * (a[j] * b[j] - a[n + j] * b[n + j]);
        product[n + j] = weight * (a[j] * b[n + j] + a[n + j] * b[j]);
    }
    add_product(m, sum, product, c);
}

static void fill_factors(const sg_word_map *m, const tables *t, const double *x)
{
    double *re = t->powers + m->stride;
    memset(re, 0, (size_t)m->highest_power * m->stride * sizeof *re);
    sg_factors_evaluate(&m->factors, x, re, m->width);
    for (size_t n = 2; n <= (size_t)m->highest_power; n++)
        add_product(m, t->powers + n * m->stride, t->powers + (n - 1) * m->stride, re);
    for (size_t s = 0; s < m->segment_count; s++)
        for (size_t part = 0; part < m->stride; part += m->width) {
            double power = m->segments[s].power;
            const double *restrict share = m->segments[s].share;
            const double *restrict high = t->powers + (size_t)power * m->stride + part;
            const double *restrict low = high - m->stride;
            double *restrict factor = t->factor + s * m->stride + part;
            double *restrict derivative = t->derivative + s * m->stride + part;
            for (size_t j = 0; j < m->width; j++) {
                factor[j] = share[j] * high[j];
                derivative[j] = power * share[j] * low[j];
            }
        }
}

/* row[j] becomes the sum of its entries before j, or after j. Two at a time halves the chain of
 * additions that wait for each other. */
static inline void accumulate(double *restrict row, const double *restrict terms, size_t width,
                              ptrdiff_t direction)
{
    double total = 0;
    ptrdiff_t j = direction > 0 ? 0 : (ptrdiff_t)width - 1;
    for (size_t done = 0; done < width; done += 2, j += 2 * direction) {
        row[j] = total;
        row[j + direction] = total + terms[j];
        total += terms[j] + terms[j + direction];
    }
}

static inline void run_recurrence(const sg_word_map *m, const tables *t, ptrdiff_t direction)
{
    const split_list *list = direction > 0 ? &m->forward : &m->backward;
    double *rows = direction > 0 ? t->prefix : t->suffix;
    for (size_t i = 0; i < list->count;) {
        size_t target = list->items[i].target;
        memset(t->sum, 0, m->stride * sizeof *t->sum);
        for (const split *s = &list->items[i]; i < list->count && s->target == target; i++, s++)
            add_product(m, t->sum, rows + (direction > 0 ? s->prefix : s->suffix) * m->stride,
                        t->factor + s->segment * m->stride);
        for (size_t part = 0; part < m->stride; part += m->width)
            accumulate(rows + target * m->stride + part, t->sum + part, m->width, direction);
    }
}

/* From the derivatives by each factor to those by each unknown. */
static void apply_chain_rule(const sg_word_map *m, const double *restrict by_factor,
                             double *restrict row)
{
    const sg_factors *f = &m->factors;
    if (!f->nonreal)
        for (size_t k = 0; k < f->dependence_count; k++) {
            const sg_dependence *d = &f->dependences[k];
            row[d->unknown] += creal(d->weight) * by_factor[d->factor];
        }
    else
        for (size_t k = 0; k < f->dependence_count; k++) {
            const sg_dependence *d = &f->dependences[k];
            double re = by_factor[d->factor], im = by_factor[m->width + d->factor];
            row[d->unknown] += creal(d->weight) * re - cimag(d->weight) * im;
            row[f->unknowns + 1 + d->unknown] += creal(d->weight) * im + cimag(d->weight) * re;
        }
}

void sg_word_map_evaluate(const sg_word_map *m, const double *x, double *workspace, double *rows)
{
    if (m->rows) {
        sg_row_map_evaluate(m->rows, x, rows);
        return;
    }
    tables t = tables_in(m, workspace);
    fill_factors(m, &t, x);
    run_recurrence(m, &t, 1);
    run_recurrence(m, &t, -1);

    size_t n = m->factors.unknowns, parts = m->factors.nonreal ? 2 : 1, i = 0;
    memset(rows, 0, sg_word_map_rows(m) * (n + 1) * sizeof *rows);
    for (size_t condition = 0; condition < m->condition_count; condition++) {
        memset(t.sum, 0, m->stride * sizeof *t.sum);
        for (; i < m->derivatives.count && m->derivatives.items[i].target == condition; i++)
            add_triple_product(m, &t, &m->derivatives.items[i]);
        if (m->has_kicks)
            sg_factors_chain_kicks(&m->factors, t.powers + m->stride, t.sum, m->width);
        apply_chain_rule(m, t.sum, rows + condition * parts * (n + 1));
        rows[condition * parts * (n + 1) + n] = -m->exact[condition];
    }
    for (i = 0; i < m->values.count; i++)
        for (size_t part = 0; part < parts; part++) {
            const split *s = &m->values.items[i];
            rows[(s->target * parts + part) * (n + 1) + n] +=
                s->weight * t.prefix[s->prefix * m->stride + part * m->width + m->factors.count];
        }
}
