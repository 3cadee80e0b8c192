/* What each scheme costs to reach a tolerance on one testbed. */
#ifndef SG_RANK_RANKING_H
#define SG_RANK_RANKING_H

#include "analyse/listing.h"
#include "rank/testbed.h"

typedef struct {
    sg_list_request filters;
    double tolerance;
    const double *prices; /* one for each of the testbed's operators; NULL takes the filters' */
    bool curves;          /* more runs of the best few, for a plot */
    const sg_sources *given;
    size_t count;
    void (*progress)(void *context, const char *line); /* may be NULL */
    void *context;
} sg_rank_request;

/* Appends a record for each scheme that is given or is not pruned, cheapest first. Reports what
 * goes wrong, and gives an exit status. */
int sg_rank(json_t *rows, sg_testbed *bed, const sg_rank_request *request);

/* Those records as a table. */
void sg_text_add_ranking(sg_text *out, const json_t *rows);

#endif
