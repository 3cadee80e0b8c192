/* A split: the operators in the scheme's order, a space, and a method for each operator. */
#ifndef SG_METHODS_SPLIT_H
#define SG_METHODS_SPLIT_H

#include "methods/method.h"
#include "steppers/stepper.h"

/* It points into itself, so it must not be moved. */
typedef struct {
    sg_stepper stepper; /* with the order that it has on this equation */
    const sg_space_kind *space;
    int operators;
    int letter[SG_MAX_TERMS]; /* that the user gave each operator */
    sg_part part[SG_MAX_TERMS];
    sg_task task[SG_MAX_TERMS];
    const sg_method *method[SG_MAX_TERMS];
    sg_abilities abilities[SG_MAX_TERMS];
    bool assumptions_hold; /* the brackets that the scheme assumes to vanish do */
    bool conservative;     /* A is a reversible drift with an exact flow, and B is a kick */
} sg_split;

/* Takes the user's operators, or else groups the terms into as many as the scheme has. With
 * `keeps_differences`, a split between plain walls runs on its own grid or is refused. */
sg_status sg_plan_split(const sg_pde *pde, const sg_stepper *stepper, bool keeps_differences,
                        sg_split *split, sg_failure *error);

/* How many operators the terms make if they are grouped into flows along single axes; or 0. */
int sg_axial_operators(const sg_pde *pde);

/* suits.c: SG_OK, or SG_UNSUITED with the reason. */
sg_status sg_split_suits(const sg_split *split, sg_failure *error);

#endif
