/* What every test program needs: cmocka, scratch files, running our programs, random numbers. */
#ifndef TEST_HELPERS_H
#define TEST_HELPERS_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "support/memory.h"
#include "support/text.h"

/* A test with no fixture. */
#define TEST(name) static void name(void **state __attribute__((unused)))

/* Strings from this file live until the program exits. `keep` does that for one from malloc. */
const char *keep(char *string);
#define formatted(...) keep(sg_format(__VA_ARGS__))

/* A path in a folder that is made on first use and removed at exit. */
const char *scratch_path(const char *name);
/* Writes a scratch file, and gives its path. */
const char *scratch_file(const char *name, const char *contents);
/* NULL if it cannot be read. */
const char *contents_of(const char *path);

typedef struct {
    int status;
    const char *out, *err;
} outcome;

/* Runs a program, from build/bin if it is there and otherwise from PATH. */
outcome run_argv(const char *const *argv);
#define run(...) run_argv((const char *const[]){__VA_ARGS__, NULL})

/* Uniform in [0, 1), from a state that the test seeds. */
double random_unit(uint64_t *state);

void check_near(double actual, double expected, double tolerance, const char *file, int line);
void check_contains(const char *text, const char *part, const char *file, int line);
void check_status(outcome result, int status, const char *file, int line);

/* NaN fails it. */
#define assert_near(actual, expected, tolerance)                                                   \
    check_near(actual, expected, tolerance, __FILE__, __LINE__)
#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)
/* Shows the program's messages when it fails. */
#define assert_status(result, status) check_status(result, status, __FILE__, __LINE__)

#endif
