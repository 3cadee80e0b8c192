/* What Lua functions, tables and constants share: a name in formulas, and one way to get values. */
#include "solve/input/description.h"
#include "solve/input/values.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Where no equation is text, a string is a number if it can be, and otherwise a file. */
static void settle_string(sg_input *in, sg_typed *typed)
{
    double complex number;
    if (in->has_text) {
        typed->kind = SG_FORMULA;
    } else if (sg_number_in(typed->text, &number) &&
               typed->text[strspn(typed->text, "0123456789,+- ij")]) {
        typed->kind = SG_DATA_FILE;
    } else {
        lua_pushstring(in->L, typed->text);
        typed->factor *= sg_pop_complex(in->L, typed->place, typed->key);
        typed->kind = SG_CONSTANT;
    }
}

sg_given *sg_given_adopt(sg_input *in, sg_typed typed, sg_role role)
{
    static const char *const stems[] = {"Initial", "Wall", "Potential", "Source", NULL, "LuaTable"};
    if (typed.kind == SG_STRING)
        settle_string(in, &typed);
    sg_given *given = sg_alloc(1, sizeof *given);
    *SG_APPEND(in->givens, in->given_count) = given;
    *given = (sg_given){.typed = typed, .input = in, .role = role, .time = NAN};
    given->name =
        stems[role] ? sg_format("%s%zu", stems[role], in->given_count) : sg_strdup(typed.key);
    int dims = role == SG_AS_WALL ? 0 : in->outline.dims;
    snprintf(given->variables, sizeof given->variables, "%.*s%s", dims, "xyz",
             role == SG_AS_WALL || role == SG_AS_SOURCE ? "t" : "");
    return given;
}

void sg_given_free(sg_given *given)
{
    sg_array_close(given->file_array);
    sg_array_close(given->coarse_array);
    sg_curve_free(&given->curve);
    free(given->values);
    free(given->trace);
    free(given->corners.places);
    free(given->path);
    free(given->name);
    free(given);
}

void sg_given_write(const sg_given *given, sg_text *formula)
{
    const sg_typed *typed = &given->typed;
    if (typed->kind == SG_CONSTANT || typed->factor != 1) {
        sg_text_add_number(formula, typed->factor);
        sg_text_add(formula, typed->kind == SG_CONSTANT ? "" : "*");
    }
    if (typed->kind == SG_FORMULA)
        sg_text_printf(formula, "(%s)", typed->text);
    else if (typed->kind != SG_CONSTANT)
        sg_given_write_call(given, formula);
}

void sg_given_write_call(const sg_given *given, sg_text *formula)
{
    sg_text_add(formula, given->name);
    if (sg_given_is_array(given))
        return;
    sg_text_add(formula, "(");
    for (const char *v = given->variables; *v; v++)
        sg_text_printf(formula, "%c%s", *v, v[1] ? ", " : "");
    sg_text_add(formula, ")");
}

void sg_given_declare(sg_given *given, sg_equation *equation)
{
    const sg_typed *typed = &given->typed;
    if (typed->kind == SG_FORMULA || typed->kind == SG_CONSTANT)
        return;
    sg_equation_origin(equation, typed->place.file, typed->place.line, 0);
    if (sg_given_is_array(given))
        sg_equation_array(equation, given->name, given->input->outline.dims, given->shape,
                          given->is_complex, sg_given_read, given);
    else
        sg_equation_function(equation, given->name, (int)strlen(given->variables),
                             given->is_complex, sg_given_evaluate, given);
    if (!sg_given_is_array(given))
        sg_equation_insight_(equation, &given->corners.insight);
}

typedef struct {
    sg_given *given;
    size_t first, count;
    const double *const *arguments; /* NULL for an array */
    sg_complex *values;
} query;

static bool answer(void *ctx)
{
    const query *q = ctx;
    sg_given *given = q->given;
    if (!q->arguments)
        return sg_array_read(given->file_array, q->first, q->count, q->values) == 0;
    if (given->typed.kind == SG_LUA_FUNCTION)
        return sg_function_call(given, q->count, q->arguments, q->values);
    return sg_table_look_up(given, q->count, q->arguments[0], q->values);
}

static int answer_quietly(query q)
{
    sg_messages said = {0};
    bool ok = sg_messages_hold(&said, answer, &q);
    if (ok) {
        sg_messages_release(&said);
    } else {
        sg_messages_free(&q.given->input->failure);
        q.given->input->failure = said;
    }
    return !ok;
}

int sg_given_evaluate(void *given, size_t count, const double *const *arguments, sg_complex *values)
{
    static const double *const none[1];
    return answer_quietly((query){given, 0, count, arguments ? arguments : none, values});
}

int sg_function_try(void *given, size_t count, const double *const *arguments, sg_complex *values)
{
    sg_messages unheard = {0};
    bool ok = sg_messages_hold(&unheard, answer, &(query){given, 0, count, arguments, values});
    sg_messages_free(&unheard);
    return !ok;
}

int sg_given_read(void *ctx, size_t first, size_t count, sg_complex *values)
{
    sg_given *given = ctx;
    if (given->file_array)
        return answer_quietly((query){given, first, count, NULL, values});
    for (size_t i = 0; i < count; i++)
        values[i] = sg_pair_of(given->values[first + i]);
    return 0;
}
