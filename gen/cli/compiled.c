/* Compiling a program against libsplitgen_bench, and becoming it. */
#include "cli/compiled.h"

#include "support/diagnostic.h"
#include "support/file.h"
#include "support/memory.h"
#include "support/process.h"
#include "support/program.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

extern char **environ;

static const int interrupts[] = {SIGINT, SIGTERM, SIGHUP};
static volatile sig_atomic_t deferred;

static void defer(int number)
{
    deferred = number;
}

static void defer_interrupts(struct sigaction *earlier)
{
    for (size_t i = 0; i < SG_COUNT(interrupts); i++) {
        sigaction(interrupts[i], NULL, &earlier[i]);
        if (earlier[i].sa_handler != SIG_IGN)
            sigaction(interrupts[i], &(struct sigaction){.sa_handler = defer}, NULL);
    }
}

static void resume_interrupts(const struct sigaction *earlier)
{
    for (size_t i = 0; i < SG_COUNT(interrupts); i++)
        sigaction(interrupts[i], &earlier[i], NULL);
    if (deferred)
        raise(deferred);
}

/* For the caller to free; or NULL, after reporting it. */
static char *find_library(void)
{
    char *programs = sg_program_folder();
    char *path = sg_format("%s/%s/libsplitgen_bench.so.0", programs ? programs : ".",
                           SG_LIBRARIES_FROM_PROGRAMS);
    char *library = realpath(path, NULL);
    if (!library) {
        sg_error("cannot find %s: %s", path, strerror(errno));
        sg_note("bench needs the runtime: build all of splitgen, with -DSPLITGEN_RUNTIME=ON");
    }
    free(programs);
    free(path);
    return library;
}

/* $CC may be several words, as in "ccache gcc". */
static bool compile(const char *source, const char *library, const char *program)
{
    const char *given = getenv("CC");
    char *command =
        sg_format("%s %s", given && given[strspn(given, " \t")] ? given : "cc", SG_BENCH_CFLAGS);
    char *libraries = sg_path_folder(library), *rest = NULL;
    const char *const tail[] = {"-w",       "-o",     program,    source,    library,
                                "-Xlinker", "-rpath", "-Xlinker", libraries, NULL};
    const char **words = NULL;
    size_t count = 0;
    for (char *word = strtok_r(command, " \t", &rest); word; word = strtok_r(NULL, " \t", &rest))
        *SG_APPEND(words, count) = word;
    for (size_t i = 0; i < SG_COUNT(tail); i++)
        *SG_APPEND(words, count) = tail[i];

    int status = sg_process_run(words, (sg_streams){.out = stderr});
    if (status < 0)
        sg_error("cannot run the C compiler '%s': %s; install one, or name it in CC", words[0],
                 strerror(errno));
    else if (status > 0 && !deferred)
        sg_error("the C compiler '%s' failed with status %d; name another in CC", words[0], status);
    free(words);
    free(libraries);
    free(command);
    return status == 0;
}

/* Gives a descriptor of the program, whose file is gone by then; or -1, after reporting why. */
static int build_in(const char *folder, const sg_text *source, const char *library)
{
    char *file = sg_format("%s/bench.c", folder), *program = sg_format("%s/bench", folder);
    int descriptor = -1;
    if (sg_file_write(file, source) == SG_EXIT_DONE && compile(file, library, program)) {
        descriptor = open(program, O_RDONLY | O_CLOEXEC);
        if (descriptor < 0)
            sg_error("the C compiler wrote no program; name another in CC");
    }
    unlink(file);
    unlink(program);
    free(file);
    free(program);
    return descriptor;
}

static int build(const sg_text *source, const char *library)
{
    const char *given = getenv("TMPDIR"), *parent = given && *given ? given : "/tmp";
    char *folder = sg_format("%s/splitgen-XXXXXX", parent);
    struct sigaction earlier[SG_COUNT(interrupts)];
    int descriptor = -1;
    defer_interrupts(earlier);
    if (mkdtemp(folder)) {
        descriptor = build_in(folder, source, library);
        rmdir(folder);
    } else {
        sg_error("cannot make a folder in %s: %s; name another in TMPDIR", parent, strerror(errno));
    }
    free(folder);
    resume_interrupts(earlier);
    return descriptor;
}

int sg_run_compiled(const sg_text *source, char *const *argv)
{
    char *library = find_library();
    if (!library)
        return SG_EXIT_UNUSABLE;
    int descriptor = build(source, library);
    free(library);
    if (descriptor >= 0) {
        fexecve(descriptor, argv, environ);
        sg_error("cannot run the compiled benchmark: %s; name a folder that allows programs in "
                 "TMPDIR",
                 strerror(errno));
        close(descriptor);
    }
    return SG_EXIT_FAILED;
}
