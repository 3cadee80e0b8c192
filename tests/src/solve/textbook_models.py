"""Seeded models that are not manufactured, with diagnostics and stops. SciPy or a closed form
gives the solution of each."""

import random
from dataclasses import dataclass, field

import numpy as np
from random_problems import lua, spread
from scipy.integrate import odeint
from scipy.optimize import brentq
from scipy.special import erf, erfc

NAMES = {name: getattr(np, name) for name in ("exp", "sin", "cos", "sqrt", "tanh", "pi")}


@dataclass
class Model:
    entries: dict
    fields: object  # at the times t, and the points x if there are any: values by name
    # By name: a formula, its values at the times t, and the size of any terms that cancel in it.
    diagnostics: dict = field(default_factory=dict)
    stop_time: object = None  # a function that gives it; or None if the run does not stop
    tightest: float = 1e-9  # tolerance that rounding allows
    dims: int = 0

    def text(self):
        return ", ".join(f"{key} = {lua(value)}" for key, value in self.entries.items())


class TooSensitive(Exception):
    """SciPy does not agree with itself."""


def integrate(rates, initial, times, doubt, least=1e-60, size=0, longest=0):
    """A row for each time."""
    first, second = (odeint(rates, initial, [0, *times], rtol=rtol, atol=least, hmax=longest,
                            mxstep=50000)[1:] for rtol in (1e-4 * doubt, 3e-3 * doubt))
    if not np.all(np.abs(first - second) <= 30 * doubt * (np.max(np.abs(first), axis=0) + size)):
        raise TooSensitive
    return first


def first_root(excess, end):
    times = np.linspace(0, end, 20001)[1:]
    held = np.flatnonzero(excess(times) > 0)
    if not held.size:
        return None
    before = times[held[0] - 1] if held[0] else times[0] / 1000
    return brentq(lambda t: excess(np.array([t]))[0], before, times[held[0]], xtol=1e-14 * end)


def times_up_to(rng, end):
    count = rng.choice((1, 1, 5, 40))
    return [end * (k + 1) / count for k in range(count)]


def ordinary(rng, rates, initial, end, watched=(), stop=None, tightest=1e-8, offset=None,
             longest=0):
    """With an `offset`, the formulas and `initial` are in the distance from it, which is how SciPy
    sees them too."""
    names, offset = list(rates), offset or {}
    shift = np.array([offset.get(name, 0.0) for name in names])
    start = np.array([initial[name] for name in names]) + shift

    def compiled(text):
        return eval(f"lambda {', '.join(names)}, t: {text.replace('^', '**')}", NAMES)

    def typed(text):
        for name, value in offset.items():
            text = text.replace(name, f"({name} - {value!r})")
        return text

    slopes = compiled(f"({', '.join(rates.values())},)")

    def states(t):
        return integrate(lambda y, s: slopes(*y.tolist(), s), start - shift, t, tightest / 10,
                         longest=longest).T

    model = Model({"equations": [f"{name}_t = {typed(rates[name])}" for name in names],
                   "initial": dict(zip(names, start.tolist())), "times": times_up_to(rng, end)},
                  lambda t: dict(zip(names, states(t) + shift[:, None])), tightest=tightest)
    for k, (text, terms) in enumerate(watched):
        model.diagnostics[f"d{k}"] = (typed(text), lambda t, f=compiled(text): f(*states(t), t),
                                      terms)
    if stop and rng.random() < 0.5:
        model.entries["stop"] = typed(stop)
        excess = compiled(f"({stop.replace('>', ') - (')})")
        model.stop_time = lambda: first_root(lambda t: excess(*states(t), t), end)
    return model


def epidemic(rng):
    beta, births = rng.uniform(0.2, 0.6), spread(rng, 2e-4, 3e-3)
    imports, season = rng.choice((0, spread(rng, 1e-14, 1e-6))), rng.choice((0, 0, 0.1))
    new = f"{beta}*(1 + {season}*cos(t/58))*S*I"
    return ordinary(rng, {"S": f"{births}*(1 - S) - {new}", "I": f"{new} - 0.1*I + {imports}"},
                    {"S": 0.999, "I": spread(rng, 1e-8, 1e-3)}, rng.uniform(300, 2000),
                    [(new, 0)], f"I*t > {rng.uniform(5, 40)}")


def kinetics(rng):
    seed, k = spread(rng, 1e-10, 1e-3), spread(rng, 1, 1e4)
    return rng.choice((
        lambda: ordinary(rng, {"A": f"-{k}*A*B", "B": f"{k}*A*B - {k / 5}*B", "C": f"{k / 5}*B"},
                         {"A": 1, "B": seed, "C": seed}, rng.uniform(10, 60) / k,
                         [("A + B + C - 1", 2)], "C > 0.3"),
        lambda: ordinary(rng, {"S": f"-{k}*(1 - C)*S + {k / 2}*C", "C": f"{k}*((1 - C)*S - C)"},
                         {"S": 30, "C": 0.01}, rng.uniform(10, 70) / k, [("C/S", 0)], "3 > S"),
        lambda: ordinary(rng, {"U": "U*(1 - V)", "V": f"{rng.uniform(0.3, 3)}*V*(U - 1)"},
                         {"U": rng.uniform(2, 15), "V": 1}, rng.uniform(10, 60), [("U*V", 0)]),
        lambda: ordinary(rng, {"T": "C*exp(T/(1 + 0.05*T)) - 2.5*T",
                               "C": f"{spread(rng, 0.003, 0.03)}*(1 - C*exp(T/(1 + 0.05*T)))"},
                         {"T": 0.01, "C": rng.uniform(0.9, 1.3)}, 30, [("T*C", 0)], "T > 5"),
        lambda: ordinary(rng, {"A": "-0.04*A + 1e4*B*C", "B": "0.04*A - 1e4*B*C - 3e7*B^2",
                               "C": "3e7*B^2"}, {"A": 1, "B": 1e-9, "C": 1e-9},
                         spread(rng, 1, 1e4), [("B/A", 0)], "C > 0.5")))()


def instability(rng):
    """A seed beside an equilibrium that is not 0, so that its field's size says nothing of it."""
    seed, rate = spread(rng, 1e-10, 1e-3), spread(rng, 0.1, 10)
    folds, turn = -np.log(seed), rate * spread(rng, 0.5, 10)
    end, gain = folds * rng.uniform(0.7, 1.3) / rate, rate
    passes = rng.random() < 0.4
    if passes:  # it decays to the seed's size first
        gain, end = f"{rate}*(t*{rate / 2 / folds} - 1)", folds * rng.uniform(3.6, 4.2) / rate
    rates = rng.choice((
        {"U": f"({gain})*U - {rate}*U^3"},
        {"U": f"({gain} - {rate}*(U^2 + V^2))*U - {turn}*V",
         "V": f"({gain} - {rate}*(U^2 + V^2))*V + {turn}*U"},
        {"U": f"{rate}*V", "V": f"({gain})*V - {rate}*U^3" if passes else f"{rate}*sin(U)"}))
    initial = {"U": 0.5 if passes else seed, "V": 0 if passes else seed}
    if rng.random() < 0.3:  # with a stiff companion, which follows it
        rates["W"], initial["W"] = f"{rate * spread(rng, 1e2, 1e5)}*(2 + U - W)", 1
    offset = {"U": rng.choice((1, 3.5)), "V": rng.choice((0, 2))}
    return ordinary(rng, rates, initial, end, [("U^2", 2 * offset["U"])],
                    None if passes else "U > 0.2", max(1e-12 / seed, 1e-7), offset)


def oscillator(rng):
    drive, damping = rng.uniform(0.5, 2.2), spread(rng, 0.005, 0.3)
    force = f"{spread(rng, 0.05, 0.5)}*cos({drive}*t)"
    return ordinary(rng, {"Q": "P", "P": rng.choice((
        f"-{damping}*P - Q - Q^3 + {force}", f"{rng.uniform(0.2, 5)}*(1 - Q^2)*P - Q + {force}",
        f"-{damping}*P - (1 + {force})*sin(Q)", f"-Q + {force}"))},
        {"Q": spread(rng, 1e-6, 0.5), "P": 0.01}, spread(rng, 10, 200),
        [("(P^2 + Q^2)/2", 0), ("P*Q", 0)], f"Q > {rng.uniform(0.6, 1.5)}")


def scattering(rng):
    far, width = spread(rng, 5, 300), rng.uniform(0.3, 1)
    pull = rng.choice((f"{rng.uniform(-1, 0.3)}/(X^2 + Y^2 + 0.01)^1.5",
                       f"{rng.uniform(-2, 2)}*exp(-(X^2 + Y^2)/{width})"))
    return ordinary(rng, {"X": "P", "Y": "Q", "P": f"X*{pull}", "Q": f"Y*{pull}"},
                    {"X": -far, "Y": rng.uniform(0.2, 1.5), "P": 1, "Q": 1e-3}, 2 * far,
                    [("X*Q - Y*P", far)], "1/(X^2 + Y^2) > 1", longest=0.5)


def pattern(rng):
    """The fastest mode grows from a seed on a uniform state, and SciPy follows its harmonics."""
    seed, k, periods = spread(rng, 1e-10, 1e-3), np.arange(20), rng.choice((1, 1, 3))
    phase = np.pi * (k + 0.5) / k.size
    analysis = np.linalg.inv(np.cos(np.outer(phase, k)))
    second = np.cos(np.outer(phase, k)) * -k**2 @ analysis
    mean, c = rng.uniform(0.1, 0.3), rng.uniform(0.8, 0.95)
    slope = 1 - 3 * mean**2

    def lap(w, power=1):
        return second @ (w if power == 1 else second @ w)

    def cubic(w):
        return 3 * mean * w**2 + w**3

    equation, base, rate, change, turn = rng.choice((
        ("u_t = i*u_xx + i*abs(u)^2*u", 1, 1,
         lambda w: 1j * lap(w) + 1j * (2 * w.real + abs(w)**2) * (1 + w), 1),
        (f"u_t = lap(u^3 - u) - {slope / 2}*lap(lap(u))", mean, slope / 2,
         lambda w: lap(cubic(w) - slope * w) - slope / 2 * lap(w, 2), 0),
        (f"u_t = (u - {mean})*({1 - c} - (u - {mean})^2) - (u - {mean}) - 2*u_xx - u_xxxx", mean,
         1 - c, lambda w: w * (-c - w**2) - 2 * lap(w) - lap(w, 2), 0)))
    end = -np.log(seed) * rng.uniform(0.6, 1) / rate

    def values(t, x):
        start, kind = seed * np.cos(phase) * (1 + 0j if turn else 1), complex if turn else float
        w = integrate(lambda y, _: change(y.view(kind)).view(float), start.view(float), t, 1e-6,
                      1e-9 * seed, 1).view(kind)
        return (base + w @ analysis.T @ np.cos(np.outer(k, x))) * np.exp(1j * turn * t)[:, None]

    entries = {"domain": [0, 2 * np.pi * periods], "equations": [equation],
               "initial": f"{base} + {seed}*cos(x)", "times": times_up_to(rng, end)[-5:]}
    if not turn and rng.random() < 0.4:
        entries.update(domain=[0, np.pi * periods], grid=40,
                       boundary={"all": ["u_x = 0", "u_xxx = 0"]})
    elif rng.random() < 0.5:
        entries["grid"] = 128 * periods
    return Model(entries, lambda t, x: {"u": values(t, x)},
                 {"crest": ("at(abs(u), 0)", lambda t: abs(values(t, 0)[:, 0]), 0)},
                 tightest=max(1e-12 / seed, 1e-5), dims=1)


def with_stop(rng, model, text, excess):
    if rng.random() < 0.5:
        model.entries["stop"] = text
        model.stop_time = lambda: first_root(excess, model.entries["times"][-1])
    return model


def pulse(rng):
    """A Gaussian that drifts and spreads, over a background, past a sensor."""
    speed, diffusion, place = rng.uniform(0.5, 2), spread(rng, 1e-3, 0.1), rng.uniform(15, 30)
    base, height, width = rng.choice((0, 0, 300)), spread(rng, 1e-2, 10), spread(rng, 1e-3, 1)
    end = rng.uniform(22, 28) / speed

    def gauss(t, x, more=0):
        variance = 1 + 4 * diffusion * t + more
        return height * np.exp(-(x - 10 - speed * t)**2 / variance) / np.sqrt(variance)

    def beyond(t):
        return erfc((place - 10 - speed * t) / np.sqrt(1 + 4 * diffusion * t)) * np.sqrt(np.pi) / 2

    level = 0.2 * gauss(end, 10 + speed * end)
    model = Model(
        {"domain": [-10, 70], "grid": rng.choice((384, 512, 1000)),
         "equations": [f"u_t = -{speed}*u_x + {diffusion}*u_xx"],
         "initial": f"{base} + {height}*exp(-(x - 10)^2)", "times": times_up_to(rng, end)},
        lambda t, x: {"u": base + gauss(t[:, None], x)},
        {"sensor": (f"integral(u*exp(-((x - {place})/{width})^2))",
                    lambda t: np.sqrt(np.pi) * width * (base + gauss(t, place, width**2)),
                    1e-3 * height * width),
         "passed": (f"integral((u - {base})*step(x - {place}))", lambda t: height * beyond(t),
                    100 * base),
         "wide": (f"integral(step(u - {base + level}))", lambda t: 2 * np.sqrt(
             (1 + 4 * diffusion * t) * np.log(gauss(t, 10 + speed * t) / level)), 0)},
        dims=1, tightest=1e-8)
    return with_stop(rng, model, f"at(u, {place}) > {base + level}",
                     lambda t: gauss(t, place) - level)


def front(rng):
    """A viscous shock of Burgers' equation, which moves between walls."""
    nu, place, end = spread(rng, 0.025, 0.2), rng.uniform(0.3, 0.9), rng.uniform(1, 2)
    shape = f"0.5 - 0.5*tanh((x - 0.5*t)/{4 * nu})"

    def u(t, x):
        return 0.5 - 0.5 * np.tanh((x - t / 2) / (4 * nu))

    model = Model(
        {"domain": [-1, 2], "grid": 60, "equations": [f"u_t = -u*u_x + {nu}*u_xx"],
         "boundary": {"all": f"u = {shape}"}, "initial": shape.replace("x - 0.5*t", "x"),
         "times": times_up_to(rng, end)},
        lambda t, x: {"u": u(t[:, None], x)},
        {"steepest": ("maximum(-u_x)", lambda t: 0 * t + 1 / (8 * nu), 0),
         "behind": ("integral(step(u - 0.5))", lambda t: 1 + t / 2, 0),
         "variation": ("integral(abs(u_x))", lambda t: u(t, -1) - u(t, 2), 0),
         "mixed": ("maximum(min(u, 1 - u))", lambda t: 0 * t + 0.5, 1)}, dims=1)
    return with_stop(rng, model, f"at(u, {place}) > 0.3", lambda t: u(t, place) - 0.3)


def wall_layer(rng):
    """Heat soaks in from a wall, which was switched on a little before the start."""
    age, end, depth = spread(rng, 1e-4, 1e-2), spread(rng, 1e-2, 0.1), rng.uniform(0.05, 0.3)

    def u(t, x):
        return erfc(x / np.sqrt(4 * (t + age)))

    model = Model(
        {"domain": [0, 4], "grid": 80, "equations": ["u_t = u_xx"], "times": times_up_to(rng, end),
         "boundary": {"left": "u = 1", "right": f"u = 1 - erf(2/sqrt(t + {age}))"},
         "initial": f"1 - erf(x/{2 * np.sqrt(age)})"},
        lambda t, x: {"u": u(t[:, None], x)},
        {"flux": ("-at(u_x, 0)", lambda t: 1 / np.sqrt(np.pi * (t + age)), 0),
         "heat": ("integral(u)", lambda t: 2 * np.sqrt((t + age) / np.pi), 0)}, dims=1)
    return with_stop(rng, model, f"at(u, {depth + 0.1}) > 0.35", lambda t: u(t, depth + 0.1) - 0.35)


def packet(rng):
    """A free wave packet, and the chance of finding it past a point."""
    k, place, end = rng.uniform(1, 4), rng.uniform(-2, 3), rng.uniform(1, 2.5)

    def psi(t, x):
        return np.exp((-(x + 5)**2 / 2 + 1j * k * (x + 5 - k * t / 2)) / (1 + 1j * t)
                      ) / np.sqrt(1 + 1j * t)

    def chance(t):
        return np.sqrt(np.pi) / 2 * (1 - erf((place + 5 - k * t) / np.sqrt(1 + t**2)))

    past = f"integral(abs(psi)^2*step(x - {place}))"
    model = Model(
        {"domain": [-30, 30], "grid": 256, "equations": ["psi_t = i*psi_xx/2"],
         "initial": f"exp(-(x + 5)^2/2 + {k}*i*(x + 5))", "times": times_up_to(rng, end)},
        lambda t, x: {"psi": psi(t[:, None], x)},
        {"past": (past, chance, 1e-4),
         "centre": ("integral(x*abs(psi)^2)", lambda t: np.sqrt(np.pi) * (k * t - 5), 3)}, dims=1)
    return with_stop(rng, model, f"{past} > 0.2", lambda t: chance(t) - 0.2)


KINDS = {epidemic: 14, kinetics: 16, instability: 20, oscillator: 10, scattering: 8, pattern: 10,
         pulse: 7, front: 5, wall_layer: 5, packet: 5}


def model_number(seed):
    """The name of its kind, a model, and its tolerance."""
    rng = random.Random(seed)
    make = rng.choices(list(KINDS), list(KINDS.values()))[0]
    model = make(rng)
    if rng.random() < 0.3:
        model.diagnostics = {}
    if model.diagnostics:
        model.entries["diagnostics"] = {name: d[0] for name, d in model.diagnostics.items()}
        if rng.random() < 0.6:
            model.entries["diagnostics"]["every"] = model.entries["times"][-1] / rng.choice((8, 50))
    return make.__name__, model, float(f"{spread(rng, model.tightest, 2e-2):.0e}")
