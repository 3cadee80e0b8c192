/* A problem on which schemes can be run, and the search for the steps that one needs on it. */
#ifndef SG_RANK_TESTBED_H
#define SG_RANK_TESTBED_H

#include "rank/spread.h"

enum { SG_MAX_STEPS = 1000000000 };
/* Above this, an error has not begun to fall as a power of the step. */
static const double SG_CONVERGING = 0.03;

typedef struct {
    long steps;
    double error;  /* infinite if the run blew up */
    bool at_least; /* the error is only a lower bound */
} sg_trial;

typedef struct sg_testbed sg_testbed;

/* A scheme on a testbed, with its trials so far. */
typedef struct {
    sg_testbed *bed;
    sg_spread spread;
    int given; /* its place among the caller's own schemes, or -1 */
    sg_trial *trials;
    size_t count;
    bool refused; /* by the testbed, in a run */
    void *memo;   /* the testbed's, which is freed with the rest */
} sg_entrant;

struct sg_testbed {
    int operators;    /* 0 if it takes a scheme for any number as it stands */
    bool projects;    /* after each step of a complex scheme */
    bool wants_gates; /* it is for circuits, which take only products of unitary flows */
    bool is_bound;    /* its errors are upper bounds */
    /* Its flows are the user's: they may be inexact, and each step costs time. */
    bool is_external;
    double noise; /* the error of what it takes for the solution */
    bool stopped; /* it wants no more runs */
    /* NULL, or why the scheme cannot run, beyond its number of operators. It may be NULL itself. */
    const char *(*obstacle)(const sg_checked *scheme);
    /* NaN refuses the scheme. */
    double (*error)(sg_testbed *bed, sg_entrant *entrant, long steps);
    /* A lower bound on that, at a small part of its cost; or 0. It may be NULL itself. */
    double (*least_error)(sg_testbed *bed, const sg_entrant *entrant, long steps);
    void (*free)(sg_testbed *bed);
};

/* NULL, or why the scheme cannot enter. Whichever, close the entrant. */
const char *sg_entrant_open(sg_entrant *entrant, sg_testbed *bed, const sg_checked *scheme);
void sg_entrant_close(sg_entrant *entrant);

/* Runs it, unless it has been. A trial that is sure to miss the tolerance may be `at_least`. */
sg_trial sg_try_steps(sg_entrant *entrant, long steps, double tolerance);

/* Finds a number of steps that meets the tolerance where one fewer does not. If no number up to
 * `most` did, it gives false, and the trial with the least error. */
bool sg_find_steps(sg_entrant *entrant, double tolerance, long most, sg_trial *found);

/* The trial with the most steps, of `least` or more, whose error is above `limit`; or NULL. */
const sg_trial *sg_miss_from(const sg_entrant *entrant, long least, double limit);

/* The largest factor by which its error has risen with more steps, once it had begun to fall; 1 if
 * it never has. Steps that resonate with a mode of the problem cause that. */
double sg_largest_rise(const sg_entrant *entrant);

/* The slope of the error between two trials; NaN if one blew up, or is lost in the noise. */
double sg_order_between(const sg_testbed *bed, sg_trial a, sg_trial b);

#endif
