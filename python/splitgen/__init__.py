"""Splitting schemes: verify, analyse, design, emit and run them.

A thin layer over splitgen's C libraries. docs/python.md is the manual.
"""

from ._calls import Error, SplitgenWarning
from ._comparing import catalogue, table
from ._constructors import (adjoint, combination, composition, conjugate, extrapolation, family,
                            magnus, nested, processed, splitting)
from ._library import generator as _generator
from ._lua import Lua
from ._numbers import Flow
from ._ranking import rank
from ._records import Record, Records
from ._scheme import Scheme, conditions, design, parse, scheme
from ._solution import Solution, Sweep
from ._solve import data, ground_state, solve
from ._stepping import Control, Reversible, Stage, StepTooLong

__version__: str = _generator.sg_gen_version().decode()

__all__ = [
    "Control", "Error", "Flow", "Lua", "Record", "Records", "Reversible", "Scheme", "Solution",
    "SplitgenWarning", "Stage", "StepTooLong", "Sweep", "adjoint", "catalogue", "combination",
    "composition", "conditions", "conjugate", "data", "design", "extrapolation", "family",
    "ground_state", "magnus", "nested", "parse", "processed", "rank", "scheme", "solve",
    "splitting", "table",
]
