"""A Trotter circuit for Qiskit, from any scheme: the state is the circuit, and a flow adds a gate.

Suzuki's formula must agree with Qiskit's own. Then `rank` finds one that needs fewer gates.
"""

import sys
from typing import Any

import numpy as np
import scipy.linalg
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.synthesis import SuzukiTrotter

import splitgen

QUBITS, TIME, TOLERANCE = 5, 2.0, 1e-5


def trotter_circuit(scheme: splitgen.Scheme, hamiltonian: Any, time: float, steps: int) -> Any:
    def flow_of(term: Any) -> Any:
        def flow(circuit: Any, stage: splitgen.Stage) -> Any:
            circuit.append(PauliEvolutionGate(term, stage.dt), circuit.qubits)
            return circuit
        return flow

    empty = QuantumCircuit(hamiltonian.num_qubits)
    return scheme.steps([flow_of(term) for term in hamiltonian], empty, 0, time / steps, steps)


def distance(circuit: Any, matrix: Any) -> float:
    return float(np.linalg.norm(Operator(circuit.decompose()).data - matrix, 2))


def main() -> int:
    bonds = [(pair, [i, i + 1], 1.0) for i in range(QUBITS - 1) for pair in ("XX", "YY", "ZZ")]
    fields = [("Z", [i], 0.3 + 0.1 * i) for i in range(QUBITS)]
    hamiltonian = SparsePauliOp.from_sparse_list(bonds + fields, QUBITS)

    suzuki = splitgen.scheme("suzuki_1990")
    theirs = SuzukiTrotter(order=4, reps=3).synthesize(PauliEvolutionGate(hamiltonian, TIME))
    gap = distance(trotter_circuit(suzuki, hamiltonian, TIME, 3), Operator(theirs).data)
    print(f"Suzuki's formula is {gap:.1e} from Qiskit's own")

    rows = splitgen.rank(pauli=hamiltonian, time=TIME, tol=TOLERANCE, schemes=[suzuki])
    exact = scipy.linalg.expm(-1j * TIME * hamiltonian.to_matrix())
    agrees = gap < 1e-12
    for row in rows[0], next(row for row in rows if row.given):
        circuit = trotter_circuit(splitgen.scheme(row.name), hamiltonian, TIME, row.steps)
        error = distance(circuit, exact)
        print(f"{row.name}: {circuit.size()} rotations, with an error of {error:.2e}")
        agrees &= circuit.size() == row.cost and abs(error - row.error) < 1e-10
    return 0 if agrees else 1


if __name__ == "__main__":
    sys.exit(main())
