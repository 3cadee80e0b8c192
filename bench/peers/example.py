"""One problem, for a peer and for us."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Example:
    name: str
    peer: Callable[[], tuple[Any, float]]  # gives its values and its CPU seconds
    problem: dict[str, Any]  # the keywords of splitgen.solve
    sample: Callable[[Any], Any]  # takes the same values from our solution
    reference: dict[str, Any] = field(default_factory=lambda: {"tol": 1e-10})
