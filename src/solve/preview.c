/* States that only the pictures show. They come from unchecked runs of their own, since more output
 * times would change the steps of the real one. If such a run fails, the picture does without. */
#include "solve/job.h"
#include "support/memory.h"
#include "support/scope.h"

#include <math.h>
#include <stdlib.h>

static const double LOOSEST_TOLERANCE = 1e-4;
static const double TOLERANCE_WITH_NOISE = 1e-2; /* a colour's width; each digit is dear */

typedef struct {
    sg_record *record;
    void (*show)(sg_record *record, double t, const double *const *fields);
    const sg_layout *layout;
    const double **fields;
} viewer;

static int at_output(void *ctx, const sg_view *view)
{
    viewer *v = ctx;
    for (size_t f = 0; f < sg_drawn_count(v->layout); f++)
        v->fields[f] = sg_view_field(view, v->layout->fields[f].index);
    v->show(v->record, sg_view_time(view), v->fields);
    return 0;
}

static int between_steps(void *ctx, const sg_view *view)
{
    (void)ctx, (void)view;
    return sg_interrupted();
}

static void preview(const sg_job *job, const sg_member *member, const double *times, size_t count,
                    viewer v)
{
    const sg_layout *l = &job->layout;
    size_t cells[SG_MAX_DIMS] = {0};
    for (int d = 0; d < l->dims; d++)
        cells[d] = l->shape[d] - !l->periodic[d];
    v.record = job->record;
    v.layout = l;
    v.fields = sg_alloc(sg_drawn_count(l), sizeof *v.fields);
    sg_equation *equation = sg_input_preview(member->input, cells, times, count);
    sg_simulation *s = sg_member_simulation(member, equation);
    double tolerance = job->options.steps ? LOOSEST_TOLERANCE : job->options.tolerance;
    sg_simulation_set(s, SG_SET_TOLERANCE,
                      sg_input_has_noises(member->input) ? TOLERANCE_WITH_NOISE
                                                         : fmin(tolerance, LOOSEST_TOLERANCE));
    if (job->options.samples)
        sg_simulation_set(s, SG_SET_SAMPLES, (double)job->options.samples);
    sg_simulation_set(s, SG_SET_CHECK, 0);
    sg_simulation_observe(s, SG_ON_OUTPUT, at_output, &v);
    sg_simulation_observe(s, SG_ON_PROGRESS, between_steps, NULL);
    sg_simulation_run(s, NULL);
    sg_simulation_free(s);
    sg_equation_free(equation);
    free((void *)v.fields);
}

void sg_job_preview_start(sg_job *job, const sg_member *member)
{
    double start = sg_input_outline(member->input)->start;
    if (job->options.plot_count > 0 && job->layout.times[0] > start)
        preview(job, member, &start, 1, (viewer){.show = sg_record_start});
}

void sg_job_preview_history(sg_job *job, const sg_member *member)
{
    size_t count = job->options.plot_count > 0 ? sg_record_history_wanted(job->record) : 0;
    double start = sg_input_outline(member->input)->start;
    double end = sg_simulation_get(member->simulation, SG_GET_TIME, 0);
    if (count < 2 || !(end > start) || job->options.samples) /* which would be other paths */
        return;
    double *times = sg_alloc(count, sizeof *times);
    for (size_t i = 0; i < count; i++)
        times[i] = fmin(start + (end - start) * (double)i / (double)(count - 1), end);
    preview(job, member, times, count, (viewer){.show = sg_record_glimpse});
    free(times);
}
