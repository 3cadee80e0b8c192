"""The gradient of where a planet ends, by its first velocity and the mass of its star.

It must agree with the gradient through JAX's own odeint. First run

    splitgen emit blanes_moan_srkn11b --target jax -o sg_blanes_moan_srkn11b.py
"""

import sys
from typing import Any

import jax
import jax.numpy as jnp
from jax.experimental.ode import odeint

import sg_blanes_moan_srkn11b

jax.config.update("jax_enable_x64", True)
TIME, STEPS = 10.0, 400
START, TARGET = jnp.array([1.0, 0.0]), jnp.array([-1.0, 0.5])


def force(q: Any, mass: Any) -> Any:
    return -mass * q / jnp.linalg.norm(q) ** 3


def miss(velocity: Any, mass: Any) -> Any:
    def drift(u: Any, stage: Any) -> Any:
        return {**u, "q": u["q"] + stage.dt * u["v"]}

    def kick(u: Any, stage: Any) -> Any:
        return {**u, "v": u["v"] + stage.dt * force(u["q"], mass)}

    start = {"q": START, "v": velocity}
    end = sg_blanes_moan_srkn11b.steps([drift, kick], start, 0, TIME / STEPS, STEPS)
    return jnp.sum((end["q"] - TARGET) ** 2)


def miss_by_odeint(velocity: Any, mass: Any) -> Any:
    q, _ = odeint(lambda u, t, mass: (u[1], force(u[0], mass)), (START, velocity),
                  jnp.array([0, TIME]), mass, rtol=1e-13, atol=1e-13)
    return jnp.sum((q[-1] - TARGET) ** 2)


def main() -> int:
    ours, theirs = (jnp.hstack(jax.jit(jax.grad(function, (0, 1)))(jnp.array([0.2, 0.9]), 1.0))
                    for function in (miss, miss_by_odeint))
    gap = abs(ours - theirs).max() / abs(theirs).max()
    print(f"the gradient is {ours}, which is {gap:.1e} from that through odeint")
    return 0 if gap < 1e-8 else 1


if __name__ == "__main__":
    sys.exit(main())
