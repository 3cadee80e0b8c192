/* The cells of a line of a data file, and the numbers in them. */
#ifndef SG_SOLVE_DATA_CELL_H
#define SG_SOLVE_DATA_CELL_H

#include <stdbool.h>
#include <stddef.h>

enum { SG_MOST_COLUMNS = 1000 };

typedef struct {
    const char *text; /* not terminated */
    size_t length;
} sg_cell;

/* Cuts a line at each separator outside quotes, into at most SG_MOST_COLUMNS cells, and counts them
 * up to the last that is not empty. A space stands for any run of blanks. Blanks and quotes around
 * a cell are dropped, and so is a comment from # on. */
size_t sg_cells_split(const char *line, char separator, sg_cell *cells);

/* Reads a finite number, and gives its decimal mark in *mark: '.', ',' or 0. */
bool sg_cell_number(sg_cell cell, double *value, char *mark);

/* Whether a heading is this name, in any case, with or without a unit in brackets after it. */
bool sg_cell_is_named(sg_cell cell, const char *name);

#endif
