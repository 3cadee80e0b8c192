"""The headers in device code. `make clients` runs this, with the compiler in $NVCC."""

import os
import subprocess
import unittest

from languages import HERE, KINDS, ROOT, SCRATCH, emit, emit_kind, name_of, run


def nvcc(*arguments):
    return run(os.environ["NVCC"], "-ccbin", "g++", "-Werror", "all-warnings", "-I", SCRATCH, "-I",
               ROOT / "runtime/include", *arguments)


class Cuda(unittest.TestCase):
    def runs(self, source):
        nvcc("-I", HERE / "drivers", source, "-o", SCRATCH / "program")
        done = subprocess.run([SCRATCH / "program"], capture_output=True, text=True)
        print(done.stdout)
        if done.returncode == 77:
            self.skipTest("it compiled, but there is no GPU to run it on")
        self.assertEqual(done.returncode, 0)

    def test_the_example(self):
        emit("blanes_moan_srkn6b", "c", SCRATCH / "sg_blanes_moan_srkn6b.h")
        self.runs(ROOT / "examples/cuda/pendulums.cu")

    def test_every_kind_gives_in_a_kernel_what_it_does_on_the_host(self):
        headers = functions = calls = ""
        for label, kind in KINDS.items():
            system, flows = (("sg_any_system", f"(s.operators = {kind.flows}, s.flow = mix)") if kind.sweeps
                             else ("sg_complex_system", "(give_flows(s), s.times_i = times_i)") if kind.weights
                             else ("sg_system", "give_flows(s)"))
            headers += f'#include "{emit_kind(kind, "c", ".h").name}"\n'
            functions += f"STEPS_OF(of_{label}, sg_{name_of(kind)}, {system}, {flows})\n"
            calls += f'status |= compare<of_{label}>("{label}");\n'
        (SCRATCH / "kinds.cu").write_text(f'{headers}#include "on_device.cuh"\n{functions}'
                                          f"int main() {{\nint status = 0;\n{calls}return status;\n}}\n")
        self.runs(SCRATCH / "kinds.cu")

    def test_other_precisions_and_controls_compile(self):
        emit("strang", "c", SCRATCH / "sgf_strang.h", "--precision", "float")
        code = '''#include "sgf_strang.h"
            __global__ void single(const sgf_system *s, void *u) { sgf_strang_steps(s, u, 0, 0.1f, 3); }\n'''
        for precision in "long-double", "quad":  # these stay on the host
            code += f'#include "{emit("magnus_4", "c", SCRATCH / f"{precision}.h", "--precision", precision).name}"\n'
        for label in "joined", "sum", "magnus":
            code += f'#include "{emit_kind(KINDS[label], "c", ".h").name}"\n'
        code += '''#include <splitgen/reversible.h>
            __global__ void rows(const sg_stage *s, int *count) { *count = sg_magnus_row_of(s)->count; }
            __global__ void long_run(sg_reversible *r, sg_control *c, const sg_system *s, void *u, double *t)
            {
                sg_reversible_advance(r, sg_ml62_scheme(), s, u, t, 1, u);
                sg_dense_advance(r->dense, c, sg_ext6_scheme(), s, u, t, 2);
            }\n'''
        (SCRATCH / "others.cu").write_text(code)
        nvcc("-c", SCRATCH / "others.cu", "-o", SCRATCH / "others.o")

    def test_cpp_takes_lambdas_in_a_kernel(self):
        emit("ml62", "cpp", SCRATCH / "sg_ml62.hpp")
        (SCRATCH / "lambdas.cu").write_text('''#include "sg_ml62.hpp"
            __global__ void lambdas(float *u)
            {
                sg::ml62::steps([](float *y, auto s) { y[0] += s.dt * y[1]; },
                                [](float *y, auto s) { y[1] -= s.dt * y[0]; }, u, 0, 0.1f, 3);
            }\n''')
        nvcc("--expt-relaxed-constexpr", "-ptx", SCRATCH / "lambdas.cu", "-o", SCRATCH / "lambdas.ptx")
        self.assertIn("fma.rn.f32", (SCRATCH / "lambdas.ptx").read_text())
