/* Arranges a picture's snapshots as panels, and has gnuplot draw them. A quantity has one scale in
 * all of its panels, and in all the frames of a movie. */
#include "common/gnuplot.h"
#include "solve/output/panel.h"
#include "solve/output/picture.h"
#include "solve/output/shared_file.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <errno.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_PROFILES = 9, MOST_IMAGES = 4, LEAST_HISTORY = 12 };

/* In pixels: the frames, and the room around them for labels, a key or a colour bar. */
enum {
    FRAME = 300,
    WIDE_FRAME = 420,
    LEFT = 80,
    ABOVE = 32,
    BELOW = 56,
    BESIDE = 100,
    HEADING = 22,
    LETTER = 8
};

typedef struct {
    sg_picture *picture;
    const sg_layout *layout;
    sg_text script;
    sg_scale scale[SG_MOST_QUANTITIES];
    double *samples;
    size_t shown[SG_MOST_MEMBERS_DRAWN], shown_count; /* the snapshots in this frame */
    size_t spool_end;

    /* Panels fill rows from left to right. A first pass only finds how large the figure is. */
    bool measuring;
    double row_width, left, top, row_height, width, height;
} figure;

static void end_row(figure *f)
{
    f->top += f->row_height;
    f->left = f->row_height = 0;
}

static sg_panel place_panel(figure *f, double width, double height, double beside)
{
    if (f->left + LEFT + width > f->row_width)
        end_row(f);
    sg_panel p = {&f->script, f->width, f->height, f->left + LEFT,  f->top + ABOVE,
                  width,      height,   NULL,      sg_scale_of(""), sg_scale_of("")};
    f->left += LEFT + width + beside;
    f->row_height = fmax(f->row_height, ABOVE + height + BELOW);
    if (f->measuring) {
        f->width = fmax(f->width, f->left);
        f->height = f->top + f->row_height;
    }
    return p;
}

static char *member_name(const figure *f, size_t member)
{
    sg_text name = {0};
    for (size_t p = 0; p < f->layout->parameter_count; p++)
        sg_text_printf(&name, "%s%.20s = %.6g", p ? ", " : "", f->layout->parameters[p],
                       sg_parameter_of(f->layout, member, p));
    return name.data;
}

static char *snapshot_name(const figure *f, size_t index)
{
    const sg_snapshot *s = &f->picture->snapshots[index];
    char *member = member_name(f, s->member);
    char *name = sg_format("%s%st = %.5g", member ? member : "", member ? ", " : "", s->t);
    free(member);
    return name;
}

static sg_trace new_trace(const sg_picture *p, size_t q, size_t count, char *name)
{
    bool has_band = q + 1 < p->quantity_count && p->quantity[q + 1].is_band;
    double *x = sg_alloc(3 * count + 1, sizeof *x);
    return (sg_trace){count, x, x + count, has_band ? x + 2 * count : NULL, name, false};
}

/* Frees the traces. In a movie a name may grow, so the room for the key must not depend on it. */
static void draw_traces(figure *f, sg_scale x, sg_scale y, const char *title, sg_trace *traces,
                        size_t count)
{
    size_t longest = 0;
    for (size_t i = 0; i < count; i++) {
        sg_scale_hold(&x, traces[i].x, traces[i].count);
        sg_scale_hold(&y, traces[i].y, traces[i].count);
        for (size_t k = 0; traces[i].error && k < traces[i].count; k++) {
            double half = SG_BAND * traces[i].error[k];
            sg_scale_hold(&y, (double[]){traces[i].y[k] - half, traces[i].y[k] + half}, 2);
        }
        if (traces[i].name && strlen(traces[i].name) > longest)
            longest = strlen(traces[i].name);
    }
    sg_panel p = place_panel(f, WIDE_FRAME, FRAME, longest ? 50 + LETTER * (double)longest : 24);
    p.x = x, p.y = y, p.title = title;
    if (!f->measuring)
        sg_panel_draw_traces(&p, traces, count);
    for (size_t i = 0; i < count; i++) {
        free(traces[i].x);
        free(traces[i].name);
    }
}

static size_t members_drawn(const figure *f)
{
    return f->layout->member_count < SG_MOST_MEMBERS_DRAWN ? f->layout->member_count
                                                           : SG_MOST_MEMBERS_DRAWN;
}

/* A diagnostic, or a field with no space. */
static void draw_over_time(figure *f, size_t q)
{
    sg_picture *p = f->picture;
    sg_trace traces[SG_MOST_MEMBERS_DRAWN];
    for (size_t member = 0; member < members_drawn(f); member++) {
        bool diagnostic = p->quantity[q].aspect == SG_DIAGNOSTIC;
        size_t most = diagnostic ? p->results->members[member].rows : p->snapshot_count;
        sg_trace *t = &traces[member];
        *t = new_trace(p, q, most, member_name(f, member));
        t->count = 0;
        for (size_t i = 0; i < most; i++) {
            if (diagnostic) {
                t->x[t->count] = sg_diagnostic_of(p->results, member, i, 0);
                if (t->error)
                    t->error[t->count] =
                        sg_diagnostic_of(p->results, member, i, p->quantity[q + 1].index + 1);
                t->y[t->count++] =
                    sg_diagnostic_of(p->results, member, i, p->quantity[q].index + 1);
            } else if (p->snapshots[i].member == member) {
                t->x[t->count] = p->snapshots[i].t;
                if (t->error)
                    sg_picture_read(p, i, q + 1, &t->error[t->count]);
                sg_picture_read(p, i, q, &t->y[t->count++]);
            }
        }
    }
    draw_traces(f, sg_scale_of(p->axis_name[3]), f->scale[q], NULL, traces, members_drawn(f));
}

static void draw_profiles(figure *f, size_t q)
{
    sg_picture *p = f->picture;
    const sg_sampling *s = &p->sampling[q];
    sg_trace traces[SG_MOST_MEMBERS_DRAWN];
    double latest = -INFINITY;
    for (size_t i = 0; i < f->shown_count; i++) {
        const sg_snapshot *snapshot = &p->snapshots[f->shown[i]];
        traces[i] =
            new_trace(p, q, s->count[0],
                      p->movie ? member_name(f, snapshot->member) : snapshot_name(f, f->shown[i]));
        bool lacks_colour = i == 0 && f->shown_count == MOST_PROFILES && !p->movie;
        traces[i].faint =
            lacks_colour || (snapshot->kind == SG_INITIAL_STATE && f->shown_count > 1);
        for (size_t k = 0; k < s->count[0]; k++)
            traces[i].x[k] = s->origin[0] + (double)k * s->spacing[0];
        sg_picture_read(p, f->shown[i], q, traces[i].y);
        if (traces[i].error)
            sg_picture_read(p, f->shown[i], q + 1, traces[i].error);
        latest = fmax(latest, snapshot->t);
    }
    char *title = p->movie ? sg_format("t = %.5g", latest) : NULL;
    const char *x = p->quantity[q].aspect == SG_SPECTRUM ? "wavenumber" : p->axis_name[0];
    draw_traces(f, sg_scale_of(x), f->scale[q], title, traces, f->shown_count);
    free(title);
}

static sg_scale extent_of(const sg_sampling *s, int d, const char *label)
{
    return (sg_scale){label, s->origin[d], s->origin[d] + s->spacing[d] * (double)(s->count[d] - 1),
                      SG_LINEAR_SCALE};
}

/* Each row of the space-time picture is the snapshot that is nearest to it in time. */
static void draw_history(figure *f, size_t q)
{
    sg_picture *p = f->picture;
    sg_sampling s = p->sampling[q];
    sg_scale time = sg_scale_of(p->axis_name[3]), colour = f->scale[q];
    for (size_t i = 0; i < p->snapshot_count; i++)
        sg_scale_hold(&time, &p->snapshots[i].t, 1);
    if (p->snapshot_count < LEAST_HISTORY || !(time.most > time.least) || s.count[0] < 2)
        return;
    sg_panel panel = place_panel(f, WIDE_FRAME, FRAME, BESIDE);
    s.count[1] = SG_HISTORY_ROWS, s.origin[1] = time.least,
    s.spacing[1] = (time.most - time.least) / (SG_HISTORY_ROWS - 1);
    size_t start = f->spool_end, bytes = s.count[0] * sizeof(double);
    for (size_t row = 0; !f->measuring && row < s.count[1]; row++, f->spool_end += bytes) {
        double t = s.origin[1] + (double)row * s.spacing[1];
        size_t nearest = 0;
        for (size_t i = 0; i < p->snapshot_count; i++)
            nearest = fabs(p->snapshots[i].t - t) < fabs(p->snapshots[nearest].t - t) ? i : nearest;
        sg_picture_read(p, nearest, q, f->samples);
        sg_scale_hold(&colour, f->samples, s.count[0]);
        if (!sg_write_at(fileno(p->spool), f->samples, bytes, f->spool_end))
            p->error = errno;
    }
    panel.x = extent_of(&s, 0, p->axis_name[0]), panel.y = time;
    if (!f->measuring)
        sg_panel_draw_image(&panel, &s, fileno(p->spool), start, colour, true);
}

/* They keep the domain's proportions, as far as they stay legible. */
static void draw_images(figure *f, size_t q)
{
    sg_picture *p = f->picture;
    const sg_sampling *s = &p->sampling[q];
    sg_scale x = extent_of(s, 0, p->axis_name[0]), y = extent_of(s, 1, p->axis_name[1]);
    double aspect = fmin(fmax((x.most - x.least) / (y.most - y.least), 0.6), 4);
    double width = round(FRAME * fmin(aspect, f->shown_count > 2 ? 1 : 2)),
           height = fmax(round(width / aspect), FRAME / 2.0);
    if (f->shown_count > 1)
        end_row(f);
    for (size_t i = 0; i < f->shown_count; i++) {
        bool last = i + 1 == f->shown_count;
        sg_panel panel = place_panel(f, width, height, last ? BESIDE : 10);
        char *name = snapshot_name(f, f->shown[i]);
        char *title = f->layout->dims < 3
                          ? sg_strdup(name)
                          : sg_format("%s, z = %.4g", name,
                                      f->layout->coordinate[2][f->layout->shape[2] / 2]);
        panel.x = x, panel.y = y, panel.title = title;
        if (!f->measuring)
            sg_panel_draw_image(&panel, s, fileno(p->spool), sg_picture_offset(p, f->shown[i], q),
                                f->scale[q], last);
        free(name);
        free(title);
    }
    if (f->shown_count > 1)
        end_row(f);
}

static void draw_frame(figure *f)
{
    const sg_picture *p = f->picture;
    const char *slash = strrchr(f->layout->problem_path, '/');
    f->left = f->row_height = 0, f->top = HEADING;
    if (!f->measuring) {
        sg_text_add(&f->script, "set multiplot title ");
        sg_plot_quote(&f->script, slash ? slash + 1 : f->layout->problem_path);
        sg_text_add(&f->script, " noenhanced\n");
    }
    for (size_t q = 0; q < p->quantity_count; q++) {
        const sg_sampling *s = &p->sampling[q];
        if (p->quantity[q].is_band)
            continue;
        if (p->quantity[q].aspect == SG_DIAGNOSTIC || f->layout->dims == 0) {
            if (!p->movie)
                draw_over_time(f, q);
        } else if (s->count[0] > 1 && s->count[1] > 1) {
            draw_images(f, q);
        } else {
            draw_profiles(f, q);
            if (f->layout->dims == 1 && f->layout->parameter_count == 0 && !p->movie &&
                p->quantity[q].aspect != SG_SPECTRUM)
                draw_history(f, q);
        }
    }
    if (!f->measuring)
        sg_text_add(&f->script, "unset multiplot\n");
}

/* Snapshot number `frame` of each member, or its last. Gives whether any has so many. */
static bool show_members(figure *f, size_t frame)
{
    const sg_picture *p = f->picture;
    bool reached = false;
    f->shown_count = 0;
    for (size_t i = 0, first = 0; i < p->snapshot_count; i++) {
        if (i == 0 || p->snapshots[i].member != p->snapshots[first].member)
            first = i, f->shown_count++;
        if (i - first <= frame)
            f->shown[f->shown_count - 1] = i;
        reached |= i - first == frame;
    }
    return reached;
}

static void show_times(figure *f)
{
    size_t count = 0, most = f->layout->dims > 1 ? MOST_IMAGES : MOST_PROFILES;
    while (count < f->picture->snapshot_count &&
           f->picture->snapshots[count].kind != SG_GLIMPSED_STATE)
        count++;
    f->shown_count = count < most ? count : most;
    for (size_t i = 0; i < f->shown_count; i++)
        f->shown[i] =
            i ? (size_t)lround((double)(i * (count - 1)) / (double)(f->shown_count - 1)) : 0;
}

static void find_scales(figure *f)
{
    sg_picture *p = f->picture;
    for (size_t q = 0; q < p->quantity_count; q++) {
        sg_aspect aspect = p->quantity[q].aspect;
        f->scale[q] = sg_scale_of(p->quantity[q].label);
        f->scale[q].kind = aspect == SG_PHASE      ? SG_ANGLE_SCALE
                           : aspect == SG_SPECTRUM ? SG_LOG_SCALE
                                                   : SG_LINEAR_SCALE;
        for (size_t i = 0; i < (p->movie ? p->snapshot_count : f->shown_count); i++) {
            sg_picture_read(p, p->movie ? i : f->shown[i], q, f->samples);
            sg_scale_hold(&f->scale[q], f->samples, p->start[q + 1] - p->start[q]);
        }
    }
}

static void compose(figure *f)
{
    const sg_picture *p = f->picture;
    if (p->movie || f->layout->parameter_count > 0)
        show_members(f, SIZE_MAX);
    else
        show_times(f);
    find_scales(f);
    f->measuring = true;
    draw_frame(f);
    f->measuring = false;
    f->width = 2 * ceil(fmax(f->width, FRAME) / 2),
    f->height = 2 * ceil(f->height / 2); /* as MP4 needs */
    sg_text_add(&f->script, "set tics out nomirror scale 0.6\n");
    if (!p->movie)
        draw_frame(f);
    for (size_t frame = 0; p->movie && show_members(f, frame); frame++)
        draw_frame(f);
}

int sg_picture_draw(sg_picture *p)
{
    figure f = {.picture = p,
                .layout = p->results->layout,
                .spool_end = sg_picture_offset(p, p->snapshot_count, 0)};
    if (p->snapshot_count == 0) {
        sg_warning("%s is not drawn, since the run gave no output", p->path);
        return SG_EXIT_DONE;
    }
    if (f.layout->member_count > SG_MOST_MEMBERS_DRAWN)
        sg_warning("%s shows only the first %d members of the sweep", p->path,
                   SG_MOST_MEMBERS_DRAWN);
    f.row_width =
        f.layout->dims > 1 ? MOST_IMAGES * (LEFT + FRAME + 10) : 2.5 * (LEFT + WIDE_FRAME);
    f.samples = sg_alloc(p->start[p->quantity_count] + 1, sizeof *f.samples);
    if (!p->error)
        compose(&f);
    if (p->error)
        sg_error("cannot draw %s: %s: %s; TMPDIR can name another folder", p->path,
                 sg_scratch_folder(), strerror(p->error));
    int status = p->error || sg_plot_draw(p->path, (int)f.width, (int)f.height, &f.script);
    sg_text_free(&f.script);
    free(f.samples);
    return status ? SG_EXIT_FAILED : SG_EXIT_DONE;
}
