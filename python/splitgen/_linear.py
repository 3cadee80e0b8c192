"""The user's matrices and Pauli sums, in the forms that the library takes."""

import ctypes
import os
from typing import Any, Optional

from ._calls import Error, encode, encode_path

_MOST_ROWS, _MOST_ENTRIES = 1024, 2**26  # the library's limits, before a sparse matrix is filled in


def _size(matrix: Any) -> Optional[int]:
    """None unless it is square."""
    try:
        shape = getattr(matrix, "shape", None) or (len(matrix), *{len(row) for row in matrix})
    except TypeError:
        return None
    return int(shape[0]) if len(shape) == 2 and shape[0] == shape[1] else None


def _entries(matrix: Any) -> bytes:
    if hasattr(matrix, "shape"):
        import numpy as np
        dense = matrix.toarray() if hasattr(matrix, "toarray") else matrix
        return np.asarray(dense, complex).tobytes()
    parts = [part for row in matrix for z in map(complex, row) for part in (z.real, z.imag)]
    return bytes((ctypes.c_double * len(parts))(*parts))


def matrix_arguments(matrices: Any) -> tuple[Any, int, int]:
    """Their entries, their number and their size. Each may be dense or sparse."""
    matrices = list(matrices)
    size, *others = {_size(matrix) for matrix in matrices} or {None}
    if size is None or others:
        raise Error("splitgen: expected a list of square matrices of one size")
    if size > _MOST_ROWS or len(matrices) * size * size > _MOST_ENTRIES:
        raise Error(f"splitgen: matrices may have {_MOST_ROWS} rows and {_MOST_ENTRIES} entries in "
                    f"all, but got {len(matrices)} of {size} rows")
    data = b"".join(map(_entries, matrices))
    return (ctypes.c_double * (len(data) // 8)).from_buffer_copy(data), len(matrices), size


def pauli_arguments(pauli: Any) -> tuple[bytes, Optional[bytes]]:
    """A path, and the text if it is not that file's. The sum may be a path, such a text, a
    SparsePauliOp of Qiskit, a QubitOperator of OpenFermion, or pairs of a string and a number."""
    if isinstance(pauli, os.PathLike) or isinstance(pauli, str) and (
            os.path.exists(pauli) or len(pauli.split()) == 1):
        return encode_path(pauli), None
    if isinstance(pauli, str):
        return b"pauli", encode(pauli)
    try:
        if hasattr(pauli, "terms"):
            pauli = [("[" + " ".join(f"{letter}{qubit}" for qubit, letter in term) + "]", value)
                     for term, value in pauli.terms.items()]
        pairs = (pauli.to_list() if hasattr(pauli, "to_list")
                 else pauli.items() if hasattr(pauli, "items") else pauli)
        lines = [f"{complex(value)!r} {string}\n" for string, value in pairs]
    except (TypeError, ValueError) as error:
        raise Error("splitgen: a Pauli sum is a path, a text, an operator of Qiskit or "
                    f"OpenFermion, or pairs of a string and a number: {error}") from None
    return b"pauli", encode("".join(lines))
