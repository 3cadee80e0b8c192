/* Drives the writers and the array reader with no solver, so that every value is known.
 *
 *     files_driver write DIMS MEMBERS OUTPUT...
 *     files_driver read DIMS FILE FIELD [VARIABLE]
 *
 * The domain is [0, 2) x [1, 2] x [0, 3). */
#include "solve/data/array.h"
#include "solve/output/record.h"
#include "support/file.h"
#include "support/memory.h"
#include "support/program.h"

#include <stdlib.h>
#include <string.h>

static const double X[] = {0, 0.5, 1, 1.5}, Y[] = {1, 1.5, 2}, Z[] = {0, 1.5};
enum { MOST_POINTS = 24 };

/* With s = x + 10 y + 100 z + 1000 t + 10000 member, the fields are u = s and w = s + i (1 - s). */
static int add_frame(sg_record *record, const sg_layout *l, size_t member, double t)
{
    double u[MOST_POINTS], w[2 * MOST_POINTS];
    for (size_t p = 0; p < l->points; p++) {
        u[p] = w[2 * p] = X[p / l->shape[2] / l->shape[1]] +
                          (l->dims > 1 ? 10 * Y[p / l->shape[2] % l->shape[1]] : 0) +
                          100 * Z[p % l->shape[2]] + 1000 * t + 10000 * (double)member;
        w[2 * p + 1] = 1 - u[p];
    }
    return sg_record_add(record, member, t, (const double *[]){u, w});
}

/* Of a sweep's four members, the second stops at t = 1.5 and the third fails at once. */
static int write_all(int dims, size_t members, const char *const *paths, size_t count)
{
    const sg_layout l = {.problem_path = "made up.lua",
                         .problem_text = "-- \u03C0\n",
                         .scheme = "none",
                         .dims = dims,
                         .shape = {dims > 0 ? 4 : 1, dims > 1 ? 3 : 1, dims > 2 ? 2 : 1},
                         .coordinate = {X, Y, Z},
                         .lower = {0, 1, 0},
                         .upper = {2, 2, 3},
                         .periodic = {true, false, true},
                         .points = (size_t[]){1, 4, 12, 24}[dims],
                         .field_count = 2,
                         .fields = (sg_field_label[]){{"u", .index = 0}, {"w", true, .index = 1}},
                         .diagnostic_count = 2,
                         .diagnostics = (const char *[]){"energy", "mass"},
                         .time_count = 2,
                         .times = (double[]){1, 2},
                         .member_count = members,
                         .parameter_count = members > 1 ? 2 : 0,
                         .parameters = (const char *[]){"F", "k"},
                         .parameter_values = (double[]){0.1, 5, 0.1, 7, 0.2, 5, 0.2, 7}};
    size_t outputs = 0;
    while (outputs < count && !sg_path_has_extension(paths[outputs], ".svg") &&
           !sg_path_has_extension(paths[outputs], ".png"))
        outputs++;
    const sg_destinations files = {
        paths, outputs, paths + outputs, count - outputs, "diagnostics.csv", NULL, NULL};
    sg_record *record;
    int status = sg_record_open(&record, &files, &l);
    for (size_t m = 0; !status && m < members; m++) {
        double last = m == 1 ? 1.5 : 2, first = members > 1 ? 0.5 : 1;
        if (m != 2)
            status =
                add_frame(record, &l, m, 1) || add_frame(record, &l, m, last) ||
                sg_record_diagnostics(
                    record, m, (double[]){first, -first, (double)m, last, -last, (double)m}, 2);
    }
    int closed = sg_record_close(record, status);
    return status ? status : closed;
}

static int read_all(int dims, const char *path, const char *field, const char *variable)
{
    const sg_array_request request = {
        variable, field, dims, {0, 1, 0}, {2, 2, 3}, {true, false, true}, .grid = {4, 3, 2}};
    sg_data_array *a = sg_array_open(path, &request);
    if (!a)
        return 2;
    size_t points = a->shape[0] * a->shape[1] * a->shape[2], half = points / 2;
    sg_complex *values = sg_alloc(points, sizeof *values);
    int failed =
        sg_array_read(a, half, points - half, values + half) || sg_array_read(a, 0, half, values);
    printf("%zu %zu %zu %d %.17g\n", a->shape[0], a->shape[1], a->shape[2], a->is_complex, a->time);
    for (size_t p = 0; p < points; p++)
        printf("%.17g %.17g\n", values[p].re, values[p].im);
    free(values);
    sg_array_close(a);
    return failed ? 2 : 0;
}

int main(int argc, char **argv)
{
    sg_program_start(argv[0]);
    int dims = argv[2][0] - '0';
    if (strcmp(argv[1], "read") == 0)
        return read_all(dims, argv[3], argv[4], argv[5]);
    return write_all(dims, (size_t)(argv[3][0] - '0'), (const char *const *)argv + 4,
                     (size_t)argc - 4);
}
