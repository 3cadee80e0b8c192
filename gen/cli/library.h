/* How a command calls the public library. */
#ifndef SG_CLI_LIBRARY_H
#define SG_CLI_LIBRARY_H

#include <getopt.h>
#include <splitgen/generator.h>

/* The program's one sg_gen, whose messages go to standard error as they arise. */
sg_gen *sg_cli_gen(void);
void sg_cli_gen_free(void);

/* Flags in the library's form. Starts as {0}; `items` ends with NULL. */
typedef struct {
    const char **items;
    size_t count;
} sg_flag_list;

/* Adds the one of `options` that sg_flag_next has just given. */
void sg_flag_list_add(sg_flag_list *list, const struct option *options, int flag);
void sg_flag_list_free(sg_flag_list *list);

/* The filters that `list` and `rank` share. Their values are SG_FIRST_FILTER and more. */
enum { SG_FIRST_FILTER = 256, SG_SOLVER_FILTER = SG_FIRST_FILTER + 9 };
// clang-format off
#define SG_FILTER_OPTIONS \
    {"order", required_argument, NULL, SG_FIRST_FILTER + 0}, \
    {"operators", required_argument, NULL, SG_FIRST_FILTER + 1}, \
    {"forward", no_argument, NULL, SG_FIRST_FILTER + 2}, \
    {"real", no_argument, NULL, SG_FIRST_FILTER + 3}, \
    {"a", required_argument, NULL, SG_FIRST_FILTER + 4}, \
    {"b", required_argument, NULL, SG_FIRST_FILTER + 5}, \
    {"max-argument", required_argument, NULL, SG_FIRST_FILTER + 6}, \
    {"without", required_argument, NULL, SG_FIRST_FILTER + 7}, \
    {"assume", required_argument, NULL, SG_FIRST_FILTER + 8}, \
    {"solver", required_argument, NULL, SG_SOLVER_FILTER}, \
    {"cost", required_argument, NULL, SG_FIRST_FILTER + 10}
// clang-format on

/* Schemes named on the command line. */
typedef struct {
    sg_gen_scheme **items;
    size_t count;
} sg_scheme_list;

/* Loads each up to the NULL, and gives the worst status. Whatever that is, free the list. */
int sg_scheme_list_load(sg_scheme_list *list, char *const *names);
void sg_scheme_list_free(sg_scheme_list *list);

/* sg_file_write for a text that the library gave, which may be NULL for none. */
int sg_cli_write(const char *path, const char *text);

#endif
