"""Stepping on the driven oscillator q'' = -q + cos(2t), whose solution is known."""

import math
import unittest
from typing import Any

import numpy as np

import splitgen


def drift(u: Any, stage: splitgen.Stage) -> Any:
    return u + np.array([stage.dt * u[1], 0])


def kick(u: Any, stage: splitgen.Stage) -> Any:
    force = np.cos(2 * stage.t_a) - u[0]
    return u + np.array([0, (stage.dt - 2 * stage.gradient) * force])


def exact(t: float) -> Any:
    return np.array([4 * math.cos(t) - math.cos(2 * t), 2 * math.sin(2 * t) - 4 * math.sin(t)]) / 3


def error(u: Any, t: float) -> float:
    return float(abs(u - exact(t)).max())


CHIN = splitgen.splitting(symmetric=True, flows=[("B", "1/6"), ("A", "1/2"),
                                                 ("B", "2/3", {"gradient": "1/72"})])
SCHEMES = [*map(splitgen.scheme, ["strang", "rc4", "ext6", "processed_4_4", "emb_4_3_ak_s"]), CHIN]


class Stepping(unittest.TestCase):
    def test_each_kind_shows_its_order(self) -> None:
        for s in SCHEMES:
            coarse, fine = (error(s.steps([drift, kick], exact(1), t=1, h=2 / n, n=n,
                                          project=np.real, gradient_flow=kick), 3) for n in (8, 16))
            self.assertAlmostEqual(math.log2(coarse / fine), s.check().order, delta=0.3, msg=s.name)

    def test_control_meets_its_tolerance_and_leaves_the_start_alone(self) -> None:
        for s in SCHEMES:
            start, control = exact(1), splitgen.Control(tol=1e-6, span=4)
            u = start
            for t in 1, 3:
                u = s.advance([drift, kick], u, t, t + 2, control, project=np.real,
                              gradient_flow=kick)
            self.assertLess(error(u, 5), 3e-6, s.name)
            self.assertLess(0, control.error)
            self.assertLess(control.accepted, 10_000 if s.name == "strang" else 200, s.name)
            self.assertEqual(error(start, 1), 0)

    def test_flows_may_work_in_place_and_time_may_run_backward(self) -> None:
        def drift_in_place(u: Any, stage: splitgen.Stage) -> Any:
            u[0] += stage.dt * u[1]
            return u

        u = splitgen.scheme("ext6").advance([drift_in_place, kick], exact(2), 2, 0, 1e-9)
        self.assertLess(error(u, 0), 3e-9)

    def test_a_flow_may_ask_for_a_shorter_step(self) -> None:
        def timid_kick(u: Any, stage: splitgen.Stage) -> Any:
            if abs(stage.dt) > 0.01:
                raise splitgen.StepTooLong
            return kick(u, stage)

        control = splitgen.Control(1e-3)
        u = SCHEMES[0].advance([drift, timid_kick], exact(0), 0, 1, control)
        self.assertLess(error(u, 1), 1e-3)
        self.assertGreaterEqual(control.accepted, 50)

    def test_two_operators_sweep_through_three_flows(self) -> None:
        """u' = 1 - u^2 - u, in three parts."""
        flows: list[Any] = [lambda u, s: u + s.dt, lambda u, s: u / (1 + s.dt * u),
                            lambda u, s: u * math.exp(-s.dt)]
        root = math.sqrt(1.25)
        expected = root * math.tanh(root + math.atanh(0.5 / root)) - 0.5
        s = splitgen.scheme("blanes_moan_s6")
        coarse, fine = (abs(s.steps(flows, 0.0, 0, 1 / n, n) - expected) for n in (4, 8))
        self.assertAlmostEqual(math.log2(coarse / fine), 4, delta=0.3)

    def test_magnus_rows_and_complex_weights(self) -> None:
        midpoint = splitgen.magnus(order=2, nodes=["1/2"], rows=[[1]])
        self.assertEqual(midpoint.rows, [[(0.5, 1)]])
        self.assertRaisesRegex(splitgen.Error, "rows", lambda: midpoint.flows)
        growth = midpoint.advance(
            [lambda u, s: u * math.exp(sum(h * math.cos(t) for t, h in s.samples))], 1, 0, 1, 1e-6)
        self.assertAlmostEqual(growth, math.exp(math.sin(1)), delta=3e-6)

        pair = splitgen.composition(base="strang", gamma=["1 - i/2", "rest"])
        mixed = splitgen.combination(terms=[("1/(3/4 + 3i/2)", pair), ("rest", SCHEMES[0])])
        self.assertAlmostEqual(complex(mixed.terms[0][0]), 1 / (0.75 + 1.5j))
        self.assertLess(error(mixed.advance([drift, kick], exact(0), 0, 1, 1e-6), 1), 3e-6)

    def test_failures_are_raised(self) -> None:
        s = SCHEMES[0]
        with self.assertRaises(ZeroDivisionError):
            s.advance([drift, lambda u, stage: 1 // 0], exact(0), 0, 1, 1e-6)
        with self.assertRaisesRegex(TypeError, "must return the state"):
            s.advance([drift, lambda u, stage: None], exact(0), 0, 1, 1e-6)
        with self.assertRaisesRegex(splitgen.Error, "list of 2 functions"):
            s.steps([drift], exact(0), 0, 1, 1)
        with self.assertRaisesRegex(splitgen.Error, "gradient_flow"):
            CHIN.advance([drift, kick], exact(0), 0, 1, 1e-6)
        with self.assertRaisesRegex(splitgen.Error, "must be positive"):
            s.advance([drift, kick], exact(0), 0, 1, 0)
        with self.assertRaisesRegex(splitgen.Error, "the step has shrunk"):
            s.advance([drift, lambda u, stage: u * math.nan], exact(0), 0, 1, 1e-6)

    def test_outputs_between_steps_are_accurate_and_cost_few_flows(self) -> None:
        calls = []

        def counted(u: Any, stage: splitgen.Stage) -> Any:
            calls.append(stage)
            return kick(u, stage)

        for name, end in ("ext8", 20), ("blanes_moan_s6", -20):
            s, times = splitgen.scheme(name), np.linspace(0, end, 1500)
            calls.clear()
            last = s.advance([drift, counted], exact(0), 0, end, 1e-8)
            alone = len(calls)
            states = s.sample([drift, counted], exact(0), 0, times, 1e-8)
            self.assertEqual(list(states[-1]), list(last))
            self.assertLess(max(map(error, states, times)), 3e-8)
            self.assertLess(len(calls) - alone, 2.5 * alone)
        with self.assertRaisesRegex(splitgen.Error, "in one direction"):
            s.sample([drift, kick], exact(0), 0, [2, 1], 1e-8)

    def test_outputs_follow_a_flow_that_turns_many_times_in_a_step(self) -> None:
        times = np.linspace(0, 10, 200)
        for w in range(20, 200, 10):
            flows = [lambda u, s: u * np.exp(1j * w * s.dt), lambda u, s: u * math.exp(-0.1 * s.dt)]
            states = splitgen.scheme("ext6").sample(flows, 1 + 0j, 0, times, 1e-6)
            self.assertLess(abs(states - np.exp((1j * w - 0.1) * times)).max(), 1e-6, w)

    def test_reversible_control_keeps_the_energy(self) -> None:
        """Kepler's problem at an eccentricity of 0.8, with steps that go as r^(3/2)."""
        flows = [lambda u, s: (u[0] + s.dt * u[1], u[1]),
                 lambda u, s: (u[0], u[1] - s.dt * u[0] / abs(u[0]) ** 3)]
        control = splitgen.Reversible(0.01, lambda u: -1.5 * complex(u[1] / u[0]).real, tol=1e-8)
        times = np.linspace(0, 200 * math.pi, 2001)
        states = splitgen.scheme("blanes_moan_srkn6b").sample(flows, (0.2, 3j), 0, times, control)
        errors = [abs(abs(v) ** 2 / 2 - 1 / abs(q) + 0.5) for q, v in states]
        self.assertLess(max(errors[-200:]), min(1e-7, 1.5 * max(errors[:200])))
        self.assertLess(abs(states[-1][0] - 0.2), 1e-3)
        with self.assertRaisesRegex(splitgen.Error, "needs a symmetric scheme"):
            splitgen.scheme("ext6").advance(flows, (0.2, 3j), 0, 1, control)
