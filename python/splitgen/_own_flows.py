"""The runs of `rank` on the user's own flows, and the solution that it compares them with."""

import contextlib
import math
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any, Optional

from ._calls import FAILED, OK, Error, SplitgenWarning, report
from ._scheme import Scheme, Solvers, scheme
from ._stepping import FlowFunction, StepTooLong

# Its steps are real and go forward, so every flow can take them.
_REFERENCE_SCHEME = "ext8"
# Of the tolerance: the error that the reference aims at, and the most that it may have.
_AIM, _ENOUGH = 1e-3, 0.1
_LEAST_NOISE, _ROUNDING = 1e-15, 1e-13  # what rounding leaves in a short run, and in a long one
_MOST_FLOWS = 1e7  # in one run
_STALLED = 3  # doublings with no gain, which mean rounding
_POWERS = 6  # of the step, which Richardson's table removes in case the flows are inexact
_BLOWN_UP = (ArithmeticError, ValueError, StepTooLong)  # what too long a step may raise
_MOST_RAISING_STEPS = 3000  # after which the length of the step is not the cause


def _described(error: Exception) -> str:
    notes = "".join(f", {note}" for note in getattr(error, "__notes__", ()))
    return f"{type(error).__name__}: {error}{notes}"


def _quietly() -> Any:
    """Runs that blow up are expected."""
    numpy = sys.modules.get("numpy")
    return numpy.errstate(all="ignore") if numpy else contextlib.nullcontext()


class OwnFlows:
    def __init__(self, flows: Sequence[FlowFunction], u: Any, t: float, time: float,
                 norm: Optional[Callable[[Any, Any], float]],
                 project: Optional[Callable[[Any], Any]], gradient_flow: Optional[FlowFunction],
                 solver: Solvers) -> None:
        if not isinstance(flows, Sequence) or len(flows) < 2 or not all(map(callable, flows)):
            raise Error(f"splitgen: rank takes a list of two flows or more, but got {flows!r}")
        if u is None:
            raise Error("splitgen: rank needs the state that the flows start from")
        self.flows, self.start, self.t, self.time = flows, u, t, time
        self.project, self.gradient_flow, self.solver = project, gradient_flow, solver
        self._module = scheme(_REFERENCE_SCHEME)._stepper(
            flows, None, solver if len(flows) == 2 else None)[0]
        self._norm = norm or self._module._relative_error
        self.solution: Any = None
        self.noise = _LEAST_NOISE
        self.raised: list[str] = []

    def _distance(self, u: Any, exact: Any) -> float:
        size = abs(float(self._norm(self._module._plus(u, -1.0, exact), exact)))
        return math.inf if math.isnan(size) else size

    def is_complex(self) -> bool:
        kinds: list[bool] = []
        self._module._map(lambda x: kinds.append(
            "complex" in str(getattr(x, "dtype", type(x)))), self.solution)
        return any(kinds)

    def _flow(self, index: int, u: Any, start: float, dt: float, pieces: int) -> Any:
        module = self._module
        name = "AB"[index] if len(self.flows) == 2 else f"flows[{index}]"
        u = module._scaled(1.0, u)
        for k in range(pieces):
            t = start + k * dt / pieces
            stage = module.Stage(t, dt / pieces, start if index else t, 0.0, index)
            u = module._call([[name, self.flows[index]]], u, stage, module._shape(u))[0]
        return u

    def _order_of(self, index: int, u: Any) -> Optional[int]:
        """An exact flow agrees with its two halves. One of order p differs by O(dt^(p + 1))."""
        gaps = []
        for halvings in range(2, 16):
            dt = self.time / 2**halvings
            with contextlib.suppress(Exception):
                gap = self._distance(*(self._flow(index, u, self.t, dt, n) for n in (1, 2)))
                gaps += [gap] if 1e-13 < gap < math.inf else []
        slopes = [math.log2(coarse / fine) for coarse, fine in zip(gaps, gaps[1:])]
        for first, second in reversed(list(zip(slopes, slopes[1:]))):
            if round(first) > 1 and max(abs(x - round(first)) for x in (first, second)) < 0.2:
                return round(first) - 1
        return None

    def try_each(self) -> Any:
        """The state after a short step of each flow. It reports one that fails even there."""
        u = self.start
        try:
            for index in range(len(self.flows)):
                u = self._flow(index, u, self.t, self.time / 2**12, 1)
        except Exception as error:
            raise Error(f"splitgen: {_described(error)}") from error
        return u

    def try_scheme(self, entrant: Scheme) -> None:
        """Reports a scheme that cannot take these flows."""
        with warnings.catch_warnings():  # of error estimates, which equal steps do not use
            warnings.simplefilter("ignore", SplitgenWarning)
            entrant._stepper(self.flows, self.gradient_flow, self.solver)

    def warn_of_inexact_flows(self) -> None:
        """At the start and at the end, since either may be a state that a flow hardly moves."""
        named = self.solver or ""
        states = [u for u in (self.solution, self.start) if u is not None]
        for index in range(len(self.flows)):
            with _quietly():
                order = next(filter(None, (self._order_of(index, u) for u in states)), None)
            letter = chr(ord("A") + index)
            if order and letter not in named:
                own = getattr(self.flows[index], "__name__", "<lambda>")
                advice = f'; say so with solver={{"{letter}": "order:{order}"}}, or its name'
                report(OK, f"flows[{index}] ({own}) is inexact: it has order {order}, which can "
                           f"lower a scheme's{advice if len(self.flows) <= 3 else ''}\n")

    def _reference_run(self, steps: int) -> Any:
        try:
            return self._module.steps(self.flows, self._module._scaled(1.0, self.start), self.t,
                                      self.time / steps, steps)
        except Exception as error:
            if isinstance(error, _BLOWN_UP) and steps < _MOST_RAISING_STEPS:
                return None
            raise Error(f"splitgen: {_described(error)}") from error

    def solve(self, tol: float, progress: Callable[[str], None]) -> None:
        """Doubles the steps until some column of Richardson's table has settled."""
        plus, steps, stalls, least = self._module._plus, 3, 0, math.inf
        above: list[Any] = []
        while 20 * steps * len(self.flows) <= _MOST_FLOWS and stalls < _STALLED:
            with _quietly():
                row = [u for u in [self._reference_run(steps)] if u is not None]
                for power, u in enumerate(above[:_POWERS] if row else [], 1):
                    row.append(plus(row[-1], 1 / (2**power - 1), plus(row[-1], -1.0, u)))
                gaps = [self._distance(coarse, fine) for coarse, fine in zip(above, row)]
            gap = min(gaps, default=math.inf)
            stalls = stalls + 1 if least < 1e-5 and gap > least / 2 else 0
            if gap < least:
                least, self.solution = gap, row[gaps.index(gap)]
            if gap <= max(_AIM * tol, 1e-15) and len(row) > 2:
                break
            progress(f"the reference solution has an error of {least:.1e} at {steps} steps")
            above, steps = row, 2 * steps
        if not least <= _ENOUGH * tol:
            raise Error(f"splitgen: the flows settle only to {least:.1e}, which cannot judge an "
                        f"error of {tol:g}; choose a larger tol or a shorter time, or give the "
                        "solution as `reference`", FAILED)
        # Its own error is well below its distance from the coarser one, unless both are rounding.
        self.noise = max(least / 100, min(least, _ROUNDING), _LEAST_NOISE)

    def take_solution(self, reference: Any) -> None:
        shape, given = (self._module._shape(u) for u in (self.try_each(), reference))
        if given != shape:
            raise Error(f"splitgen: the reference has the shape {given}, but the state has {shape}")
        self.solution = reference

    def error_of(self, entrant: Scheme, steps: int) -> float:
        module, keywords = entrant._stepper(self.flows, self.gradient_flow, self.solver)
        project = self.project if self.project and entrant._verdict.complex else None
        try:
            with _quietly():
                start = module._scaled(1 + 0j if project else 1.0, self.start)
                u = module.steps(self.flows, start, self.t, self.time / steps, steps,
                                 project=project, **keywords)
        except Exception as error:
            self.raised.append(_described(error))
            return math.inf
        with _quietly():
            return self._distance(u, self.solution)
