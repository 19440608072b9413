"""Random instances of each kind of gate that the stage reads, on up to six qubits."""

import warnings

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import library as lib
from qiskit.circuit.library.data_preparation import UniformSuperpositionGate
from qiskit.quantum_info import random_unitary

from benchmarks.library_gates import bits


def table(rng, n):
    """Angles with some structure: few values, or a polynomial."""
    if rng.integers(2):
        return rng.choice(rng.normal(size=2), 2**n, p=[0.8, 0.2])
    return np.polyval(rng.normal(size=3), bits(n) @ rng.integers(-2, 3, n))


def diagonal(rng):
    return lib.DiagonalGate(np.exp(1j * table(rng, rng.integers(3, 6))))


def rotations(rng):
    kind = rng.choice([lib.UCRXGate, lib.UCRYGate, lib.UCRZGate])
    return kind(list(4 * table(rng, rng.integers(2, 5))))


def multiplexer(rng):
    n, count = rng.integers(2, 5), rng.choice([2, 3, 7])
    cases = [random_unitary(2, rng).data for _ in range(count)]
    chosen = np.sort(rng.integers(count, size=2**n))
    ignored = 1 << rng.integers(n + 1)  # Qiskit drops a control that makes no difference.
    return lib.UCGate(
        [cases[chosen[x & ~ignored]] for x in range(2**n)], mux_simp=rng.random() < 0.7
    )


def matrix(rng):
    n = rng.integers(3, 5)
    images = rng.permutation(2**n) if rng.integers(3) else np.arange(2**n)
    return lib.UnitaryGate(np.eye(2**n)[:, images] * np.exp(1j * rng.integers(2) * table(rng, n)))


def reciprocal(rng):
    return lib.ExactReciprocalGate(4, rng.choice([1 / 16, 1 / 8, 0.3]), bool(rng.integers(2)))


def comparator(rng):
    return lib.IntegerComparatorGate(4, int(rng.integers(1, 16)), geq=bool(rng.integers(2)))


def quadratic_form(rng):
    quadratic, linear = rng.integers(-2, 3, (3, 3)), rng.integers(-3, 4, 3) / rng.choice([1, 2.5])
    return lib.QuadraticFormGate(3, quadratic, linear, int(rng.integers(-3, 4)))


def polynomial(rng):
    return lib.PolynomialPauliRotationsGate(3, list(rng.normal(size=4)), rng.choice(list("XYZ")))


def piecewise_linear(rng):
    points = sorted(rng.choice(8, 3, replace=False).tolist())
    slopes, offsets = rng.normal(size=(2, 3)).tolist()
    return lib.PiecewiseLinearPauliRotationsGate(
        3, points, slopes, offsets, rng.choice(list("XYZ"))
    )


def piecewise_polynomial(rng):
    points = [0, int(rng.integers(1, 8)), 8]
    return lib.PiecewisePolynomialPauliRotationsGate(3, points, rng.normal(size=(2, 3)).tolist())


def amplitude_function(rng):
    strike = rng.uniform(1.5, 2.5)
    return lib.LinearAmplitudeFunctionGate(3, [0, 1], [0, 0], (1, 3), (0, 2), 0.25, [1, strike])


def chebyshev(rng):
    scale = rng.uniform(0.5, 1)
    return lib.PiecewiseChebyshevGate(lambda x: scale * np.sqrt(x), 3, 2, [1, 4, 8])


def marked(rng):
    """Grover's oracle for some strings, each in another spelling."""
    circuit = QuantumCircuit(5)
    for spelling in rng.integers(4, size=4):
        zeros = np.flatnonzero(rng.integers(2, size=5)).tolist() or [0]
        circuit.x(zeros)
        if spelling == 0:
            circuit.append(lib.MCMTGate(lib.ZGate(), 3, 2), range(5))
        elif spelling == 1:
            circuit.mcp(rng.choice([np.pi, 0.4]), [0, 1, 2, 3], 4)
        elif spelling == 2:
            circuit.append(lib.ZGate().control(4, annotated=False), range(5))
        else:
            circuit.h(4)
            circuit.mcx([0, 1, 2, 3], 4)
            circuit.h(4)
        circuit.x(zeros)
    return circuit.to_gate()


def lookup(rng):
    circuit = QuantumCircuit(5)
    for _ in range(6):
        circuit.mcx([0, 1, 2], int(rng.integers(3, 5)), ctrl_state=int(rng.integers(8)))
    return circuit.to_gate()


def computed_and_undone(rng):
    """Toffoli gates around some other gate, which may or may not spoil the pairs."""
    compute = QuantumCircuit(5)
    for _ in range(4):
        a, b, c = rng.permutation(5)[:3].tolist()
        compute.ccx(a, b, c, ctrl_state=int(rng.choice([3, 3, 1, 0])))
        getattr(compute, rng.choice(["x", "t", "id"]))(int(rng.integers(5)))
    middles = lib.CRYGate(0.7), lib.CXGate(), lib.CZGate(), lib.HGate(), lib.SXGate()
    middle = middles[rng.integers(5)]
    circuit = compute.compose(middle, rng.permutation(5)[: middle.num_qubits].tolist())
    return circuit.compose(compute.inverse()).to_gate()


def uniform(rng):
    return UniformSuperpositionGate(int(rng.integers(2, 17)), 4)


def distribution(rng):
    """As qiskit-finance builds it."""
    density = np.exp(-(np.linspace(-2, rng.choice([2, 3]), 16) ** 2))
    loader = lib.Initialize(np.sqrt(density / density.sum())).gates_to_uncompute().inverse()
    return QuantumCircuit(4).compose(loader).to_gate()


def older_class(rng):
    makers = [
        lambda: lib.Diagonal(np.exp(1j * table(rng, 4))),
        lambda: lib.IntegerComparator(3, int(rng.integers(1, 8))),
        lambda: lib.WeightedAdder(2, [1, 2]),
        lambda: lib.QuadraticForm(3, rng.integers(-2, 3, (3, 3)), rng.integers(-2, 3, 3), 1),
        lambda: lib.PiecewiseLinearPauliRotations(2, [0, 2], [0.3, 0.5], [0.1, 0.2]),
        lambda: lib.LinearAmplitudeFunction(2, [0, 1], [0, 0], (1, 3), (0, 2), 0.25, [1, 2]),
        lambda: lib.PolynomialPauliRotations(3, list(rng.normal(size=4))),
        lambda: lib.ExactReciprocal(3, 0.25, neg_vals=True),
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        warnings.simplefilter("ignore", PendingDeprecationWarning)
        return rng.choice(makers)().to_gate()


ON_EVERY_INPUT = [
    *(diagonal, rotations, multiplexer, matrix, reciprocal, comparator, quadratic_form),
    *(polynomial, piecewise_linear, piecewise_polynomial, amplitude_function, chebyshev),
    *(marked, lookup, computed_and_undone, older_class),
]
KINDS = [*ON_EVERY_INPUT, uniform, distribution]
