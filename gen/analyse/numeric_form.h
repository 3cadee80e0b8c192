/* A scheme's lowered form in doubles, which is all that the scores and the stability need. */
#ifndef SG_ANALYSE_NUMERIC_FORM_H
#define SG_ANALYSE_NUMERIC_FORM_H

#include "scheme/form.h"

/* As sg_subflow. */
typedef struct {
    int op;
    double complex step, gradient;
    const char *bracket; /* lent by the form, if `op` is SG_BRACKET */
} sg_numeric_flow;

/* Flows in the order in which they are applied. */
typedef struct {
    sg_numeric_flow *flows;
    size_t count;
    double complex weight;
} sg_numeric_term;

/* One step is the processor, the weighted sum of the terms, and the processor's inverse. */
typedef struct {
    int operators;
    sg_numeric_term *terms;
    size_t count;
    sg_numeric_term processor; /* may be empty; its weight is not read */
    sg_sub_solvers solvers;
    bool apart[SG_MAX_OPERATORS];
} sg_numeric_form;

/* Leaves out the terms that only estimate the error. The form must outlive it. */
sg_numeric_form sg_numeric_form_of(const sg_form *form);
void sg_numeric_form_free(sg_numeric_form *form);

/* Flow j of the processor's inverse. */
sg_numeric_flow sg_inverse_processor_flow(const sg_numeric_form *form, size_t j);

/* In the terms, without the processor. */
size_t sg_numeric_flow_count(const sg_numeric_form *form);

/* The operator as a bracket of one letter, or the bracket; and then the gradient's bracket. */
sg_bracket sg_generator_of(sg_numeric_flow flow);
sg_bracket sg_gradient_bracket(int op);

/* How often a step of a long run evaluates each operator. A gradient counts as its operator again,
 * and a bracket as each of its letters. */
void sg_count_evaluations(const sg_numeric_form *form, int counts[SG_MAX_OPERATORS]);

/* The stages of a step in a long run, and one more for each force gradient or bracket. A stage is a
 * sweep forth and back through the operators, so their names do not matter. A processor is free. */
double sg_cost(const sg_numeric_form *form);

#endif
