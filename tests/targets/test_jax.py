"""The target jax. Debian has no JAX, so `make clients` runs this."""

import math
import unittest

import jax
import jax.numpy as jnp

from languages import GRADIENT, KINDS, START, Agreement, H, N, T, drift, kick, mixing, module_of

jax.config.update("jax_enable_x64", True)


class Jax(Agreement):
    def test_every_kind_agrees_with_c(self):
        for label in KINDS:
            self.assert_agrees(label, "jax", through=jax.jit)

    def test_the_count_may_be_traced_and_mapped(self):
        for label in "joined", "sum", "processed", "loops", "complex":
            kind = KINDS[label]
            flows = [mixing(index) for index in range(kind.flows)]
            more = {"gradient_flow": mixing(GRADIENT)} if kind.gradient else {}
            steps = module_of(kind, "jax").steps
            q, p = jax.jit(jax.vmap(lambda n: steps(flows, (0.3, -0.7), T, H, n, **more)))(jnp.array([N, 0, -1]))
            self.assert_state(f"{label}/steps", (q[0], p[0]))
            self.assertEqual((q[1], p[1], q[2], p[2]), START * 2)

    def test_gradients_by_the_start_the_step_and_a_parameter(self):
        def position(q, h, w, steps):
            flows = [lambda u, s: {"q": u["q"] + s.dt * u["p"], "p": u["p"]},
                     lambda u, s: {"q": u["q"], "p": u["p"] - s.dt * w * w * u["q"]}]
            return steps(flows, {"q": q, "p": 0}, 0, h, 20)["q"]

        for scheme in "ext6", "blanes_moan_s10":
            found = jax.jit(jax.grad(position, (0, 1, 2)), static_argnums=3)(1.0, 0.025, 2.0, module_of(scheme, "jax").steps)
            for got, exact in zip(found, (math.cos(1), -40 * math.sin(1), -0.5 * math.sin(1))):
                self.assertAlmostEqual(float(got) / exact, 1, delta=1e-9)

    def test_a_state_keeps_its_precision(self):
        start = jnp.ones(3, jnp.float32), jnp.zeros(3, jnp.float32)
        module = module_of("ext6", "jax")
        self.assertEqual(module.steps([drift, kick], start, 0, 0.1, 10)[0].dtype, jnp.float32)
        with jax.enable_x64(False):
            q = module.advance([drift, kick], start, 0, 1, 1e-5)[0]
        self.assertAlmostEqual(float(q[0]), math.cos(1), delta=1e-5)

    def test_a_state_may_carry_a_random_key(self):
        def thermostat(u, s):
            key, used = jax.random.split(u[1])
            return u[0] + jnp.sqrt(s.dt) * jax.random.normal(used, u[0].shape), key

        steps = jax.jit(lambda n: module_of("baoab", "jax").steps(
            [lambda u, s: u, lambda u, s: u, thermostat], (jnp.zeros(10000), jax.random.key(0)), 0, 0.1, n))
        self.assertAlmostEqual(float(steps(40)[0].var()), 4, delta=0.2)

    def test_control_takes_the_steps_of_c_under_jit(self):
        for scheme in "ext6", "ml62", "stages":
            module = module_of(scheme, "jax")
            u, t, control, status = jax.jit(
                lambda c: module.advance_with([drift, kick], (1, 0), 0, 10, c))(module.Control(1e-7))
            self.assertEqual((t, status), (10, 0))
            self.assert_controlled(scheme, u, control.accepted, control.rejected)

    def test_control_is_mapped_and_differentiated_and_does_not_fail_in_silence(self):
        module = module_of("ext6", "jax")

        def position(end, tolerance=1e-10):
            return module.advance([drift, kick], (1.0, 0.0), 0, end, tolerance)[0]

        ends = jnp.array([1.0, -2.0, 0.0])
        self.assertLess(abs(jax.vmap(position)(ends) - jnp.cos(ends)).max(), 1e-9)
        self.assertAlmostEqual(float(jax.jacfwd(position)(1.0)), -math.sin(1), delta=1e-8)
        self.assertTrue(jnp.isnan(jax.jit(position)(1.0, 0.0)))
        with self.assertRaisesRegex(module.ControlError, "shrunk to nothing"):
            module.advance([drift, lambda u, s: (u[0], u[1] * math.nan)], (1.0, 0.0), 0, 1, 1e-6)

    def test_control_holds_a_derivative_to_the_tolerance(self):
        """At rest any step is exact, but a disturbance of q'' = -w^2 sin q swings as cos(w t)."""
        def position(q, w, end, module):
            flows = [drift, lambda u, s: (u[0], u[1] - s.dt * w * w * jnp.sin(u[0]))]
            return module.advance(flows, (q, 0.0), 0, end, 1e-8)[0]

        for scheme in "ext6", "stages":
            module = module_of(scheme, "jax")
            slope = jax.jacfwd(jax.jit(position, static_argnums=3))(0.0, 2.0, 15.0, module)
            self.assertAlmostEqual(float(slope), math.cos(30), delta=1e-6)

    def test_control_has_derivatives_by_a_parameter_and_the_times(self):
        def position(w, start, end):
            flows = [drift, lambda u, s: (u[0], u[1] - s.dt * w * w * u[0])]
            return module_of("ext6", "jax").advance(flows, (0.0, w), start, end, 1e-9)[0]  # sin(w (end - start))

        spans = jnp.array([2.0, 0.0, -1.0])
        found = jax.vmap(jax.jacfwd(position, (0, 1, 2)), (None, None, 0))(3.0, 1.0, 1 + spans)
        for got, factor in zip(found, (spans, -3, 3)):
            self.assertLess(abs(got - factor * jnp.cos(3 * spans)).max(), 1e-8)
        self.assertAlmostEqual(float(jax.jacfwd(jax.jacfwd(position))(3.0, 1.0, 3.0)), -4 * math.sin(6), delta=1e-7)

    def test_a_bad_flow_is_named(self):
        def grows(u, s):
            return u[0], jnp.ones(2)

        with self.assertRaisesRegex(ValueError, r"B callback \(grows\) got a state of the shape"):
            module_of("strang", "jax").steps([drift, grows], (1.0, 0.0), 0, 0.1, 5)


if __name__ == "__main__":
    unittest.main()
