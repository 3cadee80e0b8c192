/* How a run ended, and how far it was from another. This is all that the study shares with runs. */
#ifndef SG_RUN_OUTCOME_H
#define SG_RUN_OUTCOME_H

#include <stdbool.h>

/* Checkpoints hold these values, so they never change. */
typedef enum {
    SG_RUNNING,
    SG_FINISHED,
    SG_PARTED,  /* a check that came to have nothing in common with the answer, and stopped */
    SG_GAVE_UP, /* its method does not suit the solution */
    SG_BLEW_UP,
    SG_TOO_MANY_STEPS,
    SG_BROKE /* memory ran out, or a function of the caller's failed */
} sg_ending;

/* A result is trusted while it is this near to its check. The level is fixed, so that the time up
 * to which it holds grows as the tolerance falls. */
#define SG_TRUSTED 0.01

/* Over each field's scale. Its times are counted from the start, as shares of the whole span. */
typedef struct {
    double largest, mean;
    double trusted;          /* the last time compared before it passed SG_TRUSTED */
    double hundredth, tenth; /* the first at which it had passed that, and ten times that; or 0 */
    bool is_whole;           /* the last outputs were compared too */
} sg_distance;

/* The fields are at rest while no size changes by this share. */
#define SG_STILL 0.01

#endif
