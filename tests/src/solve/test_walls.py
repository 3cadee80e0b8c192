"""Problems between walls, against closed forms."""

import unittest

import numpy as np
from scipy.optimize import brentq
from scipy.special import erfc, erfcx, j0, ndtr
from solving import SolverTest, solve

LINE = "domain = {0, 1}, grid = 40, times = {0.3, 1}, "


class Manufactured(SolverTest):
    """Each reaches 1e-9 in a few hundred steps."""

    def quickly(self, entries, flags="", ranks=0, **exact):
        found = self.meets(entries, 1e-9, flags, ranks=ranks, **exact)
        first = found
        if found.summary["runs"] > 2:  # Rounding can tip a close check, whose repeat is tighter.
            first = solve(entries, f"--tol 1e-9 --no-check {flags}", ranks=ranks)
            self.assertLess(first.error(**exact), 3e-9)
        self.assertLess(first.summary["steps"], 500)
        return found

    def test_every_pair_of_changing_conditions(self):
        conditions = ("u = w", "u_x = w_x", "u_x + {0}*u = w_x + {0}*w")
        for left in conditions:
            for right in conditions:
                self.quickly(
                    LINE + "equations = {'w = cos(2*x - 3*t) + x',"
                    "'u_t = u_xx/5 - u*u_x + 3*sin(2*x - 3*t) - w_xx/5 + w*w_x'}, initial = 'w',"
                    f"boundary = {{left = '{left.format(-2)}', right = '{right.format(3)}'}}",
                    u=lambda x, t: np.cos(2 * x - 3 * t) + x)

    def test_long_axes_whose_modes_are_even_or_odd(self):
        """The last pair of conditions are no mirror images."""
        for left, right in [("u = w", "u = w"), ("u_x - 2*u = w_x - 2*w", "u_x + 2*u = w_x + 2*w"),
                            ("u_x - 2*u = w_x - 2*w", "u_x + 3*u = w_x + 3*w")]:
            self.meets("domain = {{0, 1}, {-1, 1}}, grid = {31, 17}, times = {1}, initial = 'w',"
                       "equations = {'w = cos(160*x + 1)*sin(75*y + 2)*exp(-0.31225*t)',"
                       "'u_t = 1e-5*lap(u)'},"
                       f"boundary = {{left = '{left}', right = '{right}', top = 'u = w',"
                       "bottom = 'u = w'}", 1e-9,
                       u=lambda x, y, t: (np.cos(160 * x + 1) * np.sin(75 * y + 2)
                                          * np.exp(-0.31225 * t)))

    def test_a_short_wave_that_coarse_grids_take_for_a_long_one(self):
        for k in 151, 199, 283:
            for wave, boundary in [(np.sin, "all = 'u = 0'"),
                                   (np.cos, "left = 'u_x = 0', right = 'u_x = 0',"
                                            "bottom = 'u_y = 0', top = 'u_y = 0'")]:
                f = wave.__name__
                self.meets("domain = {{0, 'pi'}, {0, 'pi'}}, grid = {50, 8}, times = {1},"
                           f"equations = {{'u_t = 1e-5*lap(u)'}}, boundary = {{{boundary}}},"
                           f"initial = '({f}(x) + {f}({k}*x)/2)*{f}(y)'", 1e-6,
                           u=lambda x, y, t: wave(y) * np.exp(-1e-5 * t) * (
                               wave(x) * np.exp(-1e-5 * t)
                               + wave(k * x) / 2 * np.exp(-1e-5 * k**2 * t)))

    def test_a_complex_field_beside_a_real_one(self):
        self.quickly(
            LINE + "equations = {'u_t = i*u_xx/4 + i*(v - exp(x - t) - 1)*u',"
            "'v_t = dx((1 + x)*v_x) - (3 + x)*exp(x - t)*abs(u)^2'},"
            "initial = {u = 'exp(2*i*x)', v = 'exp(x)'}, boundary = {"
            "left = {'u = exp(-2*i*t)', 'v_x = exp(-t)'},"
            "right = {'u_x - 2*i*u = 0', 'v = exp(1 - t)'}}",
            u=lambda x, t: np.exp(2j * (x - t)), v=lambda x, t: np.exp(x - t))

    def test_cahn_hilliard_with_no_flux(self):
        self.quickly(
            LINE + "equations = {'w = exp(-t)*cos(pi*x)/2 + 0.1',"
            "'u_t = dxx(u^3 - u - u_xx/50) - (w - 0.1) - dxx(w^3 - w - w_xx/50)'},"
            "initial = 'w', boundary = {all = {'u_x = 0', 'u_xxx = 0'}}",
            u=lambda x, t: np.exp(-t) * np.cos(np.pi * x) / 2 + 0.1)

    def test_a_clamped_beam(self):
        k = brentq(lambda k: np.cos(k) * np.cosh(k) - 1, 4, 5, xtol=1e-15)
        ratio = (np.cosh(k) - np.cos(k)) / (np.sinh(k) - np.sin(k))
        self.quickly(
            LINE + f"parameters = {{k = {k!r}, r = {ratio!r}}},"
            "equations = {'u_tt = -u_xxxx/25'},"
            "initial = {u = 'cosh(k*x) - cos(k*x) - r*(sinh(k*x) - sin(k*x))', u_t = 0},"
            "boundary = {all = {'u = 0', 'u_x = 0'}}",
            u=lambda x, t: np.cos(k * k * t / 5) * (
                np.cosh(k * x) - np.cos(k * x) - ratio * (np.sinh(k * x) - np.sin(k * x))))

    def test_a_kdv_burgers_front(self):
        self.quickly(
            "domain = {-3, 3}, grid = 60, times = {0.2}, initial = 'w', equations = {"
            "'w = 12 - 3*(1 + tanh((x - 6*t)/2))^2', 'u_t = -u*u_x + 5*u_xx - u_xxx'},"
            "boundary = {left = 'u = w', right = {'u = w', 'u_x = w_x'}}",
            u=lambda x, t: 12 - 3 * (1 + np.tanh((x - 6 * t) / 2)) ** 2)

    def test_a_disc_down_to_its_centre(self):
        k = brentq(j0, 2, 3, xtol=1e-15)
        series = " + ".join(
            f"({(-k * k / 4) ** n / np.prod(np.arange(1.0, n + 1)) ** 2!r})*x^{2 * n}"
            for n in range(14))
        self.quickly(LINE + f"equations = {{'u_t = u_xx + u_x/x'}}, initial = '{series}',"
                     "boundary = {left = 'none', right = 'u = 0'}",
                     u=lambda x, t: j0(k * x) * np.exp(-k * k * t))

    PLATE = ("domain = {{0, 1}, {0, 2}}, grid = {12, 20}, times = {0.5}, initial = 'w',"
             "equations = {'w = exp(x/2 - t)*sin(y + t)',"
             "'u_t = lap(u) - u^3 + w^3 - w/4 + exp(x/2 - t)*cos(y + t)'}, boundary = {"
             "left = 'u = w', right = 'u_x + u = 1.5*w', bottom = 'u_y = w_y', top = 'u = w'}")

    def test_a_plate_on_threads_and_on_ranks(self):
        for flags, ranks in (("", 0), ("--threads 2", 0), ("", 3)):
            self.quickly(self.PLATE, flags, ranks,
                         u=lambda x, y, t: np.exp(x / 2 - t) * np.sin(y + t))

    def test_a_channel_in_3d(self):
        for ranks in (0, 2):
            self.quickly(
                "domain = {{0, '2*pi'}, {0, 1}, {0, 1}}, grid = 8, times = {0.5}, initial = 'w',"
                "equations = {'w = cos(x - t)*exp(y - z/2)', 'u_t = lap(u) - u_x - w/4'},"
                "boundary = {bottom = 'u = w', top = 'u_y = w', back = 'u_z - u = -1.5*w',"
                "front = 'u = w'}", ranks=ranks,
                u=lambda x, y, z, t: np.cos(x - t) * np.exp(y - z / 2))

    def test_catalogue_schemes_split_between_walls(self):
        for condition, mode in (("u = 0", "sin"), ("u_x = 0", "cos")):
            entries = (LINE + f"equations = {{'u_t = i*u_xx/9 + i*(abs(u)^2 + cos(pi*x))*u'}},"
                       f"initial = '{mode}(pi*x)', boundary = {{all = '{condition}'}}")
            found = self.meets(entries, 1e-7, "--scheme blanes_moan_s6",
                               u=solve(entries, "--tol 1e-10")["u"])
            self.assertEqual(found.summary["scheme"], "blanes_moan_s6")


class ClosedForms(SolverTest):
    def keeps(self, entries, tolerance, exact):
        """The data disagree with `initial`, so there is a warning, but the answer is right."""
        found = solve(entries, f"--tol {tolerance}")
        self.assertIn("disagrees", found.messages)
        self.assertLess(found.error(u=exact), 3 * tolerance)

    def test_ogata_banks_with_a_flux_inlet(self):
        def exact(x, t, d=0.02):
            behind, ahead = (x - t) / np.sqrt(4 * d * t), (x + t) / np.sqrt(4 * d * t)
            return erfc(behind) / 2 + np.exp(-(behind**2)) * (
                np.sqrt(t / np.pi / d) - (1 + (x + t) / d) / 2 * erfcx(ahead))

        self.keeps("domain = {0, 3}, grid = 60, equations = {'u_t = 0.02*u_xx - u_x'}, initial = 0,"
                   "boundary = {left = 'u - 0.02*u_x = 1', right = 'u_x = 0'}, times = {0.5, 1}",
                   1e-6, exact)

    def test_a_two_layer_slab(self):
        k = brentq(lambda k: 1 / np.tan(0.8 * k) + 2 / np.tan(0.6 * k), 1.5, 3, xtol=1e-15)
        inner = np.sin(0.8 * k) / np.sin(0.6 * k)
        self.meets(
            f"domain = {{0, 2}}, grid = 50, breaks = {{0.8}}, parameters = {{k = {k!r}}},"
            "equations = {'u_t = dx((1 + 3*step(x - 0.8))*u_x)'}, boundary = {all = 'u = 0'},"
            f"initial = 'step(0.8 - x)*sin(k*x) + step(x - 0.8)*{inner!r}*sin(k*(2 - x)/2)',"
            "times = {0.1, 0.5}", 1e-9,
            u=lambda x, t: np.exp(-k * k * t) * np.where(
                x < 0.8, np.sin(k * x), inner * np.sin(k * (2 - x) / 2)))

    def test_a_cooling_sphere(self):
        """At a Biot number of 1 the eigenvalues are odd multiples of pi/2."""
        n = np.arange(40)[:, None]
        k = (n + 0.5) * np.pi
        self.keeps(
            "domain = {0, 1}, grid = 20, equations = {'u_t = u_xx + 2*u_x/x'}, initial = 1,"
            "boundary = {left = 'none', right = 'u_x + u = 0'}, times = {0.05, 0.5}", 1e-7,
            lambda x, t: sum(2 * (-1) ** n / k * np.sinc(k * x / np.pi) * np.exp(-k * k * t)))

    def test_black_scholes(self):
        def put(x, t):
            d = (np.log(np.maximum(x, 1e-9) / 100) + 0.07 * t) / (0.2 * np.sqrt(t))
            return 100 * np.exp(-0.05 * t) * ndtr(0.2 * np.sqrt(t) - d) - x * ndtr(-d)

        self.meets("domain = {0, 400}, grid = 80, breaks = {100}, initial = 'max(100 - x, 0)',"
                   "equations = {'u_t = 0.02*x^2*u_xx + 0.05*x*u_x - 0.05*u'}, times = {0.5, 1},"
                   "boundary = {left = 'none', right = 'u = 0'}", 1e-7, u=put)

    def test_a_plate_that_cools(self):
        k = np.pi * np.arange(1, 40, 2)[:, None]

        def rod(x, t):
            return sum(4 / k * np.sin(k * x) * np.exp(-k * k * t))

        self.keeps("domain = {{0, 1}, {0, 1}}, grid = 16, equations = {'u_t = lap(u)'},"
                   "initial = 1, boundary = {all = 'u = 0'}, times = {0.02, 0.1}", 1e-5,
                   lambda x, y, t: rod(x, t) * rod(y, t))

    def test_buckley_leverett(self):
        found = solve("domain = {0, 1}, grid = 200, initial = 0, times = {0.5},"
                      "equations = {'u_t = -dx(u^2/(u^2 + (1 - u)^2))'},"
                      "boundary = {left = 'u = 1', right = 'none'}", "--tol 1e-3")
        u = np.linspace(1, np.sqrt(0.5), 2000)
        x = u * (1 - u) / (u * u + (1 - u) ** 2) ** 2
        exact = np.interp(found["x"], x, u, right=0)
        away = abs(found["x"] - x[-1]) > 0.01
        self.assertLess(np.max(abs(found["u"] - exact)[away]), 5e-3)
        self.keeps_contract(found, found.error(u=exact), 1e-3)

    def test_a_shock_on_a_torus(self):
        """Along the diagonal this is Burgers' equation from a sine, whose shock stays at pi."""
        found = solve("domain = {{0, '2*pi'}, {0, '2*pi'}}, grid = 32, initial = 'sin(x + y)',"
                      "equations = {'u_t = -dx(u^2/4) - dy(u^2/4)'}, times = {2}", "--tol 1e-2")
        s = (found["x"] + found["y"] + np.pi) % (2 * np.pi) - np.pi
        foot = np.linspace(-1.9, 1.9, 4001)
        away = abs(s) < np.pi - 0.1
        exact = np.interp(s, foot + 2 * np.sin(foot), np.sin(foot))
        self.assertLess(np.max(abs(found["u"] - exact)[away]), 3e-2)

    def test_burgers_inside_its_boundary_layer(self):
        def cole_hopf(x, t, nu=0.001):
            y = x[:, None] + np.linspace(-1.5, 1.5, 1501)
            exponent = (np.cos(np.pi * y) / np.pi - (x[:, None] - y) ** 2 / (2 * t[0])) / (2 * nu)
            weight = np.exp(exponent - exponent.max(axis=1, keepdims=True))
            return np.sum(np.sin(np.pi * y) * weight, axis=1) / np.sum(weight, axis=1)

        self.meets("domain = {0, 1}, grid = 2000, equations = {'u_t = -u*u_x + 0.001*u_xx'},"
                   "initial = 'sin(pi*x)', boundary = {all = 'u = 0'}, times = {0.6}", 1e-6 / 3,
                   u=cole_hopf)


class ShortWaves(SolverTest):
    def test_eighty_half_waves_of_any_height_decay_at_their_own_rate(self):
        for height in (1e-6, 0.01):
            self.meets("domain = {0, 200}, grid = 1024, boundary = {all = 'u_x = 0'}, times = {1},"
                       f"equations = {{'u_t = u_xx'}}, initial = '3 + {height}*cos(0.4*pi*x)'",
                       1e-10, u=lambda x, t: 3 + height * np.cos(0.4 * np.pi * x)
                       * np.exp(-0.16 * np.pi**2 * t))

    def test_long_series_on_a_plate(self):
        """A narrow spot spreads. Its series go by FFT, in blocks of lines that leave some over."""
        def spot(x, y, t):
            return np.exp(-((x - 0.48)**2 + (y - 0.53)**2) / (3e-4 + 1e-4 * t)) / (1 + t / 3)

        for name, faces in [("sine", 'all = "u = 0"'),
                            ("cosine", 'left = "u_x = 0", right = "u_x = 0", all = "u_y = 0"')]:
            entries = '''domain = {{0, 1}, {0, 1}}, grid = {50, 45}, times = {1}, boundary = {%s},
                equations = {"u_t = lap(u)/4e4"}, outputs = {s = "u_xx"},
                initial = "exp(-((x - 0.48)^2 + (y - 0.53)^2)/3e-4)"''' % faces
            self.assertIn(f"a {name} series", self.explanation(entries))
            self.meets(entries, 1e-6, u=spot,
                       s=lambda x, y, t: spot(x, y, t) * (((x - 0.48) / 2e-4)**2 - 1 / 2e-4))


class BadConditions(SolverTest):
    def test_the_field_and_the_face_are_named(self):
        for equation, boundary, words in (
            ("u_xx", "left = 'u = 0'", ["left", "right"]),
            ("u_xx", "left = 'u = 0', right = 'none'", ["u", "right"]),
            ("u_xx", "left = {'u = 0', 'u_x = 0'}, right = 'u = 0'", ["u", "left"]),
            ("-u_xxxx", "all = 'u = 0'", ["u", "left", "2"]),
            ("u_xx", "left = 'mean(u) = 1', right = 'u = 0'", ["left", "must set"]),
            ("-u_x", "left = 'none', right = 'u = 0'", ["left"]),
        ):
            self.refuses(LINE + f"equations = {{'u_t = {equation}'}}, initial = 0,"
                         f"boundary = {{{boundary}}}", *words)

    def test_data_that_disagree_at_a_corner(self):
        found = solve("domain = {{0, 1}, {0, 1}}, grid = 8, equations = {'u_t = lap(u)'},"
                      "initial = 0, boundary = {top = 'u = t', all = 'u = 0'}, times = {0.1}",
                      "--tol 1e-2")
        self.assertIn("corner", found.messages)


if __name__ == "__main__":
    unittest.main()
