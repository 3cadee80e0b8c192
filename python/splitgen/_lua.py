"""Python's values as Lua text."""

import decimal
import math
import numbers
import os
import re
from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any, NamedTuple, Optional

from ._calls import Error
from ._numbers import Flow, digits_of

_MOST_DEPTH = 64
_KEYWORDS = frozenset("and break do else elseif end false for function global goto if in local nil "
                      "not or repeat return then true until while".split())


class Lua(NamedTuple):
    """A Lua expression, to be passed on as it is: Lua("function(k) return 2 * k end")."""

    text: str


def quote(text: str) -> str:
    return '"' + re.sub(r'[\0-\x1f"\\]', lambda found: f"\\{ord(found[0]):03d}", text) + '"'


def _number(x: Any, key: str) -> str:
    """A float stays one, since Lua's floats have a meaning of their own. The rest keep all their
    digits, as strings."""
    if isinstance(x, numbers.Integral):
        return str(int(x)) if abs(int(x)) < 2**63 else quote(str(x))
    if isinstance(x, numbers.Rational):
        return quote(f"{x.numerator}/{x.denominator}")
    if isinstance(x, decimal.Decimal):
        return quote(str(x))
    if not isinstance(x, numbers.Real) and x.imag != 0:
        sign = "" if x.imag < 0 else "+"
        return quote(f"{digits_of(x.real)}{sign}{digits_of(x.imag)}*i")
    if not math.isfinite(x.real):
        raise Error(f"splitgen: {key} holds {x}, which is not a finite number")
    digits = digits_of(x.real)
    return digits if isinstance(x.real, float) else quote(digits)


class Writer:
    """`special` may give the text of any value, such as a scheme or an array, or else None."""

    def __init__(self, special: Callable[[Any, str], Optional[str]] = lambda *_: None) -> None:
        self._special = special

    def call(self, function: str, keys: Mapping[str, Any]) -> str:
        """A key on each line, so that the line of a message tells the key."""
        lines = "".join(f"  {field},\n" for field in self._fields(keys, 0))
        return f"{function} {{\n{lines}}}"

    def _fields(self, mapping: Mapping[Any, Any], depth: int) -> Iterable[str]:
        for key, value in mapping.items():
            plain = isinstance(key, str) and key.isascii() and key.isidentifier()
            name = key if plain and key not in _KEYWORDS else f"[{self.value(key, 'a key', depth)}]"
            if value is not None:
                yield f"{name} = {self.value(value, str(key), depth + 1)}"

    def value(self, x: Any, key: str, depth: int = 0) -> str:
        if depth > _MOST_DEPTH:
            raise Error(f"splitgen: the nesting of {key} passes the limit of {_MOST_DEPTH}")
        if (text := self._special(x, key)) is not None:
            return text
        if hasattr(x, "tolist"):
            x = x.tolist()
        # Python's own types come first, since a test for an abstract one is slow.
        if type(x) is float and math.isfinite(x):
            return repr(x)
        if type(x) is str:
            return quote(x)
        if type(x) in (list, tuple) and not (x and isinstance(x[-1], Mapping)):
            return "{" + ", ".join([self.value(item, key, depth + 1) for item in x]) + "}"
        if isinstance(x, Lua):
            return x.text
        if isinstance(x, bool):
            return "true" if x else "false"
        if isinstance(x, (str, os.PathLike)):
            return quote(os.fsdecode(x))
        if isinstance(x, (numbers.Complex, decimal.Decimal)):
            return _number(x, key)
        if isinstance(x, Mapping):
            return "{" + ", ".join(self._fields(x, depth)) + "}"
        if not isinstance(x, Iterable) or isinstance(x, (Set, bytes)):
            raise Error(f"splitgen: {key} holds a value of the type {type(x).__name__}; give a "
                        "number, a string, a list, a dict or splitgen.Lua(text)")
        # Lua's {"B", b, gradient = c} is a list that ends with a dict.
        items = [*x, {"gradient": x.gradient or None}] if isinstance(x, Flow) else list(x)
        named = items.pop() if len(items) > 1 and isinstance(items[-1], Mapping) and not any(
            isinstance(item, Mapping) for item in items[:-1]) else {}
        listed = [self.value(item, key, depth + 1) for item in items]
        return "{" + ", ".join([*listed, *self._fields(named, depth)]) + "}"
