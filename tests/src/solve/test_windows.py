"""Terms that act only in windows of the time, the fields or the domain are never skipped."""

import unittest

import numpy as np
from scipy.integrate import quad, solve_ivp
from solving import SolverTest, solve


def reference(rate, end, longest):
    return solve_ivp(lambda t, y: [rate(t, y[0])], (0, end), [0], "LSODA", max_step=longest,
                     rtol=1e-11, atol=1e-13).y[0, -1]


class Windows(SolverTest):
    def test_a_rectifier_charges_in_every_cycle(self):
        exact = reference(lambda t, v: 100 * max(np.sin(t) - v, 0) - 0.001 * v, 60, 0.01)
        rate = "100*max(sin(t) - V, 0) - 0.001*V"
        for tolerance in 1e-3, 1e-6:
            self.meets(f"equations = {{'V_t = {rate}'}}, initial = 0, times = {{60}}", tolerance,
                       V=exact)
            self.meets(f"domain = {{0, 1}}, grid = 8, equations = {{'V_t = V_xx + {rate}'}},"
                       "boundary = {all = 'V_x = 0'}, initial = 0, times = {60}", tolerance,
                       V=exact)

    def test_two_tides_over_a_sill(self):
        def rate(t, h):
            return 5 * max(np.sin(0.506 * t) + 0.3 * np.sin(0.524 * t) - 1.1 - h, 0) - 0.002 * h
        exact = reference(rate, 400, 0.05)
        self.meets("equations = {'h_t = 5*max(sin(0.506*t) + 0.3*sin(0.524*t) - 1.1 - h, 0)"
                   " - 0.002*h'}, initial = 0, times = {400}", 1e-6, h=exact)

    def test_a_pulse_that_recurs_with_a_phase(self):
        pulses = {"exp(300*(cos(p) - 1))": lambda p: np.exp(300 * (np.cos(p) - 1)),
                  "step(cos(p) - 0.9)": lambda p: float(np.cos(p) > 0.9)}
        edges = [2 * np.pi * k + side * np.arccos(0.9) - 1 for k in range(1, 5) for side in (-1, 1)]
        for text, pulse in pulses.items():
            exact = quad(lambda t: pulse(1 + t) * np.exp(0.01 * (t - 30)), 0, 30, points=edges,
                         epsrel=1e-11, limit=200)[0]
            for tolerance in 1e-2, 1e-4, 1e-7:
                self.meets(f"equations = {{'p_t = 1', 'c_t = {text} - 0.01*c'}},"
                           "initial = {p = 1, c = 0}, times = {30}", tolerance, c=exact)

    def test_a_field_that_a_rounded_ramp_switches_on(self):
        for tolerance in 1e-8, 1e-11:
            self.meets("equations = {'S_t = 1', 'u_t = 0.5*max(S - 40.3, 0) - 0.1*u'},"
                       "initial = {S = 0, u = 0}, times = {365}", tolerance, u=5 * (365 - 50.3))


class Thresholds(SolverTest):
    def test_one_that_is_passed_only_between_the_points_is_put_down_to_the_grid(self):
        for tolerance in 1e-2, 1e-6:
            found = solve("domain = {0, '2*pi'}, grid = 32, initial = {u = 'sin(x - 0.1)', d = 0},"
                          "equations = {'u_t = 0.001*u_xx', 'd_t = max(u - 0.998, 0)'}, times = 1",
                          f"--tol {tolerance}")
            self.assertIn("the grid does not resolve", found.messages)

    def test_an_area_that_an_equation_integrates(self):
        for level in 0.6, 0.8:
            exact = quad(lambda t: 2 * np.arccos(level * np.exp(0.001 * t)), 0, 1)[0]
            self.meets("domain = {0, '2*pi'}, times = {1}, initial = {u = 'sin(x)', A = 0},"
                       f"equations = {{'u_t = 0.001*u_xx', 'A_t = integral(step(u - {level}))'}}",
                       1e-3, A=exact)


class Layers(SolverTest):
    def test_one_that_nearly_insulates(self):
        def resistance(to):
            marks = [p for p in (0.365, 0.3699, 0.37, 0.3701, 0.375) if p < to]
            return quad(lambda x: 1 / (1 - 0.9999 * np.exp(-((x - 0.37) / 0.001)**2)), 0, to,
                        limit=200, points=marks or None)[0]
        self.meets("domain = {0, 1}, grid = 20, boundary = {left = 'u = 0', right = 'u = 1'},"
                   "equations = {'u_t = dx((1 - 0.9999*exp(-((x - 0.37)/0.001)^2))*u_x)'},"
                   "initial = 'x', times = {500}", 1e-2,
                   u=lambda x, t: np.array([resistance(to) for to in x]) / resistance(1))


if __name__ == "__main__":
    unittest.main()
