/* Whatever reads as a matrix has a size within the limit, and finite entries. */
#include "fuzz.h"

#include "cli/matrix_file.h"
#include "rank/own_matrices.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *path = fuzz_file(data, size, "mtx");
    size_t rows = 0;
    double complex *matrix = sg_read_matrix(path, &rows);
    REQUIRE(!matrix || (rows >= 1 && rows <= SG_MAX_MATRIX_SIZE));
    for (size_t i = 0; matrix && i < rows * rows; i++)
        REQUIRE(isfinite(creal(matrix[i])) && isfinite(cimag(matrix[i])));
    free(matrix);
    fuzz_remove(path);
    return 0;
}
