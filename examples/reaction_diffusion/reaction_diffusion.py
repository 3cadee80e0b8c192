"""Fisher's equation u_t = u (1 - u) + D u_xx on a circle, by a complex scheme of order 4.

Diffusion cannot run backward, and real schemes above order 2 ask it to. Complex steps with a
positive real part do not. First write the scheme's module:

    splitgen emit sm64 --target python -o sg_sm64.py
"""

import math
import sys

import numpy as np

import sg_sm64

POINTS, D, TIME = 64, 0.5, 2.0
x = np.linspace(0, 2 * np.pi, POINTS, endpoint=False)
k = np.fft.fftfreq(POINTS, 1 / POINTS)


def reaction(u, stage):
    growth = np.exp(stage.dt)
    return growth * u / (1 + (growth - 1) * u)


def diffusion(u, stage):
    return np.fft.ifft(np.exp(-D * k**2 * stage.dt) * np.fft.fft(u))


def solve(steps):
    u = 0.5 + 0.4 * np.sin(x)
    return sg_sm64.steps([reaction, diffusion], u, 0.0, TIME / steps, steps, project=np.real)


def main():
    finest = solve(256)
    errors = []
    for steps in (4, 8, 16, 32):
        errors.append(np.abs(solve(steps) - finest).max())
        print(f"{steps:4} steps: error {errors[-1]:.2e}")
    order = math.log2(errors[-2] / errors[-1])
    print(f"observed order {order:.2f}")
    return 0 if abs(order - sg_sm64.ORDER) < 0.3 else 1


if __name__ == "__main__":
    sys.exit(main())
