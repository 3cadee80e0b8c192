"""What each feature costs, through the command, the C library and Python, on a small and a large
problem. Usage: features.py BUILD_FOLDER [PART_OF_A_ROW'S_NAME]

A figure is the CPU time of the whole solve, on one thread, over that of the plain solve by the same
route. The command's time includes its start, and gnuplot's.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Optional

BUILD = Path(sys.argv[1]).resolve()
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
sys.path.insert(0, str(BUILD / "python"))
import numpy as np  # noqa: E402
import splitgen  # noqa: E402
from splitgen._lua import Writer  # noqa: E402

Keys = dict[str, Any]
TOLERANCE, END, POINTS, FRAMES, ROWS = 1e-5, 4, 256, 100, 1000
LINEAR = "u_t = 0.004*lap(u)"


@dataclass
class Feature:
    name: str
    keys: Keys = field(default_factory=dict)
    flags: Keys = field(default_factory=dict)
    routes: str = "command C Python"
    solves: int = 1
    # What NumPy would do to one frame, and how often.
    by_hand: Optional[tuple[Callable[[Any], Any], int]] = None


def plain(dims: int) -> Keys:
    """Allen and Cahn's equation, from data that suit walls of every kind."""
    waves = ["sin(x)^2*(cos(x) + 0.6*cos(4*x))", "sin(y)^2*cos(3*y)"]
    return {"domain": [[0, 2 * np.pi]] * dims, "grid": [POINTS] * dims, "times": [END],
            "equations": [f"{LINEAR} + u - u^3"], "initial": "0.5*" + "*".join(waves[:dims])}


def initial_array(dims: int) -> Any:
    x = np.arange(POINTS) * 2 * np.pi / POINTS
    u = 0.5 * np.sin(x)**2 * (np.cos(x) + 0.6 * np.cos(4 * x))
    return u if dims == 1 else np.outer(np.sin(x)**2 * np.cos(3 * x), u)


def write_csv(u: Any) -> None:
    np.savetxt("numpy.csv", np.stack([u.ravel()] * (u.ndim + 2), axis=1), "%.17g", ",")


def features(dims: int) -> list[Feature]:
    frames = {"times": [END * (i + 1) / FRAMES for i in range(FRAMES)]}
    called = {"equations": [f"{LINEAR} + f(u)"]}
    square = "+".join(f"({axis} - pi)^2" for axis in "xy"[:dims])
    trap = {"equations": [f"u_t = i*lap(u)/2 - i*(50*({square}) + 40*abs(u)^2)*u"], "times": [0.1],
            "initial": f"exp(-3*({square}))"}
    noisy = {"equations": [f"{LINEAR} + u - u^3 + 1e-3*xi"], "noises": {"xi": "white"}}

    def watched(name: str, formula: str, rows: int, by_hand: Callable[[Any], Any]) -> Feature:
        return Feature(f"`{name}` at {rows:,} times",
                       {"diagnostics": {"every": END / rows, "d": formula}},
                       by_hand=(by_hand, rows))

    def written(name: str, flags: Keys, keys: Keys, **more: Any) -> Feature:
        return Feature(name, keys, flags, "command Python", **more)

    return [
        Feature(f"{FRAMES} outputs", frames),
        written("... as CSV", {"output": "u.csv"}, frames, by_hand=(write_csv, FRAMES)),
        written("... as NetCDF", {"output": "u.nc"}, frames),
        written("... as HDF5", {"output": "u.h5"}, frames),
        Feature("... with a derived output", {**frames, "outputs": {"s": "u_x^2"}}),
        watched("integral(u^2)", "integral(u^2)", ROWS, lambda u: np.sum(u**2)),
        watched("integral(exp(u))", "integral(exp(u))", ROWS, lambda u: np.sum(np.exp(u))),
        watched("at(u, ...)", f"at(u{', 1' * dims})", ROWS, np.fft.rfftn),
        watched("mean(abs(u))", "mean(abs(u))", FRAMES, lambda u: np.mean(np.abs(u))),
        watched("maximum(u)", "maximum(u)", FRAMES, np.max),
        Feature("`stop` on a maximum", {"stop": "maximum(u) > 2"}),
        Feature("`stop` on an integral", {"stop": "mean(u^2) > 2"}),
        Feature("Dirichlet walls", {"boundary": {"all": "u = 0"}}),
        Feature("Neumann walls", {"boundary": faces(dims, "u_{} = 0")}),
        Feature("Robin walls", {"boundary": faces(dims, "u_{} = {}u")}),
        Feature("The reaction in Lua",
                {**called, "functions": {"f": splitgen.Lua("function(u) return u - u^3 end")}},
                routes="command Python"),
        Feature("... in C or Python", {**called, "functions": {"f": lambda u: u - u * u * u}},
                routes="C Python"),
        written("`initial` from `.npy`", {}, {"initial": splitgen.data(Path("u.npy").resolve())}),
        Feature("`initial` as an array", {"initial": initial_array(dims)}, routes="Python"),
        written("A sweep, for each of 8", {"set": "a=1:0.001:1.007"},
                {"equations": [f"{LINEAR} + a*u - u^3"], "parameters": {"a": 1}}, solves=8),
        written("A checkpoint", {"checkpoint": "u.checkpoint"}, {}),
        written("A plot", {"plot": "u.png"}, {}),
        Feature("A condensate, from its guess", trap),
        Feature("... from its ground state", {**trap, "norm": 1}),
        written("A path with white noise, at `--tol 1e-3`", {"tol": 1e-3}, noisy),
        written("... for each of 32 samples of white noise", {"tol": 1e-3, "samples": 32}, noisy,
                solves=32),
    ]


def faces(dims: int, condition: str) -> Keys:
    return {face: condition.format("xy"[i // 2], "-" * (i % 2))
            for i, face in enumerate(["left", "right", "bottom", "top"][:2 * dims])}


def with_ground_state(keys: Keys) -> Keys:
    keys = dict(keys)
    if "norm" in keys:
        keys["initial"] = splitgen.ground_state(norm=keys.pop("norm"), guess=keys["initial"])
    return keys


def cpu_seconds() -> float:
    return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def least_time(work: Callable[[], Any], rounds: int) -> float:
    found = []
    while len(found) < rounds and sum(found) < 1:
        began = cpu_seconds()
        work()
        found.append(cpu_seconds() - began)
    return min(found)


def by_command(keys: Keys, flags: Keys, rounds: int) -> float:
    Path("p.lua").write_text("return " + Writer().call("problem", with_ground_state(keys)))
    command = [str(BUILD / "bin/splitsolve"), "p.lua", "--threads=1",
               *(f"--{name}={value}" for name, value in {"tol": TOLERANCE, **flags}.items())]
    found = []
    while len(found) < rounds and sum(found) < 1:
        began = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run(command, check=True, capture_output=True)
        found.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - began)
    return min(found)


def by_library(keys: Keys, flags: Keys, rounds: int) -> float:
    words = []
    for (_, upper), points in zip(keys["domain"], keys["grid"]):
        words += ["axis", points, upper]
    words += ["times", len(keys["times"]), keys["times"][-1], "equations", "", *keys["equations"]]
    for key in keys.keys() - {"domain", "grid", "times", "equations"}:
        for entry in (keys[key] if isinstance(keys[key], dict) else {"": keys[key]}).items():
            words += [key, *entry]
    command = [BUILD / "bench/library", rounds, TOLERANCE, *words]
    return float(subprocess.run([*map(str, command)], check=True, stdout=subprocess.PIPE).stdout)


def by_python(keys: Keys, flags: Keys, rounds: int) -> float:
    keys = {**with_ground_state(keys), "tol": TOLERANCE, **flags}
    return least_time(lambda: splitgen.solve(**keys, threads=1), rounds)


ROUTES = {"command": by_command, "C": by_library, "Python": by_python}
ROUNDS = {1: 15, 2: 2}
LONG_SOLVE = 3  # seconds, beside which the route makes no difference


def figure(x: float) -> str:
    return f"{x:,.0f}" if x >= 10 else f"{x:.1f}" if x >= 1 else f"{x:.2f}"


def measure(dims: int, wanted: str) -> dict[str, list[str]]:
    """The cells of each row: one for each route, and then NumPy's."""
    np.save("u.npy", initial_array(dims))
    base = {name: route(plain(dims), {}, 2 * ROUNDS[dims]) for name, route in ROUTES.items()}
    cells = {"The plain solve, in ms": [*(figure(1000 * x) for x in base.values()), ""]}
    for f in features(dims):
        if wanted not in f.name:
            continue
        cells[f.name], seconds = [], 0.0
        for name, route in ROUTES.items():
            is_run = name in f.routes and seconds < LONG_SOLVE
            seconds = route({**plain(dims), **f.keys}, f.flags, ROUNDS[dims]) if is_run else seconds
            cells[f.name].append(figure(seconds / f.solves / base[name]) if is_run else "")
        work, count = f.by_hand or (np.size, 0)
        frame = initial_array(dims)
        extra = count * least_time(lambda: work(frame), 5)
        cells[f.name].append(figure(1 + extra / base["Python"]) if count else "")
    return cells


def fixed_cost() -> None:
    """A solve with next to nothing to compute."""
    keys = {"domain": [[0, 2 * np.pi]], "grid": [64], "times": [0.1],
            "equations": ["u_t = 0.1*u_xx - u*u_x"], "initial": "sin(x)"}
    times = [f"{1000 * ROUTES[name](keys, {}, 300):.2f} ms in {name}" for name in ("C", "Python")]
    print("\nBurgers' equation on 64 points, for a few steps:", ", and ".join(times))


def main(wanted: str) -> None:
    warnings.simplefilter("ignore", splitgen.SplitgenWarning)
    small, large = measure(1, wanted), measure(2, wanted)
    print(f"\nEach feature's time over the plain solve's, on {POINTS} points and on {POINTS}²\n")
    print("| Feature | Command | C | Python | NumPy |\n|---|--:|--:|--:|--:|")
    for name in small:
        pairs = (f"{a} / {b or '–'}" if a else "" for a, b in zip(small[name], large[name]))
        print(f"| {name} | {' | '.join(pairs)} |")
    fixed_cost()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main("".join(sys.argv[2:]))
