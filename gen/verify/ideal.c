/* Brackets keep the content of a word, so each content is a small problem of its own: exact
 * Gauss-Jordan elimination on the products u [..] v, with the earliest word as the pivot. */
#include "verify/ideal.h"

#include "support/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_WORDS = 1000, LONGEST_KICK_RELATION = 13 };

/* The words of one content. */
typedef struct {
    sg_content content;
    size_t count; /* 0 if there are too many */
    sg_word *words;
    bool *rewritten;
    sg_addends *sources;
} block;

struct sg_ideal {
    sg_bracket *brackets;
    size_t bracket_count;
    block *blocks;
    size_t block_count;
};

/* rows[i], if there is one, is 1 at word i, and 0 at every other word that has a row. */
typedef struct {
    size_t size;
    mpq_t **rows;
} echelon;

void sg_ideal_add(sg_ideal *ideal, const char *bracket)
{
    *SG_APPEND(ideal->brackets, ideal->bracket_count) = sg_bracket_of(bracket);
}

/* The error terms of a Hessian-free kick X are kicks too. Where Y is assumed to be a kick, and X is
 * Y or commutes with it, they commute with Y and with its gradient. */
static void add_kick_relations(sg_ideal *ideal, const sg_assumptions *assume, int x, int y)
{
    char text[SG_BRACKET_TEXT], nystrom[SG_BRACKET_TEXT];
    snprintf(text, sizeof text, "[%c,%c]", 'A' + x, 'A' + y);
    snprintf(nystrom, sizeof nystrom, "[%c,[%c,[%c,A]]]", 'A' + y, 'A' + y, 'A' + y);
    sg_assumptions exact = sg_with_exact_flows(assume);
    if (!sg_bracket_vanishes(nystrom, &exact) || (x != y && !sg_bracket_vanishes(text, &exact)))
        return;
    for (int power = 5; power < LONGEST_KICK_RELATION; power += 2) {
        snprintf(text, sizeof text, "[%c,%c%d]", 'A' + y, 'A' + x, power);
        sg_ideal_add(ideal, text);
        snprintf(text, sizeof text, "[[%c,[A,%c]],%c%d]", 'A' + y, 'A' + y, 'A' + x, power);
        sg_ideal_add(ideal, text);
    }
}

sg_ideal *sg_ideal_new(const sg_assumptions *assume)
{
    sg_ideal *ideal = sg_alloc(1, sizeof *ideal);
    for (int i = 0; i < assume->count; i++)
        sg_ideal_add(ideal, assume->bracket[i]);
    for (int x = 0; x < SG_MAX_OPERATORS; x++)
        for (int y = 0; assume->solvers.of[x].method == SG_HESSIAN_FREE && y < SG_MAX_OPERATORS;
             y++)
            add_kick_relations(ideal, assume, x, y);
    return ideal;
}

void sg_ideal_free(sg_ideal *ideal)
{
    for (block *b = ideal->blocks; b < ideal->blocks + ideal->block_count; b++) {
        for (size_t i = 0; i < b->count; i++) {
            for (size_t j = 0; j < b->sources[i].count; j++)
                mpq_clear(b->sources[i].items[j].factor);
            free(b->sources[i].items);
        }
        free(b->words);
        free(b->rewritten);
        free(b->sources);
    }
    free(ideal->blocks);
    free(ideal->brackets);
    free(ideal);
}

static void free_row(mpq_t *row, size_t size)
{
    for (size_t i = 0; row && i < size; i++)
        mpq_clear(row[i]);
    free(row);
}

/* Clears `row` at `pivot`, with the row that is 1 there. */
static void eliminate(mpq_t *row, mpq_t *by, size_t pivot, size_t size)
{
    if (mpq_sgn(row[pivot]) == 0)
        return;
    mpq_t product;
    mpq_init(product);
    for (size_t i = size; i-- > pivot;)
        if (mpq_sgn(by[i]) != 0) {
            mpq_mul(product, row[pivot], by[i]);
            mpq_sub(row[i], row[i], product);
        }
    mpq_clear(product);
}

static void insert(echelon *e, mpq_t *row)
{
    size_t pivot = e->size;
    for (size_t i = 0; i < e->size; i++)
        if (e->rows[i])
            eliminate(row, e->rows[i], i, e->size);
        else if (pivot == e->size && mpq_sgn(row[i]) != 0)
            pivot = i;
    if (pivot == e->size) {
        free_row(row, e->size);
        return;
    }
    for (size_t i = e->size; i-- > pivot;)
        if (mpq_sgn(row[i]) != 0)
            mpq_div(row[i], row[i], row[pivot]);
    for (size_t i = 0; i < pivot; i++)
        if (e->rows[i])
            eliminate(e->rows[i], row, pivot, e->size);
    e->rows[pivot] = row;
}

static int compare_words(const void *a, const void *b)
{
    return sg_word_compare(a, b);
}

static size_t index_of(const block *b, const sg_word *word)
{
    const sg_word *found = bsearch(word, b->words, b->count, sizeof *word, compare_words);
    return (size_t)(found - b->words);
}

/* The word with the bracket in place of its letters from `start` on. */
static mpq_t *product_row(const block *b, sg_word word, int start, const sg_bracket *bracket)
{
    mpq_t *row = sg_alloc(b->count, sizeof *row);
    for (size_t i = 0; i < b->count; i++)
        mpq_init(row[i]);
    sg_word part = sg_word_first(sg_bracket_content(bracket));
    do {
        for (int i = 0; i < part.length; i++)
            word.letter[start + i] = part.letter[i];
        long coefficient = sg_bracket_coefficient(bracket, &part);
        if (coefficient != 0)
            mpq_set_si(row[index_of(b, &word)], coefficient, 1);
    } while (sg_word_next(&part));
    return row;
}

/* Letters that follow a mark are part of an error term, and no operator. */
static bool occurs_at(const sg_word *word, int start, const sg_word *part)
{
    return (start == 0 || word->letter[start - 1] != SG_MARK) &&
           memcmp(word->letter + start, part->letter, part->length) == 0;
}

static bool fits_in(const sg_bracket *bracket, sg_content content)
{
    for (int letter = 0; letter < SG_LETTERS; letter++)
        if (sg_content_count(sg_bracket_content(bracket), letter) >
            sg_content_count(content, letter))
            return false;
    return true;
}

/* Each pair u, v is met once, as the word with the bracket's first word between them. Late words go
 * first, which leaves little to eliminate from the rows already there. */
static void insert_products(echelon *e, const block *b, const sg_bracket *bracket)
{
    if (!fits_in(bracket, b->content))
        return;
    sg_word sorted = sg_word_first(sg_bracket_content(bracket));
    while (sg_bracket_coefficient(bracket, &sorted) == 0)
        if (!sg_word_next(&sorted))
            return;
    for (size_t i = b->count; i-- > 0;)
        for (int start = 0; start + sorted.length <= b->words[i].length; start++)
            if (occurs_at(&b->words[i], start, &sorted))
                insert(e, product_row(b, b->words[i], start, bracket));
}

static void reduce(const sg_ideal *ideal, block *b)
{
    echelon e = {b->count, sg_alloc(b->count, sizeof(mpq_t *))};
    for (size_t i = 0; i < ideal->bracket_count; i++)
        insert_products(&e, b, &ideal->brackets[i]);
    for (size_t pivot = 0; pivot < b->count; pivot++) {
        mpq_t *row = e.rows[pivot];
        b->rewritten[pivot] = row;
        for (size_t i = pivot + 1; row && i < b->count; i++)
            if (mpq_sgn(row[i]) != 0) {
                sg_addend *source = SG_APPEND(b->sources[i].items, b->sources[i].count);
                source->word = b->words[pivot];
                mpq_init(source->factor);
                mpq_neg(source->factor, row[i]);
            }
        free_row(row, b->count);
    }
    free(e.rows);
}

static const block *block_of(sg_ideal *ideal, sg_content content)
{
    for (size_t i = 0; i < ideal->block_count; i++)
        if (ideal->blocks[i].content == content)
            return &ideal->blocks[i];
    block *b = SG_APPEND(ideal->blocks, ideal->block_count);
    b->content = content;
    sg_word word = sg_word_first(content);
    do
        if (word.letter[word.length - 1] != SG_MARK)
            *SG_APPEND(b->words, b->count) = word;
    while (b->count <= MOST_WORDS && sg_word_next(&word));
    if (b->count > MOST_WORDS)
        b->count = 0;
    b->rewritten = sg_alloc(b->count, sizeof *b->rewritten);
    b->sources = sg_alloc(b->count, sizeof *b->sources);
    reduce(ideal, b);
    return b;
}

sg_standing sg_ideal_standing(sg_ideal *ideal, const sg_word *word, sg_addends *sources)
{
    *sources = (sg_addends){0};
    sg_content content = sg_word_content(word);
    bool affected = false;
    for (size_t i = 0; i < ideal->bracket_count; i++)
        affected |= fits_in(&ideal->brackets[i], content);
    if (!affected)
        return SG_REMAINS;
    const block *b = block_of(ideal, content);
    if (b->count == 0)
        return SG_TOO_MANY_WORDS;
    size_t index = index_of(b, word);
    *sources = b->sources[index];
    return b->rewritten[index] ? SG_REWRITTEN : SG_REMAINS;
}

static double coefficient_in(const sg_bracket *terms, size_t count, const sg_word *word)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += (double)sg_bracket_coefficient(&terms[i], word);
    return sum;
}

bool sg_ideal_contains(sg_ideal *ideal, const sg_bracket *terms, size_t count)
{
    sg_word word = sg_word_first(sg_bracket_content(terms));
    do {
        sg_addends sources;
        sg_standing standing = sg_ideal_standing(ideal, &word, &sources);
        double share = coefficient_in(terms, count, &word);
        for (size_t i = 0; standing == SG_REMAINS && i < sources.count; i++)
            share += mpq_get_d(sources.items[i].factor) *
                     coefficient_in(terms, count, &sources.items[i].word);
        if (standing == SG_TOO_MANY_WORDS || (standing == SG_REMAINS && fabs(share) > 1e-9))
            return false;
    } while (sg_word_next(&word));
    return true;
}

bool sg_bracket_vanishes(const char *text, const sg_assumptions *assume)
{
    sg_bracket bracket;
    if (sg_bracket_read(text, &bracket))
        return false;
    sg_ideal *ideal = sg_ideal_new(assume);
    bool vanishes = sg_ideal_contains(ideal, &bracket, 1);
    sg_ideal_free(ideal);
    return vanishes;
}
