/* The study of means: a pure function from the trials so far to the next, or to a verdict. A trial
 * runs some of the paths, each with steps of three lengths, which shows the bias apart from the
 * scatter. */
#ifndef SG_STUDY_SAMPLES_H
#define SG_STUDY_SAMPLES_H

#include "study/study.h"

enum { SG_MAX_TRIALS = 32, SG_LEVELS = 3 };

/* The mean from the shortest steps, and Richardson's from those and the next. */
enum { SG_PLAIN_MEAN, SG_EXTRAPOLATED_MEAN, SG_KINDS_OF_MEAN };

/* All are doubles, which a checkpoint holds in this order. */
typedef struct {
    double level;        /* the shortest steps are the epochs, halved so many times */
    double levels;       /* SG_LEVELS; or 1 or 2, for a plain or an extrapolated mean alone */
    double first, count; /* of the paths */
    double refinements;  /* of the grid */
    /* Unless 0: the last trial's paths show how far these steps are from its extrapolated mean,
     * which has so many more halvings, and that is added. It is Giles's multilevel estimate. */
    double corrected;

    double done;          /* paths so far; at first, those that it takes over from the last trial */
    double failed;        /* with the shortest steps */
    double failed_on_any; /* of the levels */
    double sound_level;   /* the least at which none did, and that follows the drift */
    double failed_path;   /* the first such */
    double failed_by;     /* the time by which the first had, with the shortest steps */
    double tail, steps, work;

    /* The largest bias that is beyond doubt, over what all the samples allow; and the largest that
     * was seen, over its column's size. */
    double excess[SG_KINDS_OF_MEAN], bias[SG_KINDS_OF_MEAN];
    double bound[SG_KINDS_OF_MEAN]; /* the first of those, but the most that is likely */
    double inflation;               /* of the standard errors, by extrapolating */
    /* For each `corrected` from 1 on: that correction's largest standard error, over all the
     * samples' own. */
    double scatter[SG_LEVELS - 1];
    double standard_error; /* of all the samples: the largest of any field, over its size */
} sg_trial;

typedef struct {
    double samples, tolerance;
    double order; /* the weak one */
    double doubt; /* the share of two extrapolated means' difference that the better one's bias is
                     taken for */
    double lanes; /* paths that run together */
    double fixed_level;  /* that the user's steps make; or -1 */
    double least_level;  /* below which all three could miss the same thing */
    double stable_level; /* below which a failure is no fault of the equation */
    bool checks, may_refine;
    /* Not if a switch could count an event that a few paths lack, and that long steps get wrong. */
    bool may_correct;
} sg_sample_brief;

typedef struct {
    bool is_final;
    sg_trial next; /* unless it is final; then the last trial is the answer */
    sg_cause cause;
    int mean;    /* its kind, if the trial has both */
    double bias; /* NaN if it is not known */
    bool is_checked;
} sg_sample_decision;

/* `count` may be 0. */
sg_sample_decision sg_decide_on_samples(sg_sample_brief brief, const sg_trial *trials, int count);

#endif
