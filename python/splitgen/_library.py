"""The functions of <splitgen/generator.h>. ctypes releases the GIL around each."""

import ctypes
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_long, c_size_t, c_void_p
from pathlib import Path
from typing import Any

_HERE = Path(__file__).resolve().parent

Signatures = dict[str, tuple[Any, list[Any]]]


def library_path(name: str) -> Path:
    """The build writes the file `_libraries`: the libraries' path from here, with {} for a name."""
    try:
        return _HERE / (_HERE / "_libraries").read_text("utf-8").strip().format(name)
    except FileNotFoundError:
        raise ImportError(f"{_HERE} is splitgen's source; run make and put build/python on "
                          "PYTHONPATH, or install it with pip") from None


def load(name: str, signatures: Signatures) -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(str(library_path(name)))
    except OSError as error:
        raise ImportError(f"cannot load lib{name}: {error}") from None
    for function, (result, arguments) in signatures.items():
        getattr(library, function).restype = result
        getattr(library, function).argtypes = arguments
    return library


Runner = CFUNCTYPE(c_int, c_void_p, c_char_p, c_int, c_long, POINTER(c_double))
Progress = CFUNCTYPE(None, c_void_p, c_char_p)


class Problem(ctypes.Structure):
    """An sg_gen_problem."""

    _fields_ = [("matrices", POINTER(c_double)), ("count", c_size_t), ("size", c_size_t),
                ("pauli_path", c_char_p), ("pauli", c_char_p), ("run", Runner),
                ("projects", c_int), ("noise", c_double), ("prices", POINTER(c_double)),
                ("progress", Progress), ("context", c_void_p)]


_gen = _scheme = c_void_p
_flags = _text = POINTER(c_char_p)
_schemes = POINTER(c_void_p)

generator = load("splitgen_generator", {
    "sg_gen_version": (c_char_p, []),
    "sg_gen_new": (_gen, [c_char_p]),
    "sg_gen_free": (None, [_gen]),
    "sg_gen_messages": (c_char_p, [_gen]),
    "sg_gen_interrupt": (None, [_gen]),
    "sg_gen_load": (c_int, [_gen, c_char_p, _schemes]),
    "sg_gen_parse": (c_int, [_gen, c_char_p, c_char_p, _flags, _schemes, c_size_t, _schemes]),
    "sg_gen_scheme_free": (None, [_scheme]),
    "sg_gen_name": (c_char_p, [_scheme]),
    "sg_gen_lua": (c_int, [_gen, _scheme, _text]),
    "sg_gen_check_with": (c_int, [_gen, _scheme, _flags, _text]),
    "sg_gen_summary": (c_int, [_gen, _scheme, _text]),
    "sg_gen_show": (c_int, [_gen, _scheme, _flags, _text]),
    "sg_gen_measure": (c_int, [_gen, _scheme, c_void_p, c_size_t, c_size_t, _flags, _text]),
    "sg_gen_measure_pauli": (c_int, [_gen, _scheme, c_char_p, c_char_p, _flags, _text]),
    "sg_gen_rank": (c_int, [_gen, POINTER(Problem), _schemes, c_size_t, _flags, _text]),
    "sg_gen_emit": (c_int, [_gen, _scheme, _flags, _text]),
    "sg_gen_table": (c_int, [_gen, _scheme, POINTER(c_void_p)]),
    "sg_gen_list": (c_int, [_gen, _schemes, c_size_t, _flags, _text]),
    "sg_gen_latex_table": (c_int, [_gen, _schemes, c_size_t, _flags, _text]),
    "sg_gen_refine": (c_int, [_gen, _scheme, c_int, _text]),
    "sg_gen_conditions": (c_int, [_gen, _scheme, _flags, _text]),
    "sg_gen_design": (c_int, [_gen, _scheme, _flags, _text]),
})
