/* The benchmark program as a function, for the main that is generated around a scheme. */
#ifndef SG_BENCH_H
#define SG_BENCH_H

#include <splitgen/step.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Runs the schemes on one problem, as the flags ask. It prints, and gives the exit status. */
int sg_bench_main(int argc, char **argv, const sg_scheme *const *schemes, size_t count);

#ifdef __cplusplus
}
#endif

#endif
