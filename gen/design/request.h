/* What `splitgen design` is asked for. Set its flags, complete it, and free it afterward. */
#ifndef SG_DESIGN_REQUEST_H
#define SG_DESIGN_REQUEST_H

#include "analyse/prices.h"
#include "design/flow_list.h"
#include "load/sources.h"

enum {
    SG_MAX_DESIGN_STAGES = 100,
    SG_MAX_DESIGN_ORDER = 10,
    SG_MAX_DESIGN_EFFECTIVE_ORDER = 16,
    SG_MAX_DESIGN_NODES = 5
};

/* With more operators, ABA and BAB sweep forth and back, and AB and BA take them in turn. */
typedef enum {
    SG_PATTERN_ABA,
    SG_PATTERN_BAB,
    SG_PATTERN_COMPOSITION,
    SG_PATTERN_AB,
    SG_PATTERN_BA,
    SG_PATTERN_MAGNUS,  /* its stages are exponentials */
    SG_PATTERN_OF_START /* the operators of the starting scheme, in its order */
} sg_pattern;
typedef enum { SG_EQUAL, SG_POSITIVE, SG_REAL, SG_COMPLEX } sg_range;
typedef enum {
    SG_WEIGHTED_ERROR,
    SG_ERROR_NORM,
    SG_WORD_NORM,
    SG_SCORE,
    SG_EIGENVALUE_SCORE,
    SG_BOTH_SCORES,
    SG_SWEEP_SCORE,
    SG_RHO
} sg_objective;

/* As on the command line, and ending with NULL. */
extern const char *const sg_pattern_names[], *const sg_range_names[], *const sg_objective_names[];

/* A coefficient that the search may not move. A composition's steps count as B's. */
typedef struct {
    int op;
    bool is_gradient;
    int index; /* in its operator's list, from 0 */
    double complex value;
    char *text;
} sg_hold;

typedef struct {
    sg_pattern pattern;
    bool base_starts_with_a; /* of a composition */
    int stages, operators, nodes;
    sg_symmetry symmetry;
    sg_order order;        /* once processed, if it is to be */
    sg_assumptions assume; /* B's solver may be the Hessian-free kick */
    bool gradient, processed, embedded;
    sg_range range[2];   /* of A, and of the others; a composition's steps have the second */
    double max_argument; /* in degrees; 90 means forward, and 180 is no bound */

    sg_objective objective;
    double epsilon;  /* the size of B beside A */
    double step;     /* for each stage, at which the next error terms count beside the leading */
    double sampling; /* the longest step, for rho */
    sg_prices prices;
    long seed, starts, root;
    double seconds; /* 0 is no limit */

    char *from, *from_source;
    const sg_sources *from_texts; /* if `from` is loaded already */
    sg_flow_list start; /* the flows of `from`; or the weights of its rows, at our nodes */
    sg_text hold_list;  /* as typed */
    sg_hold *holds;
    size_t hold_count;

    unsigned given; /* a bit for each flag that was set */
} sg_request;

/* Names have no leading dashes. The last is NULL. */
typedef struct {
    const char *name;
    bool takes_value;
} sg_request_flag;

extern const sg_request_flag sg_request_flags[];

sg_request sg_request_default(void);
void sg_request_free(sg_request *request);

/* These two report what is wrong, and then give false. `value` is NULL for a switch. */
bool sg_request_set(sg_request *request, const char *flag, const char *value);
/* Reads the starting scheme, fills in what was left open, and checks that the flags agree. */
bool sg_request_complete(sg_request *request);

bool sg_request_has(const sg_request *request, const char *flag);
bool sg_request_is_hessian_free(const sg_request *request);
/* Whether the errors of even degree vanish up to the order, with the solvers too. */
bool sg_request_is_symmetric(const sg_request *request);
/* The flags that give a complete request again. */
void sg_text_add_request(sg_text *text, const sg_request *request);
/* " FLAG VALUE", with the value quoted if a shell would need that. */
void sg_text_add_flag(sg_text *text, const char *flag, const char *value);

/* The flows of one step, and the operator of each. */
size_t sg_pattern_length(const sg_request *request);
int sg_pattern_operator(const sg_request *request, size_t j);
/* Whether the flows of `start` are in that pattern; are steps of Strang's scheme. */
bool sg_start_has_pattern(const sg_request *request);
bool sg_start_is_composition(const sg_request *request);

/* Reports the message, and gives false. */
bool sg_refuse_request(const char *message);

#endif
