/* The steps of a convergence study, which its files share. */
#ifndef SG_SIMULATION_CONVERGENCE_STUDY_H
#define SG_SIMULATION_CONVERGENCE_STUDY_H

#include "simulation/refinement.h"

/* The least bound that an integrator is given. */
#define SG_TIGHTEST 1e-15

/* convergence_study.c */

/* The run that has just ended becomes the answer, or the check. */
void sg_adopt_run(sg_simulation *s, sg_record *role);

void sg_conclude(sg_simulation *s, sg_outcome outcome, double estimate);

/* next_run.c */
void sg_ask_for_answer(sg_simulation *s, sg_setup setup);
void sg_ask_for_check(sg_simulation *s, sg_setup setup);
void sg_ask_for_usual_check(sg_simulation *s);

/* Each of these asks for a run if one is possible and may help, and gives whether it has. */
bool sg_try_capturing(sg_simulation *s);
bool sg_try_refining(sg_simulation *s, const sg_record *run, double error, double tighter);
bool sg_try_tightening(sg_simulation *s);
bool sg_try_finer_check(sg_simulation *s);

/* A field that decays and then amplifies itself takes the errors of its trough along, and may even
 * come back with the wrong sign. This repeats such a run, with errors held to the present sizes. */
bool sg_try_relative(sg_simulation *s, const sg_record *run, bool if_self_driven);

/* failure.c: after a run that blew up, or that needs too many steps. */
sg_status sg_assess_failure(sg_simulation *s, sg_status status, sg_failure *error);

/* equal_steps.c: all of sg_assess_run, where the user has fixed the steps. */
sg_status sg_assess_equal_steps(sg_simulation *s, sg_status status, sg_failure *error);

#endif
