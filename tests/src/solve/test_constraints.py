"""Potentials and stream functions, and the meaning of invlap between walls."""

import unittest

import numpy as np
from scipy.integrate import solve_bvp
from solving import SolverTest, solve

LINE = "domain = {0, 1}, grid = 10, times = {1}, "
POROUS = """domain = {{0, 1}, {0, 1}}, grid = 32, initial = '1 - x', times = {1},
    diagnostics = {Nu = '1 + mean(-psi_y*T)'}, """


class InverseLaplacian(SolverTest):
    def test_it_has_zero_data_however_its_argument_is_spelt(self):
        self.meets(LINE + """equations = {'u_t = u_xx'}, initial = '1 - x',
            boundary = {left = 'u = 1', right = 'u = 0'},
            outputs = {a = 'invlap(u_x)', b = 'invlap(-u_x^2)', c = '1 + invlap(u_xx)',
                       d = 'invlap(x)'}""", 1e-8,
                   a=lambda x, t: x * (1 - x) / 2, b=lambda x, t: x * (1 - x) / 2,
                   c=lambda x, t: 1 + 0 * x, d=lambda x, t: (x**3 - x) / 6)

    def test_it_vanishes_where_a_slope_makes_its_argument_odd(self):
        """The first is Horton, Rogers and Lapwood's mode, between insulated sides."""
        self.meets("""domain = {{0, 1}, {0, 1}}, grid = 8, times = {0.1},
            equations = {'psi = -invlap(50*T_x)', 'T_t = lap(T) - psi_x'},
            boundary = {all = 'T = 0', left = 'T_x = 0', right = 'T_x = 0'},
            initial = 'cos(pi*x)*sin(pi*y)'""", 1e-7, T=lambda x, y, t:
                   np.cos(np.pi * x) * np.sin(np.pi * y) * np.exp((25 - 2 * np.pi**2) * t))
        self.meets(LINE + """equations = {'u_t = 0.1*u_xx + dx(invlap(u_x))'},
            initial = 'cos(pi*x)', boundary = {all = 'u_x = 0'}""", 1e-7,
                   u=lambda x, t: np.cos(np.pi * x) * np.exp((1 - np.pi**2 / 10) * t))

    def test_explain_states_its_meaning(self):
        found = self.explanation(LINE + """equations = {'u_t = u_xx + invlap(u)'}, initial = 0,
            boundary = {left = 'u = 0', right = 'u_x = 0'}""")
        self.assertIn("phi = 0 on the left face, phi_x = 0 on the right face", found)

    def test_it_is_refused_where_the_problem_does_not_fix_it(self):
        self.refuses(LINE + """boundary = {all = {'p = 1', 'n_x = 0'}}, initial = {p = 1, n = 1},
            equations = {'phi = -invlap(p - n)', 'p_t = p_xx + dx(p*phi_x)',
                         'n_t = n_xx - dx(n*phi_x)'}""", "p and n", "left face", "`constraints`")
        self.refuses(POROUS + """boundary = {left = 'T = 1', right = 'T = 0', all = 'T_y = 0'},
            equations = {'psi = invlap(100*T_x)', 'T_t = psi_y*T_x - psi_x*T_y + lap(T)'}""",
                     "`constraints`")
        self.refuses("""domain = {{0, 2}, {0, 1}}, grid = 8, times = {1}, initial = {u = 0, v = 0},
            equations = {'p = invlap(dx(-u*u_x - v*u_y) + dy(-u*v_x - v*v_y))',
                         'u_t = -u*u_x - v*u_y - p_x + lap(u)',
                         'v_t = -u*v_x - v*v_y - p_y + lap(v)'},
            boundary = {bottom = {'u = 0', 'v = 0'}, top = {'u = 0', 'v = 0'}}""",
                     "pressure", "constraints")

    def test_it_takes_no_conditions_of_its_own(self):
        self.refuses("""domain = {{0, 1}, {0, 1}}, grid = 8, initial = 0, times = {1},
            equations = {'psi = -invlap(w)', 'w_t = psi_x*w_y - psi_y*w_x + lap(w)'},
            boundary = {all = 'psi = 0', top = {'psi = 0', 'psi_y = 1'}}""",
                     "left face", "`constraints`", "no-slip")

    def test_a_blocking_electrode_keeps_its_mass(self):
        found = solve("""domain = {0, 1}, grid = 50, initial = '1 + 0.5*cos(pi*x)', times = {0.1},
            equations = {'phi = -invlap(n)', 'n_t = n_xx + dx(n*phi_x)'},
            boundary = {all = 'n_x + n*phi_x = 0'}, diagnostics = {mass = 'integral(n)'}""")
        self.assertEqual((found.status, found.messages), (0, ""))
        self.assertAlmostEqual(found.diagnostics["mass"][-1], 1, 10)


class Potentials(SolverTest):
    def solves(self, equation, left, right, tolerance, exact):
        self.meets(LINE + "equations = {'c_t = -c'}, initial = 1,"
                   f"constraints = {{f = '{equation}'}},"
                   f"boundary = {{left = '{left}', right = '{right}'}}", tolerance, f=exact)

    def test_a_saturating_sink_stays_short_of_its_pole(self):
        for rate in 3, 10:
            x = np.linspace(0, 1, 200)
            known = solve_bvp(lambda x, f: [f[1], rate * f[0] / (0.1 + abs(f[0]))],
                              lambda a, b: [a[1], b[0] - 1], x, [x**4, 4 * x**3], tol=1e-8)
            self.assertTrue(known.success)
            self.solves(f"f_xx = {rate}*f/(0.1 + f)", "f_x = 0", "f = 1", 1e-4,
                        lambda x, t: known.sol(x)[0])

    def test_a_first_guess_that_leads_nowhere(self):
        self.solves("f_xx = -1000", "f_x = 0", "f_x = -5.67e-8*f^4", 1e-8,
                    lambda x, t: (1000 / 5.67e-8)**0.25 + 500 * (1 - x * x))
        end = max(np.roots([1, -3, 0, -1]).real)
        self.solves("dx(f^2*f_x) = 0", "f = 1", "f_x = 1", 1e-6,
                    lambda x, t: (1 + 3 * end**2 * x)**(1 / 3))

    def test_a_neutral_plasma_stays_so(self):
        found = self.meets(LINE + """initial = {p = 1, n = 1},
            constraints = {phi = 'phi_xx = n - p'},
            equations = {'p_t = p_xx + dx(p*phi_x)', 'n_t = n_xx - dx(n*phi_x)'},
            boundary = {all = {'p = 1', 'n_x = 0', 'phi = 0'}}""", 1e-6, p=1, n=1)
        self.assertLess(np.max(np.abs(found["phi"])), 1e-8)

    def test_ions_between_blocking_electrodes_reach_boltzmann_s_distribution(self):
        found = solve("""domain = {-1, 1}, grid = 40, times = {12}, initial = {p = 1, n = 1},
            equations = {'p_t = dx(p_x + p*phi_x)', 'n_t = dx(n_x - n*phi_x)'},
            constraints = {phi = '0.1*phi_xx = n - p'}, diagnostics = {mass = 'mean(p)'},
            boundary = {all = {'p_x + p*phi_x = 0', 'n_x - n*phi_x = 0', 'phi = x*tanh(10*t)'}}""")
        self.assertEqual((found.status, found.messages), (0, ""))
        self.assertLess(np.ptp(np.log(found["p"]) + found["phi"]), 1e-5)
        self.assertAlmostEqual(found["phi"][-1], 1, 9)
        self.assertAlmostEqual(found.diagnostics["mass"][-1], 1, 7)

    def test_a_porous_cavity_has_the_published_nusselt_number(self):
        found = solve(POROUS + """constraints = {psi = 'lap(psi) = 100*T_x'},
            equations = {'T_t = psi_y*T_x - psi_x*T_y + lap(T)'},
            boundary = {left = {'T = 1', 'psi = 0'}, right = {'T = 0', 'psi = 0'},
                        all = {'T_y = 0', 'psi = 0'}}""", "--tol 1e-4")
        self.assertEqual((found.status, found.messages), (0, ""))
        self.assertAlmostEqual(found.diagnostics["Nu"][-1], 3.11, 2)

    def test_manufactured_constraints(self):
        """The potential g drives u, which is e only if g is right."""
        operators = ["lap(G)", "lap(G) - 3*G", "dx((2 + sin(2*pi*x))*G_x) + YY", "lap(G) - sinh(G)",
                     "dx((1 + U^2)*G_x) + YY", "lap(G) + G_x - U^2*G"]
        conditions = ["G", "G_x", "G_x + S*G", "G_x + S*G^3", "G - U^2/4"]
        random = np.random.default_rng(30)
        for number in range(24):
            dims, is_periodic = 1 + number % 2, number % 8 >= 6
            operator = operators[number // 2 % 6].replace("YY", "G_yy" if dims == 2 else "0")
            a, b = (round(value, 3) for value in random.uniform(0.5, 2, 2))
            k, tolerance = 2 * np.pi if is_periodic else b, 10.0**-random.integers(4, 8)

            def manufactured(text):
                return " = ".join(text.replace("G", g).replace("U", u) for g, u in ("gu", "fe"))

            left = manufactured("G")
            right = manufactured(random.choice(conditions).replace("S", "2"))
            walls = f"left = {{'u = e', '{left}'}}, right = {{'u_x = e_x', '{right}'}}"
            across = "*cos(y)" if dims == 2 else ""
            entries = f"""domain = {{{{0, 1}}{", {0, '2*pi'}" * (dims - 1)}}}, grid = 24,
                equations = {{'e = exp(-t)*cos({k!r}*x){across}',
                              'f = sin({k!r}*x + {a}*t){across}',
                              'u_t = lap(u) - lap(e) - e + g - f'}},
                constraints = {{g = '{manufactured(operator + " + U")}'}},
                boundary = {"'periodic'" if is_periodic else "{" + walls + "}"},
                initial = 'e', times = {{0.2}}"""
            with self.subTest(entries=entries, tolerance=tolerance):
                self.meets(entries, tolerance,
                           u=lambda x, *r: np.exp(-r[-1]) * np.cos(k * x)
                           * np.cos(r[0] * (dims - 1)),
                           g=lambda x, *r: np.sin(k * x + a * r[-1]) * np.cos(r[0] * (dims - 1)))

    def test_other_kinds_of_constraint(self):
        still = LINE + "equations = {'u_t = -u'}, initial = 'exp(1)', "
        for equation, walls, exact in [
            ("g_xx = u*(x - 0.5)", "all = 'g_x = 0'", lambda x: x**3 / 6 - x**2 / 4 + 1 / 24),
            ("g_x = u*cos(x)", "left = 'g = 1', right = 'none'", lambda x: 1 + np.sin(x)),
            ("g_xxxx = 24*u", "all = {'g = 0', 'g_x = 0'}", lambda x: (x * (1 - x))**2),
            ("g_xx + 2*g_x/x = 6*u", "left = 'none', right = 'g = 1'", lambda x: x**2),
            ("g^3 + g = u*(x^3 + x)", "all = 'none'", lambda x: x),
            ("dx(g*g_x) = 0", "left = 'g = u', right = 'g = 2'", lambda x: np.sqrt(1 + 3 * x)),
            ("(1 + x)*g = u", "all = 'none'", lambda x: 1 / (1 + x)),
            ("dx((1 + step(x - 0.5))*g_x) = 0", "left = 'g = 0', right = 'g = 3*u'",
             lambda x: np.minimum(4 * x, 1 + 2 * x)),
        ]:
            with self.subTest(equation):
                self.meets(still + f"constraints = {{g = '{equation}'}}, boundary = {{{walls}}}",
                           1e-7, g=lambda x, t: exact(x))

    def test_the_grid_is_refined_for_a_layer_that_only_the_potential_has(self):
        """Gouy and Chapman's double layer."""
        self.meets("""domain = {0, 1}, grid = 200, times = {1}, equations = {'u_t = 1'},
            initial = 0,
            constraints = {g = 'g_xx = 400*sinh(g)'},
            boundary = {left = 'g = 4*u', right = 'g = 0'}""",
                   1e-6, g=lambda x, t: 4 * np.arctanh(np.tanh(1) * np.exp(-20 * x)))

    def test_an_axis_along_which_nothing_varies_is_left_out(self):
        plane = """domain = {{0, '2*pi'}, {0, 1}}, grid = 16, times = {1}, equations = {'f_t = -f'},
            initial = 'cos(x)*(1 + sin(2*pi*y))', """
        for walls in "", "boundary = {bottom = 'none', top = 'none'}":
            self.meets(plane + "constraints = {g = 'g_xx = integral_y(f)'}, " + walls, 1e-7,
                       g=lambda x, y, t: -np.cos(x) * np.exp(-t))
            self.refuses(plane + "constraints = {g = 'g_xx = f'}, " + walls, "does not fix g")

    def test_a_solution_that_is_lost_at_a_fold_ends_the_run(self):
        """Bratu's problem has none past 3.51."""
        found = solve("""domain = {0, 1}, grid = 8, equations = {'u_t = 1'}, initial = 0,
            constraints = {g = 'g_xx + u*exp(g) = 0'}, boundary = {all = 'g = 0'},
            times = {1, 4}""")
        self.assertNotEqual(found.status, 0)
        self.assertIn("no solution of the constraint for g was found at t = 4", found.messages)

    def test_bad_constraints_are_named(self):
        def refuses(constraints, walls, *words, initial="1"):
            self.refuses(LINE + f"""equations = {{'u_t = g - u'}}, initial = {initial},
                constraints = {{{constraints}}}, boundary = {walls}""", *words)

        refuses("g = 'g_xx = u'", "{left = 'g = 0', right = 'none'}",
                "few conditions for g on the right")
        refuses("g = 'g_xx = u'", "{all = {'g = 0', 'g_x = 0'}}",
                "many conditions for g on the left")
        refuses("g = 'g_xx = u'", "{all = 'g_x = 0'}", "data for g are incompatible")
        refuses("g = 'g_xx = u'", "'periodic'", "data for g are incompatible")
        for walls in "'periodic'", "{all = 'g_x = 0'}":
            refuses("g = 'g_xx = u - 1'", walls, "data for g are incompatible at t = 1")
        refuses("g = 'g_xx = u'", "{left = 'g_x = 0'}", "right face", "condition for g")
        refuses("g = 'g = u'", "{all = 'g = 0'}", "g has no derivative", "left face")
        refuses("g = 'g_xx + 4*pi^2*g = u'", "'periodic'", "does not fix g")
        refuses("g = 'g_xx + pi^2*g = u'", "{all = 'g = 0'}", "does not fix g")
        refuses("g = 'u_x = 0'", "'periodic'", "does not fix g")
        refuses("g = 'g_xx'", "'periodic'", "must be an equation")
        refuses("g = 'g_xx = h', h = 'h_xx = g'", "'periodic'", "g and h need each other")
        refuses("g = 'g = u'", "'periodic'", "`initial` gives g", initial="{u = 1, g = 1}")
        refuses("g = 'g = u'", "'periodic'", "initial value of u uses g", initial="'g'")
        refuses("u = 'u = 1'", "'periodic'", "u is both")


if __name__ == "__main__":
    unittest.main()
