/* The readers of a problem's keys. Each raises a Lua error on failure, and may leave values on the
 * stack. */
#ifndef SG_SOLVE_INPUT_KEYS_H
#define SG_SOLVE_INPUT_KEYS_H

#include "solve/input/description.h"

enum { SG_PROBLEM_TABLE = 3 }; /* where the problem's table lies on the stack */

/* description.c: pushes the value of a key that must be there, and gives its place. */
sg_place sg_push_needed(sg_input *input, const char *key, const char *example);

/* statements.c: pops a formula or a number, and states it. */
void sg_pop_statement(sg_input *input, sg_place place, const char *what, sg_statement kind,
                      const char *name);

/* `equations`, or `A` to `H`. */
void sg_read_equations(sg_input *input);
/* `parameters`, `symbols`, `functions`, `diagnostics`, `outputs` and `stop`. */
void sg_read_named_formulas(sg_input *input);

/* boundary.c: `boundary` and `breaks`. */
void sg_read_walls(sg_input *input);

/* initial.c */
void sg_read_initial(sg_input *input);
int sg_lua_ground_state(lua_State *L);

/* times.c: `start` and `times`. */
void sg_read_times(sg_input *input);

/* Once the initial data are loaded, settles the start and the times; or reports why not. */
bool sg_settle_times(sg_input *input);

#endif
