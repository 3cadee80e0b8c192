"""Switches in schedules, in Lua functions and in tables."""

import unittest

import numpy as np
from solving import SolverTest

DOSED = ("equations = {{'g_t = 1000*{} - g', 'c_t = g - 0.05*c'}}, initial = {{g = 0, c = 0}},"
         "times = {{every = 10, to = 2160}},")


def concentration(t):
    """Of DOSED, with an infusion in the first 0.1 of every 24."""
    def since(start):
        s = np.maximum(t[:, None] - start, 0)
        return 1000 / 0.95 * (np.expm1(-s) - np.expm1(-0.05 * s) / 0.05)
    days = 24.0 * np.arange(90)
    return (since(days) - since(days + 0.1)).sum(axis=1)


def gain(rate, end, more=""):
    return f"equations = {{'u_t = {rate}'}}, initial = 1, times = {{{end}}}, {more}"


class Schedules(SolverTest):
    def test_a_daily_dose(self):
        for on in "step(0.1 - mod(t, 24))", "step(0.1 - t + 24*floor(t/24))":
            self.meets(DOSED.format(on), 1e-6, c=concentration)

    def test_staircases_and_sawteeth(self):
        self.meets(gain("floor(t)", 100.5), 1e-10, u=1 + 4950 + 50)
        self.meets(gain("mod(t, 0.1)", 30), 1e-10, u=1 + 1.5)
        self.meets(gain("floor(t^2)", 3), 1e-10, u=1 + sum(3 - np.sqrt(np.arange(1, 9))))

    def test_signs_are_those_of_lua(self):
        for a, b in (-7.5, 2), (7.5, -2), (-7.5, -2), (6, -2):
            self.meets(gain(f"mod({a} + 0.1*step(t - 9), {b}) + floor({a})", 1), 1e-10,
                       u=1 + a % b + np.floor(a))

    def test_layers_between_walls(self):
        """A steady flux through layers whose resistances are 1, 2, 3 and 4."""
        self.meets("domain = {0, 4}, grid = 4, boundary = {left = 'u = 0', right = 'u = 10'},"
                   "equations = {'u_t = dx(u_x/(1 + floor(x)))'}, initial = '2.5*x', times = {300}",
                   1e-7, u=np.array([0, 1, 3, 6, 10]))

    def test_own_names_hide_them(self):
        self.meets(gain("floor*mod(t, 2)", 1, "parameters = {floor = 3},"
                        "functions = {mod = function(a, b) return a + b end}"), 1e-10, u=8.5)

    def test_slips(self):
        self.refuses(gain("t % 24", 1), "mod(a, b)")
        self.refuses(gain("mod(t)", 1), "takes 2 arguments")
        self.refuses(gain("mod(t, 0)", 1), "divides by 0")
        self.refuses(gain("floor(i*t)", 1), "needs real arguments")


if __name__ == "__main__":
    unittest.main()
