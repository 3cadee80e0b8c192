"""Problems on which an error estimate is easily fooled. Each must keep the tolerance's contract."""

import unittest

import numpy as np
from scipy.integrate import solve_ivp
from scipy.special import dawsn, erf
from solving import SolverTest, solve

RING = "domain = {0, 1}, boundary = 'periodic', "
MATH = "local pi, sin, cos, exp = math.pi, math.sin, math.cos, math.exp"
PLANS = ("", "--scheme ext6")


def collocate(symbol, nonlinear, u, times):
    """A Fourier collocation of u_t = symbol u + nonlinear(u), by DOP853."""
    def rate(_, values):
        values = values.reshape(u.shape)
        total = np.fft.ifftn(symbol * np.fft.fftn(values)) + nonlinear(values)
        return np.ravel(total if np.iscomplexobj(u) else total.real)

    run = solve_ivp(rate, (0, times[-1]), u.ravel(), "DOP853", times, rtol=1e-11, atol=1e-13)
    return run.y.T.reshape(-1, *u.shape)


def wavenumbers(n, length):
    return 2 * np.pi * np.fft.fftfreq(n, length / n)


class LongSteps(SolverTest):
    """One long step hides a term from the estimates of a splitting."""

    def test_steady_source(self):
        for plan, tolerance in zip(PLANS, (1e-8, 1e-2)):
            self.meets(
                RING + "grid = 32, A = source {f = function(x) return 40 * sin(2 * pi * x) end},"
                "B = linear {uxx = 1}, initial = 1, times = {100}", tolerance, plan, MATH,
                u=lambda x, t: 1 + 40 * np.sin(2 * np.pi * x) / (2 * np.pi) ** 2)

    def test_relaxation(self):
        for plan in PLANS:
            self.meets(RING + "grid = 32, A = source {f = function(x) return 1 end}, initial = 2,"
                       "B = linear {uxx = 1, u = -1}, times = {1000}", 1e-4, plan, u=1)

    def test_resonant_ring(self):
        for plan in PLANS:
            self.meets(RING + "grid = 64, A = linear {ux = -1}, initial = 1, times = {100},"
                       "B = potential {coefficient = 0.01, v = function(x) return cos(2*pi*x) end}",
                       1e-3, plan, MATH, u=1)

    def test_growth_after_a_deep_trough(self):
        for times in "{0, 20}", "{every = 1, to = 20}":
            self.meets("equations = {'u_t = (t - 10)*u'}, initial = 1, times = " + times, 1e-6,
                       u=lambda t: np.exp(t * t / 2 - 10 * t))

    def test_slow_passage_through_a_pitchfork(self):
        """With w = 1/u^2, w' = 2 - 2 (t - a) w."""
        def exact(t, a):
            return (100 * np.exp(a * a - (t - a) ** 2) + 2 * dawsn(t - a) +
                    2 * dawsn(a) * np.exp(a * a - (t - a) ** 2)) ** -0.5

        for a in 8, 9, 10, 11, 12:
            for tolerance, start in (1e-3, "0,"), (1e-3, ""), (1e-8, "0,"), (1e-8, ""):
                self.meets(f"equations = {{'u_t = (t - {a})*u - u^3'}}, initial = 0.1,"
                           f"times = {{{start} {2 * a + 5}}}", tolerance, u=lambda t: exact(t, a))

    def test_growth_after_a_decay_that_is_stepped_exactly(self):
        for tolerance in 1e-2, 1e-5, 1e-8:
            self.meets("equations = {'u_t = -10*u + 20*step(t - 3)*u'}, initial = 1,"
                       "times = {0, 6}", tolerance, u=1)
            self.meets("equations = {'p_t = t*p - 10*p - q', 'q_t = t*q - 10*q + p'},"
                       "initial = {p = 1, q = 0}, times = {0, 20}", tolerance,
                       p=np.cos, q=np.sin)
            self.meets("domain = {0, 1}, grid = 10, equations = {'u_t = u_xx + t*u'},"
                       "boundary = {all = 'u = 0'}, initial = 'sin(pi*x)', times = {0, 20}",
                       tolerance, u=lambda x, t: np.sin(np.pi * x) * np.exp(t * (t / 2 - np.pi**2)))

    def test_a_population_outlives_the_winter(self):
        times = np.arange(25) / 2
        known = solve_ivp(lambda t, y: 20 * np.cos(t) - np.exp(y), (0, 12), [0], "DOP853", times,
                          rtol=1e-12, atol=1e-12)
        self.meets("equations = {'u_t = u*(20*cos(t) - u)'}, initial = 1,"
                   "times = {every = 0.5, to = 12}", 1e-6, u=np.exp(known.y[0]))

    def test_a_field_that_another_drives_from_rest(self):
        self.meets("domain = {0, 1}, grid = 20, initial = {a = 0, b = 0}, times = {40},"
                   "equations = {'a_t = -a_x + b - a', 'b_t = b_x + a - b'},"
                   "boundary = {left = 'a = 1 - exp(-t^4)', right = 'b = 0'}", 1e-8,
                   a=lambda x, t: 1 - x / 2, b=lambda x, t: (1 - x) / 2)

    def test_a_clock_far_from_zero(self):
        self.meets("equations = {'q_tt = -q'}, initial = {q = 1, q_t = 0}, start = 1.7e9,"
                   "times = {1.7e9 + 100}", 1e-10, q=np.cos(100))


class Grids(SolverTest):
    def warns_of_grid(self, entries, tolerance, error_of):
        found = solve(entries, f"--tol {tolerance}", MATH)
        self.keeps_contract(found, error_of(found), tolerance)
        self.assertIn("grid", found.messages)
        return found

    def test_a_source_that_sweeps_over_cold_walls(self):
        """It is brief, so it gives each mode an impulse at the time when it passes each place."""
        k, place = np.pi * np.arange(1, 12)[:, None], (np.arange(20000) + 0.5) / 20000
        rate, width = 0.01 * k * k, 5e-4
        since = 20 - (7.3 + place / 100)
        impulse = width * np.sqrt(np.pi) * np.exp((rate * width / 2) ** 2 - rate * since)
        amplitude = 2 * np.mean(impulse * np.sin(k * place), axis=1)
        for tolerance in 1e-4, 1e-5:
            self.meets("domain = {0, 1}, grid = 50, boundary = {all = 'u = 0'}, initial = 0,"
                       "equations = {'u_t = 0.01*u_xx + exp(-((x - 100*t + 730)/0.05)^2)'},"
                       "times = {20}", tolerance, u=lambda x, t: amplitude @ np.sin(k * x))

    def test_a_seed_between_walls(self):
        self.meets("domain = {0, 'pi'}, grid = 100, boundary = {all = {'u = 0', 'u_xx = 0'}},"
                   "equations = {'u_t = -u_xx/8 - u_xxxx/6400 - 24*u'}, times = {0, 20},"
                   "initial = 'sin(x) + 1e-8*sin(20*x)'", 1e-3,
                   u=lambda x, t: np.sin(x) * (t == 0) + 1e-8 * np.exp(t) * np.sin(20 * x))

    def test_forgotten_walls(self):
        for initial, is_named in ("sin(pi*x)", True), ("x", True), ("abs(sin(2*pi*x - 1))", False):
            found = solve("domain = {0, 1}, grid = 32, equations = {'u_t = u_xx'}, times = {0.1},"
                          f"initial = '{initial}'")
            self.assertIn("does not resolve", found.messages)
            self.assertEqual("give `boundary`" in found.messages, is_named)

    def test_sparse_harmonics(self):
        entries = ("domain = {0, 2 * pi}, A = reaction {u = 1, u3 = -1}, B = linear {uxx = 1e-4},"
                   "initial = function(x) return 0.5 * cos(8 * x) end, times = {3}, grid = ")
        x = np.arange(256) * np.pi / 1024
        u = collocate(-1e-4 * wavenumbers(256, np.pi / 4) ** 2, lambda u: u - u**3,
                      0.5 * np.cos(8 * x), [3])[0]
        self.assertAlmostEqual(u[0], 0.99610439, 7)

        def exact(x, t):
            waves = np.exp(1j * np.outer(x, wavenumbers(256, np.pi / 4)))
            return (waves @ np.fft.fft(u)).real / 256

        found = self.warns_of_grid(entries + "64", 1e-8, lambda s: s.error(u=exact))
        self.meets(entries + found.suggested_grid(), 1e-8, prelude=MATH, u=exact)

    def test_top_hat(self):
        found = solve("domain = {-5, 5}, grid = 128, A = reaction {}, B = linear {uxx = 1},"
                      "initial = function(x) return math.abs(x) < 0.5 and 1 or 0 end, times = 0.1")
        s = 2 * np.sqrt(0.1)
        error = found.error(u=lambda x, t: (erf((x + 0.5) / s) - erf((x - 0.5) / s)) / 2)
        self.keeps_contract(found, error, 1e-8)

    def test_a_reduced_grid_grows_with_the_spectrum(self):
        def cole_hopf(x, t, nu=0.02):
            y = x[:, None] + np.linspace(-4, 4, 1201)
            exponent = (np.cos(y) - (x[:, None] - y) ** 2 / (2 * t[0])) / (2 * nu)
            weight = np.exp(exponent - exponent.max(axis=1, keepdims=True))
            return np.sum(np.sin(y) * weight, axis=1) / np.sum(weight, axis=1)

        for end in (0.3, 2):
            self.meets("domain = {0, '2*pi'}, grid = 4096, initial = {u = 'sin(x)', v = 1},"
                       f"equations = {{'u_t = 0.02*u_xx - v*u*u_x', 'v_t = 0'}}, times = {end}",
                       1e-7, u=cole_hopf)

    def test_a_reduced_grid_loses_no_spike_that_the_users_grid_has(self):
        spike = "exp(-((x - 0.37)^2 + (y - 0.61)^2)/1e-4)"
        for start, source in ((spike, 0), (0, spike)):
            found = solve("domain = {{0, 1}, {0, 1}}, grid = 256, times = 1,"
                          f"equations = {{'u_t = lap(u) + {source}'}}, initial = '1 + {start}'",
                          "--tol 1e-5")
            self.assertAlmostEqual(np.mean(found["u"]), 1 + np.pi * 1e-4, delta=3e-5)

    def test_a_tiny_seed_in_a_growing_mode(self):
        for grid in ("grid = 1024,", ""):
            self.meets(
                grid + "domain = {0, '2*pi'}, equations = {'u_t = -1e-8*u_xxxx - 3e-4*u_xx - u'},"
                "initial = 'cos(x) + 1e-7*cos(120*x)', times = 12", 1e-4,
                u=lambda x, t: sum(a * np.cos(k * x) * np.exp(t * (3e-4 * k**2 - 1e-8 * k**4 - 1))
                                   for k, a in ((1, 1), (120, 1e-7))))

    def test_a_field_that_passes_through_zero_at_the_output(self):
        found = solve("domain = {0, '2*pi'}, grid = 16, initial = {u = 'sin(x)', v = 0},"
                      "equations = {'u_t = v_x', 'v_t = u_x'}, times = '2*pi'")
        self.assertRegex(found.messages, "v (has decayed|is only)")

    def test_filtered_noise_is_the_same_on_a_coarser_grid(self):
        entries = ("domain = {0, '2*pi'}, grid = 1024, symbols = {low = 'step(9.5 - abs(kx))'},"
                   "equations = {'u_t = 0*u_xx'}, initial = 'low(noise())', times = 1")
        self.meets(entries, 1e-9, u=solve(entries, "--scheme strang --steps 1")["u"])

    def test_decay_below_rounding(self):
        found = solve(RING + "grid = 16, equations = {'u_t = u_xx'}, initial = 'sin(2*pi*x)',"
                      "times = {2}")
        self.assertRegex(found.messages, "rounding|decay")


class Forcing(SolverTest):
    def test_local_heater(self):
        for tolerance in (1e-3, 1e-8):
            found = solve(
                "domain = {0, 1}, grid = 400, boundary = {left = {slope = 0}, right = {slope = 0}},"
                "A = source {f = function(x, t) local r = ((x - 0.65) / 0.0125) ^ 2 "
                "return (t > 41 and t < 46 and r < 1) and 100 * (1 - r) ^ 4 or 0 end},"
                "B = linear {uxx = 0.001}, initial = 20, times = {100}", f"--tol {tolerance}")
            k = np.pi * np.arange(1, 30)
            s, weights = np.polynomial.legendre.leggauss(20)
            heat = np.cos(np.outer(k, 0.65 + 0.0125 * s)) @ (weights * (1 - s * s) ** 4) * 2.5
            rate = 0.001 * k * k
            modes = heat * (np.exp(-54 * rate) - np.exp(-59 * rate)) / rate
            mean = 20 + 500 * 0.0125 * 256 / 315
            error = found.error(u=lambda x, t: mean + np.cos(np.outer(x, k)) @ modes)
            self.keeps_contract(found, error, tolerance)

    def test_a_huge_source_against_strong_damping(self):
        self.meets("equations = {'u_t = -1e9*u + exp(-t)*((1e9 - 1)*cos(3*t) - 3*sin(3*t))'},"
                   "initial = 1, times = {1}", 1e-7, u=np.exp(-1) * np.cos(3))

    def test_narrow_source(self):
        found = solve(
            RING + "grid = 512, B = linear {uxx = 0.01}, initial = 1, times = {1}, A = source {f ="
            "function(x, t) return t > 0.41 and t < 0.46 and 1000 * exp(-((x - 0.3) / 0.004) ^ 2) "
            "or 0 end}", "--tol 1e-3", MATH)
        self.assertEqual(found.messages, "")
        self.assertAlmostEqual(np.mean(found["u"]), 1 + 0.2 * np.sqrt(np.pi), delta=3e-3)
        self.assertLess(found.summary["steps"], 300)


class Walls(SolverTest):
    def test_neumann_estimate(self):
        prelude = MATH + """
            function w(x, t) return cos(7*t) * (3 + sin(5*x + 20*t)) end
            function slope(x) return function(t) return 5 * cos(7*t) * cos(5*x + 20*t) end end
            function f(x, t) return -7 * sin(7*t) * (3 + sin(5*x + 20*t)) + w(x, t)^3
              + cos(7*t) * (20 * cos(5*x + 20*t) + 0.025 * sin(5*x + 20*t)) end"""
        self.meets(
            "domain = {0, 1}, grid = 64, boundary = {left = {slope = slope(0)}, right = {slope = "
            "slope(1)}}, A = reaction {u3 = -1} + source {f = f}, B = linear {uxx = 0.001},"
            "initial = function(x) return w(x, 0) end, times = {0.1}", 1e-5, prelude=prelude,
            u=lambda x, t: np.cos(7 * t) * (3 + np.sin(5 * x + 20 * t)))

    def test_inflow(self):
        self.meets(
            "domain = {0, 1}, grid = 200, A = advection {flux = {u = 1}}, B = reaction {},"
            "boundary = {left = {value = function(t) return sin(-60 * t) end},"
            "right = {value = function(t) return sin(60 * (1 - t)) end}},"
            "initial = function(x) return sin(60 * x) end, times = {0.1}", 1e-2, prelude=MATH,
            u=lambda x, t: np.sin(60 * (x - t)))

    def test_rarefaction(self):
        found = solve(
            "domain = {-1, 1}, grid = 200, boundary = {left = {value = -1}, right = {value = 1}},"
            "A = advection {}, B = reaction {}, times = {0.5},"
            "initial = function(x) return x < 0 and -1 or 1 end", "--tol 1e-3")
        self.keeps_contract(found, found.error(u=lambda x, t: np.clip(x / t, -1, 1)), 1e-3)

    def test_nonconvex_flux(self):
        found = solve(
            "domain = {0, 1}, grid = 400, boundary = {left = {value = 1}, right = {slope = 0}},"
            "A = advection {flux = {u2 = 3, u3 = -2}}, B = reaction {}, times = {0.5},"
            "initial = function(x) return x < 0.1 and 1 or 0 end")
        self.assertAlmostEqual(np.trapz(found["u"], found["x"]), 0.6, delta=3e-3)
        self.assertAlmostEqual(found["x"][found["u"] > 0.375][-1], 0.6625, delta=3e-3)
        self.assertIn("warning", found.messages)


class Causes(SolverTest):
    def test_amplified_2d(self):
        found = solve(
            "domain = {{0, 20}, {0, 20}}, grid = 64, A = linear {u = 1, laplacian = '1+2i'},"
            "B = cubic {coefficient = '-1+1.2i'}, times = {80, 100}, initial = function(x, y)"
            "return 1 + 0.1*cos(q*x + 1) + 0.1*sin(q*(2*y + x)), 0.05*cos(q*y + 2) end",
            "--tol 1e-4", MATH + " local q = pi / 10")
        self.assertTrue(found.summary["checked"])
        # At t = 100, by `collocate` on the same grid, which takes a minute.
        known = [-0.389696 + 0.778226j, -0.405212 + 0.478273j, -0.256023 + 0.362964j,
                 -0.571936 - 0.236449j, -0.672394 + 0.353738j, -0.193074 - 1.105976j,
                 -0.440387 + 0.752474j, -0.577720 - 0.074582j]
        last = found["u"].reshape(2, 64, 64)[1, ::16, ::32].ravel()
        self.keeps_contract(found, max(abs(last - known)) / max(abs(found["u"])), 1e-4)

    def test_unstable_steps(self):
        found = solve("domain = {-30, 30}, grid = 512, A = advection {flux = {u2 = 3}}, times = 15,"
                      "B = linear {uxxx = -1}, initial = function(x) return 2 / math.cosh(x)^2 end",
                      "--steps 1500")
        self.assertEqual(found.status, 1)
        self.assertIn("steps", found.messages.splitlines()[0])
        self.assertNotIn("try grid", found.messages)

    def test_fisher_front(self):
        found = solve("domain = {-200, 200}, grid = 2048, A = reaction {u = 1, u2 = -1},"
                      "B = linear {uxx = 1}, initial = function(x) return math.exp(-x*x / 4) end,"
                      "times = {40}", "--tol 1e-6")
        self.assertRegex(found.messages, "amplif")
        self.assertIn("rounding", found.messages)

    def test_a_looser_tolerance_costs_no_more(self):
        entries = ("domain = {0, 32 * pi}, grid = 256, A = advection {}, times = {50, 100},"
                   "B = linear {uxx = -1, uxxxx = -1}, initial = function(x) return "
                   "cos(x/16) * (1 + sin(x/16)) + 0.1 * sin(3*x/16 + 1) end")
        loose, tight = (solve(entries, f"--tol {e}", MATH) for e in (1e-2, 1e-6))
        self.assertLess(loose.summary["transforms"], tight.summary["transforms"])
        self.assertLess(loose.summary["steps"], 4000)
        k, x = wavenumbers(512, 32 * np.pi), np.arange(512) * np.pi / 256
        ends = integrating_factor(
            k**2 - k**4, lambda u: np.fft.ifft(-0.5j * k * np.fft.fft(u.real**2)),
            np.cos(x) * (1 + np.sin(x)) + 0.1 * np.sin(3 * x + 1), 0.01, (50, 50))
        self.keeps_contract(loose, loose.error(u=np.ravel(ends.real[:, ::2])), 1e-2)

    def test_chaos_says_how_long_it_can_be_trusted(self):
        found = solve("equations = {'a_t = 10*(b - a)', 'b_t = a*(28 - c) - b', 'c_t = a*b - 8*c/3'"
                      "}, initial = {a = 1, b = 1, c = 1}, times = {every = 1, to = 100}")
        self.assertEqual(found.status, 0)
        self.assertRegex(found.messages, r"up to t = \d")


def integrating_factor(symbol, nonlinear, u, h, intervals):
    """The state after each interval, by Lawson's form of RK4."""
    def rate(modes):
        return h * np.fft.fftn(nonlinear(np.fft.ifftn(modes)))

    half, v, ends = np.exp(symbol * h / 2), np.fft.fftn(u), []
    for interval in intervals:
        for _ in range(round(interval / h)):
            a = rate(v)
            b = rate(half * (v + a / 2))
            c = rate(half * v + b / 2)
            d = rate(half * (half * v + c))
            v = half * (half * (v + a / 6) + (b + c) / 3) + d / 6
        ends.append(np.fft.ifftn(v))
    return np.array(ends)


if __name__ == "__main__":
    unittest.main()
