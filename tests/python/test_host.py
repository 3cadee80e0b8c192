"""The package is a good guest: of a locale, of threads, and of an interpreter that must live on."""

import locale
import math
import os
import signal
import subprocess
import sys
import tempfile
import threading
import unittest
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from unittest import mock

import splitgen

TYPED = """return composition {order = 4, digits = 8, base = use "strang", symmetric = true,
  title = ("%.1f"):format(0.5), gamma = {1.35120719, tonumber("-1.70241438")}}"""


def results() -> list[Any]:
    s = splitgen.parse(TYPED).refine(20)
    r = splitgen.solve(A=["q_t = 0.5*p"], B=["p_t = -q"], initial={"q": 1.5, "p": 0}, times=0.25,
                       scheme=s, tol=1.5e-6)
    return [s.lua, s.emit("c"), s.emit("json"), s.describe(), s.show(), r["q"].tolist(), r.steps]


class Guest(unittest.TestCase):
    def test_a_decimal_comma_changes_nothing(self) -> None:
        expected = results()
        with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, LOCPATH=folder):
            subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", Path(folder, "comma")],
                           check=True)
            self.addCleanup(locale.setlocale, locale.LC_ALL, locale.setlocale(locale.LC_ALL))
            locale.setlocale(locale.LC_ALL, "comma")
        self.assertEqual(results(), expected)
        self.assertEqual(locale.localeconv()["decimal_point"], ",")

    def test_threads_agree(self) -> None:
        with ThreadPoolExecutor(4) as pool:
            self.assertEqual(list(pool.map(lambda _: results(), range(8))), [results()] * 8)

    def test_threads_draw_spectra_while_others_plan(self) -> None:
        def peak(n: int) -> float:
            r = splitgen.solve(domain=(0, "2*pi"), grid=4 * n, equations=["u_t = u_xx"],
                               initial="sin(x)", times={"every": 1e-3, "to": 1},
                               plot=Path(folder, f"{n}.svg"), show=",".join(["spectrum(u)"] * 4))
            return float(r["u"][-1, n])

        with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(4) as pool:
            for found in pool.map(peak, range(20, 28)):
                self.assertAlmostEqual(found, math.exp(-1), 7)

    def test_timed_plans_do_not_sway_a_reproducible_run(self) -> None:
        def bits(**flags: Any) -> bytes:
            r = splitgen.solve(domain=[(0, 1)] * 2, grid=(192, 160), initial="noise()", times=1e-7,
                               A=["u_t = i*lap(u)"], B=["u_t = i*abs(u)^2*u"], scheme="strang",
                               steps=8, **flags)
            return bytes(r["u"].tobytes())

        with warnings.catch_warnings():
            warnings.simplefilter("ignore", splitgen.SplitgenWarning)
            first = bits(reproducible=True)
            bits()
            self.assertTrue(bits(reproducible=True) == first)

    def test_files_neither_print_nor_crash_when_they_cannot_grow(self) -> None:
        script = """if True:
            import resource, splitgen
            keys = dict(domain=[(0, 1)] * 2, grid=48, equations=["u_t = 0"], times=[0, 1, 2])
            for name in "a.nc", "a.h5":
                splitgen.solve(**keys, initial=1, output=name)
                splitgen.solve(**keys, initial=splitgen.data(name))
            for size in 10, 30000, 60000:
                resource.setrlimit(resource.RLIMIT_FSIZE, (size, -1))
                try:
                    splitgen.solve(**keys, initial=1, output=["a.nc", "a.h5"])
                except splitgen.Error as error:
                    print(str(error).count("File too large"))"""
        with tempfile.TemporaryDirectory() as folder:
            done = subprocess.run([sys.executable, "-B", "-c", script], cwd=folder,
                                  capture_output=True, text=True)
        self.assertEqual((done.returncode, done.stdout, done.stderr), (0, "2\n2\n2\n", ""))

    def test_runaway_lua_is_an_error(self) -> None:
        for lua, limit in [("('a'):rep(5000):find('.-.-.-.-.-b')", "limit of 2 seconds"),
                           ("local s = 'x' while true do s = s .. s end", "limit of 256 MB")]:
            with self.assertRaisesRegex(splitgen.Error, limit):
                splitgen.parse(lua)

    def expect_interrupt(self, work: Callable[[], Any]) -> None:
        """The timer's thread can only run if the call has released the GIL."""
        timer = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
        self.addCleanup(timer.cancel)
        self.addCleanup(signal.signal, signal.SIGINT,
                        signal.signal(signal.SIGINT, signal.default_int_handler))
        with self.assertRaises(KeyboardInterrupt):
            timer.start()
            work()
        for thread in set(threading.enumerate()) - {threading.current_thread()}:
            thread.join(30)
            self.assertFalse(thread.is_alive())

    def test_ctrl_c_stops_a_long_call(self) -> None:
        strang = splitgen.scheme("strang")
        self.expect_interrupt(lambda: splitgen.design(pattern="BAB", stages=14, order=6,
                                                      starts=10**6))
        self.expect_interrupt(splitgen.family.triple_jump(order=16).check)
        self.expect_interrupt(lambda: strang.advance(
            [lambda u, s: u + s.dt, lambda u, s: u / (1 + s.dt * u)], 0.0, 0, 1,
            splitgen.Control(1e-13, limit=10**9)))
        self.expect_interrupt(lambda: splitgen.solve(
            A=["q_t = p"], B=["p_t = -sin(q)"], initial={"q": 1, "p": 0}, times=1e6, steps=10**9))
        self.assertTrue(strang.check().ok)

    def test_it_needs_no_other_package(self) -> None:
        script = "import splitgen; print(splitgen.scheme('strang').flows)"
        self.assertEqual(subprocess.check_output([sys.executable, "-BS", "-c", script], text=True),
                         "[('B', 0.5), ('A', 1.0), ('B', 0.5)]\n")
