"""Systems of conservation laws, against exact solutions."""

import tempfile
import unittest

import numpy as np
import riemann
from solving import SolverTest, solve

EULER = '''"u = m/r", "p = 0.4*(E - m*u/2)",
           "r_t = -m_x", "m_t = -dx(m*u + p)", "E_t = -dx((E + p)*u)"'''
WATER = 'equations = {"h_t = -q_x", "q_t = -dx(q^2/h + 9.81*h^2/2)"}'
SOD = (1, 0, 1), (0.125, 0, 0.1)


def conserved(r, u, p):
    return r, r * u, p / 0.4 + r * u**2 / 2


def tube(left, right, end, faces='all = "m = 0"', equations=EULER):
    initial = ", ".join(f'{name} = "{b} + {a - b}*step(0.5 - x)"'
                        for name, a, b in zip("rmE", conserved(*left), conserved(*right)))
    return f'''domain = {{0, 1}}, grid = 400, equations = {{{equations}}}, boundary = {{{faces}}},
        initial = {{{initial}}}, times = {{{end}}},
        diagnostics = {{every = {end / 2}, mass = "integral(r)", energy = "integral(E)"}}'''


def box(dims, cells, faces, initial, end):
    axes = "xyz"[:dims]
    rates = ["r_t = " + "".join(f" - m{a}_{a}" for a in axes),
             "E_t = " + "".join(f" - d{a}((E + p)*m{a}/r)" for a in axes),
             "p = 0.4*(E - (" + " + ".join(f"m{a}^2" for a in axes) + ")/(2*r))"]
    rates += [f"m{b}_t = -d{b}(p)" + "".join(f" - d{a}(m{a}*m{b}/r)" for a in axes) for b in axes]
    return f'''domain = {{{"{0, 1}, " * dims}}}, grid = {{{cells}}}, boundary = {{{faces}}},
        equations = {{{", ".join(map(repr, rates))}}}, times = {{{end}}},
        initial = {{{initial}, {", ".join(f"m{a} = 0" for a in axes)}}},
        diagnostics = {{every = {end / 4}, mass = "integral(r)", energy = "integral(E)"}}'''


def mean_error(found, **exact):
    return max(np.mean(abs(found[name] - known)) / abs(known).max()
               for name, known in exact.items())


def gas_error(found, left, right, end, axis="x", momentum="m"):
    exact = conserved(*riemann.gas(left, right, (found[axis] - 0.5) / end))
    return mean_error(found, **dict(zip(("r", momentum, "E"), exact)))


def front(found, name, level):
    """The last place where the field falls through this level, at each time."""
    return [found["x"][(found["t"] == t) & (found[name] > level)].max()
            for t in np.unique(found["t"])]


class Shocks(SolverTest):
    def solves(self, entries, flags, **options):
        found = solve(entries, flags, **options)
        self.assertEqual(found.status, 0, found.messages)
        return found

    def assert_conserves(self, found, first_row=0):
        for name in found.summary["diagnostics"]:
            history = found.diagnostics[name][first_row:]
            self.assertLess(np.ptp(history), 1e-12 * history[0], name)

    def assert_mean(self, found, error, tolerance):
        self.assertLess(error, tolerance)
        self.assertLess(found.summary["mean_error"], tolerance)
        self.assertLess(error, 3 * found.summary["mean_error"])
        self.assertGreater(error, found.summary["mean_error"] / 10)

    def test_sod(self):
        _, u, p = riemann.gas(*SOD, np.array([1.0]))
        np.testing.assert_allclose([p[0], u[0]], [0.30313, 0.92745], atol=1e-5)
        for tolerance in 1e-2, 2e-3:
            found = self.solves(tube(*SOD, 0.2), f"--tol {tolerance}")
            self.assert_mean(found, gas_error(found, *SOD, 0.2), tolerance)
            self.assert_conserves(found)
            self.assertIn("has a shock", found.messages)
            self.assertGreater(found.summary["error_estimate"], 10 * found.summary["mean_error"])

    def test_dam_break(self):
        for bed in 1, 1e-3, 0:
            found = self.solves(f'''domain = {{-1, 1}}, grid = 400, {WATER}, times = {{0.1}},
                boundary = {{all = "q = 0"}}, initial = {{h = "{bed} + step(-x)", q = 0}},
                diagnostics = {{every = 0.05, volume = "integral(h)"}}''', "--tol 3e-3")
            h, q = riemann.dam_break(bed + 1, bed, found["x"] / 0.1)
            self.assert_mean(found, mean_error(found, h=h, q=q), 3e-3)
            self.assert_conserves(found)
            self.assertGreaterEqual(found["h"].min(), 0)

    def test_moving_shore(self):
        """Thacker's water sloshes in a parabolic bowl, with a plane surface."""
        found = self.solves('''domain = {-2, 2}, grid = 400, boundary = {all = "q = 0"},
            times = {2},
            equations = {"h_t = -q_x", "q_t = -dx(q^2/h + h^2/2) - h*x"},
            initial = {h = "max(0, 1 - (x - 0.3)^2)/2", q = 0}''', "--tol 3e-3")
        h = np.maximum(0, 1 - (found["x"] - 0.3 * np.cos(2))**2) / 2
        self.assertLess(mean_error(found, h=h, q=-0.3 * np.sin(2) * h), 3e-3)
        self.assertGreaterEqual(found["h"].min(), 0)

    def test_friction_on_a_dry_bed(self):
        found = self.solves('''domain = {-1, 1}, grid = 400, boundary = {all = "q = 0"},
            equations = {"h_t = -q_x", "q_t = -dx(q^2/h + 9.81*h^2/2) - 0.01*q*abs(q)/h^(7/3)"},
            initial = {h = "step(-x)", q = 0}, times = {0.1},
            diagnostics = {every = 0.05, volume = "integral(h)"}''', "--no-check")
        self.assert_conserves(found)
        self.assertTrue(0.2 < front(found, "h", 1e-3)[0] < 0.5)

    def test_still_water_on_an_open_slope(self):
        """The slope's force balances the pressure, so the entering waves must feel neither."""
        found = self.solves('''domain = {0, 1}, grid = 400, boundary = {all = "none"}, times = {1},
            equations = {"h_t = -q_x", "q_t = -dx(q^2/h + h^2/2) + h/5"},
            initial = {h = "1 + x/5", q = 0}''', "--no-check")
        self.assertLess(abs(found["q"]).max(), 1e-9)

    def test_pressure_stays_positive(self):
        for left, right, end in [((1, -2, 0.4), (1, 2, 0.4), 0.15),
                                 ((1, 0, 1e5), (1e-3, 0, 1e-5), 2e-4),
                                 ((1, 10, 1e-4), (1, -10, 1e-4), 0.05)]:
            found = self.solves(tube(left, right, end, 'all = "none"'), "--no-check")
            self.assertLess(gas_error(found, left, right, end), 0.02)
            self.assertGreater(found["r"].min(), 0)
            self.assertGreater((found["E"] - found["m"]**2 / (2 * found["r"])).min(), 0)

    def test_walls_conserve_through_reflections(self):
        self.assert_conserves(self.solves(tube(*SOD, 1.0), "--no-check"))

    def test_shock_leaves_by_an_open_face(self):
        found = self.solves(tube(*SOD, 0.4, 'all = "none"'), "--no-check")
        self.assertLess(gas_error(found, *SOD, 0.4), 5e-3)

    def test_water_runs_over_a_dry_open_face(self):
        """The flow that leaves is faster than its waves, so a longer domain has the same."""
        entries = '''domain = {{0, %d}, {0, 2}}, grid = {%d, 45}, times = {0.2},
            equations = {"h_t = -dx(a) - dy(b)", "a_t = -dx(a^2/h + h^2/2) - dy(a*b/h)",
                         "b_t = -dx(a*b/h) - dy(b^2/h + h^2/2)"},
            boundary = {left = "a = 0", right = "none", bottom = "b = 0", top = "b = 0"},
            initial = {h = "step(0.1 - (x - 0.5)^2 - (y - 0.5)^2)", a = 0, b = 0}'''
        short, long = (self.solves(entries % (n, 62 * n), "--no-check") for n in (1, 2))
        self.assertGreaterEqual(short["h"].min(), 0)
        self.assertGreater(short["h"][short["x"] == 1].max(), 0.02)
        self.assertLess(mean_error(short, h=long["h"][long["x"] < 1.001]), 5e-3)

    def test_pulse_that_has_left_is_not_chaos(self):
        found = self.solves(f'''domain = {{0, 1}}, grid = 100, {WATER}, boundary = {{all = "none"}},
            initial = {{h = "1 + 0.1*exp(-200*(x - 0.5)^2)", q = 0}}, times = {{0.4}}''',
                            "--tol 1e-3")
        self.assertIn("q is only", found.messages)
        self.assertNotIn("chaotic", found.messages)

    def test_step_in_the_bed_has_no_error_estimate(self):
        """All grids agree on a current in this still lake. A corner does no such harm."""
        entries = '''domain = {0, 1}, grid = 100, boundary = {all = "none"}, times = {0.1},
            equations = {"b = %s", "h_t = -q_x", "q_t = -dx(q^2/h + h^2/2) - h*dx(b)"},
            initial = {h = "1 - %s", q = 0}'''
        for bed, has_step in ("step(x - 0.5)/2", True), ("max(x - 0.5, 0)", False):
            found = self.solves(entries % (bed, bed), "--tol 0.1")
            self.assertEqual("derivative of a jump" in found.messages, has_step)
            self.assertEqual(found.summary["error_estimate"] is None, has_step)

    def test_speeds_that_are_real_only_along_the_axes(self):
        self.refuses('''domain = {{0, 1}, {0, 1}}, times = {0.1},
            equations = {"p_t = -v_x - v_y", "v_t = -p_x - p_y/4"},
            initial = {p = "step(x - y)", v = 0}''', "not hyperbolic", "along (")

    def test_piston(self):
        """Only the discharge is given, and the outgoing wave supplies the depth behind the bore."""
        speed = np.sqrt(9.81 * 1.5 * 2.5 / 2)
        found = self.solves(f'''domain = {{0, 1}}, grid = 400, {WATER}, initial = {{h = 1, q = 0}},
            boundary = {{left = "q = {0.5 * speed}", right = "none"}}, times = {{0.15}}''',
                            "--no-check")
        behind = found["x"] < 0.15 * speed
        self.assertLess(mean_error(found, h=1 + 0.5 * behind, q=0.5 * speed * behind), 0.01)
        self.assertAlmostEqual(found["h"][0], 1.5, 3)

    def test_conditions_on_velocity_and_pressure(self):
        """The gas beyond Sod's contact, driven by its own velocity or by its own pressure."""
        r, u, p = riemann.gas(*SOD, np.array([1.0]))[:, 0]
        for condition in f"u = {u}", f"p = {p}":
            faces = f'left = {{"{condition}", "r = {r}"}}, right = "u = 0"'
            found = self.solves(tube((r, u, p), SOD[1], 0.2, faces), "--no-check")
            self.assertLess(gas_error(found, (r, u, p), SOD[1], 0.2), 5e-3)
        found = self.solves(tube(SOD[0], (0.5, 0, 1), 0.3, 'left = "p = 0.7", right = "none"'),
                            "--no-check")
        self.assertAlmostEqual(found["r"][10], 0.7**(1 / 1.4), 2)

    def test_order_of_a_smooth_wave(self):
        """A simple wave of the water, between open faces that it never reaches."""
        def depth(x):
            return 1 + 0.1 * np.exp(-(x / 0.5)**2)

        errors = []
        for cells in 800, 1600:
            found = self.solves(f'''domain = {{-4, 5}}, grid = {cells}, times = {{1}},
                equations = {{"h_t = -q_x", "q_t = -dx(q^2/h + h^2/2)"}},
                boundary = {{all = "none"}},
                initial = {{h = "1 + 0.1*exp(-(x/0.5)^2)", q = "2*h*(sqrt(h) - 1)"}}''',
                                f"--steps {cells}")
            foot = found["x"]
            for _ in range(50):
                foot = found["x"] - (3 * np.sqrt(depth(foot)) - 2)
            errors.append(np.mean(abs(found["h"] - depth(foot))))
        self.assertAlmostEqual(np.log2(errors[0] / errors[1]), 5, delta=0.15)

    def test_smooth_flow_stays_spectral(self):
        found = self.meets(f'''domain = {{0, 1}}, grid = 32, equations = {{{EULER}}},
            times = {{0.5}},
            initial = {{r = "1 + sin(2*pi*x)/5", m = "r", E = "2.5 + r/2"}}''', 1e-8,
                           r=lambda x, t: 1 + np.sin(2 * np.pi * (x - t)) / 5)
        self.assertNotIn("mean_error", found.summary)

    def test_smooth_flow_that_breaks(self):
        found = self.solves(f'''domain = {{0, 1}}, grid = 200, {WATER}, times = {{0, 0.5}},
            initial = {{h = "1 + sin(2*pi*x)/2", q = 0}},
            diagnostics = {{volume = "integral(h)"}}''',
                            "--tol 1e-2")
        self.assertEqual(found.summary["scheme"], "weno")
        self.assert_conserves(found)

    def detonation(self, rate, flags):
        """Burnt gas in the Chapman-Jouguet state lights the rest, in which p = r = 1."""
        heat = 5
        speed = np.sqrt(1.4 + 0.48 * heat) + np.sqrt(0.48 * heat)
        p = (1 + speed**2) / 2.4
        r = 2.4 * speed**2 / (1.4 * (1 + speed**2))
        _, m, energy = conserved(r, speed * (1 - 1 / r), p)
        return speed, self.solves(f'''domain = {{0, 1}}, grid = 400, boundary = {{all = "none"}},
            equations = {{"u = m/r", "p = 0.4*(E - m*u/2 - {heat}*z)", "burnt = step(0.1 - x)",
                "r_t = -m_x", "m_t = -dx(m*u + p)", "E_t = -dx((E + p)*u)",
                "z_t = -dx(z*u) - {rate}*z*(1 + tanh(100*(p/r - 1.2)))/2"}},
            initial = {{r = "1 + {r - 1}*burnt", m = "{m}*burnt", z = "1 - burnt",
                       E = "{energy}*burnt + {2.5 + heat}*(1 - burnt)"}}, times = {{0.12, 0.22}}''',
                                  flags)

    def test_detonation(self):
        for flags in "--tol 3e-2", "--tol 3e-2 --scheme strang":
            speed, found = self.detonation(200, flags)
            first, last = front(found, "r", 1.3)
            self.assertAlmostEqual((last - first) / 0.1 / speed, 1, delta=0.015)
            self.assertNotIn("stiff", found.messages)
            self.assertGreater(found["z"].min(), -1e-9)

    def test_stiff_source_is_caught(self):
        """LeVeque and Yee's front moves at speed 1, but on a coarse grid it sticks."""
        entries = '''domain = {0, 1}, grid = 100, boundary = {left = "u = 1", right = "none"},
            equations = {"u_t = -u_x - %g*u*(u - 1)*(u - 0.5)"}, initial = "step(0.3 - x)",
            times = {%g}'''
        found = self.solves(entries % (3e3, 0.3), "--tol 1e-2")
        self.assertAlmostEqual(front(found, "u", 0.5)[0], 0.6, delta=0.011)
        self.assertNotIn("stiff", found.messages)
        for rate, flags in (3e5, "--tol 1e-2"), (1e4, "--no-check"), (1e6, "--no-check"):
            found = self.solves(entries % (rate, 0.05), flags)  # so short that the span sets steps
            self.assertIn("wrong speed", found.messages)
            self.assertIsNone(found.summary["error_estimate"])

    def test_viscous_shock(self):
        """In the p-system with p = 1/v and viscosity, it travels at the Rankine-Hugoniot speed."""
        for flags in "", "--scheme strang":
            found = self.solves('''domain = {-2, 1}, grid = 600, times = {0.5},
                equations = {"v_t = u_x", "u_t = -dx(1/v) + 0.02*u_xx"},
                boundary = {left = "u = sqrt(0.5)", right = "u = 0"},
                initial = {v = "1 - step(-x)/2", u = "sqrt(0.5)*step(-x)"}''',
                                "--no-check " + flags)
            self.assertAlmostEqual(np.trapz(found["u"], found["x"]), np.sqrt(2) + 0.5, 5)
            self.assertAlmostEqual(front(found, "u", np.sqrt(0.125))[0], np.sqrt(0.5), delta=0.02)

    def test_smooth_flow_between_open_faces(self):
        found = self.solves('''domain = {-6, 6}, grid = 400, boundary = {all = "none"}, times = {1},
            equations = {"a_t = -a_x", "b_t = -b_x + a"},
            initial = {a = "exp(-4*x^2)", b = 0}''', "--tol 1e-5")
        self.assertLess(found.error(b=lambda x, t: np.exp(-4 * (x - t)**2)), 3e-5)

    def test_own_split(self):
        """Friction of a uniform stream is exact, until waves from either side reach it."""
        found = self.solves('''domain = {0, 1}, grid = 400, boundary = {all = "none"},
            A = {"h_t = -q_x", "q_t = -dx(q^2/h + h^2/2)"}, B = {"q_t = -2*q"},
            initial = {h = "1 + step(x - 0.8)", q = 0.5}, times = {0.2}''',
                            "--scheme strang --steps 50")
        self.assertEqual(found.summary["steps"], 50)
        np.testing.assert_allclose(found["q"][150:170], 0.5 * np.exp(-0.4), rtol=1e-7)

    def test_each_axis(self):
        for dims, cells, axis in (2, "64, 100", "y"), (3, "8, 8, 100", "z"):
            side = f"step(0.5 - {axis})"
            initial = f'r = "0.125 + 0.875*{side}", E = "0.25 + 2.25*{side}"'
            faces = 'bottom = "my = 0", top = "my = 0"' if dims == 2 else \
                'back = "none", front = "none"'
            found = self.solves(box(dims, cells, faces, initial, 0.1), "--no-check")
            self.assertLess(gas_error(found, *SOD, 0.1, axis, "m" + axis), 0.015)

    def test_threads_ranks_and_checkpoints(self):
        walls = 'left = "mx = 0", right = "mx = 0", bottom = "my = 0", top = "my = 0"'
        blast = 'r = 1, E = "1e-3 + step(0.1 - x^2 - y^2)"'
        entries = box(2, "64, 64", walls, blast, 0.04)
        alone = self.solves(entries, "--no-check --threads 1")
        self.assert_conserves(alone, 1)  # the first row has the area of the true disc
        np.testing.assert_allclose(alone["r"].reshape(65, 65), alone["r"].reshape(65, 65).T, 1e-3)
        shared = self.solves(entries, "--no-check --threads 2")
        np.testing.assert_array_equal(shared["r"], alone["r"])
        shared = self.solves(entries, "--no-check --threads 1", ranks=2)
        np.testing.assert_allclose(shared["r"], alone["r"], 1e-6)
        with tempfile.TemporaryDirectory() as folder:
            entries = tube(*SOD, 0.2).split("diagnostics")[0]
            self.solves(entries + "times = {0.1}", f"--tol 1e-2 --checkpoint {folder}/c")
            found = self.solves(entries + "times = {0.1, 0.2}", f"--tol 1e-2 --resume {folder}/c")
            found.columns = {name: own[found["t"] == 0.2] for name, own in found.columns.items()}
            self.assertLess(gas_error(found, *SOD, 0.2), 1e-2)

    def test_refusals(self):
        self.refuses(tube((1, 0, 1), (1, 0, -1), 0.1), "not hyperbolic at x = 0.", "pressure")
        self.refuses(tube((1, 5, 1), (1, 5, 2), 0.1, 'left = "m = 5", right = "none"'),
                     "too few conditions", "left face")
        self.refuses(tube(*SOD, 0.1), "can only run forward", flags="--scheme triple_jump_4")


if __name__ == "__main__":
    unittest.main()
