/* A backtracking matcher. Each function takes a place `at` in the subject and a place `p` in the
 * pattern, and gives the end of the whole match or NULL. */
#include "support/pattern.h"

#include "support/watchdog.h"

#include <ctype.h>
#include <lauxlib.h>
#include <string.h>

enum { WORK_PER_CHECK = 4096, MOST_DEPTH = 200 };

static const char *match(sg_matcher *m, const char *at, const char *p);

void sg_matcher_spend(sg_matcher *m, size_t bytes)
{
    m->work += bytes;
    if (m->work < WORK_PER_CHECK)
        return;
    m->work = 0;
    sg_watchdog_check(m->L);
}

static int is_nul(int c)
{
    return c == 0;
}

/* Whether c is in the class %name. */
static bool in_named_class(unsigned char c, unsigned char name)
{
    static const char names[] = "acdglpsuwxz";
    static int (*const tests[])(int) = {isalpha, iscntrl, isdigit, isgraph,  islower, ispunct,
                                        isspace, isupper, isalnum, isxdigit, is_nul};
    const char *known = isalpha(name) ? strchr(names, tolower(name)) : NULL;
    if (!known)
        return c == name;
    return (tests[known - names](c) != 0) == (islower(name) != 0);
}

/* The same for a set, given with its brackets. */
static bool in_set(unsigned char c, sg_span set)
{
    const unsigned char *p = (const unsigned char *)set.start + 1;
    const unsigned char *close = (const unsigned char *)set.end - 1;
    bool complement = *p == '^', found = false;
    for (p += complement; p < close && !found;)
        if (*p == '%') {
            found = in_named_class(c, p[1]);
            p += 2;
        } else if (p[1] == '-' && p + 2 < close) {
            found = p[0] <= c && c <= p[2];
            p += 3;
        } else {
            found = *p++ == c;
        }
    return found != complement;
}

/* The class of single characters that starts at p: `x`, `.`, `%x` or `[set]`. */
static sg_span read_class(sg_matcher *m, const char *p)
{
    size_t left = (size_t)(m->pattern.end - p), length = *p == '%' ? 2 : 1;
    if (length > left)
        luaL_error(m->L, "malformed pattern (ends with '%%')");
    if (*p == '[') {
        /* A set's first member may be ']' itself. */
        size_t first = left > 1 && p[1] == '^' ? 2 : 1, i = first;
        while (i < left && (i == first || p[i] != ']'))
            i += p[i] == '%' ? 2 : 1;
        if (i >= left)
            luaL_error(m->L, "malformed pattern (missing ']')");
        length = i + 1;
    }
    sg_matcher_spend(m, length);
    return (sg_span){p, p + length};
}

static bool accepts(sg_matcher *m, sg_span class, const char *at)
{
    sg_matcher_spend(m, (size_t)(class.end - class.start));
    if (at >= m->subject.end)
        return false;
    if (*class.start == '[')
        return in_set((unsigned char)*at, class);
    if (*class.start == '%')
        return in_named_class((unsigned char)*at, (unsigned char)class.start[1]);
    return *class.start == '.' || *class.start == *at;
}

/* A class and its `*`, `+`, `-` or `?`, once it has accepted the character at `at`. */
static const char *match_repeated(sg_matcher *m, const char *at, sg_span class)
{
    const char kind = *class.end, *rest = class.end + 1, *end;
    if (kind == '-') {
        while (!(end = match(m, at, rest)) && accepts(m, class, at))
            at++;
        return end;
    }
    size_t count = 1, least = kind == '+';
    while (kind != '?' && accepts(m, class, at + count))
        count++;
    while (!(end = match(m, at + count, rest)) && count > least)
        count--;
    return end;
}

static const char *open_capture(sg_matcher *m, const char *at, const char *p)
{
    if (m->capture_count == SG_MOST_CAPTURES)
        luaL_error(m->L, "too many captures");
    bool is_position = p + 1 < m->pattern.end && p[1] == ')';
    m->captures[m->capture_count++] = (sg_capture){{at, is_position ? at : NULL}, is_position};
    const char *end = match(m, at, p + 1 + is_position);
    m->capture_count -= !end;
    return end;
}

static const char *close_capture(sg_matcher *m, const char *at, const char *p)
{
    for (int i = m->capture_count; i-- > 0;) {
        sg_span *span = &m->captures[i].span;
        if (span->end)
            continue;
        span->end = at;
        const char *end = match(m, at, p + 1);
        span->end = end ? at : NULL;
        return end;
    }
    luaL_error(m->L, "invalid pattern capture");
    return NULL;
}

/* These three take one item, move *p past it, and give the place after it or NULL. */

static const char *skip_balanced(sg_matcher *m, const char *at, const char **p)
{
    if (m->pattern.end - *p < 4)
        luaL_error(m->L, "malformed pattern (missing arguments to '%%b')");
    char open = (*p)[2], close = (*p)[3];
    *p += 4;
    if (at >= m->subject.end || *at != open)
        return NULL;
    for (ptrdiff_t unclosed = 1; ++at < m->subject.end;) {
        sg_matcher_spend(m, 1);
        unclosed += *at == close ? -1 : *at == open;
        if (unclosed == 0)
            return at + 1;
    }
    return NULL;
}

static const char *skip_frontier(sg_matcher *m, const char *at, const char **p)
{
    if (m->pattern.end - *p < 3 || (*p)[2] != '[')
        luaL_error(m->L, "missing '[' after '%%f' in pattern");
    sg_span set = read_class(m, *p + 2);
    *p = set.end;
    unsigned char before = at > m->subject.start ? at[-1] : 0;
    unsigned char after = at < m->subject.end ? *at : 0;
    return !in_set(before, set) && in_set(after, set) ? at : NULL;
}

static const char *skip_copy(sg_matcher *m, const char *at, const char **p)
{
    int index = (*p)[1] - '1';
    *p += 2;
    if (index < 0 || index >= m->capture_count || !m->captures[index].span.end) {
        luaL_error(m->L, "invalid capture index %%%d in pattern", index + 1);
        return NULL;
    }
    const sg_capture *capture = &m->captures[index];
    ptrdiff_t length = capture->span.end - capture->span.start;
    sg_matcher_spend(m, (size_t)length + 1);
    bool same = !capture->is_position && m->subject.end - at >= length &&
                memcmp(at, capture->span.start, (size_t)length) == 0;
    return same ? at + length : NULL;
}

/* Only an item that leaves a choice recurses. */
static const char *match_items(sg_matcher *m, const char *at, const char *p)
{
    while (at && p < m->pattern.end) {
        bool is_last = p + 1 == m->pattern.end;
        int escaped = *p == '%' && !is_last ? (unsigned char)p[1] : 0;
        if (*p == '(')
            return open_capture(m, at, p);
        if (*p == ')')
            return close_capture(m, at, p);
        if (*p == '$' && is_last)
            return at == m->subject.end ? at : NULL;
        if (escaped == 'b' || escaped == 'f' || isdigit(escaped)) {
            at = (escaped == 'b'   ? skip_balanced
                  : escaped == 'f' ? skip_frontier
                                   : skip_copy)(m, at, &p);
            continue;
        }
        sg_span class = read_class(m, p);
        bool repeats = class.end < m->pattern.end && *class.end && strchr("*+-?", *class.end);
        bool accepted = accepts(m, class, at);
        if (accepted && repeats)
            return match_repeated(m, at, class);
        if (!accepted && (!repeats || *class.end == '+'))
            return NULL;
        at += accepted;
        p = class.end + repeats;
    }
    return at;
}

static const char *match(sg_matcher *m, const char *at, const char *p)
{
    if (++m->depth > MOST_DEPTH)
        luaL_error(m->L, "pattern too complex");
    sg_matcher_spend(m, 1);
    const char *end = match_items(m, at, p);
    m->depth--;
    return end;
}

const char *sg_match_at(sg_matcher *m, const char *at)
{
    m->capture_count = m->depth = 0;
    return match(m, at, m->pattern.start);
}
