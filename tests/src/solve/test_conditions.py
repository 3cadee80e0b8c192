"""Conditions that are nonlinear, mix fields, or have derivatives in time or along the face."""

import unittest

import numpy as np
from scipy.optimize import brentq
from solving import SolverTest, solve


class GeneralConditions(SolverTest):
    def test_a_saturating_wall_stays_short_of_its_pole(self):
        for rate, half, ramp in (100, 0.01, "1"), (3, 0.001, "(1 - exp(-t))"):
            at_wall = brentq(lambda u: 1 - u - rate * u / (half + u), 0, 1)
            self.meets("domain = {0, 1}, grid = 4, equations = {'u_t = u_xx'}, initial = 1,"
                       "boundary = {left = 'u = 1',"
                       f"right = 'u_x = -{rate}*{ramp}*u/({half} + u)'}},"
                       "times = {40}", 1e-3, u=lambda x, t: 1 + (at_wall - 1) * x)

    def test_a_radiating_slab_settles_on_a_line(self):
        s = brentq(lambda s: s**4 + s - 1, 0, 1)
        self.meets("""domain = {0, 1}, grid = 10, equations = {'u_t = u_xx'}, initial = 1,
            boundary = {left = 'u = 1', right = 'u_x = -u^4'}, times = {20}""",
                   1e-6, u=lambda x, t: 1 - (1 - s) * x)

    def test_a_pulse_leaves_through_absorbing_ends(self):
        self.meets("""domain = {-6, 6}, grid = 60, equations = {'u_tt = u_xx'},
            boundary = {left = 'u_t - u_x = 0', right = 'u_t + u_x = 0'},
            initial = {u = 'exp(-x^2)', u_t = 0}, times = {6, 12}""",
                   1e-6, u=lambda x, t: (np.exp(-(x - t)**2) + np.exp(-(x + t)**2)) / 2)

    def test_a_dashpot_reflects_a_quarter_of_the_energy(self):
        found = solve("""domain = {0, 1}, grid = 32, equations = {'u_tt = 4*u_xx'},
            boundary = {left = 'u = 0', right = 'u_t = -6*u_x'}, times = {0, 0.1, 1, 10},
            initial = {u = 'exp(-100*(x - 0.5)^2)', u_t = 0},
            diagnostics = {energy = 'integral(u_t^2 + 4*u_x^2)'}""", "--tol 1e-6")
        energy = found.diagnostics["energy"]
        np.testing.assert_allclose(energy[2:] / energy[0], [1 / 4, 1 / 4**10], rtol=1e-4)

    def test_a_mass_on_the_end_of_a_string(self):
        k = brentq(lambda k: k * np.tan(k) - 1, 0.1, 1.5)
        self.meets(f"""domain = {{0, 1}}, grid = 10, equations = {{'u_tt = u_xx'}},
            boundary = {{left = 'u = 0', right = 'u_tt = -u_x'}}, times = {{5}},
            initial = {{u = 'sin({k!r}*x)', u_t = 0}}""",
                   1e-7, u=lambda x, t: np.sin(k * x) * np.cos(k * t))

    def test_a_wave_that_leaves_comes_back_as_the_other(self):
        self.meets("""domain = {0, 1}, grid = 10, equations = {'a_t = -a_x', 'b_t = b_x'},
            boundary = {left = 'a = b', right = 'b = a'}, times = {1.3},
            initial = {a = 'sin(pi*x)', b = '-sin(pi*x)'}""",
                   1e-6, a=lambda x, t: np.sin(np.pi * (x - t)))

    def test_a_wall_with_a_heat_capacity(self):
        k = brentq(lambda k: k * np.tan(k) - 1, 0.1, 1.5)
        self.meets(f"""domain = {{0, 1}}, grid = 10, equations = {{'u_t = u_xx'}},
            boundary = {{left = 'u = 0', right = 'u_t + u_x = 0'}},
            initial = 'sin({k!r}*x)', times = {{1}}""",
                   1e-7, u=lambda x, t: np.sin(k * x) * np.exp(-k * k * t))

    def test_a_wall_whose_rate_disagrees_with_the_start(self):
        def cooled(x, t):
            m = (np.arange(100) + 0.5) * np.pi
            modes = np.cos(np.outer(x, m)) * np.exp(-np.outer(t, m**2))
            return np.exp(-t) * np.cos(x) / np.cos(1) - modes @ (2 * np.sin(m) / (m**3 - m))

        for wall, tolerance in (1, 1e-3), (0, 1e-6), (-7.3, 1e-9):
            self.meets(f"""domain = {{{wall - 1}, {wall}}}, grid = 10, equations = {{'c_t = c_xx'}},
                boundary = {{left = 'c_x = 0', right = 'c_t = -c'}},
                initial = 1, times = {{0.01, 1}}""",
                       tolerance, c=lambda x, t: cooled(x - wall + 1, t))

    def test_a_sphere_shares_its_solute_with_a_stirred_bath(self):
        self.meets("""domain = {0, 1}, grid = 10, equations = {'c_t = c_xx + 2*c_x/x'},
            boundary = {left = 'none', right = 'c_t = -3*c_x'},
            initial = 'step(x - 0.9)', times = {8}""", 1e-6, c=(1 + 1 - 0.9**3) / 2)

    def test_anisotropic_diffusion_keeps_its_mass(self):
        found = solve("""domain = {{0, 1}, {0, 1}}, grid = 20,
            equations = {'u_t = u_xx + u_yy + u_xy'},
            boundary = {left = 'u_x + u_y/2 = 0', right = 'u_x + u_y/2 = 0',
                        top = 'u_y + u_x/2 = 0', bottom = 'u_y + u_x/2 = 0'},
            initial = 'exp(-50*((x - 0.5)^2 + (y - 0.5)^2))', times = {0.3},
            diagnostics = {mass = 'integral(u)'}""", "--tol 1e-3")
        self.assertEqual((found.status, found.messages), (0, ""))
        self.assertLess(abs(found.diagnostics["mass"][-1] * 50 / np.pi - 1), 1e-4)

    def test_a_derivative_along_the_face(self):
        self.meets("""domain = {{0, 1}, {0, '2*pi'}}, grid = 8,
            equations = {'e = exp(x + t/2)*sin(y + x)',
                         'u_t = lap(u) + u_xy + e/2 - lap(e) - dx(e_y)'},
            boundary = {left = 'u_x + u_y/2 = e_x + e_y/2', right = 'u_x + u_y/2 = e_x + e_y/2'},
            initial = 'e', times = {0.5}""",
                   1e-7, u=lambda x, y, t: np.exp(x + t / 2) * np.sin(y + x))

    def test_two_fields_joined_at_a_wall(self):
        """One rod of length 2, folded in the middle."""
        self.meets("""domain = {0, 1}, grid = 10, equations = {'u_t = u_xx', 'v_t = v_xx'},
            boundary = {left = {'u = 0', 'v = 0'}, right = {'u = v', 'u_x + v_x = 0'}},
            initial = {u = 'sin(pi*x/2) + sin(pi*x)', v = 'sin(pi*x/2) - sin(pi*x)'},
            times = {0.1}""", 1e-6,
                   u=lambda x, t: np.sin(np.pi * x / 2) * np.exp(-np.pi**2 * t / 4)
                   + np.sin(np.pi * x) * np.exp(-np.pi**2 * t))

    def test_manufactured_conditions(self):
        laws = ["U_x + A*U^4", "(1 + A*U^2)*U_x", "U_x + A*U*V - V", "U + A*U^3",
                "U_x + A*U_x^3 + U",
                "exp(A*U)*U_x + V_x/4", "U_x + A*U/(1 + U^2) + integral(V)"]
        random = np.random.default_rng(30)
        for law in 2 * laws:
            a, b, c, strength = (round(value, 3) for value in random.uniform(0.3, 1.5, 4))
            tolerance = 10.0**-random.integers(4, 9)
            law = law.replace("A", str(strength))
            condition = " = ".join(law.replace("U", u).replace("V", v) for u, v in ("uv", "ef"))
            with self.subTest(condition=condition, a=a, b=b, c=c, tolerance=tolerance):
                self.meets(f"""domain = {{0, 1}}, grid = 12,
                    equations = {{'e = 1 + exp(-{a}*t)*sin({b}*x + 1)', 'f = cos({c}*x + t)',
                                  'u_t = u_xx - e_xx - {a}*(e - 1) + v - f',
                                  'v_t = v_xx - f_xx - sin({c}*x + t)'}},
                    boundary = {{left = {{'u = e', 'v_x = f_x'}},
                                 right = {{'{condition}', 'v = f'}}}},
                    initial = {{u = 'e', v = 'f'}}, times = {{0.3, 1}}""", tolerance,
                           u=lambda x, t: 1 + np.exp(-a * t) * np.sin(b * x + 1),
                           v=lambda x, t: np.cos(c * x + t))

    def test_bad_conditions_are_named(self):
        heat = "domain = {0, 1}, grid = 8, equations = {'u_t = u_xx'}, initial = 1, times = {1}, "
        self.refuses(heat + "boundary = {left = 'u = 1', right = {'u = 1', 'u_x = -u^4'}}",
                     "too many conditions for u on the right face")
        self.refuses(heat + "boundary = {left = 'u = 1', right = 'integral(u) = 1'}",
                     "right face must set a field there")
        self.refuses(heat.replace("u_xx", "-u_x")
                     + "boundary = {left = 'u_t = -u', right = 'none'}",
                     "left face sets the rate of u alone")
        self.refuses(heat.replace("{0, 1}", "{{0, 1}, {0, 1}}").replace("u_xx", "lap(u)")
                     + "boundary = {left = 'u = 1', right = 'u_t = -u'}",
                     "right face sets the rate of u alone")
        found = solve(heat + "boundary = {left = 'u = 1', right = 'u^2 = -1'}")
        self.assertIn("meets its condition on the right face", found.messages)


if __name__ == "__main__":
    unittest.main()
