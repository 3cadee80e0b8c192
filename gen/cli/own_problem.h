/* The user's problem, as the flags of `measure` and `rank` give it. */
#ifndef SG_CLI_OWN_PROBLEM_H
#define SG_CLI_OWN_PROBLEM_H

#include <jansson.h>
#include <splitgen/generator.h>
#include <stdbool.h>

/* Appends the matrix in a file to the problem's, which are then for the caller to free. Reports a
 * failure. */
bool sg_add_matrix(sg_gen_problem *problem, const char *path);

/* The objects on the lines of a library's result, as an array. */
json_t *sg_rows_of(const char *lines);

/* A problem file, whose runs are those of splitsolve. */
typedef struct sg_problem_file sg_problem_file;

/* Solves it well within the tolerance, up to `time`, or to its own last time if that is NaN, and
 * sets the problem's runs. `own` has the paths or names of the caller's schemes. Reports a failure,
 * and gives the exit status. Whatever that is, free *file. */
int sg_problem_file_open(sg_problem_file **file, sg_gen_problem *problem, const char *path,
                         double time, double tolerance, char *const *own);
void sg_problem_file_free(sg_problem_file *file);

#endif
