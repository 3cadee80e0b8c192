"""What --plot draws, read back from its text and its pixels."""
import os
import re
import shutil
import signal
import subprocess
import unittest
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from support import DRIVER, InScratch, solver


def problem(initial: str, dims: int = 2, times: str = "{0.5, 1}", length: float = 1, name: str = "p.lua") -> str:
    """A wave that moves through one period of x."""
    domain = ", ".join([f"{{0, {length}}}"] * dims)
    Path(name).write_text(f"""return problem {{domain = {{{domain}}}, grid = 32, boundary = "periodic",
        A = linear {{ux = {length}}}, B = reaction {{}}, times = {times},
        initial = function(x) x = 2 * math.pi * x / {length} return {initial} end}}""")
    return name


def texts(path: str) -> list[str]:
    return ["".join(t.itertext()).strip() for t in ElementTree.parse(path).iterfind(".//{*}text")]


def frames(path: str) -> Any:
    """Red, green and blue, shrunk to 200 by 100."""
    raw = subprocess.run(["ffmpeg", "-v", "error", "-i", path, "-vsync", "0", "-s", "200x100", "-f", "rawvideo",
                          "-pix_fmt", "rgb24", "-"], capture_output=True, check=True).stdout
    return np.frombuffer(raw, "u1").reshape(-1, 100, 200, 3).astype(int)


def curves(path: str) -> Any:
    """The coordinates of every line that is drawn."""
    paths = " ".join(p.get("d", "") for p in ElementTree.parse(path).iterfind(".//{*}path"))
    return np.array(re.findall(r"\d+\.\d+", paths), float)


class Formulas(InScratch):
    """u = a sin(x + t) and v = a cos(x + t)/2. The outputs are the closed forms of what is shown."""
    SHOW = "--show=u_x, max(u, v), abs(u + i*v), zero"
    EXACT = "--show=a1, z2, z3, zero"

    def write(self, times: str) -> None:
        Path("p.lua").write_text(f"""return problem {{domain = {{0, "2*pi"}}, grid = 32, parameters = {{a = 0.9}},
            equations = {{"u_t = u_x", "v_t = v_x"}}, initial = {{u = "a*sin(x)", v = "a*cos(x)/2"}}, times = {times},
            outputs = {{a1 = "a*cos(x + t)", z2 = "a*max(sin(x + t), cos(x + t)/2)", zero = "0.9*x",
                        z3 = "a*sqrt(sin(x + t)^2 + cos(x + t)^2/4)"}}}}""")

    def assert_alike(self, path: str, exact: str) -> None:
        self.assertGreater(len(curves(exact)), 4 * 64)
        np.testing.assert_allclose(curves(path), curves(exact), rtol=0, atol=0.02)

    def test_they_are_drawn_and_not_written(self) -> None:
        self.write("{0.5, 1}")
        for ranks, flags in (0, []), (0, ["--set=a=0.7,0.9"]), (0, ["--set=a=0.7,0.9", "--threads=2"]), (2, ["--set=a=0.7,0.9"]):
            self.run_ok(*solver(ranks), "p.lua", *flags, "--reproducible", "--plot=a.svg", "--output=a.csv", self.SHOW)
            self.run_ok(*solver(ranks), "p.lua", *flags, "--reproducible", "--plot=b.svg", "--output=b.csv", self.EXACT)
            self.assert_alike("a.svg", "b.svg")
            self.assertLessEqual({"u_x", "max(u, v)", "|u + i*v|"}, set(texts("a.svg")))
            self.assertEqual(Path("a.csv").read_text(), Path("b.csv").read_text())

    def test_a_checkpoint_keeps_them(self) -> None:
        self.write("{0.5}")
        self.run_ok(*solver(), "p.lua", "--checkpoint=first", "--plot=a.svg", self.SHOW)
        self.write("{0.5, 0.75}")
        self.run_ok(*solver(), "p.lua", "--resume=first", "--checkpoint=second")
        self.write("{0.5, 0.75, 1}")
        self.run_ok(*solver(), "p.lua", "--resume=second", "--plot=a.svg", self.SHOW)
        self.run_ok(*solver(), "p.lua", "--resume=second", "--plot=b.svg", self.EXACT)
        self.assert_alike("a.svg", "b.svg")
        self.run_ok(*solver(), "p.lua", "--resume=second", "--plot=a.svg", "--show=abs(u),spectrum(u_x)")
        self.run_failing(2, "its first run showed", *solver(), "p.lua", "--resume=second", "--plot=a.svg", "--show=v_x")


class Pictures(InScratch):
    def test_labels(self) -> None:
        name = problem("300 + 1e-4 * math.sin(x)", length=3e-9, name="a]]>b<&'.lua")
        self.run_ok(*solver(), name, "--plot=a.svg", "--plot=a.pdf", "--axes=depth (m),`true`")
        shown = texts("a.svg")
        self.assertLessEqual({"a]]>b<&’.lua", "depth (m), in units of 1e-9", "t = 0.5"}, set(shown))
        self.assertEqual([text[:7] for text in shown if text.startswith("u ")], ["u − 300"])
        self.assertTrue(any(text.startswith("`true`") for text in shown))
        self.assertEqual(Path("a.pdf").read_bytes()[:4], b"%PDF")

    def test_a_plot_is_quiet_without_a_locale(self) -> None:
        name = problem("math.cos(x)", dims=1)
        done = subprocess.run([*solver(), name, "--plot=a.png"], env={**os.environ, "LC_ALL": "C"},
                              capture_output=True, text=True)
        self.assertEqual((done.returncode, done.stderr), (0, ""))

    def test_what_is_shown(self) -> None:
        name = problem("math.cos(x), math.sin(x)", dims=1)
        self.run_ok(*solver(), name, "--plot=a.svg")
        self.assertLessEqual({"|u|", "arg u", "t = 0", "t = 1", "t"}, set(texts("a.svg")))
        self.run_ok(*solver(), name, "--plot=a.svg", "--show=im(u), spectrum(u)")
        self.assertLessEqual({"Im u", "spectrum of u", "wavenumber"}, set(texts("a.svg")))
        self.run_failing(2, "unknown name 'v'", *solver(), name, "--plot=a.svg", "--show=v")
        self.run_failing(2, "neither a diagnostic", *solver(), name, "--plot=a.svg", "--show=u,")
        self.run_failing(2, "only x, t", *solver(), name, "--plot=a.svg", "--axes=a,b,c")
        for dims in "013":
            self.run_ok(DRIVER, "write", dims, "4", "a.svg")
            shown = " ".join(texts("a.svg"))
            for part in "|w|", "energy", "F = 0.1, k = 7":
                self.assertIn(part, shown)

    @unittest.skipUnless(shutil.which("ffmpeg"), "needs ffmpeg")
    def test_a_faint_wave_moves_through_a_movie(self) -> None:
        name = problem("300 + 1e-4 * math.cos(x + math.pi / 4)", times="{0.25, 0.5, 0.75}")
        self.run_ok(*solver(), name, "--plot=a.gif", "--plot=a.mp4")
        for path in "a.gif", "a.mp4":
            rows = frames(path)[:, 50, 34:158]  # across the panel
            crests = (rows[..., 0] + rows[..., 1] - rows[..., 2]).argmax(axis=1) / rows.shape[1]
            np.testing.assert_allclose(crests, [7 / 8, 5 / 8, 3 / 8, 1 / 8], atol=0.07)

    def test_surroundings(self) -> None:
        command = [*solver(), problem("math.sin(x)", dims=1), "--plot=a.png"]
        self.run_ok(*command, preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN))
        self.run_failing(1, "/absent", *command, env={**os.environ, "TMPDIR": "/absent"})
        self.run_failing(2, "gnuplot", *command, "--output=a.csv", env={**os.environ, "PATH": "."})
        os.symlink(str(shutil.which("gnuplot")), "gnuplot")
        self.run_failing(2, "needs ffmpeg", *command, "--plot=a.mp4", env={**os.environ, "PATH": "."})
        self.assertEqual(sorted(os.listdir()), ["a.png", "gnuplot", "p.lua"])
        os.remove("gnuplot")
        os.symlink("/bin/false", "gnuplot")
        self.run_failing(1, "gnuplot failed", *command, "--output=a.csv", env={**os.environ, "PATH": "."})
        self.assertTrue(Path("a.csv").exists())


unittest.main()
