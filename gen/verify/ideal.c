/* Brackets keep the content of a word, so each content is a small problem of its own: exact
 * Gauss-Jordan elimination on the products u [..] v, with the earliest word as the pivot. */
#include "verify/ideal.h"

#include "support/memory.h"

#include <stdlib.h>

enum { MOST_WORDS = 1000 };

/* The words of one content. */
typedef struct {
    sg_content content;
    size_t count; /* 0 if there are too many */
    sg_word *words;
    bool *rewritten;
    sg_addends *sources;
} block;

struct sg_ideal {
    int bracket_count;
    sg_bracket brackets[SG_MAX_ASSUMED];
    block *blocks;
    size_t block_count;
};

/* rows[i], if there is one, is 1 at word i, and 0 at every other word that has a row. */
typedef struct {
    size_t size;
    mpq_t **rows;
} echelon;

sg_ideal *sg_ideal_new(const sg_assumptions *assume)
{
    sg_ideal *ideal = sg_alloc(1, sizeof *ideal);
    ideal->bracket_count = assume->count;
    for (int i = 0; i < assume->count; i++)
        sg_bracket_read(assume->bracket[i], &ideal->brackets[i]);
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
        mpq_set_si(row[index_of(b, &word)], sg_bracket_coefficient(bracket, &part), 1);
    } while (sg_word_next(&part));
    return row;
}

static bool occurs_at(const sg_word *word, int start, const sg_word *part)
{
    for (int i = 0; i < part->length; i++)
        if (word->letter[start + i] != part->letter[i])
            return false;
    return true;
}

static bool fits_in(const sg_bracket *bracket, sg_content content)
{
    for (int letter = 0; letter < SG_MAX_OPERATORS; letter++)
        if (sg_content_count(sg_bracket_content(bracket), letter) >
            sg_content_count(content, letter))
            return false;
    return true;
}

/* Each pair u, v is met once, as the word with the bracket's letters in order between them. Late
 * words go first, which leaves little to eliminate from the rows already there. */
static void insert_products(echelon *e, const block *b, const sg_bracket *bracket)
{
    sg_word sorted = sg_word_first(sg_bracket_content(bracket));
    for (size_t i = b->count; i-- > 0;)
        for (int start = 0; start + sorted.length <= b->words[i].length; start++)
            if (occurs_at(&b->words[i], start, &sorted))
                insert(e, product_row(b, b->words[i], start, bracket));
}

static void reduce(const sg_ideal *ideal, block *b)
{
    echelon e = {b->count, sg_alloc(b->count, sizeof(mpq_t *))};
    for (int i = 0; i < ideal->bracket_count; i++)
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
    for (int i = 0; i < ideal->bracket_count; i++)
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
