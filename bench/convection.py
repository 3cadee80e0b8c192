"""examples/problems/convection.lua, by splitsolve and by Dedalus at no larger error.

Our time is that of the whole command, with its check. Dedalus's is that of its steps alone, at the
cheapest resolution, method and step that is as accurate. The error is the largest in T.
"""

import importlib.util
import logging
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

os.environ["OMP_NUM_THREADS"] = "1"
import numpy as np  # noqa: E402

EXAMPLE = Path(__file__).resolve().parents[1] / "examples/problems/convection.lua"
RAYLEIGH, GRID, TOLERANCE = 4500, (16, 8), 1e-5
SIZES, METHODS = (16, 20, 24, 28, 32, 40), ("SBDF2", "SBDF3", "SBDF4", "RK222", "RK443")


def ours(end: float, tolerance: float) -> tuple[Any, float]:
    """T by y and x, and the CPU time."""
    with tempfile.TemporaryDirectory() as folder:
        file, output = Path(folder, "p.lua"), Path(folder, "T.csv")
        more = f"times = {end}, grid = {{{GRID[0]}, {GRID[1]}}}, diagnostics = {{}} }}"
        file.write_text(EXAMPLE.read_text().rstrip().removesuffix("}") + more)
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run([os.environ["PROGRAMS"] + "/splitsolve", file, "--tol", str(tolerance),
                        "--threads", "1", "--output", output], check=True, capture_output=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        rows = np.sort(np.genfromtxt(output, delimiter=",", names=True), order=["y", "x"])
    return rows["T"].reshape(-1, GRID[0]), sum(after[:2]) - sum(before[:2])


def theirs(end: float, size: int, method: str, steps: int, limit: float) -> tuple[Any, float]:
    """The same, by the tau method. It gives up at a limit on the time."""
    d3: Any = importlib.import_module("dedalus.public")
    logging.disable(logging.WARNING)
    axes = d3.CartesianCoordinates("x", "y")
    dist = d3.Distributor(axes, dtype=np.float64)
    across = d3.RealFourier(axes["x"], size=size, bounds=(0, 2))
    up = d3.ChebyshevT(axes["y"], size=size, bounds=(0, 1))
    names = {"p": dist.Field(bases=(across, up)), "T": dist.Field(bases=(across, up)),
             "u": dist.VectorField(axes, bases=(across, up)), "gauge": dist.Field(),
             **{name: dist.Field(bases=across) for name in ("a", "b")},
             **{name: dist.VectorField(axes, bases=across) for name in ("c", "d")}}
    fields, ey = list(names.values()), axes.unit_vector_fields(dist)[1]

    def lift(tau: Any) -> Any:
        return d3.Lift(tau, up.derivative_basis(1), -1)

    names.update(lift=lift, ey=ey, Ra=RAYLEIGH, Du=d3.grad(names["u"]) + ey * lift(names["c"]),
                 DT=d3.grad(names["T"]) + ey * lift(names["a"]))
    problem = d3.IVP(fields, namespace=names)
    for equation in ("trace(Du) + gauge = 0", "dt(T) - div(DT) - u@ey + lift(b) = -u@grad(T)",
                     "dt(u) - div(Du) + grad(p) - Ra*T*ey + lift(d) = -u@grad(u)", "integ(p) = 0",
                     "T(y=0) = 0", "T(y=1) = 0", "u(y=0) = 0", "u(y=1) = 0"):
        problem.add_equation(equation)
    solver, heat = problem.build_solver(getattr(d3, method)), names["T"]
    x, y = dist.local_grids(across, up)
    heat["g"] = 0.1 * np.sin(np.pi * y) * np.cos(np.pi * x)
    began = time.process_time()
    for _ in range(steps):
        solver.step(end / steps)
        if time.process_time() - began > limit or not np.abs(heat.data).max() < 1e3:
            return np.inf, time.process_time() - began
    seconds = time.process_time() - began
    heights = np.polynomial.chebyshev.chebfit(2 * y[0] - 1, heat["g"].T, size - 1)
    lines = np.polynomial.chebyshev.chebval(np.linspace(-1, 1, GRID[1] + 1), heights).T
    turns = np.outer(np.fft.fftfreq(size, 1 / size), np.arange(GRID[0]) / GRID[0])
    waves = np.exp(2j * np.pi * turns)
    return (np.fft.fft(lines) / size @ waves).real, seconds


def race(end: float) -> None:
    exact = ours(end, 1e-10)[0]

    def error_of(values: Any) -> float:
        return float(np.max(np.abs(values - exact)) / np.max(np.abs(exact)))

    found, seconds = min((ours(end, TOLERANCE) for _ in range(5)), key=lambda run: run[1])
    goal = error_of(found)
    # The least size that could do, judged by how far it lies from the largest at the same steps.
    steps = round(500 * end)
    finest = theirs(end, SIZES[-1], "RK222", steps, np.inf)[0]
    size = next(n for n in SIZES
                if error_of(theirs(end, n, "RK222", steps, np.inf)[0] - finest + exact) < goal)
    best, how = 200 * seconds, "nothing quicker"
    for method in reversed(METHODS):
        for steps in (round(50 * 2**(k / 2)) for k in range(24)):
            values, spent = theirs(end, size, method, steps, best)
            if spent >= best:
                break
            if error_of(values) <= goal:
                best = spent
                how = f"{method}, {size} x {size}, {steps} steps, error {error_of(values):.1e}"
                break
    print(f"to t = {end}: splitsolve {seconds:.3f} s, error {goal:.1e}; "
          f"Dedalus {best:.3f} s ({how}); ratio {best / seconds:.1f}", flush=True)


if __name__ == "__main__":
    if not importlib.util.find_spec("dedalus"):
        print("Dedalus is not installed; `make clients` installs it")
        sys.exit()
    race(2)
    race(0.2)
