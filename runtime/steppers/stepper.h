/* The inside of a stepper. */
#ifndef SG_STEPPERS_STEPPER_H
#define SG_STEPPERS_STEPPER_H

#include "splitgen/stepper.h"

#include <stdbool.h>

struct sg_stepper {
    sg_scheme scheme; /* its facts; the two functions in it are for this stepper alone to call */
    int (*steps)(const sg_stepper *self, const sg_system *system, void *u, double t, double h,
                 long n);
    int (*term)(const sg_stepper *self, const sg_system *system, int index, void *u, double t,
                double h);
    const sg_table *table; /* NULL for generated code */
};

/* As sg_stepper_wrap and sg_stepper_of_table, in the caller's own memory. */
sg_stepper sg_generated_stepper(const sg_scheme *scheme);
sg_stepper sg_table_stepper(const sg_table *table);

/* The flows of an sg_system, each of which calls run(ctx, index, u, stage). */
#define SG_DEFINE_FLOW(run, name, index)                                                           \
    static int name(void *ctx, void *u, const sg_stage *stage)                                     \
    {                                                                                              \
        return run(ctx, index, u, stage);                                                          \
    }
#define SG_DEFINE_FLOWS(run)                                                                       \
    SG_DEFINE_FLOW(run, flow_a, 0)                                                                 \
    SG_DEFINE_FLOW(run, flow_b, 1)                                                                 \
    SG_DEFINE_FLOW(run, flow_c, 2)                                                                 \
    SG_DEFINE_FLOW(run, flow_d, 3)                                                                 \
    SG_DEFINE_FLOW(run, flow_e, 4)                                                                 \
    SG_DEFINE_FLOW(run, flow_f, 5)                                                                 \
    SG_DEFINE_FLOW(run, flow_g, 6)                                                                 \
    SG_DEFINE_FLOW(run, flow_h, 7)
#define SG_DEFINED_FLOWS                                                                           \
    {                                                                                              \
        flow_a, flow_b, flow_c, flow_d, flow_e, flow_f, flow_g, flow_h                             \
    }

/* Whether any operator takes complex steps. */
bool sg_scheme_is_complex(const sg_scheme *scheme);

/* The schemes that the planner may choose, ending with NULL. The build takes them from schemes/. */
extern const sg_table *(*const sg_shortlist[])(void);

/* Those that it may choose where every step must go forward, as with noise. */
extern const sg_table *(*const sg_forward_schemes[])(void);

#endif
