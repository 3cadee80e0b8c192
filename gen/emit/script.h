/* What the Numba target takes from those for Python. */
#ifndef SG_EMIT_SCRIPT_H
#define SG_EMIT_SCRIPT_H

#include "emit/attempt.h"
#include "emit/template.h"

/* By sg_register. */
extern const char *const sg_script_states[];

/* As 0.5, or 0.5-0.25j. */
void sg_add_script_number(sg_text *out, mpc_srcptr z, const char *imaginary_unit);
/* The right side of an SG_AXPBY, and the end of its line. */
void sg_add_python_axpby(sg_text *out, const sg_action *action);

/* Binds the banner, a flag with the target's name, the words on its `states`, and what the
 * templates say of the callbacks. */
void sg_bind_script(sg_bindings *bindings, const sg_checked *scheme, const sg_schedule *schedule,
                    const char *target, const char *states);

#endif
