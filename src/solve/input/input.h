/* A problem file, read and checked. docs/problems.md describes the format. */
#ifndef SG_SOLVE_INPUT_INPUT_H
#define SG_SOLVE_INPUT_INPUT_H

#include "core/model.h"
#include "solve/data/curve.h"
#include "support/sandbox.h"

#include <stdint.h>

enum { SG_MOST_OPERATORS = 3, SG_MOST_ADDENDS = 8, SG_MOST_TIMES = 100000 };

typedef struct sg_input sg_input;

/* What stands where a function may: a Lua function, a data file or a constant. */
typedef struct {
    const char *key; /* for messages */
    sg_place place;
    enum { SG_OF_PLACE, SG_OF_PLACE_AND_TIME, SG_OF_TIME } arguments;
    int reference; /* to the Lua value */
    enum { SG_CONSTANT, SG_LUA_FUNCTION, SG_DATA_FILE } kind;
    double complex factor; /* all there is to a constant */
    const char *file;      /* as it was typed */
    sg_curve_request request;
    sg_spline spline;
} sg_given;

/* Their sum, which an sg_formula evaluates. */
typedef struct {
    sg_input *input;
    int count;
    sg_given addend[SG_MOST_ADDENDS];
} sg_sum;

enum {
    SG_INITIAL,
    SG_LEFT_WALL,
    SG_RIGHT_WALL,
    SG_POTENTIALS,
    SG_SOURCES = SG_POTENTIALS + SG_MOST_OPERATORS,
    SG_SUMS = SG_SOURCES + SG_MOST_OPERATORS
};

struct sg_input {
    lua_State *L;
    const char *path;
    sg_place place; /* of `problem {` */
    sg_problem problem;
    double *times;
    size_t time_count;
    sg_place term_place[SG_MOST_OPERATORS];
    sg_sum sums[SG_SUMS];
    uint64_t fingerprint; /* of the file and its data */
    bool failed;          /* one of its functions has, and that was reported */
};

/* Reports what is wrong and gives NULL, or gives a problem that the runtime accepts. */
sg_input *sg_input_read(const char *path);
void sg_input_free(sg_input *input);

/* Fills in this process's share of the field at t = 0; or reports why not. */
bool sg_input_initial(sg_input *input, const sg_grid *grid, double *u);

/* Whether this is the problem file or one of its data files. */
bool sg_input_uses_file(const sg_input *input, const char *path);

#endif
