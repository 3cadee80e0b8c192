/* The alphabet in which a design's conditions are written. */
#include "design/algebra.h"

#include "support/memory.h"

#include <string.h>

sg_algebra sg_algebra_open(const sg_request *r)
{
    /* Counting B's and assuming brackets both speak of the operators themselves. */
    bool graded = r->pattern == SG_PATTERN_COMPOSITION && r->assume.count == 0 &&
                  sg_order_length(&r->order) == 1;
    /* Only with symmetric solvers does Strang's step have no terms of even degree. */
    for (const sg_sub_solver *s = r->assume.solvers.of; s < r->assume.solvers.of + r->operators;
         s++)
        graded &= s->order == 0 || s->symmetric;
    return (sg_algebra){graded, sg_conditions_open(r->operators, false, &r->assume)};
}

void sg_algebra_close(sg_algebra *algebra)
{
    sg_conditions_close(&algebra->set);
}

int sg_word_degree(bool graded, const sg_word *word)
{
    int degree = word->length;
    for (int i = 0; graded && i < word->length; i++)
        degree += 2 * word->letter[i];
    return degree;
}

/* It comes before each of its proper suffixes. */
static bool is_lyndon(const sg_word *word)
{
    for (int start = 1; start < word->length; start++)
        if (memcmp(word->letter, word->letter + start, (size_t)(word->length - start)) >= 0)
            return false;
    return true;
}

static void add_graded_words(sg_word start, int degree_left, sg_condition_list *list)
{
    if (degree_left == 0 && is_lyndon(&start))
        *SG_APPEND(list->items, list->count) = (sg_condition){.word = start, .is_lyndon = true};
    start.length++;
    for (int letter = 0; 2 * letter + 1 <= degree_left; letter++) {
        start.letter[start.length - 1] = (unsigned char)letter;
        add_graded_words(start, degree_left - 2 * letter - 1, list);
    }
}

bool sg_algebra_conditions(sg_algebra *algebra, int degree, int most_b, sg_condition_list *list)
{
    if (!algebra->graded)
        return sg_conditions_collect(&algebra->set, degree, most_b, list);
    if (most_b >= 0)
        add_graded_words((sg_word){0}, degree, list);
    return true;
}
