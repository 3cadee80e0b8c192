/* Designing a Magnus scheme: rows of weights at Gauss's nodes. */
#ifndef SG_DESIGN_MAGNUS_ROWS_H
#define SG_DESIGN_MAGNUS_ROWS_H

#include "design/moves.h"
#include "verify/conditions.h"

/* Node k of so many, as a formula and as a number. */
const char *sg_gauss_node_text(int nodes, int k);
double sg_gauss_node(int nodes, int k);

/* Completing a request, in this order; the first and the last only with --from. One that gives
 * false has reported why. */
bool sg_inherit_magnus(sg_request *request, const sg_node *root, const sg_form *form);
bool sg_settle_magnus(sg_request *request);
void sg_start_magnus(sg_request *request, const sg_form *form);

/* Each unknown is a weight, and under symmetry also its mirror image. */
sg_ansatz sg_magnus_ansatz(const sg_request *request);
/* The weights of `start` if there are any; else near `root`, or at random if that is NULL. */
void sg_guess_rows(const sg_ansatz *ansatz, const double *root, const sg_flow_list *start,
                   sg_random *random, double *x);

/* As in word_map.h. */
typedef struct sg_row_map sg_row_map;

sg_row_map *sg_row_map_new(const sg_ansatz *ansatz, const sg_condition_list *conditions);
void sg_row_map_free(sg_row_map *map);
void sg_row_map_evaluate(const sg_row_map *map, const double *x, double *rows);

#endif
