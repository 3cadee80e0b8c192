"""The constructors of a scheme file. Each writes the Lua call, and has it run."""

from collections.abc import Callable, Mapping
from typing import Any, Optional

from ._lua import Writer, quote
from ._scheme import Scheme, SchemeLike, parse, scheme

Constructor = Callable[..., Scheme]

_KEYS_OF_SCHEMES = ("base", "kernel", "embedded", "outer", "inner")


class _Parts(dict[str, Scheme]):
    def use(self, value: Any, key: str) -> Optional[str]:
        if isinstance(value, str) and key in _KEYS_OF_SCHEMES:
            value = scheme(value)
        if not isinstance(value, Scheme):
            return None
        name = value.name
        while self.setdefault(name, value) is not value:
            name += "_"
        return f"use {quote(name)}"


def _construct(function: str, name: str, keys: Mapping[str, Any]) -> Scheme:
    parts = _Parts()
    return parse(f"return {Writer(parts.use).call(function, keys)}\n", name, parts)


def _constructor(function: str) -> Constructor:
    own_name = function.rpartition(".")[2]

    def construct(*, name: str = own_name, **keys: Any) -> Scheme:
        return _construct(function, name, keys)

    construct.__name__ = construct.__qualname__ = own_name
    construct.__doc__ = f"Lua's `{function} {{...}}` of docs/schemes.md, with its keys as keywords."
    return construct


splitting = _constructor("splitting")
composition = _constructor("composition")
extrapolation = _constructor("extrapolation")
combination = _constructor("combination")
processed = _constructor("processed")
magnus = _constructor("magnus")
nested = _constructor("nested")


class _Families:
    """family.suzuki(order=6) is Lua's `family.suzuki {order = 6}`, and so for every family."""

    def __getattr__(self, name: str) -> Constructor:
        if name.startswith("_") or not name.isidentifier():
            raise AttributeError(name)
        return _constructor(f"family.{name}")


family = _Families()


def _transform(function: str, given: SchemeLike) -> Scheme:
    base = scheme(given)
    return parse(f"return {function}(use {quote(base.name)})\n", f"{base.name}_{function}",
                 {base.name: base})


def adjoint(base: SchemeLike) -> Scheme:
    """The flows of `base` in reverse."""
    return _transform("adjoint", base)


def conjugate(base: SchemeLike) -> Scheme:
    """`base` with conjugate coefficients."""
    return _transform("conjugate", base)
