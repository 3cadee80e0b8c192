"""The tolerance covers the diagnostics, the derived outputs and the time of a stop."""

import tempfile
import unittest
from pathlib import Path

import numpy as np
from scipy.optimize import brentq
from scipy.special import beta, erf, i0
from solving import SolverTest, solve

ROD = ("domain = {0, 1}, grid = 200, boundary = {all = 'u = 0'}, equations = {'u_t = u_xx'},"
       "initial = 'sin(pi*x)', ")
RING = "domain = {0, '2*pi'}, grid = 32, equations = {'u_t = u_xx'}, initial = 'sin(x - 0.1)', "
PLANE = ("domain = {{-8, 8}, {-8, 8}}, grid = 64, equations = {'u_t = lap(u)/4'}, times = {1},"
         "initial = 'exp(-x^2 - y^2)', ")  # It becomes exp(-r^2/2)/2.
FOLDER = tempfile.TemporaryDirectory()
TABLE = Path(FOLDER.name, "tent.csv")
TABLE.write_text("-1,0\n0.399,0\n0.4,1\n0.401,0\n200,0\n")
TENT = f"functions = {{f = data {{file = '{TABLE}', interpolation = 'linear'}}}},"
NEAR = ("functions = {near = function(a, b, r) return select(2, pcall(math.abs, 1))"
        " * (a*a + b*b < r*r and 1 or 0) end},")  # pcall keeps it from being traced.
SENSOR = "integral(u*exp(-((x - 0.4)/0.01)^2))"
SENSED = 0.01 * np.sqrt(np.pi) * np.sin(0.4 * np.pi) * np.exp(-(0.01 * np.pi)**2 / 4)


class Diagnostics(SolverTest):
    def reads(self, entries, tolerance=1e-8, flags="", ranks=0, **expected):
        """Each is a formula and its last value, whose error is as small as it is said to be."""
        formulas = ", ".join(f"{name} = '{formula}'" for name, (formula, _) in expected.items())
        found = solve(f"{entries} diagnostics = {{{formulas}}}", f"--tol {tolerance} {flags}",
                      ranks=ranks)
        self.assertEqual((found.status, found.messages), (0, ""))
        for name, (_, value) in expected.items():
            entry, allowed = found.summary["diagnostics"][name], tolerance * (abs(value) or 1)
            self.assertLess(abs(entry["last"] - value), 3 * allowed, name)
            self.assertLess(abs(entry["last"] - value), max(10 * entry["error"], allowed), name)
        return found

    def test_formulas_that_magnify_a_decayed_field(self):
        chain = "initial = {a = 1, b = 0}, equations = {'a_t = -a', 'b_t = a - %g*b'}, times = %s,"
        for tolerance in 1e-2, 1e-4, 1e-8:
            with self.subTest(tolerance=tolerance):
                self.reads(chain % (2, "{every = 1, to = 40}"), tolerance, A=("b*exp(t)", 1))
                self.reads(chain % (1e3, "{1, 10, 40}"), tolerance, A=("b*exp(t)", 1 / 999))
                self.reads(chain % (1e3, "{1, 10, 100}"), tolerance,
                           L=("log(b)", -100 - np.log(999)))
                self.reads("equations = {'u_t = -u - u^2'}, initial = 1, times = {1, 30},",
                           tolerance, A=("u*exp(t)", 0.5))
        self.reads("domain = {0, '2*pi'}, grid = 32, equations = {'u_t = u_xx - u - u^2'},"
                   "initial = 1, times = {1, 30},", 1e-6, A=("mean(u)*exp(t)", 0.5))

    def test_a_decayed_field_keeps_two_digits_within_a_step(self):
        rows = solve("equations = {'u_t = -u - u^2'}, initial = 1, times = {every = 1, to = 200},"
                     "diagnostics = {L = 'log(u)'}", "--tol 1e-2").diagnostics
        self.assertLess(max(abs(rows["L"] + np.log(2 * np.exp(rows["t"]) - 1))), 0.01)

    def test_a_logarithm_is_compared_at_its_dips(self):
        for every in 0.0157, 0.02618, 0.0314:
            for tolerance in 1e-2, 1e-3:
                found = solve("equations = {'q_t = v', 'v_t = -q*(q^2 + v^2)'}, times = {12},"
                              f"initial = {{q = 1, v = 0}}, diagnostics = {{every = {every},"
                              "L = 'log(q^2)'}", f"--tol {tolerance}")
                right = np.log(np.cos(found.diagnostics["t"]) ** 2)
                error = max(abs(found.diagnostics["L"] - right))
                self.assertEqual(found.messages, "")
                self.assertLess(error, 3 * tolerance * max(abs(right)))
                self.assertLess(error, 10 * found.summary["diagnostics"]["L"]["error"])

    def test_narrow_sensors_and_windows(self):
        decay = np.exp(-np.pi**2 / 10)
        self.reads(ROD + "times = {0.1},", sensor=(SENSOR, decay * SENSED),
                   left=("integral(u*step(0.3 - x))", decay * (1 - np.cos(0.3 * np.pi)) / np.pi),
                   slit=("integral(u_x*step(1e-5 - abs(x - 0.25)))",
                         2 * decay * np.cos(np.pi / 4) * np.sin(1e-5 * np.pi)),
                   moving=("maximum(u*step(x - 7*t))", decay * np.sin(0.7 * np.pi)))

    def test_corners_in_a_plane_at_many_times(self):
        for ranks in 0, 2:
            found = solve("domain = {{0, '2*pi'}, {0, 'pi'}}, grid = {128, 96}, times = {1},"
                          "equations = {'u_t = lap(u)/100'}, initial = 'sin(8*x)*sin(6*y)',"
                          "diagnostics = {every = 0.01, size = 'mean(abs(u))',"
                          "gain = 'integral(max(2*u, 0))'}", "--tol 3e-4", ranks=ranks)
            self.assertEqual((found.status, found.messages, found.summary["runs"]), (0, "", 2))
            decay = np.exp(-found.diagnostics["t"])
            np.testing.assert_allclose(found.diagnostics["size"], decay * 4 / np.pi**2, rtol=9e-4)
            np.testing.assert_allclose(found.diagnostics["gain"], decay * 8, rtol=9e-4)

    def test_lattices_that_misplace_a_corner_alike(self):
        found = self.reads("domain = {{0, '2*pi'}, {0, '2*pi'}}, grid = 64,"
                           "times = {every = 0.01, to = 1},"
                           "equations = {'u_t = i*lap(u)'}, initial = 'exp(i*(3*x + 2*y))',", 1e-5,
                           size=("mean(abs(re(u)))", 2 / np.pi))
        self.assertEqual(found.summary["runs"], 2)
        np.testing.assert_allclose(found.diagnostics["size"], 2 / np.pi, rtol=3e-5)

    def test_corners_and_jumps_of_the_fields(self):
        a = np.exp(-1)
        self.reads(RING + "times = {1},", size=("integral(abs(u))", 4 * a),
                   above=("integral(step(u - 0.1))", np.pi - 2 * np.arcsin(0.1 / a)),
                   band=("integral(step(1e-4 - abs(u)))", 4 * np.arcsin(1e-4 / a)),
                   steep=("mean(exp(60*u))", i0(60 * a)),
                   corner=("maximum(min(u, u_x))", a / np.sqrt(2)),
                   point=("at(exp(60*u)*x, 2)", 2 * np.exp(60 * a * np.sin(1.9))))

    def test_tables_and_many_windows(self):
        windows = " + ".join(f"step(0.001 - abs(x - {0.05 + 0.083 * k}))" for k in range(11))
        self.reads("domain = {0, 1}, grid = 8, boundary = {left = 'u = 0', right = 'u = 1'},"
                   f"equations = {{'u_t = u_xx'}}, initial = 'x', times = {{1}}, {TENT}",
                   of_place=("integral(u*f(x))", 4e-4), of_field=("integral(f(u))", 1e-3),
                   top=("maximum(f(u))", 1), many=(f"integral({windows})", 0.022))

    def test_sampled_functions_of_several_arguments(self):
        decay = np.exp(-np.pi**2 / 10)
        self.reads(ROD + "times = {0.1}," + NEAR, 1e-6,
                   fixed=("integral(u*near(x - 0.4, 0, 1e-4))",
                          decay * 2 / np.pi * np.sin(0.4 * np.pi) * np.sin(1e-4 * np.pi)),
                   moving=("integral(u*near(x - 0.3, t, 0.1001))",
                           decay * 2 / np.pi * np.sin(0.3 * np.pi)
                           * np.sin(np.pi * np.sqrt(0.1001**2 - 0.01))))
        self.reads(PLANE + NEAR, 1e-4, disc=("integral(near(x - 0.37, y + 1.13, 0.08))",
                                             np.pi * 0.08**2))

    def test_singularities(self):
        flat = ("domain = {0, 1}, boundary = {all = 'u_x = 0'}, equations = {'u_t = u_xx'},"
                "initial = 1, times = {1},")
        self.reads(ROD + "times = {0.1},", 1e-4, of_field=(
            "integral(1/sqrt(u))", np.exp(np.pi**2 / 20) * beta(0.25, 0.5) / np.pi))
        self.reads(flat, root=("integral(u/sqrt(x))", 2), cusp=("maximum(u - sqrt(x))", 1))
        self.reads(flat, 1e-5, strong=("integral(u*x^(-0.75))", 4))
        for pole in "integral(u/x)", "maximum(u/x)", "minimum(u*log(x))":
            self.assertIn("singular", solve(flat + f"diagnostics = {{a = '{pole}'}}").messages)

    def test_derivatives_of_formulas_and_limits_of_quotients(self):
        decay = np.exp(-np.pi**2 / 10)
        self.reads(ROD + "times = {0.1},", limit=("at(u/x, 0)", np.pi * decay),
                   corner=("integral(dx(abs(u - 0.2))^2)", (np.pi * decay)**2 / 2))

    def test_in_a_plane(self):
        for ranks in 0, 2:
            self.reads(PLANE, 1e-6, ranks=ranks,
                       area=("integral(step(u - 0.1))", 2 * np.pi * np.log(5)),
                       disc=("integral(u*step(1 - x^2 - y^2))", np.pi * (1 - np.exp(-0.5))),
                       half=("integral(u*step(0.3 - y))", np.pi / 2 * (1 + erf(0.3 / np.sqrt(2)))),
                       spot=("integral(u*exp(-1e8*((x + y - 0.7)^2 + 4*(x - y - 0.1)^2)))",
                             np.pi * 1e-8 / 8 * np.exp(-0.125)))

    def test_on_the_short_elements(self):
        front = "0.5 - 0.5*tanh((x - t/2)/0.002)"
        found = self.reads("domain = {-1, 1}, equations = {'u_t = -u*u_x + 0.0005*u_xx'},"
                           f"boundary = {{all = 'u = {front}'}}, initial = '{front}',"
                           "times = {0.0246},", 1e-6, behind=("integral(step(u - 0.5))", 1.0123))
        self.assertEqual(found.summary["scheme"], "bdf")

    def test_a_small_area(self):
        self.reads(PLANE, area=("integral(step(u - 0.499))", 2 * np.pi * np.log(0.5 / 0.499)))

    def test_a_window_that_is_harmless_at_first(self):
        found = solve("domain = {0, 60}, grid = 256, equations = {'u_t = -u_x'}, times = {30},"
                      "initial = 'exp(-(x - 10)^2) + 300', diagnostics = {every = 0.1,"
                      "passed = 'integral((u - 300)*step(x - 30.01))'}", "--tol 1e-8")
        exact = np.sqrt(np.pi) / 2 * (1 + erf(found.diagnostics["t"] - 20.01))
        error = abs(found.diagnostics["passed"] - exact).max()
        self.assertLess(error, max(10 * found.summary["diagnostics"]["passed"]["error"], 1e-8))

    def test_a_sum_that_should_be_zero_causes_no_alarm(self):
        found = self.reads(RING + "times = {0, 1},", mass=("integral(u)", 0),
                           node=("at(u, 0.1)", 0), drift=("integral(u^2) - pi*exp(-2*t)", 0),
                           miss=("sqrt(integral((u - exp(-t)*sin(x - 0.1))^2))", 0))
        self.assertEqual(found.summary["runs"], 2)
        self.reads("domain = {-20, 20}, grid = 256, equations = {'u_t = u_xx - u*u_x'},"
                   "times = {1}, initial = 'exp(-x^2)',", 1e-6,
                   least=("minimum(u)", 0), far=("at(u, 19)", 0))

    def test_a_small_reading_has_its_own_scale(self):
        self.reads("domain = {-20, 20}, grid = 256, equations = {'u_t = 2*t*u_xx'},"
                   "times = {1}, initial = 'exp(-x^2)',", 1e-4,
                   tail=("at(u, 7)", np.exp(-49 / 5) / np.sqrt(5)))

    def test_rough_data_at_the_start(self):
        found = solve("domain = {0, 1}, grid = 64, equations = {'u_t = u_xx'}, times = {0.1},"
                      "initial = 'step(0.13 - abs(x - 0.5))', boundary = {all = 'u_x = 0'},"
                      "diagnostics = {every = 0.05, mass = 'integral(u)', top = 'maximum(u)'}")
        self.assertEqual(found.messages, "")
        np.testing.assert_allclose(found.diagnostics["mass"], 0.26, 3e-8)
        self.assertAlmostEqual(found.diagnostics["top"][0], 1, 8)

    def test_between_the_outputs_the_grid_may_not_be_enough(self):
        found = solve("domain = {0, '2*pi'}, grid = 128, equations = {'u_t = -u*u_x + 0.01*u_xx'},"
                      "initial = 'sin(x)', times = {0, 300},"
                      "diagnostics = {every = 2, peak = 'maximum(u)'}", "--tol 1e-4")
        self.assertEqual(found.messages, "")
        self.assertAlmostEqual(found.diagnostics["peak"][1], 0.924432, delta=3e-4)  # Cole and Hopf
        self.assertEqual(found["x"].size, 2 * 128)

    def test_one_that_rounding_spoils_is_named(self):
        found = solve(ROD.replace("'u = 0'", "'u = x'").replace("sin(pi*x)", "x + sin(pi*x)") +
                      "times = {0.1},"
                      "diagnostics = {fine = 'at(u, 0.5)', bend = 'at(u_xxxx, 0.01)'}",
                      "--tol 1e-11")
        error = abs(found.summary["diagnostics"]["bend"]["last"]
                    - np.pi**4 * np.exp(-np.pi**2 / 10) * np.sin(0.01 * np.pi))
        self.assertIn("the diagnostic bend is accurate only", found.messages)
        self.assertLess(error, 10 * found.summary["diagnostics"]["bend"]["error"])

    def test_without_a_check_there_is_no_error(self):
        found = solve(ROD + f"times = {{0.1}}, diagnostics = {{s = '{SENSOR}'}}", "--no-check")
        self.assertIsNone(found.summary["diagnostics"]["s"]["error"])
        self.assertAlmostEqual(found.summary["diagnostics"]["s"]["last"],
                               SENSED * np.exp(-np.pi**2 / 10), 9)


class Outputs(SolverTest):
    def test_a_flux_at_a_break(self):
        found = self.meets("domain = {0, 1}, grid = 10, times = {1},"
                           "boundary = {left = 'u = 1', right = 'u = 0'},"
                           "equations = {'k = 1 + 9*step(x - 0.3)', 'u_t = dx(k*u_x)'},"
                           "initial = '1 - min(x, 0.3)/0.37 - max(x - 0.3, 0)/3.7',"
                           "outputs = {q = '-k*u_x'}, diagnostics = {p = 'at(-k*u_x, 0.3)'}", 1e-8,
                           q=1 / 0.37)
        self.assertAlmostEqual(found.diagnostics["p"][-1], 1 / 0.37, 7)

    def test_a_window_between_the_points(self):
        window = "integral(u*step(0.01 - abs(x - 1.1)))"
        self.meets(RING + f"times = {{1}}, outputs = {{a = 'u + {window}'}}", 1e-8,
                   a=lambda x, t: (np.sin(x - 0.1) + 2 * np.sin(1) * np.sin(0.01)) * np.exp(-t))
        found = solve(RING + "times = {1}, outputs = {a = 'u + integral(1/abs(x - 1))'}", "")
        self.assertIn("the output a is accurate only", found.messages)

    def test_a_high_derivative(self):
        def wave(x, t):
            return 2 / np.cosh(x - 4 * t)**2
        self.meets("domain = {-20, 20}, grid = 512, equations = {'u_t = -6*u*u_x - u_xxx'},"
                   "initial = '2*sech(x)^2', times = {1}, outputs = {d = 'u_xxxx'}",
                   1e-5, u=wave,
                   d=lambda x, t: 16 * wave(x, t) - 60 * wave(x, t)**2 + 30 * wave(x, t)**3)

    def test_the_derivative_of_a_steep_formula(self):
        def exact(x, t):
            return 20 * np.exp(-t) * np.cos(x - 0.1) / np.cosh(20 * np.exp(-t) * np.sin(x - 0.1))**2
        self.meets(RING + "times = {1}, outputs = {a = 'dx(tanh(20*u))'}", 1e-8, a=exact)

    def test_a_quotient_takes_its_limit_on_a_wall(self):
        self.meets(ROD + "times = {0.1}, outputs = {a = 'u/x'}", 1e-8,
                   a=lambda x, t: np.pi * np.sinc(x) * np.exp(-np.pi**2 * t))

    def test_rounding_in_a_derivative_is_not_refined(self):
        found = solve("domain = {0, '2*pi'}, grid = 4096, equations = {'u_t = -u_x'}, times = {1},"
                      "initial = '1 + 1e-6*sin(x)', outputs = {w = 'u_xx'}")
        error = found.error(w=lambda x, t: -1e-6 * np.sin(x - t))
        self.assertLess(error, 0.01)
        self.assertTrue(error < 3e-8 or "rounding" in found.messages, found.messages)

    def test_one_that_is_noise_somewhere_is_named(self):
        found = solve("domain = {-20, 20}, grid = 256, equations = {'u_t = i*u_xx'}, times = {0.1},"
                      "initial = 'exp(-x^2)', outputs = {level = 'log(abs(u))'}")
        self.assertIn("the output level is accurate only", found.messages)


class Stops(SolverTest):
    def stops_at(self, time, entries, tolerance=1e-8):
        found = solve(entries, f"--tol {tolerance}")
        self.assertEqual((found.status, found.messages, found.summary["stopped"]), (0, "", True))
        self.assertAlmostEqual(found.summary["t"], time, delta=3 * tolerance * time)

    def test_a_slope_under_an_offset(self):
        # At the wall it is -0.2 sqrt(t/(pi D)), in kelvin as in degrees.
        soil = ("domain = {0, 1}, grid = 100, equations = {'u_t = 1e-6*u_xx'}, initial = 290,"
                "boundary = {left = 'u = 290 + 0.1*t', right = 'u = 290'},")
        found = solve(soil + "times = {10}, stop = 'at(u_x, 0) < -200'", "--tol 1e-2")
        self.assertEqual(found.messages, "")
        self.assertAlmostEqual(found.summary["t"], np.pi, delta=0.03 * np.pi)
        found = solve(soil + "times = {1}, diagnostics = {q = 'at(u_x, 0)'}", "--tol 1e-2")
        self.assertAlmostEqual(found.diagnostics["q"][-1], -200 / np.sqrt(np.pi), delta=3)

    def test_a_flyby(self):
        self.stops_at(500 - np.sqrt(0.72),
                      "equations = {'a_t = 1', 'b_t = 0.5'}, initial = {a = 0, b = 0},"
                      "times = {1000}, stop = '1/((a - 500)^2 + (b - 250)^2 + 0.1) > 1'")

    def test_a_ripple_on_a_large_background(self):
        for background, source in ("300", ""), ("300 + 50*sin(pi*x/20)", " + pi*2.5*cos(pi*x/20)"):
            for tolerance in 1e-3, 1e-7:
                self.stops_at(50 - np.sqrt(np.log(2)),
                              f"domain = {{0, 120}}, grid = 768, times = {{80}},"
                              f"equations = {{'T_t = -T_x{source}'}}, stop = 'at(T, 60) > 300.005',"
                              f"initial = '{background} + 0.01*exp(-(x - 10)^2)'", tolerance)

    def test_a_narrow_sensor(self):
        self.stops_at(np.log(SENSED / 0.001) / np.pi**2,
                      ROD + f"times = {{1}}, stop = '{SENSOR} < 0.001'")

    def test_a_sampled_function_of_several_arguments(self):
        self.stops_at(499.9, "equations = {'a_t = 1'}, initial = 0, times = {1000},"
                      + NEAR + "stop = 'near(a - 500, 0, 0.1) > 0.5'")

    def test_a_slow_approach(self):
        self.stops_at(np.log(1e6 - 1), "equations = {'u_t = u*(1 - u)'}, initial = 0.5,"
                      "times = {50}, stop = 'u > 1 - 1e-6'", 1e-3)

    def test_equality(self):
        self.stops_at(3, "equations = {'u_t = 0'}, initial = 1, times = {9},"
                      "stop = 'floor(t) >= 3'")
        self.stops_at(np.log(2), RING + "times = {5}, stop = 'integral(step(u - 0.5)) <= 0'", 1e-6)

    def test_a_window_inside_a_number(self):
        cooling = RING.replace("u_xx", "u_xx - u/10").replace("sin(x - 0.1)", "300")
        for window, edge in ("step(u - 272)*step(272.1 - u)", 272.1), ("exp(-100*(u - 272)^2)",
                                                                       272 + np.log(2)**0.5 / 10):
            self.stops_at(10 * np.log(300 / edge),
                          cooling + f"times = {{100}}, stop = 'mean({window}) > 0.5'")
        for argument in "t/10", "u":
            self.stops_at(3.995, "equations = {'u_t = 0.1'}, initial = 0, times = {1000},"
                          f"{TENT} stop = 'f({argument}) > 0.5'")

    def test_the_last_time_does_not_matter(self):
        self.stops_at(3 - np.arccos(1 + np.log(0.9) / 20),
                      "domain = {0, '2*pi'}, grid = 128, equations = {'u_t = -u_x'}, times = {1e8},"
                      "initial = 'exp(20*(cos(x) - 1))', stop = 'at(u, 3) > 0.9'", 1e-6)

    def test_ripples_and_rounding_do_not_count(self):
        line = "domain = {-10, 10}, equations = {'u_t = u_xx'}, times = {1},"
        self.assertFalse(solve(line + "grid = 256, initial = 'exp(-x^2)', stop = 'minimum(u) < 0'")
                         .summary["stopped"])
        self.stops_at(brentq(lambda t: erf(1.25 / t**0.5) - erf(0.25 / t**0.5) - 0.02, 0.01, 0.1),
                      line + "grid = 40, boundary = {all = 'u = 0'}, initial = 'step(1 - abs(x))',"
                      "stop = 'at(u, 1.5) > 0.01'")

    def test_a_wall_that_is_heated_at_once(self):
        found = solve("domain = {0, 1}, boundary = {left = 'u = 1', right = 'u_x = 0'},"
                      "initial = 0, equations = {'u_t = u_xx'}, times = {1},"
                      "stop = 'at(u, 1) > 1e-4'",
                      "--tol 1e-4")
        exact = brentq(lambda t: 2 * (1 - erf(0.5 / t**0.5)) - 1e-4, 0.01, 0.1)
        self.assertAlmostEqual(found.summary["t"] / exact, 1, delta=3e-4)

    def test_a_condition_with_no_value_is_named(self):
        found = solve(RING + "times = {1}, stop = 'mean(sqrt(u)) > 0.1'")
        self.assertIn("`stop` has no value at t = 0", found.messages)


if __name__ == "__main__":
    unittest.main()
