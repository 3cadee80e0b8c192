/* Enumerating the order conditions. */
#include "verify/conditions.h"

#include "support/memory.h"

#include <string.h>

enum { LONGEST_LIST = 20000 };

sg_conditions sg_conditions_open(int operators, bool every_word, const sg_assumptions *assume)
{
    /* A Magnus scheme has one operator, and d/dt beside it. */
    return (sg_conditions){operators > 1 ? operators : 2, every_word, sg_ideal_new(assume),
                           assume->solvers};
}

void sg_conditions_close(sg_conditions *set)
{
    sg_ideal_free(set->ideal);
}

typedef struct {
    sg_conditions *set;
    const int *most_b;
    sg_condition_visitor *visitor;
    void *context;
    bool inexact;
    sg_condition condition;
    int symbol[SG_MAX_WORD_LENGTH]; /* marks * operators + operator, which is their dictionary order
                                     */
} enumeration;

static bool offer(enumeration *e, bool is_lyndon)
{
    sg_condition *condition = &e->condition;
    if (!is_lyndon && !e->set->every_word)
        return true;
    condition->is_lyndon = is_lyndon;
    sg_standing standing = sg_ideal_standing(e->set->ideal, &condition->word, &condition->others);
    return standing == SG_REWRITTEN ||
           (standing == SG_REMAINS && e->visitor(e->context, condition));
}

/* The first `count` symbols fill so many letters. They repeat a Lyndon word of `period` symbols; or
 * that is 0, and no Lyndon word starts so. */
static bool extend(enumeration *e, int count, int filled, int period, int b_count)
{
    sg_word *word = &e->condition.word;
    if (filled == word->length)
        return offer(e, period == count && count > 0);
    const sg_conditions *set = e->set;
    int repeated = count > 0 && period > 0 ? e->symbol[count - period] : 0;
    int end = set->operators * (e->inexact ? word->length - filled : 1);
    for (int symbol = set->every_word ? 0 : repeated; symbol < end; symbol++) {
        int op = symbol % set->operators, marks = symbol / set->operators;
        int with_b = b_count + (op == SG_B);
        if (with_b > *e->most_b || (marks > 0 && !sg_errs_at_power(set->solvers.of[op], marks + 1)))
            continue;
        memset(word->letter + filled, SG_MARK, (size_t)marks);
        word->letter[filled + marks] = (unsigned char)op;
        e->symbol[count] = symbol;
        int next = period == 0 || symbol < repeated ? 0 : symbol == repeated ? period : count + 1;
        if (!extend(e, count + 1, filled + marks + 1, next, with_b))
            return false;
    }
    return true;
}

bool sg_conditions_visit(sg_conditions *set, int degree, const int *most_b,
                         sg_condition_visitor *visitor, void *context)
{
    enumeration e = {set,
                     most_b,
                     visitor,
                     context,
                     sg_sub_solvers_order(&set->solvers) > 0,
                     .condition.word.length = (unsigned char)degree};
    return extend(&e, 0, 0, 1, 0);
}

static bool append(void *context, const sg_condition *condition)
{
    sg_condition_list *list = context;
    *SG_APPEND(list->items, list->count) = *condition;
    return list->count <= LONGEST_LIST;
}

bool sg_conditions_collect(sg_conditions *set, int degree, int most_b, sg_condition_list *list)
{
    return sg_conditions_visit(set, degree, &most_b, append, list);
}
