"""Arrays from our own output, NumPy, h5py and xarray, as the solver is given them."""
import unittest
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from support import DRIVER, InScratch

X, Y, Z = np.arange(4) / 2, 1 + np.arange(3) / 2, np.arange(2) * 1.5
FIELD = xr.DataArray(X + 10 * Y[:, None] + 100 * Z[:, None, None], {"z": Z, "y": Y, "x": X}, ("z", "y", "x"))
PLANE = FIELD.isel(z=0, drop=True)


class Arrays(InScratch):
    def read(self, dims: int, *words: str) -> tuple[Any, float]:
        """The values, indexed as in our output, and their time."""
        lines = self.run_ok(DRIVER, "read", str(dims), *words).splitlines()
        *shape, is_complex, time = lines[0].split()
        values = np.loadtxt(lines[1:], ndmin=2) @ [1, 1j]
        values = values.reshape([int(n) for n in shape[:dims]]).T
        return values if is_complex == "1" else values.real, float(time)

    def refused(self, cause: str, dims: int, *words: str) -> None:
        self.run_failing(2, cause, DRIVER, "read", str(dims), *words)

    def test_our_own_output_gives_its_last_time(self) -> None:
        for dims, field in enumerate([0, X, PLANE.values, FIELD.values]):
            self.run_ok(DRIVER, "write", str(dims), "1", "a.csv", "a.h5", "a.nc")
            for path in "a.csv", "a.h5", "a.nc":
                values, time = self.read(dims, path, "w")
                assert_array_equal(values, field + 2000 + 1j * (-1999 - field))
                self.assertEqual(time, 2)
        self.run_ok(DRIVER, "write", "2", "1", "a.csv", "a.h5", "a.nc")
        self.run_ok(DRIVER, "write", "2", "4", "sweep.csv", "sweep.h5", "sweep.nc")
        for kind, too_many, swept in (("csv", "a second time", "no sweep"), ("h5", "its shape is", "a sweep"),
                                      ("nc", "its shape is", "F: 2")):
            assert_array_equal(self.read(2, f"a.{kind}", "v", "u")[0], PLANE + 2000)
            self.refused("variable = ", 2, f"a.{kind}", "v")
            self.refused(too_many, 1, f"a.{kind}", "u")
            self.refused(swept, 2, f"sweep.{kind}", "u")

    def test_numpy(self) -> None:
        for kind in "<f8", ">f8", "<f4", "<i8", ">i2", "u1", "bool", "<c16", ">c8":
            for order in "CF":
                values = FIELD.values * (1 - 2j if "c" in kind else -1 if "i" in kind else 1)
                np.save("a.npy", np.array(values, dtype=kind, order=order))  # type: ignore[call-overload]
                assert_array_equal(self.read(3, "a.npy", "u")[0], np.load("a.npy"))
        np.save("a.npy", np.arange(63).reshape(1, 7, 9))
        self.assertEqual(self.read(2, "a.npy", "u")[0].shape, (7, 9))
        faults = {"use the transpose": PLANE.T, "shape is (2, 3, 4)": FIELD, "shape is (4)": X,
                  "not finite, at point (3, 1, 0)": PLANE.where(PLANE != 16.5), "its type": [["a"]],
                  "no values": np.ones((0, 4))}
        for cause, array in faults.items():
            np.save("a.npy", np.asarray(array))
            self.refused(cause, 2, "a.npy", "u")
        np.save("a.npy", PLANE)
        Path("a.npy").write_bytes(Path("a.npy").read_bytes()[:-1])
        self.refused("too short", 2, "a.npy", "u")

    def test_h5py(self) -> None:
        with h5py.File("a.h5", "w") as file:
            file["psi"] = PLANE.values * (1 + 2j)
            file.create_dataset("in/here", data=PLANE.values.astype("f4"), compression="gzip")
            file["history"], file["t"] = [0 * PLANE.values, PLANE.values], [3, 4]
        assert_array_equal(self.read(2, "a.h5", "psi")[0], PLANE * (1 + 2j))
        assert_array_equal(self.read(2, "a.h5", "u", "/in/here")[0], PLANE)
        values, time = self.read(2, "a.h5", "history")
        self.assertEqual((values.tolist(), time), (PLANE.values.tolist(), 4))
        with h5py.File("a.h5", "a") as file:
            file["x"] = 2 * X
        self.refused("from 0 to 3, but the domain from 0 to 2", 2, "a.h5", "psi")

    def test_xarray_and_pandas(self) -> None:
        closed = xr.concat([PLANE, PLANE[:, :1].assign_coords(x=[2])], "x")
        alike = [PLANE, PLANE.T, PLANE[::-1, ::-1], closed, closed[:, ::-1], PLANE.expand_dims(depth=[5])]
        for array in alike:
            array.to_netcdf("a.nc")
            array.to_dataframe("height").sample(frac=1, random_state=1).filter(["height"]).to_csv("a.csv")
            assert_array_equal(self.read(2, "a.nc", "u")[0], PLANE)
            if array.ndim == 2:
                assert_array_equal(self.read(2, "a.csv", "u")[0], PLANE)
        PLANE.assign_coords(t=7).rename(x="lon", y="lat").to_dataset(name="u").to_netcdf(
            "a.nc", format="NETCDF3_CLASSIC",
            encoding={"u": {"dtype": "i2", "scale_factor": 0.01, "add_offset": 15, "_FillValue": -999}})
        values, time = self.read(2, "a.nc", "u")
        assert_allclose(values, PLANE, atol=1e-12)
        self.assertEqual(time, 7)
        PLANE.where(PLANE != 10).to_dataset(name="u").to_netcdf("a.nc", encoding={"u": {"_FillValue": -9}})
        self.refused("missing", 2, "a.nc", "u")
        PLANE.assign_coords(x=X[[0, 2, 1, 3]]).to_netcdf("a.nc")
        self.refused("rise or fall throughout", 2, "a.nc", "u")
        PLANE.to_dataframe("u")[:-1].to_csv("a.csv")
        self.refused("only 11 have a row", 2, "a.csv", "u")

    def test_other_variables_are_not_taken_for_coordinates(self) -> None:
        noise = (("lat", "lon"), np.sin(PLANE.values))
        xr.Dataset({"u": PLANE.rename(x="lon", y="lat"), "y": noise, "t": noise}).to_netcdf("a.nc")
        PLANE.assign_coords(lon=(("y", "x"), noise[1])).to_netcdf("b.nc")
        with h5py.File("c.h5", "w") as file:
            file["u"], file["lon"] = PLANE, [0, 90, 180, 270]
            file["u"].attrs["scale_factor"] = 0.5
        for path in "a.nc", "b.nc", "c.h5":
            values, time = self.read(2, path, "u")
            assert_array_equal(values, PLANE)
            self.assertTrue(np.isnan(time))

    def test_a_fault_is_named(self) -> None:
        with h5py.File("a.h5", "w") as file:
            file.create_dataset("u", data=np.ones((30, 40)), compression="lzf")
            file["a/v"] = file["b/v"] = PLANE.values
        self.refused("the filter lzf", 2, "a.h5", "u")
        self.refused("more than one `v`", 2, "a.h5", "v")
        xr.DataArray([1e308, -1e308, 1e308, 0], {"x": [0, 0.3, 1, 1.5]}).to_netcdf("a.nc")
        self.refused("too large", 1, "a.nc", "u")
        np.savez("a.npz", PLANE)
        self.refused("numpy.savez", 2, "a.npz", "u")
        for form in "NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF4":
            PLANE.to_netcdf("a.nc", format=form)
            Path("a.nc").write_bytes(Path("a.nc").read_bytes()[:-1])
            self.refused(" cut ", 2, "a.nc", "u")

    def test_other_files_are_refused(self) -> None:
        for name in "a.npy", "a.h5", "a.nc", "a.csv":
            self.refused("No such file", 2, name, "u")
            Path(name).write_text("these are not the numbers\n")
            self.refused(name, 2, name, "u")


unittest.main()
