/* What `splitgen design` is asked for, and whether that can be had. */
#ifndef SG_DESIGN_REQUEST_H
#define SG_DESIGN_REQUEST_H

#include "scheme/order.h"

enum { SG_MAX_DESIGN_STAGES = 100, SG_MAX_DESIGN_ORDER = 10, SG_MAX_DESIGN_EFFECTIVE_ORDER = 16 };

typedef enum { SG_PATTERN_ABA, SG_PATTERN_BAB, SG_PATTERN_COMPOSITION } sg_pattern;
typedef enum { SG_EQUAL, SG_POSITIVE, SG_REAL, SG_COMPLEX } sg_range;

/* As on the command line, and ending with NULL. */
extern const char *const sg_pattern_names[], *const sg_range_names[];

typedef struct {
    sg_pattern pattern;
    int stages;
    sg_order order;
    sg_range range[2];   /* of a and b; a composition's steps have b's */
    double max_argument; /* in degrees; 90 means forward, and 180 is no bound */
    double epsilon;      /* the size of B beside A */
    long seed, starts;
} sg_request;

/* The flags that give this request again. */
void sg_text_add_request(sg_text *text, const sg_request *request);

/* Reports a request that no search could meet, and then gives false. */
bool sg_request_is_feasible(const sg_request *request);

#endif
