/* Chooses each scheme's steps on a problem file, and shows the errors against the reference. */
#include "bench/problem_file.h"

#include "bench/reference.h"
#include "bench/report.h"
#include "common/chart.h"
#include "common/results.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { USUAL_ROWS = 8, MOST_FIRST_STEPS = 1 << 20 };
static const double FIRST_ERROR = 0.1; /* a table starts once there is one good digit */
static const double SLOW = 1;          /* seconds of a row that is worth no successor */
static const double ROUNDING = 1e-14;

typedef struct {
    const sg_bench_options *options;
    sg_reference reference;
    char *title;
    sg_chart charts[2]; /* by flows and by seconds */
} session;

/* An error that has stopped falling is the grid's or rounding's, once it is small. */
static bool is_floor(const session *s, const sg_result *row, const sg_result *coarser)
{
    if (row->error < 3 * fmax(s->reference.estimate, ROUNDING))
        return true;
    if (!coarser || row->progress.steps <= coarser->progress.steps)
        return false;
    /* One that rises may also be a resonance. */
    double order = sg_observed_order(coarser, row);
    return order < 0.5 && row->error < (order > -0.5 ? 1e-4 : 1e-8);
}

/* Steps that are far too long may fail in any way, and say nothing of the scheme. */
static sg_status find_first_row(session *s, const sg_stepper *stepper, sg_result *row,
                                sg_failure *error)
{
    for (long steps = 1;; steps *= 2) {
        sg_status status = sg_reference_measure(&s->reference, stepper, steps, 0, row, error);
        bool too_long = status ? status == SG_BLOWUP || status == SG_UNREACHABLE
                               : row->error > FIRST_ERROR && row->seconds < SLOW;
        if (!too_long || steps == MOST_FIRST_STEPS)
            return status;
    }
}

static sg_status run_rows(session *s, const sg_stepper *stepper, sg_result *rows, size_t *count,
                          sg_failure *error)
{
    const sg_bench_options *o = s->options;
    bool chosen = !o->rows && o->tolerance == 0;
    for (sg_result *row = rows, *last = NULL;; last = row++) {
        long steps = o->rows ? o->steps[*count] : last ? 2 * last->progress.steps : 0;
        sg_status status = chosen && !last ? find_first_row(s, stepper, row, error)
                                           : sg_reference_measure(&s->reference, stepper, steps,
                                                                  o->tolerance, row, error);
        if (status)
            return status;
        row->floor = is_floor(s, row, last);
        ++*count;
        if (!chosen ? *count >= o->rows
                    : *count == USUAL_ROWS || (last && row->floor) ||
                          (*count >= 3 && row->seconds > SLOW))
            return SG_OK;
    }
}

static void print_json(const session *s, const sg_scheme *scheme, const sg_result *row)
{
    json_t *object = json_object();
    sg_json_string(object, "scheme", scheme->name);
    sg_json_string(object, "problem", s->options->file);
    sg_json_number(object, "time", s->reference.time);
    sg_json_number(object, "reference_error", s->reference.estimate);
    sg_json_result(object, row, scheme->operators, s->options);
    sg_json_print(object);
}

static int run_scheme(session *s, const sg_scheme *scheme, const sg_stepper *stepper)
{
    sg_result rows[SG_MOST_ROWS];
    size_t count = 0;
    sg_failure error;
    sg_status status = run_rows(s, stepper, rows, &count, &error);
    for (const sg_result *r = rows; r < rows + count; r++) {
        double cost = (double)sg_cost_of(r, s->options);
        sg_chart_add(&s->charts[0], scheme->name, cost, r->error)->order = scheme->order;
        sg_chart_add(&s->charts[1], scheme->name, r->seconds, r->error);
        if (s->options->json)
            print_json(s, scheme, r);
    }
    const sg_table_heading heading = {scheme->name, scheme->order, s->title,
                                      "the reference, the grid or rounding"};
    if (count && !s->options->json)
        sg_print_rows(&heading, rows, count, s->options);
    return sg_reference_report(&s->reference, status, &error);
}

static int draw(session *s)
{
    char *flows = sg_format("%s flows", sg_cost_names[s->options->counted]);
    for (size_t i = 0; i < SG_COUNT(s->charts); i++) {
        s->charts[i].title = s->title;
        s->charts[i].work = i ? "seconds" : flows;
        s->charts[i].error = "relative error (max norm)";
    }
    int status = sg_charts_draw(s->options->plot, s->charts, SG_COUNT(s->charts), 2);
    free(flows);
    return status;
}

/* Every scheme is checked against the problem before anything runs. */
static int run(session *s, const sg_scheme *const *schemes, sg_stepper *const *steppers,
               size_t count)
{
    const sg_bench_options *o = s->options;
    int status = sg_reference_open(&s->reference, o->file, o->threads);
    for (size_t i = 0; !status && i < count; i++)
        status = sg_cost_suits(schemes[i], o) ? sg_reference_admit(&s->reference, steppers[i])
                                              : SG_EXIT_UNUSABLE;
    if (!status)
        status = sg_reference_solve(&s->reference);
    const char *slash = strrchr(o->file, '/');
    s->title = sg_format("%s, t = %.4g", slash ? slash + 1 : o->file, s->reference.time);
    if (!status && !o->json)
        printf("Errors are relative, against a reference whose own is about %.0e.\n",
               s->reference.estimate);
    for (size_t i = 0; !status && i < count; i++) {
        if (!o->json)
            putchar('\n');
        status = run_scheme(s, schemes[i], steppers[i]);
    }
    return !status && o->plot ? draw(s) : status;
}

int sg_bench_file(const sg_bench_options *options, const sg_scheme *const *schemes, size_t count)
{
    session s = {.options = options};
    sg_stepper **steppers = sg_alloc(count, sizeof(sg_stepper *));
    for (size_t i = 0; i < count; i++)
        if (!(steppers[i] = sg_stepper_wrap(schemes[i])))
            sg_out_of_memory();
    int status = run(&s, schemes, steppers, count);
    for (size_t i = 0; i < count; i++)
        sg_stepper_free(steppers[i]);
    for (size_t i = 0; i < SG_COUNT(s.charts); i++)
        sg_chart_free(&s.charts[i]);
    sg_reference_close(&s.reference);
    free(s.title);
    free(steppers);
    return status;
}
