/* States what a problem file said to the library. */
#include "solve/input/description.h"
#include "support/diagnostic.h"

#include <stdlib.h>
#include <string.h>

static void state_at(sg_equation *e, sg_place place, sg_statement kind, const char *name,
                     sg_text *text)
{
    sg_equation_origin(e, place.file, place.line, 0);
    sg_equation_state(e, kind, name, sg_text_string(text));
    sg_text_free(text);
}

static void origin_at_key(const sg_input *in, sg_equation *e, const char *key)
{
    sg_equation_origin(e, in->place.file, sg_input_place(in, key).line, 0);
}

static char axis_of(const char *face)
{
    if (strcmp(face, "bottom") == 0 || strcmp(face, "top") == 0)
        return 'y';
    return strcmp(face, "back") == 0 || strcmp(face, "front") == 0 ? 'z' : 'x';
}

static void state_terms(const sg_input *in, sg_equation *e, const size_t *cells)
{
    const sg_outline *o = &in->outline;
    origin_at_key(in, e, o->cells[0] ? "grid" : "domain");
    for (int d = 0; d < o->dims; d++)
        sg_equation_axis(e, o->lower[d], o->upper[d], cells[d]);
    sg_text text = {0};
    for (const sg_operator *op = in->term; op < in->term + in->term_count; op++) {
        sg_operator_write(op, o->dims, false, &text);
        state_at(e, op->place, SG_TEXT_EQUATION, op->name, &text);
    }
    for (const sg_lua_wall *wall = in->wall; wall < in->wall + in->wall_count; wall++) {
        sg_text_add(&text, in->field_count ? in->fields[0] : "u");
        if (wall->is_neumann)
            sg_text_printf(&text, "_%c", axis_of(wall->face));
        sg_text_add(&text, " = ");
        sg_given_write(wall->given, &text);
        state_at(e, wall->given->typed.place, in->has_text ? SG_TEXT_BOUNDARY : SG_TEXT_WALL,
                 wall->face, &text);
    }
}

static void declare_names(sg_input *in, sg_equation *e)
{
    for (size_t i = 0; i < in->given_count; i++)
        sg_given_declare(in->givens[i], e);
    sg_equation_origin(e, in->place.file, in->place.line, 0);
    for (size_t i = 0; i < in->request.host_value_count; i++) {
        const sg_host_value *v = &in->request.host_values[i];
        if (v->values)
            sg_equation_array(e, v->name, v->dims, in->host_arrays[i]->shape, v->is_complex,
                              sg_array_read, in->host_arrays[i]);
        else
            sg_equation_function(e, v->name, v->dims, v->is_complex, v->function, v->ctx);
        if (!v->values)
            sg_equation_insight_(e, &in->host_corners[i].insight);
    }
}

static void state_texts(const sg_input *in, sg_equation *e, bool with_observations)
{
    for (size_t i = 0; i < in->statement_count; i++) {
        const sg_text_statement *s = &in->statements[i];
        if (!with_observations && (s->kind == SG_TEXT_DIAGNOSTIC || s->kind == SG_TEXT_STOP))
            continue;
        sg_text written = {0};
        if (s->given)
            sg_given_write(s->given, &written);
        sg_equation_origin(e, s->shown ? "--show" : in->place.file, s->line, s->column);
        sg_equation_state(e, s->kind, s->name, s->given ? written.data : s->text);
        sg_text_free(&written);
    }
}

static void state_breaks(const sg_input *in, sg_equation *e)
{
    origin_at_key(in, e, "breaks");
    for (size_t i = 0; i < in->break_count; i++)
        sg_equation_break(e, in->breaks[i].axis, in->breaks[i].at);
}

/* All but the times. */
static sg_equation *state(sg_input *in, const size_t *cells, bool with_observations)
{
    sg_equation *e = sg_equation_create();
    state_terms(in, e, cells);
    declare_names(in, e);
    state_texts(in, e, with_observations);
    state_breaks(in, e);
    sg_equation_seed(e, in->seed);
    if (in->discrete) {
        origin_at_key(in, e, "discrete");
        sg_equation_discrete(e);
    }
    origin_at_key(in, e, "times");
    return e;
}

sg_equation *sg_input_equation(sg_input *in)
{
    const sg_outline *o = &in->outline;
    sg_equation *e = state(in, o->cells, true);
    sg_equation_times(e, o->start, o->times, o->time_count);
    if (in->diagnose_every > 0)
        sg_equation_diagnose_every(e, in->diagnose_every);
    return e;
}

sg_equation *sg_input_preview(sg_input *in, const size_t *cells, const double *times, size_t count)
{
    sg_equation *e = state(in, cells, false);
    sg_equation_times(e, in->outline.start, times, count);
    return e;
}

void sg_input_report_refusal(sg_input *in, sg_status status, const char *message)
{
    bool placed = sg_message_has_place(message, in->place.file);
    bool too_large = status == SG_NO_MEMORY || strstr(message, "of memory");
    int line = !placed && too_large ? sg_input_place(in, "grid").line : 0;
    char *text = line ? sg_format("%s:%d: %s", in->place.file, line, message) : NULL;
    sg_message_relay(text ? text : message, in->place.file, false);
    free(text);
}
