"""The names and coordinates that xarray and pandas give an array's axes. Neither is imported."""

from typing import Any, Optional

import numpy as np

from ._calls import Error

Axis = tuple[str, Optional[Any]]


def _is_named(name: Any, *names: str) -> bool:
    return str(name).lower() in names


def _positions(values: Any) -> Any:
    values = np.asarray(values)
    return np.ascontiguousarray(values, float) if values.dtype.kind in "iuf" else None


def _last_time(array: Any) -> Any:
    """Also drops the axes that have one point, and are none of x, y and z."""
    for dim in array.dims:
        if _is_named(dim, "t", "time"):
            array = array.isel({dim: int(np.argmax(array[dim].values))})
        elif array.sizes[dim] == 1 and not _is_named(dim, *"xyz") and array.ndim > 1:
            array = array.isel({dim: 0})
    return array


def _line_of(coordinate: Any) -> Optional[tuple[Any, Any]]:
    """The one axis along which a coordinate varies, and its values there; or None."""
    values = _positions(coordinate)
    spreads = [np.ptp(values, axis).max() for axis in range(values.ndim)]
    rounding = 3e-7 if coordinate.dtype.itemsize < 8 else 1e-13
    varying = [dim for dim, spread in zip(coordinate.dims, spreads)
               if not spread <= rounding * np.abs(values).max()]
    if len(varying) != 1:
        return None
    others = {dim: 0 for dim in coordinate.dims if dim != varying[0]}
    return varying[0], _positions(coordinate.isel(others))


def _axes_of_xarray(array: Any, label: str) -> list[Axis]:
    """A coordinate named x, y or z comes first, then the axis's own, and then any other."""
    found: dict[Any, Axis] = {}
    names = [name for name, c in array.coords.items() if c.size > 1 and c.dtype.kind in "iuf"]
    for name in sorted(names, key=lambda n: (not _is_named(n, *"xyz"), n not in array.dims)):
        coordinate = array.coords[name]
        line = _line_of(coordinate)
        if line:
            is_letter = _is_named(line[0], *"xyz") and not _is_named(name, *"xyz")
            found.setdefault(line[0], (str(line[0] if is_letter else name), line[1]))
        elif coordinate.ndim > 1 and not set(coordinate.dims) <= set(found):
            raise Error(f"splitgen: the coordinate {name} of {label} varies along more than one "
                        "axis; interpolate it to a mesh whose lines are straight")
    return [found.get(dim, (str(dim), None)) for dim in array.dims]


def _axis_of_pandas(index: Any) -> Axis:
    """Whole numbers only count the rows, unless they are named as a coordinate."""
    gives_places = index.dtype.kind == "f" or _is_named(index.name, *"xyz")
    return str(index.name or ""), _positions(index) if gives_places else None


def labelled(values: Any, label: str) -> tuple[Any, list[Axis]]:
    """The bare values, and each axis's name and coordinates. A plain array has no axes here."""
    if hasattr(values, "coords") and hasattr(values, "dims"):
        array = _last_time(values)
        return array.values, _axes_of_xarray(array, label)
    if hasattr(values, "axes") and hasattr(values, "to_numpy"):
        if any(index.nlevels > 1 for index in values.axes):
            return labelled(values.to_xarray(), label)
        gaps = np.asarray(values.isna())
        return (np.full(gaps.shape, np.nan) if gaps.any() else values.to_numpy(),
                [_axis_of_pandas(index) for index in values.axes])
    return values, []
