"""The target cpp."""

import unittest

from languages import (GRADIENT, KINDS, SCRATCH, Agreement, compiled, emit, emit_kind, in_c,
                       name_of, states)

STRICT = ["-std=c++17", "-Wpedantic", "-Wshadow", "-Wconversion", "-Wno-sign-conversion"]


class Cpp(Agreement):
    def test_every_kind_agrees_with_c(self):
        code, body = "", ""
        for label, kind in KINDS.items():
            code += f'#include "{emit_kind(kind, "cpp", ".hpp").name}"\n'
            indices = [*range(kind.flows)] + [GRADIENT] * kind.gradient
            flows = (f"mix, {kind.flows}" if kind.sweeps else "of_samples" if kind.magnus
                     else ", ".join(f"flow({index})" for index in indices))
            body += f'RUN("{label}", {"scheme_" * name_of(kind)[0].isdigit()}{name_of(kind)}, {flows});\n'
        ours = states(compiled(("kinds.cpp", f'{code}#include "mixing.hpp"\nint main()\n{{\n{body}}}\n'),
                               "g++", *STRICT))
        for label in in_c():
            self.assert_state(label, ours[label])

    def test_any_state_and_any_real_type(self):
        for scheme in "strang", "ext6", "ext12":
            emit(scheme, "cpp", SCRATCH / f"sg_{scheme}.hpp")
        for compiler in "g++", "clang++":
            printed = compiled(("states.cpp", '#include "states.hpp"'), compiler, *STRICT)
            got = {label: float(value) for label, value in map(str.split, printed.splitlines())}
            self.assert_controlled("ext6", (got.pop("q"), got.pop("p")), got.pop("accepted"), got.pop("rejected"))
            for label, error in got.items():
                self.assertLess(error, {"float": 1e-6, "long_double": 1e-16, "quad": 1e-28}.get(label, 1e-10), label)

    def test_what_would_go_wrong_in_silence_does_not_compile(self):
        for scheme in "ext4", "blanes_moan_srkn6b":
            emit(scheme, "cpp", SCRATCH / f"sg_{scheme}.hpp")
        source = '''#include "sg_ext4.hpp"\n#include "sg_blanes_moan_srkn6b.hpp"\n#include <span>
            struct S { double q; };
            void f(double *p, std::span<double> view, S s) {
                auto flow = [](auto &, auto) {};
                auto by_value = [](S u, auto) { return u; };
                sg::ext4::steps(flow, flow, p, 0, 0.1, 1);
                sg::ext4::steps(flow, flow, view, 0, 0.1, 1);
                sg::ext4::steps(by_value, flow, s, 0, 0.1, 1);
                sg::blanes_moan_srkn6b::steps(flow, flow, s, 0, 0.1L, 1);
            }'''
        with self.assertRaises(AssertionError) as failure:
            compiled(("bad.cpp", source), "g++", "-std=c++20", "-fsyntax-only")
        for cause in "owns its numbers", "a view's copy", "takes a copy", "too few for this type":
            self.assertIn(cause, str(failure.exception))


if __name__ == "__main__":
    unittest.main()
