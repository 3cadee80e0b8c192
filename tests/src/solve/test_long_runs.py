"""Runs that are long, chaotic or barely resolved: they stay right, and cost little."""

import unittest
from decimal import Decimal

import numpy as np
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


def lorenz(outputs):
    """Its first field, by Taylor's series in 28 digits. A method in doubles parts too soon."""
    a, b, c, h = Decimal(-5), Decimal(-7), Decimal(20), Decimal(1) / 48
    found = []
    for _ in range(12 * outputs):
        found.append(float(a))
        a, b, c = [a], [b], [c]
        for k in range(22):
            ab, ac = (sum(a[i] * other[k - i] for i in range(k + 1)) for other in (b, c))
            a.append(10 * (b[k] - a[k]) * h / (k + 1))
            b.append((28 * a[k] - ac - b[k]) * h / (k + 1))
            c.append((ab - 8 * c[k] / 3) * h / (k + 1))
        a, b, c = sum(a), sum(b), sum(c)
    return np.array(found[::12])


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

    def test_a_dealiased_box_is_galerkins_truncation(self):
        """Against RK4 on the modes that an even axis, an odd one and a short one can hold."""
        shape = 12, 9, 10
        x, y, z = np.meshgrid(*(np.arange(2 * n) * np.pi / n for n in shape), indexing="ij")
        k = np.meshgrid(*(np.fft.fftfreq(2 * n, 0.5 / n) for n in shape), indexing="ij")
        band = np.prod([2 * abs(along) < n for along, n in zip(k, shape)], axis=0)
        for factor, ranks in (1, 0), (1, 3), (1 + 0.25j, 2):
            def rate(v):
                return -0.05j * sum(k) * band * np.fft.fftn(np.fft.ifftn(v)**2)

            v = np.fft.fftn(factor * (np.sin(5 * x) * np.cos(4 * y) + np.cos(3 * x + 4 * z + 1)))
            for h in [0.01] * 50:
                a = rate(v)
                b = rate(v + h / 2 * a)
                c = rate(v + h / 2 * b)
                v = v + h / 6 * (a + 2 * b + 2 * c + rate(v + h * c))
            found = solve(
                "domain = {{0, '2*pi'}, {0, '2*pi'}, {0, '2*pi'}}, grid = {12, 9, 10},"
                "equations = {'u_t = -0.1*u*(u_x + u_y + u_z)'}, times = {0.5},"
                f"initial = '(1 + {factor.imag}*i)*(sin(5*x)*cos(4*y) + cos(3*x + 4*z + 1))'",
                "--tol 1e-8 --no-check", ranks=ranks)
            self.assertLess(found.error(u=np.fft.ifftn(v)[::2, ::2, ::2].ravel()), 1e-7)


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

    def test_a_reduced_grid_has_room_for_harmonics(self):
        """Many periods are one period over again."""
        for rate, mode in ("-u*u_x - u_xxx", 32), ("-u*u_x + u_xx/2", 16), ("i*abs(u)^2*u", 32):
            text = f"equations = {{'u_t = {rate}'}}, initial = 'cos(x)', times = {{2}}, "
            one = solve(text + "domain = {0, '2*pi'}, grid = 64", "--tol 1e-11 --no-check")
            self.meets(text + f"domain = {{0, '{2 * mode}*pi'}}, grid = {64 * mode}", 1e-8,
                       u=np.tile(one["u"], mode))

    def test_the_grid_grows_as_a_packet_gathers_speed(self):
        self.meets("domain = {-25, 25}, equations = {'u_t = i*u_xx/2 - i*x^2*u/2'},"
                   "initial = 'exp(-(x - 7)^2/2)', times = {9.5}", 1e-8,
                   u=lambda x, t: np.exp(-(x - 7 * np.cos(t))**2 / 2 - 1j * (
                       t / 2 + 7 * x * np.sin(t) - 49 * np.sin(2 * t) / 4)))

    def test_a_short_period_is_no_seam(self):
        found = solve("domain = {0, '2*pi'}, grid = 160, initial = 'cos(64*x)', times = {1},"
                      "equations = {'u_t = i*u_xx/1e4 + i*abs(u)^2*u'}")
        self.assertIn("does not resolve", found.messages)
        self.assertNotIn("join up", found.messages)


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
        exact = lorenz(np.count_nonzero(early))
        self.assertGreater(found.summary["trusted_until"], 15)
        self.assertLess(np.max(np.abs(found["a"][early] - exact)), 0.01 * 20)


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

        random = np.random.default_rng(2)
        for end, digits in random.uniform((0.5, 3), (4, 7), (40, 2)):
            self.meets(f"domain = {{-26, 26}}, initial = '2*sech(x)', times = {{{end}}},"
                       "equations = {'u_t = i*u_xx/2 + i*abs(u)^2*u'}", 10**-digits, u=breather)

    def test_a_field_may_pass_through_zero_everywhere_at_once(self):
        w = 0.13
        c = np.sqrt(1 - w**2)
        found = self.meets(
            "domain = {-60, 60}, equations = {'u_tt = u_xx - sin(u)'},"
            f"initial = {{u = 0, u_t = '{4 * c}*sech({c}*x)'}}, times = {{67, 135}}",
            1e-6, u=lambda x, t: 4 * np.arctan(c / w * np.sin(w * t) / np.cosh(c * x)))
        self.assertLess(len(found["x"]), 2 * 2048)

    def test_orbits_meet_the_tolerance(self):
        random = np.random.default_rng(3)
        for e, end, digits in random.uniform((0, 2, 2), (0.9, 100, 7), (150, 3)):
            self.orbit_is_right(e, end, 10**-digits)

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

    def orbit_is_right(self, e, end, tolerance):
        anomaly = brentq(lambda a: a - e * np.sin(a) - end, end - 1, end + 1, xtol=1e-14)
        self.meets("equations = {'r3 = (p^2 + q^2)^1.5', 'p_tt = -p/r3', 'q_tt = -q/r3'},"
                   f"initial = {{p = {1 - e}, q = 0, p_t = 0, q_t = {np.sqrt(2 / (1 - e) - 1)}}},"
                   f"times = {{{end}}}", tolerance, p=np.cos(anomaly) - e,
                   q=np.sqrt(1 - e**2) * np.sin(anomaly))

    def test_an_eccentric_orbit_is_not_given_up(self):
        self.orbit_is_right(0.99, 600, 1e-4)

    def test_a_stiff_problem_is_right_at_any_scale(self):
        for size in 1e-12, 1, 1e12:
            self.meets(f"""domain = {{0, '2*pi'}}, grid = 96, initial = '{size}*cos(x)',
              equations = {{'u_t = dx((3 + 2*sin(x))*u_x) + {2 * size}*exp(-t)*f',
                            'f = cos(x) + sin(2*x)'}},
              times = {{2}}""", 1e-7, u=lambda x, t: size * np.exp(-t) * np.cos(x))


if __name__ == "__main__":
    unittest.main()
