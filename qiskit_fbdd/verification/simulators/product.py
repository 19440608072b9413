"""An exact simulator for basis inputs that a circuit never entangles.

A circuit of the ``node`` method that is run backwards from ``|x>`` is such a case: each qubit is a
classical bit for as long as anything reads it. That gives the amplitude of ``x`` in the prepared
state at any width.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...diagrams.core.bits import to_bits
from .. import allowance
from ..flat_circuit import FlatCircuit, is_controlled
from ..outcome import Inconclusive

_ROUNDING = 1e-12
"""Smaller amplitudes are rounding errors. Gates leave about 1e-15 each."""

_MAX_PAIRS = 1 << 26
"""Qubits times inputs, which take two gigabytes."""


_BATCH_PAIRS = 1 << 23
"""Qubits times inputs in one batch, which take a quarter of a gigabyte."""


def run_to_zero(
    circuit: FlatCircuit, inputs: Sequence[int]
) -> tuple[np.ndarray, np.ndarray, float]:
    """Apply a circuit to any number of basis states, in batches, and keep only a summary.

    Returns:
        For each input, the logarithm of its output's amplitude on ``|0...0>`` and whether it stayed
        a product state; and over those that did, the largest amplitude of ``|1>`` on an ancilla.
    """
    size = max(1, _BATCH_PAIRS // circuit.num_qubits)
    batches = [inputs[start : start + size] for start in range(0, len(inputs), size)]
    allowance.require(sum(_least_work(circuit, len(batch)) for batch in batches))
    logs, valids, leak = [], [], 0.0
    for batch in batches:
        state, valid = run(circuit, batch)
        logs.append(np.log(state[:, 0] + 1e-300).sum(axis=0) + np.log(circuit.phase))
        valids.append(valid)
        leak = max(leak, float(np.abs(state[circuit.num_data :, 1])[:, valid].max(initial=0)))
    return np.concatenate(logs), np.concatenate(valids), leak


def run(circuit: FlatCircuit, inputs: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """Apply a circuit to each of some basis states.

    Returns:
        The amplitudes ``[qubit, bit, input]``, without the circuit's global phase, and for each
        input whether it stayed a product state. The amplitudes of the others mean nothing.
    """
    if len(inputs) * circuit.num_qubits > _MAX_PAIRS:
        raise Inconclusive("the inputs take too much memory, so pass fewer `samples`")
    allowance.spend(_least_work(circuit, len(inputs)))
    bits = to_bits(inputs, circuit.num_qubits)
    state = np.stack([1 - bits, bits], axis=1).astype(complex)
    valid = np.ones(len(inputs), dtype=bool)
    for matrix, qubits in circuit.fused:
        if len(qubits) == 1:
            state[qubits[0]] = matrix @ state[qubits[0]]
            continue
        # Most gates are controlled by their first qubit, which is 0 for most inputs.
        acts = np.abs(state[qubits[0], 1]) > _ROUNDING if is_controlled(matrix) else True
        rows = np.flatnonzero(valid & acts)
        if not len(rows):
            continue
        allowance.spend((len(qubits) - 1) * (60 + len(rows) * 2 ** len(qubits) / 16))
        joint = np.ones((1, len(rows)), dtype=complex)
        for q in qubits:
            joint = (state[q][:, np.newaxis, rows] * joint).reshape(-1, len(rows))
        joint = matrix @ joint
        for q in qubits[:-1]:
            state[q][:, rows], joint, residue = _split_lowest(joint)
            valid[rows[residue > _ROUNDING]] = False
        state[qubits[-1]][:, rows] = joint
    return state, valid


def _least_work(circuit: FlatCircuit, num_inputs: int) -> float:
    """Return the work of a run in which no control is ever 1."""
    return len(circuit.fused) * (10 + num_inputs / 200) + num_inputs * circuit.num_qubits / 20


def _split_lowest(joint: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Factor the lowest qubit out of each column; also return how far that is from exact."""
    blocks = joint.reshape(-1, 2, joint.shape[1])
    sizes = np.linalg.norm(blocks, axis=1)
    best, columns = sizes.argmax(axis=0), np.arange(joint.shape[1])
    own = blocks[best, :, columns].T / sizes[best, columns]
    rest = (blocks * own.conj()).sum(axis=1)
    return own, rest, np.abs(blocks - rest[:, np.newaxis] * own).max(axis=(0, 1))
