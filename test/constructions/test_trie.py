"""Lists of nonzero amplitudes, written along their tree."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, Statevector

from qiskit_fbdd import WFBDD, WFBDDStatePreparation, verify
from qiskit_fbdd.constructions import samples
from qiskit_fbdd.verification.flat_circuit import FlatCircuit
from qiskit_fbdd.verification.simulators.uncomputation import restores_ancillas


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(3, 7), st.integers(0, 999), st.integers(1, 3), st.booleans(), st.booleans())
def test_state_is_exact_and_ancillas_are_clean_on_every_input(n, seed, budget, is_real, is_even):
    rng = np.random.default_rng(seed)
    pool = [x for x in range(1 << n) if not (is_even and x.bit_count() % 2)]
    strings = rng.choice(pool, rng.integers(3, len(pool) + 1), replace=False)
    wanted = np.zeros(1 << n, dtype=complex)
    wanted[strings] = rng.normal(size=(len(strings), 2)) @ [1, 0 if is_real else 1j]
    wanted /= np.linalg.norm(wanted)
    gate = WFBDDStatePreparation(wanted, method="trie", max_ancillas=budget)
    assert np.allclose(Statevector(gate.definition).data[: 1 << n], wanted, atol=1e-9)
    start = np.zeros(1 << gate.num_qubits, dtype=complex)
    start[: 1 << n] = samples.random_state(n)
    assert np.linalg.norm(Statevector(start).evolve(gate.definition).data[1 << n :]) < 1e-9


@pytest.mark.parametrize("budget", [1, 4])
def test_long_list_is_cheap_and_verified_exhaustively(budget):
    gate = WFBDDStatePreparation(samples.excitations(24, 700), method="trie", max_ancillas=budget)
    report = verify(gate, method="sparse", samples=16)
    assert report and report.exhaustive
    assert report.num_cx < 9 * 700
    gate.definition.z(0)
    assert verify(gate, method="sparse", samples=16).verdict == "failed"


@pytest.mark.parametrize(
    ("between", "is_clean"),
    [
        ("z 0", True),
        ("cx 3 2", True),
        ("x 0", False),
        ("h 1", False),
        ("cx 2 0", False),
        ("h 3", False),
        ("cx 2 3", False),
    ],
)
def test_ancilla_is_proved_clean_only_if_its_controls_stay(between, is_clean):
    circuit, (name, *qubits) = QuantumCircuit(4), between.split()
    circuit.rccx(0, 1, 3)
    getattr(circuit, name)(*map(int, qubits))
    circuit.rccx(0, 1, 3)
    assert restores_ancillas(FlatCircuit.of(circuit, 3)) == is_clean
    assert np.allclose(Operator(circuit).data[8:, :8], 0) == is_clean


def test_a_state_may_have_more_basis_states_than_a_float_can_count():
    state = WFBDD.from_amplitudes({x: 1 + x % 7 for x in range(512)}, 1100, normalize=True)
    gate = WFBDDStatePreparation(state, method="trie", max_ancillas=0, effort=0.01)
    assert verify(gate, method="sparse", samples=4)
