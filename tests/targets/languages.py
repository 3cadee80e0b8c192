"""A scheme of every kind, and what its C header makes of flows that depend on all of their stage.

The flows solve no equation. They do not commute, so any difference in the calls, their order, their
clocks or their slots shows in the state. drivers/mixing.h has them in C.
"""

import functools
import importlib.util
import json
import os
import subprocess
import tempfile
import unittest
from collections import namedtuple
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
_scratch = tempfile.TemporaryDirectory()
SCRATCH = Path(_scratch.name)

# `flows` counts those in the list, and `sweeps` emits with --any-operators.
Kind = namedtuple("Kind", "scheme flows gradient magnus sweeps weights solver",
                  defaults=(2, False, False, False, False, None))
KINDS = {
    "plain": Kind("lie"), "joined": Kind("ml62"), "cancelling": Kind("cancelling"),
    "embedded": Kind("3jump"), "three": Kind("three", 3), "sum": Kind("ext6"),
    "complex": Kind("rc4"), "complex_sum": Kind("complex_sum"),
    "complex_weights": Kind("complex_weights", weights=True),
    "gradient": Kind("gradient", gradient=True),
    "complex_gradient": Kind("complex_gradient", gradient=True),
    "processed": Kind("processed_by_composition"), "processed_sum": Kind("processed_sum"),
    "magnus": Kind("magnus_4", 1, magnus=True),
    "magnus_complex": Kind("magnus_complex", 1, magnus=True),
    "stages": Kind("stages"), "fork": Kind("sum_with_fork"), "imaginary": Kind("imaginary"),
    "brackets": Kind("brackets", 4), "loops": Kind("loops", 5, gradient=True),
    "inexact": Kind("ext4", solver="B=crank-nicolson"),
    "sweeps": Kind("ruth_3", 5, sweeps=True), "sweeps_sum": Kind("ext4", 3, sweeps=True),
}
START, T, H, N = (0.3 + 0j, -0.7 + 0j), 0.5, 0.125, 3
GRADIENT = 9  # the index that the gradient flow mixes with


def run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
    return done.stdout


def emit(scheme, target, path, *flags):
    own = HERE / "schemes" / f"{scheme}.lua"
    run(Path(os.environ["PROGRAMS"]) / "splitgen", "emit", own if own.exists() else scheme,
        "--target", target, "-o", path, *flags)
    return path


def name_of(kind):
    return kind.scheme + "_any" * kind.sweeps


def emit_kind(kind, target, suffix):
    flags = ["--any-operators"] * kind.sweeps + ["--solver", kind.solver] * bool(kind.solver)
    return emit(kind.scheme, target, SCRATCH / f"sg_{name_of(kind)}{suffix}", *flags)


@functools.cache
def module_of(kind, target):
    path = emit_kind(Kind(kind) if isinstance(kind, str) else kind, target, f"_{target}.py")
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def compiled(source, *command):
    """What the program prints."""
    path = SCRATCH / source[0]
    path.write_text(source[1])
    run(*command, "-Wall", "-Wextra", "-Werror", "-I", SCRATCH, "-I", HERE / "drivers", "-I",
        ROOT / "runtime/include", path, "-o", SCRATCH / "program", "-lm")
    return run(SCRATCH / "program")


def states(printed):
    """Each line is a label, and then the real and imaginary parts of q and p."""
    rows = (line.split() for line in printed.splitlines())
    return {label: (complex(float(a), float(b)), complex(float(c), float(d)))
            for label, a, b, c, d in rows}


@functools.cache
def in_c():
    """By "KIND/steps", "KIND/projected" and, where C has step control, "KIND/estimate"."""
    code, body = "", ""
    for label, kind in KINDS.items():
        code += f'#include "{emit_kind(kind, "c", ".h").name}"\n'
        system = "ANY" if kind.sweeps else "COMPLEX" if kind.weights else "PLAIN"
        body += f'RUN({system}, "{label}", sg_{name_of(kind)}, {kind.flows}, {int(kind.magnus)});\n'
        if system == "PLAIN":
            body += f'ESTIMATE("{label}", sg_{name_of(kind)}, {int(kind.magnus)});\n'
    return states(compiled(("c.c", f'{code}#include "mixing.h"\nint main(void)\n{{\n{body}}}\n'), "cc"))


def mixing(index, magnus=False, wrap=lambda function: function):
    def flow(u, s):
        q = u[0] + s.dt * ((index + 1) * u[1] + s.t) + s.gradient * u[0]
        return q, u[1] + s.dt * (0.01 * s.slot + s.t_a - q * q / (index + 1))

    def of_samples(u, s):
        q, p = plain(u, s)
        for t, dt in s.samples:
            p = p + dt * t * t * q
        return q, p

    plain = wrap(flow)
    return wrap(of_samples) if magnus else plain


def real_part(u):
    return u[0].real + 0j, u[1].real + 0j


def drift(u, s):
    return u[0] + s.dt * u[1], u[1]


def kick(u, s):
    return u[0], u[1] - s.dt * u[0]


@functools.cache
def controlled_in_c(scheme):
    """q'' = -q from (1, 0) to t = 10 at a tolerance of 1e-7: q, p, accepted and rejected."""
    emit(scheme, "c", SCRATCH / f"sg_{scheme}.h")
    source = f'#include "sg_{scheme}.h"\n#include "controlled.h"\nint main(void) {{ return control(sg_{scheme}_scheme()); }}'
    return json.loads(compiled(("controlled.c", source), "cc"))


class Agreement(unittest.TestCase):
    worst = 0.0

    def assert_state(self, label, u):
        gap = max(abs(complex(x) - y) for x, y in zip(u, in_c()[label]))
        type(self).worst = max(self.worst, gap)
        self.assertLess(gap, 1e-14, label)

    def assert_agrees(self, label, target, wrap=lambda function: function, through=lambda f: f):
        """`wrap` prepares a flow for the target, and `through` a function of the state."""
        kind = KINDS[label]
        module = module_of(kind, target)
        flows = tuple(mixing(index, kind.magnus, wrap) for index in range(kind.flows))
        more = {"gradient_flow": mixing(GRADIENT, wrap=wrap)} if kind.gradient else {}
        project = wrap(real_part)
        self.assert_state(f"{label}/steps", through(lambda u: module.steps(flows, u, T, H, N, **more))(START))
        self.assert_state(f"{label}/projected", through(
            lambda u: module.steps(flows, u, T, -H, N, project=project, **more))(START))
        if f"{label}/estimate" in in_c():
            self.assert_state(f"{label}/estimate", through(
                lambda u: module.attempt(flows, u, T, H, project=project, **more)[1])(START))

    def assert_controlled(self, scheme, u, accepted, rejected):
        q, p, *counts = controlled_in_c(scheme)
        self.assertEqual([accepted, rejected], counts)
        self.assertLess(abs(u[0] - q) + abs(u[1] - p), 1e-12)

    @classmethod
    def tearDownClass(cls):
        if cls.worst:
            print(f"\n{cls.__name__}: at most {cls.worst:.1e} from the C header")
