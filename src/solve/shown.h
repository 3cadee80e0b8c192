/* The items of --show. One that is a formula becomes a derived output, which only pictures get. */
#ifndef SG_SOLVE_SHOWN_H
#define SG_SOLVE_SHOWN_H

#include <stddef.h>

typedef enum {
    SG_VALUE,
    SG_MODULUS,
    SG_PHASE,
    SG_REAL,
    SG_IMAGINARY,
    SG_SPECTRUM,
    SG_DIAGNOSTIC
} sg_aspect;

/* "arg(u*v)" has the aspect SG_PHASE and the subject "u*v". "u*v" is its own subject. */
typedef struct {
    char *text, *subject;
    sg_aspect aspect;
} sg_shown_item;

typedef struct {
    size_t count;
    sg_shown_item *items;
} sg_shown_list;

/* output/shown.c: splits a list, which may be NULL, at the commas that are outside brackets. */
sg_shown_list sg_shown_read(const char *list);
void sg_shown_free(sg_shown_list *shown);

#endif
