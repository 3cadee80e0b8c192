/* Command-line flags and their values. Each function reports its own failure. */
#ifndef SG_SUPPORT_FLAGS_H
#define SG_SUPPORT_FLAGS_H

#include <getopt.h>
#include <stdbool.h>
#include <stddef.h>

/* getopt_long with our own messages: it gives '?' after reporting a bad flag.
 * `letters` lists the short flags, as for getopt, and must start with ':'. */
int sg_flag_next(int argc, char **argv, const char *letters, const struct option *options);

/* `flag` is the name to show in a message, such as "--grid". The bounds are inclusive. */
bool sg_flag_integer(const char *flag, const char *text, long least, long most, long *value);
bool sg_flag_real(const char *flag, const char *text, double least, double most, double *value);
/* A list with commas between, of at most `room` numbers. */
bool sg_flag_integers(const char *flag, const char *text, long least, long most, long *values,
                      size_t room, size_t *count);

/* The index of `text` among `choices`, which end with NULL. */
bool sg_flag_choice(const char *flag, const char *text, const char *const *choices, int *index);

/* For a flag, named without its dashes, that a library call does not take. Gives false. */
bool sg_flag_refuse(const char *command, const char *flag, const char *value);

#endif
