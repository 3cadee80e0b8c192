"""measure on many terms, against propagators that NumPy multiplies out."""

import functools
import itertools
import math
import types
import unittest
import warnings

import numpy as np
import scipy.linalg
import scipy.sparse

import splitgen

PAULI = {"I": np.eye(2), "X": np.array([[0, 1], [1, 0]]), "Y": np.array([[0, -1j], [1j, 0]]),
         "Z": np.diag([1, -1])}
scheme = functools.cache(splitgen.scheme)


def generators(terms):
    return [-1j * c * functools.reduce(np.kron, [PAULI[p] for p in string]) for string, c in terms]


def true_error(name, matrices, time, steps):
    exponential = functools.cache(lambda j, dt: scipy.linalg.expm(dt * matrices[j]))
    flows = [lambda u, s, j=j: exponential(j, s.dt) @ u for j in range(len(matrices))]
    step = scheme(name).steps(flows, np.eye(len(matrices[0]), dtype=complex), 0, time / steps, 1)
    exact = scipy.linalg.expm(time * sum(matrices))
    error = np.linalg.matrix_power(step, steps) - exact
    return np.linalg.norm(error, 2) / np.linalg.norm(exact, 2)


def random_terms(rng):
    """Few letters or few qubits give symmetries, and repeated terms."""
    qubits, letters = rng.integers(1, 6), list(rng.choice(["IXYZ", "IIXYZ", "IXZ", "XY"]))
    strings = ("".join(rng.choice(letters, qubits)) for _ in itertools.count())
    acting = (string for string in strings if string.strip("I"))
    return [(next(acting), rng.normal() * 10 ** rng.uniform(-1, 0.5))
            for _ in range(rng.integers(2, 9))]


def chain(qubits):
    bonds = [(f"[{p}{i} {p}{i + 1}]", 1.0) for i in range(qubits - 1) for p in "XYZ"]
    return bonds + [(f"[Z{i}]", 0.3 + 0.1 * (i % 5)) for i in range(qubits)]


class Pauli(unittest.TestCase):
    def test_the_error_is_numpys_and_the_bound_is_never_below_it(self):
        rng, least = np.random.default_rng(33), math.inf
        names = ["lie", "strang", "ruth_3", "suzuki_1990", "blanes_moan_s6", "processed_4_4",
                 "yoshida_6a", "kahan_li_8_17"]
        for case in range(240):
            terms, name, time = random_terms(rng), names[case % 8], 10 ** rng.uniform(-1.5, 0.7)
            for row in scheme(name).measure(pauli=terms, time=time, steps=[1, 3, 20]):
                error = true_error(name, generators(terms), time, row.steps)
                self.assertAlmostEqual(row.error, error, delta=1e-12, msg=(name, terms))
                self.assertGreaterEqual(row.bound, error - 1e-12, (name, terms))
                least = min(least, row.bound / error) if error > 1e-9 else least
        print(f"\nthe least bound is {least:.6f} times its error")
        self.assertLess(least, 1.01)  # so the test would see a bound that is a little too low

    def test_strangs_bound_is_at_most_the_known_one(self):
        """h^3 (|[B,[B,A]]| / 12 + |[A,[A,B]]| / 24), with A outside."""
        a, b, h = 0.7, 1.9, 0.5
        bound = scheme("strang_aba").measure(pauli=[("X", a), ("Z", b)], time=h, steps=1)[0].bound
        self.assertAlmostEqual(bound, h**3 * (4 * b * b * a / 12 + 4 * a * a * b / 24), delta=1e-14)

    def test_the_steps_are_the_fewest(self):
        rng = np.random.default_rng(5)
        for name in "strang", "suzuki_1990", "ext4", "rc4", "strang_abc":
            terms = [("XXI", 1.0), ("IYZ", -0.8), ("ZIX", 0.6), ("YZY", rng.normal())]
            terms = terms[:3] if name == "strang_abc" else terms
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                row, = scheme(name).measure(pauli=terms, time=3, tol=1e-2)
            errors = [true_error(name, generators(terms), 3, n) for n in range(1, row.steps + 1)]
            self.assertEqual([e <= 1e-2 for e in errors].index(True) + 1, row.steps)
            if name in ("ext4", "rc4"):
                self.assertIsNone(row.bound_steps)
                self.assertIn("has no bound", str(caught[0].message))
            else:
                self.assertGreaterEqual(row.bound_steps, row.steps)

    def test_a_long_chain_has_only_a_bound_which_grows_with_its_length(self):
        rows = [scheme("suzuki_1990").measure(pauli=chain(n), time=1, steps=200)[0]
                for n in (6, 100, 50)]
        self.assertLess(rows[0].bound, 20 * rows[0].error)
        self.assertIsNone(rows[1].error)
        self.assertAlmostEqual(rows[1].bound / rows[2].bound, 2, delta=0.1)
        row, = scheme("suzuki_1990").measure(pauli=chain(100), tol=rows[1].bound * 1.001)
        self.assertEqual((row.steps, row.bound_steps), (None, 200))
        self.assertEqual(row.bound_flows, 200 * 5 * 2 * 396 + 1)

    def test_too_much_work_loosens_the_bound_and_then_ends_it(self):
        """A far qubit only takes memory, so both sums have the same commutators."""
        padded = [*chain(700), ("[Z4095]", 1.0)]
        tight = scheme("yoshida_6a").measure(pauli=chain(700), steps=1000)[0].bound
        with self.assertWarnsRegex(splitgen.SplitgenWarning, "is looser"):
            coarse, fine = scheme("yoshida_6a").measure(pauli=padded, steps=[500, 1000])
        self.assertGreater(fine.bound, tight)
        self.assertLess(fine.bound, coarse.bound / 15)
        with self.assertRaisesRegex(splitgen.Error, "limit on the bound's work"):
            scheme("kahan_li_8_17").measure(pauli=padded, tol=1e-3)

    def test_every_way_to_print_a_sum_gives_the_same_one(self):
        ways = ["0.5 XZI\n-1.25 IYY\n2 III\n0.001 ZZX\n",
                "# H\r\nXZI,0.5\r\nIYY;\u22121.25\r\n\r\n0 XXX\r\n\"ZZX\"\t1E-3  # weak\r\n",
                "0.5 * XZI\n- 1.25 * IYY\n+ 0.001 * ZZX",
                "QubitOperator:\n2.0 [] +\n(0.5+0j) [X0 Z1] +\n(-1.25-0j) [Y1 Y99] +\n"
                "0.001 [Z0 Z1 X99]",
                "SparsePauliOp(['XZI', 'IYY', 'ZZX'],\n"
                "    coeffs=[ 5.00e-01+0.j, -1.25e+00+0.j,\n  1.00e-03 +0.j])",
                "[('XZI', (0.5+0j)), ('IYY', np.complex128(-1.25+0j)), ('ZZX', 0.001)]",
                {"XZI": 0.5, "IYY": -1.25, "ZZX": 1e-3},
                types.SimpleNamespace(terms={((0, "X"), (1, "Z")): 0.5, ((1, "Y"), (2, "Y")): -1.25,
                                             (): 3, ((0, "Z"), (1, "Z"), (2, "X")): 1e-3})]
        expected = true_error("lie", generators(ways[-2].items()), 1, 2)
        for way in ways:
            self.assertAlmostEqual(scheme("lie").measure(pauli=way, steps=2)[0].error, expected,
                                   delta=1e-14, msg=way)

    def test_a_bad_line_gets_its_number_and_the_cause(self):
        cases = [("0.5 XQ", "of the letters I, X, Y and Z, but got 'XQ'"),
                 ("0.5 XXX", "2 letters"), ("0,5 XX", "a decimal point"),
                 ("XX", "0 coefficients and 1 string"), ("1 XX 2 ZZ", "2 coefficients"),
                 ("0.5j XX", "imaginary part 0.5"), ("nan XX", "but got 'nan'"),
                 ("1e999 XX", "at most 1e30"), ("(0.5) XX", "a negative number"),
                 ("1 [X0 Z1]", "write all in one way"), ("1 [X0 Z0]", "each qubit once"),
                 ("1 [X0", "but got the end of the line"), ("1 [X4096]", "limit of 4096"),
                 ("1 xx", "but got 'xx'"), ("#N/A XX", "but got '#N/A'")]
        for line, cause in cases:
            with self.assertRaises(splitgen.Error, msg=line) as failure:
                scheme("lie").measure(pauli=f"1 ZZ\n\n{line}\n")
            self.assertRegex(str(failure.exception), "^pauli:3: ")
            self.assertIn(cause, str(failure.exception))
        for text, cause in [("1 II\n", "no term that acts"), ("1 X\n" * 100001, "limit of 100000"),
                            ("SparsePauliOp(['X', 'Z'], coeffs=[1.])", "for each Pauli string")]:
            self.assertRaisesRegex(splitgen.Error, cause, scheme("lie").measure, pauli=text)

    def test_matrices_are_swept_and_may_be_sparse(self):
        dense = list(np.random.default_rng(0).normal(size=(17, 4, 4)) * (0.2 + 0.1j))
        for name in "malezic_ostmeyer_4_6", "ext6", "processed_4_4", "rc4":
            row, = scheme(name).measure([*map(scipy.sparse.csr_matrix, dense)], steps=2)
            self.assertAlmostEqual(row.error / true_error(name, dense, 1, 2), 1, delta=1e-6)
        with self.assertRaisesRegex(splitgen.Error, "cannot run on 17 matrices.*assume"):
            scheme("blanes_moan_srkn11b").measure(dense)
        with self.assertRaisesRegex(splitgen.Error, "1024 rows"):
            scheme("lie").measure([scipy.sparse.eye(10**6)] * 2)
