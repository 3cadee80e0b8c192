/* The one loop that steps an integrator. All that looks at the solution, or ends the run, is a
 * monitor on its dense output. */
#ifndef SG_RUN_MARCH_H
#define SG_RUN_MARCH_H

#include "integrators/integrator.h"

typedef sg_status sg_hook(void *ctx, sg_failure *error);

/* Any member may be NULL, but the first two go together. */
typedef struct {
    double (*next_time)(const void *ctx); /* infinity after the last */
    sg_status (*at_time)(void *ctx, double t, sg_failure *error);
    sg_hook *before_start; /* each time that the integrator starts afresh */
    sg_hook *before_steps; /* when nothing is due, so that the run could be saved or taken back */
    sg_hook *after_steps;
} sg_monitor;

typedef struct {
    sg_grid *grid;
    sg_integrator *integrator;
    const sg_accuracy *accuracy;
    sg_progress *progress;
    const double *end;                /* which a monitor may bring forward */
    long steps;                       /* equal ones over the whole span; or 0 */
    const sg_monitor *const *monitor; /* in the order of their calls, and then NULL */
    void *ctx;

    /* Monitors may set these. */
    bool single;       /* call them after every step */
    bool halted;       /* return as soon as may be; the next call carries on */
    double event_time; /* a step must end there, if it is still ahead */

    bool stepping;     /* the integrator has been started; clear it to take the steps back */
    bool is_recovered; /* integrator->state is the solution at state_time */
    double state_time;
    sg_leg leg;
    /* When the pace was last judged; and whether the steps have vanished before. */
    double paced_time;
    long paced_step;
    bool has_vanished;
} sg_march;

/* Until no monitor has a time left, or one halts it. */
sg_status sg_march_on(sg_march *march, sg_failure *error);

/* Makes integrator->state the solution at t, which is within the last step. */
sg_status sg_march_recover(sg_march *march, double t, sg_failure *error);

/* The same, and gives its values. */
sg_status sg_values_at(sg_march *march, double t, double **values, sg_failure *error);

#endif
