/* Operators that a problem file builds with advection {}, linear {} and the rest. */
#ifndef SG_SOLVE_INPUT_TERMS_H
#define SG_SOLVE_INPUT_TERMS_H

#include "solve/input/given.h"

enum { SG_MOST_ADDENDS = 8 };

typedef struct {
    int count;
    sg_typed addend[SG_MOST_ADDENDS];
} sg_addends;

/* As it was typed, before the number of dimensions is known. */
typedef struct {
    sg_place place;
    sg_term term;
    double complex laplacian;
    int axes;       /* that its derivatives need */
    int directions; /* how many were given, or 0 */
    sg_addends potential, source;
} sg_lua_term;

typedef struct {
    int count;
    sg_given *addend[SG_MOST_ADDENDS];
} sg_sum;

/* In its place in a problem. */
typedef struct {
    const char *name;
    sg_place place;
    sg_term term;
    sg_sum potential, source;
} sg_operator;

/* terms.c: defines the constructors. */
void sg_register_terms(lua_State *L);

/* NULL if the value is no such term. */
const sg_lua_term *sg_to_term(lua_State *L, int index);

/* operators.c: makes the term the input's operator of this name, or raises a Lua error. */
void sg_operator_adopt(sg_input *input, const char *name, const sg_lua_term *typed);

/* Adds the equation "u_t = ..." that it stands for. A checkpoint knows it `as_typed`, without what
 * has been learnt of its functions. */
void sg_operator_write(const sg_operator *op, int dims, bool as_typed, sg_text *text);

/* Where Lua terms alone make u complex, a function may give its imaginary part only where that is
 * not 0. It reports its own failure. */
bool sg_operators_settle_complexity(sg_input *input);

#endif
