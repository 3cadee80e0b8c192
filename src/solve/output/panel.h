/* The panels of a figure, as gnuplot commands. Lengths are in pixels, from the top left corner. */
#ifndef SG_SOLVE_OUTPUT_PANEL_H
#define SG_SOLVE_OUTPUT_PANEL_H

#include "solve/output/quantity.h"
#include "support/text.h"

/* An axis or a colour bar. Start from sg_scale_of, and widen it to hold each value. */
typedef struct {
    const char *label;
    double least, most;
    enum { SG_LINEAR_SCALE, SG_LOG_SCALE, SG_ANGLE_SCALE } kind;
} sg_scale;

sg_scale sg_scale_of(const char *label);
void sg_scale_hold(sg_scale *scale, const double *values, size_t count);

typedef struct {
    sg_text *script;
    double figure_width, figure_height;
    double left, top, width, height; /* of the frame, without its labels */
    const char *title;               /* or NULL */
    sg_scale x, y;
} sg_panel;

/* A band reaches so many standard errors to each side of a mean. */
enum { SG_BAND = 2 };

typedef struct {
    size_t count;
    double *x, *y, *error; /* the last may be NULL */
    char *name;            /* or NULL, to stay out of the key */
    bool faint;
} sg_trace;

/* With the key to the right of the frame. */
void sg_panel_draw_traces(const sg_panel *panel, const sg_trace *traces, size_t count);

/* Of the doubles at `offset` in an open file; with a colour bar to the right, if `bar`. */
void sg_panel_draw_image(const sg_panel *panel, const sg_sampling *sampling, int descriptor,
                         size_t offset, sg_scale colour, bool bar);

#endif
