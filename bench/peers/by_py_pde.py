"""Three of py-pde's examples, with their grids, methods and steps. Its values are at the centres of
cells, which are every other point of a grid twice as fine."""

import time
from typing import Any

import numpy as np
import pde
from example import Example


def run(rate: str, grid: Any, initial: str, times: Any, bc: Any = "auto_periodic_neumann",
        **method: Any) -> tuple[Any, float]:
    """It compiles before the first output, so the later ones are timed."""
    frames, clock = [], []

    def note(state: Any) -> None:
        frames.append(state.data.copy())
        clock.append(time.process_time())

    pde.PDE({"u": rate}, bc=bc).solve(pde.ScalarField.from_expression(grid, initial),
                                      float(times[-1]),
                                      tracker=pde.CallbackTracker(note, float(times[0])), **method)
    return np.array(frames[1:]), (clock[-1] - clock[1]) * len(times) / (len(times) - 1)


def every(interval: float, count: int) -> Any:
    return interval * np.arange(1, count + 1)


def centres(solution: Any) -> Any:
    return solution["u"][:, 1::2]


def examples() -> list[Example]:
    long, brief, tenths = every(1, 100), every(0.02, 125), every(0.1, 30)
    return [
        Example("Diffusion with a varying coefficient",
                lambda: run("(1.01 + tanh(x))*laplace(u) + d_dx(u)/cosh(x)**2",
                            pde.CartesianGrid([[-5, 5]], 64), "1", long, {"value": 0}, dt=1e-3),
                {"domain": [-5, 5], "grid": 128, "times": long, "initial": 1,
                 "equations": ["u_t = dx((1.01 + tanh(x))*u_x)"], "boundary": {"all": "u = 0"}},
                centres, {"tol": 1e-7}),
        Example("A wave packet between walls",
                lambda: run("I*laplace(u)", pde.CartesianGrid([[0, 20]], 128),
                            "exp(5*I*x - (x - 10)**2)", brief, dt=1e-5),
                {"domain": [0, 20], "grid": 256, "times": brief, "equations": ["u_t = i*u_xx"],
                 "initial": "exp(5*i*x - (x - 10)^2)", "boundary": {"all": "u_x = 0"}},
                centres, {"tol": 1e-7}),
        Example("Korteweg–de Vries",
                lambda: run("6*u*d_dx(u) - laplace(d_dx(u))",
                            pde.CartesianGrid([[0, 2 * np.pi]], 32, periodic=True), "sin(x)",
                            tenths, solver="scipy"),
                {"domain": [0, 2 * np.pi], "grid": 64, "times": tenths, "initial": "sin(x)",
                 "equations": ["u_t = 6*u*u_x - u_xxx"]},
                centres, {"tol": 1e-7}),
    ]
