"""A proof that ancillas end clean on every input, because each thing added to one is added twice.

Along any path through a circuit, a qubit keeps its bit until a gate that is not diagonal on it. So
if an ancilla is flipped twice by one function of the same bits, the flips cancel on every path.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import lru_cache

import numpy as np

from .. import allowance
from ..flat_circuit import PAULI_X, FlatCircuit, MatrixGate

_MAX_CONTROLS = 12
"""A function of more bits has too long a table."""

_MAX_RUN = 400
"""More gates than a flip under that many controls takes."""

_ZERO = 1e-13
"""Smaller entries of a matrix are rounding errors."""

_Run = tuple[tuple[bytes, tuple[int, ...]], ...]
"""Gates as a key: each one's entries, and its qubits' places among the controls and the target."""


def restores_ancillas(circuit: FlatCircuit) -> bool:
    """Return true if the ancillas are sure to end as they began. False proves nothing."""
    allowance.spend(5 * len(circuit.gates))
    # A qubit's bit is named by the gate that last changed it, and may since have been negated.
    # An ancilla's `flips` are the functions of named bits that have been XORed into it so far.
    # A `run` is the gates from where one ancilla leaves its basis state until it is in one again.
    names, negated = [-1] * circuit.num_qubits, [0] * circuit.num_qubits
    flips: list[set[Hashable]] = [set() for _ in range(circuit.num_qubits)]
    earlier_names: dict[frozenset[Hashable], int] = {}
    run: list[MatrixGate] = []
    tables: dict[_Run, np.ndarray | None] = {}
    target = -1
    for index, (matrix, qubits) in enumerate(circuit.gates):
        changed = [qubits[k] for k in _changed(matrix.astype(complex).tobytes(), len(qubits))]
        if not run and all(q < circuit.num_data for q in changed):
            if len(qubits) == 1 and np.array_equal(matrix, PAULI_X):
                negated[qubits[0]] ^= 1
            else:
                for qubit in changed:
                    names[qubit] = index
            continue
        target = target if run else max(changed)
        run.append((matrix, qubits))
        controls = sorted({q for _, wires in run for q in wires} - {target})
        if changed not in ([], [target]) or len(controls) > _MAX_CONTROLS or len(run) > _MAX_RUN:
            return False
        wires = [*controls, target]
        key = tuple((m.astype(complex).tobytes(), tuple(map(wires.index, on))) for m, on in run)
        allowance.spend(20 + 3 * len(run))
        if key not in tables:
            tables[key] = _flip_table(key, len(controls))
        if (table := tables[key]) is not None:
            mask = sum(negated[q] << k for k, q in enumerate(controls))
            table = table[np.arange(len(table)) ^ mask]
            if table.any():
                flips[target] ^= {(tuple((q, names[q]) for q in controls), table.tobytes())}
                names[target] = earlier_names.setdefault(frozenset(flips[target]), index)
            run = []
    return not run and not any(flips)


@lru_cache(maxsize=64)
def _changed(entries: bytes, width: int) -> list[int]:
    """Return the places of the qubits on which a gate is not diagonal."""
    matrix = np.frombuffer(entries, dtype=complex).reshape(1 << width, -1)
    rows, columns = np.nonzero(np.abs(matrix) > _ZERO)
    return [k for k in range(width) if ((rows ^ columns) >> k & 1).any()]


def _flip_table(gates: _Run, controls: int) -> np.ndarray | None:
    """Return where some gates flip the target, or ``None`` if they leave it in superposition."""
    allowance.spend(len(gates) * (30 + (1 << controls) / 10))
    patterns = np.arange(1 << controls)
    state = np.repeat([[1 + 0j], [0]], len(patterns), axis=1)
    for entries, places in gates:
        matrix = np.frombuffer(entries, dtype=complex).reshape(1 << len(places), -1)
        both = np.stack([patterns, patterns | 1 << controls])
        local = np.sum([(both >> place & 1) << k for k, place in enumerate(places)], axis=0)
        if controls in places:  # Any other gate is only a phase on each pattern.
            state = (matrix[local[:, np.newaxis], local] * state).sum(axis=1)
    sizes = np.abs(state)
    return None if sizes.min(axis=0).max() > _ZERO else sizes[1] > sizes[0]
