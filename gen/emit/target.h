/* The targets of `splitgen emit`. Each is one function from a verified scheme to text. */
#ifndef SG_EMIT_TARGET_H
#define SG_EMIT_TARGET_H

#include "load/summary.h"

typedef enum { SG_FLOAT, SG_DOUBLE, SG_LONG_DOUBLE, SG_QUAD } sg_precision;

/* By sg_precision, and ending with NULL. */
extern const char *const sg_precision_names[];
/* What generated names start with, by sg_precision. */
extern const char *const sg_precision_prefixes[];

/* Gives NULL, or the reason why the target cannot express this scheme. */
typedef const char *sg_emitter(sg_text *out, const sg_checked *scheme, sg_precision precision);

typedef struct {
    const char *name;
    sg_emitter *emit;
    /* Bit p for each sg_precision that it offers; 0 if it writes the digits as they are. */
    unsigned precisions;
    bool any_operators; /* it can write sweeps */
} sg_target;

/* The first is the default, and the last has a NULL name. */
extern const sg_target sg_targets[];

/* Reports a scheme whose numbers do not fill the precision, or pass it. Gives the exit status. */
int sg_check_precision(const sg_checked *scheme, const char *target, sg_precision precision);

/* Reports that the target cannot express the scheme, and gives the exit status. */
int sg_refuse_target(const sg_checked *scheme, const char *target, const char *why);

/* Whether it calls flows beyond those of its operators, and of B with a gradient. */
bool sg_has_further_flows(const sg_checked *scheme);

/* Emits a verified scheme, or reports why it cannot be. Gives the exit status. */
int sg_emit(sg_text *out, const sg_checked *scheme, const sg_target *target,
            sg_precision precision);

/* The same as sweeps through any number of operators. */
int sg_emit_sweeps(sg_text *out, const sg_checked *scheme, const sg_target *target,
                   sg_precision precision);

/* What every generated file opens with: lines on the scheme and the command, each between `start`
 * and a newline. `add_text` writes the user's own words, made safe for the target's comments. */
void sg_add_banner(sg_text *out, const sg_checked *scheme, const char *target,
                   sg_precision precision, const char *start,
                   void add_text(sg_text *, const char *));

/* The digits of x, correctly rounded for the precision and always with a point or an exponent. */
void sg_add_decimal(sg_text *out, mpfr_srcptr x, sg_precision precision);

sg_emitter sg_emit_c, sg_emit_cpp, sg_emit_fortran, sg_emit_python, sg_emit_jax, sg_emit_numba,
    sg_emit_julia, sg_emit_sundials, sg_emit_table, sg_emit_json, sg_emit_latex;

#endif
