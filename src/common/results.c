/* Results as text: numbers that read back exactly, and JSON lines. */
#include "common/results.h"

#include "support/diagnostic.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>

/* Jansson takes a NULL for anything that it failed to make, and then fails in turn. */
static json_t *add_member(json_t *object, const char *key, json_t *value)
{
    char *plain = sg_plain(key);
    int failed = json_object_set_new(object, plain, value);
    free(plain);
    if (failed)
        sg_out_of_memory();
    return value;
}

void sg_json_string(json_t *object, const char *key, const char *value)
{
    char *plain = sg_plain(value);
    json_t *string = json_string(plain);
    free(plain);
    add_member(object, key, string);
}

void sg_json_number(json_t *object, const char *key, double value)
{
    bool whole = value == trunc(value) && fabs(value) < 1e15;
    add_member(object, key,
               whole             ? json_integer((json_int_t)value)
               : isfinite(value) ? json_real(value)
                                 : json_null());
}

void sg_json_bool(json_t *object, const char *key, bool value)
{
    add_member(object, key, json_boolean(value));
}

json_t *sg_json_object(json_t *object, const char *key)
{
    return add_member(object, key, json_object());
}

char *sg_json_line(json_t *object)
{
    size_t length = json_dumpb(object, NULL, 0, 0);
    char *line = sg_alloc(length + 1, 1);
    bool written = length > 0 && json_dumpb(object, line, length, 0) == length;
    json_decref(object);
    if (!written)
        sg_out_of_memory();
    return line;
}

void sg_json_print(json_t *object)
{
    char *line = sg_json_line(object);
    puts(line);
    fflush(stdout);
    free(line);
}

int sg_exit_status(sg_status status)
{
    if (status == SG_UNUSABLE || status == SG_UNSUITED)
        return SG_EXIT_UNUSABLE;
    return status == SG_OK ? SG_EXIT_DONE : SG_EXIT_FAILED;
}
