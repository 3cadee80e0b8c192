"""The examples of examples/problems, against closed forms and against SciPy's solvers.

Large ones run at a small size.
"""

import re
import subprocess
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import simpson, solve_ivp  # type: ignore[import]
from scipy.optimize import newton_krylov  # type: ignore[import]
from support import SOURCE, InScratch, solver

Array = NDArray[Any]
EXAMPLES = SOURCE / "examples/problems"


def example(name: str, **keys: str) -> str:
    """An example's file, with some keys given again: in a Lua table, the last entry wins."""
    text = (EXAMPLES / f"{name}.lua").read_text()
    more = "".join(f"  {key} = {value},\n" for key, value in keys.items())
    Path(f"{name}.lua").write_text(re.sub(r"}\n$", more + "}\n", text))
    return f"{name}.lua"


def solve(file: str, *flags: str, ranks: int = 0) -> tuple[Array, Array]:
    """The rows of the output and of the diagnostics."""
    diagnosed = "diagnostics" in Path(file).read_text()
    command = [*solver(ranks), file, "--output", "out.csv", *flags]
    command += ["--diagnostics", "numbers.csv"] if diagnosed else []
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    rows, numbers = (
        np.genfromtxt(name, delimiter=",", names=True)
        for name in ("out.csv", "numbers.csv" if diagnosed else "out.csv")
    )
    return rows, numbers


def field(rows: Array, name: str) -> Array:
    """Its values at the last time."""
    last = rows[rows["t"] == rows["t"][-1]]
    if name in (rows.dtype.names or ()):
        return np.asarray(last[name])
    return np.asarray(last[name + "_re"] + 1j * last[name + "_im"])


def axis(lower: float, upper: float, n: int) -> tuple[Array, Array]:
    """The points and wavenumbers of a periodic axis."""
    spacing = (upper - lower) / n
    return lower + spacing * np.arange(n), 2 * np.pi * np.fft.fftfreq(n, spacing)


def plane(lower: float, upper: float, n: int) -> list[Array]:
    """x, y, kx and ky of a periodic square."""
    x, k = axis(lower, upper, n)
    return [*np.meshgrid(x, x, indexing="ij"), *np.meshgrid(k, k, indexing="ij")]


def apply(symbol: Array, u: Array) -> Array:
    axes = range(-symbol.ndim, 0)
    result = np.fft.ifftn(symbol * np.fft.fftn(u, axes=axes), axes=axes)
    return result if np.iscomplexobj(u) else result.real


def evolve(rate: Callable[[float, Array], Any], u: Any, end: float, **options: Any) -> Array:
    shape = np.shape(u)
    options = {"method": "DOP853", "rtol": 1e-10, "atol": 1e-12, **options}
    run = solve_ivp(
        lambda t, v: np.ravel(rate(t, v.reshape(shape))),
        (0, end), np.ravel(u), t_eval=[end], **options,
    )
    return np.reshape(run.y[:, -1], shape)


class Examples(InScratch):
    def agree(self, found: Any, expected: Any, accuracy: float) -> None:
        error = np.max(np.abs(np.ravel(found) - np.ravel(expected))) / np.max(np.abs(expected))
        self.assertLess(error, accuracy)

    def test_each_runs_without_a_warning(self) -> None:
        shortened = {"gray_scott": "100", "navier_stokes": "2", "condensate": "1",
                     "two_stream": "10"}
        for name in (file.stem for file in EXAMPLES.glob("*.lua")):
            if name in ("riemann_2d", "cavity"):  # a shock or a singular corner always warns
                continue
            if name in ("kpz", "truncated_wigner"):  # test_samples.py has these
                continue
            keys = {"times": shortened[name]} if name in shortened else {}
            self.run_ok(*solver(), example(name, **keys), "--tol", "1e-5")

    def test_sine_gordon(self) -> None:
        rows, numbers = solve(example("sine_gordon", times="{every = 2, to = 8}"))
        exact = 4 * np.arctan(0.8 * np.sin(0.6 * rows["t"]) / np.cosh(0.8 * rows["x"]) / 0.6)
        self.agree(rows["u"], exact, 3e-8)
        self.agree(numbers["energy"], 16 * 0.8, 1e-7)

    def test_driven_trap(self) -> None:
        rows, numbers = solve(example("driven_trap", times="{every = 2, to = 10}"))

        def centre(t: Array) -> Any:
            return 0.5 * (np.sin(0.8 * t) - 0.8 * np.sin(t)) / (1 - 0.8**2)

        packet = np.exp(-((rows["x"] - centre(rows["t"])) ** 2) / 2) / np.pi**0.25
        self.agree(np.hypot(rows["psi_re"], rows["psi_im"]), packet, 3e-8)
        self.agree(numbers["centre"], centre(numbers["t"]), 1e-7)

    def test_manakov(self) -> None:
        rows, _ = solve(example("manakov", times="9"), "--tol", "1e-7")
        x, k = axis(-32, 32, 640)
        right = np.exp(-1j * x) / np.cosh(x - 8)
        start = [np.exp(1j * x) / np.cosh(x + 8) + 0.6 * right, 0.8 * right]
        end = evolve(lambda t, u: 1j * (apply(-k * k / 2, u) + sum(abs(u) ** 2) * u), start, 9)
        self.agree([field(rows, "u"), field(rows, "v")], end, 3e-7)

    def test_fibre(self) -> None:
        rows, _ = solve(example("fibre", times="0.3", grid="768"), "--tol", "1e-7")
        x, k = axis(-24, 24, 768)
        end = evolve(
            lambda t, u: apply(-0.5j * k * k, u) + apply(1j - 0.1j * k, abs(u) ** 2 * u),
            2 / np.cosh(x) + 0j, 0.3,
        )
        self.agree(field(rows, "u"), end, 3e-7)

    def test_fitzhugh_nagumo(self) -> None:
        rows, _ = solve(example("fitzhugh_nagumo", times="20", grid="256"))
        x, k = axis(-50, 50, 256)

        def rate(t: float, u: Array) -> Any:
            v, w = u
            return apply(-k * k, v) + v * (1 - v) * (v - 0.1) - w, 0.005 * (v - 2 * w)

        v, w = evolve(rate, [np.exp(-((x / 5) ** 2)), 0 * x], 20)
        self.agree(field(rows, "v"), v, 3e-8)
        self.agree(field(rows, "w"), w, 3e-8)

    def test_robertson(self) -> None:
        rows, _ = solve(example("robertson"), "--tol", "1e-6")
        x, k = axis(0, 1, 32)

        def rate(t: float, u: Array) -> Any:
            a, b, c = u
            slow, fast = 0.04 * a - 1e4 * b * c, 3e7 * b * b
            return apply(-1e-3 * k * k, u) + [-slow, slow - fast, fast]

        start = [1 + np.sin(2 * np.pi * x) / 2, 0 * x, 0 * x]
        end = evolve(rate, start, 40, method="Radau", rtol=1e-8, atol=1e-14)
        for name, expected in zip("abc", end):
            self.agree(field(rows, name), expected, 1e-5)

    def test_henon_heiles(self) -> None:
        rows, _ = solve(example("henon_heiles", times="50"))

        def rate(t: float, u: Array) -> Any:
            p, p_t, q, q_t = u
            return p_t, -p - 2 * p * q, q_t, -q - p * p + q * q

        end = evolve(rate, [0, 0.35, 0.1, 0.1], 50, rtol=1e-12)
        self.agree([rows[name] for name in ("p", "p_t", "q", "q_t")], end, 1e-7)

    def test_condensate(self) -> None:
        file = example("condensate", grid="64", domain="{{-7, 7}, {-7, 7}}", times="{0, 1}")
        rows, _ = solve(file, "--set", "g=5", "--tol", "1e-6")
        x, y, kx, ky = plane(-7, 7, 64)
        kinetic, trap = (kx**2 + ky**2) / 2, (x**2 + y**2) / 2

        def energy(u: Array, strength: float) -> Any:
            return apply(kinetic, u) + (strength * trap + 5 * abs(u) ** 2) * u

        def residual(u: Array) -> Any:
            norm = np.sum(u * u) * (14 / 64) ** 2
            mu = np.sum(u * energy(u, 1)) / np.sum(u * u)
            return apply(1 / (kinetic + 5), energy(u, 1) - mu * u) + (norm - 1) * u

        ground = newton_krylov(residual, np.exp(-0.75 * trap) / 2, f_tol=1e-11)
        self.agree(field(rows[rows["t"] == 0], "psi"), ground, 3e-6)
        end = evolve(lambda t, u: -1j * energy(u, 1 + 0.05 * np.sin(2 * t)), ground + 0j, 1)
        self.agree(field(rows, "psi"), end, 3e-6)

    def test_gray_scott_sweep_with_a_movie(self) -> None:
        file = example("gray_scott", grid="64", times="{every = 10, to = 20}")
        flags = "--tol 1e-4 --set F=0.022:0.008:0.038 --threads 2 --show v --plot sweep.gif"
        rows, _ = solve(file, *flags.split())
        self.assertTrue(Path("sweep.gif").read_bytes().startswith(b"GIF8"))
        x, y, kx, ky = plane(0, 1, 64)
        start = [
            1 - np.exp(-100 * ((x - 0.49) ** 2 + (y - 0.48) ** 2)) / 2,
            np.exp(-100 * ((x - 0.5) ** 2 + 2 * (y - 0.5) ** 2)) / 2,
        ]
        for feed in (0.022, 0.03, 0.038):

            def rate(t: float, fields: Array) -> Any:
                (u, v), (lap_u, lap_v) = fields, apply(-(kx**2) - ky**2, fields)
                return (
                    2e-5 * lap_u + feed * (1 - u) - u * v * v,
                    1e-5 * lap_v - (feed + 0.057) * v + u * v * v,
                )

            self.agree(field(rows[rows["F"] == feed], "v"), evolve(rate, start, 20)[1], 3e-4)

    def test_breakthrough_curve(self) -> None:
        """The outlet's Laplace transform is in closed form, and Fourier's integral inverts it."""
        _, numbers = solve(example("layered_column"), "--tol", "1e-7")
        period, shift = 12, 2
        s = shift + 2j * np.pi / period * np.arange(4000)
        value, flux = np.ones_like(s), np.zeros_like(s)
        for length, d, retardation in ((0.4, 0.02, 2), (0.6, 0.05, 1)):
            root = np.sqrt(1 + 4 * d * retardation * s)
            up, down = (1 + root) / 2, (1 - root) / 2
            rising = (flux - down * value) / root * np.exp(-up * length / d)
            falling = (up * value - flux) / root * np.exp(-down * length / d)
            value, flux = rising + falling, up * rising + down * falling
        feed = sum(c / (s + n / 0.05) for n, c in enumerate((1, -3, 3, -1)))
        outlet = feed / (value - flux)
        outlet[0] /= 2
        exact = 2 / period * (np.exp(np.outer(numbers["t"], s)) @ outlet).real
        self.agree(numbers["outlet"], exact, 3e-7)

    def test_navier_stokes_is_stopped_and_carried_on_by_three_ranks(self) -> None:
        flags = "--set", "nu=0.02", "--tol", "1e-6"
        solve(example("navier_stokes", grid="64", times="1"), *flags, "--checkpoint", "run.save")
        file = example("navier_stokes", grid="64", times="{1, 2}")
        rows, numbers = solve(file, *flags, "--resume", "run.save", ranks=3)
        x, y, kx, ky = plane(0, 2 * np.pi, 64)
        square = kx**2 + ky**2

        def rate(t: float, w: Array) -> Any:
            psi = apply(1 / np.where(square > 0, square, np.inf), w)
            turning = apply(1j * kx, psi) * apply(1j * ky, w)
            return turning - apply(1j * ky, psi) * apply(1j * kx, w) - apply(0.02 * square, w)

        pair = sum(np.exp(5 * np.cos(x - np.pi + side)) for side in (-0.75, 0.75))
        start = 4 * np.exp(5 * (np.cos(y - np.pi) - 2)) * pair
        self.agree(field(rows, "w"), evolve(rate, start, 2, rtol=1e-8), 3e-6)
        self.assertEqual(list(numbers["t"]), list(np.arange(17) / 8))
        loss = numbers["energy"][0] - numbers["energy"][-1]
        self.agree(loss, 0.04 * simpson(numbers["enstrophy"], x=numbers["t"]), 1e-4)


if __name__ == "__main__":
    unittest.main()
