"""Four of the scripts that Debian's xmds2 installs, run as they are. They take their grid to be
the model, so we do too, and only the steps err."""

import resource
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from example import Example

SCRIPTS = Path("/usr/share/doc/xmds2/examples")


def run(script: str, program: str, read: Callable[[Any], Any]) -> tuple[Any, float]:
    """The second run has FFTW's wisdom from the first."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(SCRIPTS / script, folder)
        for command in ["xmds2", script], [f"./{program}"], [f"./{program}"]:
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        with h5py.File(Path(folder, program + ".h5")) as file:
            return read(file["1"]), seconds


def on_line(half: float, points: int, end: float, samples: int) -> dict[str, Any]:
    return {"domain": [-half, half], "grid": points, "discrete": True,
            "times": np.linspace(0, end, samples + 1)}


def examples() -> list[Example]:
    SCRIPTS.stat()
    return [
        Example("`cpc_example1`: a trapped condensate",
                lambda: run("cpc_example1.xmds", "nonlinear_SE",
                            lambda g: g["psireal"][:] + 1j * g["psiimag"][:]),
                {**on_line(7, 512, 6.28, 50), "initial": "sqrt(10/sqrt(pi))*exp(-x^2/2)",
                 "equations": ["u_t = i*u_xx/2 - i*(x^2/2 + abs(u)^2)*u"]},
                lambda r: r["u"]),
        Example("`sech_soliton`: a breather",
                lambda: run("sech_soliton.xmds", "sech_soliton", lambda g: g["density"][:]),
                {**on_line(4, 4096, 1.570796327, 200), "initial": "3/cosh(x)",
                 "equations": ["u_t = i*u_xx/2 + i*abs(u)^2*u"]},
                lambda r: np.abs(r["u"][:, ::8])**2,
                {"scheme": "blanes_moan_srkn6b", "steps": 20000, "check": False}),
        Example("`nlse`: a pulse between absorbers",
                lambda: run("nlse.xmds", "nlse", lambda g: g["density"][:]),
                {**on_line(6, 128, 20, 10), "parameters": {"w": "sqrt(2/log(2))"},
                 "initial": "sqrt(4/(w*sqrt(pi/2)))*exp(-x^2/w^2 + 0.3*i*x)",
                 "equations": ["u_t = i*u_xx/2 + i*abs(u)^2*u - (1 - exp(-(x/4)^20))*u"],
                 "diagnostics": {"every": 0.2, "norm": "integral(abs(u)^2)"}},
                lambda r: np.abs(r["u"])**2),
        Example("`2DMultistateSE`: two coupled states",
                lambda: run("2DMultistateSE.xmds", "TwoDMSse", lambda g: g["density"][:]),
                {**on_line(6, 32, 2, 20), "domain": [[-6, 6]] * 2,
                 "initial": {"a": 0, "b": "sqrt(2/sqrt(pi/2))*exp(-(x^2 + y^2)/4 + 0.1*i*x)"},
                 "equations": ["V = 3*exp(-(x^2 + y^2)/4)", "a_t = i*lap(a)/2 - i*V*b",
                               "b_t = i*lap(b)/2 - i*V*a"],
                 "diagnostics": {"every": 0.02, "share": "integral(abs(a)^2)"}},
                lambda r: np.abs(np.stack([r["a"], r["b"]], axis=3).swapaxes(1, 2))**2),
    ]
