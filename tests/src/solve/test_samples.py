"""Means over many paths, against closed forms; and their orders, threads, ranks and checkpoints."""

import json
import math
import re
import shutil
import signal
import subprocess
import time
import unittest
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from solving import SolverTest, columns_of, solve
from support import SOURCE, InScratch, solver

WHITE = 'noises = {xi = "white"}, '
RING = 'domain = {0, "2*pi"}, '
WELL = WHITE + 'equations = {"X_t = X - X^3 + xi"}, initial = 0, diagnostics = {m = "X^2"}, '


def boltzmann(power):
    """A moment in the double well at temperature 1/2."""
    x = np.linspace(-5, 5, 2001)
    weight = np.exp(x**2 - x**4 / 2)
    return np.sum(x**power * weight) / np.sum(weight)


class Means(SolverTest):
    def agrees(self, entries, samples, flags="", **exact):
        """Each last mean is within four of its standard errors, which are below a tenth of it."""
        found = solve(entries, f"--samples {samples} {flags}")
        self.assertEqual((found.status, found.messages), (0, ""))
        for name, value in exact.items():
            own = found.summary["diagnostics"][name]
            self.assertEqual(own["error"], found.diagnostics[name + "_error"][-1])
            self.assertLess(own["error"], 0.1 * abs(value), name)
            self.assertAlmostEqual(own["last"], value, delta=4 * own["error"] + 1e-12, msg=name)
        return found


class OrdinaryEquations(Means):
    def test_geometric_brownian_motion(self):
        for calculus, drift in ("ito", 0.3), ("stratonovich", 0.3 + 0.125):
            found = self.agrees(WHITE + 'equations = {"X_t = 0.3*X + 0.5*X*xi"}, initial = 1,'
                                'times = 1,'
                                f'calculus = "{calculus}", diagnostics = {{m = "X", s = "X^2"}}',
                                100000,
                                m=np.exp(drift), s=np.exp(2 * drift + 0.25))
            assert_allclose(found["X_error"], np.exp(drift) * np.sqrt(np.expm1(0.25) / 1e5),
                            rtol=0.02)

    def test_kubo_s_oscillator(self):
        found = self.agrees(WHITE + 'equations = {"z_t = i*z*xi"}, calculus = "stratonovich",'
                            'initial = 1,'
                            'times = {1, 2}, diagnostics = {m = "z", n = "abs(z)"}', 50000,
                            m_re=np.exp(-1), n=1)
        assert_allclose(found["z_im_error"], np.sqrt((1 - np.exp(-2 * found["t"])) / 1e5),
                        rtol=0.02)

    def test_boltzmann_s_law_in_a_double_well(self):
        self.agrees(WELL + 'times = 8, diagnostics = {m = "X^2", k = "X^4"}', 20000,
                    m=boltzmann(2), k=boltzmann(4))
        found = self.agrees(WHITE + 'equations = {"q_t = p", "p_t = q - q^3 - p + xi"}, times = 15,'
                            'initial = {q = 0, p = 0}, diagnostics = {m = "q^2", k = "p^2"}', 20000,
                            m=boltzmann(2), k=0.5)
        self.assertEqual(found.summary["scheme"], "baoab")

    def test_baoab_and_obabo_have_their_known_variances(self):
        split = (WHITE + 'A = "q_t = p", B = "p_t = -q", C = "p_t = -p + sqrt(2)*xi", times = 30,'
                 'initial = {q = 0, p = 0}, diagnostics = {q = "q^2", p = "p^2"}')
        self.agrees(split, 30000, "--scheme baoab --steps 30 --no-check", q=1, p=0.75)
        self.agrees(split, 30000, "--scheme obabo --steps 30 --no-check", q=1 / 0.75, p=1)

    def test_a_square_root_diffusion_that_touches_zero(self):
        self.agrees(WHITE + 'equations = {"X_t = 1.5*(0.04 - X) + 0.5*sqrt(X)*xi"},'
                    'calculus = "ito",'
                    'initial = 0.04, times = 2, diagnostics = {m = "X", v = "(X - 0.04)^2"}', 20000,
                    m=0.04, v=0.04 * 0.25 / 3 * (1 - np.exp(-6)))

    def test_an_extinct_population_stays_extinct(self):
        """Feller's branching process, and Kimura's chance that an allele is fixed."""
        self.agrees(WHITE + 'equations = {"X_t = X + sqrt(X)*xi"}, calculus = "ito", times = 6,'
                    'initial = 0.5, diagnostics = {m = "X", dead = "step(1e-9 - X)"}', 5000,
                    m=0.5 * np.exp(6), dead=np.exp(1 / np.expm1(-6)))
        fixed = np.expm1(4 * 0.7) / np.expm1(4)
        for base in "X*(1 - X)", "X - X^2":
            self.agrees(WHITE + f'equations = {{"X_t = -2*X*(1 - X) + sqrt({base})*xi"}},'
                        'calculus = "ito", initial = 0.7, times = 10,'
                        'diagnostics = {m = "X", root = "sqrt(1 - X)"}', 5000,
                        m=fixed, root=1 - fixed)

    def test_a_start_far_from_balance(self):
        """With little noise X^-2 grows as 2t. Equal steps would have to be a million."""
        for start, keys in (1e3, ""), (1e9, ""), (1e3, RING + "grid = 8,"):
            found = solve(WHITE + keys + 'equations = {"X_t = -X^3 + 1e-5*xi"}, times = 2,'
                          f"initial = {start}", "--samples 50")
            self.assertEqual((found.status, found.messages), (0, ""))
            assert_allclose(found["X"], 0.5, rtol=1e-3)
            self.assertLess(found.summary["steps"], 3000)

    def test_a_forcing_that_is_switched_at_a_step_s_end(self):
        found = solve(WHITE + 'equations = {"X_t = -X + step(t - 0.5) + 1e-12*xi"}, initial = 0,'
                      "times = 1", "--samples 4 --steps 4 --no-check")
        assert_allclose(found["X"], -np.expm1(-0.5), rtol=1e-9)

    def test_a_brief_burst_of_noise(self):
        for burst in "step(t - 0.5)*step(0.501 - t)", "exp(-pi*(1000*(t - 0.37))^2/2)":
            self.agrees(WHITE + f'equations = {{"X_t = {burst}*xi"}}, initial = 0, times = 1,'
                        'diagnostics = {v = "X^2"}', 3000, v=1e-3)

    def test_fast_relaxation_does_not_hide_the_noise(self):
        self.agrees(WHITE + 'equations = {"X_t = 500*(1 - X) + X*xi"}, calculus = "ito",'
                    'initial = 1,'
                    'times = 1, diagnostics = {v = "(X - 1)^2"}', 2000, v=1 / 999)

    def test_long_steps_do_not_hide_a_forcing_or_a_rotation(self):
        self.agrees(WHITE + 'equations = {"X_t = -X + 100*cos(200*t) + 0.1*xi"}, initial = 0,'
                    'times = 10, diagnostics = {m = "X"}', 100,
                    m=(100 * (np.exp(2000j) - np.exp(-10)) / (1 + 200j)).real)
        self.agrees(WHITE + 'equations = {"z_t = i*(1000 + abs(z)^2)*z + 0.01*xi"}, initial = 1,'
                    'times = 1, diagnostics = {m = "z*exp(-1000*i*t)"}', 100,
                    m_re=np.cos(1), m_im=np.sin(1))

    def test_long_steps_do_not_inflate_a_correlation(self):
        self.agrees(WHITE + 'equations = {"X_t = xi - X/10", "c_t = 5*(xi - c)"}, times = 100,'
                    'initial = {X = 0, c = 0}, diagnostics = {m = "X*c"}', 3000, m=5 / 5.1)

    def test_long_steps_do_not_pass_over_a_periodic_term(self):
        """Stratonovich's current in a tilted washboard, and a noise's harmonic mean."""
        x = np.linspace(0, 2 * np.pi, 400, endpoint=False)
        y = x[:, None] + x[1] / 2
        climb = 8 * 2 * np.pi * np.mean(np.exp(8 * (np.cos(x - y) - np.cos(x) - 0.8 * y)))
        self.agrees(WHITE + 'equations = {"X_t = 0.8 - sin(X) + xi/2"}, initial = 0, times = 1000,'
                    'diagnostics = {v = "X/t"}', 100, v=1 / climb)
        self.agrees(WHITE + 'equations = {"X_t = (2 + sin(X))*xi"}, calculus = "stratonovich",'
                    'initial = 0, times = 300, diagnostics = {v = "X^2/t"}', 2000, v=3)

    def test_small_means_of_large_terms(self):
        """Wright and Fisher's heterozygosity, and an invariant."""
        self.agrees(WHITE + 'equations = {"X_t = sqrt(X*(1 - X))*xi"}, calculus = "ito", times = 3,'
                    'initial = 0.3, diagnostics = {h = "X*(1 - X)"}', 20000, h=0.21 * np.exp(-3))
        found = solve(WHITE + 'equations = {"X_t = Y*xi", "Y_t = -X*xi"}, times = 2,'
                      'calculus = "stratonovich", initial = {X = 1, Y = 0},'
                      'diagnostics = {r = "X^2 + Y^2 - 1"}', "--samples 10000")
        self.assertLess(abs(found.diagnostics["r"][-1]), 3e-3)

    def test_a_field_that_dies_out_is_held_to_its_first_size(self):
        found = solve(WHITE + 'equations = {"X_t = -X + sqrt(X)*xi"}, calculus = "ito",'
                      "initial = 1, times = 20", "--samples 1000")
        self.assertNotIn("bias", found.messages)
        self.assertLess(found.summary["steps"], 1000)
        assert_allclose(found["X"], 0, atol=1e-3)

    def test_random_initial_values_alone(self):
        """Kerr's oscillator, from a coherent state's Wigner function."""
        exact = 2 * np.exp(0.4j / (1 - 0.05j)) / (1 - 0.05j)**2
        self.agrees('equations = {"a_t = i*abs(a)^2*a"}, initial = "2 + (noise() + i*noise())/2",'
                    'times = 0.1, diagnostics = {m = "a"}', 30000, m_re=exact.real, m_im=exact.imag)

    def test_extrapolation_and_bias(self):
        """With so little noise the bias is all of the error."""
        entries = (WHITE + 'equations = {"X_t = X*(1 - X) + 1e-6*xi"}, initial = 0.1,'
                   'times = {1, 2, 5}')
        for flags, most in ("--tol 1e-3", 1e-3), ("--tol 1e-6", 1e-6), ("--steps 20", 0.1):
            found = solve(entries, f"--samples 5000 {flags}")
            error = found.error(X=lambda t: 1 / (1 + 9 * np.exp(-t)))
            self.assertLess(error, most)
            self.assertTrue(error / 2 < found.summary["error_estimate"] < 10 * error,
                            (error, found.summary))


class Corrections(SolverTest):
    """Most paths take long steps, and a few show how far those are off."""

    def test_they_keep_the_mean_of_short_steps_for_less_work(self):
        entries = (WHITE + 'domain = {0, 32}, grid = 32, initial = 0, times = 5,'
                   'equations = {"u_t = u_xx + u - u^3 + xi/2"}, diagnostics = {m = "mean(u^2)"}')
        found = solve(entries, "--samples 4000").summary
        steps = found["steps"]
        short, long = (solve(entries, f"--samples 4000 --no-check --steps {n}").summary
                       for n in (2 * steps, steps // 4))
        self.assertLess(found["transforms"], 0.35 * short["transforms"])
        own, near, far = (s["diagnostics"]["m"] for s in (found, short, long))
        self.assertGreater(abs(far["last"] - near["last"]), 3 * near["error"])
        self.assertAlmostEqual(own["last"], near["last"], delta=1.5 * near["error"])
        self.assertTrue(near["error"] < own["error"] < 1.13 * near["error"])

    def test_the_standard_error_is_the_scatter_between_seeds(self):
        """Von Mises's law has the mean cosine I1(4)/I0(4)."""
        found = solve(WHITE + 'equations = {"X_t = -2*sin(X) + xi"}, initial = 0, times = 6,'
                      'diagnostics = {m = "cos(X)"}', "--samples 10000 --set seed=1:1:200")
        scores = (found.diagnostics["m"] - 0.86352261) / found.diagnostics["m_error"]
        self.assertAlmostEqual(scores.mean(), 0, delta=0.3)
        self.assertAlmostEqual(scores.std(), 1, delta=0.15)


class Poles(Means):
    def test_bessel_s_process_keeps_to_its_side(self):
        """In d dimensions X^2 grows as d t. Below two the paths touch the pole, and come back."""
        for c, start in (1, 1), (1, -1), (1, 1e-9), (0.5, 1), (0.25, 1):
            found = self.agrees(WHITE + f'equations = {{"X_t = {c}/X + xi"}}, initial = {start},'
                                f'times = 1, diagnostics = {{s = "X^2", far = "step({-start}*X)"}}',
                                20000, s=start**2 + 2 * c + 1)
            self.assertEqual(found.diagnostics["far"][-1], 0)

    def test_the_mean_of_a_distance_in_three_dimensions(self):
        self.agrees(WHITE + 'equations = {"X_t = 1/X + xi"}, initial = 1, times = 1,'
                    'diagnostics = {m = "X"}', 100000,
                    m=np.sqrt(2 / np.pi / np.e) + 2 * math.erf(0.5**0.5))

    def test_poles_of_other_shapes(self):
        """Legendre's process, the hyperbolic Bessel one, and a wall in Langevin's equation."""
        for equations, keys, reading, exact in [
                ('"X_t = -tan(X) + xi"', "initial = 0, times = 10", "X^2", np.pi**2 / 12 - 0.5),
                ('"X_t = 1/tanh(X) + xi"', "initial = 1, times = 1", "cosh(X)",
                 np.cosh(1) * np.exp(1.5)),
                ('"q_t = p", "p_t = 1/q - q - p + xi"', "initial = {q = 1, p = 0}, times = 20",
                 "q", 2 / np.sqrt(np.pi))]:
            self.agrees(WHITE + f'equations = {{{equations}}}, {keys},'
                        f'diagnostics = {{m = "{reading}"}}', 10000, m=exact)

    def test_dyson_s_eigenvalues_keep_their_order(self):
        self.agrees('noises = {a = "white", b = "white"}, initial = {X = 0.1, Y = 0}, times = 1,'
                    'equations = {"X_t = 1/(X - Y) + a", "Y_t = 1/(Y - X) + b"},'
                    'diagnostics = {s = "(X - Y)^2", ordered = "step(X - Y)"}', 10000,
                    s=6.01, ordered=1)

    def test_a_weak_pole_is_a_hard_floor(self):
        """The barometric law. Long steps would miss the touches between their ends."""
        self.agrees(WHITE + 'equations = {"X_t = 1e-9/X^3 - 1 + xi"}, initial = 1, times = 15,'
                    'diagnostics = {m = "X"}', 3000, m=0.5)

    def test_a_weak_pole_pushes_both_of_a_pair(self):
        """Their sum is a Wiener process, and their gap a reflected one."""
        self.agrees(WHITE + 'equations = {"f = 1e-9/(X - Y)^3", "X_t = f + xi", "Y_t = -f"},'
                    'initial = {X = 1.01, Y = 1}, times = 1,'
                    'diagnostics = {sum = "X + Y", gap = "X - Y"}', 2000,
                    sum=2.01, gap=np.sqrt(2 / np.pi))

    def test_each_point_of_a_field_keeps_to_its_side(self):
        self.agrees(WHITE + 'domain = {0, 8}, grid = 8, equations = {"u_t = 1/u + xi"}, times = 1,'
                    'initial = 0.5, diagnostics = {s = "mean(u^2)", side = "mean(sign(u))"}', 500,
                    s=3.25, side=1)

    def test_paths_that_reach_a_pole_are_counted(self):
        """X is Bessel's process in 0 dimensions, or Wiener's, or X^2/2 is."""
        for equations, share in [('"X_t = -0.5/X + xi", "Y_t = 0"', np.exp(-2)),
                                 ('"X_t = xi", "Y_t = 1/X"', math.erfc(2**0.5)),
                                 ('"X_t = 2*xi/X", "Y_t = 0"', math.erfc(0.5**0.5))]:
            found = solve(WHITE + f'equations = {{{equations}}}, initial = {{X = 2, Y = 0}},'
                          'calculus = "stratonovich", times = 1', "--samples 2000")
            self.assertEqual(found.status, 1)
            failed = int(re.search(r"(\d+) of the 2000 paths failed.*pole", found.messages)[1])
            self.assertAlmostEqual(failed, 2000 * share, delta=4 * np.sqrt(2000 * share))

    def test_a_milder_singularity_is_crossed(self):
        for term in ("sin(X)/X", "1/tanh(X) - 1/X", "(X + 0.4)/(1 - exp(-(X + 0.4)/10))",
                     "(exp(X) - 1 - X)/X^2", "X/abs(X)", "abs(X)^-0.3"):
            self.agrees(WHITE + f'equations = {{"X_t = 1e-9*({term}) + xi"}}, initial = 1,'
                        'times = 1, diagnostics = {below = "step(-X)"}', 2000,
                        below=math.erfc(0.5**0.5) / 2)

    def test_a_ratio_of_populations_lets_them_die_out(self):
        """Steps overshoot 0, where X + Y could vanish. The sum itself is Feller's process."""
        for seed in range(4):
            self.agrees('noises = {a = "white", b = "white"}, calculus = "ito", times = 2,'
                        'equations = {"r = X*Y/(X + Y)", "X_t = -r - X/2 + sqrt(X)*a",'
                        '"Y_t = r - Y/2 + sqrt(Y)*b"}, initial = {X = 1, Y = 1},'
                        f'seed = {seed}, diagnostics = {{m = "X + Y"}}', 4000, m=2 / np.e)


class WeakOrders(SolverTest):
    def observed(self, entries, first=4, samples=500000):
        """Steps that differ by powers of 2 follow the same paths, so their scatter cancels."""
        flags = f"--samples {samples} --no-check --steps "
        m = [solve(entries, flags + str(first << k)).diagnostics["m"][-1] for k in range(3)]
        return np.log2((m[0] - m[1]) / (m[1] - m[2]))

    def test_order_two(self):
        keys = WHITE + 'initial = 1, times = 1, diagnostics = {m = "abs(X)^2"}, '
        for equation, calculus in [("X_t = 1 - 2*X + 0.5*X*xi", "ito"),
                                   ("X_t = 1 - 2*X + 0.5*X*xi", "stratonovich"),
                                   ("X_t = 2 + 2*i*X*xi", "stratonovich"),
                                   ("X_t = -2*sin(X) + xi", "ito")]:
            entries = keys + f'equations = {{"{equation}"}}, calculus = "{calculus}"'
            self.assertAlmostEqual(self.observed(entries, 8), 2, delta=0.3, msg=equation)

    def test_order_two_in_a_field(self):
        entries = (WHITE + RING + 'grid = 8, equations = {"u_t = 0.1*u_xx - 2*sin(u) + xi/2"},'
                   'initial = 0, times = 1,'
                   'diagnostics = {m = "mean(u^2)"}')
        self.assertAlmostEqual(self.observed(entries, 8, 10000), 2, delta=0.3)

    def test_order_one_where_noises_do_not_commute(self):
        entries = ('noises = {a = "white", b = "white"}, calculus = "ito", times = 1,'
                   'initial = {X = 0, Y = 0},'
                   'equations = {"X_t = a + 1e-9*X*a", "Y_t = X*b"}, diagnostics = {m = "Y^2"}')
        self.assertAlmostEqual(self.observed(entries), 1, delta=0.15)


class Fields(Means):
    def test_the_spectrum_of_the_stochastic_heat_equation(self):
        modes = ", ".join(f'k{k} = "abs(mean(u*exp(-i*{k}*x)))^2"' for k in (0, 1, 4, 15))
        exact = {f"k{k}": -np.expm1(-0.6 * k**2) / (4 * np.pi * k**2) if k else 0.3 / (2 * np.pi)
                 for k in (0, 1, 4, 15)}
        for flags in "", "--steps 1":
            self.agrees(WHITE + RING + 'grid = 32, equations = {"u_t = u_xx + xi"}, initial = 0,'
                        'times = 0.3,'
                        f"diagnostics = {{{modes}}}", 2000, flags, **exact)

    def test_a_plane_and_a_box(self):
        for dims in 2, 3:
            squares = sum(np.meshgrid(*[np.arange(-2, 4)**2] * dims)) + 1
            self.agrees(WHITE + "domain = {%s}, " % ('{0, "2*pi"}, ' * dims)
                        + 'grid = 6, initial = 0, times = 9,'
                        'equations = {"u_t = lap(u) - u + xi"},'
                        'diagnostics = {v = "integral(u^2)"}', 300,
                        v=np.sum(0.5 / squares))

    def test_sines_and_cosines(self):
        rod = (WHITE + 'domain = {0, 1}, grid = 16, initial = 0, times = 3,'
               'diagnostics = {v = "integral(u^2)"}, ')
        self.agrees(rod + 'boundary = {all = "u = 0"}, equations = {"u_t = u_xx + xi"}', 2000,
                    v=np.sum(0.5 / (np.pi * np.arange(1, 16))**2))
        found = self.agrees(rod + 'boundary = {all = "u_x = 0"},'
                            'equations = {"u_t = u_xx + dx(xi)"},'
                            'diagnostics = {v = "integral(u^2)", mass = "integral(u)^2"}', 500,
                            v=7.5)
        self.assertLess(found.diagnostics["mass"][-1], 1e-24)

    def test_a_slope_is_written_on_the_walls(self):
        found = solve(WHITE + 'domain = {0, 1}, grid = 16, boundary = {all = "u = 0"}, times = 0.1,'
                      'equations = {"u_t = u_xx + 1e-9*xi"}, initial = "sin(pi*x)",'
                      'outputs = {g = "u_x"}', "--samples 2")
        assert_allclose(found["g"], np.pi * np.cos(np.pi * found["x"]) * np.exp(-0.1 * np.pi**2),
                        atol=1e-6)

    def test_ito_s_correction_for_each_kind_of_noise(self):
        """A point of u_t = u f is a geometric Brownian motion, with the variance of f there."""
        spectrum = np.sum(np.exp(-np.arange(-9, 10)**2)) / (2 * np.pi)
        for noise, variance in [('"white"', 16 / (2 * np.pi)), ('"uniform"', 1),
                                ('{spectrum = "exp(-kx^2)"}', spectrum)]:
            keys = (RING + f'grid = 16, discrete = true, noises = {{f = {noise}}},'
                    'equations = {"u_t = u*f"},'
                    'initial = 1, times = 0.1, diagnostics = {m = "mean(u)", s = "mean(u^2)"},'
                    'calculus = ')
            self.agrees(keys + '"ito"', 3000, m=1, s=np.exp(0.1 * variance))
            self.agrees(keys + '"stratonovich"', 3000, m=np.exp(0.05 * variance))

    def test_complex_noise_and_waves(self):
        k = np.arange(-3, 5)
        keys = RING + 'grid = 8, noises = {a = "white", b = "white"}, times = 12, '
        self.agrees(keys + 'equations = {"u_t = (i + 0.5)*(u_xx - u) + a + i*b"}, initial = 0,'
                    'diagnostics = {n = "integral(abs(u)^2)"}', 1000, n=np.sum(2 / (1 + k**2)))
        self.agrees(keys + 'equations = {"u_tt = u_xx - u - u_t + a"}, initial = {u = 0, u_t = 0},'
                    'diagnostics = {n = "integral(u^2)", e = "integral(u_t^2)"}', 500,
                    n=np.sum(0.5 / (1 + k**2)), e=4)

    def test_the_grid_is_refined_or_blamed(self):
        keys = (RING + 'noises = {w = "uniform"},'
                'equations = {"u_t = 0.02*u_xx - u*u_x + 1e-4*w"}, times = 2,'
                'initial = "sin(x)", diagnostics = {e = "mean(u^2)"}, ')
        exact = solve(keys.replace('noises = {w = "uniform"}, ', "").replace(" + 1e-4*w", ""),
                      "--tol 1e-6")
        found = solve(keys, "--samples 4")
        self.assertEqual(found.messages, "")
        assert_allclose(found.diagnostics["e"], exact.diagnostics["e"], rtol=3e-3)
        self.assertIn("does not resolve", solve(keys + "grid = 32", "--samples 4").messages)

    def test_the_gallery_s_ensembles(self):
        def example(name, keys):
            text = (SOURCE / f"examples/problems/{name}.lua").read_text()
            return text[text.index("problem {") + 9:text.rindex("}")] + keys
        self.agrees(example("truncated_wigner",
                            'times = 2, diagnostics = {n = "integral(abs(psi)^2) - 32"}'), 200,
                    n=200)
        # KPZ's nonlinear term leaves a ring's stationary heights as the heat equation has them.
        k = 2 * np.pi * np.r_[-3:0, 1:5] / 8
        self.agrees(example("kpz", 'domain = {0, 8}, grid = 8, times = 8,'
                            'diagnostics = {w = "mean((h - mean(h))^2)"}'),
                    500, w=np.sum(0.5 / k**2) / 8)


class Sharing(InScratch):
    LINE = WHITE + RING + ('grid = 16, equations = {"u_t = u_xx + i*u - abs(u)^2*u + xi"},'
                           'initial = "noise()",'
                           'times = {0.5, 1}, outputs = {s = "abs(u)"},'
                           'diagnostics = {m = "mean(u)"}')

    def test_threads_change_no_bit_and_ranks_only_rounding(self):
        for entries, samples in (WELL + "times = {1, 2}", 3001), (self.LINE, 41):
            alone = solve(entries, f"--samples {samples} --reproducible")
            threads = solve(entries, f"--samples {samples} --reproducible --threads 3")
            ranks = solve(entries, f"--samples {samples}", ranks=3)
            for table in "columns", "diagnostics":
                for name, values in getattr(alone, table).items():
                    assert_array_equal(getattr(threads, table)[name], values)
                    assert_allclose(getattr(ranks, table)[name], values, atol=1e-12)

    def test_neither_halved_steps_nor_later_times_change_the_paths(self):
        for keys in '{"X_t = xi"},', '{"X_t = X_xx + xi"}, grid = 8,' + RING:
            keys = f"{WHITE} initial = 0, equations = {keys} times = "
            first = solve(keys + "0.7", "--samples 5")["X"]
            for times, flags in [("0.7", "--steps 1"), ("0.7", "--steps 64"),
                                 ("{0.7, 9}", "--tol 1e-6"), ("{every = 0.7, to = 7}", "")]:
                other = solve(keys + times, f"--samples 5 {flags}")
                assert_allclose(other["X"][other["t"] == 0.7], first, atol=1e-9)

    def test_a_checkpoint_holds_the_sums(self):
        Path("p.lua").write_text(f"return problem {{{WELL} times = 2}}")
        for flags in ["--samples=400000", "--steps=64"], ["--samples=4000000", "--tol=1e-5"]:
            Path("saved").unlink(missing_ok=True)
            self.resume_samples(flags)

    def resume_samples(self, flags):
        command = [*solver(), "p.lua", *flags, "--output=whole.csv"]
        self.run_ok(*command)
        with subprocess.Popen([*command[:-1], "--checkpoint=saved", "--checkpoint-every=0.02"],
                              stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
            while not Path("saved").exists() and run.poll() is None:
                time.sleep(0.002)
            run.send_signal(signal.SIGTERM)
        for ranks in 0, 2:
            self.run_ok(*solver(ranks), "p.lua", "--resume=saved", "--output=resumed.csv")
            for name, values in columns_of(Path("whole.csv")).items():
                assert_allclose(columns_of(Path("resumed.csv"))[name], values, atol=1e-13)
        self.run_failing(2, "number of samples", *solver(), "p.lua", "--resume=saved",
                         "--samples=7")

    def test_a_finished_mean_is_not_corrected_twice(self):
        entries = WELL + "times = 8"
        whole = solve(entries, "--samples 100000 --checkpoint saved")
        assert_allclose(solve(entries, "--resume saved").diagnostics["m"], whole.diagnostics["m"],
                        atol=1e-13)

    def test_a_stored_checkpoint_of_samples_is_carried_on(self):
        stored = SOURCE / "tests/released/0.3.0/samples"
        shutil.copy(stored / "well.save", ".")
        summary = json.loads(self.run_ok(*solver(), stored / "well.lua", "--resume=well.save",
                                         "--json", "--output=u.csv"))
        self.assertEqual(summary["samples"], 2000000)
        found, whole = columns_of(Path("u.csv")), columns_of(stored / "well.csv")
        assert_allclose(found["X"], whole["X"], atol=4 * whole["X_error"].max())
        assert_allclose(found["X_error"], whole["X_error"], rtol=0.01)

    def test_a_plot_has_a_band_for_each_mean(self):
        Path("p.lua").write_text(f"return problem {{{WELL} times = {{every = 0.1, to = 1}}}}")
        self.run_ok(*solver(), "p.lua", "--samples=50", "--plot=p.svg", "--show=X,X^3,m",
                    "--output=u.csv")
        bands = re.findall(r"fill-opacity = '0.25\d*' points = '([^']*)'",
                           Path("p.svg").read_text())
        self.assertEqual(sum(len(band.split()) > 20 for band in bands), 3)
        self.assertEqual(list(columns_of(Path("u.csv"))), ["t", "X", "X_error"])


class Failures(SolverTest):
    def test_failed_paths_are_counted(self):
        """A Wiener process from 1 reaches 0 by t = 1 with probability 0.317."""
        found = solve(WHITE + 'equations = {"X_t = xi", "Y_t = sqrt(X)"}, initial = {X = 1, Y = 0},'
                      "times = {0.01, 1}", "--samples 2000")
        self.assertEqual(found.status, 1)
        self.assertAlmostEqual(int(re.search(r"(\d+) of the 2000 paths failed",
                                             found.messages)[1]), 600, delta=90)
        assert_array_equal(found["t"], [0.01])

    def test_steps_that_are_unstable_fail_no_path(self):
        found = solve(WELL + 'times = 1, initial = 30', "--samples 300")
        self.assertEqual((found.status, found.messages), (0, ""))

    def test_a_noise_that_jumps_is_warned_of(self):
        found = solve(WHITE + 'equations = {"X_t = (1 + step(X))*xi"}, calculus = "ito",'
                      "initial = 0, times = 1", "--samples 100")
        self.assertIn("converge slowly", found.messages)

    def test_a_mean_that_rare_paths_carry_is_warned_of(self):
        keys = WHITE + 'equations = {"W_t = xi"}, initial = 0, times = 1, diagnostics = {m = "%s"}'
        for reading, samples, warns in [("exp(3*W)", 10000, True), ("exp(5*W)", 300, True),
                                        ("exp(30*W - 200)", 3000, True), ("exp(W)", 10000, False),
                                        ("W^2", 100, False), ("step(W - 2.5)", 10000, False)]:
            found = solve(keys % reading, f"--samples {samples} --set seed=1:1:8")
            self.assertEqual(found.messages.count("rare paths carry the mean of m"), 8 * warns,
                             reading)
        self.assertIn("m has no finite value", solve(keys % "log(2 + W)", "--samples 999").messages)

    def test_stiffness_is_not_taken_for_a_blow_up(self):
        keys = WHITE + 'equations = {"X_t = %s + xi"}, initial = 1, times = 1'
        for flags, cause in ("", "too stiff"), ("--samples 10", "too many steps"):
            self.assertIn(cause, solve(keys % "1e10*(1 - X^3)", flags).messages)
            self.assertIn("blew up", solve(keys % "1e10*X^3", flags).messages)

    def test_what_cannot_be_sampled(self):
        self.refuses('equations = {"X_t = -X"}, initial = 1, times = 1', "would be the same",
                     flags="--samples 9")
        self.refuses(WELL + 'times = 1, stop = "X > 1"', "no `stop`", flags="--samples 9")
        self.refuses(WELL + 'times = 1, outputs = {X_error = "X"}', "X_error", flags="--samples 9")
        for count in "0", "1.5", "many":
            self.refuses(WELL + "times = 1", "--samples", flags=f"--samples {count}")


if __name__ == "__main__":
    unittest.main()
