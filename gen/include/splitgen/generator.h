/* libsplitgen_generator: loads, verifies, analyses, designs and emits splitting schemes.
 * C99 and C++.
 *
 * No call prints, exits, handles a signal or depends on the locale. A call works through an sg_gen,
 * which keeps its messages and its text. Each thread needs its own sg_gen; schemes may be shared.
 *
 * A function that gives an int gives one of the statuses below, and any but SG_GEN_OK comes with
 * a message. It sets its result to NULL on failure, unless it says otherwise. A resulting text
 * belongs to the sg_gen, is UTF-8, and lasts until the next call through it. A NULL argument is
 * SG_GEN_UNUSABLE unless it is allowed by name, and no argument is kept after the call.
 *
 * `flags` are those of a command, without their dashes, as in {"target=fortran", "precision=quad",
 * NULL}. A switch has no `=`, and a NULL list is empty. */
#ifndef SG_GENERATOR_H
#define SG_GENERATOR_H

#include <splitgen/control.h>
#include <splitgen/table.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

/* Grows by 1 with each release that adds to this header. Nothing is ever taken away. */
#define SG_GEN_VERSION 2

enum {
    SG_GEN_OK = 0,
    SG_GEN_FAILED = 1,   /* a claim is false, or a computation failed */
    SG_GEN_UNUSABLE = 2, /* the input or the call cannot be used */
    /* Every handle stays usable, but some of the memory that the call had taken is lost. */
    SG_GEN_NO_MEMORY = 3,
    SG_GEN_INTERRUPTED = 4
};

typedef struct sg_gen sg_gen;
typedef struct sg_gen_scheme sg_gen_scheme;

/* The release of the library that is running, such as "0.1.0". */
const char *sg_gen_version(void);

/* Calls */

/* `program` starts each message that has no place in a file; NULL means "splitgen". Gives NULL if
 * memory ran out. */
sg_gen *sg_gen_new(const char *program);
/* NULL is allowed. Schemes outlive the sg_gen that loaded them. */
void sg_gen_free(sg_gen *gen);

/* What the last call had to say, as the command line prints it: the refusal after a failure, and
 * otherwise any warnings and what a Lua file printed. Each line ends in '\n', and an indented one
 * adds to the line before. It is cut off after a megabyte, and never NULL. */
const char *sg_gen_messages(const sg_gen *gen);

/* Also passes each line, without its '\n', to `listener` as it arises; NULL ends that. The listener
 * must not call this library. */
void sg_gen_listen(sg_gen *gen, void (*listener)(void *context, const char *line), void *context);

/* Has the call that is running, or else the next, end soon with SG_GEN_INTERRUPTED. This alone may
 * be called from another thread, or from a signal handler. */
void sg_gen_interrupt(sg_gen *gen);

/* Loading. This runs Lua in the sandbox and keeps every text that was read, so later changes to the
 * files have no effect. A false claim is no failure here. */

/* A path if it has a '/' or ends in ".lua", and otherwise a name in the catalogue. */
int sg_gen_load(sg_gen *gen, const char *name_or_path, sg_gen_scheme **scheme);

/* Takes `lua` for the text of a file at `path`, which names the scheme, stands in messages and need
 * not exist. In it, `use` gives parts[i] for names[i]. With a `count` of 0, both may be NULL. */
int sg_gen_parse(sg_gen *gen, const char *path, const char *lua, const char *const *names,
                 sg_gen_scheme *const *parts, size_t count, sg_gen_scheme **scheme);

/* NULL is allowed. No other call may be using the scheme. */
void sg_gen_scheme_free(sg_gen_scheme *scheme);

/* These strings last as long as the scheme. */
const char *sg_gen_name(const sg_gen_scheme *scheme);
/* The path of source `index`, the scheme's own being 0 and then those it uses; NULL past the last.
 */
const char *sg_gen_source(const sg_gen_scheme *scheme, size_t index);

/* The scheme as one Lua file, which holds whatever it uses from outside the catalogue. */
int sg_gen_lua(sg_gen *gen, const sg_gen_scheme *scheme, const char **lua);

/* Verifying. The first of these calls on a scheme tests its order conditions in MPFR, and each
 * repeats the messages of that test. A false claim gives SG_GEN_FAILED. */

/* The object of `splitgen check --json`; also for a false claim. */
int sg_gen_check(sg_gen *gen, sg_gen_scheme *scheme, const char **json);

/* As `splitgen check`, without the scheme's name before the text; also for a false claim. */
int sg_gen_check_with(sg_gen *gen, sg_gen_scheme *scheme, const char *const *flags,
                      const char **text);

/* As `splitgen show`, but for --plot; also for a false claim. */
int sg_gen_show(sg_gen *gen, sg_gen_scheme *scheme, const char *const *flags, const char **text);

/* As `splitgen measure --json`, with the flags time, steps and tol. `matrices` holds `count` of
 * them, one for each operator, each of `size` rows. An entry is a real and an imaginary part. */
int sg_gen_measure(sg_gen *gen, sg_gen_scheme *scheme, const double *matrices, size_t count,
                   size_t size, const char *const *flags, const char **json);

/* The same with --pauli. The sum is `text`, for which `path` stands in messages; or, if that is
 * NULL, it is in the file at `path`. */
int sg_gen_measure_pauli(sg_gen *gen, sg_gen_scheme *scheme, const char *path, const char *text,
                         const char *const *flags, const char **json);

/* One line on the order that it has, its flows and its digits; also for a false claim. */
int sg_gen_summary(sg_gen *gen, sg_gen_scheme *scheme, const char **text);

/* As `splitgen emit`, with its flags but for -o and --depfile. It is SG_GEN_FAILED if the
 * conditions hold to fewer digits than the precision needs. */
int sg_gen_emit(sg_gen *gen, sg_gen_scheme *scheme, const char *const *flags, const char **text);

/* The scheme as data for sg_table_steps, refused like double precision above. The table lasts as
 * long as the scheme, and any number of threads may read it. */
int sg_gen_table(sg_gen *gen, sg_gen_scheme *scheme, const sg_table **table);

/* sg_control_advance for a table. It gives the statuses of control.h and of the callbacks, and
 * SG_EINVALID for a NULL argument other than u. */
int sg_gen_advance(sg_control *control, const sg_table *table, const sg_system *system, void *u,
                   double *t, double end);

/* Comparing. These verify their `count` schemes anew. With none, `schemes` may be NULL. */

/* As `splitgen list`, but for --write-index. A false claim is SG_GEN_FAILED, and is listed. */
int sg_gen_list(sg_gen *gen, sg_gen_scheme *const *schemes, size_t count, const char *const *flags,
                const char **text);

/* What sg_gen_rank runs schemes on. Start from zeros, and set `matrices`, `pauli_path` or `run`. */
typedef struct {
    const double *matrices; /* as for sg_gen_measure */
    size_t count, size;     /* with `run`, count its flows; or 0 if it takes any scheme as it is */
    const char *pauli_path, *pauli; /* as for sg_gen_measure_pauli */

    /* Takes so many equal steps of the catalogue's scheme `name`, or of schemes[given] if that is
     * not negative, and sets their error. It gives SG_GEN_OK; or SG_GEN_UNUSABLE to leave the
     * scheme out; or anything else to end the call. It may use this library through another sg_gen.
     */
    int (*run)(void *context, const char *name, int given, long steps, double *error);
    int projects; /* `run` projects after each step of a complex scheme, so no flows merge there */
    double noise; /* the error of what `run` takes for the solution */

    const double *prices; /* of a flow of each operator, in place of --cost; or NULL */
    /* Gets a line now and then in a long call; or NULL. */
    void (*progress)(void *context, const char *line);
    void *context;
} sg_gen_problem;

/* As `splitgen rank`, with the flags time, tol and json, and the filters. In place of --plot, the
 * switch "curves" adds runs to the first records. */
int sg_gen_rank(sg_gen *gen, const sg_gen_problem *problem, sg_gen_scheme *const *schemes,
                size_t count, const char *const *flags, const char **text);

/* As `splitgen table`, but for -o. */
int sg_gen_latex_table(sg_gen *gen, sg_gen_scheme *const *schemes, size_t count,
                       const char *const *flags, const char **latex);

/* New schemes. Each comes as the text of a Lua file. */

/* Takes a rounded table to `digits`, from 6 to 1000, by Newton's method. `scheme` is unchanged. */
int sg_gen_refine(sg_gen *gen, const sg_gen_scheme *scheme, int digits, const char **lua);

/* As `splitgen design`, but for -o, on all of OpenMP's threads. Unless it is NULL, `start` stands
 * for --from. */
int sg_gen_design(sg_gen *gen, const sg_gen_scheme *start, const char *const *flags,
                  const char **lua);

/* The order conditions that such a search solves, as `splitgen conditions`, but for -o. */
int sg_gen_conditions(sg_gen *gen, const sg_gen_scheme *start, const char *const *flags,
                      const char **text);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif

#endif
