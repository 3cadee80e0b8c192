/* The end of a C header: the function that describes the scheme at run time. */
#ifndef SG_EMIT_C_DESCRIPTION_H
#define SG_EMIT_C_DESCRIPTION_H

#include "emit/c_writer.h"
#include "emit/schedule.h"

/* The spare states that a weighted sum needs. */
enum { SG_WORK_STATES = 2 };

/* Writes sg_NAME_scheme, which points to sg_NAME_steps and sg_NAME_term_. */
void sg_c_describe(const sg_c_writer *w, const sg_checked *scheme, const sg_schedule *schedule);

#endif
