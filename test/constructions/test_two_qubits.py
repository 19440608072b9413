"""Two-qubit synthesis, against Qiskit's operators."""

import numpy as np
import pytest
from hypothesis import given, settings
from qiskit.quantum_info import Operator, random_unitary

from qiskit_fbdd.circuits import two_qubits
from qiskit_fbdd.circuits.program import Unsolved
from test.random_diagrams import seeds

CZ = np.diag([1, 1, 1, -1])


def with_cz(seed, count):
    rng = np.random.default_rng(seed)
    matrix = np.eye(4)
    for k in range(count + 1):
        local = np.kron(random_unitary(2, rng).data, random_unitary(2, rng).data)
        matrix = local @ (CZ @ matrix if k else matrix)
    return matrix


@pytest.mark.parametrize("count", range(5))
@settings(max_examples=20)
@given(seed=seeds)
def test_a_matrix_takes_the_fewest_cx_and_keeps_its_phase(count, seed):
    matrix = with_cz(seed, count)
    program = two_qubits.as_program(two_qubits.decomposed(matrix), (0, 1))
    assert program.cx == min(count, 3)
    assert np.abs(Operator(program.to_circuit(2)).data - matrix).max() < 1e-10


def test_a_small_angle_is_rounded_only_within_the_tolerance():
    matrix = np.diag(np.exp(1e-8j * np.array([1, -1, -1, 1])))
    assert len(two_qubits.decomposed(matrix)) == 3
    assert len(two_qubits.decomposed(matrix, 1e-5)) == 1


def test_wrong_layers_are_refused():
    with pytest.raises(Unsolved):
        two_qubits.checked(two_qubits.decomposed(with_cz(0, 2)), with_cz(1, 2))
