"""The headers in device code. `make clients` runs this, with the compiler in $NVCC."""

import os
import subprocess
import unittest

from languages import KINDS, ROOT, SCRATCH, emit, emit_kind, name_of, run


def nvcc(*arguments):
    return run(os.environ["NVCC"], "-ccbin", "g++", "-Werror", "all-warnings", "-I", SCRATCH, "-I",
               ROOT / "runtime/include", *arguments)


class Cuda(unittest.TestCase):
    def test_the_example(self):
        emit("blanes_moan_srkn6b", "c", SCRATCH / "sg_blanes_moan_srkn6b.h")
        nvcc(ROOT / "examples/cuda/pendulums.cu", "-o", SCRATCH / "pendulums")
        done = subprocess.run([SCRATCH / "pendulums"], capture_output=True, text=True)
        print(done.stdout)
        if done.returncode == 77:
            self.skipTest("it compiled, but there is no GPU to run it on")
        self.assertEqual(done.returncode, 0)

    def test_every_kind_compiles_in_a_kernel(self):
        emit("strang", "c", SCRATCH / "sgf_strang.h", "--precision", "float")
        code = '''#include "sgf_strang.h"
            __global__ void single(const sgf_system *s, void *u) { sgf_strang_steps(s, u, 0, 0.1f, 3); }\n'''
        for precision in "long-double", "quad":  # these stay on the host
            code += f'#include "{emit("magnus_4", "c", SCRATCH / f"{precision}.h", "--precision", precision).name}"\n'
        for label, kind in KINDS.items():
            system = "sg_any_system" if kind.sweeps else "sg_complex_system" if kind.weights else "sg_system"
            code += f'''#include "{emit_kind(kind, "c", ".h").name}"
                __global__ void of_{label}(const {system} *s, void *u) {{ sg_{name_of(kind)}_steps(s, u, 0, 0.1, 3); }}\n'''
        code += '''#include <splitgen/reversible.h>
            __global__ void rows(const sg_stage *s, int *count) { *count = sg_magnus_row_of(s)->count; }
            __global__ void long_run(sg_reversible *r, sg_control *c, const sg_system *s, void *u, double *t)
            {
                sg_reversible_advance(r, sg_ml62_scheme(), s, u, t, 1, u);
                sg_dense_advance(r->dense, c, sg_ext6_scheme(), s, u, t, 2);
            }\n'''
        (SCRATCH / "kinds.cu").write_text(code)
        nvcc("-c", SCRATCH / "kinds.cu", "-o", SCRATCH / "kinds.o")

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
