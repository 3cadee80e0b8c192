/* Every constant of the study. `make contract` tests any change. */
#ifndef SG_STUDY_CONSTANTS_H
#define SG_STUDY_CONSTANTS_H

/* The contract. In tolerances: */

/* The promise is 3. */
#define PASSING 2.6
/* An error that is inferred from a worse run can be this many times its estimate. */
#define DOUBT 2
/* With no damping the steps' errors add up with either sign, so a check is now and then as good as
 * the answer. Their distance must be this much smaller, so that such luck is rare. */
#define UNDAMPED_DOUBT 4
/* A further run aims here, since a miss costs a whole run and a digit only a third of one. */
#define AIM 0.15
/* A grid's error is about its tail, and a check needs room to be coarser. */
#define ANSWER_TAIL 0.2
#define CHECK_TAIL 0.05
/* Up to the first tail a coarser check can vouch for a grid. Up to the second the grid may still
 * do, since most errors are well below their tail, so it is checked on one just beside it. */
#define RESOLVED 10
#define BORDERLINE 100

/* The error model. */

/* The steps' error over the tolerance that they were sized for: the median of `make contract`, and
 * the most that it shows without amplification. */
#define USUAL_TIME_ERROR 0.05
#define MOST_TIME_ERROR 3
/* Most of what a grid misses of the data is in short waves, which decay. */
#define DATA_WEIGHT 0.1
/* A grid's error has been seen to be up to this many times its tail. */
#define GRID_ERROR_OVER_TAIL 30
/* A distance this many times what a cause accounts for has another cause. */
#define SLACK 10
/* A spectrum can overstate the gain of a finer grid by this much. */
#define SPECTRAL_DOUBT 4
/* A grid that its own spectrum clears has at most this share of its distance from a coarser one. */
#define RESOLVED_SHARE 0.6
/* Where no spectrum explains a grid's error, its likely order and its least: those of a corner and
 * of a jump. */
#define LIKELY_ORDER 2
#define LEAST_ORDER 1
/* A looser run shows the larger error only if it took this many fewer steps. */
#define FEWER_STEPS 1.1
#define FEWER_STEPS_BESIDES 6
/* Past this ratio the counts of two splittings' steps say more than their tolerances do. */
#define FAR_FEWER_STEPS 3
/* The steps' error is likely to go as this power of their tolerance, and surely as its root. */
#define LIKELY_TIME_ORDER 0.8
/* Runs this far apart have no digit in common, so their distance no longer grows with its cause. */
#define SATURATED 0.1
/* Two runs that differ by this much disagree on the leading digit. */
#define NO_DIGIT 0.3
/* Below this a tail may be rounding, which a finer grid only adds to. */
#define NOISY_TAIL 1e-11
/* An amplified error may be rounding once the bound is within this factor of its least. */
#define NEAR_ROUNDING 300
/* Runs that agree to within this share of their bound do so by more than luck. */
#define BEYOND_LUCK 1e-4
/* A mode that has gained this exponent unseen began too near to rounding to be followed. */
#define FROM_ROUNDING 26
/* Gibbs' overshoot, which no grid lowers. */
#define AT_A_JUMP 0.1
/* Errors that are this many times their sources were amplified. Those of the steps may add up for
 * each so many of them. */
#define LONG_RUN 1000
#define AMPLIFICATION 30
/* A distance that grows as no more than this power of the time is a drift, and not chaos. */
#define DRIFT_POWER 2.7

/* Checks. */

/* A step of so many times of growth lets a mode grow by nearly its due while it is too small to be
 * seen. Only a first answer goes without this limit, since its check has it. */
#define GROWTH_STEP 0.6
/* A check's bound over the answer's. At order 7 it then takes three quarters of the steps. */
#define LOOSER 10
/* A coarser grid's ratio: the least, the most, and the two for an error that falls unevenly. */
#define COARSEST 0.55
#define BARELY_COARSER 0.87
#define UNEVEN_FIRST 0.7
#define UNEVEN_SECOND 0.5
/* A finer grid's ratio: the least that differs, the least that shows a gain, the least that
 * shows one where the error falls unevenly, and the most in one run. */
#define JUST_OTHER 1.05
#define BARELY_FINER 1.25
#define CLEARLY_FINER 1.5
#define FINEST 4

/* Work. */

/* Rough data get finer checks if nobody could notice their cost. */
#define UNNOTICED_WORK 0.001
#define FINEST_CHECK 16
#define CHECKS_OF_A_JUMP 3
/* Up to this, ordinary equations get a tighter check, which cannot agree by luck. */
#define CHEAP_IF_ORDINARY 0.02
/* A run this cheap need only promise this gain. */
#define CHEAP_WORK 0.2
#define CHEAP_GAIN 5
/* So many such runs may refine a grid, unless its error falls unevenly. */
#define MOST_GUESSES 3
/* A run that promises the tolerance may cost this much, or this many times the answer. */
#define FAIR_WORK 5
#define FAIR_WORK_RATIO 12
/* A check that can at best clear the answer may cost this many times as much. */
#define CHECK_WORK_RATIO 2
#define MOST_STEPS 1e6
/* Ordinary equations that part too soon to show how their errors grow are tried once more, with
 * this share of the bound. It is a fixed share, so that the trusted time grows as the tolerance
 * falls. */
#define FAR_TIGHTER 1e-6
/* Below this their error is rounding, and the trusted time would be a matter of luck. */
#define FAR_TIGHTEST 1e-11
/* Adams' usual order. It is the method that takes over from a splitting. */
#define USUAL_ORDER 7
#define TIGHTEST 1e-15

/* Failures. */

/* Two runs that fail within this share of each other's time have met the same thing. */
#define SAME_TIME 1e-3
/* On one grid they must agree as their tolerance would have them, down to a hundredth of that. */
#define SAME_TIME_OVER_TOLERANCE 30
/* A run is repeated with this share of its bound, or on a finer grid if its tail is rough. */
#define RETRY_TOLERANCE 0.03
#define RETRY_FURTHER 1e-4 /* the next time, if that is cheap */
#define ROUGH_TAIL 1e-4
#define MOST_FAILURES 4
/* Elements can follow the corner of a front at this tolerance, and then still beat any series. */
#define TOLERANCE_AT_A_CORNER 2e-3
/* An error above this share of a field is that of a shock, if one can form. */
#define GROSS 0.02

/* Shocks. */

/* The order of the mean error. It is 1 at a shock, and 5/6 at a contact, which only spreads. */
#define MEAN_ORDER 0.8
/* The errors of two grids have one sign, but not always that order. */
#define MEAN_MARGIN 1.2
/* A finer grid aims at this share of the tolerance, since each digit costs 300 times the work. */
#define MEAN_AIM 0.7
/* One that promises it may cost this much. Past this ratio the prediction is first put to a test.
 */
#define SHOCK_WORK 20
#define FINEST_AT_A_SHOCK 8

/* Paths with noise. Their `tolerance` is the length of a step, over the span. */

#define FIRST_PATH_STEP (1.0 / 256)
/* Each check has steps this many times as long as the last, which close outputs may shorten. */
#define PATH_CHECK 4
#define CLEARLY_FEWER_STEPS 2
/* A further run aims at this share of the tolerance, since a digit costs ten times the work. */
#define PATH_AIM 0.5
/* No check has another grid, so the tail must be this far within the tolerance. */
#define PATH_TAIL 0.05
/* The most that the steps are multiplied by on no evidence of their order. */
#define BLIND_REFINEMENT 16
/* A path that has just crossed a level is seen beyond it within so many steps, nine times in ten.
 */
#define STEPS_TO_CROSS 50
/* A run may cost this much, or FAIR_WORK_RATIO times the first. */
#define PATH_WORK 12
/* Two runs that fail within this share of each other's time have met the same thing. */
#define SAME_PATH_TIME 0.05

/* Means of samples. */

/* A first trial has this share of the paths, within these counts; the second is of batches. */
#define SHARE_IN_PILOT (1.0 / 24)
#define LEAST_IN_PILOT 8
#define MOST_IN_PILOT 128
/* One that cannot yet vouch for a cheaper run goes on to this many times the paths. */
#define MORE_PATHS 3
#define MOST_SOUND_STEPS 1e8
/* The user's own steps are measured on this share, at seven times their cost. */
#define SHARE_IN_REFERENCE (1.0 / 64)
/* Of the larger of the tolerance and the standard error: the bias that a first trial may show,
 * which leaves room for what so few paths hide; and that all the paths may. */
#define PILOT_SHARE 0.3
#define FINAL_SHARE 0.7
/* Means are extrapolated if their bias is above that share, and their errors grow by less than
 * this.
 */
#define SMALL_BIAS 0.1
#define MOST_INFLATION 1.15
/* A correction of long steps' means needs this many paths, and may have this share of their
 * standard error, which adds 12% to it: less than the bias that is allowed without one. */
#define LEAST_IN_CORRECTION 32
#define CORRECTION_SHARE 0.5
/* If it needs more paths it takes this many times those, since their scatter is only an estimate.
 */
#define SPARE_PATHS 1.2
/* Its steps must come to this share of the work without it, since its paths also start and are read
 * more often. */
#define CLEAR_SAVING 0.8
/* Paths fail by the equation's fault if at least this share of them still do after so many trials,
 * each with four times the steps. If most fail, the last trial must have had this work or these
 * steps. */
#define SAME_FAILURES 0.6
#define FAILING_TRIALS 3
#define FAILING_WORK 1
#define FAILING_STEPS 6e4
/* Past this work, steps are shortened only while that lowers the bias. */
#define SAMPLES_WORK 30
#define MOST_REFINEMENTS 6

/* Equal steps. */

/* What they are held to in warnings, and the error at which they are of no use. */
#define STEPS_GOAL 1e-6
#define USELESS 0.1
/* A reference's first bound, and how far below the distance that must be. */
#define REFERENCE_BOUND 1e-7
#define REFERENCE_MARGIN 1e3
/* It is made for this much work on a line, and elsewhere; or if the tail is suspect. */
#define REFERENCE_WORK_ON_LINE 20
#define REFERENCE_WORK 0.02
#define SUSPECT_TAIL 1e-3

#endif
