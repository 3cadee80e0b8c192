"""A failure costs no file that it need not, and a diagnostic's name stays a name."""
import csv
import json
import os
import resource
import subprocess
import unittest
from pathlib import Path

import h5py
import numpy as np
import xarray as xr
from numpy.testing import assert_allclose

from support import BUILD, InScratch, solver


def problem(keys):
    Path("p.lua").write_text(f"return problem {{{keys}}}")
    return [*solver(), "p.lua"]


def with_diagnostics(names):
    entries = ", ".join(f'["{"".join(f"{chr(92)}{byte:03}" for byte in name.encode())}"] = "{i}*u"'
                        for i, name in enumerate(names, 1))
    return problem(f'equations = {{"u_t = 0"}}, initial = 1, times = 1, diagnostics = {{{entries}}}')


class Keeping(InScratch):
    def test_a_run_that_computes_nothing_leaves_the_earlier_files(self):
        files = ["--output=o.csv", "--output=o.h5", "--output=o.nc", "--diagnostics=d.csv", "--plot=o.svg"]
        for times in "{1}", "{0, 1}":
            command = problem('parameters = {a = 1}, equations = {"u_t = -sqrt(a*u)"}, initial = 1, '
                              f'diagnostics = {{m = "u"}}, times = {times}')
            self.run_ok(*command, *files)
            earlier = {path: path.read_bytes() for path in Path().iterdir()}
            for values in "a=-1", "a=-1,-2":
                self.run_failing(1, "not finite", *command, "--set", values, *files)
                self.assertEqual({path: path.read_bytes() for path in Path().iterdir()}, earlier)

    def test_a_blow_up_before_the_first_output_keeps_its_diagnostics(self):
        Path("o.csv").write_text("earlier")
        command = problem('equations = {"u_t = u^2"}, initial = 1, times = 2, diagnostics = {m = "u", every = 0.4}')
        self.run_failing(1, "t = ", *command, "--output=o.csv", "--diagnostics=d.csv")
        self.assertEqual(Path("o.csv").read_text(), "earlier")
        t, m = np.loadtxt("d.csv", delimiter=",", skiprows=1).T
        assert_allclose([t, m], [[0, 0.4, 0.8], [1, 1 / 0.6, 5]], rtol=1e-5)

    def test_one_full_disk_costs_one_file(self):
        os.symlink("/dev/full", "full.csv")
        problem('domain = {{0, "2*pi"}, {0, 1}}, grid = {64, 8}, equations = {"u_t = u_xx"}, initial = "sin(x)", '
                'times = {1, 2}')
        for ranks in 0, 2:
            self.run_failing(1, "cannot write full.csv: No space left", *solver(ranks), "p.lua",
                             "--output=full.csv", f"--output={ranks}.nc4")
            with xr.open_dataset(f"{ranks}.nc4") as run:
                self.assertEqual(list(run.t), [1, 2])
                assert_allclose(run.u - np.exp(-run.t) * np.sin(run.x), 0, atol=1e-8)

    def test_names_stay_text(self):
        headings = {"mass, kg": "mass, kg", "=1+1": "'=1+1", "-dE": "'-dE", " @x": "' @x", 'depth 5"': 'depth 5"',
                    "a\\b;c": "a\\b;c", "E/m": "E/m", "two\nlines\x1b": "two lines ", "π": "π"}
        command = with_diagnostics(headings)
        summary = json.loads(self.run_ok(*command, "--json", "--diagnostics=d.csv", "--output=o.h5", "--plot=o.svg"))
        with open("d.csv", newline="", encoding="utf-8") as table, h5py.File("o.h5") as file:
            row, = csv.DictReader(table)
            for i, (name, heading) in enumerate(headings.items(), 1):
                self.assertEqual(float(row[heading]), i)
                self.assertEqual(summary["diagnostics"][heading.lstrip("'")]["last"], i)
                self.assertEqual(file["diagnostics"][name][0], i)
        self.assertEqual(len(self.run_ok(*command).splitlines()), 1 + len(headings))

    def test_a_name_that_a_file_cannot_hold_is_refused_before_the_run(self):
        for names, flag, cause in ((["t"], "--diagnostics=d.csv", "two things named `t`"),
                                   (["a\tb", "a b"], "--json", "two things named `a b`"),
                                   (["E/m"], "--output=o.nc", "no slash"), (["-dE"], "--output=o.nc", "a letter"),
                                   (["E", "E/m"], "--output=o.h5", "a group"), (["."], "--output=o.h5", "a group")):
            self.run_failing(2, cause, *with_diagnostics(names), flag)
        self.assertEqual(os.listdir(), ["p.lua"])

    @unittest.skipIf(b"libasan" in (BUILD / "bin/splitsolve").read_bytes(), "ASan needs all the address space")
    def test_a_memory_cap_gives_a_result_or_a_refusal(self):
        """FFTW allocates for itself, most of all for a prime length, and aborts if it cannot."""
        command = problem('domain = {0, 1}, grid = 100003, equations = {"u_t = u_xx"}, initial = "noise()", times = 1')
        statuses = set()
        for megabytes in range(20, 200, 3):
            done = subprocess.run([*command, "--output=o.csv"], capture_output=True, text=True, preexec_fn=lambda:
                                  resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2))
            statuses.add(done.returncode)
            if done.returncode == 0:
                break
            self.assertIn("memory", done.stderr)
        self.assertTrue({0} < statuses <= {0, 1, 2}, statuses)


unittest.main()
