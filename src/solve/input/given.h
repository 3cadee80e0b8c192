/* What stands where a function may: a Lua function, a data file, a formula or a constant. */
#ifndef SG_SOLVE_INPUT_GIVEN_H
#define SG_SOLVE_INPUT_GIVEN_H

#include "solve/data/array.h"
#include "solve/data/curve.h"
#include "solve/input/corners.h"
#include "solve/input/input.h"
#include "support/sandbox.h"

enum { SG_ANY_VARIABLE = '?' };

/* In the order in which they are loaded, on which the checksum of format 1 depends. */
typedef enum {
    SG_AS_INITIAL,
    SG_AS_WALL,
    SG_AS_POTENTIAL,
    SG_AS_SOURCE,
    SG_AS_FUNCTION, /* an entry of `functions` */
    SG_AS_LUA_TABLE /* data that Lua code calls */
} sg_role;

/* As it was typed. Its strings live as long as the sandbox. */
typedef struct {
    enum {
        SG_CONSTANT,
        SG_LUA_FUNCTION,
        SG_DATA_FILE,
        SG_FORMULA,
        SG_STRING /* one of the other three, once it is known whether the file has formulas */
    } kind;
    const char *key; /* for messages */
    sg_place place;
    double complex factor; /* all there is to a constant */
    int reference;         /* to a Lua function */
    const char *text;      /* a file's name, or a formula */
    const char *variable;  /* in a file of arrays; or NULL */
    sg_curve_request request;
} sg_typed;

typedef struct {
    sg_typed typed;
    sg_input *input;
    sg_role role;
    char *name;                            /* that formulas know it by */
    char variables[SG_MOST_ARGUMENTS + 1]; /* x, y, z, t or SG_ANY_VARIABLE for each argument */
    bool is_complex, is_imaginary;
    int parameters; /* that a Lua function declares */

    sg_operation *trace; /* or NULL */
    sg_corners corners;

    char *path; /* of a data file */
    uint64_t text_hash;
    double time; /* that its file gives; or NaN */
    sg_data_curve curve;

    /* An array has one of these, and stands in formulas with no arguments. */
    sg_data_array *file_array;
    double complex *values;
    size_t shape[SG_MAX_DIMS];
    sg_data_array *coarse_array; /* the output, if file_array is its final state; or NULL */
} sg_given;

static inline bool sg_given_is_array(const sg_given *given)
{
    return given->file_array || given->values;
}

/* given.c: gives a value its role in the problem. The input owns the result. It raises a Lua error
 * on failure. */
sg_given *sg_given_adopt(sg_input *input, sg_typed typed, sg_role role);
void sg_given_free(sg_given *given);

/* Adds the formula that stands for it. */
void sg_given_write(const sg_given *given, sg_text *formula);

/* The same without its factor, for a function or a file. */
void sg_given_write_call(const sg_given *given, sg_text *formula);

/* Makes it known to an equation's formulas. */
void sg_given_declare(sg_given *given, sg_equation *equation);

/* An sg_function and an sg_array_reader. They leave out the factor. */
int sg_given_evaluate(void *given, size_t count, const double *const *arguments,
                      sg_complex *values);
int sg_given_read(void *ctx, size_t first, size_t count, sg_complex *values);

/* functions.c, for a Lua function. These report their own failures. */

/* Matches its parameters with x, y, z and t, and learns whether it is complex. */
bool sg_function_prepare(sg_given *given);

/* Learns from every point of the grid whether a function of place is real or imaginary. */
bool sg_function_survey_parts(sg_given *given);

/* Makes a function of place that draws random numbers an array on the grid. */
bool sg_function_freeze_noise(sg_given *given);

/* Refuses a function of the time or the solution that draws new random numbers at every call. */
bool sg_function_refuse_noise(sg_given *given);

bool sg_function_call(sg_given *given, size_t count, const double *const *arguments,
                      sg_complex *values);

/* An sg_function for places where it need not be defined. It reports nothing. */
int sg_function_try(void *given, size_t count, const double *const *arguments, sg_complex *values);

/* arrays.c: opens its file as an array over the domain, or reports why not. */
bool sg_given_load_array(sg_given *given);

/* tables.c, for a data file. These too report their own failures. */
bool sg_table_load(sg_given *given);
bool sg_table_look_up(const sg_given *given, size_t count, const double *at, sg_complex *values);

/* trace.c: answers Lua's call of a table on a symbol. */
int sg_trace_table(lua_State *L, const sg_given *table);

/* data {...}, whose upvalue is the input. */
int sg_lua_data(lua_State *L);

/* NULL if the value is no data {...}. */
const sg_typed *sg_to_data(lua_State *L, int index);

#endif
