"""A scheme, and the ways to get one."""

import ctypes
import functools
import html
import json
import operator
import os
import types
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Optional, Union

from . import _stepping
from ._calls import Call, Error, decode, encode, encode_path, flag_words, flags, report, strings
from ._library import generator
from ._linear import matrix_arguments, pauli_arguments
from ._numbers import Flow, flows_of, number
from ._records import Record, Records, record_of, records_of
from ._stepping import Control, FlowFunction, Reversible

SchemeLike = Union["Scheme", str, "os.PathLike[str]"]
Solvers = Union[str, Mapping[str, str], None]


class Handle(ctypes.c_void_p):
    """An sg_gen_scheme, freed when no Scheme and no running call refers to it."""

    _free = generator.sg_gen_scheme_free

    def __del__(self) -> None:
        self._free(self)


def handles(schemes: Sequence["Scheme"]) -> Any:
    array: Any = (ctypes.c_void_p * len(schemes))(*(s._handle.value for s in schemes))
    array.owners = list(schemes)
    return array


class Scheme:
    """A splitting scheme. It never changes, and is verified when that is first needed.

    Get one from scheme, parse, design or a constructor such as splitting.
    """

    def __init__(self, load: Any, *arguments: Any) -> None:
        self._handle = Handle()
        call = Call()
        call.run(load, *arguments, ctypes.byref(self._handle))
        report(call.status, call.messages)
        self.name = decode(generator.sg_gen_name(self._handle))
        self._modules: dict[tuple[str, ...], Any] = {}

    @property
    def lua(self) -> str:
        """The text of a scheme file, which needs only the catalogue."""
        return Call().text(generator.sg_gen_lua, self._handle)

    def __reduce__(self) -> tuple[Any, ...]:
        return parse, (self.lua, self.name)

    def check(self, *, solver: Solvers = None) -> Record:
        """The keys of `splitgen check --json`. If a claim is false, `ok` is too, and the attribute
        `message` says why."""
        call = Call()
        verdict = record_of(call.text(generator.sg_gen_check_with, self._handle,
                                      flags({"json": True, "solver": solver}),
                                      despite_false_claim=True))
        setattr(verdict, "message", call.messages.rstrip("\n"))
        return verdict

    def _show(self, **keywords: Any) -> str:
        return Call().text(generator.sg_gen_show, self._handle, flags(keywords),
                           despite_false_claim=True)

    def show(self, degrees: Optional[int] = None, **keywords: Any) -> Record:
        """The keys of `splitgen show --json`, with the error terms of so many degrees. Keywords
        are its other flags: solver, cost and sampling."""
        return record_of(self._show(json=True, degrees=degrees, **keywords))

    def describe(self, degrees: Optional[int] = None, *, latex: bool = False,
                 **keywords: Any) -> str:
        """What `splitgen show` prints; with `latex`, the modified vector field."""
        return self._show(degrees=degrees, latex=latex, **keywords)

    def __repr__(self) -> str:
        try:
            call = Call()
            summary = call.text(generator.sg_gen_summary, self._handle, despite_false_claim=True)
        except Error as error:
            return f"<Scheme {self.name}: {error}>"
        return f"<Scheme {self.name}: {'REFUSED, with ' if call.status else ''}{summary}>"

    def _repr_html_(self) -> str:
        try:
            verdict = self.check()
            text = self.describe() if verdict.ok else f"REFUSED: {verdict.message}"
        except Error as error:
            text = str(error)
        return f"<pre>{html.escape(text)}</pre>"

    def emit(self, target: str = "c", precision: Optional[str] = None, **keywords: Any) -> str:
        """The text of `splitgen emit`. Keywords are its other flags."""
        return Call().text(generator.sg_gen_emit, self._handle,
                           flags({"target": target, "precision": precision, **keywords}))

    def refine(self, digits: int) -> "Scheme":
        """A new scheme, whose rounded coefficients are taken to so many digits."""
        bounded = max(-2**31, min(operator.index(digits), 2**31 - 1))
        return parse(Call().text(generator.sg_gen_refine, self._handle, bounded), self.name)

    def measure(self, matrices: Any = None, *, pauli: Any = None, time: Optional[float] = None,
                steps: Any = None, tol: Optional[float] = None) -> Records:
        """The error for each number of `steps`, or the steps that `tol` needs, as `splitgen
        measure`: on y' = (A + B + ...) y for dense or sparse `matrices`, or on a `pauli` sum."""
        if (matrices is None) == (pauli is None):
            raise Error("splitgen: measure takes either matrices or pauli")
        function, problem = ((generator.sg_gen_measure, matrix_arguments(matrices)) if pauli is None
                             else (generator.sg_gen_measure_pauli, pauli_arguments(pauli)))
        return records_of(Call().text(function, self._handle, *problem,
                                      flags({"time": time, "steps": steps, "tol": tol})))

    @functools.cached_property
    def _form(self) -> Any:
        return json.loads(self.emit("json"))

    @property
    def terms(self) -> list[tuple[Any, list[Flow]]]:
        """Each (weight, flows) of the sum that makes one step."""
        if "rows" in self._form["terms"][0]:
            raise Error(f"splitgen: {self.name} is a Magnus scheme, which has `rows`")
        return [(number(term["weight"], term.get("weight_im", "0")), flows_of(term["flows"]))
                for term in self._form["terms"]]

    @property
    def flows(self) -> list[Flow]:
        """Each (operator, coefficient) in the order of application, without any processor."""
        if len(self._form["terms"]) > 1:
            raise Error(f"splitgen: {self.name} is a weighted sum; its `terms` hold its flows")
        return self.terms[0][1]

    @property
    def processor(self) -> list[Flow]:
        return flows_of(self._form.get("processor", []))

    @property
    def rows(self) -> list[list[tuple[Any, Any]]]:
        """The (node, weight) pairs in each exponential of a Magnus scheme."""
        term, *others = self._form["terms"]
        if others or "rows" not in term:
            raise Error(f"splitgen: {self.name} is no single Magnus scheme, so it has no rows")
        return [[(number(node, *rest[2:]), number(*rest[:2])) for node, *rest in row]
                for row in term["rows"]]

    @functools.cached_property
    def _verdict(self) -> Record:
        return self.check()

    @functools.cached_property
    def _further_flows(self) -> list[str]:
        return list(self._form.get("further_flows", []))

    def _stepper(self, flows: Sequence[FlowFunction], gradient_flow: Optional[FlowFunction],
                 solver: Solvers) -> tuple[Any, dict[str, Any]]:
        """The module of emit("python") for so many flows, and the keywords that it needs."""
        count = self._verdict.operators + len(self._further_flows)
        sweeps = count == 2 < len(flows)
        if not (sweeps or len(flows) == count) or not all(map(callable, flows)):
            further = "".join(f"; then one for {flow}" for flow in self._further_flows)
            raise Error(f"splitgen: {self.name} takes a list of {count} functions, one "
                        f"for each operator{further}, but got {flows!r}")
        options = {"any_operators": sweeps, "solver": solver}
        key = tuple(flag_words(options))
        if key not in self._modules:
            module = types.ModuleType(f"sg_{self.name}")
            source = self.emit("python", None, **options)
            exec(compile(source, f"<{module.__name__}>", "exec"), vars(module))
            vars(module)["StepTooLong"] = _stepping.StepTooLong
            self._modules[key] = module
        module = self._modules[key]
        if "gradient_flow" not in module.steps.__kwdefaults__:
            return module, {}
        if not gradient_flow:
            raise Error(f"splitgen: {self.name} has a force gradient, so it needs gradient_flow")
        return module, {"gradient_flow": gradient_flow}

    def steps(self, flows: Sequence[FlowFunction], u: Any, t: Any, h: Any, n: int, *,
              project: Optional[Callable[[Any], Any]] = None,
              gradient_flow: Optional[FlowFunction] = None, solver: Solvers = None) -> Any:
        """The state after n steps of length h from time t. Each flow is called as flow(u, stage),
        and returns the new state. A scheme for two operators sweeps through any more flows.
        Name in `solver` those that are not exact, as in {"B": "crank-nicolson"}."""
        module, keywords = self._stepper(flows, gradient_flow, solver)
        return module.steps(flows, u, t, h, n, project=project, **keywords)

    def advance(self, flows: Sequence[FlowFunction], u: Any, t: float, end: float,
                tol: Union[float, Control, Reversible], *,
                project: Optional[Callable[[Any], Any]] = None,
                gradient_flow: Optional[FlowFunction] = None, solver: Solvers = None) -> Any:
        """The state at time `end`, by steps whose estimated errors add up to about `tol`; or by
        those of a Reversible."""
        module, keywords = self._stepper(flows, gradient_flow, solver)
        return _stepping.run(module, module.advance, _stepping.checked(module, tol, t, [end]),
                             flows, u, t, end, project=project, **keywords)

    def sample(self, flows: Sequence[FlowFunction], u: Any, t: float, times: Iterable[float],
               tol: Union[float, Control, Reversible], *,
               project: Optional[Callable[[Any], Any]] = None,
               gradient_flow: Optional[FlowFunction] = None, solver: Solvers = None) -> Any:
        """A list of the states at `times`, from the steps that `advance` takes to the last."""
        module, keywords = self._stepper(flows, gradient_flow, solver)
        times = list(times)
        return _stepping.run(module, module.sample, _stepping.checked(module, tol, t, times),
                             flows, u, t, times, project=project, **keywords)

    @functools.cached_property
    def _table(self) -> ctypes.c_void_p:
        table, call = ctypes.c_void_p(), Call()
        call.run(generator.sg_gen_table, self._handle, ctypes.byref(table))
        report(call.status, call.messages)
        return table


def scheme(name_or_path: SchemeLike) -> Scheme:
    """A scheme of the catalogue, or of a Lua file."""
    if isinstance(name_or_path, Scheme):
        return name_or_path
    if not isinstance(name_or_path, (str, bytes, os.PathLike)):
        raise Error(f"splitgen: expected a scheme, its name or its path, but got {name_or_path!r}")
    is_name = isinstance(name_or_path, str) or os.path.dirname(name_or_path)
    return Scheme(generator.sg_gen_load,
                  encode_path(name_or_path if is_name else os.path.join(".", name_or_path)))


def parse(lua: str, name: str = "scheme", parts: Optional[Mapping[str, Scheme]] = None) -> Scheme:
    """The scheme that a Lua text returns. In the text, `use` also finds each of `parts`."""
    parts = parts or {}
    return Scheme(generator.sg_gen_parse, encode(name), encode(lua),
                  strings([encode(key) for key in parts]),
                  handles([scheme(part) for part in parts.values()]), len(parts))


def _ask(function: Any, keywords: dict[str, Any]) -> str:
    start = keywords.pop("from_", None) or keywords.pop("from", None)
    return Call().text(function, start and scheme(start)._handle, flags(keywords))


def design(*, name: str = "designed", **keywords: Any) -> Scheme:
    """Searches for a scheme. Keywords are the flags of `splitgen design`, with _ for -, and `from_`
    takes any scheme."""
    return parse(_ask(generator.sg_gen_design, keywords), name)


def conditions(**keywords: Any) -> str:
    """The text of `splitgen conditions`, with keywords as for design, and `target`."""
    return _ask(generator.sg_gen_conditions, keywords)
