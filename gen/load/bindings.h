/* What a scheme file can call. These functions run inside Lua, and raise its errors, so all that
 * they allocate belongs to the document at once. */
#ifndef SG_LOAD_BINDINGS_H
#define SG_LOAD_BINDINGS_H

#include "load/load.h"

static inline sg_document *sg_document_of(lua_State *L)
{
    return *(sg_document **)lua_getextraspace(L);
}

/* num.c */
void sg_open_num(lua_State *L);
/* Reads a string, a Lua number or a num. Gives NULL, or what is wrong with it. */
const char *sg_to_number(lua_State *L, int index, sg_number *x);

/* constructors.c */
void sg_open_constructors(lua_State *L);
void sg_push_scheme(lua_State *L, sg_node *node);
/* NULL if the value is no scheme. */
sg_node *sg_to_scheme(lua_State *L, int index);

/* A new node of the document's forest. */
sg_node *sg_new_node(lua_State *L, sg_kind kind, sg_place place);
/* Raises an error if several entries of one sum are "rest". */
void sg_check_rests(lua_State *L, const sg_node *node);

/* estimate.c reads the keys `embedded` and `estimate`. */
void sg_read_estimate(lua_State *L, sg_node *node);

/* assumptions.c reads the keys `assume` and `solvers`, and adds those of the node's parts. */
void sg_read_assumptions(lua_State *L, sg_node *node);

/* fields.c reads the table that a constructor got, which is at index 1. */
void sg_read_common_fields(lua_State *L, sg_node *node);
/* Gives `digits` to those of the node's numbers that have none yet. */
void sg_read_digits(lua_State *L, const sg_node *node);
void sg_read_mirror(lua_State *L, sg_node *node);
/* For messages: a string or a number as it is, and otherwise what it is, such as "a scheme". It
 * pushes the result. */
const char *sg_push_description(lua_State *L, int index);
/* The same, with a string in quotes. */
const char *sg_push_quoted(lua_State *L, int index);
/* Pushes the field, and tells whether it is there. */
bool sg_push_field(lua_State *L, const char *key);
/* Pushes a list that must be there and not be empty, and gives its length. */
size_t sg_push_list(lua_State *L, const sg_node *node, const char *key);
sg_node *sg_read_scheme(lua_State *L, const sg_node *node, const char *key);
/* These pop the value that they read. `position` counts from 1. */
int sg_pop_integer(lua_State *L, const sg_node *node, const char *key, int least, int most);
sg_parameter *sg_pop_parameter(lua_State *L, const sg_node *node, const char *key, size_t position,
                               const char *suffix);
/* Entry `position` of the list of numbers on top of the stack. */
sg_parameter *sg_read_listed(lua_State *L, const sg_node *node, const char *key, size_t position);

/* Raises an error at the line of `key` in the node's table. */
#define SG_FAIL_AT(L, node, key, ...)                                                              \
    sg_sandbox_fail(L, sg_place_of_key((node)->place, key), __VA_ARGS__)

/* flows.c */
void sg_read_flows(lua_State *L, sg_node *node, const char *key);
void sg_read_pattern(lua_State *L, sg_node *node);
void sg_read_magnus_table(lua_State *L, sg_node *node);

#endif
