"""Formulas at the edges of their domains: removable singularities, and fields that run empty."""

import random
import unittest

import numpy as np
from scipy.integrate import solve_ivp
from scipy.special import erfc, exprel, sici, spherical_in, spherical_jn, xlogy
from solving import SolverTest, solve

STILL = "equations = {'u_t = 0'}, times = {0, 1}, "
WALLS = "boundary = {left = 'u_x = 0', right = 'u_x = 0'}, "


def sinc(x):
    return np.sinc(x / np.pi)


class RemovableSingularities(SolverTest):
    def test_a_sphere_whose_start_is_0_over_0(self):
        found = self.meets(
            "domain = {0, 1}, grid = 20, equations = {'u_t = dx(x^2*u_x)/x^2'},"
            "boundary = {left = 'none', right = 'u = exp(-t)*sin(1)'}, initial = 'sin(x)/x',"
            "times = {every = 0.25, to = 1}", 1e-8, u=lambda x, t: np.exp(-t) * sinc(x))
        self.assertGreater(found.summary["error_estimate"], 0)

    def test_at_a_point_of_the_grid_or_beside_it(self):
        formulas = {
            "sin(s)/s": sinc,
            "s/(1 - exp(-s))": lambda s: 1 / exprel(-s),
            "(1 - cos(s))/s^2": lambda s: sinc(s / 2) ** 2 / 2,
            "(sin(s) - s*cos(s))/s^3": lambda s: (spherical_jn(0, s) + spherical_jn(2, s)) / 3,
            "dx(sin(s)/s)": lambda s: -np.sign(s) * spherical_jn(1, np.abs(s)),
            "(1 - exp(-s^2))/s^2": lambda s: exprel(-s * s),
            "log(1 + s/4)/s": lambda s: 1 / exprel(np.log1p(s / 4)) / 4,
            "sin(3*(s + pi))/sin(s + pi)": lambda s: 1 + 2 * np.cos(2 * s),
            "s*tanh(s)/s/s": lambda s: sinc(1j * s).real / np.cosh(s),
        }
        rng = random.Random(1)
        for formula, exact in formulas.items():
            for offset in (0, 1e-16, 10 ** rng.uniform(-14, -9), 10 ** rng.uniform(-9, -2)):
                root = rng.choice((0, 0.5, -0.25)) + offset
                found = solve(
                    f"domain = {{-1, 1}}, grid = 16, times = {{0}}, initial = 0, equations = "
                    f"{{'s = x - {root!r}', 'u_t = 0'}}, outputs = {{f = '{formula}'}}")
                with self.subTest(formula=formula, root=root):
                    error = found.error(f=lambda x, t: exact(np.abs(x - root) if "^3" in formula
                                                             else x - root))
                    self.assertLess(error, 1e-10)

    def test_in_a_plane(self):
        plane = "domain = {{-8, 8}, {-8, 8}}, grid = 96, " + STILL
        self.meets(plane + "initial = '(x + i*y)/sqrt(x^2 + y^2)*sinh(sqrt(x^2 + y^2))"
                   "*exp(-x^2 - y^2)'", 1e-8, u=lambda x, y, t: (x + 1j * y)
                   * sinc(1j * np.hypot(x, y)) * np.exp(-x * x - y * y))
        self.meets(plane + "initial = 'sin(x)/x*sin(y)/y*exp(-x^2 - y^2)'", 1e-8,
                   u=lambda x, y, t: sinc(x) * sinc(y) * np.exp(-x * x - y * y))

    def test_in_a_coefficient_between_walls(self):
        self.meets(f"domain = {{-3, 3}}, grid = 60, {WALLS} initial = 1, times = {{1}}, equations ="
                   "{'u_t = u_xx + x/(1 - exp(-x))*u - x/(1 - exp(-x))*exp(t) + exp(t)'}", 1e-5,
                   u=np.e)

    def test_in_time(self):
        self.meets("equations = {'u_t = sin(t)/t'}, initial = 0, times = {1, 9}", 1e-8,
                   u=lambda t: sici(t)[0])

    def test_a_gate_that_is_clamped_where_its_rate_is_0_over_0(self):
        rates = ("0.01*(V + 55)/(1 - exp(-(V + 55)/10))*(1 - n)",
                 "(1 - n)*0.01*(V + 55)/(1 - exp(-(V + 55)/10))",
                 "(1 - n)*(0.01*(V + 55)/(1 - exp(-5.5 - 0.1*V)))")
        for offset in (0, 7e-15, -1e-11, 1e-7, 1e-3):
            v = -55 + offset
            a, b = 0.1 / exprel(-(v + 55) / 10), 0.125 * np.exp(-(v + 65) / 80)
            for rate in rates:
                gate = f"times = {{5}}, equations = {{'n_t = {rate} - 0.125*exp(-(V + 65)/80)*n'"
                for clamp in (f"}}, parameters = {{V = {v!r}}}, initial = 0.32",
                              f", 'V_t = 0'}}, initial = {{n = 0.32, V = {v!r}}}"):
                    with self.subTest(gate + clamp):
                        self.meets(gate + clamp, 1e-10,
                                   n=a / (a + b) + (0.32 - a / (a + b)) * np.exp(-5 * (a + b)))

    def test_parameters_that_coincide(self):
        for rate, parameters, exact in (
                ("(1 - exp(-k*t))/k", "k = 0", lambda t: 2 + t * t / 2),
                ("(1 - exp(-k*t))/k", "k = 1e-13", lambda t: 2 + t * t / 2),
                ("(1 - cos(k))/k^2", "k = 1e-7", lambda t: 2 + t / 2),
                ("u*(1 - u^q)/q", "q = 0", lambda t: 2 ** np.exp(-t)),
                ("(exp(-a*t) - exp(-b*t))/(b - a)", "a = 1, b = 1",
                 lambda t: 3 - (1 + t) * np.exp(-t))):
            with self.subTest(rate + parameters):
                self.meets(f"equations = {{'u_t = {rate}'}}, parameters = {{{parameters}}},"
                           "initial = 2, times = {1, 3}", 1e-9, u=exact)

    def test_a_population_that_starts_from_nothing(self):
        def rates(t, y):
            met = y[0] * y[1] / (y[0] + y[1] + 1e-300)
            return 1 - met, t + met
        known = solve_ivp(rates, (0, 2), (0, 0), "DOP853", rtol=1e-12, atol=1e-14).y[:, -1]
        self.meets("equations = {'u_t = 1 - u*v/(u + v)', 'v_t = t + u*v/(u + v)'}, times = {2},"
                   "initial = {u = 0, v = 0}", 1e-8, u=known[0], v=known[1])

    def test_true_singularities_are_refused(self):
        for formula in ("1/x", "exp(-x^2)/x", "sin(x)/x^2", "log(abs(x))", "x/abs(x)", "sqrt(x)",
                        "(1 - cos(x))/x^3", "1 + 1e-6*sin(x)/x^2", "sqrt(x^2 - 1e-9)"):
            self.refuses(f"domain = {{-1, 1}}, grid = 16, {STILL} initial = '{formula}'",
                         "not finite")
        for rate in ("1/a", "a/b", "u*a/(a + b)", "u*sin(a)/a^2", "u/(1 - exp(a))", "0/0"):
            self.refuses(f"equations = {{'u_t = {rate}'}}, parameters = {{a = 0, b = 0}},"
                         "initial = 1, times = {1}", "no finite value")

    def test_a_pole_that_only_an_output_meets_is_refused(self):
        self.refuses(f"domain = {{0, 1}}, grid = 10, {WALLS} equations = {{'u_t = u_xx'}},"
                     "times = {0, 1}, initial = 'cos(pi*x) + 1e-9/(x - 0.5)'",
                     "not finite")


class Cancellation(SolverTest):
    def test_differences_keep_their_digits(self):
        """Each reference has its small factor taken out by hand."""
        formulas = {
            "1/tanh(u) - 1/u": lambda u: spherical_in(1, abs(u)) / np.sinh(u) * abs(u),
            "log(1 + u)": np.log1p,
            "log(cosh(u))": lambda u: np.log1p(2 * np.sinh(u / 2) ** 2),
            "sqrt(1 + u) - 1": lambda u: u / (np.sqrt(1 + u) + 1),
            "1 - cos(3*u)": lambda u: 2 * np.sin(1.5 * u) ** 2,
            "(1 + u)^3 - 1": lambda u: u * (3 + u * (3 + u)),
            "1 - 1/(1 + u)": lambda u: u / (1 + u),
            "tanh(1 + u) - tanh(1)": lambda u: np.sinh(u) / np.cosh(1) / np.cosh(1 + u),
            "atan(1 + u) - pi/4": lambda u: np.arctan(u / (2 + u)),
            "(sin(u) - u*cos(u))/u^2": lambda u: np.sign(u) * spherical_jn(1, abs(u)),
        }
        rng = random.Random(3)
        for formula, exact in formulas.items():
            for power in (rng.uniform(-30, -16), rng.uniform(-12, -5), rng.uniform(-3, -1), -0.3):
                u = rng.choice((1, -1)) * 10 ** power
                with self.subTest(formula, u=u):
                    self.meets(f"equations = {{'u_t = 0*u', 'v_t = {formula}'}}, times = {{1}},"
                               f"initial = {{u = {u!r}, v = 0}}", 1e-10, v=exact(u))

    def test_a_smooth_switch_keeps_the_digits_of_its_tail(self):
        for source in "0.5*(1 + tanh(t - 30))", "0.5 - 0.5*tanh(30 - t)", "(tanh(t - 30) + 1)/2":
            self.meets(f"equations = {{'u_t = {source} + u'}}, initial = 0, times = {{8}}", 1e-8,
                       u=np.exp(-60) * (np.exp(16) - np.exp(8)))
        self.meets("equations = {'u_t = 1 - erf(t)'}, initial = 0, start = 7, times = {1e9}", 1e-8,
                   u=np.exp(-49) / np.sqrt(np.pi) - 7 * erfc(7))

    def test_a_seed_grows_at_its_rate(self):
        for rate in ("-u + 1/tanh(6*u) - 1/(6*u)", "-u + 2*log(1 + u)"):
            self.meets(f"equations = {{'u_t = {rate}'}}, initial = 1e-17, times = {{10}}", 1e-8,
                       u=1e-17 * np.exp(10))


class SingularSources(SolverTest):
    def test_one_that_has_an_integral(self):
        for tolerance in (1e-3, 1e-6, 1e-9):
            for power in (0.2, 0.5, 0.8):
                self.meets(f"equations = {{'u_t = t^-{power}'}}, initial = 0, times = {{1}}",
                           tolerance, u=1 / (1 - power))

    def test_a_speck_that_spreads_is_blamed_on_the_grid(self):
        found = solve("domain = {{0, 1}, {0, 1}}, grid = 32, boundary = 'u = 0', times = {0.01},"
                      "equations = {'u_t = lap(u)'},"
                      "initial = 'step(0.001^2 - (x - 0.4)^2 - (y - 0.37)^2)'", "--tol 1e-4")
        self.assertIn("no grid that the solver could afford", found.messages)

    def test_one_that_has_none(self):
        for rate, words in (("1/t", "not finite at t = 0"), ("1e-9/t", "not finite at t = 0"),
                            ("sqrt(1 - t)", "past t = 1: sqrt(1 - t)")):
            found = solve(f"equations = {{'u_t = {rate}'}}, initial = 0, times = {{2}}")
            self.assertEqual(found.status, 1)
            self.assertIn(words, found.messages)


class EmptyFields(SolverTest):
    def test_a_tank_with_a_guard(self):
        self.meets("equations = {'h_t = -0.05*sqrt(19.62*max(h, 0))'}, initial = 2,"
                   "times = {every = 2, to = 20}", 1e-6,
                   h=lambda t: np.maximum(0, np.sqrt(2) - 0.025 * np.sqrt(19.62) * t) ** 2)

    def test_any_power_on_any_scale(self):
        rng = random.Random(2)
        for _ in range(40):
            p, size = rng.choice((0.5, rng.uniform(0.05, 0.95))), 10 ** rng.uniform(-9, 9)
            empty, tolerance = 10 ** rng.uniform(-4, 4), 10.0 ** -rng.randint(3, 11)
            k = size ** (1 - p) / (1 - p) / empty
            entries = (f"equations = {{'h_t = -{k!r}*h^{p!r}', 'q_t = {k!r}*h^{p!r}'}}, initial = "
                       f"{{h = {size!r}, q = 0}},"
                       f"times = {{every = {0.3 * empty}, to = {3 * empty}}}")
            with self.subTest(entries, tolerance=tolerance):
                def left(t):
                    return size * np.maximum(1 - t / empty, 0) ** (1 / (1 - p))
                self.meets(entries, tolerance, h=left, q=lambda t: size - left(t))

    def test_a_tank_that_fills_again(self):
        found = self.meets(
            "equations = {'h_t = 3*max(t - 3, 0) - sqrt(h)'}, initial = 1,"
            "times = {every = 0.5, to = 6}", 1e-8,
            h=lambda t: np.where(t < 3, np.maximum(1 - t / 2, 0) ** 2, (t - 3) ** 2))
        self.assertEqual(found["t"][-1], 6)

    def test_a_tank_that_is_empty_at_every_output(self):
        found = solve("equations = {'h_t = -sqrt(h)'}, initial = 1, times = {3, 4}")
        self.assertEqual(found.messages, "")
        self.assertLess(np.max(np.abs(found["h"])), 1e-12)

    def test_an_empty_tank_reads_as_0(self):
        for reads, time in ("sign(h)", 2), ("empty(h)", 8), ("f(h)", 8):
            with self.subTest(reads):
                self.meets(f"equations = {{'h_t = -sqrt(h)', 'w_t = {reads}'}}, times = {{10}},"
                           "initial = {h = 1, w = 0}, functions = {"
                           "empty = function(h) return h == 0 and 1 or 0 end,"
                           "f = function(h) return ({[0] = 1})[h] or 0 end}", 1e-6, w=time)

    def test_a_decayed_field_that_another_switches_on(self):
        for source, exact in (("step(p - 1)", 1), ("1e9*step(p - 1)", 1e9),
                              ("1e-9*step(p - 1)", 1e-9), ("max(p - 1, 0)", 0.99)):
            for tolerance in (1e-4, 1e-8, 1e-11):
                with self.subTest(source, tolerance=tolerance):
                    self.meets(f"equations = {{'u_t = -u + {source}', 'p_t = 0.01'}},"
                               "initial = {u = 1, p = 0}, times = {200}", tolerance, u=exact)

    def test_a_rectifier_that_starts_empty(self):
        def rate(t, v):
            return np.maximum(np.sin(t) - 0.7 - v, 0) - v / 100
        exact = solve_ivp(rate, (np.arcsin(0.7), 10), [0], "DOP853", rtol=1e-13, atol=1e-15,
                          max_step=0.01).y[0, -1]
        self.meets("equations = {'v_t = max(sin(t) - 0.7 - v, 0) - v/100'}, initial = 0,"
                   "times = {10}", 1e-8, v=exact)

    def test_a_loose_tolerance_excuses_no_negative_argument(self):
        for end in (35, 27.1):
            found = solve("equations = {'T_t = -1', 'q_t = sqrt(T - 273)'},"
                          f"initial = {{T = 300, q = 0}}, times = {{{end}}}", "--tol 1e-3")
            self.assertEqual(found.status, 1)
            self.assertIn("negative number in sqrt(T - 273)", found.messages)

    def test_edges_that_are_not_at_0(self):
        times = ", times = {every = 0.4, to = 4}"
        self.meets("equations = {'u_t = sqrt(1 - u^2)'}, initial = 0" + times, 1e-8,
                   u=lambda t: np.sin(np.minimum(t, np.pi / 2)))
        self.meets("equations = {'q = sqrt(a - b)', 'a_t = -q', 'b_t = q'},"
                   "initial = {a = 5, b = 1}" + times, 1e-8,
                   a=lambda t: 3 + np.maximum(2 - t, 0) ** 2 / 2)

    def test_gompertz_growth_of_a_gaussian(self):
        def exact(x, t):
            spread = 5 * np.exp(t) - 4
            return np.exp(-0.4 * np.exp(-t) * (np.log(spread)) - x * x / spread)
        for growth in ("- u*log(u)", "+ u*log(1/u)"):
            self.meets(f"domain = {{-20, 20}}, grid = 256, equations = {{'u_t = u_xx {growth}'}},"
                       "initial = 'exp(-x^2)', times = {1}", 1e-8, u=exact)

    def test_growth_from_below_rounding_is_no_silent_miss(self):
        for tolerance in (1e-3, 1e-8):
            found = solve("domain = {-20, 20}, grid = 256, equations = {'u_t = -u*log(u)'},"
                          "initial = 'exp(-x^2)', times = {3}", f"--tol {tolerance}")
            error = found.error(u=lambda x, t: np.exp(-x * x * np.exp(-t)))
            self.assertTrue(error < 3 * tolerance or found.messages, error)

    def test_nothing_grows_from_0(self):
        found = solve("equations = {'u_t = -u*log(u) + sqrt(u)'}, initial = 0, times = {50}")
        self.assertEqual((found.messages, found["u"][-1]), ("", 0))

    def test_the_entropy_of_a_gaussian(self):
        found = solve("domain = {-30, 30}, grid = 512, equations = {'u_t = u_xx'}, times = {1},"
                      "initial = 'exp(-x^2)', outputs = {s = 'u*log(u)'}")
        self.assertLess(found.error(s=lambda x, t: xlogy(*2 * [np.exp(-x * x / 5) / 5 ** 0.5])),
                        1e-8)

    def test_what_is_truly_negative_or_singular_ends_the_run(self):
        for rate, start in (("-1 - sqrt(u)", 1), ("sqrt(u)", -1e-9), ("u*log(u)", -1),
                            ("log(u)", 0), ("log(u)", 0.5), ("-1/u", 1), ("-1/sqrt(u)", 1),
                            ("u*log(u) - 1", 0.5)):
            found = solve(f"equations = {{'u_t = {rate}'}}, initial = {start}, times = {{3}}")
            self.assertEqual(found.status, 1, rate)
            self.assertRegex(found.messages, "root.* logarithm", rate)


if __name__ == "__main__":
    unittest.main()
