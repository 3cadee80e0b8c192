"""Landau damping, against Strang's splitting as one would write it in NumPy."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

PROBLEM = Path(__file__).parent.parent / "examples/problems/landau.lua"
STEPS, END, ROUNDS = 600, 30, 7


def numpy_loop() -> tuple[float, float]:
    """CPU seconds, and the field's last mean square. The drift has one table."""
    began = time.process_time()
    x, v = np.arange(32)[:, None] * np.pi / 8, np.arange(256) / 16 - 8
    kx, kv, h = np.arange(17) / 2, np.arange(129) * np.pi / 8, END / STEPS
    f = (1 + 0.01 * np.cos(x / 2)) * np.exp(-v**2 / 2) / np.sqrt(2 * np.pi)
    drift = np.exp(-0.5j * h * kx[:, None] * v)
    to_field = np.concatenate([[0], 1 / (16j * kx[1:])])
    for _ in range(STEPS):
        f = np.fft.irfft(drift * np.fft.rfft(f, axis=0), axis=0)
        field = np.fft.irfft(to_field * np.fft.rfft(f.sum(axis=1)))
        f = np.fft.irfft(np.exp(-1j * h * field[:, None] * kv) * np.fft.rfft(f))
        f = np.fft.irfft(drift * np.fft.rfft(f, axis=0), axis=0)
        energy = np.mean(np.fft.irfft(to_field * np.fft.rfft(f.sum(axis=1)))**2)
    return time.process_time() - began, float(energy)


def ours(program: str, flags: str, has_rows: bool) -> tuple[float, float]:
    lines = PROBLEM.read_text().splitlines()
    with tempfile.NamedTemporaryFile("w", suffix=".lua") as file:
        print(*(line for line in lines if has_rows or "diagnostics" not in line), sep="\n",
              file=file, flush=True)
        command = [program, file.name, "--json", "--threads=1", *flags.split()]
        summary = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    return summary["cpu_seconds"], summary["diagnostics"]["W"]["last"] if has_rows else 0


def main(program: str) -> int:
    races = [(f"--steps {STEPS} --scheme strang", True, 3), ("--tol 1e-6", True, 1),
             ("--tol 1e-6", False, 1)]
    rounds = [[numpy_loop(), *(ours(program, *race[:2]) for race in races)] for _ in range(ROUNDS)]
    theirs, *own = (min(column) for column in zip(*rounds))
    print(f"\nLandau damping: our speed over NumPy's {STEPS} Strang steps, in {theirs[0]:.3f} s")
    for (flags, has_rows, target), (seconds, _) in zip(races, own):
        print(f"  {flags:28} {'with' if has_rows else 'no':4} diagnostics {seconds:.3f} s: "
              f"{theirs[0] / seconds:.2f} (target {target})")
    return int(abs(own[0][1] - theirs[1]) > 1e-6 * theirs[1])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
