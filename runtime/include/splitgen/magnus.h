/* The stage of a Magnus scheme, which every such generated header repeats. As in step.h, nothing
 * under this guard may ever change. */
#ifndef SG_STEP_MAGNUS_INTERFACE
#define SG_STEP_MAGNUS_INTERFACE

#if !defined(SG_STEP_INTERFACE) || !defined(SG_DEVICE)
#include "step.h"
#endif

typedef struct {
    double node, node_im;
    double weight, weight_im;
} sg_magnus_sample;

/* One exponential: u = exp(h * the sum of weight * A(start + node * h)) u, over the samples. */
typedef struct {
    sg_stage stage; /* dt is h times the sum of the weights */
    double start, h;
    int count;
    const sg_magnus_sample *sample;
} sg_magnus_row;

/* The row that a Magnus scheme's flow was called for. No other scheme's stage has one. */
SG_DEVICE static inline const sg_magnus_row *sg_magnus_row_of(const sg_stage *stage)
{
    return (const sg_magnus_row *)stage;
}

#endif
