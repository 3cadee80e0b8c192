"""solve: keywords become the text of a problem file, and flags."""

import os
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Optional, Union, overload

from ._calls import Error, encode, encode_path, flag_words, report, strings
from ._lua import Lua, Writer
from ._scheme import Scheme, scheme
from ._solution import Solution, Sweep

if TYPE_CHECKING:
    from ._lending import Loans

Problem = Union[str, "os.PathLike[str]", Lua, None]


def _inline(function: str, keys: Mapping[str, Any]) -> Lua:
    return Lua(f"{function} {Writer().value(keys, function)}")


def data(file: Union[str, "os.PathLike[str]"], **keys: Any) -> Lua:
    """Lua's `data {...}` of docs/data.md."""
    return _inline("data", {"file": file, **keys})


def ground_state(**keys: Any) -> Lua:
    """Lua's `ground_state {norm = ..., guess = ...}`."""
    return _inline("ground_state", keys)


def _is_list(value: Any) -> bool:
    return (isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping, Lua))
            and getattr(value, "ndim", 1) > 0)


def _lend(loans: "Loans", name: str, value: Any, label: str) -> bool:
    if callable(value):
        loans.function(name, value, label)
    elif _is_list(value):
        loans.array(name, value, label)
    return callable(value) or _is_list(value)


def _initial(loans: "Loans", name: str, value: Any, label: str) -> Any:
    """An array or a function gives way to a formula that names it."""
    from ._lending import arguments_of
    if not _lend(loans, name, value, label):
        return value.item() if hasattr(value, "coords") else value  # xarray's single number
    return f"{name}({', '.join('xyz'[:arguments_of(value)])})" if callable(value) else name


def _problem_text(keys: dict[str, Any], loans: "Loans") -> str:
    initial = keys.get("initial")
    if isinstance(initial, Mapping):
        keys["initial"] = {field: _initial(loans, f"initial{i}", value, f"initial[{field!r}]")
                           for i, (field, value) in enumerate(initial.items(), 1)}
    else:
        keys["initial"] = _initial(loans, "initial", initial, "initial")
    for key in "functions", "parameters":
        if isinstance(keys.get(key), Mapping):
            keys[key] = {name: value for name, value in keys[key].items()
                         if not _lend(loans, name, value, f"{key}[{name!r}]")} or None
    return f"return {Writer().call('problem', keys)}\n"


def _in_keywords(messages: str, lua: str, flags: Iterable[str]) -> str:
    """The caller never saw the problem's text, so a line of it is named by its keyword."""
    lines = lua.splitlines()

    def keyword(place: "re.Match[str]") -> str:
        key, equals, _ = "".join(lines[int(place[1]) - 1:][:1]).strip().partition(" = ")
        return f"in {key}: " if equals else ""

    if "problem has no key" in messages:
        messages = f"{messages.rstrip()}\n  the flags are {', '.join(flags)}\n"
    return re.sub(r"\bproblem:(\d+)(?::\d+)?: ", keyword, messages)


def _flags(keywords: dict[str, Any]) -> Any:
    sets = keywords.pop("set", None) or []
    if isinstance(sets, Mapping):
        sets = [f"{name}={','.join(map(str, value)) if _is_list(value) else value}"
                for name, value in sets.items()]
    words = []
    for key, value in {**keywords, "set": sets}.items():
        repeated = key in ("output", "plot", "set") and _is_list(value)
        for item in value if repeated else [value]:
            words += flag_words({key: item})
    return strings([encode_path(word) for word in words])


@overload
def solve(problem: Problem = None, /, *, set: None = None, **keywords: Any) -> Solution: ...


@overload
def solve(problem: Problem = None, /, *, set: Any, **keywords: Any) -> Any: ...


def solve(problem: Problem = None, /, **keywords: Any) -> Any:
    """Solves a problem as splitsolve does. Keywords are the keys of a problem file, and the flags.

    `problem` is a file, or Lua(text), in place of the keys. A sweep gives a Sweep. If a run fails,
    the Error's `solution` has the times before that.
    """
    from ._run import FLAGS, Run
    run = Run()
    if not keywords.pop("check", True):
        keywords["no_check"] = True
    flags = {key: keywords.pop(key) for key in FLAGS if key in keywords}
    if isinstance(flags.get("diagnostics"), Mapping):  # the key, and not the flag's file
        keywords["diagnostics"] = flags.pop("diagnostics")
    chosen = flags.get("scheme")
    if isinstance(chosen, (Scheme, os.PathLike)) or str(chosen).endswith(".lua"):
        run.use(scheme(flags.pop("scheme")))
    if problem is not None and keywords:
        raise Error(f"splitgen: {next(iter(keywords))} is no flag, and a problem that is given "
                    "whole takes no keys")
    lua: Optional[bytes] = None
    if problem is None or isinstance(problem, Lua):
        lua = encode(problem.text if problem else _problem_text(keywords, run.loans))
    status = run.finish(b"problem" if lua is not None else encode_path(problem), lua, _flags(flags))

    members = run.results.members
    swept = members and "parameters" in members[0].summary
    solution = Sweep(members) if swept else members[0] if members else None
    messages = run.results.messages
    for name, label in run.loans.labels.items():
        messages = re.sub(
            rf"(?:(?<=cannot read )|(?<=the array )|(?<=points of )){re.escape(name)}\b",
            label.replace("\\", r"\\"), messages)
    if problem is None and lua:
        messages = _in_keywords(messages, lua.decode(errors="replace"), FLAGS)
    try:
        report(status, messages)
    except Error as error:
        error.solution = solution
        raise
    return solution
