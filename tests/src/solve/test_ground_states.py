"""A ground state is the least of the minima, whatever the guess."""

import random
import unittest

import numpy as np
from scipy.linalg import circulant, eigh
from scipy.optimize import brentq, minimize
from scipy.special import ellipe, ellipk
from solving import SolverTest, solve

X = np.linspace(-10, 10, 256, endpoint=False)
DX = X[1] - X[0]
KINETIC = circulant(np.fft.ifft((2 * np.pi * np.fft.fftfreq(256, DX)) ** 2 / 2).real)


def line(potential, guess, g=0, grid="grid = 256,"):
    return (f"domain = {{-10, 10}}, {grid} times = {{0}}, equations = {{'V = {potential}',"
            f"'u_t = -i*(-u_xx/2 + V*u + {g!r}*abs(u)^2*u)'}},"
            f"initial = ground_state {{norm = 1, guess = '{guess}'}}, diagnostics = "
            f"{{E = 'integral(abs(u_x)^2/2 + V*abs(u)^2 + {g!r}*abs(u)^4/2)'}}")


def values_of(formula):
    return eval(formula.replace("^", "**"), {**vars(np), "x": X})


def lowest_mode(potential):
    mode = eigh(KINETIC + np.diag(values_of(potential)), subset_by_index=(0, 0))[1][:, 0]
    return np.abs(mode) / np.sqrt(DX)


def least_energy(potential, g, centres):
    matrix = KINETIC + np.diag(values_of(potential))

    def energy(w):
        length = np.linalg.norm(w)
        u = w / length
        slope = 2 * matrix @ u + 2 * g * u ** 3 / DX
        return u @ matrix @ u + g * np.sum(u ** 4) / 2 / DX, (slope - u * (u @ slope)) / length
    return min(minimize(energy, np.exp(-(X - c) ** 2), jac=True, method="L-BFGS-B",
                        options={"ftol": 1e-15, "gtol": 1e-9}).fun for c in centres)


def wells(rng):
    centres = [c + rng.uniform(-0.5, 0.5) for c in rng.choice(((-4, 4), (-5, 0, 5)))]
    return centres, " + ".join(
        f"{-rng.uniform(8, 14):.3f}*exp(-(x - {c!r})^2/{rng.uniform(0.5, 1):.3f})" for c in centres)


class GroundStateTest(SolverTest):
    def has_energy(self, energy, entries, flags="", within=1e-7, ranks=0):
        found = solve(entries, flags, ranks=ranks)
        self.assertEqual((found.status, found.messages), (0, ""))
        self.assertAlmostEqual(found.summary["diagnostics"]["E"]["first"], energy, delta=within)
        return found


class Linear(GroundStateTest):
    def test_a_guess_in_the_higher_well(self):
        tilted = "(x^2 - 16)^2/8 + 0.05*x"
        self.has_energy(1.786407, line(tilted, "exp(-(x - 4)^2)"), within=1e-6)
        self.has_energy(1.786407, line(tilted, "exp(-(x - 4)^2)", grid=""), within=1e-6)
        self.meets(line(tilted, "exp(-(x - 4)^2)"), 1e-8, u=lowest_mode(tilted))

    def test_random_wells(self):
        rng = random.Random(1)
        for _ in range(20):
            centres, potential = wells(rng)
            guess = f"{rng.choice(('', 'x*'))}exp(-(x - {rng.choice(centres)!r})^2)"
            with self.subTest(potential, guess=guess):
                found = solve(line(potential, guess))
                self.assertEqual((found.messages, found.summary["minima"]), ("", 1))
                self.assertLess(np.max(np.abs(np.abs(found["u"]) - lowest_mode(potential))), 3e-8)

    def test_a_tilt_that_is_barely_there(self):
        for tilt in (1e-3, 1e-6):
            found = solve(line(f"(x^2 - 16)^2/8 + {tilt}*x", "exp(-(x - 4)^2)"), "--tol 1e-3")
            self.assertEqual(found.messages, "")
            self.assertLess(np.sum(np.abs(found["u"][X > 0]) ** 2) * DX, 1e-6)

    def test_tunnelling_fills_both_wells(self):
        for a in (2, 2.5, 3, 4.5):
            potential = f"(x^2 - {a * a})^2/8"
            mode = lowest_mode(potential)  # whose odd part is eigh's rounding over the gap
            even = mode + np.roll(mode[::-1], 1)
            self.meets(line(potential, f"exp(-(x - {a})^2)"), 1e-8,
                       u=even / np.sqrt(DX * even @ even))

    def test_a_tiny_gap_is_resolved_or_warned_of(self):
        """Two levels: the far well's amplitude is the splitting over twice the wells' offset."""
        def far_amplitude(tilt, tolerance):
            found = solve(line(f"(x^2 - 3.6^2)^2/8 + {tilt}*x", "exp(-(x - 3)^2)"),
                          f"--tol {tolerance}")
            return found, np.max(np.abs(found["u"][X > 3])) / np.max(np.abs(found["u"]))
        known = far_amplitude(1e-6, 1e-8)[1] * 1e-6
        # At a tenth of this tilt the mixing by rounding is about the tolerance itself.
        found, amplitude = far_amplitude(1e-7, 1e-8)
        self.assertEqual(found.messages, "")
        self.assertAlmostEqual(amplitude, known / 1e-7, delta=3e-8)
        found = far_amplitude(1e-13, 1e-8)[0]
        self.assertIn("rounding mixes the two", found.messages)
        self.assertGreater(found.summary["error_estimate"], 1e-5)

    def test_an_excited_state_as_the_guess(self):
        for guess in ("x", "(2*x^2 - 1)"):
            found = solve(line("x^2/2", guess + "*exp(-x^2/2)"))
            self.assertLess(found.error(u=np.exp(-X * X / 2) / np.pi ** 0.25), 3e-8)

    def test_between_walls(self):
        self.meets("domain = {{0, 1}, {0, 2}}, grid = 16, boundary = 'u = 0', times = {0},"
                   "equations = {'u_t = i*lap(u)'},"
                   "initial = ground_state {norm = 1, guess = 'sin(2*pi*x)*sin(pi*y)'}", 1e-8,
                   u=lambda x, y, t: np.sqrt(2) * np.sin(np.pi * x) * np.sin(np.pi * y / 2))

    def test_on_a_sphere(self):
        self.meets("domain = {0, 10}, grid = 50, boundary = {left = 'none', right = 'u = 0'},"
                   "equations = {'u_t = i*(dx(x^2*u_x)/x^2 - x^2*u)/2'}, times = {0}, initial = "
                   "ground_state {norm = 1, guess = '(3 - 2*x^2)*exp(-x^2/2)'}", 1e-8,
                   u=lambda x, t: np.exp(-x * x / 2) * (4 / np.pi) ** 0.25)

    def test_under_rotation(self):
        self.has_energy(1, ROTATING.format(g=0, guess="(x + i*y)*"))


ROTATING = (
    "domain = {{{{-8, 8}}, {{-8, 8}}}}, grid = 64, times = {{0.01}}, equations = {{"
    "'V = (x^2 + y^2)/2', 'Lz = -i*(x*u_y - y*u_x)',"
    "'u_t = -i*(-lap(u)/2 + V*u + {g}*abs(u)^2*u - 0.7*Lz)'}},"
    "initial = ground_state {{norm = 1, guess = '{guess}exp(-(x^2 + y^2)/2)'}},"
    "diagnostics = {{E = "
    "'integral((abs(u_x)^2 + abs(u_y)^2 + {g}*abs(u)^4)/2 + V*abs(u)^2 - 0.7*re(conj(u)*Lz))'}}")
MIXTURE = """
    domain = {-12, 12}, grid = 256, times = {0.01}, equations = {'V = x^2/2',
      'a_t = -i*(-a_xx/2 + V*a + (20*abs(a)^2 + 30*abs(b)^2)*a)',
      'b_t = -i*(-b_xx/2 + V*b + (20*abs(b)^2 + 30*abs(a)^2)*b)'},
    initial = ground_state {norm = 1, guess = {a = 'exp(-x^2/8)', b = 'exp(-x^2/8)'}},
    diagnostics = {E = 'integral((abs(a_x)^2 + abs(b_x)^2)/2 + V*(abs(a)^2 + abs(b)^2)'
                       .. '+ 10*(abs(a)^4 + abs(b)^4) + 30*abs(a*b)^2)'}"""


class Nonlinear(GroundStateTest):
    def test_a_mixture_separates_the_same_way_each_time(self):
        """The energy is that of imaginary time in NumPy."""
        first = self.has_energy(9.78279, MIXTURE, within=1e-5)
        self.assertLess(np.max(np.abs(np.abs(first["a"][1:]) - np.abs(first["b"][:0:-1]))), 1e-7)
        self.assertTrue(np.array_equal(first["a"], solve(MIXTURE)["a"]))

    def test_rotation_brings_vortices_on_any_number_of_threads_and_ranks(self):
        entries = ROTATING.format(g=100, guess="")
        first = self.has_energy(3.5285, entries, "--tol 1e-3 --threads 1", within=1e-4)
        for flags, ranks in (("--threads 2", 0), ("", 2)):
            other = self.has_energy(3.5285, entries, "--tol 1e-3 " + flags, 1e-4, ranks)
            self.assertLess(other.error(u=first["u"]), 3e-3)

    def test_attraction_picks_the_best_of_random_wells(self):
        rng = random.Random(2)
        for _ in range(12):
            (centres, potential), g = wells(rng), -rng.uniform(1, 4)
            with self.subTest(potential, g=g):
                self.has_energy(least_energy(potential, g, centres),
                                line(potential, f"exp(-(x - {rng.choice(centres)!r})^2)", g),
                                "--tol 1e-4", within=1e-5)

    def test_attraction_breaks_a_symmetry(self):
        potential = "(x^2 - 4)^2/8"
        found = self.has_energy(least_energy(potential, -1, (2,)), line(potential, "exp(-x^2)", -1))
        self.assertEqual(found.summary["minima"], 1)

    def test_a_ring_just_past_its_threshold(self):
        """The density is dn^2, and its parameter m solves 4 K(m) E(m) = pi g."""
        for g in (3.14, 3.1416, 3.142, 3.15):
            m = brentq(lambda m: 4 * ellipk(m) * ellipe(m) - np.pi * g, 0, 0.9) if g > np.pi else 0
            found = solve("domain = {0, '2*pi'}, grid = 64, times = {0.1}, equations = "
                          f"{{'u_t = i*u_xx/2 + i*{g}/2*abs(u)^2*u'}}, initial = ground_state "
                          "{norm = 1, guess = '1'},"
                          "diagnostics = {c = 'maximum(abs(u)^2) - minimum(abs(u)^2)'}")
            self.assertEqual(found.messages, "", g)
            self.assertAlmostEqual(found.diagnostics["c"][-1],
                                   m * ellipk(m) / ellipe(m) / (2 * np.pi), delta=1e-8, msg=g)

    def test_a_faint_repulsion_shares_two_wells_equally(self):
        found = solve(line("(x^2 - 4)^2", "exp(-(x - 2)^2)", 1e-3))
        self.assertEqual(found.messages, "")
        size = np.abs(found["u"][1:])
        self.assertLess(np.max(np.abs(size - size[::-1])), 3e-8)

    def test_a_persistent_current_is_only_a_local_minimum(self):
        found = self.meets("domain = {0, '2*pi'}, grid = 32, times = {0}, equations = "
                           "{'u_t = i*(u_xx/2 - 50*abs(u)^2*u)'}, initial = ground_state "
                           "{norm = '2*pi', guess = 'exp(2*i*x)'}", 1e-8, u=1)
        self.assertGreater(found.summary["minima"], 1)

    def test_a_free_soliton_stays_where_the_guess_puts_it(self):
        self.meets(line("0", "-exp(-(x - 0.3)^2)", -4), 1e-6,
                   u=lambda x, t: -1 / np.cosh(2 * (x - 0.3)))

    def test_a_trapped_cloud_is_not_traded_for_its_collapse(self):
        """Under a quintic attraction the energy has no lower bound, and this is a local minimum."""
        found = solve(line("x^2/2", "exp(-x^2/2)").replace("0*abs(u)^2*u", "(-1.5)*abs(u)^6*u"))
        self.assertEqual(found.messages, "")
        self.assertLess(np.max(np.abs(found["u"])), 1)

    def test_what_has_no_energy_is_refused(self):
        self.refuses(line("x^2/2", "exp(-x^2)").replace("V*u +", "V*u + i*u*exp(x/5) +"),
                     "gradient of an energy")


if __name__ == "__main__":
    unittest.main()
