/* The one loader of users' Lua files. A file can only describe: it reaches nothing outside its
 * state, its time and memory are capped, and it has no metatables of its own, so reading its tables
 * runs none of its code. Use each state from one thread at a time. */
#ifndef SG_SUPPORT_SANDBOX_H
#define SG_SUPPORT_SANDBOX_H

#include "support/text.h"

#include <lauxlib.h>
#include <lua.h>
#include <stdbool.h>

enum { SG_LUA_FILE_MEGABYTES = 4, SG_LUA_MEGABYTES = 256 };

/* A line of a user's file. Its strings live as long as the sandbox. */
typedef struct {
    const char *file;
    int line;
    const char *source; /* the whole text of the file */
} sg_place;

lua_State *sg_sandbox_open(void);
void sg_sandbox_close(lua_State *L);

/* Runs a file and pushes its first result; or reports "FILE:LINE: why" and pushes nothing. */
bool sg_sandbox_run(lua_State *L, const char *path);
/* The same for text, which messages call `name`. */
bool sg_sandbox_run_text(lua_State *L, const char *name, const char *text);
/* The two halves of that, for a C function that Lua called: they raise what the others report. */
void sg_sandbox_read(lua_State *L, const char *path, sg_text *text);
void sg_sandbox_include(lua_State *L, const char *path, const char *text, size_t length);
/* lua_pcall under the caps. It reports an error, and then pushes nothing. */
bool sg_sandbox_call(lua_State *L, int arguments, int results);

/* The innermost line of a user's file that is running, or else the end of the last file run. */
sg_place sg_sandbox_here(lua_State *L);
/* Lua keeps no line for a table's entries, so these search the text from `from` onward: for
 * `key =`, or for any string. They give `from` if it is not there. */
sg_place sg_place_of_key(sg_place from, const char *key);
sg_place sg_place_of_text(sg_place from, const char *text);

/* Raises the Lua error "FILE:LINE: ...". */
_Noreturn void sg_sandbox_fail(lua_State *L, sg_place place, const char *format, ...)
    SG_PRINTF(3, 4);

/* Raises an error unless the value at `index` is a table whose keys are all among `keys`, which end
 * with NULL. `what` names the table in the message. */
void sg_sandbox_check_keys(lua_State *L, int index, sg_place place, const char *what,
                           const char *const *keys);
/* The length of the list at `index`. Raises an error if it is no table, or has gaps or keys. */
size_t sg_sandbox_check_list(lua_State *L, int index, sg_place place, const char *what);

#endif
