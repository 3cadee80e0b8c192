"""Exact solutions of Riemann's problem, for a gas and for shallow water."""

import numpy as np
from scipy.optimize import brentq


def gas(left, right, xi, gamma=1.4):
    """Density, velocity and pressure at x/t = xi, from those on each side."""
    def wave(p, side):
        r, _, p0 = side
        if p > p0:
            return (p - p0) * np.sqrt(2 / (r * ((gamma + 1) * p + (gamma - 1) * p0)))
        return 2 * np.sqrt(gamma * p0 / r) / (gamma - 1) * ((p / p0)**(0.5 - 0.5 / gamma) - 1)

    p = brentq(lambda p: wave(p, left) + wave(p, right) + right[1] - left[1], 1e-14, 1e8,
               xtol=1e-16)
    u = (left[1] + right[1] + wave(p, right) - wave(p, left)) / 2

    def half(side, sign):  # as if it were the left one
        r0, u0, p0, s, mu = side[0], sign * side[1], side[2], sign * xi, (gamma - 1) / (gamma + 1)
        c0 = np.sqrt(gamma * p0 / r0)
        if p > p0:
            behind = s > u0 - c0 * np.sqrt(((gamma + 1) * p / p0 + gamma - 1) / (2 * gamma))
            return (np.where(behind, r0 * (p / p0 + mu) / (mu * p / p0 + 1), r0),
                    np.where(behind, u, side[1]), np.where(behind, p, p0))
        c = np.clip(mu * (u0 - s) + (1 - mu) * c0, c0 * (p / p0)**(0.5 - 0.5 / gamma), c0)
        return (r0 * (c / c0)**(2 / (gamma - 1)), sign * (u0 + 2 * (c0 - c) / (gamma - 1)),
                p0 * (c / c0)**(2 * gamma / (gamma - 1)))

    return np.where(xi < u, half(left, 1), half(right, -1))


def dam_break(high, low, xi, g=9.81):
    """Depth and discharge at x/t = xi: Stoker's solution, or on a dry bed Ritter's."""
    c0 = np.sqrt(g * high)
    middle = low and brentq(lambda h: 2 * (c0 - np.sqrt(g * h))
                            - (h - low) * np.sqrt(g * (h + low) / (2 * h * low)), low, high)
    c = np.clip((2 * c0 - xi) / 3, np.sqrt(g * middle), c0)
    h, q = c**2 / g, c**2 / g * 2 * (c0 - c)
    ahead = xi > (middle * 2 * (c0 - np.sqrt(g * middle)) / (middle - low) if low else np.inf)
    return np.where(ahead, low, h), np.where(ahead, 0, q)
