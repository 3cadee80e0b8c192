"""Writes arrays in the ways that NumPy, h5py, netCDF4 and xarray offer. We must read what they read
back, or refuse with the cause. An argument is the number of seeds."""
import subprocess
import sys
import unittest
import warnings
from dataclasses import dataclass
from random import Random

import h5py
import netCDF4
import numpy as np
import xarray as xr
from numpy.testing import assert_allclose

from support import DRIVER, InScratch

SEEDS = int(sys.argv.pop()) if len(sys.argv) > 1 else 240
DOMAIN = {"x": (0, 2, True), "y": (1, 2, False), "z": (0, 3, True)}  # the driver's
WHOLE = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"]


@dataclass
class Layout:
    """Values as they are to be stored, with each axis's direction and coordinates."""
    axes: list
    places: dict
    values: np.ndarray
    repeats: list

    def as_we_give(self, stored):
        for i, axis in enumerate(self.axes):
            order = np.argsort(self.places[axis])
            stored = np.ma.take(stored, order[-1:] if axis == "t" else order[:-1] if axis in self.repeats else order, i)
        stored = stored.transpose([self.axes.index(axis) for axis in sorted(self.axes)])
        return stored[0] if "t" in self.axes else stored


def lay_out(rng, labelled, timed):
    axes = list("xyz"[:rng.randint(1, 3)])[::-1]
    lengths = dict(zip("xyz", rng.sample([5, 6, 7, 9], 3) if rng.random() < 0.5 else [6] * 3), t=3)
    axes = ["t"] * (timed and rng.random() < 0.4) + axes
    values = np.random.default_rng(rng.getrandbits(32)).uniform(1, 99, [lengths[axis] for axis in axes])
    places, repeats = {"t": np.array(rng.sample([0.5, 3, 7], 3))}, []
    for i, axis in enumerate(axes):
        if axis in DOMAIN:
            lower, upper, periodic = DOMAIN[axis]
            places[axis] = np.linspace(lower, upper, lengths[axis], endpoint=not periodic)
            if periodic and labelled and rng.random() < 0.3:
                repeats.append(axis)
                places[axis] = np.append(places[axis], upper)
                values = np.concatenate([values, values.take([0], i)], i)
            if labelled and rng.random() < 0.3:
                places[axis], values = places[axis][::-1], np.flip(values, i)
            places[axis] = rng.choice([lambda x: x, np.float32, lambda x: x.round(4)])(places[axis])
    order = rng.sample(range(len(axes)), len(axes)) if labelled else list(range(len(axes)))
    return Layout([axes[i] for i in order], places, values.transpose(order), repeats)


def typed(rng, values, kinds):
    kind = np.dtype(rng.choice(kinds))
    if kind.kind == "b":
        return values > 50
    signed = values - 50 if kind.kind in "if" else values * (1 - 0.5j) if kind.kind == "c" else values
    return signed.astype(kind.newbyteorder(rng.choice("<>")))


def by_numpy(rng, path):
    layout = lay_out(rng, False, False)
    values = typed(rng, layout.values, [*WHOLE, "?", "f2", "f4", "f8", "g", "c8", "c16", "G"])
    for axis in range(values.ndim):  # one point more than the grid, with equal ends, is a repeat
        values.flat[0], np.moveaxis(values, axis, -1).flat[values.shape[axis] - 1] = 0, 1
    with open(path, "wb") as file:
        np.lib.format.write_array(file, np.asarray(values, order=rng.choice("CF")), (rng.randint(1, 3), 0))
    return layout, np.load(path), None


def by_h5py(rng, path):
    style = rng.choice(["lists", "scales", "labels", "meshes", "sparse"])
    layout = lay_out(rng, style != "lists", True)
    values = typed(rng, layout.values, [*WHOLE, "?", "f2", "f4", "f8", "g", "c8", "c16"])
    group = rng.choice(["", "run/", "a/b/"])
    name, beside = group + rng.choice(["u", "height"]), rng.choice([group, "", "mesh/"])
    with h5py.File(path, "w", userblock_size=rng.choice([0, 512, 2048]), libver=rng.choice(["earliest", "latest"]),
                   track_order=rng.random() < 0.3) as file:
        filters = rng.choice([{}, {"compression": "gzip", "shuffle": True}, {"fletcher32": True}, {"chunks": True}])
        field = file.create_dataset(name, data=values, **filters)
        meshes = np.meshgrid(*(layout.places[axis] for axis in layout.axes), indexing="ij", sparse=style == "sparse")
        for i, axis in enumerate(layout.axes):
            is_list = style in ("lists", "scales", "labels") or (axis == "t" and style == "meshes" and i == 0)
            if axis == "t" and style == "meshes" and not is_list:
                meshes[i] = layout.places[axis].reshape([-1 if a == "t" else 1 for a in layout.axes])
            file[beside + axis] = layout.places[axis] if is_list else meshes[i]
            if style == "scales":
                file[beside + axis].make_scale()
                field.dims[i].attach_scale(file[beside + axis])
            if style == "labels":
                field.dims[i].label = axis
        time = 7 if "t" in layout.axes else rng.choice([None, 2.5])
        if time == 2.5:
            file[group + rng.choice(["t", "time"])] = rng.choice([time, [time]])
        return layout, field[()], time


def by_netcdf4(rng, path):
    layout = lay_out(rng, True, True)
    form = rng.choice(["NETCDF4", "NETCDF4", "NETCDF4_CLASSIC", "NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET",
                       "NETCDF3_64BIT_DATA"])
    kind = rng.choice(["f4", "f8", *(WHOLE if form in ("NETCDF4", "NETCDF3_64BIT_DATA") else ["i1", "i2", "i4"])])
    auxiliary = rng.random() < 0.3
    with netCDF4.Dataset(path, "w", format=form) as file:
        group = file.createGroup("model/run") if form == "NETCDF4" and rng.random() < 0.5 else file
        home = rng.choice([file, group])
        dimensions = [f"n{i}" if auxiliary else axis for i, axis in enumerate(layout.axes)]
        for i, (axis, dimension) in enumerate(zip(layout.axes, dimensions)):
            home.createDimension(dimension, None if i == 0 and rng.random() < 0.5 else len(layout.places[axis]))
            home.createVariable(axis, layout.places[axis].dtype, [dimension])[:] = layout.places[axis]
        field = group.createVariable(rng.choice(["u", "height"]), kind, dimensions, zlib=rng.random() < 0.3,
                                     fill_value=rng.choice([None, None, 125]))
        if auxiliary and rng.random() < 0.5:
            field.coordinates = " ".join(layout.axes)
        values = np.ma.array(layout.values.round() if kind[0] != "f" else layout.values)
        marks = rng.choice([{}, {"missing_value": [120, 121]}, {"valid_range": [0, 110]}, {"valid_min": 1},
                            {"valid_max": 110}])
        field.setncatts({key: np.array(value, kind) for key, value in marks.items()})
        field.set_auto_maskandscale(False)
        if rng.random() < 0.4:
            fill = getattr(field, "_FillValue", netCDF4.default_fillvals[kind])
            values = values.astype(kind)
            values.flat[rng.randrange(values.size)] = rng.choice([fill, 0, 121])
        elif kind in ("i1", "i2") and not marks and rng.random() < 0.5:
            field._Unsigned = "true"
            values = (values + 2**(8 * int(kind[1])) - 101).astype("u" + kind[1]).view(kind)
        field[:] = values
        if rng.random() < 0.5:
            field.scale_factor, field.add_offset = rng.choice([0.25, -0.1]), 3.0
        field.set_auto_maskandscale(True)
        return layout, field[:], 7 if "t" in layout.axes else None


def by_xarray(rng, path):
    layout = lay_out(rng, True, True)
    names = {"t": rng.choice(["t", "time"]), **rng.choice([{}, {"x": "lon", "y": "lat", "z": "depth"}])}
    dims = [names.get(axis, axis) for axis in layout.axes]
    array = xr.DataArray(layout.values, [(dim, layout.places[axis]) for dim, axis in zip(dims, layout.axes)], name="u")
    time = 7 if "t" in layout.axes else rng.choice([None, 120, 0.25, 86400])
    if "t" not in layout.axes and time:
        array = array.assign_coords({names["t"]: np.timedelta64(int(1000 * time), "ms")})
    if {"x", "y"} <= set(dims) and rng.random() < 0.5:
        x, y = (mesh.drop_vars(mesh.coords).rename(x="i", y="j") for mesh in xr.broadcast(array.x, array.y))
        array = array.drop_vars(["x", "y"]).rename(x="i", y="j").assign_coords(x=x, y=y)
    if rng.random() < 0.2:
        array = array.where(array != array.max())
    encoding = rng.choice([{}, {"dtype": "f4"}, {"dtype": "i2", "scale_factor": 0.01, "add_offset": 50, "_FillValue": -9999}])
    options = rng.choice([{}, {"group": "run"}, {"format": "NETCDF3_CLASSIC"}, {"engine": "scipy"}])
    array.to_netcdf(path, encoding={"u": encoding}, **options)
    with xr.open_dataarray(path, engine="netcdf4", group=options.get("group")) as saved:
        return layout, np.ma.masked_invalid(saved.values), time


class RandomArrays(InScratch):
    def check(self, seed):
        rng = Random(seed)
        path = f"{seed}.{rng.choice(['nc', 'nc4', 'h5', 'npy', 'dat'])}"
        layout, stored, time = [by_numpy, by_h5py, by_netcdf4, by_xarray][seed % 4](rng, path)
        expected = layout.as_we_give(np.ma.array(stored))
        done = subprocess.run([DRIVER, "read", str(expected.ndim), path, "u"], capture_output=True, text=True)
        if np.ma.is_masked(expected):
            self.assertEqual(done.returncode, 2)
            self.assertIn("a value is missing", done.stderr)
            return "refused"
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        head, *lines = done.stdout.splitlines()
        *shape, _, found_time = head.split()
        values = (np.loadtxt(lines) @ [1, 1j]).reshape([int(n) for n in shape[:expected.ndim]])
        # The libraries unpack short numbers in single precision.
        assert_allclose(values, expected.data.astype(complex), rtol=0, atol=2e-5 if stored.dtype == "f4" else 1e-11)
        assert_allclose(float(found_time), time or np.nan)
        return "read"

    def test_we_read_what_they_read(self):
        outcomes = []
        for seed in range(SEEDS):
            with self.subTest(seed=seed), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                outcomes.append(self.check(seed))
        self.assertTrue(0 < outcomes.count("refused") < SEEDS / 4)


unittest.main()
