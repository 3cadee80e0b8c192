"""solve against closed forms, with arrays and functions in and arrays out."""

import cmath
import math
import os
import pickle
import subprocess
import tempfile
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas
import xarray

import splitgen

HEAT: dict[str, Any] = dict(domain=(0, 2 * np.pi), grid=16, equations=["u_t = nu*u_xx"],
                            parameters={"nu": 0.5}, initial="sin(x)", times=[0.5, 1])


def heat(**changes: Any) -> Any:
    return splitgen.solve(**{**HEAT, **changes})


class Solving(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def assert_close(self, found: Any, expected: Any, tolerance: float = 1e-8) -> None:
        self.assertEqual(np.shape(found), np.shape(expected))
        self.assertLess(np.abs(found - expected).max(), tolerance)

    def test_an_initial_value_may_be_a_formula_an_array_or_a_function(self) -> None:
        wave = np.sin(np.arange(16) * np.pi / 8)
        for initial in "sin(x)", wave, {"u": wave[::2]}, list(wave), np.sin, lambda x: np.sin(x):
            r = heat(initial=initial)
            self.assert_close(r.t, np.array([0.5, 1]))
            self.assert_close(r["u"], np.outer(np.exp(-r.t / 2), np.sin(r.x)))
            self.assertLess(r.error_estimate, 1e-8)
        self.assertEqual(r["u"].dtype, float)
        self.assert_close(pickle.loads(pickle.dumps(r))["u"], r["u"], 1e-300)
        self.assertIn("<td>u[2, 16]</td>", r._repr_html_())

    def test_samples_give_means_and_their_standard_errors(self) -> None:
        r = heat(equations=["u_t = nu*u_xx + u*w"], noises={"w": "uniform"}, calculus="ito",
                 samples=500)
        exact = np.outer(np.exp(-r.t / 2), np.sin(r.x))
        self.assertEqual(r.samples, 500)
        self.assertTrue((np.abs(r["u"] - exact) < 4 * r["u_error"] + 1e-12).all())
        self.assertLess(r.standard_error, 0.1)

    def test_a_constraint_s_unknown_comes_back_as_a_field_does(self) -> None:
        r = splitgen.solve(domain=(0, 1), grid=8, times=1, equations=["u_t = -u"], initial=2,
                           constraints={"phi": "phi_xx = u"}, boundary={"all": "phi = 0"}, tol=1e-9)
        self.assert_close(r["phi"][0], r.x * (r.x - 1) / np.e)

    def test_x_is_the_last_axis_in_and_out_as_in_files(self) -> None:
        x, y = np.meshgrid(np.arange(8) * np.pi / 4, np.arange(12) * np.pi / 6)
        start = np.exp(1j * (x + 2 * y))
        keys: dict[str, Any] = dict(domain=[(0, "2*pi")] * 2, grid=(8, 12), times=1,
                                    equations=["u_t = i*lap(u)", "v_t = re(u)"],
                                    diagnostics={"mass": "mean(abs(u)^2)"})
        r = splitgen.solve(**keys, initial={"u": start, "v": 0}, output=self.folder / "u.nc")
        self.assert_close(r["u"][0], start * np.exp(-5j))
        self.assert_close(r["v"][0], (start * (np.exp(-5j) - 1) / -5j).real)
        self.assert_close(r.diagnostics["mass"], np.ones(1))
        ours = r.to_xarray()
        with xarray.open_dataset(self.folder / "u.nc") as saved:
            self.assertTrue(ours.v.equals(saved.v) and ours.mass.equals(saved.mass))
            self.assertTrue(ours.u.imag.equals(saved.u_im))
        with self.assertRaisesRegex(splitgen.Error, "x must be the last axis"):
            splitgen.solve(**keys, initial={"u": start.T, "v": 0})

    def test_other_kinds_of_array_and_of_function(self) -> None:
        x, closed = np.arange(16) * np.pi / 8, np.linspace(0, 2 * np.pi, 17)
        centres, uneven = x[::-1] + np.pi / 16, np.linspace(0, 2.5, 200)**2
        wave = np.sin(x)
        ma: Any = np.ma
        for initial in (pandas.Series(wave), pandas.Series(np.sin(centres), centres),
                        np.sin(closed), wave.astype(np.longdouble), ma.array(wave),
                        xarray.DataArray(np.sin(uneven), {"x": ("node", uneven)}, ["node"]),
                        xarray.DataArray([wave, 0 * x], {"t": [2, 1], "x": x}),
                        np.vectorize(math.sin), lambda x: ma.array(np.sin(x))):
            self.assert_close(heat(initial=initial)["u"][1], np.exp(-0.5) * wave)
        turning = heat(initial=np.vectorize(lambda x: cmath.exp(1j * x)))
        self.assert_close(turning["u"][1], np.exp(1j * x - 0.5))
        self.assert_close(heat(initial=xarray.DataArray(2.0))["u"], np.full((2, 16), 2))
        for kind in bool, np.float16:
            self.assert_close(heat(initial=np.ones(16, kind))["u"], np.ones((2, 16)))
        for initial in (lambda x: ma.masked_less(np.sin(x), 0), ma.masked_less(wave, 0),
                        pandas.Series([1, None], dtype="Int64")):
            with self.assertRaisesRegex(splitgen.Error, "missing"):
                heat(initial=initial)

    def test_an_array_lies_as_its_labels_say(self) -> None:
        x = np.arange(8) * np.pi / 4
        field = xarray.DataArray(np.outer(np.sin(x), np.cos(2 * x)), {"x": x, "y": x})
        keys: dict[str, Any] = dict(domain=[(0, "2*pi")] * 2, grid=8, equations=["u_t = 0"],
                                    times=1)
        across, along = np.meshgrid(x, x, indexing="ij")
        meshed = xarray.DataArray(field.values, dims=["i", "j"], coords={
            "x": (("i", "j"), across), "y": (("i", "j"), along)})
        for initial in (field, field.T, field[::-1], field.rename(x="lon", y="lat"), meshed,
                        field.drop_vars(["x", "y"]), field.to_pandas(), field.to_series()):
            self.assert_close(splitgen.solve(**keys, initial=initial)["u"][0], field.values.T)
        for initial, cause in ((field.assign_coords(x=2 * x), r"initial\['u'\]: its 8 points"),
                               (meshed.assign_coords(x=meshed.x + meshed.y), "more than one axis")):
            with self.assertRaisesRegex(splitgen.Error, cause):
                splitgen.solve(**keys, initial={"u": initial})

    def test_coefficients_and_walls_from_numpy(self) -> None:
        """u = x^2 t, with a source that is an array times a function."""
        x = np.linspace(0, 1, 17)
        r = splitgen.solve(domain=(0, 1), grid=16, equations=["u_t = u_xx + shape - twice(t)"],
                           parameters={"shape": x**2}, functions={"twice": lambda t: 2 * t},
                           boundary={"left": "u = 0", "right": "u = t"}, initial=0, times=[2])
        self.assert_close(r["u"][0], 2 * x**2, 1e-7)

    def test_a_function_is_sampled_for_its_switches(self) -> None:
        r = splitgen.solve(equations=["u_t = dose(t)"], initial=1, times=[2160],
                           functions={"dose": lambda t: 10.0 * (t % 24 < 0.1)})
        self.assert_close(r["u"], np.array([91]), 1e-7)
        self.assertLess(r.sampled["dose"][0], 0.1)
        r = splitgen.solve(equations=["T_t = 1/cp(T)"], initial=20, times=[100], tol=1e-6,
                           functions={"cp": lambda T: 1 + 1000 * (abs(T - 60) < 0.01)})
        self.assert_close(r["T"] / 100, np.array([1]), 3e-6)

    def test_ordinary_equations_with_a_complex_function_and_a_table(self) -> None:
        (self.folder / "ramp.csv").write_text("t,u\n0,0\n2,4\n")
        r = splitgen.solve(equations=["u_t = turn(t)", "v_t = ramp(t)"], initial={"u": 0, "v": 0},
                           functions={"turn": lambda t: np.exp(1j * t), "ramp": splitgen.data(
                               self.folder / "ramp.csv", interpolation="linear")},
                           times=[1, 2], diagnostics={"every": 0.5, "root": "sqrt(v + 1)"})
        self.assert_close(r["u"], (np.exp(1j * r.t) - 1) / 1j, 1e-7)
        roots = r.to_xarray().root
        self.assert_close(roots.values, np.hypot(np.arange(5) / 2, 1), 1e-7)
        self.assertEqual(roots.dims, ("t_diagnostics",))

    def test_a_file_gives_what_splitsolve_writes(self) -> None:
        path, saved = self.folder / "p.lua", self.folder / "u.csv"
        path.write_text("return problem {domain = {0, '2*pi'}, grid = 32, initial = 'sin(x)', "
                        "equations = {'u_t = u_xx - u*u_x'}, times = {1}}")
        subprocess.run([os.environ["PROGRAMS"] + "/splitsolve", path, "--tol=1e-6",
                        "--reproducible", "--output", saved], check=True, capture_output=True)
        written = np.loadtxt(saved, delimiter=",", skiprows=1)[:, 2]
        problems: list[Any] = [path, splitgen.Lua(path.read_text())]
        for problem in problems:
            self.assert_close(splitgen.solve(problem, tol=1e-6, reproducible=True)["u"][0], written,
                              1e-14)

    def test_a_scheme_of_ones_own_shows_its_order(self) -> None:
        mine = splitgen.family.suzuki(order=4, name="mine")
        runs = [splitgen.solve(domain=(-25, 25), grid=256, initial="sech(x)", times=[1], steps=n,
                               A=["u_t = i*u_xx/2"], B=["u_t = i*abs(u)^2*u"], scheme=mine)
                for n in (10, 20)]
        coarse, fine = (abs(r["u"][0] - np.exp(0.5j) / np.cosh(r.x)).max() for r in runs)
        self.assertAlmostEqual(np.log2(coarse / fine), 4, delta=0.3)
        self.assertEqual((runs[1].scheme, runs[1].steps), ("mine", 20))

    def test_a_sweep_has_an_axis_for_its_parameter(self) -> None:
        sweep = heat(set={"nu": np.array([1, 2, 3])}, initial=np.sin, threads=2)
        self.assertEqual([r.parameters.nu for r in sweep], [1, 2, 3])
        whole = sweep.to_xarray()
        self.assert_close(whole.u.values, (np.exp(-whole.nu * whole.t) * np.sin(whole.x)).values)
        self.assert_close(heat(set={"nu": 2})["u"], sweep[1]["u"])

    def test_a_sweep_of_the_seed_gives_each_seeds_own_run(self) -> None:
        sweep = heat(set={"seed": range(1, 4)}, initial="noise()", tol=1e-4)
        self.assertEqual([r.parameters.seed for r in sweep], [1, 2, 3])
        self.assert_close(heat(seed=2, initial="noise()", tol=1e-4)["u"], sweep[1]["u"])
        self.assertGreater(np.max(np.abs(sweep[0]["u"] - sweep[1]["u"])), 0.01)

    def test_threads_solve_and_use_netcdf_at_once(self) -> None:
        def twice(n: int) -> Any:
            path = self.folder / f"{n}.nc"
            heat(grid=16 + 2 * n, output=path)
            return heat(grid=16 + 2 * n, initial=splitgen.data(path), start="data", times=[2])

        with ThreadPoolExecutor(4) as pool:
            for r in pool.map(twice, range(16)):
                self.assert_close(r["u"][0], np.exp(-1) * np.sin(r.x))

    def test_a_plan_is_not_a_run(self) -> None:
        r = heat(explain=True)
        self.assertIn("u_xx", r.plan)
        self.assertEqual(list(r), [])

    def test_a_blow_up_keeps_the_times_before_it(self) -> None:
        with self.assertRaises(splitgen.Error) as raised:
            splitgen.solve(equations=["u_t = u^2"], initial=1, times=[0.5, 2], tol=1e-6)
        self.assertEqual(raised.exception.status, 1)
        self.assert_close(raised.exception.solution["u"], np.array([2.0]), 1e-4)

    def test_slips_are_named(self) -> None:
        def endless(n: int) -> splitgen.Lua:
            return splitgen.Lua(f"function(x) while {n} do end end")

        cases: list[tuple[dict[str, Any], str]] = [
            ({"equations": ["u_t = 2u"]}, "operator is missing"), ({"gird": 8}, "`grid`"),
            ({"tol": 0}, "--tol"), ({"scheme": "strnag"}, "did you mean strang"),
            ({"initial": [1, np.nan]}, "not finite"), ({"initial": ["a", "b"]}, "not an array"),
            ({"initial": np.ones((4, 4))}, "axes"), ({"initial": endless(1)}, "limit of 2 seconds"),
            ({"diagnostics": {"t": "mean(u)"}}, "two things named `t`"),
            ({"output": self.folder / "no/u.csv"}, "cannot write")]
        for changes, cause in cases:
            with self.subTest(cause), self.assertRaisesRegex(splitgen.Error, cause):
                heat(**changes)
        with self.assertRaisesRegex(splitgen.Error, r"(?s)^in tolerance: .*the flags are .*tol"):
            heat(tolerance=1e-3)
        with self.assertRaises(ZeroDivisionError):
            heat(initial=lambda x: 1 // 0)
        with self.assertRaisesRegex(splitgen.Error, "grid is no flag"):
            splitgen.solve("p.lua", grid=8)
