"""Single paths of equations with noise, against what the same noise gives in closed form."""

import tempfile
import unittest

import numpy as np
from numpy.testing import assert_allclose
from solving import SolverTest, solve

WHITE = 'noises = {xi = "white"}, '
TWO = 'noises = {a = "white", b = "white"}, '
RING = 'domain = {0, "2*pi"}, '


def with_integral(equation, start, keys):
    """W is the Wiener process itself."""
    return (f'{WHITE} equations = {{"{equation}", "W_t = xi"}}, initial = {{X = {start}, W = 0}},'
            f'{keys}')


def paths(entries, flags, count=80):
    found = solve(entries, f"--set seed=1:1:{count} {flags}")
    assert found.status == 0, found.messages
    return found


def order(steps, errors):
    return -np.polyfit(np.log(steps), np.log(errors), 1)[0]


def rms(values):
    return np.sqrt(np.mean(np.abs(values)**2))


class ClosedForms(SolverTest):
    def test_geometric_brownian_motion_is_exact_in_both_calculi(self):
        for calculus, drift in ("ito", 0.3 - 0.8**2 / 2), ("stratonovich", 0.3):
            found = solve(with_integral("X_t = 0.3*X + 0.8*X*xi", 2,
                                        f'calculus = "{calculus}", times = {{0.3, 1, 2.7}}'))
            self.assertEqual(found.messages, "")
            self.assertLess(found.error(X=2 * np.exp(drift * found["t"] + 0.8 * found["W"])), 1e-12)

    def test_kubo_s_oscillator_is_exact(self):
        found = solve(with_integral("X_t = i*X*(2 + xi)", 1,
                                    'calculus = "stratonovich", times = 5'))
        self.assertLess(found.error(X=np.exp(1j * (10 + found["W"]))), 1e-12)

    def test_paths_meet_the_default_tolerance(self):
        for equation, calculus, exact in [
            ("X_t = X/2 + sqrt(1 + X^2)*xi", "ito", lambda t, w: np.sinh(w + np.arcsinh(0.5))),
            ("X_t = (1 - X^2)*(1 + xi)", "stratonovich",
             lambda t, w: np.tanh(t + w + np.arctanh(0.5))),
            ("X_t = 0.01 + 0.2*sqrt(X)*xi", "ito", lambda t, w: (np.sqrt(0.5) + 0.1 * w)**2),
        ]:
            found = paths(with_integral(equation, 0.5, f'calculus = "{calculus}", times = 2'), "",
                          10)
            self.assertEqual(found.messages, "")
            assert_allclose(found["X"], exact(2, found["W"]), rtol=3e-3, err_msg=equation)

    def test_transport_noise_shifts_a_wave(self):
        for calculus, viscosity in ("stratonovich", 0), ("ito", 0.125):
            found = solve(RING + f'noises = {{w = "uniform"}}, calculus = "{calculus}", times = 1,'
                          f'equations = {{"u_t = {viscosity}*u_xx + 0.5*u_x*w", "W_t = w"}},'
                          'initial = {u = "exp(sin(x))", W = 0}')
            self.assertEqual(found.messages, "")
            self.assertLess(found.error(u=np.exp(np.sin(found["x"] + 0.5 * found["W"]))), 3e-3)

    def test_uniform_noise_between_walls_of_any_kind(self):
        found = solve('domain = {0, 1}, grid = 20, boundary = {left = "u = 0", right = "u_x = 0"},'
                      'noises = {w = "uniform"}, calculus = "stratonovich", times = 0.5,'
                      'equations = {"u_t = u_xx + u*w"}, initial = "sin(pi*x/2)"')
        w = solve('noises = {w = "uniform"}, equations = {"W_t = w"}, initial = 0,'
                  'times = 0.5')["W"]
        self.assertLess(found.error(u=np.sin(np.pi * found["x"] / 2) * np.exp(w - np.pi**2 / 8)),
                        3e-3)

    def test_cole_and_hopf_turn_kpz_into_the_heat_equation(self):
        keys = RING + 'grid = 48, noises = {f = {spectrum = "exp(-kx^2/2)"}}, times = 1, '
        h = solve(keys + 'equations = {"h_t = h_xx + h_x^2 + f", "W_t = f"},'
                  'initial = {h = 0, W = 0}')
        z = solve(keys + 'equations = {"z_t = z_xx + z*f"}, initial = 1, calculus = "stratonovich"')
        self.assertEqual(h.messages + z.messages, "")
        self.assertGreater(np.ptp(z["z"]), 0.1)
        self.assertLess(z.error(z=np.exp(h["h"])), 3e-3)

    def test_fast_relaxation_does_not_hide_the_noise(self):
        """X - 1 is an Ornstein-Uhlenbeck process but for 2% of its noise."""
        found = solve(WHITE + 'equations = {"X_t = 1000*(1 - X) + X*xi",'
                      '"Y_t = 1000*(1 - Y) + xi"},'
                      'calculus = "ito", initial = {X = 1, Y = 1}, times = {every = 1, to = 10}')
        self.assertGreater(np.std(found["Y"]), 0.01)
        self.assertLess(found.error(X=found["Y"]), 3e-3)

    def test_a_start_far_from_balance(self):
        """1/X of the logistic equation is linear."""
        keys = WHITE + 'calculus = "stratonovich", times = {0.1, 2}, '
        inverse = solve(keys + 'equations = {"Y_t = 1 - Y*xi"}, initial = 0', "--tol 1e-4")["Y"]
        for start in 1e7, 1e20:
            found = solve(keys + f'equations = {{"X_t = -X^2 + X*xi"}}, initial = {start}')
            self.assertEqual(found.messages, "")
            self.assertLess(found.error(X=1 / inverse), 3e-3)

    def test_a_population_dies_out_exactly(self):
        keys = (WHITE + 'equations = {"X_t = X*(1 - X) + 0.3*sqrt(X)*xi"}, initial = 0.002,'
                'calculus = "ito", times = 30')
        found = paths(keys, "--tol 1e-2", 60)
        self.assertEqual(found.messages, "")
        assert_allclose(found["X"], paths(keys, "--steps 65536 --no-check", 60)["X"], rtol=0.03)
        self.assertEqual(found["X"].min(), 0)
        self.assertGreater(found["X"].max(), 0.5)

    def test_a_weak_pole_reflects_a_path(self):
        """As Skorokhod's formula has it, from the lowest that W has been."""
        for seed in range(1, 5):
            keys = f"seed = {seed}, times = "
            w = solve(with_integral("X_t = 0", 0, keys + "{every = 2^-14, to = 1}"),
                      "--steps 16384 --no-check")["W"]
            found = solve(with_integral("X_t = 1e-12/X^3 + xi", 0.01, keys + "1"),
                          "--steps 16384 --no-check")
            assert_allclose(found["W"], w[-1], atol=1e-9)
            assert_allclose(found["X"], w[-1] + max(0.01, -w.min()), atol=0.02)

    def test_steps_do_not_sample_a_forcing_at_one_phase(self):
        found = solve(WHITE + 'equations = {"X_t = -X + cos(16*pi*t) + 1e-9*xi"}, initial = 0,'
                      "times = 128", "--tol 1e-2")
        assert_allclose(found["X"], 1 / (1 + (16 * np.pi)**2), atol=2e-4)

    def test_a_stop_finds_the_first_passage(self):
        keys = WHITE + 'equations = {"X_t = 1 + xi"}, initial = 0, '
        stopped = solve(keys + 'times = 50, stop = "X > 1"').summary["t"]
        dense = solve(keys + "times = {every = 2^-14, to = 1}")
        self.assertAlmostEqual(stopped, dense["t"][np.argmax(dense["X"] > 1)], delta=3e-3 * stopped)


class StrongOrders(SolverTest):
    def observed(self, entries, field, steps=(8, 32, 128)):
        best = paths(entries, "--no-check --steps 2048")[field]
        return order(steps, [rms(paths(entries, f"--no-check --steps {n}")[field] - best)
                             for n in steps])

    def test_one_noise_gives_order_one(self):
        for equation, calculus in [("X_t = X - X^3 + xi", "ito"), ("X_t = 1 - X + X*xi", "ito"),
                                   ("X_t = 1 - X + X*xi", "stratonovich"),
                                   ("X_t = i*re(X) + i*X*xi", "stratonovich")]:
            entries = (WHITE + f'equations = {{"{equation}"}}, calculus = "{calculus}",'
                       f'initial = 1, times = 1')
            self.assertAlmostEqual(self.observed(entries, "X"), 1, delta=0.15, msg=equation)

    def test_langevin_s_equation_gives_order_one(self):
        entries = (WHITE + 'equations = {"q_tt = q - q^3 - q_t + xi"},'
                   'initial = {q = 1, q_t = 0}, times = 1')
        self.assertIn("baoab", self.explanation(entries))
        self.assertAlmostEqual(self.observed(entries, "q"), 1, delta=0.15)

    def test_noises_that_do_not_commute_give_a_half(self):
        entries = (TWO + 'equations = {"X_t = a", "Y_t = X*b"}, calculus = "ito",'
                   'initial = {X = 0, Y = 0}, times = 1')
        self.assertIn("strong order 0.5", self.explanation(entries))
        self.assertAlmostEqual(self.observed(entries, "Y"), 0.5, delta=0.1)


class OnePathForEachSeed(SolverTest):
    def test_neither_steps_nor_times_change_it(self):
        for keys in ('equations = {"X_t = xi"}, ', RING
                     + 'grid = 32, equations = {"X_t = X_xx + xi"}, '):
            keys = WHITE + keys + "initial = 0, seed = 5, times = "
            first = solve(keys + "0.7")["X"]
            for times, flags in ("0.7", "--steps 37"), ("{0.1, 0.7, 9}", "--tol 1e-6"):
                other = solve(keys + times, flags)
                assert_allclose(other["X"][other["t"] == 0.7], first, atol=1e-8)
            self.assertGreater(rms(solve(keys + "0.7", "--set seed=6")["X"] - first), 0.01)

    def test_it_is_a_wiener_process_in_any_units(self):
        for unit in 1e-15, 1, 1e9:
            found = paths(WHITE + f'equations = {{"W_t = xi"}}, initial = 0,'
                          f'times = {{{0.3 * unit}, {unit}}}',
                          "--no-check --steps 2", 400)
            covariance = np.cov(found["W"].reshape(-1, 2).T) / unit
            assert_allclose(covariance, [[0.3, 0.3], [0.3, 1]], rtol=0.3)

    def test_a_finer_grid_has_the_same_coloured_noise(self):
        for walls in "", 'boundary = {all = "u_x = 0"},':
            keys = (RING + walls + 'noises = {f = {spectrum = "exp(-kx^2)"}}, initial = 0,'
                    'times = 1,'
                    'equations = {"u_t = 0.1*u_xx + cos(u)*f"}, calculus = "stratonovich", grid = ')
            self.assertLess(solve(keys + "32").error(u=solve(keys + "96")["u"][::3]), 3e-3)

    def test_a_narrow_band_of_short_waves_is_found_without_a_grid(self):
        found = solve(RING + 'noises = {f = {spectrum = "step(0.5 - abs(abs(kx) - 70))"}},'
                      'equations = {"u_t = f"}, initial = 0, times = 1')
        self.assertEqual(np.argmax(np.abs(np.fft.rfft(found["u"]))), 70)

    def test_threads_and_ranks_give_the_same_path(self):
        for walls in "", 'boundary = {left = "u = 0", right = "u = 0"},':
            entries = (walls + 'domain = {{0, 50}, {0, 50}}, grid = {130, 128}, initial = 0,'
                       'times = 0.1,'
                       'noises = {xi = "white", f = {spectrum = "exp(-kx^2 - ky^2)"}},'
                       'equations = {"u_t = lap(u) - u^3 + xi + u*f"}, calculus = "ito"')
            alone = solve(entries, "--steps 4 --no-check")["u"]
            for flags, ranks in ("--threads 2", 0), ("", 3):
                self.assertLess(solve(entries, f"--steps 4 --no-check {flags}",
                                      ranks=ranks).error(u=alone), 1e-12)

    def test_ranks_halve_a_step_together(self):
        entries = (WHITE + 'domain = {{0, 6}, {0, 6}}, grid = 6, initial = 0.3, times = 1,'
                   'equations = {"u_t = lap(u) + 1/u + xi"}')
        alone = solve(entries, "--steps 8 --no-check")["u"]
        self.assertGreater(alone.min(), 0)
        self.assertLess(solve(entries, "--steps 8 --no-check", ranks=2).error(u=alone), 1e-9)

    def test_a_checkpoint_carries_the_path_on(self):
        keys = (WHITE + RING + 'grid = 16, equations = {"u_t = u_xx + u - u^3 + xi"},'
                'initial = 0, times = ')
        with tempfile.TemporaryDirectory() as folder:
            solve(keys + "{0.3}", f"--checkpoint {folder}/saved")
            resumed = solve(keys + "{0.3, 1}", f"--resume {folder}/saved")
        self.assertEqual((resumed.status, resumed.messages), (0, ""))
        self.assertLess(resumed.error(u=solve(keys + "{0.3, 1}", "--tol 1e-4")["u"]), 3e-3)


class BadInput(SolverTest):
    KEYS = WHITE + "initial = 1, times = 1, "

    def test_equations_must_be_linear_in_a_noise(self):
        for term in "xi^2", "xi*xi", "sin(X + xi)", "1/(1 + xi)", "max(xi, 0)":
            self.refuses(self.KEYS + f'equations = {{"X_t = {term}"}}', "not linear",
                         "c_t = -c + xi")

    def test_a_product_needs_a_calculus(self):
        self.refuses(self.KEYS + 'equations = {"X_t = X*xi"}', 'calculus = "ito"')
        self.refuses(self.KEYS + 'equations = {"X_t = X*xi"}, calculus = "Ito"', '"ito" or')

    def test_schemes_must_go_forward(self):
        entries = self.KEYS + 'equations = {"X_t = -X^3 + X*xi"}, calculus = "ito"'
        for scheme, cause in ("triple_jump_4", "a noise can only run forward"), ("ext4", "sums"):
            found = solve(entries, f"--scheme {scheme} --steps 10")
            self.assertNotEqual(found.status, 0)
            self.assertRegex(found.messages, cause + ".*try strang")

    def test_a_noise_has_no_value(self):
        keys = self.KEYS + 'equations = {"f = 2*xi", "X_t = f"}, '
        self.refuses(keys + 'outputs = {y = "f"}', "white in time")
        self.refuses(keys + 'initial = "xi"', "noise()")
        self.refuses(keys + 'stop = "steady"', "steady state")

    def test_kinds_of_noise(self):
        keys = 'equations = {"u_t = xi"}, initial = 0, times = 1, '
        self.refuses(keys + 'noises = {xi = "pink"}', '"white", "uniform" or')
        self.refuses(keys + 'noises = {xi = {power = "1"}}', "power")
        self.refuses(keys + 'noises = {xi = {spectrum = "1"}}', "no domain")
        self.refuses(keys + RING + WHITE, "give a grid")
        self.refuses(keys + RING + 'noises = {xi = {spectrum = "1 - kx^2"}}', "negative")
        self.refuses(keys + RING + WHITE + 'grid = 16, equations = {"u_t = u_xx + xi"},'
                     'boundary = {left = "u = 1", right = "u = 0"}', "sines or cosines")

    def test_math_random_is_no_noise(self):
        keys = ('equations = {"X_t = f(t)"}, initial = 0, times = 1,'
                'functions = {f = function(%s) return %s end}')
        self.refuses(keys % ("t", "math.random()"), "math.random", "noises =")
        self.refuses(keys % ("s", "s*math.random()"), "math.random", "noises =")
        self.assertEqual(solve(keys % ("t", "c*t"), prelude="local c = math.random()").status, 0)

    def test_a_path_that_blows_up_says_when(self):
        found = solve(self.KEYS + 'equations = {"X_t = X^2 + 1e-3*xi"}, times = 3')
        self.assertEqual(found.status, 1)
        self.assertRegex(found.messages, r"blew up.*t = (0\.99|1 and 1\.0)")

    def test_a_path_that_falls_into_a_pole_says_when(self):
        found = solve(self.KEYS + 'equations = {"X_t = -1/X + 1e-4*xi"}, times = 3')
        self.assertEqual(found.status, 1)
        self.assertRegex(found.messages, r"reached a pole.*t = 0\.(499|5)")


if __name__ == "__main__":
    unittest.main()
