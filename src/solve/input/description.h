/* The inside of an input: what each key of the file held. */
#ifndef SG_SOLVE_INPUT_DESCRIPTION_H
#define SG_SOLVE_INPUT_DESCRIPTION_H

#include "solve/input/given.h"
#include "solve/input/input.h"
#include "solve/input/random.h"
#include "solve/input/terms.h"
#include "solve/input/tokens.h"
#include "solve/messages.h"

enum { SG_MOST_TIMES = 100000 };

/* The arguments of sg_equation_state. */
typedef struct {
    sg_statement kind;
    const char *name; /* or NULL */
    char *text;       /* owned; or NULL, and */
    const sg_given *given;
    int line, column;
    const char *shown; /* its text as --show has it; or NULL if it is from the file */
} sg_text_statement;

/* {value = g} or {slope = g}. */
typedef struct {
    const char *face;
    bool is_neumann;
    sg_given *given;
} sg_lua_wall;

typedef struct {
    int axis;
    double at;
} sg_break;

/* A data {...}. */
typedef struct {
    sg_typed typed;
    sg_given *called; /* once Lua has called it */
} sg_lua_table;

struct sg_input {
    sg_input *original; /* of a copy that is being traced; or NULL */
    sg_input_request request;
    sg_outline outline;
    lua_State *L;
    sg_place place; /* of `problem {` */
    sg_tokens tokens;
    sg_random random;
    uint64_t random_seed; /* with which the file was run */

    bool discrete, has_noises;
    bool seed_is_set; /* by --set */
    bool has_text;    /* an equation is text, so strings are formulas and not files or numbers */
    sg_text_statement *statements;
    sg_given **givens;
    char **fields;
    sg_break *breaks;
    sg_lua_table *tables;
    size_t statement_count, given_count, field_count, break_count, table_count;

    char (*shown_names)[40]; /* for the outputs that stand for the items of --show */

    int term_count;
    sg_operator term[SG_MAX_TERMS];
    int wall_count;
    sg_lua_wall wall[2 * SG_MAX_DIMS + 1];
    bool periodic[SG_MAX_DIMS];

    sg_data_array **host_arrays; /* for each of the request's host values; NULL for a function */
    sg_corners *host_corners;    /* the same, and zeros for an array */

    bool one_file_starts_all; /* `initial` is one data {...}, for several fields */
    bool start_from_data;
    double every, to; /* of `times`, if `every` is not 0 */
    double diagnose_every;
    uint64_t seed;

    sg_messages failure; /* the last of any function */
};

/* The place of one of the problem's own keys. */
static inline sg_place sg_input_place(const sg_input *input, const char *key)
{
    return sg_place_of_key(input->place, key);
}

/* description.c: runs the file and reads its table; or reports why not. */
bool sg_description_read(sg_input *input);

/* input.c: an input with a sandbox, in which nothing has run. */
sg_input *sg_input_open(const sg_input_request *request, uint64_t seed);

/* trace.c: gives each Lua function its trace, if it can have one. */
void sg_trace_functions(sg_input *input);

/* overrides.c. The first takes note of the table of parameters, on top of the stack. */
void sg_watch_parameters(lua_State *L);
void sg_warn_of_idle_overrides(const sg_input *input);

/* arrays.c. These report their own failures. */
bool sg_borrow_host_arrays(sg_input *input);
bool sg_fields_have_own_data(const sg_input *input);

/* shown.c */
void sg_add_shown_formulas(sg_input *input);

/* formulas.c: the next place where a formula has this name, or NULL. */
char *sg_formula_find(char *formula, const char *name);

/* How the formulas use a name. */
typedef struct {
    int uses;
    int arguments;                   /* at its first use */
    char variables[SG_MAX_DIMS + 1]; /* as "xy", if every use is name(x, y); or else "" */
} sg_name_usage;

sg_name_usage sg_formulas_usage(const sg_input *input, const char *name);

/* Turns each name(...) into the bare name, and leaves all else in its column. */
void sg_formulas_drop_arguments(sg_input *input, const char *name);

/* Notes the field or fields that an equation advances, if it is no definition. */
void sg_formulas_note_fields(sg_input *input, const char *equation);

#endif
