"""What `stop` and the diagnostics see between the steps, and between the points."""

import unittest

import numpy as np
from scipy.special import lambertw
from solving import SolverTest, solve

BALL = "equations = {'h_tt = -10'}, initial = {h = 0, h_t = 10}, times = {100}, "
RING = "domain = {0, '2*pi'}, grid = 32, "


class Stops(SolverTest):
    def stops_at(self, time, entries, flags="", within=1e-7):
        found = solve(entries, flags)
        self.assertEqual((found.status, found.messages), (0, ""))
        self.assertTrue(found.summary["stopped"])
        self.assertAlmostEqual(found.summary["t"], time, delta=within * time)

    def test_a_pulse_passes_a_sensor_within_one_step(self):
        for mean in 0, 300:
            self.stops_at(9 - np.sqrt(np.log(2)) / 2,
                          "domain = {0, 20}, grid = 256, equations = {'u_t = -u_x'}, times = {15},"
                          f"initial = '{mean} + exp(-4*(x - 3)^2)',"
                          f"stop = 'at(u, 12) > {mean + 0.5}'")

    def test_a_string(self):
        self.stops_at(np.arcsin(0.95) / np.pi,
                      "domain = {0, 1}, grid = 20, equations = {'u_tt = u_xx'}, times = {20},"
                      "boundary = {all = 'u = 0'}, initial = {u = 0, u_t = 'pi*sin(pi*x)'},"
                      "stop = 'maximum(u) > 0.95'")

    def test_a_condition_that_barely_holds(self):
        # The speed is then 0.01, so an error of 1e-8 in the height of 5 is one of 5e-6 in the time.
        self.stops_at(0.999, BALL + "stop = 'h > 4.999995'", within=5e-6)
        self.stops_at(np.arcsin(0.999), "equations = {'u_tt = -u'}, initial = {u = 0, u_t = 1},"
                      "times = {20}, stop = 'u > 0.999'", "--tol 1e-4", 0.01)
        self.assertFalse(solve(BALL + "stop = 'h > 5.000005'").summary["stopped"])

    def test_a_condition_on_the_time(self):
        self.stops_at(37 - np.sqrt(np.log(2)),
                      "equations = {'u_t = 0'}, initial = 1, times = {100},"
                      "stop = 'u*exp(-(t - 37)^2) > 0.5'")

    def test_a_field_that_ends_at_zero_has_not_decayed(self):
        self.stops_at(2, BALL + "stop = 'h < 0'")

    def test_a_tank_that_runs_dry(self):
        tank = "equations = {'h_t = -sqrt(h)'}, initial = 1, times = {3}, "
        self.stops_at(1.8, tank + "stop = 'h < 0.01'")

    def test_under_a_splitting(self):
        self.stops_at(np.arcsin(0.9), "equations = {'u_tt = -u'}, initial = {u = 0, u_t = 1},"
                      "times = {20}, stop = 'u > 0.9'", "--scheme blanes_moan_s6")

    def test_a_peak_between_the_points(self):
        self.stops_at(np.log(10), RING + "equations = {'u_t = u_xx + 2*u'}, times = {5},"
                      "initial = '0.1*sin(x - 0.1)', stop = 'maximum(u) > 1'")


class Extrema(SolverTest):
    def finds(self, entries, initial, within=1e-9, ranks=0, **expected):
        formulas = ", ".join(f"{name} = '{formula}'" for name, (formula, _) in expected.items())
        found = solve(f"{entries} equations = {{'u_t = 0*u'}}, times = {{0}},"
                      f"initial = '{initial}', diagnostics = {{{formulas}}}", ranks=ranks)
        self.assertEqual(found.status, 0, found.messages)
        for name, (_, value) in expected.items():
            self.assertAlmostEqual(found.summary["diagnostics"][name]["last"], value, delta=within)

    def test_on_a_ring(self):
        self.finds(RING, "sin(x - 0.1) - 0.5", top=("maximum(u)", 0.5), low=("minimum(u)", -1.5),
                   size=("maximum(abs(u))", 1.5), near_zero=("at(abs(u), 0.1 + pi/6)", 0))
        self.finds(RING, "(2 + cos(x - 0.1))*exp(3*i*x)", size=("maximum(abs(u))", 3))

    def test_the_highest_peak_need_not_have_the_highest_point(self):
        self.finds(RING, "cos(5*(x - 0.1)) + 0.01*cos(x - 0.1)", top=("maximum(u)", 1.01))

    def test_beside_a_wall_and_on_it(self):
        walls = "domain = {0, 1}, grid = 10, boundary = {all = 'none'},"
        self.finds(walls, "x*exp(x) - 1.001*x", low=("minimum(u)", self.least(1.001)),
                   top=("maximum(u)", np.e - 1.001), within=1e-12)

    @staticmethod
    def least(slope):
        x = lambertw(slope * np.e).real - 1
        return x * (np.exp(x) - slope)

    def test_a_slanted_peak(self):
        for ranks in 0, 2:
            self.finds("domain = {{0, '2*pi'}, {0, '2*pi'}}, grid = 16,",
                       "cos(x + y - 3.3) + cos(x - 4) + cos(y + 0.7)", ranks=ranks,
                       top=("maximum(u)", 3))

    def test_a_long_slanted_ridge(self):
        self.finds("domain = {{-8, 8}, {-8, 8}}, grid = 128,",
                   "exp(-(x + y - 0.37)^2/4 - 4*(x - y - 0.11)^2)", top=("maximum(u)", 1))

    def test_a_speed(self):
        self.finds("domain = {{0, '2*pi'}, {0, '2*pi'}}, grid = 16,", "sin(x - 0.1)*sin(y - 0.2)",
                   speed=("maximum(3*sqrt(u_x^2 + u_y^2))", 3))

    def test_a_jump_does_not_overshoot(self):
        self.finds(RING, "step(1 - abs(x - 3))", top=("maximum(u)", 1), low=("minimum(u)", 0))


if __name__ == "__main__":
    unittest.main()
