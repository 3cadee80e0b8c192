/* How every program starts and ends. */
#include "support/program.h"

#include "support/diagnostic.h"
#include "support/file.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* One is rewritten while a signal may read the other. */
static char interrupted_messages[2][256];
static volatile sig_atomic_t current_message;
static const char *program_path = "";

static bool (*defers)(void);
static volatile sig_atomic_t deferred;

void sg_program_may_defer(bool (*ask)(void))
{
    defers = ask;
}

static void on_interrupt(int number)
{
    if (defers && defers()) {
        deferred = number;
        return;
    }
    sg_outputs_remove_unfinished();
    const char *message = interrupted_messages[current_message];
    ssize_t ignored = write(STDERR_FILENO, message, strlen(message));
    (void)ignored;
    /* Dying of the signal itself tells make and the shell to stop too. */
    signal(number, SIG_DFL);
    raise(number);
}

static void catch_unless_ignored(int number)
{
    struct sigaction action;
    sigaction(number, NULL, &action);
    if (action.sa_handler != SIG_IGN)
        sigaction(number, &(struct sigaction){.sa_handler = on_interrupt, .sa_flags = SA_RESTART},
                  NULL);
}

void sg_program_reached(const char *place)
{
    snprintf(interrupted_messages[!current_message], sizeof *interrupted_messages,
             "%.100s: interrupted%s%.100s\n", sg_program_name(), place ? " at " : "",
             place ? place : "");
    current_message = !current_message;
}

void sg_program_start(const char *path)
{
    const char *slash = strrchr(path, '/');
    program_path = path;
    sg_set_program_name(slash ? slash + 1 : path);
    sg_program_reached(NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    catch_unless_ignored(SIGINT);
    catch_unless_ignored(SIGTERM);
    catch_unless_ignored(SIGHUP);
    atexit(sg_outputs_remove_unfinished);
}

int sg_program_finish(int status)
{
    errno = 0;
    bool is_written = fflush(stdout) == 0 && !ferror(stdout);
    if (deferred) {
        signal(deferred, SIG_DFL);
        raise(deferred);
    }
    if (is_written)
        return status;
    sg_error("cannot write to standard output: %s",
             errno ? strerror(errno) : "the pipe is closed or the disk is full");
    return status ? status : SG_EXIT_FAILED;
}

void sg_print_version(void)
{
    printf("%s %s\n", sg_program_name(), SG_VERSION);
}

/* As a shell would have found a program that it ran by its name alone. */
static char *find_on_path(const char *name)
{
    const char *folders = getenv("PATH");
    while (folders) {
        int length = (int)strcspn(folders, ":");
        char *guess = sg_format("%.*s%s%s", length, folders, length ? "/" : "", name);
        char *path = access(guess, X_OK) == 0 ? realpath(guess, NULL) : NULL;
        free(guess);
        if (path)
            return path;
        folders = folders[length] ? folders + length + 1 : NULL;
    }
    return NULL;
}

char *sg_program_folder(void)
{
    char *path = realpath("/proc/self/exe", NULL); /* only Linux has it */
    if (!path)
        path =
            strchr(program_path, '/') ? realpath(program_path, NULL) : find_on_path(program_path);
    if (!path)
        return NULL;
    char *folder = sg_path_folder(path);
    free(path);
    return folder;
}
