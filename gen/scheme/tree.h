/* A scheme as it was written: a tree of constructors, with the typed numbers at its leaves.
 * Subtrees may be shared, so a forest owns them all. */
#ifndef SG_SCHEME_TREE_H
#define SG_SCHEME_TREE_H

#include "scheme/number.h"
#include "scheme/order.h"
#include "support/sandbox.h"

/* One typed number, such as b[2]. */
typedef struct {
    sg_number number;
    char *text;   /* as typed; NULL if Lua computed it */
    bool is_rest; /* it has no value of its own, and makes its sum 1 */
    int digits;   /* to which its table is said to be good; 0 if that is not said */
    char label[40];
    sg_place place; /* of its constructor */
} sg_parameter;

typedef enum {
    SG_SPLITTING,
    SG_COMPOSITION,
    SG_EXTRAPOLATION,
    SG_COMBINATION,
    SG_PROCESSED,
    SG_ADJOINT,
    SG_CONJUGATE,
    SG_MAGNUS,
    SG_NESTED,
    SG_STAGES /* a weighted sum of the states within a step of its base, as an embedded scheme */
} sg_kind;

/* The Lua constructor of each kind. */
extern const char *const sg_kind_names[];

/* How a typed list goes on: backward, with or without its last entry again; or, if `alternating`,
 * from its start again. */
typedef struct {
    bool mirrored, even, conjugate, alternating;
} sg_mirror;

/* Where the estimate of a step's error comes from. */
typedef enum {
    SG_BY_DOUBLING, /* the scheme has none of its own */
    SG_BY_TABLEAU,
    SG_BY_EMBEDDED,
    SG_BY_STAGES,
    SG_BY_ADJOINT,
    SG_BY_MILNE,
    SG_BY_IMAGINARY
} sg_estimate_kind;

extern const char *const sg_estimate_names[];

typedef struct sg_node sg_node;

/* The `op` of a flow of a commutator. */
enum { SG_BRACKET = SG_LETTERS };

typedef struct {
    int op;                 /* of a flow */
    sg_parameter *value;    /* a flow's coefficient, a composition's step or a term's weight */
    sg_parameter *gradient; /* of a force-gradient flow */
    sg_node *scheme;        /* of a term */
    int substeps;           /* of an extrapolation, which has no values */
    char bracket[SG_BRACKET_TEXT];
} sg_entry;

struct sg_node {
    sg_kind kind;
    sg_place place;
    sg_node *base;     /* or the kernel, or the outer scheme */
    sg_entry *entries; /* as typed, before any mirror; the processor of a processed scheme */
    size_t count;
    size_t columns;     /* a Magnus scheme's entries are so many nodes, and then its rows */
    sg_node *processor; /* if it is a scheme, and not the entries */
    sg_node *inner;     /* so many steps of it stand for each A flow of the base */
    int substeps;
    sg_mirror mirror;
    char pattern[SG_MAX_OPERATORS + 1]; /* if the flows were typed as a list for each operator */
    bool alternates;                    /* every second step is the base's adjoint */
    int first_power, power_step;        /* of 1/substeps, in the error of an extrapolation's base */

    sg_order claim;
    int projected_claim, processed_claim, hessian_free_claim;
    sg_assumptions assume; /* with those of its parts */
    char *title, *source;
    sg_estimate_kind estimate; /* as the file asks for it */
    sg_node *embedded;         /* as typed, or built from `estimate`, with this node as a part */
    char *file_name;           /* set on the node that a file returns */
    bool in_catalogue;

    size_t flows, terms; /* once lowered, and before merging */
    int height, operators;
    unsigned kicks; /* a bit for each operator that has a gradient */
    bool is_sum, is_magnus;
};

typedef struct {
    mpfr_prec_t precision;
    sg_node **nodes;
    sg_parameter **parameters;
    size_t node_count, parameter_count;
} sg_forest;

sg_node *sg_forest_node(sg_forest *forest, sg_kind kind, sg_place place);
/* An exact 0. */
sg_parameter *sg_forest_parameter(sg_forest *forest, sg_place place);
void sg_forest_free(sg_forest *forest);

/* How many operators a scheme has at least, if it has this flow. */
int sg_operators_in(int op, const char *bracket);

/* Gives NULL, or why no method can stand for this operator's flow. */
const char *sg_obstacle_to_solver(const sg_node *node, int op);

/* What an operator of a nested scheme's inner one is called in the whole: A stays, and the others
 * follow those of the outer scheme. */
int sg_inner_operator(const sg_node *nested, int op);
/* The same for the letters of a bracket, in place. */
void sg_rename_inner_bracket(const sg_node *nested, char *bracket);

/* How many entries the list has once it is mirrored. */
size_t sg_node_length(const sg_node *node);

typedef struct {
    sg_parameter **items;
    size_t count;
} sg_parameters;

/* Each parameter of the node and its parts once, but no "rest". The caller frees `items`.
 * `own_file` leaves out the parts that came through `use`. */
sg_parameters sg_node_parameters(const sg_node *node, bool with_embedded, bool own_file);

typedef struct {
    sg_node **items;
    size_t count;
} sg_nodes;

/* The node and each of its parts once, likewise. */
sg_nodes sg_node_parts(const sg_node *node, bool with_embedded, bool own_file);

/* The key of the node's typed list, such as "gamma"; NULL if it has none, or has a pattern. */
const char *sg_node_list_key(const sg_node *node);

/* The digits that it is taken to be good to, if it was rounded at all. */
int sg_parameter_digits(const sg_parameter *parameter);
long double sg_parameter_radius(const sg_parameter *parameter);
sg_place sg_parameter_place(const sg_parameter *parameter);

#endif
