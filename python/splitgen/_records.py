"""The command line's JSON, in a form that reads well at a prompt and in a notebook."""

import html
import json
from collections.abc import Iterable, Sequence
from typing import Any


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, list):
        return ", ".join(map(_cell, value))
    if isinstance(value, dict):
        return "(" + " ".join(map(_cell, value.values())) + ")"
    return "" if value is None else str(value)


def html_table(heading: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    def line(tag: str, cells: Iterable[Any]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(_cell(c))}</{tag}>" for c in cells) + "</tr>"

    return f"<table>{line('th', heading)}{''.join(line('td', row) for row in rows)}</table>"


class Record(dict[str, Any]):
    """A JSON object. Its keys are attributes too."""

    def __getattr__(self, key: str) -> Any:
        try:
            return self[key]
        except KeyError:
            raise AttributeError(f"there is no key {key!r}; there are {', '.join(self)}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def _repr_html_(self) -> str:
        return html_table(["key", "value"], self.items())


class Records(list[Record]):
    """Rows of a table. A display shows only `columns`, or else every key."""

    columns: Sequence[str] = ()

    def _rows(self) -> tuple[Sequence[str], list[list[Any]]]:
        columns = self.columns or list(self[0] if self else ())
        return columns, [[row.get(key) for key in columns] for row in self]

    def _repr_html_(self) -> str:
        return html_table(*self._rows())

    def __str__(self) -> str:
        columns, rows = self._rows()
        cells = [list(columns), *([_cell(value) for value in row] for row in rows)]
        widths = [max(map(len, column)) for column in zip(*cells)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


_DECODER = json.JSONDecoder(object_hook=Record)


def record_of(text: str) -> Record:
    record: Record = _DECODER.decode(text)
    return record


def records_of(lines: str) -> Records:
    return Records(record_of(line) for line in lines.split("\n") if line)
