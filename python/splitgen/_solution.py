"""The results of solve, as NumPy arrays."""

import importlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ._records import Record, Records, html_table

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Solution:
    """r["u"] is a field, indexed [t, z, y, x] as in NetCDF output. The coordinates x, y and z and
    the keys of `splitsolve --json` are attributes."""

    def __init__(self) -> None:
        self.t: NDArray[Any] = importlib.import_module("numpy").empty(0)
        self.axes: dict[str, NDArray[Any]] = {}
        self.fields: dict[str, NDArray[Any]] = {}
        self.diagnostics = Record()  # each one's history, with their times as "t"
        self.summary = Record()
        self.plan = ""

    def __getitem__(self, field: str) -> "NDArray[Any]":
        if field not in self.fields:
            raise KeyError(f"there is no field {field!r}; there are {', '.join(self.fields)}")
        return self.fields[field]

    def __iter__(self) -> Iterator[str]:
        return iter(self.fields)

    def _attributes(self) -> Record:
        # Unpickling asks for attributes before there are any.
        return Record({**vars(self).get("summary", {}), **vars(self).get("axes", {})})

    def __getattr__(self, key: str) -> Any:
        return self._attributes().__getattr__(key)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._attributes()]

    @property
    def dims(self) -> tuple[str, ...]:
        """The names of a field's axes."""
        return ("t", *reversed(self.axes))

    def to_xarray(self) -> Any:
        """A Dataset like that of a .nc file, but in which a complex field is one variable."""
        histories = dict(self.diagnostics)
        coordinates = {"t": self.t, **self.axes}
        times = histories.pop("t", self.t)
        clock = "t" if times.tolist() == self.t.tolist() else "t_diagnostics"
        coordinates[clock] = times
        variables: dict[str, Any] = {name: (self.dims, u) for name, u in self.fields.items()}
        if clashes := histories.keys() & {*variables, *coordinates}:
            raise ValueError(f"a Dataset would have two things named {clashes.pop()}; rename the "
                             "diagnostic")
        variables |= {name: (clock, values) for name, values in histories.items()}
        attributes = {key: self.summary[key] for key in ("scheme", "error_estimate")
                      if self.summary.get(key) is not None}
        return importlib.import_module("xarray").Dataset(variables, coordinates, attributes)

    def _facts(self) -> dict[str, Any]:
        shapes = [f"{name}{list(u.shape)}" for name, u in self.fields.items()]
        return {"fields": shapes, **{key: self.summary.get(key) for key in (
            "scheme", "steps", "t", "error_estimate", "checked")}}

    def __repr__(self) -> str:
        facts = ", ".join(f"{key} = {value}" for key, value in self._facts().items())
        return self.plan or f"<Solution: {facts}>"

    def _repr_html_(self) -> Any:
        return None if self.plan else html_table(["key", "value"], self._facts().items())


class Sweep(list[Solution]):
    """A solution for each member, whose `parameters` has its values."""

    def to_xarray(self) -> Any:
        """One Dataset, with an axis for each swept parameter."""
        members = [member.to_xarray().expand_dims({k: [v] for k, v in member.parameters.items()})
                   for member in self]
        return importlib.import_module("xarray").merge(members, compat="no_conflicts", join="outer",
                                                       combine_attrs="drop_conflicts")

    def _repr_html_(self) -> str:
        return Records(Record(m.parameters, **m._facts()) for m in self)._repr_html_()
