/* A run's summary, for people and as JSON. */
#include "solve/summary.h"

#include "common/results.h"
#include "solve/sweep.h"
#include "support/diagnostic.h"

#include <math.h>
#include <stdlib.h>

/* The drift is the farthest that a diagnostic gets from its first value. */
typedef struct {
    double first, last, drift;
} history;

static history history_of(const sg_layout *layout, const sg_summary *summary, size_t diagnostic)
{
    size_t stride = 1 + layout->diagnostic_count;
    const double *value = summary->diagnostics + 1 + diagnostic;
    history h = {value[0], value[(summary->rows - 1) * stride], 0};
    for (size_t row = 0; row < summary->rows && !isnan(h.drift); row++) {
        double distance = fabs(value[row * stride] - h.first);
        h.drift = distance <= h.drift ? h.drift : distance;
    }
    return h;
}

static void add_histories(const sg_layout *layout, const sg_summary *s, json_t *diagnostics)
{
    for (size_t i = 0; i < sg_own_diagnostics(layout); i++) {
        history h = history_of(layout, s, i);
        json_t *entry = sg_json_object(diagnostics, layout->diagnostics[i]);
        sg_json_number(entry, "first", h.first);
        sg_json_number(entry, "last", h.last);
        sg_json_number(entry, "drift", h.drift);
        sg_json_number(entry, "error", s->diagnostic_error[i]);
    }
}

static void add_spacings(const sg_sampled *sampled, json_t *object)
{
    for (const sg_sampled_function *f = sampled->function; f < sampled->function + sampled->count;
         f++) {
        json_t *list = json_array();
        for (int k = 0; k < f->arguments; k++)
            json_array_append_new(list, f->spacing[k] > 0 ? json_real(f->spacing[k]) : json_null());
        json_object_set_new(object, f->name, list);
    }
}

json_t *sg_summary_json(const sg_layout *layout, const sg_summary *s)
{
    json_t *object = json_object();
    if (layout->parameter_count > 0) {
        json_t *parameters = sg_json_object(object, "parameters");
        for (size_t i = 0; i < layout->parameter_count; i++)
            sg_json_number(parameters, layout->parameters[i],
                           layout->parameter_values[s->member * layout->parameter_count + i]);
        sg_json_bool(object, "failed", s->status != SG_EXIT_DONE);
    }
    sg_json_string(object, "scheme", s->scheme);
    sg_json_number(object, "steps", s->steps);
    sg_json_number(object, "error_estimate", s->status ? NAN : s->error_estimate);
    if (s->mean_error > 0 && !s->status)
        sg_json_number(object, "mean_error", s->mean_error);
    if (layout->samples) {
        sg_json_number(object, "samples", (double)layout->samples);
        sg_json_number(object, "standard_error", s->status ? NAN : s->standard_error);
    }
    sg_json_number(object, "seconds", s->seconds);
    sg_json_bool(object, "checked", s->checked && !s->status);
    sg_json_number(object, "runs", s->runs);
    if (!isnan(s->trusted_until))
        sg_json_number(object, "trusted_until", s->trusted_until);
    if (s->minima > 0)
        sg_json_number(object, "minima", s->minima);
    sg_json_number(object, "transforms", s->transforms);
    sg_json_number(object, "cpu_seconds", s->cpu_seconds);
    sg_json_number(object, "t", s->time);
    sg_json_bool(object, "stopped", s->stopped);
    if (s->sampled.count > 0)
        add_spacings(&s->sampled, sg_json_object(object, "sampled"));
    if (s->rows > 0 && layout->diagnostic_count > 0)
        add_histories(layout, s, sg_json_object(object, "diagnostics"));
    return object;
}

static void add_axes(const sg_layout *layout, bool periodic, sg_text *text)
{
    int listed = 0;
    for (int d = 0; d < layout->dims; d++)
        if (layout->periodic[d] == periodic)
            sg_text_printf(text, "%s%c",
                           listed++   ? ", "
                           : periodic ? "; periodic in "
                                      : "; walls in ",
                           'x' + d);
}

static void add_diagnostics(const sg_layout *layout, const sg_summary *s, sg_text *text)
{
    for (size_t i = 0; s->rows > 0 && i < sg_own_diagnostics(layout); i++) {
        history h = history_of(layout, s, i);
        sg_text_add(text, "  ");
        sg_text_add_plain(text, layout->diagnostics[i]);
        sg_text_printf(text, ": %.10g", h.first);
        if (s->rows > 1)
            sg_text_printf(text, " to %.10g; drift %.1e", h.last, h.drift);
        if (s->rows > 1 && h.drift < fabs(h.first))
            sg_text_printf(text, " (%.1e of its first value)", h.drift / fabs(h.first));
        if (!isnan(s->diagnostic_error[i]))
            sg_text_printf(text, "; %serror %.1e", layout->samples ? "standard " : "",
                           s->diagnostic_error[i]);
        sg_text_add(text, "\n");
    }
}

static void add_sampled(const sg_sampled *sampled, sg_text *text)
{
    for (const sg_sampled_function *f = sampled->function; f < sampled->function + sampled->count;
         f++) {
        sg_text_add(text, "  ");
        sg_text_add_plain(text, f->name);
        sg_text_add(text,
                    " could only be sampled, so a feature could be missed if it is narrower than");
        for (int k = 0; k < f->arguments; k++) {
            sg_text_add(text, k ? ", or" : "");
            if (f->spacing[k] > 0)
                sg_text_printf(text, " %.1g", f->spacing[k]);
            else
                sg_text_add(text, " a step's change");
            if (f->arguments > 1)
                sg_text_printf(text, " in argument %d", k + 1);
        }
        sg_text_add(text, f->arguments > 1 ? ", or is narrow in several\n" : " in its argument\n");
    }
}

void sg_summary_lines(const sg_layout *layout, const sg_summary *s, sg_text *text)
{
    if (layout->parameter_count > 0) {
        char *label = sg_sweep_label(layout->parameters,
                                     layout->parameter_values + s->member * layout->parameter_count,
                                     layout->parameter_count);
        sg_text_printf(text, "%s: ", label);
        free(label);
    }
    if (s->status) {
        sg_text_add(text, "failed\n");
        return;
    }
    sg_text_printf(text, "scheme %s%s: %.0f step%s to t = %g%s in %.3g s; ", s->scheme,
                   s->scheme_was_chosen ? " (chosen to suit)" : "", s->steps,
                   s->steps == 1 ? "" : "s", s->time, s->stopped ? ", where `stop` held," : "",
                   s->whole_seconds);
    if (layout->samples == 1)
        sg_text_add(text, "one sample, which shows no standard error, and ");
    else if (layout->samples)
        sg_text_printf(text,
                       "means of %ld samples, with standard errors up to %.1e of each field's "
                       "size, and ",
                       layout->samples, s->standard_error);
    if (layout->samples && isnan(s->error_estimate))
        sg_text_add(text, "no estimate of their bias");
    else if (layout->samples)
        sg_text_printf(text, "an estimated bias of %.1e", s->error_estimate);
    else if (isnan(s->error_estimate))
        sg_text_add(text, "no error estimate");
    else if (layout->field_count == 1)
        sg_text_printf(text, "estimated error %.1e of the largest |%s|", s->error_estimate,
                       layout->fields[0].name);
    else
        sg_text_printf(text, "estimated error %.1e of each field's size", s->error_estimate);
    sg_text_add(text, s->checked ? ", checked by a second run" : ", not checked");
    add_axes(layout, true, text);
    add_axes(layout, false, text);
    sg_text_add(text, "\n");
    if (s->minima > 1)
        sg_text_printf(text,
                       "  the ground state is the lowest of %.0f minima that different starts "
                       "found; there may be a lower one\n",
                       s->minima);
    add_diagnostics(layout, s, text);
    add_sampled(&s->sampled, text);
}
