"""The target python: nested states, and flows that go wrong."""

import dataclasses
import math
import unittest
from collections import namedtuple

import numpy as np

from languages import KINDS, Agreement, drift, kick, module_of

Pair = namedtuple("Pair", "q p")


@dataclasses.dataclass(frozen=True)
class Body:
    q: float
    p: float
    nothing: None = None


class Python(Agreement):
    def test_every_kind_agrees_with_c(self):
        for label in KINDS:
            self.assert_agrees(label, "python")

    def test_control_takes_the_steps_of_c(self):
        for scheme in "ext6", "ml62", "stages":
            module = module_of(scheme, "python")
            control = module.Control(1e-7)
            u = module.advance([drift, kick], (1.0, 0.0), 0, 10, control)
            self.assert_controlled(scheme, u, control.accepted, control.rejected)

    def test_sums_and_control_take_any_nest(self):
        ext6 = module_of("ext6", "python")
        nests = [(lambda q, p: [q, p], tuple), (Pair, tuple), (Body, lambda u: (u.q, u.p)),
                 (lambda q, p: {"q": np.full(3, q), "rest": ([p],)}, lambda u: (u["q"][0], u["rest"][0][0]))]
        for pack, unpack in nests:
            flows = [lambda u, s, f=f: pack(*f(unpack(u), s)) for f in (drift, kick)]
            for u in ext6.steps(flows, pack(1, 0), 0, 1 / 16, 16), ext6.advance(flows, pack(1, 0), 0, 1, 1e-9):
                self.assertIs(type(u), type(pack(1, 0)))
                self.assertAlmostEqual(unpack(u)[0], math.cos(1), delta=1e-9)

    def test_each_term_gets_its_own_arrays(self):
        def drift_in_place(u, s):
            u["q"] += s.dt * u["p"]
            return u

        def kick_in_place(u, s):
            u["p"] -= s.dt * u["q"]
            return u

        start = {"q": np.ones(2), "p": np.zeros(2)}
        u = module_of("ext6", "python").steps([drift_in_place, kick_in_place], start, 0, 1 / 16, 16)
        self.assertAlmostEqual(u["q"][1], math.cos(1), delta=1e-9)

    def test_a_bad_flow_is_named(self):
        def shrinks(u, s):
            return u[:1]

        def fails(u, s):
            raise KeyError("mass")

        ext6, sweeps = module_of("ext6", "python"), module_of(KINDS["sweeps"], "python")
        for u in (1.0, 0.0), np.ones(2):
            with self.assertRaisesRegex(ValueError, r"B callback \(shrinks\) got .* \(2,\), but returned \(1,\)"):
                ext6.steps([drift, shrinks], u, 0, 0.1, 1)
        with self.assertWarnsRegex(RuntimeWarning, r"B callback got .* \(2,\), but returned \(2, 2\)"), \
                self.assertRaisesRegex(ValueError, r"but returned \(2, 2, 2\)"):
            ext6.steps([drift, lambda u, s: np.stack([u, u])], np.ones(2), 0, 0.1, 1)
        with self.assertRaises(KeyError) as failure:
            sweeps.steps([drift, kick, fails, kick], (1.0, 0.0), 0, 0.1, 1)
        self.assertIn("flows[2] callback (fails)", failure.exception.__notes__[0])
        with self.assertRaisesRegex(TypeError, "must add states.* got str"):
            ext6.steps([drift, kick], (1.0, "0"), 0, 0.1, 1)


if __name__ == "__main__":
    unittest.main()
