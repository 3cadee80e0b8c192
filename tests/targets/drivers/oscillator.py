"""The test problem of test_steppers.c, on a state of its own that the flows change in place."""

import math


class State:
    def __init__(self, q, p):
        self.q, self.p = q, p

    def __add__(self, other):
        return State(self.q + other.q, self.p + other.p)

    def __sub__(self, other):
        return self + -1 * other

    def __rmul__(self, factor):
        return State(factor * self.q, factor * self.p)


def exact(t):
    return State(math.cos(t) + t * t - 2, 2 * t - math.sin(t))


def real_part(u):
    return State(u.q.real, u.p.real)


class Oscillator:
    def __init__(self, operators):
        self.flows = [self.drift, self.kick, self.push][:operators]
        self.calls = self.trace = 0

    def record(self, op, s):
        self.calls += 1
        self.trace += self.calls * (op + s.slot + s.t.real + 2 * s.t.imag + 3 * s.t_a.real)
        return s.dt

    def drift(self, u, s):
        u.q += self.record(0, s) * u.p
        return u

    def kick(self, u, s):
        force = -u.q + (s.t_a**2 if len(self.flows) == 2 else 0)
        u.p += (self.record(1, s) - 2 * s.gradient) * force
        return u

    def push(self, u, s):
        u.p += ((s.t + self.record(2, s)) ** 3 - s.t**3) / 3
        return u


def report(label, module, operators, gradient, projects, n):
    problem = Oscillator(operators)
    t, h = (2.5, -2 / n) if projects else (0.5, 2 / n)
    keywords = {"gradient_flow": problem.kick} if gradient else {}
    project = real_part if projects else None
    e = module.steps(problem.flows, exact(t), t, h, n, project=project, **keywords) - exact(3 - t)
    print(f"{label} {projects} {n}: {math.hypot(abs(e.q), abs(e.p))!r} {problem.trace!r}")
