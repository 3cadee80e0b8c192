/* Words in the operators A, B, ..., and nested commutators of them. A word lists its operators in
 * the order in which they are applied. */
#ifndef SG_SCHEME_WORD_H
#define SG_SCHEME_WORD_H

#include "scheme/bounds.h"
#include "support/text.h"

#include <stdbool.h>
#include <stdint.h>

/* The error of an inexact flow of X has a term for each power k of the step, which obeys no known
 * relation. It is written as k - 1 marks and then X, and printed as X with the number k. So a
 * word's length is still its power of the step. */
enum { SG_A, SG_B, SG_MARK = SG_MAX_OPERATORS, SG_LETTERS };

typedef struct {
    unsigned char length;
    unsigned char letter[SG_MAX_WORD_LENGTH];
} sg_word;

/* How often each letter occurs, seven bits for each, so that contents add as integers. */
typedef uint64_t sg_content;

static inline sg_content sg_content_of_letter(int letter)
{
    return (sg_content)1 << (7 * letter);
}

static inline int sg_content_count(sg_content content, int letter)
{
    return (int)(content >> (7 * letter) & 0x7F);
}

sg_content sg_word_content(const sg_word *word);
int sg_word_count(const sg_word *word, int letter);
/* Dictionary order, for words of one length. */
int sg_word_compare(const sg_word *a, const sg_word *b);
/* The words of one content, in dictionary order. `next` gives false after the last. */
sg_word sg_word_first(sg_content content);
bool sg_word_next(sg_word *word);
void sg_text_add_word(sg_text *text, const sg_word *word);

/* A binary tree. Children come before their parent, so the root is last. */
typedef struct {
    int count;
    struct sg_bracket_node {
        int length;
        int left, right; /* the children; a leaf has its operator in `left`, and -1 in `right` */
        sg_content content;
    } node[2 * SG_MAX_WORD_LENGTH];
} sg_bracket;

/* Reads "[B,[B,[B,A]]]". Gives NULL, or what is wrong, to follow the quoted text in a message. */
const char *sg_bracket_read(const char *text, sg_bracket *bracket);
/* The same, and gives the text without spaces. */
const char *sg_bracket_compact(const char *text, char compact[SG_BRACKET_TEXT]);
/* Reads our own text, which may have terms of a flow's error: "[B,B5]". */
sg_bracket sg_bracket_of(const char *text);
/* The operators in a bracket's text. */
int sg_bracket_length(const char *text);
/* The standard bracketing of a Lyndon word. Its expansion is that word plus later ones. */
void sg_bracket_of_lyndon(const sg_word *word, sg_bracket *bracket);
sg_content sg_bracket_content(const sg_bracket *bracket);
/* The coefficient of the word when the commutators are multiplied out. */
long sg_bracket_coefficient(const sg_bracket *bracket, const sg_word *word);
void sg_text_add_bracket(sg_text *text, const sg_bracket *bracket);

#endif
