"""What the steppers of emit("python") take, and a controller that any of them can use."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from typing import Any, Optional, Protocol, Union

from ._calls import FAILED, Error


class Stage(Protocol):
    """One flow of one operator. A number is complex only where the scheme makes it so."""

    t: Any
    dt: Any
    t_a: Any
    gradient: Any
    slot: int
    samples: Any  # only in a Magnus scheme


FlowFunction = Callable[[Any, Stage], Any]


class StepTooLong(Exception):
    """A flow raises this to have Scheme.advance try the step again, shorter."""


@dataclasses.dataclass
class Control:
    """The settings of Scheme.advance, and what it has done. Use one for all the calls of a run."""

    tol: float
    norm: Optional[Callable[[Any, Any], float]] = None
    span: float = 0
    limit: Optional[int] = None
    h: float = 0
    accepted: int = 0
    rejected: int = 0
    error: float = 0
    trend: float = dataclasses.field(default=0, repr=False)


@dataclasses.dataclass
class Reversible:
    """Steps of length h / density, where the density follows some Q(u) > 0, and rate(u) is
    d(log Q)/dt. With a symmetric scheme the energy does not drift. `tol` and `norm` are for what
    Scheme.sample interpolates."""

    h: float
    rate: Callable[[Any], float]
    density: float = 1
    tol: float = 1e-10
    norm: Optional[Callable[[Any, Any], float]] = None
    accepted: int = 0


Controller = Union[Control, Reversible]


def checked(module: Any, tol: Union[float, Controller], t: float,
            times: Sequence[float]) -> Controller:
    control = tol if isinstance(tol, (Control, Reversible)) else Control(tol)
    if not (control.tol > 0 and all(math.isfinite(time - t) for time in times)):
        raise Error("splitgen: the tolerance must be positive, and the times finite")
    if sorted([t, *times]) not in ([t, *times], [*reversed(times), t]):
        raise Error("splitgen: the times must lead away from the start, in one direction")
    if isinstance(control, Reversible) and not (module.SYMMETRIC and 0 < abs(control.h) < math.inf):
        raise Error("splitgen: reversible step control needs a symmetric scheme, and a finite h "
                    "other than 0")
    return control


def run(module: Any, function: Any, control: Controller, *arguments: Any, **keywords: Any) -> Any:
    """The module's function, with its own controller in the place of ours."""
    own = (module.Reversible(control.h, control.rate, tolerance=control.tol)
           if isinstance(control, Reversible) else module.Control(control.tol))
    shared = [key for key, value in vars(control).items() if key != "tol" and value is not None]
    vars(own).update({key: getattr(control, key) for key in shared})
    try:
        return function(*arguments, own, **keywords)
    except module.ControlError as failure:
        error = Error(f"splitgen: {failure}", FAILED)
        error.solution = failure.t, failure.u
        raise error from None
    finally:
        vars(control).update({key: getattr(own, key) for key in shared})
