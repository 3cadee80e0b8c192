/* A scheme of every kind, and how the tests of the targets emit one. */
#ifndef TEST_TARGETS_FIXTURES_H
#define TEST_TARGETS_FIXTURES_H

#include "helpers.h"

#include <stdbool.h>

typedef struct {
    const char *name; /* in schemes/ here, or else in the catalogue */
    int order, operators;
    long steps; /* on the test problem, its order shows from so many steps to twice as many */
    bool nonreal, gradient, processed;
} kind;

/* The last has a NULL name. */
extern const kind kinds[];

bool suits_sundials(const kind *k);

/* The argument that names this scheme to splitgen. */
const char *scheme_argument(const char *name);

/* Emits into the scratch file `file`, and gives its path. `precision` may be NULL. */
const char *emit(const char *scheme, const char *target, const char *precision, const char *file);

/* Runs a program that must succeed and print no message, and gives its output. */
const char *output_of_argv(const char *const *argv);
#define output_of(...) output_of_argv((const char *const[]){__VA_ARGS__, NULL})

#endif
