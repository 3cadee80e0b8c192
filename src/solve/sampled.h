/* What a summary says of the functions that could only be sampled. */
#ifndef SG_SOLVE_SAMPLED_H
#define SG_SOLVE_SAMPLED_H

enum { SG_MOST_ARGUMENTS = 6, SG_MOST_SAMPLED = 16 };

typedef struct {
    char name[64];
    int arguments;
    double spacing[SG_MOST_ARGUMENTS];
} sg_sampled_function;

typedef struct {
    sg_sampled_function function[SG_MOST_SAMPLED];
    int count;
} sg_sampled;

#endif
