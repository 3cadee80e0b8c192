/* Choosing schemes by what a problem allows, and ranking them. */
#ifndef SG_ANALYSE_LISTING_H
#define SG_ANALYSE_LISTING_H

#include "analyse/facts.h"

typedef struct {
    long order, operators; /* 0 for any */
    bool forward, real;
    int forbidden[2];    /* steps of A and of B: SG_STEPS_BACKWARD and SG_STEPS_NONREAL */
    double max_argument; /* in degrees; 0 for any */
    unsigned without;
    sg_assumptions assume; /* its brackets; the solvers are below */
    sg_sub_solvers solvers;
    sg_prices prices;
    int sort;
    bool fresh; /* verify the whole catalogue, whatever its index says */
} sg_list_request;

/* Sets one flag of `splitgen list`, named without its dashes, in a request that starts as {0}. A
 * switch has no value. Reports a bad one, and gives false. */
bool sg_list_request_set(sg_list_request *request, const char *flag, const char *value);

/* Appends to `rows` the figures of the catalogue's schemes that pass, and of each scheme in
 * `given`, and sorts them. Each has its `rank` among the `ranked` of its
 * order and number of operators, and `given`. Reports refusals, and gives the worst exit status. */
int sg_list(json_t *rows, const sg_list_request *request, const sg_sources *given, size_t count);

/* Those rows as a table. */
void sg_text_add_listing(sg_text *out, const json_t *rows, const sg_list_request *request);

/* The key of the figure that the rows are sorted by. */
const char *sg_sort_key(const sg_list_request *request);

#endif
