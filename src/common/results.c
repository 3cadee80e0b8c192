/* Results as text: numbers that read back exactly, JSON lines, and fields as CSV. */
#include "common/results.h"

#include "support/diagnostic.h"
#include "support/memory.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>

sg_digits sg_exactly(double x)
{
    sg_digits digits;
    for (int count = 15; count <= 17; count++) {
        snprintf(digits.text, sizeof digits.text, "%.*g", count, x);
        if (strtod(digits.text, NULL) == x)
            break;
    }
    return digits;
}

static void add_member(sg_text *object, const char *key, const char *json)
{
    sg_text_printf(object, "%s\"%s\": %s", object->length ? ", " : "", key, json);
}

void sg_json_string(sg_text *object, const char *key, const char *value)
{
    char *plain = sg_plain(value);
    json_t *string = json_string(plain);
    char *json = json_dumps(string, JSON_ENCODE_ANY);
    if (!json)
        sg_out_of_memory();
    add_member(object, key, json);
    free(json);
    json_decref(string);
    free(plain);
}

void sg_json_number(sg_text *object, const char *key, double value)
{
    add_member(object, key, isfinite(value) ? sg_exactly(value).text : "null");
}

void sg_json_print(sg_text *object)
{
    printf("{%s}\n", sg_text_string(object));
    fflush(stdout);
    sg_text_free(object);
}

void sg_csv_header(FILE *stream, int dims, bool complex_field)
{
    fprintf(stream, "t,%.*s%s\n", 2 * dims, "x,y,z,", complex_field ? "u_re,u_im" : "u");
}

void sg_csv_rows(FILE *stream, const sg_grid *grid, double t, const double *u, bool complex_field)
{
    sg_digits time = sg_exactly(t);
    size_t width = complex_field ? 2 : 1;
    for (size_t i = 0; i < grid->points && !ferror(stream); i++) {
        double x[SG_MAX_DIMS];
        sg_grid_position(grid, i, x);
        fputs(time.text, stream);
        for (int d = 0; d < grid->dims; d++)
            fprintf(stream, ",%s", sg_exactly(x[d]).text);
        for (size_t part = 0; part < width; part++)
            fprintf(stream, ",%s", sg_exactly(u[i * width + part]).text);
        fputc('\n', stream);
    }
}

int sg_exit_status(sg_status status)
{
    if (status == SG_UNUSABLE || status == SG_UNSUITED)
        return SG_EXIT_UNUSABLE;
    return status == SG_OK ? SG_EXIT_DONE : SG_EXIT_FAILED;
}
