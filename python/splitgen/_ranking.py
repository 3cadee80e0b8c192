"""The cheapest schemes for the user's own problem."""

import ctypes
import functools
import math
import sys
import time as clock
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from typing import Any, Optional

from ._calls import FAILED, OK, UNUSABLE, Call, Error, decode, flags, report
from ._library import Problem, Progress, Runner, generator
from ._linear import matrix_arguments, pauli_arguments
from ._own_flows import OwnFlows
from ._records import Records, records_of
from ._scheme import Scheme, SchemeLike, Solvers, handles, scheme
from ._stepping import FlowFunction

_QUIET_SECONDS = 4
_CURVES = 8
_catalogued = functools.cache(scheme)


def _show(line: str) -> None:
    print(f"splitgen: {line}", file=sys.stderr, flush=True)


def _show_if_slow() -> Callable[[str], None]:
    start = clock.monotonic()
    return lambda line: _show(line) if clock.monotonic() - start > _QUIET_SECONDS else None


def _draw(rows: Records, tol: float, path: Any) -> None:
    from matplotlib.figure import Figure
    figure = Figure(figsize=(9, 5.5), layout="constrained")
    axes = figure.subplots()
    axes.axhline(tol, color="grey", linestyle="--", label="tolerance")
    for row in (row for place, row in enumerate(rows) if place < _CURVES or row.given):
        points = [(cost, error) for _, cost, error in row.runs if error <= 1]
        axes.loglog(*zip(*points), ".-", label=row.name)
    axes.set(xlabel="cost", ylabel="bound on the error" if rows[0].bound else "error")
    axes.grid(color="0.9")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    figure.savefig(path)


def _error_of(own: OwnFlows, entrant: Scheme, steps: int) -> float:
    """NaN if the scheme cannot take these flows."""
    try:
        own.try_scheme(entrant)
    except Error:
        return math.nan
    return own.error_of(entrant, steps)


def _run_flows(own: OwnFlows, problem: Problem, given: list[Scheme], keywords: Any) -> str:
    """The search has a thread of its own, and asks this one for each run. So the flows keep what
    belongs to the caller's thread, such as JAX's precision or a device's context."""
    requests: SimpleQueue[Optional[tuple[str, int, int]]] = SimpleQueue()
    errors: SimpleQueue[Optional[float]] = SimpleQueue()

    def run(_: Any, name: bytes, index: int, steps: int, result: Any) -> int:
        requests.put((decode(name), index, steps))
        error = errors.get()
        if error is None:
            return FAILED
        result[0] = error
        return UNUSABLE if math.isnan(error) else OK

    problem.run = Runner(run)
    call, text = Call(), ctypes.c_char_p()
    with ThreadPoolExecutor(1) as thread:
        try:
            search = thread.submit(call.run, generator.sg_gen_rank, problem, handles(given),
                                   len(given), flags(keywords), ctypes.byref(text))
            search.add_done_callback(lambda _: requests.put(None))
            for name, index, steps in iter(requests.get, None):
                errors.put(_error_of(own, given[index] if index >= 0 else _catalogued(name), steps))
        finally:
            errors.put(None)  # ends a search that is still going
    search.result()
    if own.raised:
        report(OK, f"{len(own.raised)} runs count as failed, since a flow raised; the first "
                   f"had {' '.join(own.raised[0].split())}\n")
    report(call.status, call.messages)
    return decode(text.value)


def _prices(cost: Any, count: int) -> Any:
    try:
        prices = [float(price) for price in cost]
    except (TypeError, ValueError):
        prices = []
    if len(prices) != count:
        raise Error(f"splitgen: cost must list {count} numbers, one for each flow: got {cost!r}")
    return (ctypes.c_double * count)(*prices)


def rank(flows: Optional[Sequence[FlowFunction]] = None, u: Any = None, *, time: float = 1.0,
         tol: float, cost: Any = None, t: float = 0.0, schemes: Sequence[SchemeLike] = (),
         matrices: Any = None, pauli: Any = None, reference: Any = None,
         norm: Optional[Callable[[Any, Any], float]] = None,
         project: Optional[Callable[[Any], Any]] = None,
         gradient_flow: Optional[FlowFunction] = None, solver: Solvers = None, plot: Any = None,
         **filters: Any) -> Records:
    """What schemes cost to reach the error `tol`, cheapest first, as `splitgen rank --json`.

    The problem is `flows` that take u from t to t + time; or `matrices`, or `pauli`, as for
    Scheme.measure. `cost` lists a number for each flow, and `schemes` are never pruned. Complex
    schemes run on a real problem only with `project`. Other keywords are the filters of `list`.
    """
    if sum(x is not None for x in (flows, matrices, pauli)) != 1:
        raise Error("splitgen: rank takes one problem: flows and a state, matrices or pauli")
    if not (1e-15 <= tol <= 1 and 0 < time < math.inf and math.isfinite(t)):
        raise Error("splitgen: rank needs a positive time, and a tol from 1e-15 to 1")
    given = [scheme(s) for s in ([schemes] if isinstance(schemes, (str, Scheme)) else schemes)]
    keywords = {**filters, "time": time, "tol": tol, "solver": solver, "json": True,
                "curves": plot is not None}
    problem = Problem(progress=Progress(lambda _, line: _show(decode(line))))
    if matrices is not None:
        problem.matrices, problem.count, problem.size = matrix_arguments(matrices)
    elif flows is not None:
        own = OwnFlows(flows, u, t, time, norm, project, gradient_flow, solver)
        problem.count = len(flows)
    else:
        problem.pauli_path, problem.pauli = pauli_arguments(pauli)
    if isinstance(cost, (Mapping, str)):
        keywords["cost"] = cost
    elif cost is not None and pauli is not None:
        raise Error('splitgen: the cost of a Pauli sum names its terms, as in {"A": 2}')
    elif cost is not None:
        problem.prices = _prices(cost, problem.count)

    if flows is None:
        text = Call().text(generator.sg_gen_rank, problem, handles(given), len(given),
                           flags(keywords))
    else:
        own.try_each()
        for entrant in given:
            own.try_scheme(entrant)
        try:
            if reference is None:
                own.solve(tol, _show_if_slow())
            else:
                own.take_solution(reference)
        finally:
            own.warn_of_inexact_flows()
        problem.noise, problem.projects = own.noise, project is not None
        if not (project or own.is_complex()):
            keywords["real"] = True
        if not gradient_flow:
            keywords["without_"] = "gradient"  # beside the caller's own `without`
        text = _run_flows(own, problem, given, keywords)
    rows = records_of(text)
    rows.columns = ["name", "steps", "cost", "error", "order", "verified_order"]
    if plot is not None:
        _draw(rows, tol, plot)
    return rows
