"""Data files from end to end: restarts, meshes and histories, against closed forms."""
import json
import re
import subprocess
import unittest
from pathlib import Path

import h5py
import numpy as np
import xarray as xr
from numpy.testing import assert_allclose

from support import InScratch, solver

RING = 'domain = {0, "2*pi"}, grid = 64, equations = {"u_t = u_xx"}, times = 0.1, '
ROD = 'domain = {0, 1}, grid = 64, boundary = {all = "u = 0"}, equations = {"u_t = u_xx"}, times = 0.1, '
CHEBYSHEV = (1 - np.cos(np.linspace(0, np.pi, 65))) / 2


class Solving(InScratch):
    def command(self, keys, *flags):
        Path("p.lua").write_text(f"return problem {{{keys}}}")
        return [*solver(), "p.lua", "--output=o.csv", *flags]

    def solve(self, keys, *flags):
        self.run_ok(*self.command(keys, *flags))
        return np.genfromtxt("o.csv", delimiter=",", names=True)

    def refuses(self, cause, keys):
        self.run_failing(2, cause, *self.command(keys))


class Restarts(Solving):
    def test_fields_named_as_axes(self):
        swing = 'equations = {"x_t = y", "y_t = -x", "z_t = 1"}, '
        self.solve(swing + "initial = {x = 1, y = 0, z = 0}, times = 1", "--output=a.h5", "--output=a.nc", "--output=a.csv")
        for kind in "h5", "nc", "csv":
            o = self.solve(swing + f'initial = data {{file = "a.{kind}"}}, start = "data", times = 2')
            assert_allclose([o["x"], o["y"], o["z"]], [np.cos(2), -np.sin(2), 2], atol=1e-7)

    def test_one_variable_does_not_start_two_fields(self):
        x = np.arange(32) * np.pi / 16
        wave = xr.DataArray(np.sin(x), {"x": x}, name="u")
        wave.to_netcdf("a.nc"), wave.to_dataframe().to_csv("a.csv"), np.save("a.npy", wave)
        string = 'domain = {0, "2*pi"}, grid = 32, equations = {"u_tt = u_xx"}, times = 1, '
        for kind in "nc", "csv", "npy":
            self.refuses("two would start from the same values", string + f'initial = data {{file = "a.{kind}"}}')
            o = self.solve(string + f'initial = {{u = 0, u_t = data {{file = "a.{kind}"}}}}')
            assert_allclose(o["u"], np.sin(1) * np.sin(x), atol=1e-7)

    def test_times_are_taken_in_seconds(self):
        clock = 'equations = {"u_t = 1"}, initial = data {file = "a.nc"}, start = "data", '
        for units, start in ("minutes", 120), ("hours since 2000-01-01", 7200), ("ms", 0.002), ("1", 2):
            xr.Dataset({"u": ("time", [5.0, 0])}, {"time": ("time", [1, 2], {"units": units})}).to_netcdf("a.nc")
            assert_allclose(self.solve(clock + "times = 8000")["u"], 8000 - start, rtol=1e-10)
        for units, cause in ("days", "gives its time in days"), ("years", "no fixed number of seconds"):
            xr.Dataset({"u": 0.0}, {"time": ((), 2, {"units": units})}).to_netcdf("a.nc")
            self.refuses(cause, clock + "times = 3")

    def test_a_restart_between_walls_is_right_or_says_how_wrong(self):
        """u = sin(3 pi x) exp(-0.09 pi^2 t)"""
        outcomes = set()
        for grid, kind in (10, "nc"), (16, "h5"), (24, "csv"), (40, "nc"), (100, "csv"):
            rod = (f'domain = {{0, 1}}, grid = {grid}, equations = {{"u_t = 0.01*u_xx"}}, '
                   'boundary = {left = "u = 0", right = "u_x = -3*pi*exp(-0.09*pi^2*t)"}, ')
            self.solve(rod + 'initial = "sin(3*pi*x)", times = 0.2', f"--output=a.{kind}")
            if kind != "csv":  # as an earlier release wrote it
                with h5py.File(f"a.{kind}", "a") as file:
                    file.pop("final-state", None)
            done = subprocess.run(self.command(rod + f'initial = data {{file = "a.{kind}"}}, start = "data", times = 0.4',
                                               "--json"), capture_output=True, text=True, check=True)
            o = np.genfromtxt("o.csv", delimiter=",", names=True)
            error = abs(o["u"] - np.sin(3 * np.pi * o["x"]) * np.exp(-0.036 * np.pi**2)).max()
            outcomes.add(bool(done.stderr))
            if done.stderr:
                stated = float(re.search(r"too coarse to restart from.* about (\S+)\. ", done.stderr)[1])
                self.assertTrue(error < stated < 30 * error, (grid, error, stated))
                self.assertGreater(json.loads(done.stdout)["error_estimate"], error)
            else:
                self.assertLess(error, 3e-8)
        self.assertEqual(outcomes, {False, True})


class FinalStates(Solving):
    ROD = ('domain = {0, 1}, grid = 10, equations = {"u_t = 0.01*u_xx"}, outputs = {flux = "u_x"}, '
           'boundary = {left = "u = 0", right = "u_x = -3*pi*exp(-0.09*pi^2*t)"}, ')
    AGAIN = 'initial = data {file = "a.%s"}, start = "data", times = 0.4'
    CHANNEL = ('domain = {{0, "2*pi"}, {0, 1}}, grid = {8, 24}, boundary = {bottom = "u = 0", top = "u = 0"}, '
               'equations = {"u_t = 0.01*lap(u) + u_x"}, ')

    def restarts(self, keys, initial, exact, ranks=0):
        """Restarts in silence from each format, and meets the tolerance."""
        command = self.command(keys + f"initial = {initial}, times = {{0.1, 0.2}}", "--output=a.h5", "--output=a.nc")
        self.run_ok(*solver(ranks), *command[1:])
        for kind in "h5", "nc":
            o = self.solve(keys + self.AGAIN % kind)
            u = o["u"] if "u" in o.dtype.names else o["u_re"] + 1j * o["u_im"]
            assert_allclose(u, exact(o), rtol=0, atol=1e-8)

    def test_a_coarse_rod(self):
        self.restarts(self.ROD, '"sin(3*pi*x)"', lambda o: np.sin(3 * np.pi * o["x"]) * np.exp(-0.036 * np.pi**2))
        with xr.open_dataset("a.nc") as outputs, xr.open_dataset("a.nc", group="final-state") as last:
            self.assertEqual((outputs.u.shape, list(last)), ((2, 11), ["u"]))
            assert_allclose(last.u, np.sin(3 * np.pi * last.x) * np.exp(-0.018 * np.pi**2), rtol=0, atol=1e-8)

    def test_a_complex_wave_that_the_output_aliases(self):
        """sin(10 pi x) vanishes at every point of the first grid."""
        keys = 'domain = {0, 1}, boundary = {all = "u = 0"}, equations = {"u_t = 0.01*i*u_xx"}, '
        self.solve(keys + 'grid = 10, initial = "sin(pi*x) + sin(10*pi*x)", times = 0.2', "--output=a.h5", "--output=a.nc")
        for kind in "h5", "nc":
            o = self.solve(keys + "grid = 37, " + self.AGAIN % kind)
            exact = sum(np.sin(k * o["x"]) * np.exp(-0.004j * k**2) for k in (np.pi, 10 * np.pi))
            assert_allclose(o["u_re"] + 1j * o["u_im"], exact, rtol=0, atol=1e-8)

    def test_a_channel_that_is_coarse_along_its_period(self):
        for ranks in 0, 3:
            self.restarts(self.CHANNEL, '"cos(5*x)*sin(pi*y)"', lambda o: np.cos(5 * (o["x"] + 0.4)) * np.sin(np.pi * o["y"])
                          * np.exp(-0.004 * (25 + np.pi**2)), ranks)
        self.solve(self.CHANNEL + 'initial = "cos(5*x)*sin(pi*y)", times = 0.2', "--output=a.csv")
        self.run_failing(0, "too coarse to restart from", *self.command(self.CHANNEL + self.AGAIN % "csv"))

    def test_a_box_with_two_fields(self):
        box = ('domain = {{0, 1}, {0, 2}, {0, 1}}, grid = {3, 4, 2}, boundary = {all = "u = 0"}, equations = {"u_tt = lap(u)"}, ')
        self.restarts(box, '{u = "sin(pi*x)*sin(pi*y/2)*sin(pi*z)", u_t = 0}', lambda o: np.cos(0.6 * np.pi) * np.sin(np.pi * o["x"])
                      * np.sin(np.pi * o["y"] / 2) * np.sin(np.pi * o["z"]))

    def test_a_plate_whose_corners_are_singular(self):
        plate = ('domain = {{0, 1}, {0, 1}}, grid = 20, boundary = {all = "u = 0"}, equations = {"u_t = 0.1*lap(u) + 1"}, ')
        self.solve(plate + "initial = 0, times = 0.2", "--output=a.h5", "--tol=1e-6")
        whole = self.solve(plate + "initial = 0, times = 0.4", "--tol=1e-6")["u"]
        assert_allclose(self.solve(plate + self.AGAIN % "h5", "--tol=1e-6")["u"], whole, rtol=0, atol=1e-6 * whole.max())

    def test_a_shock(self):
        """From the 50 points of the output, the restart is off by 9e-4."""
        keys = 'domain = {0, "2*pi"}, grid = 50, equations = {"u_t = -dx(u^2/2)"}, '
        found = []
        for rest, flags in (('initial = "6*sin(x) + 1", times = 0.2', ["--output=a.nc"]),
                            ('initial = "6*sin(x) + 1", times = {0.2, 0.4}', []), (self.AGAIN % "nc", [])):
            self.run_failing(0, "", *self.command(keys + rest, "--tol=1e-3", *flags))
            found.append(np.genfromtxt("o.csv", delimiter=",", names=True)["u"][-50:])
        assert_allclose(found[2], found[1], rtol=0, atol=1e-4)

    def test_an_output_that_is_fine_enough_has_none(self):
        for keys in self.ROD.replace("grid = 10", "grid = 200"), RING.replace("times = 0.1, ", ""):
            self.solve(keys + 'initial = "sin(3*%sx)", times = 0.2' % ("pi*" * ("left" in keys)), "--output=a.h5")
            with h5py.File("a.h5") as file:
                self.assertNotIn("final-state", file)

    def test_values_that_the_user_changed_or_picked_are_obeyed(self):
        still = 'domain = {0, 1}, grid = 10, boundary = {all = "u = 0"}, equations = {"u_t = 0.01*u_xx"}, '
        self.solve(still + 'initial = "sin(3*pi*x)", times = {0.1, 0.2}', "--output=a.h5", "--output=a.nc")
        with h5py.File("a.h5", "a") as h5, h5py.File("a.nc", "a") as nc:
            h5["u/1"][...] *= 2
            nc["u"][1] *= 2
        for data, factor in ('"a.h5"', 2), ('"a.nc"', 2), ('"a.h5", variable = "u/0"', 1):
            self.run_failing(0, "too coarse to restart from",
                             *self.command(still + f'initial = data {{file = {data}}}, start = "data", times = 0.4'))
            o = np.genfromtxt("o.csv", delimiter=",", names=True)
            assert_allclose(o["u"], factor * np.sin(3 * np.pi * o["x"]) * np.exp(-0.036 * np.pi**2), rtol=0, atol=5e-3)


class Meshes(Solving):
    def test_stretched_and_cell_centred_between_walls(self):
        even = np.linspace(0, 1, 65)
        for x in CHEBYSHEV, (even[1:] + even[:-1]) / 2, even + 5e-5 * np.sin(2 * np.pi * even), CHEBYSHEV[::-1]:
            xr.Dataset({"u": ("node", np.sin(np.pi * x))}, {"x": ("node", x), "node": range(len(x))}).to_netcdf("a.nc")
            with h5py.File("a.h5", "w") as file:
                file["run/u"], file["run/x"], file["x"] = np.sin(np.pi * x), x, np.linspace(0, 1, len(x))
            for data in '"a.nc"', '"a.h5", variable = "run/u"':
                o = self.solve(ROD + f"initial = data {{file = {data}}}")
                assert_allclose(o["u"], np.sin(np.pi * o["x"]) * np.exp(-np.pi**2 / 10), rtol=0, atol=1e-8)

    def test_a_cell_centred_table(self):
        x = (np.arange(200) + 0.5) / 200
        np.savetxt("a.txt", np.c_[x, np.sin(np.pi * x)])
        o = self.solve(ROD + 'initial = data {file = "a.txt"}', "--tol=1e-6")
        assert_allclose(o["u"], np.sin(np.pi * o["x"]) * np.exp(-np.pi**2 / 10), rtol=0, atol=1e-6)

    def test_shifted_and_stretched_on_a_period(self):
        s = np.arange(64) * np.pi / 32
        for x, k in (s + np.pi / 64, 25), (s + np.pi / 32, 25), ((s + np.pi / 64).round(4), 25), (s + 0.3 * np.sin(s), 1):
            exact = s + np.pi / 64 if abs(x - s - np.pi / 64).max() < 1e-4 else x
            xr.Dataset({"u_re": ("x", np.cos(k * exact)), "u_im": ("x", np.sin(k * exact))}, {"x": x}).to_netcdf("a.nc")
            o = self.solve(RING.replace("u_xx", "0") + 'initial = data {file = "a.nc"}')
            assert_allclose(o["u_re"] + 1j * o["u_im"], np.exp(1j * k * o["x"]), rtol=0, atol=1e-9)

    def test_meshes_of_a_channel(self):
        channel = ('domain = {{0, "2*pi"}, {0, 1}}, grid = 16, boundary = {bottom = "u = 0", top = "u = 0"}, '
                   'equations = {"u_t = lap(u)"}, times = 0.1, initial = data {file = "a.h5"}')
        x, y = np.meshgrid((np.arange(65) + 0.5) * 2 * np.pi / 65, CHEBYSHEV, indexing="ij")
        with h5py.File("a.h5", "w") as file:
            file["u"], file["X"], file["Y"] = np.cos(x) * np.sin(np.pi * y), x, y
        o = self.solve(channel)
        assert_allclose(o["u"], np.cos(o["x"]) * np.sin(np.pi * o["y"]) * np.exp(-(1 + np.pi**2) / 10), rtol=0, atol=1e-8)
        with h5py.File("a.h5", "a") as file:
            file["Y"][...] = y + 0.01 * np.sin(x) * np.sin(2 * np.pi * y)
        self.refuses("varies along more than one axis", channel)

    def test_a_repeated_end(self):
        profiles = {"2 + sin(x)": lambda x: 2 + np.sin(x), "cos(x)": np.cos, "bump": lambda x: np.exp(-4 * (x - np.pi)**2),
                    "bump aside": lambda x: np.exp(-4 * (x - 3)**2)}
        for name, profile in profiles.items():
            for points, closed in (65, True), (129, True), (64, False), (128, False), (65, False), (100, True), (100, False):
                if "bump" in name and (points, closed) in ((65, False), (100, False)) or (name, points, closed) == ("bump aside", 100, True):
                    continue  # flat ends leave only the count to go by
                with self.subTest(name, points=points, closed=closed):
                    np.save("a.npy", profile(np.linspace(0, 2 * np.pi, points, endpoint=closed)))
                    o = self.solve(RING.replace("u_xx", "0") + 'initial = data {file = "a.npy"}')
                    assert_allclose(o["u"], profile(o["x"]), rtol=0, atol=1e-8)

    def test_flat_ends_go_by_their_count_or_are_warned_of(self):
        def bump(x):
            return np.exp(-4 * (x - 3)**2)

        still = RING.replace("u_xx", "0") + 'initial = data {file = "a.npy"}'
        for grid in "", "grid = 48,":
            for points, closed in (129, True), (128, False):
                np.save("a.npy", bump(np.linspace(0, 2 * np.pi, points, endpoint=closed)))
                o = self.solve(still.replace("grid = 64,", grid))
                assert_allclose(o["u"], bump(o["x"]), rtol=0, atol=1e-8)
        for closed in True, False:
            np.save("a.npy", bump(np.linspace(0, 2 * np.pi, 100, endpoint=closed)))
            self.run_failing(0, "nothing shows whether the last of its 100", *self.command(still))
        o = np.genfromtxt("o.csv", delimiter=",", names=True)
        assert_allclose(o["u"], bump(o["x"]), rtol=0, atol=1e-8)

    def test_edges_and_other_coordinates_are_not_passed_over(self):
        edges = np.linspace(0, 1, 65)
        centres = (edges[1:] + edges[:-1]) / 2
        u = np.sin(np.pi * centres)
        for name in "x", "mesh/x", "x_edges":
            with h5py.File("a.h5", "w") as file:
                file["u"], file[name] = u, edges
            self.refuses("edges of cells", ROD + 'initial = data {file = "a.h5"}')
        xr.Dataset({"u": ("cell", u), "x": ("node", edges)}).to_netcdf("a.nc")
        self.refuses("edges of cells", ROD + 'initial = data {file = "a.nc"}')
        with h5py.File("a.h5", "a") as file:
            file["x_centers"] = centres
        o = self.solve(ROD + 'initial = data {file = "a.h5"}')
        assert_allclose(o["u"], np.sin(np.pi * o["x"]) * np.exp(-np.pi**2 / 10), rtol=0, atol=1e-8)
        xr.Dataset({"u": ("n", u)}, {"lat": ("n", np.linspace(90, -90, 64))}).to_netcdf("a.nc")
        self.refuses("run from 90 to -90", ROD + 'initial = data {file = "a.nc"}')


class Histories(Solving):
    """u_tt = 0.2 t, so u(5) = 25/6."""
    SAMPLES = np.arange(12) / 10

    def keys(self, data):
        return f'functions = {{a = data {{{data}}}}}, equations = {{"u_tt = a(t)"}}, initial = {{u = 0, u_t = 0}}, times = 5'

    def test_even_samples_in_any_layout(self):
        words = [f"{a:.1E}" for a in self.SAMPLES]
        for width, separator, title in (5, "  ", "Ground motion, in g\nNPTS= 12, DT= .5 SEC\n"), (1, "", "a\n"), (12, ",", ""), \
                (4, ";", ""), (7, " ", ""), (2, "\t", ""):
            rows = (separator.join(words[i:i + width]) + "\n" for i in range(0, 12, width))
            Path("a.txt").write_text(title + "".join(rows))
            assert_allclose(self.solve(self.keys('file = "a.txt", step = 0.5'))["u"], 25 / 6, rtol=1e-7)
        np.savetxt("a.csv", np.c_[-self.SAMPLES, self.SAMPLES], delimiter=",", header="north,east", comments="")
        np.save("a.npy", self.SAMPLES)
        xr.DataArray(self.SAMPLES, {"time": np.arange(12) * np.timedelta64(500, "ms")}).to_netcdf("a.nc")
        for data in 'file = "a.csv", columns = {"east"}, step = 0.5', 'file = "a.npy", step = 0.5', 'file = "a.nc"':
            assert_allclose(self.solve(self.keys(data))["u"], 25 / 6, rtol=1e-7)

    def test_what_would_shift_the_samples_is_refused(self):
        for text, cause in (("north,east\n1,2\n3,4\n5,6\n", "separate columns"), ("0 1\n0.5 2\n1 3\n1.5 4\n", "separate columns"),
                            ("1 2 3\n4 5\n6 7 8\n9 1 2\n", "only the last may be short"), ("1\n2\n\n3\n4\n", "is empty"),
                            ("12 0.5\n1 2 3\n4 5 6\n", "put # before it"), ("1 2 3\n4 x 6\n7 8 9\n", "'x' in column 2"),
                            ("?,2,3\n4,5,6\n7,8,9\n", "looks like samples"), ("a\n\uFF11\n2\n3\n", "not a finite number"),
                            ("1\n2\n3\n", "never extrapolated")):
            Path("a.txt").write_text(text, "utf-8")
            self.refuses(cause, self.keys('file = "a.txt", step = 0.5'))
        self.refuses("`step`", self.keys('file = "a.txt"'))
        self.refuses("above 0", self.keys('file = "a.txt", step = 0'))


unittest.main()
