/* The one loader of users' Lua files. */
#include "support/sandbox.h"

#include "support/diagnostic.h"
#include "support/file.h"
#include "support/globals.h"
#include "support/memory.h"
#include "support/pasted.h"
#include "support/scope.h"
#include "support/watchdog.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    char *path;
    sg_text text;
} source_file;

typedef struct {
    size_t bytes;
    bool system_refused; /* the last failed allocation was not for our cap */
    source_file *files;
    size_t file_count;
    sg_watchdog watchdog;
    char message[2048]; /* the last error that was given its place */
} sandbox;

static sandbox *sandbox_of(lua_State *L)
{
    void *box;
    lua_getallocf(L, &box);
    return box;
}

sg_watchdog *sg_watchdog_of(lua_State *L)
{
    return &sandbox_of(L)->watchdog;
}

static void *allocate(void *context, void *block, size_t old_size, size_t size)
{
    sandbox *box = context;
    size_t others = box->bytes - (block ? old_size : 0);
    if (size == 0) {
        free(block);
        box->bytes = others;
        return NULL;
    }
    bool allowed = size <= ((size_t)SG_LUA_MEGABYTES << 20) - others;
    void *moved = allowed ? realloc(block, size) : NULL;
    if (moved)
        box->bytes = others + size;
    else
        box->system_refused = allowed;
    return moved;
}

/* Outside a protected call, only an allocation can fail. */
static int panic(lua_State *L)
{
    (void)L;
    sg_out_of_memory();
}

static void release(void *L)
{
    sg_sandbox_close(L);
}

lua_State *sg_sandbox_open(void)
{
    sandbox *box = sg_alloc(1, sizeof *box);
#if LUA_VERSION_NUM >= 505
    lua_State *L = lua_newstate(allocate, box, luaL_makeseed(NULL));
#else
    lua_State *L = lua_newstate(allocate, box);
#endif
    if (!L) {
        free(box);
        sg_out_of_memory();
    }
    sg_scope_adopt(L, release);
    lua_atpanic(L, panic);
    sg_globals_open(L);
    return L;
}

void sg_sandbox_close(lua_State *L)
{
    sg_scope_disown(L);
    sandbox *box = sandbox_of(L);
    lua_close(L);
    for (size_t i = 0; i < box->file_count; i++) {
        free(box->files[i].path);
        sg_text_free(&box->files[i].text);
    }
    free(box->files);
    free(box);
}

/* Lua shortens long chunk names, so a chunk is named "=#INDEX" and we put the path back. */
static const source_file *file_of_chunk(const sandbox *box, const char *name, char **rest)
{
    if (name[0] != '#')
        return NULL;
    size_t index = strtoul(name + 1, rest, 10);
    return *rest > name + 1 && index < box->file_count ? &box->files[index] : NULL;
}

static sg_place place_in(const source_file *file, int line)
{
    return (sg_place){file->path, line, sg_text_string(&file->text)};
}

sg_place sg_sandbox_here(lua_State *L)
{
    const sandbox *box = sandbox_of(L);
    lua_Debug frame;
    char *rest;
    for (int level = 0; lua_getstack(L, level, &frame); level++) {
        lua_getinfo(L, "Sl", &frame);
        const source_file *file = file_of_chunk(box, frame.short_src, &rest);
        if (file)
            return place_in(file, frame.currentline);
    }
    if (!box->files)
        return (sg_place){sg_program_name(), 1, ""};
    sg_place end = place_in(&box->files[box->file_count - 1], 1);
    for (const char *c = end.source; *c; c++)
        end.line += c[0] == '\n' && c[1];
    return end;
}

static _Noreturn void raise_message(lua_State *L)
{
    lua_pushstring(L, sandbox_of(L)->message);
    lua_error(L);
    __builtin_unreachable();
}

void sg_sandbox_fail(lua_State *L, sg_place place, const char *format, ...)
{
    sandbox *box = sandbox_of(L);
    char cause[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    snprintf(box->message, sizeof box->message, "%.1000s:%d: %s", place.file, place.line, cause);
    raise_message(L);
}

/* Gives the error on top of the stack its "FILE:LINE:", in box->message. */
static int place_error(lua_State *L)
{
    sandbox *box = sandbox_of(L);
    const char *message = lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "raises an error";
    char *rest;
    const source_file *file = file_of_chunk(box, message, &rest);
    if (file) {
        snprintf(box->message, sizeof box->message, "%s%s", file->path, rest);
    } else if (!*message || strcmp(message, box->message) != 0) {
        sg_place place = sg_sandbox_here(L);
        snprintf(box->message, sizeof box->message, "%s:%d: %s", place.file, place.line, message);
    }
    lua_pushstring(L, box->message);
    return 1;
}

static void report_memory(lua_State *L)
{
    if (sandbox_of(L)->system_refused)
        sg_out_of_memory();
    sg_error_at(sandbox_of(L)->files[0].path, 1, "uses more memory than the limit of %d MB",
                SG_LUA_MEGABYTES);
}

bool sg_sandbox_call(lua_State *L, int arguments, int results)
{
    int handler = lua_gettop(L) - arguments;
    lua_pushcfunction(L, place_error);
    lua_insert(L, handler);
    sg_watchdog_start(L);
    int status = lua_pcall(L, arguments, results, handler);
    sg_watchdog_stop(L);
    lua_remove(L, handler);
    if (status == LUA_OK)
        return true;
    if (status == LUA_ERRMEM && sandbox_of(L)->file_count > 0) {
        report_memory(L);
    } else {
        char *line = sg_plain(lua_tostring(L, -1));
        sg_report("%s", line);
        free(line);
    }
    lua_pop(L, 1);
    return false;
}

/* Text pasted from a web page or a PDF is often indented with no-break spaces. */
static void soften_spaces(sg_text *text)
{
    size_t kept = 0;
    for (size_t i = 0; i < text->length; i++) {
        bool no_break = strncmp(text->data + i, "\u00A0", 2) == 0;
        text->data[kept++] = no_break ? ' ' : text->data[i];
        i += no_break;
    }
    text->data[text->length = kept] = '\0';
}

static _Noreturn void refuse_size(lua_State *L, const char *path)
{
    sg_sandbox_fail(L, (sg_place){path, 1, ""}, "the file is larger than the limit of %d MB",
                    SG_LUA_FILE_MEGABYTES);
}

void sg_sandbox_read(lua_State *L, const char *path, sg_text *text)
{
    sandbox *box = sandbox_of(L);
    int error = sg_file_read_text(path, (size_t)SG_LUA_FILE_MEGABYTES << 20, text);
    if (error == EFBIG)
        refuse_size(L, path);
    if (error) {
        snprintf(box->message, sizeof box->message, "%s: cannot read %s: %s", sg_program_name(),
                 path, strerror(error));
        raise_message(L);
    }
}

static _Noreturn void refuse_syntax(lua_State *L)
{
    char *rest = NULL, advice[200] = "";
    const source_file *file = file_of_chunk(sandbox_of(L), lua_tostring(L, -1), &rest);
    if (file)
        sg_name_pasted_character(advice, sizeof advice, file->text.data,
                                 (int)strtol(rest + 1, NULL, 10));
    lua_pushstring(L, advice);
    lua_concat(L, 2);
    lua_error(L);
    __builtin_unreachable();
}

/* The sandbox takes the text. */
static void include_own(lua_State *L, const char *path, sg_text text)
{
    sandbox *box = sandbox_of(L);
    soften_spaces(&text);
    char name[32];
    snprintf(name, sizeof name, "=#%zu", box->file_count);
    source_file file = {sg_strdup(path), text};
    *SG_APPEND(box->files, box->file_count) = file;
    if (text.data[0] == LUA_SIGNATURE[0])
        sg_sandbox_fail(L, place_in(&file, 1), "this is compiled Lua; only source text is read");
    int status = luaL_loadbufferx(L, text.data, text.length, name, "t");
    if (status == LUA_ERRSYNTAX)
        refuse_syntax(L);
    if (status != LUA_OK)
        lua_error(L);
    sg_globals_push_copy(L);
    lua_setupvalue(L, -2, 1);
    lua_call(L, 0, 1);
}

void sg_sandbox_include(lua_State *L, const char *path, const char *text, size_t length)
{
    if (length > (size_t)SG_LUA_FILE_MEGABYTES << 20)
        refuse_size(L, path);
    size_t mark = length >= 3 && memcmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    sg_text copy = {0};
    sg_text_add_bytes(&copy, text + mark, length - mark);
    include_own(L, path, copy);
}

typedef struct {
    const char *path, *text; /* with no text, the file is read */
} chunk;

static int run_chunk(lua_State *L)
{
    const chunk *c = lua_touserdata(L, 1);
    if (c->text) {
        sg_sandbox_include(L, c->path, c->text, strlen(c->text));
    } else {
        sg_text text = {0};
        sg_sandbox_read(L, c->path, &text);
        include_own(L, c->path, text);
    }
    return 1;
}

bool sg_sandbox_run_text(lua_State *L, const char *name, const char *text)
{
    lua_pushcfunction(L, run_chunk);
    lua_pushlightuserdata(L, &(chunk){name, text});
    return sg_sandbox_call(L, 1, 1);
}

bool sg_sandbox_run(lua_State *L, const char *path)
{
    return sg_sandbox_run_text(L, path, NULL);
}
