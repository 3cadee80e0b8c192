/* A scheme that has been loaded and checked, with all that the commands and emitters say of it. */
#ifndef SG_LOAD_CHECKED_H
#define SG_LOAD_CHECKED_H

#include "load/load.h"
#include "verify/time_dependence.h"
#include "verify/verdict.h"

typedef struct {
    sg_document *document; /* NULL if it could not be loaded */
    const char *name;
    const sg_node *node;
    sg_node *with_solvers; /* from sg_checked_with_solvers: that node, which it owns */
    bool ok;
    sg_form form;
    sg_traits traits;
    sg_order order;         /* under node->assume */
    bool is_lower_bound;    /* of `order` with solvers, if the limit on work ended its check */
    int general_order;      /* without it */
    int projected_order;    /* of the real part */
    int processed_order;    /* with the best processor; 0 unless it is claimed */
    int exact_order;        /* with exact flows in place of the solvers */
    int hessian_free_order; /* 0 if it has no such form, or that is too costly to verify */
    sg_time_orders time;
    sg_estimate_kind estimate;
    bool any_operators; /* `form` is of sweeps; only while it is being emitted so */
    int error_order;    /* the error weights estimate O(h^(error_order + 1)); 0 if there are none */
    int stages;         /* A flows in each step of a long run */
    int digits;         /* to which the conditions hold */
    const sg_parameter *lua_float; /* a coefficient that Lua rounded, if there is one */
    double error_norm;             /* stages * |leading error|^(1/order); NaN if unknown */
} sg_checked;

/* Loads a file or a catalogue name, and checks it. Reports what is wrong, and gives the exit
 * status. Whatever that is, close it afterward. */
int sg_checked_open(sg_checked *scheme, const char *file_or_name);
/* The same for a document, or NULL, which it then owns. */
int sg_checked_adopt(sg_checked *scheme, sg_document *document);
/* The scheme as it runs when these solvers stand for its flows. Its claims are not of that, so any
 * order is accepted. Reports a solver that it cannot have, and gives the exit status. Whatever that
 * is, close `whole` afterward, and before `scheme`. */
int sg_checked_with_solvers(sg_checked *whole, const sg_checked *scheme,
                            const sg_sub_solvers *solvers);
void sg_checked_close(sg_checked *scheme);

/* The order with the best processor, claimed or not; 0 if that is too costly to find. */
int sg_checked_processed_order(const sg_checked *scheme);

#endif
