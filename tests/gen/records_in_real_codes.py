"""Usage: records_in_real_codes.py SPLITGEN. The schemes designed for Hessian-free
kicks, nested steps, sweeps and inexact flows beat their published rivals, run as
such codes run them. It prints the figures of docs/design.md. Only the
coefficients come from splitgen.
"""

import functools
import json
import math
import subprocess
import sys

import numpy as np

from records import bound_states, heisenberg, packet


@functools.cache
def table(name, *flags):
    """The flows as (0 for A or 1 for B, coefficient, gradient)."""
    command = [sys.argv[1], "emit", name, "--target", "json", *flags]
    rows = json.loads(subprocess.check_output(command))["terms"][0]["flows"]
    return [("AB".index(r[0]), float(r[1]), float(r[3]) if r[3:] else 0) for r in rows]


def gain(run, ours, theirs, targets=(1e-5, 1e-6, 1e-7, 1e-8)):
    """Their error over ours: the geometric mean over the costs at which theirs
    first reaches the targets. `run(scheme, budget)` takes the steps that the
    budget pays for, and returns the error and their cost."""
    budget, error, ratios = 10, math.inf, []
    for target in targets:
        while not error <= target:
            budget *= 1.3
            error, cost = run(theirs, budget)
        ratios.append(error / run(ours, cost)[0])
    return math.prod(ratios) ** (1 / len(ratios))


def forces(flows):
    """In each step of a long run, whose outer kicks merge."""
    return sum(2 if gradient else 1 for op, _, gradient in flows[1:] if op)


def newton(slow, fast, q0, p0, time):
    """q'' = slow(q) + fast(q), against many Runge-Kutta steps. A scheme is its
    outer table, and with a fast force also the inner one and its substeps."""
    def rate(y):
        return np.array([y[1], slow(y[0]) + (fast(y[0]) if fast else 0)])

    exact, dt = np.array([q0, p0]), time / 5000
    for _ in range(5000):
        k1 = rate(exact)
        k2 = rate(exact + dt / 2 * k1)
        k3 = rate(exact + dt / 2 * k2)
        exact = exact + dt / 6 * (k1 + 2 * (k2 + k3) + rate(exact + dt * k3))

    def advance(q, p, flows, force, h, steps, drift):
        for op, c, gradient in flows * steps:
            if op:
                p = p + c * h * force(q + 2 * gradient / c * h * h * force(q) if gradient else q)
            else:
                q, p = drift(q, p, c * h)
        return q, p

    def free(q, p, t):
        return q + t * p, p

    def run(scheme, budget, slow_cost=1):
        outer, inner, substeps = scheme if fast else (scheme, None, 0)
        cost, drift = slow_cost * forces(table(outer)), free
        if fast:
            def drift(q, p, t):
                return advance(q, p, table(inner), fast, t / substeps, substeps, free)

            # The fast kicks on either side of a slow one commute with it, and merge.
            cost += len(table(outer)) // 2 * substeps * forces(table(inner))
            cost += (table(outer)[0][0] == 0) * substeps * forces(table(inner))
        steps = int(budget / cost)
        if not steps:
            return math.inf, 0
        with np.errstate(all="ignore"):
            y = advance(q0, p0, table(outer), slow, time / steps, steps, drift)
            return np.linalg.norm(y - exact), steps * cost

    return run


def chain(spring):
    """The force on a ring of masses."""
    difference = np.roll(np.eye(8), 1, axis=1) - np.eye(8)
    return lambda q: -spring(difference @ q) @ difference


def pauli_chain(terms, time=5):
    """A chain of six spins, with one gate for each term. Terms are
    (weight, first site, Pauli letters), and their squares are 1."""
    pauli = {"I": np.eye(2), "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": np.diag([1, -1])}
    terms = [
        (w, functools.reduce(np.kron, [pauli[x] for x in ("I" * site + letters).ljust(6, "I")]))
        for w, site, letters in terms
    ]
    values, basis = np.linalg.eigh(sum(w * m for w, m in terms))
    exact = basis * np.exp(-1j * time * values) @ basis.conj().T

    def run(scheme, budget):
        flows = table(scheme)[:-1]
        cost = len(flows) * (len(terms) - 1)
        steps, step, sweep = max(1, int(budget / cost)), np.eye(64), 0
        for op, c, _ in flows:
            sweep = c - sweep
            for w, m in terms[::-1] if op else terms:
                angle = w * sweep * time / steps
                step = math.cos(angle) * step - 1j * math.sin(angle) * (m @ step)
        return np.linalg.norm(np.linalg.matrix_power(step, steps) - exact, 2), steps * cost

    return run


def crank_nicolson(problem):
    """Each flow is one solve. A scheme is its table, and whether the operators trade places."""
    def run(scheme, budget):
        name, swapped = scheme
        apart = table(name, "--solver", "A=crank-nicolson", "--solver", "B=crank-nicolson")
        flows = [(op ^ swapped, c) for op, c, _ in apart]
        steps = max(1, int(budget / len(flows)))
        return problem(flows, steps, lambda z: (2 + z) / (2 - z)), steps * len(flows)

    return run


RANDOM = np.random.default_rng(7)
Q, P = RANDOM.normal(size=(2, 8)) / 2
ONE_FORCE = {
    "Kepler": newton(lambda q: -q / abs(q) ** 3, None, 0.6 + 0j, 1j * math.sqrt(1.4 / 0.6), 6),
    "pendulum": newton(lambda q: -np.sin(q), None, 2.0, 0.0, 15),
    "Toda": newton(chain(np.expm1), None, Q, P, 4),
    "FPUT": newton(chain(lambda d: d + d**3), None, Q, P, 2),
}
TWO_FORCES = {
    "sine-Gordon": newton(lambda q: -np.sin(q) / 4, chain(lambda d: d), Q, P, 5),
    "Toda in a well": newton(lambda q: -(q + q**3) / 20, chain(np.expm1), Q, P, 5),
}
DISORDER = [0.57, 0.75, 0.6, 0.61, 0.78, 1.09, 0.84, 1.28, 1.47, 0.83, 0.74]
CHAINS = {
    "Heisenberg": pauli_chain(
        [(RANDOM.uniform(0.5, 1.5), k, 2 * x) for k in range(5) for x in "XYZ"]
        + [(RANDOM.uniform(-2, 2), k, "Z") for k in range(6)]
    ),
    "XXZ": pauli_chain([(0.5 if x == "Z" else 1, k, 2 * x) for x in "XYZ" for k in range(5)]),
    "Ising": pauli_chain([(1, k, "ZZ") for k in range(5)] + [(1.5, k, "X") for k in range(6)]),
    "tilted Ising": pauli_chain(
        [(w, k, x) for k in range(6) for w, x in ((1.05, "X"), (0.5, "Z"), (1, "ZZ"))][:-1]
    ),
    "even Heisenberg": pauli_chain([(1, k, 2 * x) for k in range(5) for x in "XYZ"]),
    "disordered Ising": pauli_chain(
        [(w, k // 2, "ZZ" if k % 2 else "X") for k, w in enumerate(DISORDER)]
    ),
}
SOLVES = {
    "bound states": crank_nicolson(bound_states()),
    "packet": crank_nicolson(packet()),
    "Heisenberg": crank_nicolson(heisenberg()),
}


def nesting(problem, slow_cost):
    run = functools.partial(TWO_FORCES[problem], slow_cost=slow_cost)
    return {f"{problem} at the cost {slow_cost}": run}


OUTER, SCHAEFERS, SRKN = "opt_outer_4_6", "schaefers_abadabadaba", "blanes_moan_srkn6b"

# Ours, the published rival, the problems, and those on which ours does not win.
RECORDS = [
    ("opt_hessian_free_4_6", "schaefers_babadabab", ONE_FORCE, set()),
    ("opt_hessian_free_4_6", "schaefers_dabadabad", ONE_FORCE, set()),
    ("opt_hessian_free_4_6", SCHAEFERS, ONE_FORCE, {"Toda"}),
    ("opt_hessian_free_4_6", SRKN, ONE_FORCE, {"Kepler", "pendulum"}),
    ("opt_hessian_free_6_10", "schaefers_badadadadab", ONE_FORCE, set()),
    ("opt_hessian_free_6_10", "schaefers_adadadadada", ONE_FORCE, set()),
    ("opt_hessian_free_6_10", "omelyan_6mn7fv", ONE_FORCE, {"Toda", "FPUT"}),
    ((OUTER, SRKN, 1), (SCHAEFERS, "omelyan_4mn2f1gv", 2), nesting("sine-Gordon", 10), set()),
    ((OUTER, SRKN, 1), (SCHAEFERS, "omelyan_4mn2f1gv", 2), nesting("sine-Gordon", 100), set()),
    ((OUTER, SCHAEFERS, 1), (SCHAEFERS, SCHAEFERS, 1), nesting("Toda in a well", 10), set()),
    ((OUTER, SRKN, 2), ("aba_8_6_4", SCHAEFERS, 2), nesting("Toda in a well", 100), set()),
    ("opt_sweep_4_8", "omelyan_4mn5fp", CHAINS, set()),
    ("opt_sweep_4_8", "suzuki_1990", CHAINS, {"disordered Ising"}),
    ("opt_real_6_24", "malezic_ostmeyer_6_14", CHAINS, set()),
    ("opt_real_6_24", "sofroniou_spaletta_6_13", CHAINS,
     {"tilted Ising", "even Heisenberg", "disordered Ising"}),
    (("opt_inexact_4_15", False), ("suzuki_1990", False), SOLVES, {"Heisenberg"}),
    (("opt_inexact_4_15", False), ("suzuki_1990", True), SOLVES, {"bound states"}),
]


def main():
    failures = []
    for ours, theirs, problems, losses in RECORDS:
        gains = {key: gain(run, ours, theirs) for key, run in problems.items()}
        print(f"{ours} over {theirs}:", ", ".join(f"{k} {x:.2g}" for k, x in gains.items()))
        if not all(gains[key] > 1 for key in gains.keys() - losses):
            failures.append(ours)
    sys.exit(f"these do not win: {failures}" if failures else 0)


if __name__ == "__main__":
    main()
