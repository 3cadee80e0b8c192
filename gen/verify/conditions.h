/* The order conditions, and their one definition. A step is a series in the operators, and the
 * error of a word of length n is its coefficient there less 1/n!. One that holds a term of an
 * inexact flow's error should have no coefficient at all.
 *
 * For a product of flows it is enough that the Lyndon words have no error. A sum needs every word.
 * Where brackets are assumed to vanish, some words can be rewritten as later ones. They drop out,
 * and their errors count toward the words that remain. */
#ifndef SG_VERIFY_CONDITIONS_H
#define SG_VERIFY_CONDITIONS_H

#include "verify/ideal.h"

/* error(word) + the sum of factor * error(other) = 0. If all earlier ones of its content hold, the
 * left side for a Lyndon word is the coefficient of that word's commutator in the error. */
typedef struct {
    sg_word word;
    bool is_lyndon;
    sg_addends others;
} sg_condition;

/* A condition lasts as long as the set that it came from. */
typedef struct {
    int operators;
    bool every_word;
    sg_ideal *ideal;
    sg_sub_solvers solvers;
} sg_conditions;

sg_conditions sg_conditions_open(int operators, bool every_word, const sg_assumptions *assume);
void sg_conditions_close(sg_conditions *set);

typedef bool sg_condition_visitor(void *context, const sg_condition *condition);

/* Visits those of one degree with at most *most_b B's, in dictionary order. The visitor may lower
 * that bound. Gives false if the visitor did, or if the assumptions are too costly to apply. */
bool sg_conditions_visit(sg_conditions *set, int degree, const int *most_b,
                         sg_condition_visitor *visitor, void *context);

typedef struct {
    sg_condition *items;
    size_t count;
} sg_condition_list;

/* Appends them to a list. Gives false if they are too many. */
bool sg_conditions_collect(sg_conditions *set, int degree, int most_b, sg_condition_list *list);

#endif
