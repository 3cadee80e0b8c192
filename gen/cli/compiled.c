/* Compiling a program against libsplitgen_bench, and becoming it. */
#include "cli/compiled.h"

#include "support/diagnostic.h"
#include "support/file.h"
#include "support/memory.h"
#include "support/process.h"
#include "support/program.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* No portable call runs a program whose file is gone, so the program removes its own. Interrupts
 * stay blocked until it has. */
static const char removal[] = "#include <signal.h>\n#include <stdio.h>\n#include <stdlib.h>\n"
                              "__attribute__((constructor)) static void remove_own_files(void)\n{\n"
                              "    sigset_t none;\n"
                              "    remove(getenv(\"SPLITGEN_BENCH_PROGRAM\"));\n"
                              "    remove(getenv(\"SPLITGEN_BENCH_FOLDER\"));\n"
                              "    sigemptyset(&none);\n"
                              "    sigprocmask(SIG_SETMASK, &none, NULL);\n}\n";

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

/* It returns only after an interrupt, or after reporting a failure. */
static void exec_program(const char *program, const char *folder, char *const *argv)
{
    sigset_t blocked, earlier;
    sigemptyset(&blocked);
    for (size_t i = 0; i < SG_COUNT(interrupts); i++)
        sigaddset(&blocked, interrupts[i]);
    sigprocmask(SIG_BLOCK, &blocked, &earlier);
    if (setenv("SPLITGEN_BENCH_PROGRAM", program, 1) || setenv("SPLITGEN_BENCH_FOLDER", folder, 1))
        sg_out_of_memory();
    if (access(program, F_OK) != 0)
        sg_error("the C compiler wrote no program; name another in CC");
    else if (!deferred && execv(program, argv) != 0)
        sg_error("cannot run the compiled benchmark: %s; name a folder that allows programs in "
                 "TMPDIR",
                 strerror(errno));
    sigprocmask(SIG_SETMASK, &earlier, NULL);
}

static void run_in(const char *folder, const sg_text *source, const char *library,
                   char *const *argv)
{
    char *file = sg_format("%s/bench.c", folder), *program = sg_format("%s/bench", folder);
    sg_text whole = {0};
    sg_text_printf(&whole, "#define _POSIX_C_SOURCE 200809L\n%s%s", sg_text_string(source),
                   removal);
    bool compiled = sg_file_write(file, &whole) == SG_EXIT_DONE && compile(file, library, program);
    sg_text_free(&whole);
    unlink(file);
    if (compiled)
        exec_program(program, folder, argv);
    unlink(program);
    free(file);
    free(program);
}

int sg_run_compiled(const sg_text *source, char *const *argv)
{
    char *library = find_library();
    if (!library)
        return SG_EXIT_UNUSABLE;
    const char *given = getenv("TMPDIR"), *parent = given && *given ? given : "/tmp";
    char *folder = sg_format("%s/splitgen-XXXXXX", parent);
    struct sigaction earlier[SG_COUNT(interrupts)];
    defer_interrupts(earlier);
    if (mkdtemp(folder)) {
        run_in(folder, source, library, argv);
        rmdir(folder);
    } else {
        sg_error("cannot make a folder in %s: %s; name another in TMPDIR", parent, strerror(errno));
    }
    free(folder);
    free(library);
    resume_interrupts(earlier);
    return SG_EXIT_FAILED;
}
