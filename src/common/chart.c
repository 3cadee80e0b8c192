/* Charts of error against work, on logarithmic axes. */
#include "common/chart.h"

#include "common/gnuplot.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { PANEL_WIDTH = 600, PANEL_HEIGHT = 400, HIGHEST_SLOPE = 16 };
static const double LEAST_ERROR = 1e-17;

static const struct {
    const char *name, *colour;
    int marker;
} styles[] = {
    {"strang", "#000000", 6}, {"ml62", "#e69f00", 4}, {"rc4", "#56b4e9", 8},
    {"o4", "#009e73", 10},    {"sm4", "#8c6d31", 12}, {"sm64", "#cc79a7", 14},
    {"ext4", "#0072b2", 5},   {"ext6", "#d55e00", 7}, {"", "#6a3d9a", 9},
    {"", "#e31a1c", 11},      {"", "#1b7837", 13},    {"", "#666666", 15},
    {"", "#17a2b8", 1},       {"", "#b8a000", 2},     {"", "#f768a1", 3},
};
enum { NAMED_STYLES = 8 };

sg_curve *sg_chart_add(sg_chart *chart, const char *name, double work, double error)
{
    size_t i = 0;
    while (i < chart->count && strcmp(chart->curves[i].name, name) != 0)
        i++;
    if (i == chart->count)
        SG_APPEND(chart->curves, chart->count)->name = name;
    sg_curve *curve = &chart->curves[i];
    *SG_APPEND(curve->marks, curve->count) = (sg_mark){fmax(work, 1e-9), fmax(error, LEAST_ERROR)};
    return curve;
}

void sg_chart_free(sg_chart *chart)
{
    for (size_t i = 0; i < chart->count; i++)
        free(chart->curves[i].marks);
    free(chart->curves);
    *chart = (sg_chart){0};
}

/* Other names take the spare styles, in the order in which a picture first meets them. */
typedef struct {
    const char **names;
    size_t count;
} other_names;

static size_t style_of(const char *name, other_names *seen)
{
    for (size_t i = 0; i < NAMED_STYLES; i++)
        if (strcmp(styles[i].name, name) == 0)
            return i;
    size_t i = 0;
    while (i < seen->count && strcmp(seen->names[i], name) != 0)
        i++;
    if (i == seen->count)
        *SG_APPEND(seen->names, seen->count) = name;
    return NAMED_STYLES + i % (SG_COUNT(styles) - NAMED_STYLES);
}

/* In decades. */
typedef struct {
    double left, right, bottom, top;
} frame;

static frame frame_of(const sg_chart *chart)
{
    frame f = {INFINITY, -INFINITY, INFINITY, -INFINITY};
    for (const sg_curve *c = chart->curves; c < chart->curves + chart->count; c++) {
        for (const sg_mark *m = c->marks; m < c->marks + c->count; m++) {
            f.left = fmin(f.left, log10(m->work)), f.right = fmax(f.right, log10(m->work));
            f.bottom = fmin(f.bottom, log10(m->error)), f.top = fmax(f.top, log10(m->error));
        }
    }
    while (floor(f.right) - ceil(f.left) < 1) { /* a scale needs two labels */
        if (f.left - ceil(f.left - 1) < floor(f.right + 1) - f.right)
            f.left = ceil(f.left - 1);
        else
            f.right = floor(f.right + 1);
    }
    return (frame){f.left - 0.1, f.right + 0.1, floor(f.bottom - 0.3), ceil(f.top + 0.1)};
}

/* A fan of slopes in the lower left corner, where no method is both so cheap and so accurate. */
static void add_slopes(sg_text *script, const sg_chart *chart, frame f)
{
    bool wanted[HIGHEST_SLOPE + 1] = {0};
    int steepest = 0;
    for (const sg_curve *c = chart->curves; c < chart->curves + chart->count; c++) {
        if (c->order > 0 && c->order <= HIGHEST_SLOPE) {
            wanted[c->order] = true;
            steepest = c->order > steepest ? c->order : steepest;
        }
    }
    double height = f.top - f.bottom, width = f.right - f.left;
    double run = fmin(0.14 * width, 0.22 * height / fmax(steepest, 1));
    double x = f.left + 0.03 * width, y = f.bottom + 0.04 * height + run * steepest;
    for (int order = 1; order <= steepest; order++) {
        if (!wanted[order])
            continue;
        double x_end = pow(10, x + run), y_end = pow(10, y - order * run);
        sg_text_printf(script,
                       "set arrow from %g,%g to %g,%g nohead lc '#808080' dt (4,3)\n"
                       "set label 'order %d' at %g,%g offset 0.4,0 tc '#606060' font ',9'\n",
                       pow(10, x), pow(10, y), x_end, y_end, order, x_end, y_end);
    }
}

static void add_chart(sg_text *script, const sg_chart *chart, other_names *seen)
{
    frame f = frame_of(chart);
    sg_text_add(script, "unset arrow\nunset label\nset title ");
    sg_plot_quote(script, chart->title);
    sg_text_add(script, " noenhanced\nset xlabel ");
    sg_plot_quote(script, chart->work);
    sg_text_add(script, " noenhanced\nset ylabel ");
    sg_plot_quote(script, chart->error ? chart->error : "error (max norm)");
    sg_text_printf(script, " noenhanced\nset xrange [%g:%g]\nset yrange [%g:%g]\nset ytics %s\n",
                   pow(10, f.left), pow(10, f.right), pow(10, f.bottom), pow(10, f.top),
                   f.top - f.bottom > 8 ? "100" : "10");
    add_slopes(script, chart, f);
    for (const sg_curve *c = chart->curves; c < chart->curves + chart->count; c++) {
        sg_text_printf(script, "$curve%td << END\n", c - chart->curves);
        for (size_t i = 0; i < c->count; i++)
            sg_text_printf(script, "%.6g %.6g\n", c->marks[i].work, c->marks[i].error);
        sg_text_add(script, "END\n");
    }
    for (size_t i = 0; i < chart->count; i++) {
        const sg_curve *curve = &chart->curves[i];
        size_t style = style_of(curve->name, seen);
        sg_text_printf(
            script, "%s $curve%zu with linespoints lc '%s' pt %d ps 0.8 lw 1.5 dt %d title ",
            i ? "," : "plot", i, styles[style].colour, styles[style].marker, curve->dashed ? 2 : 1);
        sg_plot_quote(script, curve->name);
    }
    sg_text_add(script, "\n");
}

/* A key that outgrows its panel gets a second column, and squeezes the plot to nothing. */
static void size_panels(const sg_chart *charts, size_t count, double *width, double *height)
{
    const double LINE = 19.5, LETTER = 8, MARGINS = 150, USUAL_NAME = 9; /* in pixels; letters */
    *width = PANEL_WIDTH, *height = PANEL_HEIGHT;
    for (const sg_chart *chart = charts; chart < charts + count; chart++) {
        *height = fmax(*height, MARGINS + LINE * (double)chart->count);
        for (size_t i = 0; i < chart->count; i++)
            *width = fmax(*width, PANEL_WIDTH + LETTER * ((double)strlen(chart->curves[i].name) -
                                                          USUAL_NAME));
    }
}

int sg_charts_draw(const char *path, const sg_chart *charts, size_t count, size_t columns)
{
    double width, height;
    size_panels(charts, count, &width, &height);
    size_t rows = (count + columns - 1) / columns;
    sg_text script = {0};
    other_names seen = {0};
    sg_text_printf(&script,
                   "set logscale xy\nset format xy '10^{%%L}'\nset grid lc '#dddddd' dt 1\n"
                   "set key outside right top Left reverse samplen 2 noenhanced\n"
                   "set multiplot layout %zu,%zu\n",
                   rows, columns);
    for (size_t i = 0; i < count; i++) {
        if (charts[i].count)
            add_chart(&script, &charts[i], &seen);
        else
            sg_text_add(&script, "set multiplot next\n");
    }
    sg_text_add(&script, "unset multiplot\n");
    int status = sg_plot_draw(path, (int)width * (int)columns, (int)height * (int)rows, &script);
    sg_text_free(&script);
    free(seen.names);
    return status;
}
