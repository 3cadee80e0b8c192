/* Trying the usual slips on a scheme that misses its goal. Each leaves the tree as it was. */
#ifndef SG_VERIFY_DIAGNOSE_H
#define SG_VERIFY_DIAGNOSE_H

#include "verify/verdict.h"

/* Rounding, or one wrong coefficient, nearly always shows by this degree. */
enum { SG_EARLY_DEGREE = 5 };

/* The most digits after the point in any coefficient of one file, but for quotients like Lua's 1/3,
 * which say nothing of the table around them. */
int sg_decimals_in_file(sg_parameters parameters, const char *file);
/* That for the node's own file, or else for the first file that it uses and that has decimals. */
int sg_typed_decimals(const sg_node *node);

/* The most digits, from `most` down to `least`, at which the goal is met; or 0. */
int sg_digits_that_meet(const sg_goal *goal, int most, int least, mpfr_prec_t precision);

/* A table with no claim may have more order than it shows, if it is good to fewer digits than it is
 * trusted for. Gives those digits and the orders that it then has; or 0 digits. */
typedef struct {
    int digits, order, projected_order;
} sg_hidden_order;

sg_hidden_order sg_find_hidden_order(const sg_goal *goal, const sg_verdict *verdict);

/* Conventions in which papers differ. */
typedef struct {
    bool swaps_operators, reverses_processor, negates_processor;
    bool negates_brackets;  /* those of an even number of letters */
    double gradient_factor; /* 0 leaves them alone */
} sg_convention;

bool sg_met_under(const sg_goal *goal, sg_convention convention, mpfr_prec_t precision);
/* These change the list that is typed in one part of the goal's scheme. */
bool sg_met_when_reversed(const sg_goal *goal, sg_node *part, mpfr_prec_t precision);
/* All the rows of a symmetric Magnus table, once it is written out. */
bool sg_met_when_rows_reversed(const sg_goal *goal, sg_node *part, mpfr_prec_t precision);
bool sg_met_when_mirrored(const sg_goal *goal, sg_node *part, sg_mirror mirror,
                          mpfr_prec_t precision);

typedef struct {
    const sg_parameter *parameter;
    size_t twins; /* other parameters of the same value, which must change with it */
    int decimal;  /* the first that changes; 0 or less before the point */
    char *value;  /* for the caller to free */
} sg_typo;

/* Finds up to `room` coefficients, any one of which could be changed to meet the goal. */
size_t sg_find_typos(const sg_goal *goal, int failing_degree, mpfr_prec_t precision, sg_typo *typos,
                     size_t room);

#endif
