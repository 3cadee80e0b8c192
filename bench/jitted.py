"""The targets numba and jax against the same scheme written by hand, as a loop or a lax.scan."""

import importlib.util
import math
import os
import subprocess
import time
import types
from collections.abc import Callable
from typing import Any

import numpy as np

ROUNDS, H = 15, 0.01
A1, A2, B1, B2, B3 = (0.245298957184271, 0.604872665711080, 0.0829844064174052, 0.396309801498368,
                      -0.0390563049223486)
A3, B4 = 0.5 - A1 - A2, 1 - 2 * (B1 + B2 + B3)
# The first kick, and then each drift with the kick after it. The last kick joins the next step.
TABLES = {"strang": (0.5, (1.0,), (1.0,)),
          "blanes_moan_srkn6b": (B1, (A1, A2, A3, A3, A2, A1), (B2, B3, B4, B3, B2, 2 * B1))}


def emitted(scheme: str, target: str) -> Any:
    module = types.ModuleType(f"sg_{scheme}")
    command = [os.environ["PROGRAMS"] + "/splitgen", "emit", scheme, "--target", target]
    exec(subprocess.run(command, check=True, capture_output=True).stdout, vars(module))
    return module


def race(name: str, steps: int, *sides: Callable[[], Any]) -> None:
    if not np.allclose(*(np.asarray(side()) for side in sides), rtol=0, atol=1e-8):
        raise SystemExit(f"jitted: the two versions of {name} disagree")
    least = [math.inf, math.inf]
    for turn in range(2 * ROUNDS):
        start = time.process_time()
        np.asarray(sides[turn % 2]())
        least[turn % 2] = min(least[turn % 2], 1e9 * (time.process_time() - start) / steps)
    print(f"{name:44} {least[0]:10.2f} {least[1]:10.2f} {least[0] / least[1]:7.3f}", flush=True)


def race_numba(scheme: str) -> None:
    from numba import njit
    steps, (first, a, b) = emitted(scheme, "numba").steps, TABLES[scheme]

    def drift(u: Any, stage: Any) -> Any:
        return u[0] + stage.dt * u[1], u[1]

    def kick(u: Any, stage: Any) -> Any:
        return u[0], u[1] - stage.dt * u[0]

    def plain(h: float, n: int) -> Any:
        q, p = 1.0, -first * h
        for _ in range(n):
            for i in range(len(a)):
                q += a[i] * h * p
                p -= b[i] * h * q
        return q, p + first * h * q

    def drift_in_place(u: Any, stage: Any) -> Any:
        for i in range(u.shape[1]):
            u[0, i] += stage.dt * u[1, i]
        return u

    def kick_in_place(u: Any, stage: Any) -> Any:
        for i in range(u.shape[1]):
            u[1, i] -= stage.dt * u[0, i]
        return u

    def plain_in_place(u: Any, h: float, n: int) -> Any:
        u[1] -= first * h * u[0]
        for _ in range(n):
            for j in range(len(a)):
                for i in range(u.shape[1]):
                    u[0, i] += a[j] * h * u[1, i]
                for i in range(u.shape[1]):
                    u[1, i] -= b[j] * h * u[0, i]
        u[1] += first * h * u[0]
        return u

    f, g, by_hand, n = njit(drift), njit(kick), njit(plain), 2_000_000 // len(a)
    ours = njit(lambda h, n: steps((f, g), (1.0, 0.0), 0.0, h, n))
    race(f"numba, {scheme}, a tuple", n, lambda: ours(H, n), lambda: by_hand(H, n))
    f2, g2, by_hand = njit(drift_in_place), njit(kick_in_place), njit(plain_in_place)
    ours = njit(lambda u, h, n: steps((f2, g2), u, 0.0, h, n))
    for size in 3, 200:
        n = 4_000_000 // len(a) // (size + 5)
        race(f"numba, {scheme}, {size} in an array", n, lambda: ours(np.ones((2, size)), H, n),
             lambda: by_hand(np.ones((2, size)), H, n))


def race_jax(scheme: str) -> None:
    import jax
    jax.config.update("jax_enable_x64", True)
    steps, (first, a, b) = emitted(scheme, "jax").steps, TABLES[scheme]
    flows = [lambda u, stage: (u[0] + stage.dt * u[1], u[1]),
             lambda u, stage: (u[0], u[1] - stage.dt * jax.numpy.sin(u[0]))]

    def plain(u: Any, h: Any, n: int) -> Any:
        def step(u: Any, _: None) -> Any:
            q, p = u
            for drift, kick in zip(a, b):
                q = q + drift * h * p
                p = p - kick * h * jax.numpy.sin(q)
            return (q, p), None

        q, p = jax.lax.scan(step, (u[0], u[1] - first * h * jax.numpy.sin(u[0])), length=n)[0]
        return q, p + first * h * jax.numpy.sin(q)

    for size, n in (1, 200_000 // len(a)), (1000, 1200 // len(a)):
        u = jax.numpy.linspace(0.5, 1, size), jax.numpy.zeros(size)
        sides = [lambda u, h: steps(flows, u, 0.0, h, n), lambda u, h: plain(u, h, n)]
        ours, by_hand = map(jax.jit, sides)
        race(f"jax, {scheme}, {size} pendulums", n, lambda: ours(u, H), lambda: by_hand(u, H))
    ours, by_hand = (jax.jit(jax.grad(lambda u, h, side=side: side(u, h)[0].sum()))
                     for side in sides)
    race(f"jax, {scheme}, their gradient", n, lambda: ours(u, H), lambda: by_hand(u, H))


def main() -> None:
    print("\nA step from Numba and JAX, in nanoseconds (target: a ratio of 1.1 at most)\n"
          f"{'':44} {'generated':>10} {'by hand':>10} {'ratio':>7}")
    for package, races in ("numba", race_numba), ("jax", race_jax):
        if not importlib.util.find_spec(package):
            print(f"{package} is not installed; `make clients` installs it")
            continue
        for scheme in TABLES:
            races(scheme)


if __name__ == "__main__":
    main()
