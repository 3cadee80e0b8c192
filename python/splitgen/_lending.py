"""NumPy arrays and Python functions, lent to the formulas of a problem."""

import inspect
from collections.abc import Callable
from ctypes import CFUNCTYPE, POINTER, c_double, c_int, c_size_t, c_void_p
from typing import Any

import numpy as np

from ._calls import Error, encode
from ._labels import labelled

Function = CFUNCTYPE(c_int, c_void_p, c_size_t, POINTER(c_void_p), c_void_p)
_ma: Any = np.ma  # which NumPy has no types for


def arguments_of(function: Callable[..., Any]) -> int:
    if isinstance(function, np.ufunc):
        return function.nin
    if isinstance(function, np.vectorize):
        return arguments_of(function.pyfunc)
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return 1
    return sum(p.kind <= p.POSITIONAL_OR_KEYWORD and p.default is p.empty for p in parameters)


def _numbers(values: Any) -> Any:
    """As doubles, real or complex, with NaN for what is masked."""
    if type(values) is np.ndarray and values.dtype in (np.float64, np.complex128):
        return values.copy()
    masked = _ma.asarray(values)
    if masked.dtype.kind not in "biufcO":
        raise TypeError(f"{masked.dtype} is not a type of number")
    try:
        return masked.astype(complex if masked.dtype.kind == "c" else float).filled(np.nan)
    except TypeError:  # such as mpmath's complex numbers
        return masked.astype(complex).filled(np.nan)


def _doubles(address: int, count: int) -> Any:
    memory: Any = (c_double * count).from_address(address) if count else bytearray()
    return np.frombuffer(memory)


def _is_complex(function: Callable[..., Any], arity: int) -> bool:
    for points in 0, 1:
        try:
            with np.errstate(all="ignore"):
                return bool(np.iscomplexobj(_numbers(function(*np.full((arity, points), 0.5)))))
        except Exception:  # it may need a point, or another one; a real fault shows in the run
            pass
    return False


class Loans:
    """Keeps alive what it lends. No exception can pass through C, so they wait in `errors`."""

    def __init__(self, library: Any, handle: c_void_p) -> None:
        self._library, self._handle = library, handle
        self._lent: list[Any] = []
        self.labels: dict[str, str] = {}  # what the caller knows each array as
        self.errors: list[BaseException] = []

    def array(self, name: str, values: Any, label: str) -> None:
        values, axes = labelled(values, label)
        try:
            array = np.ascontiguousarray(_numbers(values))
        except (TypeError, ValueError):
            raise Error(f"splitgen: {label} is not an array of numbers") from None
        if not np.isfinite(array).all():
            raise Error(f"splitgen: {label} holds a value that is missing or not finite")
        if not 1 <= array.ndim <= 3:
            raise Error(f"splitgen: {label} has {array.ndim} axes in space, but needs 1 to 3")
        self.labels[name] = label
        self._lent += [encode(name), array]
        self._library.sg_splitsolve_array(self._handle, self._lent[-2], array.ndim,
                                          (c_size_t * array.ndim)(*array.shape),
                                          np.iscomplexobj(array), array.ctypes.data)
        for axis, (axis_name, coordinates) in enumerate(axes or [("", None)] * array.ndim):
            self._lent += [encode(axis_name), coordinates]
            self._library.sg_splitsolve_axis(
                self._handle, axis, self._lent[-2],
                None if coordinates is None else coordinates.ctypes.data)

    def function(self, name: str, function: Callable[..., Any], label: str) -> None:
        arity = arguments_of(function)
        is_complex = _is_complex(function, arity)

        def callback(_: int, count: int, arguments: Any, results: int) -> int:
            try:
                result = function(*[_doubles(arguments[k], count).copy() for k in range(arity)])
                if result is None or _ma.is_masked(result):
                    raise Error(f"splitgen: {label} gives a value that is masked or missing")
                values = _numbers(result)
                if np.iscomplexobj(values) and not is_complex:
                    raise Error(f"splitgen: {label} is complex, so it must also be so for empty "
                                "arrays")
                np.copyto(_doubles(results, 2 * count).view(complex), values)
                return 0
            except BaseException as error:
                self.errors[:] = [error]
                return 1

        self._lent += [encode(name), Function(callback)]
        self._library.sg_splitsolve_function(self._handle, self._lent[-2], arity, is_complex,
                                             self._lent[-1], None)
