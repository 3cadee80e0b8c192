/* The runs of `rank --problem`, through splitsolve's library. That is loaded only here, since the
 * generator builds and runs without it. */
#include "cli/own_problem.h"

#include "library/include/splitgen/splitsolve.h"
#include "support/diagnostic.h"
#include "support/file.h"
#include "support/memory.h"
#include "support/program.h"

#include <dlfcn.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LARGEST_FILE = 4 << 20, MOST_AXES = 3 };
/* The reference's share of the tolerance. splitsolve's errors are mostly far below what it is asked
 * for, and it can be asked for little less than this least one. */
static const double REFERENCE_SHARE = 0.01, LEAST_TOLERANCE = 1e-13;
/* A field so far below the largest is only noise, and is measured against that one. */
static const double NEGLIGIBLE = 1e-10;

typedef struct {
    char *name;
    double *values; /* at the last time, with real and imaginary parts */
    size_t count;
    double scale; /* the largest modulus at any time */
} field;

typedef struct {
    field *fields;
    size_t count, axes, points[MOST_AXES];
    double time;
    bool is_complex;
    sg_text messages;
} solution;

struct sg_problem_file {
    const char *path;
    char *const *own;
    sg_text lua;
    char *changes; /* Lua statements on the problem's table p */
    solution reference;
    __typeof__(sg_splitsolve_create) *create;
    __typeof__(sg_splitsolve_run) *run;
    __typeof__(sg_splitsolve_free) *free;
};

static void keep_field(solution *s, const char *name, const double *values, size_t count,
                       bool is_complex)
{
    size_t i = 0;
    while (i < s->count && strcmp(s->fields[i].name, name) != 0)
        i++;
    if (i == s->count)
        SG_APPEND(s->fields, s->count)->name = sg_strdup(name);
    s->is_complex |= is_complex;
    field *f = &s->fields[i];
    f->count = is_complex ? count / 2 : count;
    f->values = sg_realloc(f->values, 2 * f->count, sizeof *f->values);
    for (size_t k = 0; k < f->count; k++) {
        f->values[2 * k] = values[is_complex ? 2 * k : k];
        f->values[2 * k + 1] = is_complex ? values[2 * k + 1] : 0;
        f->scale = fmax(f->scale, hypot(f->values[2 * k], f->values[2 * k + 1]));
    }
}

static void listen(void *context, sg_result_kind kind, const char *text, const double *values,
                   size_t count)
{
    solution *s = context;
    if (kind == SG_RESULT_MESSAGE)
        sg_text_printf(&s->messages, "%s\n", text);
    else if (kind == SG_RESULT_AXIS && s->axes < MOST_AXES)
        s->points[s->axes++] = count;
    else if (kind == SG_RESULT_TIME)
        s->time = values[0];
    else if (kind == SG_RESULT_FIELD || kind == SG_RESULT_COMPLEX_FIELD)
        keep_field(s, text, values, count, kind == SG_RESULT_COMPLEX_FIELD);
}

static void free_solution(solution *s)
{
    for (size_t i = 0; i < s->count; i++) {
        free(s->fields[i].name);
        free(s->fields[i].values);
    }
    free(s->fields);
    sg_text_free(&s->messages);
    *s = (solution){0};
}

/* The changes share the file's first line, so that its messages keep their lines. */
static int solve(const sg_problem_file *f, solution *s, const char *const *flags)
{
    char *lua =
        sg_format("local problem = function(p) if type(p) == 'table' then "
                  "p.stop, p.diagnostics, p.outputs = nil; %s end return problem(p) end; %s",
                  f->changes, sg_text_string(&f->lua));
    sg_splitsolve *run = f->create(sg_program_name(), listen, s);
    if (!run)
        sg_out_of_memory();
    int status = f->run(run, f->path, lua, flags);
    f->free(run);
    free(lua);
    return status;
}

static double distance(const solution *s, const solution *reference)
{
    double largest = 0, error = s->count == reference->count ? 0 : INFINITY;
    for (size_t i = 0; i < reference->count; i++)
        largest = fmax(largest, reference->fields[i].scale);
    for (size_t i = 0; i < reference->count && isfinite(error); i++) {
        const field *f = &s->fields[i], *exact = &reference->fields[i];
        double scale = exact->scale > NEGLIGIBLE * largest ? exact->scale : largest;
        error = f->count == exact->count ? error : INFINITY;
        for (size_t k = 0; k < 2 * exact->count && isfinite(error); k += 2) {
            double gap =
                hypot(f->values[k] - exact->values[k], f->values[k + 1] - exact->values[k + 1]);
            error = isnan(gap) ? INFINITY : fmax(error, gap / scale);
        }
    }
    return error;
}

static int run_scheme(void *context, const char *name, int given, long steps, double *error)
{
    const sg_problem_file *f = context;
    char *scheme = sg_format("scheme=%s", given >= 0 ? f->own[given] : name);
    char *count = sg_format("steps=%ld", steps);
    solution s = {0};
    /* splitsolve's own check would solve the problem again, and the reference is here. */
    int status = solve(f, &s, (const char *[]){"reproducible", "no-check", scheme, count, NULL});
    *error = status == SG_EXIT_DONE ? distance(&s, &f->reference) : INFINITY;
    if (status == SG_EXIT_UNUSABLE && given >= 0)
        fputs(sg_text_string(&s.messages), stderr);
    free_solution(&s);
    free(scheme);
    free(count);
    return status == SG_EXIT_UNUSABLE ? SG_GEN_UNUSABLE : SG_GEN_OK;
}

static bool load_library(sg_problem_file *f)
{
    char *programs = sg_program_folder();
    char *path = sg_format("%s/%s/libsplitgen_solve.so.0", programs ? programs : ".",
                           SG_LIBRARIES_FROM_PROGRAMS);
    void *library = dlopen(path, RTLD_NOW);
    free(programs);
    free(path);
    if (library) {
        *(void **)&f->create = dlsym(library, "sg_splitsolve_create");
        *(void **)&f->run = dlsym(library, "sg_splitsolve_run");
        *(void **)&f->free = dlsym(library, "sg_splitsolve_free");
    }
    if (f->create && f->run && f->free)
        return true;
    sg_error("%s", dlerror());
    sg_note("--problem needs the runtime: build all of splitgen, with -DSPLITGEN_RUNTIME=ON");
    return false;
}

static void change(sg_problem_file *f, char *statement)
{
    char *both = sg_format("%s %s;", f->changes, statement);
    free(f->changes);
    free(statement);
    f->changes = both;
}

static int solve_reference(sg_problem_file *f, double tolerance)
{
    char *flag = sg_format("tol=%g", tolerance);
    const solution *s = &f->reference;
    int status = solve(f, &f->reference, (const char *[]){"reproducible", flag, NULL});
    /* Without a grid of its own, each run would choose another. */
    if (status == SG_EXIT_DONE && s->axes > 0) {
        sg_text grid = {0};
        for (size_t axis = 0; axis < s->axes; axis++)
            sg_text_printf(&grid, "%s%zu", axis ? ", " : "", s->points[axis] / 2 * 2);
        change(f, sg_format(s->axes > 1 ? "p.grid = p.grid or {%s}" : "p.grid = p.grid or %s",
                            grid.data));
        sg_text_free(&grid);
    }
    fputs(sg_text_string(&s->messages), stderr);
    free(flag);
    return status;
}

int sg_problem_file_open(sg_problem_file **file, sg_gen_problem *problem, const char *path,
                         double time, double tolerance, char *const *own)
{
    sg_problem_file *f = *file = sg_alloc(1, sizeof *f);
    *f = (sg_problem_file){path, own, .changes = sg_strdup("")};
    int error = sg_file_read_text(path, LARGEST_FILE, &f->lua);
    if (error)
        sg_error("cannot read %s: %s", path, strerror(error));
    if (error || !load_library(f))
        return SG_EXIT_UNUSABLE;
    if (!isnan(time))
        change(f, sg_format("p.times = %.17g", time));
    double asked = fmax(REFERENCE_SHARE * tolerance, LEAST_TOLERANCE);
    int status = solve_reference(f, asked);
    change(f, sg_format("p.times = %.17g", f->reference.time));
    problem->run = run_scheme;
    problem->context = f;
    problem->projects = !f->reference.is_complex;
    problem->noise = asked / 10;
    return status;
}

void sg_problem_file_free(sg_problem_file *f)
{
    if (!f)
        return;
    free_solution(&f->reference);
    sg_text_free(&f->lua);
    free(f->changes);
    free(f);
}
