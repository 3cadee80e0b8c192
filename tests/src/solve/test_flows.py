"""Incompressible flow, against manufactured solutions and published values."""

import tempfile
import unittest

import numpy as np
from solving import SolverTest, solve
from support import SOURCE

FLOW = """equations = {'u_t = -u*u_x - v*u_y - p_x + lap(u)',
    'v_t = -u*v_x - v*v_y - p_y + lap(v)'},
    constraints = {p = 'u_x + v_y = 0'}, """
CHANNEL = FLOW + "domain = {{0, 2}, {0, 1}}, grid = 8, times = {1}, "


def example(name, more=""):
    text = (SOURCE / f"examples/problems/{name}.lua").read_text()
    return text[text.index("problem {") + 9:text.rindex("}")] + more


def manufactured(domain, boundary, viscosity="0.3"):
    """A wave with the stream function sin(x + t) exp(y), and the pressure cos(x) sin(2y)."""
    def rate(u, axis, exact, change):
        def force(own, u, v, p):
            return (f"(-{u}*{own}_x - {v}*{own}_y - {p}_{axis} + dx({viscosity}*{own}_x)"
                    f" + dy({viscosity}*{own}_y))")
        return f"'{u}_t = {force(u, 'u', 'v', 'p')} - {force(exact, 'U', 'V', 'P')} + {change}'"

    return f"""domain = {domain}, grid = 8, boundary = {boundary}, times = {{0.3}},
        equations = {{'U = sin(x + t)*exp(y)', 'V = -cos(x + t)*exp(y)', 'P = cos(x)*sin(2*y)',
                      {rate('u', 'x', 'U', '(-V)')}, {rate('v', 'y', 'V', 'U')}}},
        constraints = {{p = 'u_x + v_y = 0'}}, initial = {{u = 'U', v = 'V'}},
        diagnostics = {{divergence = 'maximum(abs(u_x + v_y))'}}"""


WAVE = {"u": lambda x, y, t: np.sin(x + t) * np.exp(y),
        "v": lambda x, y, t: -np.cos(x + t) * np.exp(y),
        "p": lambda x, y, t: np.cos(x) * np.sin(2 * y)}
STRIP, BOX = "{{0, '2*pi'}, {0, 1}}", "{{0, 'pi'}, {0, 1}}"
NO_SLIP = "{'u = U', 'v = V'}"


class Flows(SolverTest):
    def test_manufactured_flows(self):
        for arguments in [
            (STRIP, f"{{bottom = {NO_SLIP}, top = {NO_SLIP}}}"),
            (STRIP, "{bottom = {'u_y = U_y', 'v = V'}, top = {'u_y + 2*u = 3*U', 'v = V'}}"),
            (STRIP, f"{{bottom = {NO_SLIP}, top = {NO_SLIP}}}", "(0.3 + y/10)"),
            (STRIP, f"{{bottom = {NO_SLIP}, top = {NO_SLIP}}}, breaks = {{{{}}, {{0.4}}}}"),
            (BOX, f"{{all = {NO_SLIP}}}"),
            (BOX, f"{{all = {NO_SLIP}, left = {{'u = U', 'v_x = V_x'}}}}"),
        ]:
            with self.subTest(arguments):
                found = self.meets(manufactured(*arguments), 1e-6, **WAVE)
                self.assertLess(found.diagnostics["divergence"][-1], 1e-10)

    def test_taylor_and_green_s_vortices(self):
        vortices = FLOW + """domain = {{0, '2*pi'}, {0, '2*pi'}}, grid = 16, times = {0.3},
            initial = {u = 'sin(x)*cos(y)', v = '-cos(x)*sin(y)'}, """
        free = """boundary = {left = {'u = 0', 'v_x = 0'}, right = {'u = 0', 'v_x = 0'},
                              all = {'v = 0', 'u_y = 0'}}"""
        for walls in "", free:
            self.meets(vortices + walls, 1e-6,
                       u=lambda x, y, t: np.sin(x) * np.cos(y) * np.exp(-2 * t),
                       p=lambda x, y, t: (np.cos(2 * x) + np.cos(2 * y)) * np.exp(-4 * t) / 4)

    def test_a_component_or_the_whole_fluid_may_be_at_rest(self):
        for force, exact in ("u_t = 2", lambda y: y * (1 - y)), ("v_t = exp(y)", lambda y: 0 * y):
            found = solve(CHANNEL.replace(force[:6], force).replace("{1}", "{3}") + """
                initial = {u = 0, v = 0},
                boundary = {bottom = {'u = 0', 'v = 0'}, top = {'u = 0', 'v = 0'}}""")
            self.assertEqual(found.status, 0)
            self.assertNotIn("resolve", found.messages)
            self.assertLess(np.max(np.abs(found["u"] - exact(found["y"])) + np.abs(found["v"])),
                            1e-7)

    def test_a_stratified_box_stays_at_rest(self):
        found = self.meets("""domain = {{0, 1}, {0, 1}}, grid = 8, times = {1},
            equations = {'u_t = -p_x + lap(u)', 'v_t = -p_y + lap(v) + 100*T',
                         'T_t = lap(T) - u*T_x - v*T_y'}, constraints = {p = 'u_x + v_y = 0'},
            boundary = {all = {'u = 0', 'v = 0', 'T = y'}}, initial = {u = 0, v = 0, T = 'y'}""",
                           1e-6, p=lambda x, y, t: 50 * (y**2 - 1 / 3))
        self.assertLess(np.max(np.abs(found["v"])), 1e-9)

    def test_a_channel_in_3d_on_threads_and_ranks(self):
        """A Beltrami flow, which only decays."""
        rates = ", ".join(f"'{c}_t = -u*{c}_x - v*{c}_y - w*{c}_z - p_{d} + lap({c})'"
                          for c, d in zip("uvw", "xyz"))
        walls = "{'u = U', 'v = V', 'w = W'}"
        for domain, faces, ranks in [("{0, '2*pi'}, {0, '2*pi'}, {0, 1}", ("back", "front"), 2),
                                     ("{0, '2*pi'}, {0, 1}, {0, '2*pi'}", ("bottom", "top"), 0),
                                     ("{0, 1}, {0, '2*pi'}, {0, '2*pi'}", ("left", "right"), 2)]:
            self.meets(f"""domain = {{{domain}}}, grid = 6, times = {{0.1}},
                equations = {{'U = (sin(z) + cos(y))*exp(-t)', 'V = (sin(x) + cos(z))*exp(-t)',
                              'W = (sin(y) + cos(x))*exp(-t)', {rates}}},
                constraints = {{p = 'u_x + v_y + w_z = 0'}},
                initial = {{u = 'U', v = 'V', w = 'W'}},
                boundary = {{{faces[0]} = {walls}, {faces[1]} = {walls}}}""", 1e-4, ranks=ranks,
                       flags="--threads 2" * (ranks == 0),
                       u=lambda x, y, z, t: (np.sin(z) + np.cos(y)) * np.exp(-t),
                       w=lambda x, y, z, t: (np.sin(y) + np.cos(x)) * np.exp(-t))

    def test_convection_is_carried_on_from_a_checkpoint_to_dedalus_s_nusselt_number(self):
        with tempfile.TemporaryDirectory() as folder:
            solve(example("convection", "times = {0.1}"),
                  f"--tol 1e-6 --checkpoint {folder}/run.save")
            found = solve(example("convection", "times = {0.1, 3}"),
                          f"--tol 1e-6 --resume {folder}/run.save")
        self.assertEqual((found.status, found.messages), (0, ""))
        self.assertAlmostEqual(found.diagnostics["Nu"][-1], 2.0259851, delta=3e-6)

    def test_convection_sets_in_at_the_critical_rayleigh_number(self):
        def growth(rayleigh):
            found = solve(example("convection", """domain = {{0, '2*pi/3.117'}, {0, 1}},
                times = {2, 3},
                initial = {u = 0, v = 0, T = '1e-7*sin(pi*y)*cos(3.117*x)'},
                diagnostics = {size = 'log(mean(T^2))'}"""), f"--set Ra={rayleigh}")
            return np.diff(found.diagnostics["size"])[-1]

        below, above = growth(1707), growth(1709)
        self.assertAlmostEqual(1707 + 2 * below / (below - above), 1707.76, 2)

    def test_a_channel_that_starts_from_noise_converges(self):
        noisy = FLOW.replace("lap", "0.1*lap") + """domain = {{0, 2}, {0, 1}}, grid = 16,
            boundary = {bottom = {'u = 0', 'v = 0'}, top = {'u = 0', 'v = 0'}},
            initial = {u = '0.1*noise()', v = '0.1*noise()'}, times = {0.5}"""
        self.meets(noisy, 1e-3, u=solve(noisy, "--tol 1e-6")["u"])

    def test_the_lid_driven_cavity(self):
        found = solve(example("cavity"), "--tol 1e-3")
        self.assertIn("corner", found.messages)
        self.assertAlmostEqual(found.diagnostics["least"][-1], -0.21404, delta=2e-4)

    def test_bad_flows_are_named(self):
        def refuses(top, *words, initial="{u = 0, v = 0}", flow=CHANNEL):
            self.refuses(flow + f"""initial = {initial},
                boundary = {{bottom = {{'u = 0', 'v = 0'}}, top = {{{top}}}}}""", *words)

        refuses("'u = 0'", "constraint for p", "top face needs a value for v")
        refuses("'v = 0'", "few conditions for u on the top face")
        refuses("'u = 0', 'v = 1'", "incompatible with the constraint for p", "top face")
        refuses("'u = 0', 'v = max(t - 0.95, 0)'", "net outflow is 0.1 at t = 1")
        refuses("'u = 0', 'v = 0', 'p = 0'", "p is a pressure", "top face")
        refuses("'u = v^2', 'v = 0'", "top face takes a value for v")
        refuses("'u = 0', 'v = 0'", "divergence", initial="{u = 'sin(pi*x)', v = 0}")
        refuses("'u = 0', 'v = 0'", "does not fix p", "for v", flow=CHANNEL.replace("- p_y", ""))


if __name__ == "__main__":
    unittest.main()
