/* Designing a scheme, from a request to its file. */
#ifndef SG_DESIGN_DESIGN_H
#define SG_DESIGN_DESIGN_H

#include "design/search.h"

typedef struct {
    double error;
    double longest_step, largest_argument; /* the second in degrees */
} sg_ranked_root;

typedef struct {
    char *file;     /* NULL unless the status is SG_EXIT_DONE */
    char *known_as; /* the catalogue's name for it, if it has one */
    sg_ranked_root *ranking;
    size_t root_count;
    long starts;
    double cost, score; /* of the file's scheme, if the request has prices */
    bool interrupted;   /* the watcher ended the search, and the file has the best until then */
} sg_design_result;

/* Completes the request, searches, and refines the winner. Reports a failure, and gives the exit
 * status. Whatever that is, free the result. `watcher` may be NULL. */
int sg_design(sg_request *request, const sg_watcher *watcher, sg_design_result *result);
void sg_design_result_free(sg_design_result *result);

#endif
