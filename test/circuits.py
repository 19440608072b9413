"""Judging gates by the referee, which knows nothing of the package."""

import numpy as np
import pytest
import qiskit

from benchmarks import referee

QISKIT = tuple(map(int, qiskit.__version__.split(".")[:2]))
needs_qpy_ancillas = pytest.mark.skipif(QISKIT < (2, 4), reason="QPY loses an AncillaRegister")


def sparse(vector):
    return {x: complex(a) for x, a in enumerate(vector) if a}


def random_input(num_qubits, seed=0):
    """A superposition of all the inputs, with generic amplitudes."""
    values = np.random.default_rng(seed).normal(size=(2**num_qubits, 2)) @ [1, 1j]
    return values / np.linalg.norm(values)


def assert_maps(operation, start, wanted):
    """Dirty ancillas and a wrong global phase both count as distance."""
    start, wanted = (v if isinstance(v, dict) else sparse(v) for v in (start, wanted))
    assert referee.distance(referee.run(operation, start), wanted) < 1e-8


def assert_prepares(gate, wanted):
    assert_maps(gate, {0: 1}, wanted)


def assert_clean_ancillas(gate):
    n = gate.num_qubits - gate.num_ancillas
    output = referee.run(gate, sparse(random_input(n)))
    assert np.linalg.norm([a for x, a in output.items() if x >> n]) < 1e-8


def assert_phase_oracle(gate, truth, theta=np.pi):
    start = random_input(len(truth).bit_length() - 1)
    assert_maps(gate, start, start * np.exp(1j * theta * np.asarray(truth)))


def assert_bit_flip_oracle(gate, truth):
    start = random_input(len(truth).bit_length())
    halves = start.reshape(2, -1)
    assert_maps(gate, start, np.where(truth, halves[::-1], halves).ravel())
