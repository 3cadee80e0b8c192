/* A table of numbers as people save one. docs/data.md says which forms it reads. */
#ifndef SG_SOLVE_DATA_TABLE_H
#define SG_SOLVE_DATA_TABLE_H

#include "solve/data/numeral.h"
#include "support/text.h"

#include <stdint.h>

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
    int blanks_above; /* empty lines between this one and the one before */
    bool comment;
} sg_line;

/* What a line holds, when it is cut at some separator. */
typedef struct {
    size_t cells, numbers;
    uint64_t numeric; /* a bit for each of the first cells that is a number */
    size_t oddity;    /* cells of text, twice over if they start with a digit */
} sg_row_shape;

typedef struct {
    sg_line *lines; /* the titles, headings and comments, and then the rows */
    size_t headings, rows;
    size_t columns;     /* up to the last that is filled in most rows */
    sg_row_shape usual; /* of a row */
    char separator;
    bool row_names; /* the first column only labels the rows */
    int empty_cell; /* the last line below the headings that is only "", or 0 */
    double scale;   /* the common factor that MATLAB displays above the rows */
    char mark;      /* the decimal mark, once one has been read, and its line */
    int mark_line;
} sg_data_table;

/* table.c */

/* Finds the rows of `text`, which it cuts into lines and goes on pointing to. Free the table
 * whatever the result. */
bool sg_table_read(char *text, size_t length, sg_data_table *table, sg_data_error *error);
void sg_data_table_free(sg_data_table *table);

sg_row_shape sg_shape_of(const sg_line *line, char separator);

static inline int sg_table_line(const sg_data_table *table, size_t row)
{
    return table->lines[table->headings + row].number;
}

/* headings.c */

enum { SG_NO_COLUMN = -1, SG_SEVERAL_COLUMNS = -2 };

/* The column with this heading, from 0, which may be an empty one past `columns`. A heading in the
 * same case comes before one in another. */
int sg_table_find(const sg_data_table *table, const char *name);

/* The column of times, or SG_NO_COLUMN. */
int sg_table_find_time(const sg_data_table *table);

/* Whether the first column is an index or row names, as pandas and R write them. */
bool sg_table_has_row_names(const sg_data_table *table);

/* Whether the headings start with this one, and are more than the columns. */
bool sg_table_lacks_a_column(const sg_data_table *table, const char *first);

/* column.c */

/* Fills in a number for each row. With `is_complex` NULL they must be real; otherwise it is set if
 * any is written as a complex number. */
bool sg_table_column(sg_data_table *table, int column, double complex *values, bool *is_complex,
                     sg_data_error *error);

/* Every number, row by row, with its line. Both lists start as NULL, and the caller frees them. */
bool sg_table_samples(sg_data_table *table, double step, size_t *count, double complex **values,
                      int **lines, bool *is_complex, sg_data_error *error);

#endif
