/* Hands a job's results to its files and its listener. */
#include "solve/job.h"
#include "solve/output/shared_file.h"
#include "solve/world/world.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static size_t count_of(const sg_member *member, sg_quantity quantity, size_t index)
{
    double count = sg_simulation_get(member->simulation, quantity, index);
    return isnan(count) ? 0 : (size_t)count;
}

double sg_job_tolerance(const sg_job *job)
{
    return job->options.tolerance > 0 ? job->options.tolerance : SG_DEFAULT_TOLERANCE;
}

bool sg_job_wants_fields(const sg_job *job)
{
    const sg_solve_options *o = &job->options;
    return o->output_count > 0 || o->plot_count > 0 || o->checkpoint || job->listener.output;
}

/* Names are shown as one line of text. A host gets the diagnostics' times under the name t. */
static bool diagnostics_can_be_told_apart(const sg_job *job)
{
    const sg_layout *l = &job->layout;
    bool distinct = true;
    for (size_t i = 0; distinct && i < l->diagnostic_count; i++) {
        char *name = sg_plain(l->diagnostics[i]);
        distinct = !job->listener.output || strcmp(name, "t") != 0;
        for (size_t j = 0; j < i; j++) {
            char *other = sg_plain(l->diagnostics[j]);
            distinct &= strcmp(name, other) != 0;
            free(other);
        }
        if (!distinct)
            sg_error("the results would have two things named `%s`; rename the diagnostic", name);
        free(name);
    }
    return distinct;
}

/* A long run should not find out at its end that it has nowhere to write. */
static int check_destinations(const sg_job *job, const sg_outline *outline)
{
    if (job->sweep.parameter_count > 0 && outline->dims > 0 && outline->cells[0] == 0 &&
        sg_job_wants_fields(job)) {
        sg_error("the members of a sweep share one output, so the problem needs `grid`");
        return sg_world_agree(SG_EXIT_UNUSABLE);
    }
    if (!diagnostics_can_be_told_apart(job))
        return sg_world_agree(SG_EXIT_UNUSABLE);
    sg_destinations destinations = sg_destinations_of(&job->options);
    int status = sg_record_check(&destinations, &job->layout);
    if (status || !job->options.checkpoint)
        return status;
    sg_shared_file file;
    status = sg_shared_file_start(&file, job->options.checkpoint);
    if (!status)
        sg_shared_file_end(&file, SG_EXIT_FAILED);
    return status;
}

/* The simulation sorts the formulas of --show among the problem's own outputs. */
static void label_fields(sg_layout *l, const sg_member *member)
{
    size_t count = count_of(member, SG_GET_FIELDS, 0);
    sg_field_label *fields = sg_alloc(count, sizeof *fields);
    size_t own = 0; /* under --samples, the errors of their parts follow these */
    for (size_t labelled = 0; labelled < count; own++)
        labelled += 1 + (l->samples ? 1 + count_of(member, SG_GET_FIELD_IS_COMPLEX, own) : 0);
    for (size_t f = 0, error = own; f < own; f++) {
        const char *name = sg_simulation_text(member->simulation, SG_NAME_OF_FIELD, f),
                   *formula = sg_input_shown_formula(member->input, name);
        bool is_complex = count_of(member, SG_GET_FIELD_IS_COMPLEX, f);
        fields[formula ? count - ++l->shown_count : l->field_count++] = (sg_field_label){
            formula ? formula : name, is_complex, f, l->samples ? error : 0, false};
        for (int part = 0; l->samples && part <= is_complex; part++, error++)
            fields[formula ? count - ++l->shown_count : l->field_count++] =
                (sg_field_label){sg_simulation_text(member->simulation, SG_NAME_OF_FIELD, error),
                                 .index = error, .is_error = true};
    }
    l->fields = fields;
}

int sg_job_describe(sg_job *job, const sg_member *member)
{
    const sg_outline *outline = sg_input_outline(member->input);
    sg_layout *l = &job->layout;
    *l = (sg_layout){.problem_path = outline->path,
                     .problem_text = outline->text,
                     .scheme = job->scheme_name,
                     .dims = outline->dims,
                     .shape = {1, 1, 1},
                     .diagnostic_count = count_of(member, SG_GET_DIAGNOSTICS, 0),
                     .samples = job->options.samples,
                     .start = outline->start,
                     .time_count = outline->time_count,
                     .times = outline->times,
                     .member_count = job->sweep.member_count,
                     .parameter_count = job->sweep.parameter_count,
                     .parameters = job->sweep.parameters,
                     .parameter_values = job->sweep.values};
    for (int d = 0; d < l->dims; d++) {
        l->lower[d] = outline->lower[d];
        l->upper[d] = outline->upper[d];
        l->periodic[d] = count_of(member, SG_GET_AXIS_IS_PERIODIC, (size_t)d);
    }
    label_fields(l, member);
    const char **diagnostics = sg_alloc(l->diagnostic_count + 1, sizeof *diagnostics);
    for (size_t i = 0; i < l->diagnostic_count; i++)
        diagnostics[i] = sg_simulation_text(member->simulation, SG_NAME_OF_DIAGNOSTIC, i);
    l->diagnostics = diagnostics;
    if (sg_world_rank() == 0)
        job->data_error = sg_input_warn_of_data(member->input, sg_job_tolerance(job));
    sg_world_share(&job->data_error, sizeof job->data_error);
    return check_destinations(job, outline);
}

bool sg_job_suits(const sg_job *job, const sg_member *member)
{
    const sg_layout *l = &job->layout;
    bool same = count_of(member, SG_GET_DIAGNOSTICS, 0) == l->diagnostic_count;
    for (size_t f = 0; f < sg_drawn_count(l); f++)
        same &= count_of(member, SG_GET_FIELD_IS_COMPLEX, l->fields[f].index) ==
                l->fields[f].is_complex;
    if (!same)
        sg_error("member %zu of the sweep is complex where an earlier one is real, or the other "
                 "way round, so it cannot join their output",
                 member->index + 1);
    return same;
}

static int note_output_failure(sg_job *job, int status)
{
    if (!job->lost_status)
        job->lost_status = status;
    return status;
}

int sg_job_open(sg_job *job, const sg_member *member)
{
    sg_layout *l = &job->layout;
    for (int d = 0; d < l->dims; d++) {
        /* With no grid and no output, only the diagnostics can be written. */
        size_t points = count_of(member, SG_GET_AXIS_POINTS, (size_t)d);
        l->shape[d] = points ? points : 1;
        double *coordinate = sg_alloc(l->shape[d], sizeof *coordinate);
        for (size_t i = 0; i < points; i++)
            coordinate[i] = sg_simulation_coordinate(member->simulation, d, i);
        l->coordinate[d] = coordinate;
    }
    l->first = count_of(member, SG_GET_FIRST_POINT, 0);
    l->points = count_of(member, SG_GET_POINTS, 0);
    if (member->is_apart && sg_world_rank() > 0)
        l->first = l->points, l->points = 0;
    job->is_open = true;
    sg_destinations destinations = sg_destinations_of(&job->options);
    return note_output_failure(job, sg_record_open(&job->record, &destinations, l));
}

int sg_job_add_output(sg_job *job, size_t member, double t, const double *const *fields)
{
    if (job->listener.output)
        job->listener.output(job->listener.ctx, &job->layout, member, t, fields);
    return note_output_failure(job, sg_record_add(job->record, member, t, fields));
}

int sg_job_add_diagnostics(sg_job *job, const sg_summary *summary)
{
    if (!*job->scheme_name)
        memcpy(job->scheme_name, summary->scheme, sizeof job->scheme_name);
    job->has_advanced |= !summary->status || summary->time > job->layout.start;
    if (!job->is_open)
        return SG_EXIT_DONE;
    return note_output_failure(job, sg_record_diagnostics(job->record, summary->member,
                                                          summary->diagnostics, summary->rows));
}

void sg_job_add_summary(sg_job *job, const sg_summary *summary)
{
    sg_progress_clear(&job->progress);
    sg_summary told = *summary;
    told.error_estimate += job->data_error;
    if (job->listener.summary)
        job->listener.summary(job->listener.ctx, &job->layout, &told);
}

int sg_job_close(sg_job *job)
{
    sg_progress_clear(&job->progress);
    int status = sg_record_close(job->record, job->lost_status || !job->has_advanced);
    job->record = NULL;
    return job->lost_status ? job->lost_status : status;
}

void sg_job_free_layout(sg_job *job)
{
    for (int d = 0; d < SG_MAX_DIMS; d++)
        free((void *)job->layout.coordinate[d]);
    free((void *)job->layout.fields);
    free((void *)job->layout.diagnostics);
}
