/* Whatever reads as a Pauli sum has terms that act, within the limits, and keeps them when tapered.
 */
#include "fuzz.h"

#include "pauli/pauli.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *path = fuzz_file(data, size, "txt");
    sg_pauli_sum sum;
    if (sg_pauli_read(&sum, path, NULL)) {
        REQUIRE(sum.count >= 1 && sum.qubits >= 1 && sum.qubits <= SG_MAX_QUBITS);
        sg_tapered_term *terms = sg_pauli_taper(&sum).terms;
        for (size_t j = 0; j < sum.count; j++) {
            REQUIRE(isfinite(sum.coefficients[j]) && sum.coefficients[j] != 0);
            REQUIRE(!terms || fabs(terms[j].coefficient) == fabs(sum.coefficients[j]));
            REQUIRE(!terms || terms[j].x || terms[j].z || terms[j].block_z);
        }
        free(terms);
    }
    sg_pauli_free(&sum);
    fuzz_remove(path);
    return 0;
}
