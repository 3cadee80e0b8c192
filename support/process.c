/* Child processes, never through a shell. */
#include "support/process.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

static int spawn(pid_t *child, const char *const *argv, sg_streams streams)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    FILE *const by_descriptor[] = {streams.in, streams.out, streams.err};
    for (int descriptor = 0; descriptor < 3; descriptor++)
        if (by_descriptor[descriptor])
            posix_spawn_file_actions_adddup2(&actions, fileno(by_descriptor[descriptor]),
                                             descriptor);

    /* We ignore these two, and a child would inherit that. */
    sigset_t defaults;
    sigemptyset(&defaults);
    sigaddset(&defaults, SIGPIPE);
    sigaddset(&defaults, SIGXFSZ);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigdefault(&attributes, &defaults);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF);

    int error = posix_spawnp(child, argv[0], &actions, &attributes, (char *const *)argv, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

int sg_process_run(const char *const *argv, sg_streams streams)
{
    if (streams.in && (fflush(streams.in) != 0 || fseek(streams.in, 0, SEEK_SET) != 0))
        return -1;
    fflush(NULL);
    /* We may have been started with SIGCHLD ignored, and then a child leaves no status. */
    struct sigaction earlier;
    sigaction(SIGCHLD, NULL, &earlier);
    if (earlier.sa_handler == SIG_IGN)
        signal(SIGCHLD, SIG_DFL);
    pid_t child;
    int status, error = spawn(&child, argv, streams);
    while (!error && waitpid(child, &status, 0) < 0)
        error = errno == EINTR ? 0 : errno;
    if (earlier.sa_handler == SIG_IGN)
        signal(SIGCHLD, SIG_IGN);
    if (error) {
        errno = error;
        return -1;
    }
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

bool sg_process_can_run(const char *name)
{
    const char *folders = getenv("PATH");
    for (folders = folders ? folders : "/bin:/usr/bin";; folders++) {
        int length = (int)strcspn(folders, ":");
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%.*s/%s", length ? length : 1, length ? folders : ".", name);
        if (access(path, X_OK) == 0)
            return true;
        if (!*(folders += length))
            return false;
    }
}
