"""Coefficients, which keep all their digits if mpmath is installed."""

import importlib
import importlib.util
from collections.abc import Sequence
from typing import Any

_GUARD_DIGITS = 5


class Flow(tuple[str, Any]):
    """The pair (operator, coefficient). The operator may be a bracket, and a kick may also have a
    force gradient."""

    gradient: Any

    def __new__(cls, operator: str, coefficient: Any, gradient: Any = 0) -> "Flow":
        pair: Any = operator, coefficient
        flow = super().__new__(cls, pair)
        flow.gradient = gradient
        return flow

    def __getnewargs__(self) -> tuple[str, Any]:
        return self.operator, self.coefficient

    @property
    def operator(self) -> str:
        return self[0]

    @property
    def coefficient(self) -> Any:
        return self[1]

    def __repr__(self) -> str:
        if self.gradient:
            return f"Flow({self[0]!r}, {self[1]!r}, gradient={self.gradient!r})"
        return super().__repr__()


def number(real: str = "0", imaginary: str = "0") -> Any:
    """From decimals, whatever mpmath's working precision is, and without changing it."""
    if not importlib.util.find_spec("mpmath"):
        return float(real) if imaginary == "0" else complex(float(real), float(imaginary))
    mp = importlib.import_module("mpmath").mp
    digits = max(len(real), len(imaginary), mp.dps) + _GUARD_DIGITS
    re, im = mp.mpf(real, dps=digits), mp.mpf(imaginary, dps=digits)
    return mp.make_mpc((re._mpf_, im._mpf_)) if im else re


def flows_of(rows: Sequence[Sequence[str]]) -> list[Flow]:
    """From the rows of the JSON target."""
    return [Flow(row[0], number(*row[1:3]), number(*row[3:])) for row in rows]


def digits_of(x: Any) -> str:
    """The decimal that a real number stands for."""
    if not hasattr(x, "_mpf_"):
        return repr(float(x)) if isinstance(x, float) else str(x)
    mpmath = importlib.import_module("mpmath")
    bits = max(x._mpf_[3], mpmath.mp.prec)
    return str(mpmath.nstr(x, mpmath.libmp.prec_to_dps(bits) + (bits <= 53)))
