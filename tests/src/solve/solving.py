"""Runs splitsolve on a problem's text, and reads back what it wrote."""

import json
import re
import subprocess
import tempfile
import time
import unittest
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from support import solver


@dataclass
class Solution:
    status: int
    messages: str
    summary: dict
    columns: dict
    seconds: float
    diagnostics: dict  # their columns

    def __getitem__(self, name):
        if name in self.columns:
            return self.columns[name]
        return self.columns[name + "_re"] + 1j * self.columns[name + "_im"]

    def error(self, **exact):
        """On the scale of --tol. A field's values are an array, or a function of x, ..., t."""
        arguments = [self.columns[name] for name in "xyzt" if name in self.columns]
        errors = []
        for name, known in exact.items():
            expected = known(*arguments) if callable(known) else known
            errors.append(np.max(np.abs(self[name] - expected)) / np.max(np.abs(expected)))
        return np.max(errors)

    def breach(self, error, tolerance):
        """How this result breaks the tolerance's contract; or None."""
        sizes = [self.summary["error_estimate"] or 0]
        sizes += [float(size) for size in re.findall(r"about (\de[-+]\d+)", self.messages)]
        if error <= 3 * tolerance:
            return None
        if not self.messages:
            return f"silent miss: error {error:.1e} at {tolerance}"
        if not all(error / 10 <= size <= 10 * error for size in sizes):
            how = "understated" if min(sizes) < error / 10 else "overstated"
            return f"{how}: error {error:.1e} at {tolerance}; {sizes} {self.messages}"
        return None

    def suggested_grid(self):
        suggestion = re.search(r"try grid = (.*)", self.messages)
        return suggestion and suggestion[1]


def columns_of(file):
    lines = file.read_text().splitlines() if file.exists() else []
    if len(lines) < 2:
        return {}
    return dict(zip(lines[0].split(","), np.loadtxt(lines[1:], delimiter=",", ndmin=2).T))


def solve(entries, flags="", prelude="", ranks=0):
    with tempfile.TemporaryDirectory() as folder:
        file, output, rows = (Path(folder, name) for name in ("p.lua", "u.csv", "d.csv"))
        file.write_text(f"{prelude}\nreturn problem {{\n{entries}\n}}\n")
        command = [*solver(ranks), file, "--json", "--output", output, *flags.split()]
        command += ["--diagnostics", rows] if "diagnostics =" in entries else []
        began = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True, timeout=300)
        seconds = time.perf_counter() - began
        summary = json.loads(done.stdout.partition("\n")[0] or "{}")
        return Solution(done.returncode, done.stderr, summary, columns_of(output), seconds,
                        columns_of(rows))


class SolverTest(unittest.TestCase):
    def meets(self, entries, tolerance, flags="", prelude="", ranks=0, **exact):
        """The answer is right, checked, and comes with no warning."""
        found = solve(entries, f"--tol {tolerance} {flags}", prelude, ranks)
        self.assertEqual((found.status, found.messages), (0, ""))
        self.assertTrue(found.summary["checked"])
        self.assertLess(found.error(**exact), 3 * tolerance)
        return found

    def explanation(self, entries):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "p.lua")
            file.write_text(f"return problem {{\n{entries}\n}}\n")
            return subprocess.run([*solver(0), file, "--explain"], capture_output=True, text=True,
                                  check=True).stdout

    def keeps_contract(self, found, error, tolerance):
        self.assertEqual(found.status, 0, found.messages)
        self.assertIsNone(found.breach(error, tolerance))

    def refuses(self, entries, *words, flags=""):
        found = solve(entries, flags)
        self.assertEqual(found.status, 2, entries)
        for word in words:
            self.assertIn(word, found.messages)
