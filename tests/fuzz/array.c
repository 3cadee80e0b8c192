/* Fuzzes the readers of arrays that are our own: .npy files, and tables on a grid. */
#include "fuzz.h"

#include "solve/data/array.h"

#include <math.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *path = fuzz_file(data, size, size && data[0] == 0x93 ? "npy" : "csv");
    bool is_ours = !sg_is_binary_file(path) || (size > 5 && memcmp(data, "\x93NUMPY", 6) == 0);
    for (int dims = 0; is_ours && dims <= 3; dims++) {
        const sg_array_request request = {
            .dims = dims, .upper = {1, 1, 1}, .periodic = {true, false, true}};
        sg_data_array *array = sg_array_open(path, &request);
        size_t points = array ? array->shape[0] * array->shape[1] * array->shape[2] : 0;
        REQUIRE(points <= 1 << 24); /* a few uneven points may become a fine grid */
        sg_complex value;
        for (size_t i = 0; i < points && !sg_array_read(array, i, 1, &value); i++)
            REQUIRE(isfinite(value.re) && isfinite(value.im));
        sg_array_close(array);
    }
    fuzz_remove(path);
    return 0;
}
