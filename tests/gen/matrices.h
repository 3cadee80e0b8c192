/* u' = (A(t) + B(t) + ...) u with random matrices that do not commute, each linear in t. */
#ifndef TEST_GEN_MATRICES_H
#define TEST_GEN_MATRICES_H

#include <splitgen/step.h>
#include <stdbool.h>
#include <stdint.h>

typedef enum {
    AUTONOMOUS,
    TIME_HELD_AT_A, /* A follows its clock, and the others hold their time at t_a */
    OWN_CLOCKS
} timing;

/* The order that one step shows as it shrinks toward rounding error. A scheme that assumes
 * something gets a drift and a kick. */
double observed_order(const sg_scheme *scheme, timing how, bool projected, uint64_t seed);

#endif
