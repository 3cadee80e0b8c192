/* A formula can hide a peak or a band between any samples, but only where the argument of one of
 * its sharp operations comes near to 0, or to a corner of a table. Those arguments are its guards.
 */
#ifndef SG_FEATURES_GUARDS_H
#define SG_FEATURES_GUARDS_H

#include "equation/pde.h"
#include "expr/interval.h"

enum { SG_MAX_GUARDS = 32 };

typedef struct {
    const sg_expr *tree;
    double gentle;         /* a change between two samples that hides nothing */
    const sg_expr *call;   /* whose corners are its levels; or NULL, and then 0 is */
    int argument, lines;   /* the tree's place in that call, which is sampled on so many lines */
    const double *through; /* all the arguments, for each line */
    sg_levels levels;
    sg_interval known; /* the range over which those have been found */
} sg_guard;

/* Start from zeros. */
typedef struct {
    size_t count;
    sg_guard guard[SG_MAX_GUARDS];
    bool has_overflowed, switches_on_fields;
} sg_guards;

/* Adds those of a pointwise tree that vary in space; or with `in_time`, those that vary in time, in
 * its reductions too. Such guards cross their levels, and do not just touch them. */
void sg_add_guards(sg_forest *f, const sg_pde *pde, const sg_expr *e, bool in_time,
                   sg_guards *guards);

/* Makes sure that a guard has its levels over this range. It may leave the pool failed. */
void sg_extend_levels(sg_pool *pool, sg_guard *guard, sg_interval range);

/* The share of the way from a to b at which a guard meets a level, which it must cross. */
double sg_share_to_level(const sg_guard *guard, double a, double b);

/* As bits, the axes along which the tree is more than a polynomial in its fields and their
 * derivatives. */
unsigned sg_axes_to_refine(const sg_expr *e);

#endif
