/* The cap on the time that a user's Lua code may take. A hook alone cannot stop one long library
 * call, such as a pattern match that backtracks, so a timer signal drives this. */
#include "support/watchdog.h"

#include "support/diagnostic.h"
#include "support/file.h"

#include <lauxlib.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define STRING(x) #x
#define LIMIT_MESSAGE(seconds)                                                                     \
    "runs past the limit of " STRING(seconds) " seconds; look for a loop that does not end"

enum { TICKS_PER_SECOND = 4, ALLOWED_TICKS = SG_LUA_SECONDS * TICKS_PER_SECOND, GRACE_TICKS = 2 };

static lua_State *_Atomic watched;
static const char *_Atomic watched_file;
static atomic_int ticks;
static int depth;

static void raise_limit(lua_State *L, lua_Debug *frame)
{
    (void)frame;
    luaL_error(L, LIMIT_MESSAGE(SG_LUA_SECONDS));
}

static void say(const char *string)
{
    ssize_t ignored = write(STDERR_FILENO, string, strlen(string));
    (void)ignored;
}

static void on_tick(int number)
{
    (void)number;
    lua_State *L = watched;
    if (!L || ++ticks <= ALLOWED_TICKS)
        return;
    /* Firing at every instruction, the hook also fires again after each pcall that catches it. */
    lua_sethook(L, raise_limit, LUA_MASKCOUNT, 1);
    if (ticks > ALLOWED_TICKS + GRACE_TICKS) {
        say(watched_file);
        say(":1: " LIMIT_MESSAGE(SG_LUA_SECONDS) ", or a pattern that backtracks\n");
        sg_outputs_remove_unfinished();
        _exit(SG_EXIT_UNUSABLE);
    }
}

static void start_ticking(void)
{
    static bool ticking;
    if (ticking)
        return;
    ticking = true;
    sigaction(SIGVTALRM, &(struct sigaction){.sa_handler = on_tick, .sa_flags = SA_RESTART}, NULL);
    /* A timer on the whole process would coarsen its CPU clock, which times the solvers. */
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGVTALRM};
    struct timespec tick = {.tv_nsec = 1000000000 / TICKS_PER_SECOND};
    timer_t timer;
    if (timer_create(CLOCK_THREAD_CPUTIME_ID, &event, &timer) != 0 ||
        timer_settime(timer, 0, &(struct itimerspec){tick, tick}, NULL) != 0)
        sg_warning("cannot start the timer that stops a Lua file that never ends");
}

void sg_watchdog_start(lua_State *L, const char *file)
{
    if (depth++ > 0)
        return;
    start_ticking();
    if (lua_gethook(L))
        lua_sethook(L, NULL, 0, 0);
    atomic_store_explicit(&ticks, 0, memory_order_relaxed);
    atomic_store_explicit(&watched_file, file, memory_order_relaxed);
    atomic_store_explicit(&watched, L, memory_order_release);
}

void sg_watchdog_stop(void)
{
    if (--depth == 0)
        atomic_store_explicit(&watched, NULL, memory_order_release);
}
