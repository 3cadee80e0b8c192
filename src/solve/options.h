/* What a run is asked to do: the flags of splitsolve, and what a host program may add. */
#ifndef SG_SOLVE_OPTIONS_H
#define SG_SOLVE_OPTIONS_H

#include "solve/input/input.h"
#include "solve/output/record.h"

#include <splitgen/table.h>

#define SG_DEFAULT_TOLERANCE 1e-8
enum { SG_MOST_SETS = 64 };

/* Start from zeros, which mean that nothing was given. All strings are borrowed. */
typedef struct {
    const char *problem;
    const char *scheme, *checkpoint, *resume, *diagnostics, *show, *axes;
    const char *outputs[SG_MOST_DESTINATIONS], *plots[SG_MOST_DESTINATIONS], *sets[SG_MOST_SETS];
    size_t output_count, plot_count, set_count;
    long steps, threads, samples;
    double tolerance, checkpoint_every;
    bool json, explain, reproducible, no_check;

    /* These have no flag. */
    const char *computed_show; /* whose formulas the run computes: `show`, or a checkpoint's */
    const char *text;          /* stands in for the problem's file */
    const sg_table *table;     /* stands in for `scheme` */
    const sg_host_value *host_values;
    size_t host_value_count;
} sg_solve_options;

typedef struct {
    const char *name;
    bool takes_value;
} sg_solve_flag;

enum { SG_SOLVE_FLAGS = 18 };
extern const sg_solve_flag sg_solve_flags[SG_SOLVE_FLAGS];

/* Takes a flag's name without its dashes, and NULL as the value of a switch. These two report their
 * own failures. */
bool sg_solve_option_set(sg_solve_options *options, const char *flag, const char *value);
bool sg_solve_options_agree(const sg_solve_options *options);

sg_destinations sg_destinations_of(const sg_solve_options *options);

#endif
