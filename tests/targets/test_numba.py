"""The target numba. It compiles slowly, so only `make clients` takes every kind."""

import math
import os
import unittest
import warnings
from collections import namedtuple

import numpy as np
from numba import njit
from numba.core.errors import TypingError

from languages import KINDS, Agreement, drift, kick, module_of

Pair = namedtuple("Pair", "q p")
SOME = ["loops", "magnus_complex", "processed_sum", "sweeps"]


class Numba(Agreement):
    def setUp(self):
        # unittest sets aside the filter that each module adds.
        warnings.filterwarnings("ignore", ".*First-class function type")

    def test_kinds_agree_with_c(self):
        for label in KINDS if os.environ.get("EVERY_KIND") else SOME:
            self.assert_agrees(label, "numba", njit)

    def test_control_takes_the_steps_of_c_from_jitted_code(self):
        module, a, b = module_of("ext6", "numba"), njit(drift), njit(kick)
        advance_with = module.advance_with
        u, t, control, status = njit(lambda c: advance_with((a, b), (1.0, 0.0), 0, 10, c))(module.Control(1e-7))
        self.assertEqual((t, status), (10, 0))
        self.assert_controlled("ext6", u, control.accepted, control.rejected)
        with self.assertRaisesRegex(module.ControlError, "more steps than the limit"):
            module.advance((a, b), (1.0, 0.0), 0, 10, module.Control(1e-7, limit=3))

    def test_a_sum_copies_the_arrays_that_flows_change(self):
        @njit
        def drift_in_place(u, s):
            u.q[0] += s.dt * u.p[0]
            return u

        @njit
        def kick_in_place(u, s):
            u.p[0] -= s.dt * u.q[0]
            return u

        start = Pair(np.ones(1, np.float32), np.zeros(1))
        u = module_of("ext6", "numba").steps((drift_in_place, kick_in_place), start, 0, 0.25, 4)
        self.assertEqual(u.q.dtype, np.float32)
        self.assertAlmostEqual(u.q[0], math.cos(1), delta=1e-6)

    def test_a_bad_flow_is_named(self):
        @njit
        def shrinks(u, s):
            return u[:1]

        @njit
        def forgets(u, s):
            u[0] = 0

        lie = module_of("lie", "numba")
        with self.assertRaisesRegex(ValueError, "shrinks returned a state of another shape"):
            lie.steps((shrinks, shrinks), np.ones(2), 0, 0.1, 1)
        with self.assertRaisesRegex(TypingError, "forgets returned None"):
            lie.steps((shrinks, forgets), np.ones(2), 0, 0.1, 1)
        with self.assertRaisesRegex(TypingError, "a tuple of 2 jitted flows"):
            lie.steps((shrinks,), np.ones(2), 0, 0.1, 1)

    def test_a_count_is_not_truncated(self):
        with self.assertRaisesRegex(TypingError, "a whole number of steps, but got a float64"):
            module_of("strang", "numba").steps((njit(drift), njit(kick)), (1.0, 0.0), 0, 0.1, 0.3 / 0.1)


if __name__ == "__main__":
    unittest.main()
