"""rank against a search that prunes nothing, and counts the flows as they are called."""

import contextlib
import functools
import io
import json
import math
import os
import subprocess
import tempfile
import threading
import unittest
import warnings

import numpy as np
import scipy.linalg

import splitgen

scheme = functools.cache(splitgen.scheme)
MARGIN = 1.5


def calls(name, prices, steps, **keywords):
    total = []
    flows = [lambda u, s, price=price: total.append(price) or u for price in prices]
    scheme(name).steps(flows, 0.0, 0, 1, steps, **keywords)
    return sum(total)


def brute_force(names, error_of, cost_of, tol, budget):
    """For each scheme, the fewest steps that meet the tolerance within the budget, by trying all."""
    found = {}
    for name in names:
        steps = 1
        while cost_of(name, steps) <= budget and not error_of(name, steps) <= tol:
            steps += 1
        if cost_of(name, steps) <= budget:
            found[name] = steps, cost_of(name, steps)
    return found


def command(*arguments):
    return subprocess.run([os.environ["PROGRAMS"] + "/splitgen", "rank", *arguments],
                          capture_output=True, text=True)


def drift(u, s):
    return u[0] + s.dt * u[1], u[1]


def kick(u, s):
    return u[0], u[1] - s.dt * math.sin(u[0])


def sweeping(**filters):
    names = []
    for row in splitgen.catalogue(operators=2, **filters):
        with contextlib.suppress(splitgen.Error), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            calls(row.name, [1] * 3, 1)
            names.append(row.name)
    return names


class Rank(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = folder.name

    def assert_agrees(self, rows, names, error_of, cost_of, tol):
        found = brute_force(names, error_of, cost_of, tol, MARGIN * rows[0]["cost"])
        self.assertEqual({row["name"]: (row["steps"], row["cost"]) for row in rows}, found)
        self.assertEqual([row["cost"] for row in rows], sorted(cost for _, cost in found.values()))
        for row in rows:
            self.assertAlmostEqual(row["error"] / error_of(row["name"], row["steps"]), 1, delta=0.02)
        print(f"\n{len(rows)} of {len(names)} schemes agree, and {rows[0]['name']} is first")

    def test_on_flows(self):
        """A pendulum on its separatrix, where q = 4 atan(e^t) - pi. Only the kick costs."""
        exact = np.array([4 * math.atan(math.exp(3)) - math.pi, 2 / math.cosh(3)])
        rows = splitgen.rank([drift, kick], (0.0, 2.0), time=3, tol=1e-10, cost=[0, 1])
        names = [row.name for row in splitgen.catalogue(operators=2, real=True, without="gradient")]
        self.assert_agrees(
            rows, names,
            lambda name, n: abs(scheme(name).steps([drift, kick], (0.0, 2.0), 0, 3 / n, n) - exact).max() / exact[0],
            lambda name, n: calls(name, [0, 1], n), 1e-10)

    def test_on_a_pauli_sum(self):
        terms = [("XXI", 1), ("IYY", 0.7), ("ZIZ", -0.9), ("IXI", 0.4), ("ZYI", 0.5)]
        rows = splitgen.rank(pauli=terms, time=4, tol=1e-6)
        self.assert_agrees(
            rows, sweeping(real=True, without="sum"),
            lambda name, n: scheme(name).measure(pauli=terms, time=4, steps=n)[0].error,
            lambda name, n: calls(name, [1] * 5, n), 1e-6)

    def test_on_matrices_with_diffusion(self):
        rng = np.random.default_rng(1)
        a, b = rng.normal(size=(4, 4)), -np.diag([0.0, 2, 8, 30])
        exact = scipy.linalg.expm(a + b)
        exponential = functools.lru_cache(200)(lambda j, dt: scipy.linalg.expm(dt * (a, b)[j]))
        flows = [lambda u, s, j=j: exponential(j, s.dt) @ u for j in (0, 1)]
        rows = splitgen.rank(matrices=[a, b], tol=1e-7, forward=True, real=True, without="gradient", cost=[3, 1])
        names = [row.name for row in splitgen.catalogue(operators=2, forward=True, real=True, without="gradient")]

        def error_of(name, n):
            u = scheme(name).steps(flows, np.eye(4), 0, 1 / n, n)
            return np.linalg.norm(u - exact, 2) / np.linalg.norm(exact, 2)

        self.assert_agrees(rows, names, error_of, lambda name, n: calls(name, [3, 1], n), 1e-7)

    def test_on_a_problem_file(self):
        """A soliton, which only turns its phase."""
        path = f"{self.folder}/soliton.lua"
        with open(path, "w") as file:
            file.write('return problem {domain = {-24, 24}, grid = 256, equations = {"u_t = i*u_xx/2 + i*abs(u)^2*u"},\n'
                       '  initial = "1/cosh(x)", times = {1, 5}}')
        filters = {"order": 4, "real": True, "without": "gradient,sum,processed"}
        done = command("--problem", path, "--time", "2", "--tol", "1e-5", "--json", "--order", "4", "--real",
                       "--without", filters["without"], "--plot", f"{self.folder}/work.png")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertGreater(os.path.getsize(f"{self.folder}/work.png"), 5000)

        def error_of(name, n):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                r = splitgen.solve(domain=(-24, 24), grid=256, equations=["u_t = i*u_xx/2 + i*abs(u)^2*u"],
                                   initial="1/cosh(x)", times=2, scheme=name, steps=n)
            return abs(r["u"][0] - np.exp(1j) / np.cosh(r.x)).max()

        self.assert_agrees([json.loads(line) for line in done.stdout.splitlines()],
                           [row.name for row in splitgen.catalogue(operators=2, **filters)], error_of,
                           lambda name, n: calls(name, [1, 1], n), 1e-5)

    def test_orders_are_shown_and_named_schemes_stay(self):
        mine = splitgen.splitting(name="mine", pattern="ABA", a=["1/2", "1/2"], b=[1], order=2)
        with warnings.catch_warnings():
            warnings.simplefilter("error", splitgen.SplitgenWarning)
            rows = splitgen.rank([drift, kick], (1.0, 0.0), time=5, tol=1e-7, schemes=[mine, "yoshida_6a"],
                                 plot=f"{self.folder}/work.svg")
        self.assertEqual(rows[-1].name, "mine")
        for row in rows:
            if row.given:
                self.assertAlmostEqual(row.order, row.verified_order, delta=0.1)
        self.assertEqual(sum(row.given for row in rows), 2)

    def test_a_resonance_does_not_prune_the_winner(self):
        """The error is thirty times larger for some costs, as it is where a step resonates."""
        exact = np.array([4 * math.atan(math.exp(3)) - math.pi, 2 / math.cosh(3)])
        filters = {"order": 4, "real": True, "without": "gradient,sum,processed"}
        names = [row.name for row in splitgen.catalogue(operators=2, **filters)]
        flows = [lambda u, s: (*drift(u, s), u[2]), lambda u, s: (*kick(u, s), u[2] + 1)]

        def size(error, resonant):
            return max(map(abs, error[:2])) * (30 if int(error[2]) in resonant else 1)

        smooth = brute_force(
            names, lambda name, n: size(scheme(name).steps(flows, (0.0, 2.0, 0), 0, 3 / n, n) - np.r_[exact, 0], ()),
            lambda name, n: calls(name, [0, 1], n), 1e-7, 200)
        winner = min(smooth, key=lambda name: smooth[name][1])
        least = smooth[winner][1]
        for low in range(least + 10, 2 * least, 10):
            resonant = range(low, low + 25)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                best = splitgen.rank(flows, (0.0, 2.0, 0), time=3, tol=1e-7, cost=[0, 1], reference=(*exact, 0),
                                     norm=lambda error, u: size(error, resonant), **filters)[0]
            self.assertEqual(best.cost, least, resonant)

    def test_flows_run_on_the_callers_thread(self):
        own = threading.local()
        own.stiffness = 1
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            best = splitgen.rank([drift, lambda u, s: (u[0], u[1] - s.dt * own.stiffness * u[0])], (1.0, 0.0),
                                 time=2, tol=1e-6, order=4)[0]
        self.assertLess(best.error, 1e-6)

    def test_inexact_flows_are_revealed(self):
        """u' = 1 - u^2, whose second flow is a step of Heun's method."""
        def heun(u, s):
            return u - s.dt * (u * u + (u - s.dt * u * u) ** 2) / 2

        flows = [lambda u, s: u + s.dt, heun]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            best = splitgen.rank(flows, 0.0, time=2, tol=1e-6)[0]
        messages = "\n".join(str(warning.message) for warning in caught)
        self.assertIn("flows[1] (heun) is inexact: it has order 2", messages)
        self.assertRegex(messages, r"order [46] and more show only order [23]\.\d here")
        u = scheme(best.name).steps(flows, 0.0, 0, 2 / best.steps, best.steps)
        self.assertAlmostEqual(abs(u / math.tanh(2) - 1), best.error, delta=1e-8)

    def test_rounding_is_not_taken_for_a_lost_order(self):
        flows = [lambda u, s: u * np.exp(200j * s.dt), lambda u, s: u * np.exp(-0.1 * s.dt)]
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            best = splitgen.rank(flows, np.ones(1, complex), tol=1e-6)[0]
        self.assertEqual((best.name, best.steps, best.order), ("lie", 1, None))

    def test_complex_schemes_need_a_projection_or_a_complex_state(self):
        flows = [lambda u, s: u + s.dt, lambda u, s: u / (1 + s.dt * u)]
        for keywords in {}, {"project": lambda u: u.real}:
            rows = splitgen.rank(flows, 0.0, time=2, tol=1e-9, forward=True, **keywords)
            self.assertEqual(any(row.complex for row in rows), bool(keywords))

    def test_what_goes_wrong_is_named(self):
        def needs_a_mass(u, s):
            raise KeyError("mass")

        def only_forward(u, s):
            assert s.dt > 0, "backward"
            return kick(u, s)

        def interrupts(u, s):
            if s.dt < 0:
                raise KeyboardInterrupt
            return kick(u, s)

        def rank(flow, **keywords):
            return splitgen.rank([drift, flow], (1.0, 0.0), time=1, **{"tol": 1e-6, **keywords})

        self.assertRaisesRegex(splitgen.Error, r"KeyError: 'mass'.*\(needs_a_mass\)", rank, needs_a_mass)
        self.assertRaisesRegex(splitgen.Error, r"B callback got a state of the shape \(2,\)", rank, lambda u, s: u[:1])
        self.assertRaisesRegex(splitgen.Error, "cost must list 2 numbers", rank, kick, cost=[1])
        self.assertRaisesRegex(splitgen.Error, "cost more than 0", rank, kick, cost=[0, 0])
        self.assertRaisesRegex(splitgen.Error, "no scheme that passes", rank, kick, order=59)
        self.assertRaisesRegex(splitgen.Error, "--oder", rank, kick, oder=4)
        self.assertRaisesRegex(splitgen.Error, "needs gradient_flow", rank, kick, schemes=["pmlf4"])
        self.assertRaisesRegex(splitgen.Error, r"reference has the shape \(1,\)", rank, kick, reference=np.ones(1))
        self.assertRaises(KeyboardInterrupt, rank, interrupts)
        with self.assertWarnsRegex(splitgen.SplitgenWarning, r"runs count as failed.*backward.*\(only_forward\)"):
            self.assertTrue(all(row.sum for row in rank(only_forward, tol=1e-9)))
        with self.assertRaisesRegex(splitgen.Error, "no scheme reaches an error of 1e-06"), \
                warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
            warnings.simplefilter("ignore")
            rank(kick, reference=(0.6, -0.75), order=2)
        for arguments, cause in [(["--tol", "1e-3"], "needs one problem"), (["--pauli", "H"], "needs --tol"),
                                 (["--problem", "absent.lua", "--tol", "1e-3"], "cannot read absent.lua")]:
            done = command(*arguments)
            self.assertEqual(done.returncode, 2)
            self.assertIn(cause, done.stderr)
