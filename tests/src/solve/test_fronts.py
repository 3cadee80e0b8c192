"""Thin fronts, rough data and steep diffusivities between walls, on elements that follow them."""

import random
import tempfile
import unittest
from pathlib import Path

import numpy as np
from scipy.integrate import quad, simpson, solve_ivp
from scipy.special import erfc, erfcx
from solving import SolverTest, solve

TABLE = np.array([[0, 0.2, 0.4, 0.5, 0.6, 0.75, 0.85, 1], [3, 5, 19, 20, 14, 3, 6, 13]])


def by_lines(rate, initial, times, band=1):
    found = solve_ivp(rate, (0, times[-1]), initial, "LSODA", times, rtol=1e-7, atol=1e-9,
                      lband=band, uband=band)
    assert found.success, found.message
    return found.y.T


class FrontTest(SolverTest):
    def follows(self, entries, tolerance, flags="", **exact):
        """As `meets`, by the elements, and where `initial` may disagree with a wall."""
        found = solve(entries, f"--tol {tolerance} {flags}")
        others = [line for line in found.messages.splitlines() if "disagrees" not in line]
        self.assertEqual((found.status, others), (0, []))
        self.assertEqual((found.summary["scheme"], found.summary["checked"]), ("bdf", True))
        if exact:
            self.assertLess(found.error(**exact), 3 * tolerance)
        return found

    def test_a_column_follows_ogata_and_banks(self):
        def exact(x, t):
            ahead, behind = ((x + sign * t) / np.sqrt(4e-4 * t) for sign in (-1, 1))
            return (erfc(ahead) + np.exp(-ahead ** 2) * erfcx(behind)) / 2
        for tolerance in 1e-3, 1e-6, 1e-9:
            self.follows("domain = {0, 2}, grid = 200,"
                         "boundary = {left = 'u = 1', right = 'u_x = 0'},"
                         "equations = {'u_t = 1e-4*u_xx - u_x'}, initial = 0, times = {0.5}",
                         tolerance, u=exact)

    def test_a_steady_state_takes_long_steps_and_keeps_its_mass(self):
        for end in 1e5, 1e7, 1e14:
            found = self.follows("domain = {0, 1}, grid = 100,"
                                 "boundary = {all = '0.02*u_x + u = 0'},"
                                 f"equations = {{'u_t = 0.02*u_xx + u_x'}}, times = {{{end}}},"
                                 "initial = 1, diagnostics = {mass = 'integral(u)'}", 1e-6,
                                 u=lambda x, t: 50 * np.exp(-50 * x))
            self.assertLess(found.summary["steps"], 2000)
            self.assertAlmostEqual(found.diagnostics["mass"][-1], 1, delta=1e-11)

    def test_a_front_is_carried_on_from_a_checkpoint(self):
        wave = "0.2 - 0.4*tanh(200*(x - 0.2*t))"
        entries = (f"domain = {{-1, 1}}, grid = 1000, initial = '{wave}', boundary = "
                   f"{{all = 'u = {wave}'}}, equations = {{'u_t = 1e-3*u_xx - u*u_x'}}, times = ")
        with tempfile.TemporaryDirectory() as folder:
            self.follows(entries + "{0.5}", 1e-6, f"--checkpoint {folder}/saved")
            self.follows(entries + "{0.5, 1}", 1e-6, f"--resume {folder}/saved",
                         u=lambda x, t: 0.2 - 0.4 * np.tanh(200 * (x - 0.2 * t)))

    def test_a_layer_settles_and_stops(self):
        found = self.follows("domain = {0, 1}, grid = 100, boundary = {all = '0.02*u_x + u = 0'},"
                             "equations = {'u_t = 0.02*u_xx + u_x'}, times = {1e9}, initial = 1,"
                             "stop = 'steady'", 1e-6, u=lambda x, t: 50 * np.exp(-50 * x))
        self.assertLess(found["t"][-1], 10)

    def test_a_shock_too_thin_to_follow_is_captured(self):
        found = solve("domain = {0, 2}, grid = 200, boundary = {left = 'u = 1', right = 'u = 0'},"
                      "equations = {'u_t = 1e-7*u_xx - dx(u^2/2)'}, initial = 'step(0.5 - x)',"
                      "times = {1}", "--tol 1e-3")
        self.assertEqual((found.status, found.summary["scheme"]), (0, "weno"))
        self.assertLess(np.mean(np.abs(found["u"] - np.heaviside(1 - found["x"], 0.5))), 3e-3)

    def test_random_travelling_shocks(self):
        rng = random.Random(1)
        for _ in range(8):
            nu, tolerance = 10 ** rng.uniform(-3.3, -2.3), 10.0 ** -rng.randint(3, 9)
            speed, size = rng.uniform(-0.5, 0.5), 10.0 ** rng.randint(-6, 6)
            wave = f"{size}*({speed!r} - 0.4*tanh(0.2*(x - {speed!r}*t)/{nu!r}))"
            wall = rng.choice(["u = w", "u_x = 0", "u_x + 3*u = 3*w"])
            entries = (f"domain = {{-2, 3}}, grid = 2000, times = {{0.1, 1}}, initial = 'w',"
                       f"boundary = {{left = 'u = w', right = '{wall}'}},"
                       f"equations = {{'w = {wave}', 'u_t = {nu!r}*u_xx - u*u_x/{size}'}}")
            with self.subTest(entries, tolerance=tolerance):
                self.follows(entries, tolerance, u=lambda x, t: size * (
                    speed - 0.4 * np.tanh(0.2 * (x - speed * t) / nu)))

    def test_a_fisher_front_keeps_its_speed(self):
        wave = "(1 + exp(x/sqrt(6) - 5*t/6 - 5))^-2"
        self.follows(f"domain = {{0, 300}}, grid = 300, times = {{100}}, initial = '{wave}',"
                     f"boundary = {{left = 'u = {wave}', right = 'u_x = 0'}},"
                     "equations = {'u_t = u_xx + u*(1 - u)'}", 1e-4,
                     u=lambda x, t: (1 + np.exp(x / np.sqrt(6) - 5 * t / 6 - 5)) ** -2)

    def test_noise_beside_a_robin_wall(self):
        entries = ("domain = {0, 1}, grid = 512, initial = '0.01*noise()', times = {0, 5},"
                   "boundary = {left = 'u_x = 0', right = 'u_x + u = 0'},"
                   "equations = {'u_t = 0.001*u_xx + u - u^3'}")
        start, end = self.follows(entries, 1e-4)["u"].reshape(2, -1)
        # Differences, on four times the points of Berrut's interpolant.
        x, dx = (np.arange(2048) + 0.5) / 2048, 1 / 2048
        weights = (-1.0) ** np.arange(513) / (512 * x[:, None] - np.arange(513))

        def rate(_, u):
            padded = np.r_[u[0], u, u[-1] * (1 - dx / 2) / (1 + dx / 2)]
            return 0.001 * np.diff(padded, 2) / dx ** 2 + u - u ** 3
        right = by_lines(rate, weights @ start / weights.sum(axis=1), [5])[0]
        distance = np.abs(end[1:-1] - (right[3:-1:4] + right[4::4]) / 2)
        self.assertLess(np.max(distance), 2e-3 * np.max(np.abs(right)))

    def particle(self, argument, start, wall):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "D.csv")
            np.savetxt(file, TABLE.T, delimiter=",", header="c,D", comments="")
            return solve(f"domain = {{0, 1}}, grid = 10, initial = {start},"
                         "times = {0.1, 0.3, 0.6},"
                         f"functions = {{D = data {{file = '{file}', interpolation = 'linear'}}}},"
                         f"equations = {{'c_t = dx(x^2*D({argument})*c_x)/x^2/100'}},"
                         f"boundary = {{left = 'none', right = 'c = {wall}'}}", "--tol 1e-3")

    def test_a_tabulated_diffusivity_in_a_particle(self):
        face = np.linspace(0, 1, 401)
        centre = np.r_[(face[1:] + face[:-1]) / 2, 1]
        for argument, start, end in ("c", 0.9, 0.2), ("max(0, min(c, 1))", 0.9, 0.2), ("c", 1, 0):
            def rate(t, c):
                c = np.r_[c, end + (start - end) * np.exp(-10 * t)]
                flux = np.interp((c[1:] + c[:-1]) / 2, *TABLE) * np.diff(c) / np.diff(centre)
                return np.diff(np.r_[0, face[1:] ** 2 * flux]) / np.diff(face ** 3) * 0.03
            right = [np.interp(np.linspace(0, 0.9, 10), centre[:-1], c)
                     for c in by_lines(rate, np.full(400, float(start)), [0.1, 0.3, 0.6])]
            found = self.particle(argument, start, f"{end} + {start - end}*exp(-10*t)")
            self.assertEqual((found.status, found.messages), (0, ""))
            self.assertLess(np.max(np.abs(found["c"].reshape(3, -1)[:, :-1] - right)), 2e-3)

    def test_a_field_that_truly_leaves_its_table_is_refused(self):
        found = self.particle("c", 0.9, "0.9 + t/4")
        self.assertEqual(found.status, 2)
        self.assertIn("covers 0 to 1", found.messages)

    def test_richards_equation_in_dry_sand(self):
        """Haverkamp's sand, against finite volumes."""
        capacity = "1.611e6*0.212*3.96*(-h)^2.96/(1.611e6 + (-h)^3.96)^2"
        conductivity = "0.00944*1.175e6/(1.175e6 + (-h)^4.74)"
        C, K = (eval("lambda h: " + text.replace("^", "**")) for text in (capacity, conductivity))

        def rate(_, inner):
            h = np.r_[-61.5, inner, -20.7]
            return np.diff(K((h[1:] + h[:-1]) / 2) * (np.diff(h) / 0.025 + 1)) / 0.025 / C(inner)
        right = np.r_[-61.5, by_lines(rate, np.full(1599, -61.5), [360])[0], -20.7]
        self.follows("domain = {0, 40}, grid = 200, initial = -61.5, times = {360},"
                     "boundary = {left = 'h = -61.5', right = 'h = -20.7'},"
                     f"equations = {{'h_t = dx({conductivity}*(h_x + 1))/({capacity})'}}", 1e-3,
                     h=right[::8])

    def test_a_diffusivity_that_spans_many_orders(self):
        """Fujita's: u_t = dx(u_x/u^2) is the heat equation in the variable whose slope is u."""
        s = np.linspace(-30, 12, 400001)

        def exact(x, t):
            slope = 0.03 + np.exp(s + t[0])
            return 1 / np.interp(x, 0.03 * s + np.exp(s + t[0]), slope)
        # Far to the left u is 1/0.03, and x = 0.03 s + exp(s + t) gives the rest.
        lambert = ("local function u(x, t) local s = math.min(x/0.03, 1 - t) for _ = 1, 80 do "
                   "local e = math.exp(s + t) s = s - (0.03*s + e - x)/(0.03 + e) end "
                   "return 1/(0.03 + math.exp(s + t)) end")
        found = solve("domain = {-0.7, 2}, grid = 500, times = {3}, functions = {w = u},"
                      "initial = 'w(x, 0)', boundary = {all = 'u = w(x, t)'},"
                      "equations = {'u_t = dx(u_x/u^2)'}", "--tol 1e-5", lambert)
        self.assertEqual((found.status, found.messages), (0, ""))
        self.assertLess(found.error(u=exact), 3e-5)

    def test_barenblatts_front_in_a_porous_medium(self):
        def exact(x, t):
            return np.maximum(0, (t + 1) ** (-1 / 3) - x ** 2 / 12 / (t + 1))
        entries = ("domain = {-5, 5}, grid = 200, boundary = {all = 'u = 0'}, times = {1},"
                   "initial = 'max(0, 1 - x^2/12)', equations = ")
        for rate in "dx(2*u*u_x)", "dxx(u^2)":
            self.follows(entries + f"{{'u_t = {rate}'}}", 1e-3, u=exact)
        found = solve(entries + "{'u_t = dx(2*u*u_x)'}")
        self.assertEqual(found.status, 0)
        self.assertIn("the error is about", found.messages)
        self.assertLess(found.error(u=exact), 2e-4)

    def test_monod_uptake_leaves_a_dead_core(self):
        """So sharp a law takes at the rate 1 wherever anything is left."""
        self.meets("domain = {0, 1}, grid = 100, initial = 1, times = {30},"
                   "boundary = {left = 'u = 1', right = 'u_x = 0'},"
                   "equations = {'u_t = 0.01*u_xx - u/(1e-6 + u)'}", 1e-3,
                   u=lambda x, t: np.maximum(0, 1 - x / np.sqrt(0.02)) ** 2)

    def test_hestons_price_takes_few_implicit_steps(self):
        """The diffusivity along x vanishes with y. The price is that of Heston's own integral."""
        def chance(shift):
            def integrand(w):
                z = 1j * w + shift
                b = 1.5 + 0.27 * z
                d = np.sqrt(b ** 2 - 0.09 * (z ** 2 - z))
                g, fall = (b - d) / (b + d), np.exp(-d)
                exponent = 0.04 / 0.09 * (1.5 * (b - d - 2 * np.log((1 - g * fall) / (1 - g)))
                                          + (b - d) * (1 - fall) / (1 - g * fall))
                return np.exp(0.025j * w + exponent).imag / w
            return 0.5 + quad(integrand, 0, 200, limit=200)[0] / np.pi
        found = solve("domain = {{0, 400}, {0, 2}}, grid = {80, 50}, breaks = {{100}, {}},"
                      "equations = {'u_t = y*x^2*u_xx/2 - 0.27*y*x*u_xy + 0.045*y*u_yy"
                      " + 0.025*(x*u_x - u) + 1.5*(0.04 - y)*u_y'}, initial = 'max(x - 100, 0)',"
                      "boundary = {left = 'u = 0', right = 'u_x = 1', bottom = 'none',"
                      "top = 'u_y = 0'}, times = {1}, diagnostics = {price = 'at(u, 100, 0.04)'}",
                      "--tol 1e-5")
        self.assertEqual((found.status, found.messages), (0, ""))
        self.assertLess(found.summary["steps"], 1000)
        self.assertAlmostEqual(found.diagnostics["price"][-1],
                               100 * (chance(1) - np.exp(-0.025) * chance(0)), delta=2e-4)

    def test_diffusivities_that_vary_across_both_axes_and_on_ranks(self):
        """The implicit method eliminates along lines of y, which no two ranks share."""
        shape = "sin(3*x)*cos(2*y)"
        entries = (f"domain = {{{{0, 1}}, {{0, 1}}}}, grid = {{12, 12}}, initial = '{shape}',"
                   "equations = {'a = exp(-6*y)', 'b = (0.1 + x)/10',"
                   f"'u_t = a*u_xx + b*u_yy + {shape}*((9*a + 4*b)*cos(t) - sin(t))'}},"
                   f"boundary = {{all = 'u = {shape}*cos(t)'}}, times = {{10}}")
        alone, shared = (self.meets(entries, 1e-5, ranks=ranks,
                                    u=lambda x, y, t: np.sin(3 * x) * np.cos(2 * y) * np.cos(t))
                         for ranks in (0, 3))
        self.assertLess(alone.summary["steps"], 1000)
        self.assertLess(shared.summary["transforms"], 1.2 * alone.summary["transforms"])

    def test_two_layers_in_contact(self):
        """Each is deep, so the contact keeps the mean that their effusivities weigh."""
        def exact(x, t):
            return np.where(x < 0, 1 - 6 / 7 * erfc(-x / np.sqrt(4 * t)),
                            erfc(x / np.sqrt(16 * t / 9)) / 7)
        self.follows("domain = {-1, 1}, grid = 4001, times = {1e-8, 1e-5}, initial = 'step(-x)',"
                     "equations = {'u_t = dx((1 + 3*step(x))*u_x)/(1 + 8*step(x))'},"
                     "boundary = {all = 'u_x = 0'}", 1e-6, u=exact)

    def test_a_solute_that_is_sorbed_at_once(self):
        """The sorbed part does not diffuse, and slows the front by a factor of 3."""
        def exact(x, t):
            return erfc((x - 0.2 - t / 3) / np.sqrt(4e-5 * (t + 0.1) / 3)) / 2
        start = "(1 - erf((x - 0.2)/sqrt(4e-6/3)))"
        self.follows("domain = {0, 1}, grid = 500, times = {1}, boundary = {left = 'c = 1',"
                     f"right = 'c_x = 0'}}, initial = {{c = '{start}/2', s = '{start}'}},"
                     "equations = {'r = 1e12*(2*c - s)', 'c_t = 1e-5*c_xx - c_x - r',"
                     "'s_t = r'}", 1e-4,
                     c=exact, s=lambda x, t: 2 * exact(x, t))

    def test_a_pulse_on_the_wall_and_a_stop(self):
        def rise(x, t):
            return erfc(x / np.sqrt(4e-7 * np.maximum(t, 1e-30))) * (t > 0)
        entries = ("domain = {0, 1}, grid = 5000, equations = {'u_t = 1e-7*u_xx'}, initial = 0,"
                   "boundary = {left = 'u = step(t - 1)*step(2 - t)', right = 'u_x = 0'},")
        self.follows(entries + "times = {1.5, 3}", 1e-5,
                     u=lambda x, t: rise(x, t - 1) - rise(x, t - 2))
        found = self.follows(entries + f"times = {{3}}, stop = 'at(u, 2e-4) > {rise(2e-4, 0.4)}'",
                             1e-5)
        self.assertAlmostEqual(found["t"][-1], 1.4, delta=1e-4)

    def test_a_thin_layer_on_a_wall_that_radiates(self):
        """At the steady state 3000 u = 3000 (2 - u^4), so u is 1 there."""
        self.follows("domain = {0, 10}, grid = 20000, times = {1}, initial = 0,"
                     "boundary = {left = 'u_x = 3000*(u^4 - 2)', right = 'u_x = 0'},"
                     "equations = {'u_t = u_xx - 9e6*u'}", 1e-7, u=lambda x, t: np.exp(-3000 * x))

    def test_a_plume_that_rises_from_rest_in_a_fast_flow(self):
        """Diffusion is so weak that the plume is the source summed along the flow."""
        def exact(x, t):
            s = np.linspace(0, 1, 4001)[:, None] * t
            source = np.sin(3 * s) ** 2 * np.exp(-((x - 0.3 - 0.1 * (t - s)) / 0.01) ** 2)
            return np.where(x < 1, simpson(source, x=s, axis=0), 0.01 * t ** 2)
        found = self.follows("domain = {0, 1}, grid = 200, initial = 0, times = {1, 4},"
                             "boundary = {left = 'u = 0', right = 'u = 0.01*t^2'}, equations ="
                             "{'u_t = 1e-8*u_xx - 0.1*u_x + sin(3*t)^2*exp(-((x - 0.3)/0.01)^2)'}",
                             1e-3, u=exact)
        self.assertLess(found.summary["steps"], 5000)

    def test_a_thin_layer_on_a_sphere(self):
        k = 3000
        self.follows("domain = {0, 1}, grid = 5000, times = {1}, initial = 0, boundary ="
                     "{left = 'none', right = 'u = 1'},"
                     f"equations = {{'u_t = u_xx + 2*u_x/x - {k}^2*u'}}",
                     1e-9, u=lambda x, t: np.exp(k * (x - 1)) / np.maximum(x, 0.5))


if __name__ == "__main__":
    unittest.main()
