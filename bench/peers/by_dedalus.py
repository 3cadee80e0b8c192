"""Two of Dedalus's examples, with their grids, methods and steps. Only its steps are timed."""

import logging
import time
from collections.abc import Callable
from typing import Any

import dedalus.public as d3
import numpy as np
from example import Example


def march(solver: Any, shown: Any, times: Any, longest: Callable[[], float]) -> tuple[Any, float]:
    frames, began = [], time.process_time()
    for end in times:
        while (left := end - solver.sim_time) > 1e-9:
            solver.step(left / np.ceil(left / longest() - 1e-6))
        copy = shown.copy()
        copy.change_scales(1)
        frames.append(copy["g"].T)
    return np.array(frames), time.process_time() - began


def periodic(axes: Any, *extents: tuple[int, float, float]) -> tuple[Any, Any]:
    return d3.Distributor(axes, dtype=np.float64), tuple(
        d3.RealFourier(axis, size=size, bounds=bounds, dealias=3 / 2)
        for axis, (size, *bounds) in zip(axes.coords, extents))


def kdv_burgers(times: Any) -> tuple[Any, float]:
    axes = d3.CartesianCoordinates("x")
    dist, bases = periodic(axes, (1024, 0, 10))
    u = dist.Field(bases=bases)
    u["g"] = np.log1p((np.cosh(20) / np.cosh(20 * (dist.local_grid(*bases) - 2)))**2) / 40
    problem = d3.IVP([u], namespace={"u": u, "D": lambda f: d3.Differentiate(f, axes["x"])})
    problem.add_equation("dt(u) - 1e-4*D(D(u)) - 2e-4*D(D(D(u))) = -u*D(u)")
    return march(problem.build_solver(d3.SBDF2), u, times, lambda: 2e-3)


def shear_flow(times: Any) -> tuple[Any, float]:
    axes = d3.CartesianCoordinates("x", "y")
    dist, bases = periodic(axes, (96, 0, 1), (192, -1, 1))
    names = {"u": dist.VectorField(axes, bases=bases), "s": dist.Field(bases=bases),
             "p": dist.Field(bases=bases), "gauge": dist.Field()}
    problem = d3.IVP(list(names.values()), namespace=names)
    for equation in ("dt(u) - 1e-4*lap(u) + grad(p) = -u@grad(u)", "div(u) + gauge = 0",
                     "dt(s) - 1e-4*lap(s) = -u@grad(s)", "integ(p) = 0"):
        problem.add_equation(equation)
    solver, (x, y) = problem.build_solver(d3.RK222), dist.local_grids(*bases)
    names["s"]["g"] = names["u"]["g"][0] = (1 + np.tanh(10 * y - 5) - np.tanh(10 * y + 5)) / 2
    names["u"]["g"][1] = np.sin(2 * np.pi * x) / 10 * (np.exp(-(10 * y - 5)**2)
                                                       + np.exp(-(10 * y + 5)**2))
    limit = d3.CFL(solver, initial_dt=0.01, max_dt=0.01, cadence=10, safety=0.3, threshold=0.1)
    limit.add_velocity(names["u"])
    return march(solver, names["s"], times, limit.compute_timestep)


def examples() -> list[Example]:
    logging.disable(logging.WARNING)
    waves, rolls = 0.05 * np.arange(1, 201), 0.5 * np.arange(1, 11)
    layers = "(1 + tanh(10*y - 5) - tanh(10*y + 5))/2"
    return [
        Example("KdV–Burgers, 1,024 points", lambda: kdv_burgers(waves),
                {"domain": [0, 10], "grid": 1024, "times": waves,
                 "equations": ["u_t = 1e-4*u_xx + 2e-4*u_xxx - u*u_x"],
                 "initial": "log(1 + (cosh(20)/cosh(20*(x - 2)))^2)/40"},
                lambda r: r["u"][:, ::len(r.x) // 1024], {"grid": 4096, "tol": 1e-7}),
        Example("Shear flow, 96 × 192", lambda: shear_flow(rolls),
                {"domain": [[0, 1], [-1, 1]], "grid": [96, 192], "times": rolls,
                 "equations": ["u_t = 1e-4*lap(u) - u*u_x - v*u_y - p_x",
                               "v_t = 1e-4*lap(v) - u*v_x - v*v_y - p_y",
                               "s_t = 1e-4*lap(s) - u*s_x - v*s_y",
                               "g = sin(2*pi*x)*(exp(-(10*y - 5)^2) + exp(-(10*y + 5)^2))/10"],
                 "constraints": {"p": "u_x + v_y = 0"},
                 "initial": {"s": layers, "u": f"{layers} - dx(invlap(g_y))",
                             "v": "g - dy(invlap(g_y))"}},  # as Dedalus's first step projects them
                lambda r: r["s"][:, ::len(r.x) // 96, ::len(r.x) // 96],
                {"grid": [192, 384], "tol": 1e-3, "check": False}),
    ]
