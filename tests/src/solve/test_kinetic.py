"""Means along one axis, and the flows that are exact along one, against closed forms."""

import unittest

import numpy as np
from scipy.linalg import expm
from solving import SolverTest, solve

VLASOV = '''domain = {{0, "4*pi"}, {-8, 8}}, grid = {%s},
    equations = {"E = dx(invlap(integral_y(f)))", "f_t = -y*f_x - E*f_y"},
    initial = "(1 + %g*cos(x/2))*exp(-y^2/2)/sqrt(2*pi)", times = {%g}'''


def gaussian(x, y, centre, covariance):
    offset = np.array([x - centre[0], y - centre[1]])
    return (np.exp(-np.sum(offset * np.linalg.solve(covariance, offset), axis=0) / 2)
            / np.sqrt(np.linalg.det(covariance)))


class Kinetic(SolverTest):
    def test_landau_damping(self):
        """Samples of one damped wave obey a recurrence of two terms, whose roots give its rate."""
        found = solve(VLASOV % ("16, 256", 1e-4, 30) + ''',
            diagnostics = {every = 0.5, wave = "mean(E*sin(x/2))"}''', "--tol 1e-7")
        self.assertEqual(found.messages, "")
        self.assertIn("rkn", found.summary["scheme"])
        wave = found.diagnostics["wave"][24:]
        weights = np.linalg.lstsq(np.c_[wave[1:-1], wave[:-2]], wave[2:], rcond=None)[0]
        rate = 2 * np.log(np.roots([1, *-weights])[0])
        np.testing.assert_allclose([rate.real, abs(rate.imag)], [-0.153359, 1.415662], atol=2e-5)

    def test_steps_pass_close_readings(self):
        """The field's energy is 1e-4 of what the distribution's size would give. The reference ends
        a step at each reading."""
        entries = VLASOV % ("16, 128", 0.01, 12) + ''',
            diagnostics = {every = 0.03, W = "mean(E^2)"}'''
        exact = solve(entries, "--steps 400 --scheme blanes_moan_srkn6b").diagnostics["W"]
        for tolerance in 1e-4, 1e-6:
            found = solve(entries, f"--tol {tolerance}")
            self.assertEqual((found.messages, found.summary["runs"]), ("", 2))
            self.assertLess(found.summary["steps"], 130)
            np.testing.assert_allclose(found.diagnostics["W"], exact, 0, tolerance * exact.max())

    def test_steps_pass_close_outputs(self):
        """A Gaussian turns about the origin."""
        found = self.meets('''domain = {{-8, 8}, {-8, 8}}, grid = {40, 40},
            equations = {"f_t = x*f_y - y*f_x"}, initial = "exp(-((x - 1)^2 + y^2)/2)",
            times = {every = 0.02, to = 3}''', 1e-6,
                           f=lambda x, y, t: np.exp(-np.abs(x + 1j * y - np.exp(-1j * t))**2 / 2))
        self.assertLess(found.summary["steps"], 75)

    def test_outputs_of_a_phase_that_outruns_them(self):
        """The flows are exact however fast it turns, and equal steps can miss whole turns."""
        for rate in 3, *range(290, 340, 4):
            found = self.meets(f'''domain = {{0, "2*pi"}}, grid = 8, initial = "exp(i*x)",
                equations = {{"u_t = i*u_xx + i*({rate} + abs(u)^2)*u"}},
                times = {{every = 0.02, to = 2}}''', 1e-4,
                               u=lambda x, t: np.exp(1j * (x + rate * t)))
            self.assertEqual(found.summary["runs"], 2)

    def test_nystrom_scheme_keeps_its_order(self):
        entries = VLASOV % ("64, 128", 0.5, 2)
        exact = solve(entries, "--steps 64 --scheme blanes_moan_srkn11b")
        self.assertNotIn("assumes", exact.messages)
        errors = [solve(entries, f"--steps {n} --scheme blanes_moan_srkn11b").error(f=exact["f"])
                  for n in (2, 4)]
        self.assertGreater(np.log2(errors[0] / errors[1]), 5.5)

    def test_two_velocities(self):
        """A second velocity that no force acts on leaves the first as it is."""
        plane = solve(VLASOV % ("16, 64", 0.01, 3), "--tol 1e-7")
        found = self.meets('''domain = {{0, "4*pi"}, {-8, 8}, {-8, 8}}, grid = {16, 64, 40},
            equations = {"E = dx(invlap(integral_y(integral_z(f))))",
                         "f_t = -y*f_x - E*f_y - 0.2*f_z"},
            initial = "(1 + 0.01*cos(x/2))*exp(-(y^2 + z^2)/2)/(2*pi)", times = {3}''', 1e-6,
                           f=lambda x, y, z, t: (np.repeat(plane["f"], 40) / np.sqrt(2 * np.pi)
                                                 * np.exp(-(z - 0.2 * t)**2 / 2)))
        self.assertIn("rkn", found.summary["scheme"])

    def test_kramers(self):
        """A Gaussian stays one, with the moments of the Ornstein-Uhlenbeck process."""
        for friction in 0, 0.5:
            drift, noise = np.array([[0, 1], [-1, -friction]]), np.diag([0, 0.2])
            both = expm(np.block([[-drift, noise], [0 * noise, drift.T]]))
            flow = both[2:, 2:].T
            covariance = flow @ flow.T + flow @ both[:2, 2:]
            self.meets(f'''domain = {{{{-9, 9}}, {{-9, 9}}}}, grid = {{64, 64}}, times = {{1}},
                equations = {{"f_t = -y*f_x + x*f_y + {friction}*dy(y*f) + 0.1*f_yy"}},
                initial = "exp(-((x - 1)^2 + y^2)/2)"''', 1e-6,
                       f=lambda x, y, t: gaussian(x, y, flow[:, 0], covariance))

    def test_wigner(self):
        """In a quartic well, the density of Wigner's function is that of Schroedinger's wave."""
        wave = solve('''domain = {-8, 8}, grid = 128, initial = "exp(-(x - 0.5)^2/2)/pi^0.25",
            equations = {"psi_t = i*psi_xx/2 - i*x^4/40*psi"}, times = {0.5}''', "--tol 1e-8")
        found = solve('''domain = {{-8, 8}, {-12, 12}}, grid = {128, 160}, times = {0.5},
            equations = {"f_t = -y*f_x + x^3/10*f_y - x/40*f_yyy"},
            initial = "exp(-(x - 0.5)^2 - y^2)/pi", outputs = {density = "integral_y(f)"}''',
                      "--tol 1e-6")
        self.assertIn("rkn", found.summary["scheme"])
        self.assertLess(found.error(density=np.repeat(abs(wave["psi"])**2, 160)), 3e-6)

    def test_shear(self):
        for ranks in 0, 3:
            found = self.meets('''domain = {{0, "2*pi"}, {0, "2*pi"}}, grid = {9, 50}, times = {2},
                equations = {"u_t = -sin(y)*u_x + 0.1*u_xx - u/2"}, initial = "cos(x)"''', 1e-10,
                               ranks=ranks,
                               u=lambda x, y, t: np.cos(x - t * np.sin(y)) * np.exp(-0.6 * t))
            self.assertLess(found.summary["steps"], 20)

    def test_rotating_condensate(self):
        """By Kohn's theorem a displaced Gaussian in a trap orbits rigidly, and the frame turns."""
        def exact(x, y, t):
            a, b = x * np.cos(t / 2) - y * np.sin(t / 2), x * np.sin(t / 2) + y * np.cos(t / 2)
            return np.exp(-((a - np.cos(t))**2 + b**2) / 2
                          - 1j * (t + a * np.sin(t) - np.sin(2 * t) / 4))

        for flags, ranks in ("", 0), ("--scheme ext6_abc", 2):
            self.meets('''domain = {{-8, 8}, {-8, 8}}, grid = {48, 48}, times = {1},
                equations = {"psi_t = i*lap(psi)/2 - i*(x^2 + y^2)/2*psi + (x*psi_y - y*psi_x)/2"},
                initial = "exp(-((x - 1)^2 + y^2)/2)"''', 1e-7, flags, ranks=ranks, psi=exact)

    def test_field_that_its_flow_changes_is_not_frozen(self):
        """The speed is the mean velocity, which grows as exp(t)."""
        self.meets('''domain = {{0, 1}, {-9, 11}}, grid = {4, 64}, times = {1},
            A = {"f_t = -integral_y(y*f)*f_y"}, B = {"f_t = -y*f_x"},
            initial = "exp(-(y - 0.5)^2/2)/sqrt(2*pi)"''', 1e-6, "--scheme strang",
                   f=lambda x, y, t: np.exp(-(y - 0.5 * np.exp(t))**2 / 2) / np.sqrt(2 * np.pi))

    def test_ranks_and_threads(self):
        entries = VLASOV % ("50, 350", 0.05, 2)
        alone = solve(entries, "--steps 8 --scheme strang --no-check --threads 1")
        for flags, ranks in ("--threads 2", 0), ("", 3):
            found = solve(entries, "--steps 8 --scheme strang --no-check " + flags, ranks=ranks)
            self.assertLess(found.error(f=alone["f"]), 1e-13)

    def test_symbol_that_takes_a_mean(self):
        typed = (VLASOV % ("16, 64", 0.01, 2)).replace("integral_y", "sum")
        found = solve(typed + ', symbols = {sum = "16*step(1e-9 - abs(ky))"}', "--tol 1e-6")
        self.assertIn("rkn", found.summary["scheme"])
        self.assertLess(found.error(f=solve(VLASOV % ("16, 64", 0.01, 2))["f"]), 3e-6)

    def test_means_between_walls(self):
        for ranks in 0, 2:
            found = self.meets('''domain = {{0, "pi"}, {0, "pi"}}, grid = {12, 10}, times = {0.5},
                equations = {"u_t = lap(u)"}, boundary = {all = "u = 0"}, initial = "sin(x)*sin(y)",
                outputs = {across = "integral_y(y*u)", along = "mean_x(u^2)"},
                diagnostics = {top = "maximum(integral_y(u))", all = "integral_x(mean_y(u))",
                               one = "at(mean_x(u), 0.3, 1)"}''', 1e-8, ranks=ranks,
                               across=lambda x, y, t: np.pi * np.sin(x) * np.exp(-2 * t),
                               along=lambda x, y, t: np.sin(y)**2 * np.exp(-4 * t) / 2)
            for name, exact in ("top", 2), ("all", 4 / np.pi), ("one", 2 / np.pi * np.sin(1)):
                self.assertAlmostEqual(found.diagnostics[name][-1], exact / np.e, 7)

    def test_jumps_along_either_axis(self):
        for ranks in 0, 2:
            self.meets('''domain = {{0, "2*pi"}, {0, "2*pi"}}, grid = {16, 16}, times = {1},
                equations = {"u_t = -u"}, initial = "2 + cos(x)*cos(y)",
                outputs = {a = "integral_y(step(1 - y)*u)", b = "mean_x(step(x - 5)*u)"}''', 1e-6,
                       ranks=ranks, a=lambda x, y, t: (2 + np.cos(x) * np.sin(1)) / np.e,
                       b=lambda x, y, t: (2 - (5 + np.sin(5) * np.cos(y) / 2) / np.pi) / np.e)

    def test_what_lies_between_the_points_of_an_axis(self):
        half = np.arccos(0.9995)  # of the band in which sin(y - 0.1) passes that level
        for formula, value in (("step(u - 0.9995)", 2 * half),
                               ("max(u - 0.9995, 0)", 2 * (np.sin(half) - 0.9995 * half)),
                               ("u*exp(-((y - 1)/1e-4)^2)", 1e-4 * np.sqrt(np.pi) * np.sin(0.9))):
            self.meets(f'''domain = {{{{0, 1}}, {{0, "2*pi"}}}}, grid = {{8, 32}}, times = {{1}},
                equations = {{"u_t = u_xx"}}, initial = "sin(y - 0.1)",
                outputs = {{a = "integral_y({formula})"}}''', 1e-5, a=value)

    def test_a_window_along_two_axes_of_three(self):
        self.meets('''domain = {{0, 1}, {0, "2*pi"}, {0, 1}}, grid = 8, times = {1},
            equations = {"u_t = -u"}, initial = "2 + cos(y)",
            outputs = {a = "integral_x(integral_z(u*step(0.03 - x)*step(z - 0.4)))"}''', 1e-6,
                   a=lambda x, y, z, t: 0.018 * (2 + np.cos(y)) / np.e)

    def test_missing_axis(self):
        self.refuses('domain = {0, 1}, equations = {"u_t = mean_y(u)"}, initial = 1, times = {1}',
                     "mean_y needs an axis y")


if __name__ == "__main__":
    unittest.main()
