/* The order of a scheme when its operators depend on time. */
#ifndef SG_VERIFY_TIME_DEPENDENCE_H
#define SG_VERIFY_TIME_DEPENDENCE_H

#include "scheme/form.h"

typedef struct {
    int carried[SG_MAX_OPERATORS]; /* if that operator carries time, and the others hold it fixed */
    int own_clocks;
} sg_time_orders;

/* For a form of this order under node->assume, and of `general_order` without its brackets. */
sg_time_orders sg_time_orders_of(const sg_node *node, const sg_form *form, int order,
                                 int general_order);

#endif
