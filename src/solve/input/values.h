/* Numbers and functions in a problem file. What takes a lua_State raises a Lua error on failure. */
#ifndef SG_SOLVE_INPUT_VALUES_H
#define SG_SOLVE_INPUT_VALUES_H

#include "solve/input/input.h"

/* values.c. Each reads the value on top of the stack, and pops it. `what` names it. */
double complex sg_pop_complex(lua_State *L, sg_place place, const char *what);
double sg_pop_real(lua_State *L, sg_place place, const char *what);
sg_given sg_pop_given(lua_State *L, sg_place place, const char *key, int arguments);

/* The number under a key of the table at `index`, or `absent`. `place` is the table's. */
double complex sg_complex_field(lua_State *L, int index, sg_place place, const char *key,
                                double complex absent);

/* data {file = ..., columns = ...} */
int sg_lua_data(lua_State *L);

/* functions.c */

/* Loads the sum's data files, and notes whether it makes the field complex; or reports why not. */
bool sg_sum_prepare(sg_input *input, int index);

/* Its `at` is NULL if the sum is empty. */
sg_formula sg_sum_formula(sg_sum *sum);

/* terms.c */

/* An operator, before the number of dimensions is known. */
typedef struct {
    sg_place place;
    sg_term term;
    double complex laplacian;
    int axes;       /* that its derivatives need */
    int directions; /* how many were given, or 0 */
    sg_sum potential, source;
} sg_lua_term;

/* Defines advection, linear and the rest. */
void sg_register_terms(lua_State *L);

/* NULL if the value is no operator. */
const sg_lua_term *sg_to_term(lua_State *L, int index);

#endif
