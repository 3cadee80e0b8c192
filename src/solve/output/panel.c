/* The panels of a figure, as gnuplot commands. */
#include "solve/output/panel.h"

#include "common/gnuplot.h"
#include "support/memory.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

static const char SEQUENTIAL[] = "0 '#440154', 1 '#3b528b', 2 '#21918c', 3 '#5ec962', 4 '#fde725'";
static const char CYCLIC[] = "0 '#e2d9e2', 1 '#6175ba', 2 '#2f1436', 3 '#b25652', 4 '#e2d9e2'";

sg_scale sg_scale_of(const char *label)
{
    return (sg_scale){label, INFINITY, -INFINITY, SG_LINEAR_SCALE};
}

void sg_scale_hold(sg_scale *s, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (isfinite(values[i]) && (s->kind != SG_LOG_SCALE || values[i] > 0))
            s->least = fmin(s->least, values[i]), s->most = fmax(s->most, values[i]);
}

/* A value is drawn as (value - offset) / unit, so that its ticks have few digits. */
typedef struct {
    double offset, unit;
} reduction;

static double round_step(double least)
{
    double power = pow(10, floor(log10(least))), lead = least / power;
    return power * (lead <= 1 ? 1 : lead <= 2 ? 2 : lead <= 5 ? 5 : 10);
}

static void set_label(sg_text *script, const char *axis, const char *label, reduction r)
{
    sg_text text = {0};
    sg_text_add(&text, label);
    if (r.offset != 0)
        sg_text_printf(&text, " %s %.15g", r.offset > 0 ? "\u2212" : "+", fabs(r.offset));
    if (r.unit != 1)
        sg_text_printf(&text, ", in units of 1e%.0f", log10(r.unit));
    /* gnuplot's own label of a colour bar runs into the ticks, so that one is placed by hand. */
    sg_text_printf(script, "set %slabel %s", *axis == 'c' ? "" : axis, *axis == 'c' ? "1 " : "");
    sg_plot_quote(script, text.data);
    sg_text_add(script, " noenhanced\n");
    sg_text_free(&text);
}

/* `margin` is a share of the range, on each side. */
static reduction set_linear(sg_text *script, const char *axis, sg_scale s, double ticks,
                            double margin)
{
    if (!(s.least <= s.most))
        s.least = s.most = 0;
    double size = fmax(fabs(s.least), fabs(s.most));
    if (s.most / 2 - s.least / 2 <= 1e-13 * size + DBL_MIN * 1e20) /* constant but for rounding */
        s.least -= size > 1e-280 ? size / 100 : 1, s.most += size > 1e-280 ? size / 100 : 1;
    double range = fmin(s.most - s.least, DBL_MAX);
    reduction r = {0, 1};
    if (range < 1e-3 * size) {
        double power = pow(10, ceil(log10(range)));
        r.offset = round((s.least + range / 2) / power) * power;
    }
    size = fmax(fabs(s.least - r.offset), fabs(s.most - r.offset));
    if (size < 0.02 || size >= 2e4)
        r.unit = pow(10, floor(log10(size)));
    range /= r.unit;
    sg_text_printf(
        script,
        "set %srange [%.12e:%.12e]\nset %stics autofreq\nset %stics %g\nset format %s '%%g'\n",
        axis, (s.least - r.offset) / r.unit - margin * range,
        (s.most - r.offset) / r.unit + margin * range, axis, axis, round_step(range / ticks), axis);
    return r;
}

static reduction set_scale(sg_text *script, const char *axis, sg_scale s, double ticks,
                           double margin)
{
    reduction r = {0, 1};
    sg_text_printf(script, "unset logscale %s\n", axis);
    if (s.kind == SG_ANGLE_SCALE) {
        sg_text_printf(
            script,
            "set %srange [-3.15:3.15]\nset %stics ('\u2212\u03C0' -pi, '0' 0, '\u03C0' pi)\n", axis,
            axis);
    } else if (s.kind == SG_LOG_SCALE && s.least <= s.most) {
        double top = ceil(log10(s.most) + 0.01), bottom = fmax(floor(log10(s.least)), top - 18);
        sg_text_printf(script,
                       "set %srange [1e%.0f:1e%.0f]\nset logscale %s\nset %stics autofreq\nset "
                       "%stics 1e%.0f\nset format %s '10^{%%L}'\n",
                       axis, bottom, top, axis, axis, axis, ceil((top - bottom) / ticks), axis);
    } else {
        r = set_linear(script, axis, s, ticks, margin);
    }
    set_label(script, axis, s.label, r);
    return r;
}

static void set_frame(const sg_panel *p)
{
    sg_text_printf(p->script,
                   "set lmargin at screen %g\nset rmargin at screen %g\nset tmargin at screen "
                   "%g\nset bmargin at screen %g\n"
                   "set title ",
                   p->left / p->figure_width, (p->left + p->width) / p->figure_width,
                   1 - p->top / p->figure_height, 1 - (p->top + p->height) / p->figure_height);
    sg_plot_quote(p->script, p->title ? p->title : "");
    sg_text_add(p->script, " noenhanced offset 0,-0.6\n");
}

/* A phase that wraps round is not joined across the jump. */
static void add_trace(const sg_panel *p, const sg_trace *t, size_t number, reduction x, reduction y)
{
    sg_text_printf(p->script, "$trace%zu << END\n", number);
    for (size_t i = 0; i < t->count; i++) {
        if (!isfinite(t->y[i]) ||
            (p->y.kind == SG_ANGLE_SCALE && i > 0 && fabs(t->y[i] - t->y[i - 1]) > M_PI))
            sg_text_add(p->script, "\n");
        if (isfinite(t->y[i]))
            sg_text_printf(p->script, "%.9g %.7g %.3g\n", (t->x[i] - x.offset) / x.unit,
                           p->y.kind == SG_LOG_SCALE ? fmax(t->y[i], 1e-300)
                                                     : (t->y[i] - y.offset) / y.unit,
                           t->error ? fmax(SG_BAND * t->error[i] / y.unit, 0) : 0);
    }
    sg_text_add(p->script,
                "\n-1e9 1 0\nEND\n"); /* out of sight, since gnuplot warns of an empty block */
}

void sg_panel_draw_traces(const sg_panel *p, const sg_trace *traces, size_t count)
{
    static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                          "#e69f00", "#56b4e9", "#7b3294", "#000000"};
    if (count == 0)
        return;
    set_frame(p);
    reduction x = set_scale(p->script, "x", p->x, p->width / 60, 0);
    reduction y = set_scale(p->script, "y", p->y, p->height / 40, 0.04);
    sg_text_printf(p->script,
                   "set grid lt 1 lc '#e6e6e6'\nset key at screen %g,%g left top Left reverse "
                   "samplen 2 noenhanced\n",
                   (p->left + p->width + 4) / p->figure_width, 1 - p->top / p->figure_height);
    for (size_t i = 0; i < count; i++)
        add_trace(p, &traces[i], i, x, y);
    for (size_t i = 0, solid = 0; i < count; solid += !traces[i++].faint) {
        const sg_trace *t = &traces[i];
        const char *colour = t->faint ? "#909090" : colours[solid % SG_COUNT(colours)];
        sg_text_add(p->script, i ? "," : "plot");
        if (t->error)
            sg_text_printf(p->script,
                           " $trace%zu using 1:($2-$3):($2+$3) with filledcurves fs transparent "
                           "solid 0.25 noborder lc '%s' notitle,",
                           i, colour);
        sg_text_printf(p->script, " $trace%zu using 1:2 with %s lw 2 dt %d lc '%s' title ", i,
                       t->count < 8 ? "linespoints pt 7 ps 0.6" : "lines",
                       t->faint || solid >= SG_COUNT(colours) ? 2 : 1, colour);
        sg_plot_quote(p->script, t->name ? t->name : "");
    }
    sg_text_add(p->script, "\nunset grid\n");
}

void sg_panel_draw_image(const sg_panel *p, const sg_sampling *s, int descriptor, size_t offset,
                         sg_scale colour, bool bar)
{
    set_frame(p);
    reduction x = set_scale(p->script, "x", p->x, fmax(p->width / 60, 2), 0);
    reduction y = set_scale(p->script, "y", p->y, fmax(p->height / 40, 2), 0);
    reduction c = set_scale(p->script, "cb", colour, fmax(p->height / 40, 2), 0);
    sg_text_printf(p->script, "set palette defined (%s)\n",
                   colour.kind == SG_ANGLE_SCALE ? CYCLIC : SEQUENTIAL);
    double right = p->left + p->width;
    if (bar)
        sg_text_printf(p->script,
                       "set colorbox vertical user origin screen %g,%g size screen %g,%g\n"
                       "set label 1 at screen %g,%g center rotate by 90\n",
                       (right + 12) / p->figure_width, 1 - (p->top + p->height) / p->figure_height,
                       14 / p->figure_width, p->height / p->figure_height,
                       (right + 86) / p->figure_width,
                       1 - (p->top + p->height / 2) / p->figure_height);
    else
        sg_text_add(p->script, "unset colorbox\nunset label 1\n");
    /* gnuplot sets up a signal handler for each point at which it evaluates a formula. */
    char *column = c.offset == 0 && c.unit == 1
                       ? sg_strdup("1")
                       : sg_format("(($1 - (%.17e)) / %e)", c.offset, c.unit);
    sg_text_printf(
        p->script,
        "plot '/dev/fd/%d' binary skip=%zu array=(%zu,%zu) format='%%float64' dx=%.12e dy=%.12e "
        "origin=(%.12e,%.12e) using %s with image notitle\nunset label 1\n",
        descriptor, offset, s->count[0], s->count[1], s->spacing[0] / x.unit,
        s->spacing[1] / y.unit, (s->origin[0] - x.offset) / x.unit,
        (s->origin[1] - y.offset) / y.unit, column);
    free(column);
}
