"""Switches in schedules, in Lua functions and in tables."""

import tempfile
import unittest
from pathlib import Path

import numpy as np
from scipy.integrate import quad
from scipy.interpolate import CubicSpline
from scipy.linalg import expm
from solving import SolverTest, solve

DOSED = ("equations = {{'g_t = 1000*{} - g', 'c_t = g - 0.05*c'}}, initial = {{g = 0, c = 0}},"
         "times = {{every = 10, to = 2160}},")


def concentration(t):
    """Of DOSED, with an infusion in the first 0.1 of every 24."""
    def since(start):
        s = np.maximum(t[:, None] - start, 0)
        return 1000 / 0.95 * (np.expm1(-s) - np.expm1(-0.05 * s) / 0.05)
    days = 24.0 * np.arange(90)
    return (since(days) - since(days + 0.1)).sum(axis=1)


def gain(rate, end, more=""):
    return f"equations = {{'u_t = {rate}'}}, initial = 1, times = {{{end}}}, {more}"


def clocked(rate, more=""):
    """The field s stands for the time."""
    return (f"equations = {{'s_t = 1', 'u_t = {rate}'}}, initial = {{s = 0, u = 1}},"
            f"times = {{100}}, {more}")


class Schedules(SolverTest):
    def test_a_daily_dose(self):
        for on in "step(0.1 - mod(t, 24))", "step(0.1 - t + 24*floor(t/24))":
            self.meets(DOSED.format(on), 1e-6, c=concentration)

    def test_a_trough_level_holds_nothing_of_the_next_dose(self):
        for day in 24, 0.7:
            self.meets(f"equations = {{'u_t = (100*step(0.02 - mod(t/{day}, 1)) - 48*u)/{day}'}},"
                       f"initial = 0, times = {{{day}, 2*{day}, 3*{day}}}", 1e-8,
                       u=100 / 48 * np.expm1(0.96) * np.exp(-48))

    def test_staircases_and_sawteeth(self):
        self.meets(gain("floor(t)", 100.5), 1e-10, u=1 + 4950 + 50)
        self.meets(gain("mod(t, 0.1)", 30), 1e-10, u=1 + 1.5)
        self.meets(gain("floor(t^2)", 3), 1e-10, u=1 + sum(3 - np.sqrt(np.arange(1, 9))))

    def test_in_a_field(self):
        for pulse in ("1e3*step(1e-3 - mod(s + 0.5, 10))", "1e4*exp(-1e4*mod(s + 5, 10))",
                      "1e3*(floor(s/10 + 0.5001) - floor(s/10 + 0.5))"):
            self.meets(clocked(pulse), 1e-6, u=11)

    def test_signs_are_those_of_lua(self):
        for a, b in (-7.5, 2), (7.5, -2), (-7.5, -2), (6, -2):
            self.meets(gain(f"mod({a} + 0.1*step(t - 9), {b}) + floor({a})", 1), 1e-10,
                       u=1 + a % b + np.floor(a))

    def test_layers_between_walls(self):
        """A steady flux through layers whose resistances are 1, 2, 3 and 4."""
        self.meets("domain = {0, 4}, grid = 4, boundary = {left = 'u = 0', right = 'u = 10'},"
                   "equations = {'u_t = dx(u_x/(1 + floor(x)))'}, initial = '2.5*x', times = {300}",
                   1e-7, u=np.array([0, 1, 3, 6, 10]))

    def test_own_names_hide_them(self):
        self.meets(gain("floor*mod(t, 2)", 1, "parameters = {floor = 3},"
                        "functions = {mod = function(a, b) return a + b end}"), 1e-10, u=8.5)

    def test_slips(self):
        self.refuses(gain("t % 24", 1), "mod(a, b)")
        self.refuses(gain("mod(t)", 1), "takes 2 arguments")
        self.refuses(gain("mod(t, 0)", 1), "divides by 0")
        self.refuses(gain("floor(i*t)", 1), "needs real arguments")


def of_time(body):
    return f"functions = {{on = function(t) {body} end}},"


def hidden(body):
    """The same, but pcall keeps it from being traced."""
    return of_time(f"return select(2, pcall(function() {body} end))")


class LuaFunctions(SolverTest):
    def traces(self, entries, tolerance, prelude="", **exact):
        found = self.meets(entries, tolerance, prelude=prelude, **exact)
        self.assertNotIn("sampled", found.summary)

    def test_a_daily_dose(self):
        body = "return t % 24 < 0.1 and 1 or 0"
        self.traces(DOSED.format("on(t)") + of_time(body), 1e-6, c=concentration)
        self.meets(DOSED.format("on(t)") + hidden(body), 1e-6, c=concentration)

    def test_a_day_of_rain_each_year(self):
        body = "if t % 365 >= 100 and t % 365 < 101 then return 50 else return 0 end"
        since = 3650 - 101 - 365 * np.arange(10)
        exact = 100 * np.exp(-3.65) - 5e4 * np.expm1(-1e-3) * np.exp(-1e-3 * since).sum()
        for form in of_time, hidden:
            self.meets("equations = {'u_t = on(t) - 0.001*u'}, initial = 100, times = {3650}," +
                       form(body), 1e-8, u=exact)

    def test_two_hamiltonians_in_turn(self):
        first, second = np.diag([1, -1]), np.pi * np.array([[0, 1], [1, 0]])
        period = expm(-0.5j * second) @ expm(-0.5j * first)
        a, b = (expm(-0.25j * second) @ expm(-0.5j * first) @
                np.linalg.matrix_power(period, 10))[:, 0]
        for form in of_time, hidden:
            self.meets("equations = {'s = on(t)', 'a_t = -i*(s*a + (1 - s)*pi*b)',"
                       "'b_t = -i*(-s*b + (1 - s)*pi*a)'}, initial = {a = 1, b = 0},"
                       "times = {10.75}," + form("return t % 1 < 0.5 and 1 or 0"), 1e-6, a=a, b=b)

    def test_what_no_metamethod_records(self):
        """Each is 1e6 for 1e-6 of the sixth day of each week, which no sampling would meet."""
        brief = "t % 24 > 8 and t % 24 < 8 + 1e-6 and 1e6 or 0"
        for prelude, day in (("", "math.floor(t/24) % 7 == 5"), ("", "not (5 ~= t // 24 % 7)"),
                             ("local days = {[5] = true}", "days[t // 24 % 7]"),
                             ("local floor, w = math.floor, {0, 0, 0, 0, 0, 1, 0}",
                              "w[floor(t/24) % 7 + 1] > 0"),
                             ("local mode = 'on'", "mode == 'on' and math.ceil(t/24) % 7 == 6"),
                             ("", "type(t) == 'number' and tonumber(t) // 24 % 7 == 5"),
                             ("", "math.min(math.abs(t % 168 - 132), 12) ~= 12")):
            with self.subTest(day):
                self.traces(gain("on(t)", 672, of_time(f"return {day} and {brief}")), 1e-6, prelude,
                            u=5)

    def test_loops(self):
        doses = "local doses = {} for k = 1, 60 do doses[k] = k^1.5 end"
        for test in "t >= d and t < d + 1e-4", "math.abs(t - d) < 5e-5", "(t - d)^2 < 25e-10":
            self.traces(gain("on(t)", 500, of_time(
                f"local s = 0 for _, d in ipairs(doses) do if {test} then s = s + 1e4 end end "
                "return s")), 1e-7, doses, u=61)
        self.traces(gain("on(t)", 100, of_time(
            "while t >= 5 do t = t - 5 end return t < 1e-5 and 1e5 or 0")), 1e-7, u=21)

    def test_the_math_library(self):
        for body, f in (("math.asin(t/4) + math.acos(-t/4)",
                         lambda t: np.arcsin(t / 4) + np.arccos(-t / 4)),
                        ("math.atan(t - 1, 2) + math.atan(t)",
                         lambda t: np.arctan2(t - 1, 2) + np.arctan(t)),
                        ("math.log(t + 1, 2) - math.log(t + 2)",
                         lambda t: np.log2(t + 1) - np.log(t + 2)),
                        ("math.fmod(t - 2, -1) + math.modf(t - 2)", lambda t: t - 2),
                        ("math.max(t, 1, -math.huge) + math.deg(t) - math.rad(-t)",
                         lambda t: max(t, 1) + np.degrees(t) + np.radians(t))):
            with self.subTest(body):
                self.traces(gain("on(t)", 3, of_time("return " + body)), 1e-9,
                            u=1 + quad(f, 0, 3, points=[1, 2], epsabs=1e-12)[0])

    def test_a_branch_that_is_not_taken_need_not_be_finite(self):
        self.traces(gain("on(t)", 2, of_time("return t > 1 and (t - 1)^4.5 or 0")), 1e-8,
                    u=1 + 1 / 5.5)
        self.traces("domain = {-40, 40}, grid = 256, equations = {'u_t = 0'}, times = {1},"
                    "initial = function(x) if x == 0 then return 1 end return x/math.sinh(x) end",
                    1e-8, u=lambda x, t: np.where(x == 0, 1, x / np.sinh(x + (x == 0))))

    def test_a_comparison_keeps_its_ends(self):
        self.traces("domain = {0, 8}, grid = 8, discrete = true, equations = {'u_t = 0'},"
                    "times = {1}, initial = function(x) return x >= 2 and x < 5 and 1 or 0 end",
                    1e-8, u=np.array([0, 0, 1, 1, 1, 0, 0, 0]))

    def test_a_function_that_remembers_is_left_unspoilt(self):
        for prelude, body in (
                ("local guess = 1", "for _ = 1, 40 do guess = (guess + (1 + t)/guess)/2 end "
                 "return guess"),
                ("local seen = {}", "seen[t] = seen[t] or math.sqrt(1 + t) return seen[t]"),
                ("local last, root", "if t ~= last then last, root = t, math.sqrt(1 + t) end "
                 "return root")):
            self.meets(gain("on(t)", 3, of_time(body)), 1e-9, prelude=prelude, u=1 + 14 / 3)

    def test_the_summary_says_what_sampling_could_miss(self):
        found = self.meets(gain("on(t)", 100, hidden(
            "return math.exp(-((t - 37.3)/0.002)^2)/0.002")), 1e-8, u=1 + np.sqrt(np.pi))
        self.assertAlmostEqual(found.summary["sampled"]["on"][0], 100 / 2**18)

    def test_a_pulse_that_the_samples_meet_by_luck(self):
        self.meets(gain("on(t)", 1000, hidden("return (t + 3) % 10 < 1e-3 and 10 or 0")), 1e-6, u=2)
        found = solve(gain("on(t)", 1000, hidden("return (t + 0.3) % 1.01 < 2e-5 and 10 or 0")))
        self.assertIn("others may have been missed", found.messages)

    def test_a_window_in_a_field(self):
        self.meets(clocked("f(s, u)", "functions = {f = function(s, u) if s > 37.3 and"
                           " s < 37.30001 then return 1e5 end return 0 end}"), 1e-6, u=2)

    def test_two_ramps_make_a_peak(self):
        found = solve("domain = {0, 1}, grid = 16, equations = {'u_t = u_xx'}, times = {5},"
                      "initial = function(x) if x < 0.33 or x > 0.3302 then return 1 end return"
                      " 1 + 1e8*(x < 0.3301 and x - 0.33 or 0.3302 - x) end")
        self.assertIn("near x = 0.3301", found.messages)

    def test_a_hidden_heater_in_part_of_the_domain(self):
        found = solve("domain = {0, 1}, grid = 128, equations = {'u_t = u_xx + f(x, t)'},"
                      "initial = 1, times = {1000}, functions = {f = function(x, t) pcall(type, 0)"
                      " return t % 100 < 0.1 and 10*math.exp(-((x - 0.4)/0.04)^2) or 0 end}",
                      "--tol 1e-6")
        self.assertEqual(found.messages, "")
        self.assertLess(found.error(u=1 + 0.4 * np.sqrt(np.pi)), 3e-6)

    def test_random_programs_give_what_lua_gives(self):
        """The grid's points lie on many of the comparisons' ends."""
        rng = np.random.default_rng(11)

        def number(depth):
            forms = ("x", "y", "{k}", "({a} + {b})", "({a} - {b})", "({a}*{b})", "({a}/4)",
                     "({a} % 3)", "({a} % -2)", "({a} // 2)", "math.abs({a})", "({a})^2",
                     "math.min({a}, {b})", "math.max({a}, {b})", "math.ceil({a})",
                     "math.fmod({a}, 2)", "list[math.floor({a}) % 3 + 1]",
                     *3 * ["({a} {test} {b} and {c} or {d})", "({a} {test} {k} and {c} or {d})"])
            form = rng.choice(forms[3:] if depth else forms[:3])
            parts = {name: number(depth - 1) for name in "abcd" if f"{{{name}}}" in form}
            return form.format(k=rng.integers(0, 7) / 2,
                               test=rng.choice(["<", "<=", ">", ">=", "==", "~="]), **parts)

        traced = 0
        for _ in range(60):
            body = "return " + number(3)
            found = solve("domain = {{-4, 4}, {-4, 4}}, grid = 16, discrete = true, times = {1},"
                          "equations = {'u_t = 0', 'v_t = 0'}, initial = {"
                          f"u = function(x, y, t) {body} end, v = 'own(x, y)'}},"
                          f"functions = {{own = function(x, y) pcall(type, 0) {body} end}}",
                          "--no-check", "local list = {0.5, -2, 7}")
            np.testing.assert_allclose(found["u"], found["v"], atol=1e-9, err_msg=body)
            traced += list(found.summary["sampled"]) == ["own"]
        self.assertGreater(traced, 55)

    def test_random_schedules(self):
        rng = np.random.default_rng(27)
        for _ in range(12):
            period, count = 10 ** rng.uniform(-2, 3), rng.integers(1, 60)
            width, start = period * 10 ** rng.uniform(-3, -0.5), period * rng.uniform(0, 0.6)
            body = (f"local s = t % {period!r} return s >= {start!r} and s < {start + width!r} "
                    f"and (s - {start!r})/{width ** 2!r} or 0")
            for form in of_time, hidden:
                with self.subTest(form(body)):
                    self.meets(gain("on(t)", period * count, form(body)), 1e-7, u=1 + count / 2)


class Tables(SolverTest):
    def table(self, x, y, how="linear", heading="s,f"):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        path = Path(folder.name, "table.csv")
        np.savetxt(path, np.column_stack([x, y]), "%.17g", ",", header=heading, comments="")
        return f"data {{file = '{path}', interpolation = '{how}'}}"

    def test_a_heading_that_is_the_fields_name(self):
        self.meets(f"functions = {{D = {self.table([0, 1], [1, 3], heading='u,D')}}},"
                   "equations = {'u_t = -D(u)'}, initial = 1, times = {0.2}", 1e-8,
                   u=1.5 * np.exp(-0.4) - 0.5)

    def test_a_field_that_spans_its_whole_table(self):
        for tolerance in 1e-2, 1e-3, 1e-4:
            self.meets(f"functions = {{D = {self.table([0, 1], [1, 3])}}}, domain = {{0, 1}},"
                       "grid = 20, equations = {'u_t = dx(D(u)*u_x)'}, initial = '1 - x',"
                       "boundary = {left = 'u = 1', right = 'u = 0'}, times = {10}", tolerance,
                       u=lambda x, t: (np.sqrt(9 - 8 * x) - 1) / 2)

    def test_latent_heat(self):
        """The enthalpy rises by 400, of which the peak takes 334."""
        table = self.table([200, 273.1, 273.15, 273.2, 900], [2, 2, 6682, 2, 2])
        heating = "equations = {'T_t = 10/cp(T)'}, initial = 263, times = {40},"
        for cp in "table", "function(T) return 2*table(T)/2 end", \
                "function(T) pcall(type, 0) return table(T) end":
            with self.subTest(cp):
                self.meets(heating + f"functions = {{cp = {cp}}}", 1e-8,
                           prelude=f"local table = {table}", T=296)

    def test_a_peak_that_only_some_points_pass(self):
        spike = self.table([-1, 37.3, 37.3001, 37.3002, 99], [0, 0, 1e4, 0, 0])
        for pulse in ("f(s)", "5e3*sech(1e4*(s - 37.3))^2", "1e4*step(s - 37.3)*step(37.3001 - s)",
                      "g(s)"):
            for point in 0, 13, 31:
                with self.subTest((pulse, point)):
                    self.meets(
                        "domain = {0, 32}, grid = 32, discrete = true, times = {10},"
                        f"equations = {{'s_t = 1', 'u_t = {pulse}'}}, functions = {{f = {spike},"
                        "g = function(s) pcall(type, 0) return math.abs(s - 37.3) < 0.005 and 100"
                        f" or 0 end}}, initial = {{u = 1, s = '33*step(0.5 - abs(x - {point}))'}}",
                        1e-6, u=1 + (np.arange(32) == point))

    def test_an_argument_that_is_a_formula_of_time(self):
        spike = self.table([0, 7.3, 7.30001, 7.30002, 24], [0, 0, 1e5, 0, 0])
        functions = f"functions = {{f = {spike}}}"
        self.meets(gain("f(mod(t, 24))", 240, functions), 1e-7, u=11)
        self.meets(gain("2*t*f(t^2)", 4, functions), 1e-7, u=2)
        self.meets(gain("on(t)", 100, of_time("return t > 50 and t < 62 and f(2*t - 100) or 0")),
                   1e-7, prelude=f"local f = {spike}", u=1.5)

    def test_a_table_inside_a_narrow_term(self):
        functions = f"functions = {{f = {self.table([-50, 50, 150], [-1, 1, -1])}}}"
        self.meets(clocked("1e3*step(f(s) - 0.99999)", functions), 1e-6, u=2)
        for tolerance in np.geomspace(1e-7, 1e-5, 9):  # each has other steps
            self.meets(clocked("1e3*exp(-(5e4*(f(s) - 0.7))^2)", functions), tolerance,
                       u=1 + 2 * np.sqrt(np.pi))

    def test_a_thin_insulator(self):
        """It doubles the resistance to a steady flux."""
        k = self.table([0, 0.33, 0.3301, 1], [1, 1e-4, 1, 1], "step")
        self.meets("domain = {0, 1}, grid = 10, boundary = {left = 'u = 0', right = 'u = 1'},"
                   "equations = {'u_t = dx(k(x)*u_x)'}, initial = 'x', times = {50},"
                   f"functions = {{k = {k}}}", 1e-6,
                   u=lambda x, t: (x + (x > 0.33) * (1 - 1e-4)) / (2 - 1e-4))

    def test_a_peak_in_a_spline(self):
        s = np.concatenate([np.arange(37.0), 37 + np.arange(-40, 41) * 1e-3, np.arange(38.0, 101)])
        f = np.exp(-((s - 37) / 5e-3) ** 2) * 200
        functions = f"functions = {{f = {self.table(s, f, 'spline')}}}"
        exact = 1 + CubicSpline(s, f).integrate(0, 90)
        self.meets(gain("f(t)", 90, functions), 1e-6, u=exact)
        self.meets("equations = {'s_t = 1', 'u_t = f(s)'}, initial = {s = 0, u = 1}, times = {90},"
                   + functions, 1e-6, u=exact)

    def test_a_thin_layer(self):
        """Heat spreads its unit mass over the domain."""
        heat = "domain = {0, 1}, grid = 20, equations = {'u_t = u_xx'}, times = {10},"
        spike = self.table([0, 0.313, 0.3131, 0.3132, 1], [1, 1, 10001, 1, 1])
        for initial in spike, ("function(x) pcall(type, 0) return math.abs(x - 0.313) < 5e-5 and"
                               " 10001 or 1 end"):
            self.meets(heat + f"boundary = {{all = 'u_x = 0'}}, initial = {initial}", 1e-6, u=2)
            self.assertIn("falls between", solve(heat + f"initial = {initial}").messages)

    def test_random_heat_capacities(self):
        rng = np.random.default_rng(5)
        for _ in range(10):
            melts, width = rng.uniform(20, 900), 10 ** rng.uniform(-4, 0)
            T = np.sort(np.append(np.linspace(0, 4000, rng.integers(2, 300)),
                                  melts + width * np.array([-1, 0, 1])))
            cp = 2 + np.sin(T / 700) + (T == melts) * rng.uniform(1, 300) / width
            inside = np.concatenate([[10], T[(T > 10) & (T < 1000)], [1000]])
            enthalpy = np.trapz(np.interp(inside, T, cp), inside)
            found = solve(f"functions = {{cp = {self.table(T, cp)}}}, times = {{{enthalpy!r}}},"
                          "equations = {'T_t = 1/cp(T)'}, initial = 10", "--tol 1e-6")
            # An error inside the peak grows by the peak's height as T leaves it.
            self.keeps_contract(found, found.error(T=1000), 1e-6)
            self.assertLess(found.error(T=1000), 1e-4)


class SeveralCoordinates(SolverTest):
    def test_a_small_disc(self):
        """Its heat is conserved."""
        disc = ("domain = {{0, 1}, {0, 1}}, equations = {'u_t = 0.01*lap(u)'}, times = {0.1},"
                "initial = '1 + 1000*step(0.003 - sqrt((x - 0.413)^2 + (y - 0.527)^2))',")
        self.assertIn("near x = 0.413", solve(disc + "grid = 128").messages)
        found = solve(disc + "diagnostics = {heat = 'integral(u - 1)'}", "--tol 0.03")
        self.assertAlmostEqual(found.summary["diagnostics"]["heat"]["last"] / (np.pi * 0.009), 1,
                               delta=0.09)

    def test_shapes_that_fall_between_the_points_are_named(self):
        rng = np.random.default_rng(3)
        for shape in ("step(1e-4 - sqrt(p^2 + q^2))", "step(1e-6 - abs(sqrt(p^2 + q^2) - 0.002))",
                      "exp(-((sqrt(p^2 + q^2) - 0.2)/1e-7)^2)", "sech(1e8*p)",
                      "step(p)*step(1e-7 - p)", "step(p) - step(p - 1e-7)",
                      "exp(-(p/1e-4)^2 - (q/4e-4)^2)", "step(1e-4 - abs(p))*step(1e-4 - abs(q))",
                      "step(p)*step(q)*step(1e-4 - p - q)", "1/(1 + 1e12*(p^2 + p*q + q^2))^2",
                      "disc(p, q)", "hidden(x, y)", "exp(i*x - 1e8*(p^2 + q^2))"):
            (a, b), angle = rng.uniform(0.3, 0.7, 2), rng.uniform(0.2, 1.3)
            c, s = np.cos(angle), np.sin(angle)
            with self.subTest(shape):
                found = solve(
                    "domain = {{0, 1}, {0, 1}}, grid = 16, times = {0.1},"
                    f"equations = {{'u_t = lap(u)', 'p = {c}*(x - {a}) + {s}*(y - {b})',"
                    f"'q = {c}*(y - {b}) - {s}*(x - {a})'}}, initial = '1 + {shape}',"
                    "functions = {disc = function(p, q) return p*p + q*q < 1e-8 and 1 or 0 end,"
                    "hidden = function(x, y) pcall(type, 0) return"
                    f" (x - {a})^2 + (y - {b})^2 < 0.003^2 and 1 or 0 end}}", "--tol 1e-4")
                self.assertIn("falls between", found.messages)

    def test_a_flash(self):
        found = solve("domain = {{0, 1}, {0, 1}}, grid = 16, initial = 1, times = {3}, equations ="
                      "{'u_t = lap(u) + 1e12*step(1e-4 - abs(x + y - 0.93) - abs(x - y))*"
                      "step(t - 1)*step(1.0001 - t)'}")
        self.assertIn("falls between", found.messages)

    def test_a_rotated_spot_between_walls(self):
        self.meets("domain = {{0, 1}, {0, 1}}, grid = 16, times = {3}, equations = {'u_t = lap(u)',"
                   "'p = 0.6*x + 0.8*y - 0.67', 'q = 0.8*x - 0.6*y - 0.02'},"
                   "boundary = {all = 'u_x = 0', top = 'u_y = 0', bottom = 'u_y = 0'},"
                   "initial = '1 + exp(-(p/1e-4)^2 - (q/2e-4)^2)/(pi*2e-8)'", 1e-3, u=2)

    def test_a_free_grid_finds_a_rotated_spot(self):
        found = solve("domain = {{0, 1}, {0, 1}}, equations = {'u_t = lap(u)',"
                      "'p = 0.6*x + 0.8*y - 0.67', 'q = 0.8*x - 0.6*y - 0.02'}, times = {1},"
                      "initial = '1 + exp(-(p/0.004)^2 - (q/0.006)^2)/(pi*0.004*0.006)'",
                      "--tol 1e-3")
        self.keeps_contract(found, found.error(u=2), 1e-3)


class Slips(SolverTest):
    def test_a_parameter_that_nothing_reads(self):
        decay = "initial = 1, times = {1}, equations = {'u_t = -f(u)', 'spare = 2*k'},"
        for prelude, entries in (
                ("local k = 1",
                 "parameters = {k = k}, functions = {f = function(u) return k*u end}"),
                ("local p = {k = 1}", "parameters = {k = p.k, m = '2*k'},"
                 "functions = {f = function(u) return p.k*u end}"),
                ("local p = {k = 1, c = 1} local k = p.k",
                 "parameters = p, functions = {f = function(u) return p.c*k*u end}")):
            found = solve(decay + entries, "--set k=2", prelude)
            self.assertIn("uses the parameter k", found.messages)

    def test_one_that_is_read(self):
        for read in "p.k", "p['k']", "p[key]":
            self.meets("initial = 1, times = {1}, equations = {'u_t = -f(u)'}, parameters = p,"
                       f"functions = {{f = function(u) return {read}*u end}}", 1e-8, "--set k=2",
                       "local p, key = {k = 1}, 'k'", u=np.exp(-2))
        self.meets("initial = 1, times = {1}, equations = {'u_t = -rate', 'rate = m*u'},"
                   "parameters = {k = 1, m = 'k/2'}", 1e-8, "--set k=4", u=np.exp(-2))

    def test_an_inflow_that_the_fields_decide_needs_a_condition(self):
        burgers = "domain = {0, 1}, grid = 20, equations = {'u_t = -u*u_x'}, times = {0.1},"
        self.refuses(burgers + "boundary = {left = 'none', right = 'u = 1'},"
                     "initial = '1 + 0.1*sin(pi*x)^4'", "left face", "inflow")
        self.refuses(burgers + "boundary = {all = 'none'}, initial = '-1 - x'", "right face")
        self.meets(burgers + "boundary = {all = 'none'}, initial = 'x - 0.5'", 1e-4,
                   u=lambda x, t: (x - 0.5) / (1 + t))


if __name__ == "__main__":
    unittest.main()
