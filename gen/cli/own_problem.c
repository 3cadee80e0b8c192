/* What `measure` and `rank` share. */
#include "cli/own_problem.h"

#include "cli/matrix_file.h"
#include "emit/json.h"
#include "rank/own_matrices.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

bool sg_add_matrix(sg_gen_problem *p, const char *path)
{
    size_t size = 0;
    double complex *matrix = sg_read_matrix(path, &size);
    bool agrees = matrix && (p->count == 0 || size == p->size);
    if (matrix && !agrees)
        sg_error("%s has %zu rows, but the first matrix has %zu", path, size, p->size);
    bool fits = agrees && sg_matrices_fit(p->count + 1, size);
    if (fits) {
        size_t bytes = size * size * sizeof *matrix;
        double complex *all = sg_realloc((double *)p->matrices, p->count + 1, bytes);
        memcpy(all + p->count++ * size * size, matrix, bytes);
        p->matrices = (const double *)all;
        p->size = size;
    }
    free(matrix);
    return fits;
}

json_t *sg_rows_of(const char *lines)
{
    json_t *rows = json_array();
    for (const char *end; (end = strchr(lines, '\n')); lines = end + 1)
        sg_json_append(rows, json_loadb(lines, (size_t)(end - lines), 0, NULL));
    return rows;
}
