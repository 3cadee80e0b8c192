"""The examples that run inside other programs. Each checks itself against its client's own
integrator. `make clients` runs this."""

import os
import sys
import unittest

from qiskit.quantum_info import SparsePauliOp

import splitgen
from languages import ROOT, SCRATCH, emit, run


class Clients(unittest.TestCase):
    def test_openmm(self):
        print(run(sys.executable, ROOT / "examples/openmm/respa.py"))

    def test_qiskit(self):
        print(run(sys.executable, ROOT / "examples/qiskit/trotter.py"))

    def test_jax(self):
        emit("blanes_moan_srkn11b", "jax", SCRATCH / "sg_blanes_moan_srkn11b.py")
        print(run("env", f"PYTHONPATH={SCRATCH}{os.pathsep}{os.environ['PYTHONPATH']}", sys.executable,
                  ROOT / "examples/jax/orbit.py"))

    def test_what_qiskit_prints_is_read(self):
        labels = [a + b + c for a in "IXY" for b in "XYZ" for c in "IZ"]
        for scale in 1, 1e-6:
            op = SparsePauliOp(labels, [scale * (k - 7.5) / 4 for k in range(len(labels))])
            errors = [splitgen.scheme("lie").measure(pauli=way, time=1 / scale, steps=100)[0].error
                      for way in (op, str(op), str(op.to_list()))]
            self.assertAlmostEqual(min(errors), max(errors), delta=1e-12)
