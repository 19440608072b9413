"""Runs on Aer's statevector simulator."""

from __future__ import annotations

import math

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import UnitaryGate

from ...qiskit_internals import run_on_aer
from .. import allowance
from ..flat_circuit import FlatCircuit
from ..outcome import Inconclusive

MAX_QUBITS = 26
"""A state of this many takes a gigabyte."""

_QUICK_QUBITS, _QUICK_UPDATES = 22, 1 << 31
"""64 MiB of amplitudes, and gates times amplitudes that take about two seconds."""


def is_quick(circuit: FlatCircuit) -> bool:
    """Return whether a statevector takes no more than a few seconds."""
    n = circuit.num_qubits
    return n <= _QUICK_QUBITS and len(circuit.gates) << n <= _QUICK_UPDATES


def require_width(circuit: FlatCircuit) -> None:
    """Raise ``Inconclusive`` if the circuit is too wide, before any vector is made for it."""
    if circuit.num_qubits > MAX_QUBITS:
        raise Inconclusive(f"{circuit.num_qubits} qubits are over the limit of {MAX_QUBITS}")


def random_superposition(num_qubits: int, seed: int | np.random.Generator) -> np.ndarray:
    """Return equal moduli with random phases, so that faults on different inputs do not cancel."""
    size = 1 << num_qubits
    return np.exp(2j * np.pi * np.random.default_rng(seed).random(size)) / math.sqrt(size)


def run_statevector(
    circuit: FlatCircuit, data: np.ndarray | None = None
) -> tuple[np.ndarray, float]:
    """Return the output with all ancillas in ``|0>``, and the norm of the rest.

    The data qubits start in the state ``data``, or by default in ``|0...0>``.
    """
    require_width(circuit)
    # A gate takes 20 microseconds to hand over, and a nanosecond for each amplitude.
    allowance.spend((len(circuit.fused) + 30) * (20 + (1 << circuit.num_qubits) / 1000))
    from qiskit_aer.library import SaveStatevector, SetStatevector

    native = QuantumCircuit(circuit.num_qubits)
    if data is not None:
        start = np.zeros(1 << circuit.num_qubits, dtype=complex)
        start[: len(data)] = data
        native.append(SetStatevector(start), native.qubits)
    phase = _append(native, circuit)
    native.append(SaveStatevector(circuit.num_qubits, label="state"), native.qubits)
    state = _run(native) * phase
    size = 1 << circuit.num_data
    return state[:size], float(np.linalg.norm(state[size:]))


def _append(native: QuantumCircuit, circuit: FlatCircuit) -> complex:
    """Append the gates, and return the global phase that they leave out."""
    wires, phase = native.qubits, circuit.phase
    for matrix, qubits in circuit.fused:
        # Aer's statevector takes diag(i, 1) and diag(-i, 1) for other gates, as of 0.18.
        if len(qubits) == 1 and not matrix[0, 1]:
            matrix, phase = matrix / matrix[0, 0], phase * matrix[0, 0]
        gate = UnitaryGate(matrix, check_input=False, num_qubits=len(qubits))
        native.append(gate, [wires[q] for q in qubits], copy=False)
    return phase


def _run(native: QuantumCircuit) -> np.ndarray:
    from qiskit_aer import AerSimulator

    simulator = AerSimulator(
        method="statevector", enable_truncation=False, zero_threshold=0.0, shots=1
    )
    result = run_on_aer(simulator, native)
    if not result.success:
        raise Inconclusive(f"Aer failed: {result.status}")
    return np.asarray(result.data()["state"])
