"""A stop at "steady" is within the tolerance of a stable equilibrium, and nowhere else."""

import random
import unittest

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import brentq
from solving import SolverTest, solve

RING = "domain = {0, '2*pi'}, grid = 32, "
LONG = ", times = {1e9}"


def linear_system(matrix, source, start):
    rows = [" + ".join([f"{a!r}*u{j}" for j, a in enumerate(row)] + [repr(b)])
            for row, b in zip(matrix, source)]
    return ("equations = {" + ", ".join(f"'u{i}_t = {row}'" for i, row in enumerate(rows)) +
            "}, initial = {" + ", ".join(f"u{i} = {u!r}" for i, u in enumerate(start)) + "}")


class SteadyTest(SolverTest):
    def settles(self, entries, tolerance, flags="", ranks=0, **exact):
        found = self.meets(entries + ", stop = 'steady'", tolerance, flags, ranks=ranks, **exact)
        self.assertTrue(found.summary["stopped"])
        return found

    def goes_on(self, entries, tolerance):
        found = solve(entries + ", stop = 'steady'", f"--tol {tolerance}")
        self.assertEqual((found.status, found.summary["stopped"]), (0, False), found.summary)


class Ordinary(SteadyTest):
    def test_a_slow_field_behind_a_fast_one(self):
        for tolerance in (1e-2, 1e-3, 1e-8):
            self.settles("equations = {'T_t = 300 + 50*c - T', 'c_t = 1e-6*(0.5 - c)'},"
                         "initial = {T = 20, c = 1}" + LONG, tolerance, T=325, c=0.5)

    def test_a_drift_that_outlasts_the_run(self):
        self.goes_on("equations = {'T_t = 300 + 50*c - T', 'c_t = 1e-9*(0.5 - c)'},"
                     "initial = {T = 20, c = 1}, times = {1e3}", 1e-3)

    def test_the_brusselator_on_each_side_of_its_bifurcation(self):
        def model(b):
            return (f"equations = {{'u_t = 1 - {b + 1}*u + u^2*v', 'v_t = {b}*u - u^2*v',"
                    f"'w_t = 1 - w'}}, initial = {{u = 1.000001, v = {b}, w = 0}},"
                    "times = {1000}")
        for b in (2.2, 2.002):
            self.goes_on(model(b), 1e-4)
        self.settles(model(1.9), 1e-4, u=1, v=1.9, w=1)

    def test_random_linear_systems(self):
        rng = np.random.default_rng(1)
        for _ in range(30):
            n, tolerance = rng.integers(2, 6), 10.0 ** -rng.integers(3, 9)
            basis = np.eye(n) + 0.3 * rng.normal(size=(n, n))
            rates = np.diag(-10 ** rng.uniform(-5, 0, n))
            rates[0, 0] = -1
            is_stable, end, away = rng.random() < 0.5, rng.uniform(1, 2, n), rng.normal(size=n)
            if not is_stable:
                rates[-1, -1], away[-1] = -rates[-1, -1], 1e-3 * tolerance
            matrix = basis @ rates @ np.linalg.inv(basis)
            entries = linear_system(matrix, -matrix @ end, end + basis @ away)
            with self.subTest(entries, tolerance=tolerance):
                if is_stable:
                    self.settles(entries + LONG, tolerance, **{f"u{i}": end[i] for i in range(n)})
                else:
                    self.goes_on(entries + f", times = {{{3 / rates[-1, -1]}}}", tolerance)

    def test_random_networks_that_conserve_mass(self):
        rng = np.random.default_rng(2)
        for _ in range(20):
            n, tolerance = rng.integers(2, 6), 10.0 ** -rng.integers(3, 9)
            matrix = 2.0 ** rng.integers(-12, 4, (n, n))
            matrix -= np.diag(matrix.sum(axis=0))
            end = null_space(matrix)[:, 0]
            entries = linear_system(matrix, [0] * n, [1] + [0] * (n - 1))
            with self.subTest(entries, tolerance=tolerance):
                self.settles(entries + LONG, tolerance,
                             **{f"u{i}": end[i] / end.sum() for i in range(n)})

    def test_an_epidemic_ends_on_a_line_of_equilibria(self):
        rng = random.Random(3)
        for _ in range(6):
            r, seed = rng.uniform(1.3, 4), 10 ** rng.uniform(-10, -3)
            left = brentq(lambda s: np.log(s / (1 - seed)) + r * (1 - s), 1e-9, 1 / r, xtol=1e-15)
            self.settles(f"equations = {{'S_t = -{r!r}*S*I', 'I_t = {r!r}*S*I - I'}},"
                         f"initial = {{S = {1 - seed!r}, I = {seed!r}}}, times = {{1e4}}", 1e-4,
                         S=left)

    def test_a_bottleneck_is_passed(self):
        self.settles("equations = {'u_t = (1e-9 + (u - 1)^2)*(3 - u)'}, initial = 0" + LONG, 1e-2,
                     u=3)

    def test_a_start_at_an_equilibrium(self):
        self.settles("equations = {'u_t = u - u^3'}, initial = 1, times = {100}", 1e-8, u=1)
        self.goes_on("equations = {'u_t = u - u^3'}, initial = 0, times = {100}", 1e-8)

    def test_a_start_beside_a_focus(self):
        # The Brusselator's equilibrium is stable for b < 2.
        for b, expect in (2.01, self.goes_on), (1.9, lambda *given: self.settles(*given, u=1)):
            expect(f"equations = {{'u_t = 1 - {b + 1}*u + u^2*v', 'v_t = {b}*u - u^2*v'}},"
                   f"initial = {{u = 1 + 1e-6, v = {b}}}, times = {{3000}}", 1e-4)

    def test_fields_that_end_at_0_or_just_above(self):
        for rate in ("a", "sqrt(a)", "a^2"):
            self.settles(f"equations = {{'a_t = -{rate}', 'b_t = {rate}'}},"
                         "initial = {a = 1, b = 0}" + LONG, 1e-6, b=1)
        self.settles("equations = {'a_t = 1e-7 - a'}, initial = 1" + LONG, 1e-4, a=1e-7)

    def test_forcing_that_is_still_to_come(self):
        for pulse in ("exp(-(t - 500)^2)", "step(t - 500)*step(501 - t)"):
            found = self.settles(f"equations = {{'u_t = 1 - u + {pulse}'}}, initial = 0,"
                                 "times = {5000}", 1e-6, u=1)
            self.assertGreater(found["t"][-1], 505)
        self.goes_on("equations = {'u_t = 1 - u + sin(t/1e6)'}, initial = 0, times = {100}", 1e-3)


class Partial(SteadyTest):
    def test_mass_is_conserved(self):
        entries = (RING + "equations = {'u_t = u_xx - dx(u^2/2)'}, initial = '2 + sin(x)',"
                   "times = {100}")
        for flags in ("", "--scheme ext4"):
            self.settles(entries, 1e-5, flags, u=2)
        found = solve(entries + ", stop = 'steady'", "--scheme strang --steps 1000")
        self.assertTrue(found.summary["stopped"])
        self.assertLess(found.error(u=2), 3e-8)

    def test_heat_between_walls(self):
        rod = "domain = {0, 1}, grid = 16, equations = {'u_t = dx((1 + u)*u_x)'}, times = {1e8},"
        self.settles(rod + "boundary = {left = 'u = 0', right = 'u = 1'}, initial = 'x'", 1e-8,
                     u=lambda x, t: np.sqrt(1 + 3 * x) - 1)
        self.settles(rod + "boundary = 'u_x = 0', initial = '1 + cos(pi*x)'", 1e-8, u=1)
        self.settles(rod + "boundary = {left = 'u_x = 0', right = 'u_x = 1e-5*(1 - u)'},"
                     "initial = '2 + cos(pi*x)'", 1e-3, u=1)

    def test_a_pattern_that_is_free_to_move(self):
        found = self.settles(
            "domain = {-20, 20}, grid = 256, times = {1e4}, initial = '1.2/cosh(x - 1)',"
            "equations = {'u_t = u_xx - u + 2*u^3*(2/integral(u^2))^2'}", 1e-6,
            u=lambda x, t: 1 / np.cosh(x - 1))
        self.assertLess(found["t"][-1], 100)

    def test_one_unstable_mode_among_many(self):
        rng = random.Random(4)
        for _ in range(8):
            k, growth = rng.randint(2, 6), rng.choice((-1, 1)) * 10 ** rng.uniform(-3, -1)
            entries = (
                RING + "times = {200}, initial = {u = 1, w = 'sin(x)'}, equations = {'v = u - 1',"
                f"'u_t = {growth - 1!r}*v - 2*u_xx/{k * k} - u_xxxx/{k ** 4} - v^3',"
                "'w_t = w_xx + 1 - w'}")
            with self.subTest(entries):
                if growth > 0:
                    self.goes_on(entries, 1e-4)
                else:
                    self.settles(entries, 1e-4, u=1, w=1)

    def test_a_slow_reaction_in_a_plane(self):
        for ranks in (0, 2):
            self.settles("domain = {{0, '2*pi'}, {0, '2*pi'}}, grid = 16, equations = {"
                         "'u_t = lap(u) + c - u^2', 'c_t = lap(c) + 1e-6*(4 - c*u^2/4)'},"
                         "initial = {u = '1 + sin(x)*cos(y)/2', c = 1}" + LONG, 1e-3, ranks=ranks,
                         u=2, c=4)

    def test_fronts_that_creep_together(self):
        self.settles("domain = {-16, 16}, grid = 128, equations = {'u_t = u_xx + u - u^3'},"
                     "initial = 'tanh((x - 5)/sqrt(2))*tanh((x + 5)/sqrt(2))'" + LONG, 1e-2, u=1)

    def test_a_damped_string(self):
        self.settles("domain = {0, 1}, grid = 16, boundary = 'u = 0', times = {1e4},"
                     "equations = {'u_tt = u_xx - u_t + sin(pi*x)'}, initial = {u = 0, u_t = 0}",
                     1e-6, u=lambda x, t: np.sin(np.pi * x) / np.pi ** 2)


if __name__ == "__main__":
    unittest.main()
