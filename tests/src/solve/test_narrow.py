"""Features so narrow, in time, in space or in the fields, that a run and its check could both
miss them."""

import unittest

import numpy as np
from scipy.integrate import quad
from scipy.special import comb, ive
from solving import SolverTest, solve

INSULATED = "boundary = {all = 'u_x = 0'}, "
HEAT = "domain = {0, 1}, equations = {'u_t = u_xx'}, times = {10}, "


class PulseTrains(SolverTest):
    """u' = f(t), where f has period 1 and a known mean."""

    def gains(self, pulse, periods, mean, tolerance=1e-6):
        self.meets(f"equations = {{'u_t = {pulse}'}}, initial = 1, times = {{{periods}}}",
                   tolerance, u=1 + periods * mean)

    def test_a_pulse_that_is_zero_where_it_begins(self):
        for pulse, end, total in (("t*exp(-t)", 1e5, 1), ("t*exp(-t)", 1e8, 1),
                                  ("mod(t, 86400)*exp(-mod(t, 86400))", 864000, 10),
                                  ("(t - 5e4)^2*exp(-(t - 5e4)^2)", 1e6, np.sqrt(np.pi) / 2)):
            self.meets(f"equations = {{'v_t = {pulse}'}}, initial = 1, times = {{{end}}}", 1e-4,
                       v=1 + total)

    def test_switched(self):
        for level, periods in (0.95, 1000), (0.9, 3000), (0.999999, 300):
            self.gains(f"step(sin(2*pi*t) - {level})", periods, np.arccos(level) / np.pi)

    def test_smooth(self):
        self.gains("cos(pi*t - 1)^2000", 700, comb(2000, 1000, exact=True) / 2**2000)
        self.gains("exp(1e5*(sin(2*pi*t) - 1))", 512, ive(0, 1e5))

    def test_between_walls(self):
        self.meets("domain = {0, 1}, grid = 20, initial = 1, times = {500}," + INSULATED +
                   "equations = {'u_t = u_xx + step(sin(2*pi*t) - 0.99)'}", 1e-6,
                   u=1 + 500 * np.arccos(0.99) / np.pi)

    def test_a_power_of_a_power(self):
        self.gains("(((sin(pi*t)^8)^8)^8)^8", 3, comb(4096, 2048, exact=True) / 2**4096)

    def test_a_source_that_travels(self):
        """It leaves the same heat at each place."""
        for place in "x - 10*t + 730", "x - 10*(t - 73)":
            self.meets("domain = {0, 1}, grid = 20, initial = 1, times = {500}," + INSULATED +
                       f"equations = {{'u_t = 1e-4*u_xx + 200*exp(-(({place})/0.05)^2)/sqrt(pi)'}}",
                       1e-4, u=2)

    def test_a_double_root_is_no_switch(self):
        self.meets("equations = {'u_t = step(t*t - 2*t + 1) +"
                   "step(sin(t)^2 + cos(t)^2 - 0.999999)'}, initial = 1, times = {3}", 1e-6, u=7)

    def test_too_many_are_refused(self):
        for pulse in "step(sin(t) - 0.9)", "sin(t)^1000":
            self.refuses(f"equations = {{'u_t = {pulse}'}}, initial = 1, times = {{1e6}}",
                         "65536 times")


class InTheFields(SolverTest):
    """A term acts only while a field passes through a narrow range."""

    PULSES = (  # each has the integral 1
        "exp(-((s - 37.3)/0.01)^2)/(0.01*sqrt(pi))",
        "50*sech(100*(s - 37.3))^2",
        "100*step(s - 37.3)*step(37.31 - s)",
        "50*(tanh(1e4*(s - 37.3)) - tanh(1e4*(s - 37.31)))",
        "100*max(0, 1 - 100*abs(s - 37.3))",
        "100*(1 - step((s - 37.3)^2 - 0.005^2))",
        "800/(3*pi)/(1 + (100*(s - 37.3))^2)^3",
    )

    def test_a_window_between_two_of_hills_functions(self):
        total = quad(lambda a: a**50 / (1 + a**50) / (1 + (a / 1.1)**50), 0, 3, points=[1, 1.1])[0]
        self.meets("equations = {'a_t = 1', 'v_t = a^50/(1 + a^50)*1.1^50/(1.1^50 + a^50)'},"
                   "initial = {a = 0, v = 0.1}, times = {30}", 1e-4, v=0.1 + total)

    def test_a_layer_that_a_profile_crosses_between_the_points(self):
        peak = "exp(-((u - 0.437)/0.002)^2)"
        total = 2 * quad(lambda u: np.exp(-((u - 0.437) / 0.002)**2) / np.sqrt(1 - u * u),
                         0.42, 0.46, points=[0.437])[0]
        ring = "domain = {0, '2*pi'}, initial = {u = 'sin(x)', m = 0.01}, times = {1},"
        found = self.meets(ring + f"equations = {{'u_t = 0', 'm_t = 0.01*m_xx + {peak}'}},"
                           "diagnostics = {M = 'integral(m)'}", 1e-6, u=lambda x, t: np.sin(x))
        self.assertAlmostEqual(found.diagnostics["M"][-1], 0.02 * np.pi + total, delta=2e-7)
        band = "1e9*step(u - 0.437)*step(0.437 + 1e-9 - u)"
        found = solve(ring + f"grid = 64, equations = {{'u_t = 0', 'm_t = m_xx + {band}'}}")
        self.assertIn("falls between the grid's points", found.messages)

    def test_a_clock(self):
        for pulse in self.PULSES:
            with self.subTest(pulse):
                self.meets(f"equations = {{'s_t = 1', 'u_t = {pulse}'}},"
                           "initial = {s = 0, u = 1}, times = {100}", 1e-6, u=2)

    def test_a_clock_on_a_grid(self):
        for walls in "", "boundary = {all = {'u_x = 0', 's_x = 0'}},":
            self.meets("domain = {0, 1}, grid = 16, initial = {s = 0, u = 1}, times = {100},"
                       "equations = {'s_t = s_xx + 1', 'u_t = u_xx + 50*sech(100*(s - 37.3))^2'},"
                       + walls, 1e-6, u=2)

    def test_a_clock_and_a_stop_on_two_ranks(self):
        found = self.meets(
            "domain = {{0, 1}, {0, 1}}, grid = 8, initial = {s = 0, u = 1}, times = {100},"
            "equations = {'s_t = 1', 'u_t = lap(u) + 50*sech(100*(s - 37.3))^2'},"
            "stop = 'maximum(s) > 60'", 1e-6, ranks=2, u=2)
        self.assertAlmostEqual(found.summary["t"], 60, 6)

    def test_a_clock_that_is_an_integral_or_a_modulus(self):
        self.meets("domain = {0, 2}, grid = 16, initial = {s = 'sin(pi*x)', u = 1}, times = {50},"
                   "equations = {'s_t = s_xx + 1', 'u_t = 100*sech(100*(integral(s) - 37.3))^2'}",
                   1e-6, u=2)
        self.meets("equations = {'s_t = 0.6 + 0.8*i', 'u_t = 50*sech(100*(abs(s) - 37.3))^2'},"
                   "initial = {s = 0, u = 1}, times = {100}", 1e-6, u=2)

    def test_a_complex_term(self):
        self.meets("equations = {'s_t = 1', 'u_t = 100*exp(i - 1e4*(s - 37.3)^2)'}, times = {100},"
                   "initial = {s = 0, u = 1}", 1e-6, u=1 + np.exp(1j) * np.sqrt(np.pi))

    def test_latent_heat_in_a_function(self):
        """The heat capacity has a peak of area 20."""
        capacity = ("functions = {c = function(T)"
                    " return 1 + 20*math.max(0, 1 - math.abs(T - 60)) end},")
        for equation in ("equations = {'u_t = 1/c(u)'},",
                         "domain = {0, 1}, grid = 8, equations = {'u_t = (1e-4*u_xx + 1)/c(u)'},"):
            self.meets(capacity + equation + "initial = 20, times = {100}", 1e-6, u=100)

    def test_a_particle_bounces_off_a_barrier(self):
        """q'' = -V'(q), with V = exp(-q^2) and energy 1/2."""
        turn = np.sqrt(np.log(2))
        lag = quad(lambda r: 2 * r * ((1 - 2 * np.exp(-(turn + r * r) ** 2)) ** -0.5 - 1), 0, 3,
                   epsabs=1e-12, epsrel=1e-12)[0] - turn
        for start in 50, 100, 200, 5000:
            for tolerance, flags in ((1e-4, ""), (1e-6, ""), (1e-8, ""), (1e-10, ""),
                                     (1e-4, "--scheme mclachlan_s2"), (1e-7, "--scheme ext6")):
                with self.subTest((start, tolerance, flags)):
                    self.meets(f"equations = {{'q_tt = 2*q*exp(-q^2)'}}, times = {{{2.5 * start}}},"
                               f"initial = {{q = -{start}, q_t = 1}}", tolerance, flags,
                               q=2 * lag - 1.5 * start, q_t=-1)

    def test_a_ball_grazes_a_ceiling(self):
        """It rises at 1 under a gravity of 1, and u counts its time above 0.4999."""
        self.meets("equations = {'q_tt = -1', 'u_t = step(q - 0.4999)'}, times = {1.7},"
                   "initial = {q = 0, q_t = 1, u = 1}", 1e-6, u=1 + 2 * np.sqrt(2e-4))


class InSpace(SolverTest):
    """Heat spreads a unit mass over the domain, so u ends at 2."""

    TOP_HAT = "initial = '1 + 1e4*step(x - 0.3)*step(0.3001 - x)', "
    PEAK = "initial = '1 + exp(-((x - 0.3137)/2e-4)^2)/(2e-4*sqrt(pi))', "

    def test_a_source_that_is_zero_on_the_wall_beside_it(self):
        found = solve("domain = {0, 1e5}, grid = 20, equations = {'u_t = u_xx + x*exp(-x)'},"
                      + INSULATED + "initial = 0.001, times = {100},"
                      "diagnostics = {m = 'integral(u)'}", "--tol 1e-5")
        self.assertEqual(found.messages, "")
        self.assertAlmostEqual(found.diagnostics["m"][-1], 200, delta=6e-3)

    def test_between_walls(self):
        window = "initial = '1 + 1e4*step(5e-5 - abs(x - 0.3))', "
        for initial in self.TOP_HAT, self.PEAK, window:
            self.meets(HEAT + INSULATED + "grid = 20, " + initial, 1e-6, u=2)

    def test_a_free_grid_finds_a_peak(self):
        self.meets(HEAT + self.PEAK, 1e-6, u=2)

    def test_a_source(self):
        self.meets("domain = {0, 1}, grid = 20, initial = 0, times = {10},"
                   "boundary = {all = 'u = 0'},"
                   "equations = {'u_t = u_xx + exp(-((x - 0.33)/1e-5)^2)/(1e-5*sqrt(pi))'}", 1e-6,
                   u=lambda x, t: np.minimum(0.67 * x, 0.33 * (1 - x)))

    def test_what_no_point_samples_is_named(self):
        for entries, words in (
                (HEAT + "grid = 32, " + self.TOP_HAT, "of u has a feature only 1e-04 wide"),
                (HEAT + "grid = 32, " + self.PEAK, "near x = 0.3137"),
                (HEAT + "initial = '1 + 1e8*step(x - 0.3)*step(0.30000001 - x)'", "1e-08 wide"),
                ("domain = {0, 1}, grid = 32, initial = 1, times = {1},"
                 "equations = {'u_t = u_xx - 1e4*u*step(x - 0.3)*step(0.3001 - x)'}", "a term"),
                ("domain = {{0, 1}, {0, 1}}, grid = 32, equations = {'u_t = lap(u)'}, times = {1},"
                 "initial = '1 + 1e8*step(1e-8 - (x - 0.3)^2 - (y - 0.6)^2)'", "falls between")):
            found = solve(entries, "--tol 1e-6")
            self.assertIn(words, found.messages)
            self.assertEqual((found.status, found.summary["checked"]), (0, False))

    def test_a_feature_below_the_tolerance_is_not(self):
        self.meets(HEAT + "grid = 32, initial = '1 + 1e-9*exp(-((x - 0.3137)/2e-4)^2)'", 1e-6, u=1)


if __name__ == "__main__":
    unittest.main()
