/* The flags of splitsolve. */
#include "solve/options.h"

#include "support/diagnostic.h"
#include "support/flags.h"

#include <string.h>

enum { MOST_THREADS = 256 };

enum {
    TOL,
    STEPS,
    SCHEME,
    SET,
    THREADS,
    OUTPUT,
    PLOT,
    SHOW,
    AXES,
    DIAGNOSTICS,
    CHECKPOINT,
    CHECKPOINT_EVERY,
    RESUME,
    JSON,
    EXPLAIN,
    REPRODUCIBLE,
    NO_CHECK,
    SAMPLES
};

const sg_solve_flag sg_solve_flags[SG_SOLVE_FLAGS] = {
    [TOL] = {"tol", true},
    [STEPS] = {"steps", true},
    [SCHEME] = {"scheme", true},
    [SET] = {"set", true},
    [THREADS] = {"threads", true},
    [OUTPUT] = {"output", true},
    [PLOT] = {"plot", true},
    [SHOW] = {"show", true},
    [AXES] = {"axes", true},
    [DIAGNOSTICS] = {"diagnostics", true},
    [CHECKPOINT] = {"checkpoint", true},
    [CHECKPOINT_EVERY] = {"checkpoint-every", true},
    [RESUME] = {"resume", true},
    [JSON] = {"json", false},
    [EXPLAIN] = {"explain", false},
    [REPRODUCIBLE] = {"reproducible", false},
    [NO_CHECK] = {"no-check", false},
    [SAMPLES] = {"samples", true},
};

static bool append(const char **list, size_t *count, size_t room, int flag, const char *value)
{
    if (*count == room) {
        sg_error("--%s may be given at most %zu times", sg_solve_flags[flag].name, room);
        return false;
    }
    list[(*count)++] = value;
    return true;
}

static bool set_flag(sg_solve_options *o, int flag, const char *value)
{
    switch (flag) {
    case TOL:
        return sg_flag_real("--tol", value, 1e-15, 1, &o->tolerance);
    case STEPS:
        return sg_flag_integer("--steps", value, 1, 1000000000, &o->steps);
    case SAMPLES:
        return sg_flag_integer("--samples", value, 1, 1000000000000, &o->samples);
    case SCHEME:
        return (o->scheme = value);
    case SET:
        return append(o->sets, &o->set_count, SG_MOST_SETS, flag, value);
    case THREADS:
        return sg_flag_integer("--threads", value, 1, MOST_THREADS, &o->threads);
    case OUTPUT:
        return append(o->outputs, &o->output_count, SG_MOST_DESTINATIONS, flag, value);
    case PLOT:
        return append(o->plots, &o->plot_count, SG_MOST_DESTINATIONS, flag, value);
    case SHOW:
        return (o->show = value);
    case AXES:
        return (o->axes = value);
    case DIAGNOSTICS:
        return append(&o->diagnostics, &(size_t){o->diagnostics != NULL}, 1, flag, value);
    case CHECKPOINT:
        return (o->checkpoint = value);
    case CHECKPOINT_EVERY:
        return sg_flag_real("--checkpoint-every", value, 1e-3, 1e9, &o->checkpoint_every);
    case RESUME:
        return (o->resume = value);
    case JSON:
        return o->json = true;
    case EXPLAIN:
        return o->explain = true;
    case NO_CHECK:
        return o->no_check = true;
    default:
        return o->reproducible = true;
    }
}

bool sg_solve_option_set(sg_solve_options *options, const char *flag, const char *value)
{
    for (int i = 0; i < SG_SOLVE_FLAGS; i++) {
        if (strcmp(flag, sg_solve_flags[i].name) != 0)
            continue;
        if (value || !sg_solve_flags[i].takes_value)
            return set_flag(options, i, value);
        sg_error("--%s needs a value", flag);
        return false;
    }
    sg_error("there is no flag --%s", flag);
    return false;
}

bool sg_solve_options_agree(const sg_solve_options *o)
{
    const char *conflict = NULL;
    if (!o->problem)
        conflict = "expected a problem file; --help shows one";
    else if (o->steps && o->tolerance > 0)
        conflict = "--steps and --tol exclude each other: give one of them";
    else if (o->checkpoint_every > 0 && !o->checkpoint)
        conflict = "--checkpoint-every needs --checkpoint FILE";
    else if ((o->show || o->axes) && !o->plot_count)
        conflict = "--show and --axes need --plot FILE";
    if (conflict)
        sg_error("%s", conflict);
    return !conflict;
}

sg_destinations sg_destinations_of(const sg_solve_options *o)
{
    return (sg_destinations){.outputs = o->outputs,
                             .output_count = o->output_count,
                             .plots = o->plots,
                             .plot_count = o->plot_count,
                             .diagnostics = o->diagnostics,
                             .show = o->show,
                             .axes = o->axes};
}
