/* A table of numbers as people save one. docs/data.md says which forms it reads. */
#ifndef SG_SOLVE_DATA_TABLE_H
#define SG_SOLVE_DATA_TABLE_H

#include "solve/data/cell.h"
#include "support/text.h"

enum { SG_DATA_MEGABYTES = 64, SG_MOST_DATA_LINES = 4000000 };

typedef struct {
    int line;
    char message[400];
} sg_data_error;

/* Fills in the error, and gives false. */
bool sg_data_fail(sg_data_error *error, int line, const char *format, ...) SG_PRINTF(3, 4);

typedef struct {
    const char *text; /* after the mark, in a comment */
    int number;
    bool comment;
} sg_line;

typedef struct {
    sg_line *lines; /* the titles, headings and comments, and then the rows */
    size_t headings, rows, columns;
    char separator;
    char mark; /* the decimal mark, once one has been read, and its line */
    int mark_line;
} sg_table;

/* Finds the rows of `text`, which it cuts into lines and goes on pointing to. Free the table
 * whatever the result. */
bool sg_table_read(char *text, size_t length, sg_table *table, sg_data_error *error);
void sg_table_free(sg_table *table);

/* The column with this heading, from 0; or -1 if there is none, and -2 if there are several. */
int sg_table_find(const sg_table *table, const char *name);

/* Fills in a number for each row. */
bool sg_table_column(sg_table *table, int column, double *values, sg_data_error *error);

static inline int sg_table_line(const sg_table *table, size_t row)
{
    return table->lines[table->headings + row].number;
}

#endif
