"""Ensembles of a small system and of a field, against vectorised NumPy, and XMDS2 if it is there.

NumPy has our method and our shortest steps. XMDS2 gets the fewest steps that match their bias.
By default we may correct longer steps instead. That raises our standard error, so each peer is
then charged only for the samples that would match it.
"""

import json
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

ROUNDS, TARGET = 3, 3
POINTS, LENGTH = 128, 32
MOST_DOUBLINGS = 8
MEASURABLE = 0.25  # of the standard error: XMDS2 is held to no smaller bias than this


def langevin(samples: int, steps: int) -> float:
    """BAOAB, in place, on blocks that stay in the cache."""
    random, h, total = np.random.Generator(np.random.SFC64(1)), 10 / steps, 0.0
    decay, block = np.exp(-h), 10000
    for _ in range(samples // block):
        q, p, work = np.ones(block), np.zeros(block), np.empty(block)  # p is h/2 of the momentum
        for _ in range(steps):
            q += p
            random.standard_normal(out=work)
            work *= h / 2 * np.sqrt((1 - decay**2) / 2)
            p *= decay
            p += work
            q += p
            np.multiply(q, q, out=work)
            np.subtract(1, work, out=work)
            work *= q
            work *= h * h / 2
            p += work
        total += float(q @ q)
    return total / samples


def allen_cahn(samples: int, steps: int) -> float:
    """Exponential Heun, with each mode's exact variance drawn in Fourier space."""
    random, h, total, block = np.random.Generator(np.random.SFC64(1)), 5 / steps, 0.0, 100
    z = h * (1 - (2 * np.pi * np.fft.rfftfreq(POINTS, LENGTH / POINTS))**2)
    decay, first, second = np.exp(z), -h * np.expm1(z) / z, -h * (np.expm1(z) - z) / z**2
    deviation = 0.5 * POINTS * np.sqrt(h * np.expm1(2 * z) / (4 * z * LENGTH))
    deviation[[0, -1]] *= np.sqrt(2)

    def cube(modes: Any) -> Any:
        u = np.fft.irfft(modes)
        return np.fft.rfft(u * u * u)

    for _ in range(samples // block):
        v = np.zeros((block, len(z)), complex)
        for _ in range(steps):
            before = cube(v)
            v *= decay
            v += first * before
            v += deviation * random.standard_normal((block, 2 * len(z))).view(complex)
            v += second * (cube(v) - before)
        total += np.sum(np.fft.irfft(v)**2) / POINTS
    return total / samples


# Its cheapest stochastic stepper, with its fastest generator.
XMDS = """<simulation xmds-version="2"><name>peer</name>
<features><auto_vectorise/>{{check}}{features}</features>
<geometry><propagation_dimension>t</propagation_dimension>{axis}</geometry>
<driver name="multi-path" paths="{{samples}}"/>
<vector name="main" type="real"><components>{fields}</components>
  <initialisation><![CDATA[{initial}]]></initialisation></vector>
<noise_vector name="drive" kind="wiener" type="real" method="dsfmt" seed="1 2 3">
  <components>xi</components></noise_vector>
<sequence><integrate algorithm="SI" iterations="2" interval="{end}" steps="{{steps}}">
  <samples>1</samples><operators>{operator}<integration_vectors>main</integration_vectors>
  <dependencies>drive</dependencies><![CDATA[{equations}]]></operators></integrate></sequence>
<output format="hdf5"><sampling_group {basis} initial_sample="no"><moments>m</moments>
  <dependencies>main</dependencies><![CDATA[m = {moment};]]></sampling_group></output>
</simulation>"""


@dataclass
class Race:
    name: str
    keys: str
    samples: int
    numpy: Callable[[int, int], float]
    xmds: str


RACES = [
    Race("Langevin, double well",
         'equations = {"q_t = p", "p_t = q - q^3 - p + xi"}, initial = {q = 1, p = 0}, times = 10,'
         'diagnostics = {m = "q^2"}', 400000, langevin,
         XMDS.format(features="", axis="", fields="q p", initial="q = 1; p = 0;", end=10,
                     operator="", equations="dq_dt = p; dp_dt = q - q*q*q - p + xi;", basis="",
                     moment="q*q")),
    Race(f"Allen-Cahn, {POINTS} points",
         f'domain = {{0, {LENGTH}}}, grid = {POINTS}, initial = 0, times = 5,'
         'equations = {"u_t = u_xx + u - u^3 + xi/2"}, diagnostics = {m = "mean(u^2)"}',
         4000, allen_cahn,
         XMDS.format(features='<fftw plan="patient"/>', fields="u", initial="u = 0;", end=5,
                     axis=f'<transverse_dimensions><dimension name="x" lattice="{POINTS}" '
                          f'domain="(0, {LENGTH})"/></transverse_dimensions>',
                     operator='<operator kind="ip" constant="yes"><operator_names>L'
                              '</operator_names><![CDATA[L = -kx*kx;]]></operator>',
                     equations="du_dt = L[u] + u - u*u*u + xi/2;", basis='basis="x(0)"',
                     moment=f"mod2(u)/{LENGTH}").replace('"main" type="real"',
                                                         '"main" type="complex"')),
]


def timed(command: list[str], folder: str) -> tuple[float, bytes]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    printed = subprocess.run(command, capture_output=True, check=True, cwd=folder).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, printed


def ours(program: str, race: Race, folder: str, *flags: str) -> tuple[float, Any]:
    Path(folder, "p.lua").write_text(f'return problem {{noises = {{xi = "white"}}, {race.keys}}}')
    seconds, printed = timed([program, "p.lua", "--json", f"--samples={race.samples}", *flags],
                             folder)
    return seconds, json.loads(printed)


def with_numpy(race: Race, steps: int) -> tuple[float, float]:
    began = time.process_time()
    mean = race.numpy(race.samples, steps)
    return time.process_time() - began, mean


def compile_xmds(race: Race, folder: str, samples: int, steps: int, check: str = "") -> None:
    script = race.xmds.format(samples=samples, steps=steps, check=check)
    Path(folder, "peer.xmds").write_text(script)
    timed(["xmds2", "peer.xmds"], folder)


def with_xmds(folder: str, reading: str = "mean_m") -> tuple[float, float]:
    import h5py  # which XMDS2 needs too
    seconds, _ = timed(["./peer"], folder)
    with h5py.File(Path(folder, "peer.h5")) as file:
        return seconds, float(np.ravel(file["1"][reading])[-1])


def our_bias(program: str, race: Race, folder: str, steps: int) -> float:
    """From the same paths with a quarter of the step, at order 2."""
    more = replace(race, samples=4 * race.samples)
    coarse, fine = (ours(program, more, folder, f"--steps={n}", "--no-check")[1]["diagnostics"]["m"]
                    for n in (steps, 4 * steps))
    return float(abs(coarse["last"] - fine["last"]) * 16 / 15)


def matching_steps(race: Race, folder: str, steps: int, bias: float) -> tuple[int, int]:
    """XMDS2's fewest steps within the bias; and the fewest past which it stays within.

    Its own check gives the change from halving the step on the same paths. The bias is the sum of
    all further changes.
    """
    counts: list[int] = []
    changes: list[float] = []
    while len(counts) < 2 or np.abs(changes[-2:]).max() > bias and len(counts) < MOST_DOUBLINGS:
        counts.append(steps // 2 << len(counts))
        compile_xmds(race, folder, race.samples * steps // counts[-1], counts[-1], "<error_check/>")
        changes.append(with_xmds(folder, "error_m")[1])
    ratio = np.clip(changes[-1] / changes[-2], 0, 0.5)
    biases = np.cumsum([changes[-1] * ratio / (1 - ratio), *changes[::-1]])
    tried = np.arange(counts[0], 2 * counts[-1] + 1)
    squares = 1 / np.array([2 * counts[-1], *counts[::-1]], float)**2
    within = np.abs(np.interp(1 / tried**2, squares, biases)) <= bias
    return int(tried[np.argmax(within)]), int(max(tried[~within] + 1, default=counts[0]))


def run(program: str, race: Race, folder: str) -> bool:
    """Gives whether NumPy's mean agrees with ours."""
    summary = ours(program, race, folder)[1]
    steps, own = summary["steps"], summary["diagnostics"]["m"]
    given = (f"--steps={steps}", "--no-check")
    worth = (ours(program, race, folder, *given)[1]["diagnostics"]["m"]["error"] / own["error"])**2
    peers: dict[str, Callable[[], tuple[float, float]]]
    peers = {"NumPy": lambda: with_numpy(race, steps)}
    if shutil.which("xmds2"):
        bias = our_bias(program, race, folder, steps)
        fewest, steady = matching_steps(race, folder, steps, max(bias, MEASURABLE * own["error"]))
        print(f"Our bias is {bias:.1e}. XMDS2 first matches it with {fewest} steps, "
              f"and stays within it from {steady}, which take {steady / fewest:.1f} times as long")
        compile_xmds(race, folder, race.samples, fewest)
        peers["XMDS2"] = lambda: with_xmds(folder)
    rounds = [[(ours(program, race, folder)[0], 0.0),
               (ours(program, race, folder, *given)[0], 0.0),
               *(peer() for peer in peers.values())] for _ in range(ROUNDS)]
    (whole, _), (plain, _), *theirs = (min(column) for column in zip(*rounds))
    print(f"{race.name}: {race.samples} samples of {steps} steps, in {whole:.2f} s, "
          f"with the standard error of {worth * race.samples:.0f}")
    for name, (seconds, mean) in zip(peers, theirs):
        print(f"  {name}: {worth * seconds / whole:.1f} by default, "
              f"and {seconds / plain:.1f} given the steps; "
              f"the means differ by {abs(mean - own['last']) / own['error']:.1f} standard errors")
    return bool(abs(theirs[0][1] - own["last"]) < 6 * own["error"])


def main(program: str) -> int:
    print(f"\nEnsembles: our speed over each peer's (target {TARGET})")
    with tempfile.TemporaryDirectory() as folder:
        return int(not all([run(str(Path(program).resolve()), race, folder) for race in RACES]))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
