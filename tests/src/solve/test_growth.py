"""A mode that grows from far below the tolerance is not flattened, by any method."""

import itertools
import unittest

import numpy as np
from scipy.integrate import quad, solve_ivp
from scipy.linalg import expm
from solving import SolverTest, solve


def sir(births, contact, imports, times):
    def rates(_, y):
        new = contact * y[0] * y[1]
        return [births * (1 - y[0]) - new, new - 0.1 * y[1] + imports]
    s, i = solve_ivp(rates, (0, times[-1]), [0.999, 0.001], "DOP853", times, rtol=1e-12,
                     atol=1e-40).y
    entries = (f"equations = {{'S_t = {births}*(1 - S) - {contact}*S*I',"
               f" 'I_t = {contact}*S*I - 0.1*I + {imports}'}}, initial = {{S = 0.999, I = 0.001}},"
               f"times = {{every = {times[1]}, to = {times[-1]}}}")
    return entries, {"S": s, "I": i}


class Growth(SolverTest):
    def test_a_second_epidemic_comes_out_of_the_trough(self):
        entries, exact = sir(0.0004, 0.5, 1e-10, np.linspace(0, 2000, 81))
        self.assertAlmostEqual(exact["S"][-1], 0.21526, 4)
        self.meets(entries, 1e-4, **exact)
        entries, exact = sir(0.000747, 0.284, 2.58e-13, np.linspace(0, 1370, 41))
        self.meets(entries, 1e-3, **exact)

    def test_a_modulational_instability(self):
        for flags in "", "--scheme blanes_moan_s6":
            found = solve("domain = {0, '10*pi/0.97'}, equations = {'u_t = i*u_xx + i*abs(u)^2*u'},"
                          "initial = '1 + 1.5e-10*cos(0.97*x)', times = {21.13}",
                          f"--tol 1e-3 {flags}")
            self.assertEqual((found.status, found.messages), (0, ""))
            self.assertAlmostEqual(abs(found["u"][0]), 1.11521, delta=3e-3)

    def test_growth_that_needs_the_linear_part_too(self):
        # In the rotating frame, the Jacobian of the explicit term alone is nilpotent.
        for walls in "", "boundary = {all = 'u_x = 0'},":
            self.meets(f"domain = {{0, '2*pi'}}, grid = 32, {walls} times = {{12}},"
                       "equations = {'u_t = i*u_xx + i*(abs(u)^2 - 1)*u'},"
                       "stop = 'at(abs(u), 0) > 2', initial = '1 + 1e-8*cos(x)'", 1e-5,
                       u=lambda x, t: 1 + 1e-8 * (np.cosh(t) + 1j * np.sinh(t)) * np.cos(x))

    def test_amplified_rounding_is_not_put_down_to_the_grid(self):
        # Any two runs differ by about 1e-5 at the end, so none is surely nearer to the truth.
        entries = ("domain = {0, 50}, grid = 256, equations = {'u_t = -u*u_x - u_xx - u_xxxx'},"
                   "initial = 'cos(x*pi/25) + 0.3*sin(x*2*pi/25 + 1)',"
                   "times = {every = 5, to = 240}")
        first, second = (solve(entries, f"--tol {e} --reproducible") for e in (3e-6, 1e-5))
        apart = first.error(u=second["u"])
        self.assertLess(apart, 10 * sum(f.summary["error_estimate"] for f in (first, second)))

    def test_one_mode_decays_and_grows_back(self):
        # Its amplitude is exp(t^2/2 - 6.5 t), which falls to 7e-10.
        self.meets("domain = {0, '2*pi'}, grid = 16, times = {13}, initial = '3 + cos(x)',"
                   "equations = {'u_t = 10*(u_xx - u_xxxx + 2*(u - mean(u)))"
                   " + (t - 6.5)*(u - mean(u))'}", 1e-3, u=lambda x, t: 3 + np.cos(x))

    def test_a_mode_that_sinks_out_of_sight_beside_a_level(self):
        # Its amplitude is exp(0.02 t^2 - t), which falls to 4e-6 and returns.
        for terms in "0.04*t*(u - mean(u))", "0.04*t*(u - mean(u)) - pi*u_x":
            for tolerance in 1e-2, 1e-3:
                self.meets(f"domain = {{0, '2*pi'}}, equations = {{'u_t = u_xx + {terms}'}},"
                           "grid = 32, initial = '1 + 0.1*cos(x)', times = {50}", tolerance,
                           u=lambda x, t: 1 + 0.1 * np.cos(x))

    def test_a_mode_that_sinks_below_rounding_gets_a_warning(self):
        for tolerance in 1e-2, 1e-4, 1e-7:
            found = solve("domain = {0, '2*pi'}, grid = 32, initial = '1 + 0.1*cos(x)',"
                          "times = {100}, equations = {'u_t = u_xx + (0.04*t - 1)*(u - mean(u))'}",
                          f"--tol {tolerance}")
            self.assertIn("warning", found.messages)
            self.assertGreater(found.summary["error_estimate"], 0.01)

    def is_no_silent_miss(self, entries, tolerance, **exact):
        found = solve(entries, f"--tol {tolerance}")
        if "amplifies small" not in found.messages:
            self.assertEqual(found.status, 0, found.messages)
            self.assertIsNone(found.breach(found.error(**exact), tolerance), entries)

    def test_a_trough_beside_a_field_that_moves_or_is_stiff(self):
        # The amplitude of cos(x) is 0.1 exp(depth (t^2 - 2 t)).
        domains = "{0, '2*pi'}", "{0, 'pi'}, boundary = {all = {'u_x = 0', 'w_x = 0'}}"
        others = ("2", "sin(5*t)*cos(x)"), ("mean(u)", "1e6*(2 - w)*w")
        for domain, (level, source), depth in itertools.product(domains, others, (14, 45)):
            self.is_no_silent_miss(
                f"domain = {domain}, grid = 32, initial = {{u = '2 + 0.1*cos(x)', w = 1}},"
                f"equations = {{'u_t = u_xx/10 + ({2 * depth}*(t - 1) + 0.1)*(u - {level})',"
                f"'w_t = w_xx + {source}'}}, times = {{2}}", 1e-2,
                u=lambda x, t: 2 + 0.1 * np.cos(x))

    def test_runs_that_all_leave_a_trough_early(self):
        # The truth is still within exp(-27) of 1, where each of them has gone on to 0.
        for flux, tolerance in itertools.product(("u_x", "(1 + u)*u_x"), (1e-2, 1e-3, 1e-4)):
            self.is_no_silent_miss(
                f"equations = {{'u_t = dx({flux}) + 3*(1 - t/50)*u*(1 - u)'}}, initial = 0.5,"
                "domain = {0, 1}, grid = 4, boundary = {all = 'u_x = 0'}, times = {50, 90}",
                tolerance, u=1)

    def test_a_late_hopf_bifurcation_at_a_loose_tolerance(self):
        # The square of the radius obeys Bernoulli's equation, and sinks to 5e-20.
        def gain(t):
            return np.exp(1.05 * (t * t / 40.85 - 2 * t))
        radius = (gain(83.1) / (4 + 2.1 * quad(gain, 0, 83.1, epsrel=1e-10)[0]))**0.5
        for tolerance in 0.05, 0.02, 0.01:
            self.is_no_silent_miss(
                "equations = {'g = 1.05*(t/40.85 - 1 - (a - 3.5)^2 - (b - 2)^2)',"
                "'a_t = g*(a - 3.5) - 8*(b - 2)', 'b_t = g*(b - 2) + 8*(a - 3.5)'},"
                "initial = {a = 4, b = 2}, times = {83.1}", tolerance,
                a=3.5 + radius * np.cos(8 * 83.1), b=2 + radius * np.sin(8 * 83.1))

    def test_a_uniform_state_stays_uniform_while_it_moves(self):
        self.meets("domain = {0, '2*pi'}, grid = 32, initial = 2, times = {2},"
                   "equations = {'u_t = u_xx + cos(t) + 40*t*(u - mean(u))'}", 1e-6,
                   u=2 + np.sin(2))

    def test_an_unstable_state_that_is_exact_gets_none(self):
        self.meets("equations = {'u_t = u*(u - 1)'}, initial = 1, times = {100}", 1e-6, u=1)
        self.meets("equations = {'u_t = 1 - u', 'v_t = u*v'}, initial = {u = 0, v = 0},"
                   "times = {100}", 1e-6,
                   u=1)

    def test_growth_from_the_rounding_of_the_data_gets_a_warning(self):
        # The mean gains exp(38) on the mode that is there.
        found = solve("domain = {0, '2*pi'}, grid = 32, equations = {'u_t = u_xx + 0.1*t*u'},"
                      "initial = 'sin(x)', times = {38}", "--tol 1e-2")
        self.assertIn("amplifies", found.messages)
        self.assertGreater(found.summary["error_estimate"], 0.1)

    def test_an_error_does_not_carry_a_share_past_1(self):
        self.meets("equations = {'p_t = p*(1 - p)*cos(t/20)'}, initial = 0.5,"
                   "times = {every = 10, to = 120}", 1e-3,
                   p=lambda t: 1 / (1 + np.exp(-20 * np.sin(t / 20))))

    def test_behind_a_stiff_field(self):
        # A Hopf bifurcation, passed slowly. The distance from (1, 1) falls by exp(-turn/2).
        def hopf(turn):
            def z(t):
                return 0.1 * np.exp(t * t / (2 * turn) - t + 3j * t)
            return (f"equations = {{'g = t/{turn} - 1', 'a_t = g*(a - 1) - 3*(b - 1)',"
                    " 'b_t = g*(b - 1) + 3*(a - 1)', 'w_t = 1e6*(2 - w)*w'},"
                    f"initial = {{a = 1.1, b = 1, w = 1}}, times = {{{2 * turn + 2}}}",
                    {"a": lambda t: 1 + z(t).real, "b": lambda t: 1 + z(t).imag})
        entries, exact = hopf(30)
        self.meets(entries, 1e-3, **exact)
        # Here the tightest bounds are only just enough.
        entries, exact = hopf(40)
        self.assertLess(self.meets(entries, 1e-3, **exact).error(**exact), 1e-3)

    def test_a_trough_below_rounding_is_no_silent_miss(self):
        # The truth returns to 0.5, from within 2e-22 of 1.
        for tolerance in 1e-4, 1e-8:
            found = solve("equations = {'p_t = p*(1 - p)*(1 - 2*step(t - 50))'}, initial = 0.5,"
                          "times = {50, 100}", f"--tol {tolerance}")
            self.assertGreater(found.summary["error_estimate"], 0.1)
            self.assertIn("warning", found.messages)

    def test_a_long_implicit_step_does_not_flip_a_pitchfork(self):
        # The departure sinks to 1e-10, and both branches are stable once it has grown back.
        def gain(t):
            return np.exp(3.73 * (t * t / 12 - 2 * t))
        exact = 1 + (gain(24.6) / (4 + 7.46 * quad(gain, 0, 24.6, epsrel=1e-10)[0]))**0.5
        for tolerance in 1e-2, 9e-3, 5e-3, 1e-3:
            self.meets("equations = {'u_t = 3.73*(t/12 - 1)*(u - 1) - 3.73*(u - 1)^3'},"
                       "initial = 1.5, times = {24.6}", tolerance, u=exact)

    def test_a_pitchfork_behind_a_stiff_field(self):
        # Bernoulli's equation for u - 1. Its errors saturate, so two rough runs agree.
        def gain(t):
            return np.exp(5.8 * (t * t / 7.87 - 2 * t))
        exact = 1 + (gain(15.79) / (4 + 11.6 * quad(gain, 0, 15.79, epsrel=1e-10)[0]))**0.5
        self.meets("equations = {'u_t = 5.8*(t/7.87 - 1)*(u - 1) - 5.8*(u - 1)^3',"
                   "'w_t = 178000*(1 + u - w)'}, initial = {u = 1.5, w = 1}, times = {15.79}",
                   7e-3, u=exact)

    def test_a_shear_flow_breaks_up(self):
        # Kolmogorov's flow. The linear part of each harmonic of a seed drives its two neighbours.
        n, k, nu, end = np.arange(-12, 13), 0.5, 0.05, 70
        squares = k * k + n * n
        coupling = 0.5j * k * (1 - 1 / squares)
        matrix = np.diag(-nu * squares) - np.diag(coupling[1:], 1) - np.diag(coupling[:-1], -1)
        grown = expm(end * matrix)[:, 12] * 1e-10
        self.assertGreater(abs(grown).max(), 1e-4)

        def exact(x, y, t):
            return np.sin(y) + (np.exp(1j * (k * x[:, None] + n * y[:, None])) @ grown).real
        self.meets("domain = {{0, '4*pi'}, {0, '2*pi'}}, grid = {16, 32}, equations = {"
                   f"'p = invlap(w)', 'w_t = p_y*w_x - p_x*w_y + {nu}*(lap(w) + sin(y))'}},"
                   f"initial = 'sin(y) + 1e-10*cos(x/2)', times = {{{end}}}", 2e-5, w=exact)

    def test_a_seed_finer_than_the_first_grid(self):
        # Turing's instability in the Brusselator, while it is still linear.
        matrix = np.array([[2.8 - 1, 4], [-2.8, -4]]) - np.diag([1, 16]) * 70**2 / 9800
        end = 12 / max(np.linalg.eigvals(matrix).real)
        grown = expm(end * matrix)[0, 0] * 1e-8
        for walls in "", "grid = 400, boundary = {all = {'u_x = 0', 'v_x = 0'}},":
            self.meets(f"domain = {{0, '2*pi'}}, {walls} times = {{{end}}}, equations = {{"
                       "'u_t = u_xx/9800 + 2 - 3.8*u + u^2*v',"
                       "'v_t = 16*v_xx/9800 + 2.8*u - u^2*v'},"
                       "initial = {u = '2 + 1e-8*cos(70*x)', v = 1.4}", 1e-4,
                       u=lambda x, t: 2 + grown * np.cos(70 * x))


if __name__ == "__main__":
    unittest.main()
