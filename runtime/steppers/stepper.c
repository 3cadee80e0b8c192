/* The two kinds of stepper: generated code, and a table. */
#include "steppers/stepper.h"

#include "splitgen/control.h"

#include <stdlib.h>

static int generated_steps(const sg_stepper *self, const sg_system *system, void *u, double t,
                           double h, long n)
{
    return self->scheme.steps(system, u, t, h, n);
}

static int generated_term(const sg_stepper *self, const sg_system *system, int index, void *u,
                          double t, double h)
{
    return self->scheme.term(system, index, u, t, h);
}

static int table_steps(const sg_stepper *self, const sg_system *system, void *u, double t, double h,
                       long n)
{
    return sg_table_steps(self->table, system, u, t, h, n);
}

static int table_term(const sg_stepper *self, const sg_system *system, int index, void *u, double t,
                      double h)
{
    if (index == SG_ATTEMPT_)
        return sg_table_attempt(self->table, system, system->work[2], t, h, u, system->work[3]);
    return sg_table_apply(self->table, &self->table->term[index], system, u, t, h);
}

sg_stepper sg_generated_stepper(const sg_scheme *scheme)
{
    return (sg_stepper){*scheme, generated_steps, generated_term, NULL};
}

sg_stepper sg_table_stepper(const sg_table *table)
{
    return (sg_stepper){table->scheme, table_steps, table_term, table};
}

static sg_stepper *heap_copy(sg_stepper stepper)
{
    sg_stepper *copy = malloc(sizeof *copy);
    if (copy)
        *copy = stepper;
    return copy;
}

sg_stepper *sg_stepper_wrap(const sg_scheme *scheme)
{
    return scheme ? heap_copy(sg_generated_stepper(scheme)) : NULL;
}

sg_stepper *sg_stepper_of_table(const sg_table *table)
{
    return table ? heap_copy(sg_table_stepper(table)) : NULL;
}

void sg_stepper_free(sg_stepper *stepper)
{
    free(stepper);
}

bool sg_scheme_is_complex(const sg_scheme *scheme)
{
    for (int i = 0; i < scheme->operators; i++)
        if (scheme->usage[i].nonreal)
            return true;
    return false;
}

/* Each A raises a bracket's degree in the momenta by one and each B lowers it, so a bracket with
 * two more Bs than As vanishes, and so does any that contains one. */
int sg_holds_for_kicks(const sg_scheme *scheme)
{
    enum { DEEPEST = 64 };
    int excess[DEEPEST] = {0}, depth = 0;
    bool vanishes = false;
    for (const char *c = scheme ? scheme->assume : "["; *c && depth + 1 < DEEPEST; c++) {
        if (*c == '[') {
            excess[++depth] = 0;
        } else if (*c == ']' && depth > 0) {
            vanishes |= excess[depth] >= 2;
            excess[depth - 1] += excess[depth];
            if (--depth == 0 && !vanishes)
                return false;
            vanishes &= depth > 0;
        } else {
            excess[depth] += (*c == 'B') - (*c == 'A');
        }
    }
    return depth == 0;
}
