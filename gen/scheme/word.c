/* Words in the operators, and nested commutators of them. */
#include "scheme/word.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

sg_content sg_word_content(const sg_word *word)
{
    sg_content content = 0;
    for (int i = 0; i < word->length; i++)
        content += sg_content_of_letter(word->letter[i]);
    return content;
}

int sg_word_count(const sg_word *word, int letter)
{
    return sg_content_count(sg_word_content(word), letter);
}

int sg_word_compare(const sg_word *a, const sg_word *b)
{
    return memcmp(a->letter, b->letter, a->length);
}

sg_word sg_word_first(sg_content content)
{
    sg_word word = {0};
    for (int letter = 0; letter < SG_LETTERS; letter++)
        for (int i = sg_content_count(content, letter); i > 0; i--)
            word.letter[word.length++] = (unsigned char)letter;
    return word;
}

static void swap(unsigned char *a, unsigned char *b)
{
    unsigned char kept = *a;
    *a = *b;
    *b = kept;
}

bool sg_word_next(sg_word *word)
{
    unsigned char *w = word->letter;
    int last = word->length - 1, rise = last - 1;
    while (rise >= 0 && w[rise] >= w[rise + 1])
        rise--;
    if (rise < 0)
        return false;
    int larger = last;
    while (w[larger] <= w[rise])
        larger--;
    swap(&w[rise], &w[larger]);
    for (int i = rise + 1; i < last; i++, last--)
        swap(&w[i], &w[last]);
    return true;
}

static void add_letter(sg_text *text, int letter, int marks)
{
    sg_text_printf(text, "%c", 'A' + letter);
    if (marks > 0)
        sg_text_printf(text, "%d", marks + 1);
}

void sg_text_add_word(sg_text *text, const sg_word *word)
{
    for (int i = 0, start = 0; i < word->length; i++)
        if (word->letter[i] != SG_MARK) {
            add_letter(text, word->letter[i], i - start);
            start = i + 1;
        }
}

static int add_leaf(sg_bracket *b, int letter, int marks)
{
    sg_content content = sg_content_of_letter(letter) + marks * sg_content_of_letter(SG_MARK);
    b->node[b->count] = (struct sg_bracket_node){marks + 1, letter, -1, content};
    return b->count++;
}

static int add_pair(sg_bracket *b, int left, int right)
{
    b->node[b->count] =
        (struct sg_bracket_node){b->node[left].length + b->node[right].length, left, right,
                                 b->node[left].content + b->node[right].content};
    return b->count++;
}

static bool accept(const char **at, char c)
{
    while (isspace((unsigned char)**at))
        ++*at;
    bool found = **at == c;
    *at += found && c;
    return found;
}

/* Gives the node, or -1. Each opening bracket adds one letter, and uses up one of `*allowed`. */
static int read_node(const char **at, sg_bracket *b, int *allowed)
{
    for (int letter = 0; letter < SG_MAX_OPERATORS; letter++)
        if (accept(at, (char)('A' + letter))) {
            char *end = (char *)*at;
            int power = isdigit((unsigned char)*end) ? (int)strtol(*at, &end, 10) : 1;
            *at = end;
            return add_leaf(b, letter, power - 1);
        }
    if (!accept(at, '[') || --*allowed < 0)
        return -1;
    int left = read_node(at, b, allowed);
    int right = left >= 0 && accept(at, ',') ? read_node(at, b, allowed) : -1;
    return right >= 0 && accept(at, ']') ? add_pair(b, left, right) : -1;
}

static bool same_tree(const sg_bracket *b, int first, int second)
{
    const struct sg_bracket_node *x = &b->node[first], *y = &b->node[second];
    return x->content == y->content &&
           (x->length == 1 ||
            (same_tree(b, x->left, y->left) && same_tree(b, x->right, y->right)) ||
            (same_tree(b, x->left, y->right) && same_tree(b, x->right, y->left)));
}

const char *sg_bracket_read(const char *text, sg_bracket *bracket)
{
    bracket->count = 0;
    int allowed = SG_MAX_ASSUMED_LETTERS - 1;
    int root = strpbrk(text, "0123456789") ? -1 : read_node(&text, bracket, &allowed);
    if (allowed < 0)
        return "has more operators than the limit of 10";
    if (root < 1 || !accept(&text, '\0'))
        return "is not a commutator of the operators A to H, such as [B,[B,[B,A]]]";
    for (const struct sg_bracket_node *n = bracket->node; n <= bracket->node + root; n++)
        if (n->length > 1 && same_tree(bracket, n->left, n->right))
            return "is always 0, since it holds the commutator of an operator with itself";
    return NULL;
}

const char *sg_bracket_compact(const char *text, char compact[SG_BRACKET_TEXT])
{
    sg_bracket bracket;
    const char *why = sg_bracket_read(text, &bracket);
    for (; !why && *text; text++)
        if (!isspace((unsigned char)*text))
            *compact++ = *text;
    *compact = '\0';
    return why;
}

sg_bracket sg_bracket_of(const char *text)
{
    sg_bracket bracket = {0};
    read_node(&text, &bracket, &(int){SG_MAX_ORDER});
    return bracket;
}

int sg_bracket_length(const char *text)
{
    int length = 0;
    for (; *text; text++)
        length += isupper((unsigned char)*text) != 0;
    return length;
}

/* The right factor of a Lyndon word is its least proper suffix. */
static int bracket_lyndon(sg_bracket *b, const unsigned char *w, int length)
{
    int split = 1;
    while (w[split - 1] == SG_MARK)
        split++;
    if (split == length)
        return add_leaf(b, w[length - 1], length - 1);
    for (int i = split + 1; i < length; i++)
        if (w[i - 1] != SG_MARK && memcmp(w + i, w + split, (size_t)(length - i)) <= 0)
            split = i;
    int left = bracket_lyndon(b, w, split);
    return add_pair(b, left, bracket_lyndon(b, w + split, length - split));
}

void sg_bracket_of_lyndon(const sg_word *word, sg_bracket *bracket)
{
    bracket->count = 0;
    bracket_lyndon(bracket, word->letter, word->length);
}

sg_content sg_bracket_content(const sg_bracket *bracket)
{
    return bracket->node[bracket->count - 1].content;
}

/* before[i] is the content of the word's first i letters, from where this node should start. */
static long coefficient(const sg_bracket *b, int index, const sg_content *before)
{
    const struct sg_bracket_node *n = &b->node[index];
    if (before[n->length] - before[0] != n->content)
        return 0;
    if (n->right < 0)
        return before[n->length] - before[n->length - 1] == sg_content_of_letter(n->left);
    long forward = coefficient(b, n->left, before), backward = coefficient(b, n->right, before);
    if (forward)
        forward *= coefficient(b, n->right, before + b->node[n->left].length);
    if (backward)
        backward *= coefficient(b, n->left, before + b->node[n->right].length);
    return forward - backward;
}

long sg_bracket_coefficient(const sg_bracket *bracket, const sg_word *word)
{
    sg_content before[SG_MAX_WORD_LENGTH + 1] = {0};
    for (int i = 0; i < word->length; i++)
        before[i + 1] = before[i] + sg_content_of_letter(word->letter[i]);
    int root = bracket->count - 1;
    return word->length == bracket->node[root].length ? coefficient(bracket, root, before) : 0;
}

static void add_node(sg_text *text, const sg_bracket *b, int index)
{
    const struct sg_bracket_node *n = &b->node[index];
    if (n->right < 0) {
        add_letter(text, n->left, n->length - 1);
        return;
    }
    sg_text_add(text, "[");
    add_node(text, b, n->left);
    sg_text_add(text, ",");
    add_node(text, b, n->right);
    sg_text_add(text, "]");
}

void sg_text_add_bracket(sg_text *text, const sg_bracket *bracket)
{
    add_node(text, bracket, bracket->count - 1);
}
