"""Equations as text: what the planner derives from them, and what a slip gets."""

import subprocess
import unittest
from pathlib import Path

import numpy as np
from solving import SolverTest, solve
from support import BUILD, InScratch

TRAP = ("domain = {-10, 10}, grid = 64, times = {2}, initial = 'exp(-(x - 1)^2/2)',")
KINETIC, POTENTIAL = "{'u_t = i*u_xx/2'}", "{'u_t = -i*(x^2/2 + cos(x))*u'}"
STRING = ("domain = {0, '2*pi'}, grid = 32, times = {2}, equations = {'u_tt = u_xx - sin(u)'},"
          "initial = {u = 'sin(x)', u_t = 'cos(x)'}")
RING = "domain = {0, '2*pi'}, grid = 32, times = {1}, "


class Orders(SolverTest):
    def shows(self, order, entries, scheme, steps):
        exact = solve(entries, "--tol 1e-12")["u"]
        runs = [solve(entries, f"--scheme {scheme} --steps {n}") for n in (steps, 2 * steps)]
        self.assertNotIn("assumes", runs[0].messages)
        observed = np.log2(runs[0].error(u=exact) / runs[1].error(u=exact))
        self.assertGreater(observed, order - 0.4, scheme)

    def test_nystrom_and_gradient_schemes_whichever_letter_the_kick_has(self):
        for split in (f"A = {KINETIC}, B = {POTENTIAL}", f"A = {POTENTIAL}, B = {KINETIC}",
                      "equations = {'u_t = i*u_xx/2 - i*(x^2/2 + cos(x))*u'}"):
            self.shows(6, TRAP + split, "blanes_moan_srkn11b", 8)
            self.shows(4, TRAP + split, "omelyan_4mn3f1gv", 20)

    def test_the_same_on_a_wave_equation(self):
        self.shows(6, STRING, "blanes_moan_srkn11b", 12)
        self.shows(4, STRING, "omelyan_4mn3f1gv", 40)

    def test_a_magnus_scheme_on_a_driven_trap(self):
        self.shows(4, TRAP + "equations = {'u_t = i*u_xx/2 - i*(x^2/2 + sin(3*t)*cos(x))*u'}",
                   "magnus_4_2", 10)

    def test_an_assumption_that_does_not_hold_gets_a_warning(self):
        found = solve(RING + "A = {'u_t = u_x'}, B = {'u_t = sin(x)*u - u^3'}, initial = 'cos(x)'",
                      "--scheme blanes_moan_srkn11b --steps 10")
        self.assertIn("expect order 4", found.messages)


class OwnScheme(SolverTest, InScratch):
    def test_a_file_is_verified_and_agrees_with_the_catalogue_to_the_bit(self):
        entries = TRAP + f"A = {KINETIC}, B = {POTENTIAL}"
        text = "return splitting {order = %d, pattern = 'BAB', b = {'1/2', '1/2'}, a = {1}}"
        Path("mine.lua").write_text(text % 2)
        Path("false.lua").write_text(text % 4)
        mine, built = (solve(entries, f"--scheme {s} --steps 9") for s in ("mine.lua", "strang"))
        self.assertEqual(mine.error(u=built["u"]), 0)
        refused = solve(entries, "--scheme false.lua")
        self.assertIn("has order 2", refused.messages)
        self.assertNotEqual(refused.status, 0)

    def test_explain_solves_nothing(self):
        Path("p.lua").write_text(f"return problem {{{STRING}}}")
        plan = subprocess.check_output(
            [BUILD / "bin/splitsolve", "p.lua", "--explain", "--output", "u.csv"], text=True)
        self.assertIn("sin(u)", plan)
        self.assertFalse(Path("u.csv").exists())

    def test_explain_names_each_basis(self):
        Path("p.lua").write_text("""return problem {domain = {{0, 1}, {0, 1}}, grid = 8, times = 1,
            equations = {'u_t = lap(u)'}, initial = 'sin(pi*x)*y^2',
            boundary = {left = 'u = 0', right = 'u = 0', bottom = 'u = 0', top = 'u_y = 2*u'}}""")
        plan = subprocess.check_output([BUILD / "bin/splitsolve", "p.lua", "--explain"], text=True)
        self.assertIn("x: between walls, in a sine series", plan)
        self.assertIn("y: between walls, in Legendre elements", plan)


class Language(SolverTest):
    def test_a_symbol_and_a_mixed_derivative(self):
        self.meets(
            "domain = {{0, '2*pi'}, {0, 'pi'}}, grid = 16, times = {0.1}, initial = 'sin(x + 2*y)',"
            "symbols = {frac = '-(kx^2 + ky^2)^0.75'}, equations = {'u_t = frac(u) - u_xxyy'}",
            1e-10, u=lambda x, y, t: np.sin(x + 2 * y) * np.exp(-(5**0.75 + 4) * t))

    def test_an_integral_in_an_equation(self):
        self.meets(RING + "equations = {'u_t = u_xx - mean(u)*u'}, initial = '1 + cos(x)'", 1e-10,
                   u=lambda x, t: (1 + np.exp(-t) * np.cos(x)) / (1 + t))

    def test_a_strongly_varying_diffusivity_takes_few_steps(self):
        found = self.meets(
            "domain = {0, '2*pi'}, grid = 128, times = {5}, initial = 'w', equations = {"
            "'w = sin(x - t)', 'D = exp(5*cos(x))', 'u_t = dx(D*u_x) - cos(x - t) - dx(D*w_x)'}",
            1e-7, u=lambda x, t: np.sin(x - t))
        self.assertLess(found.summary["steps"], 2000)

    def test_a_stop_condition_and_a_steady_state(self):
        growth = "equations = {'p_t = p*(1 - p)'}, initial = 0.1, times = {1000}, stop = "
        found = solve(growth + "'p > 0.5'")
        self.assertAlmostEqual(found["t"][-1], np.log(9), 6)
        found = solve(growth + "'steady'")
        self.assertTrue(found.summary["stopped"])
        self.assertAlmostEqual(found["p"][-1], 1, 7)

    def test_sinh_and_cosh_reach_the_largest_double(self):
        self.meets(RING + "equations = {'u_t = 0', 'v_t = 0'}, initial = {"
                   "u = '1e-308*cosh(709.5 + 0.9*sin(x))', v = '1e-308*sinh(-709.5 - 0.9*sin(x))'}",
                   1e-8, u=lambda x, t: 1e-308 * np.cosh(709.5 + 0.9 * np.sin(x)),
                   v=lambda x, t: 1e-308 * np.sinh(-709.5 - 0.9 * np.sin(x)))


class Slips(SolverTest):
    def test_each_gets_its_place_and_its_cause(self):
        for equations, words in (
            ("'u_t = nu*u_xx'", ["p.lua:3:", "nu"]),
            ("'u_t = 2u'", ["p.lua:3:", "*"]),
            ("'u_t = (u^2/2)_x'", ["p.lua:3:", "dx(...)"]),
            ("'u_t = u(x, t)'", ["p.lua:3:", "write just u"]),
            ("'u_t = u(1 - u)'", ["p.lua:3:", "a * is missing"]),
            ("sin(x)", ["p.lua:3:", "in quotes"]),
            ("'u_t = u_y'", ["p.lua:3:", "y"]),
            ("'u_t = v', 'v_t = u'", ["initial", "v"]),
            ("'a = b', 'b = a', 'u_t = a'", ["itself"]),
            ("'u_t = -u_xx'", ["ill-posed"]),
            ("'u_t = sin(u'", ["p.lua:3:", ")"]),
            ("'u_t = " + "(" * 200 + "u" + ")" * 200 + "'", ["100"]),
        ):
            self.refuses(RING + f"initial = {{u = 1}}, equations = {{{equations}}}", *words)

    def test_the_limits_on_diagnostics_and_on_order(self):
        def watching(count, formula):
            entries = ", ".join(f"d{i} = '{formula}'" for i in range(count))
            return RING + f"initial = 0, equations = {{'u_t = 0'}}, diagnostics = {{{entries}}}"

        self.assertEqual(len(solve(watching(64, "mean(i*u)")).summary["diagnostics"]), 128)
        self.refuses(watching(65, "mean(u)"), "up to 64")
        self.assertEqual(solve(watching(1, f"mean(lap(u + u*u_{'x' * 14}))")).status, 0)
        for formula in f"dx(u_{'x' * 16})", f"lap(u + u*u_{'x' * 15})":
            self.refuses(watching(1, f"mean({formula})"), "order 17: the limit is 16")

    def test_conditions_as_books_write_them(self):
        for condition, words in (("u(0,t) = 0", "write just u"), ("u_n = 0", "such as u_x"),
                                 ("u_tt = u_x", "only on the left")):
            self.refuses("domain = {0, 1}, equations = {'u_t = u_xx'}, initial = 0, times = {1},"
                         f"boundary = {{all = '{condition}'}}", words)


if __name__ == "__main__":
    unittest.main()
