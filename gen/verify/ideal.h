/* What vanishes when the assumed brackets do: the ideal that they generate among the words. */
#ifndef SG_VERIFY_IDEAL_H
#define SG_VERIFY_IDEAL_H

#include "scheme/order.h"

#include <gmp.h>

typedef struct {
    sg_word word;
    mpq_t factor;
} sg_addend;

typedef struct {
    sg_addend *items;
    size_t count;
} sg_addends;

typedef struct sg_ideal sg_ideal;

sg_ideal *sg_ideal_new(const sg_assumptions *assume);
/* One more bracket that vanishes, as sg_bracket_of reads it. Add them before any question. */
void sg_ideal_add(sg_ideal *ideal, const char *bracket);
void sg_ideal_free(sg_ideal *ideal);

typedef enum { SG_REMAINS, SG_REWRITTEN, SG_TOO_MANY_WORDS } sg_standing;

/* For a word that remains, also gives the rewritten words that turn into some of it. */
sg_standing sg_ideal_standing(sg_ideal *ideal, const sg_word *word, sg_addends *sources);

/* Whether the sum of these brackets, which have one content, is known to vanish. */
bool sg_ideal_contains(sg_ideal *ideal, const sg_bracket *terms, size_t count);
/* Whether the assumptions leave nothing of one bracket, however it is written. */
bool sg_bracket_vanishes(const char *text, const sg_assumptions *assume);

#endif
