/* A benchmark's results, as a table or as JSON lines. */
#ifndef SG_BENCH_REPORT_H
#define SG_BENCH_REPORT_H

#include "bench/measure.h"
#include "bench/options.h"
#include "common/results.h"

/* Such as "example1, nu = 0.03, t = 1, grid 512, series"; for the caller to free. */
char *sg_case_title(const sg_case *problem);

/* The values of --cost, ending with NULL, and the flows that it counts. */
extern const char *const sg_cost_names[];
long sg_cost_of(const sg_result *result, const sg_bench_options *options);

/* Reports it if the scheme has no such operator. */
bool sg_cost_suits(const sg_scheme *scheme, const sg_bench_options *options);

typedef struct {
    const char *scheme;
    int order;
    const char *problem, *floor; /* the latter says whose error a floor is */
} sg_table_heading;

/* The parts that do not depend on the kind of problem. */
void sg_print_rows(const sg_table_heading *heading, const sg_result *results, size_t count,
                   const sg_bench_options *options);
void sg_json_result(json_t *object, const sg_result *result, int operators,
                    const sg_bench_options *options);

void sg_print_table(const sg_trial *trial, const sg_result *results, size_t count,
                    const sg_bench_options *options);
void sg_print_json(const sg_trial *trial, const sg_result *result, const sg_bench_options *options);

#endif
