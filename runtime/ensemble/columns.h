/* What the moments show of each field, output and diagnostic, taken over all its points and times.
 */
#ifndef SG_ENSEMBLE_COLUMNS_H
#define SG_ENSEMBLE_COLUMNS_H

#include "ensemble/moments.h"
#include "ensemble/sampler.h"

/* Fills in the trial's biases and errors. `frames` has the layout of one output. */
void sg_judge_moments(const sg_moments *self, const sg_pde *pde, const sg_frames *frames,
                      const sg_path_survey *survey, sg_sample_brief brief, sg_trial *trial);

/* The name of the first column of each kind; or NULL. */
typedef struct {
    const char *heavy_tailed; /* its standard errors rest on a few rare paths */
    const char *undefined;    /* at the last time, on some path */
} sg_doubtful_columns;

sg_doubtful_columns sg_find_doubtful_columns(const sg_moments *self, const sg_pde *pde,
                                             const sg_frames *frames, double tolerance);

#endif
