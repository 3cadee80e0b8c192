"""The stiff problems of Hairer and Wanner's second volume, sections IV.1 and IV.10.

Each has its rates, its initial values and its output times."""

import numpy as np
from scipy.integrate import solve_ivp

MODELS = {
    "vdpol": ({"a": "b", "b": "((1 - a^2)*b - a)/1e-6"}, [2, 0], list(range(1, 12))),
    "rober": ({"a": "-0.04*a + 1e4*b*c", "b": "0.04*a - 3e7*b^2 - 1e4*b*c", "c": "3e7*b^2"},
              [1, 0, 0], [10.0 ** k for k in range(12)]),
    "orego": ({"a": "77.27*(b + a*(1 - 8.375e-6*a - b))", "b": "(c - (1 + a)*b)/77.27",
               "c": "0.161*(a - c)"}, [1, 2, 3], list(range(30, 361, 30))),
    "hires": ({"a": "-1.71*a + 0.43*b + 8.32*c + 0.0007", "b": "1.71*a - 8.75*b",
               "c": "-10.03*c + 0.43*d + 0.035*f", "d": "8.32*b + 1.71*c - 1.12*d",
               "f": "-1.745*f + 0.43*g + 0.43*h",
               "g": "-280*g*p + 0.69*d + 1.71*f - 0.43*g + 0.69*h",
               "h": "280*g*p - 1.81*h", "p": "-280*g*p + 1.81*h"},
              [1, 0, 0, 0, 0, 0, 0, 0.0057], [321.8122, 421.8122]),
    "e5": ({"a": "-7.89e-10*a - 1.1e7*a*c", "b": "7.89e-10*a - 1.13e9*b*c",
            "c": "7.89e-10*a - 1.1e7*a*c - 1.13e9*b*c + 1.13e3*d", "d": "1.1e7*a*c - 1.13e3*d"},
           [1.76e-3, 0, 0, 0], [10.0 ** k for k in range(1, 14, 2)]),
}


def entries_of(rates, initial, times):
    equations = ", ".join(f"'{name}_t = {rate}'" for name, rate in rates.items())
    values = ", ".join(f"{name} = {value!r}" for name, value in zip(rates, initial))
    return (f"equations = {{{equations}}}, initial = {{{values}}},"
            f"times = {{{', '.join(map(repr, times))}}}")


def reference(rates, initial, times):
    """By SciPy's LSODA. E5's cancellation is avoided as the book advises, by c' = b' - d'."""
    texts = list(rates.values())
    if rates == MODELS["e5"][0]:
        texts[2] = f"({texts[1]}) - ({texts[3]})"
    rate = eval(f"lambda {', '.join(rates)}: [{', '.join(texts).replace('^', '**')}]")
    found = solve_ivp(lambda _, u: rate(*u.tolist()), (0, times[-1]), np.array(initial, float),
                      "LSODA", times, rtol=1e-13, atol=1e-24)
    assert found.success, found.message
    return dict(zip(rates, found.y))
