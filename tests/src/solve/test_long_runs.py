"""Runs that are long, chaotic or barely resolved: they stay right, and cost little."""

import unittest

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.special import ellipj, ellipk
from solving import SolverTest, solve

# The double shear layer of Dedalus' examples, at half its resolution, with the divergence taken
# out of its initial velocity, as Dedalus' first step does.
SHEAR = """domain = {{0, 1}, {-1, 1}}, grid = {64, 128}, parameters = {nu = 2e-5},
  equations = {"a = u*u_x + w*u_y", "b = u*w_x + w*w_y", "p = -invlap(a_x + b_y)",
    "kick = 0.1*sin(2*pi*x)*(exp(-(y - 0.5)^2/0.01) + exp(-(y + 0.5)^2/0.01))",
    "u_t = nu*lap(u) - a - p_x", "w_t = nu*lap(w) - b - p_y",
    "s_t = nu*lap(s) - u*s_x - w*s_y"},
  initial = {u = "(tanh((y - 0.5)/0.1) - tanh((y + 0.5)/0.1) + 1)/2 - dx(invlap(dy(kick)))",
             w = "kick - dy(invlap(dy(kick)))", s = "u"},
  times = {6}, diagnostics = {energy = "mean(u^2 + w^2)/2"}"""

FLAME = """domain = {0, '32*pi'}, grid = 256, equations = {'u_t = -u*u_x - u_xx - u_xxxx'},
  initial = 'cos(x/16)*(1 + sin(x/16))', times = {every = 10, to = 2000}"""

LORENZ = """equations = {'a_t = 10*(b - a)', 'b_t = a*(28 - c) - b', 'c_t = a*b - 8*c/3'},
  initial = {a = -5, b = -7, c = 20}, times = {every = 0.25, to = 80}"""


class UnderResolved(SolverTest):
    def test_a_shear_flow_keeps_its_energy_and_warns(self):
        found = solve(SHEAR, "--tol 1e-3")
        self.assertEqual(found.status, 0, found.messages)
        self.assertIn("the grid does not resolve", found.messages)
        # By Dedalus 3.0.5, with 3/2 dealiasing.
        self.assertAlmostEqual(found.summary["diagnostics"]["energy"]["last"], 0.09976, delta=1e-5)
        self.assertLessEqual(found.summary["runs"], 3)

    def test_truncated_euler_conserves_its_enstrophy(self):
        found = solve("""domain = {{0, '2*pi'}, {0, '2*pi'}}, grid = 32, times = {40},
          equations = {'psi = -invlap(w)', 'w_t = psi_x*w_y - psi_y*w_x'},
          initial = 'sin(x)*cos(2*y) + cos(3*x + y + 1) + sin(2*x - y)',
          diagnostics = {Z = 'mean(w^2)/2'}""", "--tol 1e-4")
        self.assertEqual(found.status, 0, found.messages)
        self.assertIn("warning", found.messages)
        self.assertAlmostEqual(found.summary["diagnostics"]["Z"]["last"], 0.625, delta=2e-3)


class Following(SolverTest):
    def test_the_grid_grows_with_a_front_within_one_run(self):
        nu, end = 0.01, 1.5

        def cole_hopf(x, t):
            s = np.linspace(-3, 3, 6001)[:, None]
            exponent = (np.cos(x - s) - s**2 / (2 * t)) / (2 * nu)
            weight = np.exp(exponent - exponent.max(axis=0))
            return (np.sin(x - s) * weight).sum(axis=0) / weight.sum(axis=0)

        found = self.meets(f"domain = {{0, '2*pi'}}, equations = {{'u_t = {nu}*u_xx - u*u_x'}},"
                           f"initial = 'sin(x)', times = {{{end}}}", 1e-6, u=cole_hopf)
        self.assertGreater(len(found["x"]), 500)
        self.assertLessEqual(found.summary["runs"], 3)


class Chaos(SolverTest):
    def test_a_check_stops_once_it_has_parted(self):
        checked, alone = solve(FLAME, "--tol 1e-6"), solve(FLAME, "--tol 1e-5 --no-check")
        self.assertIn("can be trusted up to", checked.messages)
        self.assertEqual(checked.summary["runs"], 2)
        self.assertLess(checked.summary["transforms"], 1.2 * alone.summary["transforms"])

    def test_the_trusted_time_is_true_and_grows(self):
        best = solve(FLAME, "--tol 1e-12")
        trusted = []
        for tolerance in 1e-3, 1e-6, 1e-9:
            found = solve(FLAME, f"--tol {tolerance}")
            trusted.append(found.summary["trusted_until"])
            early = found["t"] <= trusted[-1]
            error = np.max(np.abs(found["u"] - best["u"])[early]) / np.max(np.abs(best["u"]))
            self.assertLess(error, 0.01)
        trusted.append(best.summary["trusted_until"])
        self.assertTrue(np.all(np.diff(trusted) > 0), trusted)

    def test_ordinary_equations_hold_for_as_long_as_is_said(self):
        found = solve(LORENZ, "--tol 1e-3")
        early = found["t"] <= found.summary["trusted_until"]
        exact = solve_ivp(lambda t, u: [10 * (u[1] - u[0]), u[0] * (28 - u[2]) - u[1],
                                        u[0] * u[1] - 8 * u[2] / 3], (0, found["t"][early][-1]),
                          [-5, -7, 20], "DOP853", found["t"][early], rtol=3e-14, atol=1e-14)
        self.assertGreater(found.summary["trusted_until"], 15)
        self.assertLess(np.max(np.abs(found["a"][early] - exact.y[0])), 0.01 * 20)


class Planning(SolverTest):
    def test_a_splitting_that_resonates_loses_its_race(self):
        text = """domain = {-40, 40}, grid = 1280, equations = {'u_t = i*u_xx/2 + i*abs(u)^2*u'},
          initial = 'sech(x + 9)*exp(0.8*i*x) + 1.2*sech(1.2*(x - 9))*exp(-i*x)', times = {16}"""
        split = solve(text, "--tol 1e-9 --scheme blanes_moan_srkn11b")
        first, again = (self.meets(text, 1e-7, u=split["u"]).summary for _ in range(2))
        self.assertLess(first["transforms"], 6000)
        self.assertEqual(first["transforms"], again["transforms"])

    def test_equal_steps_meet_a_brief_peak(self):
        def breather(x, t):
            return (4 * np.exp(0.5j * t) * (np.cosh(3 * x) + 3 * np.exp(4j * t) * np.cosh(x))
                    / (np.cosh(4 * x) + 4 * np.cosh(2 * x) + 3 * np.cos(4 * t)))

        for tolerance in np.geomspace(1e-3, 1e-9, 13):
            self.meets("domain = {-25, 25}, grid = 1280, initial = '2*sech(x)', times = {'pi/2'},"
                       "equations = {'u_t = i*u_xx/2 + i*abs(u)^2*u'}", tolerance, u=breather)

    def test_equal_steps_meet_the_tolerance_on_any_pendulum(self):
        random = np.random.default_rng(1)
        for top, end, digits in random.uniform((0.2, 5, 2), (3, 400, 9), (60, 3)):
            k = np.sin(top / 2)
            sn = ellipj(np.array([end / 2, end]) + ellipk(k**2), k**2)[0]
            self.meets(f"equations = {{'q_tt = -sin(q)'}}, initial = {{q = {top}, q_t = 0}},"
                       f"times = {{0, {end / 2}, {end}}}", 10**-digits,
                       q=np.array([top, *2 * np.arcsin(k * sn)]))

    def test_a_pointwise_flow_is_taken_whole(self):
        found = self.meets("domain = {-9, 9}, grid = 256, equations = {'u_t = 500*i*abs(u)^2*u'},"
                           "initial = 'exp(-x^2)', times = {3}, discrete = true", 1e-9,
                           u=lambda x, t: np.exp(-x**2 + 500j * t * np.exp(-2 * x**2)))
        self.assertLess(found.summary["steps"], 50)

    def test_a_long_run_conserves(self):
        found = solve("equations = {'q_tt = -sin(q)'}, initial = {q = 2, q_t = 0},"
                      "times = {every = 100, to = 2e4}", "--tol 1e-3")
        drift = np.abs(found["q_t"]**2 / 2 - np.cos(found["q"]) + np.cos(2))
        self.assertEqual(found.messages, "")
        self.assertLess(np.max(drift), 2 * np.max(drift[:50]) + 1e-11)

    def test_an_eccentric_orbit_is_not_given_up(self):
        e, end = 0.99, 600
        anomaly = brentq(lambda a: a - e * np.sin(a) - end, end - 1, end + 1, xtol=1e-14)
        found = solve("equations = {'r3 = (p^2 + q^2)^1.5', 'p_tt = -p/r3', 'q_tt = -q/r3'},"
                      f"initial = {{p = {1 - e}, q = 0, p_t = 0, q_t = {np.sqrt(2 / (1 - e) - 1)}}},"
                      f"times = {{{end}}}", "--tol 1e-3")
        self.assertEqual(found.messages, "")
        self.assertAlmostEqual(found["p"][-1], np.cos(anomaly) - e, delta=3e-3)

    def test_a_stiff_problem_is_right_at_any_scale(self):
        for size in 1e-12, 1, 1e12:
            self.meets(f"""domain = {{0, '2*pi'}}, grid = 96, initial = '{size}*cos(x)',
              equations = {{'u_t = dx((3 + 2*sin(x))*u_x) + {size}*exp(-t)*(2*cos(x) + 2*sin(2*x))'}},
              times = {{2}}""", 1e-7, u=lambda x, t: size * np.exp(-t) * np.cos(x))


if __name__ == "__main__":
    unittest.main()
