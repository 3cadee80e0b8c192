"""The orders that generated code shows with real sub-solvers, kicks, nested steps and brackets."""

import math
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from types import SimpleNamespace

import mpmath
import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import splitgen

A, B = np.random.default_rng(0).normal(size=(2, 4, 4)) / 2
ONE = np.eye(4)
GAMMA = 1 - math.sqrt(0.5)


def exact(m):
    return lambda u, stage: expm(stage.dt * m) @ u


def implicit(f, u, weight):
    """The y with y = u + weight f(y)."""
    y = u
    for _ in range(40):
        y = u + weight * f(y)
    return y


def rk4(f, u, dt):
    k1 = f(u)
    k2 = f(u + dt / 2 * k1)
    k3 = f(u + dt / 2 * k2)
    return u + dt / 6 * (k1 + 2 * k2 + 2 * k3 + f(u + dt * k3))


METHODS = {
    "euler": lambda f, u, dt: u + dt * f(u),
    "backward-euler": implicit,
    "crank-nicolson": lambda f, u, dt: implicit(f, u + dt / 2 * f(u), dt / 2),
    "heun": lambda f, u, dt: u + dt / 2 * (f(u) + f(u + dt * f(u))),
    "rk4": rk4,
    "sdirk2": lambda f, u, dt: implicit(
        f, u + (1 - GAMMA) * dt * f(implicit(f, u, GAMMA * dt)), GAMMA * dt),
}


def observed(run, n):
    """From the runs of n, 2n and 4n steps."""
    a, b, c = (np.atleast_1d(run(k)) for k in (n, 2 * n, 4 * n))
    return math.log2(max(abs(a - b).flat) / max(abs(b - c).flat))


class SubSolvers(unittest.TestCase):
    def order(self, name, method, n, tell=True):
        def nonlinear(u, stage):
            return METHODS[method](lambda y: B @ y + np.sin(y[::-1]), u, stage.dt)

        scheme, solver = splitgen.scheme(name), {"B": method} if tell else None
        return observed(lambda k: scheme.steps([exact(A), nonlinear], np.ones(4), 0, 1 / k, k,
                                               solver=solver), n)

    def test_the_order_of_the_whole_is_observed(self):
        for name, method, n in [("ext4", "crank-nicolson", 4), ("ext6", "crank-nicolson", 6),
                                ("yoshida_6a", "crank-nicolson", 6), ("yoshida_6a", "rk4", 16),
                                ("ext4", "heun", 32), ("triple_jump_4", "sdirk2", 64),
                                ("blanes_moan_s6", "sdirk2", 16),
                                ("blanes_moan_s6", "crank-nicolson", 8), ("strang", "euler", 64),
                                ("ext4", "backward-euler", 64)]:
            with self.subTest(name=name, method=method):
                verified = splitgen.scheme(name).check(solver={"B": method}).order
                self.assertAlmostEqual(self.order(name, method, n), verified, delta=0.25)

    def test_merged_flows_lose_it(self):
        self.assertAlmostEqual(self.order("ext6", "crank-nicolson", 8, tell=False), 2, delta=0.1)

    def test_stiff_growth_is_observed(self):
        def stiff(u, stage):
            return u * (1 - 5e11 * stage.dt) / (1 + 5e11 * stage.dt)

        scheme, solver = splitgen.scheme("ext8"), "A=crank-nicolson"
        grown = scheme.steps([stiff, lambda u, stage: u], 1.0, 0, 1, 1, solver=solver)
        self.assertAlmostEqual(abs(grown), scheme.check(solver=solver).stiff_growth, places=7)

    def test_measure_and_the_scores_use_the_solver(self):
        scheme = splitgen.composition(base="strang", gamma=[1], solvers={"A": "sdirk2"})
        flows = [lambda u, stage: METHODS["sdirk2"](lambda y: A @ y, u, stage.dt), exact(B)]
        miss = scheme.steps(flows, ONE, 0, 1 / 4, 4) - expm(A + B)
        self.assertAlmostEqual(scheme.measure([A, B], steps=[4])[0].error,
                               np.linalg.norm(miss, 2) / np.linalg.norm(expm(A + B), 2), places=12)
        # Crank-Nicolson adds z^3/12 to the logarithm, for each half step.
        plain, cn = (splitgen.scheme("strang").show(solver=s).word_norm
                     for s in (None, "A=crank-nicolson"))
        self.assertAlmostEqual(cn**4 - plain**4, 1 / 144, places=12)

    def test_the_list_says_which_keep_their_order(self):
        rows = {row.name: row for row in splitgen.catalogue(
            solver={"B": "crank-nicolson"}, order=4, a="positive", real=True)}
        self.assertEqual((rows["ext4"].order, rows["ext4"].exact_order), (4, 4))
        self.assertNotIn("omelyan_4mn2f1gv", rows)


class Designs(unittest.TestCase):
    def test_the_conditions_of_a_magnus_scheme_hold_on_published_rows(self):
        for name, nodes in ("magnus_6_5", 3), ("magnus_6_4", 3), ("magnus_8_8", 4):
            with self.subTest(name):
                code = {}
                exec(splitgen.conditions(from_=name, nodes=nodes, target="python"), code)
                rows, conditions = splitgen.scheme(name).rows, code["conditions"]
                names = conditions.__code__.co_varnames[:conditions.__code__.co_argcount]
                moments = [float(sum(w * (x - 0.5)**"abcd".index(letter)
                                     for x, w in rows[int(row) - 1])) for letter, row in names]
                self.assertLess(max(map(abs, conditions(*moments))), 1e-9)
                moments[-1] += 1e-3
                self.assertGreater(max(map(abs, conditions(*moments))), 1e-4)

    def test_a_designed_magnus_scheme_shows_its_order(self):
        def exponential(u, stage):
            return expm(sum(dt * (A + np.sin(2 * t) * B) for t, dt in stage.samples)) @ u

        scheme = splitgen.design(pattern="magnus", stages=5, order=6, starts=20)
        order = observed(lambda n: scheme.steps([exponential], ONE, 0, 1 / n, n), 4)
        self.assertAlmostEqual(order, 6, delta=0.2)

    def test_the_sweep_score_is_that_of_real_sweeps(self):
        normal = np.random.default_rng(1).normal(size=(12, 300, 2, 6, 6))[:, :100]
        m = normal[:, :, 0] + 1j * normal[:, :, 1]
        m = m + m.conj().transpose(0, 1, 3, 2)
        m *= math.sqrt(2 / 12) / np.linalg.norm(m, 2, axis=(2, 3), keepdims=True)

        def flow(hermitian):
            values, basis = np.linalg.eigh(hermitian)
            inverse = basis.conj().transpose(0, 2, 1)
            return lambda u, s: (basis * np.exp(1j * s.dt * values)[:, None]) @ inverse @ u

        h, one = 0.05, np.eye(6)
        for name, order, cost in ("suzuki_1990", 4, 5), ("ruth_3", 3, 3), ("ext4", 4, 3):
            scheme = splitgen.scheme(name)
            miss = (scheme.steps(list(map(flow, m)), one, 0, h, 1)
                    - flow(m.sum(axis=0))(one, SimpleNamespace(dt=h)))
            error = np.exp(np.log(np.linalg.norm(miss, 2, axis=(1, 2))).mean()) / h**(order + 1)
            self.assertAlmostEqual(scheme.show().sweep_score / (cost * error**(1 / order)), 1,
                                   delta=0.002)


class HessianFree(unittest.TestCase):
    def test_every_scheme_above_order_4_shows_its_order_on_kepler(self):
        def force(q):
            return -q / abs(q)**3

        def run(scheme, n):
            q, p, h = mpmath.mpc(0.9, 0), mpmath.mpc(0, 1.2), mpmath.mpf(1) / n
            before = [(f[0], f[1], f.gradient) for f in scheme.processor]
            after = [(op, -x, -g) for op, x, g in reversed(before)]
            for op, x, g in before + [(f[0], f[1], f.gradient) for f in scheme.flows] * n + after:
                if op == "A":
                    q += x * h * p
                else:
                    p += x * h * force(q + 2 * g / x * h * h * force(q))
            return q

        rows = [row for row in splitgen.catalogue() if row.gradient and row.order > 4]
        self.assertGreater(len({(row.order, row.hessian_free_order) for row in rows}), 2)
        for row in rows:
            with self.subTest(row.name), mpmath.workdps(30):
                scheme = splitgen.scheme(row.name).refine(30)
                order = observed(lambda n: run(scheme, n), 24)
                self.assertAlmostEqual(order, row.hessian_free_order, delta=0.5)


def slow(q, t):
    return -np.sin(q) * (1 + np.cos(t) / 2)


def fast(q, t):
    return -9 * q - q**3 + np.sin(2 * t)


def drift(u, stage):
    return u + np.array([stage.dt * u[1], 0])


def kick(force):
    def flow(u, stage):
        q = u[0] + 2 * stage.gradient / stage.dt * force(u[0], stage.t_a)
        return u + np.array([0, stage.dt * force(q, stage.t_a)])
    return flow


CHIN = "omelyan_4mn2f1gv"
NESTED = splitgen.nested(name="twice", outer=CHIN, inner=CHIN, substeps=3, assume=["[B,C]"])
CORRECTED = splitgen.splitting(name="corrected", symmetric=True, flows=[
    ("[A,[A,B]]", "1/48"), ("[B,[A,B]]", "1/24"), ("A", "1/2"), ("B", 1)])


def bracket(x, y):
    return x @ y - y @ x


class NestedAndBrackets(unittest.TestCase):
    def test_nested_hessian_free_kicks_with_time(self):
        truth = solve_ivp(lambda t, u: [u[1], slow(u[0], t) + fast(u[0], t)], (0, 1), [1, 0],
                          method="DOP853", rtol=1e-13, atol=1e-14).y[:, -1]
        flows = [drift, kick(slow), kick(fast), kick(fast)]
        coarse, fine = (abs(NESTED.steps(flows, np.array([1.0, 0]), 0, 1 / n, n,
                                         gradient_flow=kick(slow)) - truth).max() for n in (8, 16))
        self.assertEqual((NESTED.check().hessian_free_order, NESTED.show().time_carriers), (4, "A"))
        self.assertAlmostEqual(math.log2(coarse / fine), 4, delta=0.1)

    def test_brackets_are_of_matrices_that_act_on_the_state(self):
        even = splitgen.splitting(flows=[("A", 1), ("B", 1), ("[A,B]", "1/2")])
        for scheme, order, brackets in [
                (even, 2, [bracket(A, B)]),
                (CORRECTED, 4, [bracket(A, bracket(A, B)), bracket(B, bracket(A, B))])]:
            flows = [exact(m) for m in [A, B, *brackets]]
            coarse, fine = (np.linalg.norm(scheme.steps(flows, ONE, 0, 1 / n, n) - expm(A + B), 2)
                            for n in (16, 32))
            self.assertEqual(scheme.check().order, order)
            self.assertAlmostEqual(math.log2(coarse / fine), order, delta=0.1)
            self.assertAlmostEqual(scheme.measure([A, B], steps=[16])[0].error,
                                   coarse / np.linalg.norm(expm(A + B), 2), places=12)
        with self.assertRaisesRegex(splitgen.Error, r"then one for exp\(dt \[A,B\]\)"):
            even.steps([exact(A), exact(B)], ONE, 0, 1, 1)

    def test_who_can_carry_time_where_two_operators_commute(self):
        """u' = cos(t) u + t u - u^2"""
        scheme = splitgen.splitting(assume=["[A,B]"], flows=[("C", 0.5), ("A", 1), ("B", 1),
                                                             ("C", 0.5)])

        def order(b):
            flows = [lambda u, s: u * np.exp(np.sin(s.t + s.dt) - np.sin(s.t)), b,
                     lambda u, s: u / (1 + s.dt * u)]
            return observed(lambda n: scheme.steps(flows, 1.0, 0, 1 / n, n), 16)

        self.assertEqual((scheme.show().time_carriers, scheme.show().own_clocks), ("C", True))
        self.assertAlmostEqual(order(lambda u, s: u * np.exp(s.dt * s.t_a)), 1, delta=0.1)
        self.assertAlmostEqual(order(lambda u, s: u * np.exp(s.dt * (s.t + s.dt / 2))), 2,
                               delta=0.1)


C_PROGRAM = """#include "scheme.h"
#include <stdio.h>
#define FLOW(k) static int f##k(void *ctx, void *u, const sg_stage *s) {{ (void)ctx, (void)u; \\
    printf("%d %.17g %.17g %.17g %.17g\\n", k, s->t, s->dt, s->t_a, s->gradient); return 0; }}
FLOW(0) FLOW(1) FLOW(2) FLOW(3) FLOW(4) FLOW(5) FLOW(9)
int main(void)
{{
    const sg_system system = {{.flow = {{f0, f1, f2, f3, f4, f5}}, .gradient_flow = f9}};
    return sg_{name}_steps(&system, 0, 1, 0.5, 2);
}}
"""
FORTRAN_FLOW = """subroutine f{k}(u, s, status)
  real(8), intent(inout) :: u(:)
  type(sg_stage), intent(in) :: s
  integer, intent(out) :: status
  status = 0
  print *, {k}, s%t, s%dt, s%t_a, s%gradient
end subroutine
"""
FORTRAN_PROGRAM = """program calls
use sg_{name}
real(8) :: u(1) = 0
integer :: status
call sg_{name}_steps({flows}, u, 1d0, 0.5d0, 2, status)
contains
{procedures}end program
"""
JULIA_PROGRAM = """include("scheme.jl")
f(k) = (u, s) -> (println(k, " ", s.t, " ", s.dt, " ", s.t_a, " ", s.gradient); u)
sg_{name}.steps([f(k) for k in 0:{last}], 0.0, 1.0, 0.5, 2; gradient_flow = f(9))
"""


class Targets(unittest.TestCase):
    """Each makes the calls of the scheme's flows, with their clocks, loops or no loops."""

    DEEP = splitgen.nested(name="deep", outer=CHIN, substeps=4, inner=splitgen.nested(
        outer=CHIN, substeps=5,
        inner=splitgen.splitting(flows=[("A", 1), ("B", 1), ("[A,B]", "1/2")])))
    FURTHER = {"[A,D]": 4, "C": 5}

    def expected(self):
        flows, calls, clocks = self.DEEP.flows, [], dict.fromkeys("ABCD", 1.0)
        for f in flows[:-1] + [splitgen.Flow("B", 2 * flows[0][1])] + flows[1:]:
            name, dt = f[0], float(f[1]) * 0.5**max(1, sum(map(str.isupper, f[0])))
            index = self.FURTHER.get(name, 9) if f.gradient or len(name) > 1 else "ABCD".index(name)
            calls.append([index, clocks.get(name, clocks["A"]), dt, clocks["A"],
                          float(f.gradient) / 8])
            if name in clocks:
                clocks[name] += dt
        return calls

    def compare(self, files, *commands):
        with tempfile.TemporaryDirectory() as folder:
            for name, text in files.items():
                Path(folder, name).write_text(text, encoding="utf-8")
            for command in commands:
                done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
                self.assertEqual(done.returncode, 0, done.stderr)
        np.testing.assert_allclose(np.loadtxt(done.stdout.splitlines()), self.expected(),
                                   atol=1e-13)

    def test_python(self):
        calls = []

        def flow(k):
            return lambda u, s: calls.append([k, s.t, s.dt, s.t_a, s.gradient]) or u

        self.DEEP.steps([flow(k) for k in range(6)], 0, 1, 0.5, 2, gradient_flow=flow(9))
        np.testing.assert_allclose(calls, self.expected(), atol=1e-13)

    def test_c(self):
        self.compare({"scheme.h": self.DEEP.emit("c"), "main.c": C_PROGRAM.format(name="deep")},
                     ["cc", "-std=c99", "-Wall", "-Wextra", "-Wshadow", "-Werror", "main.c"],
                     ["./a.out"])

    def test_fortran(self):
        indices = [*range(6), 9]
        program = FORTRAN_PROGRAM.format(
            name="deep", flows=", ".join(f"f{k}" for k in indices),
            procedures="".join(FORTRAN_FLOW.format(k=k) for k in indices))
        self.compare({"scheme.f90": self.DEEP.emit("fortran"), "main.f90": program},
                     ["gfortran", "-std=f2008", "-fcheck=all", "scheme.f90", "main.f90"],
                     ["./a.out"])

    @unittest.skipUnless("JULIA" in os.environ, "set JULIA to the path of that program")
    def test_julia(self):
        self.compare({"scheme.jl": self.DEEP.emit("julia"),
                      "main.jl": JULIA_PROGRAM.format(name="deep", last=5)},
                     [os.environ["JULIA"], "main.jl"])


if __name__ == "__main__":
    unittest.main()
