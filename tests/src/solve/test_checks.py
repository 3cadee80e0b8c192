"""What a user can say about the check, and what is kept when it does not finish."""

import json
import signal
import subprocess
import time
import unittest
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp
from scipy.special import jv
from solving import SolverTest, solve
from support import InScratch, solver

HEAT = "domain = {0, '2*pi'}, grid = 32, equations = {'u_t = u_xx - u^3 + (exp(-t)*sin(x))^3'}," \
       "initial = 'sin(x)', times = {0, 0.5, 1}"
CHAIN = "domain = {-32, 32}, grid = 64, symbols = {hop = '2*cos(kx)'}, times = {5}," \
        "equations = {'u_t = i*hop(u)'}, initial = 'exp(-50*x^2)'"


def decayed(x, t):
    return np.exp(-t) * np.sin(x)


class Unchecked(SolverTest):
    def test_one_run_meets_the_tolerance_and_says_that_it_is_unchecked(self):
        found = solve(HEAT, "--tol 1e-8 --no-check")
        self.assertEqual((found.status, found.messages), (0, ""))
        self.assertLess(found.error(u=decayed), 1e-8)
        self.assertEqual([found.summary[key] for key in ("runs", "checked", "error_estimate")],
                         [1, False, None])

    def test_a_spectrum_still_warns(self):
        self.assertIn("does not resolve", solve(CHAIN, "--no-check").messages)


class Discrete(SolverTest):
    def test_a_chain_spreads_as_bessel_functions_do(self):
        self.meets(CHAIN + ", discrete = true", 1e-9, u=lambda x, t: 1j**x * jv(x, 2 * t))

    def test_the_grid_is_not_blamed(self):
        text = CHAIN.replace("hop(u)", "u_xx")
        k = 2 * np.pi * np.fft.fftfreq(64)
        self.meets(text + ", discrete = true", 1e-9,
                   u=np.fft.fftshift(np.fft.ifft(np.exp(-5j * k**2))))
        self.assertIn("does not resolve", solve(text).messages)

    def test_a_splitting_that_loses_its_order_gives_way(self):
        """The condensate breathes out to the corner that x^2 has at the ends."""
        x, k = np.arange(-128, 128) * 7 / 128, np.fft.fftfreq(256, 14 / 256) * 2 * np.pi

        def rate(t, v):
            u = np.fft.ifft(np.exp(-0.5j * k**2 * t) * v)
            return np.exp(0.5j * k**2 * t) * np.fft.fft(-1j * (x**2 / 2 + abs(u)**2) * u)

        v = solve_ivp(rate, (0, 3), np.fft.fft(2.4 * np.exp(-x**2 / 2)), "DOP853",
                      rtol=1e-9, atol=1e-9).y[:, -1]
        for tolerance in 1e-6, 1e-7:
            found = self.meets(
                "domain = {-7, 7}, grid = 256, discrete = true, initial = '2.4*exp(-x^2/2)',"
                "equations = {'u_t = i*u_xx/2 - i*(x^2/2 + abs(u)^2)*u'}, times = {3}",
                tolerance, u=np.fft.ifft(np.exp(-1.5j * k**2) * v))
        self.assertEqual(found.summary["scheme"], "exponential_adams")

    def test_a_repeat_on_rough_data_goes_by_count(self):
        """A breather, whose data have a corner at the ends. Adams takes 700,000 transforms."""
        x, k = np.arange(-512, 512) / 128, np.fft.fftfreq(1024, 1 / 128) * 2 * np.pi
        outer, steps = 1 / (2 - 2**(1 / 3)), 40
        lengths = np.pi / 400 / steps * np.array([outer, 1 - 2 * outer, outer])
        drifts = [np.exp(-0.5j * k**2 * h) for h in lengths]
        frames = [3 / np.cosh(x) + 0j]
        for _ in range(200):
            u = frames[-1]
            for h, drift in list(zip(lengths, drifts)) * steps:
                u = np.fft.ifft(drift * np.fft.fft(u * np.exp(0.5j * h * abs(u)**2)))
                u *= np.exp(0.5j * h * abs(u)**2)
            frames.append(u)
        times = ", ".join(repr(np.pi / 400 * i) for i in range(201))
        found = self.meets(
            "domain = {-4, 4}, grid = 1024, discrete = true, initial = '3/cosh(x)',"
            f"equations = {{'u_t = i*u_xx/2 + i*abs(u)^2*u'}}, times = {{{times}}}",
            1e-5, u=np.ravel(frames))
        self.assertLess(found.summary["transforms"], 200000)

    def test_products_are_formed_on_the_sites(self):
        found = solve("domain = {0, '2*pi'}, grid = 5, discrete = true, times = {1e-6},"
                      "equations = {'u_t = u*u_x'}, initial = 'sin(2*x)'", "--tol 1e-12")
        x = found["x"]
        np.testing.assert_allclose((found["u"] - np.sin(2 * x)) / 1e-6, np.sin(4 * x), atol=1e-4)


class Outputs(SolverTest):
    def test_they_follow_the_fields(self):
        found = self.meets(HEAT + ", outputs = {size = 'abs(u)', flux = '-u_x*mean(u^2)'}", 1e-8,
                           u=decayed, size=lambda x, t: abs(decayed(x, t)),
                           flux=lambda x, t: -np.exp(-3 * t) * np.cos(x) / 2)
        self.assertEqual(list(found.columns)[-3:], ["u", "flux", "size"])

    def test_between_walls(self):
        self.meets("domain = {0, 'pi'}, grid = 10, equations = {'u_t = u_xx'}, times = {0, 1},"
                   "boundary = {all = 'u = 0'}, initial = 'sin(x)', outputs = {slope = 'u_x'}",
                   1e-8, slope=lambda x, t: np.exp(-t) * np.cos(x))
        self.meets("domain = {0, 'pi'}, grid = 10, equations = {'u_t = u_xx'}, times = {0, 1},"
                   "boundary = {all = 'u = 0'}, initial = 'sin(x)',"
                   "outputs = {shape = 'u_xx/sqrt(mean(u^2))'}",
                   1e-8, shape=lambda x, t: -np.sqrt(2) * np.sin(x))


class Interrupted(InScratch):
    def test_a_finished_answer_is_written_as_unchecked(self):
        """The rate becomes slow to find once a run has ended and another has begun."""
        Path("p.lua").write_text("""local has_ended, is_checking
          local function rate(u)
            has_ended = has_ended or u > 271.8 and u < 271.9
            is_checking = is_checking or has_ended and u == 100
            for _ = 1, is_checking and 2e7 or 0 do end
            return u
          end
          return problem {functions = {rate = rate}, equations = {'u_t = rate(u)'},
                          initial = 100, times = {1}}""")
        with subprocess.Popen([*solver(), "p.lua", "--json", "--output", "u.csv"], text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE) as solving:
            stat = Path(f"/proc/{solving.pid}/stat")
            while solving.poll() is None and int(stat.read_text().split()[13]) < 70:  # ticks
                time.sleep(0.01)
            solving.send_signal(signal.SIGINT)
            summary, messages = solving.communicate()
        self.assertEqual(solving.returncode, -signal.SIGINT, messages)
        self.assertIn("the result is unchecked", messages)
        self.assertFalse(json.loads(summary)["checked"])
        self.assertAlmostEqual(np.loadtxt("u.csv", delimiter=",", skiprows=1)[1], 100 * np.e, 5)


if __name__ == "__main__":
    unittest.main()
