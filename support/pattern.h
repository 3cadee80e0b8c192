/* Lua's patterns, as section 6.4.1 of its manual defines them. Lua's own matcher can backtrack for
 * hours inside one call, and this one answers to the watchdog. */
#ifndef SG_SUPPORT_PATTERN_H
#define SG_SUPPORT_PATTERN_H

#include <lua.h>
#include <stdbool.h>
#include <stddef.h>

enum { SG_MOST_CAPTURES = 32 };

typedef struct {
    const char *start, *end;
} sg_span;

typedef struct {
    sg_span span; /* its end is NULL while it is open */
    bool is_position;
} sg_capture;

/* Set the first three members, and zero the rest. */
typedef struct {
    lua_State *L;
    sg_span subject, pattern;
    sg_capture captures[SG_MOST_CAPTURES];
    int capture_count, depth;
    size_t work; /* bytes looked at since the watchdog was last asked */
} sg_matcher;

/* The end of the match that starts exactly at `at`, or NULL. Raises a malformed pattern. */
const char *sg_match_at(sg_matcher *matcher, const char *at);

/* Counts work towards the next call of the watchdog. */
void sg_matcher_spend(sg_matcher *matcher, size_t bytes);

#endif
